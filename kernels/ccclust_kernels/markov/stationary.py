"""The stationary distribution by state elimination (Grassmann, Taksar and Heyman)."""

from ..arrays import Floats
from ..jit import inner_kernel


@inner_kernel
def eliminate_states(rates: Floats, stationary: Floats) -> None:
    """Write a multiple of an irreducible chain's stationary distribution, in O(n³). rates is overwritten.

    Nothing is ever subtracted, so even the smallest probability comes out positive and with nearly all its digits.
    """
    n = stationary.size
    for last in range(n - 1, 0, -1):
        exits = rates[last, :last]
        total = 0.0
        for j in range(last):
            total += exits[j]
        for i in range(last):
            rates[i, last] /= max(total, 1e-290)
            row = rates[i, :last]
            share = rates[i, last]
            for j in range(last if share > 0 else 0):
                row[j] += share * exits[j]
    stationary[0] = 1.0
    for j in range(1, n):
        stationary[j] = 0.0
        for i in range(j):
            stationary[j] += stationary[i] * rates[i, j]
        if stationary[j] > 1:  # or a long uphill chain would overflow
            for i in range(j + 1):
                stationary[i] /= stationary[j]
