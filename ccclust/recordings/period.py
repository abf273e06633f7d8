"""Which of the bands that speak for a cycle is the cycle, and which are its harmonics."""

from typing import NamedTuple

import numpy as np

from .grid import Recording
from .phase import USUAL_WIDTH, Demodulator, Phase
from .spectrum import FEWEST_TURNS, SIGNIFICANCE_LEVEL, Band

_MOST_CANDIDATES = 10
_APART = 0.3  # in octaves
_FLANK = 1.35  # as a ratio of periods
_STRONG = 0.2  # of what the main cycle explains


class _Candidate(NamedTuple):
    phase: Phase
    is_peak: bool


def main_cycle(recording: Recording, bands: list[Band], period: float | None) -> tuple[Phase, list[float]]:
    """The phase whose mean cycle explains most of the recording, and any other strong periods."""
    starts = _distinct(bands) if period is None else [bands[0]._replace(frequency=1 / period)]
    demodulator = Demodulator(recording, 2 / min(band.frequency for band in starts))

    def settled(band: Band) -> _Candidate:
        start = 1 / band.frequency
        narrow = band.is_peak and band.width <= 1 / 4
        if period is not None and narrow and bands[0].p_value <= SIGNIFICANCE_LEVEL:
            start = 1 / bands[0].frequency
        width = demodulator.width_for_a_line(start) if narrow else USUAL_WIDTH
        leeway = 1.1 if narrow or period is not None else 2.0
        centre = np.clip(demodulator.centred(start, width), start / leeway, start * leeway)
        # A strong harmonic can pull the centre off a peak. But a start on a broad peak's fast flank is no rival: it
        # explains more only by letting in some of the harmonic, and it counts too many turns.
        rival = band.is_peak and (narrow or not centre / _FLANK < start < centre)
        phases = [demodulator.phase(one, width) for one in (float(centre), start)[: 1 + bool(rival)]]
        return _Candidate(max(phases, key=lambda phase: phase.explained), band.is_peak)

    # Any broad band explains itself, so a peak counts double.
    candidates = sorted(
        map(settled, starts), key=lambda candidate: -candidate.phase.explained * (1 + candidate.is_peak)
    )
    best = candidates[0].phase
    if period is None:
        best = _fundamental(demodulator, best, recording.longest)
        # A harmonic can seem to explain its fundamental: 3.5 frames pass through the same seven phases as 7 do.
        for other, is_peak in candidates:
            if is_peak and _times(other.period, best.period) and other.explained > 0.9 * best.explained:
                best = other
        # A week repeats its days, and so explains all that they do. It is the cycle only if it adds much.
        for other, _ in candidates:
            times, shared = _times(best.period, other.period), min(other.explained, best.explained - best.sinusoid)
            if times and shared > best.explained * (0.87 if times < 5 else 0.5):
                best = other
    others: list[float] = []
    for other, is_peak in candidates:
        harmonic = _times(best.period, other.period) and (
            best.period < 4.5 * other.period or other.explained < 0.5 * best.explained
        )
        apart = all(abs(np.log2(other.period / known)) > 0.6 for known in (best.period, *others))
        if is_peak and apart and not harmonic and other.explained > _STRONG * best.explained:
            others.append(other.period)
    widest = min((abs(np.log(other / best.period)) / 2 for other in others), default=np.inf)
    return demodulator.sharpened(best, widest), others[:2]


def _distinct(bands: list[Band]) -> list[Band]:
    """One for each stretch of frequencies: a peak if there is one, since it knows its place better than a lead."""
    kept: list[Band] = []
    for band in sorted(
        (band for band in bands if band.p_value <= SIGNIFICANCE_LEVEL), key=lambda band: not band.is_peak
    ):
        if all(abs(np.log2(band.frequency / other.frequency)) > _APART for other in kept):
            kept.append(band)
    # Of many, the slowest are the ones that can be the fundamental.
    return sorted(kept, key=lambda band: band.frequency)[:_MOST_CANDIDATES] or bands[:1]


def _times(longer: float, shorter: float) -> int:
    """How often one period goes into the other, if that is nearly a whole number from 2 to 24. Else 0."""
    times = round(longer / shorter)
    return times if 2 <= times <= 24 and abs(longer / shorter / times - 1) < (0.08 if times < 5 else 0.025) else 0


def _fundamental(demodulator: Demodulator, phase: Phase, frames: int) -> Phase:
    """A sharp waveform can have too little power at its own period to be significant. But the two keep in step."""
    for times in (2, 3):
        turns = frames / (times * phase.period)
        if turns >= 2 * FEWEST_TURNS:
            slower = demodulator.phase(times * phase.period, min(phase.width, 0.7 * USUAL_WIDTH))
            locking = abs(np.mean(np.exp(1j * (phase.angles - times * slower.angles)[:: 1 + frames // 100_000])))
            if locking > 0.4 + 1.6 / np.sqrt(turns) and slower.explained > 1.15 * phase.explained:
                return slower._replace(width=phase.width)
    return phase
