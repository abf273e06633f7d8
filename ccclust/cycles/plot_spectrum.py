"""The spectrum that the plots of a recording show, in few enough points to be saved with the cycle."""

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..recordings.frames import Recording
from ..recordings.periodogram import Search
from ..recordings.spectrum import by_frequency, ordinates_of
from .plot_data import SpectrumPlot

_MOST_POINTS = 500


def spectrum_on_grid(grid: Recording, channel: int, name: str) -> SpectrumPlot:
    """One channel's mean power in each narrow band."""
    frequencies, ordinates = by_frequency(ordinates_of(grid.values[[channel]], grid))
    power = np.abs(ordinates[0]).astype(float) ** 2
    bands = _bands(frequencies)
    sizes = np.bincount(bands)
    return _plot(np.bincount(bands, frequencies) / sizes, np.bincount(bands, power) / sizes, sizes, name)


def spectrum_of_search(search: Search) -> SpectrumPlot:
    """The highest power in each narrow band, since a line fills little of one."""
    bands = _bands(search.frequencies)
    sizes = np.bincount(bands)
    highest = np.lexsort((search.power, bands))[np.cumsum(sizes) - 1]
    return _plot(search.frequencies[highest], search.power[highest], sizes, None)


def _bands(frequencies: Floats) -> Ints:
    """Equally wide in the logarithm, and numbered without the empty ones."""
    logs = np.log(frequencies / frequencies.min())
    return np.unique(np.floor(logs * _MOST_POINTS / (logs.max() or 1)), return_inverse=True)[1]


def _plot(frequencies: Floats, power: Floats, sizes: Ints, channel: str | None) -> SpectrumPlot:
    periods, powers = ([float(f"{value:.6g}") for value in values] for values in (1 / frequencies, power + 1e-30))
    return SpectrumPlot(periods, powers, sizes.tolist(), channel)
