"""What the branch and cut needs beyond the paper's algorithms."""
