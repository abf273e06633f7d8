"""The one place that decides the layout: a matrix, edges, sequences, or a row or a column for each moment."""

from dataclasses import replace

import numpy as np

from ...core.weights import is_sparse
from ..advice import Question, Way, each, way
from ..data import Arcs, Series
from ..options import MATRIX_KINDS, STATE_KINDS, option, several
from ..parse.cells import SHEET_ERRORS, NotANumber
from ..parse.guards import MAX_CHANNELS
from ..parse.sources import Parsed
from ..parse.table import PREVIEW, Array, Store, Table, plain, runs_table, table_of_array, without
from ..parse.text import Text
from ..parse.text_table import TextTable, UnevenRows
from .across import across_series
from .along import along_series
from .channels import check_count
from .conditions import arcs_by, series_by
from .cross_table import cross_table
from .edges import edge_arcs, holds_edges
from .header import table_of_text
from .inquiry import Inquiry
from .keys import chosen
from .letters import is_fasta, letters_series
from .matrix import matrix_arcs
from .order import long_series
from .sequences import has_runs_along_rows, refuse_counts, refuse_paths, sequences_series
from .titles import check_meaning

_PAST_FLAGS = {  # by the number of cells before them
    1: [way("to leave out the words after the first cell", columns=0)],
    3: [way("to leave out the words after the edges", source=0, target=1, weight=2)],
}


def data_of(parsed: Parsed, inquiry: Inquiry) -> Arcs | Series:
    if isinstance(parsed, Store):
        return data_of(chosen(parsed, inquiry), replace(inquiry, key=None))
    if inquiry.key is not None:
        raise Question(f"{option('key')} chooses a sheet or a variable, and there are none here.", way(key=None))
    for name in ("skip", "separator"):
        if getattr(inquiry, name) and not isinstance(parsed, Text):
            seen = f"{option(name)} is for lines of text or rows of a sheet, and this is neither."
            raise Question(seen, Way({name: None}))
    if inquiry.kind == "auto" and inquiry.names_edges:
        with_states = "sequences" if inquiry.named("weight") else "auto"
        inquiry = replace(inquiry, kind=with_states if inquiry.named("state") else "edges")
    if isinstance(parsed, Text):
        return _of_text(parsed, inquiry)
    if isinstance(parsed, Array) and _is_matrix(parsed, inquiry):
        return matrix_arcs(parsed, inquiry)
    return _with_columns(table_of_array(parsed) if isinstance(parsed, Array) else parsed, inquiry)


def _of_text(text: Text, inquiry: Inquiry) -> Arcs | Series:
    if inquiry.is_open and is_fasta(text):
        inquiry = replace(inquiry, kind="letters")
    table, titles = table_of_text(text, inquiry)
    try:
        data = _with_columns(table, inquiry)
    except UnevenRows as error:
        # Some lines may end in a word, such as a flag. Naming the columns passes over those.
        padded = table.padded()
        marks = padded.columns[min(map(len, map(text.cells, table.lines()))) :]
        front = without(padded.columns, marks)
        are_flags = bool(marks) and not any(column.holds_numbers for column in marks)
        if not (are_flags and inquiry.named()):
            ways = [way("if each line is a sequence", kind="sequences")] if inquiry.is_open else []
            if are_flags and front[-1].holds_numbers:
                ways = _PAST_FLAGS.get(len(front), ways)
            raise Question(str(error), *ways) from None
        data = _with_columns(Table(front), inquiry)
    check_meaning(titles, data, inquiry)
    return data


def _is_matrix(array: Array, inquiry: Inquiry) -> bool:
    """Whether the format says so, or names the states."""
    if is_sparse(array.values) or array.kind is not None:
        if inquiry.kind not in ("auto", *MATRIX_KINDS):
            raise ValueError(f"This holds a matrix, so {option('kind')} cannot be {inquiry.kind!r}.")
        return True
    is_square = array.values.shape == array.values.shape[:1] * 2 and array.values.dtype.kind in "biufc"
    return inquiry.may_be_matrix and is_square and bool(array.rows or array.columns or array.corner)


def _with_columns(table: Table, inquiry: Inquiry) -> Arcs | Series:
    """A question lists the columns."""
    try:
        return _of_table(table, inquiry) if inquiry.by is None else _by_condition(table, inquiry)
    except Question as question:
        question.columns = table.names
        raise


def _by_condition(table: Table, inquiry: Inquiry) -> Arcs | Series:
    [column] = inquiry.columns_of(table, "by")
    as_group = replace(inquiry, by=None, group=[*several(inquiry.group), column.key])
    if inquiry.kind in ("sequences", "letters"):
        series = (sequences_series if inquiry.kind == "sequences" else letters_series)(table, as_group)
    elif not table.nodes and holds_edges(Table(without(table.columns, [column])), inquiry):
        return arcs_by(table, column, as_group)
    else:
        series = long_series(table, inquiry)
    if series.codes is None:
        way_out = f"If they are states, give {option('kind', 'trajectory')}."
        raise ValueError(f"{option('by')} is for states or edges, and this was read as measurements. {way_out}")
    return series_by(series, column, inquiry)


def _of_table(table: Table, inquiry: Inquiry) -> Arcs | Series:
    if table.nodes:
        if inquiry.kind in (*STATE_KINDS, "recording"):
            raise ValueError(f"A graph has no time axis, so {option('kind')} cannot be {inquiry.kind!r}.")
        return edge_arcs(table, inquiry)
    may_be_measured = inquiry.kind in ("auto", "recording") and not inquiry.named() and not inquiry.transpose
    if may_be_measured and len(table.headings) > MAX_CHANNELS + PREVIEW and any(table.headings):
        check_count(len(table.headings))  # before each column is looked at
    table, inquiry = _with_runs_in_cells(table, inquiry)
    if inquiry.may_be_matrix and (array := cross_table(table, inquiry)) is not None:
        return matrix_arcs(array, inquiry, is_written=isinstance(table, TextTable))
    if inquiry.kind == "letters":
        return letters_series(table, inquiry)
    are_runs = inquiry.kind == "sequences" or has_runs_along_rows(table, inquiry)
    if not are_runs:
        refuse_paths(table, inquiry)
        if holds_edges(table, inquiry):
            return edge_arcs(table, inquiry)
    inquiry = _with_sheet_errors(table, inquiry)
    try:
        measured = along_series(table, inquiry) or (None if are_runs else across_series(table, inquiry))
        return measured or (sequences_series if are_runs else long_series)(table, inquiry)
    except NotANumber as error:
        raise Question(str(error), inquiry.gap_or_not(error.cell)[0]) from None


def _with_runs_in_cells(table: Table, inquiry: Inquiry) -> tuple[Table, Inquiry]:
    """A column whose cells are whole sequences, as aggregating a group leaves them."""
    lists = [column for column in table.preview if isinstance(column.values[0], list | tuple | np.ndarray)]
    if not lists or inquiry.named("weight"):
        return table, inquiry
    column, *others = inquiry.columns_of(table, "state")[:1] or lists
    if others:
        raise Question("Several columns hold lists.", *each("state", lists))
    if column not in lists:
        return replace(table, columns=without(table.columns, lists), labels=()), inquiry
    refuse_counts(table, [column], inquiry)
    cells = (np.fromiter(cell, object) if isinstance(cell, list | tuple) else cell for cell in column.values)
    runs = [plain(cell) if np.ndim(cell) else np.zeros(0) for cell in cells]
    return runs_table(runs), replace(inquiry, state=None, group=None)


def _with_sheet_errors(table: Table, inquiry: Inquiry) -> Inquiry:
    """In a series they are gaps. As weights they are refused, like any other word."""
    if not isinstance(table, TextTable) or not table.text.from_sheet:
        return inquiry
    errors = sorted(error for error in SHEET_ERRORS if error.encode() in table.text.data)
    if errors:
        inquiry.note(f"Errors, or formulas without a value, were read as missing: {', '.join(errors)}")
    kept = [False] if inquiry.keeps_codes else []
    return replace(inquiry, missing=[*several(inquiry.missing), *errors, *kept]) if errors else inquiry
