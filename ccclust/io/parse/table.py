"""What parsing gives: a table of typed columns, an array, or a store of several under their keys."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import State, is_gap, listed, with_numpy_mask
from .cells import EXACT, GAPS, form_of, most, parsed_numbers
from .guards import check_array

_SAMPLE = 200  # cells that show what most of a column is
LOOK = 5000  # first rows, which are enough to tell a time from a measurement
PREVIEW = 20  # first columns, which are enough to tell what a wide table holds
ROW_NUMBERS = "Unnamed"  # the heading of a column that only numbers the rows, as pandas calls it
_SINGLE = 1e-7  # how far single precision moves a code such as -99.99 or 1e36
_NO_TIME: dict[str, Any] = {"M": np.datetime64("NaT", "D"), "m": np.timedelta64("NaT", "D")}


class Origin(NamedTuple):
    """How the cells were stored. In `written` text, numbers and gaps are spelled out, and outer spaces mean nothing."""

    place: Callable[[int], str] = "row {} (counted from 0)".format
    written: bool = False
    usual_mark: str = "."
    # The spellings of a gap that are names here, since the source has another way to mark a gap.
    literal: frozenset[str] = frozenset({"NA", "None"})


_IN_MEMORY = Origin()


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is a NumPy array, or pandas' for categories or zoned times. The heading is empty if there is none."""

    heading: str
    values: Any
    position: int = 0
    origin: Origin = _IN_MEMORY
    is_label: bool = False  # from an index, which names the rows and holds no data
    _parsed: dict[frozenset[Any], Floats] = field(default_factory=dict)  # by the codes for a gap

    def __repr__(self) -> str:
        return repr(self.heading) if self.heading else f"column {self.position}"

    @property
    def name(self) -> str:
        return self.heading or f"column {self.position}"

    @property
    def key(self) -> str | int:
        """What an option calls it."""
        return self.heading or self.position

    @property
    def is_numeric(self) -> bool:
        """Whether the values are stored as numbers."""
        return self.values.dtype.kind in "biuf"

    @property
    def holds_numbers(self) -> bool:
        return self.form in ("whole", "real")

    @property
    def is_discrete(self) -> bool:
        return self.form in ("whole", "text")

    @property
    def n_levels(self) -> int:
        return len(self.levels[1])

    @cached_property
    def steps(self) -> Floats:
        return np.diff(self.start)

    @cached_property
    def levels(self) -> tuple[Ints, list[Any]]:
        """Each row's index among the distinct values, or -1 for a null, and those values."""
        import pandas as pd

        try:
            codes, distinct = pd.factorize(self.values.astype(object) if self.values.dtype.kind == "T" else self.values)
        except TypeError:
            raise ValueError(f"The cells of {self} hold lists or other objects, not single values.") from None
        return codes, distinct.tolist()

    @cached_property
    def sample(self) -> list[Any]:
        """Some values from all over the column, without gaps and outer spaces."""
        n = len(self.values)
        if n <= _SAMPLE:
            return _observed(self.values.tolist())
        # The golden ratio keeps the picks from falling in step with a period of the data.
        rows = np.unique((np.arange(_SAMPLE) * 0.6180339887 % 1 * n).astype(int))
        return _observed(self.values[rows].tolist()) or _observed(self.levels[1][:_SAMPLE])

    @cached_property
    def form(self) -> str:
        """What most cells are: "whole", "real", "date" or "text". Or "empty"."""
        if not self.sample or self.values.dtype.kind in "mM":
            return "date" if self.sample else "empty"
        if self.is_numeric:
            return "real" if self.values.dtype.kind == "f" and _are_real(self.values, self.sample) else "whole"
        forms = list(map(form_of, self.sample))
        if most(form in ("whole", "real") for form in forms):
            return "real" if "real" in forms else "whole"
        return "date" if most(form == "date" for form in forms) else "text"

    @cached_property
    def start(self) -> Floats:
        """The numbers in the first rows, without gaps. Nothing, if there are words among them."""
        try:
            values = self.part(slice(LOOK)).numbers()
        except ValueError:
            return np.zeros(0)
        return values[np.isfinite(values)]

    def part(self, rows: Any) -> "Column":
        return Column(self.heading, self.values[rows], self.position, self.origin)

    def numbers(self, missing: frozenset[Any] = frozenset()) -> Floats:
        """NaN for a gap, and for the codes in `missing`. The result may be the column's own array."""
        if not self.is_numeric and missing not in self._parsed:
            self._parsed[missing] = self._numbers_of_levels(missing)[self.levels[0]]
        values = self.values.astype(np.float64, copy=False) if self.is_numeric else self._parsed[missing]
        for code in (code for code in missing if isinstance(code, float)):
            is_exact = float(np.float32(min(abs(code), 2**100))) == abs(code)
            hits = values == code if is_exact else np.abs(values - code) <= _SINGLE * abs(code)
            values = np.where(hits, np.nan, values) if hits.any() else values
        return values

    def _numbers_of_levels(self, missing: frozenset[Any]) -> Floats:
        found = np.array([one if isinstance(one, numbers.Real) else np.nan for one in [*self.levels[1], None]], float)
        texts = {at: text for at, text in self.texts(missing).items() if np.isnan(found[at])}
        mark = self.origin.usual_mark
        found[list(texts)] = parsed_numbers(list(texts.values()), mark, lambda at: self.place_of(list(texts)[at]))
        return found

    def texts(self, missing: frozenset[Any]) -> dict[int, str]:
        """The distinct values that are no gaps, by their index."""
        texts = enumerate(str(level).strip() for level in self.levels[1])
        return {at: text for at, text in texts if text not in GAPS and text not in missing}

    def place_of(self, level: int) -> str:
        """Where a value first stands."""
        return self.origin.place(int(np.argmax(self.levels[0] == level)))


def without(columns: Sequence[Column], *taken: Sequence[Column]) -> list[Column]:
    left_out = set().union(*taken)
    return [column for column in columns if column not in left_out]


def block_of(columns: Sequence[Column], gaps: frozenset[Any]) -> Floats:
    values = np.empty((len(columns[0].values), len(columns)), order="F")
    for at, column in enumerate(columns):
        values[:, at] = column.numbers(gaps)
    return values


def roles_in_words(table: "Table", roles: dict[str, list[Column]]) -> str:
    """And the columns that have none."""
    roles = roles | {"leaving out": without(table.columns, *roles.values())}
    is_bare = table.headings == [""]
    return "".join(f", {role} {listed(columns, 4)}" for role, columns in roles.items() if columns and not is_bare)


def _are_real(values: Floats, sample: list[float]) -> bool:
    """The largest floats have no room for a fraction."""
    is_shown = any(value % 1 > 0 for value in sample) or most(abs(value) >= EXACT for value in sample)
    return bool(is_shown or (np.floor(values) < values).any())


def _observed(cells: list[Any]) -> list[Any]:
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    return [cell for cell in cells if not (cell in GAPS if isinstance(cell, str) else is_gap(cell))]


class Array(NamedTuple):
    """A dense or sparse array, with the names along its axes if the source has some."""

    values: Any
    rows: Sequence[State] | None = None
    columns: Sequence[State] | None = None
    corner: str = ""  # what runs down the rows and along the columns, as in from\to
    kind: str | None = None  # where the format fixes what the numbers are
    n_clusters: int | None = None
    from_lists: bool = False  # whose rows may be sequences that happen to have one length


class Entry(NamedTuple):
    """One item of a store, which loads only if it is chosen. A sheet or a table has no shape."""

    shape: tuple[int, ...] | None
    load: Callable[[], Any]


class Store(dict[str, Entry]):
    """The sheets of a workbook, the variables of a file, or the values of a dict."""


def held(values: Any, names: Sequence[State] | None = None) -> Entry:
    return Entry(values.shape, lambda: Array(values, names))


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length. Those made from a DataFrame's index come last, so that positions are the user's."""

    columns: list[Column]
    lengths: list[int] | None = None  # where the rows are several sequences or arrays, end to end
    groups: Sequence[Column] = ()  # what a groupby was grouped by
    run_names: Sequence[Column] = ()  # with an entry for each of those sequences or arrays
    nodes: list[State] | None = None  # of a graph, whose first two columns are indices into these
    labels: Sequence[Any] = ()  # of the columns as they stood, numbers too. They may name the states of a matrix.
    index: Any = None  # the labels of the rows, where they are no column
    corner: tuple[str, str] = ("", "")  # what the source calls its rows and its columns

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].values)

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def names(self) -> list[str | int]:
        """What options call the columns."""
        return [heading or at for at, heading in enumerate(self.headings)]

    @property
    def preview(self) -> list[Column]:
        """The columns, or as much of their start as can be had without parsing the whole."""
        return self.columns

    def is_longer_than(self, n_rows: int) -> bool:
        return self.n_rows > n_rows

    def cells(self, position: int) -> list[Any]:
        return self.columns[position].values.tolist()

    def numbers(self, positions: Sequence[int], has_blanks: bool = False) -> Floats:
        """These columns as a matrix."""
        return np.column_stack([self.columns[at].numbers() for at in positions])


class ArrayTable(Table):
    """A vector, or an array with a column for each variable. It may have millions, so they are made on first use."""

    def __init__(self, values: np.ndarray, lengths: list[int] | None = None, from_lists: bool = False) -> None:
        self.block = plain(values).reshape(len(values), -1)
        self.from_lists = from_lists
        vars(self).update(lengths=lengths)

    @cached_property
    def columns(self) -> list[Column]:
        return [Column("", values, at) for at, values in enumerate(self.block.T)]

    @property
    def n_rows(self) -> int:
        return len(self.block)

    @property
    def headings(self) -> list[str]:
        return [""] * self.block.shape[1]

    @property
    def preview(self) -> list[Column]:
        return self.columns if self.block.shape[1] <= PREVIEW else ArrayTable(self.block[:, :PREVIEW]).columns

    def numbers(self, positions: Sequence[int], has_blanks: bool = False) -> Floats:
        is_whole = self.block.dtype.kind in "biuf" and len(positions) == self.block.shape[1]
        return self.block if is_whole else super().numbers(positions)


def table_of_array(array: Array) -> Table:
    values = np.squeeze(np.asarray(array.values) if isinstance(array.values, np.matrix) else array.values)
    check_array(values.shape)
    if values.size < 2 or values.ndim > 3:
        raise ValueError(f"Expected a vector, a matrix, or runs × frames × channels, not the shape {values.shape}.")
    if values.dtype.names:
        fields = [name for name in values.dtype.names if values[name].ndim == 1]
        return Table([Column(name, plain(values[name]), at) for at, name in enumerate(fields)])
    return runs_table(list(values)) if values.ndim == 3 else ArrayTable(values, from_lists=array.from_lists)


def runs_table(parts: Sequence[np.ndarray]) -> Table:
    """Arrays end to end."""
    filled = [plain(part).reshape(len(part), -1) for part in parts if len(part)]
    if len({part.shape[1] for part in filled}) != 1:
        raise ValueError("The runs must hold something, and the same number of columns each.")
    check_array((sum(part.size for part in filled),))
    return ArrayTable(filled[0] if len(filled) == 1 else np.concatenate(filled), list(map(len, parts)))


def plain(array: Any) -> np.ndarray:
    """In the machine's byte order, with text as str objects, and masked entries as nulls."""
    if type(array) is not np.ndarray and np.ma.isMaskedArray(array := with_numpy_mask(array)):
        null: Any = np.nan if array.dtype.kind in "biuf" else _NO_TIME.get(array.dtype.kind)
        array = np.where(np.ma.getmaskarray(array), null, array.data)
    array = np.asarray(array)
    if array.dtype.kind in "cV":
        raise ValueError(f"Expected real numbers or names, not {array.dtype}.")
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    return array.astype(object if array.dtype.kind in "UT" else array.dtype.newbyteorder("="), copy=False)
