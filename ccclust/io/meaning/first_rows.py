"""The numbers in a column's first rows, which are enough to tell a time from a measurement."""

import numpy as np

from ccclust_kernels.arrays import Floats

from ..tables.table import Column

LOOK = 5000


def start_of(column: Column, rows: int = LOOK) -> Floats:
    """The numbers in the first rows, without gaps. Nothing, if there are words among them."""
    try:
        values = Column("", column.values[:rows], origin=column.origin).numbers()
    except ValueError:
        return np.zeros(0)
    return values[np.isfinite(values)]


def one_way(column: Column) -> float:
    """The share of the changes that go in the usual direction."""
    steps = np.diff(start_of(column))
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    return max(rises, falls) / max(rises + falls, 1)
