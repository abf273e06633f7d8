"""Deciding whether a source holds a matrix, edges, a long table or sequences."""

import dataclasses
from typing import Any

import numpy as np

from ...core import checks
from ...core.weights import is_sparse
from ..formats.objects import runs_table
from ..request import MATRIX_KINDS, STATE_KINDS, Request, ambiguous, option
from ..tables.arrays import Array, Store
from ..tables.cells import is_number, is_word
from ..tables.grid import Grid
from ..tables.table import Table, array_table
from .cross_table import CrossTable, cross_arcs
from .edges import edge_arcs, headed_ends
from .found import Arcs, Series
from .header import NO_ROWS, Header, find_header, table_of
from .headings import has_role, names_both_ends, says
from .keys import chosen, without_clocks
from .long_table import long_table
from .matrix_labels import grid_matrix, labelled_header, table_matrix
from .roles import share_names
from .sequences import are_letters, grid_letters, grid_sequences, table_letters, table_sequences
from .states import MEASUREMENTS
from .time_columns import time_columns

_LONG, _EDGE = ("state", "time", "group", "columns"), ("source", "target", "weight")


def interpreted(parsed: Array | Grid | Store | Table, request: Request) -> Arcs | Series:
    if isinstance(parsed, Store):
        return interpreted(chosen(parsed, request), dataclasses.replace(request, key=None))
    if request.key is not None:
        raise ValueError(f"{option('key')} chooses a sheet or a variable, and there are none here to choose from.")
    if request.kind == "auto" and (request.named(*_EDGE) or request.weight is False):
        request = dataclasses.replace(request, kind="edges")
    if request.expects_states and request.kind == "auto" and _is_plain_block(parsed, request):
        request = dataclasses.replace(request, kind="trajectory")
    if isinstance(parsed, Array):
        return _of_array(parsed, request)
    return _of_grid(parsed, request) if isinstance(parsed, Grid) else _of_table(parsed, request)


def _is_plain_block(parsed: Array | Grid | Table, request: Request) -> bool:
    """Whether this is a table without a header that is far from square."""
    if isinstance(parsed, Grid):
        header = find_header(parsed, request)
        is_square = (
            not parsed.has_more_lines_than(header.skip + parsed.width + 1)
            and abs(len(parsed.lines) - header.skip - parsed.width) <= 1
        )
        return parsed.width > 1 and not is_square and not any(header.headings)
    return (
        isinstance(parsed, Array)
        and parsed.kind is None
        and parsed.values.ndim == 2
        and np.ptp(parsed.values.shape) > 1
    )


def _assuming(kind: str, series: Series, request: Request) -> Series:
    return dataclasses.replace(series, assumed=kind) if request.kind == "auto" and not request.named() else series


def _of_sequences(table: Table, kind: str, request: Request) -> Series:
    """The table has one column, in which the sequences stand end to end."""
    plain = Request(kind="trajectory", missing=request.missing, takes_recordings=request.takes_recordings)
    return _assuming(kind, long_table(table, plain), request)


def _of_grid(grid: Grid, request: Request) -> Arcs | Series:
    kind, first = request.kind, grid.rows[0]
    is_open = kind == "auto" and not request.named()
    if (is_open or kind in MATRIX_KINDS) and not request.named(*_EDGE) and labelled_header(grid) is not None:
        return cross_arcs(grid_matrix(grid), request)
    if len(grid.rows) == 1:
        if len(set(first)) == len(first) and all(map(is_word, first)) and (kind not in STATE_KINDS or request.named()):
            raise ValueError(f"{NO_ROWS}. If its one line is data, pass {option('kind')} 'trajectory' or 'letters'.")
        header = Header(0, [""] * len(first))
    elif kind in ("letters", "sequences") or grid.width < 200 or grid.has_more_lines_than(grid.width + 30):
        header = find_header(grid, request)
    else:  # looking for the header of a wide matrix would only cost time
        header = (
            find_header(grid, request)
            if is_word(first[0]) or not (is_open or kind in MATRIX_KINDS)
            else Header(0, [""] * grid.width)
        )
    rows = grid.rows[header.skip :]
    if not rows:
        raise ValueError(f"{NO_ROWS}.")
    if rows[-1][-1].endswith("}"):
        raise ValueError("The edges carry Python dicts. In networkx, save them with write_weighted_edgelist.")
    if kind == "letters" or (
        is_open and (first[0].startswith(">") or (len(header.headings) == 1 and are_letters([row[0] for row in rows])))
    ):
        return _of_sequences(grid_letters(grid, header, request), "letters", request)
    if kind == "sequences" or _runs_along_lines(grid, header, request):
        table = grid_sequences(grid, header, request)
        if kind == "trajectory" and len(rows) > 1 and len(set(table.lengths or ())) == 1:
            table = _rows_as_trajectories(table.columns[0].values.reshape(len(rows), -1), table)
        return _of_sequences(table, "sequences" if len(rows) > 1 else "trajectory", request)
    width = len(header.headings)
    names_states = len(rows) == width and all(len(heading) == 1 for heading in header.headings)
    is_edges = request.named(*_EDGE) or (names_both_ends(header.headings) and not names_states)
    if kind in MATRIX_KINDS and not is_edges and not (width == 3 and len(rows) > 4):
        return cross_arcs(grid_matrix(grid), request)
    if is_open and not is_edges and width > 2 and _may_be_square(grid, header):
        table_ = grid_matrix(grid)
        if grid.width == 3 and table_.values.shape == (3, 3):
            _refuse_three_edges(table_.values)
        return cross_arcs(table_, request)
    return _of_table(table_of(grid, header), request, is_matrix=False)


def _runs_along_lines(grid: Grid, header: Header, request: Request) -> bool:
    """Whether each line is a trajectory, as one line is, or lines that are long or ragged."""
    rows = grid.rows[header.skip :]
    lengths = [
        len(grid.split(line)) if grid.separator and len(rows) > max(map(len, rows)) else len(row)
        for line, row in zip(grid.head[header.skip :], rows, strict=True)
    ]
    if request.kind not in ("auto", "trajectory") or request.named() or any(header.headings) or max(lengths) == 1:
        return False
    if len(rows) == 1:
        return True
    if request.kind == "trajectory":
        return not grid.has_more_lines_than(header.skip + max(lengths))
    is_text = all(is_word(cell) or not cell for row in rows for cell in row[1:50])
    return len(set(map(len, rows))) > 2 and is_text and (bool(grid.separator) or max(lengths) > 4)


def _rows_as_trajectories(block: np.ndarray, table: Table | None = None) -> Table:
    """Time runs along the longer side of a table."""
    numbers = block
    if table is not None and all(map(is_number, block[:, :20].ravel())):
        numbers = table.columns[0].numbers().reshape(block.shape)
    runs = without_clocks(list(numbers))
    checks.warn(f"Each row was read as one trajectory of {block.shape[1]:,} frames.")
    return table if table is not None and len(runs) == len(block) else runs_table(runs)


def _may_be_square(grid: Grid, header: Header) -> bool:
    """Whether a table of numbers is a matrix, perhaps with names, or a damaged one."""
    width, rows = len(header.headings), grid.rows[header.skip :]
    if any(is_word(cell) for cell in rows[-1][1:]) and any(is_word(cell) for cell in rows[len(rows) // 2][1:]):
        return False
    if width == 3:
        return len(rows) <= 3 or (len(rows) == 4 and rows[0] in (["0", "1", "2"], ["1", "2", "3"]))
    if any(says(role, heading) for heading in header.headings[:200] for role in ("time", "state")):
        return grid.is_small and width - 1 <= len(rows) <= width
    return not grid.has_more_lines_than(header.skip + width + 1) and (
        len(grid.lines) - header.skip >= width - 1 or not any(header.headings)
    )


def _refuse_three_edges(values: np.ndarray) -> None:
    ends = values[:, :2]
    if (ends == np.rint(ends)).all() and (ends[:, 0] != ends[:, 1]).all() and np.unique(ends).size >= 3:
        raise ambiguous(
            "Three rows of three numbers could be a matrix or a list of edges", "weights", "transition", "edges"
        )


def _of_table(table: Table, request: Request, is_matrix: bool | None = None) -> Arcs | Series:
    kind = request.kind
    is_open = kind == "auto" and not request.named() and not table.groups
    if table.nodes:
        if kind in (*STATE_KINDS, "recording"):
            raise ValueError(f"A graph has no time axis, so {option('kind')} cannot be {kind!r}. It is for `solve`.")
        return edge_arcs(table, request)
    may_be_matrix = is_matrix is None and (is_open or kind in MATRIX_KINDS) and not request.named(*_EDGE)
    if may_be_matrix and (matrix := table_matrix(table, kind in MATRIX_KINDS)) is not None:
        return cross_arcs(matrix, request)
    if kind == "edges" or kind in MATRIX_KINDS:
        return edge_arcs(table, request)
    is_lone = len(table.columns) == 1 and table.lengths is None
    if kind == "letters" or (is_open and is_lone and is_matrix is None and are_letters(table.columns[0].sample)):
        return _of_sequences(table_letters(table, request), "letters", request)
    if kind == "sequences":
        return _of_sequences(table if table.lengths else table_sequences(table, request), kind, request)
    if (is_open or (kind == "trajectory" and not request.named())) and headed_ends(table):
        if kind == "trajectory":
            raise ValueError("The header names the two ends of edges, so the table holds no trajectories.")
        return edge_arcs(table, request)
    is_headed = any(map(has_role, table.headings))
    if is_open and table.lengths is None and (edges := _unheaded_edges(table, request)) is not None:
        return edges
    series = long_table(table, request)
    return series if is_headed or series.codes is None else _assuming("trajectory", series, request)


def _unheaded_edges(table: Table, request: Request) -> Arcs | None:
    """Two or three columns without a time or a state may be edges."""
    columns = [column for column in table.columns if column.heading != "Unnamed"]
    if len(columns) not in (2, 3) or (len(table.columns) == 2 and len(columns) == 1):
        return None
    if sum(says("state", column.heading) for column in columns) == 1 or any(one.form == "date" for one in columns[:2]):
        return None
    ends, third = columns[:2], columns[2:]
    if any(says("time", column.heading) for column in (ends if share_names(ends) and third else columns)):
        return None
    is_clock = (
        table.n_rows > 3
        and time_columns(columns, True)
        and (
            ends[0].form != "whole"
            or ends[1].form != "whole"
            or (2 * len(ends[1].levels[1]) <= table.n_rows and not (third and share_names(ends)))
        )
    )
    if is_clock or all(end.form == "real" for end in ends) or ends[0].form != ends[1].form:
        return None
    if request.takes_recordings and ends[0].form == "whole":
        first, second = (end.numbers() for end in ends)
        is_sorted = (np.diff(first) >= 0).all() and np.unique(first * (second.max() + 1) + second).size == first.size
        if not (is_sorted and share_names(ends)):
            return None
    if third and (third[0].form != "text" or not share_names(columns)):
        return edge_arcs(table, request, is_guess=True)
    if third:
        return None
    raise ambiguous("Two columns could be edges without weights, or trajectories", "edges", "trajectory")


def _of_array(array: Array, request: Request) -> Arcs | Series:
    values, kind = array.values, request.kind
    if is_sparse(values) or array.kind not in (None, "lists"):
        if kind not in ("auto", *MATRIX_KINDS):
            what = (
                "A .cyc file holds a"
                if array.kind == "cyc"
                else "This holds a sparse"
                if is_sparse(values)
                else "This holds a"
            )
            raise ValueError(f"{what} matrix, so {option('kind')} cannot be {kind!r}.")
        arcs = cross_arcs(CrossTable(values, array.states), request, "weights" if array.kind == "cyc" else array.kind)
        return dataclasses.replace(arcs, n_clusters=array.n_clusters)
    values = np.asarray(values) if isinstance(values, np.matrix) else values
    if values.ndim > 2 and values.size:
        values = np.squeeze(values)
    if values.size < 2:
        raise ValueError("The array is empty, or a single value.")
    if values.ndim == 3 and request.takes_recordings:
        return _of_table(runs_table(list(values)), request)
    if values.ndim > 2:
        raise ValueError(f"Expected a vector or a matrix, not an array of shape {values.shape}.")
    if values.ndim == 1 or min(values.shape) == 1:
        return _of_table(array_table(values.ravel()), request)
    return _of_block(values, array, request)


def _of_block(values: Any, array: Array, request: Request) -> Arcs | Series:
    (n_rows, width), kind = values.shape, request.kind
    table = array_table(values[:, :200] if width > 200 else values)
    is_numeric = all(column.form != "text" for column in table.columns)
    is_whole = all(column.form != "real" for column in table.columns)
    is_open = kind == "auto" and not request.named()
    if n_rows == width and is_numeric and (is_open or kind in MATRIX_KINDS):
        if width == 3 and is_open and values.dtype.kind in "iuf":
            _refuse_three_edges(values)
        return cross_arcs(CrossTable(values, array.states), request)
    if kind in MATRIX_KINDS and width != 3:
        raise ValueError(f"The matrix must be square, but has shape {values.shape}.")
    are_rows = is_open and array.kind == "lists" and is_whole and width > 3 - (table.columns[-1].form == "text")
    if (kind == "sequences" and not request.named()) or (
        are_rows and (n_rows < width or not is_numeric or not request.takes_recordings)
    ):
        return _of_sequences(runs_table(list(values)), "sequences", request)
    if kind == "trajectory" and n_rows <= width and not request.named():
        return _of_sequences(_rows_as_trajectories(values), kind, request)
    if request.takes_recordings and kind in ("auto", "recording") and is_numeric and n_rows < width:
        if array.kind == "lists":
            return _of_table(runs_table(list(values)), request)
        checks.warn(
            f"An array is frames × channels. This one is {n_rows} × {width:,}, so it was read the other way round."
        )
        return _of_table(array_table(values.T), request, is_matrix=False)
    is_edge_list = width == 3 and (values.dtype.kind != "i" or not is_numeric) and table.columns[1].form != "real"
    if is_open and not request.takes_recordings and not is_edge_list and not time_columns(table.columns, True):
        if not is_whole:
            raise ValueError(f"An array of shape {values.shape} is not a square matrix. {MEASUREMENTS}")
        raise ambiguous(f"An array of shape {values.shape} is not a square matrix", "edges", "sequences", "trajectory")
    return _of_table(array_table(values), request, is_matrix=False)
