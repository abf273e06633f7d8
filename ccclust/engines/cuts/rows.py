"""Points and rows in the space of y, z and x, whose columns come in that order."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Bools, Floats, Ints, Shortlist
from ccclust_kernels.core.shortlist import FIELD_BITS, trim
from ccclust_kernels.paper.points import merge_terms

# Separation holds dense tables, of up to n²m entries.
MAX_VERTICES = 2_000
MAX_ENTRIES = 50_000_000
_EVERY_PAIR = np.empty(0, bool)


class Point(NamedTuple):
    """y is symmetric. Both y and z are 0 on the diagonal, and wherever a pair is not present.

    A solver adds each pair's importance, and then gets fewer and more varied triangles.
    """

    y: Floats
    z: Floats
    present: Bools
    m: int
    importance: Floats = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Cuts:
    """Violated inequalities, the most violated first: A @ concatenate([y.ravel(), z.ravel()]) <= rhs.

    The separators return it, and its length is the number of cuts.

    Attributes
    ----------
    A : csr_array
        A row for each cut. A term in y uses the column with i < j.
    rhs, violation : array
        Each right side, and by how much the point exceeds it.
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    A: csr_array
    rhs: Floats
    violation: Floats

    def __len__(self) -> int:
        return self.rhs.size


def y_column(i: Ints, j: Ints, n: int) -> Ints:
    return np.minimum(i, j) * n + np.maximum(i, j)


def z_column(i: Ints, j: Ints, n: int) -> Ints:
    return (n + i) * n + j


def x_column(i: Ints, s: Ints, n: int, m: int) -> Ints:
    return 2 * n * n + i * m + s % m


def sparse_rows(columns: Ints, coefficients: Floats, width: int, present: Bools = _EVERY_PAIR) -> csr_array:
    """One row for each row of the two arrays, with repeated terms merged, and zeros and absent pairs dropped."""
    values = np.empty(columns.shape)
    values[:] = coefficients
    starts = np.empty(len(columns) + 1, np.int64)
    indices = np.empty(columns.size, np.int64)
    data = np.empty(columns.size)
    merge_terms(np.ascontiguousarray(columns, np.int64), values, present.ravel(), starts, indices, data)
    return csr_array((data[: starts[-1]], indices[: starts[-1]], starts), shape=(len(columns), width))


def entries_of(matrix: csr_array) -> Iterator[Iterator[tuple[int, float]]]:
    """The (index, value) pairs of each row, or of each column if the matrix is stored by columns."""
    indices = matrix.indices.tolist()
    values = matrix.data.tolist()
    for start, end in itertools.pairwise(matrix.indptr.tolist()):
        yield zip(indices[start:end], values[start:end], strict=True)


def cuts_at(point: Point, columns: Ints, coefficients: Floats, rhs: Floats, violation: Floats) -> Cuts:
    """The rows, without the terms of absent pairs. The kernels have seen to it that those are all positive."""
    return Cuts(sparse_rows(columns, coefficients, 2 * point.y.size, point.present), rhs, violation)


def new_shortlist(size: int, tolerance: float) -> Shortlist:
    return Shortlist(
        np.empty(2 * size), np.empty(2 * size, np.int64), np.zeros(1, np.int64), np.array([tolerance], float)
    )


def ranked(shortlist: Shortlist) -> tuple[Ints, Floats]:
    """The packed records and their violations, the most violated first."""
    trim(shortlist)
    order = np.argsort(-shortlist.violations[: shortlist.length[0]], kind="stable")
    return shortlist.records[order], shortlist.violations[order]


def unpacked(records: Ints, n_fields: int) -> Ints:
    """A row of fields for each record."""
    fields = records >> FIELD_BITS * np.arange(n_fields)[:, None]
    fields[:-1] &= 2**FIELD_BITS - 1
    return fields.T.copy()
