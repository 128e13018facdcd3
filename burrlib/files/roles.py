"""Which column of a table holds the times, which the statuses, and so on."""

from typing import TypeAlias

from .statuses import worded
from .table import Table
from .unused import LIFE_TABLE
from .words import role_of, words

Column: TypeAlias = str | int
ROLES = ("time", "status", "low", "high", "count", "entry")


def find_roles(table: Table, named: dict[str, Column], aside: list[int]) -> dict[str, int]:
    """The column for each role: as the user named it, or else as its own name shows."""
    roles = {role: table.find(role, name) for role, name in named.items()}
    if len(set(roles.values())) < len(roles):
        raise ValueError(f"one column has two roles in {named}; give each its own")
    free = [column for column in table.names if column not in (*roles.values(), *aside)]
    # Naming a column of one kind of sample rules out the other kind.
    spans = {"low", "high"}
    closed = {*roles, *(["time"] if spans & set(roles) else spans if "time" in roles else ())}
    for role in [role for role in ROLES if role not in closed]:
        found = [column for column in free if role_of(table.names[column]) == role]
        if len(found) > 1:
            way = f"pass {role}="
            counts = (table.codes(column).str.fullmatch(r"[3-9]|\d\d+").any() for column in found)
            if role == "status" and any(counts):
                way = f"{LIFE_TABLE}; if not, {way}"
            raise ValueError(f"{table.listed(found)} could each be the {role}; {way}")
        if found:
            roles[role] = found[0]
            free.remove(found[0])
    if "count" in roles.keys() - named and table.numbers_the_rows(roles["count"]):
        name = table.listed([roles["count"]])
        raise ValueError(
            f"{name} may count units or number rows; pass count={name} or ignore={name}"
        )
    found = [column for column in free if _is_unnamed_status(table, column)]
    if "status" not in roles and len(found) == 1:
        roles["status"] = found[0]
        free.remove(found[0])
    if not any(table.header) and len(table.names) == 2 and set(roles) <= {"time"}:
        _refuse_unnamed_flags(table, free)
    if not roles.keys() & {"time", *spans}:
        free = [column for column in free if role_of(table.names[column]) not in ("label", "notes")]
        found = [column for column in free if table.has_numbers(column)] or free
        roles |= {"time": found[0]} if len(found) == 1 else {}
    if roles.keys() - {"status", "count", "entry"} not in ({"time"}, spans):
        raise ValueError(
            f"it is not clear which of the columns {table.listed(table.names)} hold the lives; "
            "pass time= with any status=, count= and entry=, or else low= and high= for the ends "
            "of a window in which each failed; if the columns themselves are wrong, pass header=, "
            "separator= or decimal="
        )
    return roles


def _is_unnamed_status(table: Table, column: int) -> bool:
    """Whether a column with no name, or a vague one, holds only words such as Fail and OK."""
    if words(table.header[column - 1]) not in ("", "result", "outcome"):
        return False
    seen = table.codes(column).unique()
    return None not in worded(seen).values() and list(seen) not in (["f"], ["s"], ["c"])


def _refuse_unnamed_flags(table: Table, columns: list[int]) -> None:
    for column in columns:
        if table.codes(column).isin(["0", "1"]).all():
            raise ValueError(
                f"the file has no header to say what column {column} is; pass status={column} if "
                f"1 marks a failure, status={column}, failed=0 if 0 does, or decimal=',' if each "
                "row is one number"
            )


def refuse_false_header(table: Table, column: int) -> None:
    """A first unit with no time has no number in its row, and so passes for a header."""
    counted = any(role_of(name) == "count" for name in table.header)  # As pandas writes a tally.
    if any(table.header) and not table.header[column - 1] and not counted:
        raise ValueError(
            f"the row {' '.join(table.header).strip()[:60]!r} has nothing in column {column}, "
            "which holds the lives; if it is the header, give that column a name, and if it is "
            "a unit, fill in its time"
        )


def refuse_split_cells(table: Table, columns: list[int], has_status: bool) -> None:
    """A cell beyond the header may come of a comma in a number, unless it is a remark."""
    for column in columns:
        if column > table.width and (has_status or table.has_numbers(column)):
            fault = "beyond the header's last name; quote any cell that holds the separator, or"
            table.require(column, table[column] == "", f"{fault} give this column a name")
