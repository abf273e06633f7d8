"""The paper's separation routines, for people who write their own solver. They need no SCIP."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import ccclust_kernels as ck
from ccclust_kernels.paper.points import check_sizes

from .core import checks
from .core.floating_point import with_default_errstate
from .engines.cuts.rows import Cuts, with_matrix

__all__ = ["Cuts", "partition", "subtour", "triangle"]


@with_default_errstate
def triangle(
    y: ArrayLike,
    z: ArrayLike,
    n_clusters: int,
    *,
    pairs: ArrayLike | None = None,
    max_cuts: int = 2000,
    tolerance: float = 1e-6,
) -> Cuts:
    """The most violated triangle inequalities of every family that holds for this number of clusters, in O(n³).

    Five families hold for every m. Three clusters add z[i, j] + z[j, k] - z[k, i] <= 1, and more add the family with
    coefficients of ½ on z. Four also get the paper's stronger family for that case, along and against the cycle.

    Parameters
    ----------
    y : n × n array
        Symmetric. y[i, j] says how far i and j share a cluster. The diagonal is ignored.
    z : n × n array
        z[i, j] says how far j is one cluster after i. The diagonal is ignored.
    n_clusters : int
        At least 3.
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
        If an array has another shape or is not finite, y is not symmetric, or n is past 2,000 or n²m past 5e7.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 3.1.

    Examples
    --------
    >>> import numpy as np
    >>> from ccclust import separation
    >>> y = np.array([[0, 1, 1], [1, 0, 0], [1, 0, 0]])  # 0 is with 1 and with 2, but those are apart
    >>> z = np.zeros((3, 3))
    >>> cuts = separation.triangle(y, z, n_clusters=3)
    >>> float(cuts.violation[0])
    1.0
    >>> np.allclose(cuts.A @ np.concatenate([y.ravel(), z.ravel()]) - cuts.rhs, cuts.violation)
    True
    """
    return _separate(ck.triangle, y, z, n_clusters, pairs, max_cuts, tolerance)


@with_default_errstate
def partition(
    y: ArrayLike,
    z: ArrayLike,
    n_clusters: int,
    *,
    pairs: ArrayLike | None = None,
    max_cuts: int = 2000,
    tolerance: float = 1e-6,
) -> Cuts:
    """Partition inequalities on up to five vertices, grown from almost violated triangles. It can miss some.

    Parameters
    ----------
    y : n × n array
        Symmetric. y[i, j] says how far i and j share a cluster. The diagonal is ignored.
    z : n × n array
        z[i, j] says how far j is one cluster after i. The diagonal is ignored.
    n_clusters : int
        At least 3.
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
        If an array has another shape or is not finite, y is not symmetric, or n is past 2,000 or n²m past 5e7.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 3.2.

    Examples
    --------
    >>> import numpy as np
    >>> from ccclust import separation
    >>> y = np.zeros((4, 4))
    >>> z = np.zeros((4, 4))
    >>> z[0, 1:] = 0.5  # three vertices half follow vertex 0, and share no cluster
    >>> cuts = separation.partition(y, z, n_clusters=4)
    >>> float(cuts.violation[0]), float(cuts.rhs[0])
    (0.5, 1.0)
    """
    return _separate(ck.partition, y, z, n_clusters, pairs, max_cuts, tolerance)


@with_default_errstate
def subtour(
    y: ArrayLike,
    z: ArrayLike,
    n_clusters: int,
    *,
    pairs: ArrayLike | None = None,
    max_cuts: int = 2000,
    tolerance: float = 1e-6,
) -> Cuts:
    """The best extended subtour of each length through each arc, and the best path for each pair, in O(n³m).

    These inequalities count z + y on each arc of a walk but one, which counts z alone and may be in any position. A
    walk may repeat an arc, which then counts twice.

    Parameters
    ----------
    y : n × n array
        Symmetric. y[i, j] says how far i and j share a cluster. The diagonal is ignored.
    z : n × n array
        z[i, j] says how far j is one cluster after i. The diagonal is ignored.
    n_clusters : int
        At least 3.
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
        If an array has another shape or is not finite, y is not symmetric, or n is past 2,000, m past 10,000 or n²m
        past 5e7.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 3.3.

    Examples
    --------
    >>> import numpy as np
    >>> from ccclust import separation
    >>> y = np.zeros((3, 3))
    >>> z = np.roll(np.eye(3), 1, axis=1)  # a tour of three steps, which five clusters do not allow
    >>> cuts = separation.subtour(y, z, n_clusters=5)
    >>> float(cuts.violation[0]), float(cuts.rhs[0])
    (1.0, 2.0)
    """
    return _separate(ck.subtour, y, z, n_clusters, pairs, max_cuts, tolerance)


def _separate(
    kernel: Callable[..., ck.Cuts], y: Any, z: Any, n_clusters: int, pairs: Any, max_cuts: int, tolerance: float
) -> Cuts:
    """Turn Python's objects into the kernel's types. The arrays' shapes and values are the kernel's to check."""
    m = checks.integer("n_clusters", n_clusters, 3)
    most = min(checks.integer("max_cuts", max_cuts, 1), sys.maxsize)
    least = checks.number("tolerance", tolerance)
    y = _real("y", y)
    z = _real("z", z)
    pairs = None if pairs is None else _real("pairs", pairs)
    check_sizes(y, z, m, pairs)  # before a huge array is copied
    y, z, pairs = (None if array is None else _doubles(array) for array in (y, z, pairs))
    return with_matrix(kernel(y, z, m, pairs, most, least), len(y))


def _real(name: str, values: Any) -> np.ndarray:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be a square array of real numbers, not of {array.dtype}.")
    return array


def _doubles(array: np.ndarray) -> np.ndarray:
    return np.require(array, np.float64, ["C", "A", "W"])  # any other kind would compile the kernel's front again
