"""Keeping the best few of many candidates. They pile up to twice the number wanted, and then the worse half goes."""

import numpy as np

from ..arrays import Int, Shortlist
from ..jit import inner_kernel, kernel

# A record holds up to five whole numbers, the first in its lowest bits. All but the last must fit in so many.
FIELD_BITS = 12


@inner_kernel
def packed(first: Int, second: Int, third: Int, fourth: Int) -> Int:
    unit = np.int64(2**FIELD_BITS)  # without the JIT, a plain number would leave a 32-bit field at its width
    return first + unit * (second + unit * (third + unit * fourth))


@inner_kernel
def admit(shortlist: Shortlist, violation: float, record: Int) -> None:
    """Add a candidate that exceeds the threshold, in O(1) on average."""
    count = shortlist.length[0]
    shortlist.violations[count] = violation
    shortlist.records[count] = record
    shortlist.length[0] = count + 1
    if count + 1 == shortlist.violations.size:
        trim(shortlist)


@kernel
def trim(shortlist: Shortlist) -> None:
    """Keep no more than are wanted, and raise the threshold to the weakest of those, by Hoare's linear selection."""
    violations, records, length, threshold = shortlist
    last = violations.size // 2 - 1
    low = 0
    high = length[0] - 1
    if high <= last:
        return
    while low < high:
        pivot = violations[last]
        left = low
        right = high
        while left <= right:
            while violations[left] > pivot:
                left += 1
            while violations[right] < pivot:
                right -= 1
            if left <= right:
                violations[left], violations[right] = violations[right], violations[left]
                records[left], records[right] = records[right], records[left]
                left += 1
                right -= 1
        if right < last:
            low = left
        if left > last:
            high = right
    length[0] = last + 1
    threshold[0] = violations[last]
