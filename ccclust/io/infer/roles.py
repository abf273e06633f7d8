"""The roles of a long table's columns: its time, its groups, and its states or channels."""

from typing import NamedTuple

from ...core.states import listed
from ..options import STATE_KINDS, option
from ..parse.table import Column, Table, without
from .clock import ONE_WAY, Clock, clock_of, one_way
from .contents import contents_of, refuse_shared_names
from .groups import group_codes, headed_groups, is_decided_by, parts_runs, possible_groups, refuse_groups, run_numbers
from .headings import best, is_row_number, says
from .inquiry import Inquiry
from .time_columns import other_times, refuse_hidden_time, row_numbers_with_holes, time_columns


class Roles(NamedTuple):
    """Either states or channels. Several columns of states are a trajectory each."""

    states: list[Column]
    channels: list[Column]
    clock: Clock | None
    groups: list[Column]


def roles_of(table: Table, inquiry: Inquiry) -> Roles:
    states, channels, groups, times = _named(table, inquiry)
    is_named = bool(states or channels)
    free = without([column for column in table.columns if column.form != "empty"], states, channels, groups, times)
    if len(table.columns) == len(free) == 1:  # a lone column is the data, whatever its heading
        return Roles(*contents_of(free, None, [], inquiry), None, groups)
    if inquiry.is_open and free[1:]:
        refuse_shared_names(free)
    if inquiry.time is None and free:
        times = time_columns(free, is_named) or row_numbers_with_holes(table, free)
    clock = clock_of(times, inquiry) if times else None
    clocks = other_times(without(free, times)) if clock or inquiry.time is False else []
    may_group = inquiry.group is None and not groups and table.lengths is None
    headed = [] if groups else headed_groups(without(free, times), clock, may_group)
    groups = headed if may_group else groups
    free = without(free, times, headed, clocks)
    if inquiry.time is None and clock is None and not inquiry.backwards and len(free) + is_named > 1:
        refuse_hidden_time(free, table, bool(states or best("state", free)))
    free = [column for column in free if not is_row_number(column)]
    maybe_groups = possible_groups(free, clock) if may_group and not groups and len(free) + is_named > 1 else []
    refuse_groups([column for column in maybe_groups if parts_runs(column, clock)])
    if not is_named:
        if not free:
            raise _nothing_left(table)
        states, channels = contents_of(
            _varying(free, groups + run_numbers(table), inquiry), clock, maybe_groups, inquiry
        )
        unsteady = [column for column in without(clocks, groups) if column.holds_numbers and one_way(column) < ONE_WAY]
        unused = [one for one in without(free, states, channels) if not says("end", one.heading) and one.n_levels > 1]
        if unused + unsteady:
            inquiry.note(f"The columns {listed(unused + unsteady)} were left out.")
    # Events of several runs may follow each other in any order. Among measurements, only a name can part such runs.
    others = [one for one in without(maybe_groups, states, channels) if states or one.form == "text"]
    refuse_groups([one for one in others if not (states and is_decided_by(one.levels[0], states[0].levels[0]))])
    return Roles(states, channels, clock, groups)


def _named(table: Table, inquiry: Inquiry) -> tuple[list[Column], ...]:
    """The states, the channels, the groups and the times that the options name."""
    inquiry.allow("a table of states or measurements", "columns", "state", "time", "group", "backwards")
    states, channels, groups = (inquiry.columns_of(table, role) for role in ("state", "columns", "group"))
    if states and (channels or inquiry.kind == "recording"):
        raise ValueError(f"{option('state')} names states and {option('columns')} names measurements. Pass one.")
    if inquiry.kind in STATE_KINDS:
        states, channels = states or channels, []
    return states, channels, groups or list(table.groups), inquiry.columns_of(table, "time")


def _nothing_left(table: Table) -> ValueError:
    if empty := best("state", [column for column in table.columns if column.form == "empty"]):
        return ValueError(f"Every cell of {empty[0]} is missing.")
    return ValueError(f"Beside {listed(table.columns)}, no column is left for measurements or the {option('state')}.")


def _varying(columns: list[Column], groups: list[Column], inquiry: Inquiry) -> list[Column]:
    """What is the same all through each run, as an age or a sex is, holds no cycle."""
    if not groups or len(columns) == 1:
        return columns
    codes = group_codes(groups, inquiry)
    return [one for one in columns if one.form == "real" or not is_decided_by(one.levels[0], codes)] or columns
