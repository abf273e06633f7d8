"""Partition inequalities: z from S to T, less y within S and within T, is at most min(|S|, |T|)."""

import numpy as np

from ccclust_kernels.paper.partition import find_partitions

from .rows import Cuts, Point, cuts_at, new_shortlist, ranked, y_column, z_column


def partition_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    n = len(point.y)
    # Several arcs grow into the same inequality, so the list has room for repeats.
    shortlist = new_shortlist(min(4 * max_cuts, 14 * n * n), 5, tolerance)
    find_partitions(np.where(point.present, point.y, np.inf), point.z, shortlist)
    records, violation = ranked(shortlist, tolerance)
    records.sort(axis=1)
    keep = np.sort(np.unique(records.view("V40").ravel(), return_index=True)[1])[:max_cuts]
    records = records[keep]
    violation = violation[keep]
    used = records >= 0
    in_target = (records >= 0) & (records % 2 == 1)
    vertices = records.clip(0) // 2
    a, b = np.triu_indices(5, 1)
    start = np.where(in_target[:, a], vertices[:, b], vertices[:, a])
    end = np.where(in_target[:, a], vertices[:, a], vertices[:, b])
    across = in_target[:, a] != in_target[:, b]
    columns = np.where(across, z_column(start, end, n), y_column(start, end, n))
    rhs = np.minimum(in_target.sum(axis=1), (used & ~in_target).sum(axis=1)).astype(np.float64)
    return cuts_at(point, columns, np.where(across, 1.0, -1.0) * (used[:, a] & used[:, b]), rhs, violation)
