"""Measurements with a row for each channel, whose time runs across the columns."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ...core.states import listed
from ..advice import kinds, way
from ..build.series import block_of
from ..parse.cells import is_date
from ..parse.table import ArrayTable, Column, Table, runs_table
from ..schema import SeriesSchema
from .channels import are_measured, numeric
from .clock import clock_of
from .inquiry import Inquiry
from .order import long_schema, series_schema
from .roles import Roles
from .time_columns import time_columns

_NUMBER = r"(?:(?:^|(?<=^[tT]))-)?\d+(?:\.\d+)?"  # a dash is a sign in -3 and t-3, but not in day-3
_HOURS = {"s": 1 / 3600, "sec": 1 / 3600, "min": 1 / 60, "d": 24, "day": 24, "days": 24, "week": 168, "weeks": 168}
_HOURS |= dict.fromkeys(("ct", "zt", "h", "hr", "hrs", "hour", "hours", "hpi"), 1)
_AFTER = "|".join(_HOURS)
_BEFORE = "|".join(unit for unit in _HOURS if unit not in ("s", "sec"))  # S1 is a sample
_WITH_UNIT = re.compile(rf"(?i)({_NUMBER}) ?({_AFTER})(?![a-z\d])|(?<![a-z\d])({_BEFORE})[-_ ]?({_NUMBER})")
_TIME = re.compile(rf"(?i)(?<![a-z])(?!d\d)({_BEFORE}|time|timepoint|tp)(?![a-z])|\d[-:/]\d\d")
_BARE = re.compile(r"[tTX]?[-_ ]?[\d.]+(\W.*|_.*|[a-zA-Z])?")  # which may be times, wavelengths or sensors
_FEWEST_TIMES = 6  # headings, for a guess that they are times
Labels = dict[Column, str]


def across_schema(table: Table, inquiry: Inquiry) -> SeriesSchema | None:
    """As `transpose` says, or the shape of an array, or times in the headings."""
    may_be_measured = inquiry.kind in ("auto", "recording") and not inquiry.named("state")
    if not may_be_measured or inquiry.transpose is False or table.lengths:
        return None
    if isinstance(table, ArrayTable):
        return _of_array(table, inquiry)
    times = _numbered(table)
    others = [column for column in table.columns if column not in times]
    if not inquiry.transpose and not _is_evident(table, times, others, inquiry):
        return None
    return replace(_transposed(table, times, others, replace(inquiry, transpose=None)), layout="across")


def _of_array(table: ArrayTable, inquiry: Inquiry) -> SeriesSchema | None:
    n_rows, width = table.block.shape
    forms = {column.form for column in table.preview}
    if not inquiry.transpose:
        if n_rows >= width or "text" in forms:
            if table.from_lists and width > 3 and "real" not in forms and inquiry.is_open:
                inquiry.leave_open("The lists could be sequences.", way(kind="sequences"))
            return None
        if table.from_lists:
            return long_schema(runs_table(list(table.block)), inquiry)
        reason = f"An array is frames × channels. This one is {n_rows} × {width:,}, so it was read the other way round."
        inquiry.doubt("transpose", reason, way("to keep it", transpose=False))
        inquiry.settle("kind", "An array holds measurements.", *kinds("sequences", "trajectory"))
    schema = long_schema(ArrayTable(table.block.T), replace(inquiry, transpose=None))
    return replace(schema, layout="across")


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
    found = [one for one in columns if one.is_discrete and one.heading != "Unnamed" and 2 * one.n_levels > table.n_rows]
    names = max(found, key=lambda column: column.form == "text").values if found else table.index
    return [] if names is None else [str(name).strip() for name in names]


def _is_evident(table: Table, times: Labels, others: list[Column], inquiry: Inquiry) -> bool:
    """Whether the headings are times and the rows have names. Where less than that shows, it is a doubt."""
    if len(times) < max(_FEWEST_TIMES, len(others)) or inquiry.named() or not are_measured(list(times)):
        return False
    labels = list(times.values())
    is_firm = all(map(_TIME.search, labels))
    if set(time_columns([*others, *times], True)) & set(others):
        if is_firm:
            inquiry.doubt("kind", "Each column was read as a channel.", way("for one channel", kind="sequences"))
        return False
    has_names = bool(_row_names(table, others))
    is_bare = has_names and all(map(_BARE.fullmatch, labels))
    if has_names and (is_firm or (is_bare and 3 * np.unique(_numbers(times)).size < 2 * len(labels))):  # replicates
        reason = f"The headings {listed(labels, 3)} were read as times, and each row as a channel."
        inquiry.doubt("transpose", reason, way("if they are not", transpose=False))
        inquiry.settle("kind", "The rows are measurements.", way(kind="sequences"))
        return True
    if is_firm or is_bare:
        reason = f"Each row was read as a moment, though the headings {listed(labels, 3)} could be times."
        inquiry.doubt("transpose", reason, way("if they are", transpose=True))
    return False


def _transposed(table: Table, times: Labels, others: list[Column], inquiry: Inquiry) -> SeriesSchema:
    moments = list(times) or numeric(table.columns)
    if not moments:
        raise ValueError("No column holds measurements, so there are none to transpose.")
    others = [column for column in others if column not in moments]
    if ignored := numeric(others):
        inquiry.doubt("transpose", f"The columns {listed(ignored)} tell no time, and were left out.")
    rows = zip(_row_names(table, others) or [""] * table.n_rows, block_of(moments, inquiry.gaps), strict=True)
    turned = Table([Column(name, row, at) for at, (name, row) in enumerate(rows)])
    if not times or inquiry.time is not None:
        return long_schema(turned, replace(inquiry, kind="recording"))
    channels = inquiry.columns_of(turned, "columns") or turned.columns
    time, *groups = _time_and_groups(times)
    roles = Roles([], channels, clock_of([time], inquiry), groups if inquiry.group is None else [])
    return series_schema(turned, roles, inquiry, may_restart=False)


def _time_and_groups(times: Labels) -> list[Column]:
    """What stands before the time, such as WT and KO, parts the runs."""
    labels = Column("time", np.array(list(times.values()), object))
    if labels.form == "date":
        return [labels]
    stems = Column("run", np.array(list(map(_stem, labels.values)), object))
    are_hours = re.match(r"(?i)[cz]t|[\d.]+ ?h(rs?)?\b", labels.values[0])
    return [Column("time (h)" if are_hours else "time", _numbers(times)), stems][: 1 + (stems.n_levels > 1)]
