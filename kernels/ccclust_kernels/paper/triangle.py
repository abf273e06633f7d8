"""Separation of the paper's triangle inequalities, by enumeration.

planes holds y, z and the transpose of z, and then two masks of 0 and -inf. The first bars the diagonal and the padding,
and the second the pairs without variables too.
"""

import numpy as np

from ..arrays import Bools, Floats, Int, Shortlist
from ..core.lanes import exceeds, greatest, larger, load_wide, store, wide_lanes
from ..core.maxplus import BLOCK, best_sum, best_sums, first_sum_above, list_sums_above
from ..core.shortlist import admit, packed
from ..jit import inner_kernel, kernel

N_PLANES = 5
_Y, _Z, _BACK, _PAIRS, _PRESENT = range(N_PLANES)
N_ROWS = 5  # of workspace
_OWN, _FROM_I, _HIGHEST, _SCORES, _ZEROS = range(N_ROWS)
# Added to a triangle's importance, so that one without any still ranks by its violation.
_LEAST_IMPORTANCE = 1e-200


@inner_kernel
def _fill_planes(y: Floats, z: Floats, present: Bools, planes: Floats) -> None:
    n = y.shape[0]
    for u in range(n):
        for v in range(n):
            planes[_Y, u, v] = y[u, v]
            planes[_Z, u, v] = z[u, v]
            planes[_BACK, u, v] = z[v, u]
            planes[_PAIRS, u, v] = 0.0
            planes[_PRESENT, u, v] = 0.0 if present[u, v] else -np.inf
        planes[_PAIRS, u, u] = -np.inf
        for plane in range(N_PLANES):
            for v in range(n, planes.shape[2]):
                planes[plane, u, v] = 0.0 if plane < _PAIRS else -np.inf


@inner_kernel
def _tabulate_side(planes: Floats, weights: Floats, u: Int, side: Floats, row: Int) -> float:
    """side[row, v] = weights · planes[:3, u, v], or -inf where no cut may use the pair. Returns the row's maximum."""
    on_y = weights[_Y]
    on_z = weights[_Z]
    on_back = weights[_BACK]
    # A pair without variables may be 1 in a feasible solution, so only its positive terms can be dropped.
    mask = planes[_PRESENT if on_y < 0 or on_z < 0 or on_back < 0 else _PAIRS]
    highest = load_wide(mask, u, 0) - np.inf
    for v in range(0, side.shape[1], wide_lanes(side)):
        value = load_wide(mask, u, v)
        if on_y:
            value += on_y * load_wide(planes[_Y], u, v)
        if on_z:
            value += on_z * load_wide(planes[_Z], u, v)
        if on_back:
            value += on_back * load_wide(planes[_BACK], u, v)
        store(side, row, v, value)
        highest = larger(highest, value)
    return greatest(highest)


@inner_kernel
def _most_important(
    rows: Floats, third: Floats, importance: Floats, i: Int, j: Int, first: Int, own: float, least: float
) -> int:
    """Of the k from first on whose violation exceeds least, that with the largest violation times importance."""
    own_importance = importance[i, j] + _LEAST_IMPORTANCE
    for k in range(0, rows.shape[1], wide_lanes(rows)):
        violation = larger(own + (load_wide(rows, _FROM_I, k) + load_wide(third, j, k)), 0.0)
        weight = own_importance + load_wide(importance, i, k) + load_wide(importance, j, k)
        store(rows, _SCORES, k, exceeds(violation, least) * violation * weight)
    for k in range(first):
        rows[_SCORES, k] = 0.0
    return first_sum_above(rows, _SCORES, rows, _ZEROS, np.nextafter(best_sum(rows, _SCORES, rows, _ZEROS), -1.0))


@kernel
def find_triangles(
    y: Floats,
    z: Floats,
    present: Bools,
    importance: Floats,
    weights: Floats,
    rhs: Floats,
    mirrored: Bools,
    workspace: Floats,
    rows: Floats,
    shortlist: Shortlist,
) -> None:
    """Shortlist (family, i, j, k) for the violated inequalities, in O(n³) time and O(n²) memory.

    weights[family] has the coefficients of the planes for each of the pairs (i, j), (i, k) and (j, k). A mirrored
    family is the same with j and k swapped. A pair (i, j) is skipped if its rows cannot add enough, as on most of a
    sparse point. Unless importance is empty, each family and (i, j) offers only its most important k.

    workspace is the planes and one more, and rows is zeros. Their rows are whole vectors, like those of importance.
    """
    n = y.shape[0]
    width = rows.shape[1]
    planes = workspace[:N_PLANES]
    third = workspace[N_PLANES]
    threshold = shortlist.threshold
    seconds = np.empty(n + BLOCK, np.int32)
    thirds = np.empty(n, np.int32)
    sums = np.empty(n + BLOCK)
    _fill_planes(y, z, present, planes)
    for family in range(rhs.size):
        for j in range(n):
            rows[_HIGHEST, j] = _tabulate_side(planes, weights[family, 2], j, third, j)
        for i in range(n):
            highest = 0.0
            for side in (_OWN, _FROM_I):
                highest = _tabulate_side(planes, weights[family, side], i, rows, side)
            needed = threshold[0] + rhs[family] - highest
            count = list_sums_above(rows, _OWN, rows, _HIGHEST, 0, width, needed, seconds)
            best_sums(rows, _FROM_I, third, seconds, count, mirrored[family], sums)
            for at in range(count):
                j = seconds[at]
                own = rows[_OWN, j] - rhs[family]
                if own + sums[at] <= threshold[0]:
                    continue
                first = j + 1 if mirrored[family] else 0
                if importance.size:
                    thirds[0] = _most_important(rows, third, importance, i, j, first, own, threshold[0])
                    n_thirds = 1
                else:
                    start = first & -wide_lanes(rows)
                    n_thirds = list_sums_above(rows, _FROM_I, third, j, start, width, threshold[0] - own, thirds)
                for k in thirds[:n_thirds]:
                    violation = own + (rows[_FROM_I, k] + third[j, k])
                    if k >= first and violation > threshold[0]:
                        admit(shortlist, violation, packed(family, i, j, k))
