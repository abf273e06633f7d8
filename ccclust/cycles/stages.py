"""How many stages a sequence of states has, and at what lag they show."""

from typing import Any, NamedTuple

import numpy as np

from ..markov.rotation import Rotation, common_states, lag_for
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..problem import Problem, counted_problem, with_clusters
from ..result import Result
from ..solver import solve

DEFAULT_STAGES = 5
_MOST_STAGES = 12
# Short enough that few moves skip a stage, and long enough that they outweigh the noise within the stages.
_LAGS_IN_A_TURN = 20


class Choice(NamedTuple):
    problem: Problem
    result: Result  # of the heuristic search
    distinct: bool  # whether the data chose the number of stages


def default_stages(period: float) -> int:
    """For a smooth cycle. A stage should last a frame."""
    return int(np.clip(round(period), 3, DEFAULT_STAGES))


def choose_stages(
    data: DiscreteTrajectories,
    rotation: Rotation | None,
    n_clusters: int | None,
    lag: int | None,
    alpha: float,
    seed: int,
) -> Choice:
    """Whichever of the number of clusters and the lag is None gets chosen."""
    searching: dict[str, Any] = {"method": "heuristic", "seed": seed, "effort": 0.25}
    n, period = len(data.states), np.inf if rotation is None else rotation.period

    def counted(m: int, frames: int) -> Problem:
        return counted_problem(transition_counts(data, frames), data.states, m, frames, alpha, rotation)

    def peak_at(frames: int, fewest: int = 3) -> Choice | None:
        problem, counts = counted(3, frames), range(fewest, min(n, _MOST_STAGES + 1) + 1)
        results = {m: solve(with_clusters(problem, m), **searching) for m in counts}
        if not (peak := _peak(results, common_states(data))):
            return None
        choice = Choice(with_clusters(problem, peak), results[peak], True)
        # Many steps skip a brief stage, which then earns more as a part of its neighbour.
        if not lag and frames > 1 and peak + 1 in results and not results[peak + 1].caveats:
            finer = peak_at(max(frames // 3, 1), peak)
            return finer if finer and finer.result.n_clusters > peak else choice
        return choice

    if n_clusters is None:
        short = 1 if rotation is None else min(round(period / _LAGS_IN_A_TURN), lag_for(data, _MOST_STAGES, rotation))
        # The period of a process that waits is only roughly known, and too long a lag flattens the peak.
        for frames in [lag] if lag else sorted({max(short, 1), max(short // 2, 1)}, reverse=True):
            if choice := peak_at(frames):
                return choice
        n_clusters = min(default_stages(min(period, 1e9)), n)
    problem = counted(n_clusters, lag or lag_for(data, n_clusters, rotation))
    return Choice(problem, solve(problem, **searching), False)


def _peak(results: dict[int, Result], n_common: int) -> int | None:
    """With one cluster more than there are stages, a step's worth of net flow is lost. A smooth cycle loses none."""
    closed = [m for m, result in results.items() if not result.caveats] or list(results)
    best = max(closed, key=lambda m: results[m].net_flow)
    result, following = results[best], results.get(best + 1)
    if n_common <= best + 2:  # the states are the stages
        return best
    if (
        following is None or "wound" in result.caveats or result.flow_matrix.trace() < 0.3
    ):  # without waiting, a peak only mirrors the lag
        return None
    is_peak = following.net_flow < (1 - 0.3 / best) * result.net_flow or {"open", "uneven"} & {*following.caveats}
    return best if is_peak else None
