"""A table with a row for each moment: the order of its rows, and where that is open."""

from itertools import pairwise
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core.states import counted
from ..advice import Question, each, way
from ..data import Series
from ..parse.table import LOOK, PREVIEW, Column, Table, roles_in_words, without
from .channels import checked_channels
from .clock import Clock, calendar_part
from .dates import AS_THEY_STAND, is_clock
from .groups import ONE_RUN, group_codes, is_in_blocks, run_numbers
from .headings import TIME_NAMES, says, words_of
from .inquiry import Inquiry
from .marks import one_hot
from .roles import Roles, roles_of
from .states import naming_of
from .timeline import MANY_TIES, Timeline, holes_in, is_regular, steps_of, timeline

_UNITS = [(word,) for word in ("sec", "seconds", "minutes", "hours", "days", "years")]
_SURE_REPEATS = 7  # so many rows would repeat the last one's state, if they were shuffled


def long_series(table: Table, inquiry: Inquiry) -> Series:
    return series_of(table, roles_of(table, inquiry), inquiry)


def series_of(table: Table, roles: Roles, inquiry: Inquiry, may_restart: bool = True) -> Series:
    """Several columns of states go end to end, as if the table stood several times below itself."""
    columns = one_hot(roles.states, inquiry.missing_codes) if inquiry.named() else roles.states
    states, codes = naming_of(columns, inquiry) if columns else ([], [])
    channels = None if columns else checked_channels(table, roles.channels, inquiry)
    clock = roles.clock
    line = _timeline(table, roles, inquiry, may_restart)
    if clock and may_restart:
        _check_order(line, clock, roles, codes[0] if codes else None, inquiry)
    breaks = _breaks(table, line, clock, codes[0], inquiry) if clock and codes else np.zeros(0, np.int64)
    offsets = table.n_rows * np.arange(len(columns) or 1)
    borders = list(pairwise([*np.flatnonzero(line.begins).tolist(), line.rows.size]))
    keys = (clock.columns if clock else {}) | {column.name: column for column in roles.groups}
    joins = [way(f"if {column} does not part them", group=False) for column in roles.groups[:1]]
    names = without([one for one in table.preview[:PREVIEW] if one.is_discrete], [*keys.values()])

    def repeated(values: Any) -> Any:
        return np.tile(np.asarray(values), offsets.size) if codes[1:] else values

    runs = {column.name: np.repeat(np.asarray(column.values), table.lengths or 1) for column in table.run_names}
    if codes[1:]:
        runs["column"] = np.repeat(np.array([column.name for column in columns], object), table.n_rows)
    return Series(
        runs=[rows[start:end] for rows in np.add.outer(offsets, line.rows) for start, end in borders],
        breaks=np.add.outer(offsets, breaks).ravel(),
        weights=None,
        channels=channels,
        channel_names=[column.name for column in roles.channels],
        codes=np.concatenate(codes) if codes else None,
        states=states,
        times=clock and repeated(clock.times),
        time_name=clock and ", ".join(clock.columns),
        dated=bool(clock and clock.dated),
        keys={name: repeated(column.values) for name, column in keys.items()} | runs,
        groups=[*(column.name for column in roles.groups), *runs],
        lengths=[table.n_rows] * len(codes) if codes[1:] else table.lengths,
        reading=_in_words(table, roles, len(borders) * offsets.size, sum(int((one < 0).sum()) for one in codes)),
        joins=[*joins, AS_THEY_STAND] if breaks.size or line.order == "restarted" else joins,
        as_states=each("state", names[:3], "if that holds the states"),
    )


def _in_words(table: Table, roles: Roles, n_runs: int, n_missing: int) -> str:
    times = list(roles.clock.columns.values()) if roles.clock else []
    named = {"state": roles.states, counted(len(roles.channels), "channel"): roles.channels}
    named |= {"ordered by": times, "grouped by": roles.groups}
    runs = counted(n_runs, "run") if roles.channels else counted(n_runs, "trajectory", "trajectories")
    missing = f" ({n_missing:,} missing)" if n_missing else ""
    return f"{runs}, {counted(table.n_rows, 'row')}{missing}{roles_in_words(table, named)}"


def _timeline(table: Table, roles: Roles, inquiry: Inquiry, may_restart: bool) -> Timeline:
    groups = group_codes(columns, inquiry) if (columns := roles.groups + run_numbers(table)) else None
    if groups is not None and 2 * np.count_nonzero(groups < 0) > groups.size:
        raise Question(f"Most rows have no {roles.groups[0]}, which must stand on every row.", ONE_RUN)
    times = roles.clock.times if roles.clock else -np.arange(float(table.n_rows)) if inquiry.backwards else None
    line = timeline(table.n_rows, times, groups, may_restart)
    if lost := table.n_rows - line.rows.size:
        inquiry.note(f"{counted(lost, 'row')} without a time or a group had no place, and did not count.")
    return line


def _check_order(line: Timeline, clock: Clock, roles: Roles, codes: Ints | None, inquiry: Inquiry) -> None:
    time = clock.first
    is_sorted = line.order in ("sorted", "unclear")
    steps = steps_of(line, clock.times)
    if inquiry.time is None and len(clock.columns) == 1:
        if line.order == "restarted" and calendar_part(time) not in (None, "year", "day"):
            raise Question(f"{time} comes round again.", AS_THEY_STAND, way("if each round is a run", time=time))
        is_uneven = is_sorted and not clock.dated and not is_regular(steps)
        is_named = not TIME_NAMES.isdisjoint(words_of(time.heading))
        if is_uneven and (not is_named if codes is None else _may_be_durations(time, codes)):
            seen = f"{time} may tell when each row began, or how long it lasted, or be measured."
            raise Question(seen, way("to sort by it", time=time), AS_THEY_STAND)
    is_open = line.order == "unclear" and inquiry.group is None and (not clock.dated or is_clock(time))
    if is_open and not (codes is not None and _is_sorted_by(codes, line)):
        seen = f"{time} goes back now and then. If new runs begin there, add a column that names the runs."
        raise Question(seen, way("to sort the rows", group=roles.groups or False), AS_THEY_STAND)
    if line.order == "restarted" and (roles.groups or clock.dated):
        inquiry.note(f"{time} starts again, and each time a new trajectory begins.")
    if (is_tie := steps == 0).any():
        place = time.origin.place(int(line.rows[is_tie.argmax() + 1]))
        is_ungrouped = inquiry.group is None and not roles.groups
        if is_sorted and is_ungrouped and codes is not None and is_tie.mean() > MANY_TIES:
            raise Question(f"{place}: the rows are in no order, and many share their time.", ONE_RUN)
        rows = counted(int(is_tie.sum()), "row")
        inquiry.note(f"{rows}, first at {place}, had the time of another, and kept their order.")


def _is_sorted_by(codes: Ints, line: Timeline) -> bool:
    """Whether each state of each run has its rows together."""
    pairs = np.cumsum(line.begins) * (codes.max() + 2) + codes[line.rows]
    return is_in_blocks(np.unique(pairs, return_inverse=True)[1][np.argsort(line.rows)])


def _may_be_durations(time: Column, codes: Ints) -> bool:
    """Under a bare unit, or where each row has another state than the last, as in a list of bouts."""
    shares = np.unique(codes[:LOOK], return_counts=True)[1] / codes[:LOOK].size
    repeats = np.count_nonzero(np.diff(codes[:LOOK]) == 0)
    by_chance = codes[:LOOK].size * float(shares @ shares)
    return words_of(time.heading) in _UNITS or by_chance > _SURE_REPEATS * (1 + int(repeats))


def _breaks(table: Table, line: Timeline, clock: Clock, codes: Ints, inquiry: Inquiry) -> Ints:
    """Among states, the rows after a hole in the sampling, or after one without a time. Bouts have no holes."""
    is_sampled = clock.has_units and not any(says("end", heading) for heading in table.headings)
    if clock.first.is_label and not clock.dated and np.diff(codes).all():
        is_sampled = False  # the index of states whose repeats were dropped
    holes = holes_in(steps_of(line, clock.times)) if is_sampled else np.zeros(line.rows.size - 1, bool)
    if holes.any():
        place = clock.first.origin.place(int(line.rows[holes.argmax() + 1]))
        seen = f"The sampling is regular but for {counted(int(holes.sum()), 'hole')}, first before {place}"
        inquiry.note(f"{seen}, across which no transition was counted.", AS_THEY_STAND)
    if (untimed := np.isnan(clock.times) & (codes >= 0)).any():
        between = np.abs(np.diff(np.cumsum(untimed)[line.rows]))
        holes |= (between > 0) & (between == np.abs(np.diff(line.rows)) - 1) & ~line.begins[1:]
    return line.rows[1:][holes]
