"""Dates and clock times that are written as one number, where 20240229 is followed by 20240301."""

import re

import numpy as np

from ccclust_kernels.arrays import Floats

from ..parse.table import LOOK, Column
from .dates import seconds_of
from .headings import words_of
from .inquiry import Inquiry
from .timeline import holes_in

_DATE_WORDS = {"date", "datum", "fecha", "month", "yymmdd"}
_TIME_WORDS = {"time", "hhmm", "hhmmss", "zeit"}
_FEWEST_HOURS = 10  # such as 2024022813. Fewer numbers of ten digits are more likely seconds since 1970.
_YEAR, _MONTH, _DAY = r"(1[7-9]\d\d|2[01]\d\d)", r"(0[1-9]|1[0-2])", r"([0-2]\d|3[01])"
# How to print the number, the parts that this must have, and how to join them.
_SPELLINGS = (
    (".0f", _YEAR + _MONTH, r"\1-\2"),
    (".0f", _YEAR + _MONTH + _DAY, r"\1-\2-\3"),
    (".0f", _YEAR + _MONTH + _DAY + r"([01]\d|2[0-3])((?:[0-5]\d){0,2})", r"\1\2\3T\4\5"),
)
_HEADED_SPELLINGS = (
    (".2f", rf"{_YEAR}\.{_MONTH}", r"\1-\2"),
    ("07.4f", rf"{_MONTH}\.{_YEAR}", r"\2-\1"),
    ("08.0f", _DAY + _DAY + _YEAR, r"\1-\2-\3"),
    ("06.0f", rf"(\d\d){_DAY}(\d\d)", r"\1-\2-\3"),
)


def unpacked_times(values: Floats, column: Column, inquiry: Inquiry) -> Floats | None:
    """As seconds, or None if these are plain numbers. The first rows spare most columns a sort."""
    start = np.unique(values[:LOOK][np.isfinite(values[:LOOK])])
    if not start.size or start[0] < 0 or (_as_text(start, column) is None and _clock_times(start, column) is None):
        return None
    distinct, codes = np.unique(values, return_inverse=True)
    known = distinct[np.isfinite(distinct)]
    seconds = _clock_times(known, column)
    if seconds is None and (texts := _as_text(known, column)) is not None:
        seconds = seconds_of(Column(column.heading, np.array(texts, object)), inquiry)
    return None if seconds is None else np.append(seconds, [np.nan] * 3)[codes]


def _as_text(values: Floats, column: Column) -> list[str] | None:
    """With marks between the parts. Only under a date's heading may the year be last, or short."""
    is_epoch = values.size < _FEWEST_HOURS and values[0] // 10**9 in (1, 2)
    is_count = values[-1] < 10**5 and not (values % 1).any()  # such as a spreadsheet's of days
    if is_epoch or is_count:
        return None
    is_headed = not _DATE_WORDS.isdisjoint(words_of(column.heading))
    for digits, pattern, marked in _SPELLINGS + _HEADED_SPELLINGS if is_headed else _SPELLINGS:
        texts = [f"{value:{digits}}" for value in values.tolist()]
        if all(re.fullmatch(pattern, text) for text in texts) and list(map(float, texts)) == values.tolist():
            return [re.sub(pattern, marked, text.ljust(12, "0") if len(text) == 10 else text) for text in texts]
    return None


def _clock_times(numbers: Floats, column: Column) -> Floats | None:
    """0959 and 095959, if that closes holes which the plain numbers have at each full hour."""
    if _TIME_WORDS.isdisjoint(words_of(column.heading)) or column.form == "real":
        return None
    full = numbers * 100 if numbers.max() <= 2400 else numbers
    hours, rest = np.divmod(full, 10_000)
    minutes, seconds = np.divmod(rest, 100)
    if hours.max() > 24 or minutes.max() > 59 or seconds.max() > 59:
        return None
    found = 3600.0 * hours + 60 * minutes + seconds
    before, after = (holes_in(np.diff(np.unique(times)).astype(float)).sum() for times in (numbers, found))
    return found if after < before else None
