"""How sure the stages and the period are, from resamples of the counts or from a posterior's samples."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.weights import Matrix
from ..markov.chain import merged
from ..markov.model import redrawn
from ..markov.parts import Part, steady_flows
from ..markov.winding import centres_of, net_turns
from .fit import FindOptions
from .stages import gains_in_stages
from .tally import Interval, Spread, reciprocal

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


def spread_of(part: Part, points: Complexes, labels: Ints, m: int, options: FindOptions) -> Spread | None:
    """Of the net turns and the stages' shares, in the samples' steady states, or else in resamples of the counts."""
    arcs = np.argsort(np.argsort(np.angle(points))) * min(_MOST_SECTORS, points.size) // points.size
    names, sectors = np.unique(arcs * m + labels, return_inverse=True)
    centres = centres_of(points, sectors)

    def figures_of(matrix: Matrix) -> Floats:
        flows = steady_flows(matrix, part.is_a_table)
        return np.r_[net_turns(weighted_pairs(flows), centres), np.bincount(names % m, flows.sum(axis=1), m)]

    own = merged(part.chain.Q if part.samples else part.counts, sectors)
    drawn = np.array(
        [figures_of(other) for other in [merged(Q, sectors) for Q in part.samples] or resamples_of(own, options)]
    )
    if len(drawn) < _FEWEST_RESAMPLES:
        return None
    bias = float(drawn[:, 0].mean() - figures_of(own)[0])
    errors = np.maximum(drawn.std(axis=0, ddof=1), 1 / m / part.n_transitions)  # what one more move would change
    return Spread(errors.tolist(), len(drawn) - 1, "counts", bias)


def interval_round(period: float, error: float, freedom: int) -> Interval | None:
    """For a relative standard error of the turns."""
    return reciprocal(Spread([error], freedom, "stretches").interval(1.0), period) if math.isfinite(period) else None
