"""Which columns are the two ends of the edges."""

import re

import numpy as np

from ...core import checks
from ...core.states import listed
from ..request import Request, option
from ..tables.table import Column, Table
from .headings import best, says, words_of

_NOW = {"current", "curr", "t"}
_EARLIER = {"orig", "pre", "lag", "lagged", "last", "prior", "given", "exporter"}
_POSITIONS = ("from", "to", "weight")


def headed_ends(columns: list[Column]) -> list[Column]:
    """The source and the target, if headings name them and they are not the start and end of an interval."""
    names = [column for column in columns if _holds_names(column) and not is_time(column)]
    names = [column for column in names if not (says("source", column.heading) and says("target", column.heading))]
    sources, targets = best("source", names), best("target", names)
    if len(targets) == 1 and not sources and "next" in words_of(targets[0].heading):
        sources = _rest_of(targets[0], "next", names)
    if len(sources) == 1 and not targets and {"prev", "previous"} & set(words_of(sources[0].heading)):
        targets = _rest_of(sources[0], "prev previous", names)
    if not sources or not targets:
        return []
    ends, others = [sources[0], targets[0]], [column for column in columns if column not in sources + targets]
    if all(end.form == "whole" for end in ends) and (
        best("state", others) or any(one.form == "text" for one in others)
    ):
        start, stop = (end.numbers() for end in ends)
        if not (stop < start).any() and (stop > start).mean() > 0.5 and np.unique(start).size > 0.25 * start.size > 1:
            return []
    if len(sources) > 1 or len(targets) > 1:
        raise ValueError(
            f"Which of {listed(sources + targets)} are the two ends? Pass {option('source')} and {option('target')}."
        )
    return ends


def _holds_names(column: Column) -> bool:
    """Fractions do if they repeat, as the centres of bins do."""
    if column.form == "real" and (says("source", column.heading) or says("target", column.heading)):
        return 3 * len(set(column.sample)) <= len(column.sample)
    return column.form in ("whole", "text")


def _rest_of(column: Column, marks: str, columns: list[Column]) -> list[Column]:
    """Beside next_state, the column that is headed state or current_state."""
    rest = set(words_of(column.heading)) - set(marks.split())
    return [one for one in columns if one is not column and set(words_of(one.heading)) - _NOW == rest]


def is_time(column: Column) -> bool:
    """Beside edges, a word such as start or second is more likely said of an end."""
    words = set(words_of(column.heading)) - {
        "start",
        "sample",
        "index",
        "second",
        "min",
        "order",
        "trial",
        "cycle",
        "t",
    }
    is_headed = (says("time", " ".join(words)) or words_of(column.heading) == ("t",)) and not any(
        says(role, column.heading) for role in ("no time", "weight")
    )
    return column.form == "date" or (is_headed and column.form != "text")


def end_columns(table: Table, free: list[Column], request: Request) -> tuple[list[Column], bool]:
    """The source and the target, and whether they are known by more than their position."""
    given = {role: table.column(name, role) for role in ("source", "target") for name in request.named(role)}
    if len(given) == 2:
        return list(given.values()), any(table.headings)
    if not given and (headed := headed_ends(free)):
        return headed, True
    others = [column for column in free if column not in given.values()]
    if given:
        role = "target" if "source" in given else "source"
        if len(found := best(role, others)) != 1:
            raise ValueError(f"Name the other end of the edges too, with {option(role)}.")
        return [given.get(end, found[0]) for end in ("source", "target")], True
    if len(free) not in (2, 3) and not (len(free) > 3 and request.weight is not None):
        raise ValueError(
            f"An edge list has the columns from, to and weight, but this table has {len(free)}. Name them with "
            f"{option('source')}, {option('target')} and {option('weight')}."
        )
    if _may_be_reversed(free[0].heading, free[1].heading):
        raise ValueError(f"Which of {listed(free[:2])} is the source? Pass {option('source')} and {option('target')}.")
    if any(column.heading for column in free):
        checks.warn(
            f"The columns {listed(free[:3])} were read as {', '.join(_POSITIONS[: len(free)])}, in that order. Change "
            f"that with {option('source')} and {option('target')}."
        )
    return free[:2], False


def _may_be_reversed(first: str, second: str) -> bool:
    """Whether the headings speak against "from" standing first, as those of status_2021 and status_2020 do."""
    if says("target", first) > says("target", second) or says("source", second) > says("source", first):
        return True
    if _EARLIER & set(re.findall("[a-z]+", " ".join(words_of(second)))) - set(words_of(first)):
        return True
    (stem, number), (other, next_number) = (
        (re.sub(r"\d+", "", heading), [int(digits) for digits in re.findall(r"\d{1,9}", heading)])
        for heading in (first, second)
    )
    return stem == other and number > next_number
