"""The one place that decides the layout: a matrix, edges, sequences, or a row or a column for each moment."""

import re
from dataclasses import replace

import numpy as np

from ...core.weights import is_sparse
from ..advice import Unclear, each, way
from ..options import MATRIX_KINDS, STATE_KINDS, option, several
from ..parse.cells import SHEET_ERRORS, NotANumber
from ..parse.sources import Parsed
from ..parse.table import Array, Store, Table, plain, runs_table, table_of_array
from ..parse.text import Text
from ..parse.text_table import TextTable, UnevenRows
from ..schema import Schema
from .across import across_schema
from .along import along_schema
from .cross_table import cross_table
from .edges import edge_schema, holds_edges
from .header import table_of_text
from .headings import best
from .inquiry import Inquiry
from .keys import chosen
from .letters import holds_letters, letters_schema
from .matrix import matrix_schema
from .order import long_schema
from .sequences import doubt_counts, has_runs_along_rows, refuse_paths, sequences_schema


def schema_of(parsed: Parsed, inquiry: Inquiry, bare_kind: str) -> Schema:
    if isinstance(parsed, Store):
        return schema_of(chosen(parsed, inquiry), replace(inquiry, key=None), bare_kind)
    if inquiry.key is not None:
        raise Unclear(f"{option('key')} chooses a sheet or a variable, and there are none here.", way(key=None))
    if inquiry.skip and not isinstance(parsed, Text):
        raise Unclear(f"{option('skip')} counts lines of text or rows of a sheet, and this is neither.", way(skip=None))
    if inquiry.kind == "auto" and inquiry.names_edges:
        with_states = "sequences" if inquiry.named("weight") else "auto"
        inquiry = replace(inquiry, kind=with_states if inquiry.named("state") else "edges")
    if isinstance(parsed, Array):
        if _is_matrix(parsed, inquiry):
            return matrix_schema(parsed, inquiry)
        parsed = table_of_array(parsed)
    return _of_text(parsed, inquiry, bare_kind) if isinstance(parsed, Text) else _of_table(parsed, inquiry, bare_kind)


def _of_text(text: Text, inquiry: Inquiry, bare_kind: str) -> Schema:
    """Some lines of a lone column may have a mark after their value. Naming the column passes over those."""
    table = table_of_text(text, inquiry)
    is_lone = len(table.headings) == 1
    try:
        return _of_table(table, inquiry, bare_kind)
    except UnevenRows as error:
        if is_lone and inquiry.named("columns", "state"):
            return _of_table(table.padded(), inquiry, bare_kind)
        ways = [way("to use the first cell of each line", **{role: 0}) for role in ("columns", "state") if is_lone]
        ways.append(way("if each line is a sequence", kind="sequences"))
        raise Unclear(str(error), *ways if inquiry.is_open else ()) from None


def _is_matrix(array: Array, inquiry: Inquiry) -> bool:
    """Whether the format says so, or names the states."""
    if is_sparse(array.values) or array.kind is not None:
        if inquiry.kind not in ("auto", *MATRIX_KINDS):
            raise ValueError(f"This holds a matrix, so {option('kind')} cannot be {inquiry.kind!r}.")
        return True
    is_square = array.values.shape == array.values.shape[:1] * 2 and array.values.dtype.kind in "biufc"
    return inquiry.may_be_matrix and is_square and bool(array.rows or array.columns or array.corner)


def _of_table(table: Table, inquiry: Inquiry, bare_kind: str) -> Schema:
    if table.nodes:
        if inquiry.kind in (*STATE_KINDS, "recording"):
            raise ValueError(f"A graph has no time axis, so {option('kind')} cannot be {inquiry.kind!r}.")
        return edge_schema(table, inquiry)
    table, inquiry = _with_runs_in_cells(table, inquiry)
    if inquiry.may_be_matrix and (array := cross_table(table, inquiry)) is not None:
        return matrix_schema(array, inquiry, is_written=isinstance(table, TextTable))
    if holds_letters(table, inquiry):
        return letters_schema(table, inquiry)
    if inquiry.kind == "auto" and not any(table.headings):
        inquiry = replace(inquiry, kind=bare_kind)
    are_runs = inquiry.kind == "sequences" or has_runs_along_rows(table, inquiry)
    if not are_runs:
        refuse_paths(table, inquiry)
        if holds_edges(table, inquiry):
            return edge_schema(table, inquiry)
    return _of_series(table, _with_sheet_errors(table, inquiry), are_runs)


def _of_series(table: Table, inquiry: Inquiry, are_runs: bool) -> Schema:
    try:
        measured = along_schema(table, inquiry) or (None if are_runs else across_schema(table, inquiry))
        return measured or (sequences_schema if are_runs else long_schema)(table, inquiry)
    except NotANumber as error:
        states = (way("if it is a state", state=column, missing=False) for column in best("state", table.preview))
        raise Unclear(str(error), inquiry.as_gap(error.cell), *states) from None


def _with_runs_in_cells(table: Table, inquiry: Inquiry) -> tuple[Table, Inquiry]:
    """A column whose cells are whole sequences, as aggregating a group leaves them."""
    lists = [column for column in table.preview if isinstance(column.values[0], list | tuple | np.ndarray)]
    if not lists or inquiry.named("weight"):
        return table, inquiry
    column, *others = inquiry.columns_of(table, "state")[:1] or lists
    if others:
        raise Unclear("Several columns hold lists.", *each("state", lists))
    if column not in lists:
        return replace(table, columns=[one for one in table.columns if one not in lists], labels=()), inquiry
    doubt_counts(table, [column], inquiry)
    cells = (np.fromiter(cell, object) if isinstance(cell, list | tuple) else cell for cell in column.values)
    runs = [plain(cell) if np.ndim(cell) else np.zeros(0) for cell in cells]
    return runs_table(runs), replace(inquiry, state=None, group=None)


def _with_sheet_errors(table: Table, inquiry: Inquiry) -> Inquiry:
    """In a series they are gaps. As weights they are refused, like any other word."""
    data = table.text.data if isinstance(table, TextTable) and table.text.from_sheet else b""
    if not (errors := sorted(SHEET_ERRORS.intersection(map(bytes.decode, re.findall(rb"#[A-Z/0]+[!?]", data))))):
        return inquiry
    inquiry.doubt("missing", f"Errors, or formulas without a value, were read as missing: {', '.join(errors)}")
    return replace(inquiry, missing=[*several(inquiry.missing), *errors])
