"""Excel files, made in memory."""

import io
import re
import zipfile

import openpyxl


def with_points(book):
    """Store each whole number as 1.0, as some programs do."""
    source, file = zipfile.ZipFile(io.BytesIO(book)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb'(t="n"><v>\d+)<', rb"\1.0<", source.read(name)))
    return file.getvalue()


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
