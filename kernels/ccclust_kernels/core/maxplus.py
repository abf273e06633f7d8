"""Matrix products with max in place of the sum, and + in place of the product, and their parts.

Rows are whole wide vectors, padded with a value that never wins. The right table sets their length, and a row of the
left one may run on into the next. A sum and its maximum are two instructions, so a
block of four maxima stays in registers while the inner index runs, and each step loads five vectors for four sums.
"""

import numpy as np

from ..arrays import Floats, Indices, Int
from ..jit import inner_kernel, kernel
from ..processor import VECTOR_BYTES
from .lanes import WORD, bits_above, greatest, larger, load_wide, lowest_bit, store, wide_lanes

BLOCK = 4
# The columns of doubles that one block holds, and as many rows of them as stay in a first-level cache of 32 KB.
PANEL_WIDTH = BLOCK * VECTOR_BYTES // 8
PANEL_HEIGHT = 24_576 // (BLOCK * VECTOR_BYTES)
# The rows that are transposed at once: the doubles in a cache line. A whole column would not stay in the cache.
_TILE = 8


@inner_kernel
def list_sums_above(
    left: np.ndarray, i: Int, right: np.ndarray, j: Int, start: Int, end: Int, limit: float, listed: Indices
) -> int:
    """List the k from start to end with left[i, k] + right[j, k] > limit, and return their number, in O(n).

    start and end are where vectors begin.
    """
    count = 0
    for first in range(start, end, WORD):
        bits = 0
        for k in range(first, min(first + WORD, end), wide_lanes(left)):
            bits |= bits_above(load_wide(left, i, k) + load_wide(right, j, k), limit) << k - first
        while bits:
            listed[np.uint64(count)] = first + lowest_bit(bits)
            count += 1
            bits &= bits - 1
    return count


@inner_kernel
def first_sum_above(left: np.ndarray, i: Int, right: np.ndarray, j: Int, limit: float) -> int:
    """The first k with left[i, k] + right[j, k] > limit, or 0 if there is none, in O(n)."""
    for k in range(0, right.shape[1], wide_lanes(left)):
        bits = bits_above(load_wide(left, i, k) + load_wide(right, j, k), limit)
        if bits:
            return k + lowest_bit(bits)
    return 0


@inner_kernel
def best_sum(left: np.ndarray, i: Int, right: np.ndarray, j: Int) -> float:
    """The maximum over k of left[i, k] + right[j, k], in O(n)."""
    step = wide_lanes(left)
    best = load_wide(left, i, 0) + load_wide(right, j, 0)
    for k in range(step, left.shape[1], step):
        best = larger(best, load_wide(left, i, k) + load_wide(right, j, k))
    return greatest(best)


@inner_kernel
def best_sums(
    left: np.ndarray, i: Int, right: np.ndarray, listed: Indices, count: Int, upper: bool, sums: np.ndarray
) -> None:
    """sums[at] = best_sum(left, i, right, listed[at]) for each at below count, a block at a time.

    With upper, the rows must be listed in order, and a k below the row's number may be left out. listed and sums have
    room for a whole last block.
    """
    step = wide_lanes(left)
    for spare in range(count, count + BLOCK - 1 if count else 0):
        listed[spare] = listed[count - 1]
    for at in range(0, count, BLOCK):
        row_a = listed[at]
        row_b = listed[at + 1]
        row_c = listed[at + 2]
        row_d = listed[at + 3]
        start = row_a & -step if upper else 0
        own = load_wide(left, i, start)
        a = own + load_wide(right, row_a, start)
        b = own + load_wide(right, row_b, start)
        c = own + load_wide(right, row_c, start)
        d = own + load_wide(right, row_d, start)
        for k in range(start + step, right.shape[1], step):
            own = load_wide(left, i, k)
            a = larger(a, own + load_wide(right, row_a, k))
            b = larger(b, own + load_wide(right, row_b, k))
            c = larger(c, own + load_wide(right, row_c, k))
            d = larger(d, own + load_wide(right, row_d, k))
        sums[at] = greatest(a)
        sums[at + 1] = greatest(b)
        sums[at + 2] = greatest(c)
        sums[at + 3] = greatest(d)


@kernel
def raise_to_product(left: Floats, right: Floats, highest: Floats, hopeless: float, out: Floats, panel: Floats) -> None:
    """out[i, j] = max(itself, left[i, k] + right[k, j]), in O(n) for each i and k that can exceed hopeless.

    highest[0] holds the row maxima of right. Rows are whole panels, and panel is aligned workspace.
    """
    n, width = left.shape
    step = wide_lanes(right)
    starts = np.empty(n + 1, np.int64)
    inner = np.empty(n * PANEL_HEIGHT, np.int32)
    terms = np.empty(inner.size)
    for top in range(0, n, PANEL_HEIGHT):
        bottom = min(top + PANEL_HEIGHT, width)
        count = starts[0] = 0
        for i in range(n):
            count += list_sums_above(left, i, highest, 0, top, bottom, hopeless, inner[count:])
            starts[i + 1] = count
            for entry in range(np.uint64(starts[i]), np.uint64(count)):
                terms[entry] = left[i, np.uint32(inner[entry])]
                inner[entry] -= top
        for column in range(0, width if count else 0, PANEL_WIDTH):
            # Copied, since rows that lie a power of two apart would evict each other from the cache.
            for k in range(top, min(bottom, n)):
                for at in range(0, PANEL_WIDTH, step):
                    store(panel, k - top, at, load_wide(right, k, column + at))
            for i in range(n):
                if starts[i] == starts[i + 1]:
                    continue
                a = load_wide(out, i, column)
                b = load_wide(out, i, column + step)
                c = load_wide(out, i, column + 2 * step)
                d = load_wide(out, i, column + 3 * step)
                for entry in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
                    row = inner[entry]
                    term = terms[entry]
                    a = larger(a, term + load_wide(panel, row, 0))
                    b = larger(b, term + load_wide(panel, row, step))
                    c = larger(c, term + load_wide(panel, row, 2 * step))
                    d = larger(d, term + load_wide(panel, row, 3 * step))
                store(out, i, column, a)
                store(out, i, column + step, b)
                store(out, i, column + 2 * step, c)
                store(out, i, column + 3 * step, d)


@inner_kernel
def highest_in_row(table: np.ndarray, row: Int) -> float:
    highest = load_wide(table, row, 0)
    for k in range(0, table.shape[1], wide_lanes(table)):
        highest = larger(highest, load_wide(table, row, k))
    return greatest(highest)


@inner_kernel
def transpose(table: np.ndarray, out: np.ndarray) -> None:
    """Fill out with the transpose of the square part of table, and pad it with -inf."""
    n = table.shape[0]
    for top in range(0, n, _TILE):
        for j in range(n):
            for i in range(top, min(top + _TILE, n)):
                out[np.uint64(j), np.uint64(i)] = table[np.uint64(i), np.uint64(j)]
    for i in range(n):
        for j in range(n, out.shape[1]):
            out[i, j] = -np.inf
