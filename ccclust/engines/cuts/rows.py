"""Points and rows in the space of y, z and x, whose columns come in that order."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Bools, Floats, Ints, Shortlist

# Separation holds dense tables, of up to n²m entries.
MAX_VERTICES = 2_000
MAX_ENTRIES = 50_000_000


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


def sparse_rows(columns: Ints, coefficients: Floats, width: int) -> csr_array:
    """One row for each row of the two arrays, with repeated terms merged and zeros dropped."""
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    values = np.broadcast_to(coefficients, columns.shape).astype(np.float64, order="C").ravel()
    matrix = csr_array((values, columns.flatten(), starts), shape=(len(columns), width))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def entries_of(matrix: csr_array) -> Iterator[Iterator[tuple[int, float]]]:
    """The (index, value) pairs of each row, or of each column if the matrix is stored by columns."""
    indices = matrix.indices.tolist()
    values = matrix.data.tolist()
    for start, end in itertools.pairwise(matrix.indptr.tolist()):
        yield zip(indices[start:end], values[start:end], strict=True)


def cuts_at(point: Point, columns: Ints, coefficients: Floats, rhs: Floats, violation: Floats) -> Cuts:
    """The rows, without the terms of absent pairs. The kernels have seen to it that those are all positive."""
    size = point.y.size
    return Cuts(sparse_rows(columns, coefficients * point.present.ravel()[columns % size], 2 * size), rhs, violation)


def new_shortlist(size: int, width: int, tolerance: float) -> Shortlist:
    return Shortlist(np.full(size, tolerance), np.arange(size), np.empty((size, width), np.int32))


def ranked(shortlist: Shortlist, tolerance: float) -> tuple[Ints, Floats]:
    """The records and violations of the filled slots, the most violated first."""
    filled = np.flatnonzero(shortlist.violations > tolerance)
    filled = filled[np.argsort(-shortlist.violations[filled], kind="stable")]
    return shortlist.records[shortlist.slots[filled]].astype(np.int64), shortlist.violations[filled]
