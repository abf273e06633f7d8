"""`find --by`: one set of stages, each condition on them, and each of those against the first."""

import json
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.caveats import SIGNIFICANCE_LEVEL, spelled_p_value
from ..core.states import printable
from ..cycles.compare import Comparison
from ..cycles.find import OPTIONS_TO_APPLY, applied_to, cycle_of
from ..cycles.result import Cycle, is_of_rates, tally_of
from ..cycles.stored import cycle_to_dict
from ..cycles.summary import aligned_rows, headed_lines, headline
from ..cycles.tables import Columns, flows_of_a_step, table_of
from ..cycles.units import time_of_a_turnover
from ..io.data import Series
from ..markov.model import Model
from .outputs import save_plots

_MOST_RINGS = 6  # that fit side by side


class Study(NamedTuple):
    by: str
    whole: Cycle  # all of the data
    conditions: dict[str, Cycle]
    comparisons: dict[str, Comparison]  # of each with the first
    source: str  # of the stages, in words

    @property
    def p_values(self) -> dict[str, float]:
        """They allow for the number of comparisons (Holm, 1979)."""
        own = sorted((one.p_value, name) for name, one in self.comparisons.items() if one.p_value is not None)
        raised = np.maximum.accumulate([p_value * (len(own) - rank) for rank, (p_value, _) in enumerate(own)])
        return {name: min(float(p_value), 1.0) for (_, name), p_value in zip(own, raised, strict=True)}


def study_of(
    by: str,
    whole: Series | Model,
    parts: dict[str, Series | Model],
    like: Cycle | None,
    kind: str,
    options: dict[str, Any],
) -> Study:
    if "n_transitions" in options and options["n_transitions"] != np.inf:
        raise ValueError("--n-transitions gives one number, and each condition has its own. Give counts in the file.")
    shared = {name: value for name, value in options.items() if name in OPTIONS_TO_APPLY}
    if like is not None:
        stages, source = applied_to(like, whole, kind, options), "Those of the cycle that was given."
    else:
        stages, source = cycle_of(whole, **options), "Fitted to all conditions together."
        if options.get("stated"):
            source = "Fitted to all conditions together, under your constraints."
        elif not stages.found:
            stages, source = _from_one_condition(stages, whole, parts, kind, options, shared)
    conditions, comparisons, first = {}, {}, next(iter(parts))
    for name, part in parts.items():
        try:
            conditions[name] = applied_to(stages, part, kind, shared)
            if name != first:
                comparisons[name] = conditions[first].compare(conditions[name])
        except ValueError as error:
            raise ValueError(f"For {name!r}: {error}") from None
    return Study(by, stages, conditions, comparisons, source)


def _from_one_condition(
    pooled: Cycle,
    whole: Series | Model,
    parts: dict[str, Series | Model],
    kind: str,
    options: dict[str, Any],
    shared: dict[str, Any],
) -> tuple[Cycle, str]:
    """Conditions that run opposite ways cancel out, and one that has a cycle can drown among the others."""
    for name, part in parts.items():
        try:
            own = cycle_of(part, **options)
        except ValueError:  # it has too few states of its own for a cycle
            continue
        if own.found and own.p_value * len(parts) <= SIGNIFICANCE_LEVEL:
            source = f"Fitted to {name!r}, since the conditions together show no cycle. That can favour its turnover."
            return applied_to(own, whole, kind, shared), source
    return pooled, "No condition has a cycle, so these are only the best candidate, which chance could explain."


def summary_of(study: Study) -> str:
    first = next(iter(study.conditions))
    holm = " The p-values allow for the number of comparisons." * (len(study.p_values) > 1)
    time = time_of_a_turnover(is_of_rates(study.whole))
    notes = {
        "stages": study.source,
        "turnover": f"Net turns in {time}. Each change is from {first!r}.{holm}",
        "errors": " ".join(dict.fromkeys(one.basis for one in study.comparisons.values())),
    }
    lines = [f"All conditions together. {headline(study.whole)}"]
    for name, text in notes.items():
        lines += headed_lines(name, text)
    marks = ["heaviest states", *map(printable, study.whole.marks)]
    shares = (f"{row}  {mark}" for row, mark in zip(aligned_rows(_shares(study)), marks, strict=True))
    return "\n".join([*lines, "", *aligned_rows(_turnovers(study)), "", *shares])


def _turnovers(study: Study) -> dict[str, list[str]]:
    def within(value: float, interval: Any) -> str:
        return f"{value:.3g}" + ("" if interval is None else f" ({interval[0]:.3g} to {interval[1]:.3g})")

    cycles, changes = study.conditions.values(), study.comparisons.values()
    interval = " (95%)" * any(cycle.turnover_interval is not None for cycle in cycles)
    columns = {f"{printable(study.by)} ": [f"{printable(name)} " for name in study.conditions]}
    if tally_of(study.whole).runs:
        columns["runs"] = [f"{len(tally_of(cycle).runs['steps']):,}" for cycle in cycles]
    columns["cycle"] = ["none" if not one.found else "backward" if one.turnover < 0 else "forward" for one in cycles]
    columns[f"turnover{interval}"] = [within(cycle.turnover, cycle.turnover_interval) for cycle in cycles]
    columns[f"change{interval}"] = ["", *(within(one.change, one.interval) for one in changes)]
    if p_values := study.p_values:
        columns["test"] = [spelled_p_value(p_values[name]) if name in p_values else "" for name in study.conditions]
    return columns


def _shares(study: Study) -> dict[str, list[str]]:
    columns = {"stage": list(map(str, range(study.whole.n_clusters)))}
    for name, cycle in study.conditions.items():
        cells = [f"{share:.0%}" for share in cycle.shares]
        if name in study.comparisons and (intervals := study.comparisons[name].share_intervals) is not None:
            cells = [f"{cell} ({low:+.0%} to {high:+.0%})" for cell, (low, high) in zip(cells, intervals, strict=True)]
            name = f"{name} (change, 95%)"
        columns[f" {printable(name)}"] = cells
    return columns


def json_of(study: Study) -> str:
    """The cycle of all the data with further keys, so that `Cycle.load` and --like read it."""
    p_values = study.p_values
    comparisons = {
        name: asdict(one) | {"adjusted_p_value": p_values.get(name)} for name, one in study.comparisons.items()
    }
    conditions = {name: cycle_to_dict(cycle) for name, cycle in study.conditions.items()}
    whole = cycle_to_dict(study.whole) | {"by": study.by, "conditions": conditions, "comparisons": comparisons}
    return json.dumps(whole, allow_nan=False, default=np.ndarray.tolist)


def table_of_study(study: Study, per: str) -> Columns:
    """The conditions' tables, one below the other. The input's rows keep their order."""
    import pandas as pd

    if per == "row":
        return table_of(study.whole, per)
    tables = {name: pd.DataFrame(table_of(cycle, per)) for name, cycle in study.conditions.items()}
    whole = pd.concat(tables.values())
    names = np.repeat(np.array(list(tables), object), list(map(len, tables.values())))
    # A run has its condition among its names.
    by = {} if per == "run" else {study.by + " in the input" * (study.by in whole): names}
    return by | {heading: whole[heading].to_numpy() for heading in whole}


def draw_study(study: Study, path: str) -> None:
    from ..plotting import plot_loop, plot_shares, plot_turnovers
    from ..plotting.canvas import PLAIN, short
    from ..plotting.ring import draw_ring
    from ..plotting.stages import ranks_of_states

    time = time_of_a_turnover(is_of_rates(study.whole))
    # At a longer lag, a faster cycle can have less net flow.
    flows = {name: flows_of_a_step(cycle) for name, cycle in study.conditions.items()}
    heaviest = max((one - one.T).max() for one in flows.values())

    def ring(name: str, ax: Any) -> None:
        cycle = study.conditions[name]
        draw_ring(replace(cycle.result, flow_matrix=flows[name], caveats=()), ax, ranks_of_states(cycle), heaviest)
        ax.set_title(f"{short(name, 24)}: net flow in {time}{', no cycle' * (not cycle.found)}", **PLAIN)

    rings = [partial(ring, name) for name in flows]
    panels = (partial(plot, study.conditions) for plot in (plot_turnovers, plot_shares))
    save_plots(path, *panels, above=rings if len(rings) <= _MOST_RINGS else [partial(plot_loop, study.whole)])
