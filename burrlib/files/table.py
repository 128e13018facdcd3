"""The table within a grid of text: its header, its columns and their numbers."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._numerics import Array
from .._numerics import checks as check
from .cells import NUMBER, SPACERS, TOP_ROWS, Grid, bare, is_number
from .words import MISSING, UNIT, code, fate, hints_at_survival, is_missing, role_of, words

_OPEN_ENDS = {"low": f"(?i){MISSING}", "high": f"(?i){MISSING}|inf|infinity|∞"}


def _is_value(cell: str) -> bool:
    """Whether a cell belongs to the data, though it may be spoilt: 12, ~0.5, 450 h or n/a."""
    spoilt = rf"(?i)[<>~≤≥]?\s*[\d.,]+\s*({UNIT})?|na|n/a|nan|null|-?inf(inity)?|[-?]|#\S+[!?a]"
    spoilt += r"|\d[\d.,]*\S[\d.,]*"  # A mark or a slip of the finger: 1150* or 1O5.
    return is_number(cell) or bool(re.fullmatch(spoilt, cell))


class Table:
    """Columns of text, numbered from 1. It keeps ``notes`` of what it did."""

    def __init__(self, grid: Grid, header: int | None, skip: int | Sequence[int] | None) -> None:
        self.point, self.notes = grid.point, list(grid.notes)
        rows = () if skip is None else np.ravel(skip).tolist()
        self.skip = [check.count("skip", row, 0) for row in rows]
        if self.skip:
            self.notes.append(f"skipped, as no units: the rows {self.skip}")
        cells = grid.cells.drop(self.skip, errors="ignore")
        if grid.names is None:
            names, first = self._heading(cells, header)
        elif header is None:
            names, first = grid.names, 0
        else:
            raise ValueError(f"header is {header}, but a DataFrame has its own; leave it out")
        cells = cells.loc[first:]
        self.header = names
        if any(names):  # Each page may repeat it.
            cells = cells[(cells.values != np.array(names, dtype=object)).any(axis=1)]
        if cells.empty:
            raise ValueError("the file has no row of data")
        self.cells = self.whole = cells
        self.width = max((i + 1 for i, name in enumerate(names) if name), default=len(names))
        self.names = {
            i + 1: name or f"column {i + 1}"
            for i, name in enumerate(names)
            if name or any(self.cells[i])
        }
        span = np.arange(first, cells.index[-1])
        self.empty_rows = span[~np.isin(span, [*grid.cells.index, *self.skip])].tolist()
        if self.empty_rows:
            self.notes.append(f"empty rows were passed over, {len(self.empty_rows)} in all")

    def _heading(self, cells: Any, header: int | None) -> tuple[list[str], int]:
        """The names, and the first row after any titles, the header and a row of units."""
        top = {row: list(texts) for row, *texts in cells[:TOP_ROWS].itertuples()}
        at = _find_header(top) if header is None else check.count("header", header, 0)
        if at and at not in cells.index:
            raise ValueError(f"header is {header}, but that row is empty; the first row is 1")
        names, first = list(cells.loc[at]) if at else [""] * cells.shape[1], at + 1
        if not at:
            first = _first_data(top)
        elif (texts := top.get(first, ["-"])) != ["-"]:  # One dash alone is a missing value.
            first += all(re.fullmatch(rf"(?i)|-|[(\[]\D*[)\]]|{UNIT}", cell) for cell in texts)
        known = any(role_of(name) in ("time", "low") for name in names)
        for row, texts in top.items():
            if row < first and row != at:
                text = " ".join(texts).strip()
                numbered = any(map(is_number, texts))
                survivors = hints_at_survival(text) and (numbered or text[0].isdigit())
                if header is None and (survivors or (numbered and not known)):
                    raise ValueError(
                        f"row {row}, {text[:60]!r}, may be data, but lies above what looks like "
                        f"the header; pass header={at} if all the units are below row {at}, or "
                        "header=0 if the file has no header"
                    )
                self.notes.append(f"row {row} was not read as data: {text[:60]!r}")
        return names, first

    def __getitem__(self, column: int) -> Any:
        return self.cells[column - 1]

    def listed(self, columns: Iterable[int]) -> str:
        """The names of some columns, for a message."""
        return ", ".join(repr(self.names[column][:60]) for column in columns)

    def find(self, option: str, name: str | int) -> int:
        """The number of a column that the user named, in any letter case, or numbered from 1."""
        found = [i for i, own in self.names.items() if name == i or str(name) == own]
        for unit in ("$", r"[(\[].*"):
            plain = {i: words(re.sub(unit, "", own)) for i, own in self.names.items()}
            found = found or [i for i in plain if plain[i] == words(str(name))]
        if len(found) != 1:
            raise ValueError(
                f"{option} is {name!r}, which names {len(found)} of the columns "
                f"{self.listed(self.names)}; pass one name as text, or a column's number from 1"
            )
        return found[0]

    def keep(self, name: str | int, value: object) -> int:
        """Drop the rows that have another value in a column, and return that column."""
        column = self.find("where", name)
        kept = self.codes(column) == code(value)
        if not kept.any():
            held = list(self[column].unique()[:10])
            raise ValueError(f"where asks for {value!r} under {name!r}, which holds {held}")
        filled = self[column] != ""
        if value != "" and filled.iloc[0] and self[column][filled].is_unique:
            # A merged cell names its group in the first row alone.
            self.require(column, filled, "so its group is not known; fill it in")
        self.notes.append(f"kept the {kept.sum()} of {kept.size} rows where {name!r} is {value!r}")
        self.cells = self.cells[kept]
        return column

    def require(self, column: int, valid: Any, fault: str) -> None:
        """Refuse the first cell of a column that is not valid, and name its row."""
        if not np.all(valid):
            at = np.argmin(valid)
            row, cell = self.cells.index[at], self[column].iloc[at]
            shown = repr(cell[:60]) if cell else "an empty cell"
            raise ValueError(f"row {row} has {shown} under {self.listed([column])}, {fault}")

    def codes(self, column: int) -> Any:
        """A column with one spelling for each value."""
        return self[column].map({cell: code(cell) for cell in self[column].unique()})

    def has_numbers(self, column: int) -> bool:
        """Whether a number is among the first cells that are filled."""
        return any(map(is_number, self[column][self[column] != ""].iloc[:TOP_ROWS]))

    def numbers_the_rows(self, column: int) -> bool:
        """Whether a column is a run such as 1, 2, 3, or a longer one with gaps or out of order."""
        cells = self.whole[column - 1]
        if len(cells) < 3 or not all(re.fullmatch(r"\d{1,15}([.,]0+)?", cell) for cell in cells):
            return False
        values = np.array([code(cell) for cell in cells], dtype=float)
        if np.all(np.diff(values) == 1) and not 1 < values[0] < 100:
            return True
        return 5 < np.unique(values).size == values.size > 0.8 * np.ptp(values)

    def skipping(self, rows: Iterable[int]) -> str:
        """The option that sets these rows aside, with those that already are."""
        return f"skip={sorted({*self.skip, *map(int, rows)})}"

    def numbers(self, column: int, role: str, decimal: str | None) -> Array:
        """A column as numbers. Each column must show its own decimal mark."""
        texts = self[column].tolist()
        if role == "time":
            texts = list(map(bare, texts))
        # An open end is read as 0 here, and an open high becomes inf below.
        open_end = np.zeros(len(texts), dtype=bool)
        if role in _OPEN_ENDS and any(texts):
            open_end = np.array(self[column].str.fullmatch(_OPEN_ENDS[role]))
            texts = np.where(open_end, "0", self[column]).tolist()
        if open_end.any():
            bound = 0 if role == "low" else np.inf
            self.notes.append(f"rows whose {role} was taken as {bound}: {open_end.sum()}")
        if len(self.names) == 1 and not decimal and all(" " in text for text in texts):
            fault = "which may be two numbers; pass separator=' ' if so, and decimal='.' if not"
            self.require(column, [False], fault)
        mark = decimal or self._decimal_mark(column, texts)
        valid = [bool(NUMBER[mark].fullmatch(text)) for text in texts]
        if not all(valid):
            self.require(column, valid, self._why_no_number(column, role, mark, np.array(valid)))
        plain = dict.fromkeys(map(ord, ".," + SPACERS)) | {ord(mark): "."}
        values = np.array("\n".join(texts).translate(plain).split("\n"), dtype=float)
        return np.where(open_end & (role == "high"), np.inf, values)

    def _why_no_number(self, column: int, role: str, mark: str, valid: Any) -> str:
        faulty = self.cells[~valid]
        cell = faulty[column - 1].iloc[0]
        if is_number(cell) and (role == "time" or cell == bare(cell)):
            return (
                f"which is not a number with the decimal mark {mark!r}; use one mark throughout, "
                "and pass decimal= if it was misjudged"
            )
        if not is_missing(cell):
            fault = "which is not a number; write the number alone"
            if role == "time":
                fault += ", as 450 for a failure, 450+ for a survivor or <450 for a failure by then"
            if not valid.any():
                fault += ", or pass separator= or header= if the layout was misjudged"
        elif role == "time":
            fault = (
                "so its life is not known, and to leave it out would bias the sample; fill in the "
                "age at which it failed or was last seen working, or <100 if it had failed by 100"
            )
        else:
            fault = f"so its {role} is not known; fill it in"
        if valid.any() and _is_remark(list(faulty.iloc[0]), column):
            rows = faulty[:TOP_ROWS].itertuples()
            remarks = [row for row, *texts in rows if _is_remark(texts, column)]
            fault += f"; if the row is a remark and no unit, pass {self.skipping(remarks)}"
        return fault

    def _decimal_mark(self, column: int, texts: list[str]) -> str:
        """The mark that the first telling number has: 1.5 and 1,234.5 tell, and 1.234 does not."""
        for text in texts:
            if len(marks := [mark for mark in NUMBER if NUMBER[mark].fullmatch(text)]) == 1:
                return marks[0]
        unclear = re.compile(r"\d,\d{3}" if self.point else r"\d[.,]\d{3}")
        clear = [not (unclear.search(text) and is_number(text)) for text in texts]
        fault = "where the mark may separate thousands; pass decimal='.' or decimal=','"
        self.require(column, clear, fault)
        return "."


def _is_remark(cells: list[str], column: int) -> bool:
    """Whether a row is prose, such as a footnote, and not a unit that lacks its number."""
    lead = next(filter(None, cells))
    in_place = lead == cells[column - 1] and not re.search(r"\d", lead) and not is_missing(lead)
    prose = in_place or bool(re.search(r"^#\s|^```|^\D+(:|\s\S+\s|\s\d+[-/.]\d+[-/.]\d)", lead))
    units = any(_is_value(cell) or fate(cell) is not None for cell in cells)
    return prose and not units and not hints_at_survival(lead)


def _first_data(top: dict[int, list[str]]) -> int:
    """With no header, the first row that has a value, or that lacks nothing else."""
    model = next((cells for cells in top.values() if any(map(_is_value, cells))), [])
    worded = [bool(cell) and not _is_value(cell) for cell in model]
    for row, cells in top.items():
        if cells is model or [bool(cell) and " " not in cell for cell in cells] == worded:
            return row
    return 1


def _find_header(top: dict[int, list[str]]) -> int:
    """Of the rows of words above the data, the one most like a header; 0 if there is none."""
    ranks, widest = {}, 0
    for row, cells in top.items():
        filled = [cell for cell in cells if cell]
        values = sum(map(_is_value, filled))
        if not values:
            known = sum(role_of(cell) is not None for cell in filled)
            ranks[row] = (
                len(filled) > 1,
                known,
                len(filled),
                not re.search(r"\d", "".join(cells)),
                row,
            )
            continue
        widest = len(filled)
        if values > 1 or _is_value(filled[0]):
            break
    best = max(ranks, key=ranks.__getitem__, default=0)
    is_title = best and widest > 1 and not any(top[best][1:])
    return 0 if is_title else best
