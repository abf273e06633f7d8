"""Stretches of time in the user's terms."""

import math
import re
from typing import NamedTuple

from ..core.states import printable

SECONDS = "seconds"
_DAY = 86_400.0
SECONDS_IN = {
    "years": 365.2425 * _DAY,
    "months": 365.2425 * _DAY / 12,
    "days": _DAY,
    "hours": 3600.0,
    "minutes": 60.0,
    SECONDS: 1.0,
}
USUAL_DIGITS = 3
_MOST_DIGITS = 7


class TimeAxis(NamedTuple):
    step: float | None
    unit: str | None
    longest_run: int  # in frames

    def span(self, frames: float, digits: int = USUAL_DIGITS) -> str:
        return span(frames, self.step, self.unit, digits=digits)


def span(frames: float, step: float | None, unit: str | None, briefly: bool = False, digits: int = USUAL_DIGITS) -> str:
    """Such as "27.7 months (27.7 frames)". Briefly, it leaves out the frames, and a heading that names no unit."""
    count = figure(frames, digits)
    counted = "1 frame" if count == "1" else f"{count} frames"
    if step is None or not math.isfinite(frames):
        return counted
    name, size = _unit_that_suits(frames, step, unit)
    if name is None and briefly:
        return figure(frames * step, digits)
    time = f"{figure(frames * step / size, digits)} {name or f'in units of {printable(unit)!r}'}"
    return time if briefly else f"{time} ({counted})"


def figure(value: float, digits: int = USUAL_DIGITS) -> str:
    return f"{value:,.0f}" if 10**digits - 0.5 <= value < 1e9 else f"{value:,.{digits}g}"


def time_of_a_turnover(of_rates: bool) -> str:
    return "a unit of time" if of_rates else "a step"


def turnover_in_words(turnover: float, interval: tuple[float, float] | None, of_rates: bool) -> str:
    within = "" if interval is None else f" (95%: {interval[0]:.3g} to {interval[1]:.3g})"
    return f"{turnover:.3g} net turns in {time_of_a_turnover(of_rates)}{within}"


def digits_within(interval: tuple[float, float] | None) -> int:
    """The significant digits that tell the ends of the interval apart."""
    if interval is None:
        return USUAL_DIGITS
    low, high = interval
    needed = math.ceil(math.log10(high / (high - low))) + 1 if high > low else _MOST_DIGITS
    return min(max(needed, USUAL_DIGITS), _MOST_DIGITS)


def unit_of_axis(frames: float, step: float | None, unit: str | None) -> tuple[str, float]:
    """The name of the unit that suits so many frames, and the frames in it."""
    if step is None:
        return "frames", 1.0
    name, size = _unit_that_suits(frames, step, unit)
    return name or f"units of {printable(unit)!r}", size / step


def _unit_that_suits(frames: float, step: float, unit: str | None) -> tuple[str | None, float]:
    """Its name, if it has one, and its size in the time column's unit."""
    return unit_for(frames * step, step) if unit == SECONDS else (_named_unit(unit or ""), 1.0)


def unit_for(seconds: float, step: float) -> tuple[str, float]:
    """The largest unit that fits several times. Months are for monthly data."""
    for name, size in SECONDS_IN.items():
        if seconds >= (6 if name == "years" else 2) * size and (name != "months" or step > 27 * _DAY):
            return name, size
    return SECONDS, 1.0


def _named_unit(heading: str) -> str | None:
    """From "time (days)", "t [ms]", "time_s" or "year"."""
    if bracketed := re.search(r"[(\[]\s*([^()\[\]]{1,16}?)\s*[)\]]\s*$", heading):
        return printable(bracketed[1])
    last = re.split(r"[ _./]", heading.lower())[-1]
    if last in ("s", "ms", "us", "ns", "ps", "sec", "min", "h", "yr", "ka", "kyr"):
        return last
    plural = last.removesuffix("s") + "s"
    return plural if plural in (*SECONDS_IN, "weeks", "epochs") else None
