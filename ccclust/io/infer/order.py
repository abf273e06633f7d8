"""A table with a row for each moment: the order of its rows, and what casts doubt on that."""

from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core.states import counted, listed
from ..advice import Unclear, each, kinds, way
from ..options import option
from ..parse.table import LOOK, PREVIEW, Column, Table
from ..schema import Clock, SeriesSchema, Timeline
from .channels import check_channels, is_measured
from .dates import AS_THEY_STAND
from .groups import group_codes, mixes_trajectories, possible_groups, run_numbers
from .headings import best, has_role, says, words_of
from .inquiry import Inquiry
from .roles import Roles, roles_of
from .states import naming_of
from .time_columns import UNIX_TIME, is_out_of_order
from .timeline import MANY_TIES, holes_in, is_regular, steps_of, timeline

MOSTLY_DISTINCT = 0.7  # the share of different cells among whole sequences. Among states it is far lower.
_LONG_NAME = 10  # letters
_UNITS = [(word,) for word in ("sec", "seconds", "minutes", "hours", "days", "years")]
_SURE_REPEATS = 7  # so many rows would repeat the last one's state, if they were shuffled
_ONE = way("if there is only one", group=False)


def long_schema(table: Table, inquiry: Inquiry) -> SeriesSchema:
    roles = roles_of(table, inquiry)
    if roles.states and inquiry.kind == "auto":
        column = roles.states[0]
        is_lone = column.form == "text" and column.n_levels > MOSTLY_DISTINCT * table.n_rows
        if is_lone and np.mean([len(str(cell)) for cell in column.sample]) > _LONG_NAME:
            cause = f"A cell such as {str(column.sample[0])[:40]!r} may hold a whole sequence."
            raise Unclear(cause, *kinds("sequences", "letters", "trajectory"))
    schema = series_schema(table, roles, inquiry)
    _doubt_spare(table, roles, inquiry)
    is_guess = roles.states and not inquiry.named() and not any(map(has_role, table.headings))
    return replace(schema, assumed="trajectory" if is_guess else None)


def series_schema(table: Table, roles: Roles, inquiry: Inquiry, may_restart: bool = True) -> SeriesSchema:
    naming = naming_of(roles.states, inquiry) if roles.states else None
    codes = naming and naming.codes(roles.states[0])
    check_channels(roles.channels, inquiry)
    clock = roles.clock
    line = _timeline(table, roles, codes, inquiry, may_restart)
    if codes is not None and len(roles.states) == 1:
        _check_spare(table, roles, line, codes, inquiry)
    if clock and may_restart:
        _check_order(line, clock, roles, codes, inquiry)
    times = list(clock.columns.values()) if clock else []
    return SeriesSchema(
        layout="long",
        kind="trajectory" if naming else "recording",
        roles={"state": roles.states, "columns": roles.channels, "time": times, "group": roles.groups},
        table=table,
        naming=naming,
        gaps=inquiry.gaps,
        clock=clock,
        timeline=line,
        breaks=_breaks(table, line, clock, codes, inquiry),
    )


def _timeline(table: Table, roles: Roles, codes: Ints | None, inquiry: Inquiry, may_restart: bool) -> Timeline:
    columns = roles.groups + run_numbers(table)
    groups = group_codes(columns) if columns else None
    if groups is not None and 2 * np.count_nonzero(groups < 0) > groups.size:
        raise Unclear(f"Most rows have no {columns[0]}, which must stand on every row.", _ONE)
    clock = roles.clock
    times = clock.times if clock else -np.arange(float(table.n_rows)) if inquiry.backwards else None
    is_absolute = clock is not None and bool(clock.dated or np.nanmin(clock.times, initial=np.inf) > UNIX_TIME)
    line = timeline(table.n_rows, times, groups, codes, is_absolute, may_restart)
    if lost := table.n_rows - line.rows.size:
        inquiry.doubt("time", f"{counted(lost, 'row')} without a time or a group had no place, and did not count.")
    return line


def _check_spare(table: Table, roles: Roles, line: Timeline, codes: Ints, inquiry: Inquiry) -> None:
    """Refuse to pass over a column whose values, though not its heading, show that it may be the group or the time."""
    if inquiry.group is None and not roles.groups and table.lengths is None:
        for column in roles.spare[:PREVIEW]:
            if column.is_discrete and mixes_trajectories(column, codes, line.rows):
                raise Unclear(f"The rows seem to mix runs, which {column} tells apart.", way(group=column), _ONE)
    if inquiry.time is None and roles.clock is None and not inquiry.backwards:
        for column in [one for one in table.columns if one not in roles.states + roles.groups][:PREVIEW]:
            _check_for_time(column, line, inquiry)


def _check_for_time(column: Column, line: Timeline, inquiry: Inquiry) -> None:
    if is_out_of_order(column, line):
        cause = f"{column} could be a time, and the rows are not in its order."
        raise Unclear(cause, way("to sort by it", time=column), AS_THEY_STAND)
    if column.heading.startswith("Unnamed") and column.form == "whole" and column.steps.size and column.steps.max() < 0:
        reason = "The row numbers fall, but the rows were kept in their order."
        inquiry.doubt("time", reason, way("if the newest is first", time=column.position))


def _check_order(line: Timeline, clock: Clock, roles: Roles, codes: Ints | None, inquiry: Inquiry) -> None:
    """Refuse to mix what may be several trajectories, and say where the order rests on the rows alone."""
    is_grouped = bool(roles.groups) or inquiry.group is False
    groups = [] if is_grouped else possible_groups(roles.spare, clock.times, codes)
    if line.is_sorted and codes is not None:
        if groups:
            cause = f"The rows are not in time order. Does {listed(groups)} tell trajectories apart?"
            raise Unclear(cause, *each("group", groups[:3]), _ONE)
        if inquiry.time is None and not clock.dated:
            _refuse_durations(line, clock, codes, is_grouped)
    _doubt_restarts(line, clock, is_grouped, inquiry)
    may_share = is_grouped or (codes is None and not (line.is_sorted and groups))  # as replicates do
    _check_ties(line, clock, None if may_share else groups, inquiry)


def _doubt_restarts(line: Timeline, clock: Clock, is_grouped: bool, inquiry: Inquiry) -> None:
    """Times that come again speak for themselves."""
    if line.restarts and (is_grouped or clock.dated or np.unique(clock.times).size == line.rows.size):
        reason = f"{clock.first} starts again {counted(line.restarts, 'time')}, and each begins a new trajectory."
        inquiry.doubt("time", f"{reason} If the rows are only out of order, sort them.")


def _refuse_durations(line: Timeline, clock: Clock, codes: Ints, is_grouped: bool) -> None:
    """Under a bare unit, or where each row has another state than the last, as in a list of bouts."""
    shares = np.unique(codes[:LOOK], return_counts=True)[1] / codes[:LOOK].size
    are_bouts = not is_grouped and codes[:LOOK].size * (shares @ shares) > _SURE_REPEATS and np.diff(codes[:LOOK]).all()
    if (are_bouts or words_of(clock.first.heading) in _UNITS) and not is_regular(steps_of(line, clock.times)):
        cause = f"{clock.first} could tell when each state began, or how long it lasted."
        raise Unclear(cause, way("to sort by it", time=clock.first), AS_THEY_STAND)


def _check_ties(line: Timeline, clock: Clock, groups: list[Column] | None, inquiry: Inquiry) -> None:
    """`groups` are the columns that could part rows of one time, or None where such rows may keep their order."""
    is_tie = steps_of(line, clock.times) == 0
    if not is_tie.any():
        return
    place = clock.first.origin.place(int(line.rows[is_tie.argmax() + 1]))
    sizes = np.diff(np.flatnonzero(np.r_[True, ~is_tie, True]))
    is_panel = sizes.size > 2 and sizes.min() == sizes.max()
    is_mixed = line.is_sorted or (groups and (is_panel or not clock.dated))
    if groups is not None and is_mixed and is_tie.mean() > MANY_TIES:
        raise Unclear(f"{place}: the time does not move on, and many rows share theirs.", *each("group", groups), _ONE)
    reason = f"{counted(int(is_tie.sum()), 'row')}, first at {place}, had the time of another, and kept their order."
    inquiry.doubt("group", f"{reason} If a column tells such rows apart, name it with {option('group')}.")


def _breaks(table: Table, line: Timeline, clock: Clock | None, codes: Ints | None, inquiry: Inquiry) -> Ints:
    """Among states, the rows after a hole in the sampling, or after one without a time. Bouts have no holes."""
    if clock is None or codes is None:
        return np.zeros(0, np.int64)
    is_sampled = clock.has_units and not any(says("end", heading) for heading in table.headings)
    holes = holes_in(steps_of(line, clock.times)) if is_sampled else np.zeros(line.rows.size - 1, bool)
    if holes.any():
        place = clock.first.origin.place(int(line.rows[holes.argmax() + 1]))
        reason = f"The sampling is regular but for {counted(int(holes.sum()), 'hole')}, first before {place}"
        inquiry.doubt("time", f"{reason}, across which no transition was counted.", AS_THEY_STAND)
    if (untimed := np.isnan(clock.times) & (codes >= 0)).any():
        between = np.abs(np.diff(np.cumsum(untimed)[line.rows]))
        holes |= (between > 0) & (between == np.abs(np.diff(line.rows)) - 1) & ~line.begins[1:]
    return line.rows[1:][holes]


def _doubt_spare(table: Table, roles: Roles, inquiry: Inquiry) -> None:
    """Name the columns that were passed over, where they could have had a role that is still open."""
    spare = [one for one in roles.spare if not says("end", one.heading) and len(set(map(str, one.sample))) > 1]
    is_named = bool(inquiry.named("state", "columns"))
    is_guess = roles.states and inquiry.kind == "auto" and not is_named
    measured = [column.key for column in spare if is_guess and is_measured(column)]
    if measured:
        inquiry.doubt("kind", f"{roles.states[0]} was read as states.", way("for measurements", columns=measured))
    _doubt_ignored(spare, table, roles, inquiry)


def _doubt_ignored(spare: list[Column], table: Table, roles: Roles, inquiry: Inquiry) -> None:
    is_open = {
        "state": not inquiry.named("state", "columns") and bool(roles.states or best("state", spare)),
        "time": not roles.channels and roles.clock is None and inquiry.time is None,
        "group": inquiry.group is None and not roles.groups and table.lengths is None,
    }
    spare = [column for column in spare if is_open["time"] or column.form != "real"]
    if spare and (options := " or ".join(option(role) for role in is_open if is_open[role])):
        inquiry.doubt("state", f"The columns {listed(spare)} were ignored. If one matters, name it with {options}.")
