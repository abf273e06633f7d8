"""Columns of names become numbered states: finding the gaps, and doubting names that may be none, or may be one."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...core.states import State, listed
from ..advice import Unclear, way
from ..parse.cells import GAPS, form_of, is_number, typed_names
from ..parse.dialect import LINE_BREAK
from ..parse.table import Column
from ..report import FOR_FIND
from ..schema import Naming
from .inquiry import Inquiry

_CODES = {-9999, -999, -99, -9, -1, 99, 255, 999, 9999, 99999, 65535}
_MARKS = {"?", "-", "--", ".", "missing", "unknown", "unassigned", "unscored", "na", "n.a.", "n/a", "none", "nan"}
_MARKS |= {"state", "total"}  # the header of a second file that was joined on, or the margins of a cross table
_TEXT_CODES = GAPS | {"-1", "999", "-999", "-9999"}
_USES_OF_A_CODE = 10  # on average
_FAR_ABOVE = 1.5  # times the highest other state, a code such as 99 is hardly one
_DIFFER = "differ only in case or outer spaces, or in a full stop, a line break or the width of their letters"


def naming_of(columns: Sequence[Column], inquiry: Inquiry, are_ends: bool = False) -> Naming:
    """Edges may end in any names."""
    origin = columns[0].origin
    is_text = origin.written and not all(column.is_numeric for column in columns)
    levels = dict.fromkeys(chain.from_iterable(column.levels[1] for column in columns))
    names = {level: _name(level, is_text) for level in levels}
    gaps = {""} if inquiry.missing is False else GAPS - origin.literal
    kept = [name for name in dict.fromkeys(names.values()) if name not in gaps and name not in inquiry.missing_codes]
    if not are_ends:
        _check_states(kept, columns, is_text, inquiry)
    typed = dict(zip(kept, typed_names(kept) if is_text else kept, strict=True))
    states = _sorted(set(typed.values()) - inquiry.missing_codes)
    if not states:
        raise ValueError(f"Every cell of {columns[0]} is missing.")
    index = {state: code for code, state in enumerate(states)}
    codes = {level: index.get(typed.get(name), -1) for level, name in names.items()}
    _doubt_levels(codes, states, {"NA", "None"} & gaps & set(names.values()), inquiry)
    return Naming(states, {column: np.array([*map(codes.__getitem__, column.levels[1]), -1]) for column in columns})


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


def _check_states(names: list[Any], columns: Sequence[Column], is_text: bool, inquiry: Inquiry) -> None:
    """Fractions are measurements, and a few words among numbers are no states: they would fake transitions."""
    words = [name for name in names if is_text and (not is_number(name) or name.lower().lstrip("+-") in ("nan", "inf"))]
    if 0 < 2 * len(words) < len(names) and inquiry.missing is not False:
        column = next(one for one in columns if words[0] in [_name(level, True) for level in one.levels[1]])
        place = column.place_of([_name(level, True) for level in column.levels[1]].index(words[0]))
        ways = inquiry.as_gap(words[0]), way("if it is a state", missing=False)
        raise Unclear(f"{place}: {words[0][:40]!r} is not a state like the others.", *ways)
    if not words:
        _refuse_fractions(names, columns[0], is_text, inquiry)


def _refuse_fractions(names: list[Any], column: Column, is_text: bool, inquiry: Inquiry) -> None:
    """Unless they are codes such as 2.1, which the user has named, and which come again and again."""
    are_codes = inquiry.named("state") and _USES_OF_A_CODE * len(names) <= len(column.values)
    fractions = (form_of(name) == "real" and (not is_text or re.search("[.,]", name)) for name in names)
    if not are_codes and any(fractions):
        raise ValueError(f"The states in {column} are fractions, not whole numbers or names. {FOR_FIND}")


def _doubt_levels(codes: dict[Any, int], states: list[State], dropped: set[str], inquiry: Inquiry) -> None:
    are_numbers = not isinstance(states[-1], str)
    spelled = [level for level, code in codes.items() if isinstance(level, str) and code >= 0]
    if are_numbers:  # whose padding means nothing
        spelled = [level for level in spelled if level == level.strip()]
    _doubt_spellings(spelled, codes.get, inquiry)
    if not are_numbers and (doubtful := sorted(dropped - inquiry.missing_codes)):
        inquiry.doubt("missing", f"{listed(doubtful)} was read as missing.", way("if it is a state", missing=False))
    _doubt_codes(states, inquiry)


def doubt_names(states: Sequence[State], inquiry: Inquiry) -> None:
    """For a matrix or a graph, whose names come as they are."""
    _doubt_spellings([state for state in states if isinstance(state, str)], str, inquiry)
    _doubt_codes(states, inquiry)


def _doubt_spellings(names: list[str], state_of: Callable[[str], Any], inquiry: Inquiry) -> None:
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[" ".join(unicodedata.normalize("NFKC", name).casefold().split()).strip(" .。")].append(name)
    examples = {len(set(map(state_of, alike))) == 1: alike for alike in reversed(spellings.values()) if len(alike) > 1}
    for is_merged, alike in examples.items():
        outcome = "were read as one" if is_merged else "were kept apart. If they are one, spell them alike"
        shown = listed([name.replace(LINE_BREAK, "\n") for name in alike])
        inquiry.doubt("state", f"States such as {shown} {_DIFFER}, and {outcome}.")


def _doubt_codes(states: Sequence[State], inquiry: Inquiry) -> None:
    whole = sorted(state for state in states if isinstance(state, int))
    others = [state for state in whole if state not in _CODES] or [0]
    codes = sorted(_CODES.intersection(whole))
    odd: list[Any] = [code for code in codes if code < 0 <= others[0] or code > _FAR_ABOVE * others[-1]]
    odd += [state for state in states if isinstance(state, str) and (state.lower() in _MARKS or state in _TEXT_CODES)]
    if odd and inquiry.missing is not False:
        inquiry.doubt("missing", f"{listed(odd)} was read as a state.", inquiry.as_gap(odd[0]))


def share_names(columns: Sequence[Column]) -> bool:
    """Whether most of each column's names are found in another too."""
    names = [{str(cell).removesuffix(".0") for cell in column.sample} for column in columns]
    seen = Counter(name for own in names for name in own)
    return all(2 * sum(seen[name] > 1 for name in own) >= len(own) for own in names)
