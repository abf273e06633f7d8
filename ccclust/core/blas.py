"""The threads of BLAS."""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

_lock = threading.Lock()
_this_thread = threading.local()
_shared_limits: list[Any] = []  # one for each open block. Only the first can be other than None.


class _Libraries(NamedTuple):
    """Controllers of threadpoolctl, by what a limit holds for."""

    per_thread: Any
    shared: Any


@functools.cache
def _libraries() -> _Libraries:
    import scipy.linalg  # noqa: F401  # Numba calls SciPy's own BLAS, and the controller sees only what is loaded
    from threadpoolctl import ThreadpoolController

    blas = ThreadpoolController().select(user_api="blas")
    per_thread = blas.select(internal_api="mkl", threading_layer="openmp")
    others = [library.filepath for library in blas.lib_controllers if library not in per_thread.lib_controllers]
    return _Libraries(per_thread, blas.select(filepath=others))


@contextlib.contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to one thread: its own threads slow small matrices down, and change the last bits of a result."""
    if getattr(_this_thread, "is_serial", False):  # as for each of find_cycle's many small solves
        yield
        return
    with _libraries().per_thread.limit(limits=1), _shared_limit():
        _this_thread.is_serial = True
        try:
            yield
        finally:
            _this_thread.is_serial = False


def keep_blas_serial() -> None:
    """For the rest of this thread's life, where a limit holds for one thread. A new thread does not inherit that."""
    _libraries().per_thread.limit(limits=1)


@contextlib.contextmanager
def _shared_limit() -> Iterator[None]:
    """The first of several overlapping blocks sets it, and the last to end restores it, maybe in another thread.

    threadpoolctl ignores all threads but the one that set a limit, until that one has left a `with` of a limit.
    """
    shared = _libraries().shared
    with _lock:
        if _shared_limits or all(library.num_threads == 1 for library in shared.lib_controllers):
            _shared_limits.append(None)
        else:
            _shared_limits.append(shared.limit(limits=1))
            with shared.limit(limits=None):  # changes nothing, and frees the limit for other threads
                pass
    try:
        yield
    finally:
        with _lock, _shared_limits.pop() or contextlib.nullcontext():  # leaving a limit restores the threads
            pass
