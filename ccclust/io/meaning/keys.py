"""Choosing among the sheets, variables or arrays of one file."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from ...core import checks
from ...core.states import listed
from ...core.weights import is_sparse
from ..formats.objects import runs_table
from ..request import MATRIX_KINDS, Request, option
from ..tables.arrays import Array, Entry, Store
from ..tables.table import Column, Table, plain
from .headings import has_role, rank, says

_SHORTEST_CLOCK = 20


def chosen(store: Store, request: Request) -> Any:
    """The one table or array that is meant, or vectors that belong together as a table."""
    # Single numbers, such as a lag, are passed over.
    items = {key: entry for key, entry in store.items() if entry.shape is None or math.prod(entry.shape) > 1}
    if not items:
        raise ValueError("There is no table and no array of numbers in it.")
    picked = _likely(items, request) if request.key is None else _by_key(items, request.key)
    vectors = {key: entry for key, entry in picked.items() if _length(entry)}
    others = {key: entry for key, entry in picked.items() if key not in vectors}
    if len(picked) > 1 and vectors and request.kind not in MATRIX_KINDS and (not others or request.named("state")):
        return _together(vectors, request)
    if len(picked) > 1 and len(others) != 1:
        if request.takes_recordings and len(set(map(_stem, others))) == 1 and all(one.shape for one in others.values()):
            return runs_table([entry.load().values for entry in others.values()])
        raise _which(picked)
    key, entry = next(iter((others or picked).items()))
    shape = entry.shape or (0,)
    is_square = shape == (shape[0],) * 2
    if any(one != key and not _is_clock(one) and _length(vectors[one]) > 2 * min(shape) for one in vectors):
        if request.kind not in (*MATRIX_KINDS, "edges") and not (
            is_square and request.is_open and not request.takes_recordings
        ):
            raise _which(picked)
        checks.warn(f"{key} was read, out of {_shown(picked)}. Choose another with {option('key')}.")
    found = entry.load()
    if is_square and isinstance(found, Array) and found.states is None:
        found = found._replace(states=_names_beside(key, shape[0], items))
    has_time = isinstance(found, Array) and not is_square and request.kind not in (*MATRIX_KINDS, "edges", "sequences")
    return _with_its_time(key, found, items, request) if has_time and not is_sparse(found.values) else found


def _names_beside(key: str, n: int, items: dict[str, Entry]) -> list[str] | None:
    """The states of a matrix, if one list of as many distinct texts is stored in the same place."""
    folder = key.removesuffix(_name(key))
    beside = [entry for one, entry in items.items() if _length(entry) == n and one.removesuffix(_name(one)) == folder]
    lists = {tuple(_vector(entry).tolist()) for entry in beside}
    lists = {names for names in lists if all(isinstance(name, str) for name in names) and len(set(names)) == n}
    return list(lists.pop()) if len(lists) == 1 else None


def _likely(items: dict[str, Entry], request: Request) -> dict[str, Entry]:
    """AnnData keeps its matrices between cells under obsp. The bounds of netCDF's intervals are no data."""
    between = {key: entry for key, entry in items.items() if key.startswith("obsp/")}
    if len(between) == 1 and request.may_be_matrix and not request.takes_recordings:
        return between
    return {key: entry for key, entry in items.items() if not key.endswith(("_bnds", "_bounds"))} or items


def _length(entry: Entry) -> int:
    """Of a vector, and 0 for anything else."""
    return max(entry.shape) if entry.shape and math.prod(entry.shape) == max(entry.shape) else 0


def _name(key: str) -> str:
    return re.split(r"[/.]", key)[-1]


def _stem(key: str) -> str:
    return re.sub(r"\d+", "", key)


def _is_clock(key: str) -> bool:
    place = rank("time", _name(key))
    return place is not None and place <= (rank("time", "t") or 0)


def _shown(items: dict[str, Entry]) -> str:
    shown = [f"{key} {entry.shape or ''}".strip() for key, entry in items.items()]
    return ", ".join(shown[:30]) + f" and {len(shown) - 30:,} more" * (len(shown) > 30)


def _which(items: dict[str, Entry]) -> ValueError:
    return ValueError(f"There are several candidates: {_shown(items)}. Choose one with {option('key')}.")


def _by_key(items: dict[str, Entry], key: str | int) -> dict[str, Entry]:
    """The item of that name, or those within the group of that name, or the one at that position."""
    name = str(key).strip("/")
    tests = (
        lambda own: own == name,
        lambda own: own.startswith((f"{name}/", f"{name}.", f"{name}{{", f"{name}(")),
        lambda own: own.casefold().strip() == name.casefold() or own.endswith(f"/{name}"),
    )
    for test in tests:
        if found := {own: entry for own, entry in items.items() if test(own)}:
            return found
    if name.isdecimal() and int(name) < len(items):
        return dict([list(items.items())[int(name)]])
    raise ValueError(f"{option('key')} names {key!r}, but the keys are {_shown(items)}.")


def _vector(entry: Entry) -> np.ndarray:
    values = entry.load().values
    return plain(values.toarray() if is_sparse(values) else values).ravel()


def _together(vectors: dict[str, Entry], request: Request) -> Table:
    """Variables of one length with names of their own are columns. Others are a trajectory each."""
    length = max(Counter(map(_length, vectors.values())).items(), key=lambda pair: pair[0] * pair[1])[0]
    columns = {key: entry for key, entry in vectors.items() if _length(entry) == length}
    names = [_name(key) for key in columns]
    is_table = len({_stem(key) for key in columns}) > 1 and len(set(names)) == len(names)
    if is_table and (request.takes_recordings or request.named() or any(map(has_role, names))):
        if clocks := [
            name for name in names if _is_clock(name) and request.time is None and not request.takes_recordings
        ]:
            checks.warn(f"The variable {clocks[0]!r} was taken for the time. Name another with {option('time')}.")
        return Table(
            [
                Column(name, _vector(entry), at)
                for at, (name, entry) in enumerate(zip(names, columns.values(), strict=True))
            ]
        )
    if len({_name(_stem(key)) for key in vectors}) > 1 and any(map(has_role, map(_name, vectors))):
        raise _which(vectors)
    runs = without_clocks([_vector(entry) for entry in vectors.values()])
    if len({_stem(key) for key in vectors}) > 1 and len(runs) > 1:
        checks.warn(f"Each of {listed(list(vectors))} was read as one trajectory. Choose one with {option('key')}.")
    return runs_table(runs)


def _with_its_time(key: str, array: Array, items: dict[str, Entry], request: Request) -> Array | Table:
    """A variable beside a time of its length, as in netCDF, becomes a table with that time."""
    values, folder = array.values, key.removesuffix(_name(key))
    clocks = [one for one, entry in items.items() if one != key and _is_clock(one) and _length(entry) in values.shape]
    clocks = [one for one in clocks if folder.startswith(one.removesuffix(_name(one)))]
    values = np.squeeze(values)
    if not clocks or values.ndim > 2 or request.time is False:
        is_named = values.ndim == 1 and says("state", _name(key)) and not values.dtype.names
        return Table([Column(_name(key), plain(values))]) if is_named else array
    times = _vector(items[min(clocks, key=lambda one: rank("time", _name(one)) or 0)])
    block = plain(values if len(values) == times.size else values.T).reshape(times.size, -1)
    names = [_name(key)] if block.shape[1] == 1 else [f"{_name(key)}[{at}]" for at in range(block.shape[1])]
    columns = [Column(name, block[:, at], at) for at, name in enumerate(names)]
    return Table([*columns, Column("time", times, len(columns))])


def without_clocks(series: list[np.ndarray]) -> list[np.ndarray]:
    """Beside real trajectories, a long series that only ever rises is the time, or numbers the runs."""
    numeric = [one for one in series if one.size >= _SHORTEST_CLOCK and one.dtype.kind in "iuf"]
    rising = [one for one in numeric if one[0] < one[-1] and (one[:-1] <= one[1:]).all()]
    if len(rising) in (0, len(series)):
        return series
    if not all((one[:-1] < one[1:]).all() for one in rising):
        raise ValueError("One series never falls, as if it numbered the runs. Save a table with the header run,state.")
    checks.warn("A series that always rises was taken for the time, and left out.")
    return [one for one in series if not any(one is clock for clock in rising)]
