"""The triangle inequalities that hold for each m."""

import functools

import numpy as np

from ccclust_kernels.arrays import Bools, Floats
from ccclust_kernels.core.aligned import aligned_empty, aligned_zeros, whole_lines
from ccclust_kernels.paper.triangle import N_PLANES, N_ROWS, find_triangles

from .rows import Cuts, Point, cuts_at, new_shortlist, ranked, unpacked, y_column, z_column

# A family gives the pairs (i, j), (i, k) and (j, k) their coefficients of y, z forwards and z backwards.
_Y, _Z, _BACK = np.eye(3)
_NEAR = _Y + (_Z + _BACK) / 2


@functools.cache
def families(m: int) -> tuple[Floats, Floats, Bools]:
    """The coefficients, the right sides, and which families are the same with j and k swapped."""
    rows = [(_Y, _Y, -_Y, 1), (_Y, _Z, -_Z, 1), (_Y, _BACK, -_BACK, 1), (_Z, _Z, -_Y, 1), (_BACK, _BACK, -_Y, 1)]
    rows.append((_Z, -_BACK, _Z, 1) if m == 3 else (_NEAR, _NEAR, -_NEAR, 1))
    if m == 4:
        rows += [(_Z - _BACK, _Z - _BACK, -2 * _NEAR, 0), (_BACK - _Z, _BACK - _Z, -2 * _NEAR, 0)]
    weights = np.array([row[:3] for row in rows])
    mirrored = (weights[:, 0] == weights[:, 1]).all(axis=1) & (weights[:, 2, 1] == weights[:, 2, 2])
    return weights, np.array([row[3] for row in rows], np.float64), mirrored


def triangle_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    n = len(point.y)
    weights, rhs, mirrored = families(point.m)
    shortlist = new_shortlist(min(max_cuts, len(rhs) * n**3), tolerance)
    width = whole_lines(n, np.float64)
    workspace = aligned_empty((N_PLANES + 1, n, width), np.float64)
    rows, importance = np.split(aligned_zeros((N_ROWS + len(point.importance), width), np.float64), [N_ROWS])
    importance[:, : len(importance)] = point.importance
    find_triangles(point.y, point.z, point.present, importance, weights, rhs, mirrored, workspace, rows, shortlist)
    packed, violation = ranked(shortlist)
    records = unpacked(packed, 4)
    family = records[:, 0]
    start = records[:, [1, 1, 2]]
    end = records[:, [2, 3, 3]]
    columns = np.stack([y_column(start, end, n), z_column(start, end, n), z_column(end, start, n)], axis=2)
    return cuts_at(point, columns.reshape(-1, 9), weights[family].reshape(-1, 9), rhs[family], violation)
