"""The positive part of a Hermitian matrix, from its eigenpairs or from those of a matrix nearby.

`space` holds four matrices of two planes each, as eigen.py leaves them: the eigenvectors, their adjoint, and two to
work in. Their rows come in whole blocks. `parts` is 1 for a real matrix, whose second plane is then passed over, and
else 2. A matrix outside `space` is n × n × 2.
"""

import numpy as np

from ..arrays import Floats, Int, Reals
from ..core.lanes import load_wide, store, wide_lanes
from ..jit import inner_kernel

# The rows of a product that stay in registers, with two vectors each. With fewer, each sum would wait for the last.
BLOCK = 4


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
    """The product of the leading rows × inner and inner × columns. The rest of its last blocks means nothing.

    A row's two vectors are its real and imaginary part, or in a real matrix two that lie side by side.
    """
    step = wide_lanes(out)
    last = parts - 1
    for j in range(0, columns, step if last else 2 * step):
        twin = j if last else min(j + step, out.shape[2] - step)
        for i in range(0, rows, BLOCK):
            a = b = c = d = e = f = g = h = 0 * load_wide(right[0], 0, j)
            for part in range(last, -1, -1):
                a, c, e, g = -1 * a, -1 * c, -1 * e, -1 * g  # the imaginary parts came first, and i² = -1
                factors = left[part, i : i + BLOCK]
                firsts = right[part]
                seconds = right[last - part]
                for k in range(np.uint64(inner)):
                    first = load_wide(firsts, k, j)
                    second = load_wide(seconds, k, twin)
                    a, b = a + factors[0, k] * first, b + factors[0, k] * second
                    c, d = c + factors[1, k] * first, d + factors[1, k] * second
                    e, f = e + factors[2, k] * first, f + factors[2, k] * second
                    g, h = g + factors[3, k] * first, h + factors[3, k] * second
            for row, (first, second) in enumerate(((a, b), (c, d), (e, f), (g, h))):
                store(out[0], i + row, j, first)
                store(out[last], i + row, twin, second)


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
