"""The command line. Heavy modules load inside the commands, so that --help is instant."""

import contextlib
import gc
import logging
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import NoReturn

import click

from ..core.console import tell
from .commands import commands
from .outputs import INTERRUPTED

__all__ = ["main"]

_MISTAKE = 2


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command, and exit.

    Parameters
    ----------
    arguments : sequence of str, optional
        By default those of the process.

    Raises
    ------
    SystemExit
        Always: 0 on success, 1 if a proof does not hold, 2 after a user's mistake, and 130 after Ctrl-C.
    """
    if arguments is None:
        gc.set_threshold(200_000)  # importing Numba makes many objects, and no garbage
    with _messages_to_stderr():
        status = _run(arguments)
    if arguments is None:
        gc.freeze()  # the process ends here, and collecting Numba's objects would add a quarter of a second
        _drop_unwritable_output()
        if any(thread.name == "ccclust-mip" for thread in threading.enumerate()):
            # SCIP is still within an LP whose outcome nobody needs, and Python would wait for it.
            os._exit(status)
    sys.exit(status)


def _drop_unwritable_output() -> None:
    """Python would try again at its exit, and replace our status with 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _run(arguments: Sequence[str] | None) -> int:
    try:
        return int(commands.main(arguments, "ccclust", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as request:
        tell(request.format_message())
        return _MISTAKE
    except click.Abort as abort:
        if not isinstance(abort.__cause__, EOFError):  # click takes that for Ctrl-D at a prompt, and we have none
            _say("Interrupted.")
            return INTERRUPTED
        message = f"A file ended too soon: {abort.__cause__}"
    except click.ClickException as error:
        message = error.format_message()
    except OSError as error:
        if isinstance(error.__context__, KeyboardInterrupt):  # click could not end the line after Ctrl-C
            return INTERRUPTED
        message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
    except MemoryError:
        message = "Out of memory. Use sparse input, or --method heuristic."
    except (ValueError, ImportError) as error:
        message = str(error)
    _say(f"Error: {message}")
    return _MISTAKE


def _say(message: object) -> None:
    """One line on standard error, whatever the user's names hold."""
    line = " ".join(str(message).split())
    tell("".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line))


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(record.getMessage())


@contextlib.contextmanager
def _messages_to_stderr() -> Iterator[None]:
    log = logging.getLogger("ccclust")
    notes = _Notes()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the terminal's encoding
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say(f"Warning: {message}")
        log.setLevel(logging.INFO)
        log.addHandler(notes)
        try:
            yield
        finally:
            log.removeHandler(notes)
