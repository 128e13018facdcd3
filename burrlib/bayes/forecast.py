"""What the predictive laws share: a future age, from the gain on the clock that leads to it."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .._numerics import (
    Array,
    Floats,
    as_floats,
    inverse_log_softplus,
    inverse_softplus,
    log_softplus,
    quiet,
    softplus,
)
from ..distribution import log_unit_hazard
from ..results import value_or_missing
from .quantities import Quantity

if TYPE_CHECKING:
    from .conjugate import GammaQuantity


def log_age(log_gain: Floats, c: Floats, log_last: Floats) -> Array:
    """ln Y at scale 1, once the clock gains g: (Y/last)^c = 1 + (1 + last^-c)(exp(g) - 1)."""
    log_growth = inverse_log_softplus(log_gain)
    if np.all(log_last == -np.inf):
        return log_growth / c
    return log_last + softplus(log_growth + softplus(-c * log_last)) / c


@dataclass(frozen=True, repr=False)
class Forecast(Quantity):
    """The age Y of the event that comes ``ahead`` events after the age ``last``, which may be 0.

    With B the posterior rate, the clock gains BZ on the way. A subclass gives the law of Z.
    """

    name: str
    k: "GammaQuantity"
    ahead: int
    c: Floats
    log_last: Floats
    log_scale: float = 0.0

    event: ClassVar[str]

    @abstractmethod
    def _log_z_at(self, p: Floats) -> Array:
        """ln of a quantile of Z."""

    @abstractmethod
    def _log_density(self, log_z: Array) -> Array:
        """ln of the density of Z."""

    def _log_age(self, log_z: Floats) -> Array:
        return self.log_scale + log_age(log_z + self.k.log_rate, self.c, self.log_last)

    def _log_z(self, v: Array) -> Array:
        log_units = np.log(np.maximum(v, 0)) - self.log_scale
        if np.all(self.log_last == -np.inf):
            return log_softplus(self.c * log_units) - self.k.log_rate
        growth = np.maximum(log_units - self.log_last, 0)
        grown = inverse_softplus(self.c * growth) - softplus(-self.c * self.log_last)
        return log_softplus(grown) - self.k.log_rate

    @quiet
    def log_ppf(self, p: Floats) -> Floats:
        """The logarithm of the quantile, for ages past the largest float."""
        return as_floats(self._log_age(self._log_z_at(p)))

    def _ppf(self, p: Floats) -> Array:
        return np.exp(np.asarray(self.log_ppf(p)))

    def _logpdf(self, v: Array) -> Array:
        log_units = np.log(v) - self.log_scale
        slope = log_unit_hazard(log_units, self.c) - self.k.log_rate - self.log_scale
        outside = (v <= 0) | (log_units < self.log_last) | (v == np.inf)
        return np.where(outside, -np.inf, self._log_density(self._log_z(v)) + slope)

    def _no_moment(self, moment: str) -> Floats:
        reason = (
            f"{moment} is infinite for a future {self.event} Y; use AbsoluteError() or an interval"
        )
        return value_or_missing(self._log_age(0.0), False, lambda: reason)

    def _mean_log(self, mean_z: float, remainder: Floats) -> Floats:
        """E ln Y, where c ln Y = w + ln(1 - exp(-w)) at the reading w.

        Z's tail outruns any grid, but its mean is known. ``remainder`` is the mean of the rest.
        """
        mean_w = softplus(self.c * self.log_last) + np.exp(self.k.log_rate) * mean_z
        return as_floats(self.log_scale + (mean_w + remainder) / self.c)
