"""Passing SCIP's progress on, and our deadline back."""

from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT

from .plugin import Context, Plugin
from .tailing_off import TailingOff

# Not DUALBOUNDIMPROVED, which also comes while a stopped solve has put its node aside, with a bound that leaves it out.
_EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.NODESOLVED
# An LP counts as solved while each variable could still gain SCIP's dual tolerance.
_MARGIN_PER_VARIABLE = 1e-7


class Watcher(Plugin, pyscipopt.Eventhdlr):
    def eventinit(self) -> None:
        self.context.model.transform()
        self.context.tailing_off = TailingOff()
        self.context.near_misses = []
        self.model.catchEvent(_EVENTS, self)

    def eventexec(self, event: Any) -> None:
        context = self.context
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            heuristics = [name for name, plugin in self.model.running if isinstance(plugin, pyscipopt.Heur)]
            report_solution(context, heuristics[-1] if heuristics else "scip")
        if self.model.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            report_bound(context)
        pass_on_deadline(context)


class RoundWatcher(Plugin, pyscipopt.Sepa):
    """The bound falls with each round of cuts, and an LP's event comes only after a node's last."""

    def sepaexeclp(self) -> dict[str, Any]:
        report_bound(self.context)
        pass_on_deadline(self.context)
        return {"result": SCIP_RESULT.DIDNOTRUN}


def include_watchers(context: Context) -> None:
    scip = context.model.scip
    scip.includeEventhdlr(Watcher(context), "watcher", "reports progress")
    scip.includeSepa(RoundWatcher(context), "roundwatcher", "reports each round's bound", priority=10**8, freq=1)
    scip.setParam("separating/roundwatcher/expbackoff", 1)


def report_solution(context: Context, finder: str) -> None:
    progress = context.job.progress
    if progress.offer(context.model.labels(context.model.scip.getBestSol())):
        progress.statistics["incumbent_found_by"] = finder


def report_bound(context: Context) -> None:
    scip = context.model.scip
    progress = context.job.progress
    progress.nodes = scip.getNTotalNodes()
    # After an exception, nodes are cut off unsolved. Infinity means no bound yet, or a user's objective limit.
    if scip.error is None and not scip.isInfinity(abs(scip.getDualbound())):
        bound = (scip.getDualbound() + _MARGIN_PER_VARIABLE * len(context.model.variables)) * context.model.unit
        if context.neglected_flow:
            bound += 2 * progress.instance.alpha * progress.instance.total_flow
        progress.tighten(bound)
    if progress.nodes <= 1:
        progress.statistics["root_bound"] = progress.bound
    progress.statistics["scip_seconds"] = scip.getSolvingTime()
    if progress.nodes:
        progress.statistics["lp_iterations"] = scip.getNLPIterations()


def pass_on_deadline(context: Context) -> None:
    """Renewed at each event, since SCIP's clock also runs while Numba compiles."""
    scip = context.model.scip
    deadline = context.job.deadline
    if context.time_limit is None:
        return
    is_over = deadline.passed() or scip.error is not None
    own = 0.0 if is_over else scip.getSolvingTime() + deadline.remaining() + 0.002
    scip.setParam("limits/time", min(own, context.time_limit))
