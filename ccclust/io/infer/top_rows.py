"""Telling titles and headers from data, by what the rows further down look like."""

import re
from collections import Counter
from itertools import pairwise

from ...core.states import listed
from ..advice import Unclear, way
from ..parse.cells import GAPS, counts_up, is_date, is_number, is_word, most
from ..parse.text import Text
from .headings import are_units, has_role, names_both_ends, says
from .inquiry import Inquiry

_ROWS_LOOKED_AT = 60
_COLUMNS_LOOKED_AT = 200
_FEWEST_ROW_NUMBERS = 5  # fewer must count by one, since they may rise by chance
_FEWEST_RISING = 8  # numbers, since fewer may rise by chance


class Body:
    """`named` is a row that holds the headings which the user named."""

    def __init__(self, text: Text, named: int | None, inquiry: Inquiry) -> None:
        self._text = text
        self._named = named
        self._inquiry = inquiry
        self.rows = text.rows
        far = [] if text.is_small else text.last_rows
        lower = self.rows[len(self.rows) // 2 :][-_ROWS_LOOKED_AT:] + far
        longest = max(map(len, lower))
        with_empty_cells = Counter(len(text.split(line)) for line in text.tail[-20:][::-1]).most_common(1)[0][0]
        self.width = max(text.width, min(with_empty_cells, longest))
        self._widths = range(min(map(len, lower)), self.width + 1) if text.separator else [self.width]
        positions = range(min(longest, _COLUMNS_LOOKED_AT))
        self._typed = {at for at in positions[: self.width] if _is_typed(lower, at)}
        names = set(positions) - self._typed
        fitting = ((number, row) for number, row in enumerate(self.rows + far) if names and not self._misfits(row))
        self._last_seen = {row[at]: number for number, row in fitting for at in names if at < len(row)}

    def _misfits(self, row: list[str]) -> int:
        """The number of words in columns of numbers or dates."""
        return sum(is_word(row[at]) for at in self._typed if at < len(row))

    def top(self) -> tuple[int, list[int]]:
        """The first row of data, and the last rows of headings that stand together."""
        headers = [] if self._named is None else [self._named]
        first = 0 if self._named is None else self._named + 1
        for at in range(first, len(self.rows)):
            verdict = self._verdict(at, self.rows[headers[-1]] if headers else None)
            follows = bool(headers) and first == at
            if verdict != "data" and follows and are_units(self.rows[at]):
                first = at + 1
            elif verdict == "header":
                headers = [*headers * follows, at] if self._named is None else headers
                first = at + 1
            elif verdict == "title":
                first += first == at
            elif verdict == "data" or self._inquiry.skip is not None:
                break  # but a damaged row stays, to be refused by its line, unless a header below makes it a title
        return first, headers

    def check(self, first: int, headers: list[int]) -> None:
        """Say where a second table begins, a line of numbers was passed over, or a heading is lacking."""
        own = [self.rows[at] for at in headers]
        for line, row in zip(self._text.head[first + 1 : -2], self.rows[first + 1 :], strict=False):
            if all(map(is_word, row)) and len(set(row)) == self.width and self._misfits(row) and row not in own:
                self._refuse_second_table(line.number, row)
        if first and not headers and all(map(is_number, self.rows[first - 1])):
            number = self._text.head[first - 1].number
            self._inquiry.doubt("skip", f"Line {number} is so short that it was read as a title.")
        if headers:
            self._doubt_short_header(headers[-1])

    def _doubt_short_header(self, at: int) -> None:
        """Unless R wrote it, which numbers the rows in quotes."""
        is_short = len(self._text.split(self._text.head[at])) < self.width
        if is_short and not re.match(r'"\d+"', self._text.head[-1].text):
            labels = listed(self.as_wide(at) or self.rows[at], 5)
            self._inquiry.doubt("columns", f"The header is shorter than the rows, and was read as {labels}.")

    def _refuse_second_table(self, number: int, row: list[str]) -> None:
        if self._misfits(row) > 1 or (len(row) > 1 and any(map(has_role, row))):
            raise Unclear(f"line {number}: a second table begins.", way("to read it", skip=number - 1))

    def _verdict(self, at: int, above: list[str] | None) -> str:
        """Whether a row is "data", a "header", a "title", or "damaged" data. `above` is the header so far."""
        row = self.rows[at][:_COLUMNS_LOOKED_AT]
        words = list(filter(is_word, row))
        values = [cell for cell in row if cell not in GAPS and not is_word(cell)]
        if above is None and values and self._heads_with_numbers(at, words, values):
            return "header"
        if not words:
            return "title" if above is None and self._is_short(at) else "data"
        by_cells = self._with_values(at, len(words)) if values else self._of_words(at, above)
        return self._by_known_names(self.rows[at], words, above) or by_cells

    def _with_values(self, at: int, n_words: int) -> str:
        if len(self.rows[at]) in self._widths:
            return "damaged" if self._misfits(self.rows[at]) else "data"
        return "title" if len(self.rows[at]) < 3 or n_words > 1 else "damaged"

    def _is_short(self, at: int) -> bool:
        """A lone number, or a few above rows that all have many more, such as the first year and the last."""
        n_cells = len(self._text.split(self._text.head[at]))
        is_few = at == 0 and 2 * n_cells < self.width and len(set(map(len, self.rows[1:-1]))) == 1 < len(self.rows) - 3
        return self._inquiry.skip is None and (is_few or n_cells == 1 < min(self._widths) - 1)

    def _by_known_names(self, row: list[str], words: list[str], above: list[str] | None) -> str | None:
        """A row whose words come again further down is data, unless it names the ends of edges."""
        known = [self._last_seen.get(word, -1) > self.rows.index(row) for word in words]
        heads_edges = above is None and words == row and names_both_ends(row)
        if not any(known) or (heads_edges and (self._misfits(row) or not all(known))):
            return None
        fits = len(row) in self._widths
        if most(known) or not is_word(row[-1]) or (fits and not self._misfits(row)):
            return "data"
        return "damaged" if fits and any(map(has_role, above or ())) > any(map(has_role, row)) else None

    def _of_words(self, at: int, above: list[str] | None) -> str:
        row = self.rows[at]
        if not self.as_wide(at):
            return "title"
        if self._misfits(row):
            return "header"
        if self.width == 1:
            return "header" if above is None and (has_role(row[0]) or row == ["x"]) else "data"
        return "header" if above is None or any(map(has_role, row)) > any(map(has_role, above)) else "data"

    def _heads_with_numbers(self, at: int, words: list[str], values: list[str]) -> bool:
        """Whether the numbers in a row are headings: years, waves, times, wavelengths, or what pandas writes."""
        row = self.rows[at]
        if 0 not in self._typed and not re.search(r"\d", row[0]) and self._are_times(row[1:]):
            return True
        if not words:
            return self._is_numbering(row, self.rows[at + 1 :])
        is_named = (len(values) > 1 or has_role(row[0])) and len(set(row)) == len(row) and row[0] not in values
        return is_named and bool(self.as_wide(at)) and self._heads(row, values)

    def _are_times(self, cells: list[str]) -> bool:
        """Across a table whose last row is not like them."""
        last = self.rows[-1][1:]
        fewest = _FEWEST_RISING // 2 if self._inquiry.transpose else _FEWEST_RISING
        are_dates = len(cells) > 2 and all(map(is_date, cells)) and not any(map(is_date, last))
        return are_dates or (_rise(cells, fewest) and not _rise(last, fewest))

    def _heads(self, row: list[str], values: list[str]) -> bool:
        if not any(row[at] in values for at in self._typed if at < len(row)):
            return len(row) > 2 or has_role(row[0])
        numbers = _plain_numbers(values)
        is_ordered = (numbers and sorted(numbers) in (numbers, numbers[::-1])) or all(map(is_date, values))
        return is_ordered and (has_role(row[0]) or (self._misfits(row) > 0 and len(values) > 2))

    def _is_numbering(self, row: list[str], below: list[list[str]]) -> bool:
        firsts = [other[0] for other in below]
        if row[0] == "" or not counts_up(row):
            return row[0] == "" and counts_up(row[1:]) and all(firsts)
        if 0 not in self._typed and all(map(is_word, firsts[:2])):
            return len(row) > 2 or counts_up(row, by_one=True)
        states = set().union(*below)
        is_even = len(row) > 3 and len({int(later) - int(earlier) for earlier, later in pairwise(row)}) == 1
        return is_even and len(below) > 2 and row[-1] not in states and 2 * len(states) < len(below) * len(row)

    def as_wide(self, at: int) -> list[str]:
        """The row as the table's headings, or nothing if it is not of the table's width."""
        text = self._text
        row = self.rows[at]
        line = text.head[at].text
        may_lack_one = len(row) == self.width - 1 and (len(row) > 1 or '"' in line or has_role(line))
        if may_lack_one and self.rows[at + 1 :] and (completed := self._completed(at)):
            return completed
        if not text.separator:
            return regrouped(line, row, self.width)
        is_padded = len(text.split(text.tail[-1])) >= len(row) > 1 or any(map(has_role, row))
        return row if len(row) == self.width or (len(row) > self.width and is_padded) else []

    def _completed(self, at: int) -> list[str]:
        """R leaves out the heading of its row names, which all differ. Among spaces, a title may be as wide."""
        row = self.rows[at]
        firsts = [other[0] for other in self.rows[at + 1 :]]
        is_spaced = not self._text.separator
        if is_spaced and all(map(is_date, [*self.rows[at + 1], ""][:2])):
            return [row[0], "time", *row[1:]]  # a space parts the date from its time
        if counts_up(firsts, by_one=len(firsts) < _FEWEST_ROW_NUMBERS):
            return ["", *row]
        if len(self._text.split(self._text.head[at])) == self.width or len(row) < 2:
            return row * (len(row) > 1)
        may_be_title = at != self._named and '"' not in self._text.head[at].text and any(map(is_word, row))
        if is_spaced and may_be_title and not _rise(firsts):
            return []
        return ["", *row] if len(set(firsts)) == len(firsts) and not says("time", row[0]) else [*row, ""]


def _is_typed(rows: list[list[str]], at: int) -> bool:
    """Whether this column holds numbers or dates."""
    return most(not is_word(row[at]) for row in rows if at < len(row) and row[at] not in GAPS)


def _plain_numbers(cells: list[str]) -> list[float]:
    return list(map(float, cells)) if all(re.fullmatch(r"-?\d+(\.\d+)?", cell) for cell in cells) else []


def _rise(cells: list[str], fewest: int = _FEWEST_RISING) -> bool:
    """As times do: with repeats, and perhaps starting again for each replicate."""
    numbers = _plain_numbers(cells)
    falls = sum(later < earlier for earlier, later in pairwise(numbers))
    return len(set(numbers)) >= fewest and fewest * falls < len(numbers)


def regrouped(line: str, cells: list[str], width: int) -> list[str]:
    """Among spaces, a heading may hold some too, as "Time (s)" does."""
    with_units = re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", line)
    splits = (cells, line.split(), with_units, re.split(r"\s\s+|\t", line.strip()), re.split(r"\s*,\s*", line.strip()))
    return next((split for split in splits if len(split) == width), [])
