"""Rows of a table that may be no units, such as a total, and empty rows that may be."""

import re

import numpy as np

from .._numerics import Array
from .cells import TOP_ROWS
from .table import Table

_SUMMARY = r"((grand|sub)\W?)?totals?( (?!loss|fail)\w+)?|sum|mean|average|avg|median|summe|gesamt"
# These are summaries only below one of the others, since Max may be a name.
_STATISTIC = r"count|min(imum)?|max(imum)?|s\.?d\.?|st\w*\W* ?dev\w*\.?|variance"
_FOOT = 8


def refuse_labelled(table: Table) -> None:
    """Refuse the rows that a word such as Total marks, at the foot or in the first column."""
    lead = table[min(table.names)]
    cells = [*lead[[cell[:1].isalpha() for cell in lead.tolist()]].items()]
    cells += [(row, cell) for row, *texts in table.cells[-_FOOT:].itertuples() for cell in texts]

    def marked(pattern: str) -> dict[int, str]:
        label = re.compile(rf"(?i)({pattern})( ?[:=].*)?")
        return {row: cell for row, cell in cells if label.fullmatch(cell)}

    if rows := marked(_SUMMARY):
        first = min(rows)
        others = [row for row in marked(_STATISTIC) if row > first]
        _refuse(table, [*rows, *others], f"row {first} has {rows[first][:60]!r}")


def refuse_unlabelled(table: Table, column: int, values: Array) -> None:
    """Refuse a bare sum or mean of a column, and an empty row if there is no other column."""
    rows, gaps = table.cells.index, table.empty_rows
    units = rows.searchsorted(gaps[-1]) if gaps else 0
    apart = units > 1 and 0 < rows.size - units <= 3
    units = units if apart else rows.size - 1
    total, name = values[:units].sum(), table.listed([column])
    for at in range(units, rows.size) if apart or units > 2 else ():
        cell = table[column].iloc[at]
        decimals = re.search(r"[.,](\d+)$", cell)
        rounding = 0.501 * 10.0 ** -(len(decimals[1]) if decimals else 9)
        if total and any(
            abs(values[at] - total / n) < rounding for n in {1, units if apart else 1}
        ):
            found = f"row {rows[at]} has {cell!r} under {name}, the sum or mean of the rows above"
            _refuse(table, list(rows[units:]), found)
    double_spaced = rows.size > 2 and np.all(np.diff(rows) == 2)
    if gaps and len(table.names) == 1 and not double_spaced:
        summary = f", or {table.skipping([*gaps, *rows[units:]])} if what follows is a summary"
        raise ValueError(
            f"row {gaps[0]} is empty under {name}; if a unit belongs there, fill in the age at "
            "which it failed, or as 1150+ the age at which it was last seen working; if it is "
            f"only a space, pass {table.skipping(gaps[:TOP_ROWS])}" + (summary if apart else "")
        )


def _refuse(table: Table, rows: list[int], found: str) -> None:
    raise ValueError(
        f"{found}, and looks like a summary; pass {table.skipping(rows)} if so, or skip=[] if "
        "every row is a unit"
    )
