"""Choosing among the sheets, variables or arrays of one file."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from ...core.states import listed
from ...core.weights import is_sparse
from ..advice import Question, Way, each, way
from ..options import MATRIX_KINDS, STATE_KINDS, option
from ..parse.guards import check_array
from ..parse.table import Array, Column, Entry, Store, Table, plain, runs_table
from .headings import TIME_NAMES, has_role, rank, says, words_of
from .inquiry import Inquiry

_MOST_SHOWN = 30  # keys, in a message
_CLOCKS = TIME_NAMES | {"pseudotime", "jd", "mjd", "step", "frame", "epoch", "onset", "timepoint", "t"}
_FORWARD = ("T_fwd", "velocity_graph")  # of CellRank and scVelo
_NO_FLOW = re.compile(r".*(distances|connectivities|_bwd|_neg)")  # undirected, or against the time
Items = dict[str, Entry]


def chosen(store: Store, inquiry: Inquiry) -> Any:
    """The one table or array that is meant, or vectors that belong together as a table."""
    items = {key: entry for key, entry in store.items() if entry.shape is None or math.prod(entry.shape) > 1}  # no lag
    if not items:
        raise ValueError("There is no table and no array of numbers in it. MATLAB's own objects are not read.")
    picked = _likely(items, inquiry) if inquiry.key is None else _by_key(items, inquiry.key)
    vectors = {key: entry for key, entry in picked.items() if _length(entry)}
    others = {key: entry for key, entry in picked.items() if key not in vectors}
    if len(picked) == 1:
        return _with_company(next(iter(picked)), items, inquiry)
    if vectors and inquiry.kind not in MATRIX_KINDS and (not others or inquiry.named("state")):
        return _together(vectors, inquiry)
    are_arrays = all(entry.shape and not _is_square(entry) for entry in others.values())
    if are_arrays and len(set(map(_stem, others))) == 1 < len(others) and inquiry.kind in ("auto", "recording"):
        return runs_table([entry.load().values for entry in others.values()])  # their names differ only in a number
    # A vector of names or of shares is as long as a side.
    shortest = 2 * min(next(iter(others.values())).shape or (0,)) if len(others) == 1 else -1
    is_rival = shortest < 0 or inquiry.kind not in (*MATRIX_KINDS, "edges")
    if rivals := {
        key: one for key, one in vectors.items() if is_rival and not _is_clock(key) and _length(one) > shortest
    }:
        raise _which(others | rivals)
    if len(others) != 1:
        raise _which(picked)
    return _with_company(next(iter(others)), items, inquiry)


def _with_company(key: str, items: Items, inquiry: Inquiry) -> Any:
    """An array with the names or the time that are stored beside it."""
    found = items[key].load()
    if not isinstance(found, Array):
        return found
    if _is_square(items[key]):
        return found if found.rows or found.columns else found._replace(rows=_names_beside(key, items))
    has_time = inquiry.kind not in (*MATRIX_KINDS, "edges", "sequences") and not is_sparse(found.values)
    return _with_its_time(key, found, items, inquiry) if has_time else found


def _names_beside(key: str, items: Items) -> list[str] | None:
    """The states of a matrix, if one list of as many distinct texts is stored in the same place."""
    n = (items[key].shape or (0,))[0]
    beside = [entry for one, entry in items.items() if _length(entry) == n and _folder(one) == _folder(key)]
    lists = {tuple(_vector(entry).tolist()) for entry in beside}
    lists = {names for names in lists if all(isinstance(name, str) for name in names) and len(set(names)) == n}
    return list(lists.pop()) if len(lists) == 1 else None


def _likely(items: Items, inquiry: Inquiry) -> Items:
    """AnnData keeps its matrices between cells under obsp. The bounds of netCDF's intervals are no data."""
    forward = {key: entry for key, entry in items.items() if _name(key) in _FORWARD and _is_square(entry)}
    between = {key: entry for key, entry in items.items() if key.startswith("obsp/")}
    if not inquiry.may_be_matrix or not forward | between:
        return {key: entry for key, entry in items.items() if not key.endswith(("_bnds", "_bounds"))} or items
    if directed := {key: entry for key, entry in (between | forward).items() if not _NO_FLOW.fullmatch(key)}:
        return directed
    ways = each("key", ["obs"] if "obs" in items else [], "for the table of observations")
    raise Question(f"{listed(list(between))} hold no flow forward in time, as T_fwd or velocity_graph would.", *ways)


def _is_square(entry: Entry) -> bool:
    return bool(entry.shape and entry.shape == entry.shape[:1] * 2)


def _length(entry: Entry) -> int:
    """Of a vector, and 0 for anything else."""
    return max(entry.shape) if entry.shape and math.prod(entry.shape) == max(entry.shape) else 0


def _name(key: str) -> str:
    return re.split(r"[/.]", key)[-1]


def _folder(key: str) -> str:
    return key.removesuffix(_name(key))


def _stem(key: str) -> str:
    return re.sub(r"\d+", "", key)


def _is_clock(key: str) -> bool:
    return says("time", _name(key)) and not _CLOCKS.isdisjoint(words_of(_name(key)))


def _shown(items: Items) -> str:
    shown = [f"{key} {entry.shape or ''}".strip() for key, entry in items.items()]
    return ", ".join(shown[:_MOST_SHOWN]) + f" and {len(shown) - _MOST_SHOWN:,} more" * (len(shown) > _MOST_SHOWN)


def _which(items: Items) -> Question:
    return Question(f"There are several candidates: {_shown(items)}.", *each("key", list(items)[:4]))


def _by_key(items: Items, key: str | int) -> Items:
    """The item of that name, or those within the group of that name, or the one at that position."""
    name = str(key).strip("/")
    tests = (
        lambda own: own == name,
        lambda own: own.startswith((f"{name}/", f"{name}.", f"{name}{{", f"{name}(")),
        lambda own: own.casefold().strip() == name.casefold() or own.endswith(f"/{name}"),
        lambda own: name.isdecimal() and list(items).index(own) == int(name),
    )
    for test in tests:
        if found := {own: entry for own, entry in items.items() if test(own)}:
            return found
    raise ValueError(f"{option('key')} names {key!r}, but the keys are {_shown(items)}.")


def _vector(entry: Entry) -> np.ndarray:
    values = entry.load().values
    return plain(values.toarray() if is_sparse(values) else values).ravel()


def _together(vectors: Items, inquiry: Inquiry) -> Table:
    """Variables of one length are columns, as in a DataFrame. Others, or numbered runs, are a trajectory each."""
    check_array((sum(map(_length, vectors.values())),))
    length = max(Counter(map(_length, vectors.values())).items(), key=math.prod)[0]
    keys = [key for key in vectors if _length(vectors[key]) == length]
    names = list(map(_name, keys))
    stems = {_name(_stem(key)) for key in vectors}
    columns = [Column(name, _vector(vectors[key]), at) for at, (name, key) in enumerate(zip(names, keys, strict=True))]
    has_roles = inquiry.named() or (len(stems) > 1 and any(map(has_role, names)))
    is_numbered = len(stems) == 1 and (
        len(keys) < len(vectors) or not all(re.fullmatch(r"\D{1,2}\d+", one) for one in names)
    )
    are_names = all(column.form == "text" for column in columns) or inquiry.kind in STATE_KINDS
    if not has_roles and (is_numbered or are_names):
        return runs_table(list(map(_vector, vectors.values())))
    if len(set(names)) < len(names) or (len(keys) < len(vectors) and not (has_roles and keys[1:])):
        raise Question(
            f"There are several candidates: {_shown(vectors)}.", *each("key", keys[:3]), *_each_a_run(vectors)
        )
    if others := [key for key in vectors if key not in keys]:
        inquiry.note(f"{listed(others)} had other lengths than {listed(keys)}, and were left out.")
    return Table(columns)


def _each_a_run(vectors: Items) -> list[Way]:
    is_whole = all(Column("", _vector(entry)).is_discrete for entry in vectors.values())
    return [way("if each is one", kind="trajectory")] if is_whole and not any(map(has_role, vectors)) else []


def _with_its_time(key: str, array: Array, items: Items, inquiry: Inquiry) -> Array | Table:
    """A variable beside a time of its length, as in netCDF, becomes a table with that time."""
    clocks = [one for one in items if one != key and _is_clock(one) and _length(items[one]) in array.values.shape]
    clocks = [one for one in clocks if _folder(key).startswith(_folder(one)) and inquiry.time is not False]
    values = np.squeeze(array.values)
    if not clocks or values.ndim > 2:
        is_named = values.ndim == 1 and says("state", _name(key)) and not values.dtype.names
        return Table([Column(_name(key), plain(values))]) if is_named else array
    return _timed(_name(key), values, _vector(items[min(clocks, key=lambda one: rank("time", _name(one)))]))


def _timed(name: str, values: np.ndarray, times: np.ndarray) -> Table:
    block = plain(values if len(values) == times.size else values.T).reshape(times.size, -1)
    columns = [Column(name if block.shape[1] == 1 else f"{name}[{at}]", one, at) for at, one in enumerate(block.T)]
    return Table([*columns, Column("time", times, len(columns))])
