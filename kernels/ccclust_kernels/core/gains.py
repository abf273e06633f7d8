"""The gain table. Its sums are exact, so it never drifts however many moves are made. Nothing here is checked."""

from typing import Any

import numpy as np

from ..arrays import Clustering, Floats, Graph, Int, Ints
from ..jit import inner_kernel, kernel, pasted_kernel
from .aligned import empty_table
from .lanes import larger, load_wide, store, where_equal, wide_lanes
from .work import move_work

# In a row of homes, which holds the labels as doubles: a vertex that may not move, or padding.
BARRED = -1.0


@inner_kernel
def _row(cluster: Int, m: Int) -> np.uint64:
    """For a cluster from -m up to 2m. Unsigned, to spare the check for a negative index."""
    return np.uint64(cluster + m * (cluster < 0) - m * (cluster >= m))


@inner_kernel
def add_pull(graph: Graph, gains: Floats, u: Int, cluster: Int) -> None:
    """Add the pull of vertex u in this cluster on all others, in O(degree)."""
    starts, neighbours, flow, coherence, strengths, _ = graph
    m = gains.shape[0]
    before = _row(cluster - 1, m)
    same = _row(cluster, m)
    after = _row(cluster + 1, m)
    start = starts[np.uint64(u)]
    end = starts[np.uint64(u + 1)]
    if end - start == strengths.size:
        for v in range(0, strengths.size, wide_lanes(gains)):
            pull = load_wide(flow, start, v)
            store(gains, after, v, load_wide(gains, after, v) + pull)
            store(gains, before, v, load_wide(gains, before, v) - pull)
            store(gains, same, v, load_wide(gains, same, v) + load_wide(coherence, start, v))
    else:
        for entry in range(np.uint64(start), np.uint64(end)):
            neighbour = np.uint32(neighbours[entry])
            gains[after, neighbour] += flow[entry]
            gains[before, neighbour] -= flow[entry]
            gains[same, neighbour] += coherence[entry]


@inner_kernel
def move_vertex(graph: Graph, state: Clustering, u: Int, target: Int) -> None:
    """Move vertex u to another cluster, in one pass over its row.

    Its pull changes in both clusters and beside each. Most moves go to a neighbour, where those are four rows, not six.
    """
    starts, neighbours, flow, coherence, strengths, _ = graph
    labels, sizes, gains, _ = state
    m = sizes.size
    source = labels[np.uint64(u)]
    labels[np.uint64(u)] = target
    sizes[np.uint64(source)] -= 1
    sizes[np.uint64(target)] += 1
    # A move back is the opposite of the move forward between the same two clusters.
    is_back = _row(target + 1, m) == np.uint64(source)
    sign = -1.0 if is_back else 1.0
    low = target if is_back else source
    high = source if is_back else target
    below = _row(low - 1, m)
    lower = np.uint64(low)
    after_lower = _row(low + 1, m)
    before_upper = _row(high - 1, m)
    upper = np.uint64(high)
    above = _row(high + 1, m)
    are_apart = after_lower != upper
    start = starts[np.uint64(u)]
    end = starts[np.uint64(u + 1)]
    if end - start == strengths.size:
        for v in range(0, strengths.size, wide_lanes(gains)):
            pull = sign * load_wide(flow, start, v)
            hold = sign * load_wide(coherence, start, v)
            store(gains, below, v, load_wide(gains, below, v) + pull)
            if are_apart:
                store(gains, lower, v, load_wide(gains, lower, v) - hold)
                store(gains, upper, v, load_wide(gains, upper, v) + hold)
                store(gains, after_lower, v, load_wide(gains, after_lower, v) - pull)
                store(gains, before_upper, v, load_wide(gains, before_upper, v) - pull)
            else:
                store(gains, lower, v, load_wide(gains, lower, v) - (pull + hold))
                store(gains, upper, v, load_wide(gains, upper, v) - (pull - hold))
            store(gains, above, v, load_wide(gains, above, v) + pull)
    else:
        for entry in range(np.uint64(start), np.uint64(end)):
            other = np.uint32(neighbours[entry])
            net = sign * flow[entry]
            shared = sign * coherence[entry]
            gains[below, other] += net
            if are_apart:
                gains[lower, other] -= shared
                gains[upper, other] += shared
                gains[after_lower, other] -= net
                gains[before_upper, other] -= net
            else:
                gains[lower, other] -= net + shared
                gains[upper, other] -= net - shared
            gains[above, other] += net


@kernel
def blank_clustering(graph: Graph, m: int) -> Clustering:
    """All zeros, as if no vertex had a cluster yet."""
    n = graph.strengths.size
    state = Clustering(np.empty(n, np.int64), np.empty(m, np.int64), empty_table(m, n), graph.stamp)
    for u in range(n):
        state.labels[u] = 0
    for cluster in range(m):
        state.sizes[cluster] = 0
        for u in range(state.gains.shape[1]):
            state.gains[cluster, u] = 0.0
    return state


@kernel
def clustering_of(graph: Graph, labels: Ints, m: int) -> Clustering:
    """A copy of the labels with their gain table, in O(entries + nm)."""
    state = blank_clustering(graph, m)
    for u in range(labels.size):
        state.labels[u] = labels[u]
        state.sizes[labels[u]] += 1
        add_pull(graph, state.gains, u, labels[u])
    return state


@kernel
def relabel(graph: Graph, state: Clustering, labels: Ints) -> float:
    """Move each vertex whose label differs. Returns the work."""
    work = 0.0
    for u in range(labels.size):
        if state.labels[u] != labels[u]:
            move_vertex(graph, state, u, labels[u])
            work += move_work(graph, u)
    return work


@inner_kernel
def copy_labels(labels: Ints, copy: Ints) -> None:
    """An assignment of slices takes seconds to compile."""
    for u in range(labels.size):
        copy[u] = labels[u]


@inner_kernel
def total_value(state: Clustering) -> float:
    """The objective, in O(n)."""
    twice = 0.0
    for u in range(state.labels.size):
        twice += state.gains[np.uint64(state.labels[u]), u]
    return twice / 2


@inner_kernel
def gain_of_swap(graph: Graph, state: Clustering, u: Int, v: Int) -> float:
    """What the objective gains when u and v, in different clusters, change places."""
    labels, _, gains, _ = state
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


@pasted_kernel
def best_gains(gains: Floats, homes: Any, first: Int) -> Any:
    """What the best move gains, for a vector of vertices from the first on. It is -inf for those that are barred."""
    own = homes + np.inf
    other = homes - np.inf
    for cluster in range(gains.shape[0]):
        gain = load_wide(gains, cluster, first)
        own = where_equal(homes, cluster, gain, own)
        other = where_equal(homes, cluster, other, larger(other, gain))
    return other - own
