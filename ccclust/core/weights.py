"""Turning what a user passes into a checked weight matrix, and the limits on its size."""

import logging
import sys
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from .states import with_numpy_mask

MAX_DENSE_VERTICES = 10_000
MAX_SPARSE_VERTICES = 5_000_000
MAX_ARCS = 100_000_000
MAX_VALUES = 500_000_000  # of an array, a table or trajectories, which take 4 GB in double precision
MAX_VERTICES_TIMES_CLUSTERS = 100_000_000
# A negative entry this small, relative to the largest, is rounding noise.
NOISE = 1e-12
# So is one on the diagonal, relative to its row: it may have been computed as 1 less the rounded rest.
DIAGONAL_NOISE = 1e-3
# How far from 1 a rounded row of probabilities may sum. As a float, 1.02 lies a little more than 0.02 from 1.
SUM_TOLERANCE = 0.02 + 1e-12
VERTICES_KEPT_DENSE = 2_000
_log = logging.getLogger("ccclust.read")

Matrix = Any  # a float64 ndarray, or a SciPy csr_array


def is_sparse(matrix: Any) -> bool:
    """Whether this is a SciPy sparse matrix. It cannot be unless SciPy's module is loaded, so that is not done here."""
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(matrix))


def dense(matrix: Matrix) -> Floats:
    return matrix.toarray() if is_sparse(matrix) else matrix


def rows_scaled(matrix: Matrix, factors: Floats) -> Matrix:
    return (matrix * factors[:, None]).tocsr() if is_sparse(matrix) else matrix * factors[:, None]


def without_diagonal(matrix: Matrix) -> Matrix:
    from scipy.sparse import diags_array

    return matrix - (diags_array(matrix.diagonal(), format="csr") if is_sparse(matrix) else np.diag(matrix.diagonal()))


def check_shape(shape: tuple[int, ...], sparse: bool, name: str = "The matrix") -> None:
    """Refuse a shape that is not square, or past the limit."""
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{name} must be square, but has shape {shape}.")
    if shape[0] == 0:
        raise ValueError(f"{name} is empty.")
    limit = MAX_SPARSE_VERTICES if sparse else MAX_DENSE_VERTICES
    if shape[0] > limit:
        kind, advice = ("sparse", "Merge states first.") if sparse else ("dense", "Pass a sparse matrix.")
        raise ValueError(f"{name} has {shape[0]:,} rows, past the limit of {limit:,} for {kind} input. {advice}")


def checked_matrix(matrix: Any, name: str = "The matrix") -> Matrix:
    """A float64 copy that is square, finite and not negative, or a ValueError."""
    sparse = is_sparse(matrix)
    matrix = with_numpy_mask(matrix)
    if np.ma.isMaskedArray(matrix) if "numpy.ma" in sys.modules else False:
        matrix = matrix.astype(np.float64).filled(np.nan)
    if not sparse:
        try:
            matrix = np.asarray(matrix)
        except ValueError:
            raise ValueError(f"{name} must be square, but its rows differ in length.") from None
    check_shape(matrix.shape, sparse, name)
    if matrix.dtype.kind not in "biufO":
        raise ValueError(f"{name} must hold real numbers, not {matrix.dtype}.")
    if sparse:
        from scipy.sparse import csr_array

        if matrix.nnz > MAX_ARCS:
            raise ValueError(f"{name} has {matrix.nnz:,} entries, past the limit of {MAX_ARCS:,}.")
        # Convert the type first: repeated entries of a narrow type would overflow as they are summed.
        matrix = csr_array(matrix.astype(np.float64, copy=True))
        matrix.sum_duplicates()
        matrix.indices, matrix.indptr = (part.astype(np.int32, copy=False) for part in (matrix.indices, matrix.indptr))
    else:
        try:
            matrix = np.array(matrix, dtype=np.float64, order="C")
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"{name} must hold real numbers: {error}.") from None
    _check_entries(matrix, name)
    return matrix


def _places(matrix: Matrix, at: Any) -> tuple[Any, Any]:
    """The rows and columns of these stored values."""
    if is_sparse(matrix):
        return np.searchsorted(matrix.indptr, at, side="right") - 1, matrix.indices[at]
    return np.divmod(at, matrix.shape[1])


def _check_entries(matrix: Matrix, name: str) -> None:
    values = matrix.data if is_sparse(matrix) else matrix.reshape(-1)

    def refuse(at: Any, cause: str, advice: str) -> None:
        row, column = _places(matrix, at)
        raise ValueError(f"{name} holds {cause} at row {row}, column {column} (counted from 0). {advice}")

    lowest = values.min(initial=0.0)
    highest = values.max(initial=0.0)
    if np.isnan(lowest):
        refuse(np.isnan(values).argmax(), "NaN", "Use 0 where there is no arc.")
    if np.isinf(lowest) or np.isinf(highest):
        refuse(np.isinf(values).argmax(), "an infinite weight", "Weights must be finite.")
    if lowest < -NOISE * highest:
        at = np.flatnonzero(values < -NOISE * highest)
        rows, columns = _places(matrix, at)
        wrong = at[(rows != columns) | (values[at] < -DIAGONAL_NOISE * matrix.sum(axis=1)[rows])]
        if wrong.size:
            at = wrong[values[wrong].argmin()]
            refuse(at, f"the negative weight {values[at]:g}", "Weights must be 0 or more.")
    if lowest < 0:
        _log.info("Read the negative weights as 0: they reach only %.2g, which is rounding noise.", lowest)
        np.maximum(values, 0.0, out=values)
    with np.errstate(over="ignore"):
        if highest > 0 and not 1e-280 < values.sum() < 1e300:
            raise ValueError(f"{name} must sum to between 1e-280 and 1e300, or arithmetic overflows. Rescale it.")


def sums_to_one(matrix: Matrix, axis: int, tolerance: float = SUM_TOLERANCE) -> bool:
    """Whether the rows (axis 1) or columns hold probabilities. A few may be empty, for states that were never left."""
    sums = matrix.sum(axis=axis)
    near_one = np.abs(sums - 1) <= tolerance
    return bool((near_one | (sums == 0)).all() and near_one.sum() >= 3 and 2 * near_one.sum() > sums.size)


def matrix_of_arcs(sources: Ints, targets: Ints, weights: Floats | None, n: int) -> Matrix:
    """The sum of the arcs, which count 1 each without weights. It is sparse if n is large."""
    if n <= VERTICES_KEPT_DENSE:
        return np.bincount(sources * n + targets, weights, n * n).reshape(n, n).astype(np.float64)
    from scipy.sparse import csr_array

    check_shape((n, n), sparse=True)
    return csr_array((np.ones(sources.size) if weights is None else weights, (sources, targets)), shape=(n, n))
