"""Projection on the unit simplex."""

import numpy as np

from ..arrays import Floats, Int
from ..jit import inner_kernel


@inner_kernel
def settle_level(points: Floats, levels: Floats, pair: Int) -> None:
    """Find the level at which max(points[pair] - level, 0) sums to 1, by Newton's method from the last level.

    A step is O(m). The sum is convex and piecewise linear, so this ends exactly, mostly after one step.
    """
    m = points.shape[1]
    level, last_count = levels[pair], -1
    for _ in range(m + 3):
        total, count = 0.0, 0
        for d in range(m):
            excess = points[pair, d] - level
            total += max(excess, 0.0)
            count += excess > 0
        if count == last_count:
            break
        if count == 0:
            level = -np.inf
            for d in range(m):
                level = max(level, points[pair, d] - 1.0)
        else:
            level += (total - 1.0) / count
            last_count = count
    levels[pair] = level
