"""Which columns tell the time."""

import re

import numpy as np

from ..tables.table import Column
from .clock import CALENDAR, calendar_part
from .dates import is_clock
from .first_rows import LOOK, one_way, start_of
from .headings import FILLERS, WORDS, ranked, says, words_of
from .timeline import Timeline, is_regular

_CLEAR = set(WORDS["time"][: WORDS["time"].index("start")])
_LOOSE = {"index", "cycle", "sample", "trial", "sequence", "seq", "min", "period", "round", "tag"}
_NUMBERED = {"wave", "visit", "timepoint", "occasion", "round", "period", "day", "week", "month", "year"}
_UNHEADED = (("year", 1000, 2200), ("month", 1, 12), ("day", 1, 31))
UNIX_TIME = 1e9


def time_columns(free: list[Column], is_measured: bool) -> list[Column]:
    """A heading is not enough among measurements, where T is a temperature: there the values must bear it out."""
    parts = {part: column for column in free[::-1] if (part := calendar_part(column))} or _unheaded_parts(free)
    ordered = [
        parts[part] for part in CALENDAR if part in parts and not (part in ("quarter", "week") and "month" in parts)
    ]
    usable = [column for column in free if not says("no time", column.heading) or "since" in words_of(column.heading)]
    dates = [column for column in usable if column.form == "date"]
    found = [column for column in ranked("time", usable) if _may_be_time(column, is_measured)]
    found = sorted(dict.fromkeys(found + dates), key=lambda column: says("end", column.heading))
    clocks = [column for column in found if column in dates and is_clock(column)]
    days = [column for column in found if column in dates and column not in clocks]
    if not days and len(ordered) > 1 and ordered[0] in (parts.get("year"), parts.get("day")):
        return ordered + clocks[:1]
    if clocks and (days or "day" in parts):
        has_own_time = days and any(":" in str(cell) and " 00:00" not in str(cell) for cell in days[0].sample)
        return days[:1] if has_own_time else [*(days or [parts["day"]])[:1], clocks[0]]
    if found and found[0] in days and "hour" in parts:
        return [found[0], *(parts[part] for part in ("hour", "minute", "second") if part in parts)]
    if found:
        # A coarse time, such as the date of a session, gives way to a fine one that never turns back.
        finer = [
            one for one in found[1:] if _variety(one) > 2 * _variety(found[0]) and (one in dates or one_way(one) == 1)
        ]
        return (finer or found)[:1]
    first = free[0] if len(free) > 1 and free[0].heading not in ("Unnamed", "Unnamed: 0", "rownames", "#") else None
    if not first or says("group", first.heading) or not _looks_like_time(first, free[1:]):
        return []
    # What falls under a heading of its own may be a battery's charge, and would reverse the cycle.
    values = start_of(first)
    is_doubtful = first.heading and (np.diff(values) < 0).all() and values.min() < UNIX_TIME
    return [] if is_doubtful and not (is_measured and is_regular(-np.diff(values))) else [first]


def is_out_of_order(column: Column, line: Timeline) -> bool:
    """Whether these numbers only fall, or are an even count that was shuffled. pandas' index is often either."""
    if column.form not in ("whole", "real") or not column.heading or column.heading.startswith("Unnamed"):
        return False
    end = np.flatnonzero(np.r_[line.begins, True])[1]
    values = start_of(Column("", column.values[line.rows[:end]], origin=column.origin), end)
    steps = np.diff(values)
    if steps.size < 5 or (steps >= 0).all():
        return False
    spacing = np.diff(np.sort(values))
    is_count = spacing.min() > 0 and is_regular(spacing)
    return bool(
        (steps < 0).mean() > (0.8 if steps.size > 19 or (steps <= 0).all() else 1) or (is_count and steps.size > 9)
    )


def _unheaded_parts(free: list[Column]) -> dict[str, Column]:
    """Climate series often begin each line with a year, a month and perhaps a day, under no header. They get one."""
    parts: dict[str, Column] = {}
    for column, (part, low, high) in zip(free[:-1], _UNHEADED, strict=False):
        values = start_of(column)
        if column.heading or column.form != "whole" or not values.size or values.min() < low or values.max() > high:
            break
        if parts and (np.diff(values) == 1).sum() < 0.8 * (np.count_nonzero(np.diff(values)) or 1):
            break
        parts[part] = column
    if len(parts) < 2:
        return {}
    for part, column in parts.items():
        column.heading = part
    return parts


def _variety(column: Column) -> int:
    return len(set(column.values[:LOOK].tolist()))


def _may_be_time(column: Column, is_measured: bool) -> bool:
    words = set(words_of(column.heading)) - FILLERS - {"at", "on"} or {"index"}
    if column.form in ("date", "empty"):
        return column.form == "date"
    if column.form == "text":
        have_units = all(re.fullmatch(r"[\d.]+ ?(.?s|sec|min|h|d|days?)", str(one)) for one in column.sample)
        return have_units or (words <= _CLEAR | _NUMBERED and any(re.search(r"\d", str(one)) for one in column.sample))
    if words <= _CLEAR | {"s", "ms", "us", "ns", "ps", "sec", "min", "h", "stamp"} and words & _CLEAR - {"step", "ts"}:
        return True
    if is_measured:
        comes_round = calendar_part(column) not in (None, "year")
        # A month or an hour by itself comes round again, and a trial or a day may last for many rows.
        fewest = min(len(column.values), LOOK) / (2 if comes_round else 20)
        return _variety(column) > fewest and one_way(column) >= 0.9
    if words & set(WORDS["time"]) <= _LOOSE:
        steps = np.diff(start_of(column))
        return max(int((steps > 0).sum()), int((steps < 0).sum())) > 0.7 * steps.size
    return (
        bool(words & _CLEAR)
        or len(words) == 1
        or one_way(column) >= 0.9
        or says("time", " ".join(words & {"start", "onset"}))
    )


def _looks_like_time(column: Column, others: list[Column]) -> bool:
    """It always rises or always falls, or it counts on in even steps and sometimes starts again."""
    values = start_of(column)
    if column.form not in ("whole", "real") or values.size < 3:
        return False
    steps = np.diff(values)
    if (steps > 0).all() or (steps < 0).all() or ((steps >= 0).all() and (steps > 0).mean() > 0.9):
        return values.size >= 20 or len(others) == 1 or bool(np.allclose(steps, steps[0]))
    step = np.median(steps)
    is_even = step > 0 and np.isclose(steps, step, rtol=0.02).mean() >= 0.8
    return bool(
        is_even
        and all(
            _variety(column) > 2 * len(set(values) & set(start_of(other)))
            for other in others[:3]
            if other.form == "whole"
        )
    )
