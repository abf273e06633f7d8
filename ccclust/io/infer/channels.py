"""Which columns of numbers are channels, and which of their values may be no measurements."""

import re

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core.states import listed
from ..advice import Question, way
from ..options import option
from ..parse.guards import MAX_CHANNELS
from ..parse.table import ArrayTable, Column, Table, block_of, without
from .headings import says, words_of
from .inquiry import Inquiry
from .time_columns import wraps

_USUAL_CODE = re.compile(r"-1|-?99+(\.9+)?|-?9\.99+|-?3276[78]|65535")
_SAMPLE = 2000  # values
_COMMONER = 10  # times as often as any other value
_SOMEWHAT_APART = 0.15  # times the spread of the others, a value that repeats stands out
_FAR_APART = 1000  # times the spread of the others, any value does
_REPEATS = 3  # of an extreme value, which chance does not give so often
_FEWEST_OTHERS = 8  # different values, for their spread to be known. With fewer, a code lies so many spreads away.
_ERRORS = re.compile(
    r"(mag|flux)?err(ors?|s)?|std(ev|err)?|sem|sigma|unc(ertainty)?|deviation|likelihood|conf(idence)?|s[de]|ci"
)


def check_count(n_channels: int) -> None:
    if n_channels > MAX_CHANNELS:
        raise ValueError(
            f"The table has some {n_channels:,} channels, past the limit of {MAX_CHANNELS:,}. Choose fewer with "
            f"{option('columns')}. If they are moments, say so with {option('transpose')} or {option('kind')}."
        )


def default_channels(numbers: list[Column]) -> list[Column]:
    """All but errors and labels, which their headings tell."""
    asides = [column for column in numbers if _is_error(column, numbers) or _is_label(column)]
    return without(numbers, asides) or numbers


def refuse_counters(channels: list[Column]) -> None:
    """One that wraps would pass for a perfect cycle."""
    counters = list(filter(wraps, channels))
    if counters and (others := without(channels, counters)):
        # Whole numbers that no heading explains may be more parts of that calendar, such as the month.
        measured = [column for column in others if column.heading or column.form == "real"] or others
        ways = way("for these measurements alone", columns=measured), way("if all are channels", columns=channels)
        raise Question(f"The values in {listed(counters, 4)} count up and start again.", *ways)


def _is_label(column: Column) -> bool:
    """Activity, or a river's stage, may be measured in whole numbers."""
    is_headed = says("state", column.heading) and {"activity", "stage"}.isdisjoint(words_of(column.heading))
    return is_headed and column.form == "whole"


def _is_error(column: Column, columns: list[Column]) -> bool:
    """None is negative. SE and SD are places too, so alone they count only beside one channel."""
    words = words_of(re.sub("^e_", "err_", column.heading))
    marks = list(filter(_ERRORS.fullmatch, words))
    if not marks or (column.start < 0).any():
        return False
    rest = set(words) - {*marks, "standard", "dev", "deviation"}
    has_channel = any(rest <= set(words_of(other.heading)) for other in columns if other is not column)
    return has_channel and bool(rest or len(marks[0]) > 2 or len(columns) == 2)


def checked_channels(table: Table, channels: list[Column], inquiry: Inquiry) -> Floats:
    """As rows × channels. An array that needs no change is not copied."""
    check_count(len(channels))
    for column in channels:
        if column.form in ("text", "date"):
            seen = f"{column} holds no measurements, but {column.sample[0]!r}."
            raise Question(seen, way("if it holds states", columns=None, state=column))
        if not inquiry.keeps_codes and (code := _odd_value(column.numbers(inquiry.gaps))) is not None:
            seen = f"{column} holds {code:g}, which stands out as a code for a missing value does."
            raise Question(seen, *inquiry.gap_or_not(code))
    is_whole = isinstance(table, ArrayTable) and table.block.dtype == np.float64 and channels == table.columns
    values = (
        table.numbers(range(len(channels)))
        if is_whole and not inquiry.missing_codes
        else block_of(channels, inquiry.gaps)
    )
    return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values


def _odd_value(values: Floats) -> float | None:
    """A usual code that is far commoner than any other value. Or the lowest or highest, if it stands apart."""
    sample = values[:: 1 + values.size // _SAMPLE]
    distinct, counts = np.unique(sample[np.isfinite(sample)], return_counts=True)
    if distinct.size < 2:
        return None
    second, commonest = np.argsort(counts)[-2:]
    if counts[commonest] > _COMMONER * counts[second] and _is_usual(distinct[commonest]):
        return _as_written(distinct[commonest])
    for end, nearest in ((np.fmin.reduce(values), np.fmin), (np.fmax.reduce(values), np.fmax)):
        others = distinct[distinct != end]
        if not np.isfinite(end):
            continue
        least = _least_gap(end, others, int(np.count_nonzero(values == end)))
        # The sample rules most ends out.
        if abs(end - nearest.reduce(others)) > least < abs(end - nearest.reduce(values[values != end])):
            return _as_written(end)
    return None


def _least_gap(end: float, others: Floats, repeats: int) -> float:
    """That makes a code of an extreme value. The more it is like one, the less will do."""
    low, high = others[[others.size // 10, -1 - others.size // 10]]  # a second code is not among these
    gaps = [_FAR_APART * (high - low) or np.inf]
    if others.size > 2 and repeats >= _REPEATS:
        share = _SOMEWHAT_APART if end else 1  # 0 is often a true value
        share = share if others.size >= _FEWEST_OTHERS else _FEWEST_OTHERS
        gaps.append(max(share * (high - low), _REPEATS * np.median(np.diff(others))))
    if _is_usual(end):
        gaps.append(0 if end < 0 <= low else abs(end) / 3)
    return float(min(gaps))


def _is_usual(value: float) -> bool:
    return _USUAL_CODE.fullmatch(f"{value:g}") is not None


def _as_written(value: float) -> float:
    """Single precision moves a code such as -99.99."""
    return int(value) if abs(value) < 2**24 and value % 1 == 0 else float(f"{value:.7g}")
