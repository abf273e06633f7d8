"""Ejection chains (Glover, Discrete Applied Mathematics 65, 1996): vertices that the flow binds shift one by one."""

import numpy as np

from ..arrays import Clustering, Graph, Int, Ints
from ..core.aligned import empty_table
from ..core.gains import move_vertex
from ..core.lanes import bits_equal, greatest, larger, load_wide, lowest_bit, store, where_equal, wide_lanes
from ..core.work import WORK_PER_CLUSTER, move_work
from ..jit import inner_kernel, kernel

# The rows of the workspace: each vertex's cluster, one over its strength, -inf once it is in the chain, and its share.
_HOMES, _LIGHTNESS, _TAKEN, _SHARES = range(4)


@kernel
def shift_chain(graph: Graph, state: Clustering, seed: Int, shift: Int, loss: float, longest: int) -> float:
    """The seed moves on by the shift, and then always the vertex that gains most by following, for its strength.

    The best start of two or more stays, if it leaves no cluster empty and loses less than the loss. Each vertex of the
    chain takes O(nm). Returns the work.
    """
    labels, sizes, gains, _ = state
    m, width = gains.shape
    n = labels.size
    rows = empty_table(4, n)
    for v in range(width):
        rows[_HOMES, v] = labels[v] if v < n else 0
        rows[_LIGHTNESS, v] = 1 / (graph.strengths[v] + 1) if v < n else 0.0
        rows[_TAKEN, v] = 0.0 if v < n else -np.inf
    length = min(longest, n)
    chain = np.empty(length, np.int64)
    u = seed
    total = work = 0.0
    best = -loss
    kept = 0
    for size in range(1, length + 1):
        chain[size - 1] = u
        target = _shifted(labels[u], shift, m)
        total += gains[target, u] - gains[labels[u], u]
        move_vertex(graph, state, u, target)
        work += 2 * move_work(graph, u) + n * m * WORK_PER_CLUSTER
        rows[_TAKEN, u] = -np.inf
        if total > best and size > 1 and _fills_all(sizes):
            best = total
            kept = size
        u = _best_follower(gains, rows, shift)
    for u in chain[kept:]:
        move_vertex(graph, state, u, _shifted(labels[u], m - shift, m))
    return work


@inner_kernel
def _best_follower(gains: np.ndarray, rows: np.ndarray, shift: Int) -> int:
    m, width = gains.shape
    highest = load_wide(rows, _TAKEN, 0) - np.inf
    for first in range(0, width, wide_lanes(gains)):
        homes = gain = load_wide(rows, _HOMES, first)
        for cluster in range(m):
            change = load_wide(gains, _shifted(cluster, shift, m), first) - load_wide(gains, cluster, first)
            gain = where_equal(homes, cluster, change, gain)
        share = gain * load_wide(rows, _LIGHTNESS, first) + load_wide(rows, _TAKEN, first)
        store(rows, _SHARES, first, share)
        highest = larger(highest, share)
    best = greatest(highest)
    for first in range(0, width, wide_lanes(gains)):
        tied = bits_equal(load_wide(rows, _SHARES, first), best)
        if tied:
            return first + lowest_bit(tied)
    return 0


@inner_kernel
def _shifted(cluster: Int, shift: Int, m: Int) -> Int:
    return cluster + shift - m * (cluster + shift >= m)


@inner_kernel
def _fills_all(sizes: Ints) -> bool:
    n_filled = 0
    for size in sizes:
        n_filled += size > 0
    return n_filled == sizes.size
