"""Which columns tell the trajectories apart."""

from collections.abc import Sequence

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import listed
from ..advice import Question, Way, each, way
from ..parse.cells import GAPS
from ..parse.table import PREVIEW, Column, Table
from .clock import Clock
from .headings import FILLERS, names_groups, ranked, says, words_of
from .inquiry import Inquiry
from .states import names_of, spellings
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


def headed_groups(free: Sequence[Column], clock: Clock | None, must_agree: bool = True) -> list[Column]:
    """The columns that are headed like a group, and that leave several rows in each."""
    headed = [one for one in ranked("group", free) if one.is_discrete and names_groups(one)]
    has_names = any(says("state", one.heading) or (one.form == "text" and one not in headed) for one in free)
    chosen: list[Column] = []
    for column in (one for one in headed if has_names or not _is_count(one, clock)):
        if chosen and "case" in words_of(chosen[0].heading):
            break  # in an event log, the other columns say who handled a case
        codes = _combined([one.levels[0] for one in (*chosen, column)])
        before = _count(_combined([one.levels[0] for one in chosen])) if chosen else 0
        if before < _count(codes) <= _MOSTLY_LONE * codes.size:
            if must_agree and chosen and _count(codes) > column.n_levels and not is_in_blocks(codes):
                both = [*chosen, column]
                raise Question(f"Which of {listed(both)} tell the trajectories apart?", *each("group", [*both, both]))
            chosen.append(column)
    return chosen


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


def parts_runs(column: Column, clock: Clock | None) -> bool:
    """Whether each value has a block of rows to itself, or its own series of times where those come again."""
    if clock is None or not _has_ties(clock.times):
        return is_in_blocks(column.levels[0])
    pairs = _combined([Column("", clock.times).levels[0], column.levels[0]])
    is_panel = _count(pairs) == pairs.size > Column("", clock.times).n_levels * column.n_levels / 2
    return is_panel or is_in_blocks(column.levels[0])


def as_groups(columns: Sequence[Column]) -> list[Way]:
    return each("group", columns[:3], "if that tells the runs apart")


def refuse_groups(columns: Sequence[Column]) -> None:
    if columns:
        seen = f"No heading names a group, but the rows may be several runs, which {listed(columns, 3)} tells apart."
        raise Question(seen, *as_groups(columns), ONE_RUN)
