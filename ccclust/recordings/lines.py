"""The test for a clear cycle of few turns: harmonic regression against noise whose spectrum is fitted.

Too few frequencies lie below such a cycle for the test of a peak. So the F-test of the waves (Hannan 1961) is made
against a family of falling spectra, which are fitted to the frequencies on both sides.
"""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from .backgrounds import Backgrounds
from .frames import (
    CLEAR_SHARE,
    FEWEST_FRAMES,
    FEWEST_TURNS,
    LEADING_SERIES,
    SHORTEST_PERIOD,
    Piece,
    Recording,
    clocks_of_noise,
    without_trend,
)
from .harmonics import MOST_CANDIDATES, MOST_PIECES, Regression, design, n_harmonics, refined, summits, trials
from .spectrum import LEEWAY, Band

# The frames are averaged in so many equal stretches of time. The cost grows with their cube.
_MOST_POINTS = 160


class Line(NamedTuple):
    band: Band
    by_itself: float  # the p-value of its fundamental, had this period been the only one tried


class _Wave(NamedTuple):
    columns: Floats
    turns: float
    harmonics: int


def lines(recording: Recording, period: float | None) -> list[Line]:
    """The clearest first. The runs that are alike in their times are tested together."""
    groups: dict[bytes, list[tuple[Piece, Floats]]] = {}
    for frames in recording.seen_in_longest_runs(MOST_PIECES):
        piece, sizes = _averaged(recording, frames)
        if sizes.size >= FEWEST_FRAMES:
            groups.setdefault(piece.times.round(3).tobytes(), []).append((piece, sizes))
    largest = sorted(groups.values(), key=len, reverse=True)[:2]
    found = []
    for group in largest:
        series = np.concatenate([piece.values for piece, _ in group])
        found += _lines(Piece(group[0][0].times, series), group[0][1], period)
    return sorted(Line(band.with_share(1 / len(largest)), chance) for band, chance in found)


def _averaged(recording: Recording, frames: Ints) -> tuple[Piece, Floats]:
    """A run with its trend, in no more points than the test can afford, and the number of frames in each."""
    times = recording.times[frames] - recording.times[frames[0]]
    width = math.ceil((times[-1] + 1) / _MOST_POINTS)
    stretches = times if np.count_nonzero(np.diff(times)) < _MOST_POINTS else (times + 0.5) // width
    firsts = np.flatnonzero(np.diff(stretches, prepend=-1))
    sizes = np.diff(firsts, append=times.size)
    middles = np.add.reduceat(times, firsts) / sizes
    series = []
    for values, trend in zip(recording.values, recording.trends, strict=True):
        whole = values[frames].astype(float) + trend[frames]
        known = ~np.isnan(whole)
        if np.count_nonzero(known) >= FEWEST_FRAMES and values[frames][known].any():
            whole = whole if known.all() else np.interp(times, times[known], whole[known])
            series.append(np.add.reduceat(whole, firsts) / sizes)
    return Piece(middles, np.reshape(series, (-1, sizes.size))), sizes.astype(float)


def _lines(piece: Piece, sizes: Floats, period: float | None) -> list[Line]:
    times = piece.times
    step = float(np.median(np.diff(times)))
    span = times[-1] - times[0] + step
    lowest, highest = _searched(period, span, times.size)
    bare = without_trend(piece.values, times)
    varies = bare.std(axis=1) > np.finfo(np.float32).eps * piece.values.std(axis=1)
    if lowest > highest or not varies.any():
        return []
    bare = bare[varies] / bare[varies].std(axis=1, keepdims=True)
    suspects = _suspects(Piece(times, bare), np.linspace(lowest, highest, math.ceil(8 * span * (highest - lowest)) + 1))
    if not suspects:
        return []
    noises = [Backgrounds(steps, sizes) for steps in clocks_of_noise(times)]
    line = design(times, 0, 0, 2)
    series = piece.values[varies].T - line @ np.linalg.lstsq(line, piece.values[varies].T)[0]
    series /= series.std(axis=0)
    found = []
    for start, shares in suspects:
        best = np.argsort(-shares)[:LEADING_SERIES]
        waveforms = {1, n_harmonics(times.size, step, start)}
        for harmonics in waveforms:
            frequency = refined([Piece(times, bare[best] * shares[best, None])], start, harmonics, 1 / (4 * span))
            frequency = float(np.clip(frequency, lowest, highest))
            wave = _Wave(design(times, frequency, harmonics), frequency * span, harmonics)
            pools = shares.mean() >= CLEAR_SHARE
            chance, of_fundamental = max(_chances(noise, wave, series, best, pools) for noise in noises)
            chance *= len(waveforms) * trials(chance, frequency * span, math.log(highest / lowest), harmonics)
            # The fundamental must be significant by itself too, or any multiple of a true period would pass.
            found.append(Line(Band(max(chance, of_fundamental), frequency, 0.0, "line"), of_fundamental))
    return found


def _searched(period: float | None, span: float, n_points: int) -> tuple[float, float]:
    """The lowest and the highest frequency. One fit covers those that gain or lose a third of a turn on it."""
    highest = n_points / SHORTEST_PERIOD / span
    if period is None:
        return (FEWEST_TURNS - 1) / span, highest
    reach = max((LEEWAY - 1) / period - 1 / (3 * span), 0)
    return 1 / period - reach, min(1 / period + reach, highest)


def _suspects(piece: Piece, frequencies: Floats) -> list[tuple[float, Floats]]:
    """The frequencies at which a sinusoid explains most of some series, or of all, with its share of each series."""
    waves = np.exp(1j * math.tau * np.outer(frequencies, piece.times))
    shares = 2 * np.abs(waves @ piece.values.T / piece.times.size) ** 2
    suspects: set[int] = set()
    profiles = shares.max(axis=1), shares.mean(axis=1)
    for profile in profiles:
        suspects.update(
            int(at) for at in summits(profile, MOST_CANDIDATES // len(profiles)) if profile[at] >= CLEAR_SHARE
        )
    return [(float(frequencies[at]), shares[at]) for at in sorted(suspects)]


def _chances(backgrounds: Backgrounds, wave: _Wave, series: Floats, best: Ints, pools: bool) -> tuple[float, float]:
    """The p-values of all waves and of the fundamental, in the best of points × series, or in all of them pooled."""
    slow = backgrounds.slow_part((wave.harmonics + 2) * wave.turns)
    series = slow @ series
    columns = slow @ wave.columns
    # The quadratic term is fitted to the faster modes only, where it absorbs the leakage from the ends of smooth noise.
    # In the slower modes it would absorb much of a cycle of two turns.
    columns[: min(round(2 * wave.turns) + 2, len(columns) - 2), 2] = 0
    count = series.shape[1]
    fit = backgrounds.fit(columns, series[:, best])
    if count == 1:
        return _of_the_best(fit, 1)
    root = np.linalg.qr(series.T)[1].T  # no more series than modes, with the same sums of products
    pooled = backgrounds.fit(columns, root * math.sqrt(root.shape[1] / count)).pooled()
    # The pooled fit is the prior for the noise of each series, with the weight of one series.
    found = [_of_the_best(fit._replace(odds=fit.odds + pooled.evidence * (count - 1) / count), count)]
    if pools:
        independent = backgrounds.independent_series(columns, series, pooled)
        found.append((float(pooled.chance(independent)[0]), float(pooled.of_fundamental().chance(independent)[0])))
    chance, of_fundamental = min(found)
    return len(found) * chance, of_fundamental


def _of_the_best(fit: Regression, count: int) -> tuple[float, float]:
    chances = fit.chance()
    return count * float(chances.min()), float(fit.of_fundamental().chance()[chances.argmin()])
