"""Finding the header of a text table, below any titles, and so making a table of it."""

import re

import numpy as np

from ...core.states import listed
from ..advice import Question, way
from ..options import STATE_KINDS
from ..parse.cells import DASHES, counts_up, is_number, is_word, most
from ..parse.table import PREVIEW, ROW_NUMBERS, Column
from ..parse.text import Line, Text
from ..parse.text_table import NO_ROWS, TextTable
from .clock import ONE_WAY, one_way
from .cross_table import overlap
from .headings import has_role, says
from .inquiry import Inquiry
from .titles import second_table, titles_of
from .top_rows import Body, regrouped

_MOST_TITLE_LINES = 24


def table_of_text(text: Text, inquiry: Inquiry) -> tuple[TextTable, list[Line]]:
    """And the lines round it."""
    if inquiry.kind == "letters" or len(text.rows) == 1:
        _check_lone_line(text.rows[0], inquiry)
        return TextTable(text, 0, [""] * text.width), []
    rows, labels, corner = _header(text, inquiry)
    first = rows.stop
    if first == len(text.rows):
        raise ValueError(f"{NO_ROWS}.")
    if text.rows[-1][-1].endswith("}") and any("{" in cell for cell in text.rows[-1][2:3]):
        raise ValueError("The edges carry Python dicts. In networkx, save them with write_weighted_edgelist.")
    # Numbers from 0 or 1 only stand in for headings. Below a blank one, R and pandas number the rows.
    headings = [""] * len(labels) if counts_up(list(filter(None, labels)), by_one=True) else labels
    if not labels[0] and any(labels) and all(row[0].strip("[,]").isdigit() for row in text.rows[first:]):
        headings = [ROW_NUMBERS, *headings[1:]]
    return TextTable(text, first, headings, labels, corner), titles_of(text, first, rows, inquiry)


def _check_lone_line(cells: list[str], inquiry: Inquiry) -> None:
    has_roles = all(has_role(cell.rstrip("0123456789")) for cell in cells)
    may_be_header = inquiry.kind not in STATE_KINDS or inquiry.named() or has_roles
    if inquiry.kind != "letters" and may_be_header and len(set(cells)) == len(cells) and not all(map(is_number, cells)):
        kind = "trajectory" if cells[1:] or " " in cells[0] else "letters"
        ways = [] if has_roles else [way("if its one line is data", kind=kind)]
        raise Question(f"{NO_ROWS}.", *ways)


def _header(text: Text, inquiry: Inquiry) -> tuple[range, list[str], tuple[str, str]]:
    """Its rows, a label for each column, and what it calls the rows and the columns."""
    names = [] if inquiry.transpose and not inquiry.names_edges else inquiry.named()  # which may be those of rows
    wanted = {name.strip().casefold() for name in names if isinstance(name, str) and not name.isdigit()}
    named = next((at for at, row in enumerate(text.rows) if wanted and wanted <= set(map(str.casefold, row))), None)
    of_matrix = _names_the_rows(text) if inquiry.may_be_matrix else None
    body = Body(text, of_matrix if inquiry.may_be_matrix else named, inquiry)
    first, head = body.top()
    second = body.second_header(first)
    if second is not None:
        raise second_table(text, second)
    if head is None:
        top, labels = first, _commented(text, body.width, first)
    else:
        top, labels = _joined(body, head, are_states=head == of_matrix)
        if len(text.split(text.head[head])) < body.width and not labels[0]:
            inquiry.note(f"The header is shorter than the rows, and was read as R writes it: {listed(labels, 5)}.")
    labels = labels + [""] * (body.width - len(labels))
    if head is None or not inquiry.may_be_matrix:
        return range(top, first), labels, ("", "")
    # Over a matrix, "To" may span the columns, and a heading such as Total may stand a row higher.
    above = text.rows[top - 1] if top and text.rows[top - 1][0] == "" else []
    over = " ".join(cell for cell in above if says("source", cell) or says("target", cell))
    for at in range(len(text.rows[top]), min(len(above), len(labels))):
        labels[at] = labels[at] or above[at]
    below = text.rows[first] if first < len(text.rows) else []
    has_index_name = len(below) == 1 and body.width > 3 and below[0] not in labels  # as pandas prints it
    down = below[0] if has_index_name else ""
    return range(top - bool(over), first + bool(down)), labels, (down, over)


def _names_the_rows(text: Text) -> int | None:
    """The header of a matrix, whose names may be numbers. R leaves out its corner."""
    for at, head in enumerate(text.rows[:_MOST_TITLE_LINES]):
        below = [row for row in text.rows[at + 1 :] if len(row) > 1 or row[0] in head[1:]]
        lacks_corner = len(head) == max(map(len, below), default=0) - 1
        if is_number(head[0]) and not lacks_corner:
            continue
        labels = head if lacks_corner else head[1:]
        is_named = 2 < len(labels) >= len(below) / 2 and overlap([row[0] for row in below], labels)
        if is_named and most(not is_word(cell) or cell in DASHES for row in below for cell in row[1:PREVIEW]):
            return at
    return None


def _joined(body: Body, last: int, are_states: bool) -> tuple[int, list[str]]:
    """The first row of the header, and its headings with what spans them: "toe x". States keep their names."""
    labels = body.as_wide(last) or body.rows[last]
    top = last
    for at in range(last - 1, max(last - 3, -1), -1):
        row = body.rows[at]
        is_span = any(row[1:]) and len(row) <= len(labels) and not any(map(is_number, row))
        if is_span and (_repeats(labels) or (at == last - 1 and _repeats(row))):
            spans = row if _repeats(labels) or not are_states else []
            labels = [labels[0] or row[0], *(_spanned(spans, place, labels[place]) for place in range(1, len(labels)))]
            top = at
    return top, labels


def _spanned(row: list[str], place: int, label: str) -> str:
    """A heading that spans several columns stands over the first of them."""
    span = next(filter(None, row[place:0:-1]), "")
    return f"{span} {label}".strip()


def _repeats(row: list[str]) -> bool:
    return len(set(row) - {""}) < len(row) - row.count("")


def _commented(text: Text, width: int, first: int) -> list[str]:
    """The header in a comment, where numpy.savetxt and GROMACS put it."""
    comments = [comment for number, comment in text.comments.items() if number < text.head[: first + 1][-1].number]
    if grace := "\n".join(comment for comment in comments if comment.startswith("@")):
        axes = dict(re.findall(r'([xy])axis +label +"(.*)"', grace))
        legends = re.findall(r's\d+ +legend +"(.*)"', grace)
        if width == 2 and not legends:
            legends = [axes.get("y", "")]
        return [axes.get("x") or "time", *legends][:width] if width > 1 else []
    for comment in comments[:-4:-1]:
        line = re.sub(r"^[#%/ ]+(! *FIELDS +)?", "", comment)
        cells = regrouped(line, text.cells(Line(0, line)), width)
        if cells and _may_head(cells, text.rows[first:]):
            return cells
    return []


def _may_head(cells: list[str], rows: list[list[str]]) -> bool:
    """A remark such as "time series" may have as many words as there are columns, so the data must bear a time out."""
    if any(is_number(cell) or re.search("[=:]$|^[-=]+$", cell) for cell in cells):
        return False
    firsts = Column("", np.array([row[0] for row in rows], object))
    is_no_time = says("time", cells[0]) and firsts.holds_numbers and one_way(firsts) < ONE_WAY
    return not is_no_time or any(says("state", cell) for cell in cells[1:])
