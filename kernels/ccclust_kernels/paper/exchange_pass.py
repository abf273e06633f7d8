"""One pass of the paper's exchange, after Kernighan and Lin.

It works on a copy of the gain table in which each vertex's own entry is sunk below all others. The largest entry of a
column is then the best other cluster, and the smallest its own, so the scan for the best move needs no labels.
"""

import numpy as np

from ..arrays import Clustering, Floats, Graph, Int, Ints
from ..core.aligned import DOUBLES_IN_A_LINE, empty_table
from ..core.gains import copy_labels, move_vertex, relabel
from ..core.lanes import WORD, bits_equal, greatest, larger, load_wide, lowest_bit, smaller, store, wide_lanes
from ..jit import inner_kernel, kernel

# The rows of the workspace: what to add to the spread of a column, -inf if its vertex may not move, and the sum.
_TOLLS, _BEST_GAINS = range(2)
_DEPTH = 3  # in the largest strength, which no entry exceeds. Sums are still exact so far down.
_STRIP = 4 * DOUBLES_IN_A_LINE  # the scan takes four vectors at once, or it would wait for each maximum


@kernel
def exchange_pass(graph: Graph, state: Clustering, patience: Int) -> tuple[float, int]:
    """Try a move of each vertex, always the best left, and make those up to the best clustering, in O(n²m).

    No move empties a cluster. Ties go to the lowest cluster, then to the lowest vertex. The pass ends early after
    patience moves without a new best. Returns the gain and the number of moves tried.
    """
    n = state.labels.size
    m = state.sizes.size
    # A line more, since rows that lie a power of two apart would evict each other from the cache.
    width = n + -n % _STRIP + DOUBLES_IN_A_LINE
    table = empty_table(m + 2, width)
    rows = table[m:]
    trial = Clustering(np.empty(n, np.int64), np.empty(m, np.int64), table[:m], state.stamp)
    labels, sizes, gains, _ = trial
    depth = 0.0
    for strength in graph.strengths:
        depth = larger(depth, _DEPTH * strength)
    _copy(state, trial, state.labels, -depth)
    _set_tolls(state.labels, trial, depth, rows)
    moved = np.empty(n, np.int64)
    gained = best_gained = 0.0
    n_moves = n_kept = 0
    while n_moves < n and n_moves - n_kept < patience:
        gain = _scan(gains, rows)
        if not gain > -np.inf:
            break
        vertex, target = _first_move(trial, rows, gain, depth)
        if target == m:  # only a table that was tampered with has none
            break
        source = labels[vertex]
        move_vertex(graph, trial, vertex, target)
        rows[_TOLLS, vertex] = -np.inf
        if sizes[source] == 1 or sizes[target] == 2:
            _set_tolls(state.labels, trial, depth, rows)
        moved[n_moves] = vertex
        n_moves += 1
        gained += gain
        if gained > best_gained:
            best_gained = gained
            n_kept = n_moves
    best = np.empty(n, np.int64)
    copy_labels(state.labels, best)
    for u in moved[:n_kept]:
        best[u] = labels[u]
    # The best clustering is reached from whichever end of the pass is nearer.
    is_near_the_end = 2 * n_kept > n_moves
    relabel(graph, trial if is_near_the_end else state, best)
    if is_near_the_end:
        _copy(trial, state, state.labels, depth)
    return best_gained, n_moves


@inner_kernel
def _copy(state: Clustering, copy: Clustering, sunk: Ints, lift: float) -> None:
    """With the entries of these labels lifted."""
    n = state.labels.size
    for cluster in range(state.sizes.size):
        for u in range(n):
            copy.gains[cluster, u] = state.gains[cluster, u]
        for u in range(n, copy.gains.shape[1]):
            copy.gains[cluster, u] = 0.0
    for u in range(n):
        copy.gains[np.uint64(sunk[u]), u] += lift
    copy_labels(state.labels, copy.labels)
    copy_labels(state.sizes, copy.sizes)


@inner_kernel
def _set_tolls(first_labels: Ints, trial: Clustering, depth: float, rows: Floats) -> None:
    labels, sizes, _, _ = trial
    for u in range(rows.shape[1]):
        is_free = u < labels.size and labels[u] == first_labels[u] and sizes[np.uint64(labels[u])] > 1
        rows[_TOLLS, u] = -depth if is_free else -np.inf


@inner_kernel
def _scan(gains: Floats, rows: Floats) -> float:
    """Write what each vertex's best move gains, and return the most."""
    step = wide_lanes(gains)
    highest = load_wide(gains, 0, 0) - np.inf
    for u in range(0, gains.shape[1] - DOUBLES_IN_A_LINE, 4 * step):
        top_a = own_a = load_wide(gains, 0, u)
        top_b = own_b = load_wide(gains, 0, u + step)
        top_c = own_c = load_wide(gains, 0, u + 2 * step)
        top_d = own_d = load_wide(gains, 0, u + 3 * step)
        for cluster in range(1, gains.shape[0]):
            a = load_wide(gains, cluster, u)
            b = load_wide(gains, cluster, u + step)
            c = load_wide(gains, cluster, u + 2 * step)
            d = load_wide(gains, cluster, u + 3 * step)
            top_a, own_a = larger(top_a, a), smaller(own_a, a)
            top_b, own_b = larger(top_b, b), smaller(own_b, b)
            top_c, own_c = larger(top_c, c), smaller(own_c, c)
            top_d, own_d = larger(top_d, d), smaller(own_d, d)
        a = top_a - own_a + load_wide(rows, _TOLLS, u)
        b = top_b - own_b + load_wide(rows, _TOLLS, u + step)
        c = top_c - own_c + load_wide(rows, _TOLLS, u + 2 * step)
        d = top_d - own_d + load_wide(rows, _TOLLS, u + 3 * step)
        store(rows, _BEST_GAINS, u, a)
        store(rows, _BEST_GAINS, u + step, b)
        store(rows, _BEST_GAINS, u + 2 * step, c)
        store(rows, _BEST_GAINS, u + 3 * step, d)
        highest = larger(highest, larger(larger(a, b), larger(c, d)))
    return greatest(highest)


@inner_kernel
def _first_move(trial: Clustering, rows: Floats, gain: float, depth: float) -> tuple[int, int]:
    """The vertex and target of the first move that gains this."""
    labels, sizes, gains, _ = trial
    vertex = 0
    target = sizes.size
    for start in range(0, labels.size, WORD):
        tied = 0
        for first in range(start, min(start + WORD, labels.size), wide_lanes(rows)):
            tied |= bits_equal(load_wide(rows, _BEST_GAINS, first), gain) << first - start
        while tied:
            u = start + lowest_bit(tied)
            tied &= tied - 1
            home = labels[np.uint64(u)]
            wanted = gains[np.uint64(home), np.uint64(u)] + depth + gain
            for cluster in range(target - 1, -1, -1):
                is_it = (gains[np.uint64(cluster), np.uint64(u)] == wanted) & (cluster != home)
                vertex = u if is_it else vertex
                target = cluster if is_it else target
    return vertex, target
