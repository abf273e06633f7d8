"""Putting rows in time order within their groups, and finding where a clock restarts or the sampling has a hole."""

from typing import Literal, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

_NEWEST_FIRST = 1.5  # falls for each rise. Shuffled rows have about one.
_FALLS_IN_A_ROW = 0.15  # of all falls. In shuffled rows a third follow a fall, and at restarts none does.
MANY_TIES = 0.2  # of all rows: the runs then share their times
_TOO_SHORT = 0.05  # the share of steps below half the usual one, in regular sampling
# How far steps may lie from the usual one, the share that must, and the longest that is then no hole.
# A tenth allows for the months. With more jitter than that, nearly all steps must be alike.
_REGULAR = ((0.11, 0.6, 1.5), (0.35, 0.9, 1.75))
# A run has a rate of its own if it has so many steps, and this share of them lies well below its longest.
_OWN_STEPS = 8
_OWN_SHARE = 0.85
_MOST_RUNS_WITH_OWN_STEP = 5000  # each is looked at in Python


class Timeline(NamedTuple):
    """`rows` in time order, run after run. `begins` marks the first of each run."""

    rows: Ints
    begins: Bools
    order: Literal["as given", "restarted", "sorted", "unclear"] = "as given"  # "unclear" rows were sorted too


def timeline(n_rows: int, times: Floats | None, groups: Ints | None, may_restart: bool) -> Timeline:
    usable = np.ones(n_rows, bool) if times is None else ~np.isnan(times)
    rows = np.flatnonzero(usable if groups is None else usable & (groups >= 0))
    if not rows.size:
        raise ValueError("No row has both a time and a group.")
    order = _by_group(rows, groups)
    begins = np.r_[True, np.zeros(rows.size - 1, bool) if groups is None else np.diff(groups[order]) != 0]
    if times is None:
        return Timeline(order, begins)
    steps = _steps(times[order], begins)
    if np.count_nonzero(steps < 0) > _NEWEST_FIRST * np.count_nonzero(steps > 0):
        rows = rows[::-1]
        order = _by_group(rows, groups)
        steps = _steps(times[order], begins)
    falls = np.r_[False, steps < 0]
    if not falls.any():
        return Timeline(order, begins)
    by_time = _by_group(rows[np.argsort(times[rows], kind="stable")], groups)
    if not may_restart or falls[:-1][falls[1:]].mean() > _FALLS_IN_A_ROW:
        return Timeline(by_time, begins, "sorted")
    # The rows rise for a while, and then go back. Runs show by times that come again, but not within one run.
    sorted_steps = _steps(times[by_time], begins)
    firsts = np.flatnonzero(falls | begins)
    start_alike = not np.diff(times[order[firsts]])[falls[firsts[1:]]].any()
    if start_alike or ((sorted_steps == 0).mean() > MANY_TIES and not (steps == 0).any()):
        return Timeline(order, begins | falls, "restarted")
    return Timeline(by_time, begins, "sorted" if is_regular(sorted_steps) else "unclear")


def _by_group(rows: Ints, groups: Ints | None) -> Ints:
    if groups is None:
        return rows
    # NumPy sorts 16 bits at a time by radix, many times as fast as it sorts wider numbers.
    for shift in range(0, int(groups.max()).bit_length(), 16):
        rows = rows[np.argsort((groups >> shift).astype(np.uint16)[rows], kind="stable")]
    return rows


def _steps(times: Floats, begins: Bools) -> Floats:
    """From each row to the next, and NaN from one run to the next."""
    steps = np.diff(times)
    steps[begins[1:]] = np.nan
    return steps


def steps_of(line: Timeline, times: Floats) -> Floats:
    return _steps(times[line.rows], line.begins)


def is_regular(steps: Floats) -> bool:
    return _longest_step(steps[~np.isnan(steps)]) < np.inf


def _longest_step(steps: Floats) -> float:
    """In regular sampling, the longest step that is no hole. Else infinity."""
    sample = steps[:: max(steps.size // 100_001, 1)]
    usual = float(np.median(sample)) if sample.size > 2 else 0.0
    if not usual > 0 or (sample < usual / 2).mean() > _TOO_SHORT:
        return np.inf
    off = np.abs(sample / usual - 1)
    return next((longest * usual for near, share, longest in _REGULAR if (off <= near).mean() >= share), np.inf)


def holes_in(steps: Floats) -> Bools:
    """Which steps skip a sample. NaN parts the runs, and a long run may have a rate of its own."""
    ends = np.isnan(steps)
    holes = steps > _longest_step(steps[~ends])
    borders = np.r_[-1, np.flatnonzero(ends), steps.size]
    long = np.flatnonzero(np.diff(borders) > _OWN_STEPS)
    for run in long if borders.size > 2 and long.size <= _MOST_RUNS_WITH_OWN_STEP else ():
        own = slice(borders[run] + 1, borders[run + 1])
        if (longest := _longest_step(steps[own])) < np.inf and (steps[own] < longest / 1.3).mean() >= _OWN_SHARE:
            holes[own] = steps[own] > longest
    return holes
