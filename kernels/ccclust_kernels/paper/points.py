"""The way into the separators: the checks of their arguments, and the clean point that they work on."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import TypingError, types
from numba.extending import overload, register_jitable

from ..arrays import Bools, Floats
from ..core.pages import prefer_huge_pages

# Separation holds dense tables, of up to n²m entries.
MAX_VERTICES = 2_000
MAX_ENTRIES = 50_000_000
# A cut takes a few hundred bytes. A larger max_cuts is harmless where n is too small to give so many.
MAX_CUTS = 20_000_000
_MOST_CUTS_OF_A_TRIPLE = 8  # the triangle families of m = 4
# More than any separator can find, and small enough to be multiplied.
_ALL_CUTS = 2.0**40
# Sums of a few values below this do not overflow.
_LARGEST_VALUE = 1e100
_MOST_ASYMMETRY = 1e-9  # an LP solver's tolerance


class Point(NamedTuple):
    """y is symmetric. Both y and z are 0 on the diagonal, and wherever a pair is not present.

    A solver adds each pair's importance, and then gets fewer and more varied triangles.
    """

    y: Floats
    z: Floats
    present: Bools
    m: int
    importance: Floats = np.empty((0, 0))


class ArgumentError(ValueError):
    """A ValueError with numbers in its message. Python fills them in, since that takes seconds to compile."""

    def __init__(self, template: str, *values: Any) -> None:
        super().__init__(template.format(*values))


@register_jitable
def check_sizes(y: np.ndarray, z: np.ndarray, m: int, pairs: np.ndarray | None) -> None:
    """In O(1). From Python it is a plain function, so that an array can be refused before it is converted."""
    n = (*y.shape, 0)[0]
    if y.shape != (n, n) or n == 0:
        raise ArgumentError("y must be a square array, but has shape {}.", y.shape)
    if not _is_whole(m) or m < 3:
        raise ArgumentError("m, the number of clusters, must be an integer of at least 3, not {}.", m)
    if n > MAX_VERTICES or m > MAX_ENTRIES // (n * n):
        raise ArgumentError(
            "n = {:,} and m = {:,} are past the limits n ≤ {:,}, n²m ≤ {:,}.", n, m, MAX_VERTICES, MAX_ENTRIES
        )
    if z.shape != (n, n):
        raise ArgumentError("z must be a {0} × {0} array like y, but has shape {1}.", n, z.shape)
    if pairs is not None and pairs.shape != (n, n):
        raise ArgumentError("pairs must be a {0} × {0} array like y, but has shape {1}.", n, pairs.shape)


@register_jitable
def checked(
    y: np.ndarray, z: np.ndarray, m: int, pairs: np.ndarray | None, max_cuts: int, tolerance: float
) -> tuple[Point, int, float]:
    """The point in arrays of its own, max_cuts and the tolerance, in O(n²). Their types are the same for any input."""
    check_sizes(y, z, m, pairs)
    n = len(_as_matrix(y))
    if not _is_whole(max_cuts) or max_cuts < 1:
        raise ArgumentError("max_cuts must be an integer of at least 1, not {}.", max_cuts)
    if max_cuts > MAX_CUTS and _MOST_CUTS_OF_A_TRIPLE * n**3 > MAX_CUTS:
        raise ArgumentError("max_cuts is {:,}, past the limit of {:,}.", max_cuts, MAX_CUTS)
    if not 0 <= tolerance < np.inf:
        raise ArgumentError("tolerance must be a finite number of at least 0, not {}.", tolerance)
    present = np.empty((n, n), np.bool_)
    if not _mark_present(pairs, present):
        raise ValueError("pairs must hold booleans.")
    clean_y = np.empty((n, n))
    clean_z = np.empty((n, n))
    if not _copy_present(_as_matrix(y), present, clean_y):
        raise ValueError("y holds NaN or infinity, or a value past 1e100.")
    if not _copy_present(_as_matrix(z), present, clean_z):
        raise ValueError("z holds NaN or infinity, or a value past 1e100.")
    if not _mirror_upper_triangle(clean_y):
        raise ValueError("y must be symmetric.")
    point = Point(clean_y, clean_z, present, int(np.int64(m)), np.empty((0, 0)))
    return point, int(np.float64(max_cuts) if max_cuts < _ALL_CUTS else _ALL_CUTS), np.float64(tolerance)


@register_jitable
def _is_whole(number: float) -> bool:
    return number % 1 == 0


def _as_matrix(values: np.ndarray) -> np.ndarray:
    return values


@overload(_as_matrix, strict=False)  # strict would compare the annotations
def _compile_as_matrix(values: Any) -> Callable[[np.ndarray], np.ndarray]:
    """Two indices into another array would not compile, and so check_sizes would never get to refuse it."""
    array = getattr(values, "type", values)  # in a user's kernel, pairs may be "an array or None"
    if not isinstance(array, types.Array):
        raise TypingError(f"y, z and pairs must be NumPy arrays, not {values}.")
    if array.ndim == 2:
        return lambda values: values
    return lambda values: np.empty((0, 0))


@register_jitable
def _mark_present(pairs: np.ndarray | None, present: Bools) -> bool:
    """A pair is present if either of its two entries is set. Returns whether all entries are 0 or 1."""
    n = len(present)
    is_boolean = True
    if pairs is None:
        for i in range(n):
            for j in range(n):
                present[i, j] = i != j
    else:
        given = _as_matrix(pairs)
        for i in range(n):
            for j in range(n):
                is_boolean &= (given[i, j] == 0) | (given[i, j] == 1)
                present[i, j] = (i != j) & ((given[i, j] == 1) | (given[j, i] == 1))
    return is_boolean


@register_jitable
def _copy_present(values: np.ndarray, present: Bools, clean: Floats) -> bool:
    """Absent pairs get 0. Returns whether the others are in range."""
    n = len(present)
    prefer_huge_pages(clean)
    n_in_range = 0
    for i in range(n):
        for j in range(n):
            value = np.float64(values[i, j])
            clean[i, j] = value if present[i, j] else 0.0
            n_in_range += abs(clean[i, j]) < _LARGEST_VALUE
    return n_in_range == n * n


@register_jitable
def _mirror_upper_triangle(y: Floats) -> bool:
    """Returns whether the lower triangle was about the same."""
    is_symmetric = True
    for i in range(len(y)):
        for j in range(i):
            is_symmetric &= abs(y[i, j] - y[j, i]) <= _MOST_ASYMMETRY
            y[i, j] = y[j, i]
    return is_symmetric
