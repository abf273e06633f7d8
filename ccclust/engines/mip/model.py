"""A formulation inside SCIP: variables, rows and solutions, to and from arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.paper.points import Point

from ...core.labels import rotated
from ...run.deadline import Deadline
from ..cuts.rows import entries_of
from .formulations import Formulation

# What the objective's coefficients add up to. Real weights are as small as SCIP's absolute tolerances.
_OBJECTIVE_SIZE = 1e6


class ScipModel:
    """The heaviest vertex is fixed in cluster 0, since rotating the clusters changes nothing."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        instance = formulation.instance
        self.n = instance.n_vertices
        self.m = instance.n_clusters
        first, second, forward, backward = instance.pairs
        sizes = instance.alpha * np.abs(forward - backward) + instance.coherence_weight * (forward + backward)
        self.unit = (float(sizes.sum()) or 1.0) / _OBJECTIVE_SIZE
        self.importance = np.zeros((self.n, self.n))
        self.importance[first, second] = self.importance[second, first] = sizes / self.unit
        self.strengths = self.importance.sum(axis=1)
        self.anchor = int(self.strengths.argmax())
        self.scip = pyscipopt.Model()
        self.scip.hideOutput()
        self.variables: list[Any] = []
        self.transformed: list[Any] = []

    def build(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        scip = self.scip
        formulation = self.formulation
        weights, constant = formulation.objective()
        for column, weight in enumerate((weights / self.unit).tolist()):
            # Whole x makes the other variables whole, so SCIP need not branch on them.
            kind = "B" if column < self.n * self.m else "C"
            self.variables.append(scip.addVar(vtype=kind, lb=float(column == self.anchor * self.m), ub=1.0, obj=weight))
            # Unless it knows that a row may yet hold a variable back, SCIP fixes it by its objective alone.
            scip.addVarLocks(self.variables[-1], 1, 1)
            if column % 4096 == 0 and deadline.passed():
                return False
        scip.setMaximize()
        scip.addObjoffset(constant / self.unit)
        terms = [Term(variable) for variable in self.variables]
        sides = zip(entries_of(formulation.matrix), formulation.rhs.tolist(), formulation.equal.tolist(), strict=True)
        for row, (entries, rhs, equal) in enumerate(sides):
            scip.addCons(
                ExprCons(Expr({terms[column]: value for column, value in entries}), rhs if equal else None, rhs)
            )
            if row % 4096 == 0 and deadline.passed():
                return False
        return True

    def transform(self) -> None:
        """Only branching needs SCIP's own copies, and only those of x. Rows and the LP's point take the originals."""
        assignment = self.variables[: self.n * self.m]
        self.transformed = self.transformed or [self.scip.getTransformedVar(variable) for variable in assignment]

    def lp_point(self) -> tuple[Floats, Point]:
        values = np.fromiter(map(pyscipopt.Variable.getLPSol, self.variables), float, len(self.variables))
        x, point = self.formulation.point(values)
        return x, point._replace(importance=self.importance)

    def values(self, solution: Any, count: int | None = None) -> Floats:
        """The first variables in a solution, or in the current LP or pseudo solution for None."""
        return np.array([self.scip.getSolVal(solution, variable) for variable in self.variables[:count]])

    def labels(self, solution: Any) -> Ints:
        return self.values(solution, self.n * self.m).reshape(self.n, self.m).argmax(axis=1)

    def solution(self, labels: Ints, heuristic: Any = None) -> Any:
        solution = self.scip.createOrigSol(heuristic)
        for column in np.flatnonzero(self.formulation.values_of(rotated(labels, self.m, self.anchor))).tolist():
            self.scip.setSolVal(solution, self.variables[column], 1.0)
        return solution

    def add_cuts(self, matrix: csr_array, rhs: Floats, new_row: Callable[..., Any]) -> Any:
        """Add rows in y, z and x to the LP. Returns SCIP's result code."""
        scip = self.scip
        variables = self.variables
        add = self.scip.addVarToRow
        matrix, rhs = self.formulation.lowered(matrix, rhs)
        for entries, side in zip(entries_of(matrix), rhs.tolist(), strict=True):
            row = new_row(name="", lhs=None, rhs=side, local=False)
            scip.cacheRowExtensions(row)
            for column, value in entries:
                add(row, variables[column], value)
            scip.flushRowExtensions(row)
            infeasible = scip.addCut(row, forcecut=True)  # they are selected already
            scip.releaseRow(row)
            if infeasible:
                return pyscipopt.SCIP_RESULT.CUTOFF
        return pyscipopt.SCIP_RESULT.SEPARATED if rhs.size else pyscipopt.SCIP_RESULT.DIDNOTFIND
