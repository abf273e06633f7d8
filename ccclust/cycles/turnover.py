"""The turnover of sequences of states, with its error and the table of their runs."""

from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..io.data import Series
from ..io.infer.states import folded
from ..markov.connectivity import largest_connected_set
from ..markov.stationary import stationary_distribution
from ..markov.trajectories import DiscreteTrajectories
from ..result import Result
from .tally import Spread
from .turns import SURE, Moves, moves_of, strongest

_STRETCHES = 4, 40  # of a lone run. Fewer show no spread, and more would hardly narrow the interval.
_NOTABLE = 0.5  # of the standard error. A smaller bias leaves the interval a coverage of 92%.


class Turnover(NamedTuple):
    turnover: float
    spread: Spread
    runs: dict[str, Any]
    is_steady: bool  # whether it had to allow for where the runs began


def turnover_of(series: Series, data: DiscreteTrajectories, rows: Ints, result: Result, angles: Floats) -> Turnover:
    """A move goes the short way between its states' angles. `rows` holds the input's row for each frame."""
    assert series.codes is not None
    run_of_rows = np.zeros(series.codes.size, np.int64)
    run_of_rows[np.concatenate(series.runs)] = np.repeat(np.arange(len(series.runs)), list(map(len, series.runs)))
    runs, names = run_of_rows[rows], _names_of_runs(series)
    weights = np.ones(len(series.runs)) if series.weights is None else series.weights
    subjects, heading = _subjects(names if series.weights is None else {}, weights.size)
    stages, m = data.labelled(result.labels), result.n_clusters
    moves, *smoothed = moves_of(data.codes, data.starts, angles, result.lag or 1)
    tails, heads = stages[moves.ends - moves.steps], stages[moves.ends]
    n_steps, n_visits = max(int(moves.steps.sum()), 1), np.count_nonzero(tails != heads) + weights.size
    units, counts = subjects[runs], weights[np.unique(subjects, return_index=True)[1]]
    are_several = counts[np.bincount(units[moves.ends], minlength=counts.size) > 0].sum() > 1
    if not are_several:
        counts = np.ones(np.clip(n_visits // m, *_STRETCHES))
        units = (np.cumsum(stages >= 0) - 1).clip(0) * counts.size // np.count_nonzero(stages >= 0)

    def errors_of(turns: Floats) -> tuple[Floats, float]:
        return _jackknife(_sums(stages, moves._replace(turns=turns), units, counts.size, m), counts)

    def mended(plain: Floats, other: Floats) -> Floats:
        """The plain count can be checked by hand, so it stands unless it is both notably and surely off."""
        allowed = max(_NOTABLE * errors_of(plain)[0][0], SURE * errors_of(other - plain)[0][0])
        return other if abs((other - plain).sum()) > allowed * n_steps else plain

    moves = moves._replace(turns=mended(moves.turns, strongest([moves, *smoothed]).turns))
    sums = _sums(stages, moves, runs, weights.size, m) / weights.clip(1)[:, None]
    with np.errstate(invalid="ignore"):
        table = {
            "steps": sums[:, 1].astype(np.int64),
            "turns": sums[:, 0].round(6),
            "turnover": sums[:, 0] / sums[:, 1],
        }
        table |= {f"share_{stage}": sums[:, 2 + stage] / sums[:, 2:].sum(axis=1) for stage in range(m)}
    turns = mended(moves.turns, moves.turns + _towards_the_steady_state(tails, heads, moves.turns, m))
    errors, freedom = errors_of(turns)
    least = np.r_[1 / m / n_steps, np.full(m, 0.5 / n_visits)]  # what one more move would change
    spread = Spread(
        np.maximum(errors, least).tolist(), freedom, "runs" if are_several else "stretches", heading=heading
    )
    return Turnover(
        round(float(turns.sum()), 9) / n_steps, spread, _named(table, names, series), turns is not moves.turns
    )


def _names_of_runs(series: Series) -> dict[str, Any]:
    firsts = np.array([run[0] for run in series.runs])
    numbers = np.cumsum(series.lengths).searchsorted(firsts, "right") if series.lengths else np.arange(firsts.size)
    return {name: np.asarray(series.keys[name][firsts]) for name in series.groups} or {"run": numbers}


def _subjects(names: dict[str, Any], n_runs: int) -> tuple[Ints, str]:
    """The sessions of one animal are not independent. The first name that varies is taken for the animal's."""
    for heading, values in names.items():
        found, subjects = np.unique(list(map(folded, values)), return_inverse=True)  # as reading merges them
        if 1 < found.size < n_runs:
            return subjects, heading
        if found.size > 1:
            break
    return np.arange(n_runs), ""


def _named(runs: dict[str, Any], names: dict[str, Any], series: Series) -> dict[str, Any]:
    table = runs | ({} if series.weights is None else {"weight": series.weights})
    return {name + " in the input" * (name in table): values for name, values in names.items()} | table


def _sums(stages: Ints, moves: Moves, units: Ints, n_units: int, m: int) -> Floats:
    """For each unit its net turns, its steps, and its frames in each stage."""
    seen = stages >= 0
    frames = np.bincount(units[seen] * m + stages[seen], minlength=n_units * m).reshape(n_units, m)
    return np.column_stack(
        [*(np.bincount(units[moves.ends], one, n_units) for one in (moves.turns, moves.steps)), frames]
    )


def _jackknife(sums: Floats, weights: Floats) -> tuple[Floats, float]:
    """Each unit is left out in turn (Tukey, 1958). Units of unlike lengths count as fewer (Kish, 1965)."""
    sums, weights = sums[sums[:, 1] > 0], weights[sums[:, 1] > 0]
    each = sums / weights[:, None]
    rest = sums.sum(axis=0) - each
    figures = np.c_[rest[:, 0] / rest[:, 1].clip(1), rest[:, 2:] / rest[:, 2:].sum(axis=1, keepdims=True).clip(1)]
    count = max(weights.sum(), 1)
    variances = weights @ (figures - weights @ figures / count) ** 2 * (count - 1) / count
    effective = sums[:, 1].sum() ** 2 / max(weights @ each[:, 1] ** 2, 1)
    return np.sqrt(variances), max(float(effective) - 1, 1.0)


def _towards_the_steady_state(tails: Ints, heads: Ints, turns: Floats, m: int) -> Floats:
    """What to add to each move's turns, where many short runs have begun in one stage.

    Their sum is then that of the counts' steady state, and each move has its influence on that (Hampel, 1974).
    """
    counts = np.bincount(tails * m + heads, minlength=m * m).reshape(m, m).astype(np.float64)
    if largest_connected_set(counts).size < m:
        return np.zeros(tails.size)
    P = counts / counts.sum(axis=1, keepdims=True)
    offsets = np.bincount(tails * m + heads, turns, m * m).reshape(m, m) / counts.clip(1)
    solution = np.linalg.lstsq(np.c_[np.eye(m) - P, np.ones(m)], (P * offsets).sum(axis=1))[0]  # of Poisson's equation
    head_starts, turnover = solution[:m], solution[m]
    surprises = offsets + head_starts - head_starts[:, None] - turnover
    scales = stationary_distribution(P) * tails.size / counts.sum(axis=1)
    return (turnover + scales[:, None] * surprises - offsets)[tails, heads]
