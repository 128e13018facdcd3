"""Mixtures for k and its multiples, whose LINEX estimates end abruptly at the gamma's rate."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._numerics import Array, Floats, softplus
from .._numerics.solvers import peak
from ..priors import Gamma
from .conjugate import cumulative_hazard, k_of
from .convergence import Flags, on_grid
from .grid import LOG_C_RANGE, Grid, Nodes
from .mixture import Mixture


class GammaMixture(Mixture):
    """A target that is gamma at every node. E exp(tV) is finite if t is below every rate."""

    def _has_pole(self, t: float, in_logs: bool) -> Flags:
        if in_logs or t < 0 or not isinstance(self.grid.c, Gamma):
            return np.False_
        log_scale = np.asarray(self.grid.scan.known.log_scale)[..., 0]

        def minus_log_rate(log_c: Array) -> Array:
            known, _ = self.grid.conjugates(log_c, log_scale)
            return -self.given(known, on_grid(self.at)).log_rate[..., 0]

        highest = peak(minus_log_rate, np.linspace(*LOG_C_RANGE, 145), 1e-13)[2].max(axis=-1)
        return np.log(t) + highest >= -1e-14


@dataclass(frozen=True, repr=False)
class MixtureOfK(GammaMixture):
    """The k of sample ``which``.

    With every time below the scale, the exposure T vanishes as c grows, and leaves the prior's
    rate b. At t = b the moment is (1 + b/T)^A, which the rounded rate b + T cannot give.
    """

    which: int = 0

    def _at_prior_rate(self, t: float, in_logs: bool) -> Flags:
        return np.asarray(self.grid.priors[self.which].rate == t) & (not in_logs)

    def _has_pole(self, t: float, in_logs: bool) -> Flags:
        return super()._has_pole(t, in_logs) & (t > self.grid.priors[self.which].rate)

    def _moments(self, nodes: Nodes, t: float, in_logs: bool) -> Array:
        usual, special = super()._moments(nodes, t, in_logs), self._at_prior_rate(t, in_logs)
        if not special.any():
            return usual
        priors = tuple(Gamma(prior.shape, 0 * prior.rate) for prior in self.grid.priors)
        log_c, log_scale = np.log(nodes.known.c), np.asarray(nodes.known.log_scale)
        known, _ = replace(self.grid, priors=priors).conjugates(log_c[..., 0], log_scale[..., 0])
        k = known.ks[self.which]
        return np.where(on_grid(special) > 0, k.shape * softplus(np.log(t) - k.log_rate) / t, usual)

    def _rough_moments(self, t: float, in_logs: bool) -> Array:
        return self._moments(self.grid.scan, t, in_logs)


def mixture_of_k(name: str, grid: Grid, which: int = 0) -> MixtureOfK:
    """The posterior of one sample's k."""
    return MixtureOfK(name, grid, partial(k_of, which=which), which=which)


class ReliabilityMixture(Mixture):
    """R = exp(-H). Its powers are exponential moments of the cumulative hazard H."""

    def log_power_mean(self, q: float) -> Floats:
        cumulative = GammaMixture(f"(-ln {self.name})", self.grid, cumulative_hazard, self.at)
        return -cumulative.exponential_mean(-q)
