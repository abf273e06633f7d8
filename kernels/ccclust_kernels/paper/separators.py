"""The public separators. Only these fronts are compiled for each kind of array, and not the searches behind them."""

import numpy as np

from ..jit import kernel
from .partition import partition_cuts
from .points import checked
from .rows import Cuts
from .subtour import subtour_cuts
from .triangle import triangle_cuts


@kernel
def triangle(
    y: np.ndarray, z: np.ndarray, m: int, pairs: np.ndarray | None = None, max_cuts: int = 2000, tolerance: float = 1e-6
) -> Cuts:
    """The most violated triangle inequalities of every family that holds for this m, exactly.

    It takes O(n³) time and O(n²) memory.

    Parameters
    ----------
    y, z : n × n array
        How far i and j share a cluster, and how far j is one cluster after i. y is symmetric. Diagonals are ignored.
    m : int
        The number of clusters, at least 3.
    pairs : n × n array of bool, optional
        The pairs that have variables. By default all.
    max_cuts : int
        So many of the most violated are kept.
    tolerance : float
        The least violation.

    Returns
    -------
    Cuts
        Every clustering satisfies them, and this point does not.

    Raises
    ------
    ValueError
        If an array has another shape or is not finite, y is not symmetric, or a number is out of its range.
        The limits are n ≤ 2,000 and n²m ≤ 5e7.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 3.1.

    Examples
    --------
    >>> import numpy as np
    >>> import ccclust_kernels as ck
    >>> y = np.array([[0.0, 1, 1], [1, 0, 0], [1, 0, 0]])  # 0 is with 1 and with 2, but those are apart
    >>> cuts = ck.triangle(y, np.zeros((3, 3)), 3)
    >>> cuts.indices, cuts.data, cuts.rhs  # y[0, 1] + y[0, 2] - y[1, 2] <= 1
    (array([1, 2, 5]), array([ 1.,  1., -1.]), array([1.]))
    """
    point, most, least = checked(y, z, m, pairs, max_cuts, tolerance)
    return triangle_cuts(point, most, least)


@kernel
def partition(
    y: np.ndarray, z: np.ndarray, m: int, pairs: np.ndarray | None = None, max_cuts: int = 2000, tolerance: float = 1e-6
) -> Cuts:
    """Partition inequalities on up to five vertices, grown from almost violated triangles. It can miss some.

    It takes O(n³) time and O(n²) memory.

    Parameters
    ----------
    y, z : n × n array
        How far i and j share a cluster, and how far j is one cluster after i. y is symmetric. Diagonals are ignored.
    m : int
        The number of clusters, at least 3.
    pairs : n × n array of bool, optional
        The pairs that have variables. By default all.
    max_cuts : int
        So many of the most violated are kept.
    tolerance : float
        The least violation.

    Returns
    -------
    Cuts
        Every clustering satisfies them, and this point does not.

    Raises
    ------
    ValueError
        If an array has another shape or is not finite, y is not symmetric, or a number is out of its range.
        The limits are n ≤ 2,000 and n²m ≤ 5e7.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 3.2.

    Examples
    --------
    >>> import numpy as np
    >>> import ccclust_kernels as ck
    >>> z = np.zeros((4, 4))
    >>> z[0, 1:] = 0.5  # three vertices half follow vertex 0, and share no cluster
    >>> cuts = ck.partition(np.zeros((4, 4)), z, 4)
    >>> cuts.violation, cuts.rhs
    (array([0.5]), array([1.]))
    """
    point, most, least = checked(y, z, m, pairs, max_cuts, tolerance)
    return partition_cuts(point, most, least)


@kernel
def subtour(
    y: np.ndarray, z: np.ndarray, m: int, pairs: np.ndarray | None = None, max_cuts: int = 2000, tolerance: float = 1e-6
) -> Cuts:
    """The best extended subtour of each length through each arc, and the best path for each pair, exactly.

    It takes O(n³m) time and O(n²m) memory.

    Parameters
    ----------
    y, z : n × n array
        How far i and j share a cluster, and how far j is one cluster after i. y is symmetric. Diagonals are ignored.
    m : int
        The number of clusters, at least 3.
    pairs : n × n array of bool, optional
        The pairs that have variables. By default all.
    max_cuts : int
        So many of the most violated are kept.
    tolerance : float
        The least violation.

    Returns
    -------
    Cuts
        Every clustering satisfies them, and this point does not.

    Raises
    ------
    ValueError
        If an array has another shape or is not finite, y is not symmetric, or a number is out of its range.
        The limits are n ≤ 2,000, m ≤ 10,000 and n²m ≤ 5e7.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 3.3.

    Examples
    --------
    >>> import numpy as np
    >>> import ccclust_kernels as ck
    >>> z = np.roll(np.eye(3), 1, axis=1)  # a tour of three steps, which five clusters do not allow
    >>> cuts = ck.subtour(np.zeros((3, 3)), z, 5)
    >>> float(cuts.violation[0]), float(cuts.rhs[0])
    (1.0, 2.0)
    """
    point, most, least = checked(y, z, m, pairs, max_cuts, tolerance)
    return subtour_cuts(point, most, least)
