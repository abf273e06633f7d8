"""The search on all but large graphs, in rounds of runs.

Short starts settle an easy problem. Else a small graph gets ever deeper independent runs until they agree, and one
with levels gets more starts. The work that is left goes to breeding the best.
"""

import functools
import math
from collections.abc import Iterator

from ccclust_kernels.arrays import Ints
from ccclust_kernels.core.gains import clustering_of, total_value
from ccclust_kernels.search.levels import Level, finest_level
from ccclust_kernels.search.walk import is_a_tour

from ....run.backend import backend_is_chosen, run_on_backend_until
from ....run.job import Job
from ..graph import SearchGraph
from ..local import Candidate, random_stream, refined
from .run import Outcome, Plan, run

# The work at effort 1, in the units of ccclust_kernels.core.work. It grows with the states, and faster with the
# clusters, whose windings are hard to find, up to a cap. On larger graphs that cap grows with their size.
_WORK_PER_VERTEX = 6e5
_EASY_CLUSTERS = 6
_LEAST_CAP = 6e8
_CAP_PER_VERTEX = 1.8e5
_CAP_PER_ENTRY = 600
_CAP_PER_GAIN = 300
_WORK_FOR_THREADS = 1e6  # below this, waking a thread costs more than it saves
# Below so many vertices a V-cycle is mostly Python, and past such a gain table it would keep Ctrl-C waiting.
_VERTICES_FOR_LEVELS = 300
_MOST_GAINS_FOR_LEVELS = 1_000_000
_DEGREE_OF_LEVELS = 64  # lighter entries add little but time
_QUICK_STARTS = 24  # that settle an easy problem
_EFFORT_FOR_MOST_STARTS = 4  # their number grows with its root
_HOPELESS_SHARE = 1 / 2  # of those that agree, at which more would be wasted
_STARTS_PER_RUN = 4
# Some graphs yield only to slow cooling, and others to many short tries. So starts take these shares of the work.
_SHARES_OF_LONG_STARTS = (0.12, 0.12, 0.03, 0.03)
_SHARE_OF_SHORT_STARTS = 0.25
_MOST_SHORT_STARTS = 200  # past which the best of them hardly improve
# Independent runs come in rounds of so many, the first as long as so many starts, and each so many times the last.
_RUNS_PER_ROUND = 8
_FIRST_DEPTH = 6
_DEEPENING = 3
# The search ends when this share of a round's runs agree, or so many of all runs.
_AGREEING_SHARE = 0.8
_AGREEING_RUNS = 8
_SAME_VALUE = 1e-7  # relative, and a tenth of the default gap: states of next to no weight need not agree
_BREEDING = (8, 6, 4, 4, 2, 2)  # how many of the best go on in each of the last rounds


class IndependentRuns:
    """Its rounds do not depend on the number of threads, so neither does its result."""

    def __init__(self, job: Job, graph: SearchGraph) -> None:
        self._job = job
        self._graph = graph
        self.full_work = _full_work(graph.n, graph.m, 2 * job.instance.pairs.first.size)
        self._round = 0
        self.work = 0.0
        self._quick_work = self._start_work = 0.0  # of one start, with its V-cycle and without
        self._depth = _FIRST_DEPTH
        self._elite: list[Candidate] = []
        self._independent_values: list[float] = []

    @functools.cached_property
    def _finest(self) -> Level | None:
        graph = self._graph
        if graph.n <= _VERTICES_FOR_LEVELS or graph.n * graph.m > _MOST_GAINS_FOR_LEVELS or is_a_tour(graph.n, graph.m):
            return None
        return finest_level(graph.rows, _DEGREE_OF_LEVELS, random_stream((self._job.seed,)))

    def adopt(self, labels: Ints) -> None:
        self._keep(Candidate(total_value(clustering_of(self._graph.rows, labels, self._graph.m)), labels))

    def run(self, effort: float) -> None:
        budget = effort * self.full_work
        if self._round == 0:
            self._descend_from_adopted()
            if self._starts_agree(effort, budget):
                return
        if self._finest is None:
            if not self._deep_runs_agree(effort, budget):
                self._breed(budget)
            return
        # A high effort is reached in doubling stages, or a time limit could find it still in its first long starts.
        stage = 0.0
        while stage < budget and self._may_spend(0, budget):
            stage = min(max(self.full_work, 2 * stage, 2 * self.work), budget)
            self._start_more(stage)
            self._breed(stage)

    def _descend_from_adopted(self) -> None:
        """That is the quickest gain that there is."""
        for adopted in self._elite[:1]:
            labels = refined(self._graph, adopted.labels, 0, random_stream((self._job.seed,)), self._job.deadline)
            if labels is not None:
                self.adopt(labels)

    def _may_spend(self, work: float, budget: float) -> bool:
        return self.work + work <= budget and not self._job.deadline.passed() and not self._job.progress.proved

    def _starts_agree(self, effort: float, budget: float) -> bool:
        """Short anneals, two runs at a time, for as long as most agree. At a low effort a few do, if they all agree."""
        wanted = _QUICK_STARTS * min(effort, _EFFORT_FOR_MOST_STARTS) ** 0.5
        count = _STARTS_PER_RUN if self._graph.n <= _VERTICES_FOR_LEVELS else 1
        values: list[float] = []
        while self._may_spend(2 * count * self._quick_work, budget):
            outcomes = self._carry_out([Plan((), count)] * 2, 2 * count * (self._quick_work or self._graph.sweep_work))
            for outcome in outcomes:
                values += [start.value for start in outcome.starts] if count > 1 else [outcome.best.value]
            self._quick_work = sum(outcome.work for outcome in outcomes) / (2 * count)
            self._start_work = sum(outcome.start_work for outcome in outcomes) / (2 * count)
            share = self._count_best(values) / max(len(values), 1)
            if len(values) >= (wanted if share == 1 else max(wanted, _QUICK_STARTS)) or share <= _HOPELESS_SHARE:
                return share >= _AGREEING_SHARE
        return False

    def _start_more(self, budget: float) -> None:
        """A few long starts, as far as they fit, and many short ones."""
        left = budget - self.work
        plans: list[Plan] = []
        work = 0.0
        for share in _SHARES_OF_LONG_STARTS:
            if self._may_spend(work + share * left + self._quick_work, budget):
                work += share * left + self._quick_work
                plans.append(Plan((), 1, max(share * left / self._start_work, 1)))
        if plans:
            count = min(round(_SHARE_OF_SHORT_STARTS * left / self._quick_work), _MOST_SHORT_STARTS)
            self._carry_out(plans + [Plan((), 1)] * count, work + count * self._quick_work)

    def _deep_runs_agree(self, effort: float, budget: float) -> bool:
        while True:
            work = self._depth * self._quick_work
            if not self._may_spend(_RUNS_PER_ROUND * work, budget):
                return False
            stretch = (self._depth / _FIRST_DEPTH) ** 0.5
            plans = [Plan((), _STARTS_PER_RUN, stretch, work=work)] * _RUNS_PER_ROUND
            values = [outcome.best.value for outcome in self._carry_out(plans, len(plans) * work)]
            self._depth *= _DEEPENING
            self._independent_values += values
            if self._count_best(self._independent_values) >= _AGREEING_RUNS * max(effort, 1):
                return True
            if self._count_best(values) >= _AGREEING_SHARE * len(plans):
                return True

    def _breed(self, budget: float) -> None:
        """Ever fewer of the best go on, with all as partners. A child replaces only its own parent, to keep variety."""
        population = list(self._elite)
        for done, size in enumerate(_BREEDING):
            if not self._may_spend(2 * self._quick_work, budget):
                break
            population.sort(key=lambda each: -each.value)
            work = (budget - self.work) / (len(_BREEDING) - done)
            count = min(size, 2 * math.ceil(work / (2 * self._quick_work)))
            ranks = [number % len(population) for number in range(count)]
            plans = [Plan((), parents=(population[rank], *population), work=work / count) for rank in ranks]
            for rank, outcome in zip(ranks, self._carry_out(plans, work), strict=False):
                population[rank] = max(outcome.best, population[rank], key=lambda each: each.value)
        del self._elite[1:]  # they are now close kin, and would keep later starts out

    def _carry_out(self, plans: list[Plan], work: float) -> list[Outcome]:
        """Run a round of about this work, and give each plan its seed."""
        seeded = [plan._replace(seed=(self._job.seed, self._round, number)) for number, plan in enumerate(plans)]
        self._round += 1
        outcomes = []
        for outcome in filter(None, self._outcomes(seeded, work)):
            self.work += outcome.work
            self._keep(outcome.best)
            for start in outcome.starts:
                self._offer(start)
            outcomes.append(outcome)
        if len(outcomes) < len(plans):  # a worker's clock may be ahead of this one
            self._job.deadline.expire()
        return outcomes

    def _outcomes(self, plans: list[Plan], work: float) -> Iterator[Outcome | None]:
        deadline = self._job.deadline
        jobs = [(self._graph, self._finest, plan) for plan in plans]
        if self._job.may_distribute and backend_is_chosen():
            return run_on_backend_until(deadline, run, jobs)
        return self._job.team.map(run, [(*job, deadline) for job in jobs], worth_threads=work >= _WORK_FOR_THREADS)

    def _keep(self, candidate: Candidate) -> None:
        self._offer(candidate)
        if all(candidate.value != kept.value for kept in self._elite):
            self._elite = sorted([*self._elite, candidate], key=lambda kept: -kept.value)[: _BREEDING[0]]

    def _offer(self, candidate: Candidate) -> None:
        """An offer takes a pass over all pairs, so only what is new and good is made one."""
        progress = self._job.progress
        if progress.pool.would_take(candidate.value * self._graph.unit, candidate.labels):
            progress.offer(candidate.labels)

    def _count_best(self, values: list[float]) -> int:
        best = self._elite[0].value if self._elite else 0
        return sum(value >= best - _SAME_VALUE * abs(best) for value in values)


def _full_work(n: int, m: int, entries: int) -> float:
    difficulty = max(1.0, m / _EASY_CLUSTERS) ** 1.5
    cap = max(_LEAST_CAP, _CAP_PER_VERTEX * n, _CAP_PER_ENTRY * entries + _CAP_PER_GAIN * n * m)
    return min(_WORK_PER_VERTEX * n * difficulty, cap)
