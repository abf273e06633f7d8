"""The Fourier ordinates of a recording, and the bands of them that are tested."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import fft

from ccclust_kernels.arrays import Complexes, Floats, Ints, Singles

from ..core.caveats import SIGNIFICANCE_LEVEL
from .dependence import series_worth_one
from .frames import FEWEST_FRAMES, LEADING_SERIES, SHORTEST_PERIOD, Recording

# The factor by which the true period may miss one that is given, or one that a band suggests.
LEEWAY = 1.15
_TAPERED = 0.3  # of a run, by a split cosine bell (Tukey 1967), so that slow noise does not leak into faster bands
_FIRST_ORDINATE = 2  # the trend has emptied those before it
# Of a channel's variance. Below it lie rounding, hum and leakage.
_LEAST_SHARE = 2e-3
# Bands overlap, so the sum over all of them overstates the chance of a false alarm.
# bench.reports.find_quality checks this.
_OVERLAP = 2.0
# The noise that runs share is estimated from at most so many runs and ordinates, since it costs their product.
_JUDGED_RUNS = 32
_JUDGED_ORDINATES = 256


class Band(NamedTuple):
    p_value: float  # corrected for all the bands that its test has tried
    frequency: float  # in turns a step
    width: float  # in octaves
    kind: Literal["peak", "line", "lead"]

    def with_share(self, share: float) -> "Band":
        """For a test that gets only this share of the chance of a false alarm (weighted Bonferroni)."""
        return self._replace(p_value=self.p_value / share)

    @property
    def is_significant(self) -> bool:
        return self.p_value <= SIGNIFICANCE_LEVEL


class Ordinates(NamedTuple):
    """Those of the runs of one length."""

    frequencies: Floats
    values: Complexes  # channels × runs × frequencies


def ordinates_of(values: Singles, recording: Recording) -> list[Ordinates]:
    """The longest runs last."""
    lengths = np.diff(recording.starts)
    parts = []
    for length in np.unique(lengths[lengths >= FEWEST_FRAMES]).tolist():
        frames = recording.starts[:-1][lengths == length, None] + np.arange(length)
        kept = slice(_FIRST_ORDINATE, (length + 1) // 2)
        taper = _taper(length)
        transformed = np.array([fft.rfft(channel[frames] * taper)[:, kept] for channel in values])
        parts.append(Ordinates(fft.rfftfreq(length)[kept], transformed))
    return parts


def by_frequency(parts: list[Ordinates]) -> tuple[Floats, Complexes]:
    """The frequencies of all runs in rising order, and their ordinates as channels × frequencies."""
    frequencies = np.concatenate([np.tile(part.frequencies, part.values.shape[1]) for part in parts])
    order = np.argsort(frequencies, kind="stable")
    values = np.concatenate([part.values.reshape(len(part.values), -1) for part in parts], axis=1)
    return frequencies[order], values[:, order]


def _taper(length: int) -> Singles:
    edge = (np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5) / (_TAPERED / 2 * length)
    return (np.sin(np.pi / 2 * np.minimum(edge, 1)) ** 2 / np.sqrt(length)).astype(np.float32)


def runs_worth_one(values: Singles, recording: Recording, frequencies: Floats) -> Floats:
    """At each frequency, how many runs are worth one independent run, in the channel that shares most noise."""
    runs = [run for run in recording.runs if run.stop - run.start >= FEWEST_FRAMES]
    judged = sorted(runs, key=lambda run: run.start - run.stop)[:_JUDGED_RUNS]
    if len(judged) == 1:
        return np.ones(frequencies.size)
    size = recording.longest
    laid_out = np.zeros((len(judged), size), np.float32)
    factors = []
    for channel in values[:LEADING_SERIES]:
        # Times wrap round, which keeps simultaneous runs aligned. Other runs are unrelated at any offset.
        for row, run in zip(laid_out, judged, strict=True):
            places = (round(recording.times[run.start]) + np.arange(run.stop - run.start)) % size
            row[places] = channel[run] * _taper(places.size)
        kept = slice(_FIRST_ORDINATE, None)
        factors.append(worth_one(fft.rfft(laid_out)[:, kept], fft.rfftfreq(size)[kept], frequencies))
    return 1 + (np.max(factors, axis=0) - 1) * (len(runs) - 1) / (len(judged) - 1)


def worth_one(ordinates: Complexes, known: Floats, frequencies: Floats) -> Floats:
    """The same for series × known frequencies, in windows of two octaves, since only slow noise may be shared."""
    firsts = 2 ** np.arange(1, max(known.size.bit_length() - 1, 2))
    factors = []
    for first in firsts.tolist():
        window = ordinates[:, first - 2 : max(4 * first, FEWEST_FRAMES)]
        factors.append(series_worth_one(window[:, :: 1 + window.shape[1] // _JUDGED_ORDINATES]))
    return np.interp(np.log(frequencies), np.log(known[np.minimum(2 * firsts, known.size - 1)]), factors)


class Bands:
    """Stretches of frequencies that overlap by half. Each width, and each octave, has the same share of the chance."""

    def __init__(self, parts: list[Ordinates], period: float | None, widths: tuple[float, ...]) -> None:
        frequencies = np.unique(np.concatenate([part.frequencies for part in parts]))
        lowest = parts[-1].frequencies[0] / _FIRST_ORDINATE * (_FIRST_ORDINATE + 0.9)  # one lies below it
        rows = []
        for width in widths:
            lows = lowest * 2 ** np.arange(0, -np.log2(lowest * SHORTEST_PERIOD), width / 2)
            if period is not None:
                off_centre = np.abs(np.log2(lows * period) + width / 2)
                lows = lows[off_centre <= max(np.log2(LEEWAY), width / 4, off_centre.min(initial=np.inf))]
            ends = frequencies.searchsorted([lows, np.minimum(lows * 2**width, 1 / SHORTEST_PERIOD)]).T
            ends = ends[ends[:, 1] > ends[:, 0]]
            rows.append(np.c_[ends, np.full(len(ends), 1 / max(len(ends), 1)), np.full(len(ends), width)])
        table = np.concatenate(rows)[::-1]
        ends, narrowest, same = np.unique(table[:, :2].astype(np.int64), axis=0, return_index=True, return_inverse=True)
        self.lows = frequencies[ends[:, 0]]
        self.highs = frequencies[ends[:, 1] - 1]
        self.widths = table[narrowest, 3]
        self._weights = np.bincount(same.ravel(), table[:, 2]) / table[:, 2].sum()

    def within(self, frequencies: Floats) -> tuple[Ints, Ints]:
        """The first of these frequencies in each band, and the first past it."""
        return frequencies.searchsorted(self.lows), frequencies.searchsorted(self.highs, side="right")

    def found(self, chances: Floats, centres: Floats, shares: Floats, kind: Literal["peak", "lead"]) -> list[Band]:
        """The significant bands, or else the clearest, from views × bands. A band counts once, in its clearest view."""
        adjusted = np.where(shares >= _LEAST_SHARE, chances / (self._weights * _OVERLAP), np.inf)
        views = adjusted.argmin(axis=0)
        least = adjusted.min(axis=0)
        return [
            Band(float(least[at]), float(centres[views[at], at]), float(self.widths[at]), kind)
            for at in {*np.flatnonzero(least <= SIGNIFICANCE_LEVEL), least.argmin()}
        ]
