"""Deciding whether text is a matrix, has a sequence on each line, or is a table with columns."""

import dataclasses
import re

from ..request import MATRIX_KINDS, STATE_KINDS, Request, option
from ..tables.cells import is_number, is_word, typed_names
from ..tables.grid import Grid
from ..tables.table import array_table
from .array_layouts import refuse_three_edges, rows_as_trajectories
from .cross_table import cross_arcs
from .found import Arcs, Series
from .header import NO_ROWS, Header, find_header, table_of
from .headings import has_role, names_both_ends, says
from .letters import are_letters, grid_letters
from .matrix_labels import grid_matrix, labelled_header, without_side_label
from .sequences import grid_sequences
from .table_layouts import record_contents, sequence_series


def text_contents(grid: Grid, request: Request) -> Arcs | Series:
    if request.may_be_matrix:
        grid = without_side_label(grid) or grid
    if request.may_be_matrix and labelled_header(grid) is not None:
        arcs = cross_arcs(grid_matrix(grid), request)
        # Only now is it known which labels were those of totals.
        return dataclasses.replace(arcs, states=typed_names(list(map(str, arcs.states or ()))))
    if request.kind == "letters" or (request.is_open and grid.head[0].text.startswith(">") and grid.width == 1):
        return sequence_series(grid_letters(grid, request), "letters", request)
    header = _header(grid, request)
    rows, width = grid.rows[header.skip :], len(header.headings)
    if rows[-1][-1].endswith("}") and any("{" in cell for cell in rows[-1][2:3]):
        raise ValueError("The edges carry Python dicts. In networkx, save them with write_weighted_edgelist.")
    if request.is_open and width == 1 and are_letters([row[0] for row in rows]):
        return sequence_series(grid_letters(grid, request), "letters", request)
    if request.expects_states and request.kind == "auto" and not any(header.headings) and abs(len(rows) - width) > 1:
        request = dataclasses.replace(request, kind="trajectory")
    if request.kind == "sequences" or _runs_along_lines(grid, header, request):
        return _sequences(grid, header, request)
    if request.takes_recordings and len(rows) == 1 and not any(header.headings):
        return record_contents(array_table(grid.numbers(grid.lines[header.skip :], width)[0]), request)
    try:
        return _matrix_or_records(grid, header, request)
    except ValueError as error:
        if request.is_open and re.match(r"line \d+: expected", str(error)) and len(set(map(len, rows))) > 1:
            raise ValueError(f"{error} If each line is a sequence, pass {option('kind', 'sequences')}.") from None
        raise


def _matrix_or_records(grid: Grid, header: Header, request: Request) -> Arcs | Series:
    rows, width = grid.rows[header.skip :], len(header.headings)
    # Single letters over a square are more likely states than i, j and w.
    are_states = all(len(heading) == 1 for heading in header.headings) or (request.kind in MATRIX_KINDS and width > 3)
    are_edges = names_both_ends(header.headings) and not (len(rows) == width and are_states)
    if request.may_be_matrix and not are_edges and _is_matrix(grid, header, request):
        matrix = grid_matrix(grid)
        if request.is_open and grid.width == 3 and matrix.values.shape == (3, 3):
            refuse_three_edges(matrix.values)
        return cross_arcs(matrix, request)
    return record_contents(table_of(grid, header), request)


def _header(grid: Grid, request: Request) -> Header:
    first = grid.rows[0]
    if len(grid.rows) > 1:
        header = find_header(grid, request)
        if header.skip == len(grid.rows):
            raise ValueError(f"{NO_ROWS}.")
        return header
    may_be_header = (
        request.kind not in STATE_KINDS or request.named() or all(has_role(cell.rstrip("0123456789")) for cell in first)
    )
    if may_be_header and len(set(first)) == len(first) and not all(map(is_number, first)):
        raise ValueError(f"{NO_ROWS}. If its one line is data, pass {option('kind')} 'trajectory' or 'letters'.")
    return Header(0, [""] * len(first))


def _runs_along_lines(grid: Grid, header: Header, request: Request) -> bool:
    """Whether each line is a trajectory, as one line is, or lines that are long or ragged."""
    rows = grid.rows[header.skip :]
    longest = max(map(len, rows))
    if request.kind not in ("auto", "trajectory") or request.named() or any(header.headings) or longest == 1:
        return False
    if len(rows) == 1:
        return not request.takes_recordings or request.kind == "trajectory" or not all(map(is_number, rows[0][:20]))
    if request.kind == "trajectory":
        return not grid.has_more_lines_than(header.skip + longest)
    is_text = all(is_word(cell) or not cell for row in rows for cell in row[1:50])
    return len(set(map(len, rows))) > 2 and is_text and (bool(grid.separator) or longest > 4)


def _sequences(grid: Grid, header: Header, request: Request) -> Series:
    table, n_lines = grid_sequences(grid, header, request), len(grid.lines) - header.skip
    if request.kind == "trajectory" and n_lines > 1 and len(set(table.lengths or ())) == 1:
        column = table.columns[0]
        are_numbers = all(is_number(str(level).strip()) for level in column.levels[1])
        runs = rows_as_trajectories((column.numbers() if are_numbers else column.values).reshape(n_lines, -1))
        table = table if len(runs.lengths or ()) == n_lines else runs
    return sequence_series(table, "sequences" if n_lines > 1 else "trajectory", request)


def _is_matrix(grid: Grid, header: Header, request: Request) -> bool:
    """Whether the table is meant as a matrix, perhaps with names, though it may be a damaged one."""
    width, rows = len(header.headings), grid.rows[header.skip :]
    if request.kind in MATRIX_KINDS:
        return width != 3 or len(rows) <= 4
    if width < 3 or len(rows) == 1 or all(any(map(is_word, row[1:200])) for row in (rows[-1], rows[len(rows) // 2])):
        return False
    if width == 3:
        return len(rows) <= 3 or (len(rows) == 4 and rows[0] in (["0", "1", "2"], ["1", "2", "3"]))
    if grid.has_more_lines_than(header.skip + width + 1):
        return False
    is_nearly_square = width - 1 <= len(grid.lines) - header.skip
    if any(says(role, heading) for heading in header.headings[:200] for role in ("time", "state")):
        return is_nearly_square and len(grid.lines) - header.skip <= width
    return is_nearly_square or not (any(header.headings) or request.takes_recordings)
