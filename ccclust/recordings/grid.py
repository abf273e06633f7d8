"""Measurements on a regular grid of frames, standardised, and with their gaps bridged."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints, Singles

FEWEST_FRAMES = 20
MAX_CHANNELS = 10_000
MAX_CELLS = 500_000_000
# Beyond this many robust standard deviations, a lone value would outweigh the rest of its channel.
_OUTLIER = 12.0


@dataclass(frozen=True)
class Recording:
    """All runs end to end. Run r begins at frame starts[r], and the last entry of starts is the number of frames."""

    values: Singles  # channels × frames, without trend, and with a variance of 1
    channels: Ints  # the input's column for each. Constant ones are left out.
    starts: Ints
    seen: Bools  # the frames that lie near a row of the input
    positions: Floats  # where each row of the input lies among the frames, or NaN
    step: float | None  # the time from frame to frame
    trends: Singles  # what was taken from the values, on their scale, less each channel's mean

    @property
    def runs(self) -> Iterator[slice]:
        return itertools.starmap(slice, itertools.pairwise(self.starts.tolist()))

    @property
    def steps(self) -> Bools:
        """For each frame but the last, whether it and the next were seen, in one run."""
        steps = self.seen[1:] & self.seen[:-1]
        steps[self.starts[1:-1] - 1] = False
        return steps

    @property
    def longest(self) -> int:
        return int(np.diff(self.starts).max())


def on_grid(table: Floats, runs: list[Ints], times: Floats | None) -> Recording:
    """From rows × channels with NaN for a missing cell, and the rows of each run in time order."""
    if table.shape[1] > MAX_CHANNELS or table.size > MAX_CELLS:
        raise ValueError(
            f"The recording has {len(table):,} rows of {table.shape[1]:,} channels, past the limits of "
            f"{MAX_CHANNELS:,} channels and {MAX_CELLS:,} cells. Time must run down the rows."
        )
    channels, present = _varying(table)
    step, placed = _placed(runs, times, present)
    starts = np.cumsum([0, *(round(places[-1]) + 1 for _, places in placed)])
    if (longest := max((rows.size for rows, _ in placed), default=0)) < FEWEST_FRAMES:
        raise ValueError(
            f"The recording is too short: its longest run has {longest} frames with values. Finding a cycle needs "
            f"{FEWEST_FRAMES} at the least, with five turns or more of at least 4 frames each."
        )
    positions = np.full(len(table), np.nan)
    seen = np.zeros(starts[-1], bool)
    values: Singles = np.zeros((channels.size, starts[-1]), np.float32)
    for start, (rows, places) in zip(starts, placed, strict=False):
        positions[rows] = start + np.minimum(places, round(places[-1]))
        seen[np.rint(positions[rows]).astype(np.int64)] = True
    trends = np.empty_like(values)
    for channel, row, trend in zip(channels, values, trends, strict=True):
        column = _tamed(table[:, channel])
        for (start, end), (rows, places) in zip(itertools.pairwise(starts), placed, strict=True):
            run = _bridged(column[rows], places, end - start)
            row[start:end] = without_trend(run)
            trend[start:end] = run - row[start:end]
        trend -= trend.mean(dtype=np.float64)
    spreads = np.array([row.std(dtype=np.float64) for row in values])
    kept = spreads > 1e-6
    if not kept.any():
        raise ValueError("Each channel is a smooth trend and nothing else. A cycle needs one that goes up and down.")
    values, trends = (values, trends) if kept.all() else (values[kept], trends[kept])
    for array in (values, trends):
        array /= spreads[kept, None].astype(np.float32)
    return Recording(values, channels[kept], starts, seen, positions, step, trends)


def without_trend(values: np.ndarray) -> np.ndarray:
    """Less the best parabola along the last axis."""
    line = np.linspace(-1, 1, values.shape[-1])
    rest = values - values.mean(axis=-1, keepdims=True)
    for shape in (line, line**2 - np.mean(line**2))[: values.shape[-1] - 1]:
        rest -= (rest @ shape / (shape @ shape))[..., None] * shape
    return rest


def principal_axes(values: np.ndarray, most: int) -> Floats:
    """Of channels × frames with mean 0, as rows. Those that rounding alone spans are left out."""
    sample = values[:, :: 1 + values.size // 5_000_000].astype(np.float64)
    if len(sample) <= sample.shape[1]:
        variances, axes = np.linalg.eigh(sample @ sample.T)
        variances = variances[::-1]
        axes = axes.T[::-1]
    else:
        left, singular, _ = np.linalg.svd(sample, full_matrices=False)
        variances = singular**2
        axes = left.T
    return axes[variances > 1e-5 * variances[0]][:most]


def _varying(table: Floats) -> tuple[Ints, Bools]:
    """The columns that change, and the rows that have a value in one of them."""
    channels = []
    present = np.zeros(len(table), bool)
    for channel, column in enumerate(table.T):
        known = np.isfinite(column)
        if known.any() and np.ptp(column[known]) > 0:
            channels.append(channel)
            present |= known
    if not channels and len(table) >= FEWEST_FRAMES:
        raise ValueError("Each channel is constant or empty. A cycle needs one whose values go up and down.")
    return np.array(channels, np.int64), present


def _placed(runs: list[Ints], times: Floats | None, present: Bools) -> tuple[float | None, list[tuple[Ints, Floats]]]:
    """The time step, and for each stretch of the grid its rows and their places in it."""
    steps = np.zeros(0) if times is None or not runs else np.concatenate([np.diff(times[rows]) for rows in runs])
    step = _usual_step(steps) if steps.any() else None
    # Stamps that are coarser than the sampling say less of a row's place than the order of the rows does.
    trusted = step is not None and np.mean(steps == 0) < 0.1
    placed = []
    for rows in runs:
        jumps = np.diff(times[rows]) / step if trusted and times is not None and step else np.ones(len(rows))[1:]
        if np.mean(np.abs(jumps - np.rint(jumps)) < 0.2 if jumps.size else 1) > 0.9:  # months, or a jittery clock
            jumps = np.maximum(np.rint(jumps), 1)
        places = np.r_[0, np.cumsum(jumps)][: rows.size][present[rows]]
        for part in _between_holes(places) if places.size else ():
            placed.append((rows[present[rows]][part], places[part] - places[part][0]))
    return step, placed


def _usual_step(steps: Floats) -> float:
    """The mean step, holes aside."""
    median = np.median(steps[steps > 0])
    near = np.abs(steps / median - 1) < 0.25
    regular = near.mean() > 0.6 and np.mean(steps < 0.75 * median) < 0.1
    return float(steps[near if regular else steps < 6 * median].mean())


def _between_holes(places: Floats) -> list[slice]:
    """Cut at the holes that are long beside the run, and at the longest others until the grid is mostly data."""
    jumps = np.diff(places)
    ordered = np.sort(jumps)
    longest = min(max(places.size / 4, 10), ordered[np.cumsum(ordered) <= 4 * places.size].max(initial=1.0))
    return list(itertools.starmap(slice, itertools.pairwise([0, *(np.flatnonzero(jumps > longest) + 1), places.size])))


def _tamed(column: Floats) -> Floats:
    """On a scale near 1, with wild values pulled in."""
    column = np.where(np.isfinite(column), column, np.nan)
    sample = column[~np.isnan(column)]
    low, middle, high = np.percentile(sample[:: 1 + sample.size // 100_000], [0.5, 50, 99.5], method="nearest")
    if low == high:
        low = sample.min()
        high = sample.max()
    return np.clip((column / 2 - middle / 2) / (high / 2 - low / 2), -_OUTLIER / 5, _OUTLIER / 5)


def _bridged(values: Floats, places: Floats, frames: int) -> Floats:
    known = ~np.isnan(values)
    if known.all() and np.array_equal(places, np.arange(frames)):
        return values
    return np.interp(np.arange(frames), places[known], values[known]) if known.any() else np.zeros(frames)
