"""Two cycles on the same stages, side by side."""

import math
from dataclasses import dataclass

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.caveats import SIGNIFICANCE_LEVEL, spelled_p_value
from ..core.states import listed
from .given import positions_in
from .result import Cycle, check_has_states, is_of_rates, stages_of_states, tally_of
from .summary import aligned_rows
from .tally import Interval, Spread, reach_of
from .units import span, turnover_in_words

_SAME_STEP = 0.05  # the jitter of a clock, by which two steps may differ
_ON_ONE_SET = "Find the stages once, and `apply` them to each set of data."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
    """How a second cycle differs from a first on the same stages. `Cycle.compare` returns it.

    Attributes
    ----------
    turnovers : tuple
        Of the first cycle and of the second.
    change, interval, p_value
        The second turnover less the first, its 95% interval, and how often chance alone would give so large a change.
        The last two are None for rates, and for a matrix without counts.
    share_changes, share_intervals : array
        For each stage, the second share less the first, and the two ends of its own 95% interval, or None.
    basis : str
        In words, what the errors rest on.
    of_rates : bool
        Whether the turnovers are in the rates' unit of time, and not in a step.
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    turnovers: tuple[float, float]
    change: float
    interval: Interval | None
    p_value: float | None
    share_changes: Floats
    share_intervals: Floats | None
    basis: str
    of_rates: bool

    def summary(self) -> str:
        """The answer, for a person to read.

        Returns
        -------
        str
            Several lines, without a line break at the end.
        """
        verb = "rises" if self.change > 0 else "falls" if self.change else "stays"
        if self.p_value is not None and self.p_value > SIGNIFICANCE_LEVEL:
            verb = "shows no clear change,"
        chance = "" if self.p_value is None else f", {spelled_p_value(self.p_value)}"
        stages = {"stage": list(map(str, range(self.share_changes.size)))}
        stages["change in share"] = [f"{change:+.1%}" for change in self.share_changes]
        if self.share_intervals is not None:
            stages["95%"] = [f"{low:+.1%} to {high:+.1%}" for low, high in self.share_intervals]
        lines = [
            f"The turnover {verb} from {self.turnovers[0]:.3g} to {self.turnovers[1]:.3g}{chance}",
            f"change     {turnover_in_words(self.change, self.interval, self.of_rates)}",
            f"errors     {self.basis}",
        ]
        return "\n".join([*lines, "", *aligned_rows(stages)])

    def __repr__(self) -> str:
        return f"<Comparison: change={self.change:.3g}, p_value={self.p_value and format(self.p_value, '.2g')}>"


def compared(first: Cycle, second: Cycle) -> Comparison:
    """By Welch's test (1947), on the standard errors of each."""
    from scipy.special import stdtr

    check_are_alike(first, second)
    changes = np.r_[second.turnover, second.shares] - np.r_[first.turnover, first.shares]
    one, other = tally_of(first).spread, tally_of(second).spread
    intervals = p_value = None
    basis = "None are known without counts, so this is the difference alone."
    if one and other:
        errors, freedom, basis = _errors_of_a_change(one, other)
        basis += "".join(
            f" Runs with the same {name!r} count as one."
            for name in dict.fromkeys((one.heading, other.heading))
            if name
        )
        intervals = changes[:, None] + reach_of(errors, freedom)[:, None] * [-1, 1]
        shares = np.array(first.shares)[:, None]
        intervals[1:] = intervals[1:].clip(-shares, 1 - shares)
        p_value = float(2 * stdtr(freedom[0], -abs(changes[0]) / errors[0]))
    elif any(tally_of(cycle).angles is None for cycle in (first, second)):
        basis = "An earlier release saved none. For a p-value, `apply` that cycle to its own data."
    return Comparison(
        turnovers=(first.turnover, second.turnover),
        change=float(changes[0]),
        interval=None if intervals is None else (float(intervals[0, 0]), float(intervals[0, 1])),
        p_value=p_value,
        share_changes=changes[1:],
        share_intervals=None if intervals is None else intervals[1:],
        basis=basis,
        of_rates=is_of_rates(first),
    )


def _errors_of_a_change(one: Spread, other: Spread) -> tuple[Floats, Floats, str]:
    """With their degrees of freedom (Satterthwaite, 1946), and their basis in words."""
    one, other = sorted((one, other), key=lambda spread: spread.unit)
    variances = np.square([one.errors, other.errors]).clip(np.finfo(float).tiny)
    if (one.unit, other.unit) == ("runs", "stretches"):  # as Crawford and Howell (1998) set a case against controls
        variances[1] = np.maximum(variances[1], variances[0] * (one.freedom + 1))
        basis = "The run is the unit. The lone run of one side is taken to vary as those of the other do."
        return np.sqrt(variances.sum(axis=0)), np.full(len(one.errors), one.freedom), basis
    freedom = 1 / (1 / np.array([one.freedom, other.freedom]) @ (variances / variances.sum(axis=0)) ** 2)
    bases = {
        "runs": "The run is the unit, since subjects differ among themselves.",
        "stretches": "They come from stretches of a lone run, and so speak of no other subject.",
        "counts": "They come from the counts, and so allow for no difference between subjects.",
    }
    return np.sqrt(variances.sum(axis=0)), freedom, " ".join(dict.fromkeys((bases[one.unit], bases[other.unit])))


def check_are_alike(first: Cycle, second: Cycle) -> None:
    if not isinstance(second, Cycle):
        raise ValueError(f"compare takes a Cycle, not {type(second).__name__}. Pass it cycle.apply(data).")
    own = []
    for cycle in (first, second):
        check_has_states(cycle, "compare")
        if math.isnan(cycle.turnover):
            raise ValueError("An earlier release saved this cycle without its turnover. `apply` it to its own data.")
        own.append(stages_of_states(cycle).copy())
        own[-1][tally_of(cycle).placed] = -1  # each set of data has placed these for itself
    at = positions_in(first.result.states, second.result.states)
    is_shared = (at >= 0) & (own[0][at] >= 0) & (own[1] >= 0)
    if first.n_clusters != second.n_clusters or not is_shared.any():
        raise ValueError(f"The two cycles do not have the same stages. {_ON_ONE_SET}")
    if moved := [second.result.states[state] for state in np.flatnonzero(is_shared & (own[0][at] != own[1]))]:
        raise ValueError(f"The two cycles give other stages to {listed(moved)}. {_ON_ONE_SET}")
    if is_of_rates(first) != is_of_rates(second):
        raise ValueError("One turnover is in the rates' unit of time, and the other in steps. Give both one kind.")
    one, other = tally_of(first), tally_of(second)
    if one.frames != other.frames:
        raise ValueError(
            f"A step is {one.frames} frames in one cycle and {other.frames} in the other. Count at one lag."
        )
    if one.step and other.step and not math.isclose(one.step, other.step, rel_tol=_SAME_STEP):
        steps = " in one cycle and ".join(span(1, cycle.time_step, cycle.time_unit, True) for cycle in (first, second))
        raise ValueError(f"A step is {steps} in the other, so their turnovers differ by that. Sample both alike.")
