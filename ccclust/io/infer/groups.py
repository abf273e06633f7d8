"""Which columns tell the trajectories apart."""

from collections.abc import Sequence

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import listed
from ..advice import Unclear, each, way
from ..parse.cells import counts_up
from ..parse.table import Column, Table
from ..schema import Clock
from .headings import FILLERS, RANKS, ranked, says, words_of
from .inquiry import Inquiry

_ROWS_TESTED = 20_000
_MOSTLY_LONE = 0.75  # groups for each row, above which a column numbers the rows
_SHARED_TIMES = 0.7  # different times for each row, below which groups may have one row at each
_SHORTEST_RUN = 20  # rows, for numbers in blocks to pass for runs
# A G statistic must be this many times that of the rows as they stand, and higher by more than chance gives.
_FAR_BETTER = 1.5
_BEYOND_CHANCE = 12


def group_codes(columns: list[Column]) -> Ints:
    """A number for each combination, in the order of their first rows, and -1 for a row that lacks one."""
    combined = columns[0].as_groups
    for codes in (column.as_groups for column in columns[1:]):
        pairs = Column("", combined * (codes.max() + 2) + codes).levels[0]
        combined = np.where((codes < 0) | (combined < 0), -1, pairs)
    return combined


def _count(codes: Ints) -> int:
    return int(np.count_nonzero(np.bincount(codes + 1)[1:]))


def _is_in_blocks(codes: Ints) -> bool:
    return bool(np.count_nonzero(np.diff(codes[codes >= 0])) < _count(codes))


def is_decided_by(codes: Ints, keys: Ints) -> bool:
    """Whether rows with the same key always have the same code."""
    last = np.zeros(keys.max() + 2, np.int64)
    last[keys] = codes
    return bool((last[keys] == codes).all())


def names_groups(column: Column) -> bool:
    words = words_of(column.heading)
    return says("group", column.heading) and (set(words) <= FILLERS.union(RANKS["group"]) or words[-1] in FILLERS)


def run_numbers(table: Table) -> list[Column]:
    """As a column, where the table is several arrays end to end."""
    return [Column("", np.repeat(np.arange(len(table.lengths)), table.lengths))] if table.lengths else []


def headed_groups(free: Sequence[Column], clock: Clock | None, is_measured: bool, inquiry: Inquiry) -> list[Column]:
    """The columns that are headed like a group, and that leave several rows in each."""
    chosen: list[Column] = []
    for column in (one for one in ranked("group", free) if one.is_discrete and names_groups(one)):
        codes = group_codes([*chosen, column])
        if (is_measured and _is_count(column, codes, clock)) or _count(codes) > _MOSTLY_LONE * codes.size:
            continue
        if chosen and "case" in words_of(chosen[0].heading):
            break  # in an event log, the other columns say who handled a case
        if not chosen or _parts_further(chosen, column, codes):
            inquiry.settle("group", f"{column} is headed like a group.")
            chosen.append(column)
    return chosen


def _is_count(column: Column, codes: Ints, clock: Clock | None) -> bool:
    """Among measurements, "fish" may head the number of them."""
    return column.form == "whole" and not _is_in_blocks(codes) and (clock is None or _is_one_way(clock.times))


def _parts_further(chosen: list[Column], column: Column, both: Ints) -> bool:
    before = group_codes(chosen)
    if not (_is_in_blocks(both) or is_decided_by(before, column.as_groups) or is_decided_by(column.as_groups, before)):
        keys = [one.key for one in (*chosen, column)]
        raise Unclear(f"Which of {listed(keys)} tell the trajectories apart?", *each("group", [*keys, keys]))
    return not is_decided_by(column.as_groups, before)


def _is_one_way(times: Floats, groups: Ints | None = None) -> bool:
    """Whether the time moves on in every step within each group."""
    order = slice(None) if groups is None else np.argsort(groups, kind="stable")
    steps = np.diff(times[order])[slice(None) if groups is None else np.diff(groups[order]) == 0]
    return not (steps >= 0).any() or not (steps <= 0).any()


def possible_groups(spare: Sequence[Column], times: Floats, states: Ints | None) -> list[Column]:
    """Where the time repeats or turns back, the columns that could be the group, whatever their heading."""
    is_needless = not spare or _is_one_way(times)
    return [] if is_needless else [column for column in spare if column.is_discrete and _may_group(column, states)]


def _may_group(column: Column, states: Ints | None) -> bool:
    codes = column.as_groups
    count = _count(codes)
    if codes.min() < 0 or not 2 <= count <= codes.size / 2:
        return False
    if states is not None:
        return not is_decided_by(codes, states)
    return column.form == "text" or _is_in_blocks(codes) or bool((codes[count:] == codes[:-count]).all())


def hidden_groups(spare: list[Column], times: Floats, states: Ints | None, inquiry: Inquiry) -> list[Column]:
    """The one of fewest values in which each has its own run of times."""
    moments = Column("", times)
    for column in sorted(possible_groups(spare, times, states), key=lambda column: _count(column.as_groups)):
        pairs = moments.levels[0] * times.size + column.as_groups
        is_panel = moments.n_levels < _SHARED_TIMES * times.size and np.unique(pairs).size == times.size
        if is_panel or _is_one_way(times, column.as_groups):
            reason = f"{column} was taken to tell the trajectories apart, since each has its own run of times."
            inquiry.doubt("group", reason, way("to confirm", group=column), way(group=False))
            return [column]
    return []


def numbered_runs(channels: list[Column], inquiry: Inquiry) -> list[Column]:
    """Among measurements without a time, a column that goes 1, 1, ..., 2, 2, ... in long blocks."""
    for column in (column for column in channels if column.form == "whole"):
        is_few = 2 <= column.n_levels <= len(column.values) / _SHORTEST_RUN
        names = [str(level).strip().removesuffix(".0") for level in column.levels[1] if is_few]
        if counts_up(names, by_one=True) and _is_in_blocks(column.levels[0]):
            inquiry.doubt("group", f"{column} was taken to number the runs.", way("if it does not", group=False))
            return [column]
    return []


def mixes_trajectories(column: Column, states: Ints, rows: Ints) -> bool:
    """Whether a state follows far better from the one before it with the same value here than from the row before."""
    codes = column.part(rows[:_ROWS_TESTED]).as_groups
    states = states[rows[:_ROWS_TESTED]]
    if not 2 <= _count(codes) <= codes.size / 2 or is_decided_by(codes, states) or is_decided_by(states, codes):
        return False
    order = np.argsort(codes, kind="stable")
    within = np.diff(codes[order]) == 0
    apart = _dependence(states[order][:-1][within], states[order][1:][within])
    apart -= max(_dependence(codes, states), 0)  # what a column that only goes with the state would give
    return apart > _FAR_BETTER * max(_dependence(states[:-1], states[1:]), 0) + _BEYOND_CHANCE


def _dependence(first: Ints, second: Ints) -> float:
    """The G statistic of the pairs, less what chance gives."""
    counts = [np.unique(codes, return_counts=True)[1] for codes in (first, second, first * (second.max() + 2) + second)]
    one, other, both = (-2 * count @ np.log(count / first.size) + count.size for count in counts)
    return float(one + other - both - 1)
