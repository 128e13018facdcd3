"""Future ages for a known c and scale: a failure, a record, and the life that a share reaches.

Each comes when the cumulative hazard has gained some H. With k = G/B, the exposure ln(1 + y^c) has
then gained BZ, where Z = H/G. So the three differ only in the law of Z.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from .._numerics import (
    Array,
    Floats,
    as_floats,
    inverse_log_softplus,
    inverse_softplus,
    log_softplus,
    quiet,
    softplus,
    tilted_mean,
)
from .._numerics.blocks import in_blocks
from ..designs.ranks import rank_moments
from ..distribution import log_unit_hazard
from ..results import value_or_missing
from .conjugate import Conjugate, GammaQuantity
from .quantities import Quantity
from .ratio_tables import RatioTable, gamma_ratio, inverse_gamma, order_ratio

_STEPS = 2.0 ** -np.arange(3, 11)


@quiet()
def log_age(log_gain: Floats, c: Floats, log_last: Floats) -> Array:
    """ln Y at scale 1, once the exposure gains g: (Y/last)^c = 1 + (1 + last^-c)(exp(g) - 1)."""
    log_growth = inverse_log_softplus(log_gain)
    if np.all(log_last == -np.inf):
        return log_growth / c
    return log_last + softplus(log_growth + softplus(-c * log_last)) / c


@dataclass(frozen=True, repr=False)
class Forecast(Quantity):
    """The age Y of an event after the age ``start``, which may be 0."""

    name: str
    known: Conjugate
    log_start: Floats
    tolerance: float = field(default=1e-8, kw_only=True)
    """For the integrals that give the moments."""

    @property
    @abstractmethod
    def _table(self) -> RatioTable: ...

    @property
    @abstractmethod
    def _mean_H(self) -> float: ...

    @property
    def _k(self) -> GammaQuantity:
        return self.known.ks[0]

    @property
    def _log_last(self) -> Floats:
        return self.log_start - self.known.log_scale

    @property
    def _lowest_power(self) -> Floats:
        """E Y^q is finite for the negative q above this."""
        return -np.inf

    # The law of Z.

    def _log_z_at(self, p: Floats) -> Array:
        return self._table.quantile(special.logit(p))

    def _chance_below(self, log_z: Array) -> Array:
        return special.expit(self._table.log_odds(log_z))

    def _log_density(self, log_z: Array) -> Array:
        log_z = np.where(log_z == -np.inf, -1e3, log_z)
        return self._table.log_density(log_z) - log_z

    # The law of Y.

    def _log_age(self, log_z: Floats) -> Array:
        c, log_scale, _ = self.known
        return log_scale + log_age(log_z + self._k.log_rate, c, self._log_last)

    def _log_z(self, v: Array) -> Array:
        c, log_scale, _ = self.known
        with quiet():
            log_units = np.log(np.maximum(v, 0)) - log_scale
        if np.all(self.log_start == -np.inf):
            return log_softplus(c * log_units) - self._k.log_rate
        growth = np.maximum(log_units - self._log_last, 0)
        grown = inverse_softplus(c * growth) - softplus(-c * self._log_last)
        return log_softplus(grown) - self._k.log_rate

    def log_ppf(self, p: Floats) -> Floats:
        """The logarithm of the quantile, for ages past the largest float."""
        return as_floats(self._log_age(self._log_z_at(p)))

    @quiet()
    def _ppf(self, p: Floats) -> Array:
        return np.exp(np.asarray(self.log_ppf(p)))

    def _log_quantiles(self, z: Array) -> Array:
        return self._log_age(self._table.quantile(z))

    def _cdf(self, v: Array) -> Array:
        return self._chance_below(self._log_z(v))

    @quiet()
    def _logpdf(self, v: Array) -> Array:
        c, log_scale, _ = self.known
        log_units = np.log(v) - log_scale
        slope = log_unit_hazard(log_units, c) - self._k.log_rate - log_scale
        outside = (v <= 0) | (log_units < self._log_last) | (v == np.inf)
        return np.where(outside, -np.inf, self._log_density(self._log_z(v)) + slope)

    def _rough_mean(self, t: float, in_logs: bool) -> Array:
        c, ones = self.known.c, np.ones_like(self._log_age(0.0))
        if t > 0 or (t == 0 and self._k.shape <= 1):
            return np.nan * ones
        if t == 0:
            # The second term of c ln Y matters too, where the exposure is small.
            with quiet():
                return self._mean_log(-np.log(-np.expm1(-self._mean_exposure)))
        if not in_logs:
            return ones
        # An age that may be near 0 has negative powers that grow like exp(1/c) as c falls.
        rough = np.where(self.log_start == -np.inf, -1 / c, 0.0)
        return np.where(t > self._lowest_power, rough, np.nan) * ones

    def _no_moment(self, moment: str) -> Floats:
        reason = f"{moment} is infinite for the future age Y; use AbsoluteError() or an interval"
        return value_or_missing(self._log_age(0.0), False, lambda: reason)

    def exponential_mean(self, t: float) -> Floats:
        if t >= 0:
            return self._no_moment(f"E exp({t:g} Y)" if t else "the mean")
        knee = np.exp(self.log_start) - 1 / t
        with quiet():
            return self._average(lambda log_y, _, log_scale: np.exp(log_y + log_scale), t, knee)

    def log_power_mean(self, q: float) -> Floats:
        if q > 0 or (q == 0 and self._k.shape <= 1):
            return self._no_moment(f"E Y^{q:g}" if q else "E ln Y")
        scale, bound = np.exp(self.known.log_scale), self._lowest_power
        if q == 0:
            rest = self._average(lambda log_y, c, _: -softplus(-c * log_y), 0, scale)
            return as_floats(self._mean_log(rest))
        reason = f"E Y^{q:g} is infinite for a failure Y among new units: powers must exceed "
        knee = value_or_missing(scale, q > bound, lambda: f"{reason}{bound:g}")
        return self.known.log_scale + self._average(lambda log_y, *_: log_y, q, knee)

    def _mean_log(self, rest: Floats) -> Array:
        """E ln Y, where c ln Y = w + ln(1 - exp(-w)) at the exposure w.

        Z's tail outruns any grid, but its mean is known. ``rest`` is the mean of the second term.
        """
        return self.known.log_scale + (self._mean_exposure + rest) / self.known.c

    @property
    def _mean_exposure(self) -> Array:
        mean_z = self._mean_H / (self._k.shape - 1)
        return softplus(self.known.c * self._log_last) + np.exp(self._k.log_rate) * mean_z

    def _average(self, value: Callable[..., Array], t: float, knee: Floats) -> Floats:
        """(1/t) ln E exp(t value(ln(Y/scale), c, ln scale)), which turns sharply at Y = ``knee``.

        The integral is over the logit of Y's own distribution function, whatever its law is.
        """
        table = self._table

        def block(
            knee: Array, c: Array, log_rate: Array, log_last: Array, log_scale: Array
        ) -> Array:
            mean, rows = np.full(len(c), np.nan), np.flatnonzero(~np.isnan(knee))
            for step in _STEPS[self.tolerance < 1e-6 :]:
                if not rows.size:
                    break
                logits, log_weights = _logistic_rule(knee[rows], step)
                log_y = log_age(table.quantile(logits) + log_rate[rows], c[rows], log_last[rows])
                values = value(log_y, c[rows], log_scale[rows])
                fine, coarse = (
                    tilted_mean(values[:, ::gap], log_weights[:, ::gap], t) for gap in (1, 2)
                )
                # A logarithm may be near 0 by chance, and then has no relative accuracy.
                settled = abs(fine - coarse) <= self.tolerance * abs(fine) + 1e-14 * (
                    values.min(1) < 0
                )
                mean[rows[settled]], rows = fine[settled], rows[~settled]
            return mean

        c, log_scale, _ = self.known
        logit = np.clip(table.log_odds(self._log_z(np.asarray(knee))), -1e6, 1e3)
        mean = in_blocks(block, 400, logit, c, self._k.log_rate, self._log_last, log_scale)
        reason = "the integral does not settle, so it cannot be trusted; use a milder loss"
        return value_or_missing(mean, ~np.isnan(mean), lambda: reason)


def _logistic_rule(knee: Array, step: float) -> tuple[Array, Array]:
    """Nodes and log-weights for a logistic variable, in three pieces that meet at 0 and a knee.

    The nodes crowd doubly exponentially at the ends of each piece, so a jump there is harmless.
    """
    ticks = np.arange(-4, 4, step)
    stretched, log_speed = np.pi / 2 * np.sinh(ticks), np.log(np.cosh(ticks))
    distance, share = np.exp(stretched), special.expit(2 * stretched)
    logits = np.hstack(
        [np.minimum(knee, 0) - distance, knee * share, np.maximum(knee, 0) + distance]
    )
    outer = stretched + log_speed + 0 * knee
    inner = np.log(2 * abs(knee)) - softplus(2 * stretched) - softplus(-2 * stretched) + log_speed
    return logits, np.hstack([outer, inner, outer]) - softplus(logits) - softplus(-logits)


@dataclass(frozen=True, repr=False)
class FutureFailure(Forecast):
    """The j-th failure among n units of one age. H is the j-th of n standard exponentials."""

    j: int
    n: int

    @property
    def _table(self) -> RatioTable:
        return order_ratio(self._k.shape, self.j, self.n)

    @property
    def _mean_H(self) -> float:
        return rank_moments(self.j, self.n)[0][-1]

    @property
    def _lowest_power(self) -> Floats:
        """Among new units, the chance of j failures by a small age y falls like y^(cj)."""
        return np.where(self.log_start == -np.inf, -self.known.c * self.j, -np.inf)


@dataclass(frozen=True, repr=False)
class NextRecord(Forecast):
    """The record that comes ``ahead`` records after the last one. H is gamma, and Z beta prime."""

    ahead: int

    @property
    def _table(self) -> RatioTable:
        return gamma_ratio(self._k.shape, self.ahead)

    @property
    def _mean_H(self) -> float:
        return self.ahead

    @quiet()
    def _log_z_at(self, p: Floats) -> Array:
        below = special.betaincinv(self.ahead, self._k.shape, p)
        return np.log(below) - np.log(special.betainccinv(self._k.shape, self.ahead, p))

    def _chance_below(self, log_z: Array) -> Array:
        return special.betainc(self.ahead, self._k.shape, special.expit(log_z))

    @quiet()
    def _log_density(self, log_z: Array) -> Array:
        rise = (self.ahead - 1) * log_z if self.ahead > 1 else 0.0
        density = rise - (self.ahead + self._k.shape) * softplus(log_z)
        return density - special.betaln(self.ahead, self._k.shape)


class Life(Forecast):
    """The age at which the cumulative hazard reaches 1, so that Z = 1/G."""

    @property
    def _table(self) -> RatioTable:
        return inverse_gamma(self._k.shape)

    @property
    def _mean_H(self) -> float:
        return 1.0

    @quiet()
    def _log_z_at(self, p: Floats) -> Array:
        return -np.log(special.gammainccinv(self._k.shape, p))

    @quiet()
    def _chance_below(self, log_z: Array) -> Array:
        return special.gammaincc(self._k.shape, np.exp(-log_z))

    @quiet()
    def _log_density(self, log_z: Array) -> Array:
        A = self._k.shape
        return -(A + 1) * log_z - np.exp(-log_z) - special.gammaln(A)


def life(known: Conjugate, log_H: Floats, **options: float) -> Life:
    """The age at which the cumulative hazard reaches H, which is where that of k/H reaches 1."""
    return Life("x(p)", known._replace(ks=(known.ks[0].times("k/H", -log_H),)), -np.inf, **options)
