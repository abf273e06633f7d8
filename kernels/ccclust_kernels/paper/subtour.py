"""Separation of the paper's extended subtour and path inequalities, by dynamic programming over walks.

An arc's slack is its value less 1. In a loose walk every arc counts y + z, and in a strict walk one counts z alone.
The tables go up to half the longest walk. A longer one is the best sum of two of them, which is worked out only where
it can give a cut. The inequalities hold for walks too, so a repeated arc simply counts twice.
"""

import numpy as np
from numba.extending import register_jitable

from ..arrays import Floats, Int, Ints, Shortlist, Walks
from ..core.aligned import empty_table
from ..core.lanes import larger, load_wide, store, wide_lanes
from ..core.maxplus import (
    BLOCK,
    PANEL_HEIGHT,
    PANEL_WIDTH,
    best_sum,
    best_sums,
    first_sum_above,
    highest_in_row,
    list_sums_above,
    raise_to_product,
    transpose,
)
from ..core.pages import prefer_huge_pages
from ..core.shortlist import admit, new_shortlist, packed, ranked, trim, unpacked
from ..jit import inner_kernel, kernel
from .points import ArgumentError, Point
from .rows import Cuts, blank_cuts, finished, with_room, write_row, y_column, z_column

LOOSE = 0
STRICT = 1
_Y, _Z = range(2)
PATH = 0  # in a record, in place of a cycle's number of arcs
# Relative to the slacks, more than rounding can change the sum of a walk by.
_ROUNDING = 1e-9
# Each length of a walk has tables of its own. No problem with dense weights has more clusters.
MAX_CLUSTERS = 10_000


@kernel
def subtour_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    """Cycles go on the shortlist as soon as their tables stand, so that each later table has fewer walks to extend."""
    n = len(point.y)
    m = point.m
    if m > MAX_CLUSTERS:
        raise ArgumentError("{:,} clusters are past the limit of {:,} for subtour inequalities.", m, MAX_CLUSTERS)
    shortlist = new_shortlist(min(max_cuts, m * n * n), tolerance)
    walks = _blank_walks(n, m)
    excess = _start_walks(point.y, point.z, walks)  # 0 at an LP's point, but perhaps not at a user's
    most_from_the_rest = 1 + m * excess + _ROUNDING * (1 + excess)
    for kind in (LOOSE, STRICT):
        for half in range(1, m // 2 + 1):
            if half > 1:
                _extend_walks(walks, half, kind, most_from_the_rest, shortlist)
            for arcs in range(2 * half - 1, 2 * half + 1):
                # A cycle has fewer than m arcs, one of them its own. A path has m - 1.
                if arcs < m - 1 if kind == LOOSE else arcs == m - 1:
                    _shortlist_walks(walks, arcs, kind == LOOSE, shortlist)
    records, violation = ranked(shortlist)
    return _cuts_of(point, walks, records, violation)


@register_jitable
def _blank_walks(n: int, m: int) -> Walks:
    lengths = m // 2
    width = -(-n // PANEL_WIDTH) * PANEL_WIDTH
    tables = empty_table((2 * lengths + 1) * 2 * n, width).reshape(2 * lengths + 1, 2, n, width)
    prefer_huge_pages(tables)
    highest = np.empty((2, lengths, 2, width))
    panel = empty_table(PANEL_HEIGHT, PANEL_WIDTH)
    return Walks(tables[:lengths], tables[lengths:-1], highest[0], highest[1], tables[-1], panel)


@register_jitable
def _start_walks(y: Floats, z: Floats, walks: Walks) -> float:
    """Fill the tables of single arcs, in O(n²). Returns the largest slack of an arc or of y, or else 0."""
    n = y.shape[0]
    for i in range(n):
        for j in range(n):
            walks.point[_Y, i, j] = y[i, j]
            walks.point[_Z, i, j] = z[i, j]
        for kind in range(2):
            walks.point[kind, i, i] = -np.inf
            for j in range(n, walks.point.shape[2]):
                walks.point[kind, i, j] = -np.inf
        for j in range(0, walks.point.shape[2], wide_lanes(y)):
            slack = load_wide(walks.point[_Z], i, j) - 1.0
            store(walks.ahead[0, STRICT], i, j, slack)
            store(walks.ahead[0, LOOSE], i, j, slack + load_wide(walks.point[_Y], i, j))
    excess = 0.0
    for kind in range(2):
        _finish_table(walks, np.int64(0), kind)  # a plain 0 would compile it twice
        for i in range(n):
            excess = larger(excess, larger(walks.highest_ahead[0, kind, i], highest_in_row(walks.point[kind], i) - 1))
    return excess


@register_jitable
def _finish_table(walks: Walks, length: Int, kind: Int) -> None:
    ahead = walks.ahead[length, kind]
    behind = walks.behind[length, kind]
    n, width = ahead.shape
    transpose(ahead, behind)
    for i in range(width):
        walks.highest_ahead[length, kind, i] = highest_in_row(ahead, i) if i < n else -np.inf
        walks.highest_behind[length, kind, i] = highest_in_row(behind, i) if i < n else -np.inf


@register_jitable
def _extend_walks(walks: Walks, arcs: int, kind: int, most_from_the_rest: float, shortlist: Shortlist) -> None:
    """Fill the table of walks with this many arcs, by putting an arc before those with one fewer, in O(n³).

    It leaves out a walk that cannot make the shortlist, even if the rest of its cut adds the most that it can.
    """
    trim(shortlist)
    longer = walks.ahead[arcs - 1, kind]
    hopeless = shortlist.threshold[0] - most_from_the_rest
    for i in range(longer.shape[0]):
        for j in range(longer.shape[1]):
            longer[i, j] = -np.inf
    for arc_kind in range(kind + 1):
        rest = kind - arc_kind
        highest = walks.highest_ahead[arcs - 2, rest:]
        raise_to_product(walks.ahead[0, arc_kind], walks.ahead[arcs - 2, rest], highest, hopeless, longer, walks.panel)
    _finish_table(walks, arcs - 1, kind)


@register_jitable
def _shortlist_walks(walks: Walks, arcs: int, is_cycle: bool, shortlist: Shortlist) -> None:
    """Shortlist (i, j, 0, the cycle's arcs or PATH) for each pair with its best walk of so many arcs, in O(n³).

    A cycle has z[i, j] and a loose walk back from j to i. A path has y[i, j] and a strict walk from i to j.
    """
    own = walks.point[_Z if is_cycle else _Y]
    n, width = own.shape
    kind = LOOSE if is_cycle else STRICT
    from_i, highest_from_i = (walks.behind, walks.highest_behind) if is_cycle else (walks.ahead, walks.highest_ahead)
    from_j, highest_from_j = (walks.ahead, walks.highest_ahead) if is_cycle else (walks.behind, walks.highest_behind)
    near = (arcs + 1) // 2 - 1
    far = arcs // 2 - 1
    threshold = shortlist.threshold
    listed = np.empty(n + BLOCK, np.int32)
    sums = np.empty(n + BLOCK)
    joined = np.empty((1, width))
    for i in range(n):
        best, row = (from_i[0, kind], i) if arcs == 1 else (joined, 0)
        for j in range(width):
            joined[0, j] = -np.inf
        for near_kind in range(kind + 1 if arcs > 1 else 0):
            far_kind = kind - near_kind
            needed = threshold[0] - highest_from_i[near, near_kind, i]
            count = list_sums_above(own, i, highest_from_j[far], far_kind, 0, width, needed, listed)
            best_sums(from_i[near, near_kind], i, from_j[far, far_kind], listed, count, False, sums)
            for at in range(count):
                joined[0, listed[at]] = larger(joined[0, listed[at]], sums[at])
        for j in listed[: list_sums_above(own, i, best, row, 0, width, threshold[0], listed)]:
            if own[i, j] + best[row, j] > threshold[0]:
                admit(shortlist, own[i, j] + best[row, j], packed(i, j, 0, arcs + 1 if is_cycle else PATH))


@inner_kernel
def _best_middle(first: Floats, second: Floats, kind: Int, start: Int, end: Int) -> tuple[int, int]:
    """Where the best walk of this kind passes from its first part to its second, and the kind of the first."""
    best = best_sum(first[LOOSE], start, second[kind], end)
    first_kind = LOOSE
    if kind == STRICT:
        rival = best_sum(first[STRICT], start, second[LOOSE], end)
        first_kind = STRICT if rival >= best else LOOSE
        best = max(best, rival)
    just_below = np.nextafter(best, -np.inf)
    return first_sum_above(first[first_kind], start, second[kind - first_kind], end, just_below), first_kind


@inner_kernel
def _trace_walk(walks: Walks, walk: Ints, first: Int, last: Int, whole_kind: Int, parts: Ints) -> int:
    """Fill in the best walk between these two positions, in O(nm). Returns the position of its z-only arc, or else 0.

    parts is room for a stack of those still to trace: two positions, and the kind.
    """
    strict_arc = 0
    parts[0, 0] = first
    parts[0, 1] = last
    parts[0, 2] = whole_kind
    n_parts = 1
    while n_parts:
        n_parts -= 1
        low = parts[n_parts, 0]
        high = parts[n_parts, 1]
        kind = parts[n_parts, 2]
        if high == low + 1:
            if kind == STRICT:
                strict_arc = low
            continue
        middle = (low + high + 1) // 2
        ahead = walks.ahead[middle - low - 1]
        behind = walks.behind[high - middle - 1]
        walk[middle], first_kind = _best_middle(ahead, behind, kind, walk[low], walk[high])
        parts[n_parts, 1] = middle
        parts[n_parts, 2] = first_kind
        parts[n_parts + 1, 0] = middle
        parts[n_parts + 1, 1] = high
        parts[n_parts + 1, 2] = kind - first_kind
        n_parts += 2
    return strict_arc


@register_jitable
def _cuts_of(point: Point, walks: Walks, records: Ints, violation: Floats) -> Cuts:
    """A long walk repeats its arcs, so the length of its row is known only once that is written."""
    n = len(point.y)
    m = point.m
    cuts = blank_cuts(violation, records.size)
    walk = np.empty(m, np.int64)
    parts = np.empty((m, 3), np.int64)
    columns = np.empty(2 * m, np.int64)
    coefficients = np.empty(2 * m)
    for row in range(records.size):
        i, j, _, cycle_arcs = unpacked(records[row])
        is_path = cycle_arcs == PATH
        arcs = m - 1 if is_path else cycle_arcs
        walk[0] = walk[arcs] = i
        walk[arcs if is_path else 1] = j
        strict_arc = _trace_walk(walks, walk, 0 if is_path else 1, arcs, STRICT if is_path else LOOSE, parts)
        for at in range(arcs):
            columns[at] = y_column(walk[at], walk[at + 1], n)
            coefficients[at] = 0.0 if at == strict_arc else 1.0
            columns[arcs + 1 + at] = z_column(walk[at], walk[at + 1], n)
            coefficients[arcs + 1 + at] = 1.0
        columns[arcs] = y_column(i, j, n)
        coefficients[arcs] = 1.0 if is_path else 0.0
        n_terms = 2 * arcs + 1
        cuts = with_room(cuts, row, n_terms)
        write_row(columns[:n_terms], coefficients, point.present, row, cuts.indptr, cuts.indices, cuts.data)
        cuts.rhs[row] = arcs if is_path else arcs - 1
    return finished(cuts)
