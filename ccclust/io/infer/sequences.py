"""Tables with a whole sequence of states in each row: in cells of its own, or in one cell."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.states import listed
from ..advice import Unclear, each, way
from ..build.reshape import end_to_end
from ..parse.cells import is_number, is_word, most
from ..parse.dialect import LONGEST_NAME
from ..parse.table import PREVIEW, ArrayTable, Column, Table, runs_table
from ..parse.text_table import TextTable, rows_table
from ..schema import Schema
from .headings import says, words_of
from .inquiry import Inquiry
from .keys import without_clocks
from .order import MOSTLY_DISTINCT, series_schema
from .roles import Roles
from .step_columns import is_name, longest_column, step_columns
from .time_columns import headed_times

_ARROW = r"\s*(?:-+>|→|>)\s*"
_PATH_MARKS = (_ARROW, r"\s*[,;|]\s*", r"\s+-\s+", r"\s+", "-")
_LIST = re.compile(r"\[.*\]|\{.*\}|c\(.*\)")
_COUNTS = {"conversions", "sessions", "users", "visits", "total", "occurrences", "cases", "times", "support"}
_HOW_OFTEN = "if that tells how often each was seen"


def has_runs_along_rows(table: Table, inquiry: Inquiry) -> bool:
    """Whether each row is a trajectory, as a lone line is, or rows that are long or ragged."""
    width = len(table.headings)
    if inquiry.kind not in ("auto", "trajectory") or inquiry.named() or inquiry.transpose or any(table.headings):
        return False
    if isinstance(table, TextTable):
        return _are_lines_runs(table, inquiry)
    if not isinstance(table, ArrayTable) or width == 1 or table.lengths:
        return False
    are_names = table.from_lists and width > 2 and table.preview[2].form == "text"
    return table.n_rows <= width if inquiry.kind == "trajectory" else are_names


def _are_lines_runs(table: TextTable, inquiry: Inquiry) -> bool:
    lengths = set(map(len, table.rows))
    if max(lengths) == 1 or len(table.rows) == 1 or inquiry.kind == "trajectory":
        return max(lengths) > 1 and not table.is_longer_than(max(lengths))
    is_text = all(is_word(cell) or not cell for row in table.rows for cell in row[1:PREVIEW])
    return len(lengths) > 2 and is_text and (bool(table.text.separator) or max(lengths) > LONGEST_NAME)


def refuse_paths(table: Table, inquiry: Inquiry) -> None:
    """Ask before a cell that holds a whole sequence is taken for one state, or for the end of an edge."""
    if inquiry.kind != "auto" or inquiry.named("columns") or len(table.headings) > PREVIEW:
        return
    texts = [column for column in inquiry.columns_of(table, "state") or table.columns if column.form == "text"]
    headed = [column for column in texts if says("state", column.heading)]
    if paths := [column for column in headed or texts if _holds_paths(column, table)]:
        path = longest_column(paths)
        counts = _count_columns(table.columns)
        ways = [way(_HOW_OFTEN, kind="sequences", state=path, weight=count) for count in counts]
        plain = [way(kind="sequences", state=path), way("if each cell is one state", kind="trajectory", state=path)]
        cause = f"A cell such as {str(path.sample[0])[:40]!r} may hold a whole sequence."
        raise Unclear(cause, *ways, *plain * (not any(map(_is_headed_as_count, counts))))


def _holds_paths(column: Column, table: Table) -> bool:
    """Cells with arrows, or cells that hardly come again and are made of parts that do, in a table without a time."""
    cells = list(map(str, column.sample))
    arrows = [len(re.findall(_ARROW, cell)) for cell in cells]
    parts = re.findall(r"[^\s,;|>\[\]{}-]+", " ".join(cells))
    is_composed = len(parts) > max(2 * len(cells), 3 * len(set(parts)))
    is_composed &= len(set(cells)) > MOSTLY_DISTINCT * len(cells)
    return (most(arrows) and max(arrows) > 1) or (is_composed and not headed_times(table.columns, True))


def _count_columns(columns: list[Column]) -> list[Column]:
    found = [one for one in columns if one.holds_numbers and not is_name(one) and not says("time", one.heading)]
    found = [column for column in found if column.steps.any() and column.start.min() >= 0]
    return list(filter(_is_headed_as_count, found))[:2] or found[:2]


def _is_headed_as_count(column: Column) -> bool:
    return says("weight", column.heading) or not _COUNTS.isdisjoint(words_of(column.heading))


def sequences_schema(table: Table, inquiry: Inquiry) -> Schema:
    inquiry.allow("sequences", "state", "group", "columns", "weight", "backwards")
    if inquiry.kind != "sequences":
        inquiry.settle("kind", "The rows have no headings, and are ragged, or longer than they are many.")
    if table.lengths:
        return of_runs(table, table, table.columns, inquiry)
    if isinstance(table, ArrayTable) and not inquiry.named():
        return of_runs(_as_trajectories(runs_table(list(table.block)), inquiry), Table([]), [], inquiry)
    table, rests = _front(table, inquiry)
    steps = inquiry.columns_of(table, "state", "columns") or step_columns(table, rests, inquiry)
    runs = _joined(table, steps, [] if inquiry.named("state") else rests)
    return of_runs(_as_trajectories(runs, inquiry), table, steps, inquiry)


def of_runs(runs: Table, table: Table, steps: list[Column], inquiry: Inquiry, layout: Any = "sequences") -> Schema:
    """`runs` has one column, in which the sequences stand end to end. They came from the table's columns `steps`."""
    doubt_counts(table, steps, inquiry)
    schema = series_schema(runs, Roles(runs.columns[:1], [], None, []), replace(inquiry, time=False, group=False))
    kind = layout if len(runs.lengths or ()) > 1 or layout == "letters" else "trajectory"
    roles = {**schema.roles, "weight": inquiry.columns_of(table, "weight")}
    return replace(schema, layout=layout, roles=roles, assumed=None if inquiry.named() else kind)


def doubt_counts(table: Table, steps: list[Column], inquiry: Inquiry) -> None:
    others = [column for column in table.columns if column.heading and column not in steps]
    counts = _count_columns(others) if inquiry.weight is None else []
    if counts and (len(steps) == 1 or _is_headed_as_count(counts[0])):
        reason = f"Each sequence counted once, and {listed(counts)} went unused."
        inquiry.doubt("weight", reason, *each("weight", counts, _HOW_OFTEN))


def _front(table: Table, inquiry: Inquiry) -> tuple[Table, list[list[str]]]:
    """The columns that may be anything but steps, and the rest of each row. Padding a ragged text would swell it."""
    if not isinstance(table, TextTable):
        return table, []
    rows = list(map(table.text.split, table.lines()))
    longest = max(map(len, rows))
    named = [int(one) % longest + 1 for one in inquiry.named() if re.fullmatch(r"-?\d+", str(one))]
    width = min(longest, max(len(table.headings) * any(table.headings), 1, *named))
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


def _as_trajectories(runs: Table, inquiry: Inquiry) -> Table:
    """Under the kind "trajectory", rows of one length could have been columns, and one of them may be the time."""
    column = runs.columns[0]
    lengths = runs.lengths or []
    if inquiry.kind != "trajectory" or len(lengths) < 2 or len(set(lengths)) > 1:
        return runs
    are_numbers = column.origin.written and all(is_number(str(level).strip()) for level in column.levels[1])
    kept = without_clocks(list((column.numbers() if are_numbers else column.values).reshape(len(lengths), -1)), inquiry)
    if len(kept) > 1:
        inquiry.doubt("kind", f"Each row was read as one trajectory of {lengths[0]:,} frames.")
    return runs if len(kept) == len(lengths) else runs_table(kept)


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
