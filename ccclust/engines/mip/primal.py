"""The paper's heuristics as SCIP plugins."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT

from ccclust_kernels.arrays import Graph, Ints
from ccclust_kernels.paper.greedy import greedy
from ccclust_kernels.paper.rounding import likeliest_clusters

from ...run.job import Job
from ..search.exchange import exchanged_labels
from ..search.graph import integer_graph
from ..search.local import random_stream
from .plugin import Context, Plugin, guarded

_PERTURBATIONS = 5
_AFTER_AN_LP = SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE


class Heuristic(Plugin, pyscipopt.Heur):
    """Hands SCIP the labels that `propose` returns, if they beat its incumbent."""

    def __init__(self, context: Context, propose: Callable[[], Ints | None]) -> None:
        super().__init__(context)
        self._propose = propose

    @guarded(SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, *_: Any) -> Any:
        job = self.context.job
        model = self.context.model
        labels = None if job.deadline.passed() else self._propose()
        if labels is None:
            return SCIP_RESULT.DIDNOTRUN
        if job.instance.evaluate(labels)[0] / model.unit <= model.scip.getPrimalbound() + 1e-7:
            return SCIP_RESULT.DIDNOTFIND
        # It is feasible as it is made. SCIP's check would read every variable back into Python.
        stored = model.scip.addSol(model.solution(labels, self))
        return SCIP_RESULT.FOUNDSOL if stored else SCIP_RESULT.DIDNOTFIND


class Proposals:
    def __init__(self, context: Context, graph: Graph) -> None:
        self._context = context
        self._graph = graph
        self._random = random_stream((context.job.seed,))
        self._exchanged_value = -np.inf

    def greedy(self) -> Ints:
        return greedy(self._graph, self._context.model.m)

    def rounding(self) -> Ints | None:
        model = self._context.model
        if model.scip.getLPSolstat() != pyscipopt.SCIP_LPSOLSTAT.OPTIMAL:
            return None
        labels, is_feasible = likeliest_clusters(model.lp_point()[0])
        if not is_feasible:
            return None
        # A rounding seldom beats the incumbent as it is, and exchange would then never see it.
        return self._exchanged(labels, 0) if "exchange" in self._context.options.heuristics else labels

    def exchange(self) -> Ints | None:
        progress = self._context.job.progress  # its incumbent is SCIP's, or a trivial one until SCIP has any
        if progress.objective <= self._exchanged_value:
            return None
        self._exchanged_value = progress.objective
        return self._exchanged(progress.labels, _PERTURBATIONS)

    def _exchanged(self, labels: Ints, perturbations: int) -> Ints:
        m = self._context.model.m
        deadline = self._context.job.deadline
        return exchanged_labels(self._graph, labels, m, perturbations, self._random, deadline)


def include_heuristics(context: Context, sparsify: Callable[[Job], Ints | None]) -> None:
    if not context.options.heuristics:
        return
    proposals = Proposals(context, integer_graph(context.job.instance))
    # In order of priority: name, proposal, timing, and frequency, where 0 means the root alone.
    plugins: list[tuple[str, Callable[[], Ints | None], int, int]] = [
        ("greedy", proposals.greedy, SCIP_HEURTIMING.BEFORENODE, 0),
        ("rounding", proposals.rounding, _AFTER_AN_LP, 1),
        ("exchange", proposals.exchange, SCIP_HEURTIMING.BEFORENODE | _AFTER_AN_LP, 1),
        ("sparsify", lambda: sparsify(context.job), SCIP_HEURTIMING.BEFORENODE, 0),
    ]
    for rank, (name, propose, timing, frequency) in enumerate(plugins):
        if name in context.options.heuristics:
            heuristic = Heuristic(context, _once(propose) if frequency == 0 else propose)
            context.model.scip.includeHeur(
                heuristic, f"cc{name}", name, name[0], priority=10**6 - rank, freq=frequency, timingmask=timing
            )


def _once(propose: Callable[[], Ints | None]) -> Callable[[], Ints | None]:
    waiting = [propose]
    return lambda: waiting.pop()() if waiting else None
