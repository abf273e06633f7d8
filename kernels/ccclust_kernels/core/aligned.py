"""Arrays for the kernels that work in vectors. They start on a cache line, so that no vector lies across two."""

import ctypes
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

CACHE_LINE = 64  # no vector is wider


def _aligned(allocate: Callable[..., np.ndarray], shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = allocate(size + CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, memory, -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % CACHE_LINE)


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    return _aligned(np.empty, shape, dtype)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> np.ndarray:
    return _aligned(np.zeros, shape, dtype)


def rounded_up(count: int, unit: int) -> int:
    return -(-count // unit) * unit


def whole_lines(columns: int, dtype: DTypeLike) -> int:
    """The least width for these columns at which each row starts on a cache line."""
    return rounded_up(columns, CACHE_LINE // np.dtype(dtype).itemsize)
