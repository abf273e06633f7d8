"""The test for a peak: a band with more power than the frequencies below it.

It is an F-test on band averages of the periodogram (Daniell 1946). The spectrum of a reversible Markov process falls
with frequency, so the test needs no model of its shape.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ccclust_kernels.arrays import Complexes, Floats, Singles

from .dependence import independent_ordinates
from .frames import ENOUGH_CHANNELS, ENOUGH_FRAMES, Recording
from .spectrum import Band, Bands, ordinates_of, runs_worth_one, worth_one

_WIDTHS = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)  # in octaves
# The factors by which the references reach from a band. A narrower one below would take the side lobes of a moving
# average for peaks. The one above stops short of the second harmonic.
_REACH = (1 / 3, 1.7)
_MOST_FROM_ABOVE = 5  # ordinates join the reference. Further up, a falling spectrum is too low to compare.
# The least ratio of a peak to both its sides. In enough data, ripples from a trend or a filter would be significant.
_LEAST_DROP = 1.3


class _Sums(NamedTuple):
    """Over runs, as channels × bands. A run's powers count in units of its own mean round the band."""

    level: Floats  # in the band
    lower: Floats
    upper: Floats
    beyond: Floats  # up to the highest frequency
    in_band: Floats  # independent ordinates
    in_reference: Floats
    share: Floats  # of the variance
    moment: Floats  # the share times its mean frequency


def peaks(values: Singles, recording: Recording, period: float | None) -> list[Band]:
    """The single channels get half of the chance, and their mean the rest. With a period, only bands near it count."""
    parts = ordinates_of(values, recording)
    tried = Bands(parts, period, _WIDTHS)
    sums = np.zeros((len(_Sums._fields), len(values), tried.lows.size))
    # Among very many channels, some have a steep spectrum and by chance little below a band.
    most_from_above = _MOST_FROM_ABOVE if len(values) <= ENOUGH_CHANNELS else 0
    for frequencies, ordinates in parts:
        at_once = 1 + ENOUGH_FRAMES * ENOUGH_CHANNELS // (ordinates[0].size + len(ordinates[0]) * tried.lows.size)
        for first in range(0, len(values), at_once):
            chunk = slice(first, first + at_once)
            sums[:, chunk] += _sums(tried, frequencies, ordinates[chunk], values.shape[1], most_from_above)
    shared = np.tile(runs_worth_one(values, recording, tried.lows), (len(values), 1))
    weights = np.ones((1, 1))
    if len(values) > 1:
        longest = parts[-1]
        together = shared[0] * worth_one(longest.values[:, 0], longest.frequencies, tried.lows)
        sums = np.concatenate([sums, sums.mean(axis=1, keepdims=True)], axis=1)
        shared = np.vstack([shared, together / len(values)])
        weights = np.r_[np.full(len(values), 1 / len(values)), 1][:, None] / 2
    total = _Sums(*sums)
    chances = _chances(total, shared, tried.within(parts[-1].frequencies)[0]) / weights
    centres = np.clip(total.moment / (total.share + 1e-300), tried.lows, tried.highs)
    return tried.found(chances, centres, total.share, "peak")


def _sums(tried: Bands, frequencies: Floats, ordinates: Complexes, n_frames: int, most_from_above: int) -> _Sums:
    """For runs of one length. Those with no ordinate below a band are left out of it."""
    size = frequencies.size
    firsts, ends = tried.within(frequencies)
    below = frequencies.searchsorted(tried.lows * _REACH[0])
    above = frequencies.searchsorted(tried.highs * _REACH[1], side="right")
    above = np.maximum(above, np.minimum(ends + _MOST_FROM_ABOVE - 1, size))
    power = (ordinates.real**2 + ordinates.imag**2).astype(float)
    # From the top down, so that a steep spectrum loses no digits.
    tails = np.zeros((2, *power.shape[:-1], size + 1))
    np.cumsum(power[..., ::-1], axis=-1, out=tails[0, ..., -2::-1])
    np.cumsum((power * frequencies)[..., ::-1], axis=-1, out=tails[1, ..., -2::-1])

    def mean(first: np.ndarray, end: np.ndarray) -> Floats:
        return (tails[0][..., first] - tails[0][..., end]) / np.maximum(end - first, 1)

    around = mean(below, above)
    takes_part = (ends > firsts) & (firsts > below) & (around > 0)
    weights = takes_part * (ends - firsts) / (around + 1e-300)
    vouching = _is_few(firsts) * np.minimum(above - ends, most_from_above)
    worth = independent_ordinates(ordinates, np.array([ends - firsts, firsts - below + vouching]))
    in_band = (tails[..., firsts] - tails[..., ends]) * (2 * size / n_frames) / (tails[0, ..., :1] + 1e-300)
    terms = (
        *(weights * mean(*edges) for edges in ((firsts, ends), (below, firsts), (ends, above))),
        weights * mean(ends, np.full_like(ends, size)),
        *(takes_part * worth[..., which, :] for which in range(2)),
        *in_band,
    )
    return _Sums(*(term.sum(axis=1) for term in terms))


def _is_few(firsts: np.ndarray) -> np.ndarray:
    """With few turns there is little below a band. The ordinates just above it then join the reference."""
    return firsts < 4 * _MOST_FROM_ABOVE


def _chances(sums: _Sums, shared: Floats, firsts: np.ndarray) -> Floats:
    """The p-value of each band's power over that of its reference."""
    # A spectrum that rises to its end, as that of differences does, has no peak. So the power above counts too.
    lasting = np.minimum(sums.upper, sums.beyond) / _LEAST_DROP
    reference = np.maximum(sums.lower, np.where(_is_few(firsts), sums.upper, lasting))
    stands_out = sums.level > _LEAST_DROP * np.maximum(reference, sums.upper)
    freedom = (2 * np.maximum(count / shared, 1)[stands_out] for count in (sums.in_band, sums.in_reference))
    chances = np.ones(reference.shape)
    with np.errstate(over="ignore", divide="ignore"):
        chances[stands_out] = special.fdtrc(*freedom, sums.level[stands_out] / reference[stands_out])
    return chances
