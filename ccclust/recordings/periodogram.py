"""The search for a strict period at uneven times, which may be far shorter than the usual step.

The periodogram of Lomb (1976) and Scargle (1982) gives the candidates. It assumes white noise, so slow noise and the
rhythm of the sampling make false peaks. Each candidate is therefore tested by harmonic regression against red noise.
"""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from .frames import (
    ENOUGH_FRAMES,
    FEWEST_FRAMES,
    FEWEST_TURNS,
    LEADING_SERIES,
    Piece,
    Recording,
    main_components,
    resolution,
)
from .harmonics import (
    FITS_AS_WELL,
    MOST_CANDIDATES,
    OVERRULING_CHANCE,
    SUBHARMONICS,
    design,
    explained,
    fitted,
    n_harmonics,
    refined,
    summits,
    trials,
)
from .red_noise import RedNoise
from .spectrum import LEEWAY, Band

# The search costs time for each turn that it allows for. A pulsating star can make this many in ten years.
MOST_TURNS = 50_000
_OVERSAMPLING = 5  # frequencies to the width of a peak


class Search(NamedTuple):
    best: Band
    rivals: list[float]  # periods, in steps
    multiples: list[int]  # of the best period, at which there is a wave too
    frequencies: Floats
    power: Floats

    def holds(self, period: float) -> bool:
        return bool(self.frequencies[0] <= 1 / period <= self.frequencies[-1])


def search(rows: Recording, period: float | None) -> Search | None:
    """None if the times leave nothing to search."""
    pieces = _series(rows)
    if not pieces:
        return None
    span = max(float(np.ptp(piece.times)) for piece in pieces)
    # With fewer turns, too few frequencies lie round a suspect to check its noise. The test of a line has those.
    lowest = 2 * FEWEST_TURNS / span
    highest = min(MOST_TURNS / span, 1 / (2 * min(resolution(piece.times) for piece in pieces)))
    if period is not None:
        lowest = max(lowest, 1 / (period * LEEWAY))
        highest = min(highest, LEEWAY / period)
    frequencies = np.arange(lowest, highest, 1 / (_OVERSAMPLING * span))
    if frequencies.size < _OVERSAMPLING:
        return None
    noises = [RedNoise(piece.times, piece.values[0]) for piece in pieces]
    power, whitened = np.zeros((2, frequencies.size))
    for piece, noise in zip(pieces, noises, strict=True):
        power += _lomb_scargle(piece.times, piece.values[0], frequencies) / len(pieces)
        whitened += _lomb_scargle(piece.times, noise.whitened(), frequencies)
    starts = frequencies[np.union1d(summits(power, MOST_CANDIDATES), summits(whitened, MOST_CANDIDATES))]
    harmonics = n_harmonics(pieces[0].times.size, 0, lowest)
    suspects = [refined(pieces, start, harmonics, 1 / (_OVERSAMPLING * span)) for start in starts]
    # The prior is uniform in log frequency, so the slowest of equally good aliases wins.
    odds = [sum(noise.evidence(suspect, harmonics) for noise in noises) - math.log(suspect) for suspect in suspects]
    best = suspects[int(np.argmax(odds))]
    chance = len(noises) * min(noise.chance(best) for noise in noises)
    chance *= trials(chance, best * span, math.log(highest / lowest), 1)
    rivals = _rivals(pieces, suspects, best, harmonics)
    return Search(Band(chance, best, 0.0, "line"), rivals, _multiples(pieces[0], best, harmonics), frequencies, power)


def _series(rows: Recording) -> list[Piece]:
    """The longest runs of the main channels, each as a piece of one channel."""
    values = rows.values if len(rows.values) <= LEADING_SERIES else np.nan_to_num(rows.values)
    pieces = []
    for frames in rows.seen_in_longest_runs(LEADING_SERIES):
        frames = frames[: ENOUGH_FRAMES // LEADING_SERIES]
        for channel in main_components(values[:, frames], LEADING_SERIES):
            known = ~np.isnan(channel)
            times = rows.times[frames][known]
            if np.unique(times).size >= FEWEST_FRAMES and channel[known].any():
                pieces.append(Piece(times, channel[None, known].astype(float)))
    return sorted(pieces, key=lambda piece: -piece.times.size)[:LEADING_SERIES]


def _lomb_scargle(times: Floats, values: Floats, frequencies: Floats) -> Floats:
    from astropy.timeseries import LombScargle  # which takes most of a second to load

    periodogram = LombScargle(times - times[0], values, fit_mean=False)
    return np.nan_to_num(periodogram.power(frequencies, method="fast", assume_regular_frequency=True)).clip(0, 1)


def _multiples(piece: Piece, best: float, harmonics: int) -> list[int]:
    """The multiples at which the residuals have a wave. Slow noise would make any longer fold explain more."""
    columns, coefficients = fitted(piece, best, harmonics)
    noise = RedNoise(piece.times, piece.values[0] - columns @ coefficients[:, 0])
    limit = OVERRULING_CHANCE / len(SUBHARMONICS)
    return [multiple for multiple in SUBHARMONICS if noise.chance(best / multiple) < limit]


def _rivals(pieces: list[Piece], suspects: list[float], best: float, harmonics: int) -> list[float]:
    """The aliases that fit about as well, the closest rival first. At these times, their waves resemble the best's."""
    times = pieces[0].times
    own = np.linalg.qr(design(times, best, 1, 0))[0]
    needed = FITS_AS_WELL * explained(pieces, best, harmonics)
    rivals = []
    for suspect in suspects:
        likeness = np.sum((own.T @ np.linalg.qr(design(times, suspect, 1, 0))[0]) ** 2) / 2
        is_alias = abs(suspect - best) * np.ptp(times) > 1 and likeness > 1 - FITS_AS_WELL
        if is_alias and (share := explained(pieces, suspect, harmonics)) >= needed:
            rivals.append((-share, 1 / suspect))
    return [period for _, period in sorted(rivals)]
