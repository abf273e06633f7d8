"""The lines round a table. One that could change its meaning is asked about, and any other is named in a warning."""

import re
from collections.abc import Collection

from ..advice import Question, kinds, way
from ..data import Arcs, Series
from ..options import MATRIX_KINDS
from ..parse.cells import is_number, most
from ..parse.text import Line, Text
from .inquiry import Inquiry
from .units import refuse_percent_label

_POWER = r"(10(\^|\*\*)-?\d+|10[⁻¹²³]+|1,?000(?! [a-z])|1e[-+]?\d+)"
_FACTOR = re.compile(rf"(?i)\d\s*\*\s*$|(\bx|[×*/÷]|times|by) ?{_POWER}|in (thous|milli)[ao]n")
_RATES = re.compile(r"(?i)\b(ctmc|rates|intensities|(rate|generator|intensity)[ _](matrix|constants)|^\W*rate\W*$)")
_FROM_ALONG = r"col(umn)?s?\W+(are |is )?(the )?(from|source|origin)"
_TURNED = re.compile(rf"(?i)\b({_FROM_ALONG}|rows?\W+(are |is )?(the )?(to\W*($|[,;)])|target|dest))")


def titles_of(text: Text, first: int, header: Collection[int], inquiry: Inquiry) -> list[Line]:
    """With the comments and the notes below. The data begin at the row `first`, below the rows `header`."""
    above = [at for at in range(first) if at not in header]
    numeric = [at for at in above if most(map(is_number, text.rows[at]))]
    if sum(len(text.rows[at]) > 2 for at in numeric) > 2:
        raise second_table(text, min(header, default=first))
    bare = [at for at in numeric if all(map(is_number, text.rows[at])) and not header]
    # A climate record gives its first and last year there.
    for at in (at for at in bare if text.rows[at] != [text.rows[first][0], text.last_rows[-1][0]]):
        seen = f"line {text.head[at].number}: {text.head[at].text.strip()[:40]!r} has fewer cells than the rows below."
        skip = text.head[first].number - 1
        rates = [way("if the numbers are rates", skip=skip, kind="rates")] if inquiry.kind == "auto" else []
        raise Question(seen, *rates, way("for any others" if rates else "to leave it out", skip=skip))
    lines = [text.head[at] for at in above] + text.footnotes
    if lines:
        more = f", and so were {len(lines) - 1} more" if lines[1:] else ""
        shown = lines[0].text.strip(" ,;\t")[:60]
        inquiry.note(f"Line {lines[0].number}, {shown!r}, was left out as a title or a note{more}.")
    return lines + [Line(*comment) for comment in text.comments.items()]


def second_table(text: Text, at: int) -> Question:
    """Where the same rows go on with other columns, neither table is whole."""
    number = text.head[at].number
    if text.rows[at - 1][0] == text.last_rows[-1][0] and not set(text.rows[at]) & set(text.rows[0] + text.rows[1]):
        return Question(f"line {number}: the rows begin again, as in a matrix printed in blocks. Save it whole.")
    return Question(f"line {number}: a second table begins.", way("to read that one", skip=number - 1))


def check_meaning(lines: list[Line], data: Arcs | Series, inquiry: Inquiry) -> None:
    """A title can give weights a factor, a kind or a direction. The sums of a transition matrix prove all three."""
    if not isinstance(data, Arcs) or data.kind == "transition":
        return
    for line in lines:
        seen = f"line {line.number}: {line.text.strip()[:60]!r}"
        if _FACTOR.search(line.text) and inquiry.kind not in ("weights", "counts"):
            ways = [] if data.kind == "rates" else [way("if their scale does not matter", kind="weights")]
            raise Question(f"{seen} gives the numbers a common factor. Multiply it in, and delete the line.", *ways)
        if data.kind != "rates" and inquiry.kind not in MATRIX_KINDS and _RATES.search(line.text):
            raise Question(
                f"{seen} speaks of rates, which the numbers do not show.", *kinds("rates", "counts", "weights")
            )
        refuse_percent_label(data, line.text.lstrip("% "), inquiry)
        if data.kind != "rates" and inquiry.transpose is None and _TURNED.search(line.text):
            ways = [way("if that is so", transpose=True), way("if it is not", transpose=False)]
            raise Question(f"{seen} may say that 'to' runs down the rows.", *ways)
