"""Sequences that are written as strings, with a letter for each step."""

import re
from typing import Any

import numpy as np

from ...core import checks
from ...core.states import is_gap
from ..request import Request, ambiguous, option
from ..tables.cells import GAPS
from ..tables.delimited import origin_of
from ..tables.grid import Grid
from ..tables.table import Column, Origin, Table
from .header import NO_ROWS
from .headings import WORDS, words_of
from .sequences import longest_column, sequence_table

_HEADINGS = {*WORDS["state"], *WORDS["group"], "sequences", "seq", "songs", "string", "letters", "syllables"}


def are_letters(cells: list[Any]) -> bool:
    """Whether lone words are strings of letters, not the names of states: long, seldom alike, and of few letters."""
    if len(cells) < 2 or not all(isinstance(cell, str) and re.fullmatch(r"[^\W_][\w?*.-]*", cell) for cell in cells):
        return False
    lengths, letters, distinct = np.array([len(cell) for cell in cells]), set("".join(cells)), len(set(cells))
    parts = [part for cell in cells for part in cell.split("-")]
    if 3 * len(set(parts)) < len(parts) > 2 * len(cells) and min(map(len, parts)) > 0:  # names, joined by dashes
        return False
    is_numbered = len({re.sub(r"\d+", "0", cell) for cell in cells}) == 1 and lengths.mean() < 20
    if is_numbered and not (all(map(str.isdigit, letters)) and len(letters) < 9 < lengths.mean()):
        return False
    if lengths.mean() < 4 or distinct < 0.6 * len(cells) or lengths.sum() < 8 * len(letters):
        return False
    is_varied = lengths.max() > 1.2 * lengths.min() or lengths.min() > 40  # unlike identifiers
    if lengths.mean() >= 12 and distinct > 0.7 * len(cells) and is_varied:
        return True
    if len(letters) <= 12 or distinct == len(cells):
        raise ambiguous("Each line could name a state, or have a letter for each step", "letters", "trajectory")
    return False


def grid_letters(grid: Grid, request: Request) -> Table:
    lines = grid.lines
    if lines[0].text.startswith(">"):  # FASTA: a name, and then the letters over several lines
        records = re.split(r"(?m)^>.*$", "\n".join(line.text for line in lines))[1:]
        return _letter_table(records, Origin(lambda at: f"sequence {at + 1}"))
    rows = [grid.cells(line) for line in lines]
    firsts, rests = (
        set("".join(cell for row in rows[1:] for cell in row[part])) for part in (slice(1), slice(1, None))
    )
    # Spaces may only part the letters into blocks, unless the first block is a name of other letters.
    if not grid.separator and not request.named() and (not rests or 4 * len(firsts - rests) <= len(firsts)):
        rows = [["".join(row)] for row in rows]
    skip = _top_rows(rows, request)
    if skip == len(rows):
        raise ValueError(f"{NO_ROWS}.")
    origin, width = origin_of(grid, lambda row: f"line {lines[skip + row].number}"), max(map(len, rows[skip:]))
    headings = [*(rows[skip - 1] if skip else []), *[""] * width]
    cells = [np.array([row[at] if at < len(row) else "" for row in rows[skip:]], object) for at in range(width)]
    return table_letters(Table([Column(headings[at], cells[at], at, origin) for at in range(width)]), request)


def _top_rows(rows: list[list[str]], request: Request) -> int:
    """How many rows are titles or a header: by their words, or by letters that no later row has."""
    named = {str(name).casefold() for name in request.named() if not str(name).isdigit()}
    skip = 0
    for at, row in enumerate(rows[: min(5, len(rows) - 1)]):
        own, later = (
            set(sorted(row, key=len)[-1]),
            set("".join(cell for other in rows[at + 1 : 1000] for cell in other)),
        )
        is_heading = any(cell.casefold() in named or set(words_of(cell)) & _HEADINGS for cell in row)
        if not is_heading and 2 * len(own - later) <= len(own):
            break
        skip = at + 1
    return skip


def table_letters(table: Table, request: Request) -> Table:
    request.allow("strings of letters", "state", "group", "columns")
    named = request.named("state", "columns")
    column = table.column(named[0], "state") if named else longest_column(table.columns)
    if not named and len(table.columns) > 1:
        checks.warn(f"The letters were taken from {column}. Name another column with {option('state')}.")
    cells = column.values.tolist()
    if not all(isinstance(cell, str) or is_gap(cell) for cell in cells):
        raise ValueError(f"{column} holds no strings of letters, but {column.sample[0]!r}.")
    gaps = {""} if request.missing is False else GAPS - column.origin.literal
    return _letter_table([cell if isinstance(cell, str) and cell not in gaps else "" for cell in cells], column.origin)


def _letter_table(strings: list[str], origin: Origin) -> Table:
    strings = ["".join(string.split()) for string in strings]
    return sequence_table(strings, Origin(origin.place, written="".join(strings).isdecimal()))
