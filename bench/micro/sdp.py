"""The kernels of the semidefinite engine."""

from typing import ClassVar

import numba
import numpy as np

from ccclust import datasets
from ccclust.engines.cuts.functions import shapes
from ccclust.engines.sdp import triangles
from ccclust.engines.sdp.admm import Relaxation
from ccclust.engines.sdp.cone import Split
from ccclust.engines.sdp.separator import Separator
from ccclust.engines.sdp.subproblem import Subproblem, pair_ends
from ccclust.engines.sdp.tables import padded, transforms
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import OffsetCuts, Simplices
from ccclust_kernels.sdp.ascent import add_pushes, ascend
from ccclust_kernels.sdp.certificate import subtract_best_cases
from ccclust_kernels.sdp.modes import add_mismatch, move_points, offsets_of_modes
from ccclust_kernels.sdp.simplex import settle_rows

from . import numpy_versions as plain
from .case import Case, Family
from .peak import beside_the_peak


def first_function(m):
    """A separator that tries no other."""
    separator = Separator(m, Team(1), Deadline())
    separator._next_functions = lambda: [0]  # noqa: SLF001
    return separator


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
        return Case(
            lambda: settle_rows(padded(2 * self.p, -np.inf), 0, len(self.p)),
            lambda: plain.simplex_projection(2 * self.p),
        )

    def move_points(self):
        modes = self.modes
        given = (modes, modes, self.inverse, self.ones)
        return Case(
            lambda: move_points(*given, padded(0 * self.p), self._simplices().points, 0, self.n),
            lambda: plain.simplex_projection(self.p + plain.offsets_of(2 * modes - modes, self.m)),
        )

    def ascent(self):
        return Case(
            lambda: ascend(self._cuts(), self._simplices(), 1),
            lambda: plain.ascend(self._cuts()._replace(table=self.table), self.p.copy()),
        )

    def to_modes(self):
        def add_mismatches():
            points = self._simplices().points
            cone = self.modes.view(float).reshape(*self.modes.shape, 2)
            state = cone.copy()
            for k in range(self.m // 2):
                add_mismatch(points, self.waves, k, self.ones, cone[k], 1.6, state[k])

        return Case(add_mismatches, lambda: self.modes + 1.6 * (plain.modes_of(self.p, self.n) - self.modes))

    def to_offsets(self):
        return Case(
            lambda: offsets_of_modes(self.modes, self.inverse, self.ones, padded(self.p)),
            lambda: plain.offsets_of(self.modes, self.m),
        )

    def offset_triangles(self):
        return Case(
            lambda: first_function(self.m).violated(self.p, self.n),
            lambda: plain.offset_triangles(self.p, self.n, self.table[: self.m], self.peaks[0]),
        )

    def pool(self):
        new = first_function(self.m).violated(self.p, self.n)
        mobility = np.ones(len(self.p))

        def plainly():
            first = np.unique(np.hstack([new.pairs, new.shapes]), axis=0, return_index=True)[1]
            return 1 / mobility[new.pairs[first]].sum(axis=1)

        return Case(lambda: triangles.as_cuts(triangles.joined(triangles.NO_TRIANGLES, new), mobility, self.m), plainly)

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
        sub = Subproblem.of(instance_of(datasets.repressilator(n, seed=1).problem(m, lag=1)), False)
        self.relaxation = Relaxation(sub, None, Team(1), Deadline(), rough=True)
        separator = Separator(m, Team(1), Deadline())
        for _ in range(10):
            self.relaxation.iterate(10)
            self.relaxation.renew_cuts(separator, self.relaxation.offsets())
        start = self.relaxation.warm_start()
        primal, dual = (modes[0] / np.linalg.norm(modes[0]) for modes in (start.primal, start.dual))
        self.state = (primal - dual).astype(np.complex64)

    def _beside_a_product(self, call, flop):
        square = np.ones((1000, 1000), np.complex64)
        return Case(call, lambda: square @ square, flop, "flop", 8 * len(square) ** 3)

    def eigenproblem(self):
        # Reduction 16n³/3, divide and conquer 4n³/3, and back-transformation 8n³.
        return self._beside_a_product(lambda: Split(self.state, False), 44 / 3 * len(self.state) ** 3)

    def first_order_update(self):
        split = Split(self.state, False)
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
        tried = np.count_nonzero(p @ table[:m].T <= 1 / 3) * peaks[0].size
        rough = p.astype(np.float32)
        return beside_the_peak(lambda: first_function(m).violated(rough, n), tried * m * n, np.int16)

    def pass_of_ascent(self):
        p = self.relaxation.offsets()
        simplices = Simplices(padded(p, -np.inf, np.float32), np.ones(len(p), np.float32))
        cuts = triangles.as_cuts(self.relaxation.warm_start().triangles, np.ones(len(p)), self.m)
        cuts = cuts._replace(table=padded(cuts.table[:, : self.m], real=np.float32))
        pairs = cuts.pairs.astype(np.uint32).ravel()
        points = simplices.points.copy()

        def one_pass():
            cuts.multipliers[:] = 1.0  # so that every cut takes its step
            simplices.points[:] = points
            ascend(cuts, simplices, 8)

        spare = points.copy()
        return Case(one_pass, lambda: raise_rows(spare, pairs), pairs.size, "row")
