"""Separation of the paper's triangle inequalities, by enumeration.

planes holds y, z and the transpose of z, padded with 0. If some pairs have no variables, a fourth plane is -inf on
those, and else 0. Rows are whole vectors.
"""

import numpy as np
from numba.extending import register_jitable

from ..arrays import Floats, Int, Ints
from ..core.aligned import empty_table
from ..core.lanes import exceeds, larger, load_wide, store, wide_lanes
from ..core.maxplus import BLOCK, best_sum, best_sums, first_sum_above, highest_in_row, list_sums_above
from ..core.pages import prefer_huge_pages
from ..core.shortlist import admit, new_shortlist, packed, ranked, unpacked
from ..jit import inner_kernel, kernel
from .families import families
from .points import Point
from .rows import Cuts, blank_cuts, finished, write_row, y_column, z_column

_Y, _Z, _BACK, _ABSENT = range(4)
# The rows of the workspace. The padding is 0 for each vertex, and -inf beyond.
_N_ROWS = 6
_OWN, _FROM_I, _HIGHEST, _SCORES, _ZEROS, _PADDING = range(_N_ROWS)
_N_TERMS = 9  # of a cut: y, z forwards and z backwards on each of three pairs
# Added to a triangle's importance, so that one without any still ranks by its violation.
_LEAST_IMPORTANCE = 1e-200


@kernel
def triangle_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    """A pair (i, j) is skipped if its rows cannot add enough, as on most of a sparse point.

    If the point has importance, each family and (i, j) offers only its most important k.
    """
    n = len(point.y)
    weights, rhs, mirrored = families(point.m)
    shortlist = new_shortlist(min(max_cuts, rhs.size * n**3), tolerance)
    threshold = shortlist.threshold
    planes, third, rows, importance = _workspace(point)
    width = rows.shape[1]
    seconds = np.empty(n + BLOCK, np.int32)
    thirds = np.empty(n, np.int32)
    sums = np.empty(n + BLOCK)
    for family in range(rhs.size):
        for j in range(n):
            rows[_HIGHEST, j] = _tabulate_side(planes, weights[family, 2], j, rows, third, j)
        for i in range(n):
            highest = 0.0
            for side in range(2):
                highest = _tabulate_side(planes, weights[family, side], i, rows, rows, side)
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
                for place in range(n_thirds):
                    k = thirds[place]
                    violation = own + (rows[_FROM_I, k] + third[j, k])
                    if k >= first and violation > threshold[0]:
                        admit(shortlist, violation, packed(family, i, j, k))
    records, violations = ranked(shortlist)
    return _cuts_of(point, records, violations)


@register_jitable
def _workspace(point: Point) -> tuple[Floats, Floats, Floats, Floats]:
    """The planes, a table for the pair (j, k), the rows, and the importance, in O(n²)."""
    n = len(point.y)
    n_present = 0
    for u in range(n):
        for v in range(n):
            n_present += point.present[u, v]
    n_planes = _ABSENT if n_present == n * (n - 1) else _ABSENT + 1
    memory = empty_table((n_planes + 1) * n + _N_ROWS + len(point.importance), n)
    prefer_huge_pages(memory)
    width = memory.shape[1]
    planes = memory[: n_planes * n].reshape(n_planes, n, width)
    rest = memory[n_planes * n :]
    rows = rest[n : n + _N_ROWS]
    importance = rest[n + _N_ROWS :]
    _copy_padded(point.y, planes[_Y])
    _copy_padded(point.z, planes[_Z])
    _copy_padded(point.importance, importance)
    for u in range(n):
        for v in range(width):
            planes[_BACK, u, v] = point.z[v, u] if v < n else 0.0
    if n_planes > _ABSENT:
        for u in range(n):
            for v in range(width):
                planes[_ABSENT, u, v] = 0.0 if v < n and point.present[u, v] else -np.inf
    for v in range(width):
        rows[_HIGHEST, v] = 0.0
        rows[_ZEROS, v] = 0.0
        rows[_PADDING, v] = 0.0 if v < n else -np.inf
    return planes, rest[:n], rows, importance


@inner_kernel
def _copy_padded(values: Floats, table: Floats) -> None:
    n = len(values)
    for u in range(n):
        for v in range(n, table.shape[1]):
            table[u, v] = 0.0
        for v in range(n):
            table[u, v] = values[u, v]


@inner_kernel
def _tabulate_side(planes: Floats, weights: Floats, u: Int, rows: Floats, side: Floats, row: Int) -> float:
    """side[row, v] = weights · planes[:3, u, v], or -inf where no cut may use the pair. Returns the row's maximum."""
    width = side.shape[1]
    step = wide_lanes(side)
    # A pair without variables may be 1 in a feasible solution, so only its positive terms can be dropped.
    has_negative_term = weights[_Y] < 0 or weights[_Z] < 0 or weights[_BACK] < 0
    bars_absent = has_negative_term and len(planes) > _ABSENT
    so_far, so_far_row = (planes[_ABSENT], u) if bars_absent else (rows, _PADDING)
    for plane in range(_ABSENT):
        weight = weights[plane]
        if weight:
            for v in range(0, width, step):
                store(side, row, v, load_wide(so_far, so_far_row, v) + weight * load_wide(planes[plane], u, v))
            so_far = side
            so_far_row = row
    side[row, u] = -np.inf
    return highest_in_row(side, row)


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


@register_jitable
def _cuts_of(point: Point, records: Ints, violation: Floats) -> Cuts:
    n = len(point.y)
    weights, rhs, _ = families(point.m)
    cuts = blank_cuts(violation, _N_TERMS * records.size)
    columns = np.empty(_N_TERMS, np.int64)
    coefficients = np.empty(_N_TERMS)
    for row in range(records.size):
        family, i, j, k = unpacked(records[row])
        for side, (u, v) in enumerate(((i, j), (i, k), (j, k))):
            for plane, column in enumerate((y_column(u, v, n), z_column(u, v, n), z_column(v, u, n))):
                columns[3 * side + plane] = column
                coefficients[3 * side + plane] = weights[family, side, plane]
        write_row(columns, coefficients, point.present, row, cuts.indptr, cuts.indices, cuts.data)
        cuts.rhs[row] = rhs[family]
    return finished(cuts)
