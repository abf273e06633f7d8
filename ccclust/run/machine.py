"""The cores and the memory that this process can count on. In a container or a SLURM job, that is less than the host's.

joblib and psutil know the machine. What is left here are control groups: psutil sees none, and joblib only the top one.
"""

import contextlib
import functools
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIPS = Path("/proc/self/cgroup")
# By these a program limits the threads of its libraries, as joblib and Dask do in their workers.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")


def usable_cores() -> int:
    """The fewest that the affinity, a CPU quota and joblib's LOKY_MAX_CPU_COUNT allow."""
    return _counted_cores(os.getpid(), os.environ.get("LOKY_MAX_CPU_COUNT"))


@functools.cache  # counting opens several files, and every solve asks
def _counted_cores(_process: int, _asked: str | None) -> int:
    import joblib  # it takes longer to import than a small solve does

    try:
        return min([joblib.cpu_count(), *_quotas_of_cores()])
    except ValueError as error:
        raise ValueError(f"LOKY_MAX_CPU_COUNT must be a whole number: {error}.") from None


def thread_limits() -> list[int]:
    """Those that the environment sets. OpenMP's may be a list, whose first number is for the outermost level."""
    settings = (re.match(r"\s*0*([1-9]\d*)", os.environ.get(name, "")) for name in _THREAD_VARIABLES)
    return [int(setting[1]) for setting in settings if setting]


def usable_bytes() -> int:
    """The physical memory, or a control group's limit if that is lower."""
    import psutil

    limits = [
        limit
        for group in _groups("memory")
        for limit in _numbers(group / "memory.max") or _numbers(group / "memory.limit_in_bytes")
    ]
    return min([psutil.virtual_memory().total, *limits])


def _quotas_of_cores() -> list[int]:
    quotas = []
    for group in _groups("cpu"):
        match _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"):
            case [quota, period] if quota > 0 and period > 0:
                quotas.append(math.ceil(quota / period))
    return quotas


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
