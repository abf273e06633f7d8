"""The period that a user asks for: a number of frames, or a time."""

import datetime
import math
import re
from typing import Any, NamedTuple

import numpy as np

from ..core import checks
from ..io.options import option
from ..recordings.frames import FEWEST_TURNS, SHORTEST_PERIOD
from ..recordings.spectrum import LEEWAY
from .units import SECONDS, SECONDS_IN, TimeAxis

_OWN = "units"  # those of the time column
_IN_FULL = {"s": SECONDS, "min": "minutes", "h": "hours", "d": "days", "y": "years"}


class AskedPeriod(NamedTuple):
    amount: float
    unit: str | None  # None for frames


def parsed_period(period: Any) -> AskedPeriod | None:
    if isinstance(period, datetime.timedelta | np.timedelta64):
        raise ValueError(f"Give {option('period')} as text, such as '24h', or as a number of frames. It is {period!r}.")
    if not isinstance(period, str):
        return None if period is None else AskedPeriod(checks.number("period", period, positive=True), None)
    # A unit may be written in full too, as the summary does.
    units = {name: unit for unit, word in _IN_FULL.items() for name in (unit, word, word.removesuffix("s"))}
    match = re.fullmatch(rf"\s*(.*?)\s*({'|'.join([*units, _OWN])})?\s*", period, re.DOTALL)
    assert match is not None
    try:
        amount = float(match[1])
    except ValueError:
        amount = math.nan
    if not 0 < amount < math.inf:
        raise ValueError(
            f"{option('period')} must be a number above 0: of frames, or with one of the units "
            f"{', '.join(_IN_FULL)} for dates, or with '{_OWN}' for those of the time column. It is {period!r}."
        )
    return AskedPeriod(amount, units.get(match[2], match[2]))


def in_frames(asked: AskedPeriod | None, axis: TimeAxis, shortest: float = SHORTEST_PERIOD) -> float | None:
    """The period in frames. A ValueError if the recording has no such unit, or is too coarse or too short for it."""
    if asked is None:
        return None
    frames = asked.amount if asked.unit is None else _in_time(asked, axis) / (axis.step or 1)
    longest = axis.longest_run / (FEWEST_TURNS / 2)
    if not shortest <= frames <= longest * LEEWAY:
        reason = "so that it fits twice into a run" if frames > shortest else "since no shorter one can be told here"
        raise ValueError(
            f"{option('period')} must lie from {axis.span(max(round(shortest), shortest))} to {axis.span(longest)}, "
            f"{reason}. It is {axis.span(frames)}."
        )
    return frames


def _in_time(asked: AskedPeriod, axis: TimeAxis) -> float:
    if axis.step is None:
        raise ValueError(
            f"The data has no time, so {option('period')} must be a number of frames. Or name the {option('time')}."
        )
    if asked.unit is None or asked.unit == _OWN:
        return asked.amount
    if axis.unit != SECONDS:
        own = option("period", f"{asked.amount:g} {_OWN}")
        raise ValueError(f"A period in {asked.unit!r} needs dates. Give it in the units of {axis.unit!r}, as in {own}.")
    return asked.amount * SECONDS_IN[_IN_FULL[asked.unit]]
