"""The gain table. Its entries are whole numbers, so it never drifts however many moves are made."""

import numpy as np

from ..arrays import Clustering, Floats, Graph, Int
from ..jit import inner_kernel
from .lanes import load_wide, store, wide_lanes


@inner_kernel
def shift_gains(graph: Graph, gains: Floats, u: Int, cluster: Int, sign: float) -> None:
    """Add (sign=1) or remove (sign=-1) the pull of vertex u in this cluster on all others, in O(degree)."""
    starts, neighbours, flow, coherence = graph
    m = gains.shape[0]
    n = starts.size - 1
    # Unsigned, to spare the check for a negative index.
    same = np.uint64(cluster)
    after = np.uint64(cluster + 1 if cluster + 1 < m else 0)
    before = np.uint64(cluster - 1 if cluster > 0 else m - 1)
    start = starts[np.uint64(u)]
    end = starts[np.uint64(u + 1)]
    if end - start == n:
        for v in range(0, n, wide_lanes(gains)):
            pull = load_wide(flow, start, v)
            store(gains, after, v, load_wide(gains, after, v) + sign * pull)
            store(gains, before, v, load_wide(gains, before, v) - sign * pull)
            store(gains, same, v, load_wide(gains, same, v) + sign * load_wide(coherence, start, v))
    else:
        for entry in range(np.uint64(start), np.uint64(end)):
            neighbour = np.uint32(neighbours[entry])
            gains[after, neighbour] += sign * flow[entry]
            gains[before, neighbour] -= sign * flow[entry]
            gains[same, neighbour] += sign * coherence[entry]


@inner_kernel
def move(graph: Graph, state: Clustering, u: Int, target: Int) -> None:
    """Move vertex u to the target cluster."""
    labels, sizes, gains = state
    source = labels[np.uint64(u)]
    shift_gains(graph, gains, u, source, -1.0)
    shift_gains(graph, gains, u, target, 1.0)
    labels[np.uint64(u)] = target
    sizes[np.uint64(source)] -= 1
    sizes[np.uint64(target)] += 1


@inner_kernel
def fill_gains(graph: Graph, state: Clustering) -> None:
    """Fill the sizes and gains from the labels, in O(entries)."""
    for cluster in range(state.sizes.size):
        state.sizes[cluster] = 0
        for u in range(state.gains.shape[1]):
            state.gains[cluster, u] = 0.0
    for u in range(state.labels.size):
        state.sizes[state.labels[u]] += 1
        shift_gains(graph, state.gains, u, state.labels[u], 1.0)


@inner_kernel
def total_value(state: Clustering) -> float:
    """The objective in the graph's units, in O(n)."""
    twice = 0.0
    for u in range(state.labels.size):
        twice += state.gains[np.uint64(state.labels[u]), u]
    return twice / 2


@inner_kernel
def swap_gain(graph: Graph, state: Clustering, u: Int, v: Int) -> float:
    """What the objective gains when u and v, in different clusters, change places."""
    labels, _, gains = state
    a = labels[u]
    b = labels[v]
    gain = gains[b, u] - gains[a, u] + gains[a, v] - gains[b, v]
    start = graph.starts[u]
    end = graph.starts[u + 1]
    for entry in range(start + v if end - start == labels.size else start, end):
        if graph.neighbours[entry] == v:
            # The table has each of the two join the other. Their flow, dropped twice, is rightly reversed.
            return gain - 2 * graph.coherence[entry]
    return gain
