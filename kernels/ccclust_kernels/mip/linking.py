"""Separation of the rows of (CC) that link y and z to the assignment x."""

import numpy as np

from ..arrays import Bools, Floats, Ints, Shortlist
from ..core.shortlist import admit, new_shortlist, packed, ranked, unpacked
from ..jit import inner_kernel, kernel
from ..paper.points import Point


@kernel
def violated_links(x: Floats, point: Point, max_cuts: int, tolerance: float) -> Ints:
    """A row (kind, i, j, s) for each of the most violated, one for each arc at most, in O(n²m)."""
    shortlist = new_shortlist(max_cuts, tolerance)
    _find_links(x, point.y, point.z, point.present, shortlist)
    records, _ = ranked(shortlist)
    links = np.empty((records.size, 4), np.int64)
    for row in range(records.size):
        for place, field in enumerate(unpacked(records[row])):
            links[row, place] = field
    return links


@inner_kernel
def _find_links(x: Floats, y: Floats, z: Floats, present: Bools, shortlist: Shortlist) -> None:
    """Shortlist (kind, i, j, s) for each arc's most violated row, in O(n²m).

    Kind 0 forces y up and kind 1 forces z up. Kind 2 forces y down: the other two let a pair that is further apart
    have y = z = 1/3, even where x is whole.
    """
    n, m = x.shape
    for i in range(n):
        for j in range(n):
            if not present[i, j]:
                continue
            worst = shortlist.threshold[0]
            kind = -1
            cluster = 0
            for s in range(m):
                after = s + 1 if s + 1 < m else 0
                before = s - 1 if s else m - 1
                together = x[i, s] + x[j, s] - x[j, after] - x[i, before] - y[i, j] + z[i, j] - 1
                following = x[i, s] + x[j, after] - x[j, s] - x[i, after] + y[i, j] - z[i, j] - 1
                apart = x[i, s] - x[j, s] + y[i, j] - 1
                if max(together, following, apart) > worst:
                    worst = max(together, following, apart)
                    cluster = s
                    kind = 0 if worst == together else 1 if worst == following else 2
            if kind >= 0:
                admit(shortlist, worst, packed(kind, i, j, cluster))
