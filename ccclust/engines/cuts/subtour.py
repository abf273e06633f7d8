"""Extended subtour and path inequalities. They hold for walks too, so a repeated arc simply counts twice."""

import numpy as np

from ccclust_kernels.arrays import Floats
from ccclust_kernels.paper.subtour import extend_walks, shortlist_walks, trace_walks

from .rows import Cuts, Point, cuts_at, new_shortlist, ranked, y_column, z_column


def best_walks(point: Point, tolerance: float) -> tuple[Floats, Floats]:
    """The kernels' tables loose and strict, in O(n³m). Only walks that can end up violated are extended."""
    n = len(point.y)
    m = point.m
    loose, strict = np.full((2, m - 1, n, n), -np.inf)
    loose[0] = point.y + point.z - 1
    strict[0] = point.z - 1
    np.fill_diagonal(loose[0], -np.inf)
    np.fill_diagonal(strict[0], -np.inf)
    # No slack is positive at an LP's point, but it can be at a user's.
    excess = max(loose[0].max(), strict[0].max(), point.y.max() - 1, 0.0)
    hopeless = float(tolerance - 1 - m * excess)
    live = np.empty(n, np.int64)
    for arcs in range(1, m - 1):
        extend_walks(strict[arcs - 1], loose[0], hopeless, live, strict[arcs])
        extend_walks(loose[arcs - 1], strict[0], hopeless, live, strict[arcs])
        if arcs < m - 2:
            extend_walks(loose[arcs - 1], loose[0], hopeless, live, loose[arcs])
    return loose, strict


def subtour_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    n = len(point.y)
    m = point.m
    loose, strict = best_walks(point, tolerance)
    shortlist = new_shortlist(min(max_cuts, m * n * n), 3, tolerance)
    shortlist_walks(point.y, loose, strict, shortlist)
    records, violation = ranked(shortlist, tolerance)
    walks = np.zeros((len(records), m), np.int64)
    strict_arcs = np.empty(len(records), np.int64)
    trace_walks(loose, strict, records.astype(np.int32), walks, strict_arcs)
    is_path = records[:, :1] == 0
    position = np.arange(m - 1)
    arcs = np.where(is_path, m - 1, records[:, :1])
    start = walks[:, :-1]
    end = walks[:, 1:]
    used = position < arcs
    columns = np.hstack([z_column(start, end, n), y_column(start, end, n), y_column(walks[:, :1], walks[:, -1:], n)])
    coefficients = np.hstack([used, used & (position != strict_arcs[:, None]), is_path]).astype(np.float64)
    return cuts_at(point, columns, coefficients, (arcs - 1.0 + is_path).ravel(), violation)
