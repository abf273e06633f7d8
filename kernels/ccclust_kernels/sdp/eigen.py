"""LAPACK's single-precision eigensolver. NumPy computes in double precision, and SciPy's wrapper holds the GIL."""

import numpy as np

from ..arrays import SingleComplexes, Singles
from ..jit import kernel


@kernel
def single_eigh(matrix: Singles | SingleComplexes) -> tuple[Singles, Singles | SingleComplexes]:
    """The eigenvalues, ascending, and eigenvectors of a Hermitian or symmetric matrix, in O(n³)."""
    values, vectors = np.linalg.eigh(matrix)
    return values, vectors
