"""An array with what its source says of it, and a store of several under their keys."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...core.states import State


class Array(NamedTuple):
    """A dense or sparse array. `kind` is set where the format fixes what the numbers are."""

    values: Any
    states: Sequence[State] | None = None
    kind: str | None = None
    n_clusters: int | None = None
    axes: str = ""  # the names of the two dimensions
    from_lists: bool = False  # whose rows may be sequences that happen to have one length


class Entry(NamedTuple):
    """One item of a store, which loads only if it is chosen. A sheet or a table has no shape."""

    shape: tuple[int, ...] | None
    load: Callable[[], Any]


class Store(dict[str, Entry]):
    """The sheets of a workbook, the variables of a file, or the values of a dict."""


def held(values: Any, states: Sequence[State] | None = None, axes: str = "") -> Entry:
    return Entry(values.shape, lambda: Array(values, states, axes=axes))
