"""What every reader needs: the limits, one message for a damaged file, and the optional libraries."""

import contextlib
import errno
import importlib
import math
from collections.abc import Iterator
from typing import Any

from ...core.optional import missing
from ...core.weights import MAX_DENSE_VERTICES, MAX_VALUES, check_shape

MAX_BYTES = 2**31
MAX_CHANNELS = 10_000  # each is filtered and tested by itself, many times over
NEVER_UNPICKLED = "It holds pickled Python objects, which can run code, so it is not read. Save plain arrays."
# A disk, a network drive or a limit has failed. A damaged file gives other numbers, as by a seek past its start.
_OF_THE_MACHINE = (errno.EIO, errno.ESTALE, errno.EACCES, errno.EMFILE, errno.ENOMEM, errno.EAGAIN, errno.ENOSPC)


class Refusal(ValueError):
    """Our own reason, as opposed to a library's failure."""


@contextlib.contextmanager
def reading(name: str) -> Iterator[None]:
    """On a damaged file, the libraries' readers raise almost any exception. Those with another cause pass."""
    try:
        yield
    except (Refusal, Warning, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise ValueError(f"The {name} file asks for more memory than is free.") from None
    except (TypeError, AttributeError) as error:  # as from a call to a library whose interface has changed
        advice = "Its library may be too old or too new for this ccclust, or not know this kind of file."
        raise ValueError(f"The {name} reader failed: {error}. {advice}") from None
    except BaseException as error:  # a panic in a Rust library is no Exception
        if isinstance(error, OSError) and error.errno in _OF_THE_MACHINE:
            raise
        raise ValueError(f"The {name} file is cut off or damaged: {str(error) or type(error).__name__}") from None


def library(module: str, purpose: str, package: str | None = None) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing(package or module, f"Reading {purpose}") from None


def check_size(size: float, what: str = "The file") -> None:
    """Refuse before anything is unpacked or allocated."""
    if size > MAX_BYTES:
        raise Refusal(f"{what} holds more than the limit of {MAX_BYTES >> 30} GiB, unpacked.")


def check_array(shape: tuple[int, ...], sparse: bool = False) -> None:
    """Before an array is unpacked or copied. A dense one that is large and square can only be meant as a matrix."""
    if sparse or (shape and shape == shape[:1] * 2 and shape[0] > MAX_DENSE_VERTICES):
        try:
            check_shape(shape, sparse)
        except ValueError as error:
            raise Refusal(str(error)) from None
    elif math.prod(shape) > MAX_VALUES:
        raise Refusal(f"An array or table of shape {shape} is past the limit of {MAX_VALUES:,} values.")


def verified(matrix: Any) -> Any:
    """SciPy's routines trust the indices, and would crash on a wrong one."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix
