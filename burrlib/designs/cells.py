"""A CSV file or a workbook as a grid of text, with rows numbered as in a spreadsheet."""

import csv
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from .._numerics import checks as check

Source: TypeAlias = str | Path | IO[bytes] | IO[str]
MAX_BYTES, MAX_CELLS = 100_000_000, 20_000_000
TOP_ROWS = 100
SPACERS = " \xa0\u2009\u202f'’"


class Grid(NamedTuple):
    """A DataFrame of text, whether its format makes a point decimal, and what to tell the user."""

    cells: Any
    point: bool
    notes: list[str]
    doubts: list[str]


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{other}{SPACERS}]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


NUMBER = {".": _spelling(".", ","), ",": _spelling(",", ".")}
"""How a number is written with each decimal mark. Thousands come in groups of exactly three."""


def is_number(text: str) -> bool:
    """Whether the text is one number under either decimal mark, or a survivor such as 1150+."""
    return any(pattern.fullmatch(text.rstrip("+ ")) for pattern in NUMBER.values())


def load(source: Source, sheet: str | None, separator: str | None, decimal: str | None) -> Grid:
    """Read a file of either kind. Its content tells which, whatever its name."""
    if hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1)
    elif isinstance(source, str | Path):
        with Path(source).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    else:
        raise ValueError(f"path is of type {type(source).__name__}; pass a path or an open file")
    _limit(len(data), MAX_BYTES, "bytes")
    if isinstance(data, bytes) and data.startswith(b"PK\3\4"):
        return _workbook(data, sheet, decimal or ".")
    if sheet is not None:
        raise ValueError(f"sheet is {sheet!r}, but the file is no .xlsx workbook; leave it out")
    return _delimited(data if isinstance(data, str) else _decode(data), separator, decimal)


def _limit(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise ValueError(
            f"the file holds more than {limit:,} {what}, which is the limit; keep only the "
            "columns that you need, or merge equal rows and add a column of counts"
        )


def _decode(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", errors="replace")
    if 0 in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _delimited(text: str, separator: str | None, decimal: str | None) -> Grid:
    import pandas as pd

    if "\0" in text:
        raise ValueError("the file is not text or an .xlsx workbook; save it as CSV or .xlsx")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip()
    _limit(text.count("\n"), MAX_CELLS, "cells")
    lines = text.split("\n")
    separator = separator or _separator(lines[:TOP_ROWS], decimal)
    if len(separator) != 1 or separator in '"\n' or not separator.isascii():
        raise ValueError(f"separator is {separator!r}; pass one character, such as ';'")
    width = 1 + max(line.count(separator) for line in lines)
    _limit(width, 16_384, "columns")
    _limit(width * len(lines), MAX_CELLS, "cells")
    as_typed = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "low_memory": False}
    try:
        # A first row of full width, so that pandas takes no shorter one as the measure.
        padded = io.StringIO(separator.join("x" * width) + "\n" + text + "\n")
        grid = pd.read_csv(padded, sep=separator, header=None, skipinitialspace=True, **as_typed)
    except pd.errors.ParserError as error:
        raise ValueError(f"a quotation mark in the file is not closed ({error})".strip()) from None
    doubts = []
    if len(grid) <= len(lines):
        row = grid.map(lambda cell: "\n" in cell).any(axis=1)[::-1].idxmax()
        doubts = [f"a quoted cell in row {row} spans lines, which were not read as rows"]
    return Grid(grid[1:], separator == ",", [], doubts)


def _separator(lines: list[str], decimal: str | None) -> str:
    """The mark that splits a number off most lines. For one column it is ";", which splits none."""
    lines = [line[:10_000] for line in lines if re.search(r"\w", line)]

    def lines_split(mark: str) -> int:
        rows = (next(csv.reader([line], delimiter=mark)) for line in lines)
        return sum(len(row) > 1 and any(is_number(cell.strip()) for cell in row) for row in rows)

    # A comma may also be part of a number, so it comes last and loses a tie.
    best = max(";\t|,", key=lines_split)
    start = next((i for i, line in enumerate(lines) if is_number(line.strip())), len(lines))
    above, body = lines[:start][-1:], [line.strip() for line in lines[start:]]
    if best != "," or not body or not all(map(is_number, body)) or "," in "".join(above):
        return best
    # Each line could be one number, such as 450,5, and no header has a comma.
    if decimal == "," or not all("," in line for line in body):
        return ";"
    if above and all(line.endswith((",0", ",1")) for line in body):
        raise ValueError(
            f"the rows below {above[0]!r}, such as {body[0]!r}, may hold one number or two; "
            "pass decimal=',' for one, or separator=',' for two"
        )
    return ";" if above else ","


def _workbook(data: bytes, name: str | None, decimal: str) -> Grid:
    import openpyxl
    import pandas as pd

    # A workbook can be damaged in its zip, in its XML, or by a missing part.
    damage = zipfile.BadZipFile, zlib.error, EOFError, OSError, SyntaxError, TypeError, LookupError
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        _limit(sum(part.file_size for part in parts), MAX_BYTES, "bytes when unpacked")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheet, rows, width = _sheet(book, name), [], 1
        for row in sheet.values:
            rows.append(row)
            width = max(width, len(row))
            _limit(width * len(rows), MAX_CELLS, "cells")
    except damage as error:
        raise ValueError(f"the file is no sound .xlsx workbook ({error}); save it as CSV") from None

    def as_text(cell: object) -> str:
        if isinstance(cell, float):
            # 1.901 becomes 1.9010, so that its point cannot seem to separate thousands.
            return re.sub(r"(?<=\.\d{3})$", "0", repr(cell)).replace(".", decimal)
        return "" if cell is None else str(cell)

    texts = [[*map(as_text, row), *[""] * (width - len(row))] for row in rows]
    cells = pd.DataFrame(texts, index=range(1, len(rows) + 1), dtype=object)
    return Grid(cells, False, [f"the sheet is {sheet.title!r}, of {book.sheetnames}"], [])


def _sheet(book: Any, name: str | None) -> Any:
    """The sheet that was named, or else the only one with a number in it."""
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state a size that is too small.
    if name is not None:
        check.choice("sheet", name, tuple(sheet.title for sheet in book.worksheets))
        return book[name]

    def has_number(sheet: Any) -> bool:
        rows = sheet.iter_rows(max_row=TOP_ROWS, values_only=True)
        return any(is_number(str(cell)) for row in rows for cell in row if cell)

    found = list(filter(has_number, book.worksheets))
    if len(found) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in found)
        raise ValueError(f"the workbook has numbers in the sheets {titles}; pass sheet=")
    return (found or book.worksheets)[0]
