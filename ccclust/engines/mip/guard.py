"""A SCIP model that times its Python plugins, ours and a user's alike, and carries their exceptions past SCIP."""

import contextlib
import functools
import time
from collections.abc import Callable, Iterator
from typing import Any

import pyscipopt
from pyscipopt import SCIP_RESULT

_KINDS = "Benders Branchrule Conshdlr Cutsel Eventhdlr Heur Nodesel Presol Pricer Prop Relax Sepa"
# What SCIP is told in place of a callback's answer. Any other is taken not to have run.
_FALLBACKS = {
    "conscheck": SCIP_RESULT.INFEASIBLE,
    "consenfolp": SCIP_RESULT.CUTOFF,
    "consenfops": SCIP_RESULT.CUTOFF,
    "consenforelax": SCIP_RESULT.CUTOFF,
    "consresprop": SCIP_RESULT.DIDNOTFIND,
    "propresprop": SCIP_RESULT.DIDNOTFIND,
}
# These have no answer that is always allowed, so SCIP ends with its own error.
_WITHOUT_FALLBACK = ("benders", "cutselselect", "nodeselect", "nodecomp")
_CUTTING = ("sepaexeclp", "conssepalp", "consenfolp")


class GuardedModel(pyscipopt.Model):
    """PySCIPOpt prints an exception in a callback, and raises "unspecified error" in its place.

    Attributes
    ----------
    error : exception or None
        The first that a plugin raised. It ends the solve.
    running : list
        The name and the plugin of each callback that is under way, the innermost last.
    usage : dict
        For each plugin's name, its calls that returned a result, its seconds, and its cuts.
    """

    def __init__(self) -> None:
        super().__init__("ccclust")
        self.error: BaseException | None = None
        self.running: list[tuple[str, Any]] = []
        self.usage: dict[str, dict[str, float]] = {}

    def guard(self, plugin: Any, name: str, kind: type) -> None:
        """Wrap each callback that a plugin of this kind can have."""
        self.usage[name] = {"calls": 0, "seconds": 0.0, "cuts": 0}
        for callback in (one for one in vars(kind) if not one.startswith("_") and callable(getattr(kind, one))):
            method = getattr(plugin, callback)
            method = getattr(method, "unguarded", method)  # it may have served another model
            guarded = functools.partial(self._call, name, plugin, callback, method)
            vars(guarded)["unguarded"] = method
            setattr(plugin, callback, guarded)

    @contextlib.contextmanager
    def raising_errors(self) -> Iterator[None]:
        """A plugin's exception within the block is raised at its end, and the time limit is then as it was."""
        time_limit = self.getParam("limits/time")
        try:
            yield
        finally:
            self.setParam("limits/time", time_limit)
            error, self.error = self.error, None
            if error is not None:
                raise error from error.__cause__

    def optimize(self) -> None:
        with self.raising_errors():
            super().optimize()

    def _call(self, name: str, plugin: Any, callback: str, method: Callable[..., Any], *arguments: Any) -> Any:
        usage = self.usage[name]
        cuts_before = self.getNCuts() if callback in _CUTTING else None
        self.running.append((name, plugin))
        start = time.perf_counter()
        try:
            answer = method(*arguments)
        except BaseException as error:
            self.error = self.error or error
            self.setParam("limits/time", 0.0)  # unlike interruptSolve, this is allowed at any stage
            if callback.startswith(_WITHOUT_FALLBACK):
                raise
            answer = {"result": _FALLBACKS.get(callback, SCIP_RESULT.DIDNOTRUN)}
        finally:
            self.running.pop()
        usage["seconds"] += time.perf_counter() - start
        usage["calls"] += isinstance(answer, dict) and answer.get("result") not in (None, SCIP_RESULT.DIDNOTRUN)
        usage["cuts"] += 0 if cuts_before is None else self.getNCuts() - cuts_before
        return answer


def _including(kind: str) -> Callable[..., None]:
    include = getattr(pyscipopt.Model, f"include{kind}")
    first = kind.lower()  # the name of its first parameter

    @functools.wraps(include)
    def guarded(model: GuardedModel, *arguments: Any, **options: Any) -> None:
        include(model, *arguments, **options)
        given = dict(zip((first, "name"), arguments, strict=False)) | options
        model.guard(given[first], given["name"], getattr(pyscipopt.scip, kind))

    return guarded


for _kind in _KINDS.split():
    setattr(GuardedModel, f"include{_kind}", _including(_kind))
