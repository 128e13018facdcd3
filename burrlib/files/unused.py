"""Refuses a column that was given no role, if it could change the sample."""

import re
from typing import Any

import numpy as np

from .._numerics import Array
from .cells import SPACERS, TOP_ROWS, is_number
from .statuses import FEW, advice
from .table import Table
from .words import (
    FAILED,
    WORKING,
    Fate,
    code,
    fate,
    hints_at_survival,
    is_missing,
    is_status,
    mentions,
    role_of,
    tells_of_failure,
    words,
)

LIFE_TABLE = (
    "if a row counts both failures and survivors, give the survivors rows of their own, with "
    "one column for the status and one for the count"
)
_UNITS = (
    *("s|secs?|seconds?", "mins?|minutes?", "h|hrs?|hours?", "d|days?", "wks?|weeks?"),
    *("mo|months?", "y|yrs?|years?", "cycles?", "km", "mi|miles?"),
)
_COUNTS = r"units|items|number|num|weights?|wt|multiplicity|failures|deaths|events"
_STARTS = r"start\w*|begin\w*|tstart|t0"
_SURVIVORS = f"{WORKING}|survivors|suspensions|withdrawn|withdrawals|removed|removals|risk"
_OUTCOMES = f"{FAILED}|result|outcome|mode|cause|reason|status|state"
_FACTORS = r"group|treatment|arm|stress|dose|temp|temperature|voltage|load"
_THINGS = r"(?!total)(.+ (no|nr|number)|s ?n|patient|subject|specimen|sample|item|part|device)"
_DATE = r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}\b.*"


def refuse_unused(
    table: Table, column: int, roles: dict[str, int], ages: Array, alive: Any
) -> None:
    """Pass a column that only describes the units, whose ages and survival are those given."""
    cells = table[column].unique()
    filled = [cell for cell in cells if not is_missing(cell)]
    if not filled:
        return
    _refuse_mixed_units(table, column, filled)
    role, name = role_of(table.names[column]), table.listed([column])
    if len(filled) <= FEW and all(map(is_status, filled)):
        pairs = set(zip(table.codes(column), alive, strict=True))
        if len(pairs) == len(cells) == len(set(alive)) == 2 and not mentions("left", str(cells)):
            return  # It marks the same survivors.
        if "status" not in roles and len(filled) == len(cells):
            way = f"pass status={name} if so"
            raise ValueError(f"{name} may say which units failed; {way}; {_or_ignore(name)}")
        if "status" in roles and mentions(r"cens\w*", name):
            raise ValueError(
                f"{name} may mark other censored units than the status does; if so, merge the "
                f"two into one column of Failed, Right and Left; {_or_ignore(name)}"
            )
    top = filled[:TOP_ROWS]
    if role not in ("label", "notes") and 2 * sum(map(is_number, top)) >= len(top):
        return _refuse_numbers(table, column, roles, ages)
    if roles.keys() & {"status", "low"} or alive.any():
        if role != "label":
            _refuse_contradiction(table, column, alive, "status" in roles)
    elif not _only_describes(table.names[column], filled, len(cells), len(ages)):
        groups = role is None and len(filled) == len(cells) < len(ages)
        groups &= not mentions(_OUTCOMES, name) and not any(map(hints_at_survival, filled))
        raise ValueError(
            f"{name} may say which units failed, and no other column does; "
            f"{advice(table, column, f'status={name}, ')}; "
            + (f"{_take_one(table, column)}; " if groups else "")
            + f"if every unit failed, pass ignore={name}"
        )
    if role is None and 1 < len(filled) < len(ages) and mentions(_FACTORS, name):
        raise ValueError(f"{name} was not used; {_take_one(table, column)}; {_or_ignore(name)}")


def _or_ignore(name: str) -> str:
    return f"if it has no bearing on the lives, pass ignore={name}"


def _take_one(table: Table, column: int) -> str:
    where = f"where={{{table.listed([column])}: {table[column].iloc[0][:60]!r}}}"
    return f"if it parts the units into populations, take one with {where}"


def _refuse_mixed_units(table: Table, column: int, filled: list[str]) -> None:
    if len(filled) > FEW or any(re.search(r"\d", cell) for cell in filled):
        return
    kinds = {
        next((unit for unit in _UNITS if re.fullmatch(f"(in )?({unit})", words(cell))), code(cell))
        for cell in filled
    }
    named = re.fullmatch(r"(.* )?(units?|uom)( of .*)?", words(table.names[column]))
    repeated = len(filled) < (table[column] != "").sum()
    spelt = any(len(cell) > 1 and re.fullmatch("|".join(_UNITS), words(cell)) for cell in filled)
    # A unit that is named only below the first row is an exception to the others.
    mixed = len(kinds) > 1 or (not table[column].iloc[0] and len(filled[0]) > 1)
    if mixed and (kinds <= set(_UNITS) or (named and (repeated or spelt))):
        name = table.listed([column])
        raise ValueError(
            f"{name} mixes units, with {', '.join(map(repr, filled))}; convert the times to one "
            f"unit, and write that in every row; if it holds no units, pass ignore={name}"
        )


def _refuse_numbers(table: Table, column: int, roles: dict[str, int], ages: Array) -> None:
    """Numbers may be counts, ages at entry, bounds, codes or groups, unless they are IDs."""
    import pandas as pd

    name, cells = table.listed([column]), table[column]
    plain = cells.str.replace(f"[{SPACERS}]", "", regex=True).str.replace(",", ".")
    values = np.array(pd.to_numeric(plain, errors="coerce"), dtype=float)
    thing = re.fullmatch(_THINGS, words(name))
    counts, starts = mentions(_COUNTS, name) and not thing, mentions(_STARTS, name)
    runs = table.numbers_the_rows(column) and not starts and (not counts or len(cells) > 5)
    digits = r"\d+" if thing else r"0\d+|\d{6,}"
    serials = cells.is_unique and cells.str.fullmatch(digits).all() and not (counts or starts)
    if role_of(table.names[column]) is None and (runs or serials):
        return
    if np.all(values == 0) or (np.all(values == 1) and not starts):
        return
    if mentions(_SURVIVORS, name):
        raise ValueError(f"{name} was not used; {LIFE_TABLE}; {_or_ignore(name)}")
    whole = not cells.str.contains(r"[.,](?!\d{3}\b)0*[1-9]").any()
    kinds = cells.nunique()
    ways = {
        f"if it counts units, pass count={name}": "count" not in roles and whole and not starts,
        f"if it is the age at which a unit was first seen, pass entry={name}": (
            "entry" not in roles and not counts and not np.any(values > ages)
        ),
    }
    if not counts and not starts:
        time = table.listed([roles.get("time", column)])
        ways |= {
            f"if it ends a window, pass low={time}, high={name}": (
                "time" in roles and not np.any(values < ages)
            ),
            f"if it says which units failed, {advice(table, column, f'status={name}, ')}": (
                "status" not in roles and kinds <= 3
            ),
            _take_one(table, column): 1 < kinds < len(cells),
        }
    offered = [way for way, possible in ways.items() if possible]
    raise ValueError(
        "; ".join([f"{name} holds numbers, and was not used", *offered, _or_ignore(name)])
    )


def _refuse_contradiction(table: Table, column: int, alive: Any, has_status: bool) -> None:
    """Refuse a cell such as "suspended" in the row of a failure."""

    def says_working(cell: str) -> bool:
        if not has_status:
            return mentions(WORKING, cell) or fate(cell) is Fate.WORKING
        # Beside a status, a letter or a bare Right more likely names a part.
        return fate(cell) is Fate.WORKING and not re.fullmatch("(?i).|right", cell)

    name = table.listed([column])
    way = "correct one of them" if has_status else advice(table, column, f"status={name}, ")
    fault = f"but the rest of the row says that the unit failed; {way}; {_or_ignore(name)}"
    working = list(filter(says_working, table[column].unique()))
    table.require(column, ~table[column].isin(working) | alive, fault)


def _only_describes(name: str, filled: list[str], kinds: int, rows: int) -> bool:
    """Whether a column of words leaves no doubt that every unit failed."""
    role = role_of(name)
    if role == "label":
        return not mentions(WORKING, " ".join(filled))
    # Where some cells are empty, those or the others may be the survivors.
    if len(filled) < kinds or any(map(hints_at_survival, filled)):
        return False
    if all(map(tells_of_failure, filled)) or all(re.fullmatch(_DATE, cell) for cell in filled):
        return True
    telling = role == "notes" or mentions(_OUTCOMES, name) or any(map(tells_of_failure, filled))
    # Words that are all alike, or all different, do not part the units in two.
    return kinds == 1 or (kinds == rows and not telling)
