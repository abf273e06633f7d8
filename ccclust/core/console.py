"""Standard error, for progress and notes. No answer is lost because they cannot be shown."""

import contextlib
import sys
from typing import Any


class _Stderr:
    """Whatever sys.stderr is at the moment. It may be full, a closed pipe, or None."""

    def write(self, text: str) -> int:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            sys.stderr.write(text)
            sys.stderr.flush()
        return len(text)

    def flush(self) -> None:
        """Each write has been flushed."""

    def isatty(self) -> bool:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            return sys.stderr.isatty()
        return False

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)  # a progress bar asks for the encoding and the width


STDERR: Any = _Stderr()


def tell(line: str) -> None:
    STDERR.write(line + "\n")
