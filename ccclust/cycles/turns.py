"""Counting the turns in a sequence of stages, where -1 is a missing frame."""

import itertools
import math

import numpy as np

from ccclust_kernels.arrays import Ints


def net_turns(stages: Ints, starts: Ints, n_clusters: int, lag: int) -> tuple[float, int]:
    """Forward less backward, and the frames that they took."""
    sums = np.r_[0, np.cumsum(np.r_[np.exp(1j * math.tau * np.arange(n_clusters) / n_clusters), 0][stages])]
    frames = np.flatnonzero(stages >= 0)
    lengths = np.diff(starts)
    run = np.repeat(np.arange(lengths.size), lengths)[frames]
    counted = (np.diff(frames) <= lag) & (run[1:] == run[:-1])
    turns = []
    # Stray frames lose turns, and so does a mean that hides a brief visit. So the highest count is the best.
    for reach in {0, min(1, lag // 2), lag // 2}:
        points = sums[np.minimum(frames + reach + 1, starts[run + 1])] - sums[np.maximum(frames - reach, starts[run])]
        advance = np.angle(points[1:] * points[:-1].conj())[counted]
        turns.append(advance[np.abs(advance) < np.pi - 1e-6].sum() / math.tau)  # half a turn goes neither way
    return float(max(turns)), int(np.diff(frames)[counted].sum())


def passes(stages: Ints, starts: Ints, n_clusters: int) -> float:
    """How often all stages are visited in their order, whatever comes between."""
    changes = np.flatnonzero(np.r_[True, stages[1:] != stages[:-1]])
    steps = 0
    visits = np.union1d(changes, starts[:-1][np.diff(starts) > 0])
    visits = visits[stages[visits] >= 0]
    order = stages[visits].tolist()
    for first, end in itertools.pairwise(visits.searchsorted(starts).tolist()):
        reached = order[first] if first < end else 0
        for stage in order[first:end]:
            if stage == (reached + 1) % n_clusters:
                reached = stage
                steps = steps + 1
    return steps / n_clusters
