"""Text as rows of cells. A sample is split here, to find the layout, and NumPy or pandas parses the whole."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ...core import checks
from ..advice import Question, way
from .cells import is_number, is_word, most
from .dialect import COMMENT, LINE_BREAK, separator_of, with_a_row_a_line, without_comments

_GROUPED = re.compile(rb'"(-?[1-9]\d{0,2}(?:,\d{3})+)"')
_BLANK = ',;|" \t\xa0\n' + COMMENT.decode()
# The sample at each end of the text: enough for any titles, and quick for lines of any length.
_FEWEST_LINES = 24
_MOST_LINES = 1000
_SAMPLE_BYTES = 50_000
_MOST_NOTES = 12  # lines below a table


class Line(NamedTuple):
    number: int
    text: str
    offset: int = 0


class Text:
    """UTF-8 text with \\n as its line end. `head` and `tail` are the first and last lines that hold something."""

    def __init__(
        self, data: bytes, separator: str | None = None, comments: bool | None = None, from_sheet: bool = False
    ) -> None:
        self.from_sheet = from_sheet
        data = data if from_sheet else with_a_row_a_line(data)
        self.data, self.comments = (data, {}) if from_sheet or comments is False else without_comments(data)
        self.footnotes: list[Line] = []
        self._take_sample()
        if not self.head:
            ways = [way("if the names begin with such a mark", comments=False)] if self.comments else []
            raise Question("The file holds no data, only comments or empty rows.", *ways)
        separator = separator or separator_of(self.head[0].text, [line.text for line in self.tail])
        self.separator = None if separator == " " else separator
        self.usual_mark = "," if self.separator == ";" else "."
        if self.separator:
            self._drop_margin(self.separator)
        self._drop_footnotes()
        if self.separator == ",":
            self._drop_thousands_separators()
        self.rows = [self.cells(line) for line in self.head]
        self.last_rows = [self.cells(line) for line in self.tail[-20:]]
        self.width = Counter(map(len, self.last_rows[::-1])).most_common(1)[0][0]
        if comments is None:
            self._check_comments()

    def lines(self, start: int = 0) -> Iterator[Line]:
        """Those that hold something, from this offset on."""
        stream = io.BytesIO(self.data)
        stream.seek(start)
        for number, line in enumerate(stream, self.data.count(b"\n", 0, start) + 1):
            if (text := line.decode()).strip(_BLANK):
                yield Line(number, text.removesuffix("\n"), start)
            start += len(line)

    def _take_sample(self) -> None:
        self.head: list[Line] = []
        self.is_small = False
        for line in self.lines():
            if len(self.head) >= (_FEWEST_LINES if line.offset > _SAMPLE_BYTES else _MOST_LINES):
                break
            self.head.append(line)
        else:
            self.is_small = True
            self.tail = self.head[-200:]
            return
        end = len(self.data)  # rstrip would copy the whole text
        while end > 0 and not self.data[max(end - 1000, 0) : end].strip(_BLANK.encode()):
            end -= 1000
        start = self.data.rfind(b"\n", 0, max(end - _SAMPLE_BYTES - 4 * len(self.head[-1].text), 0)) + 1
        self.tail = list(self.lines(start))[-200:]

    def _drop_margin(self, separator: str) -> None:
        """A table need not begin in the first column of its sheet, though its title may."""
        texts = [line.text for line in self.head + self.tail]
        texts = [text for text in texts if separator in text.strip(separator)] or texts
        if margin := min(len(text) - len(text.lstrip(separator)) for text in texts):
            self.data = re.sub(f"(?m)^{re.escape(separator)}{{{margin}}}".encode(), b"", self.data)
            self._take_sample()

    def _drop_footnotes(self) -> None:
        """Words below rows of cells. Among spaces, words are cells too, so there the rows must be numbers."""
        rows = [self.cells(line) for line in self.tail[-_FEWEST_LINES - _MOST_NOTES :]]
        notes = next((at for at, row in enumerate(rows[::-1]) if self._is_row(row)), 0)
        above = rows[: len(rows) - notes][-_MOST_NOTES:]
        if not 0 < notes <= _MOST_NOTES or len(above) < 2 or not any(map(is_word, rows[-1] + rows[-notes])):
            return
        first = rows[-notes][0] if self.separator else None  # which may be a state, in a ragged table
        if all(len(row) > 1 and self._is_row(row) and first not in row for row in above[len(above) // 3 :]):
            self.footnotes = self.tail[-notes:]
            self.data = self.data[: self.tail[-notes].offset]
            self._take_sample()

    def _is_row(self, row: list[str]) -> bool:
        if self.separator:
            return len(row) > 1 or not (" " in row[0] and is_word(row[0]))
        return len(row) > 1 and most(map(is_number, row))

    def _drop_thousands_separators(self) -> None:
        """Among commas, a spreadsheet saves 1480 as "1,480" beside a bare 950."""
        sample = "\n".join(line.text[:2000] for line in self.head).encode()
        is_mixed = _GROUPED.search(sample) and re.search(rb"(?m)(^|,)[1-9]\d\d?(,|$)", _GROUPED.sub(b"", sample))
        if is_mixed and not re.search(rb'"-?\d+,\d+"', _GROUPED.sub(b"", self.data)):
            checks.warn('Commas in numbers such as "1,480" were read as thousands separators.')
            self.data = _GROUPED.sub(lambda number: number[1].replace(b",", b""), self.data)
            self._take_sample()

    def _check_comments(self) -> None:
        """A remark has a space after its mark, or other cells than the rows. Above them, words may be a header."""
        names = set().union(*self.rows) - {""} if self.comments else set()
        for number, text in self.comments.items():
            cells = self.cells(Line(number, text))
            is_inside = number > self.head[0].number and any(is_word(row[0]) for row in self.last_rows)
            is_row = len(cells) == self.width and (is_inside or is_number(cells[-1].lstrip("#%")))
            is_lone_mark = is_inside and self.width == 1 and len(text.strip()) == 1
            if cells[0] in names or is_lone_mark or (is_row and re.match(r"(#|%|//)[^\s#%/=*!-]", text)):
                ways = way("if it is data", comments=False), way("if it is a comment", comments=True)
                seen = f"line {number}: {text[:40]!r} begins like a comment, but has the cells of a row."
                raise Question(seen, *ways)

    def split(self, line: Line) -> list[str]:
        """The cells as they stand, with their spaces."""
        if '"' not in line.text:
            return line.text.split(self.separator)
        text = line.text if self.separator else line.text.strip().replace("\t", " ")
        try:
            return next(csv.reader([text], delimiter=self.separator or " ", skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"line {line.number}: {error}.") from None

    def cells(self, line: Line) -> list[str]:
        """The cells without outer spaces, up to the last that holds something."""
        cells = [cell.strip().replace(LINE_BREAK, " ") for cell in self.split(line)]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        return cells
