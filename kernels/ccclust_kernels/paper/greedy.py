"""The paper's greedy construction."""

import numpy as np

from ..arrays import Graph, Ints
from ..clustering import checked_count
from ..core.aligned import empty_table
from ..core.gains import add_pull, blank_clustering
from ..core.maxplus import best_sum, first_sum_above
from ..jit import kernel


@kernel
def greedy(graph: Graph, m: int) -> Ints:
    """Put vertex c in cluster c for each c, then make the best assignment left until none is, in O(n²m).

    Ties go to the lowest cluster, then to the lowest vertex.

    Parameters
    ----------
    graph : Graph
    m : int
        The number of clusters, from 3 to n.

    Returns
    -------
    array of int
        The cluster of each vertex. None is empty.

    Raises
    ------
    ValueError
        If m is out of range.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1))  # a ring of six vertices
    >>> ck.greedy(graph, 3).tolist()
    [0, 1, 2, 0, 1, 2]
    """
    n = graph.strengths.size
    count = checked_count(graph, m)
    labels, _, gains, _ = blank_clustering(graph, count)
    barred = empty_table(1, n)  # -inf for a vertex that has its cluster
    for u in range(barred.shape[1]):
        barred[0, u] = 0.0 if u < n else -np.inf
    for step in range(n):
        vertex = target = step
        if step >= count:
            best = -np.inf
            for cluster in range(count):
                gain = best_sum(gains, cluster, barred, 0)
                if gain > best:
                    best = gain
                    target = cluster
            vertex = first_sum_above(gains, target, barred, 0, np.nextafter(best, -np.inf))
        labels[vertex] = target
        barred[0, vertex] = -np.inf
        add_pull(graph, gains, vertex, target)
    return labels
