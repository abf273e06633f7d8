"""What our SCIP plugins share: one solve's state, and a guard that carries exceptions past SCIP."""

import collections
import functools
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pyscipopt import SCIP_RESULT

from ...run.job import Job
from .model import ScipModel
from .options import Options


@dataclass
class Context:
    job: Job
    options: Options
    model: ScipModel
    error: BaseException | None = None
    neglected_flow: bool = False
    # Both by the name of the plugin.
    seconds: dict[str, float] = field(default_factory=lambda: collections.defaultdict(float))
    calls: dict[str, int] = field(default_factory=lambda: collections.defaultdict(int))


class Plugin:
    name: str  # PySCIPOpt sets it, but not for a branching rule

    def __init__(self, context: Context) -> None:
        self.context = context


def guarded(fallback: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turn a callback's return value into SCIP's result. An exception stops the solve, and is kept for the caller."""

    def decorate(callback: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(callback)
        def call(plugin: Plugin, *arguments: Any) -> dict[str, Any]:
            context = plugin.context
            start = time.perf_counter()
            result = fallback
            try:
                if context.error is None:
                    result = callback(plugin, *arguments)
            except BaseException as error:
                context.error = error
            if context.error is not None:
                context.model.scip.setParam("limits/time", 0.0)  # unlike interruptSolve, this is allowed at any stage
            context.seconds[plugin.name] += time.perf_counter() - start
            context.calls[plugin.name] += result != SCIP_RESULT.DIDNOTRUN
            return {"result": result}

        return call

    return decorate
