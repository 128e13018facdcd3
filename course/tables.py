"""Tables that are safe to open in a spreadsheet."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

LONGEST_CELL = 30_000
"""Excel breaks a row whose cell has more than 32,767 characters."""


def write_table(path: Path, rows: list[dict[str, Any]]) -> None:
    header = list(dict.fromkeys(name for row in rows for name in row))
    lines = [header, *([row.get(name, "") for name in header] for row in rows)]
    # Without a byte-order mark Excel garbles accents; with one, some programs miss the first name.
    plain = all(str(cell).isascii() for line in lines for cell in line)
    encoding = "utf-8" if plain else "utf-8-sig"
    write_rows(path, ([*map(as_text, line)] for line in lines), encoding, csv.QUOTE_NONNUMERIC)


def write_rows(
    path: Path, rows: Iterable[list[Any]], encoding: str = "utf-8", quoting: Any = csv.QUOTE_MINIMAL
) -> None:
    """The old file stays whole until the new one is, since it may hold the instructor's marks."""
    unfinished = path.with_name(f"{path.name}.part")
    with unfinished.open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, quoting=quoting).writerows(rows)
    unfinished.replace(path)


def as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str) or cell == "-":
        return cell
    cell = cell.replace("\0", "")
    cell = cell if len(cell) <= LONGEST_CELL else f"{cell[: LONGEST_CELL - 6]} [cut]"
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
