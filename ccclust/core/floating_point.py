"""NumPy's handling of floating-point errors, which a caller may have changed."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def with_default_errstate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """For a public function that computes. Tiny weights and fading modes underflow to 0, and are meant to.

    np.errstate is a decorator too, but our warnings would then point at its frame and not at the user's line.
    """

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        with np.errstate(all="warn", under="ignore"):
            return function(*arguments, **options)

    return call
