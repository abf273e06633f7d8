"""What the text of a cell is: a gap, a date, or a number in any of the usual spellings."""

import numbers
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats

GAPS = frozenset({"", "NaN", "nan", "NAN", "-nan", "NaT", "None", "NA", "<NA>", "N/A", "n/a", "#N/A", "#NV"})
GAPS |= {"NULL", "Null", "null", "#NA", "\\N"}
DASHES = frozenset({"-", "--", "---", "–", "—", "."})  # among numbers, these stand for none
SHEET_ERRORS = frozenset({"#REF!", "#DIV/0!", "#VALUE!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!", "#CALC!", "#FORMULA!"})
EXACT = 2**53  # up to here, a float holds each whole number
YEARS = range(1700, 2201)  # what a whole number must lie in to pass for a year
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH_NAME = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)"
)
WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? "
CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):(\d\d)(?::(\d\d))?([.,]\d+)? ?([ap]\.?m\.?)?", re.IGNORECASE)
STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:[-+\d:.Z]{2,30}")  # as ISO 8601 has it
# Compiled when it is first used, for a quick start.
_DATE = (
    rf"(?:{WEEKDAY}|\d\d?:[\d:]+,? )?"
    r"(?:\d{4}([-/._:])\d\d?\1\d\d?|\d\d?([-/.]) ?\d\d?\2 ?(?:\d{4}|\d\d)|[12]\d{7}(?=[T_ ]\d\d:?\d\d))"
    r"(?:[T ,_].*\d.*|:\d\d[.:]\d\d.*|Z)?"
    r"|[12]\d{3}(?:[-/M_]\d\d?|[- ]?Q[1-4]|-?W\d\d|年\d\d?月.*)|\d\d?[-/][12]\d{3}|Q[1-4][- ][12]\d{3}"
    rf"|(?=.*\d\d)(?:[a-z]{{3,9}},? )?(?:\d+(?:st|nd|rd|th)?[-./ ]*)?{MONTH_NAME}[-./ ,]*\d.*|\d{{4}}[- ]{MONTH_NAME}"
)
_NUMBER = re.compile(
    r"[-+−]?(?:(?:\d(?:[\d.,]|['’ \u202f\u2009\xa0](?=\d{3}))*|[.,]\d+)(?:[eEdD][-+−]?\d+)?(?:[ \xa0\u202f]?%)?"
    r"|nan|inf(?:inity)?)",
    re.IGNORECASE | re.ASCII,
)
_LONGEST_DATE = 60  # with the weekday, the month and the zone spelled out
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,18})")
_WRITTEN_AS_FLOAT = re.compile(r"[-+]?[0-9]+([.,][0-9]*([eE][-+]?[0-9]+)?|[eE]\+[0-9]+)")


class NotANumber(ValueError):
    def __init__(self, message: str, cell: str) -> None:
        super().__init__(message)
        self.cell = cell


def most(flags: Iterable[Any]) -> bool:
    """Whether more than half are true."""
    votes = list(map(bool, flags))
    return 2 * sum(votes) > len(votes)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_date(cell: str) -> bool:
    """A date, a clock time, or both."""
    return len(cell) < _LONGEST_DATE and bool(re.fullmatch(_DATE, cell, re.IGNORECASE) or CLOCK.fullmatch(cell))


def is_word(cell: str) -> bool:
    return not (cell in GAPS or cell.isdecimal() or is_number(cell) or is_date(cell))


def form_of(cell: Any) -> str:
    text = str(float(cell)) if isinstance(cell, numbers.Real) else cell
    if not isinstance(text, str):
        if isinstance(text, numbers.Number):  # such as a Decimal
            return form_of(str(text))
        return "date" if hasattr(text, "isoformat") or hasattr(text, "total_seconds") else "text"
    if not is_float(text) and is_date(text):
        return "date"
    if not is_number(text) or text.count(".") > 1 > text.count(","):  # such as an IP address
        return "text"
    if isinstance(cell, numbers.Integral) or text.lstrip("+-−").isalnum():
        return "whole"
    value = typed_names([text])[0]
    return "whole" if isinstance(value, int) and abs(value) < EXACT else "real"


def is_float(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def counts_up(cells: Sequence[str], by_one: bool = False) -> bool:
    """Whether these look like the numbers of states or rows, and not like weights."""
    if not cells or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return False
    steps = np.diff([int(cell) for cell in cells])
    return bool((steps == 1).all() and int(cells[0]) < 2) if by_one else bool((steps > 0).all())


def typed_names(cells: Sequence[str]) -> list[int] | list[str]:
    """Integers if all the names are whole numbers, also when saved as 1.0e+00. Else the text, so that 007 stays."""
    if not all(_WHOLE.fullmatch(cell) or _WRITTEN_AS_FLOAT.fullmatch(cell) for cell in cells):
        return list(cells)
    values = [int(cell) if _WHOLE.fullmatch(cell) else float(cell.replace(",", ".")) for cell in cells]
    return list(map(int, values)) if all(abs(one) < 2**63 and one == int(one) for one in values) else list(cells)


def parsed_numbers(cells: Sequence[str], usual_mark: str, place: Callable[[int], str]) -> Floats:
    """The cells as numbers, with one decimal mark for all. `place` says where the cell at a position stands."""
    if not cells:
        return np.zeros(0)
    text = "\n".join(cells).translate(str.maketrans("−dD", "-ee", "\u202f\u2009\xa0'’"))
    percent = "%" in text
    if percent:
        for at, cell in enumerate(cells):
            if is_number(cell) and re.search("[1-9]", cell) and "%" not in cell:
                raise ValueError(f"{place(at)}: {cell[:40]!r} lacks the % that other numbers have. Write all alike.")
        text = re.sub(r"(?m) ?%$", "", text)
    text = re.sub(r" (?<=\d )(?=\d{3}(?!\d))", "", text)
    decimal = decimal_mark(text, usual_mark)
    if decimal is None:
        at = next(at for at, cell in enumerate(cells) if "," in cell or "." in cell)
        raise ValueError(f"{place(at)}: the mark in {cells[at][:40]!r} may mean thousands. Save without such marks.")
    grouping = "." if decimal == "," else ","
    if grouping in text:
        grouped = rf"(?m)^[-+]?[1-9]\d{{0,2}}(\{grouping}\d{{3}})+(?!\d)"
        text = re.sub(grouped, lambda match: match[0].replace(grouping, ""), text)
    words = text.replace(grouping, "?").replace(decimal, ".").replace("_", "?").split("\n")
    try:
        return np.array(words, dtype=np.float64).reshape(len(cells)) / (100 if percent else 1)
    except ValueError:
        at = next(at for at, word in enumerate(words) if not is_float(word) or "\n" in cells[at])
        cause = f"{place(at)}: {cells[at][:40]!r} is not a number{' with a decimal comma' * (decimal == ',')}."
        raise NotANumber(cause, cells[at]) from None


def decimal_mark(text: str, usual: str) -> str | None:
    """The mark that the numbers prove, else the usual one. None where 1,234 or 1.234 could be read both ways."""
    for mark, other in (".,", ",."):
        # Thousands come in threes, after one to three digits that do not start with 0.
        proof = rf"(?m)^[-+]?(0\d*|\d{{4,}}|[\d{other}]*\{other}\d+)?\{mark}|\{mark}(?!\d{{3}}(?![\deE]))"
        if mark in text and re.search(proof, text):
            return mark
    unusual = "." if usual == "," else ","
    # Had the mark stood for thousands, the small numbers would lack it.
    if unusual not in text:
        return None if usual in text and re.search(r"(?m)^-?\d{3}$", text) else usual
    return unusual if text.count(unusual) == text.count("\n") + 1 else None
