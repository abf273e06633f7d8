"""Tables with a whole sequence in each row: in cells of its own, or in one cell."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from ...core import checks
from ...core.states import is_gap, listed
from ..request import Request, option
from ..tables.cells import MONTH_NAME, counts_up
from ..tables.delimited import origin_of
from ..tables.grid import Grid
from ..tables.table import Column, Origin, Table
from .dates import is_clock, seconds_of
from .header import NO_ROWS, Header
from .headings import FILLERS, WORDS, is_row_number, says, words_of

_PATH_MARKS = (r"\s*(?:-+>|→|>)\s*", r"\s*[,;|]\s*", r"\s+-\s+", r"\s+", "-")
_LIST = re.compile(r"\[.*\]|\{.*\}|c\(.*\)")


def sequence_table(rows: list[Any], origin: Origin) -> Table:
    """One column, with the rows end to end. Empty cells at the end of a row only pad it."""
    lengths = []
    for row in rows:
        length = len(row)
        while length and (is_gap(last := row[length - 1]) or (isinstance(last, str) and not last.strip())):
            length -= 1
        lengths.append(length)
    cells = np.fromiter((cell for row, length in zip(rows, lengths, strict=True) for cell in row[:length]), object)
    if not cells.size:
        raise ValueError(f"{NO_ROWS}.")
    ends = np.cumsum(lengths)
    own = Origin(lambda at: origin.place(int(ends.searchsorted(at, "right"))), origin.written, ".", origin.literal)
    return Table([Column("", cells, origin=own)], lengths)


def grid_sequences(grid: Grid, header: Header, request: Request) -> Table:
    lines = grid.lines[header.skip :]
    rows = [grid.split(line) for line in lines]
    origin = origin_of(grid, lambda row: f"line {lines[row].number}")
    if not rows or not (any(header.headings) or request.named() or _begin_with_names(rows)):
        return sequence_table(_unpacked(rows), origin)
    # Only the first columns can be anything but steps. Padding every row could take far more memory than the file.
    width = max(map(len, rows))
    positions = [int(one) + 1 for one in request.named() if str(one).isdigit()]
    front = min(width, max(len(header.headings) * any(header.headings), 1, *positions))
    headings = header.headings + [""] * front
    columns = [
        Column(headings[at], np.array([row[at] if at < len(row) else "" for row in rows], object), at, origin)
        for at in range(front)
    ]
    steps = _step_columns(Table(columns), request, has_more=width > front)
    rest = slice(0) if request.named("state") else slice(front, None)
    return sequence_table(
        _unpacked([[column.values[at] for column in steps] + row[rest] for at, row in enumerate(rows)]), origin
    )


def table_sequences(table: Table, request: Request) -> Table:
    steps = _step_columns(table, request)
    if all(column.is_numeric for column in steps):
        block = np.column_stack([column.values for column in steps])
        if not np.isnan(block).any():
            return Table([Column("", block.ravel())], [len(steps)] * table.n_rows)
    return sequence_table(
        _unpacked(list(zip(*(column.values.tolist() for column in steps), strict=True))), steps[0].origin
    )


def _unpacked(rows: list[Any]) -> list[Any]:
    """A sequence in one cell, as in a > b > c, becomes a row of cells."""
    if all(len(row) == 1 and isinstance(row[0], str) for row in rows):
        if all(_LIST.fullmatch(row[0].strip()) for row in rows if row[0].strip()):
            return [_items(row[0]) for row in rows]
        for mark in _PATH_MARKS:
            if any(re.search(rf"\S{mark}\S", row[0]) for row in rows):
                return [re.split(mark, row[0].strip()) for row in rows]
    if any(len(row) > 1 and row[1] in ("->", ">", "→") for row in rows):
        return [row[::2] for row in rows]
    return rows


def _items(cell: str) -> list[str]:
    """Of a list as Python, NumPy, JSON, R or SQL prints it."""
    inner = cell.strip().removeprefix("c")[1:-1]
    if "..." in inner:
        raise ValueError(f"The list {cell[:40]!r} was cut short with '...' when it was saved. Save it in full.")
    bare = r"[^,\s][^,]*" if "," in inner else r"\S+"
    return ["".join(item).strip() for item in re.findall(rf"""'([^']*)'|"([^"]*)"|({bare})""", inner)]


def _begin_with_names(rows: list[Any]) -> bool:
    """Whether each row begins with a name of its own, which is no state."""
    firsts = {str(row[0]).strip().removesuffix(".0") for row in rows}
    if len(firsts) < len(rows) or len(rows) < 2 or max(map(len, rows)) < 2:
        return False
    later = {str(cell).strip().removesuffix(".0") for cell in {cell for row in rows for cell in row[1:]}}
    fewest = (
        1 if len(rows) > 3 and counts_up([str(row[0]).strip() for row in rows], by_one=True) else max(2, len(rows) / 2)
    )
    return len(firsts - later) >= fewest and len(later) < sum(map(len, rows)) / 2


def _step_columns(table: Table, request: Request, has_more: bool = False) -> list[Column]:
    request.allow("sequences", "state", "group", "columns")
    if request.named("state", "columns"):
        return [table.column(name, "state") for name in request.named("state", "columns")]
    names = [table.column(name, "group") for name in request.named("group")]
    free = [column for column in table.columns if column not in names]
    if not any(table.headings):
        cells = (column.values[:1000].tolist() for column in table.columns)
        if request.group is None and (has_more or _begin_with_names(list(zip(*cells, strict=True)))):
            checks.warn(
                f"The first column was read as the sequences' names. If it is a step, pass {option('group', False)}."
            )
            return free[1:]
        return free
    stems = [re.sub(rf"(?i)-?\d+|(?<![a-z]){MONTH_NAME}(?![a-z])", "0", column.heading) for column in free]
    stem, count = Counter(stems).most_common(1)[0] if free else ("", 0)
    if count > 1 and "0" in stem:
        steps = _in_order([column for column, own in zip(free, stems, strict=True) if own == stem], request.day_first)
        alike = {str(cell) for column in steps for cell in column.sample}
        # A column such as "baseline" may stand among them, as its states show.
        extra = [one for one in free if one not in steps and one.form == "text" and set(map(str, one.sample)) <= alike]
        steps = [column for column in free if column in steps + extra] if extra else steps
    else:
        steps = [column for column in free if not _is_name(column)] or free[-1:] * (not has_more)
        seen = Counter(name for column in steps for name in set(map(str, column.sample)))
        alike_ones = [one for one in steps if 2 * sum(seen[str(cell)] > 1 for cell in one.sample) >= len(one.sample)]
        steps = alike_ones if len(alike_ones) > 1 else steps if has_more or len(steps) < 2 else [longest_column(steps)]
    if ignored := [column for column in free if column not in steps and not _is_name(column)]:
        checks.warn(f"The columns {listed(ignored)} were ignored. Name the steps' columns with {option('state')}.")
    return steps


def _in_order(columns: list[Column], day_first: bool | None) -> list[Column]:
    """By the date or the one number in their headings, since a pivot sorts wave10 before wave2."""
    headings = Column("the header", np.array([column.heading for column in columns], object))
    if headings.form == "date" and is_clock(headings):  # which may pass midnight
        return columns
    if headings.form == "date":
        return [columns[at] for at in np.argsort(seconds_of(headings, day_first, frozenset()), kind="stable")]
    texts = [column.heading for column in columns]
    # A dash is a sign in -3 and t-3, but not in wave-3.
    numbers = [list(map(int, re.findall(r"(?:(?:^|(?<=^[tT]))-)?\d+", text))) for text in texts]
    if not all(numbers) or (len(numbers[0]) > 1 and not 1000 <= numbers[0][0] <= 9999):
        return columns
    falls = sum(later < earlier for earlier, later in pairwise(numbers))
    # Hours pass midnight, and years of two digits pass 99.
    comes_round = falls == 1 and len(numbers) > 2 and numbers[-1] < numbers[0] and texts != sorted(texts)
    if not falls or (comes_round and max(numbers) < [100]) or re.search(r"(?i)lag|ago", texts[0]):
        return columns
    checks.warn(
        "The columns were put in the order of the numbers in their headings. For another order, list them in "
        f"{option('state')}."
    )
    return [columns[at] for at in sorted(range(len(columns)), key=numbers.__getitem__)]


def _is_name(column: Column) -> bool:
    words = set(words_of(column.heading))
    return is_row_number(column) or (says("group", column.heading) and words <= FILLERS | set(WORDS["group"]))


def longest_column(columns: list[Column]) -> Column:
    return max(columns, key=lambda column: sum(len(str(cell)) for cell in column.sample))
