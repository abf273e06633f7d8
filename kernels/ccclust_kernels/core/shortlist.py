"""Keeping the best few of many candidates. They pile up to twice the number wanted, and then the worse half goes."""

import numpy as np
from numba.extending import register_jitable

from ..arrays import Floats, Int, Ints, Shortlist
from ..jit import inner_kernel, kernel
from .sorting import sort_descending

# A record holds up to five whole numbers, the first in its lowest bits. All but the last must fit in so many.
FIELD_BITS = 12


@register_jitable
def new_shortlist(size: int, tolerance: float) -> Shortlist:
    """The last two thirds of its records are workspace for trim. Inner kernels call that, so it cannot allocate."""
    length = np.empty(1, np.int64)
    length[0] = 0
    threshold = np.empty(1)
    threshold[0] = tolerance
    return Shortlist(np.empty(2 * size), np.empty(6 * size, np.int64), length, threshold)


@inner_kernel
def packed(first: Int, second: Int, third: Int, fourth: Int) -> Int:
    unit = np.int64(2**FIELD_BITS)  # without the JIT, a plain number would leave a 32-bit field at its width
    return first + unit * (second + unit * (third + unit * fourth))


@inner_kernel
def unpacked(record: int) -> tuple[int, int, int, int]:
    mask = 2**FIELD_BITS - 1
    return record & mask, record >> FIELD_BITS & mask, record >> 2 * FIELD_BITS & mask, record >> 3 * FIELD_BITS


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
    low = int(np.int64(0))  # a plain 0 would compile _split twice
    high = length[0] - 1
    if high <= last:
        return
    while low < high:
        left, right = _split(violations, records, low, high, violations[last])
        if right < last:
            low = left
        if left > last:
            high = right
    length[0] = last + 1
    threshold[0] = violations[last]


@inner_kernel
def _split(violations: Floats, records: Ints, low: int, high: int, pivot: float) -> tuple[int, int]:
    """Hoare's partition from low to high. Returns where the weak part begins, and where the strong part ends.

    The places to swap are listed first, since a branch on each comparison would be mispredicted half the time
    (Edelkamp and Weiß, "BlockQuicksort").
    """
    weak_places = records[violations.size :]
    strong_places = records[2 * violations.size :]
    n_weak = n_strong = 0
    for at in range(low, high + 1):
        violation = violations[np.uint64(at)]
        weak_places[np.uint64(n_weak)] = at
        strong_places[np.uint64(n_strong)] = at
        n_weak += violation <= pivot
        n_strong += violation >= pivot
    left = low
    right = high
    for swap in range(min(n_weak, n_strong)):
        weak = np.uint64(weak_places[swap])
        strong = np.uint64(strong_places[np.uint64(n_strong - 1 - swap)])
        if weak > strong:
            break
        violations[weak], violations[strong] = violations[strong], violations[weak]
        records[weak], records[strong] = records[strong], records[weak]
        left = int(np.int64(weak)) + 1
        right = int(np.int64(strong)) - 1
    if left <= right:
        while violations[left] > pivot:
            left += 1
        while violations[right] < pivot:
            right -= 1
    return left, right


@register_jitable
def ranked(shortlist: Shortlist) -> tuple[Ints, Floats]:
    """The packed records and their violations, the most violated first."""
    trim(shortlist)
    records = shortlist.records[: shortlist.length[0]]
    violations = shortlist.violations[: shortlist.length[0]]
    sort_descending(violations, records)
    return records, violations
