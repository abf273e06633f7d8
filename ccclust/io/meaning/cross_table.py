"""A matrix with labelled rows and columns: its totals, its direction, and the states that one side lacks."""

import difflib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core import checks
from ...core.states import checked_states, listed
from ...core.weights import check_shape
from ..request import MATRIX_KINDS, Request, option
from ..tables.cells import counts_up
from .found import Arcs
from .headings import says, words_of
from .states import without_missing_states

_DOWN, _ALONG = ("↓", "row", "rows"), ("→", "col", "cols", "column", "columns")
_TOTALS = {"total", "totals", "sum", "sums", "summe", "gesamt", "insgesamt", "rowsum", "colsum", "margin", "σ"}


class CrossTable(NamedTuple):
    """`corner` is the text that says what runs down the rows and along the columns, as in from\\to."""

    values: Any
    rows: Sequence[Any] | None = None
    columns: Sequence[Any] | None = None
    corner: str = ""


def cross_arcs(table: CrossTable, request: Request, kind: str | None = None) -> Arcs:
    request.allow("a matrix", "transpose")
    values, rows, columns, corner = table
    if rows and columns and not set(map(str, rows)) & set(map(str, columns)):
        if _prefix(rows) and _prefix(columns):
            corner = _prefix(rows)
            rows, columns = ([name[len(_prefix(side)) + 1 :].strip() for name in side] for side in (rows, columns))
        elif all(re.fullmatch(r"\[(.+ ->|-> .+)\]", str(name)) for name in (*rows, *columns)):  # as TraMineR has them
            corner = "to" if rows[0].startswith("[->") else "from"
            rows, columns = ([re.sub(r"^\[(-> )?|( ->)?\]$", "", name) for name in side] for side in (rows, columns))
        elif _is_placeholder(rows):
            rows = None
        elif _is_placeholder(columns):
            columns = None
    states = rows or columns
    if rows and columns:
        values, states = _aligned(*_without_totals(values, list(rows), list(columns)), request)
    elif states and isinstance(values, np.ndarray) and values.shape == (len(states),) * 2:
        values, states, _ = _without_totals(values, list(states), list(states))
    values, states = without_missing_states(values, states, request)
    if _has_targets_down(corner) and not request.transpose:
        checks.warn(
            f"The corner {corner!r} puts 'to' down the rows, so the matrix was read as with "
            f"{option('transpose', True)}."
        )
    if request.transpose or _has_targets_down(corner):
        values = values.T
    return Arcs(values, states, request.kind if request.kind in MATRIX_KINDS else kind or "auto")


def _prefix(names: Sequence[Any]) -> str:
    """The word "from" or "to", if every name begins with it."""
    starts = {match and match[1].lower() for match in (re.match(r"(?i)(from|to)[ _:.]", str(name)) for name in names)}
    return starts.pop() or "" if len(starts) == 1 else ""


def _has_targets_down(corner: str) -> bool:
    """The first word names the rows, unless each has an arrow or a word that gives its side."""
    if re.fullmatch(r"(?i)((?!from)\w+ )+to:?|to:", corner.strip()):  # "Transition to" leads on to the columns
        return False
    corner = re.sub(r"\bt\b", "current", re.sub(r"\bt ?\+ ?\w+", "next", corner.lower()))
    sides = re.split(r"[\\/]", corner)
    if len(sides) == 2 and sides[0].strip() and not _directions(sides[0]) and not _sides(corner):
        return _directions(sides[1])[:1] == [False]  # in given\target, only the columns' word is known
    targets, downs = _directions(corner), _sides(corner)
    return bool(targets) and targets[0] == (downs[0] if len(downs) == len(targets) else True)


def _directions(text: str) -> list[bool]:
    """For each word that names an end, whether that is the target."""
    words = [word for word in re.findall(r"[^\W_]{2,}", text) if word not in _DOWN + _ALONG]
    return [says("target", word) for word in words if says("source", word) or says("target", word) or word == "current"]


def _sides(text: str) -> list[bool]:
    """For each arrow or word that names a side, whether that is the rows."""
    return [token in _DOWN for token in re.findall(r"[^\W_]+|[↓→]", text) if token in _DOWN + _ALONG]


def _is_placeholder(names: Sequence[Any]) -> bool:
    """Whether these are what pandas or R write for an axis without names."""
    return counts_up([str(name).lstrip("VX") for name in names], by_one=True)


def names_totals(label: str) -> bool:
    words = set(words_of(label))
    return bool(words & _TOTALS) and words <= _TOTALS | {"row", "col", "column", "grand", "n", "count"}


def _without_totals(values: Floats, rows: list[Any], columns: list[Any]) -> tuple[Floats, list[Any], list[Any]]:
    def is_total(line: Floats, others: Floats, tolerance: float = 1e-3) -> bool:
        is_sum = np.allclose(np.nan_to_num(line), np.nansum(others, axis=0), tolerance, 0)
        return bool(is_sum and len(others) > 2 and np.nansum(line) > 0)

    def sums_up(label: Any) -> bool:
        """A label on both sides may be a state's: Sum is short for summer."""
        if label not in rows or label not in columns:
            return True
        row, column = rows.index(label), columns.index(label)
        rest = np.delete(np.delete(values, row, 0), column, 1)
        down, along = np.delete(values[row], column), np.delete(values[:, column], row)
        # The grand total still shows where cells, such as those of the diagonal, were left empty.
        is_grand = np.allclose([np.nansum(down), np.nansum(along)], values[row, column], 1e-3, 0)
        return bool(is_grand and values[row, column]) or is_total(down, rest, 0.05) or is_total(along, rest.T, 0.05)

    def totals(matrix: Floats, own: list[Any], other: list[Any]) -> list[int]:
        found: list[int] = []
        for at in dict.fromkeys((len(own) - 1, len(own) - 2, 0)):
            words, is_lone = set(words_of(str(own[at]))), str(own[at]) not in map(str, other)
            is_sum = is_total(matrix[at, :-1], np.delete(matrix, [at, *found], 0)[:, :-1]) if is_lone else False
            is_named = names_totals(str(own[at])) or words == {"all"}
            if is_sum or (is_named and sums_up(own[at])) or (is_lone and words == {"n"}):
                found.append(at)
        return found

    down, along = totals(values, rows, columns), totals(values.T, columns, rows)
    if not down and not along and is_total(values[-1], values[:-1]) and is_total(values[:, -1], values[:, :-1].T):
        down, along = [len(rows) - 1], [len(columns) - 1]
    if not down and not along:
        return values, rows, columns
    sides = " and ".join(["row"] * bool(down) + ["column"] * bool(along))
    names = list(dict.fromkeys([rows[at] for at in down] + [columns[at] for at in along]))
    checks.warn(
        f"The {'first' if 0 in down + along else 'last'} {sides}, {listed(names)}, held totals, which were left out."
    )
    rows, columns = (
        [name for at, name in enumerate(side) if at not in out] for side, out in ((rows, down), (columns, along))
    )
    return np.delete(np.delete(values, down, 0), along, 1), rows, columns


def _aligned(values: Floats, rows: list[Any], columns: list[Any], request: Request) -> tuple[Floats, list[Any]]:
    """Square, with the columns in the order of the rows."""
    checked_states(rows, len(rows))
    checked_states(columns, len(columns))
    # pandas reads numbered columns as text and numbered rows as numbers, and R mends names to suit its syntax.
    spelled = {str(row): row for row in rows} | {row: row for row in rows}
    spelled = {re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", str(row))): row for row in rows} | spelled
    columns = [spelled.get(column, spelled.get(str(column), column)) for column in columns]
    never_entered, never_left = (
        [name for name in own if name not in other] for own, other in ((rows, set(columns)), (columns, set(rows)))
    )
    if never_entered and never_left:
        names = [str(name).lower() for name in never_left]
        is_typo = any(difflib.get_close_matches(str(name).lower(), names) for name in never_entered[:20])
        if 2 * len(never_entered) > len(rows) or (is_typo and request.kind == "auto"):
            raise ValueError(
                f"Rows and columns must name the same states, but no column is named {listed(never_entered)}. If "
                f"nothing enters such a state, pass {option('kind', 'counts')}."
            )
    if np.isnan(values).any():
        checks.warn("The empty cells of the matrix were read as 0.")
        values = np.nan_to_num(values, posinf=np.inf, neginf=-np.inf)
    if rows == columns:
        return values, rows
    for names, side, verb in ((never_left, "row", "leaves"), (never_entered, "column", "enters")):
        if names:
            checks.warn(f"There is no {side} for {listed(names)}, so nothing {verb} there. Or is the table cut off?")
    states = columns if never_left and not never_entered else rows + never_left
    check_shape((len(states),) * 2, sparse=False)
    position, square = {state: at for at, state in enumerate(states)}, np.zeros((len(states),) * 2)
    square[np.ix_([position[row] for row in rows], [position[column] for column in columns])] = values
    return square, states
