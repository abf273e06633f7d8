"""How far a bound lies above an objective."""

import math

DEFAULT_TOLERANCE = 1e-6
# An objective of 0 gets this gap, since JSON has no infinity. No gap near it can pass for a proof.
_WIDEST_GAP = 1e6


def gap_unit(objective: float, bound: float) -> float:
    """What the gap is relative to: the objective, unless that is next to nothing beside the bound."""
    return max(abs(objective), bound / _WIDEST_GAP)


def relative_gap(objective: float, bound: float) -> float:
    if objective == -math.inf:  # there is no clustering yet
        return math.inf
    return (bound - objective) / gap_unit(objective, bound) if bound > objective else 0.0
