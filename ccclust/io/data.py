"""What reading gives: the arcs between states, or states or measurements in time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.states import State, counted, listed
from ..core.weights import Matrix
from ..markov.trajectories import DiscreteTrajectories
from .advice import Question, Way
from .options import option

_MOST_REPEATED_FRAMES = 50_000_000  # which find_cycle works through in a few GB
FOR_FIND = "Measurements are for `ccclust find` (find_cycle), which makes the states itself."


@dataclass(frozen=True)
class Arcs:
    matrix: Matrix  # checked. Probabilities sum to 1, and rates have lost their diagonal.
    kind: str
    states: Sequence[State] | None = None
    n_clusters: int | None = None  # if the file gives it
    are_edges: bool = False
    reading: str = ""  # in words
    conditions: dict[str, "Arcs"] = field(default_factory=dict)  # its parts, where a column names them


@dataclass(frozen=True)
class Series:
    """Arrays have an entry for each row of the input, in its order. Several sequences or arrays stand end to end."""

    runs: list[Ints]  # the rows of each trajectory or group in time order. A row without a time or group is in none.
    breaks: Ints  # the rows that do not follow on from the one before them in their run
    weights: Floats | None  # how often each run was seen
    channels: Floats | None  # measurements: rows × channels, NaN where missing. It may be the user's own array.
    channel_names: list[str]
    codes: Ints | None  # or states: an index into `states`, -1 where missing
    states: list[State]
    times: Floats | None
    time_name: str | None
    dated: bool  # whether `times` are seconds, from dates or clock times
    keys: dict[str, Any]  # the time and group columns as the user gave them, by heading
    groups: list[str]  # the headings among those that name a run
    lengths: list[int] | None  # of each sequence or array, where the input was several
    reading: str  # in words
    joins: Sequence[Way]  # that would leave the rows in fewer runs
    as_states: Sequence[Way]  # that would find states beside the measurements
    conditions: dict[str, "Series"] = field(default_factory=dict)  # its parts, where a column names them

    def of_states(self) -> "Series":
        """For a caller that has no use for measurements."""
        if self.codes is None:
            seen = f"{listed(self.channel_names, 3)} hold fractions, or vary as measurements do."
            raise Question(f"{seen} They are no {option('state')} and no square matrix. {FOR_FIND}", *self.as_states)
        return self

    def check_length(self, fewest: int) -> "Series":
        """Where no run has so many frames, the fault may lie with how it was read, and not with the data."""
        lengths = np.diff(_starts(self.runs, self.breaks))
        need = f"{counted(int(lengths.max()), 'frame')}, and one needs {fewest} at the least."
        if self.joins and lengths.max() < fewest <= lengths.sum():
            raise Question(f"The {lengths.sum():,} rows were split into runs of at most {need}", *self.joins)
        if lengths.max() < fewest and self.codes is None:  # for states, whoever counts the transitions says so
            raise ValueError(f"The recording is too short: its longest run has {need}")
        return self


def _starts(runs: list[Ints], breaks: Ints) -> Ints:
    starts = np.cumsum([0, *map(len, runs)])
    return np.union1d(starts, np.flatnonzero(np.isin(np.concatenate(runs), breaks))) if breaks.size else starts


def numbered_frames(series: Series, repeats: bool = True) -> tuple[DiscreteTrajectories, Ints]:
    """The states as they are counted, and the input row of each frame. A hole in the sampling ends a trajectory.

    A sequence stands as often as it was seen. Without `repeats` it stands once, with its weight.
    """
    assert series.codes is not None
    runs = _as_often_as_seen(series) if repeats else series.runs
    rows = np.concatenate(runs)
    starts = _starts(runs, series.breaks)
    return DiscreteTrajectories(series.codes[rows], starts, series.states, None if repeats else series.weights), rows


def _as_often_as_seen(series: Series) -> list[Ints]:
    if series.weights is None:
        return series.runs
    if (series.weights % 1).any() or not series.weights.any():
        raise ValueError("A test needs to know how often each sequence was seen, so the weights must be whole numbers.")
    if (frames := series.weights @ list(map(len, series.runs))) > _MOST_REPEATED_FRAMES:
        raise ValueError(f"The sequences hold {frames:,.0f} frames, past a test's limit of {_MOST_REPEATED_FRAMES:,}.")
    return [run for run, count in zip(series.runs, series.weights.tolist(), strict=True) for _ in range(int(count))]
