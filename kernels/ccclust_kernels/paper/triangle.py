"""Separation of the paper's triangle inequalities, by enumeration."""

import numpy as np

from ..arrays import Bools, Floats, Shortlist
from ..core.shortlist import admit
from ..jit import inner_kernel, kernel


@inner_kernel
def tabulate_side(y: Floats, z: Floats, present: Bools, weights: Floats, side: Floats, highest: Floats) -> None:
    """side[u, v] = weights · (y[u, v], z[u, v], z[v, u]), or -inf where no cut may use the pair; and its row maxima."""
    # A pair without variables may be 1 in a feasible solution, so only its positive terms can be dropped.
    absent = -np.inf if min(weights[0], weights[1], weights[2]) < 0 else 0.0
    for u in range(highest.size):
        for v in range(highest.size):
            side[u, v] = weights[0] * y[u, v] + weights[1] * z[u, v] + weights[2] * z[v, u] if present[u, v] else absent
        side[u, u] = highest[u] = -np.inf
        for v in range(highest.size):
            highest[u] = max(highest[u], side[u, v])


@kernel
def find_triangles(
    y: Floats,
    z: Floats,
    present: Bools,
    weights: Floats,
    rhs: Floats,
    mirrored: Bools,
    importance: Floats,
    shortlist: Shortlist,
) -> None:
    """Shortlist (family, i, j, k) for the violated inequalities, in O(n³) time and O(n²) memory.

    weights[family] has a row for each of the pairs (i, j), (i, k) and (j, k). A mirrored family is the same with j and
    k swapped. A pair (i, j) is skipped if its rows cannot add enough, as on most of a sparse point. Unless
    importance is empty, each family and (i, j) offers only the k with the largest violation times importance.
    """
    n = y.shape[0]
    sides = np.empty((3, n, n))
    highest = np.empty((3, n))
    for family in range(rhs.size):
        for side in range(3):
            tabulate_side(y, z, present, weights[family, side], sides[side], highest[side])
        for i in range(n):
            for j in range(n):
                own = sides[0, i, j] - rhs[family]
                needed = shortlist.violations[0] - own
                if highest[1, i] + highest[2, j] <= needed:
                    continue
                first = j + 1 if mirrored[family] else 0
                from_i = sides[1, i, first:]
                from_j = sides[2, j, first:]
                hits = 0
                for k in range(n - first):
                    hits += from_i[k] + from_j[k] > needed
                low = 0
                high = n - first if hits else 0
                if hits and importance.size:
                    best = -1.0
                    for k in range(n - first):
                        weight = importance[i, j] + importance[i, first + k] + importance[j, first + k]
                        if from_i[k] + from_j[k] > needed and (own + from_i[k] + from_j[k]) * weight > best:
                            best = (own + from_i[k] + from_j[k]) * weight
                            low = k
                            high = k + 1
                for k in range(low, high):
                    if own + from_i[k] + from_j[k] > shortlist.violations[0]:
                        record = shortlist.records[admit(shortlist, own + from_i[k] + from_j[k])]
                        record[0] = family
                        record[1] = i
                        record[2] = j
                        record[3] = first + k
