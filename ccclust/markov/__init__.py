"""From Markov models and trajectories to weights. Users reach this through Problem's constructors."""

__all__: list[str] = []
