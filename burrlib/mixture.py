"""The posterior of a quantity when c is unknown: its known-c posteriors, averaged over c.

Whether an expectation exists is read from the tails in c. Only then is a grid refined for it.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, ClassVar

import numpy as np
from scipy import special

from ._marginal import Flags, Grid, Marginal, take
from ._numerics import Array, Floats, column, log_sum_exp, plain, quiet, tilted_mean
from ._shape import newton
from .quantities import Quantity
from .results import Interval, settle

_UNRESOLVED = "the integral over c converges too slowly to compute; use a firmer prior for c"
_LOG_FLOAT_RANGE = 750


@quiet
def positive_mean(values: Array, log_weights: Array, t: float) -> Array:
    """``tilted_mean`` for weights that sum to 1, keeping its digits however small V > 0 is."""
    if t == 0:
        return np.vecdot(values, np.exp(log_weights))
    excess = np.vecdot(np.expm1(t * values), np.exp(log_weights))
    near = (excess > -0.5) & (excess < 1e100)
    far = 0.0 if near.all() else log_sum_exp(log_weights + t * values)
    return np.where(near, np.log1p(excess), far) / t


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
        settle(0.0, exists, lambda: reason)
        values = np.empty(0)

        def integrand(grid: Grid) -> Array:
            nonlocal values
            # Far enough out, rounding can put a moment at its bound; such a node has no weight.
            values = at(grid)
            values = np.where(np.isnan(values) & (grid.log_weights < -1e6), 0.0, values)
            factors = [t * values if t else np.log1p(values**2) / 2, np.zeros_like(values)]
            if t and not in_logs:
                factors.append(np.maximum(t * values, 0) + np.log(-np.expm1(-abs(t * values))))
            return np.where(column(exists), grid.log_weights + np.array(factors), np.nan)

        start = self.marginal.first_grid if self.cheap else self.marginal.core
        grid, resolved = self.marginal.refine(start, integrand)
        if t == 1 and in_logs:
            mean = log_sum_exp(grid.log_weights + values)
        else:
            mean = (tilted_mean if in_logs else positive_mean)(values, grid.log_weights, t)
        return settle(mean, exists & resolved.all(axis=0) & ~np.isnan(mean), lambda: _UNRESOLVED)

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
            return plain(np.exp(self.log_power_mean(1)))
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
        return settle(self._cdf_on(grid, v), resolved, lambda: _UNRESOLVED)

    @_blockwise
    def _logpdf(self, v: Array) -> Floats:
        grid, resolved = self._grid_for(v, self.marginal.core)
        return settle(self._logpdf_on(grid, v), resolved, lambda: _UNRESOLVED)

    # Quantiles are sought on a line x, which is the logit of a bounded V and otherwise a logarithm.

    def _to_line(self, v: Array) -> Array:
        low, high = self.support()
        return special.logit(v) if high == 1 else np.log(np.maximum(v - low, 0))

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
            slope = np.exp(self._logpdf_on(grid, v) + log_stretch) / (below * (1 - below))
            usable = (abs(x) < _LOG_FLOAT_RANGE) & (slope < np.inf)
            value = np.where(abs(x) < _LOG_FLOAT_RANGE, special.logit(p) - special.logit(below), -x)
            return value, np.where(usable, -slope, np.nan)

        return newton(gap, x)

    @_blockwise
    def _ppf(self, p: Floats) -> Floats:
        p = np.asarray(p)
        x = self._guess(np.where((p > 0) & (p < 1), p, np.nan))
        grid, _ = self._grid_for(self._from_line(x)[0], self.marginal.core)
        while True:
            x = self._solve(p, x, grid)
            finer, resolved = self._grid_for(self._from_line(x)[0], grid)
            if finer is grid:
                break
            grid = finer
        x = np.where((p == 0) | (x < -744), -np.inf, np.where((p == 1) | (x > 709.78), np.inf, x))
        return settle(self._from_line(x)[0], resolved & self.marginal.proper, lambda: _UNRESOLVED)

    def _shortest(self, level: float) -> Interval:
        return Interval(*map(plain, self._shortest_ends(level)))

    @_blockwise
    def _shortest_ends(self, level: float) -> Array:
        """Newton's method on both ends at once; the general search if that finds no minimum."""
        start = np.array(self.interval(level))
        x, (grid, _) = self._to_line(start), self._grid_for(start, self.marginal.core)
        for _ in range(15):
            (v, log_stretch), nudge = self._from_line(x), 1e-6 * (x[1] - x[0])
            below, height = self._cdf_on(grid, v), self._logpdf_on(grid, v)
            slope = (self._logpdf_on(grid, self._from_line(x + nudge)[0]) - height) / nudge
            density = np.exp(height + log_stretch)
            step = (level - below[1] + below[0]) * slope + (height[1] - height[0]) * density
            step = step[::-1] / (density[1] * slope[0] - density[0] * slope[1])
            size = abs(step).max(axis=0) / (x[1] - x[0])
            x = x + step / np.maximum(1, 3 * size)
            if not (size > 1e-6).any():
                break
        v = self._from_line(x)[0]
        (low, high), width = self.support(), v[1] - v[0]
        grid_at_ends, resolved = self._grid_for(v, grid)
        found = (size <= 1e-6) & (slope[0] > 0) & (slope[1] < 0) & resolved.all(axis=0)
        found &= (self._cdf(low + width) <= level) & (self._cdf(high - width) >= 1 - level)
        if grid_at_ends is grid and (found | ~self.marginal.proper).all():
            return v
        return np.array(Quantity._shortest(self, level))
