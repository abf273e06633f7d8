"""Running a command on chosen cores, and measuring its time and peak memory. Linux only."""

import os
import subprocess
import time
from typing import Any, NamedTuple


class Finished(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def run_measured(command: list[Any], cores: int | None = None, **options: Any) -> Finished:
    """Run the command on the last `cores` cores that this process may use, or on all."""
    allowed = sorted(os.sched_getaffinity(0))[-(cores or 0) :]
    start = time.perf_counter()
    with subprocess.Popen(
        [str(part) for part in command],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        **options,
    ) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command, output)
    return Finished(output, time.perf_counter() - start, usage.ru_maxrss / 1024)
