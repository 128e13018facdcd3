"""The posterior for a known c and scale, where every estimate has a formula.

The likelihood is k^m exp(-kT). So a gamma prior for k gives a gamma posterior, whose shape A is
the prior's plus m, and whose rate B is the prior's plus T.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from .._numerics import Array, Floats, as_floats, log_gamma_slope, log_softplus, quiet
from .._numerics import checks as check
from .._numerics.growth import Cost
from .._numerics.panels import by_interpolation
from ..designs.needs import statistics
from ..designs.samples import Sample
from ..distribution import log_unit_hazard
from ..priors import Gamma
from ..results import NoEstimate, value_or_missing
from . import guards
from .quantities import Quantity


@dataclass(frozen=True, repr=False)
class GammaQuantity(Quantity):
    """A quantity V that is Gamma(A, B): k, or a multiple of k such as the hazard."""

    name: str
    shape: float
    log_rate: Floats

    def times(self, name: str, log_w: Floats) -> "GammaQuantity":
        """If V is Gamma(A, B), then wV is Gamma(A, B/w)."""
        return GammaQuantity(name, self.shape, self.log_rate - log_w)

    @quiet()
    def exponential_mean(self, t: float) -> Floats:
        """The LINEX estimate for a = -t, which is the mean at a = 0."""
        A, B, a = self.shape, np.exp(self.log_rate), -t
        if a == 0:
            return as_floats(A / B)
        estimate = guards.in_range((A / a) * np.log1p(a / B), A, self.log_rate, a)
        reason = f"E exp({t:g} {self.name}) is infinite: LINEX needs a > "
        return value_or_missing(estimate, guards.above(a, -B), lambda: f"{reason}{-B:g}")

    def log_power_mean(self, q: float) -> Floats:
        """(1/q) ln E V^q, where E V^q = Gamma(A + q) / (Gamma(A) B^q)."""
        A = self.shape
        reason = f"it needs a posterior shape above {-q:g}, and the shape is {A:g}"
        return value_or_missing(
            log_gamma_slope(A, q) - self.log_rate,
            q > -A,
            lambda: f"E {self.name}^{q:g} is infinite: {reason}",
        )

    def minimiser(self, cost: Cost) -> Floats:
        """The replications of a batch differ only in B, so a few searches serve them all."""
        return by_interpolation(
            lambda log_B: Quantity.minimiser(replace(self, log_rate=log_B), cost), self.log_rate
        )

    @quiet()
    def _standard(self, v: Array) -> Array:
        """Bv, which is Gamma(A, 1)."""
        return np.exp(np.log(np.maximum(v, 0)) + self.log_rate)

    @quiet()
    def _logpdf(self, v: Array) -> Array:
        """ln of B^A v^(A - 1) exp(-Bv) / Gamma(A)."""
        A, Bv = self.shape, self._standard(v)
        inside = A * self.log_rate + special.xlogy(A - 1, v) - Bv - special.gammaln(A)
        return np.where((v < 0) | (v == np.inf), -np.inf, inside)

    def _cdf(self, v: Array) -> Array:
        return special.gammainc(self.shape, self._standard(v))

    @quiet()
    def _ppf(self, p: Floats) -> Array:
        return np.exp(np.log(special.gammaincinv(self.shape, p)) - self.log_rate)

    def _log_quantiles(self, z: Array) -> Array:
        return guards.log_gamma_quantiles(self.shape, z) - self.log_rate


@dataclass(frozen=True, repr=False)
class Reliability(Quantity):
    """R = exp(-H), where the ``cumulative`` hazard H is Gamma(A, B)."""

    name: str
    cumulative: GammaQuantity

    def exponential_mean(self, t: float) -> Floats:
        """The mean is (1 + 1/B)^-A. LINEX has no closed form."""
        if t == 0:
            return as_floats(np.exp(self.log_power_mean(1)))
        return guards.reliability_linex(self.cumulative.shape, self.cumulative.log_rate, t)

    @quiet()
    def log_power_mean(self, q: float) -> Floats:
        """(1/q) ln E R^q, where E R^q = E exp(-qH) = (1 + q/B)^-A."""
        A, log_B = self.cumulative.shape, self.cumulative.log_rate
        if q == 0:
            return -self.cumulative.exponential_mean(0)
        B = np.exp(log_B)
        value = -guards.in_range((A / q) * np.log1p(q / B), A, log_B, q)
        reason = f"E {self.name}^{q:g} is infinite: powers must exceed "
        return value_or_missing(value, guards.above(q, -B), lambda: f"{reason}{-B:g}")

    def minimiser(self, cost: Cost) -> Floats:
        def search(log_B: Floats) -> Floats:
            H = replace(self.cumulative, log_rate=log_B)
            return Quantity.minimiser(replace(self, cumulative=H), cost)

        return by_interpolation(search, self.cumulative.log_rate)

    def _rough_mean(self, t: float, in_logs: bool) -> Floats:
        return self.log_power_mean(t) if in_logs else 1.0

    def _logpdf(self, v: Array) -> Array:
        with quiet():
            A, B = self.cumulative.shape, np.exp(self.cumulative.log_rate)
            inside = self.cumulative._logpdf(-np.log(v)) - np.log(v)
        at_zero = np.where((B < 1) | (B == 1) & (A > 1), np.inf, -np.inf)
        return np.where(v < 0, -np.inf, np.where(v == 0, at_zero, inside))

    @quiet()
    def _cdf(self, v: Array) -> Array:
        H = -np.log(np.maximum(v, 0))
        return special.gammaincc(self.cumulative.shape, self.cumulative._standard(H))

    @quiet()
    def _ppf(self, p: Floats) -> Array:
        standard = special.gammainccinv(self.cumulative.shape, p)
        return np.exp(-np.exp(np.log(standard) - self.cumulative.log_rate))

    @quiet()
    def _log_quantiles(self, z: Array) -> Array:
        return -np.exp(self.cumulative._log_quantiles(-z))


class Conjugate(NamedTuple):
    """A known c and scale, and the gamma posterior of each sample's k. Arrays hold many."""

    c: Floats
    log_scale: Floats
    ks: tuple[GammaQuantity, ...]

    @property
    def log_k(self) -> Array:
        """ln of the first k's mean."""
        return np.log(self.ks[0].shape) - self.ks[0].log_rate


def update(
    samples: tuple[Sample, ...], c: Floats, priors: tuple[Gamma, ...], scale: float
) -> Conjugate:
    """Add each sample's failures to its prior's shape, and its exposure to the rate."""
    ks = []
    for sample, prior in zip(samples, priors, strict=True):
        m, T = statistics(sample, c, scale)
        A, B = prior.shape + m, prior.rate + T
        if A == 0:
            raise NoEstimate("with no failure, the posterior needs a prior whose shape is above 0")
        ks.append(GammaQuantity("k", A, as_floats(np.log(B))))
    return Conjugate(check.positive("c", c), np.log(scale), tuple(ks))


def k_of(known: Conjugate, _: Floats, which: int = 0) -> GammaQuantity:
    """One sample's k, as a target like those below."""
    return known.ks[which]


def hazard(known: Conjugate, log_t: Floats) -> GammaQuantity:
    """h(t) = wk, where w = c t^(c - 1) / (1 + t^c) at scale 1."""
    log_w = log_unit_hazard(log_t - known.log_scale, known.c) - known.log_scale
    return known.ks[0].times("h(t)", log_w)


def cumulative_hazard(known: Conjugate, log_t: Floats) -> GammaQuantity:
    """H(t) = wk, where w = ln(1 + t^c) at scale 1."""
    return known.ks[0].times("H(t)", log_softplus(known.c * (log_t - known.log_scale)))


def reliability(known: Conjugate, log_t: Floats) -> Reliability:
    """R(t) = exp(-H(t))."""
    return Reliability("R(t)", cumulative_hazard(known, log_t))
