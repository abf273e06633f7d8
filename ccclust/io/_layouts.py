"""Deciding whether a text table is a matrix, an edge list or trajectories."""

from ._content import MATRIX_KINDS, Content, ambiguous, could_be_three_edges
from ._edge_table import edge_table
from ._matrix_table import matrix_table
from ._records import columns_for, names_edges, records
from ._table import Table, is_number
from ._trajectory_table import trajectory_table

# A record has a few columns. Looking for the header of a wider table would only cost time.
_WIDEST_RECORD = 30


def table_content(table: Table, kind: str) -> Content:
    if kind == "auto":
        return _guessed(table)
    if kind in MATRIX_KINDS:
        return matrix_table(table)
    return edge_table(table) if kind == "edges" else trajectory_table(table)


def _guessed(table: Table) -> Content:
    count, first = len(table.lines), table.cells(table.lines[0])
    if count == 1 and len(set(first)) == len(first):
        raise ambiguous("Nothing repeats in the file's one line, so it may be only a header", "trajectory")
    if count == 1 or table.width == 1:
        return trajectory_table(table)
    if table.width > _WIDEST_RECORD or _names_its_rows_twice(table):
        return matrix_table(table)
    header, rows, _ = records(table, most=100)
    width = len(rows[-1])
    may_name_states = len(rows) == len(header) and all(len(heading) == 1 for heading in header)
    if (names_edges(header) and not may_name_states) or rows[-1][-1].endswith("}"):
        return edge_table(table)
    nearly_square = width > 2 and width - 1 <= len(rows) <= width
    if width == 1 or (not nearly_square and (len(columns_for("state", header)) == 1 or columns_for("time", header))):
        return trajectory_table(table)
    if width == 2:
        raise ambiguous("Two columns could be edges without weights, or trajectories", "edges", "trajectory")
    numbered_columns = count == 4 and first in (["0", "1", "2"], ["1", "2", "3"])
    if width == 3 and (not is_number(rows[-1][1]) or (len(rows) > 3 and not numbered_columns)):
        return edge_table(table, guessed=True)
    content = matrix_table(table)
    if table.width == 3 and content.data.shape == (3, 3) and could_be_three_edges(content.data):
        raise ambiguous("Three columns and so few rows could be a matrix or a list of edges", *MATRIX_KINDS, "edges")
    return content


def _names_its_rows_twice(table: Table) -> bool:
    head, *body = table.from_last_header()[: _WIDEST_RECORD + 1]
    return table.width > 3 and sorted(table.cells(head)[1:]) == sorted(table.cells(line)[0] for line in body)
