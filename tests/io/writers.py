"""Binary files in memory, each written by a library of its own."""

import io

import h5py
import openpyxl


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def hdf5(items):
    file = io.BytesIO()
    with h5py.File(file, "w") as root:
        root.update(items)
    return file.getvalue()
