"""The pool of cuts on the graph's triangles and squares: finding new ones, and dropping idle ones.

Squares are needed because a graph whose flow goes one way has few triangles.
"""

import numpy as np

from ccclust_kernels.arrays import Floats, Indices, Ints, Singles
from ccclust_kernels.core.aligned import aligned_zeros
from ccclust_kernels.lowrank.cycles import SHIFTS, Point, best_cuts, pick_cycles, rank_offsets, scan_cycles
from ccclust_kernels.lowrank.records import LONGEST_CYCLE, CycleCuts, Terms

from ...run.deadline import Deadline
from ..cuts import functions as subadditive
from .network import Network
from .tables import grouped, padded, padded_width, rows_of

_LEAST_VIOLATION = 0.005
# A round looks at this many pairs a vertex, and from each pair along this many arcs.
_PAIRS_PER_VERTEX = 32
_REACH = 64
_NEW_CUTS_PER_PAIR = 2
_CUTS_PER_PAIR = 4
_MOST_CUTS = 4_000_000
# The cuts of a pair together are at most this stiff, in units of the pair's best case.
_STIFFNESS = 9.0
# A multiplier below this share of its penalty holds nothing back.
_IDLE = 1e-3


def shape_table(m: int) -> Floats:
    """A row of zeros, and then each function at each shift."""
    return np.vstack([np.zeros(m), subadditive.shapes(m, few=True).table])


class Pool:
    """The cuts with their multipliers and the running means of those, and the same terms listed by pair."""

    def __init__(self, network: Network, pairs: Indices, shapes: Indices, multipliers: Singles, means: Singles) -> None:
        table = shape_table(network.m)
        real = np.flatnonzero(shapes)
        starts, order = grouped(pairs.ravel()[real], network.n_pairs)
        places = real.astype(np.uint32)[order]
        self.terms = Terms(starts, places // LONGEST_CYCLE, shapes.ravel().view(np.uint32)[places])
        crowding = (np.diff(starts) / network.best_cases).astype(np.float32)
        norms = network.m * table.var(axis=1)
        penalties = _STIFFNESS / np.einsum("ct,ct->c", crowding[pairs], norms.astype(np.float32)[shapes])
        self.cuts = CycleCuts(pairs, shapes, padded(table), penalties, multipliers, multipliers.copy())
        self.means = means
        self._network = network

    @classmethod
    def empty(cls, network: Network) -> "Pool":
        none = np.empty((0, LONGEST_CYCLE), np.int32)
        return cls(network, none, none, *np.empty((2, 0), np.float32))

    def renewed(self, pairs: Indices, shapes: Indices) -> "Pool":
        """The cuts that are at work, and as many of these new ones as there is room for."""
        old = self.cuts
        room = min(_CUTS_PER_PAIR * self._network.n_pairs, _MOST_CUTS)
        kept = np.flatnonzero(np.maximum(old.multipliers, self.means) > _IDLE * old.penalties)
        new = min(len(pairs), max(room - kept.size, 0))
        pairs = np.vstack([old.pairs[kept], pairs[:new]])
        shapes = np.vstack([old.shapes[kept], shapes[:new]])
        order = grouped(pairs[:, 0].copy(), self._network.n_pairs)[1]  # the passes then walk through memory in order
        multipliers, means = (np.pad(values[kept], (0, new))[order] for values in (old.multipliers, self.means))
        return Pool(self._network, pairs[order], shapes[order], multipliers, means)


def violated_cuts(
    network: Network, offsets: Singles, tests: int, rng: np.random.Generator, deadline: Deadline
) -> tuple[Indices, Indices]:
    """The pairs and shapes of some cuts that the offsets violate, best first.

    Each call draws other functions, and up to `tests` other cycles for each pair.
    """
    n = network.n
    m = network.m
    sample = _sampled_pairs(network, rng)
    rows = rows_of(network.ends[sample], n)
    lightness = (1 / network.best_cases[sample]).astype(np.float32)
    ranks = np.argsort(np.argsort(np.diff(rows.starts) + rng.random(n))).astype(np.int32)
    table, mirrored, peaks = subadditive.shapes(m, few=True)
    functions = rng.permutation(len(peaks))[: padded_width(m - 1)]
    values = padded(np.tile(table[functions * m].T, (8, 1)))
    point = Point(np.maximum(offsets[sample], 0), np.empty((sample.size, SHIFTS), np.int32), values)
    rank_offsets(point)
    scores = np.zeros(sample.size, np.float32)
    cycles = np.empty((sample.size, LONGEST_CYCLE), np.int32)
    workspace = (SHIFTS**LONGEST_CYCLE, values.shape[1])

    def scan(start: int, stop: int) -> None:
        if not deadline.passed():
            limits = (_LEAST_VIOLATION, _REACH, tests)
            paths = np.full((n, 4), -1, np.int32)
            scan_cycles(
                start, stop, rows, ranks, point, lightness, *limits, paths, aligned_zeros(workspace), scores, cycles
            )

    network.passes.over_rows(rows, scan)
    found = np.flatnonzero(scores)
    cycles = cycles[found[np.argsort(-scores[found])]]
    picked = np.empty(found.size, bool)
    pick_cycles(cycles, np.full(sample.size, _NEW_CUTS_PER_PAIR, np.int32), picked)
    cycles = cycles[picked]
    columns = np.zeros(len(cycles), np.int32)
    shifts = np.zeros_like(cycles)
    sides = np.ones(len(cycles), np.float32)

    def sharpen(start: int, stop: int) -> None:
        if not deadline.passed():
            best_cuts(start, stop, cycles, point, aligned_zeros(workspace), columns, shifts, sides)

    network.passes.over_range(len(cycles), sharpen)
    violated = sides < 1 - _LEAST_VIOLATION / 2
    cycles = cycles[violated]
    along = (functions[columns, None] * m + shifts % m)[violated]
    # Against its pair's direction an arc has the opposite offset.
    of_pairs = (1 + np.where(cycles & 1, mirrored[along], along)) * (cycles >= 0)
    return sample[np.maximum(cycles, 0) >> 1].astype(np.int32), of_pairs.astype(np.int32)


def _sampled_pairs(network: Network, rng: np.random.Generator) -> Ints:
    """All pairs of a sparse graph, and of a dense one a sample that favours the heavy. They come in random order."""
    count = _PAIRS_PER_VERTEX * network.n
    if network.n_pairs <= count:
        return rng.permutation(network.n_pairs)
    return rng.permutation(np.argpartition(rng.random(network.n_pairs) / network.best_cases, count)[:count])
