"""An order of the triangle cuts in which two threads can ascend at once, with the result that one would get."""

import functools
import itertools

import numpy as np

from ccclust_kernels.arrays import Indices, Ints, OffsetCuts

from .subproblem import pair_ends

# Each vertex is in one third of the graph, and a lane takes the triangles with these thirds. Lanes 0 and 1 share no
# pair, nor do 2 and 3, or 4 and 5. The longer ones of the three batches add up to 15 / 27 of all triangles.
_LANES = ("001 002", "112 122", "011 000", "022", "012", "111 222")
_VERTICES_FOR_LANES = 100


def lane_of(pairs: Indices, n: int) -> Ints:
    """For triangles whose first two pairs are (i, j) and (i, k), with i < j < k."""
    if n < _VERTICES_FOR_LANES:
        return np.zeros(len(pairs), np.int64)
    blocks, lanes = _tables(n)
    return np.asarray(lanes.take(9 * blocks.take(pairs[:, 0]) + blocks.take(pairs[:, 1])))


def batches(cuts: OffsetCuts, n: int) -> list[list[OffsetCuts]]:
    """Views of cuts that are sorted by lane. Those of one batch may run side by side."""
    if n < _VERTICES_FOR_LANES:
        return [[cuts]]
    ends = np.searchsorted(lane_of(cuts.pairs, n), np.arange(len(_LANES) + 1))
    views = [OffsetCuts._make(part[start:end] for part in cuts) for start, end in itertools.pairwise(ends)]
    views = [view._replace(table=cuts.table) for view in views]
    return [views[first : first + 2] for first in range(0, len(views), 2)]


@functools.lru_cache(maxsize=4)
def _tables(n: int) -> tuple[np.ndarray, Ints]:
    first, second = pair_ends(n)
    lanes = np.zeros(81, np.int64)
    for lane, kinds in enumerate(_LANES):
        for kind in kinds.split():
            lanes[int(kind[:2] + kind[::2], 3)] = lane
    return (3 * (3 * first // n) + 3 * second // n).astype(np.int8), lanes
