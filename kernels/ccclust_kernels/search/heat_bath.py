"""Annealing without a gain table: a visit adds up the pull of the neighbours afresh, and writes one byte.

The labels come twice over. The first n stand still while several threads work. A thread writes its own vertices'
labels to the second n and reads those from there, so nothing depends on how far the other threads have come.
"""

import numpy as np

from ..arrays import Bytes, PackedGraph, Singles
from ..core.packed import neighbour_ahead, row, unpacked
from ..core.prefetch import prefetch
from ..jit import inner_kernel, kernel
from .rng import random_bits

# Quantiles of the Gumbel distribution. With such noise added to the gains, the best choice follows Boltzmann's law.
GUMBEL = -np.log(-np.log((np.arange(1024) + 0.5) / 1024)).astype(np.float32)
MULTIPLIER = np.uint64(0xD1342543DE82EF95)
_ONE = np.uint64(1)


@inner_kernel
def take_best(flow_to: Singles, coherence_to: Singles, temperature: np.float32, bits: np.uint64) -> np.uint64:
    """The first cluster with the highest noisy gain, given the weights to each cluster, which are then zeroed."""
    m = np.uint64(flow_to.size)
    to_first = flow_to[0]
    to_previous = flow_to[m - _ONE]
    best = np.float32(-np.inf)
    target = np.uint64(0)
    for cluster in range(m):
        bits *= MULTIPLIER
        gain = (flow_to[cluster + _ONE] if cluster + _ONE < m else to_first) - to_previous + coherence_to[cluster]
        gain += temperature * GUMBEL[bits >> np.uint64(54)]
        target = np.uint64(cluster) if gain > best else target
        best = gain if gain > best else best
        to_previous = flow_to[cluster]
        flow_to[cluster] = coherence_to[cluster] = 0
    return target


@kernel
def heat_bath(
    graph: PackedGraph, labels: Bytes, m: int, scales: Singles, heat: float, seed: int, first: int, last: int
) -> int:
    """Draw the labels of the vertices first..last-1 anew, in O(degree + m) each. Returns how many changed.

    Vertex u has the temperature heat * scales[u]. Clusters may run empty.
    """
    n = np.uint64(scales.size)
    own_first = np.uint64(first)
    own_count = np.uint64(last - first)
    flow_to = padded_zeros(m)
    coherence_to = padded_zeros(m)
    random = np.full(16, seed + first, np.uint64)[8:]
    n_moves = 0
    for u in range(own_first, own_first + own_count):
        for entry in row(graph, u):
            prefetch(labels, neighbour_ahead(graph, entry))
            v, flow, coherence = unpacked(graph, entry)
            label = labels[v + n * np.uint64(v - own_first < own_count)]
            flow_to[label] += flow
            coherence_to[label] += coherence
        target = take_best(flow_to, coherence_to, np.float32(heat) * scales[u], random_bits(random))
        n_moves += target != labels[u + n]
        labels[u + n] = target
    return n_moves


@kernel
def padded_zeros(size: int) -> Singles:
    """Zeros that share no cache line with another thread's."""
    return np.zeros(size + 32, np.float32)[16:-16]
