"""Which columns tell the time."""

import re
from dataclasses import replace

import numpy as np

from ..advice import Question, way
from ..parse.table import LOOK, PREVIEW, Column, Table
from .clock import CALENDAR, ONE_WAY, calendar_part, one_way, unheaded_parts
from .dates import AS_THEY_STAND, is_clock
from .headings import FILLERS, FIRM_TIMES, TIME_NAMES, is_index, is_row_number, ranked, says, words_of
from .timeline import is_regular

_UNITS = {"s", "ms", "us", "ns", "ps", "sec", "min", "h", "stamp", "at", "on"}
_TEMPERATURE = re.compile(r"T(?![A-Za-z])|t\W.*(°|deg|\b[CKF]\b)|t_m(in|ax|ean)")
_FEWEST_STEPS = 5  # that do not go one way by chance
_COUNTING = 0.8  # the share of a counter's steps that are alike


def time_columns(free: list[Column], has_data: bool) -> list[Column]:
    """Those headed so, or else a first column that rises in even steps, as no channel with a cycle does."""
    if (headed := headed_times(free)) or len(free) + has_data < 2:
        return headed
    first = free[0]
    is_other = first.position or is_index(first) or says("group", first.heading) or says("state", first.heading)
    steps = first.steps if first.holds_numbers and not is_other else np.zeros(1)
    return [first] if steps.size > _FEWEST_STEPS and steps.min() > 0 and is_regular(steps) else []


def headed_times(free: list[Column]) -> list[Column]:
    parts = {part: column for column in free[::-1] if (part := calendar_part(column))} or unheaded_parts(free[:-1])
    usable = [column for column in free if not says("no time", column.heading) or "since" in words_of(column.heading)]
    found = list(filter(_is_borne_out, ranked("time", usable)))
    found += [column for column in usable if column.form == "date" and column not in found]
    found.sort(key=lambda column: says("end", column.heading))
    return _combined(parts, found) or _finest(found)


def _is_borne_out(column: Column) -> bool:
    """T may be a temperature, and "hours" those of sunshine. Under such a heading, the values must bear a time out."""
    words = set(words_of(column.heading)) - FILLERS - _UNITS
    is_firm = bool(words) and words <= FIRM_TIMES and not _TEMPERATURE.match(column.heading)
    if column.form == "text":
        have_units = all(re.fullmatch(r"[\d.]+ ?(.?s|sec|min|h|d|days?)", str(one)) for one in column.sample)
        return have_units or (is_firm and bool(re.search(r"\d", str(column.sample))))
    return column.form == "date" or is_firm or _moves_on(column)


def _moves_on(column: Column) -> bool:
    moves = np.count_nonzero(column.steps) > min(column.steps.size / 20, _FEWEST_STEPS)
    start_alike = set(column.start[1:][column.steps < 0]) in ({0}, {1}) and column.n_levels > 2  # as runs do
    return bool(moves and (start_alike or one_way(column) >= ONE_WAY)) or _is_shuffled_count(column)


def _combined(parts: dict[str, Column], found: list[Column]) -> list[Column]:
    """A time in several columns: the parts of a date, or a date and a time of day."""
    dates = [column for column in found if column.form == "date"]
    clocks = list(filter(is_clock, dates))
    days = [column for column in dates if column not in clocks]
    names = [part for part in CALENDAR if part in parts and not ("month" in parts and part in ("quarter", "week"))]
    if not days and names[:-1][:1] in (["year"], ["day"]):
        return [*map(parts.__getitem__, names), *clocks[:1]]
    if clocks and days:
        has_own_time = any(":" in str(cell) and " 00:00" not in str(cell) for cell in days[0].sample)
        return [days[0]] if has_own_time else [days[0], clocks[0]]
    if clocks and "day" in parts:
        return [parts["day"], clocks[0]]
    if days and found[0] in days and "hour" in parts and found[0].n_levels < len(found[0].values):
        return [found[0], *(parts[part] for part in ("hour", "minute", "second") if part in parts)]
    return []


def _finest(found: list[Column]) -> list[Column]:
    """A coarse time, such as the date of a session, gives way to a fine one that never turns back."""
    varieties = [len(set(column.values[:LOOK].tolist())) for column in found]
    finer = (column for column, variety in zip(found, varieties, strict=True) if variety > 2 * varieties[0])
    return ([column for column in finer if column.form == "date" or one_way(column) == 1] or found)[:1]


def is_other_time(column: Column) -> bool:
    """Beside the time, numbers under a heading such as "step" or "start" are one only if they behave so."""
    is_sure = not column.holds_numbers or calendar_part(column) or TIME_NAMES.intersection(words_of(column.heading))
    return bool(headed_times([column]) and (is_sure or _moves_on(column)))


def row_numbers_with_holes(table: Table, free: list[Column]) -> list[Column]:
    """Where rows were dropped, as by dropna, the numbers of the others still tell their time."""
    for column in filter(is_index, free):
        steps = _steps_within_runs(column, table)
        is_split = table.lengths and np.ptp(column.numbers()) + 1 == column.n_levels == table.n_rows  # as by a groupby
        if steps.size and steps.min() > 0 and steps.max() > steps.min() and not is_split:
            return [replace(column, heading="frame", is_label=True)]
    return []


def _steps_within_runs(column: Column, table: Table) -> np.ndarray:
    borders = np.cumsum(table.lengths or [0])[:-1] - 1
    steps = np.diff(column.numbers())
    return np.delete(steps, borders[(borders >= 0) & (borders < steps.size)])


def refuse_hidden_time(free: list[Column], table: Table, has_states: bool) -> None:
    """An object's index is in any order that the user chose. For states, a time that rises would change nothing."""
    for column in (one for one in free[:PREVIEW] if one.holds_numbers):
        if is_index(column):
            steps = _steps_within_runs(column, table)
            is_like_one = steps.size > _FEWEST_STEPS and steps.max() < 0 and not column.is_label
        else:
            is_like_one = may_be_time(column, must_reorder=has_states or is_row_number(column))
        if is_like_one:
            seen = f"{column} counts, or goes one way, as a time does. But no heading names a time."
            raise Question(seen, way("if it is the time", time=column), AS_THEY_STAND)


def may_be_time(column: Column, must_reorder: bool = False) -> bool:
    rises = not must_reorder and _goes_one_way(column.steps)
    return rises or _goes_one_way(-column.steps) or wraps(column) or _is_shuffled_count(column)


def _goes_one_way(steps: np.ndarray) -> bool:
    """It may stand still for replicates, and start again for each run."""
    falls = steps[steps < 0]
    rises = np.count_nonzero(steps > 0)
    return bool(
        rises > _FEWEST_STEPS * (falls.size + 1) and (falls < -steps.clip(0).sum() / (falls.size + 1) / 2).all()
    )


def wraps(column: Column) -> bool:
    """Whether it counts up in even steps, and starts again."""
    steps = column.steps[column.steps != 0]
    falls = np.count_nonzero(steps < 0)
    usual = np.median(steps) if 0 < falls <= (1 - _COUNTING) * steps.size else 0
    return bool(usual > 0 and np.isclose(steps, usual, rtol=1e-3, atol=0).mean() >= _COUNTING)


def _is_shuffled_count(column: Column) -> bool:
    is_candidate = column.steps.size > 2 * _FEWEST_STEPS and np.unique(column.start).size == column.start.size
    return is_candidate and one_way(column) < 1 and is_regular(np.diff(np.sort(column.numbers())))
