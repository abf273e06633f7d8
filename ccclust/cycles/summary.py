"""A cycle as text."""

import math
import textwrap

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.caveats import SIGNIFICANCE_LEVEL, spelled_p_value
from ..core.states import printable
from ..result import caveat_lines
from .marks import MOST_MARKS
from .result import AT_MOST, DIRECTION, GIVEN, UNDECIDED, UNFINISHED, Cycle, is_of_rates, plot_data_of, tally_of
from .units import USUAL_DIGITS, digits_within, figure, span, turnover_in_words

_WIDTH = 116


def summary_of(cycle: Cycle) -> str:
    lines = [headline(cycle)]
    is_explained = UNFINISHED in cycle.choices or DIRECTION in cycle.choices
    if cycle.found or (cycle.p_value <= SIGNIFICANCE_LEVEL and not is_explained):
        lines += caveat_lines(cycle.result)
    others = [("other", _other_in_words(other)) for other in cycle.others]
    if GIVEN in cycle.choices:
        others.append(
            ("turnover", f"{turnover_in_words(cycle.turnover, cycle.turnover_interval, is_of_rates(cycle))}.")
        )
    for name, text in (*others, *((name, text) for name, text in cycle.choices.items() if name != UNDECIDED)):
        lines += headed_lines(name, text)
    return "\n".join([*lines, "", *_table(cycle)] if cycle.found or GIVEN in cycle.choices else lines)


def headed_lines(heading: str, text: str) -> list[str]:
    indents = f"{printable(heading):11}", " " * 11
    return textwrap.wrap(printable(text), _WIDTH, initial_indent=indents[0], subsequent_indent=indents[1])


def _span(cycle: Cycle, time: float, briefly: bool = False, digits: int = USUAL_DIGITS) -> str:
    model = plot_data_of(cycle).model
    if model is None:
        return span(time, cycle.time_step, cycle.time_unit, briefly, digits)
    if model.of_rates:
        return figure(time, digits) + " in the rates' unit of time" * (not briefly)
    return f"{figure(time, digits)} step{'s' * (figure(time, digits) != '1')}"


def _table(cycle: Cycle) -> list[str]:
    of_a_model = plot_data_of(cycle).model is not None
    columns = {
        "stage": [str(stage) for stage in range(cycle.n_clusters)],
        "share": [f"{share:.0%}" for share in cycle.shares],
        "time in a turn" if of_a_model else "usual duration": [_span(cycle, time, True) for time in cycle.durations],
    }
    if cycle.confidence is not None:
        columns["confidence"] = [_mean_share(cycle.confidence[members]) for members in cycle.result.clusters]
    marks = ["heaviest states" if of_a_model else "marked by", *map(printable, cycle.marks)]
    return [f"{row}  {mark}" for row, mark in zip(aligned_rows(columns), marks, strict=True)]


def aligned_rows(columns: dict[str, list[str]]) -> list[str]:
    aligned = [
        [cell.rjust(max(map(len, (name, *cells)))) for cell in (name, *cells)] for name, cells in columns.items()
    ]
    return ["  ".join(row) for row in zip(*aligned, strict=True)]


def _other_in_words(other: Cycle) -> str:
    where = "; ".join(other.marks[:MOST_MARKS])
    return (
        f"A further cycle, in `others`, has {other.n_clusters} stages and {_figures(other)}. It runs through {where}."
    )


def _mean_share(shares: Floats) -> str:
    known = shares[~np.isnan(shares)]
    return f"{known.mean():.0%}" if known.size else ""


def _figures(cycle: Cycle) -> str:
    """Those of the first line."""
    turns = f"{abs(cycle.laps):,.0f} turns, with " if abs(cycle.laps) > 0 else ""
    digits = digits_within(cycle.period_interval)
    period = f"a period of {'at most ' if AT_MOST in cycle.choices else ''}{_span(cycle, cycle.period, digits=digits)}"
    if cycle.period_interval is not None:
        low, high = (_span(cycle, end, True, digits) for end in cycle.period_interval)
        is_alike = low.partition(" ")[2] == high.partition(" ")[2]
        interval = f"95%: {low.partition(' ')[0] if is_alike else low} to {high}"
        time, _, frames = period.rpartition(" (")
        period = f"{time} ({interval}; {frames}" if period.endswith(")") else f"{period} ({interval})"
    strength = "" if math.isnan(cycle.strength) else f", strength {cycle.strength:.2g}"
    return f"{turns}{period}{strength}"


def headline(cycle: Cycle) -> str:
    chance = spelled_p_value(cycle.p_value)
    is_unfinished = UNFINISHED in cycle.choices
    if cycle.found:
        opening = "Unfinished. So far," if is_unfinished else "Found"
        model = plot_data_of(cycle).model
        is_counted = cycle.confidence is not None or tally_of(cycle).spread is not None
        is_exact = model is not None and (model.of_rates or cycle.p_value == 0) and not is_counted
        stages = f"{cycle.n_clusters} stages{', run backward' * (cycle.turnover < 0)}"
        return f"{opening} a cycle of {stages}: {_figures(cycle)}{f', {chance}' * (not is_exact)}"
    if is_unfinished:
        return "Unfinished. No cycle was found so far, which does not show that there is none"
    if cycle.p_value <= SIGNIFICANCE_LEVEL:
        return f"No cycle found: the data has a direction ({chance}), but does not come round"
    if UNDECIDED in cycle.choices:
        return f"No cycle found ({chance}), but only counts could decide. {printable(cycle.choices[UNDECIDED])}"
    return f"No cycle found: {chance}, and a cycle needs {SIGNIFICANCE_LEVEL} or less"
