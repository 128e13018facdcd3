"""A CSV file or a workbook as a grid of text, with rows numbered as in a spreadsheet."""

import csv
import io
import re
import zipfile
from pathlib import Path
from typing import IO, Any, TypeAlias

from .._numerics import checks as check

Source: TypeAlias = str | Path | IO[bytes] | IO[str]
Grid: TypeAlias = Any  # A DataFrame; pandas is imported only when a file is read.
MAX_BYTES, MAX_CELLS = 100_000_000, 20_000_000
TOP_ROWS = 100


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{other}\s'’]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


NUMBER = {".": _spelling(".", ","), ",": _spelling(",", ".")}
"""How a number is written with each decimal mark. Thousands come in groups of exactly three."""


def is_number(text: str) -> bool:
    """Whether the text is one number under either decimal mark, or a survivor such as 1150+."""
    return any(pattern.fullmatch(text.rstrip("+ ")) for pattern in NUMBER.values())


def load(
    source: Source, sheet: str | None, separator: str | None, decimal: str | None
) -> tuple[Grid, bool, list[str]]:
    """Return the grid, whether its format makes a point the decimal mark, and any doubts."""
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


def _delimited(
    text: str, separator: str | None, decimal: str | None
) -> tuple[Grid, bool, list[str]]:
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
    return grid[1:], separator == ",", doubts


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


def _workbook(data: bytes, sheet: str | None, decimal: str) -> tuple[Grid, bool, list[str]]:
    import openpyxl
    import pandas as pd

    # A damaged workbook fails in many ways: in its zip, in its XML, or for a missing part.
    damage = (zipfile.BadZipFile, zipfile.zlib.error, KeyError, OSError, SyntaxError)  # type: ignore[attr-defined]
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        _limit(sum(part.file_size for part in parts), MAX_BYTES, "bytes when unpacked")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        rows, width = [], 1
        for row in _sheet(book, sheet).values:
            rows.append(row)
            width = max(width, len(row))
            _limit(width * len(rows), MAX_CELLS, "cells")
    except damage as error:
        raise ValueError(f"the file is no sound .xlsx workbook ({error}); save it as CSV") from None

    def as_text(cell: object) -> str:
        if isinstance(cell, float):
            return repr(cell).replace(".", decimal)
        return "" if cell is None else str(cell)

    rows = [(*row, *[None] * (width - len(row))) for row in rows]
    grid = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    # Only a number that was typed as text can have a point between its thousands.
    typed = any(
        isinstance(cell, str) and "." in cell and is_number(cell) for cell in grid.values.flat
    )
    return grid.map(as_text).astype(object), not typed, []


def _sheet(book: Any, name: str | None) -> Any:
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state a size that is too small.
    if name is not None:
        check.choice("sheet", name, tuple(sheet.title for sheet in book.worksheets))
        return book[name]
    filled = [sheet for sheet in book.worksheets if any(map(any, sheet.values))]
    if len(filled) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in filled)
        raise ValueError(f"the workbook has the sheets {titles}; pass sheet= to choose one")
    return (filled or book.worksheets)[0]
