"""Brief events, such as heartbeats, have little power at their own rate. Their steepness has much."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ccclust_kernels.arrays import Singles

from .grid import Recording, without_trend

_MOST_CHANNELS = 6  # among more, some channel shows the rate by itself
_SPIKY = 7.0  # in kurtosis, which is 3 for Gaussian noise
_SAMPLE = 100_000


def spike_channels(recording: Recording) -> list[Singles]:
    """For each spiky channel, how fast it changes at the scale of its spikes."""
    added = []
    reaches = [1 << power for power in range(7) if 100 << power <= recording.longest]
    for channel in recording.values if len(recording.values) <= _MOST_CHANNELS and reaches else ():
        squares = (_change(channel[:_SAMPLE], reach) ** 2 for reach in reaches)
        kurtoses = [np.mean(square**2) / (square.mean() ** 2 + 1e-30) for square in squares]
        if max(kurtoses) > _SPIKY:
            reach = reaches[int(np.argmax(kurtoses))]
            # A lone spike changes twice, on its way up and down, and unsmoothed the pair would look like a period.
            runs = (gaussian_filter1d(_change(channel[run], reach), reach) for run in recording.runs)
            steepness = np.concatenate([without_trend(run) for run in runs])
            added.append(steepness / (steepness.std() or 1))
    return added


def _change(values: np.ndarray, reach: int) -> np.ndarray:
    """The same forwards and backwards in time, so that a reversible process stays reversible."""
    padded = np.pad(values, reach, mode="edge")
    return np.abs(padded[2 * reach :] - padded[: -2 * reach])
