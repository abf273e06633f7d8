"""Sequences of states. A reversible chain runs each closed walk as often backward as forward (Kolmogorov, 1936).

That holds however slowly it mixes, and wherever it began. Reversing a walk leaves the symmetrised counts as they are,
so the test may choose its modes from those, and needs no half of the data held out.
"""

import itertools
import math

import numpy as np

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.caveats import SIGNIFICANCE_LEVEL
from ..markov.circulation import Circulation
from ..markov.slow_modes import MODES, slow_modes
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from .counts import p_value_of_counts
from .tables import chance_of_an_order, may_be_a_ladder
from .verdict import Verdict

# With many more, a walk is so short that a process with some momentum carries its direction into the next.
N_WALKS = 40
FEWEST_WALKS = 8  # fewer have hardly enough ways to be reversed for a p-value of 0.05
_FLIPS = 9_999
_WEIGHT_OF_PAIRS = 8  # The first measure alone sees a fast cycle, so it counts for about as much as all the others.
_SAMPLES_IN_A_LAG = 8  # moves that overlap by more tell nothing new
_MOST_FRAMES = 50_000  # of a walk, at each lag. A longer one is sampled, which keeps the test valid.


def verdict_on_sequences(data: DiscreteTrajectories, least_lag: int = 1, longest_lag: float = math.inf) -> Verdict:
    """By flipping the signs of the walks. Where there are too few, the transitions are tested as independent counts."""
    counts = transition_counts(data, least_lag)
    pairs = weighted_pairs(counts)
    circulation = Circulation(counts, may_be_a_table=False) if pairs.first.size else None
    if circulation is None or not circulation.n_loops:
        return Verdict(1.0, "ranking")
    walks = closed_walks(data, min(N_WALKS, counts.sum() / least_lag / FEWEST_WALKS * 2))
    if len(walks) < FEWEST_WALKS or 2 * sum(end - start for start, end in walks) < counts.sum():
        p_value = p_value_of_counts(circulation, 1 / least_lag)
        chance = chance_of_an_order(circulation, 1 / least_lag) if may_be_a_ladder(circulation) else 0.0
        return (
            Verdict(p_value, "counts")
            if chance <= p_value or p_value > SIGNIFICANCE_LEVEL
            else Verdict(chance, "majorities")
        )
    modes = slow_modes(pairs, circulation.traffic, len(data.states), MODES[-1])
    return Verdict(_least_of_many(_products(data, walks, modes, least_lag, longest_lag)), "walks")


def closed_walks(data: DiscreteTrajectories, wanted: float) -> list[tuple[int, int]]:
    """The first and the last frame of each. A run is cut where it is in the state that it enters most often."""
    walks: list[tuple[int, int]] = []
    total = int(np.count_nonzero(data.codes >= 0))
    for start, end in itertools.pairwise(data.starts.tolist()):
        frames = start + np.flatnonzero(data.codes[start:end] >= 0)
        entries = frames[np.diff(data.codes[frames], prepend=-1) != 0]
        if entries.size < 4:  # too few for a loop
            continue
        states = data.codes[entries]
        _, inverse, visits = np.unique(states, return_inverse=True, return_counts=True)
        returns = entries[states == states[visits[inverse].argmax()]]
        count = max(round(wanted * frames.size / total), 1)
        cuts = np.unique(returns[np.rint(np.linspace(0, returns.size - 1, count + 1)).astype(np.int64)])
        walks += itertools.pairwise(cuts.tolist())
    return walks


def _products(
    data: DiscreteTrajectories, walks: list[tuple[int, int]], modes: Floats, lag: int, longest_lag: float
) -> list[Floats]:
    """For each measure of the net flow, the inner products of its vectors in each two groups of walks."""
    from scipy.sparse import csr_array

    n = len(data.states)
    firsts, ends = np.array(walks).T
    # Each walk is taken as a circle, so that it has every lag below half of its length.
    lengths = ends - firsts
    shares = np.ceil(lengths * min(_MOST_FRAMES * N_WALKS / lengths.sum(), 1)).astype(np.int64)
    walk = np.repeat(np.arange(lengths.size), shares)
    places = (np.arange(walk.size) - (np.cumsum(shares) - shares)[walk] + 0.0) * (lengths / shares)[walk]
    places = (places + np.random.default_rng(0).random(walk.size) * (lengths / shares - 1)[walk]).astype(np.int64)
    n_groups = min(lengths.size, N_WALKS)
    groups = walk * n_groups // lengths.size

    def later(lag: int, every: int = 1) -> Ints:
        own = walk[::every]
        return np.where(2 * lag < lengths[own], data.codes[firsts[own] + (places[::every] + lag) % lengths[own]], -1)

    sources, targets = later(0), later(lag)
    # A cycle of a few frames has no slow modes. So the pairs' own net counts are one measure.
    moved = (sources != targets) & (sources >= 0) & (targets >= 0)
    keys = (np.minimum(sources, targets) * n + np.maximum(sources, targets))[moved]
    _, pair, traffic = np.unique(keys, return_inverse=True, return_counts=True)
    signs = np.sign(targets - sources)[moved] / np.sqrt(traffic[pair])
    net = csr_array((signs, (groups[moved], pair)), shape=(n_groups, traffic.size))
    products = [(net @ net.T).toarray()]

    modes = np.r_[modes, np.zeros((1, modes.shape[1]))]  # for a missing frame
    longest_lag = min(float(np.median(lengths[walk])) / 2, longest_lag)
    while lag <= longest_lag:
        every = lag // _SAMPLES_IN_A_LAG | 1  # odd, since a reversible chain can alternate between two sets
        borders = groups[::every].searchsorted(np.arange(1, n_groups))
        before, after = (
            np.split(modes.take(codes, axis=0), borders) for codes in (sources[::every], later(lag, every))
        )
        moments = np.array([tails.T @ heads for tails, heads in zip(before, after, strict=True)])
        areas = moments - moments.transpose(0, 2, 1)
        for count in MODES:
            swept = areas[:, :count, :count].reshape(n_groups, -1)
            products.append(swept @ swept.T)
        lag *= 2
    return products


def _least_of_many(products: list[Floats]) -> float:
    """The least p-value of the measures, ranked among those of the flips (Westfall and Young, 1993)."""
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (1 + _FLIPS, len(products[0])))
    signs[0] = 1.0
    least = np.full(len(signs), np.inf)
    for number, gram in enumerate(products):
        # The squared norm of the sum, in singles, so that flips which differ only by rounding are a tie.
        norms = (np.einsum("ij,ij->i", signs @ gram, signs) / (gram.trace() or 1.0) + 1).astype(np.float32)
        ranks = norms.size - np.sort(norms).searchsorted(norms)
        least = np.minimum(least, ranks if number else ranks / _WEIGHT_OF_PAIRS)
    # Each measure has a flip that it ranks first. Those ties are parted by the measures' sum.
    sums = np.einsum("ij,ij->i", signs @ sum(gram / (gram.trace() or 1.0) for gram in products), signs)
    return float(np.mean((least < least[0]) | ((least == least[0]) & (sums >= sums[0] * (1 - 1e-9)))))
