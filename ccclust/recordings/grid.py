"""Measurements on a regular grid of frames, with their gaps bridged."""

import math
from collections.abc import Iterator

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

from . import holes
from .channels import standardised, tamed, varying, without_offsets
from .clock import places_of_rows, ranks_of_replicates
from .frames import ENOUGH_CHANNELS, FEWEST_FRAMES, FEWEST_TURNS, Recording, without_trend
from .holes import Bridging, Stretch

# A grid of up to this many frames is cheap, however few the rows.
_CHEAP_FRAMES = 500_000


class TooScattered(Exception):
    """There are enough rows, but long holes leave no stretch of the grid enough frames."""


def on_grid(table: Floats, runs: list[Ints], times: Floats | None) -> Recording:
    """From rows × channels with NaN for a missing cell, and the rows of each run in time order."""
    channels, present = varying(table)
    step, placed, bridging = _placed(table, channels, present, runs, times)
    sizes = [stretch.frames for stretch in placed]
    starts = np.cumsum([0, *sizes])
    positions = np.full(len(table), np.nan)
    seen = np.zeros(starts[-1], bool)
    for start, (rows, places) in zip(starts, placed, strict=False):
        positions[rows] = start + np.minimum(places, round(places[-1]))
        seen[np.rint(positions[rows]).astype(np.int64)] = True
    ranks = ranks_of_replicates(runs, times)

    def in_frames(column: Floats) -> Iterator[tuple[Floats, Floats]]:
        column = without_offsets(column, ranks)
        for size, (rows, places) in zip(sizes, placed, strict=True):
            run = holes.bridged(column[rows], places, size, bridging)
            yield run, without_trend(run, np.arange(size, dtype=float))

    first_rows = [stretch.rows[0] for stretch in placed]
    sources = np.zeros(len(table), np.int64)
    sources[np.concatenate(runs)] = np.repeat(np.arange(len(runs)), list(map(len, runs)))
    values, trends, channels = standardised(table, channels, np.repeat(sources[first_rows], sizes), in_frames)
    origins = 0.0 if times is None or step is None else (times[first_rows] - times[first_rows].min()) / step
    frame_times = np.arange(starts[-1]) + np.repeat(origins - starts[:-1], sizes)
    return Recording(values, trends, channels, starts, seen, positions, frame_times, step)


def _placed(
    table: Floats, channels: Ints, present: Bools, runs: list[Ints], times: Floats | None
) -> tuple[float | None, list[Stretch], Bridging]:
    """The time step, the stretches of the grid, and what fills the holes that are left in them."""
    runs = [rows for rows in runs if present[rows].any()]
    longest = max((np.count_nonzero(present[rows]) for rows in runs), default=0)
    if longest < FEWEST_FRAMES:
        raise ValueError(
            f"The recording is too short: its longest run has {longest} frames with values. Finding a cycle needs "
            f"{FEWEST_FRAMES} at the least, for {FEWEST_TURNS} turns of 3 frames each."
        )
    step, places = places_of_rows(runs, times)
    stretches = _stretches(runs, places, present)
    if max(stretch.filled for stretch in stretches) < FEWEST_FRAMES:
        raise TooScattered
    judged = channels[:: math.ceil(channels.size / ENOUGH_CHANNELS)]
    stretches, bridging = holes.at_hidden_turns(stretches, (tamed(table[:, channel]) for channel in judged))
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


def _coarsening(stretches: list[Stretch]) -> int:
    """How many steps a frame must take, for the grid to grow with the rows and not with the holes."""
    rows = sum(stretch.rows.size for stretch in stretches)
    frames = sum(stretch.frames for stretch in stretches)
    return math.ceil(frames / max(holes.MOST_FRAMES_TO_A_ROW * rows, _CHEAP_FRAMES))
