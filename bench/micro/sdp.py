"""The kernels of the semidefinite engine."""

from typing import ClassVar

import numba
import numpy as np

from ccclust import datasets
from ccclust.engines.cuts.functions import shapes
from ccclust.engines.sdp.admm import Relaxation
from ccclust.engines.sdp.cone import Split
from ccclust.engines.sdp.subproblem import Subproblem, pair_ends
from ccclust.engines.sdp.tables import padded, transforms
from ccclust.engines.sdp.triangles import Separator
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import OffsetCuts, Simplices
from ccclust_kernels.sdp.ascent import add_pushes, ascend
from ccclust_kernels.sdp.certificate import subtract_best_cases
from ccclust_kernels.sdp.eigen import single_eigh
from ccclust_kernels.sdp.modes import add_mismatch, move_points, offsets_of_modes
from ccclust_kernels.sdp.offset_triangles import ONE, VERTEX_BITS, scan_triangles, tabulate_terms
from ccclust_kernels.sdp.simplex import settle_rows

from . import numpy_versions as plain
from .case import Case, Family


class Sdp(Family):
    def __init__(self, n, m):
        rng = np.random.default_rng(0)
        self.n = n
        self.m = m
        self.p = rng.dirichlet(np.full(m, 0.3), n * (n - 1) // 2)
        self.table, _, self.peaks = shapes(m)
        self.modes = plain.modes_of(self.p, n)
        self.waves, self.inverse = transforms(m)
        self.ones = np.ones(n)
        self.pairs = rng.integers(len(self.p), size=(10 * n, 3), dtype=np.int32)
        self.shapes = rng.integers(len(self.table), size=(10 * n, 3), dtype=np.int32)

    def _simplices(self):
        return Simplices(padded(self.p, -np.inf), np.ones(len(self.p)))

    def _cuts(self):
        count = len(self.pairs)
        figures = np.ones(count), np.full(count, 0.2), np.full(count, 0.01)
        return OffsetCuts(self.pairs, self.shapes, padded(self.table), *figures)

    def simplex(self):
        return Case(lambda: settle_rows(padded(2 * self.p, -np.inf)), lambda: plain.simplex_projection(2 * self.p))

    def move_points(self):
        modes = self.modes
        given = (modes, modes, self.inverse, self.ones)
        return Case(
            lambda: move_points(*given, padded(0 * self.p), self._simplices().points, np.arange(self.n)),
            lambda: plain.simplex_projection(self.p + plain.offsets_of(2 * modes - modes, self.m)),
        )

    def ascent(self):
        return Case(
            lambda: ascend(self._cuts(), self._simplices()),
            lambda: plain.ascend(self._cuts()._replace(table=self.table), self.p.copy()),
        )

    def to_modes(self):
        def add_mismatches():
            points = self._simplices().points
            state = self.modes.copy()
            for k in range(self.m // 2):
                add_mismatch(points, self.waves, k, self.ones, self.modes[k], 1.6, state[k])

        return Case(add_mismatches, lambda: self.modes + 1.6 * (plain.modes_of(self.p, self.n) - self.modes))

    def to_offsets(self):
        return Case(
            lambda: offsets_of_modes(self.modes, self.inverse, self.ones, padded(self.p)),
            lambda: plain.offsets_of(self.modes, self.m),
        )

    def eigen(self):
        return Case(lambda: single_eigh(self.modes[0].astype(np.complex64)), lambda: np.linalg.eigh(self.modes[0]))

    def offset_triangles(self):
        n = self.n
        m = self.m

        def separate():
            terms = np.empty((n, m, n), np.int32)
            tabulate_terms(self.p, self.table[:m], terms, np.arange(n), np.empty((m + 1, n)))
            closing = np.empty(2 * m * n, np.int32)
            lowest = np.full(len(self.p), ONE)
            scan_triangles(terms, self.peaks[0], 0, np.arange(n), closing, lowest, np.empty((len(self.p), 4), np.int32))

        return Case(separate, lambda: plain.offset_triangles(self.p, n, self.table[:m], self.peaks[0]))

    def certificate(self):
        def certify():
            totals = padded(self.p)
            add_pushes(self._cuts(), 1.0, totals)
            subtract_best_cases(totals)

        def plainly():
            totals = self.p.copy()
            np.add.at(totals, self.pairs, 0.01 * self.table[self.shapes])
            return totals.max(axis=1, keepdims=True) - totals, np.abs(totals).max(axis=1).sum()

        return Case(certify, plainly)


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


class SdpRates(Family):
    """The largest costs of a relaxation that is under way, each beside the most that this core does with such work."""

    sizes: ClassVar = [(200, 6)]

    def __init__(self, n, m):
        self.n = n
        self.m = m
        sub = Subproblem.of(instance_of(datasets.repressilator(n, seed=1).problem(m)), False)
        self.relaxation = Relaxation(sub, None, Team(1), Deadline())
        separator = Separator(m, Team(1), Deadline())
        for _ in range(10):
            self.relaxation.iterate(10, rough=True)
            self.relaxation.renew_cuts(separator, self.relaxation.offsets())
        start = self.relaxation.warm_start()
        primal, dual = (modes[0] / np.linalg.norm(modes[0]) for modes in (start.primal, start.dual))
        self.state = primal - dual

    def _beside_a_product(self, call, flop):
        square = np.ones((1000, 1000), np.complex64)
        return Case(call, lambda: square @ square, flop, "flop", 8 * len(square) ** 3)

    def eigenproblem(self):
        # Reduction 16n³/3, divide and conquer 4n³/3, and back-transformation 8n³.
        return self._beside_a_product(lambda: Split(self.state, False, True), 44 / 3 * len(self.state) ** 3)

    def first_order_update(self):
        split = Split(self.state, False, True)
        n = len(self.state)
        rank = n - split.negative_factor().shape[1]
        return self._beside_a_product(lambda: split.positive_part_of(self.state), 32 * n**2 * rank)

    def scan(self):
        """For one function. A mixture of clusterings violates no cut, so that the work is known beforehand."""
        n = self.n
        m = self.m
        first, second = pair_ends(n)
        labels = np.random.default_rng(0).integers(m, size=(3, n))
        p = np.eye(m)[(labels[:, second] - labels[:, first]) % m].mean(axis=0)
        table, _, peaks = shapes(m)
        rows = np.arange(n)
        terms = np.empty((n, m, n), np.int32)
        tabulate_terms(p, table[:m], terms, rows, np.empty((m + 1, n)))
        tried = np.count_nonzero(3 * (terms[first, :, second] >> VERTEX_BITS) <= ONE)
        room = np.empty(2 * m * n, np.int32), np.full(len(p), int(0.999 * ONE)), np.full((len(p), 4), -1, np.int32)
        left, right = np.ones((2, 4096), np.int32)
        repeats = 10**4
        return Case(
            lambda: scan_triangles(terms, peaks[0], 0, rows, *room),
            lambda: add_and_least(left, right, repeats),
            work=tried * peaks[0].size * m * n,
            unit="sum",
            plain_work=left.size * repeats,
        )

    def pass_of_ascent(self):
        p = self.relaxation.offsets()
        simplices = Simplices(padded(p, -np.inf), np.ones(len(p)))
        cuts = self.relaxation.warm_start().triangles.as_cuts(simplices.mobility, self.m)
        pairs = cuts.pairs.astype(np.uint32).ravel()
        points = simplices.points.copy()

        def one_pass():
            cuts.multipliers[:] = 1.0  # so that every cut takes its step
            simplices.points[:] = points
            ascend(cuts, simplices)

        spare = points.copy()
        return Case(one_pass, lambda: raise_rows(spare, pairs), pairs.size, "row")
