"""The kernels of the paper's heuristics and of the independent runs."""

from typing import ClassVar

import numpy as np

from ccclust.engines.search import paper
from ccclust.engines.search.graph import TOTAL_WEIGHT, clustering, integer_graph
from ccclust.engines.search.local import LocalSearch, SearchGraph
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust_kernels.core.gains import total_value
from ccclust_kernels.paper.exchange import exchange_pass
from ccclust_kernels.search.anneal import anneal, descend
from ccclust_kernels.search.diffusion import diffuse
from ccclust_kernels.search.ejection_chains import shift_chains
from ccclust_kernels.search.matching import match_within_clusters
from ccclust_kernels.search.spectral import N_VECTORS, iterate_phases

from ..data import samples
from . import numpy_versions as plain
from .case import Case, Family
from .peak import beside_the_peak

SWEEPS = 20
HEAT = 0.03
LONGEST_CHAIN = 30


class Search(Family):
    def __init__(self, n, m):
        self.n = n
        self.m = m
        self.problem = samples.problem(n, m)
        self.instance = instance_of(self.problem)
        self.rows = integer_graph(self.instance)
        self.graph = SearchGraph(self.rows, m)
        self.labels = np.arange(n) % m
        self.flow, self.coherence = plain.matrices(self.rows)
        self.dense = (self.flow, self.coherence, self.labels, m)

    def _state(self):
        return clustering(self.rows, self.labels, self.m)

    def integer_graph(self):
        Q = self.problem.Q
        unit = TOTAL_WEIGHT / self.instance.scale
        return Case(
            lambda: integer_graph(self.instance),
            lambda: [np.rint(unit * part).astype(np.int64) for part in (Q - Q.T, Q + Q.T)],
        )

    def gain_table(self):
        return Case(self._state, lambda: plain.gain_table(*self.dense))

    def total_value(self):
        state = self._state()
        vertices = np.arange(self.n)
        return Case(lambda: total_value(state), lambda: state.gains[state.labels, vertices].sum() // 2)

    def greedy(self):
        return Case(
            lambda: paper.greedy_labels(self.rows, self.m), lambda: plain.greedy(self.flow, self.coherence, self.m)
        )

    def exchange(self):
        return Case(self._exchange_pass, lambda: plain.exchange_pass(*self.dense))

    def _exchange_pass(self):
        workspace = np.empty((self.n, 3), np.int64), np.empty((self.m + 1, self.graph.width))
        return exchange_pass(self.rows, self._state(), self.n, *workspace)

    def uniforms(self):
        search = LocalSearch((0,), Deadline())
        generator = np.random.default_rng(0)
        return Case(lambda: search.uniforms(self.n), lambda: generator.random(self.n))

    def rounding(self):
        x = np.random.default_rng(0).random((self.n, self.m))
        return Case(lambda: paper.rounded_labels(x), lambda: np.bincount(x.argmax(axis=1)).all())

    def anneal(self):
        scales = self.graph.scales
        return Case(
            lambda: anneal(self.rows, self._state(), scales, HEAT, 1.0, SWEEPS, np.ones(1, np.uint64)),
            lambda: plain.anneal(*self.dense, HEAT * scales, SWEEPS),
        )

    def descend(self):
        return Case(lambda: descend(self.rows, self._state()), lambda: plain.descend(*self.dense))

    def polish(self):
        def plainly():
            annealed = plain.anneal(*self.dense, HEAT * self.graph.scales, SWEEPS)
            return plain.exchange_pass(self.flow, self.coherence, annealed, self.m)

        return Case(lambda: LocalSearch((0,), Deadline()).anneal(self.graph, self.labels, SWEEPS, HEAT, HEAT), plainly)

    def ejection_chain(self):
        strengths = self.graph.strengths
        seeds, shifts = np.array([[0], [1]])
        losses = self.graph.scales[:1]
        return Case(
            lambda: shift_chains(self.rows, self._state(), strengths, seeds, shifts, losses, LONGEST_CHAIN),
            lambda: plain.shift_chain(*self.dense, strengths, LONGEST_CHAIN),
        )

    def diffusion(self):
        strengths = self.graph.strengths
        return Case(
            lambda: diffuse(self.rows, strengths, np.ones((2, self.graph.width))),
            lambda: 0.3 + (np.abs(self.flow) + self.coherence) @ np.ones(self.n) / strengths,
        )

    def matching(self):
        return Case(
            lambda: match_within_clusters(self.rows, self.labels, np.arange(self.n), np.full(self.n, -1)),
            lambda: plain.matching(self.coherence, self.labels),
        )

    def contract(self):
        groups = np.arange(self.n) // 2
        members = np.eye(self.n // 2)[groups]
        return Case(
            lambda: self.graph.contracted(groups, self.n // 2),
            lambda: [members.T @ matrix @ members for matrix in (self.flow, self.coherence)],
        )

    def power_step(self):
        phases = np.exp(1j * np.arange(self.n))
        hermitian = self.coherence - 1j * self.flow
        scales = self.graph.scales
        return Case(
            lambda: iterate_phases(self.rows, 1.0, scales, np.ones((N_VECTORS, 2, self.graph.width)), 1),
            lambda: scales * (hermitian @ phases),
        )


class HeuristicRates(Search):
    """Each of n steps compares all nm moves, so the rates should hold at any size."""

    sizes: ClassVar = [(250, 9), (1000, 6), (1000, 24)]

    def greedy_rate(self):
        return beside_the_peak(self.greedy().kernel, self.n**2 * self.m)

    def exchange_rate(self):
        return beside_the_peak(self._exchange_pass, self.n**2 * self.m)
