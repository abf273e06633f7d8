"""Which columns are measurements, and which of their values may be none."""

import re
from itertools import filterfalse

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core.states import listed
from ..advice import Unclear, each, way
from ..options import option
from ..parse.cells import most
from ..parse.table import PREVIEW, Column
from .headings import is_row_number, says, words_of
from .inquiry import Inquiry

_FEW_STATES = 12  # so few different whole numbers are states
_UNVISITED = 0.1  # the share of their numbers that states may leave out
_CODES = np.array([-99999, -9999, -999.99, -999.9, -999, -99.99, -99.9, -99, 999, 999.9, 9999, 99999])
_APART = 1.5  # times the largest other value, a usual code stands out
_FAR_APART = 1000  # times the range of the others, any value does
_ROUNDED = 1e-3  # of a step
_COUNTING = 0.8  # the share of a counter's steps that are alike
_COMPASS = {"e", "ne", "nw", "sw"}
_ERRORS = re.compile(
    r"(mag|flux)?err(ors?|s)?|std(ev|err)?|sem|sigma|unc(ertainty)?|deviation|likelihood|conf(idence)?|s[de]|ci"
)


def are_few(values: Floats) -> bool:
    return np.unique(values[np.isfinite(values)]).size <= _FEW_STATES


def are_measurements(values: Floats, is_strict: bool = False) -> bool:
    """States are few, or numbered without gaps and in no order. Measurements lie close to those before them.

    To be strict, that must hold of values that go up and down, as it does not of ids, counters or durations.
    """
    values = values[np.isfinite(values)]
    distinct = np.unique(values)
    if distinct.size <= _FEW_STATES:
        return False
    values = values / np.abs(distinct).max()
    changes = np.diff(values)
    is_smooth = np.mean(changes[changes != 0] ** 2) < values.var()
    if is_strict:
        return bool(is_smooth and min((changes > 0).sum(), (changes < 0).sum()) > np.count_nonzero(changes) / 5)
    return bool(is_smooth or distinct[0] not in (-1, 0, 1) or distinct[-1] >= (1 + _UNVISITED) * distinct.size + 1)


def is_measured(column: Column) -> bool:
    return column.form == "real" or (column.form == "whole" and are_measurements(column.start, is_strict=True))


def are_measured(columns: list[Column]) -> bool:
    """Of columns that hold one quantity between them."""
    forms = [column.form for column in columns[:PREVIEW]]
    values = np.concatenate([column.start for column in columns[:PREVIEW]])
    return most(form == "real" for form in forms) or (set(forms) <= {"whole", "real"} and are_measurements(values))


def numeric(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.form not in ("text", "date") and not is_row_number(column)]


def default_channels(free: list[Column], inquiry: Inquiry) -> list[Column]:
    """The measurements, or nothing if the table holds states."""
    found = [column for column in free if column.holds_numbers]
    if inquiry.kind == "recording" and not found:
        raise Unclear(f"No column holds measurements: {listed(free)} hold text.", way(kind="trajectory"))
    if inquiry.kind == "recording" or len(found) > 1 or any(column.form == "real" for column in found):
        return _without_errors(list(filterfalse(_is_label, found)) or found, inquiry)
    if not found or any(column.form == "text" and column.n_levels > 2 for column in free):
        return []
    return found if _is_lone_channel(found[0], inquiry) else []


def _is_label(column: Column) -> bool:
    """Activity, or a river's stage, may be measured in a few whole numbers."""
    is_headed = says("state", column.heading) and {"activity", "stage"}.isdisjoint(words_of(column.heading))
    return is_headed and column.form == "whole" and column.n_levels <= _FEW_STATES


def _is_lone_channel(column: Column, inquiry: Inquiry) -> bool:
    texts = {} if column.is_numeric else column.texts(frozenset())
    words = (text for text in texts.values() if not text[-1:].isdigit())
    is_channel = are_measurements(column.numbers(inquiry.missing_codes.union(words)))
    what, other = ("measurements", "trajectory") if is_channel else ("states", "recording")
    inquiry.doubt("kind", f"The whole numbers in {column} were read as {what}.", way("if they are not", kind=other))
    return is_channel


def _without_errors(columns: list[Column], inquiry: Inquiry) -> list[Column]:
    errors = [column for column in columns if _is_error(column, columns)]
    if len(errors) in (0, len(columns)):
        return columns
    reason = f"{listed(errors, 4)} told of errors or likelihoods, and so was no channel."
    inquiry.doubt("columns", f"{reason} To use it, name it among the {option('columns')}.")
    return [column for column in columns if column not in errors]


def _is_error(column: Column, columns: list[Column]) -> bool:
    """None is negative. SE and SD are places too, so alone they count only beside one channel."""
    words = words_of(re.sub("^e_", "err_", column.heading))
    marks = list(filter(_ERRORS.fullmatch, words))
    if not marks or (column.start < 0).any():
        return False
    others = [set(words_of(other.heading)) for other in columns if other is not column]
    if marks == ["se"] and any(_COMPASS & other for other in others):
        return False
    rest = set(words) - {*marks, "standard", "dev", "deviation"}
    return any(rest <= other for other in others) and bool(rest or len(marks[0]) > 2 or len(others) == 1)


def without_counters(channels: list[Column], has_time: bool, inquiry: Inquiry) -> list[Column]:
    """A counter that wraps would pass for a perfect cycle. Where there is no time, what only rises may be that."""
    counters = list(filter(_wraps, channels))
    rest = [column for column in channels if column not in counters]
    if not any(column.start.size and np.ptp(column.start) for column in rest):
        return channels
    if counters:
        ways = [] if has_time else each("time", counters[:1], "if it is the time")
        inquiry.doubt("columns", f"{listed(counters, 4)} counted up and started again, and so was no channel.", *ways)
    if not has_time and len(rest) > 1 and (rising := next(filter(_only_rises, rest), None)) is not None:
        inquiry.doubt("time", f"{rising} was read as a channel, though it only rises.", way("for a time", time=rising))
    return rest


def _wraps(column: Column) -> bool:
    steps = column.steps[column.steps != 0]
    usual = np.median(steps) if (steps < 0).any() else 0
    return bool(usual > 0 and np.isclose(steps, usual, rtol=_ROUNDED, atol=0).mean() >= _COUNTING)


def _only_rises(column: Column) -> bool:
    """It may stand still for replicates, and start again for each run."""
    steps = column.steps
    falls = steps[steps < 0]
    return bool((steps > 0).sum() > 5 * (falls.size + 1) and (falls < -np.ptp(column.start) / 2).all())


def check_channels(channels: list[Column], inquiry: Inquiry) -> None:
    """Refuse text, and doubt the first value that lies far from all the others."""
    for column in (column for column in channels if column.form in ("text", "date")):
        raise Unclear(f"{column} holds no measurements, but {column.sample[0]!r}.", way(columns=None, state=column))
    for column in channels:
        if (code := _odd_value(column.numbers(inquiry.gaps))) is not None:
            code = float(f"{code:.7g}") if code % 1 or abs(code) > 2**24 else code
            inquiry.doubt("missing", f"{column} holds {code:g}, far from its other values.", inquiry.as_gap(code))
            break


def _odd_value(values: Floats) -> float | None:
    """A usual code that stands out, or any value that dwarfs the range of the others, as 1e20 does."""
    sample = values[:: 1 + values.size // 2000]
    sample = sample[np.isfinite(sample)]
    for end in (np.fmin.reduce(values), np.fmax.reduce(values)):
        rest = sample[sample != end]
        is_code = (np.abs(_CODES - end) <= 1e-7 * abs(end)).any()
        if np.isfinite(end) and rest.size and (is_code or abs(end - rest[0]) > _FAR_APART * np.ptp(rest) > 0):
            rest = values[np.isfinite(values) & (values != end)]
            stands_out = abs(end) > _APART * np.abs(rest).max() or end < 0 <= rest.min()
            if stands_out if is_code else abs(end - rest[0]) > _FAR_APART * np.ptp(rest):
                return float(end)
    return None
