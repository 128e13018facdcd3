"""The three-way check: a derivation, the library and brute force must agree."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...results import NoEstimate
from ..outputs.markup import Device, folded
from ..outputs.text import Shown, literal, number, table

STANDARD_ERRORS = 4
"""How far a simulation may stray. An honest one fails this once in 16,000 checks."""


class Simulated(NamedTuple):
    """A Monte Carlo result with its standard error."""

    value: float
    standard_error: float

    def __str__(self) -> str:
        if not 0 < self.standard_error < math.inf:
            return number(self.value)
        decimals = max(0, 1 - math.floor(math.log10(self.standard_error)))
        return f"{self.value:.{decimals}f} ± {self.standard_error:.{decimals}f}".replace("-", "−")


def mean_of(draws: ArrayLike) -> Simulated:
    """The average of independent draws, with its standard error."""
    values = np.asarray(draws, dtype=float)
    return Simulated(float(values.mean()), float(values.std(ddof=1) / np.sqrt(values.size)))


def share_of(events: ArrayLike) -> Simulated:
    """The share of independent trials in which an event happened, with its standard error.

    The error is Agresti and Coull's, which stays above zero when the event is never seen.
    """
    happened = np.asarray(events, dtype=bool)
    trials = happened.size + STANDARD_ERRORS**2
    centre = (happened.sum() + STANDARD_ERRORS**2 / 2) / trials
    return Simulated(float(happened.mean()), math.sqrt(centre * (1 - centre) / trials))


@contextmanager
def unless_no_estimate() -> Iterator[None]:
    """Show a ``NoEstimate`` as a result, and not as an error."""
    try:
        yield
    except NoEstimate as error:
        print(f"No estimate exists here: {error}.")


def check(
    rows: Mapping[str, Sequence[Any] | Callable[[], Sequence[Any]]],
    rtol: float = 1e-6,
    routes: Sequence[str] = ("SymPy", "burrlib", "Brute force"),
    fold: bool = True,
) -> Shown | Device:
    """Tabulate each quantity as found by every route, and raise if any two disagree.

    Exact routes must agree to ``rtol``. An entry with a ``standard_error`` is a simulation, and
    may stray by four of them. A row may be a function that returns the entries: if it raises
    ``NoEstimate``, the table says so, and the other rows are still checked. Where the columns
    would be identical, the table folds into one line, unless ``fold`` is false.
    """
    if not rows or len(routes) < 2:
        raise ValueError("a check needs at least one row and two routes")
    lines: list[list[Any]] = []
    notes = []
    for name, row in rows.items():
        try:
            results = [_as_result(entry) for entry in (row() if callable(row) else row)]
        except NoEstimate as error:
            lines.append([name, *[math.nan] * len(routes)])
            notes.append(f"{name} has no estimate: {error}.")
            continue
        for (route, one), (other_route, other) in combinations(
            zip(routes, results, strict=True), 2
        ):
            noise = STANDARD_ERRORS * math.hypot(one.standard_error, other.standard_error)
            close = math.isclose(one.value, other.value, rel_tol=rtol, abs_tol=noise)
            if not (close and math.isfinite(noise)):
                raise AssertionError(
                    f"{name}: {route} gives {one.value:.10g}, "
                    f"but {other_route} gives {other.value:.10g}"
                )
        lines.append([name, *(str(r) if r.standard_error else r.value for r in results)])
    shown = table(["Quantity", *routes], lines, digits=6)
    rich = "\n\n".join([shown.rich, *map(literal, notes)])
    if fold and not notes and all(len({number(one, 6) for one in line[1:]}) == 1 for line in lines):
        count = {1: "", 2: " on both values"}.get(len(lines), f" on all {len(lines)} values")
        agreed = f"**Checked:** the {len(routes)} routes agree{count}."
        return folded("burr-check", agreed, rich)
    return Shown("text/markdown", rich, "\n\n".join([shown.plain, *notes]))


def _as_result(entry: Any) -> Simulated:
    if hasattr(entry, "standard_error"):
        return Simulated(float(entry.value), float(entry.standard_error))
    return Simulated(float(entry), 0.0)
