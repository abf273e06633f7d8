"""A matrix with labelled rows and columns: its totals, its direction, and the states that one side lacks."""

import difflib
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core.states import checked_states, listed
from ..advice import Unclear, way
from ..build.arcs import square
from ..options import MATRIX_KINDS
from ..parse.cells import counts_up, typed_names
from ..parse.table import Array
from ..schema import ArcSchema, MatrixSchema
from .headings import names_totals, says, words_of
from .inquiry import Inquiry
from .states import doubt_names
from .units import Sums, with_units

_DOWN = ("↓", "row", "rows")
_ALONG = ("→", "col", "cols", "column", "columns")
_ROUNDED = 1e-3  # how far a total may lie from its sum
_ROUNDED_IF_NAMED = 0.05


def matrix_schema(array: Array, inquiry: Inquiry, is_written: bool = False) -> ArcSchema:
    """In written text, a name that is a whole number becomes one."""
    inquiry.allow("a matrix", "transpose")
    rows, columns, corner = _names(array, inquiry)
    states, places = _placed(array, rows, columns, inquiry) if rows else (None, None)
    if states:
        states = _typed(states) if is_written else states
        doubt_names(states, inquiry)
    has_blanks = bool(array.rows and array.columns) and array.values.dtype.kind == "f" and np.isnan(array.values).any()
    if has_blanks:
        inquiry.doubt("missing", "The empty cells of the matrix were read as 0.")
    if (is_turned := _has_targets_down(corner)) and not inquiry.transpose:
        inquiry.doubt("transpose", f"The corner {corner!r} puts 'to' down the rows, so the matrix was transposed.")
    schema = MatrixSchema(
        layout="matrix",
        kind=inquiry.kind if inquiry.kind in MATRIX_KINDS else array.kind or "auto",
        states=states,
        transposed=bool(inquiry.transpose or is_turned),
        n_clusters=array.n_clusters,
        values=array.values,
        places=places,
        has_blanks=has_blanks,
    )
    return with_units(schema, lambda: Sums.of_matrix(square(schema)), inquiry)


def _placed(array: Array, rows: list[Any], columns: list[Any], inquiry: Inquiry) -> tuple[Any, Any]:
    """The states, and for each row and each column its state, unless that is its position."""
    kept_rows, kept_columns = _without_totals(array.values, rows, columns, inquiry)
    states = _states(array, kept_rows, kept_columns, inquiry)
    index = {state: at for at, state in enumerate(states)}
    places = tuple(np.array([index.get(name, -1) for name in side]) for side in (rows, columns))
    return states, None if rows == columns == states else places


def _typed(names: list[str]) -> Sequence[Any]:
    """1 and 1.0 stay two states."""
    return typed if len(set(typed := typed_names(names))) == len(names) else names


def _names(array: Array, inquiry: Inquiry) -> tuple[list[Any], list[Any], str]:
    """Of the rows and of the columns, spelled alike, and the corner. A side without names gets those of the other."""
    rows = list(array.rows or ())
    columns = _spelled_as(rows, array.columns or (), inquiry)
    if rows and columns and not set(rows) & set(columns):
        if (down := _stripped(rows)) and (along := _stripped(columns)):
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
    """pandas reads numbered columns as text, and R mends names to suit its syntax. Case only yields to a given kind."""
    spellings: list[Callable[[Any], Any]] = [str, lambda name: str(name).removesuffix(".0")]
    spellings.append(lambda name: re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", str(name))))
    spellings += [lambda name: str(name).casefold()] * (inquiry.kind != "auto")
    matched: dict[Any, Any] = {}
    for spelled in spellings:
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
    return counts_up([str(name).lstrip("VX") for name in names], by_one=True)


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
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iuf":
        return rows, columns
    down = _totals(values, rows, columns)
    along = _totals(values.T, columns, rows)
    if not down + along and _is_total(values[-1], values[:-1]) and _is_total(values[:, -1], values[:, :-1].T):
        down = rows[-1:]
        along = columns[-1:]
    if down + along:
        inquiry.doubt("kind", f"{listed(list(dict.fromkeys(down + along)))} held totals, which were left out.")
    return [name for name in rows if name not in down], [name for name in columns if name not in along]


def _is_total(line: Floats, others: Floats, tolerance: float = _ROUNDED) -> bool:
    is_sum = np.allclose(np.nan_to_num(line), np.nansum(others, 0), tolerance, 0)
    return bool(is_sum and len(others) > 2 and np.nansum(line) > 0)


def _totals(values: Floats, own: list[Any], other: list[Any]) -> list[Any]:
    """Which of the first row and the last two hold totals."""
    found: list[int] = []
    for at in dict.fromkeys((len(own) - 1, len(own) - 2, 0)):
        words = set(words_of(str(own[at])))
        is_named = names_totals(str(own[at])) or words == {"all"}
        if own[at] in other:
            found += [at] * (is_named and _sums_up(values, at, other.index(own[at])))
        elif is_named or words == {"n"} or _is_total(values[at, :-1], np.delete(values, [at, *found], 0)[:, :-1]):
            found.append(at)
    return [own[at] for at in found]


def _sums_up(values: Floats, row: int, column: int) -> bool:
    """A label on both sides may be a state's: Sum is short for summer."""
    rest = np.delete(np.delete(values, row, 0), column, 1)
    down = np.delete(values[row], column)
    along = np.delete(values[:, column], row)
    # The grand total still shows where cells, such as those of the diagonal, were left empty.
    grand = values[row, column]
    is_grand = grand and np.allclose([np.nansum(down), np.nansum(along)], grand, _ROUNDED, 0)
    return bool(is_grand or _is_total(down, rest, _ROUNDED_IF_NAMED) or _is_total(along, rest.T, _ROUNDED_IF_NAMED))


def _states(array: Array, rows: list[Any], columns: list[Any], inquiry: Inquiry) -> list[Any]:
    """Those of both sides, in the order of the rows, less the codes for a gap."""
    no_column = sorted(set(rows) - set(columns), key=rows.index)
    no_row = sorted(set(columns) - set(rows), key=columns.index)
    if no_column and no_row:
        _check_mismatch(array, no_column, no_row, len(rows), inquiry)
    for names, side, verb in ((no_row, "row", "leaves"), (no_column, "column", "enters")):
        if names:
            inquiry.doubt("kind", f"There is no {side} for {listed(names)}, so nothing {verb} there. Or is it cut off?")
    states = columns if no_row and not no_column else rows + no_row
    return [state for state in states if state not in inquiry.missing_codes]


def _check_mismatch(array: Array, no_column: list[Any], no_row: list[Any], n_rows: int, inquiry: Inquiry) -> None:
    cause = f"Rows and columns must name the same states, but no column is named {listed(no_column)}."
    others = [str(name).casefold() for name in no_row]
    own = [str(name).casefold() for name in no_column[:20]]
    kind = "transition" if Sums.of_matrix(np.nan_to_num(array.values)).holds_probabilities else "counts"
    if set(own) & set(others):
        raise Unclear(f"{cause} The names differ only in case.", way("to match them all the same", kind=kind))
    if 2 * len(no_column) > n_rows:
        raise ValueError(f"{cause} Spell them alike.")
    if inquiry.kind == "auto" and any(difflib.get_close_matches(name, others) for name in own):
        raise Unclear(f"{cause} Is it a slip?", way("if nothing enters such a state", kind=kind))
