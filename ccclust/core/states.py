"""The users' names for the vertices."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

State = Hashable


def checked_states(states: Iterable[State] | None, n: int) -> Sequence[State]:
    """n distinct names as plain Python values, or a ValueError."""
    if states is None:
        return range(n)
    try:
        names = tuple(plain(state) for state in states)
        counts = Counter(names)
    except TypeError:
        raise ValueError("states must be a sequence of names, such as strings or numbers.") from None
    if len(names) != n:
        raise ValueError(f"states has {len(names)} names, but there are {n} vertices.")
    if len(counts) < n:
        raise ValueError(f"The state name {counts.most_common(1)[0][0]!r} is used twice. Names must be distinct.")
    return names


def plain(state: Any) -> State:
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
    if libraries_of(value) & {"networkx", "anndata", "deeptime"} or name.endswith(("GroupBy", "LazyFrame", "Dataset")):
        raise ValueError(f"This {name} is no plain matrix or sequence. Pass it to ccclust.read.")


def has_labels(value: Any) -> bool:
    """Whether this is a table or a series whose labels can tell an order or a direction."""
    is_table = any(base.__name__.endswith(("Frame", "Table", "Series", "DataArray")) for base in type(value).__mro__)
    return is_table and bool(libraries_of(value) & {"pandas", "polars", "pyarrow", "xarray", "astropy"})


def with_numpy_mask(array: Any) -> Any:
    """astropy's masked arrays are not NumPy's, and lose their mask in any conversion."""
    return np.ma.masked_array(np.asarray(array.unmasked), array.mask) if hasattr(array, "unmasked") else array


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
