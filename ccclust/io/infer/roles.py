"""The roles of a long table's columns: its states or channels, its time and its groups."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..advice import Unclear, each
from ..options import STATE_KINDS, option
from ..parse.table import LOOK, Column, Table
from ..schema import Clock
from .channels import default_channels, is_measured, without_counters
from .clock import calendar_part, clock_of, unheaded_parts
from .groups import headed_groups, hidden_groups, numbered_runs
from .headings import best, is_row_number, says, words_of
from .inquiry import Inquiry
from .state_columns import given_states, headed_states, leave_states_open, left_states, marked_states
from .time_columns import headed_times, record_time, time_columns

_SAME_TIME = 0.99999  # the correlation of a time with itself in other units, after rounding
_FEWEST_VALUES = 20  # for such a correlation to mean something


class Roles(NamedTuple):
    """Either states or channels. Several columns of states are a trajectory each."""

    states: list[Column]
    channels: list[Column]
    clock: Clock | None
    groups: list[Column]
    spare: Sequence[Column] = ()

    def taking(self, columns: Sequence[Column], **roles: Any) -> "Roles":
        taken = set(columns)
        return self._replace(spare=[column for column in self.spare if column not in taken], **roles)

    @property
    def has_several(self) -> bool:
        """Whether a column can be spared for a time or a group."""
        return len(self.spare) + len(self.states) + len(self.channels) > 1


def roles_of(table: Table, inquiry: Inquiry) -> Roles:
    roles = _given(table, inquiry)
    candidates = list(roles.spare)
    if not roles.states + roles.channels and inquiry.kind != "recording":
        marked, states = marked_states(candidates, inquiry)
        states = states or headed_states(candidates, table, inquiry)
        roles = roles.taking(marked + states, states=states)
    is_recording = _is_recording(roles, inquiry)
    roles = _with_time(roles, table, is_recording, inquiry)
    is_ungrouped = inquiry.group is None and not roles.groups and table.lengths is None
    if is_ungrouped and roles.has_several:
        groups = headed_groups(roles.spare, roles.clock, is_recording, inquiry)
        roles = roles.taking(groups, groups=groups)
    roles = _with_contents(roles.taking(_other_times(roles, inquiry)), table, inquiry)
    if is_ungrouped and not roles.groups:
        roles = _with_hidden_groups(roles, inquiry)
    return _with_plain_channels(roles, candidates, inquiry)


def _given(table: Table, inquiry: Inquiry) -> Roles:
    inquiry.allow("a table of states or measurements", "columns", "state", "time", "group", "backwards")
    states, channels, groups = (inquiry.columns_of(table, role) for role in ("state", "columns", "group"))
    if states and (channels or inquiry.kind == "recording"):
        raise ValueError(f"{option('state')} names states and {option('columns')} names measurements. Pass one.")
    if inquiry.kind in STATE_KINDS:
        states = states or channels
        channels = []
    filled = [column for column in table.columns if column.form != "empty"]
    roles = Roles(given_states(states, inquiry), channels, None, groups or list(table.groups), filled)
    return roles.taking(states + channels + roles.groups + inquiry.columns_of(table, "time"))


def _is_recording(roles: Roles, inquiry: Inquiry) -> bool:
    """Whether the table seems to be one of measurements, before its time and its groups are known."""
    if roles.states or inquiry.kind in STATE_KINDS:
        return not roles.states and sum(column.form == "real" for column in roles.spare) > 1
    rest = [one for one in roles.spare if not says("time", one.heading) and not says("group", one.heading)]
    forms = [column.form for column in rest if column.form != "date"]
    is_said = bool(roles.channels) or inquiry.kind == "recording"
    return is_said or not forms or forms.count("whole") > 1 or any(map(is_measured, rest))


def _with_time(roles: Roles, table: Table, is_recording: bool, inquiry: Inquiry) -> Roles:
    times = inquiry.columns_of(table, "time")
    if inquiry.time is None and roles.has_several:
        taken = roles.states + roles.channels
        columns = [*roles.spare, *taken[: len(roles.spare) < 2]]  # a first column is a time only beside another
        times = [column for column in time_columns(columns, is_recording) if column not in taken]
        record_time(times, inquiry)
    row_numbers = list(filter(is_row_number, roles.spare)) if len(table.columns) > 1 else []
    return roles.taking(times + row_numbers, clock=clock_of(times, inquiry) if times else None)


def _other_times(roles: Roles, inquiry: Inquiry) -> list[Column]:
    """Other spellings of the time, and the ends of intervals. Beside a "max", a "min" is no minute."""
    has_highs = any("max" in words_of(column.heading) for column in roles.spare)
    columns = [column for column in roles.spare if not (has_highs and "min" in words_of(column.heading))]
    parts = list(unheaded_parts(columns[:-1]).values()) if roles.clock else []
    return parts + [column for column in columns if _is_about_time(column, roles.clock, inquiry)]


def _is_about_time(column: Column, clock: Clock | None, inquiry: Inquiry) -> bool:
    if column.form == "date" or (clock and column.form != "text" and _runs_with(column.start, clock.times[:LOOK])):
        return True
    if not column.heading or (clock is None and inquiry.time is None and not calendar_part(column)):
        return False
    return bool(calendar_part(column) and column.form != "real") or headed_times([column], True) == [column]


def _runs_with(values: np.ndarray, times: np.ndarray) -> bool:
    """Whether these are the times in other units, as a decimal year or a count of the samples is."""
    if not _FEWEST_VALUES <= values.size == times.size or not np.ptp(values) or not np.ptp(times) > 0:
        return False
    correlation = np.corrcoef(values / np.abs(values).max(), times)[0, 1]
    return bool(correlation > _SAME_TIME and 2 * np.unique(values).size > values.size)


def _with_contents(roles: Roles, table: Table, inquiry: Inquiry) -> Roles:
    """The states or the channels, where no option or heading has named them."""
    if roles.states or roles.channels:
        return roles
    if not roles.spare:
        for empty in best("state", [column for column in table.columns if column.form == "empty"]):
            raise ValueError(f"Every cell of {empty} is missing.")
        ways = each("state", (column for column in table.columns if column.is_discrete))
        raise Unclear(f"No column is left for the measurements or the {option('state')}.", *ways)
    if inquiry.kind not in STATE_KINDS and (channels := default_channels(list(roles.spare), inquiry)):
        return roles.taking(channels, channels=channels)
    states = left_states(list(roles.spare), table, roles.groups, roles.clock is not None, inquiry)
    return roles.taking(states, states=states)


def _with_hidden_groups(roles: Roles, inquiry: Inquiry) -> Roles:
    channels = roles.channels if len(roles.channels) > 1 and not inquiry.named("columns") else []
    if roles.clock:
        states = roles.states[0].as_groups if roles.states else None
        groups = hidden_groups([*roles.spare, *channels], roles.clock.times, states, inquiry)
    else:
        groups = numbered_runs(channels, inquiry)
    return roles.taking(groups, groups=groups, channels=[column for column in roles.channels if column not in groups])


def _with_plain_channels(roles: Roles, candidates: list[Column], inquiry: Inquiry) -> Roles:
    if not roles.channels or inquiry.named("columns"):
        return roles
    if inquiry.kind == "auto":
        leave_states_open([*roles.channels, *roles.spare], candidates, roles.clock is not None, inquiry)
    has_time = roles.clock is not None or inquiry.time is False
    return roles._replace(channels=without_counters(roles.channels, has_time, inquiry))
