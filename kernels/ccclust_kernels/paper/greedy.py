"""The paper's greedy construction."""

import numpy as np

from ..arrays import Clustering, Graph
from ..core.gains import shift_gains
from ..core.maxplus import best_sum, first_sum_above
from ..jit import kernel


@kernel
def greedy(graph: Graph, state: Clustering) -> None:
    """Fill a zeroed state: vertex c opens cluster c, then the best assignment left is made each time, in O(n²m).

    Ties go to the lowest cluster, then to the lowest vertex.
    """
    labels, sizes, gains = state
    m, width = gains.shape
    barred = np.empty((1, width))  # -inf for a vertex that has its cluster
    for u in range(width):
        barred[0, u] = 0.0 if u < labels.size else -np.inf
    for step in range(labels.size):
        vertex = target = step
        if step >= m:
            best = -np.inf
            for cluster in range(m):
                gain = best_sum(gains, cluster, barred, 0)
                if gain > best:
                    best = gain
                    target = cluster
            vertex = first_sum_above(gains, target, barred, 0, best - 0.5)
        labels[vertex] = target
        sizes[target] += 1
        barred[0, vertex] = -np.inf
        shift_gains(graph, gains, vertex, target, 1.0)
