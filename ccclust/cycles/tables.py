"""The tables of a cycle, as columns by their headings."""

from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core import checks
from .result import Cycle, check_has_states, is_of_rates, plot_data_of, stages_of_states, tally_of
from .tally import reach_of

Columns = dict[str, Any]


def table_of(cycle: Cycle, per: str) -> Columns:
    tables = {"state": _states, "stage": _stages, "run": _runs, "row": _rows}
    checks.choice("per", per, tuple(tables))
    if per in ("state", "run"):
        check_has_states(cycle, f"A table per {per}")
    if per in ("run", "row") and plot_data_of(cycle).model is not None:
        raise ValueError(f"A model has no {per}s. Its tables are per state and per stage.")
    return tables[per](cycle)


def _states(cycle: Cycle) -> Columns:
    columns = {"state": cycle.result.states, "stage": stages_of_states(cycle)}
    if plot_data_of(cycle).model is not None:
        columns["phase"] = cycle.phase
    if cycle.confidence is not None:
        columns["confidence"] = cycle.confidence
    if cycle.membership is not None:
        columns |= {f"membership_{stage}": shares for stage, shares in enumerate(cycle.membership.T)}
    return columns


def _stages(cycle: Cycle) -> Columns:
    stages, shares = np.arange(cycle.n_clusters), np.array(cycle.shares)
    columns: Columns = {"stage": stages, "share": shares}
    if spread := tally_of(cycle).spread:
        reach = reach_of(np.array(spread.errors[1:]), spread.freedom)
        columns |= {"share_low": (shares - reach).clip(0), "share_high": (shares + reach).clip(max=1)}
    if cycle.coarse_matrix is not None:
        flows = flows_of_a_step(cycle)
        forward, back = flows[stages, np.roll(stages, -1)], flows[stages, stages - 1]
        leaving = (0 if is_of_rates(cycle) else 1) - cycle.coarse_matrix.diagonal()
        with np.errstate(divide="ignore"):
            columns |= {"dwell_time": 1 / np.abs(leaving), "flow_forward": forward, "flow_back": back}
        columns["net_flow"] = forward - np.roll(back, -1)
    return columns | {"duration": np.array(cycle.durations), "marks": cycle.marks}


def flows_of_a_step(cycle: Cycle) -> Floats:
    """From each stage to each. A row sums to its stage's share, also for rates."""
    flows = np.array(cycle.shares)[:, None] * np.nan_to_num(np.asarray(cycle.coarse_matrix))
    return flows + np.diag(cycle.shares - flows.sum(axis=1))


def _runs(cycle: Cycle) -> Columns:
    if not tally_of(cycle).runs:
        raise ValueError("An earlier release saved this cycle without its runs. `apply` it to its own data.")
    return dict(tally_of(cycle).runs)


def _rows(cycle: Cycle) -> Columns:
    """For each row of the input its time and group, or else its number, and then its stage and phase."""
    runs = cycle.stages if isinstance(cycle.stages, list) else [cycle.stages]
    lengths = list(map(len, runs))
    keys = {name + " in the input" * (name in ("stage", "phase")): one for name, one in tally_of(cycle).keys.items()}
    if isinstance(cycle.stages, list):
        keys["trajectory"] = np.repeat(np.arange(len(lengths)), lengths)
    if not tally_of(cycle).is_timed:
        keys["frame"] = np.arange(sum(lengths)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    phase = np.concatenate(cycle.phase) if isinstance(cycle.phase, list) else cycle.phase
    return keys | {"stage": np.concatenate(runs), "phase": phase}


def frame_of(cycle: Cycle, per: str) -> Any:
    """A run is indexed by its names, which stand before its steps."""
    import pandas as pd

    frame = pd.DataFrame(table_of(cycle, per))
    names = list(frame.columns[: frame.columns.get_loc("steps")]) if per == "run" else per
    return frame if per == "row" else frame.set_index(names)
