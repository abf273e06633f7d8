"""What a study needs of a cycle beside its public attributes. It is saved with the cycle."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.caveats import SIGNIFICANCE_LEVEL
from ..core.states import is_gap
from ..writing import plain_values

Interval = tuple[float, float]


class Spread(NamedTuple):
    """The standard errors of the turnover and then of each stage's share, with their degrees of freedom."""

    errors: list[float]
    freedom: float
    unit: Literal["runs", "stretches", "counts"]  # what was taken to be independent
    bias: float = 0.0  # of the turnover
    heading: str = ""  # of the names by which several runs count as one

    def interval(self, turnover: float) -> Interval:
        reach = float(reach_of(self.errors[0], self.freedom))
        return turnover - reach - max(self.bias, 0.0), turnover + reach - min(self.bias, 0.0)


@dataclass(frozen=True, kw_only=True)
class Tally:
    angles: Floats | None = None  # of each state in the plane of the cycle, or NaN if it has no stage
    placed: list[int] = field(default_factory=list)  # the states that only their flow has put in a stage
    elsewhere: list[int] = field(default_factory=list)  # the states of other cycles
    step: float | None = None  # the time between frames that were sampled
    frames: int = 1  # in a step of a model, as far as it tells
    spread: Spread | None = None
    runs: dict[str, Any] = field(default_factory=dict)  # the columns of their table
    keys: dict[str, Any] = field(default_factory=dict)  # the input's columns that name its rows
    is_timed: bool = False  # whether a time is among those


def reach_of(errors: Any, freedom: Any) -> Floats:
    """Half of a 95% interval, by Student's t."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(freedom, 1 - SIGNIFICANCE_LEVEL / 2) * errors)


def reciprocal(interval: Interval | None, scale: float = 1.0) -> Interval | None:
    """From the interval of a turnover to that of a period, or back. None if it would hold one without end."""
    if interval is None or not interval[0] * interval[1] > 0:
        return None
    low, high = sorted(map(abs, interval))
    return scale / high, scale / low


def json_values(values: Any) -> Any:
    """Nested lists, with None for what is missing, and text for what JSON has no type for."""
    if values is None:
        return None
    array = np.asarray(values)
    if array.dtype.kind in "biuf":
        return np.ma.masked_invalid(array).tolist()
    return [one if type(one) in (str, int) else None if is_gap(one) else str(one) for one in plain_values(array)]


def tally_to_dict(tally: Tally) -> dict[str, Any]:
    tables = {name: {key: json_values(one) for key, one in vars(tally)[name].items()} for name in ("runs", "keys")}
    return (
        vars(tally) | tables | {"angles": json_values(tally.angles), "spread": tally.spread and tally.spread._asdict()}
    )


def tally_from_dict(stored: dict[str, Any], n_states: int, n_stages: int) -> Tally:
    tally = Tally(**stored)
    angles = shaped("angles", tally.angles, n_states)
    spread = stored.get("spread") and Spread(**stored["spread"])
    if spread:
        shaped("errors", spread.errors, 1 + n_stages)
    if not all(state in range(n_states) for state in tally.placed + tally.elsewhere):
        raise ValueError("its tally names a state that is not there.")
    return replace(tally, angles=angles, spread=spread)


def shaped(name: str, stored: Any, *shape: int) -> Floats | None:
    """A stored array, in which None is NaN."""
    values = None if stored is None else np.array(stored, np.float64)
    if values is not None and values.shape != shape:
        raise ValueError(f"{name} has the shape {values.shape}, where its states and stages need {shape}.")
    return values
