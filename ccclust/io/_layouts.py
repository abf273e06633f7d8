"""Deciding whether a text table is a matrix, an edge list or trajectories."""

from ._content import MATRIX_KINDS, Content, ambiguous, could_be_three_edges
from ._edge_table import edge_columns, edge_table
from ._matrix_table import matrix_table
from ._table import Table, is_number
from ._trajectory_table import STATE_HEADERS, TIME_HEADERS, trajectory_table


def table_content(table: Table, kind: str) -> Content:
    if kind == "auto":
        return _guessed(table)
    return (
        matrix_table(table)
        if kind in MATRIX_KINDS
        else edge_table(table)
        if kind == "edges"
        else trajectory_table(table)
    )


def _guessed(table: Table) -> Content:
    rows, width, head = len(table.lines), table.width, table.lowered(table.lines[0])
    if edge_columns(head):
        return edge_table(table)
    if rows == 1 and len(set(head)) == len(head):
        raise ambiguous("The file has one line, in which nothing repeats, so it may be only a header", "trajectory")
    if width == 1 or rows == 1 or (len(head) == 2 and head[0] in TIME_HEADERS and head[1] in STATE_HEADERS):
        return trajectory_table(table)
    if width == 2:
        raise ambiguous("Two columns could be edges without weights, or trajectories", "edges", "trajectory")
    if width == 3 and (rows > 4 or not is_number(table.cells(table.lines[-1])[1:2][0])):
        return edge_table(table, guessed=True)
    if width == 3 and rows == 4 and all(map(is_number, head)) and head not in (["0", "1", "2"], ["1", "2", "3"]):
        return edge_table(table, guessed=True)
    content = matrix_table(table)
    if width == 3 and content.data.shape == (3, 3) and could_be_three_edges(content.data):
        raise ambiguous("Three columns and so few rows could be a matrix or a list of edges", *MATRIX_KINDS, "edges")
    return content
