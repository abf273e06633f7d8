"""Passing SCIP's progress on, and our deadline back."""

from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from .plugin import Context, Plugin, guarded

_EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.NODESOLVED
# An LP counts as solved while each variable could still gain SCIP's dual tolerance.
_MARGIN_PER_VARIABLE = 1e-7


class Watcher(Plugin, pyscipopt.Eventhdlr):
    @guarded(None)
    def eventinit(self) -> None:
        self.context.model.transform()
        self.model.catchEvent(_EVENTS, self)

    @guarded(None)
    def eventexec(self, event: Any) -> None:
        context = self.context
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            context.job.progress.offer(context.model.labels(self.model.getBestSol()))
        if self.model.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            report_bound(context)
        pass_on_deadline(context)


def report_bound(context: Context) -> None:
    scip = context.model.scip
    progress = context.job.progress
    progress.nodes = scip.getNTotalNodes()
    # After an exception, nodes are cut off unsolved. Infinity means no bound yet, or a user's objective limit.
    if context.error is None and not scip.isInfinity(abs(scip.getDualbound())):
        bound = (scip.getDualbound() + _MARGIN_PER_VARIABLE * len(context.model.variables)) * context.model.unit
        progress.tighten(bound + context.neglected_flow * 2 * progress.instance.alpha * progress.instance.total_flow)


def pass_on_deadline(context: Context) -> None:
    """Renewed at each event, since SCIP's clock also runs while Numba compiles."""
    scip = context.model.scip
    deadline = context.job.deadline
    own = 0.0 if deadline.passed() else scip.getSolvingTime() + deadline.remaining() + 0.002
    scip.setParam("limits/time", min(own, float(context.options.scip_params.get("limits/time", 1e20))))
