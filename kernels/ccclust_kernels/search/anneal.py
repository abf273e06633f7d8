"""Simulated annealing on the gain table."""

import numpy as np

from ..arrays import Clustering, Floats, Graph, RandomState
from ..core.gains import move, swap_gain
from ..jit import inner_kernel
from .rng import random_below, random_bits, scale_bits

# Quantiles of the exponential distribution: a look-up here replaces the exp() of the Metropolis rule.
EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


@inner_kernel
def anneal(
    graph: Graph, state: Clustering, scales: Floats, heat: float, cooling: float, sweeps: int, random: RandomState
) -> int:
    """Metropolis sweeps over the vertices: O(1) a refused move, O(degree) a move made. Returns the number of moves.

    Vertex u has the temperature heat * scales[u], and heat is multiplied by cooling after each sweep.
    A vertex that is alone in its cluster tries a swap instead, so no cluster empties.
    """
    labels, sizes, gains = state
    m = sizes.size
    n = labels.size
    n_moves = 0
    for _ in range(sweeps):
        for u in range(n):
            bits = random_bits(random)
            allowed_loss = heat * scales[u] * EXPONENTIAL[bits & np.uint64(1023)]
            source = labels[u]
            partner = -1
            if sizes[np.uint64(source)] > 1:
                target = scale_bits(bits, m - 1)
                target += target >= source
                if gains[np.uint64(source), u] - gains[np.uint64(target), u] >= allowed_loss:
                    continue
            else:
                partner = random_below(random, n)
                if partner == u or -swap_gain(graph, state, u, partner) >= allowed_loss:
                    continue
                target = labels[partner]
            vertex = u
            while vertex >= 0:
                move(graph, state, vertex, target)
                n_moves += 1
                vertex = partner
                target = source
                partner = -1
        heat *= cooling
    return n_moves


@inner_kernel
def descend(graph: Graph, state: Clustering) -> int:
    """One sweep that moves each vertex to its best cluster, in O(nm) plus the moves. Returns their number."""
    labels, sizes, gains = state
    m = sizes.size
    n = labels.size
    n_moves = 0
    for u in range(n):
        target = labels[u]
        if sizes[target] > 1:
            for cluster in range(m):
                if gains[cluster, u] > gains[target, u]:
                    target = cluster
            if target != labels[u]:
                move(graph, state, u, target)
                n_moves += 1
    return n_moves
