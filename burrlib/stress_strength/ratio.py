"""The posterior of R = k1/(k1 + k2), for a known c."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from .._numerics import (
    NEGLIGIBLE,
    Array,
    Floats,
    as_floats,
    log_sum_exp,
    positive_mean,
    quiet,
    softplus,
    tilted_mean,
)
from .._numerics.blocks import in_blocks
from .._numerics.growth import Cost
from .._numerics.panels import by_interpolation
from ..bayes import ratio_tables
from ..bayes.conjugate import Conjugate
from ..bayes.quantities import Quantity
from ..results import value_or_missing


def _right_end(a: float, b: float, drop: float) -> float:
    """A point beyond which the log-density of logit Beta(a, b) has fallen by ``drop``."""
    mode = np.log(a / b)
    z = mode + np.sqrt(2 * drop * (1 / a + 1 / b))
    for _ in range(3):
        fall = (a + b) * (softplus(z) - softplus(mode)) - a * (z - mode)
        z = z - (fall - drop) / ((a + b) * special.expit(z) - a)
    return float(z)


@dataclass(frozen=True, repr=False)
class GammaRatio(Quantity):
    """R for independent gamma k1 and k2: logit R = logit Beta(shape1, shape2) - ``log_ratio``.

    ``log_ratio`` is ln(rate1/rate2).
    """

    name: str
    shape1: float
    shape2: float
    log_ratio: Floats

    def _nodes(self, t: float, q: float) -> tuple[Array, Array]:
        """A trapezoid rule for the beta's logit Z that covers the factors exp(tR) and R^q."""
        a, b, drop = self.shape1, self.shape2, NEGLIGIBLE + abs(t)
        ratios = np.append(np.clip(np.nan_to_num(self.log_ratio), -1500, 1500), 0)
        mode, least, most = np.log(a / b), ratios.min(), ratios.max()
        right = _right_end(a, b, drop + max(q, 0) * float(softplus(most - mode)))
        if b > q:
            right = min(right, _right_end(a + max(q, 0), b - max(q, 0), drop))
        left = -_right_end(b - min(q, 0), a + min(q, 0), drop)
        # Past these two bends the integrand is a plain exponential, so the nodes may spread out.
        margin = 5 + np.log1p(a + b + abs(t) + abs(q))
        first, last = min(least, mode) - margin, max(most, mode) + margin
        step = 0.7 / np.sqrt(a * b / (a + b) + abs(t) + abs(q) + 5)
        x = np.arange(max(left, first - 40), min(right, last + 40) + step, step)
        early, late = np.exp(first - x), np.exp(x - last)
        z = x - early + late
        log_weights = np.log1p(early + late) - a * softplus(-z) - b * softplus(z)
        return z, log_weights - log_sum_exp(log_weights)

    def exponential_mean(self, t: float) -> Floats:
        z, log_weights = self._nodes(t, 1)

        @quiet()
        def mean(log_ratio: Array) -> Array:
            return positive_mean(1 / (1 + np.exp(log_ratio - z)), log_weights, t)

        return as_floats(in_blocks(mean, z.size, self.log_ratio))

    def log_power_mean(self, q: float) -> Floats:
        if q <= -self.shape1:
            reason = f"E {self.name}^{q:g} is infinite: powers must exceed {-self.shape1:g}"
            return value_or_missing(self.log_ratio, False, lambda: reason)
        z, log_weights = self._nodes(0, q)

        def mean(log_ratio: Array) -> Array:
            log_share = -softplus(log_ratio - z)
            if abs(q) < 0.01:
                return tilted_mean(log_share, log_weights, q)
            return log_sum_exp(log_weights + q * log_share) / q

        return as_floats(in_blocks(mean, z.size, self.log_ratio))

    def minimiser(self, cost: Cost) -> Floats:
        return by_interpolation(
            lambda ratio: Quantity.minimiser(replace(self, log_ratio=ratio), cost), self.log_ratio
        )

    def _rough_mean(self, t: float, in_logs: bool) -> Floats:
        """Where R is small, it is proportional to rate2/rate1."""
        if not in_logs or t > 0:
            return 1.0
        return np.where(t > -self.shape1, -softplus(self.log_ratio), np.nan)

    def _logpdf(self, v: Array) -> Array:
        a, b, ratio = self.shape1, self.shape2, self.log_ratio
        with quiet():
            log_r, log_rest = np.log(v), np.log1p(-v)
            powers = special.xlogy(a - 1, v) + special.xlog1py(b - 1, -v) - special.betaln(a, b)
            inside = powers + a * ratio - (a + b) * np.logaddexp(log_r + ratio, log_rest)
        return np.where((v < 0) | (v > 1), -np.inf, inside)

    def _cdf(self, v: Array) -> Array:
        z = special.logit(np.clip(v, 0, 1)) + self.log_ratio
        a, b = self.shape1, self.shape2
        # Work from the nearer end, because the beta variable rounds to 1 long before R does.
        tail = special.betainc(
            np.where(z < 9, a, b), np.where(z < 9, b, a), special.expit(np.where(z < 9, z, -z))
        )
        return np.where(z < 9, tail, 1 - tail)

    @quiet()
    def _ppf(self, p: Floats) -> Array:
        below = special.betaincinv(self.shape1, self.shape2, p)
        above = special.betainccinv(self.shape2, self.shape1, p)
        return special.expit(np.log(below) - np.log(above) - self.log_ratio)

    def _log_quantiles(self, z: Array) -> Array:
        table = ratio_tables.gamma_ratio(self.shape2, self.shape1)
        return -softplus(self.log_ratio - table.quantile(z))


def gamma_ratio(known: Conjugate, _: Floats = 0.0) -> GammaRatio:
    """The posterior of R for a known c."""
    one, two = known.ks
    return GammaRatio("R", one.shape, two.shape, one.log_rate - two.log_rate)
