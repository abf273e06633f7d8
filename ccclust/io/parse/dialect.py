"""Finding a text table's separator and comments, which the parsers must be told."""

import re

import numpy as np

from .cells import most

# What is left of a comment line, so that the others keep their numbers. No text holds it.
COMMENT = b"\x01"
NO_SEPARATOR = "\x1f"
LINE_BREAK = "\r"  # within a cell. No line ends in it by now.
# A spreadsheet's error value is a damaged cell, not a comment. Excel's sep= and Markdown's rules count as ones.
_COMMENT_LINE = rb"\n[ \t]*((?:#(?!N/A|N[AV]\b|[A-Z/0]+[!?])|%%|//|```|(?:sep=.|\|[ :]*---[-:| ]*)(?=\n)%s)[^\n]*)"
_GRACE = re.compile(rb'\n@ *(?:TYPE |title +"|[xy]axis +label +"|s\d+ +legend +")')
_MOST_KEPT = 2000  # comments, of which only those above the data matter
LONGEST_NAME = 4  # words


def without_comments(data: bytes) -> tuple[bytes, dict[int, str]]:
    """The data with each comment line blanked, and the first comments by the number of their line."""
    is_grace = _GRACE.search(b"\n" + data[:100_000]) is not None  # GROMACS' .xvg
    has_marks = b"#" in data or b"%" in data or (b"/" in data and b"//" in data)
    if not (is_grace or has_marks or b"sep=" in data[:20] or re.search(b"---|```", data[:5000])):
        return data, {}
    parts = re.split(_COMMENT_LINE % (b"|[@&]" * is_grace), b"\n" + data)
    comments = {}
    number = 0
    for before, comment in zip(parts[:-1:2], parts[1 : 2 * _MOST_KEPT : 2], strict=False):
        number += before.count(b"\n") + 1
        comments[number] = comment.decode()
    data = (b"\n" + COMMENT).join(parts[::2])[1:]
    if b"#" in data:
        data = re.sub(rb'(?m)[ \t]# [^\n"]*$', b"", data)
    return data, comments


def with_a_row_a_line(data: bytes) -> bytes:
    """Line breaks within quoted cells, as in notes, become LINE_BREAK. A stray quote leaves all as it is."""
    if b'"' not in data:
        return data
    letters = np.frombuffer(data + b"\n", np.uint8)
    quotes, breaks = (np.flatnonzero(letters == ord(mark)) for mark in '"\n')
    before = quotes.searchsorted(breaks)
    inside = before % 2 == 1
    if not inside.any() or inside[-1]:
        return data
    beside = letters[np.r_[quotes[before[inside] - 1] - 1, quotes[before[inside]] + 1]]
    if not np.isin(beside, list(b',;\t|\n"')).all():
        return data
    letters = letters[:-1].copy()
    letters[breaks[inside]] = ord(LINE_BREAK)
    return letters.tobytes()


class _Sample(list[str]):
    """Some lines, without what stands in quotes."""

    def mostly(self, pattern: str) -> bool:
        return most(re.search(pattern, line) for line in self)

    def is_steady(self, mark: str) -> bool:
        return len({line.count(mark) for line in self[1:]}) == 1 and mark in self[-1]

    def outnumbers(self, mark: str, other: str) -> bool:
        return "".join(self).count(mark) > "".join(self).count(other)

    def has_commas(self, first: str) -> bool:
        """Whether commas part the cells, although notes or lists of tags hold semicolons or bars."""
        is_doubtful = not self.is_steady(";") or ("," in first and ";" not in first)
        return is_doubtful and (self.is_steady(",") or self.outnumbers(",", ";")) and self.mostly(r"\D,|,\D")

    def has_semicolons(self, first: str) -> bool:
        is_content = self.has_commas(first) or self.outnumbers("\t", ";") or self.outnumbers("|", ";")
        only_end_lines = self.mostly(r",.*;\s*$") and not self.mostly(r";.*\S")
        return self.mostly(";") and not is_content and not only_end_lines

    def has_bars(self, first: str) -> bool:
        is_content = self.has_commas(first) and "|" not in first
        return self.mostly(r"\|") and (self.outnumbers("|", ",") or not self.mostly(r",.*,")) and not is_content

    def is_spaced(self, first: str) -> bool:
        """Whether spaces part the cells and the commas are decimal, unlike those after a date such as 4 Mar 2024."""
        is_beside_words = any(re.search(r",\S*,|,\D|\D,", line) for line in self)
        is_in_header = re.search(r",[^\d\s]", first) and first.count(",") == self[-1].count(",")
        return self.mostly(r"\S\s+\S+\s+\S|\d,\d+\s+-?\d+,\d") and not is_beside_words and not is_in_header


def separator_of(first: str, lines: list[str]) -> str | None:
    """From the first line and the last ones. None stands for any white space."""
    sample = _Sample(re.sub(r'"[^"]*"', "0", line[:2000]) for line in lines[-20:])
    if sample.has_semicolons(first):
        return ";"
    if sample.mostly(r"\t") and not sample.mostly(r",\t") and not sample.mostly(r"^[^:/]*\d +\d[^:/]*\d +\d[^:/]*$"):
        return "\t"
    if sample.has_bars(first):
        return "|"
    if sample.mostly(","):
        return NO_SEPARATOR if _are_lone_decimals(first, lines[1:]) else None if sample.is_spaced(first) else ","
    if not sample.mostly(r"\S\s+\S") and (marks := set(",;\t") & set("".join(sample[1:]))):
        return min(marks)  # most lines of a ragged file may hold one cell
    return NO_SEPARATOR if _are_names_with_spaces(first, lines[1:]) else None


def _are_lone_decimals(first: str, lines: list[str]) -> bool:
    """Names and whole numbers have no leading zeros, as in 3,05, and a header would have had a comma too."""
    are_pairs = all(re.fullmatch(r"-?\d+,\d+", line) for line in lines)
    return are_pairs and not re.search(r",\D", first) and any(re.search(r",0\d", line) for line in lines)


def _are_names_with_spaces(first: str, lines: list[str]) -> bool:
    """Whether each line is one name, such as deep sleep: a few short lines that come up again and again."""
    lengths = {len(line.split()) for line in lines}
    if not 1 < max(lengths, default=0) <= LONGEST_NAME or any(re.match(r'\s*[-+\d.]|.*"', line) for line in lines):
        return False
    return 2 * len(set(lines)) <= len(lines) and (1 in lengths or len(first.split()) == 1)
