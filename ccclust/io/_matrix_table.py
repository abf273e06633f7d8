"""A text table as a square matrix, with or without names for its rows and columns."""

import numpy as np

from ..core import checks
from ..core.states import column_order
from ..core.weights import check_shape
from ._content import Content, counts_up, typed_names
from ._table import Table, is_number


def matrix_table(table: Table) -> Content:
    lines, width = table.from_last_header(), table.width
    if min(len(lines), width) > 2:
        check_shape((min(len(lines), width) - 1,) * 2, sparse=False)
    head, firsts = table.cells(lines[0]), [table.split_first(line)[0] for line in lines]
    columns: list[str] | None = None
    if len(head) == width - 1 and len(lines) == width and set(head) == set(firsts[1:]):  # R leaves out the corner
        columns, lines, named_rows = head, lines[1:], True
    elif (
        len(lines) == width
        and not is_number(head[0])
        and (set(head[1:]) & set(firsts[1:]) or not is_number(head[-1]) or counts_up(head[1:], by_one=True))
    ):
        columns, lines, named_rows = head[1:], lines[1:], True
    elif len(lines) == width + 1 and (not any(map(is_number, head[:2])) or counts_up(head) or not is_number(head[-1])):
        columns, lines, named_rows = head, lines[1:], False
        if counts_up(head) and head != list(map(str, range(width))):
            checks.warn("There is one row more than there are columns, so the first was read as state numbers.")
    else:
        named_rows = len(lines) == width - 1 and (not all(map(is_number, firsts)) or counts_up(firsts, by_one=True))
        if named_rows and table.titles and set(table.cells(table.titles[-1])) == set(firsts):
            columns = table.cells(table.titles[-1])
    if columns is None and not named_rows and len(lines) != width:
        table.rows(lines[1:], width)
        what = f"The table has {len(lines):,} rows and {width:,} columns, but a matrix must be square. Is it cut off"
        raise ValueError(f"{what}? If it is no matrix, pass kind (--kind) 'edges' or 'trajectory'.")
    rows = None
    if named_rows:
        rows, lines = map(list, zip(*map(table.split_first, lines), strict=True))
    matrix = table.numbers(lines, len(lines))
    if columns is not None and len(columns) != len(lines):
        raise ValueError(f"The header names {len(columns)} states, but the matrix has {len(lines)}.")
    if rows and columns and not set(rows) & set(columns) and (_is_placeholder(rows) or _is_placeholder(columns)):
        rows, columns = (None, columns) if _is_placeholder(rows) else (rows, None)
    if rows is not None and columns is not None and rows != columns:
        matrix = matrix[:, column_order(typed_names(rows), typed_names(columns))]
    names = rows or columns
    if names is not None and _ends_in_totals(matrix):
        checks.warn(f"The last row and column, {names[-1]!r}, hold the sums of the others, and were left out.")
        matrix, names = matrix[:-1, :-1], names[:-1]
    if names is None and len(head) > 3 and head[1:] == firsts[1:] and counts_up(head[1:], by_one=True):
        checks.warn("The first row and column look like state numbers. If they are, leave the corner cell empty.")
    return Content("matrix", matrix, None if names is None else typed_names(names))


def _is_placeholder(names: list[str]) -> bool:
    """Whether these are what pandas or R write for an axis without names."""
    return counts_up([name.lstrip("VX") for name in names], by_one=True)


def _ends_in_totals(matrix: np.ndarray) -> bool:
    sums = matrix[:-1].sum(axis=0), matrix[:, :-1].sum(axis=1)
    return len(matrix) > 3 and matrix[-1, -1] > 0 and np.allclose(sums, (matrix[-1], matrix[:, -1]), 1e-3, 0)
