"""The vertices that a root reaches, and those that reach it, by sweeps over the rows in their order."""

import numpy as np

from ..arrays import Bools, Indices
from ..jit import inner_kernel


@inner_kernel
def spread_reach(starts: Indices, heads: Indices, reached: Bools, expanded: Bools, returns: Bools) -> None:
    """Mark the heads of each reached vertex, and each vertex with a head that returns, in O(arcs) at most.

    A depth-first search waits for memory at every arc. These marks fit in the cache, and the arcs stream past.
    """
    for u in range(reached.size):
        arcs = range(np.int64(starts[u]), np.int64(starts[u + 1]))
        if reached[u] and not expanded[u]:
            expanded[u] = True
            for arc in arcs:
                reached[np.uint32(heads[np.uint64(arc)])] = True
        if not returns[u]:
            for arc in arcs:
                if returns[np.uint32(heads[np.uint64(arc)])]:
                    returns[u] = True
                    break
