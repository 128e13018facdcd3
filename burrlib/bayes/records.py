"""The predictive law of a future record."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._numerics import NEGLIGIBLE, Array, Floats, as_floats, column, quiet, softplus, tilted_mean
from ..designs.likelihood import Reduced
from .forecast import Forecast
from .lattice import Conditional, Lattice


class NextRecord(Forecast):
    """The record Y that comes ``ahead`` records after the last one seen.

    With T the exposure and B the posterior rate, Z = (ln(1 + Y^c) - T)/B is beta prime.
    """

    event = "record"

    def _log_z_at(self, p: Floats) -> Array:
        below = special.betaincinv(self.ahead, self.k.shape, p)
        above = special.betainccinv(self.k.shape, self.ahead, p)
        return np.log(below) - np.log(above)

    def _cdf(self, v: Array) -> Array:
        return special.betainc(self.ahead, self.k.shape, special.expit(self._log_z(v)))

    def _log_density(self, log_z: Array) -> Array:
        rise = (self.ahead - 1) * log_z if self.ahead > 1 else 0.0
        density = rise - (self.ahead + self.k.shape) * softplus(log_z)
        return density - special.betaln(self.ahead, self.k.shape)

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
        log_records = self._log_age(log_z.reshape(-1, *[1] * batch_axes))
        return np.moveaxis(log_records, 0, -1), log_weights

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
        powers = column(self.c) * (log_records - self.log_scale)
        remainder = tilted_mean(-softplus(-powers), log_weights, 0)
        return self._mean_log(self.ahead / (self.k.shape - 1), remainder)


@dataclass(frozen=True, eq=False)
class RecordLattice(Lattice):
    """With k integrated out. In its place is the exposure that ``ahead`` more records will add."""

    ahead: int = 1

    def _given(self, reduced: Reduced) -> Conditional:
        of_k = reduced.with_prior(self.prior.shape, self.prior.rate)
        j, shape, log_rate = self.ahead, of_k.deaths, of_k.log_exposure

        def log_density(log_gain: Array) -> Array:
            z = log_gain - log_rate
            return reduced.log_hazards - shape * log_rate + j * z - (j + shape) * softplus(z)

        width = (2 + j * shape / (j + shape)) ** -0.5
        return log_rate + np.log(j / shape), np.full_like(log_rate, width), log_density
