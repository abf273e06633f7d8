"""Which column is the weight of the edges. It is never a p-value or a time stamp."""

import re

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

from ...core import checks
from ...core.states import listed
from ..request import option
from ..tables.table import Column
from .edge_ends import is_time
from .headings import FILLERS, best, says, words_of

_WAY_OUT = f"Pass {option('weight')} with the column to use, or {option('weight', False)} to count each row once."


def _is_p_value(column: Column) -> bool:
    joined = "".join(words_of(column.heading))
    return says("p-value", column.heading) or bool(
        re.fullmatch(r"\w*?(adj[pq]|[pq]adj\w*|[pq]val(ue)?s?(adj\w*)?)", joined)
    )


def _may_be_weight(column: Column) -> bool:
    is_code = words_of(column.heading)[-1:] in [(word,) for word in FILLERS - {"number", "num"}]
    return column.form in ("whole", "real") and not is_code and not says("group", column.heading)


def weight_column(columns: list[Column], is_headed: bool, sources: Ints, targets: Ints) -> Column | None:
    """None if each row counts once. Without headings, the one column that is left must be the weight."""
    doubtful = [column for column in columns if _is_p_value(column)]
    free = [column for column in columns if column not in doubtful and not is_time(column) and column.form != "empty"]
    named = best("weight", [column for column in free if column.form != "text"]) or best("weight", free)
    found = named or [column for column in free if not is_headed or _may_be_weight(column)]
    if len(found) > 1:
        raise ValueError(f"Which of {listed(found)} is the weight? {_WAY_OUT}")
    if doubtful and not found:
        raise ValueError(f"{doubtful[0]} is a test's outcome, not a weight. {_WAY_OUT}")
    if not found:
        return None
    column = found[0]
    if column.form == "text":
        raise ValueError(
            f"{column} holds no weights, but {column.sample[0]!r}. {_WAY_OUT} If these are no edges, pass "
            f"{option('kind', 'sequences')} or {option('state')}."
        )
    values = column.numbers()
    if {"p", "pr"} & set(words_of(column.heading)) and np.nanmax(values) <= 1:
        sums = np.bincount(sources + 1, np.nan_to_num(values))[1:]
        if abs(sums.sum() - 1) > 0.02 and (np.abs(sums[sums > 0] - 1) > 0.1).any():
            raise ValueError(f"{column} may hold p-values, since it does not sum to 1. {_WAY_OUT}")
    if not named and _are_time_stamps(values, sources, targets):
        raise ValueError(f"{column} looks like time stamps, not weights. {_WAY_OUT}")
    # Where the same edges come again and again, each row may be one event, and the number anything about it.
    if not named and (is_headed or _repeats(sources, targets) > values.size / 2):
        checks.warn(f"{'The column' if column.heading else 'The unnamed'} {column} was read as the weight. {_WAY_OUT}")
    return column


def _repeats(sources: Ints, targets: Ints) -> int:
    return sources.size - np.unique(sources * (targets.max() + 2) + targets).size


def _are_time_stamps(values: Floats, sources: Ints, targets: Ints) -> bool:
    """Seconds since 1970 or parts of them, packed dates, or numbers that only rise while the same edges come again."""
    low, high = values.min(), values.max()
    if (
        any(5e8 * unit <= low <= high < 2.5e9 * unit for unit in (1, 1e3, 1e6, 1e9))
        or 19000101 <= low <= high <= 21001231
    ):
        return True
    is_varied = np.unique(values).size > min(values.size / 4, 10)
    steps = np.diff(values)
    return bool(
        _repeats(sources, targets) >= max(5, values.size / 10)
        and is_varied
        and ((steps >= 0).all() or (steps <= 0).all() or 1900 <= low <= high <= 2100)
    )


def weights_in(column: Column, seen: Bools, is_loop: Bools) -> Floats:
    weights = column.numbers()
    noise = 1e-12 * weights.max(where=np.isfinite(weights), initial=0)
    # The loops of a rate matrix are negative. Whether it is one shows in the sums.
    usable = ~seen | (np.isfinite(weights) & ((weights >= -noise) | is_loop))
    if not usable[at := int(usable.argmin())]:
        cause = (
            "the weight is missing. Is a cell empty?"
            if np.isnan(weights[at])
            else f"a weight must be finite and not negative, not {weights[at]:g}."
        )
        raise ValueError(f"{column.origin.place(at)}: {cause}")
    return weights
