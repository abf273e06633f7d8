"""Measurements on a regular grid of frames, with their gaps bridged."""

import math
from collections.abc import Iterator

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

from . import holes
from .channels import standardised, tamed, varying
from .clock import places_of_rows, ranks_of_replicates
from .frames import ENOUGH_CHANNELS, FEWEST_FRAMES, FEWEST_TURNS, Piece, Recording
from .holes import Stretch

# A grid of up to this many frames is cheap, however few the rows.
_CHEAP_FRAMES = 500_000


def on_grid(table: Floats, runs: list[Ints], times: Floats | None) -> Recording | None:
    """None if there are enough rows, but long holes leave no stretch of the grid enough frames."""
    channels, present = varying(table)
    step, stretches = _stretches(runs, times, present)
    if max(stretch.filled for stretch in stretches) < FEWEST_FRAMES:
        return None
    judged = channels[:: math.ceil(channels.size / ENOUGH_CHANNELS)]
    placed, bridging = holes.at_hidden_turns(stretches, (tamed(table[:, channel]) for channel in judged))
    if step is not None and (factor := _coarsening(placed)) > 1:
        step *= factor
        placed = [Stretch(rows, np.rint(places / factor)) for rows, places in placed]
        bridging = bridging._replace(reach=bridging.reach / factor)
    sizes = [stretch.frames for stretch in placed]
    starts = np.cumsum([0, *sizes])
    positions = np.full(len(table), np.nan)
    seen = np.zeros(starts[-1], bool)
    for start, (rows, places) in zip(starts, placed, strict=False):
        positions[rows] = start + np.minimum(places, round(places[-1]))
        seen[np.rint(positions[rows]).astype(np.int64)] = True

    def in_runs(column: Floats) -> Iterator[Piece]:
        for size, (rows, places) in zip(sizes, placed, strict=True):
            yield Piece(np.arange(size, dtype=float), holes.bridged(column[rows], places, size, bridging))

    first_rows = [stretch.rows[0] for stretch in placed]
    sources = np.zeros(len(table), np.int64)
    sources[np.concatenate(runs)] = np.repeat(np.arange(len(runs)), list(map(len, runs)))
    ranks = ranks_of_replicates(runs, times)
    values, trends, channels = standardised(table, channels, ranks, np.repeat(sources[first_rows], sizes), in_runs)
    origins = 0.0 if times is None or step is None else (times[first_rows] - times[first_rows].min()) / step
    frame_times = np.arange(starts[-1]) + np.repeat(origins - starts[:-1], sizes)
    return Recording(values, trends, channels, starts, seen, positions, frame_times, step)


def _stretches(runs: list[Ints], times: Floats | None, present: Bools) -> tuple[float | None, list[Stretch]]:
    """The time step, and the rows that have values, from one long hole to the next."""
    runs = [rows for rows in runs if present[rows].any()]
    longest = max((np.count_nonzero(present[rows]) for rows in runs), default=0)
    if longest < FEWEST_FRAMES:
        raise ValueError(
            f"The recording is too short: its longest run has {longest} frames with values. Finding a cycle needs "
            f"{FEWEST_FRAMES} at the least, for {FEWEST_TURNS} turns of 3 frames each."
        )
    step, places = places_of_rows(runs, times)
    stretches = []
    for rows, run_places in zip(runs, places, strict=True):
        kept = present[rows]
        stretches += holes.at_long_holes(Stretch(rows[kept], run_places[kept] - run_places[kept.argmax()]))
    return step, stretches


def _coarsening(stretches: list[Stretch]) -> int:
    """How many steps a frame must take, for the grid to grow with the rows and not with the holes."""
    rows = sum(stretch.rows.size for stretch in stretches)
    frames = sum(stretch.frames for stretch in stretches)
    return math.ceil(frames / max(holes.MOST_FRAMES_TO_A_ROW * rows, _CHEAP_FRAMES))
