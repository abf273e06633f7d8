"""The roles of a long table's columns: its states or channels, its time and its groups."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...core import checks
from ...core.states import listed
from ..request import STATE_KINDS, Request, ambiguous, option
from ..tables.table import Column, Table
from .channels import are_measurements, default_channels
from .clock import Clock, calendar_part, clock_of
from .first_rows import LOOK, start_of
from .groups import group_codes, headed_groups, is_decided_by
from .headings import WORDS, best, is_row_number, says, words_of
from .states import MEASUREMENTS
from .time_columns import time_columns

_CLEAR_STATES = set(WORDS["state"][: WORDS["state"].index("activity")])
_FIRM_STATES = set(WORDS["state"][: WORDS["state"].index("event")])


class Roles(NamedTuple):
    """Either states or channels. Several columns of states are a trajectory each."""

    states: list[Column]
    channels: list[Column]
    clock: Clock | None
    groups: list[Column]
    spare: list[Column]


def roles_of(table: Table, request: Request) -> Roles:
    request.allow("a table of states or measurements", "columns", "state", "time", "group")
    states, channels, times, groups = (
        [table.column(name, role) for name in request.named(role)] for role in ("state", "columns", "time", "group")
    )
    groups = groups or list(table.groups)
    if states and (channels or request.kind == "recording"):
        raise ValueError(f"{option('state')} names states and {option('columns')} names measurements. Pass one.")
    if request.kind in STATE_KINDS and not states:
        states, channels = channels, []
    free = [one for one in table.columns if one not in states + channels + times + groups and one.form != "empty"]
    wants_states = request.kind in STATE_KINDS or not request.takes_recordings
    if not states and not channels and request.kind != "recording":
        states = _headed_states(free, wants_states)
        if wants_states and not states:  # which is refused, so that no other column stands in for it
            states = best("state", [column for column in table.columns if column.form in ("empty", "real")])[:1]
    is_measured = not states and (not wants_states or sum(column.form == "real" for column in free) > 1)
    free = [column for column in free if column not in states]
    if request.time is None and len(free) + len(states + channels) > 1:
        taken = states + channels
        times = time_columns(free + taken[:1] * (len(free) < 2), is_measured)
        times = [column for column in times if column not in taken]
    clock = clock_of(times, request) if times else None
    free = [column for column in free if column not in times and not (len(table.columns) > 1 and is_row_number(column))]
    if request.group is None and not groups and table.lengths is None and len(free) + len(states + channels) > 1:
        groups = headed_groups(free, clock and clock.times, is_measured)
    lows = _lows(free)
    free = [one for one in free if one not in groups and (one in lows or not _is_about_time(one, clock, request))]
    if not states and not channels:
        if not free:
            raise ValueError(f"No column is left for the states or measurements. Pass {option('state')}.")
        if not wants_states:
            channels = default_channels(free, request)
        if not channels:
            states = _unheaded_states(free, table, groups, request)
    if len(states) > 1 and not request.named("state", "columns"):
        states = _checked_several(states, clock, request)
    return Roles(states, channels, clock, groups, [column for column in free if column not in states + channels])


def _lows(columns: list[Column]) -> list[Column]:
    """Beside a "max", a "min" is no minute."""
    has_highs = any("max" in words_of(column.heading) for column in columns)
    return [column for column in columns if has_highs and "min" in words_of(column.heading)]


def _is_about_time(column: Column, clock: Clock | None, request: Request) -> bool:
    """Whether this is another spelling of the time, or the end of an interval."""
    if column.form == "date":
        return True
    if clock and column.form != "text" and _runs_with(column, clock.times):
        return True
    if not column.heading or (clock is None and request.time is None and not calendar_part(column)):
        return False
    return bool(calendar_part(column) and column.form != "real") or time_columns([column], True) == [column]


def _runs_with(column: Column, times: np.ndarray) -> bool:
    """Whether the column is the time in other units, as a decimal year or a count of the samples is."""
    values = start_of(column)
    if values.size < 20 or values.size != min(times.size, LOOK) or not np.ptp(values) or not np.ptp(times[:LOOK]) > 0:
        return False
    return bool(np.unique(values).size > values.size / 2 and np.corrcoef(values, times[:LOOK])[0, 1] > 0.99999)


def _headed_states(free: list[Column], wants_states: bool) -> list[Column]:
    discrete = [column for column in free if column.form in ("whole", "text") and not is_row_number(column)]
    discrete = [one for one in discrete if not says("no time", one.heading) and not says("time", one.heading)]
    # A log's event type may be the same all through.
    discrete = [one for one in discrete if _CLEAR_STATES & set(words_of(one.heading)) or len(one.levels[1]) > 1]
    found = best("state", discrete) or best("state", free[:1] * (len(free) == 1 and free[0].form != "real"))
    # Activity or a river's stage may well be measured in whole numbers.
    is_loose = (
        found and not wants_states and found[0].form == "whole" and not _CLEAR_STATES & set(words_of(found[0].heading))
    )
    if is_loose and are_measurements(start_of(found[0])):
        return []
    measured = [
        one for one in free if one.form == "real" and not any(says(role, one.heading) for role in ("time", "end"))
    ]
    if found and not wants_states and measured:
        # A status, or any label beside several channels, is a note on the measurements.
        is_note = len(measured) > 1 or not _FIRM_STATES & set(words_of(found[0].heading))
        return [] if is_note or len(found[0].levels[1]) <= 2 else found
    return found


def _unheaded_states(free: list[Column], table: Table, groups: list[Column], request: Request) -> list[Column]:
    found = [column for column in free if column.form in ("whole", "text")]
    if not found:
        raise ValueError(f"The values in {listed(free, 3)} are fractions, not states. {MEASUREMENTS}")
    if len(found) > 1 and (groups or table.lengths):
        keys = group_codes(groups) if groups else np.repeat(np.arange(len(table.lengths or ())), table.lengths or ())
        found = [column for column in found if not is_decided_by(column.levels[0], keys)] or found
    if len(found) > 1 and any(column.heading for column in found):
        found = [column for column in found if len(column.levels[1]) > 2] or found
    if request.kind == "auto" and not request.takes_recordings and 2 * len(found) < len(free):
        raise ValueError(
            f"Most columns hold measurements. {MEASUREMENTS} If one holds states, pass {option('state')}. For a "
            f"sequence in each row, pass {option('kind', 'sequences')}."
        )
    return found


def share_names(columns: list[Column]) -> bool:
    """Whether most of each column's names are found in another too."""
    names = [{str(cell).removesuffix(".0") for cell in column.sample} for column in columns]
    seen = Counter(name for own in names for name in own)
    return all(2 * sum(seen[name] > 1 for name in own) >= len(own) for own in names)


def _checked_several(columns: list[Column], clock: Clock | None, request: Request) -> list[Column]:
    first, second = (column.levels[0] for column in columns[:2])
    if len(columns) == 2 and not share_names(columns) and is_decided_by(first, second) and is_decided_by(second, first):
        return [max(columns, key=lambda column: column.form == "text")]  # a name and its code
    numbers_runs = first.size >= 20 and first[-1] > 0 and (np.diff(first) >= 0).all()
    if numbers_runs or not share_names(columns):
        others = f" For a sequence in each row, pass {option('kind', 'sequences')}." * (len(columns) > 2)
        if not request.takes_recordings:
            others += f" For edges, pass {option('source')}, {option('target')} and {option('weight')}."
            others += f" {MEASUREMENTS}" * all(column.form == "whole" for column in columns)
        raise ValueError(
            f"Which of {listed(columns)} holds the states? Pass {option('state')}, and {option('group')} if one of "
            f"them tells the trajectories apart.{others}"
        )
    are_waves = all(says("time", column.heading.rstrip("0123456789")) for column in columns)
    if (clock is None or are_waves) and request.kind == "auto":
        raise ambiguous(
            "The states could form a sequence along each row, or down each column", "sequences", "trajectory"
        )
    checks.warn(
        f"Each of the columns {listed(columns)} was read as one trajectory. If each row is one, pass "
        f"{option('kind', 'sequences')}."
    )
    return columns
