"""How sure the stages and the period are, from resamples of the counts or from a posterior's samples."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.caveats import SIGNIFICANCE_LEVEL
from ..core.weights import Matrix
from ..markov.chain import merged
from ..markov.model import redrawn
from ..markov.parts import Part, steady_flows
from ..markov.winding import centres_of, net_turns
from .fit import FindOptions
from .stages import gains_in_stages

_RESAMPLES = 40  # a share is then known to 8% at the worst, and the width of an interval to 11%
_FEWEST_RESAMPLES = 10
_ENTRIES_RESAMPLED = 30_000_000  # in all resamples of a large matrix, which then gets fewer
_MOST_SECTORS = 200  # between which the turns are resampled. Each takes a steady state of its own.


def resamples_of(counts: Matrix, options: FindOptions) -> Iterator[Matrix]:
    """For as long as there is time."""
    rng = np.random.default_rng(options.seed)
    for _ in range(min(max(_ENTRIES_RESAMPLED // counts.size, _FEWEST_RESAMPLES), _RESAMPLES)):
        if not options.steps.has_time():
            return
        yield redrawn(counts, rng)


def confidence_in(labels: Ints, resamples: Iterable[Matrix]) -> Floats | None:
    """For each state, the share of the resamples in which no other stage would give it more net flow."""
    each = (gains_in_stages(weights, labels) for weights in resamples)
    kept = [gains[np.arange(labels.size), labels] >= gains.max(axis=1) for gains in each]
    return np.mean(kept, axis=0) if kept else None


def interval_of_period(
    part: Part, period: float, samples: list[Matrix], options: FindOptions
) -> tuple[float, float] | None:
    """From the relative error of the net turns, in the samples' steady states, or else in resamples of the counts."""
    points = part.phase.points
    sectors = np.argsort(np.argsort(np.angle(points))) * min(_MOST_SECTORS, points.size) // points.size
    centres = centres_of(points, sectors)

    def turns_in(matrix: Matrix) -> float:
        return net_turns(weighted_pairs(steady_flows(matrix, part.is_a_table)), centres)

    own = merged(part.chain.Q if samples else part.counts, sectors)
    others = [merged(Q, sectors) for Q in samples] or resamples_of(own, options)
    turns, resampled = turns_in(own), [turns_in(other) for other in others]
    if len(resampled) < _FEWEST_RESAMPLES or turns <= 0:
        return None
    bias = float(np.mean(resampled)) / turns - 1
    return interval_round(period, float(np.std(resampled, ddof=1)) / turns, len(resampled) - 1, bias)


def interval_round(period: float, error: float, freedom: int, bias: float = 0.0) -> tuple[float, float] | None:
    """For a relative standard error of the turns. None if the interval would hold a period without end."""
    from scipy.special import stdtrit

    reach = float(stdtrit(freedom, 1 - SIGNIFICANCE_LEVEL / 2)) * error
    slowest = 1 - reach - max(bias, 0.0)
    fastest = 1 + reach - min(bias, 0.0)
    return (period / fastest, period / slowest) if slowest > 0 and math.isfinite(period) else None
