"""The one decorator that every kernel uses, and a record of the time that compiling takes."""

import contextlib
import functools
import hashlib
import logging
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from . import callees, processor

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would also drop the handling of infinity, which marks forbidden choices.
_FASTMATH = {"reassoc", "contract", "arcp", "nsz"}
_log = logging.getLogger("ccclust.compile")


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:10]


# Numba names a cache file after the function, and checks only the function's own source file. With all sources in the
# name, a change to a callee is not missed.
_VERSION = "_v" + _digest(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))))
# Numba tells processors apart within one index file. Two nodes that fill a shared cache at once can mix up its entries.
_SUFFIX = f"{_VERSION}_{_digest(processor.DESCRIPTION.encode())}"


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
    function.__qualname__ += _SUFFIX
    if numba.version_info.short <= callees.NEWEST_NUMBA:
        dispatcher = callees.Kernel(function, {}, options)
    else:
        dispatcher = numba.jit(**options)(function)
    with contextlib.suppress(RuntimeError):  # neither the install folder nor the home folder can be written to
        dispatcher.enable_caching()
        _save_with_care(dispatcher)
    return cast(Function, dispatcher)


def _save_with_care(dispatcher: Any) -> None:
    """Mend two faults of Numba's cache, for which it has no options.

    It numbers a function's files, so two processes that save different signatures at once can take the same name. And
    on a full disk it would raise from the call that compiled, although the code is ready.
    """
    cache = getattr(dispatcher, "_cache", None)
    if cache is None:
        return
    save = cache.save_overload
    files = getattr(cache, "_cache_file", None)
    pattern = getattr(files, "_data_name_pattern", None)

    def save_if_possible(signature: Any, compiled: Any) -> None:
        if files and pattern:
            files._data_name_pattern = pattern.replace(".nbc", f".{_digest(str(signature).encode())}.nbc")  # noqa: SLF001
        try:
            save(signature, compiled)
        except OSError as error:
            _tell_once(f"The kernels cannot be cached, so each run compiles them: {error.strerror}.")
            # The index is written first, and could point to older code under the name that the new was to take.
            _remove_cached(dispatcher, lambda name: _SUFFIX in name)

    cache.save_overload = save_if_possible


def _remove_cached(dispatcher: Any, is_unwanted: Callable[[str], bool]) -> None:
    if folder := dispatcher.stats.cache_path:
        with contextlib.suppress(OSError):
            for path in Path(folder).glob(f"*.{dispatcher.py_func.__name__}_v*.nb[ic]"):
                if is_unwanted(path.name):
                    path.unlink()


@functools.cache
def _tell_once(message: str) -> None:
    _log.info(message)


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

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if dispatcher.py_func.__qualname__.endswith(_SUFFIX):
            _tell_once("Compiling the kernels. This takes some seconds, once.")
            _remove_cached(dispatcher, lambda name: _VERSION not in name)
            while _waiting and dispatcher.stats.cache_path:
                _waiting.pop()()

    def on_end(self, _: Any) -> None:
        pass


@contextlib.contextmanager
def on_first_compilation(callback: Callable[[], None]) -> Iterator[None]:
    """Call back when, within the block, a kernel that could have been in the cache is not."""
    _waiting.append(callback)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            _waiting.remove(callback)


def compile_seconds() -> float:
    """How long this process has spent in Numba's compiler so far."""
    finished, running_since = _timer.state
    return finished if running_since is None else finished + time.monotonic() - running_since


def compile_seconds_since(wall_time: float) -> float:
    """The part of that after a moment on the wall clock."""
    spells = [*_timer.spells, (time.time(), compile_seconds() - _timer.state[0])]
    return sum(min(length, end - wall_time) for end, length in spells if end > wall_time)


_waiting: list[Callable[[], None]] = []
_timer = _CompileTimer()
event.register("numba:compiler_lock", _timer)
event.register("numba:compile", _CompileNotice())
