"""A text table as a list of edges."""

import numpy as np

from ..core import checks
from ._content import Content, ambiguous, are_fractions, edge_content, typed_names
from ._records import columns_for, names_edges, records
from ._table import Table


def edge_table(table: Table, guessed: bool = False) -> Content:
    header, rows, lines = records(table)
    if rows[0][-1].endswith("}"):
        raise ValueError("The edges carry Python dicts. In networkx, save them with write_weighted_edgelist.")
    width = len(header) or table.width
    columns = _named_columns(header) if names_edges(header) else _columns_by_position(header, width)
    for line, row in zip(lines, rows, strict=True):
        if not max(columns) < len(row) <= width or not all(row[column] for column in columns):
            found = f"expected {width} cells, found {sum(map(bool, row))}"
            raise ValueError(f"line {line.number}: {found}. Is a cell empty, or a name with a separator not in quotes?")
    weights = table.parsed([row[columns[2]] for row in rows], lines) if len(columns) == 3 else None
    if weights is not None:
        usable = np.isfinite(weights) & (weights >= -1e-12 * weights.max(where=np.isfinite(weights), initial=0))
        if not usable[at := int(usable.argmin())]:
            raise ValueError(f"line {lines[at].number}: a weight must be finite and not negative, not {weights[at]:g}.")
    names = typed_names([row[column] for row in rows for column in columns[:2]])
    if guessed and are_fractions(names):
        raise ambiguous("Three columns of fractions are neither a square matrix nor clearly an edge list", "edges")
    return edge_content(np.array(names, dtype=object), weights)


def _named_columns(header: list[str]) -> list[int]:
    """The source, the target and perhaps the weight."""
    ends = columns_for("source", header) + columns_for("target", header)
    rest = ["" if at in ends else heading for at, heading in enumerate(header)]
    weights = columns_for("weight", rest)
    if not weights:
        weights = [at for at, heading in enumerate(rest) if heading and at not in columns_for("time", rest)]
        if len(weights) == 1:
            checks.warn(f"The column {header[weights[0]]!r} was read as the weight.")
    if len(weights) > 1:
        raise ValueError(f"Which of {[header[at] for at in weights]} is the weight? Name just that column 'weight'.")
    return ends + weights


def _columns_by_position(header: list[str], width: int) -> list[int]:
    if width not in (2, 3):
        raise ValueError(f"An edge list has the columns from, to and weight, but this table has {width}. Name them.")
    if header:
        checks.warn(f"The columns {header} were read as {', '.join(['from', 'to', 'weight'][:width])}, in that order.")
    return list(range(width))
