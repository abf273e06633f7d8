"""The most sums that this core can add and compare, in a loop that touches no memory."""

import numba
import numpy as np

from ccclust_kernels.core.aligned import aligned_zeros
from ccclust_kernels.core.lanes import larger, load_wide, store, wide_lanes

from .case import Case

_STEPS = 10**6
_CHAINS = 12


@numba.njit
def _add_and_compare(rows, steps):
    """Twelve chains hide the latency, and leave two of sixteen registers for the operands."""
    term, floor = load_wide(rows, 0, 0), load_wide(rows, 1, 0)
    a, b, c, d = load_wide(rows, 2, 0), load_wide(rows, 3, 0), load_wide(rows, 4, 0), load_wide(rows, 5, 0)
    e, f, g, h = load_wide(rows, 6, 0), load_wide(rows, 7, 0), load_wide(rows, 8, 0), load_wide(rows, 9, 0)
    i, j, k, m = load_wide(rows, 10, 0), load_wide(rows, 11, 0), load_wide(rows, 12, 0), load_wide(rows, 13, 0)
    for _ in range(steps):
        a, b, c = larger(a + term, floor), larger(b + term, floor), larger(c + term, floor)
        d, e, f = larger(d + term, floor), larger(e + term, floor), larger(f + term, floor)
        g, h, i = larger(g + term, floor), larger(h + term, floor), larger(i + term, floor)
        j, k, m = larger(j + term, floor), larger(k + term, floor), larger(m + term, floor)
    store(rows, 0, 0, a + b + c + d + e + f + g + h + i + j + k + m)


def beside_the_peak(call, sums, kind=np.float64) -> Case:
    """For a call that makes so many sums of this type, each with its maximum."""
    rows = aligned_zeros((2 + _CHAINS, 32), kind)
    return Case(call, lambda: _add_and_compare(rows, _STEPS), sums, "sum", _STEPS * _CHAINS * wide_lanes(rows))
