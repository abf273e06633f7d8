"""The search on all but large graphs: rounds of ever deeper independent runs, until they agree or the work is spent."""

import math
from collections.abc import Iterator

from ccclust_kernels.arrays import Ints
from ccclust_kernels.core.gains import total_value

from ....run.backend import backend_is_chosen, run_on_backend_until
from ....run.deadline import Deadline
from ....run.job import Job
from ..graph import clustering
from ..local import Candidate, SearchGraph
from .run import Outcome, Plan, run

# Work at effort 1, in the units of local.py.
_WORK_PER_VERTEX = 3e6
_MOST_WORK = 3e9
# Below this, starting threads costs more than they save.
_WORK_FOR_THREADS = 1e7
_QUICK_RUNS = 24
_QUICK_SHARE = 1 / 8  # of the work, at the most
_RUNS_PER_ROUND = 8
_AGREEING_RUNS = 16
_ELITE_SIZE = 9
# Values this close, relative to their size, count as the same clustering.
_SAME_VALUE = 1e-8


class IndependentRuns:
    """Its rounds do not depend on the number of threads, so neither does its result."""

    def __init__(self, job: Job, graph: SearchGraph) -> None:
        self._job = job
        self.graph = graph
        difficulty = min(max(graph.n / 150, 0.5), 1.3) * max(1.0, graph.m / 6) ** 1.5
        self.full_work = min(_WORK_PER_VERTEX * graph.n * difficulty, _MOST_WORK)
        self._quick_sweeps = 3 * min(graph.m, 15)
        self._work = 0.0
        self._round = 0
        self._elite: list[Candidate] = []
        self._independent_values: list[float] = []
        self._work_per_sweep = graph.sweep_work(0.15)

    def adopt(self, labels: Ints) -> None:
        self._keep(Candidate(total_value(clustering(self.graph.rows, labels, self.graph.m)), labels))

    def run(self, effort: float, rounds: float) -> None:
        budget = effort * self.full_work
        deadline = self._job.deadline
        while self._round < rounds and not deadline.passed() and not self._job.progress.proved:
            # Where most of the first runs agree, as many again settle it far sooner than a deep round.
            quick = self._round == 0 or (self._round == 1 and self._agree(self._independent_values, 0.6))
            plans = self._quick_plans(effort, budget) if quick else self._next_plans(budget - self._work)
            if not plans:
                break
            # At a low effort the first few runs settle it if they all agree. If they do not, it goes on as usual.
            few = max(2, math.ceil(_QUICK_RUNS * effort**0.5)) if self._round == 0 and effort < 1 else len(plans)
            values = self._carry_out(plans[:few], deadline)
            self._round += 1
            if plans[few:]:
                if self._round >= rounds or self._count_best(values) == len(values):
                    break
                values += self._carry_out(plans[few:], deadline)
            many = self._count_best(self._independent_values) >= _AGREEING_RUNS * max(effort, 1.0)
            if self._agree(values, 0.8) or (many and self._round > 1):
                break

    def _quick_plans(self, effort: float, budget: float) -> list[Plan]:
        """Single short anneals. They agree on an easy problem, and give a first answer on a hard one."""
        sweeps = self._quick_sweeps
        work = sweeps * self._work_per_sweep
        beyond_default = max(effort, 1.0)
        wanted = math.ceil(_QUICK_RUNS * min(beyond_default, 4.0) ** 0.5)
        count = min(wanted, int(beyond_default * self.full_work * _QUICK_SHARE / work))
        # A low effort takes the default's runs if they fit. Fewer might not agree, and would bring on a deep round.
        if count * work > budget:
            count = int(budget * _QUICK_SHARE / work)
        count = max(count, 2)
        return [Plan((self._job.seed, self._round, number), sweeps, 1, 0) for number in range(count)]

    def _next_plans(self, work_left: float) -> list[Plan]:
        """The deepest round that fits: independent runs, and from the third round some that improve the best so far."""
        m = min(self.graph.m, 15)
        depth = self._round
        sweeps, starts, steps = (10 * m, 6, 6) if depth == 1 else (20 * m * 2 ** ((depth - 2) // 2), 10, 30)
        affordable = work_left / self._work_per_sweep
        runs = _RUNS_PER_ROUND
        while runs * sweeps * (starts + steps) > affordable:
            if sweeps > 20 * m:
                sweeps //= 2
            elif depth > 1 and runs > 2:
                runs -= 2
            elif starts > 1:
                starts = starts // 2
                steps = steps // 2
            elif runs > 2:
                runs -= 2
            elif depth == 1 and sweeps > self._quick_sweeps:
                sweeps //= 2
            else:
                return []
        plans = [Plan((self._job.seed, depth, number), sweeps, starts, steps, number < 2) for number in range(runs)]
        if depth > 1:
            for rank, parent in enumerate(self._elite[: min(depth, 4, runs)]):
                parents = (parent, *(other for other in self._elite if other is not parent))
                plans[-1 - rank] = plans[-1 - rank]._replace(starts=0, steps=starts + steps, parents=parents)
        return plans

    def _carry_out(self, plans: list[Plan], deadline: Deadline) -> list[float]:
        """Run a round, and return the values of its independent runs."""
        sweeps = sum(plan.sweeps * (plan.starts + plan.steps) for plan in plans)
        values = []
        work = 0.0
        for plan, outcome in zip(plans, self._outcomes(plans, sweeps * self._work_per_sweep, deadline), strict=True):
            if outcome is not None:
                work += outcome.work
                self._keep(outcome.best)
                if not plan.parents:
                    values.append(outcome.best.value)
        self._work += work
        # Short anneals cost far more a sweep than long ones, so a quick round says little of the later ones.
        if plans[0].sweeps > self._quick_sweeps and work > 0:
            self._work_per_sweep = work / sweeps
        self._independent_values += values
        return values

    def _outcomes(self, plans: list[Plan], work: float, deadline: Deadline) -> Iterator[Outcome | None]:
        if self._job.may_distribute and backend_is_chosen():
            return run_on_backend_until(deadline, run, [(self.graph, plan) for plan in plans])
        jobs = [(self.graph, plan, deadline) for plan in plans]
        return self._job.team.map(run, jobs, worth_threads=work >= _WORK_FOR_THREADS)

    def _keep(self, candidate: Candidate) -> None:
        if not self._elite or candidate.value > self._elite[0].value:
            self._job.progress.offer(candidate.labels)
        if all(candidate.value != kept.value for kept in self._elite):
            self._elite = sorted([*self._elite, candidate], key=lambda kept: -kept.value)[:_ELITE_SIZE]

    def _agree(self, values: list[float], share: float) -> bool:
        return len(values) >= _RUNS_PER_ROUND and self._count_best(values) >= share * len(values)

    def _count_best(self, values: list[float]) -> int:
        best = self._elite[0].value if self._elite else 0
        return sum(value >= best - _SAME_VALUE * abs(best) for value in values)
