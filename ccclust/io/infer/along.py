"""One channel whose time runs along each row and on into the next."""

from dataclasses import replace

import numpy as np

from ...core.states import listed
from ..advice import way
from ..build.series import block_of
from ..parse.cells import MONTHS, YEARS
from ..parse.table import PREVIEW, ArrayTable, Column, Table
from ..parse.text_table import TextTable
from ..schema import SeriesSchema
from .channels import are_measured, numeric
from .clock import clock_of
from .inquiry import Inquiry
from .order import long_schema, series_schema
from .roles import Roles
from .step_columns import numbered_columns
from .time_columns import headed_times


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
    """The first column may name the rows. Whole numbers from 0 or 1 that leave few out are states."""
    columns = numeric(table.preview)[1:PREVIEW]
    if 2 * (len(columns) + 1) < min(len(table.preview), PREVIEW) or not columns or not are_measured(columns):
        return False
    if columns[0].form == "real":
        return True
    values = np.unique(np.concatenate([column.start for column in columns]))
    inquiry.leave_open("The whole numbers could be states, of sequences that count once each.", way(weight=False))
    return values[0] not in (-1, 0, 1) or 2 * values.size <= values[-1]


def _of_rows(table: Table, inquiry: Inquiry) -> SeriesSchema:
    table = table.padded() if isinstance(table, TextTable) else table  # its last row may be short
    steps = inquiry.columns_of(table, "columns") or numbered_columns(table.columns, inquiry)
    labels = [column for column in table.columns if column not in steps]
    times = _row_times(labels, bool(steps)) if inquiry.time is None else inquiry.columns_of(table, "time")
    steps = steps or [column for column in numeric(labels) if column not in times]
    inquiry.settle("columns", f"The time runs along {listed(steps, 3)}, and then by {listed(times) or 'the rows'}.")
    channel = Column("", block_of(steps, inquiry.gaps).ravel())
    schema = series_schema(Table([channel]), Roles([], [channel], None, []), inquiry)
    if times:
        order = np.argsort(clock_of(times, inquiry).times, kind="stable")
        rows = np.add.outer(order * len(steps), np.arange(len(steps))).ravel()
        schema = replace(schema, timeline=schema.timeline._replace(rows=rows))
    return replace(schema, layout="sequences")


def _row_times(columns: list[Column], are_apart: bool) -> list[Column]:
    """What orders the rows. Among the measurements, only a first column that counts by one can."""
    if not columns:
        return []
    is_label = columns[0].form == "whole" and (are_apart or set(np.abs(columns[0].steps)) <= {1})
    return headed_times(columns, True) or columns[:is_label]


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
    return set(column.steps) == {1} and column.start[0] in YEARS and column.start[-1] in YEARS
