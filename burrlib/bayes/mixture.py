"""The posterior of a target on a grid: a weighted sum of its closed forms at the nodes.

Whether an expectation exists is read from the tails. Only then is the grid refined for it.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
from scipy import special

from .._numerics import Array, Floats, as_floats, log_sum_exp, positive_mean, quiet, tilted_mean
from .._numerics.solvers import newton
from ..results import Interval, NoEstimate, value_or_missing
from .conjugate import Conjugate
from .convergence import (
    Box,
    Flags,
    faults_of_sum,
    flat,
    on_grid,
    read_tails,
    refined,
    tick_ranges,
)
from .grid import Grid, Nodes
from .quantities import Quantity

UNSETTLED = (
    "the integral does not settle as its grid is refined, or dies away too slowly, so it cannot "
    "be trusted; it needs a smooth target, a milder loss or firmer priors"
)
_LOG_FLOAT_RANGE = 750


@dataclass(frozen=True, repr=False)
class Mixture(Quantity):
    """``given`` is the target's posterior for a known c and scale, at the argument ``at``.

    The target lies between ``low`` and ``high``. The methods with an underscore that take a box
    work on one part of the problems, which all share that box.
    """

    name: str
    grid: Grid
    given: Callable[[Conjugate, Array], Any]
    at: Floats = 0.0
    low: Floats = 0.0
    high: float = np.inf
    _built: dict[Any, Any] = field(default_factory=dict, init=False, compare=False)

    def _in_parts(
        self, method: Callable[[Self, Array], Floats], argument: Floats = 0.0, pair: bool = False
    ) -> Any:
        """Match replications with arguments, solve a few such problems at a time, and join them.

        With ``pair``, the method has two results for each problem.
        """
        size = math.prod(self.grid.shape)
        replications = np.arange(size).reshape(self.grid.shape)
        arrays = np.broadcast_arrays(replications, self.at, self.low, argument)
        if not arrays[0].shape:
            return as_floats(method(replace(self), arrays[3]))
        replications, at, low, argument = (array.ravel() for array in arrays)
        # Each replication has a column of problems.
        problems = np.argsort(replications, kind="stable").reshape(size, -1).T
        results = np.full((2,) * pair + at.shape, np.nan)
        for columns, block in self.grid.blocks():
            own, part = problems[:, columns], replace(self, grid=block)
            rows = max(1, block.block_size // own.shape[1])
            for index in (own[start : start + rows] for start in range(0, len(own), rows)):
                if np.ndim(self.at) and (
                    part.at is self.at or not np.array_equal(part.at, at[index])
                ):
                    part = replace(part, at=at[index], low=low[index])
                with suppress(NoEstimate):
                    results[..., index] = method(part, argument[index])
        return results.reshape(results.shape[:-1] + arrays[0].shape)

    def _given(self, nodes: Nodes) -> Any:
        return self.given(nodes.known, on_grid(self.at))

    def _given_on(self, box: Box) -> Any:
        if box not in self._built:
            self._built.clear()
            self._built[box] = self._given(self.grid.nodes(box))
        return self._built[box]

    # Expectations.

    def log_power_mean(self, q: float) -> Floats:
        moment = f"E {self.name}^{q:g}".removesuffix("^1") if q else f"E ln {self.name}"
        return self._in_parts(lambda part, zero: part._expect(moment, q, True, zero))

    def exponential_mean(self, t: float) -> Floats:
        if t == 0:
            with quiet():
                return as_floats(np.exp(self.log_power_mean(1)))
        moment = f"E exp({t:g} {self.name})"
        return self._in_parts(lambda part, zero: part._expect(moment, t, False, zero))

    def _moments(self, nodes: Nodes, t: float, in_logs: bool) -> Array:
        """At each node, (1/t) ln E exp(tX), where X is ln V if ``in_logs``, and else V."""
        return np.asarray(self._given(nodes)._tilted_mean(t, in_logs))

    def _rough_moments(self, t: float, in_logs: bool) -> Array:
        return self._given(self.grid.scan)._rough_mean(t, in_logs)

    def _scanned_factors(self, t: float, in_logs: bool) -> list[Array]:
        """The integrand's log-factors on the scan: inf where infinite, and NaN where unknown."""
        values = self._rough_moments(t, in_logs)
        return log_factors(np.where(np.isnan(values), np.copysign(np.inf, t), values), t, in_logs)

    def _has_pole(self, t: float, in_logs: bool) -> Flags:
        """Whether the moment is infinite somewhere between the nodes of the scan."""
        return np.False_

    def _expect(self, moment: str, t: float, in_logs: bool, zero: Array) -> Floats:
        grid, box = self.grid, self.grid.core
        finite = grid.is_proper & ~self._has_pole(t, in_logs) & (zero == 0)
        settled = finite
        for factor in self._scanned_factors(t, in_logs):
            tails = read_tails(grid.scan.log_weights, factor)
            finite = finite & tails.finite
            settled = settled & finite & (tails.died_away | grid.reaches_any_c)
            held = (tails.log_terms > grid.accuracy.log_edge - 2) & (on_grid(settled) > 0)
            ranges = tick_ranges(grid.scan.ticks, held)
            box = tuple(axis.covering(*ends) for axis, ends in zip(box, ranges, strict=True))
        reason = f"{moment} is infinite, or too nearly so to compute; try AbsoluteError()"
        value_or_missing(0.0, finite, lambda: reason)
        missing = value_or_missing(np.nan, settled, lambda: UNSETTLED)
        if not settled.any():
            return missing
        values = log_weights = lost = np.empty(0)

        def faults(box: Box) -> Flags:
            nonlocal values, log_weights, lost
            nodes = grid.nodes(box)
            values = self._moments(nodes, t, in_logs)
            known = (t * values if t else abs(values)) < np.inf
            lost = flat(np.exp(nodes.log_weights) * ~known).sum(axis=-1)
            wanted = on_grid(settled & (lost < grid.accuracy.most_lost)) > 0
            log_weights = np.where(wanted, np.where(known, nodes.log_weights, -np.inf), np.nan)
            values = np.where(known, values, np.zeros_like(log_weights))
            factors = np.array([*log_factors(values, t, in_logs), np.zeros_like(values)])
            return faults_of_sum(log_weights + factors, grid.accuracy).any(axis=2)

        resolved = refined(box, faults, grid.accuracy)[1]
        if t == 1 and in_logs:
            mean = log_sum_exp(flat(log_weights + values))
        else:
            mean = (tilted_mean if in_logs else positive_mean)(flat(values), flat(log_weights), t)
        return value_or_missing(mean, resolved & ~np.isnan(mean), lambda: self._why_not(lost))

    def _why_not(self, lost: Array) -> str:
        """The reason for a refusal, where a share of the posterior was ``lost`` to NaN values."""
        return UNSETTLED

    # The distribution.

    def _first_box(self) -> Box:
        return self.grid.core

    def _cdf_on(self, box: Box, v: Array) -> Array:
        weights = np.exp(self.grid.nodes(box).log_weights)
        below = self._given_on(box)._cdf(on_grid(v))
        return flat(weights * below).sum(axis=-1) / flat(weights).sum(axis=-1)

    def _distribution(self, box: Box, v: Array) -> tuple[Array, Array]:
        """The distribution function and the log-density."""
        given, log_weights = self._given_on(box), self.grid.nodes(box).log_weights
        below, v = self._cdf_on(box, v), on_grid(v)
        with quiet():
            terms = np.where(log_weights == -np.inf, -np.inf, log_weights + given._logpdf(v))
        return below, log_sum_exp(flat(terms))

    def _faults_at(self, v: Array, box: Box) -> Flags:
        """At one node the target may be known far better than c is, which needs more nodes."""
        below = self._given_on(box)._cdf(on_grid(v))
        terms = self.grid.nodes(box).log_weights + np.log(np.array([below, 1 - below]) + 1e-4)
        return faults_of_sum(terms, self.grid.accuracy).any(axis=2)

    def _box_for(self, v: Array, box: Box) -> tuple[Box, Flags]:
        return refined(box, partial(self._faults_at, v), self.grid.accuracy)

    def _resolved_distribution(self, v: Array) -> Array:
        box, resolved = self._box_for(v, self._first_box())
        return np.array([self._checked(one, resolved) for one in self._distribution(box, v)])

    def _checked(self, values: Array, resolved: Flags) -> Floats:
        return value_or_missing(values, resolved & self.grid.is_proper, lambda: UNSETTLED)

    def _cdf(self, v: Array) -> Array:
        return self._in_parts(type(self)._resolved_distribution, v, pair=True)[0]

    def _logpdf(self, v: Array) -> Array:
        return self._in_parts(type(self)._resolved_distribution, v, pair=True)[1]

    # Quantiles are sought in x, which is a logit for a bounded target, and otherwise a logarithm.

    @quiet()
    def _to_x(self, v: Floats) -> Array:
        above_low = np.maximum(np.where(v == self.low, 0, v - self.low), 0)
        if self.high == np.inf:
            return np.log(above_low)
        return special.logit(np.minimum(above_low / (self.high - self.low), 1))

    def _from_x(self, x: Array) -> tuple[Array, Array]:
        """V and ln dV/dx."""
        if self.high == np.inf:
            with quiet():
                return self.low + np.exp(x), x
        span, log_slope = self.high - self.low, special.log_expit(x) + special.log_expit(-x)
        return self.low + span * special.expit(x), np.log(span) + log_slope

    def _support(self) -> tuple[Floats, Floats]:
        return self.low, self.high

    def _quantiles_at_nodes(self, box: Box, p: Array) -> Array:
        return self._given_on(box)._ppf(on_grid(p))

    def _guess(self, p: Array) -> Array:
        box = self._first_box()
        weights = np.exp(self.grid.nodes(box).log_weights)
        quantiles = flat(self._quantiles_at_nodes(box, p) + 0 * on_grid(p) * weights)
        x = np.clip(np.nan_to_num(self._to_x(np.moveaxis(quantiles, -1, 0))), -700, 700)
        return np.vecdot(np.moveaxis(x, 0, -1), flat(weights)) + 0 * p

    def _solve(self, p: Array, x: Array, box: Box) -> Array:
        def gap(x: Array) -> tuple[Array, Array]:
            v, log_stretch = self._from_x(x)
            below, log_density = self._distribution(box, v)
            value = np.where(abs(x) < _LOG_FLOAT_RANGE, special.logit(p) - special.logit(below), -x)
            with quiet():
                slope = np.exp(log_density + log_stretch) / (below * (1 - below))
                slope = np.where((abs(x) < _LOG_FLOAT_RANGE) & (slope < np.inf), slope, np.nan)
                # Stop once a step is too small to change V, as happens within rounding of an edge.
                stuck = abs(value / slope) * np.exp(log_stretch) < np.spacing(v)
            return np.where(stuck, 0.0, value), -slope

        return newton(gap, x)

    def _search(
        self, x: Array, solve: Callable[[Array, Box], Array], box: Box
    ) -> tuple[Array, Flags]:
        """Improve the guess x, and again on a finer grid for as long as the answer needs one."""
        while True:
            x = solve(x, box)
            finer, resolved = self._box_for(self._from_x(x)[0], box)
            if finer == box:
                x = np.where(x < -744, -np.inf, np.where(x > 709.78, np.inf, x))
                return self._from_x(x)[0], resolved
            box = finer

    def _reachable(self, p: Array) -> Array:
        """The probabilities strictly between 0 and 1, unless the grid stops short of them."""
        tail = np.minimum(p, 1 - p)
        too_thin = (tail > 0) & (tail < self.grid.accuracy.thinnest_tail)
        reason = "the grid does not reach a tail as thin as "
        inner = np.where(tail > 0, p, np.nan)
        return np.asarray(value_or_missing(inner, ~too_thin, lambda: f"{reason}{tail:.2g}"))

    def _quantile(self, p: Array) -> Floats:
        inner, (low, high) = self._reachable(p), self._support()
        v, resolved = self._search(
            self._guess(inner), partial(self._solve, inner), self._first_box()
        )
        return self._checked(np.where(p == 0, low, np.where(p == 1, high, v)), resolved)

    def _ppf(self, p: Floats) -> Array:
        return self._in_parts(type(self)._quantile, p)

    @property
    def _logit_reach(self) -> float:
        return min(-0.3 - math.log(self.grid.accuracy.thinnest_tail), 23)

    def _equalise_densities(self, level: float, x: Array, box: Box) -> Array:
        """Slide an interval until its ends have equal density; NaN if it reaches an edge first."""
        reach = min(16, np.log((1 - level) / self.grid.accuracy.thinnest_tail))

        def gap(log_odds: Array) -> tuple[Array, Array]:
            nonlocal x
            below, start = (1 - level) * special.expit(log_odds), x
            start = np.where(abs(log_odds) < reach, start, np.nan)
            x = self._solve(np.array([below, below + level]), start, box)
            (v, log_stretch), nudge = self._from_x(x), 1e-4 * np.minimum(x[1] - x[0], 1)
            log_density = self._distribution(box, v)[1]
            with quiet():
                slope = (
                    self._distribution(box, self._from_x(x + nudge)[0])[1] - log_density
                ) / nudge
                slope *= below * special.expit(-log_odds) / np.exp(log_density + log_stretch)
                value = log_density[1] - log_density[0]
            return np.nan_to_num(value), np.where(np.isnan(value), -1, slope[1] - slope[0])

        below = self._distribution(box, self._from_x(x[0])[0])[0]
        gap(newton(gap, special.logit(below / (1 - level)), tolerance=1e-6))
        return x

    def _shortest_ends(self, level: float, zero: Array) -> Array:
        # With more than c unknown, the density may well have several peaks.
        splits = [0.5] if self.grid.is_for_c_alone else [0.03, 0.2, 0.5, 0.8, 0.97]
        below = np.add.outer((1 - level) * np.array(splits), zero)
        starts = np.array([[self._quantile(p), self._quantile(p + level)] for p in below])
        with quiet():
            shortest = np.nan_to_num(starts[:, 1] - starts[:, 0], nan=np.inf).argmin(axis=0)
        start = self._to_x(np.choose(shortest, starts))
        solve, (low, high) = partial(self._equalise_densities, level), self._support()
        box = self._box_for(self._from_x(start)[0], self._first_box())[0]
        best, resolved = self._search(start, solve, box)
        # The density may also peak at an edge, where an interval as wide then holds more.
        width = best[1] - best[0]
        with quiet():
            near_low, near_high = (
                self._resolved_distribution(v)[0] for v in (low + width, high - width)
            )
        if np.any(~(np.maximum(near_low, 1 - near_high) <= level) & self.grid.is_proper):
            for ends in (
                (low, self._quantile(zero + level)),
                (self._quantile(zero + 1 - level), high),
            ):
                edge = np.array(np.broadcast_arrays(*ends))
                with quiet():
                    shorter = np.isnan(best[0]) | (edge[1] - edge[0] < best[1] - best[0])
                best = np.where(shorter, edge, best)
        return np.array([self._checked(end, resolved.all(axis=0)) for end in best])

    def _shortest(self, level: float) -> Interval:
        """The general search would start every quantile afresh, which is too slow here."""
        ends = self._in_parts(lambda part, zero: part._shortest_ends(level, zero), pair=True)
        return Interval(*map(as_floats, ends))


def log_factors(values: Array, t: float, in_logs: bool) -> list[Array]:
    """ln of what a grid must resolve, beside the posterior, to find (1/t) ln E exp(t values)."""
    if t == 0:
        return [np.log(np.hypot(1, values))]
    tilt = t * values
    # Where tV is small, the answer lies in exp(tV) - 1.
    with quiet():
        return [tilt] if in_logs else [tilt, np.maximum(tilt, 0) + np.log(-np.expm1(-abs(tilt)))]
