"""The semidefinite cone: the modes of a clustering, and the projection of one mode."""

import cmath
import contextlib

import numpy as np

from ccclust_kernels.arrays import Complexes
from ccclust_kernels.sdp.eigen import single_eigh

# Below this order, single precision saves less than it costs to load.
_ORDER_FOR_SINGLE = 64


def waves(m: int) -> Complexes:
    """ω^(kd) for the modes k = 1 … m / 2 and the offsets d."""
    return np.exp(2j * np.pi / m * (np.outer(np.arange(1, m // 2 + 1), np.arange(m)) % m))


def split(matrix: Complexes, positive: Complexes, real: bool, rough: bool) -> np.ndarray:
    """Write the positive part of a Hermitian matrix. Returns a factor F of its negative part, -F Fᴴ."""
    values, vectors = _eigenpairs(
        matrix.real if real else matrix, rough and not real and len(matrix) >= _ORDER_FOR_SINGLE
    )
    negative = values.searchsorted(0.0)
    vectors *= np.sqrt(np.abs(values))
    positive[:] = vectors[:, negative:] @ vectors[:, negative:].conj().T
    return vectors[:, :negative]


def _eigenpairs(matrix: np.ndarray, single: bool) -> tuple[np.ndarray, np.ndarray]:
    """From the fastest solver that converges. One that does not may raise, or return NaN in silence."""
    for solver in (_single, np.linalg.eigh, _qr_iteration)[not single :]:
        with contextlib.suppress(ValueError):  # LinAlgError is one
            values, vectors = solver(matrix)
            if cmath.isfinite(values.sum() + vectors.sum()):
                return values, vectors
    raise np.linalg.LinAlgError("no eigensolver converged")


def _single(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return single_eigh(matrix.astype(np.complex64))


def _qr_iteration(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Slow, but it shares no step after the reduction with divide and conquer, which the other two use."""
    from scipy.linalg import eigh

    return eigh(matrix, driver="ev")
