"""Two measures of how much a circulation turns. Neither needs a clustering, so neither depends on m or the lag.

A cycle of wells or a smooth rotation lies among the slow modes, and one in a table of wins in any plane.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.weights import dense
from ..markov.circulation import Circulation
from ..markov.gradients import degrees, inverse_roots, upper_triangle
from ..markov.slow_modes import DEPENDENT, MODES

# The mean and spread of noise come from as many draws as hold this many pairs together, within these limits.
_PAIRS_DRAWN = 2_000_000
_FEWEST_DRAWS = 16
_MOST_DRAWS = 100
_POWER_STEPS = 24
CLEAR_P_VALUE = 1e-6  # with one measure this clear, the others have nothing to add
SLOW = 0.1  # of the slowness. Below it, as where all play all, the traffic has no slow modes.
LEAST_FREEDOM = 1e-3  # a pair that alone carries a loop has a leverage of 1, less rounding
_PAIRS_AT_ONCE = 2**16  # so that no second copy of the areas is made


class ChiSquare(NamedTuple):
    value: float
    freedom: int
    tries: int = 1  # of which this was the best

    @property
    def p_value(self) -> float:
        from scipy.special import chdtrc

        return self.tries * float(chdtrc(self.freedom, self.value)) if self.freedom else 1.0

    def critical(self, level: float) -> float:
        from scipy.special import chdtri

        return float(chdtri(self.freedom, level / self.tries))


class Extreme(NamedTuple):
    """The largest of many things, with the Gumbel law that it has in noise."""

    value: float
    location: float
    scale: float

    @classmethod
    def beside(cls, value: float, in_noise: Sequence[float]) -> "Extreme":
        scale = float(np.std(in_noise, ddof=1)) * math.sqrt(6) / math.pi
        return cls(value, float(np.mean(in_noise)) - np.euler_gamma * scale, scale)

    @property
    def p_value(self) -> float:
        if self.scale <= DEPENDENT * self.value:  # the draws make no difference, so they tell nothing
            return 1.0
        return -math.expm1(-math.exp(-max((self.value - self.location) / self.scale, -1.0)))

    def critical(self, level: float) -> float:
        return self.location - self.scale * math.log(level)


class Planes:
    """Each two slow modes span a plane, and the residuals' sum of the areas that the pairs sweep in it is a score.

    The modes depend on the traffic alone, so the choice of them costs a test nothing. It is Rao's score test.
    """

    def __init__(self, circulation: Circulation) -> None:
        pairs = circulation.pairs
        gradients = circulation.gradients
        conductances = circulation.variances
        # In a large graph the modes are no more exact than single precision, which halves the memory.
        modes = circulation.slow_modes.T.astype(np.float64 if gradients.are_exact else np.float32, order="C")
        tails = modes.take(pairs.first, axis=1)
        heads = modes.take(pairs.second, axis=1)
        planes = sorted(itertools.combinations(range(len(modes)), 2), key=max)
        self._scores = np.zeros(len(planes))
        self._areas = np.zeros((len(planes), conductances.size), modes.dtype)
        for at, (a, b) in enumerate(planes):
            areas = (tails[a] * heads[b] - tails[b] * heads[a]).astype(np.float64)
            score = areas @ circulation.residuals
            whole = areas**2 @ conductances
            # The residuals have no gradient part. Leaving that of the areas in only overstates the variance.
            if gradients.are_exact:
                areas -= gradients.drops(gradients.potential(areas * conductances))
            if whole and (not gradients.are_exact or areas**2 @ conductances > DEPENDENT**2 * whole):
                self._scores[at] = score
                self._areas[at] = areas

    def statistics(self, variances: Floats) -> list[ChiSquare]:
        """For residuals with these variances: the best single plane, and all planes of each number of modes."""
        if not self._scores.size:
            return [ChiSquare(0.0, 0)]
        spreads = np.sqrt(variances).astype(self._areas.dtype)
        covariance = np.zeros((self._scores.size,) * 2)
        for start in range(0, variances.size, _PAIRS_AT_ONCE):
            areas = self._areas[:, start : start + _PAIRS_AT_ONCE] * spreads[start : start + _PAIRS_AT_ONCE]
            covariance += areas @ areas.T
        scales = inverse_roots(covariance.diagonal())
        scores = self._scores * scales
        covariance *= scales * scales[:, None]
        sizes = dict.fromkeys(min(math.comb(count, 2), scores.size) for count in MODES)
        best = ChiSquare(float(np.max(scores**2)), 1, scores.size)
        return [best, *(_chi_square(scores[:size], covariance[:size, :size]) for size in sizes)]


def _chi_square(scores: Floats, covariance: Floats) -> ChiSquare:
    values, vectors = np.linalg.eigh(covariance)
    kept = values > DEPENDENT
    return ChiSquare(float(((scores @ vectors[:, kept]) ** 2 / values[kept]).sum()), int(kept.sum()))


def in_any_plane(circulation: Circulation, noise: Callable[[], Floats]) -> Extreme:
    """The largest singular value of the scaled residuals, beside its values in draws of the noise."""
    pairs = circulation.pairs
    n = circulation.n
    start = np.random.default_rng(0).standard_normal(n)
    lengths = np.sqrt(degrees(pairs, circulation.variances, n))
    # Without the median, one seldom seen state would have as much say as a common one.
    scales = 1 / np.sqrt(lengths + np.median(lengths[lengths > 0]))

    def largest(residuals: Floats) -> float:
        upper = upper_triangle(pairs, residuals * scales[pairs.first] * scales[pairs.second], n)
        upper = dense(upper) if n * n <= 10 * pairs.first.size else upper
        turn = upper - upper.T
        vector = start
        for _ in range(_POWER_STEPS):
            vector = turn @ (vector / (math.sqrt(vector @ vector) or 1.0))
        return math.sqrt(vector @ vector)

    return Extreme.beside(largest(circulation.residuals), [largest(noise()) for _ in range(n_draws(circulation))])


def corrected(statistics: Sequence[ChiSquare | Extreme], share: float) -> float:
    """Bonferroni's p-value, for statistics that together have this share of the chance of a false alarm."""
    return min(min(one.p_value for one in statistics) * len(statistics) / share, 1.0)


def n_draws(circulation: Circulation, fewest: int = _FEWEST_DRAWS) -> int:
    return min(max(_PAIRS_DRAWN // circulation.traffic.size, fewest), _MOST_DRAWS)
