"""The eigenproblems, the scan and the ascent on one core, each beside the most that this core does with such work."""

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from ccclust import datasets
from ccclust.engines.cuts.functions import shapes
from ccclust.engines.sdp.admm import Relaxation
from ccclust.engines.sdp.cone import Split
from ccclust.engines.sdp.subproblem import Subproblem, pair_ends
from ccclust.engines.sdp.tables import padded
from ccclust.engines.sdp.triangles import Separator
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import Simplices
from ccclust_kernels.sdp.ascent import ascend
from ccclust_kernels.sdp.offset_triangles import ONE, VERTEX_BITS, scan_triangles, tabulate_terms

from ..harness.rows import print_table
from ..harness.timing import fastest

N, M = 200, 6


@numba.njit
def add_and_least(first, second, repeats):
    least = np.int32(2**31 - 1)
    for repeat in range(repeats):
        first[0] = repeat  # so that the loop cannot be hoisted
        for k in range(first.size):
            least = min(least, np.int32(first[k] + second[k]))
    return least


@numba.njit
def raise_rows(points, pairs):
    for pair in pairs:
        for column in range(8):
            points[pair, column] += 1.0


def relaxation_under_way() -> Relaxation:
    sub = Subproblem.of(instance_of(datasets.repressilator(N, seed=1).problem(M)), False)
    relaxation, separator = Relaxation(sub, None, Team(1), Deadline()), Separator(M, Team(1), Deadline())
    for _ in range(10):
        relaxation.iterate(10, rough=True)
        relaxation.renew_cuts(separator, relaxation.offsets())
    return relaxation


def eigenproblems(relaxation: Relaxation):
    start, square = relaxation.warm_start(), np.ones((1000, 1000), np.complex64)
    primal, dual = (modes[0] / np.linalg.norm(modes[0]) for modes in (start.primal, start.dual))
    state = primal - dual
    n, peak, split = len(state), 8 / fastest(np.matmul, square, square), Split(state, False, True)
    # Reduction 16n³/3, divide and conquer 4n³/3, and back-transformation 8n³.
    yield "A complex eigenproblem", fastest(Split, state, False, True), 44 / 3 * n**3, peak, "flop"
    rank = n - split.negative_factor().shape[1]
    yield "Its first-order update", fastest(split.positive_part_of, state), 32 * n**2 * rank, peak, "flop"


def scan():
    """A mixture of clusterings violates no cut, so that the work is known beforehand."""
    (first, second), labels = pair_ends(N), np.random.default_rng(0).integers(M, size=(3, N))
    p = np.eye(M)[(labels[:, second] - labels[:, first]) % M].mean(axis=0)
    (table, _, peaks), rows, terms = shapes(M), np.arange(N), np.empty((N, M, N), np.int32)
    tabulate_terms(p, table[:M], terms, rows, np.empty((M + 1, N)))
    tried = np.count_nonzero(3 * (terms[first, :, second] >> VERTEX_BITS) <= ONE)
    work = np.empty(2 * M * N, np.int32), np.full(len(p), int(0.999 * ONE)), np.full((len(p), 4), -1, np.int32)
    seconds = fastest(scan_triangles, terms, peaks[0], 0, rows, *work)
    peak = 4096 * 10**4 / fastest(add_and_least, *np.ones((2, 4096), np.int32), 10**4) / 1e9
    yield "The scan for one function", seconds, tried * peaks[0].size * M * N, peak, "sums"


def ascent(relaxation: Relaxation):
    p = relaxation.offsets()
    simplices = Simplices(padded(p, -np.inf), np.ones(len(p)))
    cuts = relaxation.warm_start().triangles.as_cuts(simplices.mobility, M)
    cuts.multipliers[:] = 1.0  # so that every cut takes its step
    pairs = cuts.pairs.astype(np.uint32).ravel()
    peak = pairs.size / fastest(raise_rows, simplices.points.copy(), pairs) / 1e9
    yield f"A pass of ascent, {len(cuts.rhs):,} cuts", fastest(ascend, cuts, simplices), pairs.size, peak, "rows"


def main() -> None:
    with threadpool_limits(1):
        relaxation = relaxation_under_way()
        measured = [*eigenproblems(relaxation), *scan(), *ascent(relaxation)]
    lines = [
        [name, 1e3 * taken, f"{work / taken / 1e9:.3g} {unit}", peak] for name, taken, work, peak, unit in measured
    ]
    print_table([f"n = {N}, m = {M}", "ms", "in a ns", "the peak"], lines)


if __name__ == "__main__":
    main()
