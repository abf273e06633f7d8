"""Work on this machine's threads."""

import contextlib
import functools
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from .backend import configured_jobs

Value = TypeVar("Value")


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_threads() -> int:
    """As many as joblib.parallel_config allows, where -1 is every core and -2 all but one. By default every core."""
    jobs = configured_jobs() or -1
    return min(jobs, usable_cores()) if jobs > 0 else max(usable_cores() + 1 + jobs, 1)


def run_jobs(function: Callable[..., Value], jobs: Sequence[tuple[Any, ...]], threads: int) -> Iterator[Value]:
    """function(*job) for each job, in order. One thread means the calling thread."""
    if threads == 1 or len(jobs) == 1:
        yield from (function(*job) for job in jobs)
    else:
        # joblib's own threads are polled every 10 ms, which is longer than many searches take.
        pool = ThreadPoolExecutor(min(threads, len(jobs)))
        try:
            yield from pool.map(lambda job: function(*job), jobs)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


class Team:
    """Threads that stay up between many short batches. The calling thread is one of them."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(size - 1, 1))  # it starts no thread until one is needed

    def each(self, function: Callable[[int], None], count: int, worth_threads: bool = True) -> None:
        """function(0), ..., function(count - 1), in any order."""
        numbers = iter(range(count))

        def work() -> None:
            for number in numbers:
                function(number)

        helpers = [self._pool.submit(work) for _ in range(min(self.size, count) - 1 if worth_threads else 0)]
        work()
        for helper in helpers:
            if not helper.cancel():  # one that has not woken yet would find nothing left
                helper.result()

    def close(self) -> None:
        self._pool.shutdown()


_blas_lock = threading.Lock()
_blas_limits: list[Any] = []


@functools.cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  # Numba calls SciPy's own BLAS, and the controller sees only what is loaded
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextlib.contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to one thread: its own threads slow small matrices down, and change the last bits of a result."""
    with _blas_lock:  # the setting is global, so the last of several solves to end restores it
        _blas_limits.append(None if _blas_limits else _blas().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _blas_lock:
            if limit := _blas_limits.pop():
                limit.restore_original_limits()
