"""The users' names for the vertices."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

State = Hashable
_ENDS = ({"from", "to"}, {"source", "target"})


def checked_states(states: Iterable[State] | None, n: int) -> Sequence[State]:
    """n distinct names as plain Python values, or a ValueError."""
    if states is None:
        return range(n)
    try:
        names = tuple(_plain(state) for state in states)
        counts = Counter(names)
    except TypeError:
        raise ValueError("states must be a sequence of names, such as strings or numbers.") from None
    if len(names) != n:
        raise ValueError(f"states has {len(names)} names, but there are {n} vertices.")
    if len(counts) < n:
        raise ValueError(f"The state name {counts.most_common(1)[0][0]!r} is used twice. Names must be distinct.")
    return names


def _plain(state: Any) -> State:
    return state.item() if isinstance(state, np.number | np.str_ | np.bool_) else state


def is_gap(value: Any) -> bool:
    """Whether this is None, NaN, or pandas' NA or NaT."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def libraries_of(value: Any) -> set[str]:
    """The packages that the value's class comes from, which need not be imported for this."""
    return {base.__module__.partition(".")[0] for base in type(value).__mro__}


def refuse_what_needs_reading(value: Any) -> None:
    """Graphs and groups can be iterated like a sequence of states, with a result that means nothing."""
    name = type(value).__name__
    if libraries_of(value) & {"networkx", "anndata", "deeptime"} or name.endswith(("GroupBy", "LazyFrame")):
        raise ValueError(f"This {name} is no plain matrix or sequence. Pass it to ccclust.read.")


def split_frame(matrix: Any) -> tuple[Any, list[State] | None]:
    """A DataFrame's values, with the columns in the order of the rows, and its labels. Other input passes through."""
    refuse_what_needs_reading(matrix)
    if not libraries_of(matrix) & {"pandas", "polars", "pyarrow"}:
        return matrix, None
    try:
        values, names = _labelled_values(matrix)
        if values.ndim != 2 or len(values) != values.shape[1] or any(isinstance(cell, str) for cell in values[0]):
            raise ValueError(f"A matrix must be square and hold real numbers, but this has shape {values.shape}.")
    except (ValueError, IndexError) as error:
        raise ValueError(f"{error} For any other table, use ccclust.read.") from None
    return values, names


def _labelled_values(matrix: Any) -> tuple[np.ndarray, list[State] | None]:
    if not hasattr(matrix, "index") or not hasattr(matrix, "columns"):
        return np.asarray(matrix), getattr(matrix, "column_names", getattr(matrix, "columns", None))
    values = matrix.to_numpy()
    rows = list(matrix.index)
    columns = list(matrix.columns)
    if matrix.index.name and matrix.columns.name and set(rows) != set(columns) and set(rows) & set(columns):
        # A crosstab has no row for a state that was never left, and no column for one never entered.
        names = matrix.index.union(matrix.columns)
        return matrix.reindex(index=names, columns=names, fill_value=0).to_numpy(), list(names)
    if len(rows) != len(columns):
        return values, None
    unnamed = list(range(len(rows)))
    if rows == unnamed and any(ends <= {str(name).lower() for name in columns} for ends in _ENDS):
        raise ValueError("This table lists edges.")
    if set(rows) != set(columns) and list(map(str, rows)) != list(map(str, columns)):
        if rows == unnamed:
            return values, columns
        if columns == unnamed:
            return values, rows
    return values[:, column_order(rows, columns)], rows


def column_order(rows: Sequence[State], columns: Sequence[State]) -> list[int]:
    """For each row, the position of the column of the same name."""
    checked_states(rows, len(rows))
    # pandas reads numbered columns as text and numbered rows as numbers.
    keys: tuple[Sequence[State], Sequence[State]] = (rows, columns)
    if set(rows) != set(columns):
        keys = ([str(row) for row in rows], [str(column) for column in columns])
    position = {name: at for at, name in enumerate(keys[1])}
    missing = [name for name in keys[0] if name not in position]
    if missing:
        raise ValueError(f"Rows and columns must name the same states, but no column is named {listed(missing)}.")
    return [position[name] for name in keys[0]]


def listed(states: Sequence[State], most: int = 8) -> str:
    """Some names for a message."""
    shown = ", ".join(repr(state) for state in states[:most])
    return shown if len(states) <= most else f"{shown} and {len(states) - most:,} more"


def counted(number: int, one: str, several: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else several or one + 's'}"


def printable(state: State) -> str:
    """The name, with escapes if it could break the line or steer a terminal."""
    return str(state) if str(state).isprintable() else repr(str(state))
