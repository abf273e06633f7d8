"""States for a smooth cycle: sectors of its phase."""

import math

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from .grid import Recording

_BLUR = 0.3  # in stages
# A lag can lead from each burst into a hole. If a smaller share than this end in a seen frame, bridged ones count too.
_FEW_PAIRS = 0.1


def sector_count(n_clusters: int) -> int:
    return n_clusters * max(2, min(4, 48 // n_clusters))


def sectors_of(angles: Floats, count: int) -> Ints:
    return np.floor(angles * (count / math.tau)).astype(np.int64) % count


def sector_counts(recording: Recording, angles: Floats, n_clusters: int, lag: int, stretch: float) -> Floats:
    """The transitions between sectors, with each advance stretched by a factor, for a lag between two whole ones.

    A frame counts in the sectors near its own too. Else thin slices of a regular cycle could pass for stages.
    """
    count = sector_count(n_clusters)
    run = np.repeat(np.arange(recording.starts.size - 1), np.diff(recording.starts))
    from_seen = recording.seen[:-lag] & (run[:-lag] == run[lag:])
    counted = from_seen & recording.seen[lag:]
    if counted.sum() < _FEW_PAIRS * from_seen.sum():
        counted = from_seen
    if not counted.any():
        raise ValueError(f"No transition at lag {lag}: the longest run has {recording.longest} frames.")
    before = angles[:-lag][counted]
    after = angles[lag:][counted]
    arcs = sectors_of(before, count) * count + sectors_of(before + stretch * (after - before), count)
    apart = (np.arange(count) - np.arange(count)[:, None] + count // 2) % count - count // 2
    blur = np.exp(-0.5 * (apart * n_clusters / (_BLUR * count)) ** 2)
    blur[blur < 1e-2] = 0
    return blur @ np.bincount(arcs, minlength=count**2).reshape(count, count) @ blur
