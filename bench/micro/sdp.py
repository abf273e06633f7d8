"""The kernels of the semidefinite engine."""

from typing import ClassVar

import numba
import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import squareform

from ccclust import datasets
from ccclust.engines.cuts.functions import shapes
from ccclust.engines.sdp import triangles
from ccclust.engines.sdp.admm import Relaxation
from ccclust.engines.sdp.cone import Split
from ccclust.engines.sdp.separator import Separator
from ccclust.engines.sdp.subproblem import Subproblem, pair_ends, ties_to
from ccclust.engines.sdp.tables import padded, transforms
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import OffsetCuts, Pairs, Simplices
from ccclust_kernels.sdp.ascent import add_pushes, ascend
from ccclust_kernels.sdp.certificate import subtract_best_cases
from ccclust_kernels.sdp.modes import add_mismatch, move_points, offsets_of_modes
from ccclust_kernels.sdp.simplex import set_mobility, settle_rows
from ccclust_kernels.sdp.ties import (
    add_spans,
    add_tied_weights,
    best_labelling,
    pair_numbers,
    tie_forced_pairs,
    weigh_offsets,
)

from . import numpy_versions as plain
from .case import Case, Family
from .peak import beside_the_peak


def first_function(m):
    """A separator that tries no other."""
    separator = Separator(m, Team(1), Deadline())
    separator._next_functions = lambda: [0]  # noqa: SLF001
    return separator


def projection(matrix):
    """A call that projects the matrix on the cone, anew or to first order."""
    parts = matrix.view(matrix.real.dtype).reshape(*matrix.shape, 2)
    split = Split(len(matrix), parts.dtype, is_complex=True)
    out = np.empty_like(parts)
    split.project(parts, True, out)
    return lambda anew: split.project(parts, anew, out)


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

    def cone(self):
        project = projection(self.modes[0])

        def plainly():
            values, vectors = np.linalg.eigh(self.modes[0])
            upper = vectors[:, values > 0]
            return (upper * values[values > 0]) @ upper.conj().T

        return Case(lambda: project(anew=True), plainly)

    def offset_weights(self):
        first, second = pair_ends(self.n)
        pairs = Pairs(first.astype(np.int32), second.astype(np.int32), self.p[:, 0].copy(), self.p[:, 1].copy())
        weights = np.zeros_like(self.p)

        def plainly():
            rows = pair_numbers(first, second, self.n)
            weights[rows, 0] = 0.1 * (pairs.forward + pairs.backward)
            weights[rows, 1] = 0.9 * (pairs.forward - pairs.backward)
            weights[rows, -1] = -weights[rows, 1]

        return Case(lambda: weigh_offsets(pairs, self.n, 0.1, 0.9, weights), plainly)

    def strengths(self):
        def plainly():
            spans = np.ptp(self.p, axis=1)
            return sum(np.bincount(ends, spans, self.n) for ends in pair_ends(self.n))

        return Case(lambda: add_spans(self.p, np.zeros(self.n)), plainly)

    def mobility(self):
        first, second = pair_ends(self.n)

        def plainly():
            mobility = (self.ones[first] * self.ones[second]) ** -2
            return self.p.var(axis=1) @ mobility / (1 / mobility).sum()

        return Case(lambda: set_mobility(self.p, self.ones, np.empty(len(self.p))), plainly)

    def tied_weights(self):
        """The last vertex joins the first."""
        groups, shifts = ties_to(np.arange(self.n) % (self.n - 1), np.zeros(self.n, np.int64))
        start, end = (groups[ends] for ends in pair_ends(self.n))

        def plainly():
            rows = pair_numbers(start, end, self.n - 1).clip(0)
            sense = np.sign(end - start)
            return [np.bincount(rows, self.p[np.arange(rows.size), sense * d % self.m]) for d in range(self.m)]

        return Case(lambda: add_tied_weights(self.p, groups, shifts, self.n - 1, np.zeros_like(self.p)), plainly)

    def forced_ties(self):
        return Case(
            lambda: tie_forced_pairs(self.p, 1.0, 0.99, *np.empty((3, self.n), np.int64)),
            lambda: minimum_spanning_tree(squareform(1 - np.sort(self.p)[:, 1])),
        )

    def enumeration(self):
        """Of five groups, the first of which fills every cluster."""
        first, second = pair_ends(5)
        weights = self.p[: first.size]
        counts = np.zeros((5, self.m), np.int64)
        counts[0] = counts[:, 0] = 1

        def plainly():
            labels = np.indices((1, *[self.m] * 4)).reshape(5, -1).T
            return weights[np.arange(first.size), labels[:, second] - labels[:, first]].sum(axis=1).argmax()

        no_loads = np.empty((0, 5, self.m)), np.empty(0)
        return Case(lambda: best_labelling(weights, counts, *no_loads, np.empty(5, np.int64)), plainly)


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
        project = projection(self.state)
        # Reduction 8n³, rotations 7n³, back-transformation 8n³, and the positive part about 3n³.
        return self._beside_a_product(lambda: project(anew=True), 26 * self.n**3)

    def first_order_update(self):
        project = projection(self.state)
        rank = np.count_nonzero(np.linalg.eigvalsh(self.state) > 0)
        return self._beside_a_product(lambda: project(anew=False), 32 * self.n**2 * rank)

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
