"""A matrix with labelled rows and columns: its totals, its direction, and the states that one side lacks."""

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core.states import checked_states, listed
from ...core.weights import Matrix, check_shape, checked_matrix, is_sparse
from ..advice import Question, way
from ..data import Arcs
from ..options import MATRIX_KINDS
from ..parse.cells import counts_up, typed_names
from ..parse.table import Array, plain
from .headings import names_totals, says, words_of
from .inquiry import Inquiry
from .states import folded, refuse_codes, spellings
from .units import arcs_of

_DOWN = ("↓", "row", "rows")
_ALONG = ("→", "col", "cols", "column", "columns")
_ROUNDED = 1e-3  # how far a total may lie from its sum
_ROUNDED_IF_NAMED = 0.05
_MOST_COMPARED = 20  # names, since each is compared with all of the other side


def matrix_arcs(array: Array, inquiry: Inquiry, is_written: bool = False) -> Arcs:
    """In written text, a name that is a whole number becomes one."""
    inquiry.allow("a matrix", "transpose")
    values = _as_floats(array.values)
    rows, columns, corner = _names(array, inquiry)
    if array.rows and array.columns and not is_sparse(values) and np.isnan(values).any():
        inquiry.note("The empty cells of the matrix were read as 0.")
        values = np.where(np.isnan(values), 0, values)
    states, values = placed(values, rows, columns, inquiry) if rows else (None, values)
    check_shape(values.shape, is_sparse(values))
    if states and is_written and len(set(typed_names(states))) == len(states):  # 1 and 1.0 stay two states
        states = typed_names(states)
    refuse_codes(states or (), inquiry)
    is_turned = _has_targets_down(corner)
    if is_turned and not inquiry.transpose:
        inquiry.note(f"The corner {corner!r} puts 'to' down the rows, so the matrix was transposed.")
    kind = inquiry.kind if inquiry.kind in MATRIX_KINDS else array.kind or "auto"
    if kind == "auto" and not is_sparse(values):
        _refuse_negatives(values)
    arcs = arcs_of(values.T if inquiry.transpose or is_turned else values, states, kind, corner, inquiry)
    return replace(arcs, n_clusters=array.n_clusters)


def _as_floats(values: Any) -> Matrix:
    check_shape((min(values.shape),) * 2, is_sparse(values))
    if not is_sparse(values):
        return plain(values).astype(np.float64, copy=False)
    from scipy.sparse import csr_array

    return csr_array(values.astype(np.float64)) if values.dtype.kind != "c" else checked_matrix(values)


def _refuse_negatives(values: Floats) -> None:
    """A square table of measurements reads as a matrix too, until its values are looked at."""
    if np.count_nonzero(values < -_ROUNDED * np.abs(values).max()) > len(values):
        seen = "The matrix has negative weights."
        if abs(values + values.T).sum() < abs(values - values.T).sum() / 2:
            raise ValueError(f"{seen} If these are payoffs, set the losses to 0, or give each pair's share of wins.")
        raise Question(seen, way("if these are measurements", kind="recording"))


def placed(values: Matrix, rows: list[Any], columns: list[Any], inquiry: Inquiry) -> tuple[Any, Matrix]:
    """The states, and the matrix with those down its rows and along its columns. Merged names add up."""
    states = _states(*_without_totals(values, rows, columns, inquiry), inquiry)
    merged = spellings(states, inquiry)
    states = [state for state in states if state not in merged]
    if rows == columns == states:
        return states, values
    from scipy.sparse import coo_array

    index = {state: at for at, state in enumerate(states)}
    down, along = (np.array([index.get(merged.get(name, name), -1) for name in side]) for side in (rows, columns))
    arcs = coo_array(values)
    kept = (down >= 0)[arcs.row] & (along >= 0)[arcs.col]
    square = coo_array((arcs.data[kept], (down[arcs.row[kept]], along[arcs.col[kept]])), shape=(len(states),) * 2)
    check_shape(square.shape, is_sparse(values))
    return states, square.tocsr() if is_sparse(values) else square.toarray()


def _names(array: Array, inquiry: Inquiry) -> tuple[list[Any], list[Any], str]:
    """Of the rows and of the columns, spelled alike, and the corner. A side without names gets those of the other."""
    rows = list(array.rows or ())
    columns = _spelled_as(rows, array.columns or (), inquiry)
    if rows and columns and not set(rows) & set(columns):
        down, along = _stripped(rows), _stripped(columns)
        if down and along:
            return down[1], along[1], down[0]
        if _is_placeholder(rows):
            rows = []
        elif _is_placeholder(columns):
            columns = []
    if rows and columns:
        return rows, columns, array.corner
    names = rows or columns
    return (names, names, array.corner) if array.values.shape == (len(names),) * 2 else ([], [], array.corner)


def _spelled_as(rows: list[Any], columns: Sequence[Any], inquiry: Inquiry) -> list[Any]:
    """pandas reads numbered columns as text, and R mends names to suit its syntax."""
    ways: list[Callable[[Any], Any]] = [str, lambda name: str(name).removesuffix(".0")]
    ways.append(lambda name: re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", str(name))))
    if inquiry.exact_names is False or (inquiry.exact_names is None and inquiry.kind != "auto"):
        ways.append(folded)
    matched: dict[Any, Any] = {}
    for spelled in ways:
        free = {spelled(row): row for row in set(rows) - set(matched.values())}
        matched = {column: free[spelled(column)] for column in columns if spelled(column) in free} | matched
    return [matched.get(column, column) for column in columns]


def _stripped(names: list[Any]) -> tuple[str, list[str]] | None:
    """The end that every name tells of, as "from A" does, or TraMineR's "[A ->]", and the names without it."""
    for end, pattern in (("from", r"from[ _:.]\s*(.*)|\[(.+) ->\]"), ("to", r"to[ _:.]\s*(.*)|\[-> (.+)\]")):
        found = [re.fullmatch(pattern, str(name), re.IGNORECASE) for name in names]
        if all(found):
            return end, [match[1] or match[2] for match in found if match]
    return None


def _is_placeholder(names: Sequence[Any]) -> bool:
    """Whether these are what pandas or R write for an axis without names."""
    return counts_up([str(name).strip("VX[,]") for name in names], by_one=True)


def _has_targets_down(corner: str) -> bool:
    """The first word names the rows, unless each has an arrow or a word that gives its side."""
    if re.fullmatch(r"(?i)((?!from)\w+ )+to:?|to:", corner.strip()):  # "Transition to" leads on to the columns
        return False
    corner = re.sub(r"\bt\b", "current", re.sub(r"\bt ?\+ ?\w+", "next", corner.lower()))
    sides = re.split(r"[\\/]", corner)
    downs = [token in _DOWN for token in re.findall(r"[^\W_]+|[↓→]", corner) if token in _DOWN + _ALONG]
    if len(sides) == 2 and sides[0].strip() and not _directions(sides[0]) and not downs:
        return _directions(sides[1])[:1] == [False]  # in given\target, only the columns' word is known
    targets = _directions(corner)
    return bool(targets) and targets[0] == (downs[0] if len(downs) == len(targets) else True)


def _directions(text: str) -> list[bool]:
    """For each word that names an end, whether that is the target."""
    words = [word for word in re.findall(r"[^\W_]{2,}", text) if word not in _DOWN + _ALONG]
    return [says("target", word) for word in words if says("source", word) or says("target", word) or word == "current"]


def _without_totals(values: Any, rows: list[Any], columns: list[Any], inquiry: Inquiry) -> tuple[list[Any], list[Any]]:
    for side in (rows, columns):
        checked_states(side, len(side))
    if is_sparse(values):
        return rows, columns
    down = _totals(values, rows, columns)
    along = _totals(values.T, columns, rows)
    if not down + along and _is_total(values[-1], values[:-1]) and _is_total(values[:, -1], values[:, :-1].T):
        down, along = rows[-1:], columns[-1:]
    if down + along:
        inquiry.note(f"{listed(list(dict.fromkeys(down + along)))} held totals, which were left out.")
    return [name for name in rows if name not in down], [name for name in columns if name not in along]


def _is_total(line: Floats, others: Floats, tolerance: float = _ROUNDED) -> bool:
    is_sum = np.allclose(np.nan_to_num(line), np.nansum(others, 0), tolerance, 0)
    return bool(is_sum and len(others) > 2 and np.nansum(line) > 0)


def _totals(values: Floats, own: list[Any], other: list[Any]) -> list[Any]:
    """The rows that hold totals. Without a name that says so, a row must stand at an end and sum up the others."""
    places = {name: at for at, name in enumerate(other)}
    found: list[int] = []
    for at, name in reversed(list(enumerate(own))):
        is_named = names_totals(str(name)) or words_of(str(name)) == ("all",)
        if name in places:
            is_total = is_named and _sums_up(values, at, places[name])
        elif is_named or 0 < at < len(own) - 2 - len(found):
            is_total = is_named
        else:
            others = np.delete(values, [at, *found], 0)
            is_total = words_of(str(name)) == ("n",) or _is_total(values[at, :-1], others[:, :-1])
        if is_total:
            found.append(at)
    return [own[at] for at in found]


def _sums_up(values: Floats, row: int, column: int) -> bool:
    """A label on both sides may be a state's: Sum is short for summer."""
    rest = np.delete(np.delete(values, row, 0), column, 1)
    down = np.delete(values[row], column)
    along = np.delete(values[:, column], row)
    # The grand total still shows where cells, such as those of the diagonal, were left empty.
    grand = values[row, column]
    covers = (down >= (1 - _ROUNDED_IF_NAMED) * np.nansum(rest, 0)).all()
    is_grand = grand and covers and np.allclose([np.nansum(down), np.nansum(along)], grand, _ROUNDED, 0)
    return bool(is_grand or _is_total(down, rest, _ROUNDED_IF_NAMED) or _is_total(along, rest.T, _ROUNDED_IF_NAMED))


def _states(rows: list[Any], columns: list[Any], inquiry: Inquiry) -> list[Any]:
    """Those of both sides, in the order of the rows, less the codes for a gap."""
    shared = set(rows) & set(columns)
    no_column = [name for name in rows if name not in shared]
    no_row = [name for name in columns if name not in shared]
    seen = f"Rows and columns must name the same states, but no column is named {listed(no_column)}."
    others = list(map(folded, no_row))
    if not set(others).isdisjoint(map(folded, no_column)):
        raise Question(f"{seen} The names differ only in case.", way("to match them", exact_names=False))
    if no_row and 2 * len(no_column) > len(rows):
        raise ValueError(f"{seen} Spell them alike.")
    if inquiry.kind == "auto" and any(
        difflib.get_close_matches(folded(name), others) for name in no_column[:_MOST_COMPARED]
    ):
        raise Question(f"{seen} Is it a slip?", way("if nothing enters such a state", kind="counts"))
    for names, side, verb in ((no_row, "row", "leaves"), (no_column, "column", "enters")):
        if names:
            inquiry.note(f"There is no {side} for {listed(names)}, so nothing {verb} there. Or is it cut off?")
    states = columns if no_row and not no_column else rows + no_row
    return [state for state in states if state not in inquiry.missing_codes]
