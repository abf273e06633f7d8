"""Which of the bands that speak for a cycle is the cycle, and which are its harmonics.

Each rule is a function, below the thresholds that it uses. bench.reports.find_quality shows what a change does.
"""

from typing import NamedTuple

import numpy as np

from ..core.caveats import SIGNIFICANCE_LEVEL
from .bursts import period_in_bursts
from .grid import Recording
from .phase import USUAL_WIDTH, Demodulator, Phase
from .spectrum import FEWEST_TURNS, Band

# Each candidate costs a few transforms of the whole recording.
_MOST_CANDIDATES = 10
# In octaves. Bands that are closer than this settle on the same phase.
_DISTINCT_BANDS = 0.3

# In octaves. A peak that is no wider is a line, which knows its place.
_WIDEST_LINE = 1 / 4
# The factors by which a period may move as its band settles: from a known place, and from a broad band.
_SMALL_LEEWAY = 1.1
_LARGE_LEEWAY = 2.0
# As a ratio of periods: how far below its centre a broad peak reaches.
_FLANK = 1.35
# Any broad band explains itself, so what a peak explains counts this many times.
_PEAK_WEIGHT = 2

# A day has 24 hours. Past that, any ratio is near a whole number.
_HIGHEST_HARMONIC = 24
_HIGHEST_LOW_HARMONIC = 4
# How far a ratio of periods may miss a whole number. High ones lie closer together, so they get less room.
_LOW_TOLERANCE = 0.08
_HIGH_TOLERANCE = 0.025

# The multiples of a period that are tried as its fundamental. Higher ones would need too many turns.
_SUBHARMONICS = (2, 3)
# Locking cannot be told from chance in fewer turns.
_TURNS_FOR_LOCKING = 2 * FEWEST_TURNS
# The fundamental's band is narrow enough to shut out the harmonic, which would lock to itself.
_FUNDAMENTAL_WIDTH = 0.7 * USUAL_WIDTH
# Two phases are locked if their coherence passes the first, plus the second over the root of the turns, for chance.
_LEAST_LOCKING = 0.4
_CHANCE_LOCKING = 1.6
_FRAMES_FOR_LOCKING = 100_000  # more would only take longer
# A slower phase explains a little more by merely having more bins to a turn of the faster.
_LEAST_GAIN = 1.15

# A slower peak that explains this share of what its harmonic does is the cycle.
_NEARLY_AS_MUCH = 0.9
# A faster cycle that holds this share of what a slower one explains is the cycle. A low harmonic may be the mere
# shape of the wave, so it needs more.
_SHARE_FOR_LOW_HARMONIC = 0.87
_SHARE_FOR_HIGH_HARMONIC = 0.5

# Another period is worth naming if it explains this share of what the main cycle does.
_STRONG = 0.2
# In octaves. Closer periods are flanks of one peak.
_DISTINCT_PERIODS = 0.6
_MOST_OTHER_PERIODS = 2  # for a line of the summary


class _Candidate(NamedTuple):
    phase: Phase
    is_peak: bool

    @property
    def merit(self) -> float:
        return self.phase.explained * (_PEAK_WEIGHT if self.is_peak else 1)


def main_cycle(recording: Recording, bands: list[Band], period: float | None) -> tuple[Phase, list[float]]:
    """The phase whose mean cycle explains most of the recording, and any other strong periods."""
    starts = _distinct(bands) if period is None else [bands[0]._replace(frequency=1 / period)]
    demodulator = Demodulator(recording, _LARGE_LEEWAY / min(band.frequency for band in starts))
    if period is not None:
        asked = _settled(demodulator, _nearest_line(bands[0]) or starts[0], is_asked=True)
        return _finished(recording, demodulator, asked.phase, np.inf), []
    candidates = [_settled(demodulator, band, is_asked=False) for band in starts]
    candidates.sort(key=lambda candidate: -candidate.merit)
    best = _locked_fundamental(demodulator, candidates[0].phase, recording.longest)
    best = _slower_peak(best, candidates)
    best = _repeated_part(best, candidates)
    others = _other_periods(best, candidates)
    # The band may widen halfway to the next period.
    widest = min((abs(np.log(other / best.period)) / 2 for other in others), default=np.inf)
    return _finished(recording, demodulator, best, widest), others[:_MOST_OTHER_PERIODS]


def _finished(recording: Recording, demodulator: Demodulator, phase: Phase, widest: float) -> Phase:
    sharp = demodulator.sharpened(phase, widest)
    return sharp._replace(period=period_in_bursts(recording, sharp.period))


def _distinct(bands: list[Band]) -> list[Band]:
    """One for each stretch of frequencies: a peak if there is one, since it knows its place better than a lead."""
    significant = [band for band in bands if band.p_value <= SIGNIFICANCE_LEVEL]
    kept: list[Band] = []
    for band in sorted(significant, key=lambda band: not band.is_peak):
        if all(_octaves(band.frequency, other.frequency) > _DISTINCT_BANDS for other in kept):
            kept.append(band)
    # Of many, the slowest are the ones that can be the fundamental.
    return sorted(kept, key=lambda band: band.frequency)[:_MOST_CANDIDATES] or bands[:1]


def _is_line(band: Band) -> bool:
    return band.is_peak and band.width <= _WIDEST_LINE


def _nearest_line(band: Band) -> Band | None:
    """A significant line near the user's period knows that period better than the user does."""
    return band if _is_line(band) and band.p_value <= SIGNIFICANCE_LEVEL else None


def _settled(demodulator: Demodulator, band: Band, is_asked: bool) -> _Candidate:
    """The phase of the band, once it has moved to its own centre of power."""
    start = 1 / band.frequency
    is_line = _is_line(band)
    width = demodulator.width_for_a_line(start) if is_line else USUAL_WIDTH
    leeway = _SMALL_LEEWAY if is_line or is_asked else _LARGE_LEEWAY
    centre = float(np.clip(demodulator.centred(start, width), start / leeway, start * leeway))
    # A strong harmonic can pull the centre off a peak. But a start on a broad peak's fast flank is no rival: it
    # explains more only by letting in some of the harmonic, and it counts too many turns.
    is_on_flank = not is_line and centre / _FLANK < start < centre
    periods = [centre, start] if band.is_peak and not is_on_flank else [centre]
    phases = [demodulator.phase(period, width) for period in periods]
    return _Candidate(max(phases, key=lambda phase: phase.explained), band.is_peak)


def _locked_fundamental(demodulator: Demodulator, phase: Phase, frames: int) -> Phase:
    """A sharp waveform can have too little power at its own period to be significant. But the two keep in step."""
    for multiple in _SUBHARMONICS:
        turns = frames / (multiple * phase.period)
        if turns < _TURNS_FOR_LOCKING:
            continue
        slower = demodulator.phase(multiple * phase.period, min(phase.width, _FUNDAMENTAL_WIDTH))
        differences = (phase.angles - multiple * slower.angles)[:: 1 + frames // _FRAMES_FOR_LOCKING]
        is_locked = abs(np.mean(np.exp(1j * differences))) > _LEAST_LOCKING + _CHANCE_LOCKING / np.sqrt(turns)
        if is_locked and slower.explained > _LEAST_GAIN * phase.explained:
            return slower._replace(width=phase.width)
    return phase


def _slower_peak(best: Phase, candidates: list[_Candidate]) -> Phase:
    """A harmonic can seem to explain its fundamental: 3.5 frames pass through the same seven phases as 7 do."""
    for other, is_peak in candidates:
        is_fundamental = is_peak and _harmonic_number(other.period, best.period)
        if is_fundamental and other.explained > _NEARLY_AS_MUCH * best.explained:
            best = other
    return best


def _repeated_part(best: Phase, candidates: list[_Candidate]) -> Phase:
    """A week repeats its days, and so explains all that they do. It is the cycle only if it adds much."""
    for other, _ in candidates:
        number = _harmonic_number(best.period, other.period)
        needed = _SHARE_FOR_LOW_HARMONIC if number <= _HIGHEST_LOW_HARMONIC else _SHARE_FOR_HIGH_HARMONIC
        in_harmonics = best.explained - best.sinusoid
        if number and min(other.explained, in_harmonics) > needed * best.explained:
            best = other
    return best


def _other_periods(best: Phase, candidates: list[_Candidate]) -> list[float]:
    """The strong peaks that are cycles of their own."""
    others: list[float] = []
    for other, is_peak in candidates:
        is_strong = is_peak and other.explained > _STRONG * best.explained
        is_apart = all(_octaves(other.period, known) > _DISTINCT_PERIODS for known in (best.period, *others))
        if is_strong and is_apart and not _is_part_of_the_shape(other, best):
            others.append(other.period)
    return others


def _is_part_of_the_shape(other: Phase, best: Phase) -> bool:
    """A low harmonic is, and so is a weak high one."""
    number = _harmonic_number(best.period, other.period)
    is_weak = other.explained < _SHARE_FOR_HIGH_HARMONIC * best.explained
    return number > 0 and (number <= _HIGHEST_LOW_HARMONIC or is_weak)


def _harmonic_number(longer: float, shorter: float) -> int:
    """How often one period goes into the other, if that is nearly a whole number above 1. Else 0."""
    number = round(longer / shorter)
    if not 1 < number <= _HIGHEST_HARMONIC:
        return 0
    tolerance = _LOW_TOLERANCE if number <= _HIGHEST_LOW_HARMONIC else _HIGH_TOLERANCE
    return number if abs(longer / shorter / number - 1) < tolerance else 0


def _octaves(one: float, other: float) -> float:
    return float(abs(np.log2(one / other)))
