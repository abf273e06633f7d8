"""Checking that no clustering violates a cut, whatever found it.

Round a closed walk the offsets d add up to 0. So for a subadditive f, the sum of f(d - a) over its arcs, each with its
own shift a, is at least f(-Σa). The cut holds if that is 1.
"""

import functools

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Indices, Ints

from ..cuts.functions import shapes as shapes_for

_CUTS_AT_ONCE = 2**16  # so that the temporary arrays stay small
# The functions' values are fractions up to 1, each rounded once. The certificate's margin covers this.
_ROUNDING = 2 * float(np.finfo(float).eps)


def check_cuts(ends: Indices, pairs: Indices, shapes: Indices, m: int) -> None:
    """Raise a LinAlgError unless each holds. A cut lists its pairs in the order of a walk, and shape 0 pads it."""
    for start in range(0, len(pairs), _CUTS_AT_ONCE):
        part = slice(start, start + _CUTS_AT_ONCE)
        if not _hold(ends, pairs[part], shapes[part], m):
            raise np.linalg.LinAlgError("a cut is not valid")


def _hold(ends: Indices, pairs: Indices, shapes: Indices, m: int) -> bool:
    functions, mirrored = _checked_functions(m)
    is_term = shapes > 0
    in_range = 0 <= pairs.min() <= pairs.max() < len(ends) and 0 <= shapes.min() <= shapes.max() <= mirrored.size
    if not in_range or not is_term[:, 0].all():
        return False
    is_closed, is_backward = _walk(ends[pairs], is_term)
    function, shift = np.divmod(np.where(is_backward, mirrored[shapes - 1], shapes - 1), m)
    has_one_function = (function == function[:, :1]) | ~is_term
    right_sides = functions[function[:, 0], -(shift * is_term).sum(axis=1) % m]
    return bool(is_closed.all() and has_one_function.all() and (right_sides >= 1).all())


def _walk(ends: Indices, is_term: Bools) -> tuple[Bools, Bools]:
    """From cuts × terms × 2 vertices: whether each cut's pairs close a walk, and which ones it passes backwards."""
    first = ends[:, :, 0]
    second = ends[:, :, 1]
    is_backward = np.empty_like(is_term)
    # It starts at the end of its first pair that the next pair lacks.
    leads_on = (first[:, 0] == first[:, 1]) | (first[:, 0] == second[:, 1])
    start = place = np.where(leads_on, second[:, 0], first[:, 0])
    is_joined = np.ones(len(ends), bool)
    for term in range(is_term.shape[1]):
        is_backward[:, term] = second[:, term] == place
        is_joined &= is_backward[:, term] | (first[:, term] == place) | ~is_term[:, term]
        other_end = np.where(is_backward[:, term], first[:, term], second[:, term])
        place = np.where(is_term[:, term], other_end, place)
    return is_joined & (place == start), is_backward


@functools.lru_cache(maxsize=16)
def _checked_functions(m: int) -> tuple[Floats, Ints]:
    """The functions, and for each shape the one that is seen from the other end."""
    table, mirrored, _ = shapes_for(m, few=True)
    functions = table[::m]
    offsets = np.arange(m)
    of_sums = functions[:, (offsets[:, None] + offsets) % m]
    is_subadditive = (functions[:, :, None] + functions[:, None] >= of_sums - _ROUNDING).all()
    is_shifted = np.array_equal(table, functions[:, (offsets - offsets[:, None]) % m].reshape(-1, m))
    if not (is_subadditive and is_shifted and np.array_equal(table[mirrored], table[:, -offsets])):
        raise np.linalg.LinAlgError("a cut's function is not valid")
    return functions, mirrored
