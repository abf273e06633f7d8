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
_HOURS = {"s": 1 / 3600, "sec": 1 / 3600, "min": 1 / 60, "d": 24, "day": 24, "days": 24, "week": 168, "weeks": 168}
_HOURS |= dict.fromkeys(("ct", "zt", "h", "hr", "hrs", "hour", "hours", "hpi"), 1)
_AFTER = "|".join(_HOURS)
_BEFORE = "|".join(unit for unit in _HOURS if unit not in ("s", "sec"))  # S1 is a sample
_WITH_UNIT = re.compile(rf"(?i)({_NUMBER}) ?({_AFTER})(?![a-z\d])|(?<![a-z\d])({_BEFORE})[-_ ]?({_NUMBER})")
_TIME = re.compile(rf"(?i)(?<![a-z])(?!d\d)({_BEFORE}|time|timepoint|tp)(?![a-z])|\d[-:/]\d\d")
_BARE = re.compile(r"[tTX]?[-_ ]?[\d.]+(\W.*|_.*|[a-zA-Z])?")  # which may be times, wavelengths or sensors
_FEWEST_TIMES = 6  # headings, to look like times
_WAYS = way("if time runs across the columns", transpose=True), way("if it runs down the rows", transpose=False)
Labels = dict[Column, str]


def across_series(table: Table, inquiry: Inquiry) -> Series | None:
    """As `transpose` says. Without it, a wide array or headings like times are asked about."""
    may_be_measured = inquiry.kind in ("auto", "recording") and not inquiry.named("state")
    if not may_be_measured or inquiry.transpose is False or table.lengths:
        return None
    if inquiry.transpose:
        check_count(len(inquiry.named("columns")) or table.n_rows)
        inquiry = replace(inquiry, transpose=None)
        return (
            long_series(ArrayTable(table.block.T), inquiry)
            if isinstance(table, ArrayTable)
            else _transposed(table, inquiry)
        )
    if not any(table.headings) and not table.labels and not table.is_longer_than(len(table.headings) - 1):
        if isinstance(table, ArrayTable) and table.from_lists:
            return long_series(runs_table(list(table.block)), inquiry)
        if (first := table.preview[0]).holds_numbers and not time_columns(table.preview[:2], True):
            rows = [way("if each row is a sequence of states", kind="sequences")] if first.form == "whole" else []
            seen = f"The table is wider than it is long: {table.n_rows:,} × {len(table.headings):,}."
            raise Question(seen, *rows, *_WAYS)
    if not inquiry.named() and not isinstance(table, ArrayTable):
        _refuse_times(table)
    return None


def _stem(label: str) -> str:
    return "" if is_date(label) else re.split(_NUMBER, label)[0]


def _numbered(table: Table) -> Labels:
    """The numeric columns whose labels are alike but for their numbers, such as CT4 and 8h_rep2. R adds an X."""
    pairs = zip(table.columns, map(str, table.labels or table.headings), strict=False)
    labels = {column: re.sub(r"^X(?=\d)", "", label) for column, label in pairs if re.search(r"\d", label)}
    counts = Counter(map(_stem, labels.values()))
    return {one: label for one, label in labels.items() if counts[_stem(label)] > 2 and one.form != "text"}


def _numbers(labels: Labels) -> np.ndarray:
    """In each label the numbers that have a unit, or else the one that varies most."""
    texts = list(labels.values())
    # pandas and R tell the repeats of 4 apart as 4.1 and 4.2.
    bare = [re.sub(r"(?<=[\da-z])\.[1-4]$", "", text) for text in texts]
    texts = bare if set(bare) <= set(texts) and not any(re.search(r"\.\d", text) for text in bare) else texts
    found = list(map(_with_units, texts))
    if all(found):
        are_alike = len({unit for pairs in found for _, unit in pairs}) == 1
        return np.array([sum(number * (1 if are_alike else _HOURS[unit]) for number, unit in pairs) for pairs in found])
    places = zip(*(re.findall(_NUMBER, text) for text in texts), strict=False)
    return np.array(max(places, key=lambda numbers: len(set(numbers))), float)


def _with_units(label: str) -> list[tuple[float, str]]:
    return [(float(found[0] or found[3]), (found[1] or found[2]).lower()) for found in _WITH_UNIT.findall(label)]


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
        rows = way("if each row is a sequence, or one channel runs on from row to row", kind="sequences")
        raise Question(f"The headings {listed(labels, 3)} may be times.", *(_WAYS[1:] if has_time else _WAYS), rows)


def _transposed(table: Table, inquiry: Inquiry) -> Series:
    times = _numbered(table)
    moments = list(times) or numeric(table.columns)
    if not moments:
        raise ValueError("No column holds measurements, so there are none to transpose.")
    others = without(table.columns, moments)
    if ignored := numeric(others):
        inquiry.note(f"The columns {listed(ignored)} tell no time, and were left out.")
    rows = zip(_row_names(table, others) or [""] * table.n_rows, block_of(moments, inquiry.gaps), strict=True)
    turned = Table([Column(name, row, at) for at, (name, row) in enumerate(rows)])
    if not times or inquiry.time is not None:
        return long_series(turned, replace(inquiry, kind="recording"))
    channels = inquiry.columns_of(turned, "columns") or turned.columns
    time, *groups = _time_and_groups(times)
    roles = Roles([], channels, clock_of([time], inquiry), groups if inquiry.group is None else [])
    return series_of(turned, roles, inquiry, may_restart=False)


def _time_and_groups(times: Labels) -> list[Column]:
    """What stands before the time, such as WT and KO, parts the runs."""
    labels = Column("time", np.array(list(times.values()), object))
    if labels.form == "date":
        return [labels]
    stems = Column("run", np.array(list(map(_stem, labels.values)), object))
    are_hours = re.match(r"(?i)[cz]t|[\d.]+ ?h(rs?)?\b", labels.values[0])
    time = Column("time (h)" if are_hours else "time", _numbers(times))
    return [time, stems] if stems.n_levels > 1 else [time]
