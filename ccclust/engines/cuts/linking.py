"""The rows of (CC) that link y and z to x. Their right side is 1."""

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.mip.linking import find_links

from .rows import Point, new_shortlist, ranked, sparse_rows, unpacked, x_column, y_column, z_column

# The coefficients of x(i, s - 1), x(i, s), x(i, s + 1), x(j, s), x(j, s + 1), y(i, j) and z(i, j).
_KINDS = np.array([[-1.0, 1, 0, 1, -1, -1, 1], [0, 1, -1, -1, 1, 1, -1], [0, 1, 0, -1, 0, 1, 0]])


def linking_rows(records: Ints, n: int, m: int) -> csr_array:
    """The row of each record (kind, i, j, s)."""
    kind, i, j, s = records.T
    x = [x_column(vertex, s + shift, n, m) for vertex, shift in ((i, -1), (i, 0), (i, 1), (j, 0), (j, 1))]
    columns = np.column_stack([*x, y_column(i, j, n), z_column(i, j, n)])
    return sparse_rows(columns, _KINDS[kind], 2 * n * n + n * m)


def violated_links(x: Floats, point: Point, max_cuts: int, tolerance: float) -> Ints:
    """The records of the most violated rows, one for each arc at most."""
    shortlist = new_shortlist(max_cuts, tolerance)
    find_links(x, point.y, point.z, point.present, shortlist)
    return unpacked(ranked(shortlist)[0], 4)
