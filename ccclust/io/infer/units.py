"""What the numbers of a square matrix are: weights, probabilities, percentages or rates."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import State
from ...core.weights import SUM_TOLERANCE, Matrix, is_sparse
from ..advice import Unclear, Way, way
from ..schema import ArcSchema
from .inquiry import Inquiry

_NEAR = 0.1  # rows that are all this near 1 are hardly plain weights, whatever put them off
_NEAR_IN_THE_MEAN = 0.015  # for percentages, which counts can mimic
_EXACT = 0.005  # a row that rounding alone put off
_MOST_ROWS = 0.7  # if so many are exact, the others are slips
_PERCENT = 10  # a usual sum above this is nearer to 100 than to 1
_ENTRIES = 100_000  # that show how many decimals there are
_REVERSED = "Entry [i, j] must be from i to j, and a wrong guess would reverse the cycle."


class Sums(NamedTuple):
    """All that tells the kind of a matrix."""

    rows: Floats
    columns: Floats
    diagonal: Floats
    entries: Floats

    @classmethod
    def of_matrix(cls, matrix: Matrix) -> "Sums":
        matrix = matrix if matrix.dtype.kind in "biuf" else np.zeros((1, 1))  # building refuses it
        if is_sparse(matrix):
            arcs = matrix.tocoo()
            return cls.of_arcs(arcs.row, arcs.col, arcs.data, matrix.shape[0])
        matrix = np.asarray(matrix)
        return cls(matrix.sum(1, float), matrix.sum(0, float), matrix.diagonal() * 1.0, matrix.flat[:_ENTRIES])

    @classmethod
    def of_arcs(cls, tails: Ints, heads: Ints, weights: Floats, n: int) -> "Sums":
        diagonal = np.bincount(tails, weights * (tails == heads), n)
        return cls(np.bincount(tails, weights, n), np.bincount(heads, weights, n), diagonal, weights[:_ENTRIES])  # type: ignore[arg-type]

    @property
    def holds_probabilities(self) -> bool:
        return bool(_errors(self.rows, 1).max() <= _NEAR)

    def tolerance(self, whole: float) -> float:
        """How far from the whole a row may sum, for the decimals that its entries have."""
        values = self.entries / whole
        decimals = next((at for at in (1, 2, 3) if np.allclose(values, values.round(at), rtol=0, atol=1e-7)), 9)
        return max(_NEAR, min(self.rows.size * 0.5 * 10.0**-decimals, 2 * _NEAR)) + 1e-9


def with_units(schema: ArcSchema, sums_of: Callable[[], Sums], inquiry: Inquiry) -> ArcSchema:
    """Settles a kind of "auto", and checks any other against the sums."""
    if schema.kind in ("weights", "counts"):
        return schema
    sums = sums_of()
    names = schema.states or range(sums.rows.size)
    if schema.kind == "auto":
        is_rates = (sums.diagonal <= 0).all() and 2 * (sums.diagonal < 0).sum() > sums.diagonal.size
        kind = "rates" if is_rates else _assumed_kind(sums, names)
        inquiry.settle("kind", f"The sums of the rows and the diagonal show the kind {kind!r}.")
        schema = replace(schema, kind=kind, assumed=schema.assumed if kind == "weights" else kind)
    turned = way(transpose=not inquiry.transpose or None)
    if schema.kind == "rates" and np.nan_to_num(sums.diagonal).any():  # many tables leave the diagonal out
        _check_rates(sums, names, turned)
    return replace(schema, divisors=_divisors(sums, turned, inquiry)) if schema.kind == "transition" else schema


def _errors(sums: Floats, whole: float) -> Floats:
    """How far each sum lies from the whole. A few may be empty, for states that were never left."""
    filled = sums[sums > 0]
    return np.abs(filled / whole - 1) if filled.size >= 3 and 2 * filled.size > sums.size else np.array([np.inf])


def _assumed_kind(sums: Sums, names: Sequence[State]) -> str:
    for whole in (1, 100):
        side = "row" if _errors(sums.rows, whole).mean() <= _errors(sums.columns, whole).mean() else "column"
        totals = sums.rows if side == "row" else sums.columns
        errors = _errors(totals, whole)
        if np.median(errors) > 2 * _NEAR:
            continue
        if whole == 1 and errors.max() <= sums.tolerance(1):
            return "transition"
        # The counts of a walk that visits each state about 100 times have nearly the same sums on both sides.
        if whole > 1 and not np.isclose(errors.max(), 0) and np.abs(sums.rows - sums.columns).max() <= 2:
            break
        if whole > 1 and errors.max() <= _NEAR / 2 and errors.mean() < _NEAR_IN_THE_MEAN:
            return "transition"
        if (errors <= _EXACT).mean() >= _MOST_ROWS:
            at = np.flatnonzero(totals > 0)[errors.argmax()]
            cause = f"Most {side}s sum to {whole}, but that of {names[at]!r} sums to {totals[at]:.6g}. Is it a slip?"
            raise Unclear(cause, way("if these are no probabilities", kind="weights"))
    return "weights"


def _divisors(sums: Sums, turned: Way, inquiry: Inquiry) -> Floats | int:
    """Percentages become shares, and rounded rows sum to 1. What is far from that is left for Problem to refuse."""
    whole = 100 if np.median(sums.rows) > _PERCENT else 1
    rows, columns = (_errors(side, whole).max() for side in (sums.rows, sums.columns))
    if columns <= sums.tolerance(whole) and rows > max(SUM_TOLERANCE, 1.5 * columns):
        cause = f"The columns sum to {whole}, and the rows do not. {_REVERSED}"
        raise Unclear(cause, turned, way("for plain weights", kind="weights"))
    if not SUM_TOLERANCE < rows <= sums.tolerance(whole):
        return whole
    inquiry.doubt("kind", f"The rows of the transition matrix are up to {rows:.0%} off {whole}, and were scaled to it.")
    return np.where(sums.rows > 0, sums.rows, 1)


def _check_rates(sums: Sums, names: Sequence[State], turned: Way) -> None:
    rows, columns = (np.abs(side) / np.maximum(np.abs(sums.diagonal), 1e-300) for side in (sums.rows, sums.columns))
    if columns.max() <= _NEAR and rows.max() > max(1e-6, 3 * columns.max()):
        raise Unclear(f"The columns of the rate matrix sum to 0, and the rows do not. {_REVERSED}", turned)
    if rows[at := int(rows.argmax())] > _NEAR:
        rule = "In a rate matrix each row sums to 0, and in any other no entry is negative."
        raise ValueError(f"The row of state {names[at]!r} sums to {sums.rows[at]:.6g}. {rule}")
