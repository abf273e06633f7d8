"""Dates and clock times in the usual spellings, as seconds."""

import contextlib
import re
from itertools import pairwise
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core import checks
from ..advice import Question, way
from ..parse.cells import CLOCK, MONTH_NAME, STAMP, WEEKDAY
from ..parse.table import Column
from .inquiry import Inquiry
from .timeline import holes_in

HOUR = 3600.0
DAY = 24 * HOUR
AS_THEY_STAND = way("to keep the rows as they stand, a step each", time=False)
_CHUNK = 2**18  # rows that are Python's strings at a time
_EVEN = 1.15  # the longest step over the shortest, which allows for the months
_CENTURY = 36525 * DAY
_FIRST_YEAR = "69"  # of two digits, as POSIX has it
_YEAR_LAST = re.compile(r"(?m)^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)[,_]?")
_DOTTED_CLOCK = re.compile(r"\d\d?\.[0-5]\d\.[0-5]\d")
_CANNOT_BE = {"mdy": re.compile(r"(?m)^(1[3-9]|[2-9]\d)\D")}  # a month above 12
_CANNOT_BE |= dict.fromkeys(("dmy", "ymd"), re.compile(r"(?m)^\d\d?[-/.] ?(1[3-9]|[2-9]\d)\D"))
# Spellings that pandas does not read, or reads as something else.
_REWRITES = (
    (rf"(?i)^{WEEKDAY}", ""),
    (r"^(\d\d?:[\d:]+),? (\d.*)", r"\2 \1"),
    (r"^(\d{4})[_:年](\d\d?)[_:月](\d\d?)日?", r"\1-\2-\3"),
    (r"^(\d{4})[M/_年](\d\d?)月?$", r"\1-\2"),
    (r"^(\d\d?)[-/](\d{4})$", r"\2-\1"),
    (r"(?<=^\d{8})_", "T"),
    (r"^(Q[1-4])[- ](\d{4})$", r"\2\1"),
    (r"(?<=^\d{4}) (?=Q)", ""),
    (r"(?<=\d)[_ T](\d\d)[-.](\d\d)[-.](\d\d)$", r" \1:\2:\3"),
    (r"(?<= )(\d\d)\.(\d\d)\.(\d\d)(?=(\.\d+)? [AP]M$)", r"\1:\2:\3"),
    (r"(?<=\d{4}):(\d\d)\.(\d\d)$", r" \1:\2"),
    (r"(?<=\d{4}):(?=\d\d:)", " "),
    (r"^(\d{4}-?W\d\d)$", r"\1-1"),
    (r"(?<=:\d\d),(?=\d)", "."),
    (r" (UTC|GMT)$", "Z"),
)


def is_clock(column: Column) -> bool:
    """Whether these are times of day without a date."""
    cells = list(map(str, column.sample))
    if all(_DOTTED_CLOCK.fullmatch(cell) for cell in cells):  # a date, unless it has what no month can be
        return any(not 1 <= int(cell[-5:-3]) <= 12 for cell in cells) and all(int(cell[:-6]) < 25 for cell in cells)
    return column.values.dtype.kind == "m" or all(map(CLOCK.fullmatch, cells[:5]))


def seconds_of(column: Column, inquiry: Inquiry) -> Floats:
    """Since 1970 or since midnight. NaN for a gap."""
    import pandas as pd

    if column.values.dtype.kind in "mM":
        return _seconds(column.values)
    # Where few values repeat, finding the distinct ones would cost more than it saves.
    is_varied = isinstance(column.values, np.ndarray) and len(set(map(str, column.sample))) == len(column.sample)
    if is_varied and STAMP.match(str(column.sample[0])):
        with contextlib.suppress(ValueError, TypeError):
            chunks = (part.astype(object) for part in np.array_split(column.values, 1 + len(column.values) // _CHUNK))
            stamps = (pd.to_datetime(cells, format="ISO8601", utc=True, cache=False) for cells in chunks)
            return np.concatenate(list(map(_seconds, stamps)))
    texts = column.texts(inquiry.missing_codes)
    found = np.full(column.n_levels + 1, np.nan)
    cells = list(texts.values())
    parsed = _clock_seconds(cells) if is_clock(column) else _date_seconds(cells, column, inquiry.day_first)
    found[list(texts)] = parsed
    if np.isnan(parsed).any():
        at = list(texts)[int(np.isnan(parsed).argmax())]
        cause = f"{column.place_of(at)}: {texts[at][:40]!r} is not a date or a time like the others in {column}."
        raise Question(cause, inquiry.gap_or_not(texts[at])[0], AS_THEY_STAND)
    return found[column.levels[0]]


def _seconds(stamps: Any) -> Floats:
    stamps = stamps.tz_convert(None).to_numpy() if hasattr(stamps, "tz") else stamps
    if np.datetime_data(stamps.dtype)[0] in "YM":
        stamps = stamps.astype(f"{stamps.dtype.kind}8[s]")
    return np.asarray((stamps - np.zeros(1, np.int64).view(stamps.dtype)) / np.timedelta64(1, "s"))


def _clock_seconds(texts: list[str]) -> Floats:
    parts = [CLOCK.fullmatch(text.replace(".", ":") if _DOTTED_CLOCK.fullmatch(text) else text) for text in texts]
    # 12:34.5 and 75:10 are minutes and seconds.
    has_no_hours = any(part and not part[4] and (part[5] or int(part[2]) > 24) for part in parts)

    def seconds(part: re.Match[str]) -> float:
        days, first, second, third = (int(number or 0) for number in part.groups()[:4])
        if part[6]:
            first = first % 12 + (12 if part[6][0] in "pP" else 0)
        whole = 60 * first + second if has_no_hours and not part[4] else 3600 * first + 60 * second + third
        return DAY * days + whole + float((part[5] or "0").replace(",", "."))

    return np.array([seconds(part) if part else np.nan for part in parts])


def _date_seconds(texts: list[str], column: Column, day_first: bool | None) -> Floats:
    if len(texts) > 1 and all(map(_is_season, texts)):
        return _parsed([f"{season[:4]}-07-01" for season in texts])
    text = "\n".join(texts)
    sample = "\n".join(map(str, column.sample))
    for pattern, replacement in _REWRITES:
        if re.search(pattern, sample, re.MULTILINE):
            text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    match = _YEAR_LAST.search(sample)
    if match is None:
        return _in_one_century(_parsed(text.split("\n")), sample)
    orders = ["dmy", "mdy"] if day_first is None else ["dmy" if day_first else "mdy"]
    if day_first is None and match[2] == "-" and len(match[4]) == 2:
        orders.append("ymd")
    orders = [order for order in orders if not _CANNOT_BE[order].search(text)] or orders[:1]
    # No country writes the month first with points.
    readings = [_in_order(text, order) for order in (orders[:1] if match[2] == "." else orders)]
    readings = [_in_one_century(one, sample) for one in readings if not np.isnan(one).any()] or readings[:1]
    return readings[0] if len(readings) == 1 else _settled(readings, column, match[0])


def _is_season(text: str) -> bool:
    """Such as 2014/15. One of them alone could be a month."""
    return re.fullmatch(r"\d{4}[-/]\d\d", text) is not None and (int(text[:4]) + 1) % 100 == int(text[5:])


def _in_one_century(seconds: Floats, sample: str) -> Floats:
    """Years of two digits are split between two centuries at a fixed year, which a record may run across."""
    if re.search(r"\d{4}", sample) or not np.nanmax(seconds, initial=0) - np.nanmin(seconds, initial=0) > _CENTURY / 3:
        return seconds
    moments = np.unique(seconds[~np.isnan(seconds)])
    steps = np.diff(moments, append=moments[0] + _CENTURY)
    if steps.max() < 2 * steps[-1]:
        return seconds
    return np.where(seconds > moments[steps.argmax()], seconds - _CENTURY, seconds)


def _in_order(text: str, order: str) -> Floats:
    def rewritten(match: re.Match[str]) -> str:
        year, month, day = (match[(1, 3, 4)[order.index(part)]] for part in "ymd")
        if len(year) == 2:
            year = ("19" if year >= _FIRST_YEAR else "20") + year
        return f"{year}-{month}-{day}"

    return _parsed(_YEAR_LAST.sub(rewritten, text).split("\n"))


def _settled(readings: list[Floats], column: Column, example: str) -> Floats:
    """The only reading that is evenly spaced, or the shortest if they all have the same order and holes."""
    steps = [np.diff(np.unique(reading)) for reading in readings]
    is_even = [step.size > 3 and step.max() < _EVEN * step.min() for step in steps]
    if sum(is_even) == 1:
        return readings[is_even.index(True)]
    orders = [np.argsort(reading, kind="stable") for reading in readings]
    holes = list(map(holes_in, steps))
    if all(np.array_equal(*pair) for pair in [*pairwise(orders), *pairwise(holes)]):
        return min(readings, key=np.ptp)
    cause = f"Dates such as {example!r} in {column} could have the day or the month first, which changes their order."
    if not re.search(r"\d{4}", example):
        cause += " If the year is first, write it with four digits."
    raise Question(cause, way(day_first=True), way(day_first=False))


def _parsed(texts: list[str]) -> Floats:
    """One format for all is fast. What it leaves is tried in the others, and at last one by one."""
    import pandas as pd
    from pandas.tseries.api import guess_datetime_format

    cells = np.array(texts, dtype=object)
    found = np.full(len(texts), np.nan)
    with checks.ignoring_warnings(module=__name__):  # of the formats that do not fit
        first = texts[0] if texts else ""
        guessed = guess_datetime_format(first) or "ISO8601"
        if re.fullmatch(rf"(?i){MONTH_NAME}[-. ]\d\d", first):
            guessed = f"%b{first[-3]}%y"  # Excel's month and year
        elif "W" in first and first[0].isdigit():
            guessed = "%G-W%V-%u" if first[4] == "-" else "%GW%V-%u"
        for layout in ("ISO8601", guessed, "mixed"):
            left = np.flatnonzero(np.isnan(found))
            if layout == "mixed":  # it would take a month of 13 for a day, and a bare number for a date
                left = left[[not re.match(r"\d{4}\D(1[3-9]|[2-9]\d)\D|[-+\d.]*$", cell) for cell in cells[left]]]
            if left.size and (layout != "ISO8601" or re.match(r"\d{4}(?!.*[AP]M)", first)):
                stamps = pd.to_datetime(cells[left], format=layout, utc=True, errors="coerce", cache=False)
                found[left] = _seconds(stamps)
    return found
