"""The table within a grid of text: its header, what each column is for, and what its cells say."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._numerics import Array
from .._numerics import checks as check
from .cells import NUMBER, SPACERS, TOP_ROWS, Grid, is_number

_UNIT = "h|hrs?|hours?|mins?|minutes?|secs?|seconds?|days?|weeks?|months?|years|yrs|cycles|km|miles"
_TIME = f"{_UNIT}|times?|t|ttf|age|life|lives|lifetimes?|duration|mileage"
_FAILED = "fail|failed|failure|died|dead|death|event|broken|observed|uncensored"
_WORKING = "censored|suspended|suspension|survived|survivor|alive|working|running"
_NAMES = {
    "entry": f"(({_TIME}) (at |of )?)?(entry|entered|truncation)( ({_TIME}))*",
    "low": f"(({_TIME}) )?(low|lower|left)( (bound|limit|{_TIME}))*",
    "high": f"(({_TIME}) )?(high|upper|right)( (bound|limit|{_TIME}))*",
    "count": "n|qty|quantity|counts?|freq|frequency|(n|no|number)( of)? (units|items|in state)",
    "status": f"(is |right )?({_FAILED}|{_WORKING}|status|state|cens|censor|censoring|delta)"
    "( (flag|indicator|status|code|observed))?",
    "time": f"(?!.*(start|entry|date|stamp|install))(.* )?({_TIME})( .*)?",
    "label": "(.* )?(id|serial|index|name|notes?|comments?|remarks?)|unit|row|serial (no|number)",
}
"""The names, as words in lower case, that show what a column is for. The first match counts."""
_YES, _NO = {"1", "t", "yes", "y"}, {"0", "f", "no", "n"}
_MISSING = "|na|n/a|nan|null"
_OPEN_ENDS = {"low": f"(?i){_MISSING}", "high": f"(?i){_MISSING}|inf|infinity|∞"}


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def role_of(name: str) -> str | None:
    """What a column's name says that it is for. A unit in brackets counts only as a last resort."""
    for words in (_words(re.sub(r"[(\[].*", "", name)), _words(name)):
        for role, pattern in _NAMES.items():
            if re.fullmatch(pattern, words[:200]):
                return role
    return None


def code(value: object) -> str:
    """One spelling for a value, so that 1, 1.0 and TRUE agree, and so do Yes and yes."""
    text = str(value).strip().casefold()
    text = {"true": "1", "false": "0"}.get(text, text)
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return text


def meaning(status: str, flags_mark_failures: bool = True) -> bool | None:
    """Whether a status means that the unit failed; None if it is no status."""
    if re.fullmatch(f"f|{_FAILED}|s|c|{_WORKING}", status):
        return bool(re.fullmatch(f"f|{_FAILED}", status))
    return (status in _YES) == flags_mark_failures if status in _YES | _NO else None


def mentions_survival(text: str) -> bool:
    """Whether free text has a word such as "suspended" or "running"."""
    return bool(re.search(rf"(?i)\b({_WORKING})\b", text))


def _is_value(cell: str) -> bool:
    """Whether a cell belongs to the data, though it may be spoilt: 12, <0.5, 450 h or n/a."""
    spoilt = rf"(?i)[<>~≤≥]?\s*[\d.,]+\s*({_UNIT})?|na|n/a|nan|null|-?inf(inity)?|[-?]|#\S+[!?a]"
    spoilt += r"|\d[\d.,]*\S[\d.,]*"  # A mark or a slip of the finger: 1150* or 1O5.
    return is_number(cell) or bool(re.fullmatch(spoilt, cell))


class Table:
    """Columns of text. It keeps ``notes`` of what it did, and ``doubts`` that need a warning."""

    def __init__(self, grid: Grid, header: int | None) -> None:
        cells, self.point, self.notes, self.doubts = grid
        cells = np.frompyfunc(str.strip, 1, 1)(cells).astype(object)
        cells = cells[cells.values.astype(bool).any(axis=1)]
        top = {row: list(texts) for row, *texts in cells[:TOP_ROWS].itertuples()}
        self.header = _find_header(top) if header is None else check.count("header", header, 0)
        if self.header and self.header not in cells.index:
            raise ValueError(f"header is {header}, but that row is empty; the first row is 1")
        names = list(cells.loc[self.header]) if self.header else [""] * cells.shape[1]
        first = self._first_row(top)
        self.cells = cells.loc[first:]
        if self.cells.empty:
            raise ValueError("the file has no row of data")
        self.width = max((i + 1 for i, name in enumerate(names) if name), default=len(names))
        self.names = {
            i + 1: name or f"column {i + 1}"
            for i, name in enumerate(names)
            if name or any(self.cells[i])
        }
        if empty := self.cells.index[-1] - first + 1 - len(self.cells):
            # With one column, an empty row may be a life that went unrecorded.
            remarks = self.doubts if len(self.names) == 1 else self.notes
            remarks.append(f"empty rows were skipped, {empty} in all; delete them or fill them in")

    def _first_row(self, top: dict[int, list[str]]) -> int:
        """Pass over titles, the header and a row of units, and say so."""
        first = self.header + 1
        if not self.header:
            first = next((row for row, cells in top.items() if any(map(_is_value, cells))), 1)
        elif (cells := top.get(first, ["-"])) != ["-"]:  # One dash alone is a missing value.
            first += all(re.fullmatch(rf"(?i)|-|[(\[]\D*[)\]]|{_UNIT}", cell) for cell in cells)
        for row, cells in top.items():
            if row < first and row != self.header:
                remarks = self.doubts if any(map(is_number, cells)) else self.notes
                remarks.append(f"row {row} was not read as data: {' '.join(cells).strip()[:60]!r}")
        return first

    def __getitem__(self, column: int) -> Any:
        return self.cells[column - 1]

    def listed(self, columns: Iterable[int]) -> str:
        """The names of some columns, for a message."""
        return ", ".join(repr(self.names[column][:60]) for column in columns)

    def find(self, option: str, name: str | int) -> int:
        """The number of a column that the user named, in any letter case, or numbered from 1."""
        found = [i for i, own in self.names.items() if name in (i, own)]
        for unit in ("$", r"[(\[].*"):
            bare = {i: _words(re.sub(unit, "", own)) for i, own in self.names.items()}
            found = found or [i for i in bare if bare[i] == _words(str(name))]
        if len(found) != 1:
            raise ValueError(
                f"{option} is {name!r}, which names {len(found)} of the columns "
                f"{self.listed(self.names)}; pass one name, or a column's number from 1"
            )
        return found[0]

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

    def numbers(self, column: int, role: str, decimal: str | None) -> Array:
        """A column as numbers. Each column must show its own decimal mark."""
        texts = self[column].tolist()
        if role == "time":
            texts = [text.rstrip("+ ") for text in texts]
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
        fault = (
            f"which is not a number with the decimal mark {mark!r}; correct or delete the row, "
            "or pass decimal=, separator= or header= if the layout was misjudged"
        )
        self.require(column, [bool(NUMBER[mark].fullmatch(text)) for text in texts], fault)
        plain = dict.fromkeys(map(ord, ".," + SPACERS)) | {ord(mark): "."}
        values = np.array("\n".join(texts).translate(plain).split("\n"), dtype=float)
        return np.where(open_end & (role == "high"), np.inf, values)

    def _decimal_mark(self, column: int, texts: list[str]) -> str:
        """The mark that the first telling number has: 1.5 and 1,234.5 tell, and 1.234 does not."""
        for text in texts:
            if len(marks := [mark for mark in NUMBER if NUMBER[mark].fullmatch(text)]) == 1:
                return marks[0]
        way_out = "pass decimal='.' or decimal=','"
        if len(self.names) == 1 and not self.point and all("." in text for text in texts):
            self.doubts.append(f"the point in {texts[0]} was taken as decimal; {way_out}")
        else:
            unclear = re.compile(r"\d,\d{3}" if self.point else r"\d[.,]\d{3}")
            clear = [not (unclear.search(text) and is_number(text)) for text in texts]
            self.require(column, clear, f"where the mark may separate thousands; {way_out}")
        return "."

    def failures(self, column: int, failed: object) -> NDArray[np.bool_]:
        """Which rows failed, by the column's status codes and the sense of its name."""
        codes, name = self.codes(column), self.names[column]
        self.require(column, ~codes.isin(_MISSING.split("|")), "so its status is not known")
        seen = list(codes.unique())
        if failed is None:
            marks = self._failure_codes(column, codes, seen)
        else:
            marks = [code(mark) for mark in np.ravel(np.array(failed, dtype=object))]
            if not set(marks) & set(seen) and (len(seen) > 1 or meaning(seen[0]) is None):
                raise ValueError(f"failed is {failed!r}, but {name!r} holds only {seen[:10]}")
        senses = (f"{c} = {'failed' if c in marks else 'still working'}" for c in sorted(seen)[:10])
        self.notes.append(f"in {name!r}, {', '.join(senses)}")
        return np.array(codes.isin(marks))

    def _failure_codes(self, column: int, codes: Any, seen: list[str]) -> list[str]:
        way_out = "pass failed= with the value or values that mark a failure"
        words = _words(self.names[column])
        reverse = bool(re.fullmatch(f"(is |right )?({_WORKING})( flag| indicator)?", words))
        senses = {status: meaning(status, not reverse) for status in seen}
        if "t" in seen:  # Beside T, an F is false and not a failure.
            senses["f"] = reverse
        hint = "; in R's coding of 1 and 2, that is failed=2" if set(seen) <= {"1", "2"} else ""
        known = codes.isin([status for status in seen if senses[status] is not None])
        self.require(column, known, f"which is no known status; {way_out}{hint}")
        # Some programs write 1 for a failure under "cens", and others write 0.
        unclear = rf"\b(cens|susp|surviv|{_WORKING}|(not?|non|ok|0)\b)"
        if not reverse and re.search(unclear, words):
            flags = codes.isin((_YES | _NO) - {"f"})
            self.require(column, ~flags, f"a name that leaves its sense open; {way_out}")
        if seen in (["1"], ["f"]) and not reverse:
            self.doubts.append(
                f"every status is {seen[0]}, which was taken to mean that all failed, though in "
                f"another coding none did; {way_out}"
            )
        return [status for status in seen if senses[status]]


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
