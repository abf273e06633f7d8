"""The one decorator that every kernel uses, and a record of the time that compiling takes."""

import contextlib
import hashlib
import logging
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would also drop the handling of infinity, which marks forbidden choices.
_FASTMATH = {"reassoc", "contract", "arcp", "nsz"}
_log = logging.getLogger("ccclust.compile")


def _sources_digest() -> str:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


_VERSION = f"_v{_sources_digest()}"


def _supported(**options: Any) -> dict[str, Any]:
    """Those of Numba's undocumented options that this Numba has. They only save time."""
    known = getattr(getattr(sys.modules.get("numba.core.registry"), "cpu_target", None), "options", None)
    return {name: value for name, value in options.items() if hasattr(known, name)}


def _compile(function: Function, **options: Any) -> Function:
    options = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": _FASTMATH,
        **_supported(no_cfunc_wrapper=True, **options),
    }
    # Numba names a cache file after the function, and checks only the function's own source file. With all sources in
    # the name, a change to a callee is not missed.
    function.__qualname__ += _VERSION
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


class _CompileNotice(event.Listener):
    """When a kernel is really compiled: says so once, since the wait looks like a hang, and drops its old versions."""

    told = False

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if not dispatcher.py_func.__qualname__.endswith(_VERSION):
            return
        if not self.told:
            self.told = True
            _log.info("Compiling the kernels. This takes some seconds, once.")
        if folder := dispatcher.stats.cache_path:
            with contextlib.suppress(OSError):
                for path in Path(folder).glob(f"*.{dispatcher.py_func.__name__}_v*.nb[ic]"):
                    if _VERSION not in path.name:
                        path.unlink()

    def on_end(self, _: Any) -> None:
        pass


def compile_seconds() -> float:
    """How long this process has spent in Numba's compiler so far."""
    finished, running_since = _timer.state
    return finished if running_since is None else finished + time.monotonic() - running_since


def compile_seconds_since(wall_time: float) -> float:
    """The part of that after a moment on the wall clock."""
    spells = [*_timer.spells, (time.time(), compile_seconds() - _timer.state[0])]
    return sum(min(length, end - wall_time) for end, length in spells if end > wall_time)


_timer = _CompileTimer()
event.register("numba:compiler_lock", _timer)
event.register("numba:compile", _CompileNotice())
