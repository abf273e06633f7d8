"""Which columns of a long table hold the states."""

from itertools import pairwise

import numpy as np

from ...core.states import listed
from ..advice import Unclear, Way, each, kinds, way
from ..build.reshape import marks_in, one_hot
from ..options import STATE_KINDS
from ..parse.cells import is_number
from ..parse.table import PREVIEW, Column, Table
from ..report import FOR_FIND
from .channels import are_measurements, is_measured
from .groups import group_codes, is_decided_by, run_numbers
from .headings import FIRM_STATES, STATE_NAMES, best, is_row_number, says, words_of
from .inquiry import Inquiry
from .states import share_names

_FEWEST_ROWS = 20  # in which states that never fall are rather the numbers of runs
_ALONG = way("if each row is a sequence", kind="sequences")


def given_states(columns: list[Column], inquiry: Inquiry) -> list[Column]:
    """Columns of 0 and 1 are one column of states."""
    marks = marks_in(columns, inquiry.missing_codes) if len(columns) > 2 else None
    return columns if marks is None else [one_hot(columns, marks)]


def marked_states(free: list[Column], inquiry: Inquiry) -> tuple[list[Column], list[Column]]:
    """The headed columns of 0 and 1 with at most one 1 in a row, and the states that they mark."""
    columns = list(filter(_is_binary, free))
    marks = marks_in(columns) if len(columns) > 2 else None
    others = [column for column in free if column not in columns]
    if marks is None or marks.sum(axis=0).max() > 1 or 2 * marks.sum() < marks.shape[1] or _headed(others):
        return [], []
    keys = [column.key for column in columns]
    if inquiry.kind == "auto" and _measurements(others):
        inquiry.leave_open(f"{listed(columns)} mark one state in each row.", way(state=keys))
        return [], []
    reason = f"Each row has at most one 1 in {listed(columns)}, so they were read as its state."
    inquiry.doubt("state", reason, way("to confirm", state=keys))
    return columns, [one_hot(columns, marks)]


def _is_binary(column: Column) -> bool:
    marks = marks_in([column]) if column.heading and len(set(column.sample)) <= 2 else None
    return marks is not None and bool(marks.any()) and not marks.all()


def _headed(free: list[Column]) -> list[Column]:
    headed = [one for one in free if says("state", one.heading) and one.is_discrete and not is_row_number(one)]
    headed = [one for one in headed if not says("no time", one.heading) and not says("time", one.heading)]
    # A log's event type may be the same all through.
    headed = [one for one in headed if STATE_NAMES.intersection(words_of(one.heading)) or one.n_levels > 1]
    return best("state", headed) or best("state", free[:1] * (len(free) == 1 and free[0].form != "real"))


def _measurements(free: list[Column]) -> list[Column]:
    return [one for one in free if not says("time", one.heading) and not says("end", one.heading) and is_measured(one)]


def headed_states(free: list[Column], table: Table, inquiry: Inquiry) -> list[Column]:
    found = _headed(free)
    if inquiry.kind in STATE_KINDS and not found:  # which is refused, so that no other column stands in for it
        return best("state", [column for column in table.columns if column.form in ("empty", "real")])[:1]
    if not found or (inquiry.kind == "auto" and _is_no_state(found[0], [one for one in free if one not in found])):
        return []
    inquiry.settle("state", f"{listed(found)} is headed as a state.")
    return _one_or_each(found, any(says("time", one.heading) or one.form == "date" for one in free), inquiry)


def _is_no_state(column: Column, others: list[Column]) -> bool:
    """Activity or a river's stage may be measured. A status, or a label beside several channels, is a note on them."""
    words = words_of(column.heading)
    if column.form == "whole" and STATE_NAMES.isdisjoint(words) and are_measurements(column.start):
        return True
    n_measured = len(_measurements(others))
    return n_measured > 1 or (n_measured == 1 and (FIRM_STATES.isdisjoint(words) or column.n_levels <= 2))


def left_states(free: list[Column], table: Table, groups: list[Column], timed: bool, inquiry: Inquiry) -> list[Column]:
    """Where no heading tells: the columns of names that are left."""
    found = [column for column in free if column.is_discrete]
    if not found:
        raise ValueError(f"The values in {listed(free, 3)} are fractions, not states. {FOR_FIND}")
    _refuse_mixed_lines(found)
    found = _varying(found, groups + run_numbers(table))
    if len(found) == 1 and len(table.columns) > 1:
        reason = f"No heading names the states, so they were taken from {found[0]}, which was left."
        inquiry.doubt("state", reason, way("to confirm", state=found[0]))
    return _one_or_each(found, timed, inquiry)


def _varying(columns: list[Column], groups: list[Column]) -> list[Column]:
    """What is the same all through a trajectory, or has only two values, is a note on it."""
    if len(columns) > 1 and groups:
        codes = group_codes(groups)
        columns = [column for column in columns if not is_decided_by(column.levels[0], codes)] or columns
    has_headings = any(column.heading for column in columns)
    return [column for column in columns if has_headings and column.n_levels > 2] or columns


def _refuse_mixed_lines(columns: list[Column]) -> None:
    """Lines of another kind have a word where the others have a number, and a number where they have a word."""
    texts = [column for column in columns if column.form == "text" and column.origin.written]
    numbers = {tuple(is_number(str(cell).strip()) for cell in column.values[:PREVIEW]) for column in texts}
    for own in numbers:
        if own[0] and not all(own) and tuple(not flag for flag in own) in numbers and len(own) == PREVIEW:
            place = texts[0].origin.place(own.index(False))
            raise ValueError(f"{place}: its cells are of other kinds than those above it. Delete such lines.")


def _one_or_each(columns: list[Column], has_time: bool, inquiry: Inquiry) -> list[Column]:
    """Of several columns, one holds the states, or each is a trajectory."""
    if len(columns) == 1:
        return columns
    first, second = (column.levels[0] for column in columns[:2])
    if len(columns) == 2 and not share_names(columns) and is_decided_by(first, second) and is_decided_by(second, first):
        return [max(columns, key=lambda column: column.form == "text")]  # a name and its code
    if (first.size >= _FEWEST_ROWS and first[-1] > 0 and (np.diff(first) >= 0).all()) or not share_names(columns):
        raise Unclear(f"Which of {listed(columns)} holds the states?", *_ways(columns))
    if inquiry.kind == "auto" and not _run_down(columns, has_time):
        raise Unclear("The states could run along each row, or down each column.", *kinds("sequences", "trajectory"))
    inquiry.doubt("kind", f"Each of the columns {listed(columns)} was read as one trajectory.", _ALONG)
    return columns


def _run_down(columns: list[Column], has_time: bool) -> bool:
    return has_time and not all(says("time", column.heading.rstrip("0123456789")) for column in columns)


def _ways(columns: list[Column]) -> list[Way]:
    """To read columns of names. Where some share those, the layouts that go with that come first."""
    alike = [pair for pair in pairwise(columns[:PREVIEW]) if share_names(pair)]
    edges = [way("for edges", source=source, target=target) for source, target in alike[:1]]
    layouts = [_ALONG, way("if each column is one", kind="trajectory")]
    states = each("state", sorted((one for one in columns[:PREVIEW] if one.n_levels > 2), key=lambda one: one.n_levels))
    return layouts * (len(alike) > 1) + edges + layouts * (len(alike) == 1 == len(columns) - 1) + states


def leave_states_open(columns: list[Column], candidates: list[Column], has_time: bool, inquiry: Inquiry) -> None:
    """For a table of measurements, whether states could be read from it instead."""
    names = [column for column in columns if column.is_discrete]
    plain = [one for one in names if not says("time", one.heading) and not says("group", one.heading)] or names
    is_clear = len(plain) == 1 or not share_names(plain) or _run_down(plain, has_time)
    if _headed(candidates) or (names and 2 * len(names) >= len(columns) and is_clear):
        inquiry.leave_open("Some columns could hold states.", way(kind="trajectory"))
    ways = _ways(plain) + each("state", best("state", columns))
    inquiry.settle("kind", "The values are fractions, or vary as measurements do.", *ways)
