"""The period of a cycle that is seen in bursts of only a turn or two.

A band filter reaches further than such a burst, so the speed of its angle tells of the filter as much as of the cycle.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from ccclust_kernels.arrays import Floats, Ints

from .grid import Recording, principal_axes
from .holes import BRIEF_JUMP

# In less than a turn, a wave cannot be told from a bend. From four turns on, the filter fits into the burst.
_FEWEST_TURNS = 1
_MOST_TURNS = 4
# The factor by which the filter's period may be off. It is small enough to leave one best fit in four turns.
_LEEWAY = 1.2
_JUDGED_FRAMES = 30_000  # more would only take longer
_MOST_COMPONENTS = 4  # a cycle needs two, and may not be the strongest thing


def period_in_bursts(recording: Recording, period: float) -> float:
    """The period near this one that fits best with a phase for each burst. Other recordings keep theirs."""
    frames = np.flatnonzero(recording.seen)[:_JUDGED_FRAMES]
    follows_hole = np.diff(frames, prepend=frames[0]) > max(period / 2, BRIEF_JUMP)
    firsts = np.flatnonzero(follows_hole | np.isin(frames, recording.starts))
    sizes = np.diff(firsts, append=frames.size)
    usual_turns = np.median(np.repeat(sizes, sizes)) / period
    if not follows_hole.any() or not _FEWEST_TURNS <= usual_turns < _MOST_TURNS:
        return period
    values = recording.values[:, frames]
    components = principal_axes(values, _MOST_COMPONENTS) @ values
    best = minimize_scalar(
        lambda factor: -_explained(components, frames * (math.tau / (factor * period)), firsts),
        bounds=(1 / _LEEWAY, _LEEWAY),
    )
    return float(best.x * period)


def _explained(components: Floats, angles: Floats, firsts: Ints) -> float:
    """The sum of squares that a level and a sinusoid of these angles hold, fitted to each burst by itself."""
    shapes = np.column_stack([np.ones(angles.size), np.cos(angles), np.sin(angles)])
    grams = np.add.reduceat(shapes[:, :, None] * shapes[:, None, :], firsts)
    moments = np.add.reduceat(shapes[:, :, None] * components.T[:, None, :], firsts)
    return float(np.sum(moments * (np.linalg.pinv(grams, hermitian=True) @ moments)))
