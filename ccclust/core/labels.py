"""The label convention: integers in 0..m-1, no empty cluster, and vertex 0 in cluster 0 in a result."""

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Ints


def checked_labels(labels: ArrayLike, n: int, m: int, name: str = "labels") -> Ints:
    """A fresh int64 copy of a feasible labelling, or a ValueError."""
    array = np.asarray(labels)
    if array.shape != (n,):
        raise ValueError(f"{name} must have length {n}, one entry for each vertex, but has shape {array.shape}.")
    if array.dtype.kind not in "iuf" or np.any(array != np.floor(array)):
        raise ValueError(f"{name} must hold integers in 0..{m - 1}.")
    outside = np.flatnonzero((array < 0) | (array >= m))
    if outside.size:
        raise ValueError(f"{name}[{outside[0]}] is {array[outside[0]]}, outside the range 0..{m - 1}.")
    array = array.astype(np.int64)
    empty = np.flatnonzero(np.bincount(array, minlength=m) == 0)
    if empty.size:
        raise ValueError(f"{name} leaves cluster {empty[0]} empty. Each of the {m} clusters needs a vertex.")
    return array


def is_feasible(labels: Ints, m: int) -> bool:
    """Whether every cluster has a vertex."""
    return bool(np.bincount(labels, minlength=m).all())


def trivial_labels(n: int, m: int) -> Ints:
    """A feasible labelling that takes no search."""
    return np.arange(n, dtype=np.int64) % m


def rotated(labels: Ints, m: int, anchor: int = 0) -> Ints:
    """The same cycle, rotated so that the anchor is in cluster 0."""
    return (labels - labels[anchor]) % m
