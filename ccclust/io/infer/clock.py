"""The time that one or several columns tell."""

import re
from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ..advice import Question, way
from ..parse.cells import MONTH_NAME, MONTHS, is_number
from ..parse.table import Column
from .dates import AS_THEY_STAND, DAY, HOUR, is_clock, seconds_of
from .headings import FILLERS, words_of
from .inquiry import Inquiry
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
ONE_WAY = 0.9  # the share of a time's changes that go in one direction, where it may start again
_PART_OF = {word: part for part, words in CALENDAR.items() for word in words.split()}
_HIGHEST = {"quarter": 4, "month": 12, "week": 53, "day": 366, "hour": 24, "minute": 60, "second": 60}
_SECONDS = {"week": 7 * DAY, "day": DAY, "hour": HOUR, "minute": 60.0, "second": 1.0}
_MONTHS_IN = {"month": 1, "quarter": 3}
_UNHEADED = (("year", 1000, 2200), ("month", 1, 12), ("day", 1, 31))
_BY_ONE = 0.8  # the share of the changes of a month or a day that are to the next one
# These often count down, but not always.
_AGES = {"age", "depth", "ka", "kyr", "ky", "kya", "ma", "cal", "myr", "mya", "b2k", "ga", "mbsf"}
_SHUFFLED = 0.3  # the share of falls from which on a clock is in no order


class Clock(NamedTuple):
    """The time of each row: numbers as they are, and dates and clock times as seconds."""

    columns: dict[str, Column]  # by name
    times: Floats
    dated: bool
    has_units: bool = True  # or the times only give the order, and their steps mean nothing

    @property
    def first(self) -> Column:
        return next(iter(self.columns.values()))


def one_way(column: Column) -> float:
    """The share of the changes that go in the usual direction."""
    steps = column.steps
    return max((steps > 0).sum(), (steps < 0).sum()) / max(np.count_nonzero(steps), 1)


def calendar_part(column: Column) -> str | None:
    words = [word for word in words_of(column.heading) if word not in FILLERS]
    if column.form == "text":
        return "month" if all(re.fullmatch(f"(?i){MONTH_NAME}", str(cell)) for cell in column.sample) else None
    part = "day" if words == ["day", "of", "year"] else _PART_OF.get(" ".join(words))
    if part not in _HIGHEST or words[0] == part or column.form == "date":
        return part
    # HR is also a heart rate, mm is rain and SS are sunspots. Those go up and down, in fractions or out of range.
    is_odd = column.form == "real" or ((column.start < 0) | (column.start > _HIGHEST[part])).any()
    return None if is_odd and one_way(column) < ONE_WAY else part


def unheaded_parts(columns: list[Column]) -> dict[str, Column]:
    """Climate series often begin each line with a year, a month and perhaps a day, under no header."""
    parts: dict[str, Column] = {}
    for column, (part, low, high) in zip(columns, _UNHEADED, strict=False):
        if column.heading or column.form != "whole" or not np.isin(column.start, range(low, high + 1)).all():
            break
        steps = column.steps
        if parts and (steps == 1).sum() < _BY_ONE * (np.count_nonzero(steps) or 1):
            break
        parts[part] = column
    return parts if len(parts) > 1 else {}


def clock_of(columns: list[Column], inquiry: Inquiry) -> Clock:
    unheaded = {column: part for part, column in unheaded_parts(columns).items()}
    parts = {column: unheaded.get(column) or calendar_part(column) for column in columns}
    times, dated, finer = _coarse(columns, parts, inquiry)
    has_units = True
    for column in finer:
        more, is_dated = _times(column, inquiry)
        if dated and (is_dated or parts[column] in _SECONDS):
            times = times + more * (1 if is_dated else _SECONDS[str(parts[column])])
        else:  # nothing is known of the units, so the columns only order the rows
            has_units = dated = False
            ranks = np.where(np.isnan(times), np.nan, np.unique(times, return_inverse=True)[1])
            times = ranks * (np.nanmax(more) - np.nanmin(more) + 1) + more
    names = {unheaded.get(column, column.name): column for column in columns}
    clock = Clock(names, np.where(np.isinf(times), np.nan, times), dated, has_units)
    return _directed(clock, columns, inquiry)


def _coarse(columns: list[Column], parts: dict[Column, Any], inquiry: Inquiry) -> tuple[Floats, bool, list[Column]]:
    """The times of the first column, or of a year and its month, whether they are seconds, and the columns left."""
    first, *finer = columns
    if not (parts[first] == "year" and finer and parts[finer[0]]):
        times, dated = _times(first, inquiry)
        is_day = bool(finer) and parts[first] == "day" and not dated
        return times * DAY if is_day else times, dated or is_day, finer
    months = 12 * (first.numbers(inquiry.missing_codes) - 1970)
    if parts[finer[0]] in _MONTHS_IN:
        column = finer.pop(0)
        months += (_times(column, inquiry)[0] - 1) * _MONTHS_IN[parts[column]]
    days = np.nan_to_num(months).astype(np.int64).astype("M8[M]").astype("M8[D]").astype(np.float64)
    days[np.isnan(months)] = np.nan
    counted_from_one = sum(_SECONDS[str(parts[one])] for one in finer[:1] if parts[one] in ("day", "week"))
    return days * DAY - counted_from_one, True, finer


def _directed(clock: Clock, columns: list[Column], inquiry: Inquiry) -> Clock:
    first = columns[0]
    is_dial = len(columns) == 1 and first.form == "date" and is_clock(first)
    may_count_down = inquiry.backwards is None and len(columns) == 1 and (is_dial or not clock.dated)
    if inquiry.backwards or (may_count_down and _counts_down(first, clock.times)):
        return clock._replace(times=-clock.times, dated=clock.dated and not is_dial)
    return clock._replace(times=_past_midnight(clock.times, inquiry)) if is_dial else clock


def _counts_down(column: Column, times: Floats) -> bool:
    """bp are also base pairs, and "left" may be a side. Negative numbers already run the right way."""
    words = set(words_of(re.sub(r"[()\[\]]", " ", column.heading.replace(".", ""))))
    if (times > 0).sum() <= (times < 0).sum():
        return False
    if words & {"ago", "remaining", "countdown", "ybp", "bc", "bce"} or (
        "bp" in words and words & {"year", "years", "yr", "yrs", *_AGES}
    ):
        return True
    if words & {"left", "until", "before", "to", "bp", *_AGES} and "position" not in words:
        ways = way("if its highest value is the earliest", backwards=True), way("if the lowest is", backwards=False)
        raise Question(f"{column} may count down, as the age of a layer does, or up.", *ways)
    return False


def _times(column: Column, inquiry: Inquiry) -> tuple[Floats, bool]:
    if column.form == "date":
        return seconds_of(column, inquiry), True
    if column.form == "text":
        return _numbered_labels(column), False
    # A code for a missing state, such as 999, is a time like any other.
    values = column.numbers(frozenset(code for code in inquiry.missing_codes if not is_number(str(code))))
    unpacked = unpacked_times(values, column, inquiry)
    return (values, False) if unpacked is None else (unpacked, True)


def _numbered_labels(column: Column) -> Floats:
    """Times such as t1, t2 or wave 10, and the names of the months."""
    codes, levels = column.levels
    texts = [str(level).strip() for level in levels]
    if calendar_part(column) == "month":
        numbers = {name: at for at, name in enumerate(MONTHS, 1)}
        return np.array([*(numbers.get(text[:3].lower(), np.nan) for text in texts), np.nan])[codes]
    parts = [re.fullmatch(r"(\D*?)((?:^-)?\d+(?:\.\d+)?)(\D*)", text) for text in texts]
    shapes = {part and (part[1], part[3].rstrip("s")) for part, text in zip(parts, texts, strict=True) if text}
    if len(shapes) > 1 or None in shapes:
        cause = f"{column} holds times such as {column.sample[0]!r}, and no numbers or dates such as 2024-02-28."
        raise Question(cause, AS_THEY_STAND)
    return np.array([*(float(part[2]) if part else np.nan for part in parts), np.nan])[codes]


def _past_midnight(times: Floats, inquiry: Inquiry) -> Floats:
    """A clock that runs one way, but for a jump from evening to morning, has passed midnight."""
    rows = np.flatnonzero(~np.isnan(times))
    steps = np.diff(times[rows])
    sense = 1 if np.sign(steps).sum() >= 0 else -1
    falls = sense * steps < 0
    if not falls.any() or falls.mean() > _SHUFFLED or times[rows].max() > DAY:
        return times
    wraps = sense * steps < -DAY / 2
    if HOUR <= times[rows].min() <= times[rows].max() < 13 * HOUR and (np.abs(steps[falls]) >= 11 * HOUR).all():
        raise Question("The clock goes from 12 to 1, and has no AM or PM.", AS_THEY_STAND)
    if wraps.any():
        inquiry.note("A jump back of the clock was read as the next day.")
    later = times.copy()
    later[rows[1:]] += sense * DAY * np.cumsum(wraps)
    return later
