"""Choosing among the sheets, variables or arrays of one file."""

import math
import re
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
_NO_FLOW = re.compile(r".*(distances|connectivities|neighbors|_bwd|_neg).*")  # undirected, or against the time
Items = dict[str, Entry]


def chosen(store: Store, inquiry: Inquiry) -> Any:
    """The one table or array that is meant, or vectors that belong together as a table."""
    items = {key: entry for key, entry in store.items() if entry.shape is None or math.prod(entry.shape) > 1}  # no lag
    if not items:
        raise ValueError("There is no table and no array in it. Single values and MATLAB's own objects are not read.")
    picked = _likely(items, inquiry) if inquiry.key is None else _by_key(items, inquiry.key)
    vectors = {key: entry for key, entry in picked.items() if _length(entry)}
    others = {key: entry for key, entry in picked.items() if key not in vectors}
    if len(picked) == 1:
        return _with_company(next(iter(picked)), items, inquiry)
    if vectors and inquiry.kind not in MATRIX_KINDS and (not others or inquiry.named("state")):
        return _together(vectors, inquiry)
    are_numbered = len(others) > 1 and len(set(map(_stem, others))) == 1  # their names differ only in a number
    are_arrays = all(entry.shape and not _is_square(entry) for entry in others.values())
    if are_arrays and are_numbered and inquiry.kind in ("auto", "recording"):
        return runs_table([entry.load().values for entry in others.values()])
    if len(others) != 1:
        raise _which(others | vectors)
    (key,) = others
    side = min(others[key].shape or (0,))  # a vector of names or of shares is no longer
    rivals = {name: entry for name, entry in vectors.items() if _length(entry) > side and not _is_clock(name)}
    if rivals and inquiry.kind not in (*MATRIX_KINDS, "edges"):
        raise _which(others | rivals)
    return _with_company(key, items, inquiry)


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
    shown = ", ".join(f"{key} {items[key].shape or ''}".strip() for key in list(items)[:_MOST_SHOWN])
    return f"{shown} and {len(items) - _MOST_SHOWN:,} more" if len(items) > _MOST_SHOWN else shown


def _which(items: Items, *ways: Way) -> Question:
    return Question(f"There are several candidates: {_shown(items)}.", *each("key", list(items)[:4]), *ways)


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


def _in_step(vectors: Items, inquiry: Inquiry) -> Items:
    """Those that are as long as the time, or as one that an option names. If there are none, all."""
    leading = [key for key in vectors if _name(key) in inquiry.named()] or list(filter(_is_clock, vectors))
    lengths = {_length(vectors[key]) for key in leading}
    kept = {key: entry for key, entry in vectors.items() if _length(entry) in lengths}
    if not 1 < len(kept) < len(vectors):
        return vectors
    others = [key for key in vectors if key not in kept]
    inquiry.note(f"{listed(others)} had other lengths than {listed(list(kept))}, and were left out.")
    return kept


def _together(vectors: Items, inquiry: Inquiry) -> Table:
    """Variables of one length are columns, as in a DataFrame. Numbered runs, or names, are a trajectory each."""
    vectors = _in_step(vectors, inquiry)
    check_array((sum(map(_length, vectors.values())),))
    names = list(map(_name, vectors))
    columns = [Column(names[at], _vector(entry), at) for at, entry in enumerate(vectors.values())]
    have_one_length = len(set(map(_length, vectors.values()))) == 1
    have_one_stem = len(set(map(_stem, names))) == 1
    has_roles = inquiry.named() or (not have_one_stem and any(map(has_role, names)))
    are_channels = have_one_length and all(re.fullmatch(r"\D{1,2}\d+", name) for name in names)  # x1, ch2
    are_states = all(column.form == "text" for column in columns) or inquiry.kind in STATE_KINDS
    if not has_roles and (are_states or (have_one_stem and not are_channels)):
        runs = runs_table([column.values for column in columns])
        return Table(runs.columns, runs.lengths, run_names=[Column("run", np.array(names, object))])
    if have_one_length and len(set(names)) == len(names):
        return Table(columns)
    if not has_roles and all(column.is_discrete for column in columns):
        raise _which(vectors, way("if each is one", kind="trajectory"))
    raise _which(vectors)


def _with_its_time(key: str, array: Array, items: Items, inquiry: Inquiry) -> Array | Table:
    """A variable beside a time of its length, as in netCDF, becomes a table with that time."""
    clocks = [one for one in items if one != key and _is_clock(one) and _length(items[one]) in array.values.shape]
    clocks = [one for one in clocks if _folder(key).startswith(_folder(one)) and inquiry.time is not False]
    values = np.squeeze(array.values)
    name = _name(key)
    if not clocks or values.ndim > 2:
        is_named = values.ndim == 1 and says("state", name) and not values.dtype.names
        return Table([Column(name, plain(values))]) if is_named else array
    times = _vector(items[min(clocks, key=lambda one: rank("time", _name(one)))])
    block = plain(values if len(values) == times.size else values.T).reshape(times.size, -1)
    columns = [Column(name if block.shape[1] == 1 else f"{name}[{at}]", one, at) for at, one in enumerate(block.T)]
    return Table([*columns, Column("time", times, len(columns))])
