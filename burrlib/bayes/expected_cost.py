"""The posterior expectation of any cost, at any estimate. It works with logarithms of both.

A continuous V is integrated over z, the logit of its own distribution function. The density of z
is the same for every posterior, so a quantity has only to give ln V at some fixed values of z.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate as splines
from scipy import special

from .._numerics import Array, column, log1p_ratio, quiet
from .._numerics.growth import Cost
from .._numerics.panels import LAST_TERMS, NODES, WEIGHTS, interpolate, panels

Rows: TypeAlias = NDArray[np.intp]

LOG_RANGE = 700.0
TOLERANCE = 1e-11
_BREAKS = np.array([3.0, 9, 22, 55, 140, 350, LOG_RANGE])
_PANELS = panels(np.concatenate([-_BREAKS[::-1], [0], _BREAKS]))
LOGITS = _PANELS.ravel()
_QUARTERS = panels(np.linspace(0, 1, 5)).ravel()
_MOST_SPLITS, _MOST_ROUGH = 20, 8
_FAR_TAIL = 1e-9
"""Where the weight is less, a cost may overflow on its way to a modest value, as ln cosh does."""


class Expected(NamedTuple):
    value: Array
    size: Array
    """The expectation of the cost's absolute value."""
    error: Array


@quiet()
def costs(cost: Cost, x: Array, u: Array, limit: float = LOG_RANGE) -> Array:
    """At ln(estimate) = x for each row of ln V = u."""
    truths = np.exp(np.clip(u, -limit, limit))
    return cost(np.broadcast_to(column(np.exp(x)), u.shape), truths) + 0 * truths


@quiet()
def _weighted(values: Array, weights: Array) -> Array:
    return np.where(np.isfinite(values) | (weights > _FAR_TAIL), values * weights, 0.0)


@dataclass(frozen=True)
class Atoms:
    """A V with some possible values: their ``logs`` rise along a row for each problem."""

    logs: Array
    weights: Array
    guessed: NDArray[np.bool_]
    """Which of them lie further out than the posterior is known."""

    def expect(self, cost: Cost, x: Array, rows: Rows) -> Expected:
        terms = _weighted(costs(cost, x, self.logs[rows]), self.weights[rows])
        with quiet():
            return Expected(terms.sum(axis=-1), abs(terms).sum(axis=-1), np.zeros(len(rows)))

    def log_quantile(self, p: float) -> Array:
        place = np.argmax(self.weights.cumsum(axis=-1) >= p, axis=-1, keepdims=True)
        return np.take_along_axis(self.logs, place, axis=-1)[:, 0]

    @quiet()
    def is_in_reach(self, cost: Cost, x: Array, rows: Rows) -> NDArray[np.bool_]:
        """Whether the expectation owes next to nothing to values that are unknown or too large."""
        values, nearer = (costs(cost, x, self.logs[rows], end) for end in (LOG_RANGE, 600))
        weights = self.weights[rows]
        terms = abs(_weighted(values, weights))
        lost = np.pad(~np.isfinite(values), [(0, 0), (1, 1)])
        doubt = terms * (lost[:, 2:] | lost[:, :-2] | (weights < 1e-280))
        doubt += abs(_weighted(values - nearer, weights)) + 1e-4 * terms * self.guessed[rows]
        return doubt.sum(axis=-1) <= 1e-6 * terms.sum(axis=-1) + 1e-250


class Curve(Atoms):
    """A continuous V. The atoms are the nodes of the first panels, which are split as needed."""

    @classmethod
    def through(cls, logs: Array, reach: float) -> "Curve":
        """From ln V at ``LOGITS``, on the first axis, which is known where |z| < ``reach``."""
        weights = _density(_PANELS) * WEIGHTS * np.ptp(_PANELS, axis=-1, keepdims=True)
        rows = np.clip(logs.reshape(LOGITS.size, -1).T, -2 * LOG_RANGE, 2 * LOG_RANGE)
        return cls(*np.broadcast_arrays(rows, weights.ravel(), abs(LOGITS) > reach))

    @quiet()
    def expect(self, cost: Cost, x: Array, rows: Rows) -> Expected:
        u, z = self.logs[rows].reshape(-1, NODES.size), np.tile(_PANELS, (len(rows), 1))
        owner = np.repeat(np.arange(len(rows)), len(_PANELS))
        # A cost most often has a corner where the estimate is right, so a panel ends there.
        cut = np.flatnonzero((u[:, 0] < x[owner]) & (x[owner] < u[:, -1]))
        share = _place_of(x[owner[cut]], u[cut])
        after = _parts(u[cut], z[cut], share + (1 - share) * NODES)
        u[cut], z[cut] = _parts(u[cut], z[cut], share * NODES)
        u, z = np.vstack([u, after[0]]), np.vstack([z, after[1]])
        owner = np.append(owner, owner[cut])

        def sums(parts: Array) -> Array:
            return np.bincount(owner, parts, len(rows)).astype(float)

        value, size, error = np.zeros((3, len(rows)))
        for splits in range(_MOST_SPLITS + 1):
            terms = _weighted(costs(cost, x[owner], u), _density(z)) * (z[:, -1:] - z[:, :1])
            sizes, errors = abs(terms) @ WEIGHTS, abs(terms @ LAST_TERMS).sum(axis=-1)
            rough = errors > TOLERANCE * (size + sums(sizes))[owner]
            # A corner makes one panel rough. Rounding makes them all so, and splitting is no cure.
            rough &= (sums(rough * 1.0) <= _MOST_ROUGH)[owner] & (splits < _MOST_SPLITS)
            value += sums(np.where(rough, 0, terms @ WEIGHTS))
            size += sums(np.where(rough, 0, sizes))
            error += sums(np.where(rough, 0, errors))
            if not rough.any():
                break
            (u, z), owner = _parts(u[rough], z[rough], _QUARTERS), np.repeat(owner[rough], 4)
        return Expected(value, size, error)


def _density(z: Array) -> Array:
    odds = np.exp(-abs(z))
    return odds / (1 + odds) ** 2


def _parts(u: Array, z: Array, places: Array) -> tuple[Array, Array]:
    finer = interpolate(u, places), z[:, :1] + (z[:, -1:] - z[:, :1]) * places
    return finer[0].reshape(-1, NODES.size), finer[1].reshape(-1, NODES.size)


def _place_of(x: Array, u: Array) -> Array:
    """Where in each panel ln V is x, by the secant method between the two nearest nodes."""
    gaps, above = u - column(x), np.argmax(u >= column(x), axis=-1, keepdims=True)
    old, new = NODES[above - 1], NODES[above]
    old_gap, gap = (np.take_along_axis(gaps, one, -1) for one in (above - 1, above))
    for _ in range(4):
        step = np.where(gap == old_gap, 0, gap * (new - old) / (gap - old_gap))
        old, new = new, np.clip(new - step, NODES[above - 1], NODES[above])
        old_gap, gap = gap, interpolate(gaps, new)
    return new


@quiet()
def from_quantiles(ppf: Callable[[Array], Array], z: Array, reach: float) -> Array:
    """ln V at the logits z, on the first axis, from a few costly quantiles with |z| < ``reach``.

    Beyond them, the reciprocal of the slope goes on as a line. That is right for a tail that falls
    as a power, and for one that falls exponentially.
    """
    knots = 3 * np.sinh(np.linspace(-1, 1, 2 * round(1.2 * reach) + 1) * np.arcsinh(reach / 3))
    logs = np.log(ppf(special.expit(knots).reshape(-1, *z.shape[1:])))
    logs = np.clip(logs, -2 * LOG_RANGE, 2 * LOG_RANGE)
    middle = logs[len(knots) // 2] + 0 * logs.sum(axis=0)
    spline = splines.make_interp_spline(knots, np.nan_to_num(np.arcsinh(logs - middle)), k=5)
    inside = middle + np.sinh(spline(np.clip(z.ravel(), -reach, reach)))
    for side in (-1, 1):
        ends, tail = knots[::side][-3:], logs[::side][-3:]
        inner, outer = ((tail[i + 1] - tail[i]) / (ends[i + 1] - ends[i]) for i in (0, 1))
        bend = np.nan_to_num(np.fmax(inner / outer - 1, 0)) * 2 / abs(ends[2] - ends[0])
        bend /= 1 + bend * abs(ends[2] - ends[1]) / 2
        slope = outer * (1 - bend * abs(ends[2] - ends[1]) / 2)
        beyond = np.maximum(side * z - reach, 0)
        inside += side * slope * beyond * log1p_ratio(bend * beyond)
    return inside
