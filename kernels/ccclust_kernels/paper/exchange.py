"""One pass of the paper's Lin-Kernighan exchange."""

import numpy as np

from ..arrays import Clustering, Floats, Graph, Ints
from ..core.gains import move
from ..core.lanes import bits_above, greatest, larger, load_wide, lowest_bit, wide_lanes
from ..jit import inner_kernel


@inner_kernel
def exchange_pass(graph: Graph, state: Clustering, patience: int, moves: Ints, room: Floats) -> tuple[float, int]:
    """Move each vertex once, always by the best move left, then go back to the best clustering seen, in O(n²m).

    No move empties a cluster. Ties go to the lowest cluster, then to the lowest vertex. The pass ends early after
    patience moves without a new best. moves (n × 3) receives each vertex, source and target. room is workspace like
    the gains, with a row more. Returns the gain and the number of moves tried.
    """
    labels, sizes, gains = state
    m, width = gains.shape
    n = labels.size
    # A move gains gains[c, u] + room[c, u] + room[m, u]. The first bars it for good, and the second holds what u has.
    for cluster in range(m + 1):
        for u in range(width):
            room[cluster, u] = 0.0 if u < n and labels[u] != cluster else -np.inf
    gained = best_gained = 0.0
    n_moves = n_kept = 0
    while n_moves < n and n_moves - n_kept < patience:
        for u in range(n):
            own = np.uint64(labels[u])
            room[m, u] = -gains[own, u] if sizes[own] > 1 else -np.inf
        best = -np.inf
        target = -1
        for cluster in range(m):
            highest = load_wide(room, m, 0) - np.inf
            for u in range(0, n, wide_lanes(gains)):
                highest = larger(
                    highest, load_wide(gains, cluster, u) + load_wide(room, cluster, u) + load_wide(room, m, u)
                )
            if greatest(highest) > best:
                best = greatest(highest)
                target = cluster
        if target < 0:
            break
        vertex = 0
        for u in range(0, n, wide_lanes(gains)):
            reached = bits_above(
                load_wide(gains, target, u) + load_wide(room, target, u) + load_wide(room, m, u), best - 0.5
            )
            if reached:
                vertex = u + lowest_bit(reached)
                break
        moves[n_moves, 0] = vertex
        moves[n_moves, 1] = labels[vertex]
        moves[n_moves, 2] = target
        move(graph, state, vertex, target)
        for cluster in range(m):
            room[cluster, vertex] = -np.inf
        n_moves += 1
        gained += best
        if gained > best_gained:
            best_gained = gained
            n_kept = n_moves
    for step in range(n_moves - 1, n_kept - 1, -1):
        move(graph, state, moves[step, 0], moves[step, 1])
    return best_gained, n_moves
