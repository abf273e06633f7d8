"""One pass of the paper's Lin-Kernighan exchange."""

from ..arrays import NO_GAIN, Clustering, Graph, Ints
from ..core.gains import move
from ..jit import inner_kernel


@inner_kernel
def exchange_pass(graph: Graph, state: Clustering, patience: int, moves: Ints, held: Ints) -> tuple[int, int]:
    """Move each vertex once, always by the best move left, then go back to the best clustering seen, in O(n²m).

    No move empties a cluster. Ties go to the lowest cluster, then to the lowest vertex. The pass ends early after
    patience moves without a new best. moves (n × 3) receives each vertex, source and target; held is n of workspace.
    Returns the gain and the number of moves tried.
    """
    labels, sizes, gains = state
    m, n = gains.shape
    for u in range(n):
        held[u] = 0
    moved = -2 * NO_GAIN
    gained = best_gained = n_moves = n_kept = 0
    while n_moves < n and n_moves - n_kept < patience:
        for u in range(n):
            if held[u] != moved:
                held[u] = gains[labels[u], u] if sizes[labels[u]] > 1 else moved + 1
        best = NO_GAIN
        target = -1
        for cluster in range(m):
            row = gains[cluster]
            row_best = NO_GAIN
            for u in range(n):
                gain = row[u] - held[u]
                row_best = max(row_best, gain if labels[u] != cluster else NO_GAIN)
            if row_best > best:
                best = row_best
                target = cluster
        if target < 0:
            break
        vertex = 0
        while labels[vertex] == target or gains[target, vertex] - held[vertex] != best:
            vertex += 1
        moves[n_moves, 0], moves[n_moves, 1], moves[n_moves, 2] = vertex, labels[vertex], target
        move(graph, state, vertex, target)
        held[vertex] = moved
        n_moves += 1
        gained += best
        if gained > best_gained:
            best_gained = gained
            n_kept = n_moves
    for step in range(n_moves - 1, n_kept - 1, -1):
        move(graph, state, moves[step, 0], moves[step, 1])
    return best_gained, n_moves
