"""Jobs on the joblib backend that the user has chosen. joblib is loaded only if the user's program has loaded it."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from ccclust_kernels.jit import compile_seconds, compile_seconds_since

from .deadline import Deadline

Value = TypeVar("Value")


def backend_is_chosen() -> bool:
    """Whether joblib.parallel_config names a backend of processes or machines."""
    parallel = sys.modules.get("joblib.parallel")
    return parallel is not None and not getattr(parallel.get_active_backend(prefer="threads")[0], "uses_threads", False)


def configured_jobs() -> int | None:
    """The n_jobs of joblib.parallel_config, if it gives one."""
    parallel = sys.modules.get("joblib.parallel")
    return None if parallel is None else parallel.get_active_backend()[1]


def workers_for(n_jobs: int) -> int:
    """How many jobs `run_on_backend` runs at once."""
    from joblib.parallel import get_active_backend

    return max(int(get_active_backend(prefer="threads")[0].effective_n_jobs(n_jobs)), 1)


def run_on_backend(function: Callable[..., Value], jobs: Iterable[tuple[Any, ...]], n_jobs: int) -> Iterator[Value]:
    """function(*job) for each job, in order. joblib uses threads unless the user has chosen a backend."""
    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend

    streams = getattr(get_active_backend(prefer="threads")[0], "supports_return_generator", False)
    # A job that was sent ahead of its time would not hear of Ctrl-C.
    one_at_a_time = {"batch_size": 1, "pre_dispatch": "n_jobs"}
    parallel = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator" if streams else "list", **one_at_a_time)
    yield from parallel(delayed(function)(*job) for job in jobs)


def run_on_backend_until(
    deadline: Deadline, function: Callable[..., Value], jobs: Iterable[tuple[Any, ...]]
) -> Iterator[Value]:
    """function(*job, deadline) for each job. The longest time that a worker spent compiling is given back."""
    since = time.time()
    seconds = deadline.remaining()
    compiled_here = compile_seconds()
    refunded = 0.0
    calls = ((function, job, since, 0.0 if deadline.interrupted else seconds) for job in jobs)
    for value, compiling in run_on_backend(_call_on_worker, calls, configured_jobs() or -1):
        # A worker within this process has stopped the deadline's clock already.
        owed = max(compiling - (compile_seconds() - compiled_here) - refunded, 0.0)
        deadline.refund(owed)
        refunded += owed
        yield value


def _call_on_worker(
    function: Callable[..., Value], job: tuple[Any, ...], since: float, seconds: float
) -> tuple[Value, float]:
    # Another machine shares only the wall clock with the caller.
    spent = max(time.time() - since - compile_seconds_since(since), 0.0)
    return function(*job, Deadline(seconds - spent)), compile_seconds_since(since)
