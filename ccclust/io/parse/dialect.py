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
# In the order of preference, with what a line shows of each. Semicolons may only end lines, and tabs only pad them.
_SEPARATORS = {";": r";.*\S|^[^,]*;", "\t": r"^(?!.*,\t)(?![^:/]*\d +\d[^:/]*\d +\d[^:/]*$).*\t", "|": r"\|", ",": ","}
_MOST_KEPT = 2000  # comments, of which only those above the data matter
_LONGEST_NAME = 4  # words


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
    if b"#" in data:  # after a number, and with no cell behind it
        data = re.sub(rb'(?m)[ \t](?<=[\d \t].)# [^\n",;|\t]*$', b"", data)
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


def separator_of(first: str, lines: list[str]) -> str:
    """From the first line and the last ones. A space stands for any white space."""
    # What stands in quotes parts nothing, and nor do the commas of [1,] or (0.2, 0.3).
    sample = [re.sub(r'"[^"]*"|\[[-\d., ]*\]|\([-\d., ]*\)', "0", line[:2000]) for line in lines[-20:]]
    marks = [mark for mark, sign in _SEPARATORS.items() if most(re.search(sign, line) for line in sample)]
    if "," in marks and not any(re.search(r",\S*,|,\D|\D,", re.sub(r"[;|]", " ", line)) for line in sample):
        is_in_header = re.search(r",[^\d\s]", first) and first.count(",") == sample[-1].count(",")
        is_spaced = most(re.search(r"\S\s+\S+\s+\S|\d,\d+\s+-?\d+,\d", line) for line in sample)
        if not is_in_header and (is_spaced or marks[1:]):
            marks.remove(",")  # they are decimal
    if marks == [","] and _are_lone_decimals(first, lines[1:]):
        return NO_SEPARATOR

    if marks:  # that of a list in a cell comes unevenly often, or is not in the header
        counts = {mark: [line.count(mark) for line in sample] for mark in marks}
        return max(marks, key=lambda mark: ((len(set(counts[mark][1:])) == 1) + (mark in first), sum(counts[mark])))
    if not most(re.search(r"\S\s+\S", line) for line in sample) and (rare := set(",;\t") & set("".join(sample[1:]))):
        return min(rare)  # most lines of a ragged file may hold one cell
    return NO_SEPARATOR if _are_names_with_spaces(first, lines[1:]) else " "


def _are_lone_decimals(first: str, lines: list[str]) -> bool:
    """Names and whole numbers have no leading zeros, as in 3,05, and a header would have had a comma too."""
    are_pairs = all(re.fullmatch(r"-?\d+,\d+", line) for line in lines)
    return are_pairs and not re.search(r",\D", first) and any(re.search(r",0\d", line) for line in lines)


def _are_names_with_spaces(first: str, lines: list[str]) -> bool:
    """Whether each line is one name, such as deep sleep: a few short lines that come up again and again."""
    lengths = {len(line.split()) for line in lines}
    if not 1 < max(lengths, default=0) <= _LONGEST_NAME or any(re.match(r'\s*[-+\d.]|.*"', line) for line in lines):
        return False
    return 2 * len(set(lines)) <= len(lines) and (1 in lengths or len(first.split()) == 1)
