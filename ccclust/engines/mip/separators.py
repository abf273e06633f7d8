"""The plugins that add rows: the three separators, the linking rows of (CC), and the exact test of min_share."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from ccclust_kernels.arrays import Ints
from ccclust_kernels.mip.linking import violated_links
from ccclust_kernels.paper.partition import partition_cuts
from ccclust_kernels.paper.subtour import subtour_cuts
from ccclust_kernels.paper.triangle import triangle_cuts

from ..cuts.linking import linking_rows
from ..cuts.rows import sparse_rows, with_matrix
from ..cuts.selection import selected
from .plugin import Context, Plugin

# The public separators without their checks: the LP's point is clean, and its spare vertices may pass the limit on n.
ROUTINES = {"triangle": triangle_cuts, "subtour": subtour_cuts, "partition": partition_cuts}
# Cuts a round, for each vertex. Longer rows cost the LP more than they gain.
_CUTS = {"triangle": 25, "subtour": 4, "partition": 1}
_CANDIDATES = 200
_LINKS = 10
_LEAST_VIOLATION = 1e-3
_FEASIBILITY = 1e-6


class Separator(Plugin, pyscipopt.Sepa):
    def sepaexeclp(self) -> dict[str, Any]:
        model = self.context.model
        if self.context.job.deadline.passed() or self.context.tailing_off.is_reached(self.model):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        candidates = ROUTINES[self.name](model.lp_point()[1], _CANDIDATES * model.n, _LEAST_VIOLATION)
        cuts = selected(with_matrix(candidates, model.n), model.importance, _CUTS[self.name] * model.n)
        return {"result": model.add_cuts(cuts.A, cuts.rhs)}


class _LazyRows(Plugin, pyscipopt.Conshdlr):
    """Rows that are added only once they are violated. A subclass says which those are."""

    def separate(self) -> Any:
        raise NotImplementedError

    def holds_in(self, solution: Any) -> bool:
        raise NotImplementedError

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        result = self.separate()
        return {"result": SCIP_RESULT.FEASIBLE if result == SCIP_RESULT.DIDNOTFIND else result}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE if self.holds_in(None) else SCIP_RESULT.SOLVELP}

    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE if self.holds_in(solution) else SCIP_RESULT.INFEASIBLE}

    def conslock(self, *_: Any) -> None:
        """The variables are locked as they are made."""


class Linking(_LazyRows):
    """There are 4m linking rows for each pair, and few are ever tight."""

    def separate(self, tolerance: float = 2 * _FEASIBILITY) -> Any:
        model = self.context.model
        records = violated_links(*model.lp_point(), _LINKS * model.n, tolerance)
        return model.add_cuts(linking_rows(records, model.n, model.m), np.ones(len(records)))

    def holds_in(self, solution: Any) -> bool:
        model = self.context.model
        values = model.values(solution, model.variables)
        holds = not len(violated_links(*model.formulation.point(values), 1, 2 * _FEASIBILITY))
        if not holds and self.context.is_open and solution is not None:
            self.context.near_misses.append(np.r_[values, model.values(solution, model.added_variables())])
        return holds

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        # At the root x is even, and they would only slow the LP down. After a branching they carry it over to y and z.
        can_wait = self.model.getDepth() == 0 and self.model.getNCuts() > 0
        if can_wait or self.context.tailing_off.is_reached(self.model):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        return {"result": self.separate(_LEAST_VIOLATION)}


class Shares(_LazyRows):
    """SCIP lets a row miss by a millionth, which is more than min_share may. Such a cluster needs another vertex."""

    def separate(self) -> Any:
        model = self.context.model
        labels = model.labels(None)
        outside = [np.flatnonzero(labels != cluster) * model.m + cluster for cluster in self._too_light(labels)[:1]]
        if not outside:
            return SCIP_RESULT.DIDNOTFIND
        row = sparse_rows(2 * model.n**2 + outside[0][None], -np.ones(1), model.formulation.offset.size)
        return model.add_cuts(row, -np.ones(1))

    def holds_in(self, solution: Any) -> bool:
        return not self._too_light(self.context.model.labels(solution)).size

    def _too_light(self, labels: Ints) -> Ints:
        constraints = self.context.job.instance.constraints
        assert constraints is not None
        family = constraints.families.index("min_share")
        totals = np.bincount(labels, constraints.loads[family], constraints.n_clusters)
        return np.flatnonzero(totals < constraints.least[family])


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
        order = {"enfopriority": -1, "chckpriority": -2_000_000, "sepafreq": 1}
        scip.includeConshdlr(Linking(context), "cclinking", "links y and z to x", needscons=False, **order)
    if (constraints := context.job.instance.constraints) and "min_share" in constraints.families:
        order = {"enfopriority": -2, "chckpriority": -1_500_000}
        scip.includeConshdlr(Shares(context), "ccshares", "holds min_share exactly", needscons=False, **order)
