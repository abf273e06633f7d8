"""The paper's rounding of a fractional assignment."""

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel


@kernel
def rounding(x: Floats) -> Ints:
    """Give each vertex the cluster in which a fractional solution has most of it, in O(nm).

    Parameters
    ----------
    x : n × m array
        x[i, s] is the share of vertex i in cluster s. Of equal ones the first is taken.

    Returns
    -------
    array of int
        The cluster of each vertex. None is empty.

    Raises
    ------
    ValueError
        If x has another shape or is not finite, or a cluster stays empty. `ccclust.heuristics.rounding` returns None
        for the last.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> ck.rounding(0.2 + 0.4 * np.eye(3)[[0, 1, 2, 1]]).tolist()
    [0, 1, 2, 1]
    """
    if x.ndim != 2:
        raise ValueError("x must have a row for each vertex, and a column for each cluster.")
    labels, is_feasible = likeliest_clusters(x)
    if not is_feasible:
        raise ValueError("The rounding leaves a cluster empty.")
    return labels


@kernel
def likeliest_clusters(x: Floats) -> tuple[Ints, bool]:
    """The same for a table, and whether each cluster has a vertex."""
    n, m = x.shape
    if not 3 <= m <= n:
        raise ValueError("x must have a column for each of 3 or more clusters, and at least as many rows.")
    labels = np.empty(n, np.int64)
    is_used = np.zeros(m, np.bool_)
    n_used = 0
    for u in range(n):
        best = 0
        for cluster in range(m):
            if not abs(x[u, cluster]) < np.inf:
                raise ValueError("x holds NaN or infinity.")
            if x[u, cluster] > x[u, best]:
                best = cluster
        labels[u] = best
        n_used += not is_used[best]
        is_used[best] = True
    return labels, n_used == m
