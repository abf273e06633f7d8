"""Finding the header of a text table, below any titles, and so making a table of it."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from ...core import checks
from ..request import Request, option
from ..tables.cells import GAPS, counts_up, is_date, is_number, is_word
from ..tables.delimited import delimited_table
from ..tables.grid import Grid, Line
from ..tables.table import Table
from .headings import are_units, has_role, names_both_ends, says

NO_ROWS = "The file holds only a header, and no rows"
_PROFILE_ROWS, _PROFILE_COLUMNS = 60, 200


class Header(NamedTuple):
    """The data begin at grid.head[skip]. Without a header, the headings are empty."""

    skip: int
    headings: list[str]


def table_of(grid: Grid, header: Header) -> Table:
    return delimited_table(grid, header.skip, header.headings)


def find_header(grid: Grid, request: Request) -> Header:
    body, rows = _Body(grid), grid.rows
    wanted = {name.strip().casefold() for name in request.named() if isinstance(name, str) and not name.isdigit()}
    named = next((at for at, row in enumerate(rows) if wanted and wanted <= {cell.casefold() for cell in row}), None)
    found: list[tuple[int, list[str]]] = [] if named is None else [(named, body.as_wide(named) or rows[named])]
    skip = 0 if named is None else named + 1
    for at in range(skip, len(rows)):
        verdict = body.verdict(at, found[-1][1] if found else None)
        if verdict == "data":
            break
        if found and found[-1][0] == at - 1 and verdict != "title" and are_units(rows[at]):
            skip = at + 1
            continue
        if verdict == "header" and named is None:
            found.append((at, body.as_wide(at)))
        # A damaged row stays, to be refused by its line, unless a header below it shows that it is a title.
        if verdict == "header" or (verdict == "title" and skip == at):
            skip = at + 1
    headings = found[-1][1] if found else _commented(grid, body.width, skip)
    if not headings and body.width == 1 and not request.named() and _is_lone_name(grid, skip):
        checks.warn(
            f"{rows[skip][0]!r} never comes again, so it was read as a header. If it is a state, pass "
            f"{option('state', 0)}."
        )
        headings, skip = rows[skip], skip + 1
    has_row_numbers = len(headings) > 1 and not headings[0] and all(row[0].isdigit() for row in rows[skip:])
    if counts_up([cell for cell in headings if cell], by_one=True):  # such numbers only stand in for headings
        headings = [""] * len(headings)
    headings = ["Unnamed", *headings[1:]] if has_row_numbers else headings
    return Header(skip, headings + [""] * (body.width - len(headings)))


def _is_lone_name(grid: Grid, at: int) -> bool:
    """Whether this row's word stands nowhere else, above names that all come again and again."""
    below = Counter(row[0] for row in grid.rows[at + 1 :])
    if below.total() < 20 or min(below.values()) < 2 or not is_word(name := grid.rows[at][0]):
        return False
    return name not in below and (grid.is_small or grid.data.count(name.encode()) == 1)


class _Body:
    """What the rows far from the top look like."""

    def __init__(self, grid: Grid) -> None:
        self._grid, rows = grid, grid.rows
        lower = rows[len(rows) // 2 :][-_PROFILE_ROWS:] + grid.last_rows * (not grid.is_small)
        lengths = sorted(map(len, lower))
        raw = Counter(len(grid.split(line)) for line in grid.tail[-20:][::-1]).most_common(1)[0][0]
        self.width = max(grid.width, min(raw, lengths[-1]))
        self._widths = range(lengths[0], self.width + 1) if grid.separator else [self.width]
        self._typed = set()  # the columns of numbers or dates
        for at in range(min(self.width, _PROFILE_COLUMNS)):
            cells = [row[at] for row in lower if at < len(row) and row[at] not in GAPS]
            if 2 * sum(map(is_word, cells)) < len(cells):
                self._typed.add(at)
        below = [*enumerate(rows), *((len(rows), row) for row in grid.last_rows if not grid.is_small)]
        text = [at for at in range(min(lengths[-1], _PROFILE_COLUMNS)) if at not in self._typed]
        self._last_seen = {
            row[at]: number for number, row in below if text and not self._misfits(row) for at in text if at < len(row)
        }

    def _misfits(self, row: list[str]) -> bool:
        return any(is_word(row[at]) for at in self._typed if at < len(row))

    def verdict(self, at: int, above: list[str] | None) -> str:
        """Whether a row is "data", a "header", a "title", or "damaged" data."""
        row = self._grid.rows[at][:_PROFILE_COLUMNS]
        words, values = (
            [cell for cell in row if is_word(cell)],
            [cell for cell in row if cell not in GAPS and not is_word(cell)],
        )
        fits, misfits = len(self._grid.rows[at]) in self._widths, self._misfits(row)
        if not words:
            if above is None and self._is_numbered_header(at):
                return "header"
            return (
                "title"
                if above is None and len(self._grid.split(self._grid.head[at])) == 1 < min(self._widths) - 1
                else "data"
            )
        known = sum(self._last_seen.get(word, -1) > at for word in words)
        is_edge_header = names_both_ends(row) and not values and (misfits or known < len(words)) and above is None
        if known and not is_edge_header and (2 * known > len(words) or not is_word(row[-1]) or (fits and not misfits)):
            return "data"
        if known and fits and above is not None and any(map(has_role, above)) and not any(map(has_role, row)):
            return "damaged"
        if values:
            if above is None and self.as_wide(at) and self._heads_numbers(row, values):
                return "header"
            if fits:
                return "damaged" if misfits else "data"
            return "title" if len(row) < 3 or len(words) > 1 else "damaged"
        if not self.as_wide(at):
            return "title"
        if misfits:
            return "header"
        if self.width == 1:
            return "header" if above is None and (has_role(row[0]) or row == ["x"]) else "data"
        return "header" if above is None or (any(map(has_role, row)) and not any(map(has_role, above))) else "data"

    def _is_numbered_header(self, at: int) -> bool:
        """pandas numbers the columns that have no name, and years can head columns of names."""
        row, below = self._grid.rows[at], self._grid.rows[at + 1 :]
        if row[0] == "" and len(row) > 1:
            return counts_up(row[1:]) and all(other[0] for other in below)
        if len(row) > 3 and counts_up(row) and len({int(b) - int(a) for a, b in pairwise(row)}) == 1:
            states = {cell for other in below for cell in other}
            if len(below) > 2 and row[-1] not in states and 2 * len(states) < len(below) * len(row):
                return True
        is_above_names = 0 not in self._typed and all(is_word(other[0]) for other in below[:2])
        return bool(below) and is_above_names and (counts_up(row, by_one=True) or (len(row) > 2 and counts_up(row)))

    def _heads_numbers(self, row: list[str], values: list[str]) -> bool:
        """Whether the numbers in a row of words are headings too: years, waves, wavelengths or channels."""
        if (
            len(set(row)) < len(row)
            or not (is_word(row[0]) or row[0] == "")
            or (len(values) < 2 and not has_role(row[0]))
        ):
            return False
        if not any(row[at] in values for at in self._typed if at < len(row)):
            return len(row) > 2 or has_role(row[0])
        numbers = [float(cell) for cell in values if re.fullmatch(r"-?\d+(\.\d+)?", cell)]
        is_ordered = len(numbers) == len(values) and sorted(numbers) in (numbers, numbers[::-1])
        return (is_ordered or all(map(is_date, values))) and (
            has_role(row[0]) or (self._misfits(row) and len(values) > 2)
        )

    def as_wide(self, at: int) -> list[str]:
        """The row as the table's headings, or nothing if it is not of the table's width."""
        grid, row = self._grid, self._grid.rows[at]
        below, text = grid.rows[at + 1 :], grid.head[at].text
        if len(row) == self.width - 1 and below and (len(row) > 1 or '"' in text or has_role(text)):
            if counts_up([other[0] for other in below], by_one=len(below) < 5):
                return ["", *row]  # R leaves out the corner
            if not grid.separator and len(below[0]) > 1 and is_date(below[0][0]) and is_date(below[0][1]):
                return [row[0], "time", *row[1:]]  # a space parts the date from its time
            if grid.separator and len(grid.split(grid.head[at])) == self.width and len(row) > 1:
                return row
        if grid.separator:
            is_padded = len(grid.split(grid.tail[-1])) >= len(row) > 1 or any(map(has_role, row))
            return row if len(row) == self.width or (len(row) > self.width and is_padded) else []
        return _regrouped(text, row, self.width)


def _regrouped(text: str, cells: list[str], width: int) -> list[str]:
    """Among spaces, a heading may hold some too, as "Time (s)" does."""
    with_units = re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", text)
    splits = (cells, with_units, re.split(r"\s\s+|\t", text.strip()), re.split(r"\s*,\s*", text.strip()))
    return next((split for split in splits if len(split) == width), [])


def _commented(grid: Grid, width: int, skip: int) -> list[str]:
    """The header in a comment, where numpy.savetxt and GROMACS put it."""
    if skip == len(grid.head):
        return []
    comments = [text for number, text in grid.comments.items() if number < grid.head[skip].number]
    if grace := "\n".join(text for text in comments if text.startswith("@")):
        x, y = (next(iter(re.findall(rf'{axis}axis +label +"(.*)"', grace)), "") for axis in "xy")
        legends = re.findall(r's\d+ +legend +"(.*)"', grace) or [y] * (width == 2)
        return [x or "time", *legends][:width] if width > 1 else []
    for text in comments[:-4:-1]:
        text = re.sub(r"^[#%/ ]+(! *FIELDS +)?", "", text)
        cells = grid.cells(Line(0, text))
        if len(cells) != width:
            cells = _regrouped(text, text.split(), width)
        if cells and not any(is_number(cell) or re.search("[=:]$|^[-=]+$", cell) for cell in cells):
            # A sentence may happen to have as many words, so the data must bear a time out.
            firsts = [row[0] for row in grid.rows[skip:]]
            if not says("time", cells[0]) or _moves_one_way(firsts) or any(says("state", cell) for cell in cells[1:]):
                return cells
    return []


def _moves_one_way(cells: list[str]) -> bool:
    numbers = [float(cell) for cell in cells if re.fullmatch(r"-?\d+(\.\d*)?([eE][-+]?\d+)?", cell)]
    rises = sum(later > earlier for earlier, later in pairwise(numbers))
    return not numbers or not 0.2 < rises / len(numbers) < 0.7
