"""The posterior of a shared c with every k integrated out: its density, its tails and its grid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._numerics import Array, Floats, column, log_sum_exp, quiet
from .._numerics.solvers import peak
from ..designs.samples import TimedSample
from ..priors import Gamma
from ..results import value_or_missing

Flags: TypeAlias = Any
"""A truth value for one sample, an array of them for a batch."""

_CHUNK = 2**16
_BLOCK = 128
_MOST_NODES = 2**15
_LOG_C_LIMIT = 600.0
SCAN = 1.5 * np.sinh(np.linspace(-4.2, 4.2, 29))
_STEP = 0.3


class Grid(NamedTuple):
    """A trapezoid rule in ln c, with its nodes along the last axis, and each k's rate there."""

    ticks: Array
    log_c: Array
    log_weights: Array
    log_rates: list[Array]


def take(values: Any, rows: slice) -> Any:
    """The part of ``values`` for some replications, which lie along the last axis."""
    return values[..., rows] if np.ndim(values) and np.shape(values)[-1] > 1 else values


def _cut_off(log_shares: Array) -> Flags:
    """Whether a sum's first term still matters, or is not yet falling away."""
    return (log_shares[..., 0] > -23) | (log_shares[..., 0] > log_shares[..., 1])


def _ripple(log_shares: Array) -> Array:
    """The Fourier transform at 0.45 cycles a node. The rule's error, at one cycle, is far less."""
    shares, phase = np.exp(log_shares), 0.9 * np.pi * np.arange(log_shares.shape[-1])
    return np.hypot(shares @ np.cos(phase), shares @ np.sin(phase))


def _has_spike(log_shares: Array) -> Flags:
    """Whether a local maximum is so sharp that it may hide a much higher one between the nodes."""
    steps = np.diff(log_shares)
    rise, fall = np.minimum(steps[..., :-1], 1e3), np.minimum(-steps[..., 1:], 1e3)
    sharp = (rise > 0) & (fall > 0) & (rise + fall > 4)
    return (sharp & (log_shares[..., 1:-1] + 10 * (rise + fall) > -30)).any(axis=-1)


def _faults(terms: Array) -> tuple[Flags, Flags, Flags]:
    """Whether a sum of exp(terms) is cut off on the left, cut off on the right, or too coarse."""
    total = log_sum_exp(terms)
    # A huge logarithm is noisy in its last digits, which then do not matter either.
    tolerance = np.maximum(1e-7, 1e-11 * abs(total))
    log_shares = terms - column(np.where(tolerance < 1, total, np.nan))
    coarse = (_ripple(log_shares) > tolerance) | _has_spike(log_shares)
    return _cut_off(log_shares), _cut_off(log_shares[..., ::-1]), coarse


@dataclass(frozen=True)
class Marginal:
    """The posterior of c for samples at scale 1, each with a gamma prior for its own k."""

    samples: tuple[TimedSample, ...]
    priors: tuple[Gamma, ...]
    c_prior: Gamma

    @cached_property
    def shapes(self) -> list[float]:
        """The posterior shape of each k, which does not depend on c."""
        return [s.failures + p.shape for s, p in zip(self.samples, self.priors, strict=True)]

    @cached_property
    def _power_at_zero(self) -> float:
        return self.c_prior.shape + sum(sample.failures for sample in self.samples)

    @cached_property
    def _failure_terms(self) -> list[tuple[Array, Array, Array]]:
        """For each sample's failures, the sum of the negative ln x, every -|ln x|, and counts."""
        logs = (sample.likelihood.log_death_times for sample in self.samples)
        return [(np.minimum(y, 0) @ n, -abs(y[..., None, :]), n) for y, n in logs]

    def rate_tail(self, which: int) -> tuple[Array, Array]:
        """As c grows, ln of a k's posterior rate goes like slope c + power ln c. Return both."""
        top = self.samples[which].log_times[..., -1]
        return np.minimum(top, 0) * (self.priors[which].rate == 0), np.heaviside(top, 0)

    @cached_property
    def _tail(self) -> tuple[Array, Array, Array]:
        """The same for the density of ln c, and the rounding error of its slope."""
        slope: Any = -self.c_prior.rate
        power: Any = self._power_at_zero
        size: Any = self.c_prior.rate
        for which, (early, *_) in enumerate(self._failure_terms):
            rate_slope, rate_power = self.rate_tail(which)
            slope, size = slope + early - self.shapes[which] * rate_slope, size - early
            power = power - self.shapes[which] * rate_power
        return slope, power, 1e-14 * size

    def integrable(self, slope: Floats = 0, power: Floats = 0, at_zero: float = 0) -> Flags:
        """Whether E f(c) is finite, if f ~ c^power exp(slope c) far out and c^at_zero near 0."""
        own_slope, own_power, rounding = self._tail
        slope, power = slope + own_slope, power + own_power
        far = (slope < -rounding) | (slope <= rounding) & (power < -1e-12)
        return far & (self._power_at_zero + at_zero > 0)

    @cached_property
    def proper(self) -> Flags:
        """For each replication, whether the posterior exists."""
        return self.integrable() & (min(self.shapes) > 0)

    def require_proper(self) -> "Marginal":
        """Raise :class:`NoEstimate` for one sample whose posterior does not exist."""
        reason = "its density does not fall fast enough as c grows; raise the rate of c's prior"
        if min(*self.shapes, self._power_at_zero) == 0:
            reason = "with no failure, the priors need shapes above 0"
        value_or_missing(0.0, self.proper, lambda: f"the posterior is improper: {reason}")
        return self

    @cached_property
    def blocks(self) -> list[tuple[slice, "Marginal"]]:
        """A large batch in pieces, to bound the memory and the cost of one hard replication."""
        size = self.proper.shape[-1] if self.proper.ndim else 0
        if size <= _BLOCK:
            return []

        def piece(rows: slice) -> Marginal:
            *priors, c_prior = (
                Gamma(prior.shape, take(prior.rate, rows)) for prior in (*self.priors, self.c_prior)
            )
            samples = (sample[rows] if sample.size == size else sample for sample in self.samples)
            return Marginal(tuple(samples), tuple(priors), c_prior)

        slices = (slice(start, start + _BLOCK) for start in range(0, size, _BLOCK))
        return [(rows, piece(rows)) for rows in slices]

    @cached_property
    def by_node(self) -> list[TimedSample]:
        """The samples with an axis for the nodes."""
        return [sample.with_log_times(sample.log_times[..., None, :]) for sample in self.samples]

    @quiet
    def evaluate(self, log_c: Array) -> list[Array]:
        """The log-density of ln c up to a constant, then ln of each k's rate. Nodes come last."""
        work = max(self.proper.size * log_c.shape[-1], log_c.size)
        pieces = work * max(sample.weights.size for sample in self.samples) // _CHUNK
        if pieces > 1 and log_c.shape[-1] > 1:
            parts = np.array_split(log_c, min(pieces, log_c.shape[-1]), axis=-1)
            results = zip(*map(self.evaluate, parts), strict=True)
            return [np.concatenate(result, axis=-1) for result in results]
        c, log_rates = np.exp(log_c), []
        rate = column(np.where(self.proper, self.c_prior.rate, np.nan))
        density = self._power_at_zero * log_c - rate * c
        for which, (early, distances, deaths) in enumerate(self._failure_terms):
            log_exposure = self.by_node[which].log_exposure(c)
            log_rates.append(np.logaddexp(np.log(column(self.priors[which].rate)), log_exposure))
            # The sum of ln(1 + x^-c), in place because nearly all the time goes here.
            terms = c[..., None] * distances
            odds = np.log1p(np.exp(terms, out=terms), out=terms) @ deaths
            density = density + c * column(early) - odds - self.shapes[which] * log_rates[-1]
        return [density, *log_rates]

    @cached_property
    @quiet
    def mode(self) -> tuple[Array, Array]:
        """Roughly where the density of ln c peaks, and its width there."""
        centre, width, _ = peak(lambda log_c: self.evaluate(log_c)[0], SCAN, bend=8)
        return centre, np.fmin(width, 1)

    def _grid_at(self, ticks: Array) -> Grid:
        # The nodes spread out away from the mode, so that a few of them reach far into the tails.
        centre, width = self.mode
        log_c = column(centre) + column(width) * 4 * np.sinh(ticks / 4)
        inside = np.clip(log_c, -_LOG_C_LIMIT, _LOG_C_LIMIT)
        density, *log_rates = self.evaluate(inside)
        density = np.where(inside == log_c, density + np.log(np.cosh(ticks / 4)), -np.inf)
        return Grid(ticks, inside, density - column(log_sum_exp(density)), log_rates)

    @quiet
    def refine(self, grid: Grid, integrand: Callable[[Grid], Array]) -> tuple[Grid, Flags]:
        """Widen and halve a grid until it resolves exp(integrand), and say where it does.

        ``integrand`` includes the log-weights, and is NaN where nothing is wanted.
        """
        while True:
            left, right, coarse = _faults(integrand(grid))
            failed, ticks = left | right | coarse, grid.ticks
            if not failed.any() or ticks.size > _MOST_NODES or ticks[-1] - ticks[0] > 200:
                return grid, ~failed
            step = ticks[1] - ticks[0]
            low, high = ticks[0] - 8 * _STEP * left.any(), ticks[-1] + 8 * _STEP * right.any()
            step = step if left.any() or right.any() else step / 2
            grid = self._grid_at(np.linspace(low, high, round((high - low) / step) + 1))

    @cached_property
    @quiet
    def first_grid(self) -> Grid:
        """A wide grid, from which every refinement starts."""
        return self._grid_at(_STEP * np.arange(-44.0, 41))

    @cached_property
    def core(self) -> Grid:
        """A grid for the posterior alone, without its negligible ends: for costly integrands."""
        grid, _ = self.refine(self.first_grid, lambda grid: grid.log_weights)
        needed = np.flatnonzero((grid.log_weights > -34).reshape(-1, grid.ticks.size).any(axis=0))
        keep = slice(max(needed[0] - 1, 0), needed[-1] + 2) if needed.size else slice(3)
        ticks, log_c, log_weights = (array[..., keep] for array in grid[:3])
        return Grid(ticks, log_c, log_weights, [rate[..., keep] for rate in grid.log_rates])

    @cached_property
    def log_total(self) -> Array:
        """ln of the constant that ``evaluate`` leaves out."""
        grid, width = self.core, self.mode[1]
        log_spacing = np.log(column(width) * np.diff(grid.ticks[:2]) * np.cosh(grid.ticks / 4))
        return log_sum_exp(self.evaluate(grid.log_c)[0] + log_spacing)
