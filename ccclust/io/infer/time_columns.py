"""Which columns tell the time."""

import re

import numpy as np

from ccclust_kernels.arrays import Floats

from ..advice import way
from ..parse.table import LOOK, Column
from ..schema import Timeline
from .clock import CALENDAR, ONE_WAY, calendar_part, one_way, unheaded_parts
from .dates import is_clock
from .headings import FILLERS, FIRM_TIMES, RANKS, ranked, says, words_of
from .inquiry import Inquiry
from .timeline import is_regular

UNIX_TIME = 1e9  # 2001, in seconds since 1970
_STAMPS = [*((5e8 * unit, 2.5e9 * unit) for unit in (1, 1e3, 1e6, 1e9)), (19000101, 21001231)]
_LOOSE = {"index", "cycle", "sample", "trial", "sequence", "seq", "min", "period", "round", "tag"}
_NUMBERED = {"wave", "visit", "timepoint", "occasion", "round", "period", "day", "week", "month", "year"}
_UNITS = {"s", "ms", "us", "ns", "ps", "sec", "min", "h", "stamp"}
_ENOUGH = 20  # values that do not go one way by chance
_MOVING = 0.7  # the share of steps that go one way, under a heading that need not mean a time
_EVEN = 0.8  # the share of steps that are alike, in a time that starts again
_JITTER = 0.02  # of a step
Parts = dict[str, Column]  # of a date, by their names


def are_stamps(values: Floats) -> bool:
    """Whole seconds since 1970 or parts of them, from 1985 to 2049, or dates such as 20240228."""
    return not (values % 1).any() and any(low <= values.min() <= values.max() <= high for low, high in _STAMPS)


def time_columns(free: list[Column], is_measured: bool) -> list[Column]:
    return headed_times(free, is_measured) or _first_column(free, is_measured)


def headed_times(free: list[Column], is_measured: bool) -> list[Column]:
    """A heading is not enough among measurements, where T is a temperature: there the values must bear it out."""
    parts = {part: column for column in free[::-1] if (part := calendar_part(column))} or unheaded_parts(free[:-1])
    usable = [column for column in free if not says("no time", column.heading) or "since" in words_of(column.heading)]
    found = [column for column in ranked("time", usable) if _may_be_time(column, is_measured)]
    found += [column for column in usable if column.form == "date" and column not in found]
    found.sort(key=lambda column: says("end", column.heading))
    return _combined(parts, found) or _finest(found)


def _combined(parts: dict[str, Column], found: list[Column]) -> list[Column]:
    """A time in several columns: the parts of a date, or a date and a time of day."""
    dates = [column for column in found if column.form == "date"]
    clocks = list(filter(is_clock, dates))
    days = [column for column in dates if column not in clocks]
    names = [part for part in CALENDAR if part in parts and not ("month" in parts and part in ("quarter", "week"))]
    if not days and names[:-1][:1] in (["year"], ["day"]):
        return [*map(parts.__getitem__, names), *clocks[:1]]
    return _day_and_hour(parts, days, clocks, found)


def _day_and_hour(parts: Parts, days: list[Column], clocks: list[Column], found: list[Column]) -> list[Column]:
    if clocks and days:
        has_own_time = any(":" in str(cell) and " 00:00" not in str(cell) for cell in days[0].sample)
        return [days[0]] if has_own_time else [days[0], clocks[0]]
    if clocks and "day" in parts:
        return [parts["day"], clocks[0]]
    if days and found[0] in days and "hour" in parts:
        return [found[0], *(parts[part] for part in ("hour", "minute", "second") if part in parts)]
    return []


def _finest(found: list[Column]) -> list[Column]:
    """A coarse time, such as the date of a session, gives way to a fine one that never turns back."""
    steady = (column for column in found[1:] if column.form == "date" or one_way(column) == 1)
    finer = [column for column in steady if _variety(column) > 2 * _variety(found[0])]
    return (finer or found)[:1]


def _variety(column: Column) -> int:
    return len(set(column.values[:LOOK].tolist()))


def _may_be_time(column: Column, is_measured: bool) -> bool:
    words = set(words_of(column.heading)) - FILLERS - {"at", "on"} or {"index"}
    if column.form in ("date", "empty"):
        return column.form == "date"
    if column.form == "text":
        have_units = all(re.fullmatch(r"[\d.]+ ?(.?s|sec|min|h|d|days?)", str(one)) for one in column.sample)
        return have_units or (words <= FIRM_TIMES | _NUMBERED and bool(re.search(r"\d", str(column.sample))))
    is_firm = words <= FIRM_TIMES | _UNITS and words & FIRM_TIMES - {"step", "ts"}
    return bool(is_firm) or _is_borne_out(column, words, is_measured)


def _is_borne_out(column: Column, words: set[str], is_measured: bool) -> bool:
    if is_measured:
        # A month or an hour by itself comes round again, and a trial or a day may last for many rows.
        comes_round = calendar_part(column) not in (None, "year") and one_way(column) < 1
        rows_a_value = 2 if comes_round else _ENOUGH
        return _variety(column) > min(len(column.values), LOOK) / rows_a_value and one_way(column) >= ONE_WAY
    if words.intersection(RANKS["time"]) <= _LOOSE:
        steps = column.steps
        return bool(max((steps > 0).sum(), (steps < 0).sum()) > _MOVING * steps.size)
    return bool(words & (FIRM_TIMES | {"start", "onset"})) or len(words) == 1 or one_way(column) >= ONE_WAY


def _first_column(free: list[Column], is_measured: bool) -> list[Column]:
    """Under no heading that says so, a first column that goes one way, or counts on evenly and starts again."""
    first = free[0]
    is_other = first.heading in ("Unnamed", "Unnamed: 0", "rownames", "#") or says("group", first.heading)
    if len(free) < 2 or is_other or not first.holds_numbers or first.start.size < 3:
        return []
    steps = first.steps
    # What falls under a heading of its own may be a battery's charge, and would reverse the cycle.
    is_stamp = are_stamps(first.start)
    may_be_charge = first.heading and (steps < 0).all() and not is_stamp
    if may_be_charge and not (is_measured and is_regular(-steps)):
        return []
    return [first] * _counts_on(first, free[1:], is_measured)


def _counts_on(column: Column, others: list[Column], is_measured: bool) -> bool:
    steps = column.steps
    if (steps < 0).all() or ((steps >= 0).all() and (steps > 0).mean() > ONE_WAY):
        return steps.size + 1 >= _ENOUGH or len(others) == 1 or bool(np.allclose(steps, steps[0], atol=0))
    step = np.median(steps)
    is_even = step > 0 and np.isclose(steps, step, rtol=_JITTER, atol=0).mean() >= _EVEN
    is_packet_counter = is_measured and (steps < 0).mean() > 1 / _ENOUGH  # no run of measurements is so short
    states = [] if is_measured else [other for other in others[:3] if other.form == "whole"]
    shared = (len(set(column.start) & set(other.start)) for other in states)  # as the states of a fast cycle would
    return bool(is_even and not is_packet_counter and _variety(column) > 2 * max(shared, default=0))


def record_time(columns: list[Column], inquiry: Inquiry) -> None:
    """Even steps that only rise change nothing but the unit of the period."""
    for first in columns[:1]:
        if len(columns) > 1 or first.form == "date" or says("time", first.heading):
            inquiry.settle("time", f"The heading or the dates of {first} tell a time.")
        elif np.isclose(steps := np.diff(first.numbers()), abs(steps[0]), rtol=_JITTER, atol=0).all():
            inquiry.settle("time", f"{first} rises in even steps.")
        else:
            ways = way("to confirm", time=first), way("if it is a counter or a measurement", time=False)
            inquiry.doubt("time", f"The first column, {first.key!r}, counts on, and was taken for the time.", *ways)


def is_out_of_order(column: Column, line: Timeline) -> bool:
    """Whether these numbers only fall, or are an even count that was shuffled. pandas' index is often either."""
    if not column.holds_numbers or not column.heading or column.heading.startswith("Unnamed"):
        return False
    first_run = line.rows[: np.flatnonzero(np.r_[line.begins, True])[1]]
    values = column.part(first_run).numbers() if column.is_numeric else column.part(first_run).start
    steps = np.diff(values := values[np.isfinite(values)])
    if steps.size < _ENOUGH / 4 or (steps >= 0).all():
        return False
    spacing = np.diff(np.sort(values))
    is_count = steps.size >= _ENOUGH / 2 and spacing.min() > 0 and is_regular(spacing)
    return bool(is_count or ((steps < 0).mean() > _EVEN and (steps.size >= _ENOUGH or (steps <= 0).all())))
