"""The posteriors of k, the hazard, the reliability and a future record, when c is known."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._numerics import (
    NEGLIGIBLE,
    Array,
    Floats,
    as_floats,
    column,
    gamma_nodes,
    inverse_log_softplus,
    inverse_softplus,
    log1p_ratio,
    log_gamma_slope,
    log_softplus,
    log_sum_exp,
    quiet,
    softplus,
    tilted_mean,
)
from .._numerics.blocks import in_blocks
from ..distribution import log_unit_hazard
from ..results import value_or_missing
from .quantities import Quantity

# A rate kept as a logarithm is rounded, so a value this near a bound counts as on it.
_AT_BOUND = 1 - 1e-14
_STEEPEST = 1e6


@dataclass(frozen=True, repr=False)
class GammaQuantity(Quantity):
    """A quantity with a gamma posterior: k, or the hazard, which is a multiple of k."""

    name: str
    shape: float
    log_rate: Floats

    @quiet
    def exponential_mean(self, t: float) -> Floats:
        scale = np.exp(-self.log_rate)
        if t == 0:
            return as_floats(self.shape * scale)
        far = softplus(np.log(abs(t)) - self.log_rate) / abs(t)
        value = self.shape * np.where(t * scale < -1, far, scale * log1p_ratio(-t * scale))
        return value_or_missing(
            value,
            t * scale < _AT_BOUND,
            lambda: f"E exp({t:g} {self.name}) is infinite: LINEX needs a > {-1 / scale:g}",
        )

    def log_power_mean(self, q: float) -> Floats:
        return value_or_missing(
            log_gamma_slope(self.shape, q) - self.log_rate,
            q > -self.shape,
            lambda: (
                f"E {self.name}^{q:g} is infinite: it needs a posterior shape above {-q:g}, "
                f"and the shape is {self.shape:g}"
            ),
        )

    def _standard(self, v: Array) -> Array:
        return np.exp(np.log(np.maximum(v, 0)) + self.log_rate)

    def _logpdf(self, v: Array) -> Array:
        power = special.xlogy(self.shape - 1, v) + self.shape * self.log_rate
        inside = power - self._standard(v) - special.gammaln(self.shape)
        return np.where((v < 0) | (v == np.inf), -np.inf, inside)

    def _cdf(self, v: Array) -> Array:
        return special.gammainc(self.shape, self._standard(v))

    def _ppf(self, p: Floats) -> Array:
        return np.exp(np.log(special.gammaincinv(self.shape, p)) - self.log_rate)


@dataclass(frozen=True, repr=False)
class Reliability(Quantity):
    """R = exp(-H), where the cumulative hazard H has a gamma posterior."""

    name: str
    cumulative: GammaQuantity

    @quiet
    def exponential_mean(self, t: float) -> Floats:
        log_rate = np.asarray(self.cumulative.log_rate)
        if t == 0:
            return as_floats(np.exp(-self.cumulative.shape * softplus(-log_rate)))
        if abs(t) > _STEEPEST:
            raise ValueError(
                f"a is {-t:g}, but for a reliability |a| must be at most {_STEEPEST:g}"
            )
        nodes, log_weights = gamma_nodes(self.cumulative.shape, tilt=abs(t))

        def mean(block: Array) -> Array:
            return self._average(block[:, 0], nodes, log_weights, t)

        return as_floats(in_blocks(mean, nodes.size, log_rate))

    def _average(self, log_rate: Array, nodes: Array, log_weights: Array, t: float) -> Array:
        # E exp(tR) - 1 = t E[R] E*[exprel(tR)], where E* adds 1 to the rate. Every term is
        # positive, so this keeps its digits however small t or R is.
        mean = np.exp(-self.cumulative.shape * softplus(-log_rate))
        tilted = np.exp(-nodes * column(special.expit(-log_rate)))
        slope = mean * (special.exprel(t * tilted) @ np.exp(log_weights))
        result = slope * log1p_ratio(t * slope)
        far = ~((t * slope > -0.5) & (t * slope < np.inf))
        if far.any():
            values = np.exp(-np.exp(np.log(nodes) - column(log_rate[far])))
            result[far] = log_sum_exp(log_weights + t * values) / t
        return result

    @quiet
    def log_power_mean(self, q: float) -> Floats:
        log_rate = np.asarray(self.cumulative.log_rate)
        # As a batch, so that an infinite moment gets this quantity's own message.
        batch = GammaQuantity(self.name, self.cumulative.shape, log_rate.ravel())
        value = -np.reshape(batch.exponential_mean(-q), log_rate.shape)
        return value_or_missing(
            value,
            ~np.isnan(value),
            lambda: f"E {self.name}^{q:g} is infinite: powers must exceed {-np.exp(log_rate):g}",
        )

    def _logpdf(self, v: Array) -> Array:
        rate = np.exp(self.cumulative.log_rate)
        inside = self.cumulative._logpdf(-np.log(v)) - np.log(v)
        at_zero = np.where((rate < 1) | (rate == 1) & (self.cumulative.shape > 1), np.inf, -np.inf)
        return np.where(v < 0, -np.inf, np.where(v == 0, at_zero, inside))

    def _cdf(self, v: Array) -> Array:
        cumulative = -np.log(np.maximum(v, 0))
        return special.gammaincc(self.cumulative.shape, self.cumulative._standard(cumulative))

    def _ppf(self, p: Floats) -> Array:
        standard = special.gammainccinv(self.cumulative.shape, p)
        return np.exp(-np.exp(np.log(standard) - self.cumulative.log_rate))


@dataclass(frozen=True, repr=False)
class NextRecord(Quantity):
    """The record Y that comes ``ahead`` records after the last one seen.

    With T the exposure and B the posterior rate, Z = (ln(1 + Y^c) - T)/B is beta prime.
    """

    name: str
    k: GammaQuantity
    ahead: int
    c: Floats
    log_last: Floats
    log_scale: float = 0.0

    def _log_record(self, log_z: Floats) -> Array:
        """ln Y from ln Z, through (Y/last)^c = 1 + (1 + last^-c)(exp(BZ) - 1)."""
        log_gain = log_z + self.k.log_rate
        grown = inverse_log_softplus(log_gain)
        growth = softplus(grown + softplus(-self.c * self.log_last)) / self.c
        return self.log_scale + self.log_last + growth

    def _log_z(self, v: Array) -> Array:
        growth = np.maximum(np.log(np.maximum(v, 0)) - self.log_scale - self.log_last, 0)
        grown = inverse_softplus(self.c * growth) - softplus(-self.c * self.log_last)
        return log_softplus(grown) - self.k.log_rate

    @quiet
    def log_ppf(self, p: Floats) -> Floats:
        """The logarithm of the quantile, for records past the largest float."""
        below = special.betaincinv(self.ahead, self.k.shape, p)
        above = special.betainccinv(self.k.shape, self.ahead, p)
        return as_floats(self._log_record(np.log(below) - np.log(above)))

    def _ppf(self, p: Floats) -> Array:
        return np.exp(np.asarray(self.log_ppf(p)))

    def _cdf(self, v: Array) -> Array:
        return special.betainc(self.ahead, self.k.shape, special.expit(self._log_z(v)))

    def _logpdf(self, v: Array) -> Array:
        log_z, log_units = self._log_z(v), np.log(v) - self.log_scale
        rise = (self.ahead - 1) * log_z if self.ahead > 1 else 0.0
        density = rise - (self.ahead + self.k.shape) * softplus(log_z)
        density = density - special.betaln(self.ahead, self.k.shape)
        slope = log_unit_hazard(log_units, self.c) - self.k.log_rate - self.log_scale
        outside = (v <= 0) | (log_units < self.log_last) | (v == np.inf)
        return np.where(outside, -np.inf, density + slope)

    def _nodes(self, log_strength: float, sharpness: float) -> tuple[Array, Array]:
        """ln Y and log-weights on a grid in ln Z, for a factor that favours small records."""
        j, shape = self.ahead, self.k.shape
        log_slope = self.k.log_rate + softplus(-self.c * self.log_last) - np.log(self.c)
        squeeze = np.clip(np.nanmax(log_strength + log_slope), np.log(shape), 700)
        right = np.log1p(j / shape) + 3 + NEGLIGIBLE / shape
        step = 0.25 / (np.sqrt(j) + sharpness)
        log_z = np.arange(-squeeze - NEGLIGIBLE, right, step)
        log_weights = j * log_z - (j + shape) * softplus(log_z)
        batch_axes = np.ndim(log_slope)
        log_records = self._log_record(log_z.reshape(-1, *[1] * batch_axes))
        return np.moveaxis(log_records, 0, -1), log_weights

    def _no_moment(self, moment: str) -> Floats:
        reason = f"{moment} is infinite for a future record Y; use AbsoluteError() or an interval"
        return value_or_missing(self._log_record(0.0), False, lambda: reason)

    @quiet
    def exponential_mean(self, t: float) -> Floats:
        if t >= 0:
            return self._no_moment(f"E exp({t:g} Y)" if t else "the mean")
        log_tilt = np.log(-t) + self.log_scale + np.asarray(self.log_last)
        log_records, log_weights = self._nodes(log_tilt.max(), 2 + max(0, -log_tilt.min()))
        return as_floats(tilted_mean(np.exp(log_records), log_weights, t))

    @quiet
    def log_power_mean(self, q: float) -> Floats:
        if q > 0 or (q == 0 and self.k.shape <= 1):
            return self._no_moment(f"E Y^{q:g}" if q else "E ln Y")
        # Below 1, ln Y turns sharply where Y^c passes 1.
        log_records, log_weights = self._nodes(np.log(-q), 3)
        if q < 0:
            return as_floats(tilted_mean(log_records, log_weights, q))
        # c ln Y = T + BZ + ln(1 - exp(-T - BZ)). Z's tail outruns any grid, but its mean is known.
        mean_gain = np.exp(self.k.log_rate) * self.ahead / (self.k.shape - 1)
        powers = column(self.c) * (log_records - self.log_scale)
        remainder = tilted_mean(-softplus(-powers), log_weights, 0)
        exposure = softplus(self.c * self.log_last)
        return as_floats(self.log_scale + (exposure + mean_gain + remainder) / self.c)
