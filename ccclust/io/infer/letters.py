"""Sequences that are written as strings, with a letter for each step."""

import re
from typing import Any

import numpy as np

from ...core.states import is_gap
from ..advice import Unclear, kinds
from ..build.reshape import end_to_end
from ..options import option
from ..parse.cells import GAPS
from ..parse.table import Column, Origin, Table
from ..parse.text import Text
from ..parse.text_table import TextTable, rows_table
from ..schema import Schema
from .headings import RANKS, words_of
from .inquiry import Inquiry
from .sequences import of_runs
from .step_columns import longest_column

_HEADINGS = {*RANKS["state"], *RANKS["group"], "sequences", "seq", "songs", "string", "letters", "syllables"}
# Mean lengths: shorter words are names, and longer ones that seldom come again are hardly names.
_SHORTEST = 4
_LONG = 12
_LONGEST_ID = 40  # ids are all about as long as each other
_USES_OF_A_LETTER = 8
_SELDOM_ALIKE = (0.6, 0.7)  # the share of different words that allows for letters, and that which speaks for them


def holds_letters(table: Table, inquiry: Inquiry) -> bool:
    """If nothing is said: FASTA, or strings in a lone column or beside their names."""
    if not inquiry.is_open or table.lengths or len(table.headings) > 2:
        return inquiry.kind == "letters"
    if isinstance(table, TextTable) and table.text.head[0].text.startswith(">"):
        return table.text.width == 1
    *names, last = table.preview
    if not names:
        return _are_letters(list(last.values) if isinstance(table, TextTable) else last.sample)
    return names[0].form == "text" and not set(names[0].sample) & set(last.sample) and _are_letters(last.sample)


def _are_letters(cells: list[Any]) -> bool:
    """Whether lone words are strings of letters, not the names of states: long, seldom alike, and of few letters."""
    if len(cells) < 2 or not all(isinstance(cell, str) and re.fullmatch(r"[^\W_][\w?*.-]*", cell) for cell in cells):
        return False
    lengths = np.array(list(map(len, cells)))
    n_letters = len(set("".join(cells)))
    distinct = len(set(cells)) / len(cells)
    is_repetitive = lengths.mean() >= _SHORTEST and lengths.sum() >= _USES_OF_A_LETTER * n_letters
    if not is_repetitive or distinct < _SELDOM_ALIKE[0] or _are_names(cells, lengths.mean()):
        return False
    is_varied = np.ptp(lengths) > lengths.min() / 5 or lengths.min() > _LONGEST_ID
    if lengths.mean() >= _LONG and distinct > _SELDOM_ALIKE[1] and is_varied:
        return True
    if n_letters <= _LONG or distinct == 1:
        raise Unclear("Each line could name a state, or have a letter for each step.", *kinds("letters", "trajectory"))
    return False


def _are_names(cells: list[str], length: float) -> bool:
    """Joined by dashes, or alike but for a number. Long strings of a few digits are steps all the same."""
    parts = [part for cell in cells for part in cell.split("-")]
    letters = set("".join(cells))
    is_numbered = len({re.sub(r"\d+", "0", cell) for cell in cells}) == 1 and length < _LONGEST_ID / 2
    are_digits = all(map(str.isdigit, letters)) and len(letters) < 9 < length
    return (3 * len(set(parts)) < len(parts) > 2 * len(cells) and all(parts)) or (is_numbered and not are_digits)


def letters_schema(table: Table, inquiry: Inquiry) -> Schema:
    inquiry.allow("strings of letters", "state", "group", "columns", "weight", "backwards")
    table = _of_text(table.text, table.origin, inquiry) if isinstance(table, TextTable) else table
    if inquiry.kind == "auto":
        inquiry.settle("kind", "The text is FASTA, or its words are long, seldom alike and of few letters.")
    named = inquiry.columns_of(table, "state", "columns")
    column = named[0] if named else longest_column(table.columns)
    if not named and len(table.columns) > 1:
        inquiry.doubt("state", f"The letters were taken from {column}. Name another column with {option('state')}.")
    cells = column.values.tolist()
    if not all(isinstance(cell, str) or is_gap(cell) for cell in cells):
        raise ValueError(f"{column} holds no strings of letters, but {column.sample[0]!r}.")
    gaps = {""} if inquiry.missing is False else GAPS - column.origin.literal
    strings = ["" if is_gap(cell) or cell in gaps else "".join(cell.split()) for cell in cells]
    runs = end_to_end(strings, Origin(column.origin.place, written="".join(strings).isdecimal()))
    return of_runs(runs, table, [column], inquiry, "letters")


def _of_text(text: Text, origin: Origin, inquiry: Inquiry) -> Table:
    lines = list(text.lines())
    if lines[0].text.startswith(">"):  # FASTA: a name, and then the letters over several lines
        records = re.split(r"(?m)^>.*$", "\n".join(line.text for line in lines))[1:]
        return Table([Column("", np.array(records, object), origin=Origin(lambda at: f"sequence {at + 1}"))])
    rows = list(map(text.cells, lines))
    firsts, rests = (set("".join("".join(row[part]) for row in rows[1:])) for part in (slice(1), slice(1, None)))
    # Spaces may only part the letters into blocks, unless the first block is a name of other letters.
    if not text.separator and not inquiry.named() and (not rests or 4 * len(firsts - rests) <= len(firsts)):
        rows = [["".join(row)] for row in rows]
    top = _top_rows(rows, inquiry)
    width = max(map(len, rows[top:]))
    headings = [*(rows[top - 1] if top else []), *[""] * width][:width]
    return rows_table(rows[top:], headings, origin._replace(place=lambda row: f"line {lines[top + row].number}"))


def _top_rows(rows: list[list[str]], inquiry: Inquiry) -> int:
    """How many rows are titles or a header: by their words, or by letters that no later row has."""
    named = {str(name).casefold() for name in inquiry.named() if not str(name).isdigit()}
    for at, row in enumerate(rows[:5]):
        own = set(sorted(row, key=len)[-1])
        later = set("".join(map("".join, rows[at + 1 : 1000])))
        is_heading = any(cell.casefold() in named or _HEADINGS.intersection(words_of(cell)) for cell in row)
        if not later or not (is_heading or 2 * len(own - later) > len(own)):
            return at
    return 5
