"""Brief events, such as heartbeats, have little power at their own rate. Their steepness has much."""

import numpy as np

from ccclust_kernels.arrays import Singles

from .grid import Recording, without_trend

_MOST_CHANNELS = 6  # among more, some channel shows the rate by itself
_SPIKY = 7.0  # in kurtosis, which is 3 for Gaussian noise
_SAMPLE = 100_000


def steepness_channels(recording: Recording) -> list[Singles]:
    """For each spiky channel, how fast it changes at the scale of its spikes."""
    added = []
    for channel in recording.values if len(recording.values) <= _MOST_CHANNELS else ():
        reaches = [1 << power for power in range(7) if 100 << power <= recording.longest]
        peaked = [
            np.mean(sample**4) / (np.mean(sample**2) ** 2 + 1e-30)
            for sample in (_change(channel[:_SAMPLE], reach) for reach in reaches)
        ]
        if max(peaked, default=0) > _SPIKY:
            reach = reaches[int(np.argmax(peaked))]
            steepness = np.concatenate([without_trend(_change(channel[run], reach)) for run in recording.runs])
            added.append(steepness / (steepness.std() or 1))
    return added


def _change(values: np.ndarray, reach: int) -> np.ndarray:
    """The same forwards and backwards in time, so that a reversible process stays reversible."""
    padded = np.pad(values, reach, mode="edge")
    return np.abs(padded[2 * reach :] - padded[: -2 * reach])
