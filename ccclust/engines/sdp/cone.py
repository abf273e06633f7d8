"""The semidefinite cone: the projection of one mode."""

import cmath
import contextlib
import functools

import numpy as np

from ccclust_kernels.arrays import Modes

from . import lapack


class Split:
    """A Hermitian matrix's eigenvectors, from which follow its two semidefinite parts and those of matrices nearby."""

    def __init__(self, matrix: Modes, real: bool) -> None:
        self._real = real
        self._values, self._vectors = _eigenpairs(self._own(matrix))
        self._first_positive = self._values.searchsorted(0.0, side="right")

    def _own(self, matrix: Modes) -> np.ndarray:
        return np.ascontiguousarray(matrix.real) if self._real else matrix

    def positive_part(self) -> np.ndarray:
        upper = self._vectors[:, self._first_positive :]
        return (upper * self._values[self._first_positive :]) @ upper.conj().T

    def negative_factor(self) -> np.ndarray:
        """F, where the negative part is -F Fᴴ."""
        return self._vectors[:, : self._first_positive] * np.sqrt(-self._values[: self._first_positive])

    def positive_part_of(self, nearby: Modes) -> np.ndarray:
        """To first order in the difference, by four products with the positive eigenvectors alone."""
        upper, adjoint, shares = self._linear_model
        image = self._own(nearby) @ upper
        half = self._vectors @ (shares * (adjoint @ image)) @ adjoint[self._first_positive :]
        return half + half.conj().T

    @functools.cached_property
    def _linear_model(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The divided differences of max(λ, 0) are 1 between positive eigenvalues. Those count in both halves."""
        first = self._first_positive
        upper = self._values[first:]
        shares = np.full((self._values.size, upper.size), 0.5, upper.dtype)
        np.divide(upper, upper - self._values[:first, None], out=shares[:first])
        return self._vectors[:, first:], self._vectors.conj().T, shares


def _eigenpairs(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the fastest solver that converges. One that does not may raise, or return NaN in silence."""
    for solver in (lapack.eigh, np.linalg.eigh, _qr_iteration):  # the last two work in double precision
        with contextlib.suppress(ValueError):  # LinAlgError is one
            values, vectors = solver(matrix)
            if cmath.isfinite(values.sum() + vectors.sum()):
                return values, vectors
    raise np.linalg.LinAlgError("no eigensolver converged")


def _qr_iteration(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Slow, but it shares no step after the reduction with divide and conquer, which the other two use."""
    from scipy.linalg import eigh

    return eigh(matrix.astype(np.result_type(matrix, np.float64)), driver="ev")
