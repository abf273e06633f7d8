"""The time that one or several columns tell."""

import re
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core import checks
from ..request import Request, option
from ..tables.cells import MONTH_NAME, MONTHS
from ..tables.table import Column
from .dates import DAY, is_clock, seconds_of
from .first_rows import one_way, start_of
from .headings import FILLERS, words_of
from .packed_times import unpacked_times

CALENDAR = {
    "year": "year yr yyyy yy jahr año",
    "quarter": "quarter qtr",
    "month": "month mon mo mm monat mes",
    "week": "week wk",
    "day": "day dd dy doy yday jday tag",
    "hour": "hour hr hh",
    "minute": "minute min mn",
    "second": "second sec ss",
}
_PART_OF = {word: part for part, words in CALENDAR.items() for word in words.split()}
_HIGHEST = {"quarter": 4, "month": 12, "week": 53, "day": 366, "hour": 24, "minute": 60, "second": 60}
_SECONDS = {"week": 7 * DAY, "day": DAY, "hour": 3600.0, "minute": 60.0, "second": 1.0}


class Clock(NamedTuple):
    columns: list[Column]
    times: Floats
    dated: bool
    has_units: bool = True  # or the times only give the order, and their steps mean nothing


def calendar_part(column: Column) -> str | None:
    words = [word for word in words_of(column.heading) if word not in FILLERS]
    if words == ["day", "of", "year"]:
        return "day"
    if column.form == "text":
        return "month" if all(re.fullmatch(f"(?i){MONTH_NAME}", str(cell)) for cell in column.sample) else None
    part = _PART_OF.get(words[0]) if len(words) == 1 else None
    return None if words[:1] != [part] and part in _HIGHEST and _is_measured(column, _HIGHEST[part]) else part


def _is_measured(column: Column, highest: int) -> bool:
    """HR is also a heart rate, mm is rain and SS are sunspots. Those leave the calendar's range, and go up and down."""
    values = start_of(column) if column.form != "date" else np.zeros(0)
    return bool(((values < 0) | (values > highest)).any() and one_way(column) < 0.9)


def clock_of(columns: list[Column], request: Request) -> Clock:
    first, *finer = columns
    has_units = True
    if calendar_part(first) == "year" and finer and calendar_part(finer[0]):
        times, dated, finer = _calendar(first, finer, request)
    else:
        times, dated = _times(first, request)
        if finer and calendar_part(first) == "day" and not dated:
            times, dated = times * DAY, True
    for column in finer:
        part = calendar_part(column)
        more, is_dated = _times(column, request)
        if dated and (is_dated or part in _SECONDS):
            times = times + more * (1 if is_dated else _SECONDS[str(part)])
        else:  # nothing is known of the units, so the columns only order the rows
            has_units = False
            times, dated = (
                np.unique(times, return_inverse=True)[1] * (np.nanmax(more) - np.nanmin(more) + 1) + more + 0 * times,
                False,
            )
    if len(columns) == 1 and (not dated or is_clock(first)) and _counts_down(first.heading, times):
        checks.warn(
            f"{first} counts down, so its highest value was read as the earliest. To keep the rows as they are, pass "
            f"{option('time', False)}."
        )
        times, dated = -times, False
    elif not finer and first.form == "date" and is_clock(first):
        times = _past_midnight(times)
    return Clock(columns, np.where(np.isinf(times), np.nan, times), dated, has_units)


def _counts_down(heading: str, times: Floats) -> bool:
    """bp are also base pairs, and "left" may be a side. Negative numbers already run the right way."""
    words = set(words_of(re.sub(r"[()\[\]]", " ", heading)))
    is_age = "bp" in words and words & {"year", "years", "yr", "yrs", "age", "ka", "kyr", "cal"}
    if words & {"left", "until"}:
        steps = np.diff(times)
        return bool((steps < 0).sum() > (steps > 0).sum() and (times > 0).any())
    return bool((is_age or words & {"ago", "remaining", "countdown"}) and (times > 0).sum() > (times < 0).sum())


def _calendar(year: Column, finer: list[Column], request: Request) -> tuple[Floats, bool, list[Column]]:
    months = 12 * (year.numbers(request.missing_codes) - 1970)
    if (part := calendar_part(finer[0])) in ("month", "quarter"):
        months += (_times(finer[0], request)[0] - 1) * (1 if part == "month" else 3)
        finer = finer[1:]
    days = np.nan_to_num(months).astype(np.int64).astype("M8[M]").astype("M8[D]").astype(np.float64) + 0 * months
    first_is_one = finer and calendar_part(finer[0]) in ("day", "week")
    return days * DAY - (_SECONDS[str(calendar_part(finer[0]))] if first_is_one else 0), True, finer


def _times(column: Column, request: Request) -> tuple[Floats, bool]:
    if column.form == "date":
        return seconds_of(column, request.day_first, request.missing_codes), True
    if column.form == "text":
        return _numbered_labels(column), False
    # A code for a missing state, such as 999, is a time like any other.
    values = column.numbers(
        frozenset(code for code in request.missing_codes if isinstance(code, str) and not code[-1:].isdigit())
    )
    unpacked = unpacked_times(values, column, request.day_first)
    return (values, False) if unpacked is None else (unpacked, True)


def _numbered_labels(column: Column) -> Floats:
    """Times such as t1, t2 or wave 10, and the names of the months."""
    codes, levels = column.levels
    texts = [str(level).strip() for level in levels]
    if calendar_part(column) == "month":
        return np.array(
            [*(MONTHS.index(text[:3].lower()) + 1 if text[:3].lower() in MONTHS else np.nan for text in texts), np.nan]
        )[codes]
    parts = [re.fullmatch(r"([^\d]*?)(\d+(?:\.\d+)?)(\D*)", text) if text else None for text in texts]
    shapes = {part and (part[1], part[3].rstrip("s")) for part, text in zip(parts, texts, strict=True) if text}
    if len(shapes) > 1 or None in shapes:
        raise ValueError(
            f"{column} holds times such as {column.sample[0]!r}, which are no numbers or dates of a known spelling. "
            f"Write them as 2024-02-28 13:45, or keep the rows in their order with {option('time', False)}."
        )
    return np.array([*(float(part[2]) if part else np.nan for part in parts), np.nan])[codes]


def _past_midnight(times: Floats) -> Floats:
    """A clock that runs one way, but for a jump from evening to morning, has passed midnight."""
    rows = np.flatnonzero(~np.isnan(times))
    steps = np.diff(times[rows])
    way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    wraps, falls = way * steps < -DAY / 2, way * steps < 0
    is_dial = 3600 <= times[rows].min(initial=DAY) <= times[rows].max(initial=0) < 13 * 3600
    if is_dial and 0 < falls.sum() < 0.3 * falls.size and (np.abs(steps[falls]) >= 11 * 3600).all():
        checks.warn("The clock times have no AM or PM, so 1 o'clock was read as following 12.")
        times[rows[1:]] += way * DAY / 2 * np.cumsum(falls)
        return times
    if not wraps.any() or times[rows].max() > DAY or falls.mean() > 0.3:
        return times
    checks.warn("The clock times have no date, so a jump from evening to morning was read as the next day.")
    times[rows[1:]] += way * DAY * np.cumsum(wraps)
    return times
