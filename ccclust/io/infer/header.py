"""Finding the header of a text table, below any titles, and so making a table of it."""

import re
from collections import Counter
from itertools import pairwise

from ..advice import Unclear, way
from ..options import STATE_KINDS
from ..parse.cells import counts_up, is_number, is_word
from ..parse.text import Line, Text
from ..parse.text_table import NO_ROWS, TextTable
from .cross_table import matrix_header
from .headings import TIME_NAMES, has_role, says, words_of
from .inquiry import Inquiry
from .top_rows import Body, regrouped

_FEWEST_BELOW = 20  # rows, among which a true state would have come again
_UP_AND_DOWN = (0.2, 0.7)  # the share of steps that rise, in what is no time


def table_of_text(text: Text, inquiry: Inquiry) -> TextTable:
    if inquiry.kind == "letters" or len(text.rows) == 1:
        _check_lone_line(text.rows[0], inquiry)
        return TextTable(text, 0, [""] * text.width)
    first, labels, corner = (inquiry.may_be_matrix and matrix_header(text)) or (*_header(text, inquiry), ("", ""))
    if first == len(text.rows):
        raise ValueError(f"{NO_ROWS}.")
    if text.rows[-1][-1].endswith("}") and any("{" in cell for cell in text.rows[-1][2:3]):
        raise ValueError("The edges carry Python dicts. In networkx, save them with write_weighted_edgelist.")
    inquiry.settle("skip", f"Line {text.head[first].number} is the first that is like those further down.")
    # Numbers from 0 or 1 only stand in for headings. Below a blank one, R and pandas number the rows.
    headings = [""] * len(labels) if counts_up(list(filter(None, labels)), by_one=True) else labels
    if not labels[0] and any(labels) and all(row[0].isdigit() for row in text.rows[first:]):
        headings = ["Unnamed", *headings[1:]]
    return text.tables.setdefault((first, *labels), TextTable(text, first, headings, labels, corner))


def _check_lone_line(cells: list[str], inquiry: Inquiry) -> None:
    has_roles = all(has_role(cell.rstrip("0123456789")) for cell in cells)
    may_be_header = inquiry.kind not in STATE_KINDS or inquiry.named() or has_roles
    if inquiry.kind != "letters" and may_be_header and len(set(cells)) == len(cells) and not all(map(is_number, cells)):
        kind = "trajectory" if cells[1:] or " " in cells[0] else "letters"
        raise Unclear(f"{NO_ROWS}.", way("if its one line is data", kind=kind))


def _header(text: Text, inquiry: Inquiry) -> tuple[int, list[str]]:
    """The first row of data, and a label for each column."""
    names = [] if inquiry.transpose and not inquiry.names_edges else inquiry.named()  # which may be those of rows
    wanted = {name.strip().casefold() for name in names if isinstance(name, str) and not name.isdigit()}
    named = next((at for at, row in enumerate(text.rows) if wanted and wanted <= set(map(str.casefold, row))), None)
    body = Body(text, named, inquiry)
    first, headers = body.top()
    body.check(first, headers)
    labels = _joined(body, headers) if headers else _commented(text, body.width, first)
    if not labels and body.width == 1 and not inquiry.named() and _is_lone_name(text, first):
        reason = f"{text.rows[first][0]!r} never comes again, so it was read as a header."
        inquiry.doubt("state", reason, way("if it is a state", state=0))
        return first + 1, text.rows[first]
    return first, labels + [""] * (body.width - len(labels))


def _joined(body: Body, headers: list[int]) -> list[str]:
    """Of several rows of headings the one that names the time, or else the last, with what spans it: "toe x"."""
    last = next((at for at in headers[:-4:-1] if _names_all(body.rows[at])), headers[-1])
    labels = body.as_wide(last) or body.rows[last]
    for at in range(last - 1, max(last - 3, -1), -1):
        row = body.rows[at]
        is_span = any(row[1:]) and len(row) <= len(labels) and not any(map(is_number, row))
        if is_span and (_repeats(labels) or (at == last - 1 and _repeats(row))):
            labels = [labels[0] or row[0], *(_spanned(row, place, labels[place]) for place in range(1, len(labels)))]
    return labels


def _spanned(row: list[str], place: int, label: str) -> str:
    """A heading that spans several columns stands over the first of them."""
    span = next(filter(None, row[place:0:-1]), "")
    return f"{span} {label}".strip()


def _repeats(row: list[str]) -> bool:
    return len(set(row) - {""}) < len(row) - row.count("")


def _names_all(row: list[str]) -> bool:
    return not _repeats(row) and all(row) and TIME_NAMES.issuperset(words_of(row[0]))


def _is_lone_name(text: Text, at: int) -> bool:
    """Whether this row's word stands nowhere else, above names that all come again and again."""
    below = Counter(row[0] for row in text.rows[at + 1 :])
    if below.total() < _FEWEST_BELOW or min(below.values()) < 2 or not is_word(name := text.rows[at][0]):
        return False
    return name not in below and (text.is_small or text.data.count(name.encode()) == 1)


def _commented(text: Text, width: int, first: int) -> list[str]:
    """The header in a comment, where numpy.savetxt and GROMACS put it."""
    comments = [comment for number, comment in text.comments.items() if number < text.head[: first + 1][-1].number]
    if grace := "\n".join(comment for comment in comments if comment.startswith("@")):
        x, y = (next(iter(re.findall(rf'{axis}axis +label +"(.*)"', grace)), "") for axis in "xy")
        legends = re.findall(r's\d+ +legend +"(.*)"', grace) or [y] * (width == 2)
        return [x or "time", *legends][:width] if width > 1 else []
    for comment in comments[:-4:-1]:
        line = re.sub(r"^[#%/ ]+(! *FIELDS +)?", "", comment)
        cells = regrouped(line, text.cells(Line(0, line)), width)
        if cells and _may_head(cells, text.rows[first:]):
            return cells
    return []


def _may_head(cells: list[str], rows: list[list[str]]) -> bool:
    """A sentence may happen to have as many words as there are columns, so the data must bear a time out."""
    if any(is_number(cell) or re.search("[=:]$|^[-=]+$", cell) for cell in cells):
        return False
    times = [float(row[0]) for row in rows if re.fullmatch(r"-?\d+(\.\d*)?([eE][-+]?\d+)?", row[0])]
    rising = sum(later > earlier for earlier, later in pairwise(times)) / max(len(times), 1)
    is_no_time = says("time", cells[0]) and _UP_AND_DOWN[0] < rising < _UP_AND_DOWN[1]
    return not is_no_time or any(says("state", cell) for cell in cells[1:])
