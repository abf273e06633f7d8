"""Arrays in the form that the semidefinite kernels want, and the Fourier transform between offsets and modes."""

import functools

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats
from ccclust_kernels.core.lanes import DOUBLES

from ..cuts.functions import shapes


def padded(table: np.ndarray, filler: float = 0.0) -> Floats:
    """A copy whose rows are whole vectors."""
    out = np.full((len(table), -(-table.shape[1] // DOUBLES) * DOUBLES), filler)
    out[:, : table.shape[1]] = table
    return out


def waves(m: int) -> Complexes:
    """ω^(kd) for the modes k = 1 … m / 2 and the offsets d."""
    return np.exp(2j * np.pi / m * (np.outer(np.arange(1, m // 2 + 1), np.arange(m)) % m))


def copies(m: int) -> Floats:
    """Every mode but m / 2 also stands for its conjugate."""
    return np.where(2 * np.arange(1, m // 2 + 1) == m, 1.0, 2.0)


@functools.lru_cache(maxsize=16)
def transforms(m: int) -> tuple[Floats, Floats]:
    """The waves and their inverse, with a row for the real part of each mode and one for the imaginary part."""
    rows = padded(np.stack([waves(m).real, waves(m).imag], axis=1).reshape(-1, m))
    return rows, rows * copies(m).repeat(2)[:, None] / m


@functools.lru_cache(maxsize=16)
def triangle_table(m: int) -> tuple[Floats, Floats]:
    """The shapes of the triangle cuts, and the squared length of each along the simplex."""
    return padded(shapes(m).table), m * shapes(m).table.var(axis=1)
