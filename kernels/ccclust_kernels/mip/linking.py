"""Separation of the rows of (CC) that link y and z to the assignment x."""

from ..arrays import Bools, Floats, Shortlist
from ..core.shortlist import admit, packed
from ..jit import inner_kernel


@inner_kernel
def find_links(x: Floats, y: Floats, z: Floats, present: Bools, shortlist: Shortlist) -> None:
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
