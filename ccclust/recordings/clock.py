"""From the time stamps of the rows to their places, in frames."""

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

from .frames import FEW, NEARLY_WHOLE

# With more rows to a stamp, the rows are not replicates: the clock is coarser than the sampling.
_MOST_REPLICATES = 8
# Most months differ from the mean month by less than this share, and count as even steps.
_CALENDAR = 0.02

# Sampling is regular if most steps are usual and few are shorter, since dropped rows only make longer ones.
_MOST_STEPS = 0.6
# In median steps. Of the steps between random times, 1 in 64 is longer, so a longer one is taken for a hole.
_LONGEST_UNEVEN_STEP = 6

# In steps between stamps: one, and half of one for jitter. A row that is any later has missed a stamp.
_MISSED_STAMP = 1.5


def ranks_of_replicates(runs: list[Ints], times: Floats | None) -> Ints | None:
    """For each row, how many before it have its stamp. None unless a few rows to a stamp are the rule."""
    if times is None or not repeats_stamps(runs, times):
        return None
    ranks = np.zeros(times.size, np.int64)
    for rows in runs:
        ranks[rows] = np.arange(rows.size) - times[rows].searchsorted(times[rows])
    return ranks if ranks.max() < _MOST_REPLICATES else None


def repeats_stamps(runs: list[Ints], times: Floats) -> bool:
    """Whether repeated stamps are common. Rare ones are taken for errors, and their rows share a frame."""
    steps = _steps(runs, times)
    return bool(steps.any() and np.mean(steps == 0) >= FEW)


def is_uneven(runs: list[Ints], times: Floats) -> bool:
    """Whether the rows miss the frames of a regular grid, or fill less than half of them."""
    steps = _steps(runs, times)
    if not steps.any() or repeats_stamps(runs, times):
        return False
    jumps = steps / _usual_step(steps[steps > 0])
    return bool(np.median(np.abs(jumps - np.rint(jumps))) > _CALENDAR or jumps.mean() > 2)


def _steps(runs: list[Ints], times: Floats) -> Floats:
    return np.concatenate([np.zeros(0), *(np.diff(times[rows]) for rows in runs)])


def places_of_rows(runs: list[Ints], times: Floats | None) -> tuple[float | None, list[Floats]]:
    """The time from frame to frame, and for each run the places of its rows. None of the runs is empty."""
    if times is None or not (steps := _steps(runs, times)).any():
        return None, [np.arange(rows.size, dtype=float) for rows in runs]
    tick = _usual_step(steps[steps > 0])
    ticks = [(times[rows] - times[rows[0]]) / tick for rows in runs]
    if not repeats_stamps(runs, times):
        return tick, [_snapped(run) for run in ticks]
    rate = _rows_to_a_stamp(ticks)
    return tick / rate, [_between_stamps(run, rate) for run in ticks]


def _usual_step(steps: Floats) -> float:
    """The mean step, holes aside."""
    ratios = steps / np.median(steps)
    is_usual = np.abs(ratios - 1) < NEARLY_WHOLE
    is_short = ratios < 1 - NEARLY_WHOLE
    is_regular = is_usual.mean() > _MOST_STEPS and is_short.mean() < FEW
    return float(steps[is_usual if is_regular else ratios < _LONGEST_UNEVEN_STEP].mean())


def _snapped(places: Floats) -> Floats:
    """On whole frames, if the steps are nearly whole. The values then need no interpolation, which would blur them."""
    jumps = np.diff(places)
    whole = np.rint(jumps)
    if np.count_nonzero(np.abs(jumps - whole) < NEARLY_WHOLE) <= (1 - FEW) * jumps.size:
        return places
    return np.r_[0, np.cumsum(np.maximum(whole, jumps > 0))]


def _rows_to_a_stamp(runs: list[Floats]) -> float:
    """The mean count. A stamp at the end of a run, or beside a hole, may be partly filled, and is left out."""
    counts = []
    inner = []
    for ticks in runs:
        stamps, rows = np.unique(ticks, return_counts=True)
        follows_hole = _follows_hole(stamps)
        precedes_hole = np.roll(follows_hole, -1)
        counts.append(rows)
        inner.append(rows[~follows_hole & ~precedes_hole])
    full = np.concatenate(inner)
    return float(full.mean() if full.size else np.concatenate(counts).max())


def _follows_hole(ticks: Floats) -> Bools:
    """Whether a stamp is missing before each of these. The first counts as following a hole."""
    return np.diff(ticks, prepend=-np.inf) > _MISSED_STAMP


def _between_stamps(ticks: Floats, rate: float) -> Floats:
    """Between two holes, one frame to a row if no row then misses its stamp. Else the rows are spread evenly."""
    firsts = np.flatnonzero(_follows_hole(ticks))
    sizes = np.diff(firsts, append=ticks.size)
    order = np.arange(ticks.size)
    offsets = rate * ticks - order
    earliest = np.minimum.reduceat(offsets, firsts)
    latest = np.maximum.reduceat(offsets, firsts)
    keeps_time = np.repeat(latest - earliest <= _MISSED_STAMP * rate, sizes)
    counted = order + np.repeat(np.rint(latest), sizes)
    places = np.where(keeps_time, counted, rate * _spread(ticks))
    return np.maximum.accumulate(places)  # a stretch may overrun a brief hole


def _spread(ticks: Floats) -> Floats:
    """The rows of each stamp at equal steps up to the next stamp, or up to where that is missing."""
    stamps, firsts, counts = np.unique(ticks, return_index=True, return_counts=True)
    widths = np.minimum(np.diff(stamps, append=np.inf), 1)
    ranks = np.arange(ticks.size) - np.repeat(firsts, counts)
    return ticks + ranks * np.repeat(widths / counts, counts)
