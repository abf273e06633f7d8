"""Arrays for the kernels that work in vectors. They start on a cache line, so that no vector lies across two."""

import ctypes
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Floats, Singles
from ..jit import kernel

CACHE_LINE = 64  # no vector is wider
DOUBLES_IN_A_LINE = CACHE_LINE // 8


@kernel
def empty_table(rows: int, columns: int) -> Floats:
    """Doubles, for use within a kernel. Each row is padded to whole cache lines."""
    width = -(-columns // DOUBLES_IN_A_LINE) * DOUBLES_IN_A_LINE
    memory = np.empty(rows * width + DOUBLES_IN_A_LINE)
    first = -np.int64(memory.ctypes.data) % CACHE_LINE // 8
    return memory[first : first + rows * width].reshape(rows, width)


@kernel
def empty_single_table(rows: int, columns: int) -> Singles:
    """The same in single precision."""
    return empty_table(rows, (columns + 1) // 2).view(np.float32)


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
