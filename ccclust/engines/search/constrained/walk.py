"""Iterated local search within constraints: change the best clustering, anneal it, and settle it within the rows."""

import numpy as np

from ccclust_kernels.arrays import Floats, Ints, Prices, RandomState
from ccclust_kernels.constraints.penalties import book_labels, cool_within
from ccclust_kernels.core.gains import clustering_of, relabel, total_value
from ccclust_kernels.core.work import WORK_PER_SLICE
from ccclust_kernels.search.anneal import COLD, HOT, MILD, WARM
from ccclust_kernels.search.steps import random_region, resplit

from ....run.deadline import Deadline
from ..local import Candidate, uniforms
from .graph import ConstrainedGraph

_WORK_PER_STEP = 60_000  # in Python
_WORK_PER_CALL = 8_000
USUAL_SWEEPS = 20
STEPS_FOR_A_PERTURBATION = 50  # where a walk stands in for the paper's exchange
# Multiples of a row's usual price. A step starts anywhere between the first two, so its rows bind early or late.
_LOWEST_START = 0.1
_HIGHEST_START = 30.0
_FLOOR = 1e-6
# Most steps start from this share of the prices that were needed, if those are higher.
_MEMORY = 0.7
_CHANCE_TO_RECALL = 0.7
_RISE_IN_AN_ANNEAL = 20.0  # of the price of a row that stays violated, however many sweeps it has
_MOST_RISE = 1.4  # in a sweep. A price that overshoots lets in the first vertices that come, and not the best.
_RISE_IF_STUCK = 8.0
_MOST_SWEEPS_TO_SETTLE = 100
_MOST_LATE_SWEEPS = 15
# Within tight rows, a large graph gains by a few swaps in each of very many sweeps, and another step gains more.
_MOST_SWEEPS_WITHIN = 15
_SETTLED_SHARE = 0.0005  # of the vertices, that still move
_KICKED = 3  # vertices
_DESCENT = np.zeros(1)
# What a step does before its anneal, and the heat at which that begins, give or take a factor of 2.
_HEATS = {"reheat": WARM, "melt": HOT, "kick": 2 * COLD, "resplit": MILD, "shift a region": MILD, "shift all": MILD}


class Walk:
    """Its labels are those of the groups. It may pass through clusterings that break a row, and keeps none of them.

    Attributes
    ----------
    best : Candidate or None
    """

    def __init__(self, graph: ConstrainedGraph, labels: Ints, random: RandomState, deadline: Deadline) -> None:
        self._graph = graph
        self._search_graph = graph.search_graph
        self._random = random
        self._deadline = deadline
        self._state = clustering_of(self._search_graph.rows, labels, self._search_graph.m)
        usual = graph.usual_prices
        self._prices = Prices(np.empty(usual.size), np.empty(usual.size), _FLOOR * usual)
        self._needed_prices = np.zeros(usual.size)  # those at which the best clustering came to meet its rows
        self._kinds = [kind for kind in _HEATS if kind != "shift all" or not graph.clusters_are_alike]
        self.sweep_work = 5.0 * (graph.rows.starts.size + graph.rows.values.size)  # roughly
        self.work = self._search_graph.sweep_work
        self.best: Candidate | None = None

    def refine(self, labels: Ints, sweeps: int, heat: float = MILD) -> None:
        """From labels that need not meet the constraints, in the shift that suits the fixed vertices best."""
        pinned = self._graph.constraints.pinned
        m = self._search_graph.m
        if pinned.size:
            self.work += relabel(self._search_graph.rows, self._state, labels)
            homes = (self._graph.rows.pins[pinned] - np.arange(m)[:, None]) % m
            stays = np.count_nonzero(homes == labels[pinned], axis=1)
            gains = self._state.gains[homes, pinned].sum(axis=1)
            labels = (labels + np.lexsort((stays, gains, stays == pinned.size))[-1]) % m
        self._anneal(labels, sweeps, heat, _LOWEST_START, _MEMORY)

    def step(self, sweeps: int) -> None:
        """Change the best clustering in a random way, or the last one while none has met the constraints."""
        graph = self._search_graph
        labels = (self._state if self.best is None else self.best).labels.copy()
        choice, shift, heat, price, recall = uniforms(self._random, 5).tolist()
        kind = self._kinds[int(choice * len(self._kinds))]
        shift = 1 + int(shift * (graph.m - 1))
        if kind == "kick":  # the prices suit heavy vertices, and would never let a light one break a row for a while
            kicked = (uniforms(self._random, _KICKED) * graph.n).astype(np.int64)
            labels[kicked] = np.roll(labels[kicked], 1) if heat < 1 / 2 else (labels[kicked] + shift) % graph.m
        elif kind == "resplit":
            resplit(labels, graph.m, self._random)
        elif kind == "shift a region":
            labels = (labels + shift * (random_region(graph.rows, self._random)[: graph.n] > 0)) % graph.m
            self.work += graph.sweep_work
        elif kind == "shift all":
            labels = (labels + shift) % graph.m
        first_price = _LOWEST_START * (_HIGHEST_START / _LOWEST_START) ** price
        self._anneal(
            labels, sweeps, _HEATS[kind] * 2 ** (2 * heat - 1), first_price, _MEMORY * (recall < _CHANCE_TO_RECALL)
        )

    def _anneal(self, labels: Ints, sweeps: int, heat: float, first_price: float, memory: float) -> None:
        rows = self._graph.rows
        state = self._state
        prices = self._prices
        self.work += _WORK_PER_STEP + relabel(
            self._search_graph.rows, state, np.where(rows.pins < 0, labels, rows.pins)
        )
        book_labels(rows, state.labels, state.sizes.size, prices.excess)
        np.maximum(first_price * self._graph.usual_prices, memory * self._needed_prices, out=prices.current)
        heats = heat * (COLD / heat) ** (np.arange(sweeps) / max(sweeps - 1, 1))
        rise = min(_RISE_IN_AN_ANNEAL ** (1 / max(sweeps, 1)), _MOST_RISE)
        at_once = max(int(WORK_PER_SLICE / self.sweep_work), 1)
        for first in range(0, sweeps, at_once):
            if not self._deadline.passed():
                self._cool(heats[first : first + at_once], rise, rise**-0.5)
        if self._settle() and (self.best is None or total_value(state) >= self.best.value):
            self.best = Candidate(total_value(state), state.labels.copy())
            self._needed_prices = prices.current.copy()

    def _settle(self) -> bool:
        """Descend while prices only rise. Returns whether the rows are met. Past the deadline it seeks only that."""
        rise = _MOST_RISE
        sweeps_left = _MOST_SWEEPS_TO_SETTLE
        sweeps_within = 0
        while True:
            n_moves, n_violated = self._cool(_DESCENT, rise, 1.0)
            sweeps_left -= 1
            is_late = self._deadline.passed()
            if is_late:
                sweeps_left = min(sweeps_left, _MOST_LATE_SWEEPS if n_violated and self.best is None else 0)
            sweeps_within += not n_violated
            is_settled = n_moves <= _SETTLED_SHARE * self._search_graph.n or sweeps_within > _MOST_SWEEPS_WITHIN
            if not sweeps_left or (is_settled and not n_violated):
                return not n_violated
            rise = _MOST_RISE if n_moves and not is_late else _RISE_IF_STUCK

    def _cool(self, heats: Floats, rise: float, fall: float) -> tuple[int, int]:
        graph = self._search_graph
        given = graph.rows, self._state, self._graph.rows, self._prices, graph.scales
        work, n_moves, n_violated = cool_within(*given, heats, rise, fall, self._random)
        self.work += _WORK_PER_CALL + work
        return n_moves, n_violated


def walked(
    graph: ConstrainedGraph, labels: Ints, steps: int, random: RandomState, deadline: Deadline, sweeps: int = 0
) -> Ints | None:
    """A local optimum within the constraints near these labels of the whole, and then so many steps from that.

    None if it found no clustering that meets them, or the deadline had passed.
    """
    if deadline.passed():
        return None
    walk = Walk(graph, labels[graph.heads], random, deadline)
    walk.refine(labels[graph.heads], sweeps)
    for _ in range(steps):
        if deadline.passed():
            break
        walk.step(USUAL_SWEEPS)
    return None if walk.best is None else walk.best.labels[graph.groups]
