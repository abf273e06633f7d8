"""Deciding whether an array is a matrix, edges, trajectories or measurements."""

import dataclasses

import numpy as np

from ...core import checks
from ...core.weights import is_sparse
from ..formats.objects import runs_table
from ..request import MATRIX_KINDS, Request, ambiguous, option
from ..tables.arrays import Array
from ..tables.table import Table, array_table
from .cross_table import CrossTable, cross_arcs
from .found import Arcs, Series
from .keys import without_clocks
from .states import MEASUREMENTS
from .table_layouts import record_contents, sequence_series, table_contents
from .time_columns import time_columns

_COLUMNS_LOOKED_AT = 20


def array_contents(array: Array, request: Request) -> Arcs | Series:
    if is_sparse(array.values) or array.kind is not None:
        if request.kind not in ("auto", *MATRIX_KINDS):
            raise ValueError(f"This holds a matrix, so {option('kind')} cannot be {request.kind!r}.")
        arcs = cross_arcs(CrossTable(array.values, array.states), request, array.kind)
        return dataclasses.replace(arcs, n_clusters=array.n_clusters)
    values = np.squeeze(np.asarray(array.values) if isinstance(array.values, np.matrix) else array.values)
    if values.size < 2:
        raise ValueError("The array is empty, or a single value.")
    if values.ndim == 1:
        return table_contents(array_table(values), request)
    if values.ndim == 3 and request.takes_recordings:
        return record_contents(runs_table(list(values)), request)
    if values.ndim > 2:
        raise ValueError(f"Expected a vector or a matrix, not an array of shape {values.shape}.")
    return _block_contents(array._replace(values=values), request)


def _block_contents(array: Array, request: Request) -> Arcs | Series:
    values = array.values
    n_rows, width = values.shape
    if n_rows == width and request.may_be_matrix and values.dtype.kind in "biufc":
        return _square_contents(array, request)
    columns = array_table(values[:, :_COLUMNS_LOOKED_AT]).columns
    is_numeric, has_fractions = all(one.form != "text" for one in columns), any(one.form == "real" for one in columns)
    if n_rows == width and request.may_be_matrix and is_numeric:
        return _square_contents(array, request)
    if request.kind in MATRIX_KINDS and width != 3:
        raise ValueError(f"The matrix must be square, but has shape {values.shape}.")
    if request.expects_states and request.kind == "auto":
        request = dataclasses.replace(request, kind="trajectory")
    if request.kind == "trajectory" and n_rows <= width and not request.named():
        return sequence_series(rows_as_trajectories(values), "trajectory", request)
    if request.takes_recordings and request.kind in ("auto", "recording") and is_numeric:
        return record_contents(_recording(array), request)
    is_too_wide_for_edges = width > 3 or (width == 3 and columns[2].form == "text")
    are_sequences = request.is_open and array.from_lists and not has_fractions and is_too_wide_for_edges
    if are_sequences or (request.kind == "sequences" and not request.named()):
        return sequence_series(runs_table(list(values)), "sequences", request)
    # Whole numbers in three columns are as likely trajectories, since weights would have made them floats.
    may_be_edges = width == 3 and columns[1].form != "real" and values.dtype.kind not in "iu"
    if request.is_open and not may_be_edges and not (n_rows > width and time_columns(columns, True)):
        what = f"An array of shape {values.shape} is not a square matrix"
        raise (
            ValueError(f"{what}. {MEASUREMENTS}")
            if has_fractions
            else ambiguous(what, "edges", "sequences", "trajectory")
        )
    return table_contents(array_table(values), request)


def _square_contents(array: Array, request: Request) -> Arcs:
    values = array.values
    if request.is_open and values.dtype.kind in "iuf":
        if len(values) == 3:
            refuse_three_edges(values)
        if array.from_lists and 3 <= np.ptp(values) + 1 == np.unique(values).size <= len(values):
            raise ambiguous("These lists could be the rows of a matrix, or sequences of states", "weights", "sequences")
    return cross_arcs(CrossTable(values, array.states, corner=array.axes), request)


def refuse_three_edges(values: np.ndarray) -> None:
    ends = values[:, :2]
    if (ends == np.rint(ends)).all() and (ends[:, 0] != ends[:, 1]).all() and np.unique(ends).size >= 3:
        raise ambiguous("Three rows of three numbers could be a matrix or edges", "weights", "transition", "edges")


def rows_as_trajectories(block: np.ndarray) -> Table:
    runs = without_clocks(list(block))
    if len(runs) > 1:
        checks.warn(f"Each row was read as one trajectory of {block.shape[1]:,} frames.")
    return runs_table(runs)


def _recording(array: Array) -> Table:
    n_rows, width = array.values.shape
    if n_rows >= width:
        return array_table(array.values)
    if array.from_lists:
        return runs_table(list(array.values))
    checks.warn(f"An array is frames × channels. This one is {n_rows} × {width:,}, so it was read the other way round.")
    return array_table(array.values.T)
