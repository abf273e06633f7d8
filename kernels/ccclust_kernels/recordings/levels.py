"""Viterbi's algorithm for a signal that jumps between levels."""

import numpy as np

from ..arrays import Floats, Ints, Singles
from ..jit import kernel


@kernel
def follow_levels(points: Singles, levels: Floats, penalty: float, path: Ints) -> None:
    """Fill in the level of each point, for the least sum of squared distances plus the penalty for each jump."""
    costs = np.zeros(len(levels))
    stays = np.empty((len(points), len(levels)), np.bool_)
    least = 0.0
    for frame in range(len(points)):
        limit = least + penalty
        least = np.inf
        for level in range(len(levels)):
            stays[frame, level] = costs[level] <= limit
            cost = min(costs[level], limit)
            for axis in range(points.shape[1]):
                cost += (points[frame, axis] - levels[level, axis]) ** 2
            costs[level] = cost
            if cost < least:
                least = cost
                path[frame] = level
    for frame in range(len(points) - 1, 0, -1):
        if stays[frame, path[frame]]:
            path[frame - 1] = path[frame]
