"""The period of a phase and its error, from its speed in stretches of the data (batch means; Schmeiser 1982)."""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

# With more, each would hold too few turns to be independent of the next. With fewer, their spread would say little.
N_STRETCHES = 8


class Pace(NamedTuple):
    period: float  # in steps
    error: float  # the standard error of the turns, as a share of them
    freedom: int


def pace_of_advances(advances: Floats, weights: Floats, slowest: float, fades: float) -> Pace:
    """From the radians and the weight of each step. The stretches have equal weight.

    `fades` is how often the cycle fades, per step. Each time it can gain or lose a turn, which adds to the error.
    """
    sums = np.cumsum(weights)
    stretches = np.minimum((sums - weights / 2) * (N_STRETCHES / sums[-1]), N_STRETCHES - 1).astype(np.int64)
    totals = np.bincount(stretches, weights, N_STRETCHES)
    speeds = np.bincount(stretches, weights * advances, N_STRETCHES)[totals > 0] / totals[totals > 0]
    speed = max(float(weights @ advances / sums[-1]), slowest)
    pace = pace_of_speeds(speed, speeds)
    return pace._replace(error=math.hypot(pace.error, fades * pace.period))


def pace_of_speeds(speed: float, speeds: Floats) -> Pace:
    """From the speed of the whole and those of its stretches, in radians a step. Only their spread is used."""
    error = speeds.std(ddof=1) / math.sqrt(speeds.size) / speed if speeds.size > 1 else math.inf
    return Pace(math.tau / speed, float(error), max(speeds.size - 1, 1))
