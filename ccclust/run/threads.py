"""Work on this machine's threads."""

import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from .backend import configured_jobs
from .machine import usable_cores

Value = TypeVar("Value")


def default_threads() -> int:
    """As many as joblib.parallel_config allows, where -1 is every core and -2 all but one. By default every core."""
    jobs = configured_jobs() or -1
    return min(jobs, usable_cores()) if jobs > 0 else max(usable_cores() + 1 + jobs, 1)


class Team:
    """Threads that stay up between many short batches. The calling thread is one of them.

    joblib's own threads are polled every 10 ms, which is longer than many batches take. A job may run a batch of its
    own, which gets the threads that have nothing to do just then.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool: ThreadPoolExecutor | None = None
        self._lock = threading.Lock()
        self._n_idle = size - 1

    def _start_helpers(self, work: Callable[[], None], n_jobs: int) -> list[Future[None]]:
        with self._lock:
            count = max(min(self._n_idle, n_jobs - 1), 0)
            self._n_idle -= count
            if count and self._pool is None:  # a small solve never needs one
                self._pool = ThreadPoolExecutor(self.size)  # with one to stand in for a caller that waits

        def work_and_rest() -> None:
            try:
                work()
            finally:
                self._add_idle(1)

        return [self._pool.submit(work_and_rest) for _ in range(count)] if self._pool else []

    def _add_idle(self, count: int) -> None:
        with self._lock:
            self._n_idle += count

    def _wait_for(self, helper: Future[None]) -> None:
        self._add_idle(1)  # the helper's place if it never starts, and else the caller's while it waits
        if helper.cancel():  # one that has not woken yet would find nothing left
            return
        try:
            helper.result()
        finally:
            self._add_idle(-1)

    def each(self, function: Callable[[int], None], count: int, worth_threads: bool = True) -> None:
        """function(0), ..., function(count - 1), in any order."""
        numbers = iter(range(count))

        def work() -> None:
            for number in numbers:
                function(number)

        helpers = self._start_helpers(work, count) if worth_threads and min(count, self.size) > 1 else []
        work()
        for helper in helpers:
            self._wait_for(helper)

    def map(
        self, function: Callable[..., Value], jobs: Sequence[tuple[Any, ...]], worth_threads: bool = True
    ) -> Iterator[Value]:
        """function(*job) for each job, in order. For longer jobs, whose values are wanted as they come."""
        if not worth_threads or min(len(jobs), self.size) < 2:
            yield from itertools.starmap(function, jobs)
            return
        values: list[Future[Value]] = [Future() for _ in jobs]
        numbers = iter(range(len(jobs)))

        def work() -> None:
            for number in numbers:
                try:
                    values[number].set_result(function(*jobs[number]))
                except BaseException as error:
                    values[number].set_exception(error)

        self._start_helpers(work, len(jobs))
        for value in values:
            while not value.done() and (number := next(numbers, None)) is not None:
                values[number].set_result(function(*jobs[number]))
            yield value.result()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()
