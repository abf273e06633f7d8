"""Numba's cache on disk, made to survive a changed callee, a crash, a full disk and a folder that is read-only.

Numba has no options for these. Where one of its private names is missing, the cache simply works as Numba has it.
"""

import contextlib
import functools
import hashlib
import inspect
import logging
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from . import processor

_log = logging.getLogger("ccclust.compile")


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:10]


# Numba names a cache file after the function, and checks only the function's own source file. With all sources in the
# name, a change to a callee is not missed.
_VERSION = "_v" + _digest(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))))
# Numba tells processors apart within one index file. Two nodes that fill a shared cache at once can mix up its entries.
_SUFFIX = f"{_VERSION}_{_digest(processor.DESCRIPTION.encode())}"
_lasting: set[Any] = set()  # the functions whose code the next process will find


def cached_jit(function: Any, options: dict[str, Any]) -> Any:
    """numba.jit, with a cache wherever one can be had."""
    function.__qualname__ += _SUFFIX
    sources = Path(inspect.getfile(function)).parent
    try:
        dispatcher = numba.jit(cache=True, **options)(function)
        _lasting.add(function)
    except RuntimeError:  # Numba uses only a folder that it can write to, and has found none
        dispatcher = _jit_in_a_scratch_folder(function, options, sources)
    with contextlib.suppress(AttributeError):
        if folder := dispatcher.stats.cache_path:
            _copy_read_only_files(sources, Path(folder))
            _load_with_care(dispatcher)
            _save_with_care(dispatcher)
    return dispatcher


def on_compiling(dispatcher: Any) -> None:
    """When a kernel is really compiled: say so once, since the wait looks like a hang, and drop its old versions."""
    if not dispatcher.py_func.__qualname__.endswith(_SUFFIX):
        return
    if dispatcher.py_func in _lasting:
        _tell_once("Compiling the kernels. This takes some seconds, once.")
    else:
        _tell_once("Compiling the kernels, as each run must until NUMBA_CACHE_DIR names a folder to keep them in.")
    _remove_files(dispatcher, lambda name: _VERSION not in name)


@functools.cache
def _tell_once(message: str) -> None:
    _log.info(message)


def _jit_in_a_scratch_folder(function: Any, options: dict[str, Any], sources: Path) -> Any:
    """That is worth making only to hold the copies of a filled cache."""
    asked = numba.config.CACHE_DIR
    try:
        if _files_in_the_first_choices(sources):
            numba.config.CACHE_DIR = _scratch_folder().name
            return numba.jit(cache=True, **options)(function)
    except (OSError, RuntimeError):
        pass
    finally:
        numba.config.CACHE_DIR = asked
    return numba.jit(**options)(function)


@functools.cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="ccclust-", ignore_cleanup_errors=True)


@functools.cache
def _files_in_the_first_choices(sources: Path) -> list[Path]:
    """What is cached for this folder of sources in NUMBA_CACHE_DIR or beside them, where an image would fill it."""
    names = f"*{_SUFFIX}*.nb[ic]"
    asked = Path(numba.config.CACHE_DIR).glob(f"{sources.name}_*/{names}") if numba.config.CACHE_DIR else ()
    return [*asked, *sources.glob(f"__pycache__/{names}")]


@functools.cache
def _copy_read_only_files(sources: Path, folder: Path) -> None:
    """Numba passes over a cache that it cannot write to, even if it is filled."""
    with contextlib.suppress(OSError):
        for path in _files_in_the_first_choices(sources):
            if not os.access(path.parent, os.W_OK) and not (folder / path.name).exists():
                shutil.copyfile(path, folder / path.name)


def _load_with_care(dispatcher: Any) -> None:
    """A crash can leave a file empty or cut off, and Numba would then raise in every later run."""
    cache = dispatcher._cache  # noqa: SLF001
    load = cache.load_overload

    def load_if_whole(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # unpickling damaged bytes can raise anything
            _remove_files(dispatcher, lambda name: _SUFFIX in name)
            return None

    cache.load_overload = load_if_whole


def _save_with_care(dispatcher: Any) -> None:
    """On a full disk Numba would raise from the call that compiled, although the code is ready.

    It also numbers a function's files, so two processes that save different signatures at once can take the same name.
    """
    cache = dispatcher._cache  # noqa: SLF001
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
            _remove_files(dispatcher, lambda name: _SUFFIX in name)

    cache.save_overload = save_if_possible


def _remove_files(dispatcher: Any, is_unwanted: Callable[[str], bool]) -> None:
    with contextlib.suppress(AttributeError, OSError):
        if folder := dispatcher.stats.cache_path:
            for path in Path(folder).glob(f"*.{dispatcher.py_func.__name__}_v*.nb[ic]"):
                if is_unwanted(path.name):
                    path.unlink()
