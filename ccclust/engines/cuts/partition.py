"""Partition inequalities: z from S to T, less y within S and within T, is at most min(|S|, |T|)."""

import itertools

import numpy as np

from ccclust_kernels.arrays import Floats, Ints, Shortlist
from ccclust_kernels.core.aligned import aligned_empty, aligned_zeros, whole_lines
from ccclust_kernels.paper.partition import (
    MOST_MEMBERS,
    N_ROWS,
    ROUNDING,
    SLACK,
    confirm_partitions,
    find_partitions,
    tabulate_pulls,
)

from .rows import Cuts, Point, cuts_at, new_shortlist, unpacked, y_column, z_column

# One of a triangle's two arcs has at least the last of these. Heavy arcs go first: they give the best cuts, and then
# most of the others need not be grown to the end.
_BANDS = (np.inf, 0.65, (1 - SLACK) / 2 - ROUNDING)
_PLACES = np.triu_indices(MOST_MEMBERS, 1)
# Several arcs grow into the same inequality, so the list is this many times as long as the cuts that are wanted.
_ROOM_FOR_REPEATS = 4
_CANDIDATES_OF_A_PAIR = 12  # six from its arc on each side


def partition_cuts(point: Point, max_cuts: int, tolerance: float) -> Cuts:
    n = len(point.y)
    width = whole_lines(n, np.float32)
    pulls = aligned_empty((3, n, width), np.float32)
    highest = np.empty((3, n), np.float32)
    tabulate_pulls(point.y, point.z, point.present, pulls, highest)
    gains = aligned_zeros((N_ROWS, width))
    room = max_cuts
    while True:
        room = min(_ROOM_FOR_REPEATS * room, _CANDIDATES_OF_A_PAIR * n * n)
        shortlist = new_shortlist(room, tolerance)
        for up_to, above in itertools.pairwise(_BANDS):
            find_partitions(pulls, highest, above, up_to, gains, shortlist)
        confirm_partitions(point.y, point.z, shortlist)
        packed, violation = _distinct(shortlist, tolerance)
        has_dropped_cuts = shortlist.threshold[0] > tolerance + ROUNDING  # it holds violations rounded up
        if len(packed) >= max_cuts or not has_dropped_cuts:
            return _cuts_of(point, packed[:max_cuts], violation[:max_cuts])


def _distinct(shortlist: Shortlist, tolerance: float) -> tuple[Ints, Floats]:
    """The violated records without their repeats, the most violated first."""
    packed, first = np.unique(shortlist.records[: shortlist.length[0]], return_index=True)
    violation = shortlist.violations[first]
    order = np.argsort(-violation, kind="stable")[: np.count_nonzero(violation > tolerance)]
    return packed[order], violation[order]


def _cuts_of(point: Point, packed: Ints, violation: Floats) -> Cuts:
    n = len(point.y)
    records = unpacked(packed, MOST_MEMBERS) - 1
    used = records >= 0
    in_target = used & (records & 1 == 1)
    vertices = np.maximum(records, 0) >> 1
    a, b = _PLACES
    start = np.where(in_target[:, a], vertices[:, b], vertices[:, a])
    end = np.where(in_target[:, a], vertices[:, a], vertices[:, b])
    across = in_target[:, a] != in_target[:, b]
    columns = np.where(across, z_column(start, end, n), y_column(start, end, n))
    rhs = np.minimum(in_target.sum(axis=1), (used & ~in_target).sum(axis=1)).astype(np.float64)
    return cuts_at(point, columns, np.where(across, 1.0, -1.0) * (used[:, a] & used[:, b]), rhs, violation)
