"""Timing one call."""

import time
from collections.abc import Callable
from typing import Any


def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    value = call(*arguments, **options)
    return time.perf_counter() - start, value


def fastest(call: Callable[..., Any], *arguments: Any, repeats: int = 5) -> float:
    """The least time of several calls, which leaves out compiling and the machine's noise."""
    return min(timed(call, *arguments)[0] for _ in range(repeats))
