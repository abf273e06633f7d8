"""Keeping the best few of many candidates."""

from ..arrays import Shortlist
from ..jit import inner_kernel


@inner_kernel
def admit(shortlist: Shortlist, violation: float) -> int:
    """Put a candidate in place of the weakest, in O(log size). Returns the row of records to describe it in."""
    violations, slots, _ = shortlist
    slot = slots[0]
    at = 0
    while 2 * at + 1 < violations.size:
        child = 2 * at + 1
        child += child + 1 < violations.size and violations[child + 1] < violations[child]
        if violations[child] >= violation:
            break
        violations[at], slots[at] = violations[child], slots[child]
        at = child
    violations[at] = violation
    slots[at] = slot
    return slot
