"""The plugins that add rows: the three separators, and the linking rows of (CC)."""

import functools
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from ccclust_kernels.arrays import Floats
from ccclust_kernels.mip.linking import violated_links
from ccclust_kernels.paper.partition import partition_cuts
from ccclust_kernels.paper.points import Point
from ccclust_kernels.paper.subtour import subtour_cuts
from ccclust_kernels.paper.triangle import triangle_cuts

from ..cuts.linking import linking_rows
from ..cuts.rows import with_matrix
from ..cuts.selection import selected
from .plugin import Context, Plugin, guarded

# The public separators without their checks: the LP's point is clean, and its spare vertices may pass the limit on n.
ROUTINES = {"triangle": triangle_cuts, "subtour": subtour_cuts, "partition": partition_cuts}
# Cuts a round, for each vertex. Longer rows cost the LP more than they gain.
_CUTS = {"triangle": 25, "subtour": 4, "partition": 1}
_CANDIDATES = 200
_LINKS = 10
_LEAST_VIOLATION = 1e-3
_FEASIBILITY = 1e-6


class Separator(Plugin, pyscipopt.Sepa):
    @guarded(SCIP_RESULT.DIDNOTRUN)
    def sepaexeclp(self) -> Any:
        model = self.context.model
        if self.context.job.deadline.passed():
            return SCIP_RESULT.DIDNOTRUN
        candidates = ROUTINES[self.name](model.lp_point()[1], _CANDIDATES * model.n, _LEAST_VIOLATION)
        cuts = selected(with_matrix(candidates, model.n), model.importance, _CUTS[self.name] * model.n)
        return model.add_cuts(cuts.A, cuts.rhs, functools.partial(model.scip.createEmptyRowSepa, self))


class Linking(Plugin, pyscipopt.Conshdlr):
    """Adds a linking row only once it is violated. There are 4m for each pair, and few are ever tight."""

    def _separate(self, tolerance: float) -> Any:
        model = self.context.model
        records = violated_links(*model.lp_point(), _LINKS * model.n, tolerance)
        rows = linking_rows(records, model.n, model.m)
        return model.add_cuts(rows, np.ones(len(records)), model.scip.createEmptyRowUnspec)

    def _check(self, solution: Any) -> Any:
        point: tuple[Floats, Point] = self.context.model.formulation.point(self.context.model.values(solution))
        return SCIP_RESULT.INFEASIBLE if len(violated_links(*point, 1, 2 * _FEASIBILITY)) else SCIP_RESULT.FEASIBLE

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *_: Any) -> Any:
        return self._separate(_LEAST_VIOLATION)

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> Any:
        result = self._separate(2 * _FEASIBILITY)
        return SCIP_RESULT.FEASIBLE if result == SCIP_RESULT.DIDNOTFIND else result

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfops(self, *_: Any) -> Any:
        return SCIP_RESULT.FEASIBLE if self._check(None) == SCIP_RESULT.FEASIBLE else SCIP_RESULT.SOLVELP

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> Any:
        return self._check(solution)

    def conslock(self, *_: Any) -> None:
        """The variables are locked as they are made."""


def include_separators(context: Context) -> None:
    scip = context.model.scip
    chosen = context.options.separators
    for rank, name in enumerate(ROUTINES):
        # With three clusters a path has two arcs, and its inequality is a triangle's.
        repeats_triangles = name == "subtour" and context.model.m == 3 and "triangle" in chosen
        if name in chosen and not repeats_triangles:
            # A delayed plugin runs only when the others find nothing, or stall. Frequency 0 keeps it to the root.
            delay = name == "partition" and len(chosen) > 1
            scip.includeSepa(Separator(context), name, f"{name} inequalities", 1000 - rank, int(not delay), delay=delay)
            scip.setParam(f"separating/{name}/expbackoff", 1)
    if context.options.formulation == "cc":
        order = {"enfopriority": -1, "chckpriority": -2_000_000, "sepafreq": 1, "delaysepa": bool(chosen)}
        scip.includeConshdlr(Linking(context), "cclinking", "links y and z to x", needscons=False, **order)
