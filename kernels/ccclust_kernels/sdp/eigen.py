"""LAPACK's single-precision eigensolver. NumPy computes in double precision, and SciPy's wrapper holds the GIL."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Singles
from ..jit import kernel


@kernel
def single_eigh(matrix: NDArray[np.complex64]) -> tuple[Singles, NDArray[np.complex64]]:
    """The eigenvalues, ascending, and eigenvectors of a Hermitian matrix, in O(n³)."""
    values, vectors = np.linalg.eigh(matrix)
    return values, vectors
