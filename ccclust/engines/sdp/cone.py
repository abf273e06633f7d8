"""The semidefinite cone: the projection of one mode."""

import cmath
import contextlib

import numpy as np
from numpy.typing import DTypeLike

from ccclust_kernels.arrays import Reals
from ccclust_kernels.core.aligned import CACHE_LINE, aligned_zeros, rounded_up
from ccclust_kernels.sdp.cone import BLOCK, copy_to_planes, positive_part
from ccclust_kernels.sdp.eigen import LEAST_ROWS, find_eigenpairs


class Split:
    """A Hermitian matrix's eigenvectors, from which follow its two semidefinite parts and those of matrices nearby.

    Matrices come as n × n × 2, with the real and the imaginary part.
    """

    def __init__(self, n: int, real: DTypeLike, is_complex: bool) -> None:
        line = CACHE_LINE // np.dtype(real).itemsize
        lines = rounded_up(n, line) // line | 1  # rows a power of two apart would evict each other from the cache
        rows = rounded_up(max(n, LEAST_ROWS), BLOCK)
        self._space = aligned_zeros((4, 2, rows, lines * line), real)
        self._bands = np.empty((4, n))
        self._values = np.zeros(n)
        self._parts = 2 if is_complex else 1
        self._precision = float(np.finfo(self._space.dtype).eps) / 2

    def project(self, matrix: Reals, anew: bool, out: Reals) -> None:
        """Write the positive part. Unless anew, that is to first order in the change since the last time it was."""
        copy_to_planes(matrix, self._parts, self._space)
        if anew and not find_eigenpairs(self._precision, self._bands, self._values, self._space):
            self._fall_back(matrix[..., 0] + 1j * matrix[..., 1] if self._parts == 2 else matrix[..., 0])
        positive_part(self._values, self._space, self._parts, not anew, out)

    def negative_factor(self) -> np.ndarray:
        """F, where the negative part is -F Fᴴ."""
        n = self._values.size
        rank = np.count_nonzero(self._values > 0)
        planes = self._space[0, :, :n, rank:n] * np.sqrt(-self._values[rank:])
        return planes[0] + 1j * planes[1] if self._parts == 2 else planes[0]

    def _fall_back(self, matrix: np.ndarray) -> None:
        n = len(matrix)
        values, vectors = _eigenpairs(matrix.astype(np.result_type(matrix, np.float64)))
        self._values[:] = values[::-1]
        self._space[:] = 0.0
        for planes, side in zip(self._space, (vectors[:, ::-1], vectors[:, ::-1].conj().T), strict=False):
            planes[:, :n, :n] = side.real, side.imag


def _eigenpairs(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the fastest of LAPACK's solvers that converges. One that does not may raise, or return NaN in silence."""
    for solver in (np.linalg.eigh, _qr_iteration):
        with contextlib.suppress(ValueError):  # LinAlgError is one
            values, vectors = solver(matrix)
            if cmath.isfinite(values.sum() + vectors.sum()):
                return values, vectors
    raise np.linalg.LinAlgError("no eigensolver converged")


def _qr_iteration(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Slow, but it shares no step after the reduction with divide and conquer."""
    from scipy.linalg import eigh

    return eigh(matrix, driver="ev")
