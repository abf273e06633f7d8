"""A table with a row for each moment, as a series of states or of measurements."""

from itertools import pairwise

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core import checks
from ...core.states import listed
from ..request import Request, option
from ..tables.table import Column, Table
from .channels import channel_values
from .clock import Clock
from .first_rows import LOOK, start_of
from .found import Series, counted
from .groups import group_codes, hidden_groups, mixes_trajectories, numbered_runs
from .headings import says, words_of
from .roles import Roles, roles_of
from .states import numbered_states
from .time_columns import UNIX_TIME, is_out_of_order
from .timeline import Timeline, holes_in, is_regular, steps_of, timeline

_MOST_SPARE = 20
_UNITS = [(word,) for word in ("sec", "seconds", "minutes", "hours", "days", "years")]


def long_table(table: Table, request: Request) -> Series:
    roles = roles_of(table, request)
    codes, states = numbered_states(roles.states, request) if roles.states else ([], [])
    clock, first_codes = roles.clock, codes[0] if codes else None
    candidates: list[Column] = []
    if request.group is None and not roles.groups and table.lengths is None:
        others = roles.spare + (roles.channels if not request.named("columns") and len(roles.channels) > 1 else [])
        if clock:
            groups, candidates = hidden_groups(others, clock.times, first_codes)
        else:
            groups = numbered_runs([column for column in others if column in roles.channels])
        spare, channels = ([one for one in columns if one not in groups] for columns in (roles.spare, roles.channels))
        roles = roles._replace(groups=groups, spare=spare, channels=channels)
    is_absolute = clock is not None and bool(clock.dated or np.nanmin(clock.times, initial=np.inf) > UNIX_TIME)
    line = timeline(table.n_rows, clock and clock.times, _groups(table, roles), first_codes, is_absolute)
    if len(codes) == 1:
        _check_spare(table, roles, line, codes[0], request)
    breaks = np.zeros(0, np.int64)
    if clock:
        _check_order(line, clock, roles, candidates, request, first_codes)
        if codes:
            breaks = _breaks(line, clock, codes[0], any(says("end", column.heading) for column in table.columns))
    _warn_of_what_is_left_out(table, roles, line, request)
    values = channel_values(table, roles.channels, request) if roles.channels else None
    runs = [line.rows[start:end] for start, end in pairwise([*np.flatnonzero(line.begins).tolist(), line.rows.size])]
    missing = np.asarray(np.isnan(values).all(axis=1) if values is not None else np.max(codes, axis=0) < 0)
    n_missing = table.n_rows - line.rows.size + int(missing[line.rows].sum())
    # Several columns of states go end to end, as if the table stood several times below itself.
    offsets = range(0, max(len(codes), 1) * table.n_rows, table.n_rows)
    keys = [*(clock.columns if clock else ()), *roles.groups] if request.takes_recordings else []
    return Series(
        runs=runs if len(offsets) == 1 else [run + offset for offset in offsets for run in runs],
        channels=values,
        channel_names=[column.name for column in roles.channels],
        codes=np.concatenate(codes) if codes else None,
        states=states,
        times=clock and np.tile(clock.times, len(offsets)),
        time_name=clock and ", ".join(column.name for column in clock.columns),
        dated=bool(clock and clock.dated),
        keys={column.name: np.tile(np.asarray(column.values), len(offsets)) for column in keys},
        lengths=table.lengths if len(offsets) == 1 else [table.n_rows] * len(offsets),
        description=_description(table, roles, len(runs) * len(offsets), n_missing, breaks.size),
        breaks=np.concatenate([breaks + offset for offset in offsets]),
    )


def _groups(table: Table, roles: Roles) -> Ints | None:
    columns = list(roles.groups)
    if table.lengths is not None:
        columns.append(Column("", np.repeat(np.arange(len(table.lengths)), table.lengths)))
    codes = group_codes(columns) if columns else None
    if codes is not None and (codes < 0).mean() > 0.5:
        raise ValueError(f"Most rows have no {columns[0]}. Fill it in on every row, or pass {option('group', False)}.")
    return codes


def _check_spare(table: Table, roles: Roles, line: Timeline, codes: Ints, request: Request) -> None:
    """Refuse to pass over a column whose values, though not its heading, show that it may be the group or the time."""
    if request.group is None and not roles.groups and table.lengths is None:
        for column in roles.spare[:_MOST_SPARE]:
            if column.form in ("whole", "text") and mixes_trajectories(column, codes, line.rows):
                raise ValueError(
                    f"The rows seem to mix several trajectories, which {column} tells apart. Pass "
                    f"{option('group', column.heading or column.position)}, or {option('group', False)}."
                )
    if request.time is None and roles.clock is None:
        for column in [one for one in table.columns if one not in roles.states + roles.groups][:_MOST_SPARE]:
            if is_out_of_order(column, line):
                raise ValueError(
                    f"{column} could be a time, and the rows are not in its order. Pass "
                    f"{option('time', column.heading or column.position)} to sort by it, or {option('time', False)} "
                    "to keep the rows as they are."
                )
            if column.heading.startswith("Unnamed") and column.form == "whole" and _only_falls(column):
                checks.warn(
                    "The row numbers fall, but the rows were kept in their order. If the newest is first, pass "
                    f"{option('time', column.position)}."
                )


def _only_falls(column: Column) -> bool:
    steps = np.diff(start_of(column))
    return bool(steps.size and (steps < 0).all())


def _never_repeats(codes: Ints) -> bool:
    """Whether each row has another state than the last, as in a list of bouts. Shuffled rows would often repeat."""
    shares = np.unique(codes[:LOOK], return_counts=True)[1] / codes[:LOOK].size
    return bool(codes[:LOOK].size * (shares @ shares) > 7 and np.diff(codes[:LOOK]).all())


def _check_order(
    line: Timeline, clock: Clock, roles: Roles, candidates: list[Column], request: Request, codes: Ints | None
) -> None:
    """Refuse to mix what may be several trajectories, and say where the order rests on the rows alone."""
    steps, name = steps_of(line, clock.times), listed(clock.columns)
    ties = np.flatnonzero(steps == 0)
    is_grouped = bool(roles.groups) or request.group is False
    if line.is_sorted and candidates and roles.states:
        raise ValueError(
            f"The rows are not in time order. Does {listed(candidates)} tell trajectories apart? Pass "
            f"{option('group', candidates[0].heading or candidates[0].position)}, or {option('group', False)}."
        )
    is_unit = words_of(clock.columns[0].heading) in _UNITS
    is_doubtful = line.is_sorted and request.time is None and not clock.dated and not is_regular(steps)
    if is_doubtful and codes is not None and (is_unit or (not is_grouped and _never_repeats(codes))):
        raise ValueError(
            f"{name} could tell when each state began, or how long it lasted. Pass "
            f"{option('time', clock.columns[0].heading)} to sort by it, or {option('time', False)} to keep the rows as "
            "they are."
        )
    if line.restarts and (is_grouped or clock.dated or np.unique(clock.times).size == line.rows.size):
        checks.warn(
            f"{name} starts again {counted(line.restarts, 'time')}, each of which begins a new trajectory. If the rows "
            f"are only out of order, sort them."
        )
    if not ties.size:
        return
    place = clock.columns[0].origin.place(int(line.rows[ties[0] + 1]))
    sizes = np.diff(np.flatnonzero(np.r_[True, steps != 0, True]))
    is_panel = sizes.size > 2 and sizes.min() == sizes.max()
    is_mixed = ties.size > 0.2 * steps.size and (line.is_sorted or (candidates and (is_panel or not clock.dated)))
    if is_mixed and not is_grouped and (roles.states or line.is_sorted):
        raise ValueError(
            f"{place}: the time does not move on, and many rows share theirs. Pass {option('group')} to tell the "
            f"trajectories apart, or {option('group', False)} if there is only one."
        )
    checks.warn(
        f"{counted(ties.size, 'row')}, first at {place}, had the same {name} as another, and kept the order of the "
        f"rows. If they belong to different trajectories, pass {option('group')}."
    )


def _breaks(line: Timeline, clock: Clock, codes: Ints, are_bouts: bool) -> Ints:
    """The rows after a hole in the sampling, or after a state whose time is not known."""
    is_sampled = clock.has_units and not are_bouts
    holes = holes_in(steps_of(line, clock.times)) if is_sampled else np.zeros(line.rows.size - 1, bool)
    if holes.any():
        place = clock.columns[0].origin.place(int(line.rows[holes.argmax() + 1]))
        checks.warn(
            f"The sampling is regular but for {counted(int(holes.sum()), 'hole')}, first before {place}, across which "
            f"no transition was counted. To count each row as one step, pass {option('time', False)}."
        )
    untimed = np.isnan(clock.times) & (codes >= 0)
    if untimed.any():
        between, apart = np.abs(np.diff(np.cumsum(untimed)[line.rows])), np.abs(np.diff(line.rows))
        holes |= (between > 0) & (between == apart - 1) & ~line.begins[1:]
    return line.rows[1:][holes]


def _warn_of_what_is_left_out(table: Table, roles: Roles, line: Timeline, request: Request) -> None:
    if lost := table.n_rows - line.rows.size:
        checks.warn(f"{counted(lost, 'row')} without a time or a group had no place in the order, and did not count.")
    measured = [column for column in roles.spare if column.form == "real" and not says("end", column.heading)]
    if measured and request.takes_recordings and request.kind == "auto" and not request.named("state", "columns"):
        checks.warn(
            f"{roles.states[0]} was read as states. To use {listed(measured, 3)}, pass {option('kind', 'recording')}."
        )
    is_open = {
        "state": (not roles.channels or any(says("state", one.heading) for one in roles.spare))
        and not request.named("state", "columns"),
        "time": not roles.channels and roles.clock is None and request.time is None,
        "group": request.group is None and not roles.groups and table.lengths is None,
    }
    spare = [column for column in roles.spare if is_open["time"] or column.form != "real"]
    spare = [column for column in spare if not says("end", column.heading) and len(set(map(str, column.sample))) > 1]
    if spare and any(is_open.values()):
        ways = " or ".join(option(role) for role, is_so in is_open.items() if is_so)
        checks.warn(f"The columns {listed(spare)} were ignored. If one matters, name it with {ways}.")


def _description(table: Table, roles: Roles, n_runs: int, n_missing: int, n_holes: int) -> str:
    parts = [counted(n_runs, "run") if roles.channels else counted(n_runs, "trajectory", "trajectories")]
    parts.append(counted(table.n_rows, "row" if len(table.columns) > 1 else "frame"))
    if roles.channels:
        named = f" ({listed(roles.channels, 4)})" if roles.channels[0].heading else ""
        parts.append(counted(len(roles.channels), "channel") + named)
    elif len(table.columns) > 1 or roles.states[0].heading:
        parts.append(f"state {listed(roles.states, 4)}")
    parts += [f"ordered by {listed(roles.clock.columns)}"] if roles.clock else []
    parts += [f"{counted(n_missing, 'row' if len(table.columns) > 1 else 'frame')} missing"] if n_missing else []
    parts += [counted(n_holes, "hole")] if n_holes else []
    parts += [f"grouped by {listed(roles.groups)}"] if roles.groups else []
    return ", ".join(parts)
