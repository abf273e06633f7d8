"""Columns of names become numbered states: finding the gaps, and warning of names that may be none."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core import checks
from ...core.states import State, listed
from ...core.weights import Matrix, is_sparse
from ..request import Request, option
from ..tables.cells import GAPS, is_number, typed_names
from ..tables.table import Column

MEASUREMENTS = "Measurements are for `ccclust find` (find_cycle), which makes the states itself."
_CODES = {-9999, -999, -99, -9, -1, 99, 255, 999, 9999, 99999, 65535}
_MARKS = {"?", "-", "--", ".", "missing", "unknown", "unassigned", "unscored", "na", "n.a.", "n/a", "none", "nan"}
_MARKS |= {"state", "total"}  # the header of a second file that was joined on, or the margins of a cross table


def numbered_states(
    columns: Sequence[Column], request: Request, are_ends: bool = False
) -> tuple[list[Ints], list[State]]:
    """For each column its indices into the sorted states, -1 for a gap. Edges may end in any names."""
    origin, levels = columns[0].origin, list(dict.fromkeys(level for column in columns for level in column.levels[1]))
    is_text = origin.written and not all(column.is_numeric for column in columns)
    names = {level: _name(level, is_text) for level in levels}
    gaps, codes = {""} if request.missing is False else GAPS - origin.literal, request.missing_codes
    dropped = {name for name in names.values() if name in gaps or name in codes}
    kept = [name for name in dict.fromkeys(names.values()) if name not in dropped]
    if not are_ends:
        _check_states(kept, columns, is_text)
    typed = dict(zip(kept, typed_names(kept) if is_text else kept, strict=True))
    states = _sorted(set(typed.values()) - codes)
    if not states:
        raise ValueError(f"Every cell of {columns[0]} is missing.")
    index = {state: code for code, state in enumerate(states)}
    code_of = {name: index.get(state, -1) for name, state in typed.items()}
    if isinstance(states[-1], str):
        _warn_of_spellings([level for level in levels if isinstance(level, str) and names[level] in typed], is_text)
        if doubtful := sorted({"NA", "None"} & dropped - codes):
            checks.warn(f"{listed(doubtful)} was read as a gap. If it is a state, pass {option('missing', False)}.")
    if request.missing is not False:
        _warn_of_codes(states)
    tables = [np.array([*(code_of.get(names[level], -1) for level in column.levels[1]), -1]) for column in columns]
    return [table[column.levels[0]] for table, column in zip(tables, columns, strict=True)], states


def _name(level: Any, is_text: bool) -> Any:
    name: Any = level.item() if isinstance(level, np.generic) else level
    name = int(name) if isinstance(name, bool | float) and name % 1 == 0 else name
    return str(name).strip() if is_text else name


def _sorted(states: set[Any]) -> list[State]:
    try:
        return sorted(states, key=lambda state: (isinstance(state, str), state))
    except TypeError:
        return sorted(states, key=repr)


def _check_states(names: list[Any], columns: Sequence[Column], is_text: bool) -> None:
    """Fractions are measurements, and a few words among numbers are no states: they would fake transitions."""
    if is_text:
        words = [name for name in names if not is_number(name) or name.lower().lstrip("+-") in ("nan", "inf")]
        if words and 2 * len(words) < len(names):
            column, at = next(
                (one, at) for one in columns for at, level in enumerate(one.levels[1]) if str(level).strip() == words[0]
            )
            raise ValueError(
                f"{column.place_of(at)}: {words[0][:40]!r} is not a state like the others. If it marks a gap, pass "
                f"{option('missing', words[0][:40])}."
            )
        fractions = (
            not words and isinstance((typed_names(names) or [0])[0], str) and any(map(set(".,").intersection, names))
        )
    else:
        fractions = any(isinstance(name, float | np.floating) for name in names)
    if fractions:
        raise ValueError(f"The states in {columns[0]} are fractions, not whole numbers or names. {MEASUREMENTS}")


def _warn_of_spellings(names: list[str], is_text: bool) -> None:
    spellings = defaultdict(list)
    for name in names:
        spellings[name.strip().casefold()].append(name)
    outcomes: dict[str, list[str]] = {}
    for alike in (alike for alike in spellings.values() if len(alike) > 1):
        is_merged = is_text and len({name.strip() for name in alike}) == 1
        outcomes.setdefault(
            "were read as one" if is_merged else "were kept apart. If they are one, spell them alike", alike
        )
    for outcome, alike in outcomes.items():
        checks.warn(f"States such as {listed(alike)} differ only in case or outer spaces, and {outcome}.")


def without_missing_states(matrix: Matrix, states: Any, request: Request) -> tuple[Matrix, Any]:
    """For a matrix or a graph, whose names come as they are."""
    if states and request.missing_codes & set(states):
        kept = [at for at, state in enumerate(states) if state not in request.missing_codes]
        matrix, states = (
            (matrix.tocsr() if is_sparse(matrix) else matrix)[np.ix_(kept, kept)],
            [states[at] for at in kept],
        )
    _warn_of_spellings([state for state in states or () if isinstance(state, str)], False)
    if request.missing is not False:
        _warn_of_codes(states or ())
    return matrix, states


def _warn_of_codes(states: Sequence[State]) -> None:
    whole = sorted(state for state in states if isinstance(state, int))
    others = [state for state in whole if state not in _CODES] or [0]
    odd: list[Any] = [code for code in whole if code in _CODES and (code < 0 <= others[0] or code > 1.5 * others[-1])]
    odd += [state for state in states if isinstance(state, str) and (state.lower() in _MARKS or state in GAPS)]
    odd += [state for state in ("-1", "999", "-999", "-9999") if len(whole) < len(states) and state in states]
    if odd:
        checks.warn(f"{listed(odd)} was read as a state. If it marks a gap, pass {option('missing', odd[0])}.")
