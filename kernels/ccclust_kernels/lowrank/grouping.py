"""Sorting by small keys."""

import numpy as np

from ..arrays import Indices
from ..jit import inner_kernel
from .records import Places


@inner_kernel
def group_by(keys: Indices, starts: Places, order: Places) -> None:
    """Stable counting sort: order[starts[k] : starts[k + 1]] lists the places of key k. starts comes as zeros."""
    for key in keys:
        starts[key] += 1
    for key in range(1, starts.size):
        starts[key] += starts[key - 1]
    for place in range(keys.size - 1, -1, -1):
        key = np.uint32(keys[place])
        starts[key] -= 1
        order[starts[key]] = place
