"""The kernels of the paper's heuristics and of the independent runs."""

from typing import ClassVar

import numpy as np
from numba import njit
from scipy.sparse import csr_array

import ccclust_kernels as ck
from ccclust import heuristics
from ccclust.engines.search.graph import SearchGraph
from ccclust.engines.search.local import random_stream, refined, uniforms
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust_kernels.core.gains import total_value
from ccclust_kernels.core.graph import contract
from ccclust_kernels.core.pairs import join_directions
from ccclust_kernels.paper.exchange_pass import exchange_pass
from ccclust_kernels.paper.greedy import greedy
from ccclust_kernels.search.anneal import SCALE, WARM, cool
from ccclust_kernels.search.diffusion import diffuse
from ccclust_kernels.search.ejection_chains import shift_chain
from ccclust_kernels.search.levels import coarser_level, cool_level, finest_level, join_best_mates, level_value
from ccclust_kernels.search.steps import fill_empty_clusters

from ..data import samples
from . import numpy_versions as plain
from .case import Case, Family
from .peak import beside_the_peak

SWEEPS = 20
LONGEST_CHAIN = 24
DEGREE = 64


class Heuristics(Family):
    """The public kernels. Those of a single step are called from compiled code, as a user's search would."""

    def __init__(self, n, m):
        self.n = n
        self.m = m
        self.problem = samples.problem(n, m)
        self.rows = ck.build_graph(self.problem.Q)
        self.labels = np.arange(n) % m
        self.flow, self.coherence = plain.matrices(self.rows)
        self.dense = (self.flow, self.coherence, self.labels, m)
        self.vertices = np.arange(n)

    def _state(self):
        return ck.build_clustering(self.rows, self.labels, self.m)

    def build_graph(self):
        Q = self.problem.Q
        return Case(lambda: ck.build_graph(Q), lambda: [np.rint(1e9 * part) for part in (Q - Q.T, Q + Q.T)])

    def build_clustering(self):
        return Case(self._state, lambda: plain.gain_table(*self.dense))

    def objective(self):
        state = self._state()
        return Case(lambda: ck.objective(self.rows, state), lambda: state.gains[self.labels, self.vertices].sum() / 2)

    def gain(self):
        state = self._state()
        gains = state.gains[:, : self.n]

        def plainly():
            return (gains - gains[self.labels, self.vertices]).sum()

        return Case(lambda: _all_gains(self.rows, state), plainly, self.n * self.m, "gain")

    def swap_gain(self):
        state = self._state()
        gains = state.gains[:, : self.n]

        def plainly():
            changes = (gains - gains[self.labels, self.vertices])[self.labels]
            return (changes + changes.T - 2 * self.coherence * (self.labels != self.labels[:, None])).sum()

        return Case(lambda: _all_swap_gains(self.rows, state), plainly, self.n**2, "gain")

    def move(self):
        state = self._state()
        return Case(lambda: _move_all(self.rows, state), self._plain_moves(), self.n, "move")

    def swap(self):
        state = self._state()
        return Case(lambda: _swap_all(self.rows, state), self._plain_moves(), self.n, "move")

    def _plain_moves(self):
        gains = plain.gain_table(*self.dense)
        labels = self.labels.copy()
        return lambda: [plain.move(gains, *self.dense[:2], labels, u, (labels[u] + 1) % self.m) for u in range(self.n)]

    def greedy(self):
        return Case(lambda: greedy(self.rows, self.m), lambda: plain.greedy(self.flow, self.coherence, self.m))

    def exchange(self):
        """One pass."""
        return Case(lambda: exchange_pass(self.rows, self._state(), self.n), lambda: plain.exchange_pass(*self.dense))

    def exchange_to_the_end(self):
        return Case(lambda: ck.exchange(self.rows, self._state(), 0, 0), self._plain_passes)

    def checked_exchange(self):
        return Case(lambda: heuristics.exchange(self.problem, self.labels, perturbations=0), self._plain_passes)

    def _plain_passes(self):
        labels = self.labels
        while not np.array_equal(labels, better := plain.exchange_pass(self.flow, self.coherence, labels, self.m)):
            labels = better

    def anneal(self):
        temperatures = WARM * np.linalg.norm(np.abs(self.flow) + self.coherence, axis=1)
        return Case(
            lambda: ck.anneal(self.rows, self._state(), SWEEPS, 0),
            lambda: plain.anneal(*self.dense, temperatures, SWEEPS),
        )

    def rounding(self):
        x = np.eye(self.m)[self.labels] + np.random.default_rng(0).random((self.n, self.m))
        return Case(lambda: ck.rounding(x), lambda: np.bincount(x.argmax(axis=1)).all())

    def checked_rounding(self):
        x = np.random.default_rng(0).random((self.n, self.m))
        return Case(lambda: heuristics.rounding(self.problem, x), lambda: np.bincount(x.argmax(axis=1)).all())


@njit
def _all_gains(graph, state):
    total = 0.0
    for cluster in range(state.sizes.size):
        for u in range(state.labels.size):
            total += ck.gain(graph, state, u, cluster)
    return total


@njit
def _all_swap_gains(graph, state):
    total = 0.0
    for u in range(state.labels.size):
        for v in range(state.labels.size):
            total += ck.swap_gain(graph, state, u, v)
    return total


@njit
def _move_all(graph, state):
    for u in range(state.labels.size):
        ck.move(graph, state, u, (state.labels[u] + 1) % state.sizes.size)


@njit
def _swap_all(graph, state):
    for u in range(1, state.labels.size, 2):
        ck.swap(graph, state, u - 1, u)


class HeuristicRates(Heuristics):
    """Each of n steps compares all nm moves, so the rates should hold at any size."""

    sizes: ClassVar = [(250, 9), (1000, 6), (1000, 24)]

    def greedy_rate(self):
        return beside_the_peak(self.greedy().kernel, self.n**2 * self.m)

    def exchange_rate(self):
        return beside_the_peak(self.exchange().kernel, self.n**2 * self.m)


class Search(Heuristics):
    """The parts of the independent runs."""

    def __init__(self, n, m):
        super().__init__(n, m)
        self.graph = SearchGraph(instance_of(self.problem))
        self.rows = self.graph.rows
        self.flow, self.coherence = plain.matrices(self.rows)
        self.dense = (self.flow, self.coherence, self.labels, m)
        self.random = random_stream((0,))
        self.temperatures = WARM * self.graph.scales[SCALE, :n]
        self.level = finest_level(self.rows, DEGREE, self.random)
        self.shifts = self.labels.astype(np.int32)
        self.groups = (self.vertices // 2).astype(np.int32)

    def pairs(self):
        arcs = csr_array(self.problem.Q)
        room = instance_of(self.problem).pairs._make(np.empty(arcs.nnz, kind) for kind in "iidd")
        return Case(lambda: join_directions(arcs.indptr, arcs.indices, arcs.data, room), lambda: arcs + 1j * arcs.T)

    def search_graph(self):
        weights = np.abs(self.flow) + self.coherence
        return Case(lambda: SearchGraph(instance_of(self.problem)), lambda: np.linalg.norm(np.rint(weights), axis=1))

    def total_value(self):
        state = self._state()
        return Case(lambda: total_value(state), lambda: state.gains[self.labels, self.vertices].sum() / 2)

    def uniforms(self):
        generator = np.random.default_rng(0)
        return Case(lambda: uniforms(self.random, self.n), lambda: generator.random(self.n))

    def cool(self):
        return Case(
            lambda: cool(self.rows, self._state(), self.graph.scales, WARM, 1.0, SWEEPS, self.random),
            lambda: plain.anneal(*self.dense, self.temperatures, SWEEPS),
        )

    def step(self):
        def plainly():
            annealed = plain.anneal(*self.dense, self.temperatures, SWEEPS)
            return plain.exchange_pass(self.flow, self.coherence, annealed, self.m)

        return Case(lambda: refined(self.graph, self.labels, SWEEPS, self.random, Deadline()), plainly)

    def filling(self):
        strengths = self.rows.strengths
        return Case(lambda: fill_empty_clusters(np.zeros(self.n, np.int64), self.m, strengths), strengths.argsort)

    def ejection_chain(self):
        strengths = self.rows.strengths
        return Case(
            lambda: shift_chain(self.rows, self._state(), 0, 1, strengths[0], LONGEST_CHAIN),
            lambda: plain.shift_chain(*self.dense, strengths, LONGEST_CHAIN),
        )

    def diffusion(self):
        return Case(
            lambda: diffuse(self.rows, np.ones_like(self.graph.scales)),
            lambda: 0.3 + (np.abs(self.flow) + self.coherence) @ np.ones(self.n) / self.rows.strengths,
        )

    def _plain_contraction(self):
        members = np.eye(self.n // 2)[self.groups]
        return [members.T @ matrix @ members for matrix in (self.flow, self.coherence)]

    def contract(self):
        groups = self.vertices // 2
        return Case(lambda: contract(self.rows, groups, self.n // 2), self._plain_contraction)

    def finest_level(self):
        least = np.minimum.outer(self.rows.strengths, self.rows.strengths) / DEGREE
        rng = np.random.default_rng(0)
        return Case(
            lambda: finest_level(self.rows, DEGREE, self.random),
            lambda: csr_array(self.flow * (np.abs(self.flow) + self.coherence > least * rng.random(least.shape))),
        )

    def coarser_level(self):
        given = (self.level, self.shifts, self.m, self.groups, self.n // 2)
        return Case(lambda: coarser_level(*given), self._plain_contraction)

    def _earned(self):
        steps = (self.labels - self.labels[:, None]) % self.m
        return self.flow * (steps == 1) - self.flow * (steps == self.m - 1) + self.coherence * (steps == 0)

    def level_value(self):
        return Case(lambda: level_value(self.level, self.shifts, self.m), lambda: self._earned().sum() / 2)

    def best_mates(self):
        given = (self.level, self.shifts, self.m, np.zeros_like(self.shifts), np.ones(self.n, np.float32), 0.1)
        return Case(lambda: join_best_mates(*given), lambda: self._earned().argmax(axis=1))

    def cool_level(self):
        heats = np.full(SWEEPS, WARM)
        return Case(
            lambda: cool_level(self.level, self.shifts.copy(), self.m, self.level.norms, heats, self.random),
            lambda: plain.anneal(*self.dense, self.temperatures, SWEEPS),
        )
