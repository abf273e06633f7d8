"""A column of 0 and 1 for each state."""

from typing import Any

import numpy as np

from ..parse.cells import GAPS, is_float
from ..parse.table import Column


def marks_in(columns: list[Column], gaps: frozenset[Any] = frozenset()) -> np.ndarray | None:
    """As columns × rows. None if one holds anything but 0 and 1, or false and true."""
    found = [np.array([*(_mark(str(level).strip(), gaps) for level in column.levels[1]), 0]) for column in columns]
    if any(-1 in lookup for lookup in found):
        return None
    return np.array([(lookup > 0)[column.levels[0]] for lookup, column in zip(found, columns, strict=True)])


def _mark(text: str, gaps: frozenset[Any]) -> int:
    value = float(number) if is_float(number := text.replace(",", ".")) else text.lower()
    return 1 if value in (1, "true") else 0 if value in (0, "false") or value in gaps or text in GAPS | gaps else -1


def one_hot(columns: list[Column], gaps: frozenset[Any]) -> list[Column]:
    """Three or more such columns are one, of the heading that is marked in each row. Others stay as they are."""
    if len(columns) < 3 or (marks := marks_in(columns, gaps)) is None:
        return columns
    if (crowded := marks.sum(axis=0) > 1).any():
        raise ValueError(f"{columns[0].origin.place(int(crowded.argmax()))}: several states are marked, and not one.")
    names = np.array([*(column.key for column in columns), None], object)
    values = names[np.where(marks.any(axis=0), marks.argmax(axis=0), -1)]
    return [Column(" | ".join(column.name for column in columns), values, columns[0].position, columns[0].origin)]
