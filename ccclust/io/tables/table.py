"""A table of typed columns, whatever it came from."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import State, is_gap, listed
from ..request import option
from .cells import GAPS, is_date, is_number, parsed_numbers, typed_names

_SAMPLE = 200


def _row(at: int) -> str:
    return f"row {at} (counted from 0)"


@dataclass(frozen=True)
class Origin:
    """How the cells were stored. In `written` text, numbers and gaps are spelled out, and outer spaces mean nothing."""

    place: Callable[[int], str] = _row
    written: bool = False
    usual_mark: str = "."
    # The spellings of a gap that are names here, since the source has another way to mark a gap.
    literal: frozenset[str] = frozenset({"NA", "None"})


@dataclass(eq=False)
class Column:
    """`values` is a NumPy array or a pandas Categorical. The heading is empty if there is none."""

    heading: str
    values: Any
    position: int = 0
    origin: Origin = Origin()

    def __repr__(self) -> str:
        return repr(self.heading) if self.heading else f"column {self.position}"

    @property
    def name(self) -> str:
        return self.heading or f"column {self.position}"

    @property
    def is_numeric(self) -> bool:
        """Whether the values are stored as numbers."""
        return self.values.dtype.kind in "biuf"

    @cached_property
    def levels(self) -> tuple[Ints, list[Any]]:
        """Each row's index among the distinct values, or -1 for a null, and those values."""
        import pandas as pd

        try:
            codes, distinct = pd.factorize(self.values)
        except TypeError:
            raise ValueError(f"The cells of {self} hold lists or other objects, not single values.") from None
        return codes, distinct.tolist()

    @cached_property
    def as_groups(self) -> Ints:
        """A number for each name, in the order of their first rows, and -1 for a gap."""
        codes, levels = self.levels
        names = [level.strip() if isinstance(level, str) else level for level in levels]
        gaps = GAPS - {"NA", "None"}  # a group may well be called NA, after someone's initials
        index = {name: at for at, name in enumerate(dict.fromkeys(names)) if name not in gaps}
        return codes if len(index) == len(levels) else np.array([*(index.get(name, -1) for name in names), -1])[codes]

    @cached_property
    def sample(self) -> list[Any]:
        """Some values from all over the column, without gaps and outer spaces."""
        n = len(self.values)
        # The golden ratio keeps the picks from falling in step with a period of the data.
        rows = np.arange(n) if n <= _SAMPLE else np.unique((np.arange(_SAMPLE) * 0.6180339887 % 1 * n).astype(int))
        return _observed(self.values[rows].tolist()) or _observed(self.levels[1][:_SAMPLE])

    @cached_property
    def form(self) -> str:
        """What most cells are: "whole", "real", "date" or "text". Or "empty"."""
        if not self.sample:
            return "empty"
        if self.values.dtype.kind in "mM":
            return "date"
        if self.is_numeric:
            fraction = any(value % 1 > 0 for value in self.sample)
            return "real" if fraction or (self.values.dtype.kind == "f" and _has_fraction(self.values)) else "whole"
        forms = [_form(cell) for cell in self.sample]
        if 2 * forms.count("date") > len(forms):
            return "date"
        if 2 * (forms.count("whole") + forms.count("real")) <= len(forms):
            return "text"
        return "real" if "real" in forms else "whole"

    def numbers(self, missing: frozenset[Any] = frozenset()) -> Floats:
        """NaN for a gap, and for the codes in `missing`. The result may be the column's own array."""
        if self.is_numeric:
            values = self.values.astype(np.float64, copy=False)
        else:
            codes, levels = self.levels
            found, texts = np.full(len(levels) + 1, np.nan), {}
            for at, level in enumerate(levels):
                if isinstance(level, numbers.Real):
                    found[at] = level
                elif (text := str(level).strip()) not in GAPS and text not in missing:
                    texts[at] = text
            found[list(texts)] = parsed_numbers(
                list(texts.values()), self.origin.usual_mark, lambda at: self.place_of(list(texts)[at])
            )
            values = found[codes]
        # A code such as -99.99 has other digits in single precision.
        width = self.values.dtype.type if self.values.dtype.kind == "f" else float
        for code in missing:
            if isinstance(code, float) and (hits := values == float(width(code))).any():
                values = np.where(hits, np.nan, values)
        return values

    def place_of(self, level: int) -> str:
        """Where a value first stands."""
        return self.origin.place(int(np.argmax(self.levels[0] == level)))


def _observed(cells: list[Any]) -> list[Any]:
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    return [cell for cell in cells if not (cell in GAPS if isinstance(cell, str) else is_gap(cell))]


def _has_fraction(values: Floats) -> bool:
    return bool((np.rint(values) > values).any() or (np.rint(values) < values).any())


def _form(cell: Any) -> str:
    if isinstance(cell, numbers.Number):
        cell = str(float(cell))  # type: ignore[arg-type]
    if not isinstance(cell, str):
        return "date" if hasattr(cell, "isoformat") or hasattr(cell, "total_seconds") else "text"
    if is_date(cell):
        return "date"
    if not is_number(cell) or cell.count(".") > 1 > cell.count(","):  # such as an IP address
        return "text"
    return "whole" if cell.lstrip("+-−").isalnum() or isinstance(typed_names([cell])[0], int) else "real"


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length. Those made from a DataFrame's index come last, so that positions are the user's."""

    columns: list[Column]
    lengths: list[int] | None = None  # where the rows are several sequences or arrays, end to end
    groups: Sequence[Column] = ()  # what a groupby was grouped by
    nodes: list[State] | None = None  # of a graph, whose first two columns are indices into these
    block: np.ndarray | None = None  # the 2-D array that the columns are views of
    frame: Any = None  # the DataFrame that they came from, whose labels may name a matrix's states

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].values)

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def column(self, name: Any, role: str) -> Column:
        """The column of this heading, in any case, or else at this position."""
        text = str(name).strip()
        if not isinstance(name, int | np.integer) or not -len(self.columns) <= name < len(self.columns):
            for same in (str.__eq__, lambda one, other: one.casefold() == other.casefold()):
                found = [column for column in self.columns if same(column.heading, text)]
                if len(found) > 1:
                    raise ValueError(f"Several columns are headed {text!r}. Give {option(role)} a position from 0.")
                if found:
                    return found[0]
        if text.removeprefix("-").isdecimal() and -len(self.columns) <= int(text) < len(self.columns):
            return self.columns[int(text)]
        known = listed(self.columns, 20)
        raise ValueError(f"{option(role)} names {name!r}, but the columns are {known}. Positions count from 0.")


def array_table(array: np.ndarray, lengths: list[int] | None = None) -> Table:
    """A vector, records, or an array with a column for each variable."""
    if array.dtype.names:
        fields = [name for name in array.dtype.names if array[name].ndim == 1]
        return Table([Column(name, plain(array[name]), at) for at, name in enumerate(fields)], lengths)
    block = plain(array).reshape(len(array), -1)
    return Table([Column("", values, at) for at, values in enumerate(block.T)], lengths, block=block)


def plain(array: Any) -> np.ndarray:
    """In the machine's byte order, with text as str objects, and masked entries as nulls."""
    if np.ma.isMaskedArray(array):
        null: Any = np.nan if array.dtype.kind in "biuf" else None
        array = np.where(np.ma.getmaskarray(array), null, array.data)
    array = np.asarray(array)
    if array.dtype.kind in "cV":
        raise ValueError(f"Expected real numbers or names, not {array.dtype}.")
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    return array.astype(object if array.dtype.kind in "UT" else array.dtype.newbyteorder("="), copy=False)
