"""Telling titles and headers from data, by what the rows further down look like."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from ..options import STATE_KINDS
from ..parse.cells import GAPS, counts_up, is_date, is_word, most
from ..parse.text import Text
from .headings import TIME_NAMES, are_units, has_role, names_both_ends, says, words_of
from .inquiry import Inquiry

_ROWS_LOOKED_AT = 60
_COLUMNS_LOOKED_AT = 200
_PROSE = {"of", "the", "per", "by", "for", "with", "my", "are", "matrix", "="}  # which make a title of a line
_FEWEST_ROW_NUMBERS = 5  # fewer must count by one, since they may rise by chance
_FEWEST_BELOW = 20  # rows, among which a true state would have come again
_FEWEST_RISING = 8  # numbers, since fewer may rise by chance


class Body:
    """What the rows further down are like. `named` is a row that holds the headings which the user named."""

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
        self._widths = range(min(map(len, lower)), self.width + 1) if text.separator else set(map(len, lower))
        positions = range(min(longest, _COLUMNS_LOOKED_AT))
        self._typed = {at for at in positions[: self.width] if _is_typed(lower, at)}
        names = set(positions) - self._typed
        fitting = ((number, row) for number, row in enumerate(self.rows + far) if names and not self._misfits(row))
        self._last_seen = {row[at]: number for number, row in fitting for at in names if at < len(row)}

    def _misfits(self, row: list[str]) -> int:
        """The number of words in columns of numbers or dates."""
        return sum(is_word(row[at]) for at in self._typed if at < len(row))

    def top(self) -> tuple[int, int | None]:
        """The first row of data, and the row of headings, which may have units below it."""
        start = 0 if self._named is None else self._named + 1
        first = next((at for at in range(start, len(self.rows)) if self._is_data(at)), len(self.rows))
        heads = self._heads(first) if self._named is None else [self._named]
        if not heads:
            wide = next((at for at in range(first) if len(self.rows[at]) in self._widths), first)
            is_damaged = self._text.separator and wide < first and not self._is_worded(self.rows[wide])
            return (wide if self.width == 1 or not self._typed or is_damaged else first), None
        below = next((at for at in range(heads[-1] + 1, first) if not self._is_in_header(at)), first)
        head = next((at for at in reversed(heads) if _names_the_time(self.rows[at])), heads[-1])
        return max(below, heads[-1] + 1), head

    def _is_in_header(self, at: int) -> bool:
        """Units, or words over all the columns of numbers."""
        return are_units(self.rows[at]) or self._misfits(self.rows[at]) > max(len(self._typed) - 2, 1)

    def _is_data(self, at: int) -> bool:
        """Whether its words come again further down, or it has the numbers of the rows there."""
        row = self.rows[at][:_COLUMNS_LOOKED_AT]
        words = list(filter(is_word, row))
        n_values = sum(cell not in GAPS for cell in row) - len(words)
        if not words:
            return self._inquiry.skip is not None or not self._is_short(at)
        if self._misfits(row) > max(n_values, 1):
            return False
        known = [self._last_seen.get(word, -1) > at for word in words]
        fits = len(self.rows[at]) in self._widths
        fits_wholly = fits and not self._misfits(row)
        heads_edges = words == row and names_both_ends(row) and (self._misfits(row) or not all(known))
        if any(known) and not heads_edges and (most(known) or not is_word(row[-1]) or fits_wholly):
            return True
        if not self._misfits(row):
            return fits and n_values > 0
        # Damaged, unless it stands above a header, or is a line of words and sizes such as "ctmc 6 12".
        is_title = any(map(self._is_in_header, range(at + 1, min(at + 3, len(self.rows))))) or not self._text.separator
        return fits and n_values > len(words) and not (is_title and is_word(row[0]))

    def _is_short(self, at: int) -> bool:
        """A number or two above rows that all have more, such as the size of a matrix. Sequences may be ragged."""
        n_cells = len(self._text.split(self._text.head[at]))
        is_ragged = self._inquiry.kind in STATE_KINDS and len(self._widths) > 1
        return not is_ragged and n_cells < min(self._widths) and n_cells <= max(2, self.width // 2)

    def _is_worded(self, row: list[str]) -> bool:
        n_values = sum(not is_word(cell) and cell not in GAPS for cell in row)
        return not n_values or self._misfits(row) > n_values + 1

    def _heads(self, first: int) -> list[int]:
        """The rows of headings that stand together, above the first row that is like the others."""
        wide = [at for at in range(min(first + 1, len(self.rows))) if self.as_wide(at)]
        worded = [at for at in wide if at < first and self._is_worded(self.rows[at])]
        numbered = [at for at in wide if at not in worded and self._heads_with_numbers(at)]
        if numbered and not any(any(map(has_role, self.rows[at])) for at in worded):
            return numbered[:1]
        over_numbers = [at for at in worded if self._misfits(self.rows[at])]
        # Below a header, a row with a name that comes again is damaged data.
        over_numbers[1:] = [
            at for at in over_numbers[1:] if self._is_in_header(at) or self._last_seen.keys().isdisjoint(self.rows[at])
        ]
        if over_numbers:
            last = next((at for at in over_numbers[::-1] if at - 1 not in worded or not are_units(self.rows[at])), 0)
            return [at for at in range(last - 2, last + 1) if set(range(at, last + 1)) <= set(worded)]
        best = max(worded, key=lambda at: sum(map(has_role, self.rows[at])), default=None)
        if best is not None and self.width == 1 and not has_role(self.rows[best][0]) and self.rows[best] != ["x"]:
            # A word that never comes again holds no cycle, if the names below it do come again.
            recur = len(self.rows) - first >= max(_FEWEST_BELOW, 2 * len(self._last_seen))
            return worded[-1:] if recur and not self._inquiry.named() else []
        return [] if best is None else [best]

    def second_header(self, first: int) -> int | None:
        for at in range(first + 1, len(self.rows) - 2):
            row = self.rows[at]
            is_like_one = all(map(is_word, row)) and len(set(row)) == len(row) > 1 and row not in self.rows[:first]
            if is_like_one and self._misfits(row) > (0 if any(map(has_role, row)) else 1) and not are_units(row):
                return at
        return None

    def _heads_with_numbers(self, at: int) -> bool:
        """Whether the numbers in a row are headings: years, waves, times, wavelengths, or what pandas writes."""
        row = self.rows[at]
        below = self.rows[at + 1 :]
        places = [place for place, cell in enumerate(row[:_COLUMNS_LOOKED_AT]) if cell and not is_word(cell)]
        if not places or not below or len(row) < min(self.width, 3):
            return False
        if not self._typed.intersection(places):  # they stand over names
            is_new = all(self._last_seen.get(row[place], -1) <= at for place in places)
            are_several = len(places) > 1 or counts_up(row[-1:], by_one=True)
            return is_new and len(set(row)) == len(row) and (are_several or has_role(row[0]))
        if row[0] == "":
            return (counts_up(row[1:], by_one=len(row) < 4) or self._are_times(row[1:])) and all(
                other[0] for other in below
            )
        if is_word(row[0]):
            is_label = has_role(row[0]) or self._misfits(row[:1])
            are_waves = is_label and _is_even(row[1:]) and not all(_is_even(other[1:]) for other in below)
            are_times = are_waves or self._are_times(row[1:], 3 if is_label else _FEWEST_RISING)
            return bool(are_times) and not re.search(r"\d", row[0])
        if not counts_up(row):
            return False
        if len(below) == len(row) > 2 and counts_up(row, by_one=True):
            return True  # over a square
        values = set().union(*below)
        over_states = _is_even(row) and row[-1] not in values and 2 * len(values) < len(below) * len(row)
        is_unlike = all(map(is_word, [other[0] for other in below[:2]])) or all("." in cell for cell in below[0])
        return over_states or (is_unlike and (len(row) > 2 or counts_up(row, by_one=True)))

    def _are_times(self, cells: list[str], fewest: int = _FEWEST_RISING) -> bool:
        """Across a table whose last row is not like them."""
        last = self.rows[-1][1:]
        fewest = min(fewest, _FEWEST_RISING // 2) if self._inquiry.transpose else fewest
        are_dates = len(cells) > 2 and all(map(is_date, cells)) and not any(map(is_date, last))
        return are_dates or any(_rise(cells[::way], fewest) and not _rise(last[::way], fewest) for way in (1, -1))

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
        if not row[0]:  # it has its corner, so the last heading is the one that lacks
            return row
        is_matrix = 2 * len(set(row) & set(firsts)) >= len(row) > 2
        if is_matrix or counts_up([first.strip("[,]") for first in firsts], by_one=len(firsts) < _FEWEST_ROW_NUMBERS):
            return ["", *row]
        if len(row) < 2:
            return []
        if len(self._text.split(self._text.head[at])) == self.width:
            return row
        may_be_title = at != self._named and '"' not in self._text.head[at].text and any(map(is_word, row))
        if is_spaced and may_be_title and not _rise(firsts):
            return []
        return ["", *row] if len(set(firsts)) == len(firsts) and not says("time", row[0]) else [*row, ""]


def _names_the_time(row: list[str]) -> bool:
    """Of several rows of headings, this one names the columns, and the others describe them."""
    return all(row) and len(set(row)) == len(row) and TIME_NAMES.issuperset(words_of(row[0]))


def _is_even(cells: list[str]) -> bool:
    """Whether they count up in equal steps, as years and waves do."""
    return len(cells) > 3 and counts_up(cells) and len(set(np.diff(list(map(int, cells))))) == 1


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
    return next((split for split in splits if len(split) == width and _PROSE.isdisjoint(map(str.lower, split))), [])
