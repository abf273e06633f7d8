"""Columns of names become numbered states. A name that may be a gap, or another spelling of a name, is asked about."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core.states import State, listed
from ..advice import Question, way
from ..data import FOR_FIND
from ..parse.cells import GAPS, form_of, is_float, is_number, typed_names
from ..parse.dialect import LINE_BREAK
from ..parse.table import Column
from .inquiry import Inquiry

CODES = {-99999, -9999, -999, -99, -9, -1, 99, 255, 999, 9999, 99999, 65535}
_MARKS = {"?", "-", "--", ".", "missing", "unknown", "unassigned", "unscored", "na", "n.a.", "-1", "999", "-999"}
_MARKS |= {"-9999", "state"}  # the last is the header of a second file that was joined on
_USES_OF_A_CODE = 10  # on average, of a name such as 2.1
_FAR_ABOVE = 1.5  # times the highest other state, a code such as 99 is hardly one


def naming_of(columns: Sequence[Column], inquiry: Inquiry, are_ends: bool = False) -> tuple[list[State], list[Ints]]:
    """The states, and for each column the state of each row, or -1 for a gap. Edges may end in any names."""
    origin = columns[0].origin
    is_text = origin.written and not all(column.is_numeric for column in columns)
    names = names_of(dict.fromkeys(chain.from_iterable(column.levels[1] for column in columns)), is_text, inquiry)
    gaps = {""} if inquiry.keeps_codes else GAPS - origin.literal
    kept = [name for name in dict.fromkeys(names.values()) if name not in gaps and name not in inquiry.missing_codes]
    if not are_ends:
        _check_states(kept, columns, is_text, inquiry)
    typed = typed_names(kept) if is_text else kept
    merged = spellings(typed, inquiry)
    state_of = {name: merged.get(state, state) for name, state in zip(kept, typed, strict=True)}
    states = _sorted(set(state_of.values()) - inquiry.missing_codes)
    if not states:
        raise ValueError(f"Every cell of {columns[0]} is missing.")
    refuse_codes(states, inquiry)
    if isinstance(states[-1], str) and (words := {"NA", "None"} & gaps & set(names.values()) - inquiry.missing_codes):
        inquiry.note(f"{listed(sorted(words))} was read as missing.", way("if it is a state", missing=False))
    index = {state: code for code, state in enumerate(states)}
    codes = {level: index.get(state_of.get(name), -1) for level, name in names.items()}
    return states, [np.array([*map(codes.__getitem__, one.levels[1]), -1])[one.levels[0]] for one in columns]


def names_of(levels: Iterable[Any], is_text: bool, inquiry: Inquiry) -> dict[Any, Any]:
    """A written cell loses its padding, unless that is all that tells two exact names apart."""
    names = {level: _name(level, is_text) for level in levels}
    uses = Counter(names.values() if inquiry.exact_names and is_text else ())
    return names | {level: level for level, name in names.items() if uses and uses[name] > 1 and name not in GAPS}


def _name(level: Any, is_text: bool) -> Any:
    if type(level) is int and not is_text:  # a graph may have millions
        return level
    name: Any = level.item() if isinstance(level, np.generic) else level
    name = int(name) if isinstance(name, bool | float) and name % 1 == 0 else name
    return str(name).strip().replace(LINE_BREAK, " ") if is_text else name


def _sorted(states: set[Any]) -> list[State]:
    try:
        return sorted(states, key=lambda state: (isinstance(state, str), state))
    except TypeError:
        return sorted(states, key=repr)


def folded(name: Any) -> str:
    return "".join(unicodedata.normalize("NFKC", str(name)).casefold().split()).rstrip(".。")


def spellings(names: Iterable[Any], inquiry: Inquiry, what: str = "names") -> dict[Any, Any]:
    """For each name that is merged, the first spelling."""
    firsts: dict[str, str] = {}
    texts = () if inquiry.exact_names else (name for name in names if isinstance(name, str))
    merged = {name: first for name in texts if (first := firsts.setdefault(folded(name), name)) != name}
    if merged and inquiry.exact_names is None:
        name, first = next(iter(merged.items()))
        seen = f"The {what} {first!r} and {name!r} differ only in case, spaces or a full stop."
        raise Question(seen, way("to merge such names", exact_names=False), way("to keep them apart", exact_names=True))
    return merged


def refuse_codes(states: Sequence[State], inquiry: Inquiry) -> None:
    whole = sorted(state for state in states if isinstance(state, int))
    others = [state for state in whole if state not in CODES] or [0]
    odd: list[Any] = [
        code for code in CODES.intersection(whole) if code < 0 <= others[0] or code > _FAR_ABOVE * others[-1]
    ]
    odd += others[:1] if others[2:] and others[0] < 0 <= others[1] else []  # a lone negative number
    odd += [state for state in states if isinstance(state, str) and state.lower() in _MARKS and state != "NA"]
    if odd and not inquiry.keeps_codes:
        raise Question(f"{listed(odd)} may be a state, or a code for a missing one.", *inquiry.gap_or_not(*odd))


def _check_states(names: list[Any], columns: Sequence[Column], is_text: bool, inquiry: Inquiry) -> None:
    """A few words among numbers would fake transitions. Fractions are measurements, unless they are named codes."""
    words = [name for name in names if is_text and (not is_number(name) or name.lower().lstrip("+-") in ("nan", "inf"))]
    if 0 < 2 * len(words) < len(names) and not inquiry.keeps_codes:
        found = ((one, at) for one in columns for at, text in one.texts(frozenset()).items() if text == words[0])
        column, level = next(found, (columns[0], 0))
        seen = f"{column.place_of(level)}: {words[0][:40]!r} is not a state like the others."
        raise Question(seen, *inquiry.gap_or_not(words[0]))
    are_codes = inquiry.named("state") and _USES_OF_A_CODE * len(names) <= len(columns[0].values)
    fractions = (
        form_of(name) == "real" and (re.search("[.,]", name) if is_text else not isinstance(name, str))
        for name in names
    )
    if not words and not are_codes and any(fractions):
        raise ValueError(f"The states in {columns[0]} are fractions, not whole numbers or names. {FOR_FIND}")


def names_in(column: Column) -> set[Any]:
    """With a number as such, however it is written."""
    names = {str(level).strip() for level in column.levels[1]} - GAPS
    return {float(name) if is_float(name) else name for name in names}


def share_names(columns: Sequence[Column]) -> bool:
    """Whether most of each column's names are found in another too."""
    names = list(map(names_in, columns))
    seen = Counter(chain.from_iterable(names))
    return all(2 * sum(seen[name] > 1 for name in own) >= len(own) for own in names)
