"""A cycle as JSON."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Ints

from .. import _former
from ..result import result_from_dict, result_to_dict
from .plot_data import plot_data_from_dict
from .result import FORMAT, Cycle, plot_data_of, tally_of
from .tally import json_values, shaped, tally_from_dict, tally_to_dict


def cycle_to_json(cycle: Cycle) -> str:
    return json.dumps(cycle_to_dict(cycle), allow_nan=False)


def cycle_to_dict(cycle: Cycle) -> dict[str, Any]:
    def rows(values: Any) -> Any:
        return list(map(json_values, values)) if isinstance(values, list) else json_values(values)

    period = cycle.period if math.isfinite(cycle.period) else None
    plain = ("lag", "n_clusters", "time_step", "time_unit", "shares", "durations", "marks", "other_periods")
    return {
        "format": FORMAT,
        "found": cycle.found,
        "p_value": cycle.p_value,
        "period": period,
        "period_interval": cycle.period_interval,
        "strength": None if math.isnan(cycle.strength) else cycle.strength,
        "laps": None if math.isnan(cycle.laps) else cycle.laps,
        "period_in_time": period and cycle.time_step and period * cycle.time_step,
        **{name: getattr(cycle, name) for name in plain},
        "choices": cycle.choices,
        "stages": rows(cycle.stages),
        "phase": rows(cycle.phase),
        **{name: rows(getattr(cycle, name)) for name in ("turn_starts", "confidence", "coarse_matrix", "membership")},
        "turnover": None if math.isnan(cycle.turnover) else cycle.turnover,
        "turnover_interval": cycle.turnover_interval,
        "result": result_to_dict(cycle.result),
        "picture": asdict(plot_data_of(cycle)),
        "tally": tally_to_dict(tally_of(cycle)),
        "others": [cycle_to_dict(other) for other in cycle.others],
    }


def _stored_starts(stored: Any, stages: list[Ints], several: bool) -> Ints | list[Ints] | None:
    if stored is None:
        return None
    starts = [np.array(part, np.int64) for part in (stored if several else [stored])]
    if len(starts) != len(stages) or not all(
        rows.ndim == 1 and np.all((rows >= 0) & (rows < run.size)) for rows, run in zip(starts, stages, strict=True)
    ):
        raise ValueError("turn_starts names a row that is not there.")
    return starts if several else starts[0]


def _stored_interval(name: str, stored: dict[str, Any]) -> tuple[float, float] | None:
    if stored[name] is not None and len(stored[name]) != 2:
        raise ValueError(f"{name} needs two ends.")
    return None if stored[name] is None else (float(stored[name][0]), float(stored[name][1]))


def cycle_from_dict(stored: dict[str, Any]) -> Cycle:
    stored = _former.cycle_json(stored)
    result = result_from_dict(stored["result"])
    several = any(isinstance(part, list) for part in stored["stages"][:1])
    stages = [np.array(part, np.int64) for part in (stored["stages"] if several else [stored["stages"]])]
    phase = [np.array(part, np.float64) for part in (stored["phase"] if several else [stored["phase"]])]
    if [part.shape for part in stages] != [(len(part),) for part in phase]:
        raise ValueError("stages and phase differ in length.")
    if any(np.any((part < -1) | (part >= result.n_clusters)) for part in stages):
        raise ValueError("a stage is out of range.")
    if any(len(stored[name]) != result.n_clusters for name in ("shares", "durations", "marks")):
        raise ValueError("shares, durations and marks need an entry for each stage.")
    if not all(math.isfinite(float(stored[name] or 0)) for name in ("p_value", "period", "laps", "time_step")):
        raise ValueError("a figure is NaN or infinite.")
    n, m = result.labels.size, result.n_clusters
    return Cycle(
        p_value=float(stored["p_value"]),
        stages=stages if several else stages[0],
        phase=phase if several else phase[0],
        period=math.inf if stored["period"] is None else float(stored["period"]),
        laps=math.nan if stored["laps"] is None else float(stored["laps"]),
        strength=math.nan if stored["strength"] is None else float(stored["strength"]),
        period_interval=_stored_interval("period_interval", stored),
        turnover=math.nan if stored["turnover"] is None else float(stored["turnover"]),
        turnover_interval=_stored_interval("turnover_interval", stored),
        coarse_matrix=shaped("coarse_matrix", stored["coarse_matrix"], m, m),
        membership=shaped("membership", stored["membership"], n, m),
        confidence=shaped("confidence", stored["confidence"], n),
        turn_starts=_stored_starts(stored["turn_starts"], stages, several),
        time_step=None if stored["time_step"] is None else float(stored["time_step"]),
        time_unit=None if stored["time_unit"] is None else str(stored["time_unit"]),
        shares=list(map(float, stored["shares"])),
        durations=list(map(float, stored["durations"])),
        marks=list(map(str, stored["marks"])),
        other_periods=list(map(float, stored["other_periods"])),
        choices={name: str(text) for name, text in dict(stored["choices"]).items()},
        result=result,
        others=[cycle_from_dict(other) for other in stored["others"]],
        _plot_data=plot_data_from_dict(stored["picture"], m),
        _tally=tally_from_dict(stored["tally"], n, m),
    )
