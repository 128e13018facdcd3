"""A CSV file, a workbook or a DataFrame as a grid of text."""

import csv
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._numerics import checks as check

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Source: TypeAlias = "str | Path | IO[bytes] | IO[str] | DataFrame | Series"
Wanted: TypeAlias = Callable[[str], bool]
MAX_BYTES, MAX_CELLS = 100_000_000, 6_000_000
TOP_ROWS = 100
SPACERS = " \xa0\u2009\u202f'’"
# Given every encoding to choose from, charset_normalizer garbles short files.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
_DITTO = ['"', "''", "“", "”", "„", "″", "〃", '-"-', "ditto", "Ditto"]


class Grid(NamedTuple):
    """Text in a DataFrame, less its empty rows. A file's rows are numbered as in a spreadsheet."""

    cells: Any
    point: bool = False
    """Whether the format makes a point decimal."""
    notes: tuple[str, ...] = ()
    names: list[str] | None = None
    """The columns' names, if they are known without a search for the header."""


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{other}{SPACERS}]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


NUMBER = {".": _spelling(".", ","), ",": _spelling(",", ".")}
"""How a number is written with each decimal mark. Thousands come in groups of exactly three."""


def bare(text: str) -> str:
    """A time without the signs that censor it, as in <100, >1150 and 1150+."""
    return text.lstrip("<>≤≥= ").rstrip("+ ")


def is_number(text: str) -> bool:
    """Whether the text is one number under either decimal mark, censored or not."""
    return any(pattern.fullmatch(bare(text)) for pattern in NUMBER.values())


def load(
    source: Source,
    sheet: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    wanted: Wanted = is_number,
) -> Grid:
    """Read a source of any kind. A file's content tells which, whatever its name.

    The sheet and the separator, if not given, are those that yield ``wanted`` cells.
    """
    import pandas as pd

    data = source if isinstance(source, pd.DataFrame | pd.Series) else _content(source)
    if isinstance(data, bytes) and data.startswith(b"PK\3\4"):
        grid = _workbook(data, sheet, decimal, wanted)
    elif sheet is not None:
        raise ValueError(f"sheet is {sheet!r}, but the file is no .xlsx workbook; leave it out")
    elif isinstance(data, str | bytes):
        text = data if isinstance(data, str) else decode(data)
        grid = _delimited(text, separator, decimal, wanted)
    else:
        grid = _frame(pd.DataFrame(data), decimal)
    cells = np.frompyfunc(str.strip, 1, 1)(grid.cells).astype(object)
    cells = cells[cells.values.astype(bool).any(axis=1)]
    ditto = cells.isin(_DITTO).values
    if ditto.any():
        above = np.maximum.accumulate(np.where(ditto, 0, np.arange(len(cells))[:, None]))
        cells = pd.DataFrame(np.take_along_axis(cells.values, above, 0), cells.index, dtype=object)
    return grid._replace(cells=cells)


def _content(source: Any) -> str | bytes:
    if hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1)
    elif isinstance(source, str | Path):
        with Path(source).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    else:
        raise ValueError(
            f"path is of type {type(source).__name__}; pass a path, an open file or a DataFrame"
        )
    _limit(len(data), MAX_BYTES, "bytes")
    return data


def _limit(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise ValueError(
            f"the file holds more than {limit:,} {what}, which is the limit; keep only the "
            "columns that you need, or merge equal rows and add a column of counts"
        )


def decode(data: bytes) -> str:
    """Text in Unicode or Windows-1252."""
    from charset_normalizer import from_bytes

    # Its test of style takes signs such as ≤ for noise, so it is shown only one byte. That leaves
    # the byte-order mark, or else the first encoding that fits.
    return str(from_bytes(data, steps=1, chunk_size=1, threshold=9, cp_isolation=_ENCODINGS).best())


def _delimited(text: str, separator: str | None, decimal: str | None, wanted: Wanted) -> Grid:
    import pandas as pd

    if re.search("[\x01-\x08\x0e-\x19]", text):
        raise ValueError(
            "the file is not text in Unicode or Windows-1252, nor an .xlsx workbook; "
            "save it as CSV UTF-8 or .xlsx"
        )
    text = re.sub("\r\r?\n|\r", "\n", text.lstrip("\ufeff").replace("\0", "")).rstrip()
    _limit(text.count("\n"), MAX_CELLS, "cells")
    lines = text.split("\n")
    separator = separator or _separator(lines[:TOP_ROWS], decimal, wanted)
    if len(separator) != 1 or separator in '"\n' or not separator.isascii():
        raise ValueError(f"separator is {separator!r}; pass one character, such as ';'")
    width = 1 + max(line.count(separator) for line in lines)
    _limit(width, 16_384, "columns")
    _limit(width * len(lines), MAX_CELLS, "cells")
    as_typed = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "low_memory": False}
    # A first row of full width, so that pandas takes no shorter one as the measure.
    padded = io.StringIO(f"{separator.join('x' * width)}\n{_quote_dittos(text, separator)}\n")
    try:
        grid = pd.read_csv(padded, sep=separator, header=None, skipinitialspace=True, **as_typed)
    except pd.errors.ParserError as error:
        raise ValueError(
            f"a quotation mark in the file is not closed ({str(error).strip()}); close it"
        ) from None
    if len(grid) <= len(lines):
        _refuse_quoted_rows(grid, separator)
    return Grid(grid[1:], point=separator == ",")


def _quote_dittos(text: str, separator: str) -> str:
    """Spell a ditto mark as CSV does, so that two of them do not quote the rows between them."""
    mark = re.escape(separator)
    start, end = rf'(?<![^{mark}\n]) *"', rf" *(?![^{mark}\n])"
    if '"' not in text or not re.search(start + end, text):
        return text
    # A quoted cell is passed over whole. It may start or end with a separator, but not do both.
    inside = '(?:[^"]|"")*+'
    quoted = rf'{inside}(?<![{mark}\n])(?<![{mark}\n] )"{end}|(?!{end}){inside}"'
    cell = re.compile(rf"{start}(?:{quoted}|(?P<ditto>{end}))")
    return cell.sub(lambda found: found[0] if found["ditto"] is None else '""""', text)


def _refuse_quoted_rows(grid: Any, separator: str) -> None:
    """A quoted cell may run over several lines, unless one of them would pass for a row."""
    for row, column in np.argwhere(grid.map(lambda cell: "\n" in cell).values):
        cell = grid.iat[row, column]
        later = [line.split(separator) for line in cell.split("\n")[1:]]
        if separator in cell and any(
            len(parts) > column or any(is_number(part.strip()) for part in parts[:-1])
            for parts in later
        ):
            raise ValueError(
                f"a quotation mark in row {row}, column {column + 1}, encloses what look like "
                f"further rows: {cell[:60]!r}; if they are, close it on its own line, and if "
                "they are one cell, put that on one line"
            )


def _separator(lines: list[str], decimal: str | None, wanted: Wanted) -> str:
    """The mark that splits a wanted cell off most lines. For one column it is ";"."""
    lines = [line[:10_000] for line in lines if re.search(r"\w", line)]

    def lines_split(mark: str) -> int:
        rows = (next(csv.reader([_quote_dittos(line, mark)], delimiter=mark)) for line in lines)
        return sum(len(row) > 1 and any(wanted(cell.strip()) for cell in row) for row in rows)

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


def _as_text(cell: object, decimal: str | None) -> str:
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    # 7.0 becomes 7, and 1.901 becomes 1.9010, so that its point cannot seem to separate thousands.
    text = re.sub(r"(?<=\.\d{3})$", "0", str(cell).removesuffix(".0"))
    return text.replace(".", decimal or ".")


def _frame(frame: Any, decimal: str | None) -> Grid:
    """Rows are numbered from 0, as by ``iloc``. An index with a name is a column."""
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    # In one column, a row with nothing in it is a unit whose life is missing.
    cells = frame.astype(object).where(frame.notna(), "NaN" if frame.shape[1] == 1 else "")
    cells = cells.map(_as_text, decimal=decimal).reset_index(drop=True)
    cells.columns = range(cells.shape[1])
    return Grid(cells.astype(object), names=[str(name).strip() for name in frame.columns])


def _workbook(data: bytes, name: str | None, decimal: str | None, wanted: Wanted) -> Grid:
    import openpyxl
    import pandas as pd

    # A workbook can be damaged in its zip, in its XML, or by a missing part.
    damage = zipfile.BadZipFile, zlib.error, EOFError, OSError, SyntaxError, TypeError, LookupError
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        _limit(sum(part.file_size for part in parts), MAX_BYTES, "bytes when unpacked")
        with warnings.catch_warnings():
            # openpyxl warns of the styles and the rules that it would lose if it saved the file.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet, rows, width = _sheet(book, name, wanted), [], 1
            for row in sheet.values:
                rows.append([_as_text(cell, decimal) for cell in row])
                width = max(width, len(row))
                _limit(width * len(rows), MAX_CELLS, "cells")
    except damage as error:
        raise ValueError(f"the file is no sound .xlsx workbook ({error}); save it as CSV") from None
    texts = [row + [""] * (width - len(row)) for row in rows]
    cells = pd.DataFrame(texts, index=range(1, len(rows) + 1), dtype=object)
    return Grid(cells, notes=(f"the sheet is {sheet.title!r}, of {book.sheetnames}",))


def _sheet(book: Any, name: str | None, wanted: Wanted) -> Any:
    """The sheet that was named, or else the only one with a wanted cell in it."""
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state a size that is too small.
    if name is not None:
        check.choice("sheet", name, tuple(sheet.title for sheet in book.worksheets))
        return book[name]

    def has_data(sheet: Any) -> bool:
        rows = sheet.iter_rows(max_row=TOP_ROWS, values_only=True)
        return any(wanted(str(cell)) for row in rows for cell in row if cell)

    found = list(filter(has_data, book.worksheets))
    if len(found) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in found)
        raise ValueError(f"the workbook has data in the sheets {titles}; pass sheet=")
    return (found or book.worksheets)[0]
