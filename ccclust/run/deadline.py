"""When to stop: the time limit and Ctrl-C."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Iterator
from typing import Any

from ccclust_kernels.jit import compile_seconds


def _now() -> float:
    """A clock that stands still while Numba compiles, since that is not charged to the limit."""
    return time.monotonic() - compile_seconds()


class Deadline:
    """Polled by every long loop. A part of a deadline also ends when the whole does."""

    def __init__(self, seconds: float = math.inf, whole: "Deadline | None" = None) -> None:
        self._start = _now()
        self.seconds = seconds if whole is None else min(seconds, whole.remaining())
        self._whole = whole
        self._interrupted = self._expired = False

    def elapsed(self) -> float:
        return _now() - self._start

    def remaining(self) -> float:
        return 0.0 if self._expired else max(self.seconds - self.elapsed(), 0.0)

    def expire(self) -> None:
        """Take note that the time is up by another clock."""
        self._expired = True

    def refund(self, seconds: float) -> None:
        """Take time off the clock that another process spent compiling."""
        self._start += seconds
        if self._whole is not None:
            self._whole.refund(seconds)

    def interrupt(self) -> None:
        self._interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._interrupted or (self._whole is not None and self._whole.interrupted)

    def passed(self) -> bool:
        """Once true, always true, although the clock can step back."""
        if self.elapsed() >= self.seconds:
            self._expired = True
        return self._expired or self.interrupted

    def __reduce__(self) -> tuple[Any, ...]:
        # Another machine shares only the wall clock with this one.
        return _ending_at, (time.time() + self.remaining(), self.interrupted)

    @contextlib.contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let the first Ctrl-C end the deadline, and a second raise as usual. A program's own handler is left alone."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def handle(*_: Any) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.interrupt()

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _ending_at(wall_time: float, interrupted: bool) -> Deadline:
    deadline = Deadline(wall_time - time.time())
    if interrupted:
        deadline.interrupt()
    return deadline
