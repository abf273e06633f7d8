"""The kernels of the search on large graphs, each beside a plain loop over the same memory."""

from typing import ClassVar

import numba
import numpy as np

import ccclust
from ccclust.engines.search.shared.graph import PackedSearchGraph, packed_graph
from ccclust.engines.search.shared.runner import SweepRunner
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import Groups
from ccclust_kernels.core.packed import measure_rows, pack_pairs
from ccclust_kernels.search.groups import choose_mates, merge_groups, shift_groups
from ccclust_kernels.search.heat_bath import heat_bath
from ccclust_kernels.search.power_step import advance_phases

from ..data.families import limit_cycle
from .case import Case, Family

NEIGHBOUR = 2**23 - 1


@numba.njit
def add_entries(entries):
    total = 0
    for entry in entries:
        total += entry["low"] + entry["high"]
    return total


@numba.njit
def add_neighbours(graph, rows, values):
    """For these rows, each entry's weight times a value of its neighbour."""
    total = values[0] * 0
    for u in rows:
        for entry in graph.entries[graph.starts[u] : graph.starts[u + 1]]:
            total += entry["high"] * values[np.uint64(entry["low"] & NEIGHBOUR)]
    return total


@numba.njit
def scatter_pairs(pairs, entries, cursors):
    for pair in range(pairs.first.size):
        for u in (pairs.first[pair], pairs.second[pair]):
            entries[cursors[u]]["low"] = pairs.forward[pair] + pairs.backward[pair]
            cursors[u] += 1


@numba.njit
def scatter_vertices(of_vertex, mates, members):
    for u in range(of_vertex.size):
        members[mates[of_vertex[u]]] = u


class SharedSearch(Family):
    sizes: ClassVar = [(100_000, 6), (1_000_000, 6)]

    def __init__(self, n, m):
        weights, planted = limit_cycle(n, m)
        self.n = n
        self.m = m
        self.instance = instance_of(ccclust.Problem(weights, m))
        runner = SweepRunner(0, Deadline(), Team(1))
        self.rows = packed_graph(self.instance, runner)
        self.graph = PackedSearchGraph(self.instance, self.rows, runner)
        self.labels = np.tile(planted.astype(np.uint8), 2)
        self.vertices = np.arange(n, dtype=np.int32)
        self.ones = np.ones(n, np.float32)
        self.singles = Groups(self.vertices, np.arange(n + 1, dtype=np.int32), self.vertices)
        self.mates = np.empty(n, np.int32)
        choose_mates(self.rows, self.labels, m, self.singles, self.ones, self.mates, 0, n)
        self.groups = merge_groups(self.singles, self.mates)
        self.n_groups = self.groups.starts.size - 1

    def _case(self, kernel, plain):
        return Case(kernel, plain, self.rows.entries.size, "entry")

    def _by_groups(self):
        return add_neighbours(self.rows, self.groups.members, self.groups.of_vertex)

    def pack_pairs(self):
        pairs = self.instance.pairs
        starts = self.rows.starts[:-1]
        other = self.rows._replace(entries=self.rows.entries.copy())
        return self._case(
            lambda: pack_pairs(pairs, self.instance.alpha, 1.0, other, starts.copy(), 0, pairs.first.size, 1),
            lambda: scatter_pairs(pairs, other.entries, starts.copy()),
        )

    def measure_rows(self):
        strengths, norms = np.empty((2, self.n), np.float32)
        return self._case(
            lambda: measure_rows(self.rows, strengths, norms, 0, self.n), lambda: add_entries(self.rows.entries)
        )

    def advance_phases(self):
        phases, previous = np.exp(1j * self.labels).astype(np.complex64).reshape(2, self.n)
        matrix = (self.rows, 1.0, self.graph.strengths, self.ones)
        return self._case(
            lambda: advance_phases(*matrix, phases, previous, 0.5, 0j, 1.0, 0, self.n),
            lambda: add_neighbours(self.rows, self.vertices, phases),
        )

    def heat_bath(self):
        def sweep():
            for first, last in ((0, self.n // 2), (self.n // 2, self.n)):
                heat_bath(self.rows, self.labels, self.m, self.graph.scales, 0.2, 0, first, last)

        return self._case(sweep, lambda: add_neighbours(self.rows, self.vertices, self.labels))

    def choose_mates(self):
        mates = np.empty(self.n_groups, np.int32)
        return self._case(
            lambda: choose_mates(self.rows, self.labels, self.m, self.groups, self.ones, mates, 0, self.n_groups),
            self._by_groups,
        )

    def shift_groups(self):
        return self._case(
            lambda: shift_groups(self.rows, self.labels, self.m, self.groups, 0, self.n_groups), self._by_groups
        )

    def merge_groups(self):
        return self._case(
            lambda: merge_groups(self.singles, self.mates),
            lambda: scatter_vertices(self.vertices, self.mates, self.vertices.copy()),
        )
