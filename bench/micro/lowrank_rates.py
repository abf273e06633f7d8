"""Each low-rank kernel on one core, beside a plain loop that reads the same memory in the same order."""

import functools

import numba
import numpy as np

import ccclust
from ccclust.engines.cuts.functions import subadditive_functions
from ccclust.engines.lowrank.network import Network
from ccclust.engines.lowrank.relaxation import Relaxation
from ccclust.engines.lowrank.tables import aligned_zeros, grouped, padded, transforms
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.lowrank import cycles, pairs, rows
from ccclust_kernels.lowrank.records import PairWeights, Pencil

from ..data.families import limit_cycle
from ..harness.rows import print_table
from ..harness.timing import fastest

M = 6


@functools.cache
def row_reader(words: int):
    """The width is a constant, so that the inner loop is unrolled."""

    @numba.njit
    def read_rows(table, places):
        folded = np.uint64(0)
        for place in places:
            for column in range(words):
                folded ^= table[place, column]
        return folded

    return read_rows


def plain_seconds(reads) -> float:
    """For each (array, places), fold the bits of those rows into one word. Without places, of the whole array."""
    seconds = 0.0
    for array, places in reads:
        flat = array.reshape(-1).view(np.uint8)
        words = flat[: flat.size // 8 * 8].view(np.uint64)
        if places is None:
            seconds += fastest(np.bitwise_xor.reduce, words)
        else:
            table = words.reshape(len(array), -1)
            seconds += fastest(row_reader(table.shape[1]), table, places.astype(np.uint32).ravel())
    return seconds


def whole(*arrays):
    return [(array, None) for array in arrays]


def iteration_kernels(relaxation: Relaxation):
    """Each kernel's name, arguments, and what it reads."""
    network, pool, factors = relaxation.network, relaxation.pool, relaxation.factors
    n, size, graph, cuts = network.n, network.n_pairs, network.rows, pool.cuts
    (synthesis, analysis), (modes, offsets, multipliers) = transforms(M), aligned_zeros((3, size, 8))
    couplings, velocities, moved = relaxation.settled_couplings(), *aligned_zeros((2, *factors.shape))
    flow, ones = network.flow.astype(np.float32), np.ones(size, np.float32)
    weights = PairWeights(flow, ones, padded(network.patterns), ones)
    own, (block, other) = couplings[:, :2].copy(), aligned_zeros((2, n, 16), np.float64)
    pencil, shares = Pencil(graph, own, np.ones(n), np.full(n, 99.0)), np.empty(n)
    block[:] = other[:] = 1.0

    def product(table, vectors):
        return [(table, graph.arcs >> 1), (vectors, graph.neighbours)]

    yield (
        pairs.pair_offsets,
        (0, size, network.ends, factors, synthesis, modes, offsets),
        [*((factor, network.ends) for factor in factors), *whole(modes, offsets)],
    )
    yield pairs.cut_forces, (0, len(cuts.forces), cuts, offsets, 0.0), [(offsets, cuts.pairs), *whole(*cuts[1:])]
    yield (
        pairs.pair_couplings,
        (0, size, weights, pool.terms, cuts.table, cuts.forces, analysis, 0.1, multipliers, offsets.copy(), modes),
        whole(*weights, *pool.terms, cuts.forces, multipliers, offsets, modes),
    )
    yield (
        rows.step_factors,
        (0, n, graph, couplings, ones[:n], 1.0, 0.5, factors, velocities, moved),
        [*(read for factor in factors for read in product(couplings, factor)), *whole(velocities, moved)],
    )
    yield rows.align_rows, (graph, own, 0.5, moved[0], shares), product(own, moved[0])
    yield rows.lanczos_product, (0, n, pencil, 1.0, 0.5, block, other, shares), [*product(own, block), *whole(other)]
    yield rows.lanczos_deflate, (0, n, pencil.masses, 0.5, block, other, shares), whole(block, other)
    yield grouped, (network.ends.ravel(), n), whole(network.ends, network.ends, graph.arcs)
    yield from separation_kernels(network, np.maximum(offsets, 0))


def separation_kernels(network: Network, offsets: np.ndarray):
    n, size, graph = network.n, network.n_pairs, network.rows
    functions = padded(np.tile(subadditive_functions(M, few=True)[:8].T, (8, 1)))
    point, each = cycles.Point(offsets, np.empty((size, cycles.SHIFTS), np.int32), functions), aligned_zeros((16, 8))
    scores, found = np.zeros(size, np.float32), np.zeros((size, 4), np.int32)
    yield cycles.rank_offsets, (point,), whole(offsets, point.likeliest)
    # One test for each pair and no least violation, so that the cycles which it keeps are the ones that it read.
    given = (graph, np.arange(n, dtype=np.int32), point, np.ones(size, np.float32), -1.0, 64, 1)

    def scan_cycles():
        scores[:] = -np.inf
        cycles.scan_cycles(0, n, *given, np.full((n, 4), -1, np.int32), each, scores, found)

    scan_cycles()
    met = found[scores > -np.inf]
    places, count = np.maximum(met, 0) >> 1, len(met)
    reads = [(offsets, places), (point.likeliest, places), *whole(met)]
    yield scan_cycles, (), reads
    written = np.zeros(count, np.int32), np.zeros_like(met), np.ones(count, np.float32)
    yield cycles.best_cuts, (0, count, met, point, each, *written), reads
    yield cycles.pick_cycles, (met, np.full(size, 99, np.int32), np.empty(count, bool)), reads[1:]


def main() -> None:
    columns = {}
    for n in (1_000, 100_000):
        weights, labels = limit_cycle(n, M)
        network = Network(instance_of(ccclust.Problem(weights, M)), 0.0, Team(1))
        relaxation = Relaxation(network, labels, np.random.default_rng(0))
        for _ in range(20):
            relaxation.iterate()
        relaxation.renew_cuts(Deadline())
        for kernel, arguments, reads in iteration_kernels(relaxation):
            seconds = fastest(kernel, *arguments), plain_seconds(reads)
            columns.setdefault(kernel.__name__, []).extend(1e9 * part / network.n_pairs for part in seconds)
    header = ["ns a pair", "n = 1,000", "the plain loop", "n = 100,000", "the plain loop"]
    print_table(header, [[f"`{name}`", *figures] for name, figures in columns.items()])


if __name__ == "__main__":
    main()
