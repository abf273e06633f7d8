"""Which columns of a table with a sequence in each row are its steps, and in which order."""

import re
from collections import Counter
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ...core.states import listed
from ..advice import Question, way
from ..options import option
from ..parse.cells import MONTH_NAME, MONTHS, counts_up
from ..parse.table import Column, Table, without
from .dates import is_clock, seconds_of
from .headings import is_row_number, names_groups
from .inquiry import Inquiry

INTEGER = r"(?:(?:^|(?<=^[tT]))-)?\d+"  # in a heading. A dash is a sign in -3 and t-3, but not in wave-3.
_VARYING = re.compile(rf"(?i)-?\d+|(?<![a-z]){MONTH_NAME}(?![a-z])")
_COUNTS = ("count", "counts", "freq", "frequency", "weight")  # which head no step


def step_columns(table: Table, rests: list[list[str]], inquiry: Inquiry) -> list[Column]:
    """`rests` are the cells of each row beyond the table's last column."""
    free = without(table.columns, inquiry.columns_of(table, "group", "weight"))
    if any(table.headings):
        return _headed(free, any(rests), inquiry)
    later = list(chain(*rests, *(column.values.tolist() for column in free[1:])))
    if inquiry.group is None and free and _are_names(free[0].values.tolist(), later):
        inquiry.note("The first column was read as the sequences' names.", way("for a step", group=False))
        return free[1:]
    return free


def _are_names(firsts: list[Any], later: list[Any]) -> bool:
    """Whether each row begins with a name of its own, which is no state."""
    names, states = ({str(cell).strip().removesuffix(".0") for cell in set(cells)} for cells in (firsts, later))
    are_numbers = len(firsts) > 3 and counts_up([str(cell).strip() for cell in firsts], by_one=True)
    has_own = len(names - states) >= (1 if are_numbers else max(2, len(firsts) / 2))
    return has_own and len(names) == len(firsts) and 0 < 2 * len(states) < len(firsts) + len(later)


def _headed(free: list[Column], has_more: bool, inquiry: Inquiry) -> list[Column]:
    steps = numbered_columns(free, inquiry)
    others = without(free, steps)
    candidates = [column for column in others if not is_name(column) and column.heading.lower() not in _COUNTS]
    if not steps:
        steps = candidates if has_more or not free else _alike(candidates or free[-1:])
    elif texts := [column for column in others if column.form == "text"]:
        states = {str(cell) for column in steps for cell in column.sample}
        # A column such as "baseline" may stand among them, as its states show.
        further = [column for column in texts if states.issuperset(map(str, column.sample))]
        if further and steps != without(free, others):
            seen = f"The columns are not in the order of their numbers, and none tells the place of {listed(further)}."
            raise Question(seen, way("if that comes first", state=further + steps))
        steps = without(free, without(others, further)) if further else steps
    if ignored := without(candidates, steps):
        inquiry.note(f"The columns {listed(ignored)} were left out. Name the steps with {option('state')}.")
    return steps


def _alike(columns: list[Column]) -> list[Column]:
    """Those that share their states, or else the one whose cells are long enough to hold sequences."""
    seen = Counter(name for column in columns for name in set(map(str, column.sample)))
    alike = [one for one in columns if 2 * sum(seen[str(cell)] > 1 for cell in one.sample) >= len(one.sample)]
    has_paths = ">" in str(longest_column(columns).sample)  # beside which several counts may stand
    return alike if len(alike) > 1 and not has_paths else [longest_column(columns)]


def numbered_columns(columns: list[Column], inquiry: Inquiry) -> list[Column]:
    """Those whose headings differ only in a number or a month, sorted, since a pivot puts wave10 before wave2."""
    stems = {column: _VARYING.sub("0", column.heading) for column in columns}
    stem, count = max(Counter(stems.values()).items(), key=lambda pair: pair[1], default=("", 0))
    if count < 2 or "0" not in stem:
        return []
    columns = [column for column in columns if stems[column] == stem]
    headings = Column("the header", np.array([column.heading for column in columns], object))
    if headings.form == "date" and not is_clock(headings):  # a time of day may pass midnight
        return [columns[at] for at in np.argsort(seconds_of(headings, inquiry), kind="stable")]
    months = [column.heading[:3].lower() for column in columns]
    if stem == "0" and months == sorted(months) and set(months) <= set(MONTHS) and len(months) > 3:
        return sorted(columns, key=lambda column: MONTHS.index(column.heading[:3].lower()))
    numbers = {column: list(map(int, re.findall(INTEGER, column.heading))) for column in columns}
    if not _are_shuffled(list(numbers.values()), list(headings.values)):
        return columns
    inquiry.note(f"The columns were sorted by their numbers. List another order in {option('state')}.")
    return sorted(columns, key=numbers.__getitem__)


def _are_shuffled(numbers: list[list[int]], texts: list[str]) -> bool:
    """Lags count down, hours pass midnight, and years of two digits pass 99. Of several numbers, a year is first."""
    falls = sum(later < earlier for earlier, later in pairwise(numbers))
    if not falls or not all(numbers) or (numbers[0][1:] and len(str(numbers[0][0])) != len("2024")):
        return False
    comes_round = falls == 1 and len(numbers) > 2 and numbers[-1] < numbers[0] and texts != sorted(texts)
    return not (comes_round and max(numbers) < [100]) and not re.search(r"(?i)lag|ago", texts[0])


def is_name(column: Column) -> bool:
    return is_row_number(column) or names_groups(column)


def longest_column(columns: list[Column]) -> Column:
    return max(columns, key=lambda column: sum(len(str(cell)) for cell in column.sample))
