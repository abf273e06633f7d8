"""A depth-first search for any clustering that meets the constraints. It ignores the objective."""

import numpy as np

from ..arrays import Floats, Int, Ints
from ..jit import inner_kernel, kernel

FOUND, IMPOSSIBLE, UNDECIDED = range(3)
_WORTH_OF_ROOM = 1e-3  # below an upper bound, beside what a cluster lacks of a lower one
_TIE_BREAK = 1e-15  # for each vertex that a cluster has


@kernel
def backtrack(
    pins: Ints, starts: Ints, sets: Ints, loads: Floats, least: Floats, m: int, most_steps: int, labels: Ints
) -> int:
    """Write labels with which each cluster's sum of loads[f] is at least least[f], in O(m) a step for each f.

    Vertex v lies in cluster pins[v] unless that is -1, and the pinned vertices come first. It shares its cluster with
    no other member of the sets[starts[v] : starts[v + 1]]. A family's loads have the sign of its least.
    """
    n = pins.size
    n_sets = 0
    for one in sets:
        n_sets = max(n_sets, one + 1)
    holders = np.zeros((n_sets, m), np.int8)
    totals = np.zeros((least.size, m))
    sizes = np.zeros(m, np.int64)
    # What the vertices from each on can still bring to clusters that lack it.
    rest = np.zeros((least.size, n + 1))
    for family in range(least.size):
        for v in range(n - 1, -1, -1):
            rest[family, v] = rest[family, v + 1] + max(min(loads[family, v], least[family]), 0.0)
        room = -m * least[family]
        for v in range(n if least[family] < 0 else 0):  # under an upper bound, which no order of trying would see soon
            room += loads[family, v]
            if room < 0 or loads[family, v] < least[family]:
                return IMPOSSIBLE
    first = np.zeros(n + 1, np.int64)
    tried = np.zeros(n + 1, np.int64)
    tried_an_empty_one = np.zeros(n + 1, np.int64)
    v = 0
    for _ in range(most_steps):
        if v == n:
            return FOUND
        if tried[v] == 0:
            first[v] = pins[v] if pins[v] >= 0 else _neediest(totals, sizes, loads, least, v)
        else:
            _book(holders, totals, sizes, starts, sets, loads, v, labels[v], -1)
        if tried[v] == (1 if pins[v] >= 0 else m):
            if v == 0:
                return IMPOSSIBLE
            tried[v] = tried_an_empty_one[v] = 0
            v -= 1
            continue
        labels[v] = cluster = (first[v] + tried[v]) % m
        tried[v] += 1
        # Empty clusters are all alike, so one stands for the rest.
        is_new = sizes[cluster] > 0 or not tried_an_empty_one[v]
        tried_an_empty_one[v] |= sizes[cluster] == 0
        is_alone = _book(holders, totals, sizes, starts, sets, loads, v, cluster, 1)
        if is_new and is_alone and _can_be_completed(totals, least, rest, v + 1):
            v += 1
    return FOUND if v == n else UNDECIDED


@inner_kernel
def _neediest(totals: Floats, sizes: Ints, loads: Floats, least: Floats, v: int) -> int:
    """The cluster that lacks the most of what v has."""
    best = -np.inf
    neediest = 0
    for cluster in range(sizes.size):
        need = -_TIE_BREAK * sizes[cluster]
        for family in range(least.size):
            lacking = least[family] - totals[family, cluster]
            wanted = max(lacking, 0.0) if least[family] > 0 else _WORTH_OF_ROOM * lacking
            need += wanted * loads[family, v] / least[family] ** 2
        if need > best:
            best = need
            neediest = cluster
    return neediest


@inner_kernel
def _book(
    holders: np.ndarray,
    totals: Floats,
    sizes: Ints,
    starts: Ints,
    sets: Ints,
    loads: Floats,
    v: int,
    cluster: Int,
    sign: int,
) -> bool:
    """Put v in (sign=1) or take it out (sign=-1). Returns whether none of its sets then has two members there."""
    sizes[cluster] += sign
    for family in range(totals.shape[0]):
        totals[family, cluster] += sign * loads[family, v]
    is_alone = True
    for at in range(starts[v], starts[v + 1]):
        holders[sets[at], cluster] += sign
        is_alone &= holders[sets[at], cluster] < 2
    return is_alone


@inner_kernel
def _can_be_completed(totals: Floats, least: Floats, rest: Floats, v: int) -> bool:
    for family in range(least.size):
        lacking = 0.0
        for cluster in range(totals.shape[1]):
            lacking += max(least[family] - totals[family, cluster], 0.0)
        if lacking > rest[family, v]:
            return False
    return True
