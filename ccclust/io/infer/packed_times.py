"""Dates and clock times that are written as one number, where 20240229 is followed by 20240301."""

import numpy as np

from ccclust_kernels.arrays import Floats

from ..parse.cells import YEARS
from ..parse.table import LOOK, Column
from .dates import seconds_of
from .headings import words_of
from .inquiry import Inquiry
from .timeline import holes_in

_DATE_WORDS = {"date", "datum", "fecha", "month", "yymmdd"}
_FEWEST_HOURS = 10  # such as 2024022813. Fewer numbers of ten digits are more likely seconds since 1970.
_LAST_CENTURY = 690_000  # from 1969 on, as POSIX reads years of two digits
_TOO_LONG = 1e14  # for a date with its seconds


def unpacked_times(values: Floats, column: Column, inquiry: Inquiry) -> Floats | None:
    """As seconds, or None if these are plain numbers."""
    start = values[:LOOK][~np.isnan(values[:LOOK])]
    if not start.size or not 0 <= start.min() <= start.max() < _TOO_LONG:
        return None
    # The first rows spare most columns a sort.
    is_sampled = values.size > 2 * start.size and _DATE_WORDS.isdisjoint(words_of(column.heading))
    if is_sampled and _seconds(np.unique(start), column, inquiry) is None:
        return None
    seen = np.isfinite(values)
    distinct, codes = np.unique(values[seen], return_inverse=True)
    if (seconds := _seconds(distinct, column, inquiry)) is None:
        return None
    found = np.full(values.size, np.nan)
    found[seen] = seconds[codes]
    return found


def _seconds(values: Floats, column: Column, inquiry: Inquiry) -> Floats | None:
    words = set(words_of(column.heading))
    if column.form == "real":
        return _months(values) if words & _DATE_WORDS else None
    if values.max() >= _TOO_LONG:
        return None
    numbers = values.astype(np.int64)
    if (seconds := _year_first(numbers)) is not None:
        return seconds
    if words & _DATE_WORDS and len(str(numbers.max())) in range(5, 9):
        return _short_dates(numbers, column, inquiry)
    return _clock_times(numbers) if words & {"time", "hhmm", "hhmmss", "zeit"} else None


def _year_first(numbers: np.ndarray) -> Floats | None:
    import pandas as pd

    digits = len(str(numbers.max()))
    years = [int(end) // 10 ** max(digits - 4, 0) for end in (numbers.min(), numbers.max())]
    if digits not in (6, 8, 10 * (numbers.size >= _FEWEST_HOURS), 12, 14) or not all(year in YEARS for year in years):
        return None
    stamps = pd.to_datetime(numbers.astype(str), format="%Y%m%d%H%M%S"[: digits - 2], errors="coerce")
    return None if stamps.hasnans else seconds_of(Column("", stamps.to_numpy()), Inquiry())


def _months(values: Floats) -> Floats | None:
    """2024.02, or 02.2024."""
    whole, fraction = np.divmod(values, 1)
    for year, month in ((whole, 100 * fraction), (10_000 * fraction, whole)):
        if np.allclose(month, np.rint(month), rtol=0, atol=1e-6) and 1 <= np.rint(month).min() <= month.max() < 12.5:
            return _year_first(100 * np.rint(year).astype(np.int64) + np.rint(month).astype(np.int64))
    return None


def _short_dates(numbers: np.ndarray, column: Column, inquiry: Inquiry) -> Floats | None:
    """28022024 and 240228, which are as open to doubt as 28/02/2024 and 24/02/28."""
    is_long = numbers.max() >= 10**6
    if is_long and not all(int(year) in YEARS for year in np.unique(numbers % 10_000)):
        return None
    if not is_long and (numbers.max() < 10**5 or _year_first(numbers + 20_000_000) is None):
        return None  # a spreadsheet's count of days has five digits
    if not is_long and np.unique(numbers % 100).size > np.unique(numbers // 10_000).size:
        return _year_first(numbers + np.where(numbers < _LAST_CENTURY, 20_000_000, 19_000_000))
    texts = [f"{text[:2]}/{text[2:4]}/{text[4:]}" for text in np.char.zfill(numbers.astype(str), 6 + 2 * is_long)]
    return seconds_of(Column(column.heading, np.array(texts, object)), inquiry)


def _clock_times(numbers: np.ndarray) -> Floats | None:
    """0959 and 095959, if that closes holes which the plain numbers have at each full hour."""
    full = numbers * 100 if numbers.max() <= 2400 else numbers
    hours, rest = np.divmod(full, 10_000)
    minutes, seconds = np.divmod(rest, 100)
    if hours.max() > 24 or minutes.max() > 59 or seconds.max() > 59:
        return None
    found = 3600.0 * hours + 60 * minutes + seconds
    before, after = (holes_in(np.diff(np.unique(times)).astype(float)).sum() for times in (numbers, found))
    return found if after < before else None
