"""Ejection chains: vertices that the flow between them binds shift along the cycle, one after the other."""

import numpy as np

from ..arrays import Clustering, Floats, Graph, Int, Ints
from ..core.gains import move
from ..core.lanes import larger
from ..jit import inner_kernel, kernel


@kernel
def shift_chains(
    graph: Graph, state: Clustering, strengths: Floats, seeds: Ints, shifts: Ints, losses: Floats, longest: int
) -> int:
    """For one seed after the other, in O(n) a vertex of its chain. Returns the number of vertices tried.

    The seed moves on by its shift, and then always the vertex that gains most by following, for its strength.
    The best start of two or more stays, if it leaves no cluster empty and loses less than the seed's loss.
    """
    labels, sizes, gains = state
    m, width = gains.shape
    n = labels.size
    flat = gains.reshape(gains.size)
    chain = np.empty(longest, np.int64)
    # The vertices that can still follow, each with one over its strength, and its places in the gains now and shifted.
    free = np.empty(n, np.int64)
    lightness = np.empty(n)
    here = np.empty(n, np.uint64)
    ahead = np.empty(n, np.uint64)
    tried = 0
    for trial in range(seeds.size):
        shift = shifts[trial]
        for v in range(n):
            free[v] = v
            lightness[v] = 1 / (strengths[v] + 1)
            here[v] = labels[v] * width + v
            ahead[v] = _shifted(labels[v], shift, m) * width + v
        place = seeds[trial]
        total = 0.0
        best = -losses[trial]
        kept = 0
        length = min(longest, n)
        for size in range(1, length + 1):
            u = chain[size - 1] = free[place]
            total += flat[ahead[place]] - flat[here[place]]
            move(graph, state, u, _shifted(labels[u], shift, m))
            n_free = n - size
            free[place] = free[n_free]
            lightness[place] = lightness[n_free]
            here[place] = here[n_free]
            ahead[place] = ahead[n_free]
            if total > best and size > 1 and _fills_all(sizes):
                best = total
                kept = size
            highest = -np.inf
            for other in range(n_free):
                share = (flat[ahead[other]] - flat[here[other]]) * lightness[other]
                place = other if share > highest else place
                highest = larger(highest, share)
        for u in chain[kept:length]:
            move(graph, state, u, _shifted(labels[u], m - shift, m))
        tried += length
    return tried


@inner_kernel
def _shifted(cluster: Int, shift: Int, m: Int) -> Int:
    return cluster + shift - m * (cluster + shift >= m)


@inner_kernel
def _fills_all(sizes: Ints) -> bool:
    n_filled = 0
    for size in sizes:
        n_filled += size > 0
    return n_filled == sizes.size
