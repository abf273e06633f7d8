"""What all other folders share: weights, labels, state names, checks and files."""
