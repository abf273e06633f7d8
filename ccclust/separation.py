"""The paper's separation routines, for people who write their own solver. They need no SCIP."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Floats
from ccclust_kernels.paper.points import clean_point

from .core import checks
from .core.floating_point import with_default_errstate
from .engines.cuts.partition import partition_cuts
from .engines.cuts.rows import MAX_ENTRIES, MAX_VERTICES, Cuts, Point
from .engines.cuts.subtour import subtour_cuts
from .engines.cuts.triangle import triangle_cuts

__all__ = ["Cuts", "partition", "subtour", "triangle"]

_MAX_CUTS = 20_000_000
_MOST_ASYMMETRY = 1e-9  # an LP solver's tolerance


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
    return triangle_cuts(*_checked(y, z, n_clusters, pairs, max_cuts, tolerance))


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
    return partition_cuts(*_checked(y, z, n_clusters, pairs, max_cuts, tolerance))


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
    return subtour_cuts(*_checked(y, z, n_clusters, pairs, max_cuts, tolerance))


def _checked(y: Any, z: Any, n_clusters: int, pairs: Any, max_cuts: int, tolerance: float) -> tuple[Point, int, float]:
    m = checks.integer("n_clusters", n_clusters, 3)
    shape = np.shape(y)
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise ValueError(f"y must be a square array, but has shape {shape}.")
    n = shape[0]
    if n > MAX_VERTICES or n * n * m > MAX_ENTRIES:
        raise ValueError(f"n = {n:,} and m = {m:,} are past the limits n ≤ {MAX_VERTICES:,}, n²m ≤ {MAX_ENTRIES:,}.")
    if min(checks.integer("max_cuts", max_cuts, 1), 8 * n**3) > _MAX_CUTS:
        raise ValueError(f"max_cuts is past the limit of {_MAX_CUTS:,}.")
    present = ~np.eye(n, dtype=bool)
    if pairs is not None:
        given = _square("pairs", pairs, n)
        marked = given == 1
        if np.count_nonzero(given) != np.count_nonzero(marked):
            raise ValueError("pairs must hold booleans.")
        present &= marked | marked.T
    clean = np.empty((2, n, n))
    is_in_range, asymmetry = clean_point(_square("y", y, n), _square("z", z, n), present, clean)
    if not is_in_range:
        raise ValueError("y or z holds NaN or infinity.")
    if asymmetry > _MOST_ASYMMETRY:
        raise ValueError("y must be symmetric.")
    return Point(clean[0], clean[1], present, m), int(max_cuts), checks.number("tolerance", tolerance)


def _square(name: str, values: Any, n: int) -> Floats:
    array = np.asarray(values)
    if array.shape != (n, n) or array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be a {n} × {n} array of real numbers, not {array.shape} of {array.dtype}.")
    return np.require(array, np.float64, ["C", "A", "W"])  # any other kind would compile the kernel again
