"""Sequences that are written as strings, with a letter for each step."""

import re

import numpy as np

from ...core.states import is_gap
from ..data import Series
from ..parse.cells import GAPS
from ..parse.table import Column, Origin, Table
from ..parse.text import Text
from ..parse.text_table import TextTable, rows_table
from .headings import RANKS, words_of
from .inquiry import Inquiry
from .sequences import end_to_end, of_runs
from .step_columns import longest_column

_HEADINGS = {*RANKS["state"], *RANKS["group"], "sequences", "seq", "songs", "string", "letters", "syllables"}
_MOST_TITLES = 5
_LINES = 1000  # that show which letters are in use


def is_fasta(text: Text) -> bool:
    return text.head[0].text.startswith(">") and text.width == 1


def letters_series(table: Table, inquiry: Inquiry) -> Series:
    inquiry.allow("strings of letters", "state", "group", "columns", "weight", "backwards")
    table = _of_text(table.text, table.origin, inquiry) if isinstance(table, TextTable) else table
    named = inquiry.columns_of(table, "state", "columns")
    column = named[0] if named else longest_column(table.columns)
    cells = column.values.tolist()
    if not all(isinstance(cell, str) or is_gap(cell) for cell in cells):
        raise ValueError(f"{column} holds no strings of letters, but {column.sample[0]!r}.")
    gaps = {""} if inquiry.missing is False else GAPS - column.origin.literal
    strings = ["" if is_gap(cell) or cell in gaps else "".join(cell.split()) for cell in cells]
    runs = end_to_end(strings, Origin(column.origin.place, written="".join(strings).isdecimal()))
    return of_runs(runs, table, [column], inquiry)


def _of_text(text: Text, origin: Origin, inquiry: Inquiry) -> Table:
    lines = list(text.lines())
    if lines[0].text.startswith(">"):  # FASTA: a name, and then the letters over several lines
        records = re.split(r"(?m)^>.*$", "\n".join(line.text for line in lines))[1:]
        return Table([Column("", np.array(records, object), origin=Origin(lambda at: f"sequence {at + 1}"))])
    rows = list(map(text.cells, lines))
    firsts = set("".join(row[0] for row in rows[1:] if row))
    rests = set("".join(cell for row in rows[1:] for cell in row[1:]))
    # Spaces may only part the letters into blocks, unless the first block is a name of other letters.
    if not text.separator and not inquiry.named() and (not rests or 4 * len(firsts - rests) <= len(firsts)):
        rows = [["".join(row)] for row in rows]
    if top := _top_rows(rows, inquiry):
        inquiry.note(f"The letters begin on line {lines[top].number}. What stands above was read as a header.")
    width = max(map(len, rows[top:]))
    headings = [*(rows[top - 1] if top else []), *[""] * width][:width]
    return rows_table(rows[top:], headings, origin._replace(place=lambda row: f"line {lines[top + row].number}"))


def _top_rows(rows: list[list[str]], inquiry: Inquiry) -> int:
    """How many rows are titles or a header: by their words, or by letters that no later row has."""
    named = {str(name).casefold() for name in inquiry.named() if not str(name).isdigit()}
    for at, row in enumerate(rows[:_MOST_TITLES]):
        own = set(sorted(row, key=len)[-1])
        later = set("".join(map("".join, rows[at + 1 : _LINES])))
        is_heading = any(cell.casefold() in named or _HEADINGS.intersection(words_of(cell)) for cell in row)
        if not later or not (is_heading or 2 * len(own - later) > len(own)):
            return at
    return _MOST_TITLES
