"""Which columns tell the trajectories apart."""

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core import checks
from ...core.states import listed
from ..request import option
from ..tables.cells import counts_up
from ..tables.table import Column
from .headings import FILLERS, WORDS, ranked, words_of

_ROWS_TESTED = 20_000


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


def headed_groups(free: list[Column], times: Floats | None, is_measured: bool) -> list[Column]:
    """The columns that are headed like a group, and that leave several rows in each."""
    chosen: list[Column] = []
    for column in ranked("group", free):
        words = words_of(column.heading)
        if column.form not in ("whole", "text") or not (
            set(words) <= FILLERS | set(WORDS["group"]) or words[-1] in FILLERS
        ):
            continue
        own, codes = column.as_groups, group_codes([*chosen, column])
        is_count = (
            is_measured
            and column.form == "whole"
            and not _is_in_blocks(codes)
            and (times is None or _is_one_way(times))
        )
        if is_count or _count(codes) > 0.75 * codes.size:
            continue
        if chosen and "case" in words_of(chosen[0].heading):
            break  # in an event log, the other columns say who handled a case
        before = group_codes(chosen) if chosen else own
        if not (_is_in_blocks(codes) or is_decided_by(before, own) or is_decided_by(own, before)):
            raise ValueError(
                f"Which of {listed([*chosen, column])} tell the trajectories apart? Pass {option('group')}."
            )
        if not chosen or not is_decided_by(own, before):
            chosen.append(column)
    return chosen


def _is_one_way(times: Floats, groups: Ints | None = None) -> bool:
    """Whether the time moves on in every step within each group."""
    order = slice(None) if groups is None else np.argsort(groups, kind="stable")
    steps = np.diff(times[order])[slice(None) if groups is None else np.diff(groups[order]) == 0]
    return not (steps >= 0).any() or not (steps <= 0).any()


def hidden_groups(spare: list[Column], times: Floats, states: Ints | None) -> tuple[list[Column], list[Column]]:
    """The column that the times show to be the group, whatever its heading, and those that could be one."""
    if _is_one_way(times):
        return [], []
    candidates = []
    for column in (column for column in spare if column.form in ("whole", "text")):
        codes = column.as_groups
        if codes.min() < 0 or not 2 <= _count(codes) <= codes.size / 2:
            continue
        if states is None and column.form == "whole" and not _is_in_blocks(codes) and not _takes_turns(codes):
            continue
        if states is None or not is_decided_by(codes, states):
            candidates.append((_count(codes), column, codes))
    moments = Column("", times).levels[0]
    for _, column, codes in sorted(candidates, key=lambda candidate: candidate[0]):
        is_panel = _count(moments) < 0.7 * times.size and np.unique(moments * times.size + codes).size == times.size
        if is_panel or _is_one_way(times, codes):
            checks.warn(
                f"{column} was taken to tell the trajectories apart, since each has its own run of times. Pass "
                f"{option('group', column.heading or column.position)} to confirm, or another column, or "
                f"{option('group', False)}."
            )
            return [column], []
    return [], [column for _, column, _ in candidates]


def mixes_trajectories(column: Column, states: Ints, rows: Ints) -> bool:
    """Whether a state follows far better from the one before it with the same value here than from the row before."""
    rows = rows[:_ROWS_TESTED]
    codes, states = Column("", column.values[rows]).as_groups, states[rows]
    if not 2 <= _count(codes) <= codes.size / 2 or is_decided_by(codes, states) or is_decided_by(states, codes):
        return False
    order = np.argsort(codes, kind="stable")
    within = np.diff(codes[order]) == 0
    apart = _dependence(states[order][:-1][within], states[order][1:][within])
    apart -= max(_dependence(codes, states), 0)  # what a column that only goes with the state would give
    return apart > 1.5 * max(_dependence(states[:-1], states[1:]), 0) + 12


def _dependence(first: Ints, second: Ints) -> float:
    """The G statistic of the pairs, less what chance gives."""
    first, second = first + 1, second + 1

    def spread(codes: Ints) -> tuple[float, int]:
        counts = np.unique(codes, return_counts=True)[1]
        return float(-(counts * np.log(counts / codes.size)).sum()), counts.size

    (one, n_one), (other, n_other), (both, n_both) = map(spread, (first, second, first * (second.max() + 1) + second))
    return 2 * (one + other - both) - (n_both - n_one - n_other + 1)


def numbered_runs(channels: list[Column]) -> list[Column]:
    """Among measurements, a column that goes 1, 1, ..., 2, 2, ... in long blocks."""
    for column in (column for column in channels if column.form == "whole" and len(channels) > 1):
        levels = [str(level).strip().removesuffix(".0") for level in column.levels[1]]
        is_few = 2 <= len(levels) <= len(column.values) / 20
        if is_few and counts_up(levels, by_one=True) and _is_in_blocks(column.levels[0]):
            checks.warn(f"{column} was taken to number the runs. If it does not, pass {option('group', False)}.")
            return [column]
    return []


def _takes_turns(codes: Ints) -> bool:
    return bool((codes[_count(codes) :] == codes[: -_count(codes)]).all())
