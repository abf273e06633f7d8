"""An order of the triangle cuts in which two threads can ascend at once, with the result that one would get."""

import functools
import itertools

import numpy as np

from ccclust_kernels.arrays import Ints, OffsetCuts
from ccclust_kernels.sdp.pool import SCRAMBLED_BITS

# Each vertex is in one third of the graph, and a part takes the triangles with these thirds. Parts 0 and 1 share no
# pair, nor do 2 and 3, or 4 and 5. The longer ones of the three phases add up to 15 / 27 of all triangles.
_PARTS = ("001 002", "112 122", "011 000", "022", "012", "111 222")
# In a smaller pool, waking a thread three times costs more than it saves.
_CUTS_FOR_PHASES = 30_000


@functools.cache
def parts_by_thirds() -> Ints:
    """The part of a triangle, by the thirds of its corners in any order."""
    parts = np.zeros((3, 3, 3), np.int64)
    for part, kinds in enumerate(_PARTS):
        for kind in kinds.split():
            for thirds in itertools.permutations(map(int, kind)):
                parts[thirds] = part
    return parts


def phases(cuts: OffsetCuts, keys: Ints) -> list[list[OffsetCuts]]:
    """Views of cuts that are sorted by these keys. Those of one phase may run side by side."""
    if keys.size < _CUTS_FOR_PHASES:
        return [[cuts]]
    ends = np.searchsorted(keys, np.arange(len(_PARTS) + 1) << SCRAMBLED_BITS)
    views = [OffsetCuts._make(column[start:end] for column in cuts) for start, end in itertools.pairwise(ends)]
    views = [view._replace(table=cuts.table) for view in views]
    return [views[first : first + 2] for first in range(0, len(views), 2)]
