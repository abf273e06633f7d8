"""Products with a mode's Hermitian matrix H, and the three iterations that are made of them.

For a pair with the coupling c, H[second, first] = c and H[first, second] is its conjugate.
"""

from typing import Any

import numpy as np

from ..arrays import Floats, Int, Singles
from ..core.lanes import BYTES, LANES, load, store, total, zeros_for
from ..core.prefetch import prefetch
from ..jit import inner_kernel
from .records import AHEAD, BLOCK, Pencil, Rows, prefetch_block

_DOUBLE_LANES = BYTES // 8
# Added to each size that is divided by. Its square is still a normal single.
_TINY = 1e-18


@inner_kernel
def _pull(rows: Rows, couplings: Singles, mode: Int, vectors: Any, vertex: int, block: Int) -> Any:
    """One block of row `vertex` of H @ vectors, in the precision of the vectors."""
    lanes = BYTES // vectors.itemsize
    at_real = np.uint64(2 * mode)
    at_imaginary = np.uint64(2 * mode + 1)
    last = np.uint64(rows.arcs.size - 1)
    # Each part has two sums, so that no addition waits for the one before.
    s0 = s1 = s2 = s3 = t0 = t1 = t2 = t3 = zeros_for(vectors)
    for entry in range(rows.starts[vertex], rows.starts[vertex + 1]):
        arc = rows.arcs[entry]
        other = rows.neighbours[entry]
        pair = arc >> np.uint32(1)
        soon = min(np.uint64(entry + AHEAD), last)
        prefetch(couplings, (rows.arcs[soon] >> np.uint32(1)) * couplings.shape[1] + 2 * mode)
        prefetch_block(vectors, rows.neighbours[soon], block)
        real = couplings[pair, at_real]
        imaginary = couplings[pair, at_imaginary] * np.float32(2 * np.int64(arc & 1) - 1)
        v0 = load(vectors, other, block)
        v1 = load(vectors, other, block + lanes)
        v2 = load(vectors, other, block + 2 * lanes)
        v3 = load(vectors, other, block + 3 * lanes)
        s0 = s0 + real * v0
        s1 = s1 + real * v1
        s2 = s2 + real * v2
        s3 = s3 + real * v3
        t0 = t0 + imaginary * v0
        t1 = t1 + imaginary * v1
        t2 = t2 + imaginary * v2
        t3 = t3 + imaginary * v3
    return s0 - t1, s1 + t0, s2 - t3, s3 + t2


@inner_kernel
def _rescale(vectors: Any, vertex: int, factor: Any) -> None:
    for column in range(0, vectors.shape[1], BYTES // vectors.itemsize):
        store(vectors, vertex, column, factor * load(vectors, vertex, column))


@inner_kernel
def step_factors(
    start: int,
    stop: int,
    rows: Rows,
    couplings: Singles,
    damping: Singles,
    stride: float,
    momentum: float,
    factors: Singles,
    velocities: Singles,
    moved: Singles,
) -> None:
    """Write these vertices' unit rows after a gradient step with momentum, in O(m · rank) an arc.

    The step is stride / (the gradient's length + the vertex's damping) times the gradient along the sphere.
    """
    for mode in range(len(factors)):
        factor = factors[mode]
        velocity = velocities[mode]
        out = moved[mode]
        for vertex in range(start, stop):
            along = squares = zeros_for(factor)
            for block in range(0, factor.shape[1], BLOCK):
                pulled = _pull(rows, couplings, mode, factor, vertex, block)
                for part in range(4):
                    store(out, vertex, block + part * LANES, pulled[part])
                    along += pulled[part] * load(factor, vertex, block + part * LANES)
                    squares += pulled[part] * pulled[part]
            radial = total(along)
            size = stride / (np.sqrt(total(squares)) + damping[vertex] + _TINY)
            squares = zeros_for(factor)
            for column in range(0, factor.shape[1], LANES):
                old = load(factor, vertex, column)
                pace = momentum * load(velocity, vertex, column)
                # The constant keeps the columns that die out from becoming subnormal, which is slow.
                pace += size * (load(out, vertex, column) - radial * old) + 1e-9
                store(velocity, vertex, column, pace)
                store(out, vertex, column, old + pace)
                squares += (old + pace) * (old + pace)
            _rescale(out, vertex, 1 / (np.sqrt(total(squares)) + _TINY))


@inner_kernel
def align_rows(rows: Rows, couplings: Singles, overshoot: float, factor: Singles, pulls: Floats) -> None:
    """A sweep of coordinate ascent on a factor of one block: each row in turn moves to its pull, and on by overshoot.

    couplings holds this mode alone. pulls receives the length of each row's pull.
    """
    for vertex in range(len(factor)):
        p0, p1, p2, p3 = pulled = _pull(rows, couplings, np.int64(0), factor, vertex, np.int64(0))
        length = pulls[vertex] = np.sqrt(total(p0 * p0 + p1 * p1 + p2 * p2 + p3 * p3))
        size = (1 + overshoot) / (length + _TINY)
        squares = zeros_for(factor)
        for part in range(4):
            new = size * pulled[part] - overshoot * load(factor, vertex, part * LANES) + 1e-9
            store(factor, vertex, part * LANES, new)
            squares += new * new
        _rescale(factor, vertex, 1 / (np.sqrt(total(squares)) + _TINY))


@inner_kernel
def lanczos_product(
    start: int,
    stop: int,
    matrix: Pencil,
    scale: float,
    recoil: float,
    current: Floats,
    other: Floats,
    products: Floats,
) -> None:
    """other = scale · A current - recoil · other, on these rows of two blocks of doubles, in O(1) an arc.

    products receives each row's share of the inner product of the two, which is Σ masses · Re(x̄ y).
    """
    rows, couplings, shifts, masses = matrix
    for vertex in range(start, stop):
        pulled = _pull(rows, couplings, np.int64(0), current, vertex, np.int64(0))
        sums = zeros_for(current)
        for part in range(4):
            own = load(current, vertex, part * _DOUBLE_LANES)
            before = load(other, vertex, part * _DOUBLE_LANES)
            new = scale / masses[vertex] * (pulled[part] - shifts[vertex] * own) - recoil * before
            store(other, vertex, part * _DOUBLE_LANES, new)
            sums += new * own
        products[vertex] = masses[vertex] * total(sums)


@inner_kernel
def lanczos_deflate(
    start: int, stop: int, masses: Floats, multiple: float, current: Floats, other: Floats, squares: Floats
) -> None:
    """other -= multiple · current, on these rows. squares receives each row's share of its squared length."""
    for vertex in range(start, stop):
        sums = zeros_for(current)
        for column in range(0, 4 * _DOUBLE_LANES, _DOUBLE_LANES):
            new = load(other, vertex, column) - multiple * load(current, vertex, column)
            store(other, vertex, column, new)
            sums += new * new
        squares[vertex] = masses[vertex] * total(sums)
