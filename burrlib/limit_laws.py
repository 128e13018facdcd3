"""The Weibull and Pareto laws, which lie at the edges of the Burr XII family."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ._numerics import Array, Floats, as_floats, quiet
from ._numerics import checks as check
from .distribution import Law


@dataclass(frozen=True, repr=False)
class Weibull(Law):
    """R(x) = exp(-(x/scale)^shape): the limit as k and the scale grow.

    See :doc:`/book/own-data-limits`.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.Weibull(shape=2, scale=10).sf(10), 6)
    0.367879
    """

    shape: Floats
    scale: Floats = 1.0

    def _log_cumulative(self, log_units: Array) -> Array:
        return self.shape * log_units

    @quiet()
    def _log_unit_rate(self, log_units: Array) -> Array:
        return np.log(self.shape) + np.where(self.shape == 1, 0.0, (self.shape - 1) * log_units)

    @quiet()
    def log_time_at(self, cumulative_hazard: Floats) -> Array:
        """ln of the time at which the cumulative hazard reaches a value."""
        return np.log(self.scale) + np.log(cumulative_hazard) / self.shape

    @quiet()
    def moment(self, r: float) -> Floats:
        """E X^r, which is infinite unless r > -shape."""
        r = check.real("r", r)
        log_moment = r * np.log(self.scale) + special.gammaln(1 + r / self.shape)
        return as_floats(np.where(r > -self.shape, np.exp(log_moment), np.inf))


@dataclass(frozen=True, repr=False)
class Pareto(Law):
    """R(x) = (x/scale)^-shape from x = scale on: the limit as c grows with ck = shape held.

    See :doc:`/book/own-data-limits`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.Pareto(shape=2, scale=10).sf([5, 20])
    array([1.  , 0.25])
    """

    shape: Floats
    scale: Floats = 1.0

    @quiet()
    def _log_cumulative(self, log_units: Array) -> Array:
        return np.log(self.shape * np.maximum(log_units, 0))

    def _log_unit_rate(self, log_units: Array) -> Array:
        # A fitted threshold is the first failure, and has been through a logarithm and back.
        return np.where(log_units < -1e-13, -np.inf, np.log(self.shape) - log_units)

    def log_time_at(self, cumulative_hazard: Floats) -> Array:
        """ln of the time at which the cumulative hazard reaches a value."""
        return np.log(self.scale) + cumulative_hazard / self.shape

    @quiet()
    def moment(self, r: float) -> Floats:
        """E X^r, which is infinite unless r < shape."""
        r = check.real("r", r)
        finite = np.power(self.scale, r) * self.shape / np.subtract(self.shape, r)
        return as_floats(np.where(r < self.shape, finite, np.inf))
