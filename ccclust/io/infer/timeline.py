"""Putting rows in time order within their groups, and finding where a clock restarts or the sampling has a hole."""

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

from ..schema import Timeline

_NEWEST_FIRST = 1.5  # falls for each rise. Shuffled rows have about one.
_FALLS_IN_A_ROW = 0.15  # of all falls. In shuffled rows a third follow a fall, and at restarts none does.
_MANY_FALLS = 0.3  # of all rows, which would leave runs of three
MANY_TIES = 0.2  # of all rows: the runs then share their times
_NEARLY_ALL = 0.8
_TOO_SHORT = 0.05  # the share of steps below half the usual one, in regular sampling
# How far steps may lie from the usual one, the share that must, and the longest that is then no hole.
# A tenth allows for the months. With more jitter than that, nearly all steps must be alike.
_REGULAR = ((0.11, 0.6, 1.5), (0.35, 0.9, 1.75))
# A run has a rate of its own if it has so many steps, and this share of them lies well below its longest.
_OWN_STEPS = 8
_OWN_SHARE = 0.85
_MOST_RUNS_WITH_OWN_STEP = 5000  # each is looked at in Python


def timeline(
    n_rows: int, times: Floats | None, groups: Ints | None, states: Ints | None, is_absolute: bool, may_restart: bool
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
    if np.count_nonzero(steps < 0) > _NEWEST_FIRST * np.count_nonzero(steps > 0):
        rows = rows[::-1]
        order = _by_group(rows, groups)
        steps = _steps(times[order], begins)
    falls = np.r_[False, steps < 0]
    if not falls.any():
        return Timeline(order, begins)
    by_time = _by_group(rows[np.argsort(times[rows], kind="stable")], groups)
    may_restart &= falls[:-1][falls[1:]].mean() <= _FALLS_IN_A_ROW
    if may_restart and _restarts(times, order, by_time, begins, falls, states, is_absolute):
        return Timeline(order, begins | falls, restarts=int(falls.sum()))
    return Timeline(by_time, begins, is_sorted=True)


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


def _restarts(
    times: Floats, order: Ints, by_time: Ints, begins: Bools, falls: Bools, states: Ints | None, is_absolute: bool
) -> bool:
    """Whether the falls of the time begin new trajectories, as opposed to rows that are out of order."""
    sorted_steps = _steps(times[by_time], begins)
    ties = (sorted_steps == 0).mean()
    if states is not None and not ties and _is_sorted_by(states[order], begins, falls):
        return False
    times = times[order]
    at = np.flatnonzero(falls)
    firsts = np.flatnonzero(falls | begins)
    piece = np.flatnonzero(falls[firsts])
    low = times[firsts[piece - 1]]  # where the piece before began
    ends = times[np.r_[firsts[1:], times.size][piece] - 1]
    goes_back = (times[at] <= low + (times[at - 1] - low) / 4) & (ends >= low)
    if is_absolute and 4 * at.size > times.size and (times[at] == low).mean() < _NEARLY_ALL:
        return False  # shuffled dates, whose ties keep the falls apart
    if ties > MANY_TIES or (times[at] == low).all():
        return bool(2 * goes_back.sum() >= at.size or is_regular(np.abs(_steps(times, begins | falls))))
    is_one_run = is_absolute or at.size > _MANY_FALLS * times.size or is_regular(sorted_steps)
    return bool(not is_one_run and goes_back.mean() > _NEARLY_ALL)


def _is_sorted_by(states: Ints, begins: Bools, falls: Bools) -> bool:
    changes = np.r_[False, states[1:] != states[:-1]]
    return bool((changes & ~falls & ~begins).sum() < np.unique(states).size and changes[falls].all())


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
