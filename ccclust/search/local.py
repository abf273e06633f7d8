"""Local search on one graph, cut into kernel calls that are short enough to watch the deadline."""

from typing import NamedTuple

import numpy as np

from ccclust_kernels.anneal import anneal, descend
from ccclust_kernels.arrays import Clustering, Graph, Ints
from ccclust_kernels.exchange import exchange_pass
from ccclust_kernels.gains import total_value
from ccclust_kernels.graph import contract, vertex_strengths

from .._deadline import Deadline
from .graph import clustering

# Work is counted, not timed, so that a seed fixes the result. A unit is roughly a nanosecond.
_WORK_PER_VISIT = 4.0
_WORK_PER_FULL_ENTRY = 0.7
_WORK_PER_SPARSE_ENTRY = 10.0
_WORK_PER_CALL = 30_000.0
_WORK_PER_SLICE = 3e7
# An exchange step scans every vertex, which only pays on small graphs.
_EXCHANGE_VERTICES = 2_000
_EXCHANGE_PATIENCE = 20


class Candidate(NamedTuple):
    """Labels, and their objective in the units of their graph."""

    value: int
    labels: Ints


class Landscape:
    """A graph with what annealing needs to know of it."""

    def __init__(self, graph: Graph, m: int) -> None:
        self.graph, self.m = graph, m
        self.n = n = graph.starts.size - 1
        self.strengths = strengths = np.empty(n)
        vertex_strengths(graph, strengths)
        # The strength at the end of a typical unit of weight. Vertices far lighter than that run cooler, or they
        # would flip on every visit to no purpose.
        typical = float((strengths * strengths).sum() / max(strengths.sum(), 1.0))
        self.scales = np.minimum(typical, 3 * strengths)
        degree = graph.neighbours.size / n
        self.move_work = 20 + degree * (_WORK_PER_FULL_ENTRY if 2 * degree > n else _WORK_PER_SPARSE_ENTRY)

    def sweep_work(self, share_moved: float) -> float:
        return self.n * (_WORK_PER_VISIT + share_moved * self.move_work)

    def contracted(self, groups: Ints, n_groups: int) -> "Landscape":
        return Landscape(contract(self.graph, groups, np.argsort(groups, kind="stable"), n_groups), self.m)


class LocalSearch:
    """One run's random numbers and its count of work."""

    def __init__(self, seed: int | tuple[int, ...], deadline: Deadline) -> None:
        self.rng = np.random.default_rng(seed)
        self.deadline = deadline
        self.work = 0.0
        self._kernel_random = self.rng.integers(2**63, size=1, dtype=np.uint64)

    def anneal(self, landscape: Landscape, labels: Ints, sweeps: int, hot: float, cold: float) -> Candidate:
        """Cool from hot to cold, both relative to the vertices' strength, and end in a local optimum."""
        state = clustering(landscape.graph, labels, landscape.m)
        self.work += _WORK_PER_CALL + landscape.sweep_work(0.5)
        cooling = (cold / hot) ** (1 / max(sweeps - 1, 1))
        at_once = max(1, int(_WORK_PER_SLICE / landscape.sweep_work(1.0)))
        for done in range(0, sweeps, at_once):
            if self.deadline.passed():
                break
            count, heat = min(at_once, sweeps - done), hot * cooling**done
            moves = anneal(landscape.graph, state, landscape.scales, heat, cooling, count, self._kernel_random)
            self.work += count * landscape.sweep_work(0.0) + moves * landscape.move_work
        self._settle(landscape, state)
        return Candidate(total_value(state), state.labels)

    def _settle(self, landscape: Landscape, state: Clustering) -> None:
        n, m = landscape.n, landscape.m
        while True:  # at least one sweep, since a state that was stopped while hot is worth little
            moves = descend(landscape.graph, state)
            self.work += n * m + moves * landscape.move_work
            if not moves or self.deadline.passed():
                break
        if n <= _EXCHANGE_VERTICES:
            log, held, gain = np.empty((n, 3), np.int64), np.empty(n, np.int64), 1
            while gain and not self.deadline.passed():
                gain, moves = exchange_pass(landscape.graph, state, _EXCHANGE_PATIENCE, log, held)
                self.work += moves * (n * (1 + m / 4) + 2 * landscape.move_work)
