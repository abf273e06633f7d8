"""From a Schema to weights, trajectories or channels. Nothing is guessed here, and nothing warns."""
