"""Which of the bands that speak for a cycle is the cycle, and which are its harmonics.

The rules are our own, and each is a function. bench.reports.find_quality shows what a change does.
"""

from typing import NamedTuple

import numpy as np

from .fold import period_in_bursts
from .frames import NEARLY_WHOLE, Recording
from .harmonics import FITS_AS_WELL, MOST_CANDIDATES, MOST_HARMONICS
from .mean_cycle import HIGHEST_HARMONIC
from .phase import USUAL_WIDTH, Demodulator, Phase
from .spectrum import LEEWAY, Band

# A faster cycle is the cycle if it fits as well as a slower one that it is a harmonic of. A high harmonic cannot be
# the mere shape of the slower wave, so it needs only this share.
_SHARE_FOR_HIGH_HARMONIC = 0.5
# Another period is worth naming if it explains this share of what the main cycle does.
_STRONG = 0.2


class _Candidate(NamedTuple):
    phase: Phase
    is_peak: bool


def main_cycle(recording: Recording, bands: list[Band], period: float | None) -> tuple[Phase, list[float]]:
    """The phase whose mean cycle explains most of the recording, and any other strong periods, the strongest first."""
    if period is not None:
        # The frequency of a significant line is more precise than the user's period.
        is_known = _is_line(bands[0]) and bands[0].is_significant
        band = bands[0] if is_known else bands[0]._replace(frequency=1 / period)
        demodulator = Demodulator(recording, 2 * period)
        return _finished(recording, demodulator, _settled(demodulator, band, is_asked=True).phase, np.inf), []
    starts = _distinct(bands)
    demodulator = Demodulator(recording, 2 / min(band.frequency for band in starts))
    candidates = [_settled(demodulator, band, is_asked=False) for band in starts]
    candidates.sort(key=lambda candidate: -candidate.phase.explained)
    best = _repeated_part(candidates)
    others = _other_periods(best, candidates)
    # The band may widen halfway to the next period.
    widest = min((abs(np.log(other / best.period)) / 2 for other in others), default=np.inf)
    return _finished(recording, demodulator, best, widest), others


def _finished(recording: Recording, demodulator: Demodulator, phase: Phase, widest: float) -> Phase:
    sharp = demodulator.sharpened(phase, widest)
    return sharp._replace(pace=sharp.pace._replace(period=period_in_bursts(recording, sharp.period)))


def _distinct(bands: list[Band]) -> list[Band]:
    """One for each stretch of frequencies: a peak if there is one, since a lead locates the period less well."""
    significant = [band for band in bands if band.is_significant]
    kept: list[Band] = []
    for band in sorted(significant, key=lambda band: band.kind == "lead"):
        if all(_widths_apart(band.frequency, other.frequency) > 1 for other in kept):
            # If a lead nearby is clearer, even a narrow peak is only the top of a broad one, and no line.
            near = (other for other in significant if _widths_apart(band.frequency, other.frequency) <= 1)
            kept.append(band._replace(width=1.0) if next(near).kind == "lead" else band)
    # Of many, the slowest are the ones that can be the fundamental.
    return sorted(kept, key=lambda band: band.frequency)[:MOST_CANDIDATES] or bands[:1]


def _is_line(band: Band) -> bool:
    """Whether the band is a peak so narrow that its frequency can be trusted."""
    return band.kind != "lead" and band.width <= USUAL_WIDTH


def _settled(demodulator: Demodulator, band: Band, is_asked: bool) -> _Candidate:
    """The phase of the band, once it has moved to its own centre of power."""
    start = 1 / band.frequency
    is_line = _is_line(band)
    # A clear line needs no narrow band, and has too few turns to judge one by.
    width = demodulator.width_for_a_line(start) if is_line and band.kind == "peak" else USUAL_WIDTH
    leeway = LEEWAY if is_line or is_asked else 2
    centre = float(np.clip(demodulator.centred(start, width), start / leeway, start * leeway))
    is_peak = band.kind != "lead"
    periods = [centre, start] if is_line else [centre]  # a strong harmonic can pull the centre off a line
    phases = [demodulator.phase(period, width) for period in periods]
    return _Candidate(max(phases, key=lambda phase: phase.explained), is_peak)


def _repeated_part(candidates: list[_Candidate]) -> Phase:
    """The best candidate, or a harmonic of it that explains nearly as much, as the day does within the week."""
    best = candidates[0].phase
    for other, _ in candidates:
        number = harmonic_number(best.period, other.period)
        needed = FITS_AS_WELL if number <= MOST_HARMONICS else _SHARE_FOR_HIGH_HARMONIC
        in_harmonics = best.explained - best.sinusoid
        if number and min(other.explained, in_harmonics) > needed * best.explained:
            best = other
    return best


def _other_periods(best: Phase, candidates: list[_Candidate]) -> list[float]:
    """The strong peaks that are cycles of their own."""
    others: list[float] = []
    for other, is_peak in candidates:
        is_strong = is_peak and other.explained > _STRONG * best.explained
        is_apart = all(_widths_apart(other.period, known) > 2 for known in (best.period, *others))
        if is_strong and is_apart and not _is_part_of_the_shape(other, best):
            others.append(other.period)
    return others


def _is_part_of_the_shape(other: Phase, best: Phase) -> bool:
    """Whether the other is a low harmonic of the best, or a weak high one, and so no cycle of its own."""
    number = harmonic_number(best.period, other.period)
    is_weak = other.explained < _SHARE_FOR_HIGH_HARMONIC * best.explained
    return number > 0 and (number <= MOST_HARMONICS or is_weak)


def harmonic_number(longer: float, shorter: float) -> int:
    """How often one period goes into the other, if that is nearly a whole number above 1. Else 0."""
    number = round(longer / shorter)
    return number if 1 < number <= HIGHEST_HARMONIC and abs(longer / shorter - number) < NEARLY_WHOLE else 0


def _widths_apart(one: float, other: float) -> float:
    """In widths of the band filter. Bands within one settle on the same phase, and within two are flanks of a peak."""
    return float(abs(np.log(one / other))) / USUAL_WIDTH
