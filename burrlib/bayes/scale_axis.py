"""Where a grid puts its nodes in a free scale."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .._numerics import Array
from .._numerics.solvers import newton, peak
from ..designs.likelihood import Likelihood
from ..priors import LogUniform

_FIRST_LOOK = 1.5 * np.sinh(np.linspace(-3.6, 3.6, 25))


class ScaleAxis:
    """A map from the scale to its tick, through the logit of its place in the prior's range.

    Evenly spaced ticks crowd at the mode, and at the first failure, where a large c makes the
    density fall abruptly. ``mode_of_c`` gives ln c, its width and ln of the mass at each scale.
    """

    def __init__(
        self,
        prior: LogUniform,
        likelihood: Likelihood,
        mode_of_c: Callable[[Array], tuple[Array, Array, Array]],
    ) -> None:
        self.low, self.high = np.log([prior.low, prior.high])

        def log_density(logit: Array) -> Array:
            log_scale, derivative = self._log_scale(logit)
            return mode_of_c(log_scale)[2] + np.log(derivative)

        self.mode, width, _ = peak(log_density, _FIRST_LOOK, 1)
        ends = np.append(likelihood.log_death_times[0], likelihood.windows.log_high)
        self.first = ends.min(keepdims=True) if ends.size else likelihood.log_times[-1:]
        self.width, self.c = np.fmin(width, 2), np.exp(mode_of_c(self.first)[0])

    def _log_scale(self, logit: Array) -> tuple[Array, Array]:
        """ln scale, and its derivative."""
        span, place = self.high - self.low, special.expit(logit)
        return self.low + span * place, span * place * special.expit(-logit)

    def _tick(self, logit: Array) -> tuple[Array, Array]:
        """The tick, and its derivative."""
        log_scale, derivative = self._log_scale(logit)
        broad, near = logit / 2, (logit - self.mode) / (3 * self.width)
        edge = self.c * (log_scale - self.first)
        tick = 2 * np.arcsinh(broad) + 3 * np.arcsinh(near) + 1.5 * np.arcsinh(edge)
        slope = 1 / np.hypot(1, broad) + 1 / (self.width * np.hypot(1, near))
        return tick, slope + 1.5 * self.c * derivative / np.hypot(1, edge)

    def _from_mode(self, logit: Array) -> tuple[Array, Array]:
        tick, slope = self._tick(logit)
        return tick - self._tick(self.mode)[0], slope

    def ends(self) -> tuple[float, float]:
        """The ticks at which the scale is at the prior's bounds, to within rounding."""
        low, high = self._from_mode(np.array([-32.0, 32.0]))[0]
        return low, high

    def nodes(self, ticks: Array) -> tuple[Array, Array]:
        """ln scale at each tick, and ln of the spacing there. Tick 0 is the mode."""

        def gap(logit: Array) -> tuple[Array, Array]:
            tick, slope = self._from_mode(logit)
            return ticks - tick, -slope

        logit = newton(gap, self.mode + 0 * ticks, tolerance=1e-10)
        log_scale, derivative = self._log_scale(logit)
        return log_scale, np.log(derivative / self._tick(logit)[1])
