"""Where independent jobs run: on this machine's threads, or on the joblib backend that the user has chosen."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Value = TypeVar("Value")


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def backend_is_chosen() -> bool:
    """Whether joblib.parallel_config names a backend of processes or machines. Only then can joblib be loaded."""
    parallel = sys.modules.get("joblib.parallel")
    if parallel is None:
        return False
    backend, _ = parallel.get_active_backend(prefer="threads")
    return not getattr(backend, "uses_threads", False)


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


def run_on_backend(function: Callable[..., Value], jobs: Sequence[tuple[Any, ...]], n_jobs: int) -> Iterator[Value]:
    """The same through joblib, which uses threads unless the user has chosen a backend."""
    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend

    streams = getattr(get_active_backend(prefer="threads")[0], "supports_return_generator", False)
    parallel = Parallel(n_jobs=n_jobs, prefer="threads", batch_size=1, return_as="generator" if streams else "list")
    yield from parallel(delayed(function)(*job) for job in jobs)
