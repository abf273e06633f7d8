"""Writing a file whole or not at all, and reading back what was saved as JSON."""

import contextlib
import io
import json
import os
import secrets
import shutil
import signal
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

PathLike = str | os.PathLike[str]
# A file's device, inode, size and time of change. An inode alone may go to a new file once this one is deleted.
FileIdentity = tuple[int, int, int, int]
Saved = TypeVar("Saved")
# What batch systems send at their limits, and a terminal as it closes. None of them runs any `finally`.
_SIGNAL_NAMES = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGUSR1", "SIGUSR2")
_FATAL_SIGNALS = [getattr(signal, name) for name in _SIGNAL_NAMES if hasattr(signal, name)]
_unfinished: set[Path] = set()


def identity_of(source: Any) -> FileIdentity | None:
    """Of the file behind a path, an open file or "-" for standard input. None for a pipe, and for any other object."""
    source = sys.stdin if isinstance(source, str) and source == "-" else source
    if not isinstance(source, str | os.PathLike | io.IOBase):
        return None
    try:
        status = os.stat(source.fileno() if isinstance(source, io.IOBase) else source)
    except (OSError, ValueError):
        return None
    is_file = stat.S_ISREG(status.st_mode)
    return (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns) if is_file else None


def check_writable(path: PathLike, read_from: FileIdentity | None = None) -> None:
    """Refuse a path that cannot be written, or that holds the input, before work is spent on its contents."""
    target = Path(os.path.realpath(path))
    if read_from is not None and identity_of(target) == read_from:
        raise ValueError(f"Cannot write {path}: that would overwrite the input.")
    if target.is_dir():
        raise ValueError(f"Cannot write {path}: it is a folder.")
    if not target.parent.is_dir():
        raise ValueError(f"Cannot write {path}: its folder does not exist.")
    if target.exists() and not target.is_file():
        raise ValueError(f"Cannot write {path}: it is not a regular file.")
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise ValueError(f"Cannot write {path}: permission denied.")


@contextlib.contextmanager
def replacing(path: PathLike, read_from: FileIdentity | None = None) -> Iterator[Path]:
    """A temporary path with the same ending, which takes the place of `path` if the block succeeds."""
    check_writable(path, read_from)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".ccclust-{secrets.token_hex(6)}{Path(path).suffix.lower()}")
    with _removed_at_the_end(temporary):
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        except OSError as error:
            if error.filename is not None and temporary.name not in str(error.filename):
                raise
            # A failed write names no file, or one that the user has never heard of.
            raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None


@contextlib.contextmanager
def _removed_at_the_end(temporary: Path) -> Iterator[None]:
    """Also if a signal ends the process. A program's own handler is left alone. Only the main thread can set one."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    handled = [number for number in _FATAL_SIGNALS if in_main_thread and signal.getsignal(number) is signal.SIG_DFL]
    _unfinished.add(temporary)
    for number in handled:
        signal.signal(number, _clean_up_and_die)
    try:
        yield
    finally:
        temporary.unlink(missing_ok=True)
        _unfinished.discard(temporary)
        for number in handled:
            signal.signal(number, signal.SIG_DFL)


def _clean_up_and_die(number: int, _: Any) -> None:
    for temporary in list(_unfinished):
        with contextlib.suppress(OSError):
            temporary.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # the first process of a container ignores that


def write_line(path: PathLike, text: str, read_from: FileIdentity | None = None) -> None:
    with replacing(path, read_from) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def check_format(what: str, found: Any, known: int) -> None:
    if found not in range(1, known + 1):
        raise ValueError(f"{what} has format {found!r}, and this ccclust reads {known}. Upgrade it.")


def load_json(path: PathLike, what: str, version: int, build: Callable[[dict[str, Any]], Saved]) -> Saved:
    try:
        stored = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a JSON file, or is cut off: {error}") from None
    if not isinstance(stored, dict) or "format" not in stored:
        raise ValueError(f'{path} is not a ccclust {what}: it has no "format".')
    check_format(str(path), stored["format"], version)
    if (kind := "cycle" if "found" in stored else "result" if "labels" in stored else what) != what:
        raise ValueError(f"{path} holds a {kind}, not a {what}. Read it with {kind.title()}.load.")
    try:
        return build(stored)
    except KeyError as error:
        raise ValueError(f"{path} is not a whole {what}: {error} is missing.") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
