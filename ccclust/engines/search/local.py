"""Local search on one graph, cut into kernel calls that are short enough to watch the deadline."""

import hashlib
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Clustering, Floats, Graph, Ints
from ccclust_kernels.core.aligned import whole_lines
from ccclust_kernels.core.gains import total_value
from ccclust_kernels.core.graph import contract, weigh_vertices
from ccclust_kernels.search.anneal import anneal, descend
from ccclust_kernels.search.polish import polish
from ccclust_kernels.search.rng import fill_uniform

from ...run.deadline import Deadline
from .graph import clustering

# Work is counted, not timed, so that a seed fixes the result. A unit is roughly a nanosecond.
_WORK_PER_VISIT = 4.0
_WORK_PER_FULL_ENTRY = 0.7
_WORK_PER_SPARSE_ENTRY = 10.0
_WORK_PER_CALL = 30_000.0
WORK_PER_SLICE = 3e7
# Temperatures, relative to a vertex's strength.
HOT = 0.3  # all order melts
WARM = 0.04  # the borders of the clusters move
COLD = 0.003  # only near ties move
# An exchange step scans every vertex, which only pays on small graphs.
_EXCHANGE_VERTICES = 2_000
_EXCHANGE_ENTRIES = 100_000


class Candidate(NamedTuple):
    """Labels, and their objective in the units of their graph."""

    value: float
    labels: Ints


class SearchGraph:
    """A graph with what annealing needs to know of it."""

    def __init__(self, rows: Graph, m: int) -> None:
        self.rows = rows
        self.m = m
        self.n = n = rows.starts.size - 1
        self.width = whole_lines(n, np.float64)  # of a row for each vertex that kernels take in vectors
        self.strengths = np.empty(n)
        self.scales = np.empty(n)
        weigh_vertices(rows, self.strengths, self.scales)
        degree = rows.neighbours.size / n
        self.move_work = 20 + degree * (_WORK_PER_FULL_ENTRY if 2 * degree > n else _WORK_PER_SPARSE_ENTRY)

    def sweep_work(self, share_moved: float) -> float:
        return self.n * (_WORK_PER_VISIT + share_moved * self.move_work)

    def contracted(self, groups: Ints, n_groups: int) -> "SearchGraph":
        return SearchGraph(contract(self.rows, groups, groups.argsort(kind="stable"), n_groups), self.m)


class LocalSearch:
    """One run's random numbers and its count of work. A NumPy generator takes longer to make than a short run."""

    def __init__(self, seed: tuple[int, ...], deadline: Deadline) -> None:
        self.deadline = deadline
        self.work = 0.0
        digest = hashlib.blake2b(" ".join(map(str, seed)).encode(), digest_size=8).digest()
        self._random = np.array([int.from_bytes(digest)], np.uint64)

    def uniforms(self, count: int) -> Floats:
        """Random numbers from 0 up to 1."""
        numbers = np.empty(count)
        fill_uniform(self._random, numbers)
        return numbers

    def uniform(self) -> float:
        return self.uniforms(1).item()

    def below(self, limit: int) -> int:
        return int(limit * self.uniform())

    def permutation(self, n: int) -> Ints:
        return self.uniforms(n).argsort()

    def anneal(
        self, graph: SearchGraph, labels: Ints, sweeps: int, hot: float, cold: float, factors: Floats | None = None
    ) -> Candidate:
        """Cool from hot to cold, both times each vertex's strength and factor, and end in a local optimum."""
        rows = graph.rows
        n = graph.n
        m = graph.m
        scales = graph.scales if factors is None else graph.scales * factors
        cooling = (cold / hot) ** (1 / max(sweeps - 1, 1))
        at_once = max(1, int(WORK_PER_SLICE / graph.sweep_work(1.0)))
        small = n <= _EXCHANGE_VERTICES and n * m <= _EXCHANGE_ENTRIES
        self.work += _WORK_PER_CALL + graph.sweep_work(0.5) + sweeps * graph.sweep_work(0.0)
        if not small or sweeps > at_once:
            state = clustering(rows, labels, m)
            for done in range(0, sweeps, at_once):
                if self.deadline.passed():
                    break
                count = min(at_once, sweeps - done)
                heat = hot * cooling**done
                self.work += anneal(rows, state, scales, heat, cooling, count, self._random) * graph.move_work
            self._descend(graph, state)
            if not small or self.deadline.passed():
                return Candidate(total_value(state), state.labels)
            labels = state.labels
            sweeps = 0
        labels = labels.copy()
        value, moves, scans = polish(rows, labels, m, scales, hot, cooling, sweeps, self._random)
        self.work += moves * graph.move_work + scans * n * (1 + m / 4)
        return Candidate(value, labels)

    def _descend(self, graph: SearchGraph, state: Clustering) -> None:
        while True:  # at least one sweep, since a state that was stopped while hot is worth little
            moves = descend(graph.rows, state)
            self.work += graph.n * graph.m + moves * graph.move_work
            if not moves or self.deadline.passed():
                break
