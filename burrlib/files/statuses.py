"""What a column of statuses says of each row."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .table import Table
from .words import (
    FAILED,
    SOUND,
    WORKING,
    Fate,
    code,
    fate,
    flag,
    hints_at_survival,
    is_missing,
    is_status,
    mentions,
    role_of,
    words,
)

FEW = 10
"""A column with more values than this is free text, and a message lists no more."""
_LETTERS = {"l": Fate.LEFT, "r": Fate.WORKING, "i": Fate.INTERVAL, "e": Fate.FAILED}


def worded(seen: Collection[str]) -> dict[str, Fate | None]:
    """The sense of each code as a word, given the others in its column."""
    senses = {status: fate(status) for status in seen}
    if "t" in seen:  # Beside T, an F is false and not a failure.
        senses["f"] = None
    if Fate.FAILED in senses.values():
        senses |= {status: Fate.WORKING for status in seen if re.fullmatch(SOUND, status)}
    if len({"l", "r", "i"} & set(seen)) > 1:
        senses |= _LETTERS
    if not any(re.match("right|interval|exact", status) for status in seen):
        senses["left"] = None  # It may have left the study.
    return {status: senses[status] for status in seen}


def read_fates(table: Table, column: int, failed: object, working: object) -> NDArray[np.int_]:
    """Each row's ``Fate``, by the codes that the user listed, or else by their usual sense."""
    codes = table[column].map({cell: _code(cell) for cell in table[column].unique()})
    seen = set(map(_code, table.whole[column - 1].unique()))
    if failed is None and working is None:
        senses = _usual(table, column, codes, seen)
    else:
        senses = _listed(table, column, codes, seen, failed, working)
    said = ("still working", "failed", "failed by then", "failed in its window")
    key = (f"{one or 'empty'} = {said[senses[one]]}" for one in sorted(codes.unique())[:FEW])
    table.notes.append(f"in {table.names[column]!r}, {', '.join(key)}")
    return np.array(codes.map(senses), dtype=int)


def advice(table: Table, column: int, option: str = "") -> str:
    """How to state the sense of a column. Each way comes with the condition that makes it right."""
    cells = list(dict.fromkeys("" if is_missing(c) else c for c in table[column].unique()))
    alive = [c for c in cells if hints_at_survival(c) or fate(c) is Fate.WORKING]
    ended = [cell for cell in cells if cell not in alive]
    if alive:
        listed = f"failed={ended}" if 0 < len(ended) <= FEW else f"working={alive}"
        way = f"if a survivor is marked only by {_either(alive)}, pass {option}{listed}"
    elif "" in cells:
        way = f"if a survivor is marked only by an empty cell, pass {option}working=''"
        if not mentions(FAILED, table.names[column]):
            way += f", and if a failure is, {option}failed=''"
    else:
        way = f"pass {option}failed= with the value or values that mark a failure"
    # failed= would make an exact time of a failure that was only found later.
    unknown = " ".join(cell for cell in cells if fate(cell) is None)
    sided = mentions("right|interval", " ".join(cells)) or (len(cells) > 2 and "0" in cells)
    if sided or mentions("l|lc|left|before|by|found", unknown):
        way = f"write Left for any unit that had failed by its time, and not at it; then, {way}"
    return way


def _code(value: object) -> str:
    return "" if is_missing(str(value).strip()) else code(value)


def _either(cells: Iterable[str]) -> str:
    return " or ".join(repr(cell[:60]) for cell in list(cells)[:FEW])


def _listed(
    table: Table, column: int, codes: Any, seen: set[str], failed: object, working: object
) -> dict[str, Fate]:
    if failed is not None and working is not None:
        raise ValueError("pass failed= or working=, not both; each takes the rest for the other")
    option, given = ("working", working) if failed is None else ("failed", failed)
    marks, name = set(map(_code, np.ravel(np.array(given, dtype=object)))), table.names[column]
    usual = worded(seen)
    if not marks & seen and not (len(seen) == 1 and is_status(*seen)):
        raise ValueError(f"{option} is {given!r}, but {name!r} holds only {sorted(seen)[:FEW]}")
    # Among remarks, or where the codes all mean one thing, an empty cell means the other.
    prose = role_of(name) == "notes" or len(seen) > FEW
    if "" not in marks and not prose and (seen - marks - {""} or role_of(name) == "status"):
        fault = "so its status is not known; fill it in, or list '' in failed= or working="
        table.require(column, codes != "", fault)
    senses: dict[str, Fate] = {}
    for status in seen:
        if (sense := usual[status]) in (Fate.LEFT, Fate.INTERVAL):
            senses[status] = sense
        elif (status in marks) == (option == "failed"):
            senses[status] = Fate.LEFT if status == "left" else Fate.FAILED
        else:
            senses[status] = Fate.WORKING
    return senses


def _usual(table: Table, column: int, codes: Any, seen: set[str]) -> dict[str, Fate]:
    name = words(table.names[column])
    by_word = worded(seen)
    flags = [status for status in seen if by_word[status] is None and flag(status) is not None]
    if re.fullmatch(f"(is |right )?({WORKING})( flag| indicator)?", name):
        by_flag = Fate.FAILED, Fate.WORKING
    elif re.fullmatch("(is )?left cens(ored)?( flag| indicator)?", name):
        by_flag = Fate.FAILED, Fate.LEFT
    else:
        by_flag = Fate.WORKING, Fate.FAILED
    senses = {status: sense for status, sense in by_word.items() if sense is not None}
    senses |= {status: by_flag[bool(flag(status))] for status in flags}
    if "" in seen and len(set(senses.values())) > 1:
        table.require(column, codes != "", "so its status is not known; fill it in")
    if not (known := codes.isin(senses)).all():
        table.require(column, known, f"which is no known status; {_way_out(table, column, seen)}")
    if by_flag[0] is Fate.WORKING:
        either = "pass failed={0!r} if that marks a failure, or working={0!r} if a survivor"
        # Some programs write 1 for a failure under "cens", and others write 0.
        if mentions(rf"(cens|susp|surviv)\w*|{WORKING}|{SOUND}|not?|non|0", name):
            fault = f"a name that leaves its sense open; {either}"
            table.require(column, ~codes.isin(flags), fault.format(codes[codes.isin(flags)].max()))
        # R writes 1 for a survivor under "status", and F may be false under "failed".
        if seen == {"f" if mentions(FAILED, name) else "1"}:
            fault = f"like every other row, so that all failed or none did; {either}"
            table.require(column, [False], fault.format(*seen))
    return senses


def _way_out(table: Table, column: int, seen: set[str]) -> str:
    if "left" in seen and worded(seen)["left"] is None:
        ended = sorted(status for status in seen if fate(status) is not Fate.WORKING)
        others = [status for status in ended if status != "left"]
        gone = f"failed={others}" if others else "working='left'"
        return f"pass failed={ended} if it had failed by then, or {gone} if it left the study"
    if seen <= {"1", "2"}:
        return "pass failed= with the value that marks a failure; in R's coding, that is failed=2"
    way = advice(table, column)
    if all(re.fullmatch(r"-?\d+", status) for status in seen):
        way += f"; but if the column counts failures, pass count={table.listed([column])}"
    return way
