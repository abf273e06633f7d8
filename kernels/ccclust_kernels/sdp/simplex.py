"""Projection on the unit simplex. A row is shifted as a whole, until its positive part sums to 1."""

import math

import numpy as np

from ..arrays import Floats, Int, Reals
from ..core.lanes import count_above, greatest, larger, load, short_lanes, store, total, zeros_for
from ..jit import inner_kernel

# One over the number of a row's positive entries, up to the most clusters. A division would take three times as long.
_SHARES = 1 / np.arange(65.0).clip(1)


@inner_kernel
def push_row(points: Reals, pair: Int, table: Reals, row: Int, factor: float, width: Int) -> None:
    """Add factor times a row of the table, and take one step of Newton's method on the shift, in O(m).

    The step is exact unless it changes which entries are positive.
    """
    sums = zeros_for(points)
    count = 0
    for at in range(0, width, short_lanes(points)):
        point = load(points, pair, at) + factor * load(table, row, at)
        store(points, pair, at, point)
        sums += larger(point, 0.0)
        count += count_above(point, 0.0)
    real = points.dtype.type
    shift = (total(sums) - real(1)) * real(_SHARES[np.uint64(count)])
    for at in range(0, width, short_lanes(points)):
        store(points, pair, at, load(points, pair, at) - shift)


@inner_kernel
def settle_rows(points: Reals, start: Int, end: Int) -> None:
    """Shift exactly. The sum is convex and piecewise linear, so Newton's method ends, mostly after one step."""
    width = points.shape[1]
    step = short_lanes(points)
    for pair in range(start, end):
        for _ in range(width + 3):
            sums = zeros_for(points)
            count = 0
            highest = load(points, pair, 0)
            for at in range(0, width, step):
                point = load(points, pair, at)
                sums += larger(point, 0.0)
                count += count_above(point, 0.0)
                highest = larger(highest, point)
            shift = ((total(sums) if count else greatest(highest)) - 1.0) * _SHARES[np.uint64(count)]
            for at in range(0, width, step):
                point = load(points, pair, at) - shift
                store(points, pair, at, point)
                count -= count_above(point, 0.0)
            if count == 0:
                break


@inner_kernel
def set_mobility(weights: Floats, scales: Floats, mobility: Floats) -> float:
    """Write 1 / (scales[i] * scales[j])² for each pair, in O(n²m).

    Returns the norm of the weights, along the simplices, over that of a clustering, both at these scales.
    """
    of_weights = of_points = 0.0
    pair = 0
    for i in range(scales.size):
        for j in range(i + 1, scales.size):
            mobility[pair] = 1 / (scales[i] * scales[j]) ** 2
            of_points += 1 / mobility[pair]
            mean = 0.0
            for d in range(weights.shape[1]):
                mean += weights[pair, d] / weights.shape[1]
            for d in range(weights.shape[1]):
                of_weights += mobility[pair] * (weights[pair, d] - mean) ** 2
            pair += 1
    return math.sqrt(of_weights / of_points)
