"""Telling the labels of a matrix from its numbers, in text and in a DataFrame."""

import csv
import io
from typing import Any

import numpy as np

from ...core import checks
from ...core.weights import check_shape
from ..request import option
from ..tables.cells import DASHES, GAPS, counts_up, is_number, is_word, typed_names
from ..tables.grid import Grid, Line
from ..tables.table import Table
from .cross_table import CrossTable, names_totals
from .headings import says
from .states import MEASUREMENTS

_MOST_TITLE_LINES = 24
_NO_ENTRY = GAPS | DASHES


def labelled_header(grid: Grid) -> int | None:
    """The row whose names come again at the start of the rows of numbers below it."""
    for at, head in enumerate(grid.rows[:_MOST_TITLE_LINES]):
        below = [row for row in grid.rows[at + 1 :] if len(row) > 1 or row[0] in head[1:]]
        firsts, names = [row[0] for row in below], set(head[len(head) >= grid.width :])
        if len(names) < 3 or len(below) < 2 or len(below) > 2 * len(head) or len(set(firsts)) < len(firsts) - 1:
            continue
        is_numbering = set(head) == set(firsts) or counts_up([cell for cell in head if is_number(cell)])
        if is_number(head[0]) and not (len(head) == grid.width - 1 and is_numbering):  # R leaves out the corner
            continue
        cells = [cell for row in below for cell in row[1:200]]
        is_numeric = sum(is_number(cell) or cell in _NO_ENTRY for cell in cells) > 0.8 * len(cells)
        if is_numeric and 2 * len(names & set(firsts)) >= max(len(firsts), 4):
            return at
    return None


def without_side_label(grid: Grid) -> Grid | None:
    """A cross table with a label such as "From" in a column of its own, with that label in its corner instead."""
    if not grid.is_small or not grid.separator or grid.width < 5:
        return None
    rows = [[cell.strip() for cell in grid.split(line)] for line in grid.head]
    firsts = {row[1] for row in rows if len(row) > 2}
    heads = (at for at, row in enumerate(rows[:_MOST_TITLE_LINES]) if row[1:2] in ([""], row[:1]) and len(row) > 4)
    at = next((at for at in heads if len(firsts & set(rows[at][2:]) - {""}) > 2), None)
    if at is None:
        return None
    body = [row for row in rows[at + 1 :] if len(row) > 2 and not (names_totals(row[0]) and not row[1])]
    labels = {row[0] for row in body} - {""}
    if len(labels) != 1 or len({row[1] for row in body}) < len(body):
        return None
    label, above = labels.pop(), rows[at - 1] if at else []
    over = next((cell for cell in above[2:] if cell), "")
    # A heading such as Total may stand a row higher than the names.
    names = [name or "".join(above[place : place + 1]) for place, name in enumerate(rows[at])][2:]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", delimiter=grid.separator).writerows(
        [[f"{label}\\{over}", *names], *(row[1:] for row in body)]
    )
    inner = Grid(text.getvalue().encode(), grid.from_sheet)
    return inner if labelled_header(inner) == 0 else None


def grid_matrix(grid: Grid) -> CrossTable:
    at = labelled_header(grid)
    return _by_shape(grid) if at is None else _by_labels(grid, at)


def _by_labels(grid: Grid, at: int) -> CrossTable:
    head, lines = grid.rows[at], grid.lines[at + 1 :]
    if sum(len(row) > 3 and all(map(is_number, row[1:])) for row in grid.rows[:at]) > 2:
        raise ValueError(f"line {grid.head[at].number}: a second table begins. Save the one to read by itself.")
    widest = max(map(len, grid.rows[at + 1 :]))
    has_corner = (
        len(head) != widest - 1
        or head[0] == ""
        or (head[0] not in {row[0] for row in grid.rows[at + 1 :]} and len(head) >= grid.width)
    )
    corner, columns = (head[0], head[1:]) if has_corner else ("", head)
    if len(below := grid.rows[at + 1]) == 1 and below[0] not in columns:  # pandas prints the index's name there
        corner, lines = below[0], lines[1:]
    elif not corner and at and grid.rows[at - 1][0] == "":  # a label over the columns
        corner = " ".join(f"{cell} →" for cell in grid.rows[at - 1] if says("source", cell) or says("target", cell))
    check_shape((min(len(lines), len(columns)),) * 2, sparse=False)
    rows, rests = zip(*map(grid.split_first, lines), strict=True)
    return CrossTable(grid.numbers(rests, len(columns), sparse=True), *_typed(list(rows), columns), corner)


def _typed(rows: list[str], columns: list[str]) -> tuple[list[Any], list[Any]]:
    """Numbers stay numbers beside a label such as Total."""
    states = [
        name for name in dict.fromkeys(rows + columns) if not names_totals(name) and name not in ("All", "N", "n")
    ]
    names = dict(zip(states, typed_names(states), strict=True))
    return [names.get(name, name) for name in rows], [names.get(name, name) for name in columns]


def _without_titles(grid: Grid) -> tuple[list[Line], list[Line]]:
    """Words in a line of another width. A line that ends in numbers is more likely a damaged row."""
    lines, start = grid.lines, 0
    for row in grid.rows[: min(_MOST_TITLE_LINES, len(lines) - 1)]:
        words = sum(not is_number(cell) for cell in row)
        if len(row) == grid.width or not words or (len(row) > 2 and words == 1):
            break
        start += 1
    titles = lines[:start]
    # A title can happen to be as wide as the table. Only the last line of words is the header.
    while len(grid.rows) > start + 2 and not any(map(is_number, grid.rows[start] + grid.rows[start + 1])):
        start += 1
    return titles, lines[start:]


def _by_shape(grid: Grid) -> CrossTable:
    """One row or column more than a square holds names."""
    (titles, lines), width = _without_titles(grid), grid.width
    if min(len(lines), width) > 2:
        check_shape((min(len(lines), width) - 1,) * 2, sparse=False)
    head, firsts = grid.cells(lines[0]), [grid.split_first(line)[0] for line in lines]
    columns, corner = None, ""
    if len(lines) == width and not is_number(head[0]) and (not is_number(head[-1]) or counts_up(head[1:], by_one=True)):
        corner, columns, lines, has_rows = head[0], head[1:], lines[1:], True
    elif len(lines) == width + 1 and (not any(map(is_number, head[:2])) or counts_up(head) or not is_number(head[-1])):
        columns, lines, has_rows = head, lines[1:], False
        if counts_up(head) and head != list(map(str, range(width))):
            checks.warn("There is one row more than there are columns, so the first was read as state numbers.")
    else:
        has_rows = len(lines) == width - 1 and (not all(map(is_number, firsts)) or counts_up(firsts, by_one=True))
        if has_rows and titles and len(grid.cells(titles[-1])) == len(lines) and '"' in titles[-1].text:
            columns = grid.cells(titles[-1])
    if not lines or (columns is None and not has_rows and len(lines) != width):
        if all(is_number(cell) for cell in grid.last_rows[-1]):
            grid.numbers(lines[1:], width)
        raise ValueError(
            f"The table has {len(lines):,} rows and {width:,} columns, but a matrix must be square. Is it cut off? If "
            f"it is no matrix, pass {option('kind')} 'edges', 'sequences' or 'trajectory'. {MEASUREMENTS}"
        )
    rests = [grid.split_first(line)[1] for line in lines] if has_rows else lines
    values, rows = grid.numbers(rests, len(lines)), firsts[-len(lines) :] if has_rows else None
    if columns is not None and len(columns) != len(lines):
        raise ValueError(f"The header names {len(columns)} states, but the matrix has {len(lines)}.")
    if not rows and not columns and len(head) > 3 and head[1:] == firsts[1:] and counts_up(head[1:], by_one=True):
        checks.warn("The first row and column look like state numbers. If they are, leave the corner cell empty.")
    return CrossTable(values, rows and typed_names(rows), columns and typed_names(columns), corner)


def table_matrix(table: Table, is_asked_for: bool) -> CrossTable | None:
    """The table as a matrix, if its labels or its shape say that it is one."""
    frame = table.frame
    columns = table.columns if frame is None else table.columns[: frame.shape[1]]
    if len(columns) < 3 or table.n_rows > 2 * len(columns) or table.lengths or table.groups:
        return None
    labels, rows, corner = table.headings if frame is None else list(frame.columns), None, ""
    first = columns[0]
    if frame is not None and (frame.index.name or list(frame.index) != list(range(len(frame)))):
        rows, corner = list(frame.index), str(frame.index.name or "")
    elif len(columns) > 3 and (
        first.form == "text" or (is_word(first.heading) and _overlap(first.values.tolist(), labels[1:]))
    ):
        rows, corner, labels, columns = first.values.tolist(), first.heading, labels[1:], columns[1:]
    elif (is_asked_for or names_totals(str(labels[-1]))) and _overlap(list(range(table.n_rows)), labels):
        rows = list(range(table.n_rows))
    if any(column.form in ("text", "date") for column in columns):
        return None
    if frame is not None and frame.columns.name and not says("source", corner) and not says("target", corner):
        corner = f"{frame.columns.name} →"
    has_roles = any(says(role, column.heading) for column in columns for role in ("time", "source", "state"))
    is_records = has_roles and len({column.heading.rstrip("0123456789") for column in columns}) > 1
    if not (rows and _overlap(rows, labels)) and (table.n_rows != len(columns) or (is_records and not is_asked_for)):
        return None
    values = np.column_stack([column.numbers() for column in columns])
    return CrossTable(values, rows, labels if any(label != "" for label in labels) else None, corner)


def _overlap(rows: list[Any], labels: list[Any]) -> bool:
    names = set(map(str, rows))
    return len(names) == len(rows) and 2 * len(names & set(map(str, labels))) >= max(len(rows), 4)
