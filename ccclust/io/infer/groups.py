"""Which columns tell the trajectories apart."""

from collections.abc import Sequence

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import listed
from ..advice import Question, each, way
from ..parse.cells import GAPS
from ..parse.table import PREVIEW, Column, Table, without
from .clock import Clock
from .headings import FILLERS, names_groups, ranked, says, words_of
from .inquiry import Inquiry
from .states import names_of, share_names, spellings
from .timeline import is_regular

_MOSTLY_LONE = 0.75  # groups for each row, above which a column numbers the rows
ONE_RUN = way("if there is only one", group=False)


def group_codes(columns: Sequence[Column], inquiry: Inquiry) -> Ints:
    """A number for each combination, in the order of their first rows, and -1 for a row that lacks one."""
    return _combined([_codes(column, inquiry) for column in columns])


def _codes(column: Column, inquiry: Inquiry) -> Ints:
    codes, levels = column.levels
    names = list(names_of(levels, column.origin.written, inquiry).values())
    merged = spellings(dict.fromkeys(names), inquiry, "groups")
    gaps = GAPS - {"NA", "None"}  # a group may well be called NA, after someone's initials
    index = {name: at for at, name in enumerate(dict.fromkeys(names)) if name not in gaps and name not in merged}
    if len(index) == len(levels):
        return codes
    return np.array([*(index.get(merged.get(name, name), -1) for name in names), -1])[codes]


def _combined(parts: Sequence[Ints]) -> Ints:
    combined = parts[0]
    for codes in parts[1:]:
        pairs = Column("", combined * (codes.max() + 2) + codes).levels[0]
        combined = np.where((codes < 0) | (combined < 0), -1, pairs)
    return combined


def _count(codes: Ints) -> int:
    return int(np.count_nonzero(np.bincount(codes + 1)[1:]))


def is_in_blocks(codes: Ints) -> bool:
    return bool(np.count_nonzero(np.diff(codes[codes >= 0])) < _count(codes))


def is_decided_by(codes: Ints, keys: Ints) -> bool:
    """Whether rows with the same key always have the same code."""
    last = np.zeros(keys.max() + 2, np.int64)
    last[keys] = codes
    return bool((last[keys] == codes).all())


def run_numbers(table: Table) -> list[Column]:
    """As a column, where the table is several arrays end to end."""
    return [Column("", np.repeat(np.arange(len(table.lengths)), table.lengths))] if table.lengths else []


def headed_groups(free: Sequence[Column], clock: Clock | None) -> list[Column]:
    """The columns that are headed like a group, and that leave several rows in each."""
    headed = [one for one in ranked("group", free) if one.is_discrete and names_groups(one)]
    headed = [column for column in headed if not says("state", column.heading)]  # such as state_id
    headed = [column for column in headed if not _has_opponent(column, free)]
    has_names = any(says("state", one.heading) or one.form == "text" for one in without(free, headed))
    headed = [one for one in headed if one.n_levels <= _MOSTLY_LONE * len(one.values)]
    return [column for column in headed if has_names or not _is_count(column, clock)]


def agreeing(headed: list[Column]) -> list[Column]:
    """Those that tell the runs apart together. In an event log, the others say who handled a case."""
    if len(headed) < 2 or "case" in words_of(headed[0].heading):
        return headed[:1]
    codes = _combined([column.levels[0] for column in headed])
    if _count(codes) > max(column.n_levels for column in headed) and not is_in_blocks(codes):
        raise Question(f"Which of {listed(headed)} tell the trajectories apart?", *each("group", [*headed, headed]))
    return headed


def _has_opponent(column: Column, free: Sequence[Column]) -> bool:
    """A player is no group beside a column of the same names."""
    others = [one for one in without(free[:PREVIEW], [column]) if one.form == column.form == "text"]
    return any(column.n_levels <= 2 * one.n_levels and share_names([column, one]) for one in others)


def _is_count(column: Column, clock: Clock | None) -> bool:
    """Among measurements, "fish" may head the number of them."""
    is_id = column.form != "whole" or FILLERS.intersection(words_of(column.heading))
    return not is_id and not is_in_blocks(column.levels[0]) and (clock is None or not _has_ties(clock.times))


def _has_ties(times: Floats) -> bool:
    return bool((np.diff(np.sort(times)) == 0).any())


def possible_groups(columns: Sequence[Column], clock: Clock | None) -> list[Column]:
    """Those whose values come again, unless the times are one regular series."""
    found = [one for one in columns[:PREVIEW] if one.is_discrete and not says("state", one.heading)]
    found = [one for one in found if not says("note", one.heading) and 2 <= one.n_levels <= len(one.values) / 2]
    steps = np.diff(np.sort(clock.times)) if clock and found else None
    return [] if steps is not None and not (steps == 0).any() and is_regular(steps) else found


def refuse_hidden_groups(others: list[Column], states: list[Column], clock: Clock | None) -> None:
    """Events of several runs may follow each other in any order. Beside measurements, numbers must show more."""
    found = possible_groups(others, clock)
    if states:
        found = [column for column in found if not is_decided_by(column.levels[0], states[0].levels[0])]
    else:
        found = [column for column in found if column.form == "text" or _parts_runs(column, clock)]
    if found:
        seen = f"No heading names a group, but the rows may be several runs, which {listed(found, 3)} tells apart."
        raise Question(seen, *each("group", found[:3], "if it does"), ONE_RUN)


def refuse_further_groups(others: list[Column], groups: list[Column], clock: Clock | None) -> None:
    """The same ids may be used in each condition. Then each has a block for each, or each of its times twice."""
    if not (found := possible_groups(others, None)):
        return
    keys = [column.levels[0] for column in groups] + ([Column("", clock.times).levels[0]] if clock else [])
    for column in found:
        codes = _combined([*keys, column.levels[0]])
        is_parted = _count(codes) == codes.size if clock else is_in_blocks(codes)
        if is_parted and _count(_combined(keys)) < _MOSTLY_LONE * _count(codes):
            ways = way("if it does", group=[*groups, column]), way("if it does not", group=groups)
            raise Question(f"{column} may part the runs of {listed(groups)} further.", *ways)


def _parts_runs(column: Column, clock: Clock | None) -> bool:
    """Whether each value has a block of rows to itself, or its own series of the times."""
    has_blocks = is_in_blocks(column.levels[0])
    if has_blocks or clock is None:
        return has_blocks
    moments = Column("", clock.times)
    pairs = _combined([moments.levels[0], column.levels[0]])
    return _count(pairs) == pairs.size > moments.n_levels * column.n_levels / 2
