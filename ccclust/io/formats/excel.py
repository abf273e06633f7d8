"""Excel workbooks. A sheet becomes text, since it has titles and headers as a CSV file has."""

import csv
import datetime
import io
import re
import unicodedata
import zipfile
from functools import partial
from typing import Any

from ..tables.arrays import Entry, Store
from ..tables.grid import Grid
from .guards import check_size, library, reading

# The reader holds each cell up to the farthest one, in 32 bytes, and then Python does.
_BYTES_A_CELL = 64


def workbook(data: bytes, archive: zipfile.ZipFile | None = None) -> Store:
    calamine = library("python_calamine", "Excel", "python-calamine")
    with reading("Excel"):
        if archive is not None:
            _check_sheets(archive)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
    return Store({name: Entry(None, partial(_grid, sheet)) for name, sheet in sheets.items() if sheet.height})


def _check_sheets(archive: zipfile.ZipFile) -> None:
    """A small file can ask for much memory: by one cell in a far corner, or by a long text that many cells share."""
    size, shared, uses = 0, [0], []
    for name in archive.namelist():
        if name.lower().endswith("sharedstrings.xml"):
            shared = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", archive.read(name))[1:]] or shared
        elif b"sheetData" in (xml := archive.read(name)):
            letters = set(re.findall(rb""" r=["']([A-Za-z]+)\d""", xml))
            rows = set(re.findall(rb""" r=["'][A-Za-z]*(\d+)""", xml))
            width = max(map(_column_number, letters), default=0)
            size += _BYTES_A_CELL * width * max(map(int, rows), default=0)
            uses += re.findall(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""", xml)
    check_size(
        size + sum(shared[min(int(at), len(shared) - 1)] for at in uses), "The workbook, up to its farthest cell,"
    )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))


def _grid(sheet: Any) -> Grid:
    text = io.StringIO()
    with reading("Excel"):
        rows = sheet.to_python(skip_empty_area=False)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            if left == right:
                _fill_down(rows, top, bottom, left)
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return Grid(unicodedata.normalize("NFC", text.getvalue()).encode(), from_sheet=True)


def _fill_down(rows: list[list[Any]], top: int, bottom: int, column: int) -> None:
    """Cells that are merged down a column, as a group's name often is, hold their value only in the first."""
    for row in range(top + 1, min(bottom + 1, len(rows))):
        if column >= len(rows[row]) or rows[row][column] != "" or rows[top][column] == "":
            break
        rows[row][column] = rows[top][column]


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, str):
        return re.sub(r"[\0-\x1f]", " ", value)
    return value.total_seconds() if isinstance(value, datetime.timedelta) else value
