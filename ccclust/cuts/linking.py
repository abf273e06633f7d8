"""The rows of (CC) that link y and z to x. Their right side is 1."""

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.linking import find_links

from .rows import Point, new_shortlist, ranked, sparse_rows, x_column, y_column, z_column


def linking_rows(records: Ints, n: int, m: int) -> csr_array:
    """The row of each record (kind, i, j, s)."""
    kind, i, j, s = records.T
    y, z = y_column(i, j, n), z_column(i, j, n)
    plus = [x_column(i, s, n, m), x_column(j, s + kind, n, m), np.where(kind, y, z)]
    minus = [x_column(i, s + 2 * kind - 1, n, m), x_column(j, s + 1 - kind, n, m), np.where(kind, z, y)]
    return sparse_rows(np.column_stack(plus + minus), np.repeat([1.0, -1.0], 3), 2 * n * n + n * m)


def violated_links(x: Floats, point: Point, max_cuts: int, tolerance: float) -> Ints:
    """The records of the most violated rows, one for each arc at most."""
    shortlist = new_shortlist(max_cuts, 4, tolerance)
    find_links(x, point.y, point.z, point.present, shortlist)
    return ranked(shortlist, tolerance)[0]
