"""The paper's greedy construction."""

import numpy as np

from ..arrays import NO_GAIN, Clustering, Graph
from ..core.gains import shift_gains
from ..jit import inner_kernel


@inner_kernel
def greedy(graph: Graph, state: Clustering) -> None:
    """Fill a zeroed state: vertex c opens cluster c, then the best assignment left is made each time, in O(n²m).

    Ties go to the lowest cluster, then to the lowest vertex.
    """
    labels = state.labels
    gains = state.gains
    m, n = gains.shape
    for u in range(n):
        labels[u] = -1
    for step in range(n):
        vertex = target = step
        if step >= m:
            best = NO_GAIN
            for cluster in range(m):
                row = gains[cluster]
                row_best = NO_GAIN
                for u in range(n):
                    gain = row[u]
                    row_best = max(row_best, gain if labels[u] < 0 else NO_GAIN)
                if row_best > best:
                    best = row_best
                    target = cluster
            vertex = 0
            while labels[vertex] >= 0 or gains[target, vertex] != best:
                vertex += 1
        labels[vertex] = target
        state.sizes[target] += 1
        shift_gains(graph, gains, vertex, target, np.int64(1))
