"""Running a command on chosen cores, and measuring time and peak memory."""

import contextlib
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil


class Finished(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def peak_megabytes(process: psutil.Process | None = None) -> int:
    """The most memory that a process has held, by default this one. macOS tells only what it holds now."""
    process = process or psutil.Process()
    if sys.platform == "linux":
        status = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2]
        return int(status.split()[0]) // 1024 if status else 0
    memory = process.memory_info()
    return getattr(memory, "peak_wset", memory.rss) // 2**20


@contextlib.contextmanager
def _on_cores(cores: int | None):
    """Children started within the block inherit the last `cores` cores. macOS has no such setting."""
    own = psutil.Process()
    if cores is None or not hasattr(own, "cpu_affinity"):
        yield
        return
    allowed = own.cpu_affinity()
    own.cpu_affinity(allowed[-cores:])
    try:
        yield
    finally:
        own.cpu_affinity(allowed)


def run_measured(
    command: list[Any], cores: int | None = None, timeout: float | None = None, **options: Any
) -> Finished:
    """Run the command on this many cores, or on all. Its peak memory is looked up 20 times a second."""
    start = time.perf_counter()
    peaks = [0]
    ended = threading.Event()
    with _on_cores(cores):
        child = psutil.Popen([str(part) for part in command], stdout=subprocess.PIPE, text=True, **options)

    def watch() -> None:
        with contextlib.suppress(OSError, psutil.Error):
            while not ended.wait(0.05):
                peaks.append(peak_megabytes(child))

    threading.Thread(target=watch, daemon=True).start()
    try:
        output = child.communicate(timeout=timeout)[0]
    except subprocess.TimeoutExpired:
        child.kill()
        raise
    finally:
        ended.set()
    seconds = time.perf_counter() - start
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command, output)
    return Finished(output, seconds, max(peaks))
