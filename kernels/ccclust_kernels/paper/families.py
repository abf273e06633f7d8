"""The families of triangle inequalities that hold for each m."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ..arrays import Bools, Floats

_Y, _Z, _BACK = np.eye(3)
_NEAR = _Y + (_Z + _BACK) / 2


class Families(NamedTuple):
    """weights[family] gives the pairs (i, j), (i, k) and (j, k) their coefficients of y, z forwards and z backwards.

    A mirrored family is the same with j and k swapped.
    """

    weights: Floats
    rhs: Floats
    mirrored: Bools


def _tabulate(m: int) -> Families:
    rows = [(_Y, _Y, -_Y, 1), (_Y, _Z, -_Z, 1), (_Y, _BACK, -_BACK, 1), (_Z, _Z, -_Y, 1), (_BACK, _BACK, -_Y, 1)]
    rows.append((_Z, -_BACK, _Z, 1) if m == 3 else (_NEAR, _NEAR, -_NEAR, 1))
    if m == 4:
        rows += [(_Z - _BACK, _Z - _BACK, -2 * _NEAR, 0), (_BACK - _Z, _BACK - _Z, -2 * _NEAR, 0)]
    weights = np.array([row[:3] for row in rows])
    mirrored = (weights[:, 0] == weights[:, 1]).all(axis=1) & (weights[:, 2, 1] == weights[:, 2, 2])
    return Families(weights, np.array([row[3] for row in rows], np.float64), mirrored)


_FOR_THREE = _tabulate(3)
_FOR_FOUR = _tabulate(4)
_FOR_MORE = _tabulate(5)


@register_jitable
def families(m: int) -> Families:
    if m == 3:
        return _FOR_THREE
    if m == 4:
        return _FOR_FOUR
    return _FOR_MORE
