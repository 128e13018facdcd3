"""The posterior of a quantity when c is unknown: its known-c posteriors, averaged over c.

Whether an expectation exists is read from the tails in c. Only then is a grid refined for it.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, wraps
from typing import Any, ClassVar

import numpy as np
from scipy import special

from .._numerics import (
    Array,
    Floats,
    as_floats,
    column,
    log_sum_exp,
    positive_mean,
    quiet,
    tilted_mean,
)
from .._numerics.solvers import newton
from ..results import Interval, value_or_missing
from .marginal import Flags, Grid, Marginal, take
from .quantities import Quantity, log_factors

_UNRESOLVED = "the integral over c converges too slowly to compute; use a firmer prior for c"
_LOG_FLOAT_RANGE = 750


def _blockwise(method: Callable[[Any, Any], Any]) -> Any:
    """Run a method on each block of a large batch, and join the results."""

    @wraps(method)
    @quiet
    def run(self: "Mixture", argument: Any) -> Any:
        results = [
            method(
                replace(self, marginal=block, log_t=take(self.log_t, rows)), take(argument, rows)
            )
            for rows, block in self.marginal.blocks
        ]
        return np.concatenate(results, axis=-1) if results else method(self, argument)

    return run


@dataclass(frozen=True, repr=False)
class Mixture(Quantity):
    """A subclass gives the posterior at each c, and says which of its moments are finite."""

    name: str
    marginal: Marginal
    log_t: Floats = 0.0
    """ln(t/scale), for a quantity that depends on a time."""

    cheap: ClassVar[bool] = False
    """Whether the moments at each c have a closed form, so that a wide grid costs little."""

    @abstractmethod
    def given(self, grid: Grid) -> Quantity:
        """The posterior at every node."""

    @abstractmethod
    def has_power(self, q: float) -> Flags:
        """Whether E V^q is finite; E ln V at q = 0."""

    def support(self) -> tuple[Floats, float]:
        """The least and the greatest value."""
        return 0.0, np.inf

    def _expect(
        self, moment: str, exists: Flags, at: Callable[[Grid], Array], t: float, *, in_logs: bool
    ) -> Floats:
        """(1/t) ln E exp(t at(c)), on a grid that resolves that integrand and the posterior."""
        exists = exists & self.marginal.proper
        reason = f"{moment} is infinite when c has this posterior; AbsoluteError() always works"
        value_or_missing(0.0, exists, lambda: reason)
        values = np.empty(0)

        def integrand(grid: Grid) -> Array:
            nonlocal values
            # Far enough out, rounding can put a moment at its bound; such a node has no weight.
            values = at(grid)
            values = np.where(np.isnan(values) & (grid.log_weights < -1e6), 0.0, values)
            factors = [*log_factors(values, t, in_logs), np.zeros_like(values)]
            return np.where(column(exists), grid.log_weights + np.array(factors), np.nan)

        start = self.marginal.first_grid if self.cheap else self.marginal.core
        grid, resolved = self.marginal.refine(start, integrand)
        if t == 1 and in_logs:
            mean = log_sum_exp(grid.log_weights + values)
        else:
            mean = (tilted_mean if in_logs else positive_mean)(values, grid.log_weights, t)
        return value_or_missing(
            mean, exists & resolved.all(axis=0) & ~np.isnan(mean), lambda: _UNRESOLVED
        )

    def _log_power_at(self, grid: Grid, q: float) -> Array:
        return np.asarray(self.given(grid).log_power_mean(q))

    def _exponential_at(self, grid: Grid, t: float) -> Array:
        return np.asarray(self.given(grid).exponential_mean(t))

    def _has_exponential(self, t: float) -> Flags:
        return t < 0 or self.support()[1] < np.inf

    @_blockwise
    def log_power_mean(self, q: float) -> Floats:
        moment = f"E {self.name}^{q:g}".removesuffix("^1") if q else f"E ln {self.name}"
        return self._expect(
            moment, self.has_power(q), lambda grid: self._log_power_at(grid, q), q, in_logs=True
        )

    @_blockwise
    def exponential_mean(self, t: float) -> Floats:
        if t == 0:
            return as_floats(np.exp(self.log_power_mean(1)))
        moment, exists = f"E exp({t:g} {self.name})", self._has_exponential(t)
        return self._expect(
            moment, exists, lambda grid: self._exponential_at(grid, t), t, in_logs=False
        )

    def _grid_for(self, v: Array, grid: Grid) -> tuple[Grid, Flags]:
        """At a given c the quantity may be known far better than c is, which needs more nodes."""

        def integrand(grid: Grid) -> Array:
            below = self.given(grid)._cdf(column(v))
            return grid.log_weights + np.log(np.array([below, 1 - below]) + 1e-4)

        grid, resolved = self.marginal.refine(grid, integrand)
        return grid, resolved.all(axis=0)

    def _cdf_on(self, grid: Grid, v: Array) -> Array:
        weights = np.exp(grid.log_weights)
        return (weights * self.given(grid)._cdf(column(v))).sum(axis=-1) / weights.sum(axis=-1)

    def _logpdf_on(self, grid: Grid, v: Array) -> Array:
        return log_sum_exp(grid.log_weights + self.given(grid)._logpdf(column(v)))

    @_blockwise
    def _cdf(self, v: Array) -> Floats:
        grid, resolved = self._grid_for(v, self.marginal.core)
        return value_or_missing(self._cdf_on(grid, v), resolved, lambda: _UNRESOLVED)

    @_blockwise
    def _logpdf(self, v: Array) -> Floats:
        grid, resolved = self._grid_for(v, self.marginal.core)
        return value_or_missing(self._logpdf_on(grid, v), resolved, lambda: _UNRESOLVED)

    # Quantiles are sought on a line x, which is the logit of a bounded V and otherwise a logarithm.

    def _to_line(self, v: Array) -> Array:
        low, high = self.support()
        return (
            special.logit(v) if high == 1 else np.log(np.maximum(np.where(v == low, 0, v - low), 0))
        )

    def _from_line(self, x: Array) -> tuple[Array, Array]:
        """V and ln dV/dx."""
        low, high = self.support()
        if high == 1:
            return special.expit(x), special.log_expit(x) + special.log_expit(-x)
        return low + np.exp(x), x

    def _guess(self, p: Array) -> Array:
        grid = self.marginal.core
        quantiles = np.moveaxis(self.given(grid)._ppf(column(p)), -1, 0)
        line = np.moveaxis(np.clip(self._to_line(quantiles), -700, 700), 0, -1)
        return np.vecdot(line, np.exp(grid.log_weights))

    def _solve(self, p: Array, x: Array, grid: Grid) -> Array:
        def gap(x: Array) -> tuple[Array, Array]:
            v, log_stretch = self._from_line(x)
            below = self._cdf_on(grid, v)
            value = np.where(abs(x) < _LOG_FLOAT_RANGE, special.logit(p) - special.logit(below), -x)
            slope = np.exp(self._logpdf_on(grid, v) + log_stretch) / (below * (1 - below))
            slope = np.where((abs(x) < _LOG_FLOAT_RANGE) & (slope < np.inf), slope, np.nan)
            # Stop once a step is too small to change V, as happens within rounding of an edge.
            stuck = abs(value / slope) * np.exp(log_stretch) < np.spacing(v)
            return np.where(stuck, 0.0, value), -slope

        return newton(gap, x)

    def _search(self, x: Array, solve: Callable[[Array, Grid], Array]) -> tuple[Array, Flags]:
        """Improve the guess x, and again on a finer grid for as long as the answer needs one."""
        grid, _ = self._grid_for(self._from_line(x)[0], self.marginal.core)
        while True:
            x = solve(x, grid)
            finer, resolved = self._grid_for(self._from_line(x)[0], grid)
            if finer is grid:
                return np.where(x < -744, -np.inf, np.where(x > 709.78, np.inf, x)), resolved
            grid = finer

    @_blockwise
    def _ppf(self, p: Floats) -> Floats:
        inner = np.where((p > 0) & (p < 1), p, np.nan)
        x, resolved = self._search(self._guess(inner), partial(self._solve, inner))
        v, _ = self._from_line(np.where(np.isnan(inner), special.logit(p), x))
        return value_or_missing(v, resolved & self.marginal.proper, lambda: _UNRESOLVED)

    def _balance(self, level: float, start: Array, grid: Grid) -> Array:
        """Slide an interval until its ends have equal density; NaN if it reaches an edge first."""
        x = start

        def gap(log_odds: Array) -> tuple[Array, Array]:
            nonlocal x
            inside = abs(log_odds) < 16
            below = (1 - level) * special.expit(log_odds)
            x = self._solve(np.array([below, below + level]), np.where(inside, x, np.nan), grid)
            (v, log_stretch), nudge = self._from_line(x), 1e-5 * np.minimum(x[1] - x[0], 1)
            height = self._logpdf_on(grid, v)
            slope = (self._logpdf_on(grid, self._from_line(x + nudge)[0]) - height) / nudge
            slope *= below * special.expit(-log_odds) / np.exp(height + log_stretch)
            value = height[1] - height[0]
            return np.nan_to_num(value), np.where(np.isnan(value), -1, slope[1] - slope[0])

        gap(newton(gap, special.logit(self._cdf_on(grid, self._from_line(x[0])[0]) / (1 - level))))
        return x

    def _shortest(self, level: float) -> Interval:
        return Interval(*map(as_floats, self._shortest_ends(level)))

    @_blockwise
    def _shortest_ends(self, level: float) -> Array:
        """The general search would start every quantile afresh, which is too slow here."""
        start = self._to_line(np.array(self.interval(level)))
        x, resolved = self._search(start, partial(self._balance, level))
        best, (low, high) = self._from_line(x)[0], self.support()
        # The density may also peak at an edge, where an interval as wide then holds more.
        width = best[1] - best[0]
        held = np.maximum(self._cdf(low + width), 1 - self._cdf(high - width))
        if np.any(~(held <= level) & self.marginal.proper):
            for ends in ((low, self._ppf(level)), (self._ppf(1 - level), high)):
                edge = np.array(np.broadcast_arrays(*ends))
                shorter = np.isnan(best[0]) | (edge[1] - edge[0] < best[1] - best[0])
                best = np.where(shorter, edge, best)
        exists = resolved.all(axis=0) & self.marginal.proper
        return np.array([value_or_missing(end, exists, lambda: _UNRESOLVED) for end in best])
