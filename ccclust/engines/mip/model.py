"""A formulation inside SCIP: variables, rows and solutions, to and from arrays."""

import functools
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
from .guard import GuardedModel

# What the objective's coefficients add up to. Real weights are as small as SCIP's absolute tolerances.
_OBJECTIVE_SIZE = 1e6


class ScipModel:
    """If rotating the clusters changes nothing, the heaviest vertex is the `anchor`, and is fixed in cluster 0."""

    def __init__(self, formulation: Formulation, symmetric: bool = True) -> None:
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
        has_pins = instance.constraints is not None and instance.constraints.pinned.size > 0
        self.anchor = int(self.strengths.argmax()) if symmetric and not has_pins else None
        weights, constant = formulation.objective()
        self.weights = weights / self.unit
        self.offset = constant / self.unit
        self.scip = GuardedModel()
        self.variables: list[Any] = []
        self.transformed: list[Any] = []
        self._constraints: set[Any] = set()

    def build(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        scip = self.scip
        formulation = self.formulation
        fixed = -1 if self.anchor is None else self.anchor * self.m
        for column, (name, weight) in enumerate(zip(formulation.variable_names(), self.weights.tolist(), strict=True)):
            # Whole x makes the other variables whole, so SCIP need not branch on them.
            kind = "B" if column < self.n * self.m else "C"
            self.variables.append(scip.addVar(name, vtype=kind, lb=float(column == fixed), ub=1.0, obj=weight))
            # Unless it knows that a row may yet hold a variable back, SCIP fixes it by its objective alone.
            scip.addVarLocks(self.variables[-1], 1, 1)
            if column % 4096 == 0 and deadline.passed():
                return False
        scip.setMaximize()
        scip.addObjoffset(self.offset)
        terms = [Term(variable) for variable in self.variables]
        sides = zip(entries_of(formulation.matrix), formulation.rhs.tolist(), formulation.equal.tolist(), strict=True)
        for row, (entries, rhs, equal) in enumerate(sides):
            left = Expr({terms[column]: value for column, value in entries})
            self._constraints.add(scip.addCons(ExprCons(left, rhs if equal else None, rhs)))
            if row % 4096 == 0 and deadline.passed():
                return False
        return True

    def added_variables(self) -> list[Any]:
        """Those of a user."""
        if self.scip.getNVars(transformed=False) == len(self.variables):
            return []
        return [variable for variable in self.scip.getVars() if variable.getIndex() >= len(self.variables)]

    def added_constraints(self) -> list[Any]:
        return [one for one in self.scip.getConss(transformed=False) if one not in self._constraints]

    def transform(self) -> None:
        """Only branching needs SCIP's own copies, and only those of x. Rows and the LP's point take the originals."""
        self.transformed = [self.scip.getTransformedVar(variable) for variable in self.variables[: self.n * self.m]]

    def has_lp(self) -> bool:
        """Whether a plugin is being called at a node that has one."""
        is_solving = bool(self.scip.running) and self.scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING
        return is_solving and self.scip.getLPSolstat() != pyscipopt.SCIP_LPSOLSTAT.NOTSOLVED

    def lp_point(self) -> tuple[Floats, Point]:
        values = np.fromiter(map(pyscipopt.Variable.getLPSol, self.variables), float, len(self.variables))
        x, point = self.formulation.point(values)
        return x, point._replace(importance=self.importance)

    def values(self, solution: Any, variables: list[Any]) -> Floats:
        """In a solution, or in the current LP or pseudo solution for None."""
        return np.array([self.scip.getSolVal(solution, variable) for variable in variables], np.float64)

    def labels(self, solution: Any) -> Ints:
        return self.labels_in(self.values(solution, self.variables[: self.n * self.m]))

    def labels_in(self, values: Floats) -> Ints:
        return values[: self.n * self.m].reshape(self.n, self.m).argmax(axis=1)

    def chosen(self, labels: Ints) -> list[Any]:
        """The variables that are 1 in this clustering."""
        values = self.formulation.values_of(labels if self.anchor is None else rotated(labels, self.m, self.anchor))
        return [self.variables[column] for column in np.flatnonzero(values).tolist()]

    def solution(self, labels: Ints, heuristic: Any = None, added: Floats | None = None) -> Any:
        """A user's own variables get the values in `added`, or else 0."""
        scip = self.scip
        solution = scip.createOrigSol(heuristic)
        for variable in self.chosen(labels):
            scip.setSolVal(solution, variable, 1.0)
        if added is not None:
            for variable, value in zip(self.added_variables(), added.tolist(), strict=True):
                scip.setSolVal(solution, variable, value)
        return solution

    def add_cuts(self, matrix: csr_array, rhs: Floats) -> Any:
        """Add rows in y, z and x to the LP, in the name of the plugin that is running. Returns SCIP's result code."""
        scip = self.scip
        variables = self.variables
        add = scip.addVarToRow
        _, plugin = scip.running[-1]
        is_separator = isinstance(plugin, pyscipopt.Sepa)
        new_row = functools.partial(scip.createEmptyRowSepa, plugin) if is_separator else scip.createEmptyRowUnspec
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
