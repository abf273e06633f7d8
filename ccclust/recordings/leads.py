"""The test for a lead: two components that are out of phase within a band, as in no reversible process (Weiss 1975).

Its statistic is the mean rotary coefficient (Gonella 1972) of the band's whitened ordinates. A mere delay between two
noises gives a lead too. So a cycle must also come round: its correlation after half a turn must be negative.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import special

from ccclust_kernels.arrays import Complexes, Floats, Singles

from .dependence import independent_ordinates
from .frames import CLEAR_SHARE, ENOUGH_FRAMES, FEWEST_TURNS, LEADING_SERIES, SHORTEST_PERIOD, Recording, principal_axes
from .spectrum import Band, Bands, Ordinates, by_frequency, ordinates_of, runs_worth_one

_WIDTHS = (3, 3 / 2, 3 / 4)  # in octaves
# The lags tried for half a turn, in periods. A lead is centred on the fast side of a broad peak, so some are longer.
_HALF_TURNS = np.array([0.5, 0.6, 0.7, 0.8])


class Lead(NamedTuple):
    band: Band
    coming_round: float  # the p-value of a negative correlation after half a turn
    channels: tuple[int, int]  # the first leads the second most clearly


def clearest_lead(recording: Recording, period: float | None) -> Lead | None:
    """None for a recording with one component."""
    axes = principal_axes(recording.values, LEADING_SERIES).astype(np.float32)
    if len(axes) == 1:
        return None
    components = axes @ recording.values
    parts = ordinates_of(components, recording)
    tried = Bands(parts, period, _WIDTHS)
    shared = runs_worth_one(components, recording, tried.lows)
    independent = np.minimum(_independent(parts, tried) / shared, 1)
    frequencies, ordinates = by_frequency(parts)
    pairs = list(itertools.combinations(range(len(axes)), 2))
    favour = 1 / np.array([second for _, second in pairs]) ** 2
    found = []
    for pair, weight in zip(pairs, favour / favour.sum(), strict=True):
        chances, centres, shares = _leads(tried, frequencies, ordinates[list(pair)], independent)[:, None]
        found += [(band, pair) for band in tried.found(chances / weight, centres, shares, "lead")]
    band, pair = min(found)
    plane = axes[list(pair)]
    near = np.abs(np.log2(frequencies / band.frequency)) <= band.width / 2
    chance, half_turn = _coming_round(recording, np.sum(plane**2, axis=0) / 2, 1 / band.frequency, float(shared.max()))
    band = band._replace(frequency=1 / max(2 * half_turn, SHORTEST_PERIOD))
    return Lead(band, chance, _leader_and_follower(plane, ordinates[list(pair)][:, near]))


def _independent(parts: list[Ordinates], tried: Bands) -> Floats:
    """For each band, the share of its ordinates that are independent."""
    worth, count = np.zeros((2, tried.lows.size))
    for frequencies, ordinates in parts:
        firsts, ends = tried.within(frequencies)
        worth += (ends > firsts) * independent_ordinates(ordinates, ends - firsts).min(axis=0).sum(axis=0)
        count += (ends - firsts) * ordinates.shape[1]
    return worth / count


def _leads(tried: Bands, frequencies: Floats, pair: Complexes, independent: Floats) -> Floats:
    """For each band the chance of such a lead, its centre, and the share of the variance that can take part in it."""
    chances, centres, shares = found = np.ones((3, tried.lows.size))
    total = np.vdot(pair, pair).real
    for band, (first, end) in enumerate(zip(*tried.within(frequencies), strict=True)):
        stride = 1 + (end - first) * LEADING_SERIES // ENOUGH_FRAMES
        part = pair[:, first:end:stride].astype(complex)
        logs = np.log(frequencies[first:end:stride])
        variances, axes = np.linalg.eigh((part @ part.conj().T).real)
        centres[band] = np.exp(logs.mean())
        shares[band] = stride * variances[0] / total
        if variances[0] > np.finfo(np.float32).eps * variances[1]:
            one, other = axes.T @ part / np.sqrt(variances)[:, None]
            areas = (one * other.conj()).imag
            # Without a lead each rotary coefficient is uniform from -1 to 1, whatever the spectrum.
            senses = 2 * areas / (np.abs(one) ** 2 + np.abs(other) ** 2 + 1e-300)
            chances[band] = special.erfc(abs(senses.sum()) * np.sqrt(1.5 * independent[band] / (senses.size + 2)))
            areas = np.maximum(areas * np.sign(senses.sum()), 0) + 1e-300
            centres[band] = np.exp(areas @ logs / areas.sum())
    return found


def _coming_round(recording: Recording, weights: Singles, period: float, shared: float) -> tuple[float, float]:
    """A t-test over the turns, of the correlation after about half a turn. And the lag at which that is lowest.

    It takes the channels, and not their principal components: the difference of a noise and its delayed copy has a
    negative correlation at the delay.
    """
    lags = np.unique(np.maximum(np.rint(period * _HALF_TURNS), 1)).astype(np.int64)
    run = recording.run_of_frames
    turns = (np.arange(run.size) / period).astype(np.int64)
    sums, counts = np.zeros((2, lags.size, turns[-1] + 1))
    for at, lag in enumerate(lags):
        counted = recording.seen[:-lag] & recording.seen[lag:] & (run[:-lag] == run[lag:])
        products = np.einsum("c,cf,cf->f", weights, recording.values[:, :-lag], recording.values[:, lag:])
        sums[at], counts[at] = (
            np.bincount(turns[:-lag], terms, turns[-1] + 1) for terms in (products * counted, counted)
        )
    lowest = float(lags[np.argmin(sums.sum(axis=1) / np.maximum(counts.sum(axis=1), 1))])
    sums, counts = (terms.sum(axis=0)[counts.any(axis=0)] for terms in (sums, counts))
    # After half a turn, a wave's correlation is minus its share. In a long recording, any share would be significant.
    if sums.size < FEWEST_TURNS or sums.sum() > -CLEAR_SHARE * counts.sum():
        return 1.0, period / 2
    errors = sums - counts * sums.sum() / counts.sum()
    spread = np.sqrt(shared * sums.size) * errors.std(ddof=1) + 1e-300
    return float(special.stdtr(sums.size - 1, sums.sum() / spread)), lowest


def _leader_and_follower(plane: Singles, pair: Complexes) -> tuple[int, int]:
    """The channel with the largest loading in the plane, and the one that spans the largest area with it."""
    one = int(np.sum(plane**2, axis=0).argmax())
    areas = (plane[0, one] * plane[1] - plane[1, one] * plane[0]) * np.vdot(pair[1], pair[0]).imag
    other = int(np.abs(areas).argmax())
    return (one, other) if areas[other] > 0 else (other, one)
