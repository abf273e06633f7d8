"""Ejection chains: vertices that the flow between them binds shift along the cycle, one after the other."""

import numpy as np

from ..arrays import NO_GAIN, Clustering, Floats, Graph, Ints
from ..core.gains import move
from ..jit import kernel


@kernel
def shift_chains(
    graph: Graph, state: Clustering, strengths: Floats, seeds: Ints, shifts: Ints, losses: Floats, longest: int
) -> int:
    """For one seed after the other, in O(n) a vertex of its chain. Returns the number of vertices tried.

    The seed moves on by its shift, and then always the vertex that gains most by following, for its strength.
    The best start of two or more stays, if it leaves no cluster empty and loses less than the seed's loss.
    """
    m, n = state.gains.shape
    labels = state.labels
    gains = state.gains
    chain = np.empty(longest, np.int64)
    free = 1 / (strengths + 1)
    tried = 0
    for trial in range(seeds.size):
        u = seeds[trial]
        shift = shifts[trial]
        total = 0
        best = -losses[trial]
        kept = 0
        size = 0
        while size < longest and u >= 0:
            target = (labels[u] + shift) % m
            total += gains[target, u] - gains[labels[u], u]
            move(graph, state, u, target)
            chain[size] = u
            free[u] = 0.0
            size = size + 1
            if total > best and size > 1 and state.sizes.all():
                best = total
                kept = size
            u = -1
            highest = float(NO_GAIN)
            for v in range(n):
                ahead = labels[v] + shift - m * (labels[v] + shift >= m)
                share = (gains[ahead, v] - gains[labels[v], v]) * free[v]
                if share > highest and free[v] > 0:
                    u = v
                    highest = share
        for place in range(size):
            u = chain[place]
            free[u] = 1 / (strengths[u] + 1)
            if place >= kept:
                move(graph, state, u, (labels[u] + m - shift) % m)
        tried += size
    return tried
