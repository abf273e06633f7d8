"""Turning a strand along the cycle: vertices that the flow between them binds, whichever clusters they are in."""

import numpy as np

from ..arrays import NO_GAIN, Clustering, Floats, Graph, Ints
from ..core.gains import move
from ..jit import kernel


@kernel
def turn_strands(
    graph: Graph, state: Clustering, strengths: Floats, seeds: Ints, turns: Ints, losses: Floats, longest: int
) -> int:
    """For each seed in turn, in O(n) a vertex of its strand. Returns the number of vertices tried.

    The seed moves on by its turn, and then always the vertex that gains most by following, for its strength.
    The best start of two or more stays, if it leaves no cluster empty and loses less than the seed's loss.
    """
    (m, n), labels, gains = state.gains.shape, state.labels, state.gains
    strand, free, tried = np.empty(longest, np.int64), 1 / (strengths + 1), 0
    for trial in range(seeds.size):
        u, turn, total, best, kept, size = seeds[trial], turns[trial], 0, -losses[trial], 0, 0
        while size < longest and u >= 0:
            target = (labels[u] + turn) % m
            total += gains[target, u] - gains[labels[u], u]
            move(graph, state, u, target)
            strand[size], free[u], size = u, 0.0, size + 1
            if total > best and size > 1 and state.sizes.all():
                best, kept = total, size
            u, highest = -1, float(NO_GAIN)
            for v in range(n):
                ahead = labels[v] + turn - m * (labels[v] + turn >= m)
                share = (gains[ahead, v] - gains[labels[v], v]) * free[v]
                if share > highest and free[v] > 0:
                    u, highest = v, share
        for place in range(size):
            u = strand[place]
            free[u] = 1 / (strengths[u] + 1)
            if place >= kept:
                move(graph, state, u, (labels[u] + m - turn) % m)
        tried += size
    return tried
