"""The phase of a cycle that keeps strict time: the time modulo the period (epoch folding; Leahy et al. 1983).

The period is that of the best harmonic regression. Its error comes from how far stretches of the recording are shifted
against the mean cycle, which is matched to them in its harmonics (Taylor 1992).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ccclust_kernels.arrays import Complexes, Floats

from .frames import (
    ENOUGH_CHANNELS,
    FEWEST_FRAMES,
    FEWEST_TURNS,
    TREND_TERMS,
    Piece,
    Recording,
    main_components,
    resolution,
    sampled,
)
from .harmonics import MOST_PIECES, design, fitted, n_harmonics, refined
from .holes import BRIEF_JUMP
from .mean_cycle import HIGHEST_HARMONIC, explained_by_phase
from .pace import N_STRETCHES, Pace, pace_of_speeds
from .spectrum import LEEWAY


class Fold(NamedTuple):
    recording: Recording
    angles: Floats  # in radians, not wrapped
    pace: Pace
    explained: float  # the share of the variance that the mean cycle holds
    wander: float  # in radians: how far the stretches stray from the clock, as a root mean square

    @property
    def period(self) -> float:
        return self.pace.period


def highest_line_near(recording: Recording, period: float) -> float:
    """The period of the highest ordinate near this one, in the zero-padded periodogram of a grid."""
    size = fft.next_fast_len(2 * recording.longest, real=True)
    near = np.arange(max(int(size / period / LEEWAY), 1), min(math.ceil(size / period * LEEWAY), size // 2) + 1)
    if not near.size:
        return period
    power = np.zeros(near.size)
    for frames in recording.seen_in_longest_runs(ENOUGH_CHANNELS):
        laid_out = np.zeros(size, np.float32)
        for channel in main_components(recording.values[:, frames], ENOUGH_CHANNELS):
            laid_out[frames - frames[0]] = channel
            power += np.abs(fft.rfft(laid_out)[near]) ** 2
    return size / near[power.argmax()]


def fold_near(recording: Recording, period: float) -> Fold:
    """At the best period of those that gain or lose less than half a turn on this one."""
    return fold_at(recording, period, reach=min(0.4 / recording.longest, (LEEWAY - 1) / period))


def fold_at(recording: Recording, period: float, reach: float = 0.0) -> Fold:
    """At this period, or at the best frequency within a reach of it. A missing cell counts as its channel's mean."""
    values = main_components(np.nan_to_num(recording.values), ENOUGH_CHANNELS)
    pieces = _longest_runs(recording, values)
    n_frames = pieces[0].times.size
    step = resolution(pieces[0].times)
    frequency = refined(pieces, 1 / period, n_harmonics(n_frames, step, 1 / period), reach) if reach else 1 / period
    harmonics = n_harmonics(n_frames, step, frequency)
    strays = [_strays(piece, frequency, harmonics) for piece in pieces]
    speeds = np.concatenate([np.diff(shifts) / np.maximum(np.diff(times), 1) for times, shifts, _ in strays])
    _, shifts, sizes = map(np.concatenate, zip(*strays, strict=True))
    # Where the cycle dies down, its shift is noise.
    wander = math.sqrt(np.average(shifts**2, weights=sizes**2 + 1e-300))
    angles = math.tau * frequency * recording.times
    angles += _offsets(recording, values, angles, harmonics)
    judged = sampled(np.flatnonzero(recording.seen))
    explained = explained_by_phase(values[:, judged].astype(float), angles[judged], 1 / frequency / step)
    return Fold(recording, angles, pace_of_speeds(math.tau * frequency, speeds), explained, wander)


def period_in_bursts(recording: Recording, period: float) -> float:
    """The period near this one that fits best with a phase for each burst, if a burst holds only a turn or two.

    A band filter reaches further than such a burst, so the speed of its angle depends on the filter too.
    """
    frames = np.flatnonzero(recording.seen)
    follows_hole = np.diff(frames, prepend=frames[0]) > max(period / 2, BRIEF_JUMP)
    firsts = np.flatnonzero(follows_hole | np.isin(frames, recording.starts))
    sizes = np.diff(firsts, append=frames.size)
    usual_turns = np.median(np.repeat(sizes, sizes)) / period
    # In less than a turn, a wave cannot be told from a trend. With enough turns, the filter fits into the burst.
    if not follows_hole.any() or not 1 <= usual_turns < FEWEST_TURNS:
        return period
    values = main_components(recording.values, ENOUGH_CHANNELS)
    bursts = [burst for burst in np.split(frames, firsts[1:]) if burst.size >= period][:MOST_PIECES]
    pieces = [Piece(recording.times[burst], values[:, burst].astype(float)) for burst in bursts]
    return 1 / refined(pieces, 1 / period, 1, (LEEWAY - 1) / period, trend_terms=1)


def _longest_runs(recording: Recording, values: np.ndarray) -> list[Piece]:
    runs = recording.seen_in_longest_runs(MOST_PIECES)
    runs = [frames for frames in runs if frames.size >= FEWEST_FRAMES] or runs[:1]
    judged = np.zeros(recording.seen.size, bool)
    judged[sampled(np.concatenate(runs))] = True
    runs = [frames[judged[frames]] for frames in runs]
    return [Piece(recording.times[frames], values[:, frames].astype(float)) for frames in runs if frames.size]


def _strays(piece: Piece, frequency: float, harmonics: int) -> tuple[Floats, Floats, Floats]:
    """For each stretch its time, by how many radians its cycle is ahead of that of the whole, and the cycle's size."""
    columns, coefficients = fitted(piece, frequency, harmonics)
    residuals = piece.values.T - columns @ coefficients
    waves = np.ascontiguousarray(columns[:, TREND_TERMS:]).view(complex)
    cycle = coefficients[TREND_TERMS::2] - 1j * coefficients[TREND_TERMS + 1 :: 2]
    count = int(np.clip(piece.times.size // 3, 1, N_STRETCHES))
    firsts = np.arange(count) * piece.times.size // count
    sizes = np.diff(firsts, append=piece.times.size)[:, None]
    # A stretch need not hold whole turns, so only its residuals are summed, and the fit is added as if it did.
    matches = np.add.reduceat(waves.conj() * (residuals @ cycle.conj().T), firsts)
    matches += sizes * np.sum(np.abs(cycle) ** 2, axis=1) / 2
    return (
        np.add.reduceat(piece.times, firsts) / sizes[:, 0],
        _best_shifts(matches),
        np.abs(matches).sum(axis=1) / sizes[:, 0],
    )


def _offsets(recording: Recording, values: np.ndarray, angles: Floats, harmonics: int) -> Floats | float:
    """For each frame, the angle that aligns its run's cycle with those of the other runs."""
    if recording.starts.size == 2:
        return 0.0
    waves = design(angles / math.tau, 1, harmonics, 0).view(complex).conj() * recording.seen[:, None]
    cycles = np.array([np.add.reduceat(waves * channel[:, None], recording.starts[:-1]) for channel in values])
    common = cycles[:, np.sum(np.abs(cycles) ** 2, axis=(0, 2)).argmax()]
    shifts = _best_shifts(np.einsum("crh,ch->rh", cycles, common.conj()))
    common = np.einsum("crh,rh->ch", cycles, np.exp(-1j * np.outer(shifts, np.arange(harmonics, 0, -1))))
    return _best_shifts(np.einsum("crh,ch->rh", cycles, common.conj()))[recording.run_of_frames]


def _best_shifts(matches: Complexes) -> Floats:
    """The angle by which each cycle leads a template, from their cross-spectra as cycles × falling harmonics."""
    orders = np.arange(matches.shape[1], 0, -1)
    shifts = np.linspace(-np.pi, np.pi, 4 * HIGHEST_HARMONIC, endpoint=False)  # the bins of the mean cycle
    coarse = shifts[(matches @ np.exp(-1j * np.outer(orders, shifts))).real.argmax(axis=1)]
    turned = matches * np.exp(-1j * np.outer(coarse, orders))
    return coarse + turned.imag @ orders / np.maximum(turned.real @ orders**2, 1e-300)  # a step of Newton's method
