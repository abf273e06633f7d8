"""The eigenpairs of a Hermitian matrix, by Householder's reduction and the implicit QL iteration, as in EISPACK.

At the orders of the semidefinite bound, LAPACK spends most of its time between calls on short vectors. Here a matrix
is two planes, its real and its imaginary part, whose rows are whole wide vectors.
"""

import math
from typing import Any

import numpy as np

from ..arrays import Floats, Int, Reals
from ..core.lanes import load_wide, store, wide_lanes
from ..jit import inner_kernel

LEAST_ROWS = 6  # of a plane, since the reduction keeps three complex vectors in one
# A row whose squares sum to less counts as reduced. Its length would be near the end of single precision's range.
_NEGLIGIBLE = 1e-60
_MOST_SWEEPS = 30  # for each eigenvalue, as in LAPACK. It mostly takes two.
# It stands for 0 in the rotated vectors, whose tails would else fade into subnormal numbers. Those are slow.
_ALMOST_ZERO = 1e-20


@inner_kernel
def _update_row(real: Reals, imag: Reals, i: Int, end: Int, work: Reals, x_real: Any, x_imag: Any) -> None:
    """Take u wᴴ + w uᴴ off row i, and add x times the new row to ȳ. The rows of work are the parts of ū, w̄ and ȳ."""
    u_real, u_imag = work[0, i], work[1, i]
    w_real, w_imag = work[2, i], work[3, i]
    for j in range(0, end, wide_lanes(real)):
        us_real, us_imag = load_wide(work, 0, j), load_wide(work, 1, j)
        ws_real, ws_imag = load_wide(work, 2, j), load_wide(work, 3, j)
        a = load_wide(real, i, j) - u_real * ws_real - u_imag * ws_imag - w_real * us_real - w_imag * us_imag
        b = load_wide(imag, i, j) - u_real * ws_imag + u_imag * ws_real - w_real * us_imag + w_imag * us_real
        store(real, i, j, a)
        store(imag, i, j, b)
        store(work, 4, j, load_wide(work, 4, j) + x_real * a - x_imag * b)
        store(work, 5, j, load_wide(work, 5, j) + x_real * b + x_imag * a)


@inner_kernel
def _make_reflection(real: Reals, imag: Reals, k: Int) -> tuple[float, complex]:
    """Turn row k into ū, such that I - u uᴴ leaves only the last of its first k entries.

    Returns their length, and the direction of the last. It becomes the negative of their product.
    """
    squares = 0.0
    for j in range(k):
        a, b = np.float64(real[k, j]), np.float64(imag[k, j])
        squares += a * a + b * b
    length = math.sqrt(squares)
    last = complex(np.float64(real[k, k - 1]), np.float64(imag[k, k - 1]))
    size = math.sqrt(last.real * last.real + last.imag * last.imag)
    direction = last * (1 / size) if size > _NEGLIGIBLE else 1 + 0j
    scale = 1 / math.sqrt(squares + length * size) if squares > _NEGLIGIBLE else 0.0
    real[k, k - 1] += length * direction.real
    imag[k, k - 1] += length * direction.imag
    for j in range(k, min(k + wide_lanes(real), real.shape[1])):  # the rest of its last vector
        real[k, j] = imag[k, j] = 0
    for j in range(0, k, wide_lanes(real)):
        store(real, k, j, scale * load_wide(real, k, j))
        store(imag, k, j, scale * load_wide(imag, k, j))
    return length, direction


@inner_kernel
def reduce_to_tridiagonal(real: Reals, imag: Reals, work: Reals, bands: Floats) -> None:
    """Write the diagonal, the entries beside it, and the two parts of the phases that make those real, in O(n³).

    A reflection takes u wᴴ + w uᴴ off the matrix A, where y = A u and w = y - (uᴴy / 2) u. That waits for the pass
    that finds the next y, so that each reflection takes one pass.
    """
    zero = real.dtype.type(0)
    for row in range(LEAST_ROWS):
        for j in range(work.shape[1]):
            work[row, j] = 0
    phase = 1 + 0j
    for k in range(bands.shape[1] - 1, -1, -1):
        _update_row(real, imag, np.uint64(k), k + 1, work, zero, zero)
        bands[0, k] = real[k, k]
        bands[2, k] = phase.real
        bands[3, k] = phase.imag
        if k == 0:
            break
        bands[1, k - 1], direction = _make_reflection(real, imag, k)
        phase *= -direction.conjugate()
        for i in range(np.uint64(k)):
            _update_row(real, imag, i, k, work, real[k, i], imag[k, i])
        half = 0.0
        for j in range(k):
            half += 0.5 * (real[k, j] * work[4, j] + imag[k, j] * work[5, j])
        for j in range(0, k, wide_lanes(real)):
            store(work, 0, j, load_wide(real, k, j))
            store(work, 1, j, load_wide(imag, k, j))
            store(work, 2, j, load_wide(work, 4, j) - half * load_wide(real, k, j))
            store(work, 3, j, load_wide(work, 5, j) - half * load_wide(imag, k, j))
            store(work, 4, j, zero * load_wide(real, k, j))
            store(work, 5, j, zero * load_wide(real, k, j))


@inner_kernel
def _sweep(diagonal: Floats, beside: Floats, first: Int, last: Int, rows: Reals) -> None:
    """One QL step on the block from first to last, with Wilkinson's shift. The rows take the same rotations."""
    g = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first])
    g = diagonal[last] - diagonal[first] + beside[first] / (g + math.copysign(math.sqrt(g * g + 1), g))
    sine = cosine = sine_squared = 1.0
    p = 0.0
    for step in range(last - first):
        i = np.uint64(last - 1 - step)
        after = np.uint64(last - step)
        f = sine * beside[i]
        b = cosine * beside[i]
        f_squared = sine_squared * (beside[i] * beside[i])  # so that the next step need not wait for the root
        squares = f_squared + g * g
        inverse = 1 / squares
        beside[after] = length = math.sqrt(squares)
        sine_squared = f_squared * inverse
        sine = f * inverse * length
        cosine = g * inverse * length
        shifted = diagonal[after] - p
        r = ((diagonal[i] - shifted) * f + 2 * g * b) * inverse
        p = f * r
        diagonal[after] = shifted + p
        g = g * r - b
        for j in range(0, diagonal.size, wide_lanes(rows)):
            upper = load_wide(rows, i, j)
            lower = load_wide(rows, after, j)
            store(rows, i, j, cosine * upper - sine * lower)
            store(rows, after, j, sine * upper + cosine * lower)
    diagonal[first] -= p
    beside[first] = g
    beside[last] = 0.0


@inner_kernel
def diagonalise(diagonal: Floats, beside: Floats, precision: float, rows: Reals) -> bool:
    """Turn the diagonal into the eigenvalues, and write the eigenvectors as rows, in O(n³). False if that fails."""
    n = diagonal.size
    beside[n - 1] = 0.0
    size = 0.0
    for i in range(n):
        if not abs(diagonal[i]) + abs(beside[i]) < np.inf:  # fastmath can fold isfinite of a sum away
            return False
        size = max(size, abs(diagonal[i]) + abs(beside[i]))
        for j in range(rows.shape[1]):
            rows[i, j] = _ALMOST_ZERO
        rows[i, i] = 1
    first = 0
    for _ in range(_MOST_SWEEPS * n):
        last = first
        while last < n - 1 and not abs(beside[last]) <= precision * size:  # a NaN never converges
            last += 1
        if last > first:
            _sweep(diagonal, beside, np.int64(first), np.int64(last), rows)
        elif first < n - 1:
            first += 1
        else:
            return True
    return False


@inner_kernel
def reflect_back(us_real: Reals, us_imag: Reals, n: Int, real: Reals, imag: Reals) -> None:
    """Apply the reduction's reflections to the columns, in O(n³). A vector's width of them stays in the cache."""
    for j in range(0, n, wide_lanes(real)):
        zeros = 0 * load_wide(real, 0, j)
        y_real = y_imag = zeros
        for k in range(1, n + 1):  # a pass ends reflection k - 1, and begins reflection k
            begun = np.uint64(min(k, n - 1))
            ended = np.uint64(k - 1)
            real_real = real_imag = imag_real = imag_imag = zeros
            for i in range(np.uint64(k)):
                a = load_wide(real, i, j)
                b = load_wide(imag, i, j)
                if i < ended:
                    a = a - us_real[ended, i] * y_real - us_imag[ended, i] * y_imag
                    b = b - us_real[ended, i] * y_imag + us_imag[ended, i] * y_real
                    store(real, i, j, a)
                    store(imag, i, j, b)
                real_real += us_real[begun, i] * a
                real_imag += us_real[begun, i] * b
                imag_real += us_imag[begun, i] * a
                imag_imag += us_imag[begun, i] * b
            y_real = real_real - imag_imag
            y_imag = real_imag + imag_real


@inner_kernel
def find_eigenpairs(precision: float, bands: Floats, values: Floats, space: Reals) -> bool:
    """Of the matrix in space[2], in O(n³), with the positive eigenvalues first. False if that fails.

    space[0] receives the eigenvectors as columns, and space[1] its adjoint. space[3] and bands, 4 × n, are workspace.
    """
    n = values.size
    rows = space[3, 0]
    reduce_to_tridiagonal(space[2, 0], space[2, 1], space[3, 1], bands)
    if not diagonalise(bands[0], bands[1], precision, rows):
        return False
    n_positive = 0
    for j in range(n):
        is_positive = bands[0, j] > 0
        column = np.uint64(n_positive if is_positive else n - 1 - j + n_positive)
        n_positive += is_positive
        values[column] = bands[0, j]
        for i in range(n):
            space[0, 0, i, column] = bands[2, i] * rows[j, i]
            space[0, 1, i, column] = bands[3, i] * rows[j, i]
    reflect_back(space[2, 0], space[2, 1], n, space[0, 0], space[0, 1])
    for j in range(n):
        for i in range(n):
            space[1, 0, j, i] = space[0, 0, i, j]
            space[1, 1, j, i] = -space[0, 1, i, j]
    return True
