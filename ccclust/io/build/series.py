"""States or measurements in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import State
from ...markov.trajectories import DiscreteTrajectories
from ..parse.table import ArrayTable, Column
from ..schema import SeriesSchema, Timeline
from .arcs import weights_in

_MOST_REPEATED_FRAMES = 50_000_000  # which find_cycle works through in a few GB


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
    lengths: list[int] | None  # of each sequence or array, where the input was several


def series_of(schema: SeriesSchema) -> Series:
    """Several columns of states go end to end, as if the table stood several times below itself."""
    table = schema.table
    clock = schema.clock
    naming = schema.naming
    copies = len(schema.roles["state"]) or 1
    offsets = range(0, copies * table.n_rows, table.n_rows)
    keys = (clock.columns if clock else {}) | {column.name: column for column in schema.roles["group"]}

    def repeated(values: Any) -> Any:
        return values if copies == 1 else np.tile(np.asarray(values), copies)

    return Series(
        runs=_runs(schema.timeline, offsets),
        breaks=np.add.outer(offsets, schema.breaks).ravel(),
        weights=_weights(schema),
        channels=None if naming else _channels(schema),
        channel_names=[column.name for column in schema.roles["columns"]],
        codes=naming and np.concatenate(list(map(naming.codes, schema.roles["state"]))),
        states=naming.states if naming else [],
        times=clock and repeated(clock.times),
        time_name=clock and ", ".join(clock.columns),
        dated=bool(clock and clock.dated),
        keys={name: repeated(column.values) for name, column in keys.items()},
        lengths=table.lengths if copies == 1 else [table.n_rows] * copies,
    )


def _runs(line: Timeline, offsets: range) -> list[Ints]:
    borders = list(pairwise([*np.flatnonzero(line.begins).tolist(), line.rows.size]))
    return [rows[start:end] for rows in np.add.outer(offsets, line.rows) for start, end in borders]


def _weights(schema: SeriesSchema) -> Floats | None:
    has_steps = np.array(schema.table.lengths or ()) > 0
    return next((weights_in(column, has_steps)[has_steps] for column in schema.roles.get("weight", ())), None)


def _channels(schema: SeriesSchema) -> Floats:
    table = schema.table
    columns = schema.roles["columns"]
    is_whole = isinstance(table, ArrayTable) and table.block.dtype == np.float64 and columns == table.columns
    has_codes = any(isinstance(code, float) for code in schema.gaps)
    values = table.numbers(range(len(columns))) if is_whole and not has_codes else block_of(columns, schema.gaps)
    return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values


def block_of(columns: Sequence[Column], gaps: frozenset[Any]) -> Floats:
    values = np.empty((len(columns[0].values), len(columns)), order="F")
    for at, column in enumerate(columns):
        values[:, at] = column.numbers(gaps)
    return values


def numbered_frames(series: Series, repeats: bool = True) -> tuple[DiscreteTrajectories, Ints]:
    """The states as they are counted, and the input row of each frame. A hole in the sampling ends a trajectory.

    A sequence stands as often as it was seen. Without `repeats` it stands once, with its weight.
    """
    assert series.codes is not None
    runs = _as_often_as_seen(series) if repeats else series.runs
    rows = np.concatenate(runs)
    starts = np.cumsum([0, *map(len, runs)])
    if series.breaks.size:
        starts = np.union1d(starts, np.flatnonzero(np.isin(rows, series.breaks)))
    return DiscreteTrajectories(series.codes[rows], starts, series.states, None if repeats else series.weights), rows


def _as_often_as_seen(series: Series) -> list[Ints]:
    if series.weights is None:
        return series.runs
    if (series.weights % 1).any() or not series.weights.any():
        raise ValueError("A test needs to know how often each sequence was seen, so the weights must be whole numbers.")
    if (frames := series.weights @ list(map(len, series.runs))) > _MOST_REPEATED_FRAMES:
        raise ValueError(f"The sequences hold {frames:,.0f} frames, past a test's limit of {_MOST_REPEATED_FRAMES:,}.")
    return [run for run, count in zip(series.runs, series.weights.tolist(), strict=True) for _ in range(int(count))]
