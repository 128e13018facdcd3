"""The three-way check: a derivation, the library and brute force must agree."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .text import Shown, number, table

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


def check(
    rows: Mapping[str, Sequence[Any]],
    rtol: float = 1e-6,
    routes: Sequence[str] = ("SymPy", "burrlib", "Brute force"),
) -> Shown:
    """Tabulate each quantity as found by every route, and raise if any two disagree.

    Exact routes must agree to ``rtol``. An entry with a ``standard_error`` is a simulation, and
    may stray by four of them.
    """
    if not rows or len(routes) < 2:
        raise ValueError("a check needs at least one row and two routes")
    lines = []
    for name, entries in rows.items():
        results = [_as_result(entry) for entry in entries]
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
    return table(["Quantity", *routes], lines, digits=6)


def _as_result(entry: Any) -> Simulated:
    if hasattr(entry, "standard_error"):
        return Simulated(float(entry.value), float(entry.standard_error))
    return Simulated(float(entry), 0.0)
