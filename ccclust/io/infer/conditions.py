"""A table in which one column names the condition of each row: all of it, and each condition by itself."""

from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core.states import counted
from ...core.weights import rows_scaled
from ...markov.connectivity import embedded
from ...markov.model import origin_of_weights
from ..data import Arcs, Series
from ..options import option
from ..parse.table import Column, Table
from .edges import edge_arcs
from .groups import group_codes
from .headings import names_totals
from .inquiry import Inquiry

_MOST_CONDITIONS = 24  # that one table and one picture show


def _rows_of_each(column: Column, inquiry: Inquiry) -> dict[str, Ints]:
    """In the order of their first rows."""
    codes = group_codes([column], inquiry)
    if names_totals(str(column.values[-1])) and codes[-1] not in codes[:-1]:
        codes = np.r_[codes[:-1], -1]
    if (codes < 0).any():
        inquiry.note(f"The rows of totals, or without a value in {column}, belong to no condition.")
    found = np.unique(codes[codes >= 0])
    if not 1 < found.size <= _MOST_CONDITIONS:
        seen = f"{column} has {counted(found.size, 'value')}"
        raise ValueError(f"{seen}, and {option('by')} compares 2 to {_MOST_CONDITIONS} conditions.")
    parts = [np.flatnonzero(codes == code) for code in found]
    return {str(column.values[rows[0]]).strip(): rows for rows in parts}


def arcs_by(table: Table, column: Column, inquiry: Inquiry) -> Arcs:
    """Counts add up. Of anything else the whole is the mean, over the conditions that have arcs from a state."""

    def of_rows(rows: Ints) -> Arcs:
        origin = column.origin._replace(place=lambda at: column.origin.place(int(rows[at])))
        return edge_arcs(Table([replace(one.part(rows), origin=origin) for one in table.columns]), inquiry)

    parts = {name: of_rows(rows) for name, rows in _rows_of_each(column, inquiry).items()}
    kinds = {arcs.kind for arcs in parts.values()}
    if len(kinds) > 1:
        raise ValueError(f"The conditions read as {' and as '.join(sorted(kinds))}. Give {option('kind')}.")
    states = list(dict.fromkeys(state for arcs in parts.values() for state in arcs.states or ()))
    numbers = {state: at for at, state in enumerate(states)}
    places = [np.array([numbers[state] for state in arcs.states or ()]) for arcs in parts.values()]
    matrices = [embedded(arcs.matrix, own, len(states)) for arcs, own in zip(parts.values(), places, strict=True)]
    total = sum(matrices)
    if "transition" not in kinds:  # each then has all states, even if it stands still in one
        parts = {
            name: replace(parts[name], matrix=one, states=states) for name, one in zip(parts, matrices, strict=True)
        }
    if not all(origin_of_weights(one).kind == "counts" for one in matrices) or "rates" in kinds:
        total = rows_scaled(total, 1 / np.sum([one.sum(axis=1) > 0 for one in matrices], axis=0).clip(1))
    reading = "; ".join(f"{arcs.reading} for {name!r}" for name, arcs in parts.items())
    return Arcs(total, kinds.pop(), states, are_edges=True, reading=reading, conditions=parts)


def series_by(series: Series, column: Column, inquiry: Inquiry) -> Series:
    """The column is among the series' groups, so each run has one condition."""
    series = replace(series, breaks=np.union1d(series.breaks, _switches(series, column, inquiry)))
    each = _rows_of_each(replace(column, values=series.keys[column.name]), inquiry)
    return replace(series, conditions={name: _part(series, rows) for name, rows in each.items()})


def _switches(series: Series, column: Column, inquiry: Inquiry) -> Ints:
    """The rows at which a subject comes back from another condition, if the table has its rows in their order."""
    rows = np.concatenate(series.runs)
    others = [replace(column, values=series.keys[name]) for name in series.groups if name != column.name]
    subjects = group_codes(others, inquiry) if others else np.zeros(len(series.keys[column.name]), np.int64)
    places = np.argsort(np.argsort(subjects, kind="stable"))
    is_apart = np.abs(np.diff(places[rows])) > 1
    conditions = group_codes([replace(column, values=series.keys[column.name])], inquiry)[np.argsort(places)]
    stays = np.cumsum(np.diff(conditions, prepend=conditions[0]) != 0)[places[rows]]
    return rows[1:][(np.diff(stays) != 0) & (2 * is_apart.sum() < is_apart.size)]


def _part(series: Series, rows: Ints) -> Series:
    assert series.codes is not None
    numbers = np.full(series.codes.size, -1)
    numbers[rows] = np.arange(rows.size)
    is_kept = numbers[[run[0] for run in series.runs]] >= 0
    runs = [numbers[run] for run, kept in zip(series.runs, is_kept, strict=True) if kept]
    if not runs:
        raise ValueError("One of the conditions has no row with a time and a group.")
    return replace(
        series,
        runs=runs,
        breaks=np.setdiff1d(numbers[series.breaks], [-1]),
        weights=None if series.weights is None else series.weights[is_kept],
        codes=series.codes[rows],
        times=None if series.times is None else series.times[rows],
        keys={name: values[rows] for name, values in series.keys.items()},
        lengths=None,
    )
