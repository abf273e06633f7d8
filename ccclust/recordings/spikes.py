"""Brief events, such as heartbeats, have little power at their own rate. Their steepness has much.

The steepness is the smoothed size of the slope, as in the QRS detector of Pan and Tompkins (1985). It may suggest the
period of a cycle, but is no evidence of one: held values and quiet weekends give it a rhythm too.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ccclust_kernels.arrays import Bools, Singles

from .frames import ENOUGH_FRAMES, Recording, known_without_trend, without_trend
from .holes import BRIEF_JUMP, Bridging, bridged

_MOST_CHANNELS = 6  # among more, some channel shows the rate by itself
_SPIKY = 7.0  # in kurtosis, which is 3 for Gaussian noise
_LARGEST_CHANGE = 3  # in mean changes. Gaussian noise passes it in one frame of 60.


def spike_channels(recording: Recording) -> list[Singles]:
    """For each spiky channel, how fast it changes at the scale of its spikes.

    Only changes between seen frames count. A filled hole is smooth, so regular holes would pass for a cycle.
    """
    added = []
    reaches = [1 << power for power in range(7) if 100 << power <= recording.longest]
    seen = recording.seen
    for channel in _if_few(recording) if reaches else ():
        kurtoses = [_kurtosis(channel, seen, reach) for reach in reaches]
        if max(kurtoses) > _SPIKY:
            reach = reaches[int(np.argmax(kurtoses))]
            steepness = np.concatenate([_steepness(channel[run], seen[run], reach) for run in recording.runs])
            added.append(steepness / (steepness.std() or 1))
    return added


def calmed_channels(recording: Recording) -> list[Singles]:
    """For each spiky channel, a copy whose largest changes are cut down, so that a dropout cannot drown a cycle.

    Rises and falls are cut alike, so that a reversible process stays reversible.
    """
    added = []
    for channel in _if_few(recording):
        if _kurtosis(channel, recording.seen, 1) > _SPIKY:
            changes = np.diff(channel, prepend=channel[0]).astype(float)
            sums = np.cumsum(cut_down(changes))
            calmed = np.concatenate([without_trend(sums[run], recording.times[run]) for run in recording.runs])
            added.append((calmed / (calmed.std() or 1)).astype(np.float32))
    return added


def has_heavy_tails(recording: Recording) -> bool:
    return any(np.nanmean(channel**4) > _SPIKY * np.nanmean(channel**2) ** 2 for channel in _if_few(recording))


def in_ranks(recording: Recording) -> Recording:
    """A copy in ranks (Conover and Iman 1981), in which a few bouts of activity cannot drown a daily cycle."""
    values, trends = np.zeros((2, *recording.values.shape), np.float32)
    for run in recording.runs:
        for at, whole in enumerate(recording.values[:, run] + recording.trends[:, run]):
            # Equal values must stay equal, though the sum has rounded them. The ranks get a variance near 1.
            ranks = np.sort(whole).searchsorted(whole - 1e-4) * (np.sqrt(12) / whole.size)
            ranks[np.isnan(whole)] = np.nan
            values[at, run] = rest = known_without_trend(ranks, recording.times[run])
            trends[at, run] = np.nan_to_num(ranks - rest)
    return replace(recording, values=values, trends=trends)


def cut_down(changes: np.ndarray) -> np.ndarray:
    limit = _LARGEST_CHANGE * np.abs(changes).mean()
    return np.clip(changes, -limit, limit)


def _if_few(recording: Recording) -> list[Singles]:
    """The channels, or none if there are many."""
    return list(recording.values) if len(recording.values) <= _MOST_CHANNELS else []


def _kurtosis(values: Singles, seen: Bools, reach: int) -> float:
    """That of the changes from `reach` frames before to as many after."""
    squares = _change(values[:ENOUGH_FRAMES], reach)[_is_measured(seen[:ENOUGH_FRAMES], reach)] ** 2
    return float(np.mean(squares**2) / (squares.mean() ** 2 + 1e-30)) if squares.size else 0.0


def _steepness(values: Singles, seen: Bools, reach: int) -> Singles:
    measured = np.where(_is_measured(seen, reach), _change(values, reach), np.nan)
    changes = bridged(measured, np.arange(values.size, dtype=float), values.size, Bridging()).astype(np.float32)
    # A lone spike changes twice, on its way up and down, and unsmoothed the pair would look like a period.
    return without_trend(gaussian_filter1d(changes, reach), np.arange(values.size, dtype=float))


def _is_measured(seen: Bools, reach: int) -> Bools:
    """Whether both ends of each frame's change were seen, with no more than brief holes between them."""
    frames = np.flatnonzero(seen)
    bursts = np.full(seen.size, np.nan)
    bursts[frames] = np.cumsum(np.diff(frames, prepend=0) > BRIEF_JUMP)
    return _change(bursts, reach) == 0


def _change(values: np.ndarray, reach: int) -> np.ndarray:
    """The size of the central difference. It is symmetric in time, so that a reversible process stays reversible."""
    padded = np.pad(values, reach, mode="edge")
    return np.abs(padded[2 * reach :] - padded[: -2 * reach])
