"""The kernels for constraints."""

import numpy as np

from ccclust.engines.search.constrained.graph import ConstrainedGraph
from ccclust.engines.search.local import random_stream
from ccclust.problem import instance_of
from ccclust_kernels.arrays import Prices
from ccclust_kernels.constraints.backtracking import backtrack
from ccclust_kernels.constraints.penalties import book_labels, cool_within
from ccclust_kernels.core.gains import clustering_of, relabel
from ccclust_kernels.search.anneal import WARM, cool
from ccclust_kernels.search.steps import random_region, resplit

from ..data import samples
from .case import Case, Family

SWEEPS = 20


class Constrained(Family):
    """With clusters of equal size, and ten states in pairs apart."""

    def __init__(self, n, m):
        self.n = n
        self.m = m
        problem = samples.problem(n, m).constrained(min_size=n // m, apart=np.arange(10).reshape(5, 2))
        self.graph = ConstrainedGraph(instance_of(problem))
        self.labels = np.arange(n) % m

    def anneal(self):
        """Beside the free anneal."""
        graph, rows, usual = self.graph.search_graph, self.graph.rows, self.graph.usual_prices
        random = random_stream((0,))

        def within():
            prices = Prices(np.empty(usual.size), usual.copy(), usual / 100)
            book_labels(rows, self.labels, self.m, prices.excess)
            state = clustering_of(graph.rows, self.labels, self.m)
            return cool_within(graph.rows, state, rows, prices, graph.scales, np.full(SWEEPS, WARM), 1.2, 0.9, random)

        def free():
            state = clustering_of(graph.rows, self.labels, self.m)
            return cool(graph.rows, state, graph.scales, WARM, 1.0, SWEEPS, random)

        return Case(within, free, SWEEPS * self.n, "visit")

    def changes(self):
        """What the steps do before their anneals, beside building the gain table afresh."""
        graph = self.graph.search_graph.rows
        state = clustering_of(graph, self.labels, self.m)
        random = random_stream((0,))

        def change():
            labels = (self.labels + (random_region(graph, random)[: self.n] > 0)) % self.m
            resplit(labels, self.m, random)
            return relabel(graph, state, labels)

        return Case(change, lambda: clustering_of(graph, self.labels, self.m))

    def first_clustering(self):
        """Beside a mere check of one."""
        merged = self.graph.constraints
        starts = np.minimum(np.arange(self.n + 1), merged.sets.size)
        given = merged.pins, starts, merged.sets, merged.loads, merged.least, self.m, 10 * self.n
        return Case(lambda: backtrack(*given, np.empty(self.n, np.int64)), lambda: merged.broken(self.labels))
