"""The weights of a Markov model, and their states, from a transition matrix, rates or counts."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core import checks
from ..core.states import State, checked_states, column_order
from ..core.weights import SUM_TOLERANCE, Matrix, checked_matrix, rows_scaled
from .connectivity import connectivity, restricted
from .model import Origin
from .stationary import stationary_distribution, stationary_of_rates


class Weights(NamedTuple):
    matrix: Matrix
    states: Sequence[State]
    origin: Origin


def transition_weights(P: Any, stationary: Any, states: Iterable[State] | None, largest_connected: bool) -> Weights:
    P, names = _named(P, states, "The transition matrix")
    check_sums(P, names)
    given = None if stationary is None else _checked_stationary(stationary, names)
    kept, complaint = connectivity(P, names)
    if complaint and not largest_connected:
        raise ValueError(complaint)
    P, names = restricted(P, names, kept)
    P = rows_scaled(P, 1 / P.sum(axis=1))
    if given is None:
        return Weights(rows_scaled(P, stationary_distribution(P)), names, Origin("transition"))
    if not given[kept].any():
        raise ValueError("stationary is 0 on all of the states that are kept.")
    given = given[kept] / given[kept].sum()
    if np.abs(given @ P - given).sum() > SUM_TOLERANCE:
        checks.warn("stationary is not stationary under this matrix, which fakes net flow. Leave it out to compute it.")
    return Weights(rows_scaled(P, given), names, Origin("transition"))


def rate_weights(rates: Matrix, states: Iterable[State] | None, largest_connected: bool) -> Weights:
    """diag(π) times the rates between different states. Unlike the others, these weights are per unit of time."""
    rates, names = _named(rates, states, "The rate matrix")
    kept, complaint = connectivity(rates, names)
    if complaint and not largest_connected:
        raise ValueError(complaint)
    rates, names = restricted(rates, names, kept)
    stationary = stationary_of_rates(rates)
    return Weights(rows_scaled(rates, stationary), names, Origin("rates", stationary=stationary))


def count_weights(C: Any, states: Iterable[State] | None, largest_connected: bool) -> Weights:
    C, names = _named(C, states, "The count matrix")
    if not C.sum() > 0:
        raise ValueError("The count matrix is all zeros: no transition was counted.")
    kept, complaint = connectivity(C, names)
    if largest_connected:
        C, names = restricted(C, names, kept)
    elif complaint:
        checks.warn(complaint)  # the counts are valid weights all the same
    return Weights(C / C.sum(), names, Origin("counts", float(C.sum())))


def _named(matrix: Any, states: Iterable[State] | None, name: str) -> tuple[Matrix, Sequence[State]]:
    matrix = checked_matrix(matrix, name)
    return matrix, checked_states(states, matrix.shape[0])


def check_sums(P: Matrix, names: Sequence[State]) -> None:
    rows = P.sum(axis=1)
    columns = P.sum(axis=0)
    # A state that was never left has an empty row. The test of connectivity names it.
    row_errors = np.abs(rows - 1) * (rows > 0)
    column_error = (np.abs(columns - 1) * (columns > 0)).max()
    # In a slow chain the wrong sums are near 1 too, so what counts is which are nearer.
    if column_error <= SUM_TOLERANCE and row_errors.max() > min(SUM_TOLERANCE, max(100 * column_error, 1e-6)):
        raise ValueError(
            "The columns sum to 1, and the rows do not. P[i, j] must be the probability of going from i to j: "
            "transpose the matrix (in read, transpose=True or --transpose). A wrong guess here would reverse the cycle."
        )
    if row_errors.max() > SUM_TOLERANCE:
        row = int(row_errors.argmax())
        raise ValueError(
            f"The row of state {names[row]!r} sums to {rows[row]:.6g}, but each row of a transition matrix must sum "
            'to 1. For counts, use from_counts or kind="counts" (--kind counts).'
        )


def _checked_stationary(stationary: Any, names: Sequence[State]) -> Floats:
    try:
        values = np.array(stationary, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError("stationary must hold real numbers.") from None
    if values.shape != (len(names),):
        raise ValueError(f"stationary must have length {len(names)}, but has shape {values.shape}.")
    if not np.isfinite(values).all() or values.min() < -1e-12 * values.max():
        raise ValueError("stationary must be finite and not negative.")
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(stationary, pandas.Series) and set(stationary.index) == set(names):
        values = values[column_order(names, list(stationary.index))]
    return np.maximum(values, 0.0)
