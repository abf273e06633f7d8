"""What the numbers of a square matrix are: weights, probabilities, percentages or rates."""

import dataclasses

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core import checks
from ...core.weights import SUM_TOLERANCE, Matrix, check_shape, checked_matrix, is_sparse
from ...markov.models import rows_scaled
from ..request import Request, option
from .found import Arcs

# Rows that are all this near 1 are hardly plain weights, whatever put them off.
_NEAR = 0.1
_NAMES = {
    "weights": "a matrix of weights",
    "counts": "a matrix of counts",
    "rates": "a rate matrix",
    "transition": "a transition matrix",
}
_TRANSPOSE = (
    f"Entry [i, j] must be from i to j, and a wrong guess would reverse the cycle: pass {option('transpose', True)}"
)


def with_units(arcs: Arcs, request: Request) -> Arcs:
    """With a checked matrix of a known kind. Probabilities sum to 1, and rates have lost their diagonal."""
    matrix, kind = arcs.matrix, arcs.kind
    check_shape(matrix.shape, is_sparse(matrix))
    diagonal = matrix.diagonal() if matrix.dtype.kind in "if" else np.zeros(1)
    if kind == "rates" or (kind == "auto" and (diagonal <= 0).all() and 2 * (diagonal < 0).sum() > diagonal.size):
        matrix, kind = _rates(matrix, arcs), "rates"
    else:
        matrix = checked_matrix(matrix)
        kind = _assumed_kind(matrix) if kind == "auto" else kind
        if kind == "transition":
            matrix = _probabilities(matrix)
    description = f"{_NAMES[kind]} on {matrix.shape[0]:,} states"
    if arcs.description:
        description = arcs.description + f", as {_NAMES[kind]}" * (kind != "weights")
    assumed = kind if arcs.kind == "auto" and kind != "weights" and request.kind == "auto" else arcs.assumed
    return dataclasses.replace(arcs, matrix=matrix, kind=kind, description=description, assumed=assumed)


def _errors(matrix: Matrix, axis: int, whole: float) -> Floats:
    """How far each sum lies from the whole. A few may be empty, for states that were never left."""
    sums = matrix.sum(axis=axis)
    filled = sums[sums > 0]
    return np.abs(filled / whole - 1) if filled.size >= 3 and 2 * filled.size > sums.size else np.array([np.inf])


def _rounding(matrix: Matrix, whole: float) -> float:
    """How far from the whole a row may sum, for the decimals that its entries have."""
    values = (matrix.data if is_sparse(matrix) else matrix.ravel())[:100_000] / whole
    for decimals in (1, 2, 3):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-7):
            return max(SUM_TOLERANCE, min(matrix.shape[0] * 0.5 * 10.0**-decimals + 1e-9, 2 * _NEAR + 1e-9))
    return SUM_TOLERANCE


def holds_probabilities(matrix: Matrix) -> bool:
    return bool(_errors(matrix, 1, 1).max() <= _NEAR)


def _assumed_kind(matrix: Matrix) -> str:
    for whole in (1, 100):
        rows, columns = _errors(matrix, 1, whole), _errors(matrix, 0, whole)
        side, errors = ("row", rows) if rows.mean() <= columns.mean() else ("column", columns)
        if np.median(errors) > 2 * _NEAR:
            continue
        if whole == 1 and errors.max() <= max(_NEAR, _rounding(matrix, 1)):
            return "transition"
        # The counts of a walk that visits each state about 100 times have nearly the same sums on both sides.
        if whole == 100 and errors.max() > 1e-9 and np.abs(matrix.sum(axis=0) - matrix.sum(axis=1)).max() <= 2:
            break
        if whole == 100 and errors.max() <= _NEAR / 2 and errors.mean() < 0.015:
            return "transition"
        if (errors <= 0.005).mean() >= 0.7:
            raise ValueError(
                f"Most {side}s sum to {whole}, but one is {errors.max():.0%} off. Mend it if these are probabilities, "
                f"or pass {option('kind', 'weights')}."
            )
    return "weights"


def _probabilities(matrix: Matrix) -> Matrix:
    """Percentages become shares, and rounded rows sum to 1. What is far from that is left for Problem to refuse."""
    whole = 100 if np.median(matrix.sum(axis=1)) > 10 else 1
    rows, columns = _errors(matrix, 1, whole).max(), _errors(matrix, 0, whole).max()
    tolerance = max(_NEAR + 1e-9, _rounding(matrix, whole))
    if columns <= tolerance and rows > max(SUM_TOLERANCE, 1.5 * columns):
        raise ValueError(
            f"The columns sum to {whole}, and the rows do not. {_TRANSPOSE}, or {option('kind', 'weights')} for plain "
            f"weights."
        )
    if not SUM_TOLERANCE < rows <= tolerance:
        return matrix / whole if whole > 1 else matrix
    checks.warn(
        f"The rows of the transition matrix are up to {rows:.0%} off their sum of {whole}, and were scaled to it."
    )
    return rows_scaled(matrix, 1 / np.maximum(matrix.sum(axis=1), 1e-300))


def _rates(matrix: Matrix, arcs: Arcs) -> Matrix:
    matrix = matrix.astype(np.float64)
    diagonal = matrix.diagonal().copy()
    if is_sparse(matrix):
        from scipy.sparse import diags_array

        matrix = matrix - diags_array(diagonal)
    else:
        np.fill_diagonal(matrix, 0)
    matrix = checked_matrix(matrix, "The rate matrix")
    if not np.nan_to_num(diagonal).any():  # many tables leave the diagonal out
        return matrix
    rows, columns = (np.abs(matrix.sum(axis=axis) + diagonal) / np.maximum(np.abs(diagonal), 1e-300) for axis in (1, 0))
    if columns.max() <= _NEAR and rows.max() > max(1e-6, 3 * columns.max()):
        raise ValueError(f"The columns of the rate matrix sum to 0, and the rows do not. {_TRANSPOSE}.")
    if rows.max() > _NEAR:
        at = int(rows.argmax())
        name, total = (arcs.states or range(rows.size))[at], matrix.sum(axis=1)[at] + diagonal[at]
        raise ValueError(
            f"The row of state {name!r} sums to {total:.6g}. In a rate matrix each row sums to 0, and in any other no "
            "entry is negative. Mend the row, or set the diagonal to 0 and pass " + option("kind", "rates") + "."
        )
    return matrix
