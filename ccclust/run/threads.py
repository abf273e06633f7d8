"""Work on this machine's threads."""

import functools
import itertools
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from ..core.blas import keep_blas_serial
from .backend import configured_jobs
from .machine import thread_limits, usable_cores

Value = TypeVar("Value")


def default_threads(jobs: int | None) -> int:
    """For the n_jobs of joblib.parallel_config, where -1 is every core and -2 all but one. By default every core."""
    if jobs is not None and jobs > 0:
        return min(jobs, usable_cores())
    cores = usable_cores() + 1 + (jobs or -1)
    return max(min([cores, *thread_limits()]), 1)


def _taken_from(numbers: deque[int]) -> Iterator[int]:
    """Each thread needs an iterator of its own: without the GIL, a shared one can repeat or skip an item."""
    while True:
        try:
            yield numbers.popleft()
        except IndexError:
            return


class Team:
    """Threads that stay up between many short batches. The calling thread is one of them.

    joblib's own threads are polled every 10 ms, which is longer than many batches take. A job may run a batch of its
    own, which gets the threads that have nothing to do just then.
    """

    def __init__(self, size: int | None = None) -> None:
        self._size = size
        self._configured_jobs = configured_jobs() if size is None else None  # only the caller's thread knows them
        self._pool: ThreadPoolExecutor | None = None
        self._lock = threading.Lock()
        self._n_busy = 1

    @functools.cached_property
    def size(self) -> int:
        """A small solve never asks, and so does not wait for the cores to be counted."""
        return self._size or default_threads(self._configured_jobs)

    def _start_helpers(self, work: Callable[[], None], n_jobs: int) -> list[Future[None]]:
        with self._lock:
            count = max(min(self.size - self._n_busy, n_jobs - 1), 0)
            self._n_busy += count
            if count and self._pool is None:
                # It has one thread more than the helpers, to stand in for a caller that waits.
                self._pool = ThreadPoolExecutor(self.size, initializer=keep_blas_serial)

        def work_and_rest() -> None:
            try:
                work()
            finally:
                self._add_busy(-1)

        return [self._pool.submit(work_and_rest) for _ in range(count)] if self._pool else []

    def _add_busy(self, count: int) -> None:
        with self._lock:
            self._n_busy += count

    def _wait_for(self, helper: Future[None]) -> None:
        self._add_busy(-1)  # the helper's place if it never starts, and else the caller's while it waits
        if helper.cancel():  # one that has not woken yet would find nothing left
            return
        try:
            helper.result()
        finally:
            self._add_busy(1)

    def each(self, function: Callable[[int], None], count: int, worth_threads: bool = True) -> None:
        """function(0), ..., function(count - 1), in any order."""
        if not worth_threads or count < 2 or self.size < 2:
            for number in range(count):
                function(number)
            return
        numbers = deque(range(count))

        def work() -> None:
            for number in _taken_from(numbers):
                function(number)

        helpers = self._start_helpers(work, count)
        work()
        for helper in helpers:
            self._wait_for(helper)

    def map(
        self, function: Callable[..., Value], jobs: Sequence[tuple[Any, ...]], worth_threads: bool = True
    ) -> Iterator[Value]:
        """function(*job) for each job, in order. For longer jobs, whose values are wanted as they come."""
        if not worth_threads or len(jobs) < 2 or self.size < 2:
            yield from itertools.starmap(function, jobs)
            return
        values: list[Future[Value]] = [Future() for _ in jobs]
        numbers = deque(range(len(jobs)))

        def work() -> None:
            for number in _taken_from(numbers):
                try:
                    values[number].set_result(function(*jobs[number]))
                except BaseException as error:
                    values[number].set_exception(error)

        self._start_helpers(work, len(jobs))
        for value in values:
            while not value.done() and (number := next(_taken_from(numbers), None)) is not None:
                values[number].set_result(function(*jobs[number]))
            yield value.result()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()
