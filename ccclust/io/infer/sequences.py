"""Tables with a whole sequence of states in each row: in cells of its own, or in one cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ...core.states import is_gap, listed
from ..advice import Question, each, way
from ..data import Series
from ..parse.cells import most
from ..parse.table import PREVIEW, ArrayTable, Column, Origin, Table, runs_table, without
from ..parse.text_table import NO_ROWS, TextTable, rows_table
from .edge_weights import weights_in
from .headings import best, says, words_of
from .inquiry import Inquiry
from .order import series_of
from .roles import Roles
from .states import share_names
from .step_columns import is_name, longest_column, step_columns
from .time_columns import headed_times

_ARROW = r"\s*(?:-+>|→|>)\s*"
_PATH_MARKS = (_ARROW, r"\s*[,;|]\s*", r"\s+-\s+", r"\s+", "-")
_WORD = re.compile(r"[^\s,;|>\[\]{}-]+")
_LIST = re.compile(r"\[.*\]|\{.*\}|c\(.*\)")
_COUNTS = {"conversions", "sessions", "users", "visits", "total", "occurrences", "cases", "times", "support"}
_MOSTLY_DISTINCT = 0.6  # the share of different cells among whole sequences. Among states it is far lower.
_STEPS = 2.5  # of a sequence, on average
_USES_OF_A_PART = 3
_FEWEST_WORDS = 1.2  # in a cell, on average, where marks part the steps
_MOST_COLUMNS = 3  # of a table in which strings of letters are looked for
_LONGEST_ID = 12  # letters, of names that differ only in a number
_HOW_OFTEN = "if that tells how often each was seen"


def has_runs_along_rows(table: Table, inquiry: Inquiry) -> bool:
    """Whether each row of a bare table is a trajectory: a list, a lone line, or rows longer than they are many."""
    width = len(table.headings)
    if inquiry.kind not in ("auto", "trajectory") or inquiry.named() or any(table.headings) or table.lengths:
        return False
    if inquiry.transpose is not None:
        return inquiry.kind == "trajectory" and inquiry.transpose
    if isinstance(table, TextTable):
        width = max(map(len, table.rows))
        return width > 1 and (inquiry.kind == "trajectory" or len(table.rows) == 1) and not table.is_longer_than(width)
    if not isinstance(table, ArrayTable) or width == 1:
        return False
    if inquiry.kind == "trajectory":
        return table.from_lists or table.n_rows <= width
    return table.from_lists and width > 2 and table.preview[0].form == "text" and share_names(table.preview)


def refuse_paths(table: Table, inquiry: Inquiry) -> None:
    """Ask before a cell that holds a whole sequence is taken for one state, or for the end of an edge."""
    if inquiry.kind != "auto" or inquiry.named("columns") or len(table.headings) > PREVIEW:
        return
    texts = [column for column in inquiry.columns_of(table, "state") or table.columns if column.form == "text"]
    texts = best("state", texts) or [one for one in texts if not says("note", one.heading)]
    paths = [column for column in texts if _holds_paths(column, table)]
    if not paths:
        return
    path = longest_column(paths)
    named = {"state": path} if len(table.headings) > 1 else {}
    layout = way("if it is one", kind="sequences" if _has_marks(path) else "letters", **named)
    counts = [way(_HOW_OFTEN, **layout.options, weight=count) for count in _count_columns(table.columns)]
    one = way("if each cell is one state", kind="trajectory", **named)
    raise Question(f"A cell such as {str(path.sample[0])[:40]!r} may hold a whole sequence.", *counts or [layout], one)


def _has_marks(column: Column) -> bool:
    """Whether marks part the steps. A stray dash or space among letters does not."""
    text = " ".join(map(str, column.sample))
    return len(_WORD.findall(text)) > _FEWEST_WORDS * len(column.sample) or bool(re.search(_ARROW, text))


def _holds_paths(column: Column, table: Table) -> bool:
    """Cells with arrows. Or, in a table without a time, cells that seldom come again and are made of parts that do."""
    cells = list(map(str, column.sample))
    arrows = [len(re.findall(_ARROW, cell)) for cell in cells]
    if most(arrows) and max(arrows) > 1:
        return True
    parts = _WORD.findall(" ".join(cells))
    if len(parts) <= 2 * len(cells) and len(table.headings) <= _MOST_COLUMNS:
        parts = list("".join(cells))
    is_composed = len(parts) > max(_STEPS * len(cells), _USES_OF_A_PART * len(set(parts)))
    is_numbered = len({re.sub(r"\d+", "0", cell) for cell in cells}) == 1 and len(cells[0]) < _LONGEST_ID
    is_lone = len(table.headings) == 1 and table.n_rows > PREVIEW  # so many states would come again
    if not (is_composed or is_lone) or is_numbered or column.n_levels <= _MOSTLY_DISTINCT * table.n_rows:
        return False
    # Beside fractions, or beside the same names, it only names the rows.
    has_company = any(one.form == "real" or share_names([column, one]) for one in without(table.columns, [column]))
    return not has_company and not headed_times(table.columns)


def _count_columns(columns: list[Column]) -> list[Column]:
    found = [one for one in columns if one.heading and one.holds_numbers and not is_name(one)]
    found = [one for one in found if not says("time", one.heading) and one.steps.any() and one.start.min() >= 0]
    return list(filter(_is_headed_as_count, found))[:2] or found[:2]


def _is_headed_as_count(column: Column) -> bool:
    return says("weight", column.heading) or not _COUNTS.isdisjoint(words_of(column.heading))


def sequences_series(table: Table, inquiry: Inquiry) -> Series:
    inquiry.allow("sequences", "state", "group", "columns", "weight", "backwards", "transpose")
    if table.lengths:
        return of_runs(table, table, table.columns, inquiry)
    if isinstance(table, ArrayTable) and not inquiry.named():
        rows = table.block.T if table.block.shape[1] == 1 else table.block  # a vector is one sequence
        return of_runs(runs_table(list(rows)), Table([]), [], inquiry)
    table, rests = _front(table, inquiry)
    steps = inquiry.columns_of(table, "state", "columns") or step_columns(table, rests, inquiry)
    return of_runs(_joined(table, steps, [] if inquiry.named("state") else rests), table, steps, inquiry)


def of_runs(runs: Table, table: Table, steps: list[Column], inquiry: Inquiry) -> Series:
    """`runs` has one column, in which the sequences stand end to end. They came from the table's columns `steps`."""
    refuse_counts(table, steps, inquiry)
    names = [
        one
        for one in without(table.columns, steps, inquiry.columns_of(table, "weight"))
        if _names_runs(one, table, inquiry)
    ]
    runs = Table(runs.columns, runs.lengths, run_names=names) if names else runs
    series = series_of(runs, Roles(runs.columns[:1], [], None, []), replace(inquiry, time=False, group=False))
    has_steps = np.array(runs.lengths or ()) > 0
    for column in inquiry.columns_of(table, "weight"):
        weights = weights_in(column, has_steps)[has_steps]
        series = replace(series, weights=weights, reading=f"{series.reading}, weighted by {column}")
    return series


def _names_runs(column: Column, table: Table, inquiry: Inquiry) -> bool:
    is_first = column is table.columns[0] and column.n_levels == table.n_rows
    return is_first or is_name(column) or column in inquiry.columns_of(table, "group")


def refuse_counts(table: Table, steps: list[Column], inquiry: Inquiry) -> None:
    counts = _count_columns(without(table.columns, steps, inquiry.columns_of(table, "group")))
    if counts and inquiry.weight is None and (len(steps) == 1 or _is_headed_as_count(counts[0])):
        ways = *each("weight", counts, _HOW_OFTEN), way("to count each once", weight=False)
        raise Question(f"{listed(counts)} may tell how often each sequence was seen.", *ways)


def end_to_end(rows: Sequence[Any], origin: Origin) -> Table:
    """One column, from a sequence in each row. Empty cells at the end of a row only pad it."""
    lengths = []
    for row in rows:
        length = len(row)
        while length and (is_gap(row[length - 1]) or not str(row[length - 1]).strip()):
            length -= 1
        lengths.append(length)
    cells = np.fromiter(chain.from_iterable(map(islice, rows, lengths)), object)
    if not cells.size:
        raise ValueError(f"{NO_ROWS}.")
    ends = np.cumsum(lengths)
    own = origin._replace(place=lambda at: origin.place(int(ends.searchsorted(at, "right"))), usual_mark=".")
    return Table([Column("", cells, origin=own)], lengths)


def _front(table: Table, inquiry: Inquiry) -> tuple[Table, list[list[str]]]:
    """The columns that may be anything but steps, and the rest of each row. Padding a ragged text would swell it."""
    if not isinstance(table, TextTable):
        return table, []
    rows = list(map(table.text.split, table.lines()))
    longest = max(map(len, rows))
    named = [int(one) % longest + 1 for one in inquiry.named() if re.fullmatch(r"-?\d+", str(one))]
    headed = len(table.headings) if any(table.headings) else 1
    width = min(longest, max([headed, *named]))
    return rows_table(rows, (table.headings + [""] * width)[:width], table.origin), [row[width:] for row in rows]


def _joined(table: Table, steps: list[Column], rests: list[list[str]]) -> Table:
    if not rests and all(column.is_numeric for column in steps):
        block = np.column_stack([column.values for column in steps])
        if not np.isnan(block).any():
            return Table([Column("", block.ravel())], [len(steps)] * table.n_rows)
    cells = [column.values.tolist() for column in steps]
    rows = [[column[at] for column in cells] + (rests[at] if rests else []) for at in range(table.n_rows)]
    if set(map(len, rows)) == {1}:
        rows = _unpacked([cell for [cell] in rows])
    elif any(row[1:2] in (["->"], [">"], ["→"]) for row in rows):
        rows = [row[::2] for row in rows]
    return end_to_end(rows, table.columns[0].origin)


def _unpacked(cells: list[Any]) -> list[Any]:
    """A sequence in one cell, as in a > b > c, becomes a row of cells."""
    if not all(isinstance(cell, str) for cell in cells):
        return [cell if np.ndim(cell) else [cell] for cell in cells]
    cells = list(map(str.strip, cells))
    if all(map(_LIST.fullmatch, filter(None, cells))):
        return list(map(_items, cells))
    mark = next((mark for mark in _PATH_MARKS if any(re.search(rf"\S{mark}\S", cell) for cell in cells)), None)
    return [re.split(mark, cell) if mark else [cell] for cell in cells]


def _items(cell: str) -> list[str]:
    """Of a list as Python, NumPy, JSON, R or SQL prints it."""
    inner = cell.removeprefix("c")[1:-1]
    if "..." in inner:
        raise ValueError(f"The list {cell[:40]!r} was cut short with '...' when it was saved. Save it in full.")
    bare = r"[^,\s][^,]*" if "," in inner else r"\S+"
    return ["".join(item).strip() for item in re.findall(rf"""'([^']*)'|"([^"]*)"|({bare})""", inner)]
