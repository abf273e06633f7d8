"""The test for a cycle in measurements.

A reversible process has a spectrum that falls with frequency, and none of its channels leads another. So a cycle shows
as a band with more power than the frequencies below it, or as two channels that are out of step within a band.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ccclust_kernels.arrays import Complexes, Floats, Ints, Singles

from ..core.caveats import SIGNIFICANCE_LEVEL
from .grid import Recording, principal_axes

SHORTEST_PERIOD = 2.9  # frames. With fewer, forwards and backwards look alike.
FEWEST_TURNS = 3
_PEAK_WIDTHS = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)  # in octaves
_LEAD_WIDTHS = (3, 3 / 2, 3 / 4)
_MOST_CHANNELS = 16
_MOST_COMPONENTS = 4
_MOST_ORDINATES = 4_000
_MOST_FROM_ABOVE = 5
_LEAST_DROP = 1.3  # from a peak to the frequencies above it
_LEAST_LEAD = 0.3  # where 1 is a pure rotation. A weaker lead is a delay between noises, and no cycle.
_TAPERED = 0.3
_TAPER_COST = 1.2  # the taper leaves this many ordinates for each independent one
_LEAST_SHARE = 2e-3  # of a channel's variance. Below it lie rounding, hum and leakage.
# Bands overlap, so the sum over all of them overstates the chance of a false alarm.
# bench.reports.find_quality checks this.
_OVERLAP = 2.6


class Band(NamedTuple):
    p_value: float  # which allows for all the bands that were tried
    frequency: float  # in turns a frame
    width: float  # in octaves
    is_peak: bool  # or else a lead


def bands(recording: Recording, derived: list[Singles], period: float | None) -> list[Band]:
    """The bands that speak for a cycle, the clearest first. With a period, only those near it are tried.

    Derived channels can have peaks, but are out of step with their sources by construction.
    """
    views, components = _views(recording.values)
    views += derived
    frequencies, spectra, lowest = _transformed([*views, *components], recording)
    for_peaks = _Bands(frequencies, lowest, period, _PEAK_WIDTHS)
    independent = _independent(recording, for_peaks)
    tested = [(_peaks(for_peaks, np.abs(one) ** 2, independent), for_peaks) for one in spectra[: len(views) + 1]]
    # The first component gets half of the chance, and the other views share the rest.
    weights = np.r_[np.full(len(views), 0.5 / len(views)), 0.5] if views else np.ones(1)
    if len(components) > 1:
        tried = _Bands(frequencies, lowest, period, _LEAD_WIDTHS)
        independent = _independent(recording, tried)
        pairs = list(itertools.combinations(range(len(components)), 2))
        tested += [(_leads(tried, spectra[len(views) + np.array(pair)], independent), tried) for pair in pairs]
        favour = 1 / np.array([second for _, second in pairs]) ** 2
        weights = np.r_[0.6 * weights, 0.4 * favour / favour.sum()]
    found = []
    for ((chances, centres, shares), tried), weight in zip(tested, weights, strict=True):
        adjusted = np.where(shares >= _LEAST_SHARE, chances / (weight * tried.weights * _OVERLAP), np.inf)
        for at in {*np.flatnonzero(adjusted <= SIGNIFICANCE_LEVEL), adjusted.argmin()}:
            found.append(Band(float(adjusted[at]), float(centres[at]), float(tried.widths[at]), tried is for_peaks))
    return [band._replace(p_value=min(band.p_value, 1.0)) for band in sorted(found)]


def _views(values: np.ndarray) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The channels to look for peaks in, and the principal components."""
    if len(values) == 1:
        return [], list(values)
    axes = principal_axes(values, _MOST_CHANNELS).astype(np.float32)
    if len(values) > _MOST_CHANNELS:
        values = axes @ values
        return list(values[1:]), list(values[:_MOST_COMPONENTS])
    return list(values), list(axes[:_MOST_COMPONENTS] @ values)


def _transformed(views: list[np.ndarray], recording: Recording) -> tuple[Floats, np.ndarray, float]:
    """The ordinates of all runs together, by rising frequency, and the lowest frequency that can be a cycle."""
    lengths = np.diff(recording.starts)
    frequencies = []
    spectra = []
    for length in np.unique(lengths[lengths >= 8]).tolist():
        frames = recording.starts[:-1][lengths == length, None] + np.arange(length)
        edge = (np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5) / (_TAPERED / 2 * length)
        taper = (np.sin(np.pi / 2 * np.minimum(edge, 1)) ** 2 / np.sqrt(length)).astype(np.float32)
        # Taking out the trend has emptied the first ordinate.
        kept = slice(2, (length + 1) // 2)
        spectra.append(np.array([fft.rfft(view[frames] * taper)[:, kept].ravel() for view in views]))
        frequencies.append(np.tile(fft.rfftfreq(length)[kept], len(frames)))
    lowest = (FEWEST_TURNS - 0.1) / recording.longest
    if len(spectra) == 1 and lengths.size == 1:
        return frequencies[0], spectra[0], lowest
    order = np.argsort(np.concatenate(frequencies), kind="stable")
    return np.concatenate(frequencies)[order], np.concatenate(spectra, axis=1)[:, order], lowest


class _Bands:
    """Stretches of ordinates that overlap by half. Each width, and each octave, has the same share of the chance."""

    def __init__(self, frequencies: Floats, lowest: float, period: float | None, widths: tuple[float, ...]) -> None:
        self.frequencies = frequencies
        rows = []
        for width in widths:
            lows = lowest * 2 ** np.arange(0, -np.log2(lowest * SHORTEST_PERIOD), width / 2)
            if period is not None:
                off_centre = np.abs(np.log2(lows * period) + width / 2)
                lows = lows[off_centre <= max(0.25, width / 4, off_centre.min(initial=np.inf))]
            ends = frequencies.searchsorted([lows, np.minimum(lows * 2**width, 1 / SHORTEST_PERIOD)]).T
            ends = ends[ends[:, 1] > ends[:, 0]]
            rows.append(np.c_[ends, np.full(len(ends), 1 / max(len(ends), 1)), np.full(len(ends), width)])
        table = np.concatenate(rows)[::-1]
        ends, narrowest, same = np.unique(table[:, :2].astype(np.int64), axis=0, return_index=True, return_inverse=True)
        self.firsts, self.ends = ends.T
        self.weights = np.bincount(same.ravel(), table[:, 2]) / table[:, 2].sum()
        self.widths = table[narrowest, 3]


def _independent(recording: Recording, tried: _Bands) -> Floats:
    """For each band, the share of its ordinates that are independent.

    Two rows to a turn tell all there is to know of a band. So of each hole, only what is past half a turn is lost.
    """
    jumps, counts = np.unique(np.diff(np.flatnonzero(recording.seen)), return_counts=True)
    half_turns = 0.5 / tried.frequencies[tried.ends - 1]
    lost = np.maximum(jumps - half_turns[:, None], 0) @ counts
    return (1 - lost / recording.seen.size) / _TAPER_COST


def _peaks(tried: _Bands, power: Floats, independent: Floats) -> tuple[Floats, Floats, Floats]:
    """For each band the chance of so much more power than below it and above it, its centre, and its share."""
    frequencies = tried.frequencies
    firsts = tried.firsts
    ends = tried.ends
    # From the top down, so that a steep spectrum loses no digits.
    sums, moments = (np.r_[np.cumsum(values[::-1], dtype=float)[::-1], 0] for values in (power, power * frequencies))

    def mean(first: Ints, end: Ints) -> Floats:
        return (sums[first] - sums[end]) / np.maximum(end - first, 1) + 1e-300

    # A narrower reference would take the side lobes of a moving average for peaks.
    below = frequencies.searchsorted(frequencies[firsts] / 3)
    above = frequencies.searchsorted(frequencies[ends - 1] * 1.7, side="right")  # short of the second harmonic
    above = np.maximum(above, np.minimum(ends + _MOST_FROM_ABOVE - 1, frequencies.size))
    level = mean(firsts, ends)
    lower = mean(below, firsts)
    upper = mean(ends, above)
    # With few turns there is little below a band. The ordinates just above it then vouch for the reference too.
    few = firsts - below < 3 * _MOST_FROM_ABOVE
    # So they do where the spectrum stays high to its end, as that of differences: there each band beats the lower ones.
    lasting = np.minimum(upper, mean(ends, np.full_like(ends, frequencies.size))) / _LEAST_DROP
    reference = np.maximum(lower, np.where(few, upper, lasting))
    counts = ends - firsts, firsts - below + few * np.minimum(above - ends, _MOST_FROM_ABOVE)
    freedom = (2 * np.maximum(count * independent, np.minimum(independent * _TAPER_COST, 1)) for count in counts)
    with np.errstate(over="ignore"):
        chances = special.fdtrc(*freedom, level / reference)
    chances[(below == firsts) | (level < _LEAST_DROP * upper)] = 1.0
    total = level * (ends - firsts)
    centres = np.clip((moments[firsts] - moments[ends]) / total, frequencies[firsts], frequencies[ends - 1])
    return chances, centres, total / (sums[0] + 1e-300)


def _leads(tried: _Bands, pair: Complexes, independent: Floats) -> tuple[Floats, Floats, Floats]:
    """The same for one of two components leading the other."""
    chances, centres, shares = np.ones((3, tried.firsts.size))
    total = np.vdot(pair, pair).real
    for band, (first, end) in enumerate(zip(tried.firsts, tried.ends, strict=True)):
        stride = 1 + (end - first) // _MOST_ORDINATES
        part = pair[:, first:end:stride].astype(complex)
        frequencies = tried.frequencies[first:end:stride]
        variances, axes = np.linalg.eigh((part @ part.conj().T).real)
        centres[band] = frequencies.mean()
        shares[band] = stride * variances[0] / total
        if variances[0] > 1e-9 * variances[1]:
            one, other = axes.T @ part / np.sqrt(variances)[:, None]
            areas = (one * other.conj()).imag
            # Without a lead each of these is uniform from -1 to 1, whatever the spectrum.
            senses = 2 * areas / (np.abs(one) ** 2 + np.abs(other) ** 2 + 1e-300)
            if abs(senses.mean()) >= _LEAST_LEAD:
                chances[band] = special.erfc(abs(senses.sum()) * np.sqrt(1.5 * independent[band] / (senses.size + 2)))
            areas = np.maximum(areas * np.sign(senses.sum()), 0) + 1e-300
            centres[band] = np.exp(areas @ np.log(frequencies) / areas.sum())
    return chances, centres, shares
