"""The predictive law of the j-th failure among n units of one age."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._numerics import Array, Floats, column, log_sum_exp, quiet, softplus, tilted_mean
from .._numerics.blocks import in_blocks
from ..designs.likelihood import Reduced
from ..designs.ranks import rank_moments
from ..results import value_or_missing
from .forecast import Forecast, log_age
from .lattice import Conditional, Lattice
from .ratio import OrderRatio, order_ratio

_STEPS = 2.0 ** -np.arange(4, 11)
_TICKS = np.linspace(-2.4, 1.8, 22)


@dataclass(frozen=True, repr=False)
class FutureFailure(Forecast):
    """Failure number ``ahead`` among ``units`` that are all working at the age ``last``."""

    units: int = 1
    event = "failure"

    @property
    def _ratio(self) -> OrderRatio:
        return order_ratio(self.k.shape, self.ahead, self.units)

    def _log_z_at(self, p: Floats) -> Array:
        return self._ratio.quantile(special.logit(p))

    def _cdf(self, v: Array) -> Array:
        return special.expit(self._ratio.log_odds(self._log_z(v)))

    def _log_density(self, log_z: Array) -> Array:
        log_z = np.where(log_z == -np.inf, -1e3, log_z)
        return self._ratio.log_density(log_z) - log_z

    def _average(
        self, value: Callable[..., Array], t: float, knee: Floats, wanted: bool | np.ndarray = True
    ) -> Floats:
        """(1/t) ln E exp(t value(ln Y, c)) at scale 1; ``value`` turns sharply at the age ``knee``.

        The integral is over the logit of Y's own distribution function, whatever j, n and c are.
        """
        ratio = self._ratio

        def block(knee: Array, c: Array, log_rate: Array, log_last: Array) -> Array:
            mean, rows = np.full(len(c), np.nan), np.flatnonzero(~np.isnan(knee))
            for step in _STEPS:
                if not rows.size:
                    break
                logits, log_weights = _logistic_rule(knee[rows], step)
                log_gain = ratio.quantile(logits) + log_rate[rows]
                values = value(log_age(log_gain, c[rows], log_last[rows]), c[rows])
                fine, coarse = (
                    tilted_mean(values[:, ::gap], log_weights[:, ::gap], t) for gap in (1, 2)
                )
                # A logarithm may be near 0 by chance, and then has no relative accuracy.
                settled = abs(fine - coarse) <= 1e-8 * abs(fine) + 1e-14 * (values.min(1) < 0)
                mean[rows[settled]], rows = fine[settled], rows[~settled]
            return mean

        knee = np.clip(ratio.log_odds(self._log_z(np.asarray(knee))), -1e6, 1e3)
        knee = np.where(wanted, knee, np.nan)
        mean = in_blocks(block, 400, knee, self.c, self.k.log_rate, self.log_last)
        reason = "the integral does not settle, so it cannot be trusted; use a milder loss"
        return value_or_missing(mean, ~np.isnan(mean), lambda: reason)

    @quiet
    def exponential_mean(self, t: float) -> Floats:
        if t >= 0:
            return self._no_moment(f"E exp({t:g} Y)" if t else "the mean")
        knee = np.exp(self.log_last + self.log_scale) - 1 / t
        return self._average(lambda log_y, _: np.exp(log_y + self.log_scale), t, knee)

    @quiet
    def log_power_mean(self, q: float) -> Floats:
        if q > 0 or (q == 0 and self.k.shape <= 1):
            return self._no_moment(f"E Y^{q:g}" if q else "E ln Y")
        scale = np.exp(self.log_scale)
        if q == 0:
            remainder = self._average(lambda log_y, c: -softplus(-c * log_y), 0, scale)
            return self._mean_log(self._ratio.mean_H / (self.k.shape - 1), remainder)
        # Among new units, the chance of j failures by a small age y falls like y^(cj).
        bound = np.where(self.log_last == -np.inf, -self.c * self.ahead, -np.inf)
        reason = f"E Y^{q:g} is infinite for a failure Y among new units: powers must exceed "
        value_or_missing(0.0, q > bound, lambda: f"{reason}{bound:g}")
        return self.log_scale + self._average(lambda log_y, _: log_y, q, scale, q > bound)


def _logistic_rule(knee: Array, step: float) -> tuple[Array, Array]:
    """Nodes and log-weights for a logistic variable, in three pieces that meet at 0 and a knee.

    The nodes crowd doubly exponentially at the ends of each piece, so a cliff there is harmless.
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


@dataclass(frozen=True, eq=False)
class FailureLattice(Lattice):
    """With k integrated out. In its place is the gain on the clock by the j-th failure of n."""

    j: int = 1
    n: int = 1

    def _given(self, reduced: Reduced) -> Conditional:
        if reduced.counts.size:
            return self._given_windows(reduced)
        of_k = reduced.with_prior(self.prior.shape, self.prior.rate)
        ratio, log_rate = order_ratio(float(of_k.deaths), self.j, self.n), of_k.log_exposure
        without_k = reduced.log_hazards - of_k.deaths * log_rate

        def log_density(log_gain: Array) -> Array:
            return without_k + ratio.log_density(log_gain - log_rate)

        width = (2 + ratio.width**-2) ** -0.5
        return log_rate + ratio.centre, np.full_like(log_rate, width), log_density

    def _given_windows(self, reduced: Reduced) -> Conditional:
        """Here k is not gamma, so it is integrated out numerically at each gain."""
        over_k = super()._given

        def log_density(log_gain: Array) -> Array:
            # As more data: j - 1 lives end within the gain, one at it, and n - j outlast it.
            earlier = reduced.log_gains + 0 * column(log_gain)
            centre, width, joint = over_k(
                Reduced(
                    reduced.deaths + 1,
                    reduced.log_hazards + log_gain,
                    np.logaddexp(reduced.log_exposure, log_gain + np.log(self.n - self.j + 1.0)),
                    np.concatenate([earlier, column(log_gain)], axis=-1),
                    np.append(reduced.counts, self.j - 1),
                )
            )
            terms = [joint(centre + width * 4 * np.sinh(x)) + np.log(np.cosh(x)) for x in _TICKS]
            return log_sum_exp(np.stack(terms, axis=-1)) + np.log(width)

        (log_k, width, _), (means, deviations) = over_k(reduced), rank_moments(self.j, self.n)
        width = (2 + np.hypot(width, deviations[-1] / means[-1]) ** -2) ** -0.5
        return np.log(means[-1]) - log_k, width, log_density
