"""The low-rank kernels, each beside a plain loop that reads the same memory in the same order."""

import functools
from typing import ClassVar

import numba
import numpy as np

import ccclust
from ccclust.engines.cuts.functions import subadditive_functions
from ccclust.engines.lowrank.network import Network
from ccclust.engines.lowrank.relaxation import Relaxation
from ccclust.engines.lowrank.tables import grouped, padded, transforms
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.core.aligned import aligned_zeros
from ccclust_kernels.lowrank.cycles import SHIFTS, Point, best_cuts, pick_cycles, rank_offsets, scan_cycles
from ccclust_kernels.lowrank.pairs import cut_forces, pair_couplings, pair_offsets
from ccclust_kernels.lowrank.records import PairWeights, Pencil
from ccclust_kernels.lowrank.rows import align_rows, lanczos_deflate, lanczos_product, step_factors

from ..data.families import limit_cycle
from .case import Case, Family


@functools.cache
def row_reader(words):
    """The width is a constant, so that the inner loop is unrolled."""

    @numba.njit
    def read_rows(table, places):
        folded = np.uint64(0)
        for place in places:
            for column in range(words):
                folded ^= table[place, column]
        return folded

    return read_rows


def reading(array, places=None):
    """A call that folds the bits of these rows into one word, or without places those of the whole array."""
    flat = array.reshape(-1).view(np.uint8)
    words = flat[: flat.size // 8 * 8].view(np.uint64)
    if places is None:
        return functools.partial(np.bitwise_xor.reduce, words)
    table = words.reshape(len(array), -1)
    return functools.partial(row_reader(table.shape[1]), table, places.astype(np.uint32).ravel())


class LowRank(Family):
    sizes: ClassVar = [(1_000, 6), (100_000, 6)]

    def __init__(self, n, m):
        weights, labels = limit_cycle(n, m)
        self.n = n
        self.m = m
        self.network = Network(instance_of(ccclust.Problem(weights, m)), 0.0, Team(1))
        self.size = self.network.n_pairs
        self.rows = self.network.rows
        relaxation = Relaxation(self.network, labels, np.random.default_rng(0))
        for _ in range(20):
            relaxation.iterate()
        relaxation.renew_cuts(Deadline())
        self.pool = relaxation.pool
        self.factors = relaxation.factors
        self.couplings = relaxation.settled_couplings()
        self.first_mode = self.couplings[:, :2].copy()
        self.modes, self.offsets = aligned_zeros((2, self.size, 8))
        self.pair_offsets().kernel()
        functions = padded(np.tile(subadditive_functions(m, few=True)[:8].T, (8, 1)))
        self.point = Point(np.maximum(self.offsets, 0), np.empty((self.size, SHIFTS), np.int32), functions)
        rank_offsets(self.point)
        self.workspace = aligned_zeros((16, 8))
        self.cycles = self._scan()

    def _case(self, call, scattered=(), whole=()):
        """`scattered` holds an array and its places for each read out of order."""
        reads = [*(reading(*read) for read in scattered), *map(reading, whole)]
        return Case(call, lambda: [read() for read in reads], self.size, "pair")

    def _product(self, table, vectors):
        return [(table, self.rows.arcs >> 1), (vectors, self.rows.neighbours)]

    def pair_offsets(self):
        ends = self.network.ends
        synthesis = transforms(self.m)[0]
        return self._case(
            lambda: pair_offsets(0, self.size, ends, self.factors, synthesis, self.modes, self.offsets),
            scattered=[(factor, ends) for factor in self.factors],
            whole=[self.modes, self.offsets],
        )

    def cut_forces(self):
        cuts = self.pool.cuts
        return self._case(
            lambda: cut_forces(0, len(cuts.forces), cuts, self.offsets, 0.0), [(self.offsets, cuts.pairs)], cuts[1:]
        )

    def pair_couplings(self):
        ones = np.ones(self.size, np.float32)
        weights = PairWeights(self.network.flow.astype(np.float32), ones, padded(self.network.patterns), ones)
        cuts = self.pool.cuts
        multipliers, offsets, modes = aligned_zeros((3, self.size, 8))
        offsets[:] = self.offsets
        given = (weights, self.pool.terms, cuts.table, cuts.forces, transforms(self.m)[1], 0.1)
        return self._case(
            lambda: pair_couplings(0, self.size, *given, multipliers, offsets, modes),
            whole=[*weights, *self.pool.terms, cuts.forces, multipliers, offsets, modes],
        )

    def step_factors(self):
        velocities, moved = aligned_zeros((2, *self.factors.shape))
        given = (self.rows, self.couplings, np.ones(self.n, np.float32), 1.0, 0.5, self.factors)
        return self._case(
            lambda: step_factors(0, self.n, *given, velocities, moved),
            scattered=[read for factor in self.factors for read in self._product(self.couplings, factor)],
            whole=[velocities, moved],
        )

    def align_rows(self):
        factor = aligned_zeros(self.factors[0].shape)
        factor[:] = self.factors[0]
        pulls = np.empty(self.n)
        return self._case(
            lambda: align_rows(self.rows, self.first_mode, 0.5, factor, pulls), self._product(self.first_mode, factor)
        )

    def _lanczos_vectors(self):
        block, other = aligned_zeros((2, self.n, 16), np.float64)
        block[:] = other[:] = 1.0
        return block, other, np.empty(self.n)

    def lanczos_product(self):
        pencil = Pencil(self.rows, self.first_mode, np.ones(self.n), np.full(self.n, 99.0))
        block, other, shares = self._lanczos_vectors()
        return self._case(
            lambda: lanczos_product(0, self.n, pencil, 1.0, 0.5, block, other, shares),
            self._product(self.first_mode, block),
            [other],
        )

    def lanczos_deflate(self):
        masses = np.full(self.n, 99.0)
        block, other, shares = self._lanczos_vectors()
        return self._case(lambda: lanczos_deflate(0, self.n, masses, 0.5, block, other, shares), whole=[block, other])

    def group_by(self):
        ends = self.network.ends
        return self._case(lambda: grouped(ends.ravel(), self.n), whole=[ends, ends, self.rows.arcs])

    def rank_offsets(self):
        return self._case(lambda: rank_offsets(self.point), whole=[self.offsets, self.point.likeliest])

    def _scan(self, found_only=True):
        """One test for each pair and no least violation, so that the cycles which it keeps are those that it read."""
        scores = np.full(self.size, -np.inf, np.float32)
        found = np.zeros((self.size, 4), np.int32)
        graph = (self.rows, np.arange(self.n, dtype=np.int32), self.point, np.ones(self.size, np.float32))
        paths = np.full((self.n, 4), -1, np.int32)
        scan_cycles(0, self.n, *graph, -1.0, 64, 1, paths, self.workspace, scores, found)
        return found[scores > -np.inf] if found_only else found

    def _on_cycles(self, call, tables):
        places = np.maximum(self.cycles, 0) >> 1
        return self._case(call, [(table, places) for table in tables], [self.cycles])

    def scan_cycles(self):
        return self._on_cycles(lambda: self._scan(found_only=False), [self.offsets, self.point.likeliest])

    def best_cuts(self):
        count = len(self.cycles)
        written = np.zeros(count, np.int32), np.zeros_like(self.cycles), np.ones(count, np.float32)
        return self._on_cycles(
            lambda: best_cuts(0, count, self.cycles, self.point, self.workspace, *written),
            [self.offsets, self.point.likeliest],
        )

    def pick_cycles(self):
        picked = np.empty(len(self.cycles), bool)
        return self._on_cycles(
            lambda: pick_cycles(self.cycles, np.full(self.size, 99, np.int32), picked), [self.point.likeliest]
        )
