"""Counts of independent transitions. In a reversible chain or a ranking, each pair's forward count is binomial."""

import math

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.caveats import SIGNIFICANCE_LEVEL
from ..markov.circulation import Circulation
from .planes import CLEAR_P_VALUE, LEAST_FREEDOM, SLOW, Extreme, Planes, corrected, in_any_plane

_FEWEST_VISITS = 10  # noise outweighs any plane until each state has been seen so often


def p_value_of_counts(circulation: Circulation, scale: float) -> float:
    """The counts are `scale` times the weights."""
    for_modes = _share_for_modes(circulation)
    p_value = corrected(Planes(circulation).statistics(_variances(circulation, scale) / scale), for_modes)
    if p_value <= CLEAR_P_VALUE:
        return p_value
    return min(p_value, corrected([_in_any_plane(circulation, scale)], 1 - for_modes))


def transitions_needed(circulation: Circulation) -> float:
    """About the scale at which these weights would pass that test."""
    for_modes = _share_for_modes(circulation)
    planes = Planes(circulation)

    def needed(variances: Floats) -> float:
        statistics = planes.statistics(variances)
        level = SIGNIFICANCE_LEVEL * for_modes / len(statistics)
        return min((one.critical(level) / one.value for one in statistics if one.value > 0), default=math.inf)

    scale = needed(circulation.variances)
    if math.isinf(scale):
        return scale
    # Fewer counts have a larger variance each, so each of these rounds gives enough, and the two come nearer.
    between = math.sqrt(scale * needed(_variances(circulation, scale)))
    scale = max(between, needed(_variances(circulation, between)))
    if scale * circulation.traffic.sum() < _FEWEST_VISITS * circulation.n:
        return scale
    plane = _in_any_plane(circulation, scale)
    # The draws vary, so this aims at half of the level.
    return scale * min(1.0, (plane.critical(SIGNIFICANCE_LEVEL * (1 - for_modes) / 2) / plane.value) ** 2)


def _share_for_modes(circulation: Circulation) -> float:
    """Of the chance of a false alarm. The modes of a few states span every loop, and so count even if none is slow."""
    return 1 / 2 if circulation.slowness > SLOW else 1 / 5


def _variances(circulation: Circulation, scale: float) -> Floats:
    """A pair that was seen once is wholly one-way, however much the ranking has taken out."""
    seen = np.maximum(scale * circulation.traffic, 1)
    return circulation.variances / np.maximum(1 - circulation.leverages / seen, LEAST_FREEDOM)


def _in_any_plane(circulation: Circulation, scale: float) -> Extreme:
    rng = np.random.default_rng(0)
    variances = circulation.variances
    # The rarer direction is drawn, so that a chain and its reverse get the same noise.
    shares = np.minimum(circulation.shares, 1 - circulation.shares)
    factors = np.where(circulation.shares > 1 / 2, -1, 1) * np.sqrt(_variances(circulation, scale) / variances) / scale

    def drawn() -> Floats:
        trials = np.floor(np.minimum(scale * circulation.traffic, 2.0**62) + rng.random(shares.size))
        noise = (rng.binomial(trials.astype(np.int64), shares) - trials * shares) * factors
        return circulation.gradients.loops_of(noise, roughly=True)

    return in_any_plane(circulation, drawn)
