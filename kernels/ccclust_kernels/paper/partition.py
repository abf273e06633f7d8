"""Heuristic separation of the paper's partition inequalities with at most five vertices."""

import numpy as np

from ..arrays import Floats, Int, Ints, Shortlist
from ..core.shortlist import admit
from ..jit import inner_kernel, kernel

# A triangle this close to being violated is worth growing.
SLACK = 0.5
# After the triangle's one vertex on side 0 and two on side 1, the sides that the next two vertices join.
GROWTHS = np.array([[1, 1], [0, 1], [0, 0]])
OFFSET = 16.0
VERTEX_MASK = 2**11 - 1


@inner_kernel
def _best_newcomer(y: Floats, arcs: Floats, members: Ints, sides: Ints, size: Int, gains: Floats) -> int:
    """The vertex that adds most on sides[size]. gains receives what each would add, plus OFFSET."""
    for v in range(gains.size):
        gains[v] = OFFSET
    for at in range(size):
        same = sides[at] == sides[size]
        row, sign = (y[members[at]], -1.0) if same else (arcs[sides[at], members[at]], 1.0)
        for v in range(gains.size):
            gains[v] += sign * row[v]
        gains[members[at]] = -np.inf
    # Positive floats sort as their bits do. With the vertex in the last bits, the search is a plain integer maximum.
    bits = gains.view(np.int64)
    best = 0
    for v in range(gains.size):
        best = max(best, (bits[v] | VERTEX_MASK) - v)
    return VERTEX_MASK - (best & VERTEX_MASK) if best else members[0]


@inner_kernel
def _offer(shortlist: Shortlist, value: float, members: Ints, sides: Ints, size: Int, source_side: int) -> None:
    on_one = 0
    for at in range(size):
        on_one += sides[at]
    violation = value - min(on_one, size - on_one)
    if violation > shortlist.violations[0]:
        record = shortlist.records[admit(shortlist, violation)]
        for at in range(5):
            record[at] = 2 * members[at] + (sides[at] != source_side) if at < size else -1


@kernel
def find_partitions(y: Floats, z: Floats, shortlist: Shortlist) -> None:
    """Grow each arc's tightest triangle greedily, in O(n³). y is +inf and z is 0 on pairs without variables.

    A record lists 2v for v in S and 2v + 1 for v in T, then -1.
    """
    n = y.shape[0]
    arcs = np.empty((2, n, n))
    gains = np.empty(n)
    members = np.empty(5, np.int64)
    sides = np.empty(5, np.int64)
    for source_side in range(2):
        for i in range(n):
            for j in range(n):
                arcs[source_side, i, j] = arcs[1 - source_side, j, i] = z[i, j]
        for i in range(n):
            for j in range(n):
                if arcs[0, i, j] < (1 - SLACK) / 2:  # one of a triangle's two arcs has at least this
                    continue
                members[0] = i
                members[1] = j
                sides[0] = 0
                sides[1] = 1
                sides[2] = 1
                members[2] = _best_newcomer(y, arcs, members, sides, np.int64(2), gains)
                triangle = arcs[0, i, j] + gains[members[2]] - OFFSET
                if triangle < 1 - SLACK:
                    continue
                _offer(shortlist, triangle, members, sides, np.int64(3), source_side)
                for growth in range(len(GROWTHS)):
                    value = triangle
                    for size in range(3, min(n, 5)):
                        sides[size] = GROWTHS[growth, size - 3]
                        members[size] = _best_newcomer(y, arcs, members, sides, size, gains)
                        value += gains[members[size]] - OFFSET
                        _offer(shortlist, value, members, sides, size + 1, source_side)
