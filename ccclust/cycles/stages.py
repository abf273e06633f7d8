"""How many stages a sequence of states has, and at what lag they show."""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Ints

from ..core.caveats import DEFAULT_ALPHA
from ..markov.rotation import Rotation, common_states, lag_for
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..problem import Problem, counted_problem, with_clusters
from ..result import STOPPED, Result
from ..run.call import share_of_the_time
from ..run.deadline import Deadline
from ..solver import solve
from .fit import FindOptions

FEWEST_STAGES = 3
DEFAULT_STAGES = 5
MOST_DISTINCT_STAGES = 12
# A choice takes a dozen searches or more, and the last solve improves on the one that is chosen.
_EFFORT = 0.25
# Of the time for a choice. The rest is for the default, in case no peak is found.
_TIME_FOR_PEAKS = 0.9
# Short enough that few moves skip a stage, and long enough that they outweigh the noise within the stages.
_LAGS_IN_A_TURN = 20
# A lag this many times shorter shows a stage that most steps skipped.
_FINER = 3
# With no more spare states than this, the states are the stages.
SPARE_STATES = 2
# The share of the steps that must stay within their stage. Without waiting, a peak only mirrors the lag.
LEAST_WAITING = 0.3
# One cluster too many loses a whole step's net flow. This share of that counts as a peak.
LEAST_LOSS = 0.3


class Choice(NamedTuple):
    problem: Problem
    result: Result  # of the heuristic search
    distinct: bool  # whether the data chose the number of stages


def default_stages(period: float) -> int:
    """For a smooth cycle. A stage should last a frame."""
    return max(FEWEST_STAGES, round(min(period, DEFAULT_STAGES)))


def choose_stages(data: DiscreteTrajectories, rotation: Rotation | None, options: FindOptions) -> Choice:
    """Whichever of the number of clusters and the lag the options leave open gets chosen."""
    trials = _Trials(data, rotation, options)
    m = options.n_clusters
    if m is None:
        with share_of_the_time(_TIME_FOR_PEAKS) as deadline:
            if choice := trials.distinct_stages(deadline):
                return choice
        m = min(default_stages(math.inf if rotation is None else rotation.period), len(data.states))
    problem = trials.counted(m, options.lag or lag_for(data, m, rotation))
    result = trials.searched(problem)
    if result.status in STOPPED and rotation is not None:
        labels = max(result.labels, *_sectors(rotation, m), key=problem.objective)
        result = solve(problem, "heuristic", initial=labels, time_limit=0)
    return Choice(problem, result, distinct=False)


def _sectors(rotation: Rotation, n_clusters: int) -> tuple[Ints, Ints]:
    """Labels that take no search: equally many states in the order of their angles, each way round."""
    ranks = np.argsort(np.argsort(np.angle(rotation.points)))
    labels = ranks * n_clusters // ranks.size
    return labels, -labels % n_clusters


class _Trials:
    """Quick searches on one set of trajectories."""

    def __init__(self, data: DiscreteTrajectories, rotation: Rotation | None, options: FindOptions) -> None:
        self._data = data
        self._rotation = rotation
        self._options = options

    def counted(self, n_clusters: int, lag: int) -> Problem:
        counts = transition_counts(self._data, lag)
        alpha = self._options.alpha or DEFAULT_ALPHA
        return counted_problem(counts, self._data.states, n_clusters, lag, alpha, self._rotation)

    def searched(self, problem: Problem) -> Result:
        result = solve(problem, "heuristic", seed=self._options.seed, effort=_EFFORT)
        self._options.steps.take_note(result)
        return result

    def distinct_stages(self, deadline: Deadline) -> Choice | None:
        """The number of clusters at which the net flow peaks, if it does."""
        for lag in self._short_lags():
            if choice := self._peak_at(lag, FEWEST_STAGES, deadline):
                return choice
        return None

    def _short_lags(self) -> list[int]:
        if self._options.lag:
            return [self._options.lag]
        if self._rotation is None:
            return [1]
        for_most_stages = lag_for(self._data, MOST_DISTINCT_STAGES, self._rotation)
        lag = max(min(round(self._rotation.period / _LAGS_IN_A_TURN), for_most_stages), 1)
        # The period of a process that waits is only roughly known, and too long a lag flattens the peak.
        return [lag, lag // 2] if lag > 1 else [lag]

    def _peak_at(self, lag: int, fewest: int, deadline: Deadline) -> Choice | None:
        problem = self.counted(FEWEST_STAGES, lag)
        most = min(problem.n_vertices, MOST_DISTINCT_STAGES + 1)
        results = {}
        for m in range(fewest, most + 1):
            # A search that gets no time at all would fake a peak before it.
            if not self._options.steps.has_time(deadline):
                return None
            with share_of_the_time(1 / (most + 1 - m)):
                results[m] = self.searched(with_clusters(problem, m))
        peak = _peak(results, common_states(self._data))
        if peak is None:
            return None
        choice = Choice(with_clusters(problem, peak), results[peak], distinct=True)
        # Many steps skip a brief stage, which then earns more as a part of its neighbour.
        may_hide_a_stage = peak + 1 in results and not results[peak + 1].caveats
        if may_hide_a_stage and lag > 1 and not self._options.lag:
            finer = self._peak_at(max(lag // _FINER, 1), peak, deadline)
            if finer and finer.result.n_clusters > peak:
                return finer
        return choice


def _peak(results: dict[int, Result], n_common_states: int) -> int | None:
    """With one cluster more than there are stages, a step's worth of net flow is lost. A smooth cycle loses none."""
    closed = [m for m, result in results.items() if not result.caveats] or list(results)
    best = max(closed, key=lambda m: results[m].net_flow)
    if n_common_states <= best + SPARE_STATES:
        return best
    result = results[best]
    following = results.get(best + 1)
    if following is None or "wound" in result.caveats or result.flow_matrix.trace() < LEAST_WAITING:
        return None
    loses_flow = following.net_flow < (1 - LEAST_LOSS / best) * result.net_flow
    has_idle_step = "open" in following.caveats or "uneven" in following.caveats
    return best if loses_flow or has_idle_step else None
