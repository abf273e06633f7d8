"""The paper's separation routines, for people who write their own solver. They need no SCIP.

Each takes the n × n arrays y (symmetric: i and j share a cluster) and z (j is one cluster after i), whose diagonals
are ignored. `pairs` marks the pairs that have variables, by default all. Each returns up to `max_cuts` inequalities
that are violated by more than `tolerance`. A term in y uses the column with i < j.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Floats

from .core import checks
from .engines.cuts.partition import partition_cuts
from .engines.cuts.rows import MAX_ENTRIES, MAX_VERTICES, Cuts, Point
from .engines.cuts.subtour import subtour_cuts
from .engines.cuts.triangle import triangle_cuts

__all__ = ["Cuts", "partition", "subtour", "triangle"]

_MAX_CUTS = 20_000_000


def triangle(
    y: ArrayLike,
    z: ArrayLike,
    n_clusters: int,
    *,
    pairs: ArrayLike | None = None,
    max_cuts: int = 2000,
    tolerance: float = 1e-6,
) -> Cuts:
    """The most violated triangle inequalities of every family that holds for this number of clusters, in O(n³)."""
    return triangle_cuts(*_checked(y, z, n_clusters, pairs, max_cuts, tolerance))


def partition(
    y: ArrayLike,
    z: ArrayLike,
    n_clusters: int,
    *,
    pairs: ArrayLike | None = None,
    max_cuts: int = 2000,
    tolerance: float = 1e-6,
) -> Cuts:
    """Partition inequalities on up to five vertices, grown from almost violated triangles. It can miss some."""
    return partition_cuts(*_checked(y, z, n_clusters, pairs, max_cuts, tolerance))


def subtour(
    y: ArrayLike,
    z: ArrayLike,
    n_clusters: int,
    *,
    pairs: ArrayLike | None = None,
    max_cuts: int = 2000,
    tolerance: float = 1e-6,
) -> Cuts:
    """The best extended subtour of each length through each arc, and the best path for each pair, in O(n³m)."""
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
        marked = _square("pairs", pairs, n)
        if not np.isin(marked, (0, 1)).all():
            raise ValueError("pairs must hold booleans.")
        present &= marked + marked.T > 0
    y, z = (np.where(present, _square(name, array, n), 0.0) for name, array in (("y", y), ("z", z)))
    if not (np.abs(y).max() < 1e100 and np.abs(z).max() < 1e100):
        raise ValueError("y or z holds NaN or infinity.")
    if np.abs(y - y.T).max() > 1e-9:
        raise ValueError("y must be symmetric.")
    upper = np.triu(y)
    return Point(upper + upper.T, z, present, m), int(max_cuts), checks.number("tolerance", tolerance)


def _square(name: str, values: Any, n: int) -> Floats:
    array = np.asarray(values)
    if array.shape != (n, n) or array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be a {n} × {n} array of real numbers, not {array.shape} of {array.dtype}.")
    return np.ascontiguousarray(array, dtype=np.float64)
