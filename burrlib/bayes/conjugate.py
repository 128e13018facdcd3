"""The posterior for a known c and scale, where every estimate has a formula.

The likelihood is k^m exp(-kT). So a gamma prior for k gives a gamma posterior, whose shape A is
the prior's plus m, and whose rate B is the prior's plus T.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from .._numerics import Array, Floats, as_floats, log_gamma_slope, log_softplus, quiet
from .._numerics import checks as check
from ..designs.needs import statistics
from ..designs.samples import Sample
from ..distribution import log_life, log_unit_hazard
from ..priors import Gamma
from ..results import NoEstimate, summary, value_or_missing
from . import guards
from .failures import FutureFailure
from .numerical import Numerical
from .quantities import Quantity
from .records import NextRecord
from .targets import Targets, lattices_of_gamma


@dataclass(frozen=True, repr=False)
class GammaQuantity(Quantity):
    """A quantity V that is Gamma(A, B): k, or a multiple of k such as the hazard."""

    name: str
    shape: float
    log_rate: Floats

    @quiet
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

    def _standard(self, v: Array) -> Array:
        """Bv, which is Gamma(A, 1)."""
        return np.exp(np.log(np.maximum(v, 0)) + self.log_rate)

    def _logpdf(self, v: Array) -> Array:
        """ln of B^A v^(A - 1) exp(-Bv) / Gamma(A)."""
        A, Bv = self.shape, self._standard(v)
        inside = A * self.log_rate + special.xlogy(A - 1, v) - Bv - special.gammaln(A)
        return np.where((v < 0) | (v == np.inf), -np.inf, inside)

    def _cdf(self, v: Array) -> Array:
        return special.gammainc(self.shape, self._standard(v))

    def _ppf(self, p: Floats) -> Array:
        return np.exp(np.log(special.gammaincinv(self.shape, p)) - self.log_rate)


@dataclass(frozen=True, repr=False)
class Reliability(Quantity):
    """R = exp(-H), where the ``cumulative`` hazard H is Gamma(A, B)."""

    name: str
    cumulative: GammaQuantity

    @quiet
    def exponential_mean(self, t: float) -> Floats:
        """The mean is (1 + 1/B)^-A. LINEX has no closed form."""
        if t == 0:
            return as_floats(np.exp(self.log_power_mean(1)))
        return guards.reliability_linex(self.cumulative.shape, self.cumulative.log_rate, t)

    @quiet
    def log_power_mean(self, q: float) -> Floats:
        """(1/q) ln E R^q, where E R^q = E exp(-qH) = (1 + q/B)^-A."""
        A, log_B = self.cumulative.shape, self.cumulative.log_rate
        if q == 0:
            return -self.cumulative.exponential_mean(0)
        B = np.exp(log_B)
        value = -guards.in_range((A / q) * np.log1p(q / B), A, log_B, q)
        reason = f"E {self.name}^{q:g} is infinite: powers must exceed "
        return value_or_missing(value, guards.above(q, -B), lambda: f"{reason}{-B:g}")

    def _logpdf(self, v: Array) -> Array:
        A, B = self.cumulative.shape, np.exp(self.cumulative.log_rate)
        inside = self.cumulative._logpdf(-np.log(v)) - np.log(v)
        at_zero = np.where((B < 1) | (B == 1) & (A > 1), np.inf, -np.inf)
        return np.where(v < 0, -np.inf, np.where(v == 0, at_zero, inside))

    def _cdf(self, v: Array) -> Array:
        H = -np.log(np.maximum(v, 0))
        return special.gammaincc(self.cumulative.shape, self.cumulative._standard(H))

    def _ppf(self, p: Floats) -> Array:
        standard = special.gammainccinv(self.cumulative.shape, p)
        return np.exp(-np.exp(np.log(standard) - self.cumulative.log_rate))


@dataclass(frozen=True, repr=False)
class Posterior(Targets):
    """The posterior for a known c: k is Gamma(``shape``, ``rate``).

    See :doc:`/book/model-exposure`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.posterior(bl.Summary(failures=8, exposure=14), c=3, prior=bl.Gamma(1, 2))
    Posterior(c=3, shape=9, rate=16)
    """

    sample: Sample
    c: Floats
    scale: float
    shape: float
    log_rate: Floats

    def __repr__(self) -> str:
        return summary("Posterior", c=self.c, shape=self.shape, rate=self.rate)

    @property
    def rate(self) -> Floats:
        """The prior's rate plus the exposure."""
        return as_floats(np.exp(self.log_rate))

    @property
    def k(self) -> GammaQuantity:
        """The posterior of k."""
        return GammaQuantity("k", self.shape, self.log_rate)

    # If k is Gamma(A, B), then wk is Gamma(A, B/w).

    def _hazard(self, log_t: Floats) -> Quantity:
        """h(t) = wk, where w = c t^(c - 1) / (1 + t^c) at scale 1."""
        log_w = log_unit_hazard(log_t - np.log(self.scale), self.c) - np.log(self.scale)
        return GammaQuantity("h(t)", self.shape, self.log_rate - log_w)

    def _reliability(self, log_t: Floats) -> Quantity:
        """R(t) = exp(-wk), where w = ln(1 + t^c) at scale 1."""
        log_w = log_softplus(self.c * (log_t - np.log(self.scale)))
        return Reliability("R(t)", GammaQuantity("H(t)", self.shape, self.log_rate - log_w))

    def _quantile(self, log_H: Floats) -> Numerical:
        return replace(super()._quantile(log_H), formula=partial(self._life_ppf, log_H))

    def _life_ppf(self, log_H: Floats, p: Floats) -> Array:
        """The life (exp(H/k) - 1)^(1/c) falls as k rises, so its quantiles are k's in reverse."""
        log_k = np.log(special.gammainccinv(self.shape, p)) - self.log_rate
        return np.exp(log_life(log_H, self.c, log_k, np.log(self.scale)))

    def _record(self, name: str, ahead: int, log_last: Floats) -> Quantity:
        log_scale = float(np.log(self.scale))
        return NextRecord(name, self.k, ahead, self.c, log_last - log_scale, log_scale)

    def _failure(self, name: str, j: int, n: int, log_start: Floats) -> Quantity:
        log_scale = float(np.log(self.scale))
        return FutureFailure(name, self.k, j, self.c, log_start - log_scale, log_scale, n)

    def _exists(self) -> np.ndarray:
        return ~np.isnan(self.log_rate + self.c)

    def _lattices(self) -> np.ndarray:
        return lattices_of_gamma(self.c, self.shape, self.rate, self.scale)


def posterior(sample: Sample, c: Floats, prior: Gamma, scale: float) -> Posterior:
    """Add the failures to the prior's shape, and the exposure to its rate."""
    check.instance("prior", prior, Gamma, "Gamma(shape=1, rate=2)")
    m, T = statistics(sample, c, scale)
    A, B = prior.shape + m, prior.rate + T
    if A == 0:
        raise NoEstimate("with no failure, the posterior needs a prior whose shape is above 0")
    return Posterior(sample, check.positive("c", c), scale, A, as_floats(np.log(B)))
