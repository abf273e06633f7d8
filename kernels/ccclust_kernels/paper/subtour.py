"""Separation of the paper's extended subtour and path inequalities, by dynamic programming over walks.

An arc's slack is its value less 1. loose[l] holds the best slack of the walks of l + 1 arcs that all count y + z, and
strict[l] that of the walks in which one arc counts z alone.
"""

import numpy as np

from ..arrays import Floats, Indices, Int, Ints, Shortlist
from ..core.shortlist import admit
from ..jit import inner_kernel, kernel


@inner_kernel
def extend_walks(walks: Floats, arcs: Floats, hopeless: float, live: Ints, longer: Floats) -> None:
    """longer[i, k] = max(itself, walks[i, j] + arcs[j, k]) over the walks above hopeless: O(n) for each of those."""
    n = walks.shape[0]
    for i in range(n):
        count = 0
        for j in range(n):
            live[count] = j
            count += walks[i, j] > hopeless
        row = longer[i]
        # Four walks at a time, so that the row is stored a quarter as often.
        for at in range(0, count, 4):
            a = live[at]
            b = live[min(at + 1, count - 1)]
            c = live[min(at + 2, count - 1)]
            d = live[min(at + 3, count - 1)]
            to_a = walks[i, a]
            to_b = walks[i, b]
            to_c = walks[i, c]
            to_d = walks[i, d]
            from_a = arcs[a]
            from_b = arcs[b]
            from_c = arcs[c]
            from_d = arcs[d]
            for k in range(n):
                best = _larger(_larger(to_a + from_a[k], to_b + from_b[k]), _larger(to_c + from_c[k], to_d + from_d[k]))
                row[k] = _larger(row[k], best)


@inner_kernel
def _larger(a: float, b: float) -> float:
    """One vector instruction, unlike max(), which must care for NaN."""
    return a if a > b else b


@inner_kernel
def shortlist_walks(y: Floats, loose: Floats, strict: Floats, shortlist: Shortlist) -> None:
    """Shortlist (arcs, i, j): a cycle that starts with the arc from i to j, or for 0 arcs a path from i to j."""
    m = loose.shape[0] + 1
    n = y.shape[0]
    for arcs in range(1, m):
        for i in range(n):
            for j in range(n):
                violation = 1 + strict[0, i, j] + loose[arcs - 2, j, i] if arcs > 1 else strict[m - 2, i, j] + y[i, j]
                if violation > shortlist.violations[0] and i != j:
                    record = shortlist.records[admit(shortlist, violation)]
                    record[0] = arcs if arcs > 1 else 0
                    record[1] = i
                    record[2] = j


@inner_kernel
def _last_step(walks: Floats, arcs: Floats, start: Int, end: Int) -> tuple[np.int64, float]:
    before = np.int64(0)
    best = -np.inf
    for j in range(walks.shape[0]):
        if walks[start, j] + arcs[j, end] > best:
            before = np.int64(j)
            best = walks[start, j] + arcs[j, end]
    return before, best


@kernel
def trace_walks(loose: Floats, strict: Floats, records: Indices, walks: Ints, strict_arcs: Ints) -> None:
    """Write each record's vertices to its row of walks, and the position of its z-only arc, in O(nm) each."""
    m = loose.shape[0] + 1
    for cut in range(records.shape[0]):
        arcs = np.int64(records[cut, 0])
        i = np.int64(records[cut, 1])
        j = np.int64(records[cut, 2])
        walks[cut, 0] = i
        first, last, start, end = (1, arcs, j, i) if arcs else (0, m - 1, i, j)
        walks[cut, first] = start
        strict_arcs[cut] = 0
        pending = arcs == 0
        for position in range(last, first + 1, -1):
            walks[cut, position] = end
            shorter = position - first - 2
            before, best = _last_step(strict[shorter] if pending else loose[shorter], loose[0], start, end)
            if pending:
                other, rival = _last_step(loose[shorter], strict[0], start, end)
                if rival > best:
                    before = other
                    pending = False
                    strict_arcs[cut] = position - 1
            end = before
        walks[cut, first + 1] = end
