"""The rows of (CC) that link y and z to x. Their right side is 1."""

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Ints
from ccclust_kernels.paper.rows import y_column, z_column

from .rows import sparse_rows, x_column

# The coefficients of x(i, s - 1), x(i, s), x(i, s + 1), x(j, s), x(j, s + 1), y(i, j) and z(i, j).
_KINDS = np.array([[-1.0, 1, 0, 1, -1, -1, 1], [0, 1, -1, -1, 1, 1, -1], [0, 1, 0, -1, 0, 1, 0]])


def linking_rows(records: Ints, n: int, m: int) -> csr_array:
    """The row of each record (kind, i, j, s)."""
    kind, i, j, s = records.T
    x = [x_column(vertex, s + shift, n, m) for vertex, shift in ((i, -1), (i, 0), (i, 1), (j, 0), (j, 1))]
    columns = np.column_stack([*x, y_column(i, j, n), z_column(i, j, n)])
    return sparse_rows(columns, _KINDS[kind], 2 * n * n + n * m)
