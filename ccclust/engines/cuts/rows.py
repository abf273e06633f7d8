"""Rows in the space of y, z and x, whose columns come in that order."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

import ccclust_kernels as ck
from ccclust_kernels.arrays import Bools, Floats, Ints
from ccclust_kernels.paper.rows import write_rows

_EVERY_PAIR = np.empty((0, 0), bool)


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


def with_matrix(cuts: ck.Cuts, n: int) -> Cuts:
    """A kernel's cuts for a point on n vertices, with their rows as SciPy's array."""
    matrix = csr_array((cuts.data, cuts.indices, cuts.indptr), shape=(cuts.rhs.size, 2 * n * n))
    return Cuts(matrix, cuts.rhs, cuts.violation)


def x_column(i: Ints, s: Ints, n: int, m: int) -> Ints:
    return 2 * n * n + i * m + s % m


def sparse_rows(columns: Ints, coefficients: Floats, width: int, present: Bools = _EVERY_PAIR) -> csr_array:
    """One row for each row of the two arrays, with repeated terms merged, and zeros and absent pairs dropped."""
    values = np.empty(columns.shape)
    values[:] = coefficients
    starts = np.empty(len(columns) + 1, np.int64)
    indices = np.empty(columns.size, np.int64)
    data = np.empty(columns.size)
    write_rows(np.ascontiguousarray(columns, np.int64), values, present, starts, indices, data)
    return csr_array((data[: starts[-1]], indices[: starts[-1]], starts), shape=(len(columns), width))


def entries_of(matrix: csr_array) -> Iterator[Iterator[tuple[int, float]]]:
    """The (index, value) pairs of each row, or of each column if the matrix is stored by columns."""
    indices = matrix.indices.tolist()
    values = matrix.data.tolist()
    for start, end in itertools.pairwise(matrix.indptr.tolist()):
        yield zip(indices[start:end], values[start:end], strict=True)
