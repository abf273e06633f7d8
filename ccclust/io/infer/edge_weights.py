"""Which column is the weight of the edges. It is never a p-value or a time stamp."""

import re

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

from ...core.states import listed
from ...core.weights import NOISE, SUM_TOLERANCE, Matrix
from ..advice import Question, each, kinds, way
from ..parse.table import Column, Table, without
from .headings import best, is_row_number, names_groups, says, words_of
from .inquiry import Inquiry
from .units import has_negative_diagonal, holds_probabilities

_SHARES = {"percent", "percentage", "pct", "probability", "prob", "p"}
_RATES = {"rate", "rates", "intensity", "intensities", "hazard", "k", "q"}
_OUTCOMES = {"outcome", "result", "winner", "won", "win", "victor", "choice", "sign", "direction"}  # may turn an edge
_P_VALUE = re.compile(r"\w*?(adj[pq]|[pq]adj\w*|[pq]val(ue)?s?(adj\w*)?)")
_SAID_OF_ENDS = {"start", "sample", "index", "second", "min", "order", "trial", "cycle", "t", "age"}
_FEWEST_REPEATS = 5  # of pairs, for the rows to be events
_STAMPS = 5e8  # seconds since 1970, in 1985


def weight_columns(
    table: Table, free: list[Column], headed: list[Column], ends: tuple[Ints, Ints], inquiry: Inquiry
) -> list[Column]:
    """One, or none if each row counts once. A lone column of numbers is the weight, if each pair stands once."""
    if inquiry.weight is not None:
        return inquiry.columns_of(table, "weight")
    free = [column for column in free if column.form != "empty"]
    usable = [one for one in free if not is_time(one) and not _is_p_value(one)]
    named = best("weight", [column for column in usable if column.form != "text"]) or best("weight", usable)
    numbers = [one for one in free if one.holds_numbers and not is_time(one) and not is_row_number(one)]
    are_events = repeats(*ends) >= max(_FEWEST_REPEATS, ends[0].size / 10)
    found = named or [one for one in numbers if not (are_events and names_groups(one))]
    found = found or [one for one in free if not one.heading][:1]
    # Where the ends' headings tell no direction, any column of two or three values may.
    is_directed = len(headed[0].heading) > 1 and says("source", headed[0].heading)
    codes = [] if is_directed or not are_events else [one for one in free if 1 < one.n_levels <= 3]
    for column in codes + [one for one in free if _OUTCOMES.intersection(words_of(one.heading))]:
        seen = f"{column} may tell which way each row runs. If so, save the rows as from, to and weight."
        weight = found[0] if found and found[0] is not column else False
        raise Question(seen, way("only if each row runs from its source to its target", weight=weight))
    if len(found) > 1 or (found and _is_doubtful(found[0], bool(named), are_events, ends[0])):
        seen = f"No heading shows whether a weight is among {listed(found)}. A p-value or a time is none."
        ways = each("weight", [column for column in found if not _is_p_value(column)][:3])
        raise Question(seen, *ways, way("to count each row once", weight=False))
    if unused := without([one for one in free if one in numbers or (one.form == "text" and one.n_levels > 1)], found):
        inquiry.note(f"The columns {listed(unused)} were left out.")
    return found


def _is_doubtful(column: Column, is_named: bool, are_events: bool, sources: Ints) -> bool:
    """A column p holds p-values, unless it sums to 1 in all or for each source."""
    words = set(words_of(column.heading))
    values = column.numbers()  # which refuses a word by its line
    if words & {"p", "pr"} and np.nanmax(values) <= 1:
        sums = np.bincount(sources + 1, np.nan_to_num(values))[1:]
        if abs(sums.sum() - 1) > SUM_TOLERANCE and (np.abs(sums[sums > 0] - 1) > 5 * SUM_TOLERANCE).any():
            return True
    if is_named or words & _RATES:
        return False
    is_other = says("no time", column.heading) or says("note", column.heading) or names_groups(column)
    are_stamps = column.form == "whole" and bool(np.nanmin(values) > _STAMPS)
    return is_other or are_events or are_stamps or _is_p_value(column)


def _is_p_value(column: Column) -> bool:
    return says("p-value", column.heading) or _P_VALUE.fullmatch("".join(words_of(column.heading))) is not None


def is_time(column: Column) -> bool:
    words = words_of(column.heading)
    is_headed = says("time", " ".join(set(words) - _SAID_OF_ENDS)) or words == ("t",)
    is_other = says("no time", column.heading) or says("weight", column.heading)
    return column.form == "date" or (is_headed and not is_other and column.form != "text")


def repeats(sources: Ints, targets: Ints) -> int:
    return int(np.count_nonzero(np.diff(np.sort(sources * (targets.max() + 2) + targets)) == 0))


def weights_in(column: Column, needed: Bools, is_loop: Bools | bool = False) -> Floats:
    """The loops of a rate matrix are negative. Whether it is one shows in the sums."""
    weights = column.numbers()
    noise = NOISE * weights.max(where=np.isfinite(weights), initial=0)
    usable = ~needed | (np.isfinite(weights) & ((weights >= -noise) | is_loop))
    if not usable.all():
        at = int(usable.argmin())
        found = "is missing. Is a cell empty?" if np.isnan(weights[at]) else f"is {weights[at]:g}."
        raise ValueError(f"{column.origin.place(at)}: a weight must be finite and not negative, and this one {found}")
    return weights


def kind_of(columns: list[Column], matrix: Matrix) -> str:
    """ "auto" where the weights may be probabilities or rates, which the sums will show. Whole numbers count."""
    if not columns:
        return "weights"
    column = columns[0]
    words = set(words_of(column.heading))
    is_shown = has_negative_diagonal(matrix) or holds_probabilities(matrix)
    if words & _RATES and not says("weight", column.heading) and not is_shown:
        raise Question(f"{column} could hold the rates of a Markov process, or flows.", *kinds("rates", "weights"))
    is_share = ("%" in column.heading or words & _SHARES) and matrix.max() > 1
    return "auto" if is_share or has_negative_diagonal(matrix) or column.form == "real" else "weights"
