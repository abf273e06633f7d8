"""Measurements on a regular grid of frames, standardised, and with their gaps bridged."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints, Singles

from . import holes
from .clock import places_of_rows
from .holes import FEWEST_FRAMES, Bridging, Stretch

MAX_CHANNELS = 10_000
MAX_CELLS = 500_000_000
# A grid of up to this many frames is cheap, however few the rows.
_CHEAP_FRAMES = 500_000
# So many channels, from all over the table, decide on the holes. More would only take longer.
_JUDGED_CHANNELS = 16

# The percentiles between which a channel's usual values lie: those of a normal one span about 5 standard deviations.
_USUAL_RANGE = (0.5, 99.5)
# In such ranges from the median, so 12 standard deviations. A lone value beyond it would outweigh the rest.
_OUTLIER = 2.4
_VALUES_FOR_THE_RANGE = 100_000  # more would only take longer
# In such ranges too. Less than this is what rounding to single precision leaves of a trend.
_LEAST_SPREAD = 1e-6

_CELLS_FOR_THE_AXES = 5_000_000  # more would only take longer
# Of the first axis's variance. An axis with less holds only rounding.
_LEAST_VARIANCE = 1e-5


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
    step, placed, bridging = _placed(table, channels, present, runs, times)
    starts = np.cumsum([0, *(stretch.frames for stretch in placed)])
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
            run = holes.bridged(column[rows], places, end - start, bridging)
            row[start:end] = without_trend(run)
            trend[start:end] = run - row[start:end]
        trend -= trend.mean(dtype=np.float64)
    spreads = np.array([row.std(dtype=np.float64) for row in values])
    kept = spreads > _LEAST_SPREAD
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
    sample = values[:, :: 1 + values.size // _CELLS_FOR_THE_AXES].astype(np.float64)
    if len(sample) <= sample.shape[1]:
        variances, axes = np.linalg.eigh(sample @ sample.T)
        variances = variances[::-1]
        axes = axes.T[::-1]
    else:
        left, singular, _ = np.linalg.svd(sample, full_matrices=False)
        variances = singular**2
        axes = left.T
    return axes[variances > _LEAST_VARIANCE * variances[0]][:most]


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


def _placed(
    table: Floats, channels: Ints, present: Bools, runs: list[Ints], times: Floats | None
) -> tuple[float | None, list[Stretch], Bridging]:
    """The time step, the stretches of the grid, and what fills the holes that are left in them."""
    runs = [rows for rows in runs if present[rows].any()]
    step, places = places_of_rows(runs, times)
    stretches = _stretches(runs, places, present)
    if _most_frames(stretches) < FEWEST_FRAMES:
        raise _too_short(runs, present, _most_frames(stretches))
    judged = channels[:: math.ceil(channels.size / _JUDGED_CHANNELS)]
    stretches, bridging = holes.at_hidden_turns(stretches, (_tamed(table[:, channel]) for channel in judged))
    if step is None:
        return None, stretches, bridging
    factor = _coarsening(stretches)
    if factor > 1:
        stretches = [Stretch(rows, np.rint(run_places / factor)) for rows, run_places in stretches]
    return step * factor, stretches, bridging._replace(reach=bridging.reach / factor)


def _stretches(runs: list[Ints], places: list[Floats], present: Bools) -> list[Stretch]:
    """The rows that have values, from one long hole to the next."""
    stretches = []
    for rows, run_places in zip(runs, places, strict=True):
        kept = present[rows]
        stretches += holes.at_long_holes(Stretch(rows[kept], run_places[kept] - run_places[kept.argmax()]))
    return stretches


def _most_frames(stretches: list[Stretch]) -> int:
    return max((stretch.filled for stretch in stretches), default=0)


def _too_short(runs: list[Ints], present: Bools, longest: int) -> ValueError:
    """The error that names the cause: the runs themselves, the holes in their time, or their empty rows."""
    needed = f"Finding a cycle needs {FEWEST_FRAMES} at the least, with five turns or more of at least 4 frames each."
    sizes = [np.count_nonzero(present[rows]) for rows in runs]
    longest_run = max(sizes, default=0)
    if longest_run < FEWEST_FRAMES:
        return ValueError(f"The recording is too short: its longest run has {longest_run} frames with values. {needed}")
    cut = f"cut the {sum(sizes):,} rows into stretches of at most {longest} frames, which is too short. {needed}"
    without_time = _stretches(runs, places_of_rows(runs, None)[1], present)
    if _most_frames(without_time) < FEWEST_FRAMES:
        return ValueError(f"The gaps in the values {cut}")
    return ValueError(f"The holes in the time {cut} Pass time=False (--time none) to count each row as one frame.")


def _coarsening(stretches: list[Stretch]) -> int:
    """How many steps a frame must take, for the grid to grow with the rows and not with the holes."""
    rows = sum(stretch.rows.size for stretch in stretches)
    frames = sum(stretch.frames for stretch in stretches)
    return math.ceil(frames / max(holes.MOST_FRAMES_TO_A_ROW * rows, _CHEAP_FRAMES))


def _tamed(column: Floats) -> Floats:
    """On a scale near 1, with wild values pulled in."""
    column = np.where(np.isfinite(column), column, np.nan)
    sample = column[~np.isnan(column)]
    thinned = sample[:: 1 + sample.size // _VALUES_FOR_THE_RANGE]
    low, high, middle = np.percentile(thinned, [*_USUAL_RANGE, 50], method="nearest")
    if low == high:
        low = sample.min()
        high = sample.max()
    return np.clip((column / 2 - middle / 2) / (high / 2 - low / 2), -_OUTLIER, _OUTLIER)
