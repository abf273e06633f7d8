"""A text table as a list of edges."""

import numpy as np

from ._content import Content, ambiguous, are_fractions, edge_content, typed_names
from ._table import Line, Table, is_number

_SOURCES = {"from", "source", "src", "origin", "start", "tail", "i", "u", "row"}
_TARGETS = {"to", "target", "dst", "dest", "destination", "end", "head", "j", "v", "col", "column"}
_WEIGHTS = {"weight", "weights", "count", "counts", "value", "w", "flow", "flux", "probability", "p", "n"}


def edge_columns(head: list[str]) -> list[int] | None:
    """Where a header puts the source, the target and perhaps the weight."""
    stems = [cell.removesuffix("_state").removesuffix(" state") for cell in head]
    found = [[at for at, cell in enumerate(stems) if cell in words] for words in (_SOURCES, _TARGETS, _WEIGHTS)]
    if len(found[0]) != 1 or len(found[1]) != 1 or len(head) > 6:
        return None
    others = found[2] or [at for at, cell in enumerate(head) if cell and at not in found[0] + found[1]]
    return found[0] + found[1] + others if len(others) <= 1 else None


def edge_table(table: Table, guessed: bool = False) -> Content:
    lines = table.from_last_header() if table.width > 2 else table.lines
    head = table.lowered(lines[0])
    columns = edge_columns(head)
    if columns is None and table.width not in (2, 3):
        raise ValueError(f"An edge list has the columns from, to and weight, but this table has {table.width}.")
    has_header = columns is not None or (len(head) == 3 and not any(map(is_number, head)) and _is_header(table, lines))
    lines, columns = lines[has_header:], columns or list(range(table.width))
    rows = table.rows(lines, max(table.width, max(columns) + 1))
    if not rows:
        raise ValueError("The edge list has a header, but no edges.")
    weights = table.parsed([row[columns[2]] for row in rows], lines) if len(columns) == 3 else None
    if weights is not None and not (usable := np.isfinite(weights) & (weights >= -1e-12 * np.abs(weights).max())).all():
        at = int((~np.isfinite(weights)).argmax() if not np.isfinite(weights).all() else usable.argmin())
        raise ValueError(f"line {lines[at].number}: a weight must be finite and not negative, not {weights[at]:g}.")
    names = typed_names([row[column] for row in rows for column in columns[:2]])
    if guessed and are_fractions(names):
        raise ambiguous("Three columns of fractions are neither a square matrix nor clearly an edge list", "edges")
    return edge_content(np.array(names, dtype=object), weights)


def _is_header(table: Table, lines: list[Line]) -> bool:
    """An edge with a mistyped weight also has no number, but its ends come up again."""
    ends = set(table.cells(lines[0])[:2])
    return not any(ends & set(table.cells(line)[:2]) for line in lines[1:1000])
