"""The cycle in sequences of states."""

import math
from dataclasses import replace

import numpy as np

from ..analysis.significance import held_out_test
from ..markov.rotation import Rotation, rotation_of_frames
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..recordings.levels import elapsed
from ..result import Result
from ..run.call import share_of_the_time
from ..solver import solve
from .fit import CycleFit, FindOptions
from .phases import pace_of
from .resampling import confidence_in, interval_round, resampled_labels
from .stages import Choice, choose_stages
from .turns import error_of_turns, net_turns, passes

# Shares of the time that is left. The test makes the same choices on half of the data, so the two cost about the same.
# The last solve starts from the chosen labels, and so has an answer at once.
_TIME_FOR_THE_TEST = 0.5
_TIME_FOR_THE_CHOICE = 0.9
# A run that holds fewer net turns than this says little of their mean time.
_FEWEST_NET_TURNS = 4
# With more passes than this for each net turn, most of the motion is back and forth.
_PASSES_FOR_A_TURN = 2


def fit_sequences(data: DiscreteTrajectories, options: FindOptions) -> CycleFit:
    options.steps.begin("testing on held-out data")
    p_value = held_out_p_value(data, options)
    options.steps.begin("choosing the lag and the stages")
    rotation = _time_scale(data, options.period)
    with share_of_the_time(_TIME_FOR_THE_CHOICE):
        choice = choose_stages(data, rotation, options)
    options.steps.begin("solving")
    fit = fit_of_choice(data, choice, p_value, options)
    if fit.laps > 0 and not fit.passes:
        fit = _with_hidden_turns(fit, data, choice)
    options.steps.begin("resampling")
    return _with_errors(fit, data, options)


def held_out_p_value(data: DiscreteTrajectories, options: FindOptions) -> float:
    """Half of the data makes every choice that the whole will make, so that the test allows for them."""

    def fitted(half: DiscreteTrajectories, rotation: Rotation | None) -> Result:
        with share_of_the_time(_TIME_FOR_THE_TEST):
            return choose_stages(half, rotation, options).result

    return held_out_test(data, fitted, options.lag or 1, options.seed).p_value


def fit_of_choice(data: DiscreteTrajectories, choice: Choice, p_value: float, options: FindOptions) -> CycleFit:
    """Solve the chosen problem in earnest, and follow its stages through the frames."""
    result = solve(choice.problem, seed=options.seed, **{"initial": choice.result.labels, **options.solving})
    m = result.n_clusters
    stages = data.labelled(result.labels)
    laps, frames = net_turns(stages, data.starts, m, result.lag or 1)
    fit = CycleFit(
        result=result,
        states="given",
        p_value=p_value,
        evidence="held out",
        stages=stages,
        angles=math.tau / m * (stages + elapsed(stages)),
        period=frames / laps if laps > 0 else math.inf,
        laps=laps,
        distinct=choice.distinct,
    )
    n_passes = _passes_if_back_and_forth(fit, data)
    return fit if n_passes is None else replace(fit, period=frames / n_passes, passes=n_passes)


def _with_hidden_turns(fit: CycleFit, data: DiscreteTrajectories, choice: Choice) -> CycleFit:
    lag = fit.result.lag or 1
    pace = pace_of(
        1 / fit.period,
        transition_counts(data, 1 if _has_neighbours(data) else lag),
        choice.problem.Q,
        lag,
        fit.result.labels,
    )
    return replace(fit, period=pace.period, from_eigenvalue=True) if pace.from_eigenvalue else fit


def _has_neighbours(data: DiscreteTrajectories) -> bool:
    """Whether any two frames in a row were both seen."""
    both = (data.codes[1:] >= 0) & (data.codes[:-1] >= 0)
    both[data.starts[(data.starts > 0) & (data.starts < data.codes.size)] - 1] = False
    return bool(both.any())


def _with_errors(fit: CycleFit, data: DiscreteTrajectories, options: FindOptions) -> CycleFit:
    result = fit.result
    lag = result.lag or 1
    independent = transition_counts(data, lag) / lag  # a window that slides counts each stretch as often as it is long
    resamples = resampled_labels(independent, result.labels, options)
    confidence = confidence_in(result.labels, resamples, independent.sum(axis=1))
    return replace(fit, confidence=confidence, period_interval=interval_of_turns(fit, data))


def interval_of_turns(fit: CycleFit, data: DiscreteTrajectories) -> tuple[float, float] | None:
    error = error_of_turns(fit.stages, data.starts, fit.result.n_clusters, fit.result.lag or 1, fit.laps)
    return None if error is None or fit.passes else interval_round(fit.period, *error)


def _time_scale(data: DiscreteTrajectories, period: float | None) -> Rotation | None:
    """The rotation of the frames, at the user's period if there is one."""
    rotation = rotation_of_frames(data)
    if period is None:
        return rotation
    points = np.zeros(len(data.states), complex) if rotation is None else rotation.points
    return Rotation(period, points, clear=False)


def _passes_if_back_and_forth(fit: CycleFit, data: DiscreteTrajectories) -> float | None:
    """Where most motion is back and forth, as in sleep, a net turn can take longer than a whole run."""
    longest_run = np.diff(data.starts).max()
    if fit.laps <= 0 or _FEWEST_NET_TURNS * fit.period <= longest_run:
        return None
    count = passes(fit.stages, data.starts, fit.result.n_clusters)
    return count if count > _PASSES_FOR_A_TURN * fit.laps else None
