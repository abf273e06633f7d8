"""The pairs of vertices that have weight, from a dense matrix or a sparse one of SciPy."""

from typing import Any

import numpy as np

from ..arrays import Floats, Indices, Pairs
from ..jit import kernel
from .prefetch import prefetch

_ARCS_AHEAD = 16  # enough for a cache miss to be over


def weighted_pairs(matrix: Any) -> Pairs:
    """Those of distinct vertices, the same for an array and for compressed rows that are sorted, without repeats."""
    if isinstance(matrix, np.ndarray):
        present = matrix > 0
        present = np.triu(present | present.T, 1)
        first, second = np.nonzero(present)
        return Pairs(first.astype(np.int32), second.astype(np.int32), matrix[present], matrix.T[present])
    kinds = (np.int32, np.int32, np.float64, np.float64)
    # There is at most a pair for each arc. Room that is never written to takes no memory.
    room = Pairs._make(np.empty(matrix.nnz, kind) for kind in kinds)
    starts, targets = (np.require(part, np.int32, ["C", "W"]) for part in (matrix.indptr, matrix.indices))
    count = join_directions(starts, targets, np.require(matrix.data, np.float64, ["C", "W"]), room)
    return Pairs._make(column[:count] for column in room)


@kernel
def join_directions(starts: Indices, targets: Indices, weights: Floats, pairs: Pairs) -> int:
    """Write the pairs of a matrix in compressed rows, and return their number, in O(n + arcs)."""
    n = starts.size - 1
    # The arcs that lead to a lower vertex, sorted by that one. ends[v] moves from the start of its arcs to their end.
    ends = np.zeros(n + 1, np.int32)
    for u in range(n):
        for arc in range(starts[u], starts[u + 1]):
            ends[targets[arc] + 1] += targets[arc] < u
    for u in range(n):
        ends[u + 1] += ends[u]
    sources = np.empty(ends[n], np.int32)
    back_weights = np.empty(ends[n])
    for u in range(n):
        for arc in range(starts[u], starts[u + 1]):
            later = ends[targets[min(arc + _ARCS_AHEAD, starts[n] - 1)]]
            prefetch(sources, later)
            prefetch(back_weights, later)
            v = targets[arc]
            if v < u:
                sources[ends[v]] = u
                back_weights[ends[v]] = weights[arc]
                ends[v] += 1
    count = back = 0
    for u in range(n):
        arc = starts[u]
        while arc < starts[u + 1] or back < ends[u]:
            ahead = targets[arc] if arc < starts[u + 1] else n
            behind = sources[back] if back < ends[u] else n
            v = min(ahead, behind)
            forward = weights[arc] if ahead == v else 0.0
            backward = back_weights[back] if behind == v else 0.0
            arc += ahead == v
            back += behind == v
            if v > u and (forward != 0 or backward != 0):
                pairs.first[count] = u
                pairs.second[count] = v
                pairs.forward[count] = forward
                pairs.backward[count] = backward
                count += 1
    return count
