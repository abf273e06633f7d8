"""The states or the channels of a long table, where no option names them."""

from itertools import pairwise

from ...core.states import listed
from ..advice import Question, each, kinds, way
from ..data import FOR_FIND
from ..options import STATE_KINDS
from ..parse.cells import is_number
from ..parse.table import PREVIEW, Column, without
from .channels import default_channels
from .clock import Clock, calendar_part
from .groups import is_decided_by, possible_groups
from .headings import STATE_NAMES, best, says, words_of
from .inquiry import Inquiry
from .marks import marks_in
from .states import share_names
from .time_columns import may_be_time
from .whole_numbers import FEW_STATES, is_measured, meaning_of, whole_values

_FEW_CODES = 4  # beside dates, more may be small counts, whose thin tail a short series does not show
_FOR_FIND = "in find_cycle, for measurements"
_MEASURED = way(_FOR_FIND, kind="recording")


def contents_of(free: list[Column], clock: Clock | None, inquiry: Inquiry) -> tuple[list[Column], list[Column]]:
    """The states and the channels, of which one is empty."""
    numbers = [column for column in free if column.holds_numbers]
    if inquiry.kind == "recording":
        if not numbers:
            raise Question(f"No column holds measurements: {listed(free)} hold text.", *kinds("trajectory"))
        return [], default_channels(numbers)
    _refuse_mixed_lines(free)
    plain = [one for one in free if not says("note", one.heading) and not says("end", one.heading)] or free
    if headed := _headed(free, inquiry):
        rivals = [one for one in without(plain, headed) if one.holds_numbers and not _is_code_of(one, headed[0])]
        if inquiry.kind == "auto" and (rivals or _pairs(without(plain[:PREVIEW], headed))):
            raise _which(plain, clock)
        return _one_or_each(headed, clock, inquiry), []
    _refuse_marks(free)
    if inquiry.kind in STATE_KINDS or not numbers:
        are_strings = inquiry.kind in STATE_KINDS and len(plain) == 1 and isinstance(plain[0].sample[0], str)
        names = plain if are_strings and not plain[0].origin.written else [one for one in plain if one.is_discrete]
        if not names or any(column.form == "real" for column in best("state", numbers)):
            raise ValueError(f"The values in {listed(free, 3)} are fractions or dates, not states. {FOR_FIND}")
        return _one_or_each(names, clock, inquiry), []
    if _may_hold_names(plain, numbers, clock):
        raise _which(plain, clock)
    if len(numbers) == 1 and numbers[0].form == "whole" and _are_states(numbers[0], clock, inquiry):
        return numbers, []
    return [], default_channels(numbers)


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


def _is_code_of(column: Column, states: Column) -> bool:
    return column.is_discrete and is_decided_by(column.levels[0], states.levels[0])


def _refuse_marks(free: list[Column]) -> None:
    marked = [one for one in free if one.heading and len(set(one.sample)) <= 2 and marks_in([one]) is not None]
    marks = marks_in(marked) if len(marked) > 2 else None
    if marks is not None and marks.sum(axis=0).max() == 1:
        seen = f"Each row has at most one 1 in {listed(marked)}, which may mark its state."
        raise Question(seen, way("if it does", state=marked), _MEASURED)


def _may_hold_names(columns: list[Column], numbers: list[Column], clock: Clock | None) -> bool:
    """Whether a table with numbers may be one of states or edges all the same."""
    is_bare = not any(column.heading for column in numbers)
    names = [one for one in columns[:PREVIEW] if one.form == "text" and one.n_levels > 2]
    recur = any(one.n_levels <= len(one.values) / 2 for one in names)
    if _pairs(names) or (names and is_bare) or (recur and len(numbers) == 1):
        return True
    wholes = [one for one in numbers[:PREVIEW] if one.form == "whole" and not is_measured(one.start)]
    if len(wholes) < 2:
        return False
    like_states = [meaning_of(column.start) == "states" for column in wholes]
    are_ends = wholes[:2] == numbers[:2] and _pairs(wholes[:2]) and (clock is None or all(like_states[:2]))
    return bool(are_ends or (wholes == numbers[:PREVIEW] and (is_bare or all(like_states))))


def _are_states(column: Column, clock: Clock | None, inquiry: Inquiry) -> bool:
    # Many numbered states come from simulations, which have no calendar.
    is_observed = column.heading and clock and (clock.dated or calendar_part(clock.first))
    if is_observed and column.n_levels > FEW_STATES:
        return False
    meaning = meaning_of(whole_values(column, inquiry))
    if meaning is None or (is_observed and column.n_levels > _FEW_CODES):
        seen = f"The whole numbers in {column} may number states, or be measurements."
        raise Question(seen, way("for states", kind="trajectory"), _MEASURED)
    return meaning == "states"


def _one_or_each(columns: list[Column], clock: Clock | None, inquiry: Inquiry) -> list[Column]:
    """Of several columns, one holds the states, or each is a trajectory."""
    has_headings = any(column.heading for column in columns)
    given = columns
    columns = [column for column in columns if has_headings and column.n_levels > 2] or columns
    if len(columns) == 1:
        return columns
    if share_names(columns[:PREVIEW]):
        if inquiry.kind == "trajectory" and (has_headings or clock or inquiry.transpose is False):
            return columns
    elif len(columns) == 2 and _is_code_of(*columns) and _is_code_of(*columns[::-1]):
        return [max(columns, key=lambda column: column.form == "text")]
    raise _which(given, clock)


def _pairs(columns: list[Column]) -> list[tuple[Column, Column]]:
    """Neighbours that hold the same names, or else the same numbers."""
    names = [column for column in columns if column.is_discrete and column.n_levels > 2]
    pairs = [pair for pair in pairwise(names) if share_names(pair)]
    return [pair for pair in pairs if pair[0].form == "text"] or pairs


def _which(columns: list[Column], clock: Clock | None) -> Question:
    """For columns whose roles no heading settles, with each reading that they bear."""
    seen = f"The headings leave open what {listed(columns, 5)} hold."
    shown = columns[:PREVIEW]
    numbers = [column for column in columns if column.holds_numbers]
    pairs = _pairs(shown)
    ways = []
    if pairs and len(pairs) < 3:
        seen += f" {listed(pairs[0])} may be the ends of edges."
        rest = without(columns, pairs[0])
        ends = {"source": pairs[0][0], "target": pairs[0][1]}
        weight = {"weight": rest[0]} if rest and not rest[0].heading and rest[0].holds_numbers else {}
        seen += " A row with both directions, or an outcome, must be saved as from, to and weight." if rest else ""
        ways.append(way("only if each row is a flow from the first to the second", **ends, **weight))
    if pairs[1:] or share_names(shown):
        ways.append(way("if each row is a sequence", kind="sequences"))
    if share_names(shown):
        ways.append(way("if each column is a trajectory", kind="trajectory", transpose=False))
    elif not pairs or pairs[0][0].holds_numbers or best("state", shown):
        names = sorted((one for one in shown if one.is_discrete and one.n_levels > 1), key=lambda one: one.n_levels)
        ways += each("state", best("state", names) or names[:3], "for states")
        times = [one for one in numbers[:PREVIEW] if clock is None and may_be_time(one)]
        ways += each("time", times[:1], "if that is the time")
        ways += each("group", possible_groups(shown, clock)[:2], "if that tells the runs apart")
    if numbers and not (pairs and pairs[0][0].form == "text"):
        ways.append(way(_FOR_FIND, columns=numbers))
    return Question(seen, *ways)
