"""The roles of a long table's columns: its time, its groups, and its states or channels."""

from typing import NamedTuple

from ...core.states import listed
from ..options import STATE_KINDS, option
from ..parse.table import Column, Table, without
from .channels import refuse_counters
from .clock import Clock, clock_of
from .contents import contents_of
from .groups import (
    agreeing,
    group_codes,
    headed_groups,
    is_decided_by,
    refuse_further_groups,
    refuse_hidden_groups,
    run_numbers,
)
from .headings import best, is_row_number, says
from .inquiry import Inquiry
from .time_columns import is_other_time, refuse_hidden_time, row_numbers_with_holes, time_columns


class Roles(NamedTuple):
    """Either states or channels. Several columns of states are a trajectory each."""

    states: list[Column]
    channels: list[Column]
    clock: Clock | None
    groups: list[Column]


def roles_of(table: Table, inquiry: Inquiry) -> Roles:
    states, channels, groups, times = _named(table, inquiry)
    is_named = bool(states or channels)
    by = inquiry.columns_of(table, "by")
    free = without([column for column in table.columns if column.form != "empty"], states, channels, groups, times, by)
    if len(table.columns) == len(free) == 1:  # a lone column is the data, whatever its heading
        return Roles(*contents_of(free, None, inquiry), None, groups)
    if inquiry.time is None and free:
        times = time_columns(free, is_named) or row_numbers_with_holes(table, free)
    clock = clock_of(times, inquiry) if times else None
    free = without(free, times)
    is_ungrouped = inquiry.group is None and not groups and table.lengths is None
    if not groups:
        headed = headed_groups(free, clock)
        groups = agreeing(headed) if is_ungrouped else []
        free = without(free, headed)
    if clock or inquiry.time is False:  # other spellings of the time, and the ends of intervals
        free = [column for column in free if not is_other_time(column)]
    row_numbers = list(filter(is_row_number, free))
    free = without(free, row_numbers)
    if not is_named:
        data = [column for column in free if not column.is_label or says("state", column.heading)]
        states, channels = contents_of(_varying(data, table, groups + by, inquiry), clock, inquiry)
        unused = [one for one in without(free, states, channels) if not says("end", one.heading) and one.n_levels > 1]
        if unused:
            inquiry.note(f"The columns {listed(unused)} were left out.")
    others = without(free, states, channels if len(channels) == 1 else [])
    others = [one for one in others if not (by and is_decided_by(one.levels[0], by[0].levels[0]))]
    if clock is None and inquiry.time is None and not inquiry.backwards:
        refuse_hidden_time(row_numbers + others, table, bool(states))
    if is_ungrouped and not groups:
        refuse_hidden_groups(others, states, clock)
    elif is_ungrouped:
        refuse_further_groups(without(others, channels), groups, clock)
    if not is_named:
        refuse_counters(channels)
    return Roles(states, channels, clock, by + without(groups, by))


def _named(table: Table, inquiry: Inquiry) -> tuple[list[Column], ...]:
    """The states, the channels, the groups and the times that the options name."""
    inquiry.allow("a table of states or measurements", "columns", "state", "time", "group", "backwards")
    states, channels, groups = (inquiry.columns_of(table, role) for role in ("state", "columns", "group"))
    if states and (channels or inquiry.kind == "recording"):
        raise ValueError(f"{option('state')} names states and {option('columns')} names measurements. Pass one.")
    if inquiry.kind in STATE_KINDS:
        states, channels = states or channels, []
    return states, channels, groups or list(table.groups), inquiry.columns_of(table, "time")


def _varying(free: list[Column], table: Table, groups: list[Column], inquiry: Inquiry) -> list[Column]:
    """What is the same all through each run, as an age or a sex is, holds no cycle."""
    if not free:
        empty = best("state", [column for column in table.columns if column.form == "empty"])
        seen = f"Beside {listed(table.columns)}, no column is left for measurements or the {option('state')}."
        raise ValueError(f"Every cell of {empty[0]} is missing." if empty else seen)
    groups = groups + run_numbers(table)
    if not groups or len(free) == 1:
        return free
    codes = group_codes(groups, inquiry)
    return [one for one in free if one.form == "real" or not is_decided_by(one.levels[0], codes)] or free
