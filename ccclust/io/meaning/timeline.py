"""Putting rows in time order within their groups, and finding where a clock restarts or the sampling has a hole."""

from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

_MOST_RUNS_WITH_OWN_STEP = 5000


class Timeline(NamedTuple):
    """`rows` in time order, run after run. `begins` marks the first of each run."""

    rows: Ints
    begins: Bools
    restarts: int = 0
    is_sorted: bool = False  # whether the input had the rows in no order at all


def timeline(
    n_rows: int, times: Floats | None, groups: Ints | None, states: Ints | None, is_absolute: bool
) -> Timeline:
    """`states` only serves to tell a table that is sorted by state from a clock that restarts."""
    usable = np.ones(n_rows, bool) if times is None else ~np.isnan(times)
    rows = np.flatnonzero(usable if groups is None else usable & (groups >= 0))
    if not rows.size:
        raise ValueError("No row has both a time and a group.")
    order = _by_group(rows, groups)
    begins = np.r_[True, np.zeros(rows.size - 1, bool) if groups is None else np.diff(groups[order]) != 0]
    if times is None:
        return Timeline(order, begins)
    steps = _steps(times[order], begins)
    if np.count_nonzero(steps < 0) > 1.5 * np.count_nonzero(steps > 0):  # newest first
        rows = rows[::-1]
        order = _by_group(rows, groups)
        steps = _steps(times[order], begins)
    falls = np.r_[False, steps < 0]
    if not falls.any():
        return Timeline(order, begins)
    by_time = _by_group(rows[np.argsort(times[rows], kind="stable")], groups)
    if _restarts(times[order], begins, falls, times[by_time], None if states is None else states[order], is_absolute):
        return Timeline(order, begins | falls, restarts=int(falls.sum()))
    return Timeline(by_time, begins, is_sorted=True)


def _by_group(rows: Ints, groups: Ints | None) -> Ints:
    if groups is None:
        return rows
    keys = groups[rows]
    # NumPy sorts 16 bits at a time by radix, many times as fast as it sorts wider numbers.
    for shift in range(0, int(keys.max()).bit_length(), 16):
        order = np.argsort((keys >> shift).astype(np.uint16), kind="stable")
        rows, keys = rows[order], keys[order]
    return rows


def _steps(times: Floats, begins: Bools) -> Floats:
    """From each row to the next, and NaN from one run to the next."""
    steps = np.diff(times)
    steps[begins[1:]] = np.nan
    return steps


def steps_of(line: Timeline, times: Floats) -> Floats:
    return _steps(times[line.rows], line.begins)


def _restarts(
    times: Floats, begins: Bools, falls: Bools, in_order: Floats, states: Ints | None, is_absolute: bool
) -> bool:
    """Whether the falls of the time begin new trajectories, as opposed to rows that are out of order."""
    at = np.flatnonzero(falls)
    if falls[at - 1].mean() > 0.15:  # in shuffled rows, a third of the falls follow a fall
        return False
    if states is not None:
        changes = (states[1:] != states[:-1]) & ~(falls | begins)[1:]
        if (
            changes.sum() < np.unique(states).size
            and (states[at] != states[at - 1]).all()
            and not _ties(in_order, begins)
        ):
            return False
    firsts = np.flatnonzero(falls | begins)
    piece = np.flatnonzero(falls[firsts])
    lasts = np.r_[firsts[1:], times.size] - 1
    low, high, start, end = times[firsts[piece - 1]], times[at - 1], times[at], times[lasts[piece]]
    goes_back = (start <= low + (high - low) / 4) & (end >= low)
    if is_absolute and at.size > 0.25 * times.size and (start == low).mean() < 0.8:
        return False  # shuffled dates, whose ties keep the falls apart
    if _ties(in_order, begins) > 0.2 or (start == low).all():
        return bool(goes_back.mean() >= 0.5 or is_regular(np.abs(_steps(times, begins | falls))))
    if is_absolute or at.size > 0.3 * times.size or is_regular(_steps(in_order, begins)):
        return False
    return bool(goes_back.mean() > 0.8)


def _ties(in_order: Floats, begins: Bools) -> float:
    return float((_steps(in_order, begins) == 0).mean())


def is_regular(steps: Floats) -> bool:
    return _longest_step(steps[~np.isnan(steps)]) < np.inf


def _longest_step(steps: Floats) -> float:
    """In regular sampling, the longest step that is no hole. Else infinity."""
    sample = steps[:: max(steps.size // 100_001, 1)]
    usual = float(np.median(sample)) if sample.size > 2 else 0.0
    if not usual > 0 or (sample < usual / 2).mean() > 0.05:
        return np.inf
    off = np.abs(sample / usual - 1)
    # A tenth allows for the months. With more jitter than that, nearly all steps must be alike.
    return 1.5 * usual if (off <= 0.11).mean() >= 0.6 else 1.75 * usual if (off <= 0.35).mean() >= 0.9 else np.inf


def holes_in(steps: Floats) -> Bools:
    """Which steps skip a sample. NaN parts the runs, and a long run may have a rate of its own."""
    ends = np.isnan(steps)
    holes = steps > _longest_step(steps[~ends])
    borders = np.r_[-1, np.flatnonzero(ends), steps.size]
    long = np.flatnonzero(np.diff(borders) > 8)
    for run in long if borders.size > 2 and long.size <= _MOST_RUNS_WITH_OWN_STEP else ():
        own = slice(borders[run] + 1, borders[run + 1])
        if (longest := _longest_step(steps[own])) < np.inf and (steps[own] < longest / 1.3).mean() >= 0.85:
            holes[own] = steps[own] > longest
    return holes
