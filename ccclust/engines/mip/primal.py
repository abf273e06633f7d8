"""The paper's heuristics as SCIP plugins."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT

from ccclust_kernels.arrays import Floats, Graph, Ints
from ccclust_kernels.core.gains import clustering_of
from ccclust_kernels.paper.greedy import greedy
from ccclust_kernels.paper.rounding import likeliest_clusters

from ...run.job import Job
from ..search.constrained.graph import ConstrainedGraph
from ..search.constrained.walk import STEPS_FOR_A_PERTURBATION, walked
from ..search.exchange import exchanged_labels
from ..search.graph import integer_graph
from ..search.local import random_stream
from .additions import assignment_rows
from .plugin import Context, Plugin

_PERTURBATIONS = 5
_AFTER_AN_LP = SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE
_ALWAYS = SCIP_HEURTIMING.BEFORENODE | _AFTER_AN_LP
# In order of priority: the timing, and the frequency, where 0 means the root alone.
_SCHEDULE = {
    "greedy": (SCIP_HEURTIMING.BEFORENODE, 0),
    "linked": (_ALWAYS, 1),
    "rounding": (_AFTER_AN_LP, 1),
    "exchange": (_ALWAYS, 1),
    "sparsify": (SCIP_HEURTIMING.BEFORENODE, 0),
}


class Proposals:
    """Those of one solve. Each method returns whether it ran."""

    def __init__(self, context: Context, sparsify: Callable[[Job], Ints | None]) -> None:
        self._context = context
        self._model = context.model
        self._job = context.job
        self._sparsify = sparsify
        self._random = random_stream((context.job.seed,))
        self._exchanged_value = math.nan
        self._within: ConstrainedGraph | None = None
        own_rows = assignment_rows(context.model) if context.is_open else None
        if context.job.instance.constraints is not None or (own_rows is not None and own_rows[1].size):
            self._within = ConstrainedGraph(context.job.instance, own_rows)

    @functools.cached_property
    def _graph(self) -> Graph:
        return integer_graph(self._job.instance)

    def greedy(self, heuristic: Any) -> bool:
        self._submit(self._repaired(greedy(self._graph, self._model.m)), heuristic)
        return True

    def sparsify(self, heuristic: Any) -> bool:
        labels = self._sparsify(self._job)
        self._submit(None if labels is None else self._repaired(labels), heuristic)
        return True

    def linked(self, heuristic: Any) -> bool:
        """SCIP's own heuristics see only the linking rows that were added so far, so their y and z need mending."""
        near_misses, self._context.near_misses = self._context.near_misses, []
        for values in near_misses:
            self._submit(self._model.labels_in(values), heuristic, values[len(self._model.variables) :])
        return bool(near_misses)

    def rounding(self, heuristic: Any) -> bool:
        if self._model.scip.getLPSolstat() != pyscipopt.SCIP_LPSOLSTAT.OPTIMAL:
            return False
        labels, fills_all = likeliest_clusters(self._model.lp_point()[0])
        if not fills_all:
            return False
        # A rounding seldom beats the incumbent as it is, and exchange would then never see it.
        improved = self._exchanged(labels, 0) if "exchange" in self._context.options.heuristics else None
        if not self._submit(improved, heuristic):
            self._submit(self._repaired(labels), heuristic)
        return True

    def exchange(self, heuristic: Any) -> bool:
        progress = self._job.progress  # its incumbent is SCIP's, or a trivial one until SCIP has any
        if progress.objective == self._exchanged_value:
            return False
        self._exchanged_value = progress.objective
        improved = self._exchanged(progress.labels, _PERTURBATIONS)
        is_refused = self._would_lead(improved) and not self._submit(improved, heuristic)
        if is_refused and self._context.is_open and progress.has_clustering:
            while not self._job.deadline.passed() and self._move_one(heuristic):
                self._exchanged_value = progress.objective
        return True

    def _move_one(self, heuristic: Any) -> bool:
        """Under rows that only SCIP knows: the best single move that it accepts."""
        labels = self._job.progress.labels
        n = labels.size
        table = clustering_of(self._graph, labels, self._model.m).gains[:, :n]
        gains = (table - table[labels, np.arange(n)]).ravel()
        for move in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]:
            if self._submit(np.where(np.arange(n) == move % n, move // n, labels), heuristic):
                return self._job.progress.labels is not labels
        return False

    def _repaired(self, labels: Ints) -> Ints | None:
        return labels if self._within is None else self._exchanged(labels, 0)

    def _exchanged(self, labels: Ints, perturbations: int) -> Ints | None:
        deadline = self._job.deadline
        if self._within is not None:
            return walked(self._within, labels, STEPS_FOR_A_PERTURBATION * perturbations, self._random, deadline)
        return exchanged_labels(self._graph, labels, self._model.m, perturbations, self._random, deadline)

    def _would_lead(self, labels: Ints | None) -> bool:
        instance = self._job.instance
        if labels is None or not instance.is_feasible(labels):
            return False
        return bool(instance.evaluate(labels)[0] / self._model.unit > self._model.scip.getPrimalbound() + 1e-7)

    def _submit(self, labels: Ints | None, heuristic: Any, added: Floats | None = None) -> bool:
        """Hand SCIP the labels if they beat its incumbent. Returns whether it took them.

        The user's own variables get the values in `added`, or else those that they have in the incumbent.
        """
        model = self._model
        if labels is None or not self._would_lead(labels):
            return False
        if not self._context.is_open:  # SCIP's check would read every variable back into Python, and find no fault
            return bool(model.scip.addSol(model.solution(labels, heuristic)))
        if added is None and model.scip.getNSols():
            added = model.values(model.scip.getBestSol(), model.added_variables())
        solution = model.solution(labels, heuristic, added)
        is_feasible = model.scip.checkSol(solution, printreason=False, original=True)
        is_stored = is_feasible and model.scip.addSol(solution, free=False)
        model.scip.freeSol(solution)
        return bool(is_stored)


class Heuristic(Plugin, pyscipopt.Heur):
    """Calls the method of this name of the solve's Proposals."""

    def __init__(self, context: Context, proposals: Any, method: str) -> None:
        super().__init__(context)
        self._proposals = proposals
        self._method = method
        self._is_spent = False

    def heurinit(self) -> None:
        self._is_spent = False
        self._proposals.cache_clear()

    def heurexec(self, *_: Any) -> dict[str, Any]:
        if self._is_spent or self.context.job.deadline.passed():
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self._is_spent = _SCHEDULE[self._method][1] == 0
        before = self.model.getNBestSolsFound()
        if not getattr(self._proposals(), self._method)(self):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        return {"result": SCIP_RESULT.FOUNDSOL if self.model.getNBestSolsFound() > before else SCIP_RESULT.DIDNOTFIND}


def include_heuristics(context: Context, sparsify: Callable[[Job], Ints | None]) -> None:
    proposals = functools.cache(lambda: Proposals(context, sparsify))
    for rank, (name, (timing, frequency)) in enumerate(_SCHEDULE.items()):
        if context.is_open if name == "linked" else name in context.options.heuristics:
            schedule = {"priority": 10**6 - rank, "freq": frequency, "timingmask": timing}
            context.model.scip.includeHeur(Heuristic(context, proposals, name), f"cc{name}", name, name[0], **schedule)
