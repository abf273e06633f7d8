"""Projection on the unit simplex. A row is shifted as a whole, until its positive part sums to 1."""

from ..arrays import Floats, Int
from ..core.lanes import DOUBLES, exceeds, greatest, larger, load, store, total, zeros_for
from ..jit import inner_kernel


@inner_kernel
def push_row(points: Floats, pair: Int, table: Floats, row: Int, factor: float) -> None:
    """Add factor times a row of the table, and take one step of Newton's method on the shift, in O(m).

    The step is exact unless it changes which entries are positive.
    """
    sums = zeros_for(points)
    counts = zeros_for(points)
    for at in range(0, points.shape[1], DOUBLES):
        point = load(points, pair, at) + factor * load(table, row, at)
        store(points, pair, at, point)
        sums += larger(point, 0.0)
        counts += exceeds(point, 0.0)
    shift = (total(sums) - 1.0) / max(total(counts), 1.0)
    for at in range(0, points.shape[1], DOUBLES):
        store(points, pair, at, load(points, pair, at) - shift)


@inner_kernel
def settle_row(points: Floats, pair: Int) -> None:
    """Shift exactly. The sum is convex and piecewise linear, so Newton's method ends, mostly after one step."""
    last_count = -1.0
    for _ in range(points.shape[1] + 3):
        sums = zeros_for(points)
        counts = zeros_for(points)
        highest = load(points, pair, 0)
        for at in range(0, points.shape[1], DOUBLES):
            point = load(points, pair, at)
            sums += larger(point, 0.0)
            counts += exceeds(point, 0.0)
            highest = larger(highest, point)
        count = total(counts)
        if count == last_count:
            break
        shift = (total(sums) - 1.0) / count if count else greatest(highest) - 1.0
        last_count = count or -1.0
        for at in range(0, points.shape[1], DOUBLES):
            store(points, pair, at, load(points, pair, at) - shift)


@inner_kernel
def settle_rows(points: Floats) -> None:
    for pair in range(points.shape[0]):
        settle_row(points, pair)
