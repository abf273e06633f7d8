"""A text table whose lines are records: finding its header, and what each column is for."""

import re
from typing import NamedTuple

from ._content import counts_up
from ._table import Line, Table, is_number

# Words in a header, the most telling first. Single letters count only as a whole heading.
ROLES = {
    "source": ("from", "source", "src", "origin", "start", "tail", "row", "i", "u"),
    "target": ("to", "target", "dst", "dest", "destination", "end", "head", "col", "column", "j", "v"),
    "weight": ("weight", "weights", "count", "counts", "freq", "flow", "flux", "value", "probability", "w", "n", "p"),
    "time": ("time", "timestamp", "date", "step", "frame", "index", "t"),
    "run": ("id", "traj", "trajectory", "run", "walker", "replica", "chain", "particle"),
    "state": ("state", "states", "microstate", "dtraj", "label", "labels", "cluster"),
}
_SAMPLE_LINES = 1000


def columns_for(role: str, header: list[str]) -> list[int]:
    """The columns whose heading has the role's most telling word that any has."""
    words = [re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()) for heading in header]
    for word in ROLES[role]:
        if found := [at for at, own in enumerate(words) if word in own and (len(word) > 1 or len(own) == 1)]:
            return found
    return []


def names_edges(header: list[str]) -> bool:
    sources, targets = columns_for("source", header), columns_for("target", header)
    return len(sources) == len(targets) == 1 and sources != targets


class Records(NamedTuple):
    """The header is empty if there is none. A column of row numbers, as R and pandas write it, is gone."""

    header: list[str]
    rows: list[list[str]]
    lines: list[Line]


def records(table: Table, most: int | None = None) -> Records:
    lines = table.lines[:most]
    known = {cell for line in table.lines[-_SAMPLE_LINES:] for cell in table.cells(line)}
    # A line of another width is no title if its names come up again.
    lines = [line for line in table.titles if _is_data(table.cells(line), known)] + lines
    rows, header = [table.cells(line) for line in lines], list[str]()
    while len(rows) > 1 and _is_header(rows[0], rows[1:_SAMPLE_LINES], below_header=bool(header)):
        header, rows, lines = rows[0], rows[1:], lines[1:]
    numbered = table.width > 1 and counts_up([row[0] for row in rows], by_one=True)
    if not header and table.titles and table.titles[-1] not in lines:
        title = table.cells(table.titles[-1])
        if numbered and len(title) == table.width - 1 and (len(title) > 1 or '"' in table.titles[-1].text):
            header = ["", *title]
        elif len(title) > table.width > 1 and table.separator and (names_edges(title) or columns_for("state", title)):
            header = title
    for number, text in table.comment_above if not header else ():  # numpy.savetxt writes its header so
        commented = table.cells(Line(number, text.lstrip("#%/ ")))
        if len(commented) == table.width and names_edges(commented):
            header = commented
    if len(header) > 1 and header[0] in ("", "Unnamed: 0") and all(row[0].isdigit() for row in rows):
        header, rows = header[1:], [row[1:] for row in rows]
    return Records(header, rows, lines)


def _is_data(cells: list[str], known: set[str]) -> bool:
    shared = [cell for cell in cells if cell in known]
    return 2 * len(shared) > len(cells) or (is_number(cells[-1]) and not all(map(is_number, shared)))


def _is_header(first: list[str], body: list[list[str]], below_header: bool) -> bool:
    columns = [{row[at] for row in body if at < len(row)} for at in range(len(first))]
    words = {cell for cell in first if not is_number(cell)}
    if first[0] == "" and len(first) > 1:
        return not below_header
    if not words:  # pandas numbers its columns
        return first == list(map(str, range(len(first)))) and not any(map(is_number, columns[0])) and not below_header
    if words & set().union(*columns) and not (len(first) > 1 and names_edges(first) and not is_number(first[-1])):
        return False
    if len(words) < len(first):
        return False
    above_numbers = any(column and is_number(max(column)) and is_number(min(column)) for column in columns)
    has_role = first == ["x"] or any(columns_for(role, first) for role in ("state", "time", "run"))
    return above_numbers or len(first) > 1 or (has_role and not below_header) or is_number(body[-1][0])
