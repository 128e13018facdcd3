"""The posteriors of c, k, the hazard, the reliability and future events, when c is unknown."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from .._numerics import Array, Floats, column, log_softplus, softplus
from .._numerics.solvers import peak
from ..distribution import log_unit_hazard
from .conjugate import GammaQuantity, Reliability
from .failures import FutureFailure
from .forecast import Forecast
from .marginal import Flags, Grid
from .mixture import Mixture
from .quantities import Quantity
from .records import NextRecord

_POINTS, _WEIGHTS = special.roots_sh_legendre(8)


class Shape(Mixture):
    """c itself. Its distribution function adds up Gauss rules between the nodes of the grid."""

    cheap = True

    def given(self, grid: Grid) -> Quantity:
        raise TypeError("given c, c is a point and has no density")

    def has_power(self, q: float) -> Flags:
        return self.marginal.integrable(power=q, at_zero=q)

    def _has_exponential(self, t: float) -> Flags:
        return self.marginal.integrable(slope=t)

    def _log_power_at(self, grid: Grid, q: float) -> Array:
        return grid.log_c

    def _exponential_at(self, grid: Grid, t: float) -> Array:
        return np.exp(grid.log_c)

    def _grid_for(self, v: Array, grid: Grid) -> tuple[Grid, Flags]:
        return self.marginal.refine(grid, lambda grid: grid.log_weights)

    def _log_density(self, log_c: Array) -> Array:
        return self.marginal.evaluate(log_c)[0] - column(self.marginal.log_total)

    def _mass(self, low: Array, high: Array) -> Array:
        points = column(low) + column(high - low) * _POINTS
        density = np.exp(self._log_density(points.reshape(*low.shape[:-1], -1)))
        return (high - low) * (density.reshape(points.shape) @ _WEIGHTS)

    @cached_property
    def _cells(self) -> Array:
        edges = self.marginal.core.log_c
        return self._mass(edges[..., :-1], edges[..., 1:])

    def _cdf_on(self, grid: Grid, v: Array) -> Array:
        edges, cells = self.marginal.core.log_c, self._cells
        log_c = np.clip(column(np.log(np.maximum(v, 0))), edges[..., :1], edges[..., -1:])
        start = np.where(edges <= log_c, edges, -np.inf).max(axis=-1, keepdims=True)
        below = (cells * (edges[..., 1:] <= log_c)).sum(axis=-1) + self._mass(start, log_c)[..., 0]
        return np.minimum(below / cells.sum(axis=-1), 1)

    def _logpdf_on(self, grid: Grid, v: Array) -> Array:
        log_c = np.log(np.clip(v, 1e-300, 1e300))
        inside = self._log_density(column(log_c))[..., 0] - log_c
        return np.where((v < 0) | (v == np.inf), -np.inf, inside)

    def _guess(self, p: Array) -> Array:
        centre, width = self.marginal.mode
        return np.where(self.marginal.proper, centre + width * special.ndtri(p), np.nan)


@dataclass(frozen=True, repr=False)
class MixedGamma(Mixture):
    """The k of sample ``which``. A subclass multiplies it by a function of c."""

    which: int = 0
    cheap = True
    power_at_zero = 0

    def _log_factor(self, c: Array) -> Floats:
        return 0.0

    def _factor_tail(self) -> tuple[Floats, Floats]:
        return 0.0, 0.0

    def _tail(self) -> tuple[Array, Array]:
        """As c grows, ln of the quantity's scale goes like slope c + power ln c. Return both."""
        (slope, power), (less, fewer) = self._factor_tail(), self.marginal.rate_tail(self.which)
        return slope - less, power - fewer

    def given(self, grid: Grid) -> GammaQuantity:
        log_rate = grid.log_rates[self.which] - self._log_factor(np.exp(grid.log_c))
        return GammaQuantity(self.name, self.marginal.shapes[self.which], log_rate)

    def has_power(self, q: float) -> Flags:
        slope, power = self._tail()
        if q == 0:
            return self.marginal.integrable(power=1.0 * (slope != 0))
        finite = self.marginal.integrable(q * slope, q * power, q * self.power_at_zero)
        return finite & (q > -self.marginal.shapes[self.which])

    def _has_exponential(self, t: float) -> Flags:
        """E exp(tV) is finite if t stays below the rate at every c."""
        if t < 0:
            return True

        def log_scale(log_c: Array) -> Array:
            log_rate = self.marginal.evaluate(log_c)[1 + self.which]
            return self._log_factor(np.exp(log_c)) - log_rate

        slope, power = self._tail()
        bounded = (slope < 0) | (slope == 0) & (power <= 0)
        return bounded & (np.log(t) + peak(log_scale, np.linspace(-35, 25, 201), 1e-13)[2] < -1e-14)


class MixedK(MixedGamma):
    """k. With every time below 1 its rate falls to the prior's, so that rate is a special t."""

    def _at_prior_rate(self, t: float) -> Flags:
        return self.marginal.priors[self.which].rate == t

    def _has_exponential(self, t: float) -> Flags:
        top = np.minimum(self.marginal.samples[self.which].log_times[..., -1], 0)
        without_rate = self.marginal.integrable(slope=-self.marginal.shapes[self.which] * top)
        return np.where(self._at_prior_rate(t), without_rate, super()._has_exponential(t))

    def _exponential_at(self, grid: Grid, t: float) -> Array:
        values = super()._exponential_at(grid, t)
        if not np.any(self._at_prior_rate(t)):
            return values
        log_exposure = self.marginal.by_node[self.which].log_exposure(np.exp(grid.log_c))
        exact = self.marginal.shapes[self.which] * softplus(np.log(t) - log_exposure) / t
        return np.where(column(self._at_prior_rate(t)) > 0, exact, values)


@dataclass(frozen=True, repr=False)
class MixedHazard(MixedGamma):
    """The hazard at a time."""

    log_scale: float = 0.0
    power_at_zero = 1

    def _log_factor(self, c: Array) -> Floats:
        return log_unit_hazard(column(self.log_t), c) - self.log_scale

    def _factor_tail(self) -> tuple[Floats, Floats]:
        return np.minimum(self.log_t, 0), 1.0


class MixedCumulative(MixedGamma):
    """The cumulative hazard at a time."""

    def _log_factor(self, c: Array) -> Floats:
        return log_softplus(c * column(self.log_t))

    def _factor_tail(self) -> tuple[Floats, Floats]:
        return np.minimum(self.log_t, 0), np.heaviside(self.log_t, 0)


class MixedReliability(Mixture):
    """exp(-H), for the cumulative hazard H."""

    def _cumulative(self) -> MixedCumulative:
        return MixedCumulative(f"(-ln {self.name})", self.marginal, self.log_t)

    def support(self) -> tuple[Floats, float]:
        return 0.0, 1.0

    def given(self, grid: Grid) -> Reliability:
        return Reliability(self.name, self._cumulative().given(grid))

    def has_power(self, q: float) -> Flags:
        cumulative = self._cumulative()
        return cumulative._has_exponential(-q) if q else cumulative.has_power(1)

    def log_power_mean(self, q: float) -> Floats:
        return -self._cumulative().exponential_mean(-q)


@dataclass(frozen=True, repr=False)
class MixedRecord(Mixture):
    """The record that comes ``ahead`` records after the last one seen."""

    ahead: int = 1
    log_scale: float = 0.0

    def support(self) -> tuple[Floats, float]:
        return np.exp(self.marginal.samples[0].log_times[..., -1] + self.log_scale), np.inf

    def given(self, grid: Grid) -> Forecast:
        k = GammaQuantity("k", self.marginal.shapes[0], grid.log_rates[0])
        log_last = self.marginal.samples[0].log_times[..., -1:]
        return NextRecord(self.name, k, self.ahead, np.exp(grid.log_c), log_last, self.log_scale)

    def has_power(self, q: float) -> Flags:
        # ln Y grows like 1/c as c falls to 0.
        return (
            q < 0 or q == 0 and self.marginal.shapes[0] > 1 and self.marginal.integrable(0, 0, -1)
        )

    def _by_nodes(self, grid: Grid, moment: str, argument: float) -> Array:
        """Each moment is itself a long quadrature, so take a few nodes at a time."""
        pieces = min(1 + grid.log_c.size // 256, grid.ticks.size)
        arrays = (np.array_split(a, pieces, axis=-1) for a in (*grid[:3], grid.log_rates[0]))
        parts = (self.given(Grid(x, u, w, [rate])) for x, u, w, rate in zip(*arrays, strict=True))
        return np.concatenate([getattr(part, moment)(argument) for part in parts], axis=-1)

    def _log_power_at(self, grid: Grid, q: float) -> Array:
        return self._by_nodes(grid, "log_power_mean", q)

    def _exponential_at(self, grid: Grid, t: float) -> Array:
        return self._by_nodes(grid, "exponential_mean", t)


@dataclass(frozen=True, repr=False)
class MixedFailure(MixedRecord):
    """Failure number ``ahead`` among ``units`` that are all working at the time t."""

    units: int = 1

    def support(self) -> tuple[Floats, float]:
        return np.exp(self.log_t + self.log_scale), np.inf

    def given(self, grid: Grid) -> Forecast:
        k = GammaQuantity("k", self.marginal.shapes[0], grid.log_rates[0])
        c, log_start = np.exp(grid.log_c), column(self.log_t)
        return FutureFailure(self.name, k, self.ahead, c, log_start, self.log_scale, self.units)

    def has_power(self, q: float) -> Flags:
        # New units have a negative power only above -cj, and c may be as small as we like.
        return super().has_power(q) & ((q == 0) | (self.log_t > -np.inf))
