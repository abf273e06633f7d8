"""The cores and the memory that this process can count on. In a container or a SLURM job, that is less than the host's.

joblib.cpu_count gives the cores too, but takes longer to import than a small solve does, and sees only the top group.
"""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIPS = Path("/proc/self/cgroup")
_NO_LIMIT = 2**62


def usable_cores() -> int:
    """The fewest that the affinity, a CPU quota and joblib's LOKY_MAX_CPU_COUNT allow."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("LOKY_MAX_CPU_COUNT") or allowed
    try:
        return max(min(allowed, _quota_of_cores(), int(asked)), 1)
    except ValueError:
        raise ValueError(f"LOKY_MAX_CPU_COUNT must be a whole number, not {asked!r}.") from None


def usable_bytes() -> int:
    """The physical memory, or a control group's limit if that is lower."""
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if hasattr(os, "sysconf") else _NO_LIMIT
    limits = [
        limit
        for group in _groups("memory")
        for limit in _numbers(group / "memory.max") or _numbers(group / "memory.limit_in_bytes")
    ]
    return min([physical, *limits])


@functools.cache  # every solve asks
def _quota_of_cores() -> int:
    cores = _NO_LIMIT
    for group in _groups("cpu"):
        match _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"):
            case [quota, period] if quota > 0 and period > 0:
                cores = min(cores, math.ceil(quota / period))
    return cores


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group, in version 1 or 2, and of those above it, whose limits hold too."""
    try:
        memberships = _MEMBERSHIPS.read_text(errors="replace").splitlines()
    except OSError:  # not Linux
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top = _GROUPS / controller if controllers else _GROUPS
            own = Path(path.lstrip("/"))
            yield from (top / group for group in (own, *own.parents))


def _numbers(*files: Path) -> list[int]:
    """Those in the files. Empty if one is absent, or says "max"."""
    with contextlib.suppress(OSError, ValueError):
        return [int(word) for file in files for word in file.read_text().split()]
    return []
