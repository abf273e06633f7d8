"""Reading a text table as a matrix, an edge list or trajectories."""

import numpy as np

from .. import _checks
from .._states import column_order
from .._weights import check_shape
from ._content import MATRIX_KINDS, Content, ambiguous, could_be_three_edges, edge_content, typed_names
from ._table import Line, Table, is_number

_SOURCES = {"from", "source", "src", "origin", "start", "tail", "i", "u", "row"}
_TARGETS = {"to", "target", "dst", "dest", "destination", "end", "head", "j", "v", "col", "column"}
_WEIGHTS = {"weight", "weights", "count", "counts", "value", "w", "flow", "flux", "probability", "p", "n"}
_STATE_HEADERS = {"state", "states", "microstate", "trajectory", "traj", "dtraj", "label", "labels", "cluster"}
_TIME_HEADERS = {"", "time", "t", "step", "frame", "index"}


def table_content(table: Table, kind: str) -> Content:
    if kind == "auto":
        return _guessed(table)
    return _matrix(table) if kind in MATRIX_KINDS else _edges(table) if kind == "edges" else _trajectories(table)


def _guessed(table: Table) -> Content:
    rows, width, head = len(table.lines), table.width, _lowered(table, table.lines[0])
    if _edge_columns(head):
        return _edges(table)
    if width == 1 or rows == 1 or (len(head) == 2 and head[0] in _TIME_HEADERS and head[1] in _STATE_HEADERS):
        return _trajectories(table)
    if width == 2:
        raise ambiguous("Two columns could be edges without weights, or trajectories", "edges", "trajectory")
    if width == 3 and (rows > 4 or not is_number(table.cells(table.lines[-1])[1:2][0])):
        return _edges(table, guessed=True)
    if width == 3 and rows == 4 and all(map(is_number, head)) and head not in (["0", "1", "2"], ["1", "2", "3"]):
        return _edges(table, guessed=True)
    content = _matrix(table)
    if width == 3 and content.data.shape == (3, 3) and could_be_three_edges(content.data):
        raise ambiguous("Three columns and so few rows could be a matrix or a list of edges", *MATRIX_KINDS, "edges")
    return content


def _lowered(table: Table, line: Line) -> list[str]:
    return [cell.lower() for cell in table.cells(line)]


def _without_extra_headers(table: Table) -> list[Line]:
    """A title can happen to be as wide as the table. Only the last line of words is the header."""
    lines = table.lines
    while len(lines) > 2 and not any(map(is_number, table.cells(lines[0]) + table.cells(lines[1]))):
        lines = lines[1:]
    return lines


def _matrix(table: Table) -> Content:
    lines, width = _without_extra_headers(table), table.width
    if min(len(lines), width) > 2:
        check_shape((min(len(lines), width) - 1,) * 2, sparse=False)
    head, firsts = table.cells(lines[0]), [table.split_first(line)[0] for line in lines]
    columns: list[str] | None = None
    if len(head) == width - 1 and len(lines) == width and set(head) == set(firsts[1:]):  # R leaves out the corner
        columns, lines, named_rows = head, lines[1:], True
    elif (
        len(lines) == width and not is_number(head[0]) and (set(head[1:]) & set(firsts[1:]) or not is_number(head[-1]))
    ):
        columns, lines, named_rows = head[1:], lines[1:], True
    elif len(lines) == width + 1 and (not any(map(is_number, head[:2])) or _counts_up(head) or not is_number(head[-1])):
        columns, lines, named_rows = head, lines[1:], False
    else:
        named_rows = len(lines) == width - 1 and (not all(map(is_number, firsts)) or _counts_up(firsts, by_one=True))
        if named_rows and table.titles and set(table.cells(table.titles[-1])) == set(firsts):
            columns = table.cells(table.titles[-1])
    if columns is None and not named_rows and len(lines) != width:
        table.rows(lines[1:], width, "numbers")
        what = f"The table has {len(lines):,} rows and {width:,} columns, but a matrix must be square. Is it cut off"
        raise ValueError(f"{what}? If it is no matrix, pass kind (--kind) 'edges' or 'trajectory'.")
    rows = None
    if named_rows:
        rows, lines = map(list, zip(*map(table.split_first, lines), strict=True))
    matrix = table.numbers(lines, len(lines))
    if columns is not None and len(columns) != len(lines):
        raise ValueError(f"The header names {len(columns)} states, but the matrix has {len(lines)}.")
    if rows is not None and columns is not None and rows != columns:
        matrix = matrix[:, column_order(typed_names(rows), typed_names(columns))]
    names = rows or columns
    if names is None and len(head) > 3 and head[1:] == firsts[1:] and _counts_up(head[1:], by_one=True):
        _checks.warn("The first row and column look like state numbers. If they are, leave the corner cell empty.")
    return Content("matrix", matrix, None if names is None else typed_names(names))


def _counts_up(cells: list[str], by_one: bool = False) -> bool:
    """Whether these look like the numbers of states, and not like weights."""
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells):
        return False
    steps = np.diff([int(cell) for cell in cells])
    return bool((steps == 1).all() and int(cells[0]) < 2) if by_one else bool((steps > 0).all())


def _edge_columns(head: list[str]) -> list[int] | None:
    """Where a header puts the source, the target and perhaps the weight."""
    stems = [cell.removesuffix("_state").removesuffix(" state") for cell in head]
    found = [[at for at, cell in enumerate(stems) if cell in words] for words in (_SOURCES, _TARGETS, _WEIGHTS)]
    if len(found[0]) != 1 or len(found[1]) != 1 or len(head) > 6:
        return None
    others = found[2] or [at for at, cell in enumerate(head) if cell and at not in found[0] + found[1]]
    return found[0] + found[1] + others if len(others) <= 1 else None


def _edges(table: Table, guessed: bool = False) -> Content:
    lines = _without_extra_headers(table) if table.width > 2 else table.lines
    head = _lowered(table, lines[0])
    columns = _edge_columns(head)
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
    if guessed and _are_fractions(names):
        raise ambiguous("Three columns of fractions are neither a square matrix nor clearly an edge list", "edges")
    return edge_content(np.array(names, dtype=object), weights)


def _is_header(table: Table, lines: list[Line]) -> bool:
    """An edge with a mistyped weight also has no number, but its ends come up again."""
    ends = set(table.cells(lines[0])[:2])
    return not any(ends & set(table.cells(line)[:2]) for line in lines[1:1000])


def _are_fractions(names: list[object]) -> bool:
    return (
        isinstance(names[0], str)
        and all(is_number(str(name)) for name in names)
        and any("." in str(name) or "," in str(name) for name in names)
    )


def _trajectories(table: Table) -> Content:
    lines = table.lines
    # Lines of different lengths are trajectories too, not titles, if their states come up again.
    known = {cell for line in lines[-100:] for cell in table.cells(line)}
    lines = [line for line in table.titles if set(table.cells(line)) <= known] + lines
    head = _lowered(table, lines[0])
    last_is_numeric = all(map(is_number, table.cells(lines[-1])))
    if len(lines) > 1 and (not any(map(is_number, head)) if last_is_numeric else head[-1] in _STATE_HEADERS):
        lines = lines[1:]
    if table.width == 1 and table.separator is None:
        rows = [table.cells(line) if '"' in line.text else [line.text.strip()] for line in lines]
    else:
        rows = [table.cells(line) for line in lines]
    names = typed_names([cell for row in rows for cell in row])
    _check_states(rows, lines, table.width)
    if len({len(row) for row in rows}) > 1:
        if len(rows) > max(map(len, rows)):
            table.rows(lines, table.width, "states")
        return Content(
            "trajectory", np.split(np.array(names, dtype=object), np.cumsum([len(row) for row in rows])[:-1])
        )
    if len(rows[0]) == 2 and len(rows) > 2 and all(is_number(row[0]) for row in rows):
        times = table.parsed([row[0] for row in rows], lines)
        if (np.diff(times) > 0).all():
            return Content("trajectory", [typed_names([row[1] for row in rows])])
    if _are_fractions(names):
        raise ValueError("The states are fractions. Assign continuous coordinates to whole-numbered states first.")
    return Content("trajectory", trajectories_in(np.array(names, dtype=object).reshape(len(rows), -1)))


def _check_states(rows: list[list[str]], lines: list[Line], width: int) -> None:
    """Refuse gaps, and a few words among numbers: read as states, they would fake transitions."""
    distinct = {cell for row in rows for cell in row}
    words = {cell for cell in distinct if not is_number(cell) or cell.lower().lstrip("+-") in ("nan", "inf")}
    suspects = words if 2 * len(words) < len(distinct) else words & {"", "NaN", "nan", "NA", "#N/A"}
    for line, row in zip(lines, rows, strict=True) if suspects else ():
        for cell in suspects.intersection(row):
            raise ValueError(f"line {line.number}: {cell[:40]!r} is not a state like the others. Is a frame missing?")


def trajectories_in(array: np.ndarray) -> list[np.ndarray]:
    """Time runs along the longer side of a table."""
    if min(array.shape) > 1:
        side = "column" if array.shape[0] > array.shape[1] else "row"
        _checks.warn(f"Each {side} was read as one trajectory of {max(array.shape):,} frames.")
    return list(array.T if array.shape[0] > array.shape[1] else array)
