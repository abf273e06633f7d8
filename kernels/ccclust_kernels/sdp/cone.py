"""The positive part of a Hermitian matrix, from its eigenpairs or from those of a matrix nearby.

`space` holds four matrices of two planes each, as eigen.py leaves them: the eigenvectors, their adjoint, and two to
work in. Their rows come in whole blocks. `parts` is 1 for a real matrix, whose second plane is then passed over, and
else 2. A matrix outside `space` is n × n × 2.
"""

import numpy as np

from ..arrays import Floats, Int, Reals
from ..core.lanes import load_wide, store, wide_lanes
from ..jit import inner_kernel

# The rows of a product that stay in registers. With fewer, each sum would wait for the last.
BLOCK = 8


@inner_kernel
def copy_to_planes(matrix: Reals, parts: int, space: Reals) -> None:
    """Into space[2], in O(n²)."""
    imaginary = matrix.dtype.type(parts - 1)
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            space[2, 0, i, j] = matrix[i, j, 0]
            space[2, 1, i, j] = imaginary * matrix[i, j, 1]


@inner_kernel
def multiply(left: Reals, right: Reals, out: Reals, parts: Int, rows: Int, inner: Int, columns: Int) -> None:
    """The product of the leading rows × inner and inner × columns. The rest of its last blocks means nothing."""
    for j in range(0, columns, wide_lanes(out)):
        for i in range(0, rows, BLOCK):
            for part in range(parts):
                a = b = c = d = e = f = g = h = 0 * load_wide(right[0], 0, j)
                for side in range(parts):
                    factors = left[side, i : i + BLOCK]
                    terms = right[side ^ part]
                    sign = out.dtype.type(-1 if side > part else 1)
                    for k in range(np.uint64(inner)):
                        term = sign * load_wide(terms, k, j)
                        a += factors[0, k] * term
                        b += factors[1, k] * term
                        c += factors[2, k] * term
                        d += factors[3, k] * term
                        e += factors[4, k] * term
                        f += factors[5, k] * term
                        g += factors[6, k] * term
                        h += factors[7, k] * term
                for row, sums in enumerate((a, b, c, d, e, f, g, h)):
                    store(out[part], i + row, j, sums)


@inner_kernel
def positive_part(values: Floats, space: Reals, parts: int, nearby: bool, out: Reals) -> None:
    """Of the matrix with these eigenpairs, in O(n² rank). With nearby, of the one in space[2], to first order.

    It is U H + (U H)ᴴ, where U holds the positive eigenvectors. The divided differences of max(λ, 0) are 1 between
    positive eigenvalues, and those count in both halves.
    """
    n = values.size
    rank = np.int64(0)  # a literal would compile the product once more
    for value in values:
        rank += value > 0
    vectors, adjoint, one, other = space[0], space[1], space[2], space[3]
    real = space.dtype.type
    if nearby:
        multiply(adjoint, one, other, parts, rank, n, n)
        multiply(other, vectors, one, parts, rank, n, n)
        for part in range(parts):
            for i in range(rank):
                for j in range(n):
                    one[part, i, j] *= real(values[i] / (values[i] - values[j]) if j >= rank else 0.5)
        multiply(one, adjoint, other, parts, rank, n, n)
    else:
        for part in range(parts):
            for i in range(rank):
                for j in range(n):
                    other[part, i, j] = real(values[i] / 2) * adjoint[part, i, j]
    multiply(vectors, other, one, parts, n, rank, n)
    imaginary = real(parts - 1)
    for i in range(n):
        for j in range(n):
            out[i, j, 0] = one[0, i, j] + one[0, j, i]
            out[i, j, 1] = imaginary * (one[1, i, j] - one[1, j, i])
