"""Finding a text table's separator and comments, which the parsers must be told."""

import re

import numpy as np

# What is left of a comment line, so that the others keep their numbers. No text holds it.
COMMENT = b"\x01"
NO_SEPARATOR = "\x1f"
# A spreadsheet's error value is a damaged cell, not a comment. Excel's sep= and Markdown's rules count as ones.
_COMMENT_LINE = rb"\n[ \t]*((?:#(?!N/A|N[AV]\b|[A-Z/0]+[!?])|%%|//|```|(?:sep=.|\|[ :]*---[-:| ]*)(?=\n)%s)[^\n]*)"
_GRACE = re.compile(rb'\n@ *(?:TYPE |title +"|[xy]axis +label +"|s\d+ +legend +")')
_MOST_KEPT = 2000


def without_comments(data: bytes) -> tuple[bytes, dict[int, str]]:
    """The data with each comment line blanked, and the first comments by the number of their line."""
    is_grace = _GRACE.search(b"\n" + data[:100_000]) is not None  # GROMACS' .xvg
    has_marks = b"#" in data or b"%" in data or (b"/" in data and b"//" in data)
    if not (is_grace or has_marks or b"sep=" in data[:20] or re.search(b"---|```", data[:5000])):
        return data, {}
    parts = re.split(_COMMENT_LINE % (b"|[@&]" * is_grace), b"\n" + data)
    comments, number = {}, 0
    for before, comment in zip(parts[:-1:2], parts[1 : 2 * _MOST_KEPT : 2], strict=False):
        number += before.count(b"\n") + 1
        comments[number] = comment.decode()
    data = (b"\n" + COMMENT).join(parts[::2])[1:]
    if b"#" in data:
        data = re.sub(rb'(?m)[ \t]# [^\n"]*$', b"", data)
    return data, comments


def with_a_row_a_line(data: bytes) -> bytes:
    """Line breaks within quoted cells, as in notes, become spaces. A stray quote leaves all as it is."""
    if b'"' not in data:
        return data
    letters = np.frombuffer(data + b"\n", np.uint8)
    quotes, breaks = np.flatnonzero(letters == ord('"')), np.flatnonzero(letters == ord("\n"))
    before = quotes.searchsorted(breaks)
    inside, borders = before % 2 == 1, list(b',;\t|\n"')
    if not inside.any() or inside[-1]:
        return data
    if not np.isin(letters[np.r_[quotes[before[inside] - 1] - 1, quotes[before[inside]] + 1]], borders).all():
        return data
    letters = letters[:-1].copy()
    letters[breaks[inside]] = ord(" ")
    return letters.tobytes()


def separator_of(first: str, lines: list[str]) -> str | None:
    """From the first line and the last ones. None stands for any white space."""
    samples = [re.sub(r'"[^"]*"', "0", line[:2000]) for line in lines[-20:]]

    def mostly(test: str) -> bool:
        return 2 * sum(re.search(test, sample) is not None for sample in samples) > len(samples)

    def is_steady(mark: str) -> bool:
        return len({sample.count(mark) for sample in samples[1:]}) == 1 and mark in samples[-1]

    def outnumbers(mark: str, other: str) -> bool:
        return sum(sample.count(mark) - sample.count(other) for sample in samples) > 0

    # Notes and lists of tags hold semicolons too.
    is_doubtful = not is_steady(";") or ("," in first and ";" not in first)
    has_commas = is_doubtful and (is_steady(",") or outnumbers(",", ";")) and mostly(r"\D,|,\D")
    is_content = has_commas or outnumbers("\t", ";") or outnumbers("|", ";")
    if mostly(";") and not is_content and not (mostly(r",.*;\s*$") and not mostly(r";.*\S")):
        return ";"
    if mostly(r"\t") and not mostly(r",\t") and not mostly(r"^[^:/]*\d +\d[^:/]*\d +\d[^:/]*$"):
        return "\t"
    if mostly(r"\|") and (outnumbers("|", ",") or not mostly(r",.*,")) and not (has_commas and "|" not in first):
        return "|"
    if mostly(","):
        # Names and whole numbers have no such zeros, and a header would have had a comma too.
        pairs = [re.fullmatch(r"-?\d+,(\d+)", line) for line in lines[1:]]
        if all(pairs) and not re.search(r",\D", first) and any(re.match(r"0\d", pair[1]) for pair in pairs if pair):
            return NO_SEPARATOR
        spaced = mostly(r"\S\s+\S+\s+\S|\d,\d+\s+-?\d+,\d")
        return None if spaced and not any(re.search(r",\S*,|,\D|\D,", sample) for sample in samples) else ","
    if not mostly(r"\S\s+\S") and (marks := set(",;\t") & set("".join(samples[1:]))):
        return min(marks)  # most lines of a ragged file may hold one cell
    return NO_SEPARATOR if _are_names_with_spaces(first, lines[1:]) else None


def _are_names_with_spaces(first: str, lines: list[str]) -> bool:
    """Whether each line is one name, such as deep sleep: a few short lines that come up again and again."""
    lengths = {len(line.split()) for line in lines}
    if not lines or not 1 < max(lengths) < 5 or any(re.match(r'\s*[-+\d.]|.*"', line) for line in lines):
        return False
    return 2 * len(set(lines)) <= len(lines) and (1 in lengths or len(first.split()) == 1)
