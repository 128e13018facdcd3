"""Samples from elsewhere: a CSV file, a workbook, a DataFrame, or SciPy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, TypeAlias

import numpy as np

from .._numerics import Array
from .._numerics import checks as check
from ..designs.named import Censored, Complete
from ..designs.rows import Inspected
from .cells import Source, load
from .roles import ROLES, Column, find_roles, refuse_false_header, refuse_split_cells
from .statuses import read_fates
from .summaries import refuse_labelled, refuse_unlabelled
from .table import Table
from .unused import refuse_unused
from .words import Fate

Read: TypeAlias = Complete | Censored | Inspected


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
    working: object = None,
    where: Mapping[Column, object] | None = None,
    ignore: Column | Sequence[Column] = (),
    skip: int | Sequence[int] | None = None,
    sheet: str | None = None,
    header: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Complete | Censored | Inspected:
    """Read a sample from a CSV file, an .xlsx file or a DataFrame. It needs the ``files`` extra.

    The sample's ``reading``, which it shows when printed, says what each column was taken for.
    A file with two possible readings is refused, with the option that settles it. So is an unused
    column that could change the sample; an ID or a name cannot. The limits are 100 MB, for a
    workbook when unpacked, and 6 million cells.

    Parameters
    ----------
    path
        A path, an open file, or a pandas DataFrame or Series. Text may be Unicode or
        Windows-1252; open any other yourself.
    time, status, count, entry, low, high
        Columns, by name or by number from 1. Each is found if its name is a usual one, such as
        ``Time (h)``, ``failed``, ``censored`` (the reverse sense), ``qty`` or ``entry``.
        A time such as ``1150+`` or ``>1150``, or the status ``Right``, is a survivor. A time such
        as ``<100``, or the status ``Left``, is a unit that had failed by then. Inspections have
        ``low`` and ``high`` in place of a time; a missing low is 0, and a missing high is inf.
    failed, working
        The status that marks a failure, or else the one that marks a survivor, or a list of them.
        Any other marks the opposite. An empty cell is ``""``.
    where
        Keep only the rows with these values, as in ``{"voltage_kv": 34}``.
    ignore
        Columns that have no bearing on the lives.
    skip
        Rows that are no units, such as a total; ``[]`` if every row is a unit. A file's rows are
        numbered from 1, as in a spreadsheet, and a DataFrame's from 0, as by ``iloc``.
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
    needed = ("pandas", "openpyxl", "charset_normalizer")
    if absent := [name for name in needed if not find_spec(name)]:
        raise ModuleNotFoundError(
            f'read needs {" and ".join(absent)}, from the extra "burrlib[files]"; '
            'in the source folder, run: pip install ".[files]"'
        )
    check.choice("decimal", decimal, (None, ".", ","))
    table = Table(load(path, sheet, separator, decimal), header, skip)
    ignored = [ignore] if isinstance(ignore, str | int) else ignore
    aside = [table.find("ignore", name) for name in ignored]
    aside += [table.keep(name, value) for name, value in (where or {}).items()]
    named = zip(ROLES, (time, status, low, high, count, entry), strict=True)
    roles = find_roles(table, {role: name for role, name in named if name is not None}, aside)
    age = "time" if "time" in roles else "low"
    unused = [column for column in table.names if column not in roles.values()]
    open_columns = [column for column in unused if column not in aside]
    if header is None:
        refuse_false_header(table, roles[age])
    refuse_split_cells(table, open_columns, "status" in roles)

    all_units = skip is not None and not table.skip
    if not all_units:
        refuse_labelled(table)
    values = _numbers(table, roles, decimal)
    if not all_units:
        summed = "count" if age == "low" and "count" in roles else age
        refuse_unlabelled(table, roles[summed], values[summed])
    stated = None
    if "status" in roles:
        stated = read_fates(table, roles["status"], failed, working)
    elif failed is not None or working is not None:
        raise ValueError("failed= or working= is given, but no column is the status; pass status=")
    starts, ends = (_timed if age == "time" else _bounded)(table, roles, values, stated)
    alive = ends == np.inf
    for column in open_columns:
        refuse_unused(table, column, roles, values[age], alive)

    counts, entries = values.get("count"), values.get("entry")
    sample: Read
    if age == "low" or 0 in starts or np.any((starts < ends) & ~alive):
        sample = Inspected(starts, ends, counts, entries)
    elif len(roles) == 1 and not alive.any():
        sample = Complete(starts)
    else:
        sample = Censored(starts, ~alive, counts, entries)
    taken = {role: table.names[roles[role]] for role in ROLES if role in roles}
    left = tuple(table.names[column] for column in unused)
    return sample._store(reading=Reading(taken, left, tuple(table.notes)))


def _numbers(table: Table, roles: dict[str, int], decimal: str | None) -> dict[str, Array]:
    values = {role: table.numbers(roles[role], role, decimal) for role in roles if role != "status"}
    for role, numbers in values.items():
        table.require(roles[role], numbers >= 0, "but it must not be negative")
        if role != "high":
            table.require(roles[role], numbers < np.inf, "which is too large for a float")
    if "count" in values:
        whole = values["count"] % 1 == 0
        table.require(roles["count"], whole, "but a count must be a whole number")
    return values


def _timed(
    table: Table, roles: dict[str, int], values: dict[str, Array], stated: Any
) -> tuple[Array, Array]:
    """The window that holds each life, from a time with its sign and its status."""
    column, times, entry = roles["time"], values["time"], values.get("entry", 0)
    texts = table[column].tolist()
    left = np.array([text.startswith(("<", "≤")) for text in texts])
    right = np.array([text.startswith((">", "≥")) or text.endswith("+") for text in texts])
    table.require(column, ~(left & right), "whose signs disagree; keep one")
    if left.any():
        table.notes.append("a time that starts with < is a unit that had failed by then")
    if right.any():
        table.notes.append("a time that ends in +, or starts with >, is a unit that still worked")
    if stated is not None:
        status = table.listed([roles["status"]])
        way = f"correct one of them, or pass ignore={status} if the signs mark all censored times"
        alive = stated == Fate.WORKING
        table.require(column, ~right | alive, f"but its status is a failure; {way}")
        table.require(column, ~(left & alive), f"but its status is a survivor's; {way}")
        fault = "so it needs two times; name the ends of its window as low= and high="
        table.require(roles["status"], stated != Fate.INTERVAL, fault)
        left, right = left | (stated == Fate.LEFT), alive
    elif not (left | right).any():
        table.notes.append("there is no status, so every time was taken as a failure")
    fault = "but a life must be above 0; write <1 for a unit that had failed by the age of 1"
    table.require(column, (times > 0) | right, fault)
    table.require(column, times >= entry, "which is below its entry")
    return np.where(left, entry, times), np.where(right, np.inf, times)


def _bounded(
    table: Table, roles: dict[str, int], values: dict[str, Array], stated: Any
) -> tuple[Array, Array]:
    """The window that holds each life, from its two ends and its status."""
    low, high, entry = values["low"], values["high"], values.get("entry", 0)
    table.require(roles["high"], high > 0, "but a life must be above 0")
    table.require(roles["high"], high >= low, "which is below its low")
    blank = (table[roles["low"]] == "") & (table[roles["high"]] == "")
    table.require(roles["low"], ~blank, "and no high, so its life is not known; fill in either")
    if stated is not None:
        # A row that is Left or Right has one age, which may stand in either column or in both.
        left, right = stated == Fate.LEFT, stated == Fate.WORKING
        fault = (
            "which takes one age, but the row has two; if they are when the unit was first and "
            f"last seen, pass entry={table.listed([roles['low']])}, "
            f"time={table.listed([roles['high']])}; if not, keep only the age that the status means"
        )
        one = (low == high) | (low == 0) | (high == np.inf)
        table.require(roles["status"], one | ~(left | right), fault)
        fault = "but its status is a failure; fill in the age by which it had failed"
        table.require(roles["high"], (high < np.inf) | (stated != Fate.FAILED), fault)
        age = np.where(high < np.inf, high, low)
        low = np.select([left, right], [entry, age], low)
        high = np.select([left, right], [age, np.inf], high)
    table.require(roles["low"], low >= entry, "which is below its entry")
    return low, high


def from_scipy(data: Any) -> Complete | Censored | Inspected:
    """Convert SciPy's ``CensoredData`` to the simplest kind of sample that holds it.

    Examples
    --------
    >>> import burrlib as bl
    >>> from scipy.stats import CensoredData
    >>> bl.from_scipy(CensoredData([3, 8], left=[2], right=[13], interval=[[4, 6]]))
    Inspected(5 units, 4 failed)
    """
    from scipy.stats import CensoredData

    check.instance("data", data, CensoredData, "CensoredData([3, 8], right=[13])")
    # SciPy has no public way to get the values back.
    exact, left, right, spans = data._uncensored, data._left, data._right, data._interval
    low = np.concatenate([exact, np.zeros(left.size), right, spans[:, 0]])
    high = np.concatenate([exact, left, np.full(right.size, np.inf), spans[:, 1]])
    if left.size or spans.size or 0 in right:
        return Inspected(low, high)
    return Censored(low, low == high) if right.size else Complete(exact)
