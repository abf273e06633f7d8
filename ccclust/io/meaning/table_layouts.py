"""Deciding whether a table of typed columns holds a matrix, edges, sequences, or a row for each moment."""

import dataclasses
import re

import numpy as np

from ...core import checks
from ..formats.objects import runs_table
from ..request import MATRIX_KINDS, STATE_KINDS, Request, ambiguous, option
from ..tables.cells import MONTHS
from ..tables.table import Column, Table, plain
from .channels import are_measurements
from .cross_table import cross_arcs
from .edge_ends import headed_ends
from .edges import edge_arcs
from .first_rows import start_of
from .found import Arcs, Series
from .headings import has_role, says
from .letters import are_letters, table_letters
from .long_table import long_table
from .matrix_labels import table_matrix
from .roles import share_names
from .sequences import table_sequences
from .time_columns import time_columns


def table_contents(table: Table, request: Request) -> Arcs | Series:
    kind = request.kind
    if table.nodes:
        if kind in (*STATE_KINDS, "recording"):
            raise ValueError(f"A graph has no time axis, so {option('kind')} cannot be {kind!r}. It is for `solve`.")
        return edge_arcs(table, request)
    if lists := [column for column in table.columns if isinstance(column.values[0], list | tuple | np.ndarray)]:
        table, request = _runs_in_cells(table, lists, request)
    if request.may_be_matrix and (matrix := table_matrix(table, kind in MATRIX_KINDS)) is not None:
        return cross_arcs(matrix, request)
    is_lone = len(table.columns) == 1 and table.lengths is None
    if kind == "letters" or (request.is_open and is_lone and are_letters(table.columns[0].sample)):
        return sequence_series(table_letters(table, request), "letters", request)
    if kind == "sequences":
        return sequence_series(table if table.lengths else table_sequences(table, request), kind, request)
    return record_contents(table, request)


def _runs_in_cells(table: Table, lists: list[Column], request: Request) -> tuple[Table, Request]:
    """A column whose cells are whole sequences, as aggregating a group leaves them."""
    if len(lists) > 1 and not request.named("state"):
        raise ValueError(f"Several columns hold lists. Name that of the states with {option('state')}.")
    column = table.column(request.named("state")[0], "state") if request.named("state") else lists[0]
    if column not in lists:
        return dataclasses.replace(table, columns=[one for one in table.columns if one not in lists]), request
    cells = (cell if isinstance(cell, list | tuple | np.ndarray) else [] for cell in column.values)
    runs = [plain(cell) if isinstance(cell, np.ndarray) else np.fromiter(cell, object) for cell in cells]
    return runs_table(runs), dataclasses.replace(request, state=None, group=None)


def sequence_series(table: Table, kind: str, request: Request) -> Series:
    """Of a table with one column, in which the sequences stand end to end."""
    series = long_table(table, Request(kind="trajectory", missing=request.missing))
    return dataclasses.replace(series, assumed=kind if request.is_open else None)


def record_contents(table: Table, request: Request) -> Arcs | Series:
    """Of a table whose rows are edges or moments."""
    if request.kind in ("edges", *MATRIX_KINDS):
        return edge_arcs(table, request, is_guess=request.kind != "edges" and not request.names_edges)
    ends = headed_ends(table.columns) if request.kind != "recording" and not request.named() else []
    # The winds u and v are no edges.
    if ends and not (request.takes_recordings and ends[0].form == "whole" and are_measurements(start_of(ends[0]))):
        if request.kind == "trajectory":
            raise ValueError("The header names the two ends of edges, so the table holds no trajectories.")
        return edge_arcs(table, request)
    if request.is_open and table.lengths is None and not table.groups and _may_be_edges(table, request):
        columns = [column for column in table.columns if column.heading != "Unnamed"]
        if len(columns) == 3:
            return edge_arcs(table, request, is_guess=True)
        if not share_names(columns) and are_letters(columns[1].sample):
            return sequence_series(table_letters(table, request), "letters", request)
        if not share_names(columns) and all(re.search(r"[,;|>]| - ", str(cell)) for cell in columns[1].sample):
            raise ambiguous(f"Each cell of {columns[1]} may hold a whole sequence", "sequences", "edges", "trajectory")
        raise ambiguous("Two columns could be edges without weights, or trajectories", "edges", "trajectory")
    if request.takes_recordings and not request.named():
        table = _with_months_down(table)
    series = long_table(table, request)
    if request.kind == "auto" and _are_whole_sequences(series):
        raise ambiguous(
            f"A cell such as {str(series.states[0])[:40]!r} may hold a whole sequence",
            "sequences",
            "letters",
            "trajectory",
        )
    is_guess = request.is_open and series.codes is not None and not any(map(has_role, table.headings))
    return dataclasses.replace(series, assumed="trajectory" if is_guess else None)


def _are_whole_sequences(series: Series) -> bool:
    """Whether the states are long texts that hardly come again, or paths with arrows."""
    names = [state for state in series.states[:1000] if isinstance(state, str)]
    if series.codes is None or not names:
        return False
    are_lone = len(series.states) > 0.7 * series.codes.size and np.mean([len(name) for name in names]) > 10
    return bool(are_lone or 2 * sum(name.count(">") + name.count("→") > 1 for name in names) > len(names))


def _may_be_edges(table: Table, request: Request) -> bool:
    """Two or three columns, in which neither the headings nor the values show a time or a state."""
    columns = [column for column in table.columns if column.heading != "Unnamed"]
    if len(columns) not in (2, 3):
        return False
    ends, has_third = columns[:2], len(columns) == 3
    if ends[0].form != ends[1].form or ends[0].form not in ("whole", "text"):
        return False
    is_shared = share_names(ends)
    rest = columns[2:] if is_shared and has_third else []
    if any(says("time", column.heading) for column in columns if column not in rest):
        return False
    states = [column for column in columns if says("state", column.heading)]
    if states and (states != ends or not is_shared):
        return False
    if ends[0].form == "text":
        return not (has_third and columns[2].form == "text" and share_names(columns))
    if 2 * len(ends[1].levels[1]) <= table.n_rows and not rest and time_columns(columns, True):
        return False
    if request.takes_recordings:  # whole measurements, unless each pair stands once and in order
        first, second = (end.numbers() for end in ends)
        is_once = np.unique(first * (np.abs(second).max() + 1) + second).size == first.size
        return bool(is_shared and is_once and (np.diff(first) >= 0).all())
    return True


def _are_years(column: Column) -> bool:
    years = start_of(column)
    return bool(years.size > 1 and 1600 <= years[0] <= years[-1] <= 2200 and (np.diff(years) == 1).all())


def _with_months_down(table: Table) -> Table:
    """A year on each row and a column for each month, as climate records come, is one channel."""
    months = [column for column in table.columns if column.heading[:3].lower() in MONTHS]
    years = [column for column in table.columns if column not in months and column.form == "whole"]
    if len(table.columns) == 13 and not any(table.headings) and _are_years(table.columns[0]):
        checks.warn(f"Each row was read as a year and its twelve months. If not, name the {option('columns')}.")
        years, months = table.columns[:1], table.columns[1:]
    elif [column.heading[:3].lower() for column in months] != list(MONTHS) or not years:
        return table
    values = np.column_stack([np.asarray(column.values, dtype=object) for column in months]).ravel()
    origin = dataclasses.replace(months[0].origin, place=lambda at: months[0].origin.place(at // 12))
    year, month = years[0].numbers().repeat(12), np.tile(np.arange(1, 13), table.n_rows)
    return Table([Column("year", year), Column("month", month, 1), Column("value", values, 2, origin)])
