"""Whether a table is a matrix, and which of its cells are labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.states import listed
from ...core.weights import check_shape
from ..advice import Question, kinds
from ..options import MATRIX_KINDS
from ..parse.cells import DASHES, counts_up, is_number, most
from ..parse.table import PREVIEW, Array, ArrayTable, Column, Table
from ..parse.text_table import TextTable
from .clock import one_way
from .headings import TIME_NAMES, names_both_ends, says, words_of
from .inquiry import Inquiry


def overlap(rows: Sequence[Any], labels: Sequence[Any]) -> bool:
    """Whether the rows have names of their own, half of which head a column too."""
    names, headings = ({str(name).casefold().removesuffix(".0") for name in side} - {""} for side in (rows, labels))
    return len(names) >= len(rows) - 1 and 2 * len(names & headings) >= max(len(rows), 4)


def _side(table: Table, labels: list[Any]) -> int | None:
    """The column that bears the names in the header: the first, that after a label such as "From", or a late one."""
    if len(labels) <= 3:
        return None
    for side in (0, 1, *range(2, len(labels))[-PREVIEW:]):
        may_be_numbers = side == 0 or labels[side] == ""
        names = [] if is_number(str(labels[side])) else list(map(str, table.preview[side].values.tolist()))
        if (may_be_numbers or not any(map(is_number, names))) and overlap(names, labels[:side] + labels[side + 1 :]):
            return side
    return None


def cross_table(table: Table, inquiry: Inquiry) -> Array | None:
    labels = list(table.labels or table.headings)
    if len(labels) < 3 or table.lengths or table.groups or table.is_longer_than(2 * len(labels)):
        return None
    are_times = [not TIME_NAMES.isdisjoint(words_of(axis)) for axis in table.corner]
    if inquiry.is_open and are_times == [True, False] and not isinstance(labels[0], str):
        return None  # times by sites
    side, rows = _row_names(table, labels)
    columns = {at: label for at, label in enumerate(labels) if at != side}
    is_labelled = overlap(rows, list(columns.values()))
    remarks = _remarks(table, columns if is_labelled else {}, rows)
    positions = sorted(set(columns) - set(remarks))
    if isinstance(table, TextTable) and not table.text.separator and not any(labels):
        words = [column for column in table.preview[:PREVIEW] if column.form == "text"]
        is_matrix = table.n_rows == len(labels) - len(words) > 2 or (len(labels) > 4 and not inquiry.is_open)
        if len(words) > 1 and is_matrix:
            raise ValueError("The rows hold several words, as if spaces split their names. Put each name in quotes.")
    if not _is_numeric(table, positions, inquiry) or not (is_labelled or _is_square(table, len(positions), inquiry)):
        return None
    check_shape((min(len(rows or positions), len(positions)),) * 2, sparse=False)
    values = table.numbers(positions, is_labelled)
    _check_bare(table, values, rows, inquiry)
    names = [] if set(labels) == {""} else [labels[at] for at in positions]
    return Array(values, rows, names, _corner(table, side, remarks, inquiry))


def _row_names(table: Table, labels: list[Any]) -> tuple[int | None, list[Any]]:
    """The position of their column, if they have one, and the names. One column more than a square holds names."""
    if table.index is not None or isinstance(table, ArrayTable):
        return None, [] if table.index is None else list(table.index)
    side = _side(table, labels)
    if side is not None:
        return side, table.cells(side)
    firsts = table.preview[0].values.tolist()
    is_written = isinstance(table, TextTable)
    is_one_more = is_written and table.n_rows == len(labels) - 1 and (any(labels) or counts_up(firsts, by_one=True))
    if len(labels) > 3 and (table.preview[0].form == "text" or is_one_more):
        return 0, table.cells(0)
    has_totals = not is_written and isinstance(labels[-1], str) and overlap(range(len(firsts)), labels)
    return None, list(range(len(firsts))) if has_totals else []


def _remarks(table: Table, columns: dict[int, Any], rows: list[Any]) -> list[int]:
    """The columns of text that no row is named after."""
    names = {str(row).casefold() for row in rows} - {""}
    return [at for at, label in columns.items() if str(label).casefold() not in names and _is_text(table.preview[at])]


def _is_text(column: Column) -> bool:
    return column.form in ("text", "date") and not most(one in DASHES or is_number(str(one)) for one in column.sample)


def _is_numeric(table: Table, positions: list[int], inquiry: Inquiry) -> bool:
    """Where a matrix is asked for, a word in it is refused by its line."""
    is_asked_for = inquiry.kind in MATRIX_KINDS and len(positions) > 3 and not names_both_ends(table.headings)
    return is_asked_for or not any(_is_text(table.preview[at]) for at in positions[:PREVIEW])


def _is_square(table: Table, width: int, inquiry: Inquiry) -> bool:
    """Unless the headings tell of edges or of a time. A text that is nearly square has lost or gained a line."""
    n_rows = table.n_rows
    is_written = isinstance(table, TextTable)
    is_asked_for = inquiry.kind in MATRIX_KINDS and width > 3
    are_states = n_rows == width and (is_asked_for or (is_written and set(map(len, table.headings)) == {1}))
    if (names_both_ends(table.headings) and not are_states) or (inquiry.is_open and any(map(_is_time, table.preview))):
        return False
    if n_rows != width and (is_asked_for or (is_written and abs(n_rows - width) == 1 and (width, n_rows) != (3, 4))):
        cause = f"The table has {n_rows:,} rows of {width:,} numbers, but a matrix must be square. Is it cut off?"
        ways = kinds("recording", "edges", "sequences", "trajectory") if inquiry.is_open else []
        raise Question(cause, *ways)
    return n_rows == width


def _is_time(column: Column) -> bool:
    if not says("time", column.heading):
        return False
    return column.form == "date" or bool(column.steps.size > 1 and column.steps.any() and one_way(column) == 1)


def _check_bare(table: Table, values: np.ndarray, rows: list[Any], inquiry: Inquiry) -> None:
    """Small squares of whole numbers, without names, could be something else."""
    if rows or not inquiry.is_open or type(table) is Table:
        return
    ends = values[:, :2]
    if len(values) == 3 and not (ends % 1).any() and (ends[:, 0] != ends[:, 1]).all() and np.unique(ends).size >= 3:
        seen = "Three rows of three could be a matrix or edges."
        raise Question(seen, *kinds("counts", "weights", "transition", "edges"))
    distinct = np.unique(values) if getattr(table, "from_lists", False) else np.zeros(1)
    if 3 <= np.ptp(distinct.astype(float)) + 1 == distinct.size <= len(values):
        seen = "These lists could be the rows of a matrix, or sequences."
        raise Question(seen, *kinds("counts", "weights", "sequences"))
    head = values[0, 1:]
    is_numbering = len(head) > 2 and head[0] in (0, 1) and (np.diff(head) == 1).all()
    if is_numbering and (head == values[1:, 0]).all():
        seen = "The first row and column look like the numbers of the states. If they are, leave the corner empty."
        raise Question(seen, *kinds("counts", "weights"))


def _corner(table: Table, side: int | None, remarks: list[int], inquiry: Inquiry) -> str:
    """What the rows are called, or else the columns. A label such as "From" may have a column to itself."""
    down, along = table.corner
    down = down or ("" if side is None else str((table.labels or table.headings)[side]))
    left_out = [table.preview[at] for at in remarks]
    if side == 1 and remarks[:1] == [0]:
        down = left_out.pop(0).sample[0]
    if left_out:
        inquiry.note(f"The text in {listed(left_out)} was left out of the matrix.")
    return f"{along} →" if along and not says("source", down) and not says("target", down) else down
