"""The paper's y and z, which a formulation may hold as sums of its own variables, for a user's rows and cuts."""

import numbers
from typing import Any

import numpy as np
import pyscipopt
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Floats

from .model import ScipModel


class PairVariables:
    def __init__(self, model: ScipModel, name: str) -> None:
        self._model = model
        self._name = name

    def __getitem__(self, pair: Any) -> Any:
        model = self._model
        formulation = model.formulation
        n = model.n
        ends = pair if isinstance(pair, tuple) else ()
        if len(ends) != 2 or not all(isinstance(end, numbers.Integral) and 0 <= int(end) < n for end in ends):
            raise ValueError(
                f"{self._name} takes two vertices from 0 to {n - 1}, as in {self._name}[0, 1], not {pair!r}."
            )
        i, j = ends
        if not formulation.present[i, j]:
            raise ValueError(
                f"There is no {self._name}[{i}, {j}], since only a pair of two vertices with weight between them has "
                "variables. Write the row in x."
            )
        place = n * n + i * n + j if self._name == "z" else min(i, j) * n + max(i, j)
        lift = formulation.lift
        entries = range(lift.indptr[place], lift.indptr[place + 1])
        if len(entries) == 1:
            return model.variables[lift.indices[entries[0]]]
        terms = (float(lift.data[entry]) * model.variables[lift.indices[entry]] for entry in entries)
        return pyscipopt.quicksum(terms) + float(formulation.offset[place])


def on_variables(model: ScipModel, matrix: csr_array, rhs: Floats) -> tuple[csr_array, Floats]:
    """A user's cuts, with each y at i < j. A negative term without a variable is taken to be 1."""
    n = model.n
    widths = (2 * n * n, 2 * n * n + n * model.m)
    if matrix.shape[1] not in widths or rhs.shape != matrix.shape[:1]:
        raise ValueError(
            f"Cuts need {widths[0]} columns for y and z, or {widths[1]} with x, and a right side for each row. These "
            f"have the shapes {matrix.shape} and {rhs.shape}."
        )
    if not (np.isfinite(matrix.data).all() and np.isfinite(rhs).all()):
        raise ValueError("The cuts hold NaN or infinity.")
    entries = matrix.tocoo()
    rows, columns = entries.row, entries.col.astype(np.int64)
    i, j = columns // n % n, columns % n
    is_absent = (columns < widths[0]) & ~model.formulation.present[i, j]
    columns = np.where(columns < n * n, np.minimum(i, j) * n + np.maximum(i, j), columns)
    relaxed = rhs - np.bincount(rows, np.minimum(entries.data, 0.0) * is_absent, rhs.size)
    return csr_array((entries.data, (rows, columns)), shape=matrix.shape, dtype=np.float64), relaxed
