"""Standardised measurements, frame by frame, and the limits that all their analyses share."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints, Singles

SHORTEST_PERIOD = 2.9  # frames. With fewer, forwards and backwards look alike.
# In fewer turns, some period always fits slow noise. A period that the user gives needs half as many.
FEWEST_TURNS = 4
FEWEST_FRAMES = 3 * FEWEST_TURNS
# What is only estimated, such as a range or a share, is taken from so many frames and channels. More take longer.
ENOUGH_FRAMES = 50_000
ENOUGH_CHANNELS = 16
# What is costly for each series or component is done for the leading ones. A cycle needs two, and may not come first.
LEADING_SERIES = 4
# A ratio within this distance of a whole number counts as that number: a jittery step, or a wandering harmonic.
NEARLY_WHOLE = 0.2
# The share of the variance from which a cycle is clear. Tests that rest on a rough model of the noise judge no others.
CLEAR_SHARE = 0.1
FEW = 0.1  # A smaller share of the rows, the steps or a turn is negligible.
TREND_TERMS = 3  # a parabola
# Of the first axis's variance. An axis with less holds only rounding.
_LEAST_VARIANCE = 1e-5


class Piece(NamedTuple):
    """Frames that share a trend and a clock."""

    times: Floats  # in steps
    values: Floats  # channels × frames, or the frames of one channel


@dataclass(frozen=True)
class Recording:
    """All runs end to end. Run r begins at frame starts[r], and the last entry of starts is the number of frames.

    The frames are those of a regular grid, or else the rows of the input, each at its own time.
    """

    values: Singles  # channels × frames, without trend, and with a variance of 1
    trends: Singles  # what the values lack of the input, on their scale
    channels: Ints  # the input's column for each. Constant ones are left out.
    starts: Ints
    seen: Bools  # the frames that lie near a row of the input
    positions: Floats  # where each row of the input lies among the frames, or NaN
    times: Floats  # of the frames, in steps. Runs that were recorded at once have the same times.
    step: float | None  # in the input's unit of time

    @property
    def runs(self) -> Iterator[slice]:
        return itertools.starmap(slice, itertools.pairwise(self.starts.tolist()))

    @property
    def run_of_frames(self) -> Ints:
        return np.repeat(np.arange(self.starts.size - 1), np.diff(self.starts))

    @property
    def jumps(self) -> Floats:
        """For each frame but the last, how far apart the seen frames are that its step lies between.

        It is infinite from one run to the next.
        """
        seen = np.flatnonzero(self.seen)
        jumps = np.full(self.seen.size - 1, np.inf)
        jumps[seen[0] : seen[-1]] = np.repeat(np.diff(seen), np.diff(seen))
        jumps[self.starts[1:-1] - 1] = np.inf
        return jumps

    @property
    def spans(self) -> Floats:
        """How many steps each run lasts."""
        return self.times[self.starts[1:] - 1] - self.times[self.starts[:-1]] + 1

    @property
    def longest(self) -> int:
        return round(self.spans.max())

    def seen_in_longest_runs(self, most: int) -> list[Ints]:
        runs = np.argsort(-self.spans, kind="stable")[:most]
        return [start + np.flatnonzero(self.seen[start:end]) for start, end in self.starts[np.c_[runs, runs + 1]]]


def clocks_of_noise(times: Floats) -> list[Floats]:
    """The time steps, and if holes matter also the steps without them: noise may pause there, as a price does."""
    steps = np.diff(times)
    usual = np.minimum(steps, np.median(steps[steps > 0]))
    return [steps, usual] if usual.sum() < (1 - 2 * FEW) * steps.sum() else [steps]


def resolution(times: Floats) -> float:
    """The least by which two steps differ. Times in whole days cannot tell a period below two from its alias."""
    steps = np.unique(np.r_[0, np.diff(times)])
    differences = np.diff(steps)
    return float(differences[differences > np.finfo(np.float32).eps * np.median(steps)].min(initial=steps[-1])) or 1.0


def sampled(frames: Ints) -> Ints:
    """At most ENOUGH_FRAMES of them, in order. They are random, since a stride could keep step with the cycle."""
    if frames.size <= ENOUGH_FRAMES:
        return frames
    return np.sort(np.random.default_rng(0).choice(frames, ENOUGH_FRAMES, replace=False))


def without_trend(values: np.ndarray, times: Floats) -> np.ndarray:
    """Less the best parabola along the last axis."""
    line = times - times.mean()
    square = line**2 - np.mean(line**2)
    rest = values - values.mean(axis=-1, keepdims=True)
    for shape in (line, square - square @ line / (line @ line or 1) * line):
        rest -= (rest @ shape / (shape @ shape or 1))[..., None] * shape
    return rest


def known_without_trend(values: np.ndarray, times: Floats) -> np.ndarray:
    """The same for one series, whose missing values stay NaN."""
    known = ~np.isnan(values)
    if known.all():
        return without_trend(values, times)
    rest = values.copy()
    if known.any():
        rest[known] = without_trend(values[known], times[known])
    return rest


def main_components(values: np.ndarray, most: int) -> np.ndarray:
    """The channels themselves if there are no more than so many."""
    return values if len(values) <= most else principal_axes(values, most).astype(values.dtype) @ values


def principal_axes(values: np.ndarray, most: int) -> Floats:
    """Those of channels × frames with mean 0 (Hotelling 1933), as rows. Axes that hold only rounding are left out."""
    sample = values[:, :: 1 + values.size // (ENOUGH_FRAMES * ENOUGH_CHANNELS * most)].astype(np.float64)
    if len(sample) <= sample.shape[1]:
        variances, axes = np.linalg.eigh(sample @ sample.T)
        variances = variances[::-1]
        axes = axes.T[::-1]
    else:
        left, singular, _ = np.linalg.svd(sample, full_matrices=False)
        variances = singular**2
        axes = left.T
    return axes[variances > _LEAST_VARIANCE * variances[0]][:most]
