"""The one decorator that every kernel uses, and a record of the time that compiling takes."""

import contextlib
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .cache import cached_jit, on_compiling

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would also drop the handling of infinity, which marks forbidden choices.
_FASTMATH = {"reassoc", "contract", "arcp", "nsz"}


def _supported(**options: Any) -> dict[str, Any]:
    """Those of Numba's undocumented options that this Numba has. They only save time."""
    known = getattr(getattr(sys.modules.get("numba.core.registry"), "cpu_target", None), "options", None)
    return {name: value for name, value in options.items() if hasattr(known, name)}


def _compile(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # compiled code wraps round and divides by 0 in silence
    options = {
        "nopython": True,
        "nogil": True,
        "error_model": "numpy",
        "fastmath": _FASTMATH,
        **_supported(no_cfunc_wrapper=True, **options),
    }
    return cast(Function, cached_jit(function, options))


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache on disk where that is possible."""
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing and returns no array, so its callers' loops need no reference counting."""
    return _compile(function, _nrt=False, forceinline=True)


def pasted_kernel(function: Function) -> Function:
    """A part of a kernel that is pasted into its callers, and never compiled by itself.

    So it can return a vector of core/lanes.py, and the kernels that it calls are not optimised once more for it.
    """
    return function if numba.config.DISABLE_JIT else cast(Function, numba.njit(inline="always")(function))


class _CompileTimer:
    """Adds up the time during which any thread compiles a function or loads one from the cache."""

    def __init__(self) -> None:
        self.depth = 0
        # One tuple, so that a reader in another thread never sees half an update.
        self.state: tuple[float, float | None] = (0.0, None)
        self.spells: list[tuple[float, float]] = []  # the wall clock at the end of each, and its length

    def on_start(self, _: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.state = (self.state[0], time.monotonic())

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.spells.append((time.time(), compile_seconds() - self.state[0]))
            self.state = (compile_seconds(), None)


def _listen(kind: str, on_start: Callable[[Any], None], on_end: Callable[[Any], None]) -> None:
    """With a Numba that has no such event, compiling goes unannounced, and counts towards a time limit."""
    with contextlib.suppress(ImportError, AttributeError, ValueError):
        from numba.core import event

        handlers = {"on_start": staticmethod(on_start), "on_end": staticmethod(on_end)}
        event.register(kind, type("Listener", (event.Listener,), handlers)())


def compile_seconds() -> float:
    """How long this process has spent in Numba's compiler so far."""
    finished, running_since = _timer.state
    return finished if running_since is None else finished + time.monotonic() - running_since


def compile_seconds_since(wall_time: float) -> float:
    """The part of that after a moment on the wall clock."""
    spells = [*_timer.spells, (time.time(), compile_seconds() - _timer.state[0])]
    return sum(min(length, end - wall_time) for end, length in spells if end > wall_time)


_timer = _CompileTimer()
_listen("numba:compiler_lock", _timer.on_start, _timer.on_end)
_listen("numba:compile", lambda started: on_compiling(started.data["dispatcher"]), lambda _: None)
