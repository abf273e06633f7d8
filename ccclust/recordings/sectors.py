"""States for a smooth cycle: sectors of its phase, and the transitions between them (Ulam 1960)."""

import math

import numpy as np
from scipy.linalg import circulant

from ccclust_kernels.arrays import Floats, Ints

from .frames import FEW, Recording

_BLUR = 0.3  # the standard deviation with which a frame is spread over the sectors, in stages


def sector_count(n_clusters: int) -> int:
    return n_clusters * max(2, min(4, 48 // n_clusters))


def sectors_of(angles: Floats, count: int) -> Ints:
    return np.floor(angles * (count / math.tau)).astype(np.int64) % count


def sector_counts(recording: Recording, angles: Floats, n_clusters: int, lag: int, stretch: float) -> Floats:
    """The transitions between sectors, with each advance stretched by a factor, for a lag between two whole ones."""
    count = sector_count(n_clusters)
    run = recording.run_of_frames
    from_seen = recording.seen[:-lag] & (run[:-lag] == run[lag:])
    counted = from_seen & recording.seen[lag:]
    if counted.sum() < FEW * from_seen.sum():  # the lag leads from each burst into a hole
        counted = from_seen
    before = angles[:-lag][counted]
    after = angles[lag:][counted]
    arcs = sectors_of(before, count) * count + sectors_of(before + stretch * (after - before), count)
    return _blurred(np.bincount(arcs, minlength=count**2).reshape(count, count), n_clusters)


def clock_counts(n_frames: int, n_clusters: int, advance: float) -> Floats:
    """The same for a phase that keeps strict time. It passes each sector, whether or not a frame is taken there."""
    count = sector_count(n_clusters)
    moves = np.roll(np.eye(count), round(advance * count / math.tau), axis=1)
    return _blurred(moves * n_frames / count, n_clusters)


def _blurred(counts: np.ndarray, n_clusters: int) -> Floats:
    """A frame counts in the sectors near its own too. Else thin slices of a regular cycle could pass for stages."""
    count = len(counts)
    apart = circulant(np.minimum(np.arange(count), count - np.arange(count)))
    blur = np.exp(-0.5 * (apart * n_clusters / (_BLUR * count)) ** 2)
    blur[blur < 1e-2] = 0
    return blur @ counts @ blur
