"""What the numbers of a square matrix are: weights, probabilities, percentages or rates. Its sums show it."""

import re
from collections.abc import Sequence

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core.states import State
from ...core.weights import DIAGONAL_NOISE, SUM_TOLERANCE, Matrix, checked_matrix, rows_scaled, without_diagonal
from ...markov.model import origin_of_weights, shares_of_wins
from ..advice import Question, Way, kinds, way
from ..data import Arcs
from .inquiry import Inquiry

_NEAR = 0.1 + 1e-9  # rows that are all this near 1 are hardly plain weights, whatever put them off
_NEAR_IN_THE_MEAN = 0.015  # for percentages, which counts can mimic
_EXACT = 0.005  # a row that rounding alone put off
_MOST_ROWS = 0.7  # if so many are exact, the others are slips
_PERCENT = 10  # a usual sum above this is nearer to 100 than to 1
_REVERSED = "Entry [i, j] must be from i to j, and a wrong guess would reverse the cycle."
_IN_WORDS = {"weights": "a matrix of weights", "counts": "a matrix of counts"}
_IN_WORDS |= {"rates": "a rate matrix", "transition": "a transition matrix"}


def arcs_of(matrix: Matrix, states: Sequence[State] | None, kind: str, label: str, inquiry: Inquiry) -> Arcs:
    """Settles a kind of "auto", and checks any other against the sums. `label` is what the numbers are called."""
    names = states or range(matrix.shape[0])
    turned = way(transpose=not inquiry.transpose or None)
    if kind == "auto":
        kind = "rates" if has_negative_diagonal(matrix) else _kind_by_sums(matrix, names)
    if kind == "rates":
        _check_rates(matrix, names, turned)
        matrix = checked_matrix(without_diagonal(matrix), "The rate matrix")
    else:
        matrix = checked_matrix(matrix)
    if kind == "transition":
        matrix = _as_probabilities(matrix, turned, inquiry)
    code = float(matrix.max())
    if code in inquiry.missing_codes and code > 0:
        raise ValueError(
            f"A weight is {code:g}, which marks a missing value. A cycle needs each weight, or 0 for none."
        )
    arcs = Arcs(matrix, kind, states, reading=f"{_IN_WORDS[kind]} on {len(names):,} states")
    refuse_percent_label(arcs, label, inquiry)
    if _may_be_counts(arcs, inquiry) and shares_of_wins(matrix):
        raise _percentages("The two directions of most pairs add up as")
    return arcs


def refuse_percent_label(arcs: Arcs, label: str, inquiry: Inquiry) -> None:
    says_percent = _may_be_counts(arcs, inquiry) and re.search(r"(?i)%|percent|pct", label)
    if says_percent and origin_of_weights(arcs.matrix).kind == "counts":
        raise _percentages(f"{label.strip()[:60]!r} speaks of")


def _may_be_counts(arcs: Arcs, inquiry: Inquiry) -> bool:
    return arcs.kind == "weights" and inquiry.kind != "weights"


def _percentages(seen: str) -> Question:
    """Whole numbers would be taken for counts, and a hundred games for each pair would prove any cycle."""
    return Question(f"{seen} percentages, and not counts.", way("if they are", kind="weights"), *kinds("counts"))


def has_negative_diagonal(matrix: Matrix) -> bool:
    is_negative = matrix.diagonal() < -DIAGONAL_NOISE * abs(matrix.sum(axis=1))
    return bool((matrix.diagonal() <= 0).all() and 2 * is_negative.sum() > is_negative.size)


def holds_probabilities(matrix: Matrix) -> bool:
    return bool(_errors(matrix.sum(axis=1), 1).max() <= _NEAR)


def _errors(sums: Floats, whole: float) -> Floats:
    """How far each sum lies from the whole. A few may be empty, for states that were never left."""
    filled = sums[sums > 0]
    return np.abs(filled / whole - 1) if filled.size >= 3 and 2 * filled.size > sums.size else np.array([np.inf])


def _kind_by_sums(matrix: Matrix, names: Sequence[State]) -> str:
    rows, columns = matrix.sum(axis=1), matrix.sum(axis=0)
    for whole in (1, 100):
        side = "row" if _errors(rows, whole).mean() <= _errors(columns, whole).mean() else "column"
        totals = rows if side == "row" else columns
        errors = _errors(totals, whole)
        if whole == 1 and errors.max() <= _NEAR:
            return "transition"
        # The counts of a walk that visits each state about 100 times have nearly the same sums on both sides.
        if whole > 1 and not np.isclose(errors.max(), 0) and np.abs(rows - columns).max() <= 2:
            break
        if whole > 1 and errors.max() <= _NEAR / 2 and errors.mean() < _NEAR_IN_THE_MEAN:
            return "transition"
        if (errors <= _EXACT).mean() >= _MOST_ROWS or (whole == 1 and errors.max() <= 2 * _NEAR):
            at = np.flatnonzero(totals > 0)[errors.argmax()]
            cause = f"Most {side}s sum to {whole} or so, but that of {names[at]!r} to {totals[at]:.6g}. Is it a slip?"
            raise Question(cause, way("if these are no probabilities", kind="weights"))
    return "weights"


def _as_probabilities(matrix: Matrix, turned: Way, inquiry: Inquiry) -> Matrix:
    """Percentages become shares, and rounded rows sum to 1. What is far from that is left for Problem to refuse."""
    sums = matrix.sum(axis=1)
    whole = 100 if np.median(sums) > _PERCENT else 1
    rows, columns = (_errors(side, whole).max() for side in (sums, matrix.sum(axis=0)))
    if columns <= _NEAR and rows > max(SUM_TOLERANCE, 1.5 * columns):
        seen = f"The columns sum to {whole}, and the rows do not. {_REVERSED}"
        raise Question(seen, turned, way("for plain weights", kind="weights"))
    if not SUM_TOLERANCE < rows <= _NEAR:
        return matrix if whole == 1 else matrix / whole
    inquiry.note(f"The rows of the transition matrix are up to {rows:.0%} off {whole}, and were scaled to it.")
    return rows_scaled(matrix, 1 / np.where(sums > 0, sums, 1))


def _check_rates(matrix: Matrix, names: Sequence[State], turned: Way) -> None:
    if not matrix.diagonal().any():  # many tables leave it out
        return
    rows, columns = (np.abs(matrix.sum(axis=axis)) / np.maximum(np.abs(matrix.diagonal()), 1e-300) for axis in (1, 0))
    if columns.max() <= _NEAR and rows.max() > max(1e-6, 3 * columns.max()):
        raise Question(f"The columns of the rate matrix sum to 0, and the rows do not. {_REVERSED}", turned)
    if rows.max() > _NEAR:
        at = int(rows.argmax())
        rule = "In a rate matrix each row sums to 0, and in any other no entry is negative."
        raise ValueError(f"The row of state {names[at]!r} sums to {matrix.sum(axis=1)[at]:.6g}. {rule}")
