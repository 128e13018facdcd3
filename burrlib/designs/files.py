"""Samples from elsewhere: a CSV file, a workbook, or SciPy."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, TypeAlias

import numpy as np

from .._numerics import checks as check
from .cells import TOP_ROWS, Source, is_number, load
from .named import Censored, Complete
from .rows import Inspected
from .table import Table, code, meaning, mentions_survival, role_of

Column: TypeAlias = str | int
Read: TypeAlias = Complete | Censored | Inspected
ROLES = ("time", "status", "low", "high", "count", "entry")


@dataclass(frozen=True, repr=False)
class Reading:
    """How :func:`read` understood a file: ``columns`` by role, ``unused`` ones, and ``notes``."""

    columns: dict[str, str]
    unused: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        lines = [f"{role}: {name!r}" for role, name in self.columns.items()]
        unused = f"unused: {', '.join(map(repr, self.unused)) or 'no column'}"
        return "\n".join([*lines, unused, *self.notes])


def read(
    path: Source,
    time: Column | None = None,
    status: Column | None = None,
    count: Column | None = None,
    *,
    entry: Column | None = None,
    low: Column | None = None,
    high: Column | None = None,
    failed: object = None,
    where: Mapping[Column, object] | None = None,
    ignore: Column | Sequence[Column] = (),
    sheet: str | None = None,
    header: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Complete | Censored | Inspected:
    """Read a sample from a CSV or .xlsx file. It needs the ``files`` extra.

    The sample's ``reading``, which it shows when printed, says what each column was taken for.
    A file with two possible readings is refused, with the option that settles it. An unused
    column that could change the answer gets a warning. The limits are 100 MB, for a workbook
    when unpacked, and 20 million cells.

    Parameters
    ----------
    path
        A path, or an open file. Text may be UTF-8, UTF-16 or Windows-1252; open any other yourself.
    time, status, count, entry, low, high
        Columns, by name or by number from 1. Each is found if its name is a usual one, such as
        ``Time (h)``, ``failed``, ``censored`` (the reverse sense), ``qty`` or ``entry``.
        A time such as ``1150+`` is a survivor. Inspections have ``low`` and ``high`` in place of
        a time and a status; a missing low is 0, and a missing high is inf.
    failed
        The status that marks a failure, or a list of them. Any other marks a survivor.
    where
        Keep only the rows with these values, as in ``{"voltage_kv": 34}``.
    ignore
        Columns to leave out, with no warning.
    sheet
        The name of a sheet, if several hold numbers.
    header
        The row, from 1, that holds the columns' names; 0 if none does.
    separator, decimal
        The mark between cells, and the decimal mark: ``"."`` or ``","``.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.read(bl.datasets.path("generator_fans"))
    Censored(70 units, 12 failed)
      time: 'hours'
      status: 'failed'
      unused: no column
      in 'failed', 0 = still working, 1 = failed
    """
    if absent := [name for name in ("pandas", "openpyxl") if not find_spec(name)]:
        raise ModuleNotFoundError(
            f'read needs {" and ".join(absent)}, from the extra "burrlib[files]"; '
            'in the source folder, run: pip install ".[files]"'
        )
    check.choice("decimal", decimal, (None, ".", ","))
    table = Table(load(path, sheet, separator, decimal), header)
    ignored = [ignore] if isinstance(ignore, str | int) else ignore
    aside = [table.find("ignore", name) for name in ignored]
    aside += [_keep(table, name, value) for name, value in (where or {}).items()]
    named = zip(ROLES, (time, status, low, high, count, entry), strict=True)
    roles = _roles(table, {role: name for role, name in named if name is not None}, aside)
    unused = [column for column in table.names if column not in roles.values()]
    for column in unused:
        if column not in aside:
            _question(table, column, roles)
    sample = _sample(table, roles, failed, decimal)
    for doubt in table.doubts:
        warnings.warn(doubt, stacklevel=2)
    taken = {role: table.names[roles[role]] for role in ROLES if role in roles}
    left = tuple(table.names[column] for column in unused)
    return sample._store(reading=Reading(taken, left, (*table.notes, *table.doubts)))


def _keep(table: Table, name: Column, value: object) -> int:
    """Drop the rows that have another value in a column, and return that column."""
    column = table.find("where", name)
    kept = table.codes(column) == code(value)
    if not kept.any():
        held = list(table[column].unique()[:10])
        raise ValueError(f"where asks for {value!r} under {name!r}, which holds {held}")
    table.notes.append(f"kept the {kept.sum()} of {kept.size} rows where {name!r} is {value!r}")
    table.cells = table.cells[kept]
    return column


def _roles(table: Table, named: dict[str, Column], aside: list[int]) -> dict[str, int]:
    """The column for each role: as the user named it, or else as its own name shows."""
    roles = {role: table.find(role, name) for role, name in named.items()}
    if len(set(roles.values())) < len(roles):
        raise ValueError(f"one column has two roles in {named}; give each its own")
    free = [column for column in table.names if column not in (*roles.values(), *aside)]
    # Naming a column of one kind of sample rules out the other kind.
    timed, spans = {"time", "status"}, {"low", "high"}
    closed = {*roles, *(timed if spans & set(roles) else spans if timed & set(roles) else ())}
    for role in [role for role in ROLES if role not in closed]:
        found = [column for column in free if role_of(table.names[column]) == role]
        if len(found) > 1:
            raise ValueError(f"{table.listed(found)} could each be the {role}; pass {role}=")
        if found:
            roles[role] = found[0]
            free.remove(found[0])
    if "count" in roles.keys() - named and _numbers_the_rows(table, roles["count"]):
        name = table.listed([roles["count"]])
        raise ValueError(
            f"{name} may count units or number rows; pass count={name} or ignore={name}"
        )
    if not table.header and len(table.names) == 2 and set(roles) <= {"time"}:
        found = [column for column in free if _has_statuses(table, column)]
        if len(found) == 1:
            roles["status"] = found[0]
            free.remove(found[0])
            table.doubts.append(
                f"the file has no header, and column {found[0]} was taken as the status; "
                f"pass status={found[0]} to confirm that, or decimal=',' if a row is one number"
            )
    if not roles.keys() & {"time", *spans}:
        free = [column for column in free if role_of(table.names[column]) != "label"]
        found = [column for column in free if _has_numbers(table, column)] or free
        roles |= {"time": found[0]} if len(found) == 1 else {}
    if roles.keys() - {"count", "entry"} not in ({"time"}, timed, spans):
        raise ValueError(
            f"it is not clear which of the columns {table.listed(table.names)} hold the lives; "
            "pass time= with any status= and count=, or else low= and high=; if the columns "
            "themselves are wrong, pass header=, separator= or decimal="
        )
    return roles


def _has_numbers(table: Table, column: int) -> bool:
    return any(map(is_number, table[column].iloc[:TOP_ROWS]))


def _has_statuses(table: Table, column: int) -> bool:
    cells = table[column].unique()
    return any(cells) and all(meaning(code(cell)) is not None for cell in cells if cell)


def _numbers_the_rows(table: Table, column: int) -> bool:
    cells = table[column]
    counts = (all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))
    return len(cells) > 2 and any(counts)


def _question(table: Table, column: int, roles: dict[str, int]) -> None:
    """Refuse or doubt an unused column, unless it only labels the rows."""
    name, cells = table.listed([column]), table[column]
    leave = f"ignore={name}"
    if column > table.width:
        fault = f"beyond the header's last name; quote a number that holds a comma, or pass {leave}"
        table.require(column, cells == "", fault)
    total = np.zeros(len(cells), dtype=bool)
    total[-5:] = cells.iloc[-5:].str.fullmatch(r"(?i)(grand )?(totals?|sum|mean|average|median):?")
    table.require(column, ~total, f"which looks like a summary; delete the row, or pass {leave}")
    if "time" in roles and "status" not in roles and _has_statuses(table, column):
        raise ValueError(f"{name} may say which units failed; pass status={name} or {leave}")
    role = role_of(table.names[column])
    label = role == "label" or (role is None and _numbers_the_rows(table, column))
    # Words that are all alike, or all different, do not split the units into groups.
    telling = role or _has_numbers(table, column) or 1 < cells.nunique() < len(cells)
    if (telling and not label) or ("status" not in roles and mentions_survival(" ".join(cells))):
        table.doubts.append(
            f"{name} was not used, and could change the answer; name it as status=, count= or "
            f"entry=, take one group with where={{{name}: {cells.iloc[0][:60]!r}}}, or pass {leave}"
        )


def _sample(table: Table, roles: dict[str, int], failed: object, decimal: str | None) -> Read:
    if failed is not None and "status" not in roles:
        raise ValueError(f"failed is {failed!r}, but no column is the status; pass status=")
    values = {role: table.numbers(roles[role], role, decimal) for role in roles if role != "status"}
    for role, numbers in values.items():
        table.require(roles[role], numbers >= 0, "but it must not be negative")
        if role in ("time", "high"):
            table.require(roles[role], numbers > 0, "but a life must be above 0")
        if role != "high":
            table.require(roles[role], numbers < np.inf, "which is too large for a float")
    counts, entry = values.get("count"), values.get("entry")
    if counts is not None:
        table.require(roles["count"], counts % 1 == 0, "but a count must be a whole number")
    for early, late in [("entry", "time"), ("entry", "low"), ("low", "high")]:
        if early in values and late in values:
            table.require(roles[late], values[late] >= values[early], f"which is below its {early}")
    if "low" in values:
        return Inspected(values["low"], values["high"], counts, entry)
    failures = np.array([not text.endswith("+") for text in table[roles["time"]].tolist()])
    if not failures.all():
        table.notes.append("a time that ends in + is a unit that was still working")
    if "status" in roles:
        stated = table.failures(roles["status"], failed)
        table.require(roles["time"], failures | ~stated, "but its status is a failure")
        failures = stated
    elif failures.all():
        table.notes.append("there is no status, so every time was taken as a failure")
        if len(roles) == 1:
            return Complete(values["time"])
    return Censored(values["time"], failures, counts, entry)


def from_scipy(data: Any) -> Complete | Censored | Inspected:
    """Convert SciPy's ``CensoredData`` to the simplest kind of sample that holds it.

    Examples
    --------
    >>> import burrlib as bl
    >>> from scipy.stats import CensoredData
    >>> bl.from_scipy(CensoredData([3, 8], left=[2], right=[13], interval=[[4, 6]]))
    Inspected(5 units, 4 failed)
    """
    from scipy.stats import CensoredData  # Here, since scipy.stats is slow to import.

    check.instance("data", data, CensoredData, "CensoredData([3, 8], right=[13])")
    # SciPy has no public way to get the values back.
    exact, left, right, spans = data._uncensored, data._left, data._right, data._interval
    low = np.concatenate([exact, np.zeros(left.size), right, spans[:, 0]])
    high = np.concatenate([exact, left, np.full(right.size, np.inf), spans[:, 1]])
    if left.size or spans.size or 0 in right:
        return Inspected(low, high)
    return Censored(low, low == high) if right.size else Complete(exact)
