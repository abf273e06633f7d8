"""Choosing among the sheets, variables or arrays of one file."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from ...core.states import listed
from ...core.weights import is_sparse
from ..advice import Unclear, each, way
from ..options import MATRIX_KINDS, option
from ..parse.guards import check_array
from ..parse.table import Array, Column, Entry, Store, Table, plain, runs_table
from .headings import FIRM_TIMES, has_role, rank, says, words_of
from .inquiry import Inquiry

_SHORTEST_CLOCK = 20  # values, which do not all rise by chance
_MOST_SHOWN = 30  # keys, in a message
_CLOCKS = FIRM_TIMES | {"start", "onset", "begin", "timepoint", "t"}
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
    return _one_of(others, picked, items, inquiry)


def _one_of(others: Items, picked: Items, items: Items, inquiry: Inquiry) -> Any:
    """Tables whose names differ only in a number are runs. One table goes before vectors, unless those are long."""
    are_arrays = all(entry.shape and not _is_square(entry) for entry in others.values())
    are_runs = are_arrays and len(set(map(_stem, others))) == 1 < len(others)
    if are_runs and inquiry.kind in ("auto", "recording"):
        inquiry.settle("key", f"{listed(list(others))} are runs.", *each("key", others))
        return runs_table([entry.load().values for entry in others.values()])
    if len(others) != 1:
        raise _which(picked)
    [(key, entry)] = others.items()
    shortest = 2 * min(entry.shape or (0,))  # a vector of names or of shares is as long as a side
    rivals = {one: picked[one] for one in picked if not _is_clock(one) and _length(picked[one]) > shortest}
    if rivals:
        _doubt_rivals(key, picked, rivals, inquiry)
    return _with_company(key, items, inquiry)


def _doubt_rivals(key: str, picked: Items, rivals: Items, inquiry: Inquiry) -> None:
    if inquiry.kind not in (*MATRIX_KINDS, "edges") and not (_is_square(picked[key]) and inquiry.is_open):
        raise _which(picked)
    inquiry.doubt("key", f"{key} was read, out of {_shown(picked)}.", *each("key", rivals)[:3])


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
    between = {key: entry for key, entry in items.items() if key.startswith("obsp/")}
    if len(between) == 1 and inquiry.may_be_matrix:
        inquiry.settle("key", "It is the one matrix between cells.", *each("key", items))
        return between
    return {key: entry for key, entry in items.items() if not key.endswith(("_bnds", "_bounds"))} or items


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


def _which(items: Items) -> Unclear:
    return Unclear(f"There are several candidates: {_shown(items)}.", *each("key", items))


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
    """Variables of one length with names of their own are columns. Others are a trajectory each."""
    check_array((sum(map(_length, vectors.values())),))
    length = max(Counter(map(_length, vectors.values())).items(), key=math.prod)[0]
    keys = [key for key in vectors if _length(vectors[key]) == length]
    names = list(map(_name, keys))
    if len(set(map(_stem, keys))) > 1 and len(set(names)) == len(names):
        table = Table([Column(_name(key), _vector(vectors[key]), at) for at, key in enumerate(keys)])
        if _are_columns(table, inquiry):
            return table
    if len({_name(_stem(key)) for key in vectors}) > 1 and any(map(has_role, map(_name, vectors))):
        raise _which(vectors)
    runs = without_clocks(list(map(_vector, vectors.values())), inquiry)
    if len(set(map(_stem, vectors))) > 1 and len(runs) > 1:
        inquiry.doubt("key", f"Each of {listed(list(vectors))} was read as a trajectory. {option('key')} chooses one.")
    return runs_table(runs)


def _are_columns(table: Table, inquiry: Inquiry) -> bool:
    for name in filter(_is_clock, table.headings if inquiry.time is None and inquiry.kind == "trajectory" else ()):
        inquiry.doubt("time", f"The variable {name!r} was taken for the time. Name another with {option('time')}.")
    if inquiry.named() or any(map(has_role, table.headings)) or inquiry.kind != "auto":
        return inquiry.kind == "recording" or bool(inquiry.named()) or any(map(has_role, table.headings))
    inquiry.leave_open("Each variable could be a trajectory.", way(kind="trajectory"))
    return any(column.holds_numbers for column in table.columns)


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


def without_clocks(series: list[np.ndarray], inquiry: Inquiry) -> list[np.ndarray]:
    """Beside real trajectories, a long series that only ever rises is the time, or numbers the runs."""
    numeric = [one for one in series if one.size >= _SHORTEST_CLOCK and one.dtype.kind in "iuf"]
    rising = [one for one in numeric if one[0] < one[-1] and (one[:-1] <= one[1:]).all()]
    if len(rising) in (0, len(series)):
        return series
    if not all((one[:-1] < one[1:]).all() for one in rising):
        raise ValueError("One series never falls, as if it numbered the runs. Save a table with the header run,state.")
    inquiry.doubt("time", "A series that always rises was taken for the time, and left out.")
    return [one for one in series if not any(one is clock for clock in rising)]
