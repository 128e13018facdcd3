"""How fast a cost grows as the truth V tends to 0 or to infinity, read from its far values."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from . import Array, quiet

Cost: TypeAlias = Callable[[Array, Array], Array]

_STEP = 0.25
_SLACK = 0.02
"""A power or a rate counts as steady if it changes by less than this share as ln V gains 1."""


class Growth(NamedTuple):
    """Like V^-``pole`` near 0, and like V^``power`` or exp(``rate`` V) far out.

    0 stands for no such growth, and inf for growth that outruns every pole or every rate.
    """

    pole: float
    power: float
    rate: float


def growth(cost: Cost, estimate: float) -> Growth:
    """Growth that changes with the estimate counts as none, since some estimates may escape it."""
    one, other = ([_pole(cost, d), *_far_out(cost, d)] for d in (estimate, estimate / 2))
    return Growth(*np.where(np.isclose(one, other, rtol=0.02), one, 0.0).tolist())


@quiet()
def _last_values(cost: Cost, estimate: float, side: int) -> tuple[Array, Array]:
    """ln V and ln |cost| at four far places where a float holds the cost."""
    for step in _STEP / 8.0 ** np.arange(4):
        u = np.log(estimate) + side * step * np.arange((700 - side * np.log(estimate)) / _STEP)
        logs = np.log(abs(cost(np.full(u.shape, estimate), np.exp(u)) + 0 * u))
        if not np.any(logs[:20] > 690):
            break
    known = np.flatnonzero(abs(logs) < 690)[4:]
    # Next to an overflow or a division by 0, a cost has lost its digits. Look halfway there.
    if known.size and known[-1] < u.size - 1 and (rise := logs[known[-1]] - logs[known[0]]) > 15:
        known = known[logs[known] < logs[known[-1]] - rise / 2]
    last = known[-4:]
    if last.size < 4 or np.ptp(last) > 3 or logs[last[3]] <= logs[last[2]]:
        return np.empty(0), np.empty(0)
    return u[last], logs[last]


def _outruns_powers(logs: Array, u: Array) -> bool:
    step = abs(u[3] - u[2])
    _, inner, outer = np.diff(logs) / step
    return bool(outer > max(1, inner * (1 + _SLACK * step)))


def _coefficient(logs: Array, term: Array, u: Array) -> Array:
    """That of ``term`` in a fit of 1, u and ``term``, to the inner three values and the outer."""
    return np.diff(np.diff(logs) / np.diff(u)) / np.diff(np.diff(term) / np.diff(u))


@quiet()
def _pole(cost: Cost, estimate: float) -> float:
    u, logs = _last_values(cost, estimate, -1)
    if not u.size:
        return 0.0
    if _outruns_powers(logs, u):
        return np.inf
    # A factor that is a power of ln V does not change which moments are needed.
    pole = _coefficient(logs, -u, np.log(abs(u - np.log(estimate))))[1]
    return round(float(pole), 4) if pole > 1e-3 else 0.0


@quiet()
def _far_out(cost: Cost, estimate: float) -> tuple[float, float]:
    u, logs = _last_values(cost, estimate, 1)
    if not u.size:
        return 0.0, 0.0
    if not _outruns_powers(logs, u):
        power = float((logs[3] - logs[2]) / (u[3] - u[2]))
        return round(power, 6) if power > 0.02 else 0.0, 0.0
    inner, outer = _coefficient(logs, np.exp(u), u)
    slack = 1 + _SLACK * (u[3] - u[2])
    if outer > slack * inner:
        return 0.0, np.inf
    return 0.0, float(f"{outer:.4g}") if outer > inner / slack else 0.0
