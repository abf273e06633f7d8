"""All that opens what earlier releases stored. Each function turns any stored form into today's.

The exception is format 1 of a certificate: verify.py knows it by itself, and _former_lag.py has a matrix's lag.
Every import of ccclust loads this module, so it loads no library at its top.
"""

import sys
from collections.abc import Iterator
from typing import Any

# Private modules that old pickles name. This one stands in for them.
_ANALYSIS = ("cycle", "finding", "picture", "significance", "sweep")
_MODULES = ("_significance", "_sweep", "cuts", "cuts.rows", "analysis", *(f"analysis.{name}" for name in _ANALYSIS))
_CLASSES = ("Cuts", "Cycle", "Significance", "Sweep")
_ADDED_TO_A_RESULT: dict[str, Any] = {"bound_risk": 0.0, "lag": None, "advised_lag": None, "advised_alpha": None}
_ADDED_TO_A_RESULT |= {"advised_circulation": False, "constraints": None}
_ADDED_TO_A_CYCLE = {"period_interval": None, "confidence": None, "turn_starts": None}
_ADDED_TO_A_CYCLE |= {"coarse_matrix": None, "membership": None}
_ADDED_TO_A_PICTURE: dict[str, Any] = {"model": None, "spreads": [], "spectrum": None, "as_dots": False}
_ADDED_TO_A_PICTURE |= {"joints": []}
_ROUNDED_GAP = 1 + 1e-9  # room for the rounding of a quotient


class Picture:
    """It takes the stored attributes, from which the Cycle then builds its PlotData."""


def stand_in_for_moved_modules() -> None:
    sys.modules.update({f"ccclust.{name}": sys.modules[__name__] for name in _MODULES})


def __getattr__(name: str) -> Any:
    if name in _CLASSES:
        return getattr(sys.modules["ccclust"], name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def result_state(stored: dict[str, Any]) -> dict[str, Any]:
    """Of a pickle, or of JSON whose figures and flow matrix have been checked."""
    from .core.caveats import of_steps
    from .core.gap import DEFAULT_TOLERANCE, relative_gap

    state: dict[str, Any] = _ADDED_TO_A_RESULT | {"statistics": {}} | stored
    state.setdefault("pool", [(state["objective"], state["labels"])])
    if "caveats" not in state:
        state["caveats"] = of_steps(state["flow_matrix"])
    # The gap was once relative to no less than a millionth of the total weight, and that alone could make it small.
    gap = relative_gap(state["objective"], state["bound"])
    if state["status"] == "optimal" and gap > max(_ROUNDED_GAP * state["gap"], DEFAULT_TOLERANCE):
        state |= {"status": "heuristic", "gap": gap}
    return state


def problem_state(stored: dict[str, Any]) -> dict[str, Any]:
    """Of a pickle. Before it had a format, that held the private attributes."""
    if "_matrix" not in stored:
        return {"origin": {}, "constraints": {}} | stored
    state = {"format": 1, "Q": stored["_matrix"], "states": stored["_states"], "origin": {}, "constraints": {}}
    private = ("_matrix", "_states", "_instance", "_process")
    if "_instance" not in stored:
        added = {name: value for name, value in stored.items() if not name.startswith("_")}
        shape = {"n_clusters": stored["_n_clusters"], "alpha": stored["_alpha"]}
        return state | shape | {"lag": None, "rotation": None, "attributes": added}
    instance = vars(stored["_instance"])
    process = vars(stored["_process"])
    rotation = process.get("rotation")
    return state | {
        "n_clusters": instance["n_clusters"],
        "alpha": instance["alpha"],
        "lag": process["lag"],
        "rotation": None if rotation is None else rotation._asdict(),
        "attributes": {name: value for name, value in stored.items() if name not in private},
    }


def cycle_state(stored: dict[str, Any]) -> dict[str, Any]:
    """Of a pickle. Before it had a format, that held the attributes, with a private class for the picture."""
    if "_picture" in stored:
        attributes = dict(stored)
        stored = {"format": 1, "picture": vars(attributes.pop("_picture")), "attributes": attributes}
    attributes = _ADDED_TO_A_CYCLE | {"strength": float("nan"), "others": []} | stored.get("attributes", {})
    return {"tally": {}} | stored | {"attributes": _with_turnover(attributes)}


def cycle_json(stored: dict[str, Any]) -> dict[str, Any]:
    return _with_turnover(_ADDED_TO_A_CYCLE | {"strength": None, "others": [], "tally": {}} | stored)


def _with_turnover(cycle: dict[str, Any]) -> dict[str, Any]:
    """One over the period, unless that was not the time of a net turn."""
    if "turnover" in cycle:
        return cycle
    if "turns are fewer" in str(cycle.get("choices")):
        return cycle | {"turnover": float("nan"), "turnover_interval": None}
    interval = cycle["period_interval"] and tuple(1 / end for end in reversed(cycle["period_interval"]) if end)
    return cycle | {"turnover": 1 / (cycle.get("period") or float("inf")), "turnover_interval": interval}


def picture(stored: dict[str, Any]) -> dict[str, Any]:
    return _ADDED_TO_A_PICTURE | stored


def countings_of_certificate_1(counting: Any, n_clusters: int) -> Iterator[tuple[Any, int]]:
    """That format states no lag. Trajectories were then counted at a lag of 1, or for "auto" at this single one."""
    from .markov.counting import lag_for
    from .markov.rotation import rotation_of_frames

    yield counting, 1
    data = counting.trajectories
    if (lag := lag_for(data, n_clusters, rotation_of_frames(data, spread=False))) > 1:
        yield counting._replace(takes_two_lags=False), lag
