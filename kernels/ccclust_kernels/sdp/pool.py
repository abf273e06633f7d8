"""The upkeep of the pool of triangle cuts.

It is sorted by a key that scatters neighbours, so that the cuts that take their steps at once seldom share a pair.
"""

import numpy as np

from ..arrays import Floats, Indices, Ints, Triangles
from ..jit import inner_kernel

# A key is a cut's part of the schedule, and below that so many scrambled bits. Two cuts with one key would be taken for
# the same, which loses one of them and no more.
SCRAMBLED_BITS = 60


@inner_kernel
def name_triangles(
    corners: Ints, shapes: Ints, mirrored: Ints, parts: Ints, n: int, pairs: Indices, rows: Indices, keys: Ints
) -> None:
    """Rewrite cuts whose terms run round their three corners, on the pairs i < j and in their order, in O(cuts).

    parts[a, b, c] is the part of the schedule for corners in these of so many runs of vertices.
    """
    runs = parts.shape[0]
    for cut in range(keys.size):
        first = second = third = 0
        for side in range(3):
            start = corners[cut, side]
            end = corners[cut, side + 1 if side < 2 else 0]
            low = min(start, end)
            pair = (low * (2 * n - low - 3) >> 1) + start + end - low - 1
            first = second
            second = third
            third = pair << 32 | (shapes[cut, side] if start < end else mirrored[shapes[cut, side]])
        lowest = min(min(first, second), third)
        highest = max(max(first, second), third)
        scrambled = np.uint64(0)
        for side, term in enumerate((lowest, first + second + third - lowest - highest, highest)):
            pairs[cut, side] = term >> 32
            rows[cut, side] = term & 2**32 - 1
            scrambled = (scrambled ^ scrambled >> np.uint64(29) ^ np.uint64(term)) * np.uint64(0x9E3779B97F4A7C15)
        part = parts[runs * corners[cut, 0] // n, runs * corners[cut, 1] // n, runs * corners[cut, 2] // n]
        keys[cut] = part << SCRAMBLED_BITS | np.int64(scrambled >> np.uint64(64 - SCRAMBLED_BITS))


@inner_kernel
def merge_pools(old: Triangles, new: Triangles, order: Ints, out: Triangles) -> int:
    """Write the old cuts with a positive multiplier and all new ones by rising key, in O(cuts). Returns their number.

    order sorts the new ones. Repeats add up their multipliers.
    """
    at_old = at_new = count = 0
    while at_old < old.keys.size or at_new < order.size:
        if at_new == order.size or (at_old < old.keys.size and old.keys[at_old] <= new.keys[order[at_new]]):
            pool = old
            cut = np.uint64(at_old)
            at_old += 1
            if old.multipliers[cut] <= 0:
                continue
        else:
            pool = new
            cut = np.uint64(order[at_new])
            at_new += 1
        if count == 0 or out.keys[count - 1] != pool.keys[cut]:
            out.keys[count] = pool.keys[cut]
            out.multipliers[count] = out.earlier[count] = 0.0
            for term in range(3):
                out.pairs[count, term] = pool.pairs[cut, term]
                out.shapes[count, term] = pool.shapes[cut, term]
            count += 1
        out.multipliers[count - 1] += pool.multipliers[cut]
        out.earlier[count - 1] += pool.earlier[cut]
    return count


@inner_kernel
def size_steps(pairs: Indices, shapes: Indices, mobility: Floats, lengths: Floats, steps: Floats) -> None:
    """Write each cut's inverse squared norm, from that of its first shape, in O(cuts)."""
    for cut in range(steps.size):
        moving = 0.0
        for term in range(3):
            moving += mobility[np.uint32(pairs[cut, term])]
        steps[cut] = 1 / (moving * lengths[np.uint32(shapes[cut, 0])])
