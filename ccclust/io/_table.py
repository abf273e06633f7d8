"""Text tables as people save them: finding the separator, the title and the decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core import checks
from ._text import is_float

# A spreadsheet's error value is a damaged cell, not a comment.
_COMMENT = re.compile(r"\s*(#(?!N/A|NV\b|[A-Z/0]+[!?])|%|//)")
_NUMBER = re.compile(r"[-+−]?(?:(?:\d[\d.,]*|[.,]\d+)(?:[eEdD][-+−]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE | re.ASCII)
_SPACED_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_SAMPLE_LINES, _MOST_TITLE_LINES = 20, 10


class Line(NamedTuple):
    number: int
    text: str


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


class Table:
    """The lines that hold something, without trailing separators. `titles` are those above the table proper."""

    def __init__(self, text: str) -> None:
        lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1) if line and not line.isspace()]
        comments = [line for line in lines if _COMMENT.match(line.text)]
        lines = [line for line in lines if not _COMMENT.match(line.text)]
        if "#" in text:
            lines = [
                line if '"' in line.text else Line(line.number, re.split(r"\s#\s", line.text)[0]) for line in lines
            ]
        self.blank_cell = next((line.number for line in lines if line.text == '""'), None)  # pandas' missing value
        lines = [line for line in lines if line.text.strip(',;|" \t\xa0') and not re.fullmatch("sep=.", line.text)]
        if not lines:
            raise ValueError("The file holds no data, only comments or empty rows.")
        self.separator = _separator([line.text[:2000] for line in lines[-_SAMPLE_LINES:]])
        self.lines = [Line(number, self._trimmed(line)) for number, line in lines]
        while self.separator and all(line.text.startswith(self.separator) for line in self.lines):
            self.lines = [Line(number, line[1:]) for number, line in self.lines]
        self.width = Counter(len(self.cells(line)) for line in self.lines[::-1][:_SAMPLE_LINES]).most_common(1)[0][0]
        self.titles: list[Line] = []
        while len(self.titles) < _MOST_TITLE_LINES and len(self.lines) > 1 and self._is_title(self.lines[0]):
            self.titles.append(self.lines.pop(0))
        self.comment_above = [line for line in comments if line.number < self.lines[0].number][-1:]
        self._warn_of_doubts(comments)

    def _warn_of_doubts(self, comments: list[Line]) -> None:
        sample = "\n".join(line.text[:2000] for line in self.lines[-_SAMPLE_LINES:])
        proves_decimals = re.search(r"\d\.(?!\d{3}\b)|\b0\.|\d{4}", sample)
        if not proves_decimals and re.search(r"\d\.\d", sample) and re.search(r"(?<![\w.])\d{3}(?![\w.])", sample):
            checks.warn("Numbers such as 1.234 were read as decimals. If the point marks thousands, save without it.")
        for line in comments:
            cells = self.cells(Line(line.number, self._trimmed(line.text)))
            if len(cells) == self.width and line.text.strip()[1:2].isalnum() and is_number(cells[-1].lstrip("#%")):
                checks.warn(f"Line {line.number} was skipped as a comment. If it is data, put its name in quotes.")
                break

    def _trimmed(self, text: str) -> str:
        text = text.rstrip(f"{self.separator or ''} \t\xa0")
        while self.separator and text.endswith(self.separator + '""'):
            text = text[:-2].rstrip(self.separator)
        return text

    def _is_title(self, line: Line) -> bool:
        """Words in a line of another width. A line that ends in numbers is more likely a damaged row."""
        cells = self.cells(line)
        if len(cells) == self.width or all(is_number(cell) for cell in cells):
            return False
        return len(cells) < 3 or sum(not is_number(cell) for cell in cells) > 1

    def cells(self, line: Line) -> list[str]:
        text = line.text
        if '"' not in text:
            return [cell.strip() for cell in text.split(self.separator)]
        if self.separator is None:
            return [quoted.replace('""', '"') or bare for quoted, bare in _SPACED_WORD.findall(text)]
        try:
            return [cell.strip() for cell in next(csv.reader([text], delimiter=self.separator, skipinitialspace=True))]
        except csv.Error as error:
            raise ValueError(f"line {line.number}: {error}.") from None

    def from_last_header(self) -> list[Line]:
        """A title can happen to be as wide as the table. Only the last line of words is the header."""
        lines = self.lines
        while len(lines) > 2 and not any(map(is_number, self.cells(lines[0]) + self.cells(lines[1]))):
            lines = lines[1:]
        return lines

    def split_first(self, line: Line) -> tuple[str, Line]:
        """The first cell, and the rest of the line."""
        if '"' in line.text:
            first, *rest = self.cells(line)
            return first, Line(line.number, (self.separator or " ").join(f'"{cell}"' for cell in rest))
        first, *rest = line.text.split(self.separator, 1)
        return first.strip(), Line(line.number, "".join(rest))

    def rows(self, lines: Sequence[Line], width: int) -> list[list[str]]:
        """The cells of lines that must all have this many, none of them empty."""
        rows = [self.cells(line) for line in lines]
        for line, row in zip(lines, rows, strict=True):
            if len(row) != width or not all(row):
                advice = "Is a cell empty?" if len(row) <= width else "Is there a stray separator?"
                raise ValueError(f"line {line.number}: expected {width} numbers, found {sum(map(bool, row))}. {advice}")
        return rows

    def numbers(self, lines: Sequence[Line], width: int) -> Floats:
        """The lines as a matrix. NumPy reads a clean table, and the slow way explains or mends the others."""
        if self.separator != ";":
            try:
                texts = [line.text for line in lines]
                matrix = np.loadtxt(texts, delimiter=self.separator, comments=None, quotechar='"', ndmin=2)
                if matrix.shape == (len(lines), width):
                    return matrix
            except ValueError:
                pass
        cells = [cell for row in self.rows(lines, width) for cell in row]
        return self.parsed(cells, lines).reshape(-1, width)

    def parsed(self, cells: list[str], lines: Sequence[Line]) -> Floats:
        """Numbers in any of the usual spellings. Each line has given equally many cells."""

        def refuse(at: int, cause: str) -> ValueError:
            return ValueError(f"line {lines[at * len(lines) // len(cells)].number}: {cells[at][:40]!r} {cause}")

        text = "\n".join(cells).translate(str.maketrans("−dD", "-ee", "\u202f\u2009\xa0"))
        decimal = _decimal_mark(text, self.separator)
        if decimal is None:
            at = next(at for at, cell in enumerate(cells) if "," in cell or "." in cell)
            raise refuse(at, "could hold a decimal mark or a thousands separator. Save without thousands separators.")
        grouping = "." if decimal == "," else ","
        if grouping in text:
            text = re.sub(
                rf"(?m)^[1-9]\d{{0,2}}(\{grouping}\d{{3}})+(?!\d)", lambda match: match[0].replace(grouping, ""), text
            )
        words = text.replace(grouping, "?").replace(decimal, ".").replace("_", "?").split("\n")
        try:
            return np.array(words, dtype=np.float64)
        except ValueError:
            at = next(at for at, word in enumerate(words) if not is_float(word))
            raise refuse(at, f"is not a number{' with a decimal comma' * (decimal == ',')}.") from None


def _decimal_mark(text: str, separator: str | None) -> str | None:
    """The mark that the numbers prove, else the usual one. None where 1,234 or 1.234 could be read both ways."""
    for mark, other in (".,", ",."):
        # Thousands come in threes, after one to three digits that do not start with 0.
        if mark in text and re.search(
            rf"(?m)^[-+]?(0\d*|\d{{4,}}|[\d{other}]*\{other}\d+)?\{mark}|\{mark}(?!\d{{3}}(?![\deE]))", text
        ):
            return mark
    usual, unusual = ",." if separator == ";" else ".,"
    if unusual not in text:
        return usual
    # Had the mark stood for thousands, the small numbers would lack it.
    return unusual if text.count(unusual) == text.count("\n") + 1 else None


def _separator(samples: list[str]) -> str | None:
    """None stands for any white space."""
    samples = [re.sub(r'"[^"]*"', "0", sample) for sample in samples]

    def mostly(test: str) -> bool:
        return 2 * sum(re.search(test, sample) is not None for sample in samples) > len(samples)

    if mostly(";") and not (mostly(r",.*;\s*$") and not mostly(r";.*\S")):
        return ";"
    if mostly(r"\t") and not mostly(r",\t") and not mostly(r"\d +\d.*\d +\d"):
        return "\t"
    if mostly(r"\|") and not mostly(r",.*,"):
        return "|"
    spaced_decimal_commas = mostly(r"\S\s+\S+\s+\S") and not any(re.search(r",\S*,|,\D|\D,", s) for s in samples)
    return "," if mostly(",") and not spaced_decimal_commas else None
