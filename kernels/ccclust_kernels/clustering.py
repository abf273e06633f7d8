"""A clustering of a graph, and single moves: the checked parts from which to write a local search."""

import numpy as np

from .arrays import Clustering, Graph, Int, Ints
from .core.aligned import DOUBLES_IN_A_LINE
from .core.gains import clustering_of, gain_of_swap, move_vertex, total_value
from .jit import inner_kernel, kernel


@kernel
def build_clustering(graph: Graph, labels: Ints, m: int) -> Clustering:
    """A copy of the labels, with the sizes of the clusters and the gain table, in O(arcs + nm).

    Parameters
    ----------
    graph : Graph
    labels : array of int
        The cluster of each vertex, in 0..m-1. Net flow counts from cluster t to (t + 1) % m.
    m : int
        The number of clusters, from 3 to n.

    Returns
    -------
    Clustering

    Raises
    ------
    ValueError
        If there is not one label for each vertex, a label is out of range, or a cluster is empty.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2. The
    table is ours: with it a pass of their exchange, in section 4, takes n times fewer steps.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
    >>> state = ck.build_clustering(graph, np.array([0, 1, 2, 0, 1, 1]), 3)
    >>> state.sizes.tolist(), state.gains[:, 5].tolist()
    ([2, 3, 1], [0.0, 0.0, 1.0])
    """
    count = checked_count(graph, m)
    given = np.asarray(labels)
    if given.ndim != 1 or given.size != graph.strengths.size:
        raise ValueError("labels must have one entry for each vertex of the graph.")
    own = np.empty(given.size, np.int64)
    for u, label in enumerate(given.flat):
        if not 0 <= label < count or label != np.int64(label):
            raise ValueError("A label is not one of the integers 0..m-1.")
        own[u] = label
    state = clustering_of(graph, own, count)
    _check_sizes(graph, state)
    return state


@kernel
def objective(graph: Graph, state: Clustering) -> float:
    """The objective of a clustering, on the scale of Q, in O(n).

    Parameters
    ----------
    graph : Graph
    state : Clustering

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If the state is for another graph, or its labels do not match its sizes.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
    >>> ck.objective(graph, ck.build_clustering(graph, np.arange(6) % 3, 3))
    3.0
    """
    _check_sizes(graph, state)
    return total_value(state)


@inner_kernel
def gain(graph: Graph, state: Clustering, u: int, cluster: int) -> float:
    """What moving vertex u to this cluster would add to the objective, in O(1). It is 0 for its own cluster.

    Parameters
    ----------
    graph : Graph
    state : Clustering
    u, cluster : int

    Returns
    -------
    float
        Also for a vertex that is alone in its cluster, which `move` refuses.

    Raises
    ------
    ValueError
        If u or the cluster is out of range, or the state is for another graph.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
    >>> state = ck.build_clustering(graph, np.array([0, 1, 2, 0, 1, 1]), 3)
    >>> ck.gain(graph, state, 5, 2)
    1.0
    """
    source = _cluster_of(graph, state, u)
    _check_cluster(state, cluster)
    return float(state.gains[cluster, u] - state.gains[source, u])


@inner_kernel
def move(graph: Graph, state: Clustering, u: int, cluster: int) -> None:
    """Put vertex u into this cluster, and bring the gain table up to date, in O(degree).

    Parameters
    ----------
    graph : Graph
    state : Clustering
    u, cluster : int

    Raises
    ------
    ValueError
        If u or the cluster is out of range, the state is for another graph, or the move would leave a cluster empty.
        The state is then as it was.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
    >>> state = ck.build_clustering(graph, np.array([0, 1, 2, 0, 1, 1]), 3)
    >>> ck.move(graph, state, 5, 2)
    >>> state.labels.tolist(), ck.objective(graph, state)
    ([0, 1, 2, 0, 1, 2], 3.0)
    """
    source = _cluster_of(graph, state, u)
    _check_cluster(state, cluster)
    if cluster == source:
        return
    if state.sizes[source] < 2:
        raise ValueError("The move would leave a cluster empty. Look at state.sizes first, or swap.")
    move_vertex(graph, state, np.int64(u), np.int64(cluster))


@inner_kernel
def swap_gain(graph: Graph, state: Clustering, u: int, v: int) -> float:
    """What the objective would gain if u and v changed clusters, in O(1) on a dense graph, and else O(degree of u).

    Parameters
    ----------
    graph : Graph
    state : Clustering
    u, v : int

    Returns
    -------
    float
        0 if they share a cluster.

    Raises
    ------
    ValueError
        If a vertex is out of range, or the state is for another graph.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2, has the
    objective. Their heuristics make no swaps.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(3), 1, axis=1), 0.5)  # a ring of three vertices
    >>> ck.swap_gain(graph, ck.build_clustering(graph, np.array([0, 2, 1]), 3), 1, 2)
    3.0
    """
    if _cluster_of(graph, state, u) == _cluster_of(graph, state, v):
        return 0.0
    return gain_of_swap(graph, state, np.int64(u), np.int64(v))


@inner_kernel
def swap(graph: Graph, state: Clustering, u: int, v: int) -> None:
    """Let u and v change clusters, in O(their degrees). Unlike two moves, it works for vertices that are alone.

    Parameters
    ----------
    graph : Graph
    state : Clustering
    u, v : int

    Raises
    ------
    ValueError
        If a vertex is out of range, or the state is for another graph.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2, has the
    objective. Their heuristics make no swaps.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(3), 1, axis=1), 0.5)  # a ring of three vertices
    >>> state = ck.build_clustering(graph, np.array([0, 2, 1]), 3)
    >>> ck.swap(graph, state, 1, 2)
    >>> state.labels.tolist()
    [0, 1, 2]
    """
    first = _cluster_of(graph, state, u)
    second = _cluster_of(graph, state, v)
    if first != second:
        for vertex, target in ((np.int64(u), second), (np.int64(v), first)):
            move_vertex(graph, state, vertex, target)


@inner_kernel
def checked_count(graph: Graph, m: int) -> int:
    if not 3 <= m <= graph.strengths.size or m != np.int64(m):
        raise ValueError("m must be an integer from 3 to the number of vertices.")
    return int(np.int64(m))


@kernel
def check_clustering(graph: Graph, state: Clustering) -> None:
    """All of it, in O(entries + nm)."""
    _check_sizes(graph, state)
    true_gains = clustering_of(graph, state.labels, state.sizes.size).gains
    for cluster in range(state.sizes.size):
        for u in range(state.labels.size):
            if state.gains[cluster, u] != true_gains[cluster, u]:
                raise ValueError("The labels no longer match the gains. Change them by move, or call build_clustering.")


@kernel
def _check_sizes(graph: Graph, state: Clustering) -> None:
    """In O(n + m). A user may have written to the labels, and they are used as indices."""
    sizes = np.empty(checked_count(graph, state.sizes.size), np.int64)
    for cluster in range(sizes.size):
        sizes[cluster] = 0
    for u in range(graph.strengths.size):
        sizes[_cluster_of(graph, state, u)] += 1
    for cluster in range(sizes.size):
        if sizes[cluster] == 0:
            raise ValueError("A cluster is empty. Each of the m clusters needs a vertex.")
        if sizes[cluster] != state.sizes[cluster]:
            raise ValueError("The labels no longer match the sizes. Change them by move, or call build_clustering.")


@inner_kernel
def _cluster_of(graph: Graph, state: Clustering, u: Int) -> Int:
    """With all the checks that take O(1)."""
    n = graph.strengths.size
    m, width = state.gains.shape
    fits = state.labels.size == n and state.sizes.size == m and width == n + -n % DOUBLES_IN_A_LINE
    if not fits or state.stamp != graph.stamp:
        raise ValueError("The state was built for another graph.")
    if not 0 <= u < n:
        raise ValueError("A vertex is outside the range 0..n-1.")
    if not 0 <= state.labels[u] < m:
        raise ValueError("A label is not one of the integers 0..m-1.")
    return state.labels[u]


@inner_kernel
def _check_cluster(state: Clustering, cluster: Int) -> None:
    if not 0 <= cluster < state.sizes.size or cluster != np.int64(cluster):
        raise ValueError("A cluster is not one of the integers 0..m-1.")
