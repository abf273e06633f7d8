"""Excel workbooks. A sheet becomes text, since it has titles and headers as a CSV file has."""

import csv
import datetime
import io
import re
import unicodedata
import zipfile
from functools import partial
from typing import IO, Any

from .cells import EXACT
from .dialect import LINE_BREAK
from .guards import check_size, library, reading
from .streams import start_of
from .table import Entry, Store
from .text import Text

_BYTES_A_CELL = 64  # the reader holds each cell up to the farthest one, in 32 bytes, and then Python does
_ERROR = re.compile(rb""" t=["']e["']""")
_UNCOMPUTED = re.compile(
    rb"""<c( r="\w+")(?![^>]*t="str")[^>]*>\s*<f\b(?:[^>]*/>|[^<]*</f>)\s*(?:<v ?/>|<v></v>)?</c>"""
)


def parse(file: IO[bytes], skip: int | None) -> Store:
    calamine = library("python_calamine", "Excel", "python-calamine")
    with reading("Excel"):
        data = _with_errors_as_text(file) if start_of(file).startswith(b"PK") else file.read()
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        sheets = {name: book.get_sheet_by_name(name, load_merged_cells=True) for name in names}
    return Store({name: Entry(None, partial(_text, one, skip or 0)) for name, one in sheets.items() if one.height})


def _with_errors_as_text(file: IO[bytes]) -> bytes:
    """calamine gives #REF! and a formula without a value as empty, which in a matrix would be a weight of 0."""
    archive = zipfile.ZipFile(file)
    parts = {name: archive.read(name) for name in archive.namelist()}
    _check_sheets(parts)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name, xml in parts.items():
            marked = _UNCOMPUTED.sub(rb'<c\1 t="str"><v>#FORMULA!</v></c>', xml) if b"<f" in xml else xml
            copy.writestr(name, _ERROR.sub(b' t="str"', marked))
    return packed.getvalue()


def _check_sheets(parts: dict[str, bytes]) -> None:
    """A small file can ask for much memory: by one cell in a far corner, or by a long text that many cells share."""
    texts = b"".join(xml for name, xml in parts.items() if name.lower().endswith("sharedstrings.xml"))
    shared = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", texts)[1:]] or [0]
    size = 0
    for xml in (xml for xml in parts.values() if b"sheetData" in xml):
        width = max(map(_column_number, set(re.findall(rb""" r=["']([A-Za-z]+)\d""", xml))), default=0)
        size += _BYTES_A_CELL * width * max(map(int, set(re.findall(rb""" r=["'][A-Za-z]*(\d+)""", xml))), default=0)
        uses = re.findall(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""", xml)
        size += sum(shared[min(int(at), len(shared) - 1)] for at in uses)
    check_size(size, "The workbook, up to its farthest cell,")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))


def _text(sheet: Any, skip: int) -> Text:
    with reading("Excel"):
        rows = sheet.to_python(skip_empty_area=False)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            # Cells that are merged down a column, as a group's name often is, hold their value only in the first.
            for row in rows[top + 1 : bottom + 1] if left == right else ():
                if row[left : left + 1] != [""] or rows[top][left] == "":
                    break
                row[left] = rows[top][left]
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row if at >= skip else ()) for at, row in enumerate(rows))
    return Text(unicodedata.normalize("NFC", text.getvalue().replace("\r\n", "\n")).encode(), ",", from_sheet=True)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < EXACT else value
    if isinstance(value, str):
        return re.sub(r"[\0-\x1f]", lambda found: LINE_BREAK if found[0] in "\r\n" else " ", value)
    return value.total_seconds() if isinstance(value, datetime.timedelta) else value
