"""The states or the channels of a long table, where no option names them."""

from itertools import pairwise

import numpy as np

from ...core.states import listed
from ..advice import Question, Way, each, kinds, way
from ..data import FOR_FIND
from ..options import STATE_KINDS
from ..parse.cells import is_number
from ..parse.table import PREVIEW, Column, without
from .channels import default_channels
from .clock import Clock
from .groups import as_groups, is_decided_by
from .headings import STATE_NAMES, best, ranked, says, words_of
from .inquiry import Inquiry
from .marks import marks_in
from .states import share_names
from .whole_numbers import FEW_STATES, has_thin_tail, is_measured, meaning_of, whole_values

_FOR_FIND = "in find_cycle, for measurements"
_MEASURED = way(_FOR_FIND, kind="recording")


def contents_of(
    free: list[Column], clock: Clock | None, maybe_groups: list[Column], inquiry: Inquiry
) -> tuple[list[Column], list[Column]]:
    """The states and the channels, of which one is empty."""
    numbers = [column for column in free if column.holds_numbers]
    texts = [
        column for column in free if column.form == "text" and (len(free) == 1 or not says("note", column.heading))
    ]
    if inquiry.kind == "recording":
        if not numbers:
            raise Question(f"No column holds measurements: {listed(free)} hold text.", *kinds("trajectory"))
        return [], default_channels(numbers)
    _refuse_mixed_lines(texts)
    if headed := _headed(free, inquiry):
        rivals = [one for one in without(numbers, headed) if _may_be_channel(one, headed[0])]
        if rivals and inquiry.kind == "auto":
            raise _states_or_channels(headed, rivals, maybe_groups)
        return _one_or_each(headed, clock, inquiry), []
    marked = [one for one in free if one.heading and len(set(one.sample)) <= 2 and marks_in([one]) is not None]
    if len(marked) > 2 and np.sum(marks_in(marked), axis=0).max() == 1:  # type: ignore[arg-type]
        seen = f"Each row has at most one 1 in {listed(marked)}, which may mark its state."
        raise Question(seen, way("if it does", state=marked), _MEASURED)
    if inquiry.kind in STATE_KINDS or not numbers:
        names = texts + [column for column in numbers if column.form == "whole"]
        if not names or any(column.form == "real" for column in best("state", numbers)):
            raise ValueError(f"The values in {listed(free, 3)} are fractions or dates, not states. {FOR_FIND}")
        return _one_or_each(sorted(names, key=lambda column: column.position), clock, inquiry), []
    names = [column for column in texts if 2 < column.n_levels <= len(column.values) / 2]
    if names and (len(numbers) == 1 or not any(column.heading for column in free)):
        raise _states_or_channels(names, numbers, maybe_groups)
    if all(column.form == "whole" for column in numbers) and _are_states(numbers, clock, inquiry):
        return numbers, []
    return [], default_channels(numbers)


def refuse_shared_names(columns: list[Column]) -> None:
    """Columns of the same names may be the ends of edges, or the steps of sequences."""
    names = [column for column in columns[:PREVIEW] if column.form == "text" and column.n_levels > 2]
    are_numbers = not names and not ranked("time", columns) and all(map(_may_number_states, columns[:2]))
    pairs = [pair for pair in pairwise(columns[:2] if are_numbers else names) if share_names(pair)]
    if pairs and (are_numbers or pairs[1:] or not columns[2:]):
        ways = [*_ways(columns), _MEASURED] if are_numbers else _ways(names)
        raise Question(f"{listed(pairs[0])} hold the same names or numbers, as edges or sequences do.", *ways)
    if pairs and not best("state", without(names, pairs[0])):
        first, second = pairs[0]
        raise Question(
            f"{first} and {second} hold the same names, as the ends of edges do, but no heading tells a direction. "
            "A row that holds both directions, or an outcome, must be saved as from, to and weight.",
            way("only if each row is a flow from the first to the second", source=first, target=second),
        )


def _may_number_states(column: Column) -> bool:
    return column.form == "whole" and column.n_levels > 2 and not is_measured(column.start)


def _refuse_mixed_lines(columns: list[Column]) -> None:
    """Lines of another kind have a word where the others have a number, and a number where they have a word."""
    texts = [column for column in columns[:PREVIEW] if column.form == "text" and column.origin.written]
    numbers = {tuple(is_number(str(cell).strip()) for cell in column.values[:PREVIEW]) for column in texts}
    for own in (own for own in numbers if own[0] and not all(own) and tuple(not one for one in own) in numbers):
        raise ValueError(f"{texts[0].origin.place(own.index(False))}: its cells are of other kinds than those above.")


def _headed(free: list[Column], inquiry: Inquiry) -> list[Column]:
    """Beside other columns, one of two values is a flag. Activity, or a river's stage, may be measured."""
    found = [one for one in free if says("state", one.heading) and one.is_discrete and not says("no time", one.heading)]
    found = best("state", [one for one in found if one.n_levels > 2 or len(free) == 1 or _is_firm(one)])
    if len(found) != 1 or found[0].form == "text" or _is_firm(found[0]) or found[0].n_levels <= FEW_STATES:
        return found
    return found if inquiry.kind != "auto" or meaning_of(whole_values(found[0], inquiry)) == "states" else []


def _is_firm(column: Column) -> bool:
    return not STATE_NAMES.isdisjoint(words_of(column.heading)) and column.n_levels > 1


def _may_be_channel(column: Column, states: Column) -> bool:
    if says("end", column.heading) or says("note", column.heading):
        return False
    return column.form == "real" or not is_decided_by(column.levels[0], states.levels[0])


def _states_or_channels(names: list[Column], numbers: list[Column], maybe_groups: list[Column]) -> Question:
    seen = f"{listed(names, 3)} may hold states, and {listed(numbers, 4)} measurements."
    ways = *each("state", names[:3], "for states"), way(_FOR_FIND, columns=numbers)
    return Question(seen, *ways, *as_groups(without(maybe_groups, names[:1])))


def _are_states(columns: list[Column], clock: Clock | None, inquiry: Inquiry) -> bool:
    """For columns of whole numbers. Several are measurements, or a question."""
    values = [whole_values(column, inquiry) for column in columns[:PREVIEW]]
    if len(columns) == 1:
        meaning = "measurements" if says("weight", columns[0].heading) else meaning_of(values[0])
        if meaning is None:
            seen = f"The whole numbers in {columns[0]} may number states, or be measurements."
            raise Question(seen, way("for states", kind="trajectory"), _MEASURED)
        return meaning == "states"
    if any(map(is_measured, values)):
        return False
    if all(column.heading for column in columns):
        are_counts = clock is not None and any(has_thin_tail(one, np.unique(one)) for one in values)
        are_names = any(map(share_names, pairwise(columns[:PREVIEW])))
        if are_counts or not (are_names or all(meaning_of(one) == "states" for one in values)):
            return False
    seen = "The whole numbers may name states or the ends of edges, or be measurements."
    raise Question(seen, *_ways(columns), _MEASURED)


def _one_or_each(columns: list[Column], clock: Clock | None, inquiry: Inquiry) -> list[Column]:
    """Of several columns, one holds the states, or each is a trajectory."""
    has_headings = any(column.heading for column in columns)
    columns = [column for column in columns if has_headings and column.n_levels > 2] or columns
    if len(columns) == 1:
        return columns
    first, second = (column.levels[0] for column in columns[:2])
    if not share_names(columns[:PREVIEW]):
        if len(columns) == 2 and is_decided_by(first, second) and is_decided_by(second, first):
            return [max(columns, key=lambda column: column.form == "text")]  # a name and its code
        raise Question(f"Which of {listed(columns)} holds the states?", *_ways(columns))
    if inquiry.kind != "trajectory" or not (has_headings or clock or inquiry.transpose is False):
        raise Question("The states may run along each row, or down each column.", *_ways(columns))
    return columns


def _ways(columns: list[Column]) -> list[Way]:
    """To read several columns of names."""
    rows = way("if each row is a sequence", kind="sequences")
    down = way("if each column is one", kind="trajectory", transpose=False)
    ends = dict(zip(("source", "target", "weight"), columns, strict=False))
    has_ends = share_names(columns[:2]) and (len(columns) == 2 or (len(columns) < 5 and columns[2].holds_numbers))
    edges = [way("for edges", **ends)] if has_ends else []
    if share_names(columns[:PREVIEW]):
        return [*edges, rows, down]
    states = each("state", sorted(columns[:PREVIEW], key=lambda column: (column.n_levels < 3, column.n_levels))[:3])
    return edges + states + ([rows] if len(columns) > 3 else [])
