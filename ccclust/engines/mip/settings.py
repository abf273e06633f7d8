"""SCIP's parameters, tuned for these formulations. A user's scip_params override them."""

from typing import Any

from pyscipopt import SCIP_PARAMSETTING

from .plugin import Context

TUNED: dict[str, Any] = {
    # Python handles Ctrl-C.
    "misc/catchctrlc": False,
    "display/verblevel": 0,
    # SCIP sees only some of the rows, so it would find symmetries that are none.
    "misc/usesymmetry": 0,
    "misc/calcintegral": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "conflict/enable": False,
    "separating/maxcutsroot": 100_000,
    "separating/maxcuts": 100_000,
    "separating/maxstallroundsroot": 2,
    "separating/maxstallrounds": 1,
    # The LPs are highly degenerate: steepest edge pricing, always in the column representation.
    "lp/pricing": "s",
    "lp/rowrepswitch": -1.0,
    # Most cuts are slack a round later. Kept for SCIP's usual ten rounds, they slow every pivot down.
    "lp/rowagelimit": 1,
    "separating/poolfreq": -1,
}
# SCIP's heuristics for a first solution under a user's rows, with their frequencies. Its dives would take longer than
# the tree, since each step solves an LP.
_FIRST_SOLUTIONS = {"zeroobj": 0, "shiftandpropagate": 0, "trysol": 1, "shifting": 1}


def switch_off_generic_methods(scip: Any, but_first_solutions: bool) -> None:
    """They cost more than they find here. This must come before our own plugins, which it would switch off too."""
    scip.setPresolve(SCIP_PARAMSETTING.OFF)
    scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    if but_first_solutions:
        scip.setParams({f"heuristics/{name}/freq": frequency for name, frequency in _FIRST_SOLUTIONS.items()})


def apply_settings(context: Context) -> None:
    job = context.job
    scip = context.model.scip
    tolerance = 0.7 * min(job.progress.gap_tolerance, 1e9)  # the rest is for the margins of the bound
    limits = {
        "limits/gap": tolerance,
        "limits/totalnodes": int(context.options.node_limit) if context.options.node_limit < 2**62 else -1,
    }
    scip.setParams({**TUNED, **limits})
    for name, value in context.options.scip_params.items():
        try:
            scip.setParam(name, value)
        except (LookupError, ValueError, TypeError, OverflowError):
            raise ValueError(f"scip_params: SCIP has no parameter {name!r} that takes the value {value!r}.") from None
