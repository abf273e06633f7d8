"""The semidefinite cone: the projection of one mode."""

import cmath
import contextlib
import functools

import numpy as np

from ccclust_kernels.arrays import Complexes
from ccclust_kernels.sdp.eigen import single_eigh

# Below this order, single precision saves less than it costs to load.
_ORDER_FOR_SINGLE = 64


class Split:
    """A Hermitian matrix's eigenvectors, from which follow its two semidefinite parts and those of matrices nearby."""

    def __init__(self, matrix: Complexes, real: bool, rough: bool) -> None:
        self._real = real
        self._values, self._vectors = _eigenpairs(
            matrix.real if real else matrix, rough and len(matrix) >= _ORDER_FOR_SINGLE
        )
        self._first_positive = self._values.searchsorted(0.0, side="right")

    def positive_part(self) -> np.ndarray:
        upper = self._vectors[:, self._first_positive :]
        return (upper * self._values[self._first_positive :]) @ upper.conj().T

    def negative_factor(self) -> np.ndarray:
        """F, where the negative part is -F Fᴴ."""
        return self._vectors[:, : self._first_positive] * np.sqrt(-self._values[: self._first_positive])

    def positive_part_of(self, nearby: Complexes) -> np.ndarray:
        """To first order in the difference, by four products with the positive eigenvectors alone."""
        upper, adjoint, shares = self._linear_model
        image = (nearby.real if self._real else nearby).astype(upper.dtype) @ upper
        half = self._vectors @ (shares * (adjoint @ image)) @ adjoint[self._first_positive :]
        return half + half.conj().T

    @functools.cached_property
    def _linear_model(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The divided differences of max(λ, 0) are 1 between positive eigenvalues. Those count in both halves."""
        lower, upper = np.split(self._values, [self._first_positive])
        shares = np.vstack([upper / (upper - lower[:, None]), np.full((upper.size,) * 2, 0.5, upper.dtype)])
        return np.ascontiguousarray(self._vectors[:, lower.size :]), self._vectors.conj().T, shares


def _eigenpairs(matrix: np.ndarray, single: bool) -> tuple[np.ndarray, np.ndarray]:
    """From the fastest solver that converges. One that does not may raise, or return NaN in silence."""
    for solver in (_single, np.linalg.eigh, _qr_iteration)[not single :]:
        with contextlib.suppress(ValueError):  # LinAlgError is one
            values, vectors = solver(matrix)
            if cmath.isfinite(values.sum() + vectors.sum()):
                return values, vectors
    raise np.linalg.LinAlgError("no eigensolver converged")


def _single(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return single_eigh(matrix.astype(np.complex64) if np.iscomplexobj(matrix) else matrix.astype(np.float32))


def _qr_iteration(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Slow, but it shares no step after the reduction with divide and conquer, which the other two use."""
    from scipy.linalg import eigh

    return eigh(matrix, driver="ev")
