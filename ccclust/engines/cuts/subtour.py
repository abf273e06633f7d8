"""Extended subtour and path inequalities. They hold for walks too, so a repeated arc simply counts twice."""

import numpy as np
from scipy.sparse import vstack

from ccclust_kernels.arrays import Floats, Ints, Shortlist, Walks
from ccclust_kernels.core.aligned import aligned_empty, rounded_up
from ccclust_kernels.core.maxplus import PANEL_HEIGHT, PANEL_WIDTH
from ccclust_kernels.paper.subtour import LOOSE, PATH, STRICT, extend_walks, shortlist_walks, start_walks, trace_walks

from .rows import Cuts, Point, cuts_at, new_shortlist, ranked, unpacked, y_column, z_column

# Relative to the slacks, more than rounding can change the sum of a walk by.
_ROUNDING = 1e-9
# Each length of a walk has tables of its own. No problem with dense weights has more clusters.
MAX_CLUSTERS = 10_000
# Before its repeats are merged, a walk takes about 100 bytes an arc. So many arcs are written out at a time.
_ARCS_AT_ONCE = 500_000


def subtour_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    n = len(point.y)
    m = point.m
    if m > MAX_CLUSTERS:
        raise ValueError(f"n_clusters is {m:,}, past the limit of {MAX_CLUSTERS:,} for subtour inequalities.")
    shortlist = new_shortlist(min(max_cuts, m * n * n), tolerance)
    walks = _blank_walks(n, m)
    _shortlist_all(point, walks, shortlist)
    packed, violation = ranked(shortlist)
    records = unpacked(packed, 3)
    size = _ARCS_AT_ONCE // m
    if len(records) <= size:
        return _cuts_of(point, walks, records, violation)
    batches = [slice(start, start + size) for start in range(0, len(records), size)]
    parts = [_cuts_of(point, walks, records[batch], violation[batch]) for batch in batches]
    return Cuts(vstack([part.A for part in parts], "csr"), np.concatenate([part.rhs for part in parts]), violation)


def _blank_walks(n: int, m: int) -> Walks:
    width = rounded_up(n, PANEL_WIDTH)
    tables = aligned_empty((2 * (m // 2) + 1, 2, n, width), np.float64)
    highest_ahead, highest_behind = np.empty((2, m // 2, 2, width))
    panel = aligned_empty((PANEL_HEIGHT, PANEL_WIDTH), np.float64)
    return Walks(tables[: m // 2], tables[m // 2 : -1], highest_ahead, highest_behind, tables[-1], panel)


def _shortlist_all(point: Point, walks: Walks, shortlist: Shortlist) -> None:
    """Cycles go on the shortlist as soon as their tables stand, so that each later table has fewer walks to extend."""
    m = point.m
    excess = start_walks(point.y, point.z, walks)  # 0 at an LP's point, but perhaps not at a user's
    most_from_the_rest = 1 + m * excess + _ROUNDING * (1 + excess)
    for half in range(1, m // 2 + 1):
        if half > 1:
            extend_walks(walks, half, LOOSE, most_from_the_rest, shortlist)
        for arcs_back in range(2 * half - 1, min(2 * half + 1, m - 1)):
            shortlist_walks(walks, arcs_back, True, shortlist)
    for half in range(2, m // 2 + 1):
        extend_walks(walks, half, STRICT, most_from_the_rest, shortlist)
    shortlist_walks(walks, m - 1, False, shortlist)


def _cuts_of(point: Point, walks: Walks, records: Ints, violation: Floats) -> Cuts:
    n = len(point.y)
    vertices = np.zeros((len(records), point.m), np.int64)
    strict_arcs = np.empty(len(records), np.int64)
    trace_walks(walks, records, vertices, strict_arcs)
    cycle_arcs = records[:, 2:]
    is_path = cycle_arcs == PATH
    position = np.arange(point.m - 1)
    arcs = np.where(is_path, point.m - 1, cycle_arcs)
    start = vertices[:, :-1]
    end = vertices[:, 1:]
    used = position < arcs
    ends = y_column(vertices[:, :1], vertices[:, -1:], n)
    columns = np.hstack([z_column(start, end, n), y_column(start, end, n), ends])
    coefficients = np.hstack([used, used & (position != strict_arcs[:, None]), is_path]).astype(np.float64)
    return cuts_at(point, columns, coefficients, (arcs - 1.0 + is_path).ravel(), violation)
