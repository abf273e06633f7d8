"""The rows of a text below a header. They are parsed on first use: by NumPy as a matrix, or by pandas as columns."""

import contextlib
import io
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core import checks
from ...core.weights import MAX_VALUES
from .cells import DASHES, GAPS, STAMP, decimal_mark, parsed_numbers
from .dialect import COMMENT, LINE_BREAK
from .guards import check_array
from .table import Column, Origin, Table
from .text import Line, Text

# Without leading zeros, and short enough for a float, so that nothing is lost if the numbers are names.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})?([.,]\d*)?([eE][-+]?\d+)?")
_BARE_NAME = r'(?<![^\s,;|])%s(?![^\s,;|])(?=(?:[^"\n]*"[^"\n]*")*[^"\n]*(?:\n|$))'  # outside of quotes
NO_ROWS = "The file holds only a header, and no rows"
_LONGEST_NAMES = 500  # letters, in the first two cells of a row
_CHUNK = 2**18  # rows
_REPEATS = 0.05  # of a chunk. Ten million rows then hold each text four times or more.
_BYTES = "S48"  # more than any time stamp takes
_MARKED_ROWS = 3  # of a matrix, which show its decimal mark. Where they do not, all rows are looked at.
_MOST_TRAILING = 100  # separators at the end of a line


class UnevenRows(ValueError):
    """A line has too few or too many cells."""


def rows_table(rows: list[list[str]], headings: Sequence[str], origin: Origin) -> Table:
    """A column for each heading. Short rows are padded, and long ones cut."""
    cells = np.array([row[: len(headings)] + [""] * (len(headings) - len(row)) for row in rows], object)
    return Table([Column(heading, cells[:, at], at, origin) for at, heading in enumerate(headings)])


class TextTable(Table):
    """The data begin at text.head[first]."""

    def __init__(self, text: Text, first: int, headings: list[str], labels: Any = (), corner: Any = ("", "")) -> None:
        self.text = text
        self.rows = text.rows[first:]
        self._first = first
        self._headings = headings
        vars(self).update(labels=labels, corner=corner)
        # R puts names in quotes, and writes a bare NA for a gap. Where every cell is in quotes, they mean nothing.
        tells = b'"' in text.data and any(re.search(r"\w", re.sub(r'"[^"]*"', "", line.text)) for line in text.head)
        literal = frozenset(name for name in ("NA", "None") if tells and f'"{name}"'.encode() in text.data)
        self.origin = Origin(
            lambda row: f"line {next(islice(self.lines(), row, None)).number}", True, text.usual_mark, literal
        )

    @property
    def headings(self) -> list[str]:
        return self._headings

    def lines(self) -> Iterator[Line]:
        return self.text.lines(self.text.head[self._first].offset)

    @cached_property
    def preview(self) -> list[Column]:
        return rows_table(self.rows, self.headings, self.origin).columns

    def padded(self) -> Table:
        """All rows, filled up to the longest."""
        rows = list(map(self.text.cells, self.lines()))
        width = max(map(len, rows))
        check_array((len(rows), width))
        return rows_table(rows, (self.headings + [""] * width)[:width], self.origin)

    @property
    def n_rows(self) -> int:
        """Before the columns are parsed it is asked only of a matrix, whose lines are soon counted."""
        return len(self.columns[0].values) if "columns" in vars(self) else self._n_lines

    @cached_property
    def _n_lines(self) -> int:
        return sum(1 for _ in self.lines())

    def is_longer_than(self, n_rows: int) -> bool:
        return len(self.rows) > n_rows or next(islice(self.lines(), n_rows, None), None) is not None

    def cells(self, position: int) -> list[str]:
        """The names of a large matrix are had without splitting all its numbers."""
        end = _LONGEST_NAMES if position < 2 else None
        rows = (self.text.split(Line(line.number, line.text[:end])) for line in self.lines())
        return ["".join(row[position : position + 1]).strip().replace(LINE_BREAK, " ") for row in rows]

    def numbers(self, positions: Sequence[int], has_blanks: bool = False) -> Floats:
        """NumPy reads a clean table, and the slow way explains or mends the others. Blanks become NaN."""
        separator = self.text.separator
        texts = [line.text.rstrip(f"{separator or ''} \t") for line in self.lines()]
        skips: Any = dict.fromkeys(set(range(len(self.headings))) - set(positions), len)
        sample = "\n".join(row[at] for row in self.rows[:_MARKED_ROWS] for at in positions if at < len(row))
        if all(texts) and separator != ";" and decimal_mark(sample, ".") == ".":  # else a point may mean thousands
            with contextlib.suppress(ValueError):
                matrix = np.loadtxt(texts, comments=None, delimiter=separator, converters=skips, quotechar='"', ndmin=2)
                if matrix.shape == (len(texts), len(self.headings)):
                    return np.delete(matrix, list(skips), 1) if skips else matrix
        cells = [cell for line in self.lines() for cell in self._checked_row(line, positions, has_blanks)]
        filled = [at for at, cell in enumerate(cells) if not has_blanks or not (cell in GAPS or cell in DASHES)]
        values = np.full(len(cells), np.nan)
        words = [cells[at] for at in filled]
        rows = np.array(filled) // len(positions)
        values[filled] = parsed_numbers(words, self.origin.usual_mark, lambda at: self.origin.place(rows[at]))
        return values.reshape(-1, len(positions))

    def _checked_row(self, line: Line, positions: Sequence[int], has_blanks: bool) -> list[str]:
        row = self.text.cells(line)
        padded = row + [""] * (len(self.text.split(line)) - len(row))
        cells = [padded[at] for at in positions if at < len(padded)]
        if len(cells) < len(positions) or len(row) > len(self.headings) or not (has_blanks or all(cells)):
            found = sum(map(bool, cells + row[len(self.headings) :]))
            advice = "Is a cell empty?" if found < len(positions) else "Is there a stray separator?"
            raise UnevenRows(f"line {line.number}: expected {len(positions)} numbers, found {found}. {advice}")
        return cells

    @cached_property
    def columns(self) -> list[Column]:
        width = len(self.headings)
        data = self._body()
        widest = max(width, *map(len, map(self.text.split, self.text.head[self._first :] + self.text.tail[-1:])))
        arrays = self._arrays(data, widest)
        if not arrays:  # perhaps only for more trailing separators than the sample has
            arrays = self._arrays(data, min(max(map(len, map(self.text.split, self.lines()))), widest + _MOST_TRAILING))
        if not arrays or self._has_lost_lines(data, len(arrays[0])):
            raise self._uneven() or ValueError("The rows cannot be told apart. Is a quote left open?")
        # Where spaces separate the cells, nothing shows which one a short line lacks.
        last = arrays[width - 1]
        may_be_short = not self.text.separator and np.any((last == "") | (last != last))
        if (may_be_short or any(Column("", extra).sample for extra in arrays[width:])) and (error := self._uneven()):
            raise error
        origin = self.origin._replace(place=lambda row: self._place(data, row))
        return [Column(heading, arrays[at], at, origin) for at, heading in enumerate(self.headings)]

    def _uneven(self) -> UnevenRows | None:
        width = len(self.headings)
        for line in self.lines():
            found = len(self.text.cells(line))
            if found > width or (not self.text.separator and len(self.text.split(line)) < width):
                advice = "Is a cell empty, or a name with a separator or a space not in quotes?"
                return UnevenRows(f"line {line.number}: expected {width} cells, found {found}. {advice}")
        return None

    def _body(self) -> bytes:
        """The text up to its last row, as pandas must see it. A clean file is not copied."""
        text = self.text
        end = text.tail[-1].offset + len(text.tail[-1].text.encode())
        data = text.data if text.data[end:] in (b"", b"\n") else text.data[:end]
        top = next((line.text for line in text.head[: self._first][::-1] if self.headings[-1] in line.text), None)
        start = text.head[self._first].offset
        changes = [(_BARE_NAME % name, b"N/A") for name in self.origin.literal]
        if top and len(self.headings) > 1 and any(self.headings) and data.find(f"\n{top}\n".encode(), start) > 0:
            changes.append((rf"(?<=\n){re.escape(top)}(?=\n)", COMMENT))
            checks.warn("The header comes again further down, as in files that were joined, and was left out there.")
        if len(self.headings) == 1 and (empty := _empty_cell(data, start, end)):
            checks.warn(
                f"Empty lines, such as line {empty}, were read as missing values. If they are none, delete them."
            )
            changes.append((r"(?<=\n) *(?=\n)", b'""'))
        for pattern, replacement in changes:
            data = data[:start] + re.sub(pattern.encode(), replacement, data[start:])
        return data

    def _blank_lines(self, data: bytes) -> Iterator[re.Match[bytes]]:
        """Those that pandas passes over."""
        spaces = b" " if self.text.separator == "\t" else b" \t"
        return re.compile(b"\n[%s]*(?=\n)" % (spaces + COMMENT)).finditer(data, self.text.head[self._first].offset)

    def _has_lost_lines(self, data: bytes, n_rows: int) -> bool:
        """pandas takes all that stands between two stray quotes for one cell."""
        if b'"' not in data:
            return False
        n_lines = data.count(b"\n", self.text.head[self._first].offset, -1) + 1
        return n_rows < n_lines and n_rows < n_lines - sum(1 for _ in self._blank_lines(data))

    def _place(self, data: bytes, row: int) -> str:
        """Only the blank lines are visited, since a warning may name a row among millions."""
        first = self.text.head[self._first]
        line = 0
        start = first.offset
        for skipped in self._blank_lines(data):
            line += data.count(b"\n", start, skipped.start() + 1)
            start = skipped.start() + 1
            if line > row:
                break
            row += 1
        return f"line {first.number + row}"

    def _arrays(self, data: bytes, width: int) -> list[Any]:
        """One for each column, or none if a line has too many cells."""
        import pandas as pd

        text = self.text
        if width * len(data) > MAX_VALUES:
            check_array((data.count(b"\n"), width))
        types, mark = self._types(width)
        stream = io.BytesIO(data)
        stream.seek(text.head[self._first].offset)
        lines = [line.text for line in text.tail]
        is_padded = all(f"{text.separator} " in line for line in lines) or any(' "' in line for line in lines)
        # Before 3.1, pandas drops digits by default.
        exact = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
        with contextlib.suppress(pd.errors.ParserError), checks.ignoring_warnings(module=__name__):  # of mixed types
            chunks = pd.read_csv(
                stream,
                sep=text.separator or r"\s+",
                names=range(width),
                index_col=False,
                dtype=types,
                decimal="," if mark == "," != text.separator else ".",
                comment=COMMENT.decode(),
                skipinitialspace=is_padded,
                keep_default_na=False,
                na_values={at: list(GAPS) for at in range(width) if at not in types},
                chunksize=_CHUNK,
                **exact,
            )
            stored = ([_stored(values, types.get(at)) for at, values in chunk.items()] for chunk in chunks)
            parts = dict(enumerate(zip(*stored, strict=True)))
            # Each column's parts are freed as it is joined, and first those that take most.
            order = sorted(parts, key=lambda at: parts[at][0].dtype != object)
            joined = {at: _joined(parts.pop(at)) for at in order}
            return [joined[at] for at in sorted(joined)]
        return []

    def _types(self, width: int) -> tuple[dict[int, Any], str | None]:
        """And the decimal mark. Text that repeats is stored once. The rest pandas reads as numbers if it can."""
        columns = rows_table(self.rows + self.text.last_rows, [""] * width, self.origin).columns
        samples = [[cell for cell in column.values if cell not in GAPS] for column in columns]
        plain = {at: "\n".join(cells) for at, cells in enumerate(samples) if all(map(_PLAIN_NUMBER.fullmatch, cells))}
        plain = {} if self.text.is_small else plain
        mark = decimal_mark("\n".join(filter(None, plain.values())), self.text.usual_mark)
        types: dict[int, Any] = {}
        for at, cells in enumerate(samples):
            if 2 * len(set(cells)) <= len(cells) and not re.search("[.,]", plain.get(at, "")):
                types[at] = "category"
            elif at not in plain or mark in (None, self.text.separator):
                are_stamps = not self.text.is_small and all(map(STAMP.fullmatch, cells)) and self.text.data.isascii()
                types[at] = _BYTES if are_stamps else object
        return types, mark


def _stored(values: Any, dtype: Any) -> Any:
    """Time stamps as Python's strings would take most of a long log's memory, and most of the time to parse it."""
    if dtype == _BYTES:
        return values.to_numpy().astype("S")
    return values.array if dtype == "category" else values.to_numpy()


def _joined(parts: Sequence[Any]) -> Any:
    """Text that repeats too seldom for the first lines to show it, as the cases of a long log do, is stored once."""
    import pandas as pd

    if isinstance(parts[0], pd.Categorical):
        return pd.api.types.union_categoricals(parts) if parts[1:] else parts[0]
    values = np.concatenate(parts)
    if values.dtype.kind == "S":
        return values.astype("T")
    repeats = parts[1:] and parts[0].dtype == object and pd.Series(parts[0]).duplicated().mean() > _REPEATS
    return pd.Categorical.from_codes(*pd.factorize(values)) if repeats else values


def _empty_cell(data: bytes, start: int, end: int) -> int | None:
    """A spreadsheet saves an empty cell of a lone column as an empty line. Some files have one after every line."""
    empty = re.compile(rb"\n *\n").search(data, start, end)
    return data.count(b"\n", 0, empty.end()) if empty and re.compile(rb"\S *\n *\S").search(data, start, end) else None
