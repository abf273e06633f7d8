"""Which columns are the two ends of the edges."""

import re
from collections.abc import Iterable, Sequence
from itertools import permutations, product

from ...core.states import listed
from ..advice import Unclear, each, way
from ..options import option
from ..parse.table import Column, Table
from .headings import best, says, words_of
from .inquiry import Inquiry
from .states import share_names

_NOW = {"current", "curr", "t"}
_EARLIER = {"orig", "pre", "lag", "lagged", "last", "prior", "given", "exporter"}
_OTHER_END = dict.fromkeys(("to", "target", "dst", "dest", "destination"), "source")
_OTHER_END |= dict.fromkeys(("from", "source", "src", "origin"), "target")
_SAID_OF_ENDS = {"start", "sample", "index", "second", "min", "order", "trial", "cycle", "t"}  # sooner than of a time


def headed_ends(columns: list[Column]) -> list[Column]:
    """The source and the target, if headings name them and they are not the start and end of an interval."""
    names = [one for one in columns if one.heading and _holds_names(one) and not is_time(one)]
    sources, targets = (best(role, names) for role in ("source", "target"))
    sources = sources or _partners(targets, {"next"}, names)
    targets = targets or _partners(sources, {"prev", "previous"}, names)
    others = [column for column in columns if column not in sources + targets]
    if not sources or not targets or _are_intervals(sources[0], targets[0], others):
        return []
    if len(sources + targets) > 2:
        raise _which(f"Which of {listed(sources + targets)} are the two ends?", product(sources, targets))
    return sources + targets


def _which(cause: str, pairs: Iterable[Sequence[Column]]) -> Unclear:
    return Unclear(cause, *(way(source=source, target=target) for source, target in pairs))


def _holds_names(column: Column) -> bool:
    """Fractions do if they repeat, as the centres of bins do."""
    n_roles = says("source", column.heading) + says("target", column.heading)
    is_binned = n_roles and column.form == "real" and 3 * len(set(column.sample)) <= len(column.sample)
    return n_roles < 2 and (column.is_discrete or bool(is_binned))


def _partners(ends: list[Column], marks: set[str], columns: list[Column]) -> list[Column]:
    """Beside next_state, the column that is headed state or current_state."""
    words = set(words_of(ends[0].heading)) if len(ends) == 1 else set()
    alike = [column for column in columns if set(words_of(column.heading)) - _NOW == words - marks]
    return [column for column in alike if words & marks and column not in ends]


def _are_intervals(first: Column, second: Column, others: list[Column]) -> bool:
    has_states = best("state", others) or any(column.form == "text" for column in others)
    if not first.form == second.form == "whole" or not has_states:
        return False
    lengths = second.numbers() - first.numbers()
    return not (lengths < 0).any() and 2 * (lengths > 0).sum() > lengths.size and 4 * first.n_levels > lengths.size > 4


def is_time(column: Column) -> bool:
    words = words_of(column.heading)
    is_headed = says("time", " ".join(set(words) - _SAID_OF_ENDS)) or words == ("t",)
    is_other = says("no time", column.heading) or says("weight", column.heading)
    return column.form == "date" or (is_headed and not is_other and column.form != "text")


def refuse_lone_end(columns: list[Column]) -> None:
    """A target beside a weight is what is left of a list of edges, and its rows are in no order of time."""
    weights = [column for column in best("weight", columns) if column.holds_numbers]
    names = [column for column in columns if column not in weights and (column.is_discrete or is_time(column))]
    if weights and len(names) == 1 and (lacks := _OTHER_END.get(next(iter(words_of(names[0].heading)), ""))):
        cause = f"{names[0]} and {weights[0]} are headed as for edges, but no column is left for {option(lacks)}."
        raise Unclear(cause, way("if its rows are states in time", state=names[0]))


def end_columns(table: Table, free: list[Column], inquiry: Inquiry) -> tuple[list[Column], bool]:
    """The source and the target, and whether they are known by more than their position."""
    given = {role: column for role in ("source", "target") for column in inquiry.columns_of(table, role)}
    if len(given) == 2:
        return list(given.values()), any(table.headings)
    if given:
        return _with_other_end(given, [column for column in free if column not in given.values()]), True
    if headed := headed_ends(free):
        inquiry.settle("source", f"The headings {listed(headed)} name the ends.")
        return headed, True
    return _by_position(free, inquiry), False


def _with_other_end(given: dict[str, Column], others: list[Column]) -> list[Column]:
    role = "target" if "source" in given else "source"
    found = best(role, others)
    if len(found) != 1:
        alike = [column for column in found or others if share_names([column, *given.values()])]
        raise Unclear("Which column is the other end of the edges?", *each(role, alike))
    return [given.get(end, found[0]) for end in ("source", "target")]


def _by_position(free: list[Column], inquiry: Inquiry) -> list[Column]:
    if len(free) not in (2, 3) and not (len(free) > 3 and inquiry.weight is not None):
        cause = f"Edges have the columns from, to and weight, and a matrix is square. This has {len(free)} columns."
        pairs = [free[at : at + 2] for at in range(min(len(free) - 1, 4))]
        ends = _which(cause, (pair for pair in pairs if pair[0].form != "real" and share_names(pair)))
        raise Unclear(cause, *ends.ways, way("if each row is a sequence", kind="sequences"))
    if _may_be_reversed(free[0].heading, free[1].heading):
        raise _which(f"Which of {listed(free[:2])} is the source?", permutations(free[1::-1]))
    reverse = way("for the reverse", source=free[1], target=free[0])
    record = inquiry.doubt if any(column.heading for column in free) else inquiry.settle
    record("source", f"The columns {listed(free[:2])} were read as from and to, in that order.", reverse)
    return free[:2]


def _may_be_reversed(first: str, second: str) -> bool:
    """Whether the headings speak against "from" standing first, as those of status_2021 and status_2020 do."""
    if says("target", first) > says("target", second) or says("source", second) > says("source", first):
        return True
    if _EARLIER & set(re.findall("[a-z]+", " ".join(words_of(second)))) - set(words_of(first)):
        return True
    numbers = [list(map(int, re.findall(r"\d{1,9}", heading))) for heading in (first, second)]
    return re.sub(r"\d+", "", first) == re.sub(r"\d+", "", second) and numbers[0] > numbers[1]
