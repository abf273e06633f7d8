"""What a user has added to an open model."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Floats

from .model import ScipModel

_SLACK = 1e-9  # of a right side, since sums of the user's coefficients are rounded


def check_objective(model: ScipModel) -> None:
    scip = model.scip
    weights = [variable.getObj() for variable in (*model.variables, *model.added_variables())]
    is_ours = np.array_equal(weights, np.pad(model.weights, (0, len(weights) - model.weights.size)))
    if not is_ours or scip.getObjectiveSense() != "maximize" or scip.getObjoffset() != model.offset:
        raise ValueError(
            "The model's objective was changed, and its bound would not hold for the problem's. Put it back, or call "
            "model.scip.optimize() yourself, on a model with heuristics=()."
        )


def assignment_rows(model: ScipModel) -> tuple[csr_array, Floats]:
    """The user's linear rows and bounds that hold nothing but x, as A x <= rhs. Our heuristics keep to these."""
    scip = model.scip
    assignment = model.variables[: model.n * model.m]
    ranges: list[tuple[list[int], Any, float, float]] = []
    for constraint in model.added_constraints():
        if constraint.isLinear():
            columns = [variable.getIndex() for variable in scip.getConsVars(constraint)]
            if max(columns, default=0) < len(assignment):
                ranges.append((columns, scip.getConsVals(constraint), scip.getLhs(constraint), scip.getRhs(constraint)))
    for column, variable in enumerate(assignment):
        is_anchor = model.anchor is not None and column == model.anchor * model.m
        if variable.getLbOriginal() == variable.getUbOriginal() and not is_anchor:
            ranges.append(([column], [1.0], variable.getLbOriginal(), variable.getUbOriginal()))
    rows = [
        (columns, sign * np.array(values, np.float64), sign * side)
        for columns, values, lower, upper in ranges
        for sign, side in ((1, upper), (-1, lower))
        if not scip.isInfinity(abs(side))
    ]
    numbers = np.repeat(np.arange(len(rows)), [len(columns) for columns, _, _ in rows])
    indices = np.array([column for columns, _, _ in rows for column in columns], np.int64)
    data = np.concatenate([np.empty(0), *(values for _, values, _ in rows)])
    rhs = np.array([side for _, _, side in rows], np.float64)
    return csr_array((data, (numbers, indices)), shape=(len(rows), len(assignment))), rhs + _SLACK * np.abs(rhs)
