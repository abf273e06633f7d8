"""Other layouts as a table with a row for each moment."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.states import is_gap
from ..parse.cells import GAPS, is_float
from ..parse.table import Column, Origin, Table
from ..parse.text_table import NO_ROWS


def end_to_end(rows: Sequence[Any], origin: Origin) -> Table:
    """One column, from a sequence in each row. Empty cells at the end of a row only pad it."""
    lengths = []
    for row in rows:
        length = len(row)
        while length and (is_gap(last := row[length - 1]) or (isinstance(last, str) and not last.strip())):
            length -= 1
        lengths.append(length)
    cells = np.fromiter((cell for row, length in zip(rows, lengths, strict=True) for cell in row[:length]), object)
    if not cells.size:
        raise ValueError(f"{NO_ROWS}.")
    ends = np.cumsum(lengths)
    own = origin._replace(place=lambda at: origin.place(int(ends.searchsorted(at, "right"))), usual_mark=".")
    return Table([Column("", cells, origin=own)], lengths)


def marks_in(columns: Sequence[Column], gaps: frozenset[Any] = frozenset()) -> np.ndarray | None:
    """Columns of 0 and 1, or of false and true, as columns × rows. None if one holds anything else."""
    found = [np.array([*(_mark(str(level).strip(), gaps) for level in column.levels[1]), 0]) for column in columns]
    if any(-1 in lookup for lookup in found):
        return None
    return np.array([(lookup > 0)[column.levels[0]] for lookup, column in zip(found, columns, strict=True)])


def _mark(text: str, gaps: frozenset[Any]) -> int:
    value = float(number) if is_float(number := text.replace(",", ".")) else text.lower()
    return 1 if value in (1, "true") else 0 if value in (0, "false") or value in gaps or text in GAPS | gaps else -1


def one_hot(columns: Sequence[Column], marks: np.ndarray) -> Column:
    """The heading of the column that is marked in each row. A row without a mark is a gap."""
    if (crowded := marks.sum(axis=0) > 1).any():
        raise ValueError(f"{columns[0].origin.place(int(crowded.argmax()))}: several states are marked, and not one.")
    names = np.array([*(column.key for column in columns), None], object)
    values = names[np.where(marks.any(axis=0), marks.argmax(axis=0), -1)]
    return Column(" | ".join(column.name for column in columns), values, columns[0].position, columns[0].origin)
