"""The semidefinite cone: the modes of a clustering, and the projection of one mode."""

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
    if rough and not real and len(matrix) >= _ORDER_FOR_SINGLE:
        values, vectors = single_eigh(matrix.astype(np.complex64))
    else:
        values, vectors = np.linalg.eigh(matrix.real if real else matrix)
    negative = values.searchsorted(0.0)
    vectors *= np.sqrt(np.abs(values))
    positive[:] = vectors[:, negative:] @ vectors[:, negative:].conj().T
    return vectors[:, :negative]
