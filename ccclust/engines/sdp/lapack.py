"""LAPACK's divide-and-conquer eigensolver, called directly.

NumPy computes in double precision only, and SciPy's wrappers hold the GIL. Both pass the workspace that LAPACK asks
for, which is too little for its blocked back-transformation, and so take a third longer.
"""

import ctypes
import functools
from typing import Any

import numpy as np
import scipy
from numba.extending import get_cython_function_address

_ROUTINES = {"f": "ssyevd", "d": "dsyevd", "F": "cheevd", "D": "zheevd"}
# The blocked routines take up to 64 columns at once, and a triangular factor of that order.
_BLOCK = 64


@functools.cache
def _routine(kind: str) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", _ROUTINES[kind])
    return ctypes.CFUNCTYPE(None)(address)  # which releases the GIL


@functools.cache
def _integer() -> Any:
    """The type of LAPACK's integers, which have 64 bits in an ILP64 build of SciPy."""
    blas = scipy.show_config(mode="dicts")["Build Dependencies"]["blas"]
    return ctypes.c_int64 if blas.get("cython blas ilp64") else ctypes.c_int32


def eigh(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues, ascending, and eigenvectors of a Hermitian or symmetric matrix, in its precision, in O(n³)."""
    n = len(matrix)
    vectors = np.array(matrix, order="F")
    values = np.empty(n, vectors.real.dtype)
    size = 2 * n * n + (_BLOCK + 6) * n + (_BLOCK + 1) * _BLOCK
    integer = _integer()
    whole = np.int64 if integer is ctypes.c_int64 else np.int32
    kinds = [vectors.dtype, values.dtype, whole] if vectors.dtype.kind == "c" else [vectors.dtype, whole]
    spaces = [np.empty(size, kind) for kind in kinds]
    order = ctypes.byref(integer(n))
    length = ctypes.byref(integer(size))
    workspace = [argument for space in spaces for argument in (_address(space), length)]
    info = integer()
    solve = _routine(vectors.dtype.char)
    solve(b"V", b"L", order, _address(vectors.T), order, _address(values), *workspace, ctypes.byref(info))
    if info.value:
        raise np.linalg.LinAlgError(f"LAPACK returned {info.value}")
    return values, vectors


def _address(array: np.ndarray) -> Any:
    return ctypes.byref(ctypes.c_char.from_buffer(array.data))
