"""Heuristic separation of the paper's partition inequalities with at most five vertices.

They say that z from S to T, less y within S and within T, is at most min(|S|, |T|).

pulls[kind, u, v] is what v adds beside u: -y if they are on one side, and else z along their arc. It is -inf where no
cut may use the pair. Single precision chooses the vertices, and a cut's violation is worked out in double precision.
"""

import numpy as np
from numba.extending import register_jitable

from ..arrays import Bools, Floats, Int, Ints, Shortlist, Singles
from ..core.aligned import empty_single_table
from ..core.lanes import greatest, larger, load_wide, store, wide_lanes
from ..core.maxplus import best_sum, first_sum_above, highest_in_row, list_sums_above
from ..core.pages import prefer_huge_pages
from ..core.shortlist import FIELD_BITS, admit, new_shortlist, trim
from ..core.sorting import sort_descending
from ..jit import inner_kernel, kernel
from .points import Point
from .rows import Cuts, blank_cuts, finished, write_row, y_column, z_column

# A triangle this close to being violated is worth growing.
SLACK = 0.5
# More than single precision can be off by, in the ten terms of a cut.
ROUNDING = 3e-6
# Gains this close, for their size, are taken as equal, so that rounding does not break the many ties of an LP.
_TIE = 2.5e-7
# Ten terms of this size still add up in single precision.
_LARGEST_PULL = 1e37
BESIDE, TO, FROM = range(3)
# The rows of the workspace: what each vertex would add on the first vertex's side, and on the other. Then zeros.
N_ROWS = 3
_NEAR, _FAR, _ZEROS = range(N_ROWS)
MOST_MEMBERS = 5
_MOST_TERMS = MOST_MEMBERS * (MOST_MEMBERS - 1) // 2
# One of a triangle's two arcs has at least the last of these. Heavy arcs go first: they give the best cuts, and then
# most of the others need not be grown to the end.
_BANDS = (np.inf, 0.65, (1 - SLACK) / 2 - ROUNDING)
# Several arcs grow into the same inequality, so the list is this many times as long as the cuts that are wanted.
_ROOM_FOR_REPEATS = 4
_CANDIDATES_OF_A_PAIR = 12  # six from its arc on each side


@kernel
def partition_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    """The search is run again with a longer shortlist if repeats have crowded out cuts that are wanted."""
    n = len(point.y)
    tables = empty_single_table(3 * n + N_ROWS, n)
    prefer_huge_pages(tables)
    pulls = tables[N_ROWS:].reshape(3, n, tables.shape[1])
    gains = tables[:N_ROWS]
    for v in range(gains.shape[1]):
        gains[_ZEROS, v] = 0.0
    highest = np.empty((3, n), np.float32)
    _tabulate_pulls(point.y, point.z, point.present, pulls, highest)
    room = max_cuts
    while True:
        room = min(_ROOM_FOR_REPEATS * room, _CANDIDATES_OF_A_PAIR * n * n)
        shortlist = new_shortlist(room, tolerance)
        for band in range(len(_BANDS) - 1):
            _find_partitions(pulls, highest, _BANDS[band + 1], _BANDS[band], gains, shortlist)
        _confirm_partitions(point.y, point.z, shortlist)
        records, violation = _distinct(shortlist, tolerance)
        has_dropped_cuts = shortlist.threshold[0] > tolerance + ROUNDING  # it holds violations rounded up
        if records.size >= max_cuts or not has_dropped_cuts:
            return _cuts_of(point, records[:max_cuts], violation[:max_cuts])


@inner_kernel
def _tabulate_pulls(y: Floats, z: Floats, present: Bools, pulls: Singles, highest: Singles) -> None:
    """Fill the pulls and their row maxima, in O(n²)."""
    n = y.shape[0]
    for u in range(n):
        for v in range(n):
            # A pair without variables may be 1 in a feasible solution.
            pulls[BESIDE, u, v] = -_in_range(y[u, v]) if present[u, v] else -np.inf
            pulls[TO, u, v] = _in_range(z[u, v])
        for v in range(n):
            pulls[FROM, u, v] = _in_range(z[v, u])
        for kind in range(3):
            pulls[kind, u, u] = -np.inf
            for v in range(n, pulls.shape[2]):
                pulls[kind, u, v] = -np.inf
            highest[kind, u] = highest_in_row(pulls[kind], u)


@inner_kernel
def _in_range(value: float) -> float:
    return -larger(-larger(value, -_LARGEST_PULL), -_LARGEST_PULL)


@inner_kernel
def _best_third(outward: Singles, beside: Singles, i: Int, j: Int, gains: Singles) -> float:
    """Fill the gains on the far side of the arc from i to j. Returns their maximum."""
    highest = load_wide(outward, i, 0) + load_wide(beside, j, 0)
    for v in range(0, gains.shape[1], wide_lanes(gains)):
        gain = load_wide(outward, i, v) + load_wide(beside, j, v)
        store(gains, _FAR, v, gain)
        highest = larger(highest, gain)
    return greatest(highest)


@inner_kernel
def _best_fourths(inward: Singles, beside: Singles, i: Int, j: Int, k: Int, gains: Singles) -> tuple[float, float]:
    """Bring the gains on both sides up to the triangle of i, j and k. Returns their maxima."""
    best_near = best_far = load_wide(gains, _FAR, 0) - np.inf
    for v in range(0, gains.shape[1], wide_lanes(gains)):
        near = load_wide(beside, i, v) + load_wide(inward, j, v) + load_wide(inward, k, v)
        far = load_wide(gains, _FAR, v) + load_wide(beside, k, v)
        store(gains, _NEAR, v, near)
        store(gains, _FAR, v, far)
        best_near = larger(best_near, near)
        best_far = larger(best_far, far)
    return greatest(best_near), greatest(best_far)


@inner_kernel
def _just_below(gain: float) -> float:
    """Below it by two units of its last place at least, so that its own vertex is above."""
    return gain - _TIE * (1 + abs(gain))


@inner_kernel
def _field(place: int, vertex: int, side: int) -> int:
    """One member's part of a record: 2v + 1 for v on side 0, and 2v + 2 on side 1. An empty place has 0."""
    return int(np.int64(2 * vertex + side + 1) << FIELD_BITS * place)


@inner_kernel
def _read_members(record: int, fields: Ints) -> int:
    """Write 2v + side for each member v. Returns their number."""
    size = 0
    for place in range(MOST_MEMBERS):
        fields[place] = (record >> FIELD_BITS * place & 2**FIELD_BITS - 1) - 1
        size += fields[place] >= 0
    return size


@kernel
def _find_partitions(
    pulls: Singles, highest: Singles, arcs_above: float, arcs_up_to: float, gains: Singles, shortlist: Shortlist
) -> None:
    """Grow the tightest triangle of each arc in this range, in O(n) each. Shortlist by the violation, rounded up.

    The triangle has one vertex on the near side and two on the far. The next two join far and far, near and far, or
    near and near. S is side 0, and T side 1. The last row of gains is zeros.
    """
    n, width = pulls.shape[1:]
    seconds = np.empty(n, np.int32)
    beside = pulls[BESIDE]
    most_beside = most_across = -np.inf
    for v in range(n):
        most_beside = larger(most_beside, highest[BESIDE, v])
        most_across = larger(most_across, highest[TO, v])
    threshold = shortlist.threshold
    for near_side in range(2):
        far_side = 1 - near_side
        outward = pulls[TO + near_side]
        inward = pulls[TO + far_side]
        for i in range(n):
            for j in seconds[: list_sums_above(outward, i, gains, _ZEROS, 0, width, arcs_above, seconds)]:
                if outward[i, j] > np.float32(arcs_up_to):
                    continue
                gain = _best_third(outward, beside, i, j, gains)
                three = outward[i, j] + gain - 1 + ROUNDING
                if three < -SLACK:
                    continue
                k = first_sum_above(gains, _FAR, gains, _ZEROS, _just_below(gain))
                triangle = _field(0, i, near_side) | _field(1, j, far_side) | _field(2, k, far_side)
                if three > threshold[0]:
                    admit(shortlist, three, triangle)
                near_gain, far_gain = _best_fourths(inward, beside, i, j, k, gains)

                four = three + far_gain
                if four + larger(far_gain + most_beside, 0.0) > threshold[0]:
                    far = first_sum_above(gains, _FAR, gains, _ZEROS, _just_below(far_gain))
                    members = triangle | _field(3, far, far_side)
                    if four > threshold[0]:
                        admit(shortlist, four, members)
                    _offer_fifth(gains, _FAR, beside, far, four, members, far_side, shortlist)

                four = three + near_gain - 1
                if four + larger(larger(far_gain + most_across, near_gain + most_beside), 0.0) > threshold[0]:
                    near = first_sum_above(gains, _NEAR, gains, _ZEROS, _just_below(near_gain))
                    members = triangle | _field(3, near, near_side)
                    if four > threshold[0]:
                        admit(shortlist, four, members)
                    if four + far_gain + highest[TO + near_side, near] > threshold[0]:
                        _offer_fifth(gains, _FAR, outward, near, four, members, far_side, shortlist)
                    if four + near_gain + most_beside > threshold[0]:
                        _offer_fifth(gains, _NEAR, beside, near, four, members, near_side, shortlist)


@inner_kernel
def _offer_fifth(
    gains: Singles, row: Int, pulls: Singles, fourth: Int, four: float, members: int, side: int, shortlist: Shortlist
) -> None:
    """four is the violation of the members. The right side does not grow with any of the three ways to add a fifth."""
    gain = best_sum(gains, row, pulls, fourth)
    if four + gain > shortlist.threshold[0]:
        fifth = first_sum_above(gains, row, pulls, fourth, _just_below(gain))
        admit(shortlist, four + gain, members | _field(4, fifth, side))


@kernel
def _confirm_partitions(y: Floats, z: Floats, shortlist: Shortlist) -> None:
    """Work out each violation in double precision, and sort each record's members, so that repeats are equal."""
    trim(shortlist)
    fields = np.empty(MOST_MEMBERS, np.int64)
    for at in range(shortlist.length[0]):
        size = _read_members(shortlist.records[at], fields)
        value = 0.0
        record = n_targets = 0
        for a in range(size):
            u = fields[a] >> 1
            side = fields[a] & 1
            n_targets += side
            place = 0
            for b in range(size):
                place += fields[b] < fields[a]
            record |= _field(place, u, side)
            for b in range(a):
                v = fields[b] >> 1
                value += -y[u, v] if fields[b] & 1 == side else z[v, u] if side else z[u, v]
        shortlist.violations[at] = value - min(n_targets, size - n_targets)
        shortlist.records[at] = record


@register_jitable
def _distinct(shortlist: Shortlist, tolerance: float) -> tuple[Ints, Floats]:
    """The violated records without their repeats, the most violated first. Of those that tie, the least is first."""
    length = shortlist.length[0]
    negated = np.empty(length, np.int64)
    for at in range(length):
        negated[at] = -shortlist.records[at]
    records = shortlist.records
    violation = shortlist.violations
    sort_descending(negated, violation)
    count = 0
    for at in range(length):
        is_repeat = at > 0 and negated[at] == negated[at - 1]
        if violation[at] > tolerance and not is_repeat:
            records[count] = -negated[at]
            violation[count] = violation[at]
            count += 1
    sort_descending(violation[:count], records)
    return records[:count], violation[:count]


@register_jitable
def _cuts_of(point: Point, records: Ints, violation: Floats) -> Cuts:
    n = len(point.y)
    cuts = blank_cuts(violation, _MOST_TERMS * records.size)
    fields = np.empty(MOST_MEMBERS, np.int64)
    columns = np.empty(_MOST_TERMS, np.int64)
    coefficients = np.empty(_MOST_TERMS)
    for row in range(records.size):
        size = _read_members(records[row], fields)
        n_terms = n_targets = 0
        for a in range(size):
            u = fields[a] >> 1
            side = fields[a] & 1
            n_targets += side
            for b in range(a):
                v = fields[b] >> 1
                if fields[b] & 1 == side:
                    columns[n_terms] = y_column(u, v, n)
                    coefficients[n_terms] = -1.0
                else:
                    columns[n_terms] = z_column(v, u, n) if side else z_column(u, v, n)
                    coefficients[n_terms] = 1.0
                n_terms += 1
        write_row(columns[:n_terms], coefficients, point.present, row, cuts.indptr, cuts.indices, cuts.data)
        cuts.rhs[row] = min(n_targets, size - n_targets)
    return finished(cuts)
