"""The body of a text table as typed columns, parsed by pandas."""

import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core import checks
from .cells import GAPS, decimal_mark
from .dialect import COMMENT
from .grid import Grid, Line
from .table import Column, Origin, Table

# Without leading zeros, and short enough for a float, so that nothing is lost if the numbers are names.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})?([.,]\d*)?([eE][-+]?\d+)?")
_MOST_CELLS = 500_000_000


def origin_of(grid: Grid, place: Any) -> Origin:
    """R puts names in quotes, and writes a bare NA for a gap. Where every cell is in quotes, they mean nothing."""
    tells = b'"' in grid.data and any(re.search(r"\w", re.sub(r'"[^"]*"', "", line.text)) for line in grid.head)
    literal = {name for name in ("NA", "None") if tells and f'"{name}"'.encode() in grid.data}
    return Origin(place, written=True, usual_mark=grid.usual_mark, literal=frozenset(literal))


def delimited_table(grid: Grid, skip: int, headings: list[str]) -> Table:
    """The rows from grid.head[skip] on, with a column for each heading."""
    width, first = len(headings), grid.head[skip]
    data = grid.data[first.offset : grid.tail[-1].offset + len(grid.tail[-1].text.encode())]
    if any(headings) and width > 1:  # files that were joined repeat their header
        top = next((line.text for line in grid.head[:skip][::-1] if headings[-1] in line.text), "\0")
        data = data.replace(f"\n{top}\n".encode(), b"\n" + COMMENT + b"\n")

    blank = b" " + COMMENT + b"\t" * (grid.separator != "\t")

    def place(row: int) -> str:
        """Only the blank lines are visited, since a warning may name a row among millions."""
        line = start = 0
        for skipped in re.finditer(b"\n[%s]*(?=\n)" % blank, data):
            line, start = line + data.count(b"\n", start, skipped.start() + 1), skipped.start() + 1
            if line > row:
                break
            row += 1
        return f"line {first.number + row}"

    def lines() -> Iterator[Line]:
        numbered = enumerate(io.BytesIO(data), first.number)
        return (Line(number, text.decode().rstrip("\n")) for number, text in numbered if text.strip(blank + b"\n"))

    def refuse_width() -> ValueError:
        for line in lines():
            if (found := len(grid.cells(line))) > width or (found < width and not grid.separator):
                advice = "Is a cell empty, or a name with a separator or a space not in quotes?"
                return ValueError(f"line {line.number}: expected {width} cells, found {found}. {advice}")
        return ValueError("The rows cannot be told apart. Is a quote left open?")

    origin = origin_of(grid, place)
    for name in origin.literal:
        data = re.sub(
            rf'(?<![^\s,;|]){name}(?![^\s,;|])(?=(?:[^"\n]*"[^"\n]*")*[^"\n]*(?:\n|$))'.encode(), b"N/A", data
        )
    if width == 1:
        data = _with_empty_lines_as_cells(data, first.number)
    raw = max(width, *(len(grid.split(line)) for line in grid.head[skip:] + grid.tail[-1:]))
    frame = _parsed(grid, data, skip, raw)
    if frame is None:  # perhaps only for more trailing separators than the sample has
        widest = max(len(grid.split(line)) for line in lines())
        frame = _parsed(grid, data, skip, widest) if raw < widest < raw + 100 else None
    if frame is None:
        raise refuse_width()
    arrays = [frame[at].array if frame[at].dtype == "category" else frame[at].to_numpy() for at in frame.columns]
    columns = [Column("", values, at, origin) for at, values in enumerate(arrays)]
    if any(column.form != "empty" for column in columns[width:]):
        raise refuse_width()
    # Where spaces separate the cells, nothing shows which one a short line lacks.
    may_be_short = not grid.separator and frame[width - 1].isin(["", np.nan]).any()
    if may_be_short and any(len(grid.split(line)) < width for line in lines()):
        raise refuse_width()
    return Table([Column(heading, arrays[at], at, origin) for at, heading in enumerate(headings)])


def _with_empty_lines_as_cells(data: bytes, first_line: int) -> bytes:
    """A spreadsheet saves an empty cell of a lone column as an empty line. Some files have one after every line."""
    empty = re.search(rb"\n *\n", data)
    if empty is None:
        return data
    filled, count = re.subn(rb"\n *(?=\n)", b'\n""', data)
    if 2 * count >= data.count(b"\n") - 1 and not re.search(rb"\S *\n *\S", data):
        return data
    line = first_line + data.count(b"\n", 0, empty.end() - 1)
    checks.warn(f"Empty lines, such as line {line}, were read as missing frames. If they are none, delete them.")
    return filled


def _parsed(grid: Grid, data: bytes, skip: int, width: int) -> Any:
    """The DataFrame, or None if a line has too many cells."""
    import pandas as pd

    if width * (len(data) if width * len(data) <= _MOST_CELLS else data.count(b"\n")) > _MOST_CELLS:
        raise ValueError(f"The table has more than the limit of {_MOST_CELLS:,} cells.")
    rows = grid.rows[skip:] + grid.last_rows
    samples = [[row[at] for row in rows if at < len(row) and row[at] not in GAPS] for at in range(width)]
    plain = [not grid.is_small and all(map(_PLAIN_NUMBER.fullmatch, cells)) for cells in samples]
    numbers = "\n".join(cell for cells, is_plain in zip(samples, plain, strict=True) if is_plain for cell in cells)
    mark = decimal_mark(numbers, grid.usual_mark)
    # Text that repeats is stored once. What is left out here, pandas reads as numbers if it can.
    types: dict[int, Any] = {}
    for at, cells in enumerate(samples):
        if 2 * len(set(cells)) <= len(cells) and not (plain[at] and any("." in cell or "," in cell for cell in cells)):
            types[at] = "category"
        elif not plain[at] or mark in (None, grid.separator):
            types[at] = object
    # Before 3.1, pandas drops digits by default.
    exact = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
    spaced = [f"{grid.separator} " in line.text for line in grid.tail]
    try:
        with checks.ignoring_warnings(module=__name__):  # of a column of mixed types
            return pd.read_csv(
                io.BytesIO(data),
                sep=grid.separator or r"\s+",
                names=range(width),
                index_col=False,
                dtype=types,
                decimal="," if mark == "," != grid.separator else ".",
                comment=COMMENT.decode(),
                skipinitialspace=all(spaced) or any(' "' in line.text for line in grid.tail),
                keep_default_na=False,
                na_values={at: list(GAPS) for at in range(width) if at not in types},
                **exact,
            )
    except pd.errors.ParserError:
        return None
