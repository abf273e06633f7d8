"""The gain table. Its entries are integers, so it never drifts however many moves are made."""

import numpy as np

from ..arrays import Clustering, Graph, Int, Ints
from ..jit import inner_kernel


@inner_kernel
def shift_gains(graph: Graph, gains: Ints, u: Int, cluster: Int, sign: Int) -> None:
    """Add (sign=1) or remove (sign=-1) the pull of vertex u in this cluster on all others, in O(degree)."""
    m, n = gains.shape
    after = gains[cluster + 1 if cluster + 1 < m else 0]
    before = gains[cluster - 1 if cluster > 0 else m - 1]
    same = gains[cluster]
    start = graph.starts[u]
    end = graph.starts[u + 1]
    flow = graph.flow[start:end]
    coherence = graph.coherence[start:end]
    if end - start == n:
        for v in range(n):
            pull = sign * flow[v]
            after[v] += pull
            before[v] -= pull
            same[v] += sign * coherence[v]
    else:
        neighbours = graph.neighbours[start:end]
        for entry in range(neighbours.size):
            # Unsigned, to spare the check for a negative index.
            neighbour = np.uint32(neighbours[entry])
            pull = sign * flow[entry]
            after[neighbour] += pull
            before[neighbour] -= pull
            same[neighbour] += sign * coherence[entry]


@inner_kernel
def move(graph: Graph, state: Clustering, u: Int, target: Int) -> None:
    """Move vertex u to the target cluster."""
    source = state.labels[u]
    shift_gains(graph, state.gains, u, source, np.int64(-1))
    shift_gains(graph, state.gains, u, target, np.int64(1))
    state.labels[u] = target
    state.sizes[source] -= 1
    state.sizes[target] += 1


@inner_kernel
def fill_gains(graph: Graph, state: Clustering) -> None:
    """Fill the zeroed sizes and gains from the labels, in O(entries)."""
    for u in range(state.labels.size):
        state.sizes[state.labels[u]] += 1
        shift_gains(graph, state.gains, u, state.labels[u], np.int64(1))


@inner_kernel
def total_value(state: Clustering) -> int:
    """The objective in the graph's units, in O(n)."""
    twice = 0
    for u in range(state.labels.size):
        twice += state.gains[state.labels[u], u]
    return twice // 2


@inner_kernel
def swap_gain(graph: Graph, state: Clustering, u: Int, v: Int) -> int:
    """What the objective gains when u and v, in different clusters, change places."""
    n = state.labels.size
    a = state.labels[u]
    b = state.labels[v]
    gain = state.gains[b, u] - state.gains[a, u] + state.gains[a, v] - state.gains[b, v]
    start = graph.starts[u]
    end = graph.starts[u + 1]
    for entry in range(start + v if end - start == n else start, end):
        if graph.neighbours[entry] == v:
            # The table has each of the two join the other. Their flow, dropped twice, is rightly reversed.
            return gain - 2 * graph.coherence[entry]
    return gain
