"""Checks of scalar arguments, and warnings that point at the user's own line."""

import contextlib
import contextvars
import math
import numbers
import os
import re
import sys
import warnings
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.random import Generator

Seed: TypeAlias = "int | Generator"

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_MUTED = contextvars.ContextVar("muted", default=False)


class InputWarning(UserWarning):
    """How data was read, or a doubt about what it is. The message names the option that settles it, if one does."""

    __module__ = "ccclust"


class ResultWarning(UserWarning):
    """The answer stands, but is less than was asked for, or rests on an assumption. The message says which."""

    __module__ = "ccclust"


def integer(name: str, value: Any, minimum: int) -> int:
    """The value as an int, or a ValueError."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}, not {value!r}.")
    return int(value)


def seed(value: Any) -> int:
    """The value as an int, or one that is drawn from it if it is a NumPy Generator, or a ValueError."""
    random = sys.modules.get("numpy.random")  # there is no Generator unless this is loaded
    if random is not None and isinstance(value, random.Generator):
        from ccclust_kernels.search.rng import seed_number  # it loads Numba, which this module must not

        return int(seed_number(value))
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 0:
        raise ValueError(f"seed must be an integer of at least 0 or a NumPy Generator, not {value!r}.")
    return int(value)


def number(name: str, value: Any, *, positive: bool = False, finite: bool = True) -> float:
    """The value as a float that is not negative, or a ValueError."""
    real = float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    if not real >= 0 or (positive and real == 0) or (finite and math.isinf(real)):
        wanted = f"a {'finite ' if finite else ''}number {'above 0' if positive else 'of at least 0'}"
        raise ValueError(f"{name} must be {wanted}, not {value!r}.")
    return real


def alpha(value: Any) -> float:
    if not 0 < number("alpha", value, positive=True) < 1:
        raise ValueError(f"alpha must lie strictly between 0 and 1, not {value!r}.")
    return float(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """The value if it is one of the choices, or a ValueError."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


def no_certificate(function: str, options: Mapping[str, Any]) -> None:
    """For a function that passes its options on to several solves, each of which would overwrite the file."""
    if options.get("certificate") is not None:
        raise ValueError(f"A certificate is for one problem, so {function} cannot write one. Pass it to solve.")


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Issue the warning from the first frame outside this package."""
    if _MUTED.get():
        return
    frame = sys._getframe()
    level = 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def warn_of_result(message: str) -> None:
    warn(message, ResultWarning)


@contextlib.contextmanager
def muted() -> Iterator[None]:
    """Drop our own warnings, in this thread alone, as for a trial whose outcome the user does not get."""
    token = _MUTED.set(True)
    try:
        yield
    finally:
        _MUTED.reset(token)


@contextlib.contextmanager
def ignoring_warnings(*, module: str = "", message: str = "") -> Iterator[None]:
    """Drop the warnings that a library aims at this module of ours, or that begin with this message, and no others.

    warnings.catch_warnings swaps the filters of the whole process, so two threads can leave each other's behind.
    """
    entry = ("ignore", re.compile(re.escape(message)), Warning, re.compile(re.escape(module)), 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):  # another thread has reset the filters
            filters.remove(entry)
