"""A stable sort. Numba's own takes several times as long to compile."""

import numpy as np
from numba.extending import register_jitable


@register_jitable
def sort_descending(keys: np.ndarray, values: np.ndarray) -> None:
    """Sort both in place by a merge sort, the largest key first, in O(n log n). Equal keys keep their order."""
    other_keys = np.empty(keys.size, keys.dtype)
    other_values = np.empty(keys.size, values.dtype)
    run = int(np.int64(1))  # a plain 1 would compile _merge_runs twice
    while run < keys.size:
        _merge_runs(keys, values, run, other_keys, other_values)
        _merge_runs(other_keys, other_values, 2 * run, keys, values)
        run *= 4


@register_jitable
def _merge_runs(keys: np.ndarray, values: np.ndarray, run: int, to_keys: np.ndarray, to_values: np.ndarray) -> None:
    """Merge each two sorted runs of this length into one."""
    for start in range(0, keys.size, 2 * run):
        middle = min(start + run, keys.size)
        end = min(middle + run, keys.size)
        left = start
        right = middle
        for at in range(start, end):
            if left < middle and right < end:
                takes_right = keys[np.uint64(right)] > keys[np.uint64(left)]
            else:
                takes_right = right < end
            source = np.uint64(right if takes_right else left)
            to_keys[np.uint64(at)] = keys[source]
            to_values[np.uint64(at)] = values[source]
            right += takes_right
            left += not takes_right
