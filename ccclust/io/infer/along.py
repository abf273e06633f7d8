"""One channel whose time runs along each row and on into the next."""

from dataclasses import replace

import numpy as np

from ...core.states import listed
from ..advice import way
from ..build.series import block_of
from ..options import option
from ..parse.cells import MONTHS, YEARS, most
from ..parse.table import PREVIEW, ArrayTable, Column, Table
from ..parse.text_table import TextTable
from ..schema import Clock, SeriesSchema
from .channels import are_few, are_measured, numeric
from .clock import clock_of
from .groups import headed_groups
from .inquiry import Inquiry
from .order import long_schema, series_schema
from .roles import Roles
from .step_columns import numbered_columns
from .time_columns import headed_times

_JOINT = 4  # a step from row to row passes over the first column, and so its square may be four times the usual
_BY_ONE = 0.7  # the share of steps between the rows' labels, where a few rows are lacking


def along_schema(table: Table, inquiry: Inquiry) -> SeriesSchema | None:
    """Under the kind "sequences", on a lone line, or in a table of years by months."""
    if inquiry.named("state") or inquiry.weight is not None or table.lengths or inquiry.transpose:
        return None
    if inquiry.kind == "sequences":
        return _of_rows(table, inquiry) if _holds_measurements(table, inquiry) else None
    if inquiry.kind not in ("auto", "recording") or inquiry.named():
        return None
    width = len(table.headings)
    if isinstance(table, TextTable) and len(table.rows) == 1 < width and numeric(table.preview[:PREVIEW]):
        return long_schema(ArrayTable(table.numbers(range(width), has_blanks=True)[0]), inquiry)
    return _of_months(table, inquiry)


def _holds_measurements(table: Table, inquiry: Inquiry) -> bool:
    """Fractions do. Many different whole numbers do in rows of years, or where each row goes on as the last ended."""
    columns = numeric(table.preview[1:PREVIEW])  # the first column may name the rows
    if not columns or 2 * (len(columns) + 1) < min(len(table.preview), PREVIEW):
        return False
    if most(column.form == "real" for column in columns):
        return True
    if are_few(np.concatenate([column.start for column in columns])):
        return False
    is_measured = bool(inquiry.named("columns")) or _are_years(table.preview[0]) or _runs_on(table)
    if is_measured and not inquiry.named("columns"):
        states = way("for sequences of states, which count once each", weight=False)
        inquiry.doubt("kind", "The whole numbers were read as one channel, from row to row.", states)
        inquiry.leave_open("The whole numbers could be states.", states)
    return is_measured


def _runs_on(table: Table) -> bool:
    columns = numeric(table.preview if isinstance(table, TextTable) else table.columns)[1:]
    if len({column.start.size for column in columns}) > 1 or min(len(columns), columns[0].start.size) < 3:
        return False
    block = np.column_stack([column.start for column in columns])
    joints = np.mean((block[1:, 0] - block[:-1, -1]) ** 2)
    return bool(max(joints / _JOINT, np.mean(np.diff(block) ** 2)) < block.var() / 2)


def _of_rows(table: Table, inquiry: Inquiry) -> SeriesSchema:
    table = table.padded() if isinstance(table, TextTable) else table  # its last row may be short
    named = inquiry.columns_of(table, "columns", "time", "group")
    free = [column for column in table.columns if column not in named]
    groups = (
        inquiry.columns_of(table, "group") if inquiry.group is not None else headed_groups(free, None, True, inquiry)
    )
    free = [column for column in free if column not in groups]
    numbered = numbered_columns(free, inquiry)
    labels = [column for column in free if column not in numbered]
    times = inquiry.columns_of(table, "time") if inquiry.time is not None else _row_times(labels)
    steps = inquiry.columns_of(table, "columns") or _steps(
        numbered, numeric([one for one in free if one not in times]), inquiry
    )
    channel = Column("value", block_of(steps, inquiry.gaps).ravel())
    rows = np.arange(table.n_rows).repeat(len(steps))
    roles = Roles([], [channel], _frames(times, len(steps), inquiry), [group.part(rows) for group in groups])
    return replace(series_schema(Table([channel]), roles, inquiry), layout="sequences")


def _steps(numbered: list[Column], columns: list[Column], inquiry: Inquiry) -> list[Column]:
    """Numbered columns go before the others if they are most, and stand together. Months may be in any language."""
    places = [column.position for column in numbered]
    if 3 * len(numbered) < 2 * len(columns) or max(places) - min(places) >= len(places):
        return columns
    if others := [column for column in columns if column not in numbered]:
        inquiry.doubt("columns", f"The columns {listed(others)} were ignored. Name the steps with {option('columns')}.")
    return numbered


def _row_times(columns: list[Column]) -> list[Column]:
    """What orders the rows. Among the measurements, only a first column that nearly always counts by one can."""
    if not columns:
        return []
    by_one = np.abs(columns[0].steps) == 1
    return (
        headed_times(columns, False)
        or columns[: columns[0].form == "whole" and bool(by_one.sum() > _BY_ONE * by_one.size)]
    )


def _frames(columns: list[Column], width: int, inquiry: Inquiry) -> Clock | None:
    """The number of each cell's frame, where rows are lacking or out of order."""
    times = clock_of(columns, inquiry).times if columns else np.zeros(1)
    steps = np.diff(np.unique(times[~np.isnan(times)]))
    rows = np.rint((times - np.nanmin(times)) / np.median(steps)) if steps.size else np.arange(times.size)
    frames = np.add.outer(rows * width, np.arange(width)).ravel() * 1.0
    return None if (np.diff(frames) == 1).all() else Clock({"frame": Column("frame", frames)}, frames, False)


def _of_months(table: Table, inquiry: Inquiry) -> SeriesSchema | None:
    """A year on each row and a column for each month, as climate records come, is one channel with its dates."""
    names = [heading[:3].lower() for heading in table.headings]
    if names == [""] * (1 + len(MONTHS)) and _are_years(table.preview[0]):
        inquiry.doubt("kind", "Each row was read as a year and its twelve months.", way("to confirm", kind="sequences"))
        months = table.columns[1:]
    elif tuple(filter(MONTHS.__contains__, names)) == MONTHS:
        months = [table.columns[names.index(month)] for month in MONTHS]
    else:
        return None
    years = [column for column in table.columns if column not in months and column.form == "whole"]
    if not years or months[0].form == "text" or not (_are_years(years[0]) or are_measured(months)):
        return None
    year = Column("year", years[0].numbers().repeat(len(MONTHS)))
    month = Column("month", np.tile(np.arange(len(MONTHS)) + 1, table.n_rows), 1)
    return long_schema(Table([year, month, Column("value", block_of(months, inquiry.gaps).ravel(), 2)]), inquiry)


def _are_years(column: Column) -> bool:
    return most(np.abs(column.steps) == 1) and column.start[0] in YEARS and column.start[-1] in YEARS
