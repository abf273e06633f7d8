"""Measurements with a row for each channel, whose time runs across the columns."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ...core.states import listed
from ..advice import Question, way
from ..data import Series
from ..parse.cells import is_date
from ..parse.table import ArrayTable, Column, Table, block_of, runs_table, without
from .channels import check_count
from .clock import clock_of
from .headings import is_index, numeric
from .inquiry import Inquiry
from .order import long_series, series_of
from .roles import Roles
from .step_columns import INTEGER
from .time_columns import time_columns

_NUMBER = INTEGER + r"(?:\.\d+)?"
_UNITS = "ct|zt|h|hrs?|hours?|hpi|min|d|days?|weeks?"
# Seconds stand only after their number, since S1 is a sample.
_WITH_UNIT = re.compile(rf"(?i)({_NUMBER}) ?({_UNITS}|s|sec)(?![a-z\d])|(?<![a-z\d])({_UNITS})[-_ ]?({_NUMBER})")
_REPLICATE = re.compile(r"(?i)(?<=\d)([-_. ]?r(ep|eplicate)?[-_ ]?\d+|_[a-z])$")
_TIME = re.compile(rf"(?i)(?<![a-z])(?!d\d)({_UNITS}|time|timepoint|tp)(?![a-z])|\d[-:/]\d\d")
_BARE = re.compile(r"[tTX]?[-_ ]?[\d.]+(\W.*|_.*|[a-zA-Z])?")  # which may be times, wavelengths or sensors
_FEWEST_TIMES = 6  # headings, to look like times
_ACROSS = way("if time runs across the columns", transpose=True)
_DOWN = way("if it runs down the rows", transpose=False)


def across_series(table: Table, inquiry: Inquiry) -> Series | None:
    """As `transpose` says. Without it, a wide array or headings like times are asked about."""
    may_be_measured = inquiry.kind in ("auto", "recording") and not inquiry.named("state")
    if not may_be_measured or inquiry.transpose is False or table.lengths:
        return None
    if inquiry.transpose:
        check_count(len(inquiry.named("columns")) or table.n_rows)
        return _transposed(table, replace(inquiry, transpose=None))
    if not any(table.headings) and not table.labels and not table.is_longer_than(len(table.headings) - 1):
        if isinstance(table, ArrayTable) and table.from_lists:
            return long_series(runs_table(list(table.block)), inquiry)
        first = table.preview[0]
        if first.holds_numbers and not time_columns(table.preview[:2], True):
            rows = [way("if each row is a sequence of states", kind="sequences")] if first.form == "whole" else []
            seen = f"The table is wider than it is long: {table.n_rows:,} × {len(table.headings):,}."
            raise Question(seen, *rows, _ACROSS, _DOWN)
    if not inquiry.named() and not isinstance(table, ArrayTable):
        _refuse_times(table)
    return None


def _stem(label: str) -> str:
    return "" if is_date(label) else re.split(_NUMBER, label)[0]


def _numbered(table: Table) -> dict[Column, str]:
    """The numeric columns whose labels are alike but for their numbers, such as CT4 and 8h_rep2. R adds an X."""
    pairs = zip(table.columns, map(str, table.labels or table.headings), strict=False)
    labels = {column: re.sub(r"^X(?=\d)", "", label) for column, label in pairs if re.search(r"\d", label)}
    counts = Counter(map(_stem, labels.values()))
    return {one: label for one, label in labels.items() if counts[_stem(label)] > 2 and one.form != "text"}


def _row_names(table: Table, columns: list[Column]) -> list[str]:
    """From a column of text, or of ids, or else from the index."""
    found = [one for one in columns if one.is_discrete and not is_index(one) and 2 * one.n_levels > table.n_rows]
    names = max(found, key=lambda column: column.form == "text").values if found else table.index
    return [] if names is None else [str(name).strip() for name in names]


def _refuse_times(table: Table) -> None:
    """Numbers such as 400 or t4 may be times, wavelengths or sensors. Over rows with names, they are asked about."""
    times = _numbered(table)
    others = without(table.columns, list(times))
    labels = list(times.values())
    if len(times) < max(_FEWEST_TIMES, len(others)) or not all(column.holds_numbers for column in times):
        return
    has_time = bool(set(time_columns([*others, *times], True)) & set(others))
    is_bare = not has_time and _row_names(table, others) and all(map(_BARE.fullmatch, labels))
    if is_bare or all(map(_TIME.search, labels)):
        ways = [_DOWN] if has_time else [_ACROSS, _DOWN]
        rows = way("if each row is a sequence, or one channel runs on from row to row", kind="sequences")
        raise Question(f"The headings {listed(labels, 3)} may be times.", *ways, rows)


def _transposed(table: Table, inquiry: Inquiry) -> Series:
    if isinstance(table, ArrayTable):
        return long_series(ArrayTable(table.block.T), inquiry)
    times = _numbered(table)
    moments = list(times) or numeric(table.columns)
    if not moments:
        raise ValueError("No column holds measurements, so there are none to transpose.")
    others = without(table.columns, moments)
    if ignored := numeric(others):
        inquiry.note(f"The columns {listed(ignored)} tell no time, and were left out.")
    names = _row_names(table, others) or [""] * table.n_rows
    turned = Table([Column(names[at], row, at) for at, row in enumerate(block_of(moments, inquiry.gaps))])
    if not times or inquiry.time is not None:
        return long_series(turned, replace(inquiry, kind="recording"))
    channels = inquiry.columns_of(turned, "columns") or turned.columns
    # What stands before the time, such as WT and KO, parts the runs.
    runs = Column("run", np.array(list(map(_stem, times.values())), object))
    groups = [runs] if runs.n_levels > 1 and inquiry.group is None else []
    roles = Roles([], channels, clock_of([_time_column(list(times.values()))], inquiry), groups)
    return series_of(turned, roles, inquiry, may_restart=False)


def _time_column(labels: list[str]) -> Column:
    """The labels as a long table would have them, so that the same rules read them."""
    # pandas and R tell the repeats of 4 apart as 4.1 and 4.2.
    bare = [re.sub(r"(?<=[\da-z])\.[1-4]$", "", label) for label in labels]
    if set(bare) <= set(labels) and not any(re.search(r"\.\d", label) for label in bare):
        labels = bare
    name = "time (h)" if re.match(r"(?i)[cz]t|[\d.]+ ?h(rs?)?\b", labels[0]) else "time"
    return Column(name, np.array(list(map(_time_in, labels)), object))


def _time_in(label: str) -> str:
    """Beside a number with a unit, one without counts the replicates."""
    times = [(found[0] or found[3]) + (found[1] or found[2]) for found in _WITH_UNIT.findall(label)]
    return " ".join(times).lower() or _REPLICATE.sub("", label.removeprefix(_stem(label)))
