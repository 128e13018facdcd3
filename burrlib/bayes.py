"""From a sample and a prior to the posterior."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from ._numerics import Floats, log_softplus, plain
from .distribution import log_unit_hazard
from .priors import JEFFREYS, Gamma
from .results import NoEstimate, summary
from .samples import Records, Sample, statistics
from .targets import GammaQuantity, NextRecord, Reliability


@dataclass(frozen=True, repr=False)
class Posterior:
    """The posterior for a known c: k is Gamma(``shape``, ``rate``). See :doc:`/book/model`.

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
        return plain(np.exp(self.log_rate))

    @property
    def k(self) -> GammaQuantity:
        """The posterior of k."""
        return GammaQuantity("k", self.shape, self.log_rate)

    def _log_units(self, t: ArrayLike) -> Floats:
        return np.log(check.positive("t", t)) - np.log(self.scale)

    def hazard(self, t: ArrayLike) -> GammaQuantity:
        """The posterior of the hazard at time t."""
        log_factor = log_unit_hazard(self._log_units(t), self.c) - np.log(self.scale)
        return GammaQuantity("h(t)", self.shape, self.log_rate - log_factor)

    def reliability(self, t: ArrayLike) -> Reliability:
        """The posterior of the reliability at time t."""
        log_rate = self.log_rate - log_softplus(self.c * self._log_units(t))
        return Reliability("R(t)", GammaQuantity("H(t)", self.shape, log_rate))

    def next_record(self, ahead: int = 1) -> NextRecord:
        """The predictive law of a future record. It has no mean; use a median or an interval."""
        if not isinstance(self.sample, Records):
            kind = type(self.sample).__name__
            raise ValueError(f"next_record needs a sample of Records, and this one is a {kind}")
        ahead, log_scale = check.count("ahead", ahead), float(np.log(self.scale))
        log_last = self.sample.log_times[..., -1] - log_scale
        return NextRecord(
            f"record {self.sample.failures + ahead}", self.k, ahead, self.c, log_last, log_scale
        )


def posterior(sample: Sample, c: float, prior: Gamma = JEFFREYS, scale: float = 1) -> Posterior:
    """Update a gamma prior for k with the data. See :doc:`/book/model`.

    Parameters
    ----------
    sample
        Any design, or a batch.
    c
        The known shape.
    prior
        The prior for k.
    scale
        The known unit of time.

    Examples
    --------
    >>> import burrlib as bl
    >>> post = bl.posterior(bl.Records([1.97, 2.58, 2.71, 25.5]), c=2, prior=bl.Gamma(1, 1))
    >>> round(post.reliability(1).estimate(bl.SquaredError()), 4)
    0.642
    """
    check.instance("prior", prior, Gamma, "Gamma(shape=1, rate=2)")
    scale = check.real("scale", scale)
    m, exposure = statistics(sample, c, scale)
    if m + prior.shape == 0:
        raise NoEstimate("with no failure, the posterior needs a prior whose shape is above 0")
    log_rate = plain(np.log(prior.rate + exposure))
    return Posterior(sample, check.positive("c", c), scale, m + prior.shape, log_rate)
