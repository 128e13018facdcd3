"""The one likelihood, which every design reduces to.

With h the hazard and H the cumulative hazard, the log-likelihood is

    sum of deaths * ln h(x)  -  sum of weights * H(x)  +  sum of counts * ln(1 - exp(-dH)).

The last sum runs over *windows*: spans (low, high] in which units failed unseen, and across which
H grows by dH. Both h and H are multiples of k, so with no window it is m ln k - kT and a constant.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from .._numerics import Array, Floats, column, log_failure_chance, log_softplus, quiet, softplus

SMALLEST_EXPOSURE = 1e-290


class Windows(NamedTuple):
    """The spans in which units failed unseen. A negative count conditions on such a failure."""

    log_low: Array
    log_high: Array
    counts: Array


_NO_WINDOWS = Windows(*np.empty((3, 0)))


@quiet()
def log_gain(z_low: Array, z_high: Array, width: Array) -> Array:
    """ln of softplus(z_high) - softplus(z_low), which keeps its digits in a narrow window."""
    return log_softplus(z_high + np.log(-np.expm1(-width)) - softplus(z_low))


def window_derivatives(log_gains: Array) -> tuple[Array, Array]:
    """The first two derivatives of ln(1 - exp(-dH)) in ln dH."""
    gains = np.exp(np.minimum(log_gains, 6.5))
    first = 1 / special.exprel(gains)
    return first, first * (1 - first - gains)


class LikelihoodOfK(NamedTuple):
    """The log-likelihood as a function of k alone, with the other parameters held.

    ``log_hazards`` is the sum of ln h over the ``deaths``, ``log_exposure`` is ln T, and
    ``log_gains`` holds ln dH for each window along a last axis. All three are taken at k = 1.
    """

    deaths: float
    log_hazards: Array
    log_exposure: Array
    log_gains: Array
    counts: Array

    @quiet()
    def __call__(self, log_k: Floats) -> Array:
        unseen = log_failure_chance(column(log_k) + self.log_gains) @ self.counts
        return self.log_hazards + self.deaths * log_k - np.exp(log_k + self.log_exposure) + unseen

    @quiet()
    def derivatives(self, log_k: Array) -> tuple[Array, Array]:
        """The first two derivatives in ln k."""
        first, second = window_derivatives(column(log_k) + self.log_gains)
        H = np.exp(log_k + self.log_exposure)
        return self.deaths - H + first @ self.counts, second @ self.counts - H

    @quiet()
    def with_prior(self, shape: float, rate: Floats) -> "LikelihoodOfK":
        """The log-density of ln k under a gamma prior, which acts as more deaths and exposure."""
        log_rate = np.logaddexp(np.log(rate), self.log_exposure)
        return self._replace(deaths=self.deaths + shape, log_exposure=log_rate)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The three sums. ``log_times`` rises along its last axis, and has a row for each replication.

    Attributes
    ----------
    deaths
        How many units were seen to fail at each time.
    weights
        How many units ended their exposure at each time, less those that began it then.
    """

    log_times: Array
    deaths: Array
    weights: Array
    windows: Windows = _NO_WINDOWS

    @classmethod
    def of_rows(cls, log_low: Array, log_high: Array, counts: Array) -> Self:
        """``counts`` lives lie in (low, high], or at that very time where the two are equal."""
        aged, unseen = log_low > -np.inf, (log_low < log_high) & (log_high < np.inf)
        # As complex numbers the spans sort and merge in one pass.
        spans = np.empty(unseen.sum(), dtype=complex)
        spans.real, spans.imag = log_low[unseen], log_high[unseen]
        spans, span = np.unique(spans, return_inverse=True)
        totals = np.bincount(span, counts[unseen], spans.size).astype(float)
        windows = Windows(*np.array([spans.real, spans.imag, totals])[:, totals != 0])
        deaths = np.where(log_low == log_high, counts, 0.0)
        return cls.merged(log_low[aged], deaths[aged], counts[aged], windows)

    @classmethod
    def merged(cls, log_times: Array, deaths: Array, weights: Array, *windows: Windows) -> Self:
        """Sort one sample's times and merge the equal ones, so that cost follows distinct rows."""
        if not (log_times[1:] > log_times[:-1]).all():
            log_times, time = np.unique(log_times, return_inverse=True)
            deaths, weights = (np.bincount(time, n).astype(float) for n in (deaths, weights))
        used = (deaths != 0) | (weights != 0)
        if not used.all():
            log_times, deaths, weights = log_times[used], deaths[used], weights[used]
        return cls(log_times, deaths, weights, *windows)

    def __getitem__(self, replications: int | slice | np.ndarray) -> Self:
        """Some replications of a batch. One sample stands for all of them."""
        if self.log_times.ndim == 1:
            return self
        return replace(self, log_times=self.log_times[replications])

    @cached_property
    def m(self) -> float:
        """How many units were seen to fail."""
        return float(self.deaths.sum())

    @cached_property
    def failures(self) -> float:
        """How many units failed, seen or unseen."""
        return self.m + float(self.windows.counts @ (self.windows.counts > 0))

    @cached_property
    def at_risk(self) -> Array:
        """How many units were known to be working just before each time."""
        return np.cumsum(self.weights[::-1])[::-1]

    @cached_property
    def log_start(self) -> float:
        """ln of the age before which no unit was watched; -inf unless all entered late."""
        from_birth = self.at_risk[0] > 0 or np.any(self.windows.log_low == -np.inf)
        return -np.inf if from_birth else float(self.log_times[0])

    @cached_property
    def is_simple(self) -> bool:
        """Whether there is no window and no late entry."""
        return self.windows.counts.size == 0 and bool(np.all(self.weights >= 0))

    @cached_property
    def landmarks(self) -> tuple[Array, Array, Array]:
        """ln of the age by which a unit had failed, and ln of the last age that one reached.

        The third value is how far below that last age the failures lie on average, at the least.
        """
        (log_times, deaths), (_, high, counts) = self.log_death_times, self.windows
        last = self.log_times[..., np.flatnonzero(self.at_risk > 0)[-1]]
        high, counts = high[counts > 0], counts[counts > 0]
        first = np.minimum(log_times.min(axis=-1, initial=np.inf), high.min(initial=np.inf))
        depth = (column(last) - log_times) @ deaths + np.maximum(column(last) - high, 0) @ counts
        return first, last, depth / self.failures

    @cached_property
    def log_death_times(self) -> tuple[Array, Array]:
        """ln x for the times with a death, and the number of deaths at each."""
        return self.log_times[..., self.deaths > 0], self.deaths[self.deaths > 0]

    def log_exposure(self, c: Floats, log_scale: Floats = 0.0) -> Array:
        """ln T, also where T underflows."""
        z = column(c) * (self.log_times - column(log_scale))
        return self._log_total(z, softplus(z) @ self.weights)

    @quiet()
    def _log_total(self, z: Array, exposure: Array) -> Array:
        if not (z.size and (exposure < SMALLEST_EXPOSURE).any()):
            return np.log(exposure)
        logs = np.where(self.weights == 0, -np.inf, log_softplus(z))
        largest = np.nan_to_num(logs.max(axis=-1), nan=np.nan)
        return largest + np.log(np.maximum(np.exp(logs - column(largest)) @ self.weights, 0))

    @cached_property
    def log_product(self) -> Array:
        """The sum of ln x over the deaths."""
        return self.log_times @ self.deaths

    def burr(self, c: Floats, log_scale: Floats) -> LikelihoodOfK:
        """Hold c and the scale of a Burr XII law."""
        (low, high, counts), shape, origin = self.windows, column(c), column(log_scale)
        z = shape * (self.log_times - origin)
        # ln(1 + e^z) and ln(1 + e^-z) share this term, which takes nearly all the time.
        shared = np.log1p(np.exp(-np.abs(z)))
        exposure = (np.maximum(z, 0) + shared) @ self.weights
        odds = (np.minimum(z, 0) - shared) @ self.deaths
        hazards = odds + self.m * np.log(c) - self.log_product
        gains = counts
        if counts.size:
            gains = log_gain(shape * (low - origin), shape * (high - origin), shape * (high - low))
        return LikelihoodOfK(self.m, hazards, self._log_total(z, exposure), gains, counts)

    def pareto(self, log_threshold: Floats) -> LikelihoodOfK:
        """Hold the threshold of a Pareto law, whose index then takes the place of k."""
        (log_times, deaths), (low, high, counts) = self.log_death_times, self.windows
        origin = column(np.maximum(log_threshold, self.log_start))
        hazards = np.where((log_times[..., :1] < origin).any(-1), -np.inf, -log_times @ deaths)
        exposure = np.maximum(np.maximum(self.log_times - origin, 0) @ self.weights, 0)
        with quiet():
            gains = np.log(np.maximum(high - np.maximum(low, origin), 0))
            return LikelihoodOfK(self.m, hazards, np.log(exposure), gains, counts)
