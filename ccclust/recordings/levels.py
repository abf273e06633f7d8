"""States for a recording that waits at a level and then jumps, and whether it is such a recording.

The levels come from segmental k-means (Juang and Rabiner 1990), and the path through them from Viterbi (1967).
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.cluster.vq import kmeans2

from ccclust_kernels.arrays import Floats, Ints, Singles
from ccclust_kernels.recordings.levels import follow_levels

from ..core import checks
from ..markov.trajectories import DiscreteTrajectories, number_states
from .frames import ENOUGH_CHANNELS, ENOUGH_FRAMES, FEWEST_TURNS, Recording, principal_axes
from .holes import BRIEF_JUMP

_MOST_LEVELS = 20
_ROUNDS = 8
_JUMP = 10.0  # the penalty for a jump, in variances of the noise: twice the log odds against it
# The variance of the mean within a visit, over the squared step between stages. A steady rotation has 1/12.
_MOST_DRIFT = 0.02
_PARTS = 4  # of a visit, between which that variance is measured
_SAME = 0.8  # Levels merge below this squared distance, in variances of the noise.


class _Fit(NamedTuple):
    levels: Floats
    variance: float
    to_points: Singles
    has_trend: bool


def levels_of(recording: Recording, seed: int) -> tuple[DiscreteTrajectories, Singles]:
    """Each frame's level, and its point: the main components, in units of the noise.

    There are more levels than stages: to merge them is the clustering's job. Long stays at one level can look like a
    trend, whose removal blurs all the levels. So the trend is put back if that takes fewer levels.
    """
    fits = (_fitted(recording, has_trend, seed) for has_trend in (False, True))
    fit = min(fits, key=lambda each: (len(each.levels), each.variance))
    points = np.ascontiguousarray(recording.values.T @ fit.to_points)
    if fit.has_trend:
        points += recording.trends.T @ fit.to_points
    path = np.empty(len(points), np.int64)
    follow_levels(points, fit.levels, _JUMP * fit.variance, path)
    states: list[Hashable] = list(range(len(fit.levels)))
    codes = np.where(recording.seen, path, -1)
    if not _has_lag_without_pairs(recording):
        return DiscreteTrajectories(codes, recording.starts, states), points
    # If most holes have the same level on both sides, the visits go on through them. Else each burst is a trajectory.
    frames = np.flatnonzero(recording.seen)
    after = np.flatnonzero(np.diff(frames) > BRIEF_JUMP) + 1
    stays = path[frames[after - 1]] == path[frames[after]]
    if np.count_nonzero(stays) <= np.count_nonzero(~stays):
        return DiscreteTrajectories(codes, np.union1d(recording.starts, frames[after]), states), points
    nearest = frames[np.searchsorted((frames[:-1] + frames[1:]) / 2, np.arange(path.size))]
    return DiscreteTrajectories(path[nearest], recording.starts, states), points[nearest]


def _has_lag_without_pairs(recording: Recording) -> bool:
    """Whether at some lag no two frames were both seen, as where the holes are longer than the bursts."""
    if recording.seen.all():
        return False
    lags = recording.longest // (2 * FEWEST_TURNS)  # half a turn of the slowest cycle that a run can show
    size = fft.next_fast_len(recording.seen.size + lags, real=True)
    pairs = fft.irfft(np.abs(fft.rfft(recording.seen.astype(float), size)) ** 2, size)
    return not np.rint(pairs[: lags + 1]).all()


def _fitted(recording: Recording, has_trend: bool, seed: int) -> _Fit:
    values = recording.values[:, :ENOUGH_FRAMES]
    values = values + recording.trends[:, :ENOUGH_FRAMES] if has_trend else values
    # The median absolute difference of Gaussian noise is 0.954 standard deviations. Rare jumps do not move it.
    noise = np.maximum(np.median(np.abs(np.diff(values)), axis=1) / 0.954, 0.03)[:, None]
    to_points = (principal_axes(values / noise, ENOUGH_CHANNELS).T / noise).astype(np.float32)
    points = np.ascontiguousarray(values.T @ to_points)
    smooth = (points[:-2] + points[1:-1] + points[2:])[:: 1 + len(points) // 4_000] / 3
    count = int(np.clip(len(points) // 25, 3, _MOST_LEVELS))
    # Empty clusters are dropped below.
    with checks.ignoring_warnings(message="One of the clusters is empty"), np.errstate(invalid="ignore"):
        levels = kmeans2(smooth.astype(float), count, iter=4, minit="++", rng=seed)[0]
    path = np.empty(len(points), np.int64)
    variance = 1.0
    for round_ in range(_ROUNDS):
        follow_levels(points, levels, _JUMP * variance, path)
        groups = number_states(path)[0]
        levels = _means(points, groups)
        variance = max(float(np.mean((points - levels[groups]) ** 2)), 0.1)
        if round_ >= _ROUNDS // 2:
            levels = _merged(levels, np.bincount(groups), variance)
    return _Fit(levels, variance, to_points, has_trend)


def _merged(levels: Floats, sizes: Ints, variance: float) -> Floats:
    """Levels that lie within the noise of each other become one."""
    while len(levels) > 1:
        distances = np.sum((levels[:, None] - levels) ** 2, axis=2) + np.diag(np.full(len(levels), np.inf))
        pair = list(np.unravel_index(distances.argmin(), distances.shape))
        if distances.min() > _SAME * variance:
            break
        levels[pair[0]] = np.average(levels[pair], 0, sizes[pair])
        sizes[pair[0]] = sizes[pair].sum()
        levels = np.delete(levels, pair[1], 0)
        sizes = np.delete(sizes, pair[1])
    return levels


def holds_still(points: Singles, stages: Ints, n_stages: int) -> bool:
    """Whether each stage is one level, where the recording stays put. A smooth cycle would move on through it."""
    points = points[:ENOUGH_FRAMES]
    stages = stages[:ENOUGH_FRAMES]
    seen = stages >= 0
    points = points[seen]
    parts = (stages * _PARTS + (_PARTS * elapsed(stages)).astype(np.int64))[seen]
    sizes = np.bincount(parts, minlength=n_stages * _PARTS).reshape(n_stages, _PARTS)
    # A very brief stage is no level, but an event such as a spike.
    if sizes.min() == 0 or sizes.sum(axis=1).min() < 0.2 * parts.size / n_stages:
        return False
    means = _means(points, parts)
    scatter = np.sum((points - means[parts]) ** 2) / parts.size
    profiles = means.reshape(n_stages, _PARTS, -1)
    centres = profiles.mean(axis=1)
    steps = np.sum((centres - np.roll(centres, 1, axis=0)) ** 2, axis=1)
    drifts = profiles.var(axis=1).sum(axis=1) - scatter * (1 - 1 / _PARTS) * np.mean(1 / sizes, axis=1)
    beyond_noise = scatter - points.shape[1]
    return bool(
        np.mean(drifts / np.minimum(steps, np.roll(steps, -1))) < _MOST_DRIFT and beyond_noise < steps.mean() / 4
    )


def elapsed(stages: Ints) -> Floats:
    """How much of its visit to a stage lies behind each frame."""
    firsts = np.flatnonzero(np.r_[True, stages[1:] != stages[:-1]])
    lengths = np.diff(np.r_[firsts, stages.size])
    return (np.arange(stages.size) - np.repeat(firsts, lengths) + 0.5) / np.repeat(lengths, lengths)


def _means(points: Singles, groups: Ints) -> Floats:
    return np.array([np.bincount(groups, axis) for axis in points.T]).T.copy() / np.bincount(groups)[:, None]
