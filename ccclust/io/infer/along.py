"""One channel whose time runs along each row and on into the next."""

from dataclasses import replace

import numpy as np

from ...core.states import listed
from ..advice import Question, way
from ..data import Series
from ..options import option
from ..parse.cells import MONTHS, YEARS, most
from ..parse.table import PREVIEW, ArrayTable, Column, Table, block_of, without
from ..parse.text_table import TextTable
from .clock import Clock, clock_of
from .groups import headed_groups
from .headings import numeric
from .inquiry import Inquiry
from .order import long_series, series_of
from .roles import Roles
from .step_columns import numbered_columns
from .time_columns import headed_times
from .whole_numbers import FEW_STATES, is_smooth, meaning_of


def along_series(table: Table, inquiry: Inquiry) -> Series | None:
    """Under the kind "sequences", on a lone line, or in a table of years by months."""
    if inquiry.named("state") or inquiry.weight is not None or table.lengths or inquiry.transpose:
        return None
    if inquiry.kind == "sequences":
        return _of_rows(table, inquiry) if _holds_measurements(table, inquiry) else None
    if inquiry.kind not in ("auto", "recording") or inquiry.named():
        return None
    width = len(table.headings)
    if isinstance(table, TextTable) and len(table.rows) == 1 < width and numeric(table.preview[:PREVIEW]):
        return long_series(ArrayTable(table.numbers(range(width), has_blanks=True)[0]), inquiry)
    return _of_months(table, inquiry)


def _holds_measurements(table: Table, inquiry: Inquiry) -> bool:
    columns = numeric(table.preview[1:PREVIEW])  # the first column may name the rows
    if not columns or 2 * (len(columns) + 1) < min(len(table.preview), PREVIEW):
        return False
    if most(column.form == "real" for column in columns):
        return True
    values = np.concatenate([column.start for column in columns])
    if np.unique(values).size <= FEW_STATES:
        return False
    if inquiry.named("columns"):
        return True
    if _are_years(table.preview[0]) or (meaning_of(values) == "measurements" and _goes_on(table)):
        steps = way("for one channel that runs on from row to row", columns=_steps(table, inquiry)[0])
        raise Question("The whole numbers may be states, or measurements.", way("for states", weight=False), steps)
    return False


def _goes_on(table: Table) -> bool:
    return is_smooth(np.concatenate([column.start[:1] for column in numeric(table.preview[1:])]))


def _steps(table: Table, inquiry: Inquiry) -> tuple[list[Column], list[Column], list[Column]]:
    """The columns of the frames, those of the rows' time, and those of the groups."""
    free = without(table.columns, inquiry.columns_of(table, "columns", "time", "group"))
    groups = inquiry.columns_of(table, "group") if inquiry.group is not None else headed_groups(free, None)
    free = without(free, groups)
    numbered = numbered_columns(free, inquiry)
    labels = without(free, numbered)
    times = inquiry.columns_of(table, "time")
    if inquiry.time is None and labels:  # among measurements, only a first column that counts by one orders the rows
        times = headed_times(labels) or list(filter(_counts_by_one, labels[:1]))
    columns = numeric(without(free, times))
    places = [column.position for column in numbered]
    # Numbered columns go before the others if they are most, and stand together. Months may be in any language.
    if 3 * len(numbered) >= 2 * len(columns) > 0 and max(places) - min(places) < len(places):
        if others := without(columns, numbered):
            inquiry.note(f"The columns {listed(others)} were left out. Name the steps with {option('columns')}.")
        columns = numbered
    return inquiry.columns_of(table, "columns") or columns, times, groups


def _of_rows(table: Table, inquiry: Inquiry) -> Series:
    table = table.padded() if isinstance(table, TextTable) else table  # its last row may be short
    steps, times, groups = _steps(table, inquiry)
    channel = Column("value", block_of(steps, inquiry.gaps).ravel())
    rows = np.arange(table.n_rows).repeat(len(steps))
    roles = Roles([], [channel], _frames(times, len(steps), inquiry), [group.part(rows) for group in groups])
    states = way("if each row is a sequence of states", weight=False)
    return replace(series_of(Table([channel]), roles, inquiry), as_states=[states] if steps[0].form == "whole" else [])


def _frames(columns: list[Column], width: int, inquiry: Inquiry) -> Clock | None:
    """The number of each cell's frame, where rows are lacking or out of order."""
    times = clock_of(columns, inquiry).times if columns else np.zeros(1)
    steps = np.diff(np.unique(times[~np.isnan(times)]))
    rows = np.rint((times - np.nanmin(times)) / np.median(steps)) if steps.size else np.arange(times.size)
    frames = np.add.outer(rows * width, np.arange(width, dtype=float)).ravel()
    return None if (np.diff(frames) == 1).all() else Clock({"frame": Column("frame", frames)}, frames, False)


def _of_months(table: Table, inquiry: Inquiry) -> Series | None:
    """A year on each row and a column for each month, as climate records come, is one channel with its dates."""
    names = [heading[:3].lower() for heading in table.headings]
    if names == [""] * (1 + len(MONTHS)) and _are_years(table.preview[0]) and inquiry.transpose is None:
        ways = way("if it is", kind="sequences"), way("if each column is a channel", transpose=False)
        raise Question("Each row may be a year and its twelve months.", *ways)
    if tuple(filter(MONTHS.__contains__, names)) != MONTHS:
        return None
    months = [table.columns[names.index(month)] for month in MONTHS]
    years = [column for column in without(table.columns, months) if column.form == "whole"]
    if not years or months[0].form == "text" or not (_are_years(years[0]) or months[0].form == "real"):
        return None
    if others := numeric(without(table.columns, months, years[:1])):
        inquiry.note(f"The columns {listed(others)} were left out.")
    year = Column("year", years[0].numbers().repeat(len(MONTHS)))
    month = Column("month", np.tile(np.arange(len(MONTHS)) + 1, table.n_rows), 1)
    return long_series(Table([year, month, Column("value", block_of(months, inquiry.gaps).ravel(), 2)]), inquiry)


def _counts_by_one(column: Column) -> bool:
    return column.form == "whole" and most(np.abs(column.steps) == 1)


def _are_years(column: Column) -> bool:
    return _counts_by_one(column) and column.start[0] in YEARS and column.start[-1] in YEARS
