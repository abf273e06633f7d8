"""Keeping the best few of many candidates. They pile up to twice the number wanted, and then the worse half goes."""

from ..arrays import Int, Shortlist
from ..jit import inner_kernel, kernel

# A record holds up to five whole numbers, the first in its lowest bits. All but the last must fit in so many.
FIELD_BITS = 12


@inner_kernel
def packed(first: Int, second: Int, third: Int, fourth: Int) -> Int:
    return first | second << FIELD_BITS | third << 2 * FIELD_BITS | fourth << 3 * FIELD_BITS


@inner_kernel
def admit(shortlist: Shortlist, violation: float, record: Int) -> None:
    """Add a candidate that exceeds the threshold, in O(1) on average."""
    count = shortlist.count[0]
    shortlist.violations[count] = violation
    shortlist.records[count] = record
    shortlist.count[0] = count + 1
    if count + 1 == shortlist.violations.size:
        trim(shortlist)


@kernel
def trim(shortlist: Shortlist) -> None:
    """Keep no more than are wanted, and raise the threshold to the weakest of those. Hoare's selection, in O(count)."""
    violations, records, count, threshold = shortlist
    last = violations.size // 2 - 1
    low = 0
    high = count[0] - 1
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
    count[0] = last + 1
    threshold[0] = violations[last]
