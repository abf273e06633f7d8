"""The period of a phase and its error, from how its speed varies between stretches of the recording."""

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
    """From the radians of each step, and the say that it has. The stretches have equal say.

    So many times a step the cycle fades. It can then gain or lose a turn.
    """
    sums = np.cumsum(weights)
    stretches = np.minimum((sums - weights / 2) * (N_STRETCHES / sums[-1]), N_STRETCHES - 1).astype(np.int64)
    says = np.bincount(stretches, weights, N_STRETCHES)
    speeds = np.bincount(stretches, weights * advances, N_STRETCHES)[says > 0] / says[says > 0]
    speed = max(float(weights @ advances / sums[-1]), slowest)
    pace = pace_of_speeds(speed, speeds)
    return pace._replace(error=math.hypot(pace.error, fades * pace.period))


def pace_of_speeds(speed: float, speeds: Floats) -> Pace:
    """In radians a step: that of the whole, and those of its stretches, or how much they differ from it."""
    error = speeds.std(ddof=1) / math.sqrt(speeds.size) / speed if speeds.size > 1 else math.inf
    return Pace(math.tau / speed, float(error), max(speeds.size - 1, 1))
