"""Arrays in the form that the semidefinite kernels want, and the Fourier transform between offsets and modes."""

import functools

import numpy as np
from numpy.typing import DTypeLike

from ccclust_kernels.arrays import Complexes, Floats, Reals
from ccclust_kernels.core.aligned import aligned_empty, rounded_up
from ccclust_kernels.core.lanes import BYTES

from ..cuts.functions import shapes


def padded(table: np.ndarray, filler: float = 0.0, real: DTypeLike = np.float64) -> Reals:
    """A copy in this precision, whose rows are whole vectors."""
    out = aligned_empty((len(table), rounded_up(table.shape[1], BYTES // np.dtype(real).itemsize)), real)
    out.fill(filler)
    out[:, : table.shape[1]] = table
    return out


@functools.lru_cache(maxsize=16)
def waves(m: int) -> Complexes:
    """ω^(kd) for the modes k = 1 … m / 2 and the offsets d."""
    return np.exp(2j * np.pi / m * (np.outer(np.arange(1, m // 2 + 1), np.arange(m)) % m))


@functools.lru_cache(maxsize=16)
def copies(m: int) -> Floats:
    """Every mode but m / 2 also stands for its conjugate."""
    return np.where(2 * np.arange(1, m // 2 + 1) == m, 1.0, 2.0)


@functools.lru_cache(maxsize=16)
def transforms(m: int, real: DTypeLike = np.float64) -> tuple[Reals, Reals]:
    """The waves and their inverse, with a row for the real part of each mode and one for the imaginary part."""
    rows = np.stack([waves(m).real, waves(m).imag], axis=1).reshape(-1, m)
    return padded(rows, real=real), padded(rows * copies(m).repeat(2)[:, None] / m, real=real)


@functools.lru_cache(maxsize=16)
def triangle_table(m: int) -> tuple[Reals, Floats]:
    """The shapes of the triangle cuts, and the squared length of each along the simplex."""
    return padded(shapes(m).table), m * shapes(m).table.var(axis=1)
