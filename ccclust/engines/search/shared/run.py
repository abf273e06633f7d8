"""One run on a large graph: a sound start first, and then improvements in the order of their return."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Bytes, Ints

from ....run.job import Job
from .graph import PackedSearchGraph, packed_graph, visit_work
from .moves import annealed, descended, regrouped
from .runner import SweepRunner
from .spectral import PowerIteration

# The work at effort 1 is this many sweeps, within these limits.
_SWEEPS = 550
_LEAST_WORK = 1.2e9
_VERTICES_FOR_LEAST_WORK = 10_000  # a smaller graph has less to find, and gets its share of that
_MOST_WORK = 4e10
_SHARE_IF_SETTLED = 0.4  # once the phases have settled, less is left to find
# A start is short, since the first answer waits for it.
_START_STEPS = 14
_START_SWEEPS = 6
_FIRST_HEAT = 0.2
_FIRST_ANNEAL = 20  # in sweeps
_LAST_DESCENTS = 6
# In this round the phases are cut into sectors in so many ways, and the best few are annealed.
_ROUND_OF_SHIFTS = 3
_SHIFTS = 12
_SHIFTS_KEPT = 3
_RANDOM_STARTS = 4
# Enough for the borders of shifted groups to settle.
_COOLING_SWEEPS = 4
_COOLING_HEAT = 0.1
# Shares of the objective.
_SLIGHT = 1e-4  # a gain that is worth some work
_CLEAR = 1e-3  # a gain that is worth much
_FAR = 0.05  # a distance that work cannot make up
# The last offer and the making of the result take about as long as this many offers.
_OFFERS_TO_FINISH = 5


class Found(NamedTuple):
    """Labels, which may leave clusters empty, and their objective once those are filled."""

    value: float
    labels: Bytes


class SharedRun:
    """Round 0 makes a start. Each later round tries further starts, and then anneals twice as long as the last."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._runner = SweepRunner(job.seed, job.deadline, job.team)
        self._sweep_work = float(visit_work(job.instance).sum(dtype=np.int64))
        self._least_work = _LEAST_WORK * min(job.instance.n_vertices / _VERTICES_FOR_LEAST_WORK, 1.0)
        self.full_work = min(max(_SWEEPS * self._sweep_work, self._least_work), _MOST_WORK)
        self._round = 0
        self._effort = 0.0
        self._heat = _FIRST_HEAT
        self._adopted: list[Bytes] = []
        self._best = self._best_start = self._polished = Found(-math.inf, np.empty(0, np.uint8))
        self._is_set_up = self._start_is_new = self._chance_pays = False
        self._groups_pay = True

    @property
    def work(self) -> float:
        return self._runner.work

    def adopt(self, labels: Ints) -> None:
        self._adopted.append(labels.astype(np.uint8))

    def run(self, effort: float) -> None:
        self._effort = effort
        if not self._may_go_on() or not self._set_up():
            return
        while self._adopted and self._may_go_on():
            # One sweep of descent is the quickest gain that there is.
            found = self._descend(self._adopted.pop(), 1)
            if self._may_go_on():
                self._try_start(found.labels)
        while self._may_go_on() and self._round_is_due():
            self._next_round()
        if self._may_go_on() and self._polished is not self._best:
            self._descend(self._best.labels, _LAST_DESCENTS)
            self._polished = self._best

    def _may_go_on(self) -> bool:
        return self._runner.seconds_left() > 0 and not self._job.progress.proved

    def _set_up(self) -> bool:
        """Build the graph, unless that is done. False if the time ran out first."""
        if not self._is_set_up and (rows := packed_graph(self._job.instance, self._runner)):
            self._graph = PackedSearchGraph(self._job.instance, rows, self._runner)
            self._is_set_up = True
        return self._is_set_up

    @functools.cached_property
    def _phases(self) -> PowerIteration:
        return PowerIteration(self._runner, self._graph)

    def _sweeps_left(self) -> float:
        # Once the clock has had a say, the result is not repeatable. The run then ends by the clock, and says so.
        if self._runner.hurried:
            return math.inf
        work = max(_SHARE_IF_SETTLED * self.full_work, self._least_work) if self._phases.settled else self.full_work
        return (self._effort * work - self._runner.work) / self._sweep_work

    def _has_room(self) -> bool:
        return _SWEEPS / 2 < self._sweeps_left() < math.inf

    def _round_is_due(self) -> bool:
        return self._round == 0 or self._sweeps_left() >= _FIRST_ANNEAL

    def _next_round(self) -> None:
        self._try_phases()
        self._try_other_starts()
        if self._round and self._may_go_on():
            self._improve()
        self._round += 1

    def _try_phases(self) -> None:
        phases = self._phases
        if self._round <= _ROUND_OF_SHIFTS and not phases.settled:
            phases.advance(_START_STEPS * 2 ** max(self._round - 1, 0))
            self._try_start(phases.labels())
        anneals_gain_little = not self._beats(self._best, self._best_start, 2 * _CLEAR)
        if self._round == _ROUND_OF_SHIFTS and phases.settled and (anneals_gain_little or self._has_room()):
            # Annealing cannot slide all the borders between clusters along the cycle at once.
            shifted = [self._descend(phases.labels(step / _SHIFTS), 2) for step in range(_SHIFTS) if self._may_go_on()]
            for found in sorted(shifted, key=lambda each: -each.value)[:_SHIFTS_KEPT]:
                if self._may_go_on():
                    self._try_start(found.labels)

    def _try_other_starts(self) -> None:
        instance = self._job.instance
        rng = self._runner.rng
        if self._round == 0 and (1 - instance.alpha) * instance.total > self._best.value:
            self._try_start(np.zeros(instance.n_vertices, np.uint8))  # coherence alone earns more
        # Where weights do not balance, the best clustering may follow sources and sinks, which the phases miss.
        many = self._round > 2 and self._chance_pays and self._has_room()
        for _ in range(_RANDOM_STARTS if many else int(self._round in (0, 2))):
            if self._may_go_on():
                labels = rng.integers(instance.n_clusters, size=instance.n_vertices, dtype=np.uint8)
                found = self._try_start(labels, 2 * _START_SWEEPS, _FIRST_HEAT * 5 ** rng.random())
                self._chance_pays |= not self._beats(self._best_start, found, _FAR)

    def _try_start(self, labels: Bytes, sweeps: int = _START_SWEEPS, heat: float = _FIRST_HEAT) -> Found:
        found = self._anneal(labels, sweeps, heat)
        if self._beats(found, self._best_start):
            self._best_start = found
            self._start_is_new = True
        return found

    def _improve(self) -> None:
        """Anneal the best clustering, or a new start that has come further than that one's start had."""
        before = self._best_start if self._start_is_new else self._best
        self._start_is_new = False
        sweeps = _FIRST_ANNEAL * 2 ** (self._round - 1)
        left = self._sweeps_left()
        if 3 * sweeps > left:  # the next round would not fit
            sweeps = max(int(left), _FIRST_ANNEAL)
        found = self._anneal(before.labels, sweeps, self._heat)
        # Phases that settle have put the whole graph in one order, which seldom leaves groups much to mend.
        if self._groups_pay and (self._round > 2 or not self._phases.settled) and self._may_go_on():
            found = self._shift_groups(found)
        # The best heat is just short of the one that melts what has been found.
        self._heat *= 0.7 if self._beats(before, found, _CLEAR) else 1.15

    def _shift_groups(self, found: Found) -> Found:
        """Shift groups and let their borders settle, for as long as that pays."""
        runner = self._runner
        graph = self._graph
        shifted = self._offer(regrouped(runner, graph, found.labels))
        self._groups_pay = self._beats(shifted, found, _SLIGHT)
        while self._beats(shifted, found, _CLEAR) and self._sweeps_left() > 0 and self._may_go_on():
            cooled = annealed(runner, graph, shifted.labels, _COOLING_SWEEPS, _COOLING_HEAT)
            found = shifted
            shifted = self._offer(regrouped(runner, graph, cooled))
        found = shifted if self._beats(shifted, found) else found
        return self._descend(found.labels, 2) if self._may_go_on() else found

    def _anneal(self, labels: Bytes, sweeps: int, heat: float) -> Found:
        return self._offer(annealed(self._runner, self._graph, labels, sweeps, heat))

    def _descend(self, labels: Bytes, most_sweeps: int) -> Found:
        return self._offer(descended(self._runner, self._graph, labels, most_sweeps))

    def _beats(self, one: Found, other: Found, share: float = 0.0) -> bool:
        """By this share of its value, and by more than rounding noise, which depends on the scale of Q."""
        return one.value - other.value > share * abs(one.value) + 1e-12 * self._job.instance.scale

    def _offer(self, labels: Bytes) -> Found:
        job = self._job
        started = self._runner.now()
        feasible = self._graph.filled(labels)
        found = Found(job.instance.evaluate(feasible)[0], labels)
        job.progress.offer(feasible, objective=found.value)
        self._runner.reserve = min(self._runner.reserve or math.inf, _OFFERS_TO_FINISH * (self._runner.now() - started))
        if self._beats(found, self._best):
            self._best = found
        return found
