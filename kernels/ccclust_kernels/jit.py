"""The one decorator that every kernel uses, and a record of the time that compiling takes."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would also drop the handling of infinity, which marks forbidden choices.
_FASTMATH = {"reassoc", "contract", "arcp", "nsz"}
_log = logging.getLogger("ccclust.compile")


def _compile(function: Function, **options: Any) -> Function:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": _FASTMATH, **options}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install folder nor the home folder can be written to
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache on disk where that is possible."""
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing and returns no array, so its callers' loops need no reference counting."""
    return _compile(function, _nrt=False, forceinline=True)


class _CompileTimer(event.Listener):
    """Adds up the time during which any thread compiles a function or loads one from the cache."""

    def __init__(self) -> None:
        self.depth = 0
        # One tuple, so that a reader in another thread never sees half an update.
        self.state: tuple[float, float | None] = (0.0, None)

    def on_start(self, _: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.state = (self.state[0], time.monotonic())

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.state = (compile_seconds(), None)


class _CompileNotice(event.Listener):
    """Logs the first real compilation of a kernel, since the wait would otherwise look like a hang."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and str(started.data["dispatcher"].py_func.__module__).startswith(__package__):
            self.told = True
            _log.info("Compiling the kernels. This takes some seconds, once.")

    def on_end(self, _: Any) -> None:
        pass


def compile_seconds() -> float:
    """How long this process has spent in Numba's compiler so far."""
    finished, running_since = _timer.state
    return finished if running_since is None else finished + time.monotonic() - running_since


_timer = _CompileTimer()
event.register("numba:compiler_lock", _timer)
event.register("numba:compile", _CompileNotice())
