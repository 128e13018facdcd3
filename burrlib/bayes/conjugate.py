"""From a sample and a prior to the posterior."""

from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats, as_floats, log_softplus
from .._numerics import checks as check
from ..designs.named import Records
from ..designs.samples import Sample, statistics, timed
from ..distribution import log_unit_hazard
from ..priors import JEFFREYS, Gamma
from ..results import NoEstimate, summary
from .marginal import Marginal
from .mixed_targets import MixedHazard, MixedK, MixedRecord, MixedReliability, Shape
from .quantities import Quantity
from .targets import GammaQuantity, NextRecord, Reliability


@dataclass(frozen=True, repr=False)
class Posterior:
    """The posterior for a known c: k is Gamma(``shape``, ``rate``).

    See :doc:`/book/model-exposure`.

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
        return as_floats(np.exp(self.log_rate))

    @property
    def k(self) -> GammaQuantity:
        """The posterior of k."""
        return GammaQuantity("k", self.shape, self.log_rate)

    def hazard(self, t: ArrayLike) -> GammaQuantity:
        """The posterior of the hazard at time t."""
        log_factor = log_unit_hazard(_log_units(t, self.scale, self.log_rate), self.c) - np.log(
            self.scale
        )
        return GammaQuantity("h(t)", self.shape, self.log_rate - log_factor)

    def reliability(self, t: ArrayLike) -> Reliability:
        """The posterior of the reliability at time t."""
        log_rate = self.log_rate - log_softplus(self.c * _log_units(t, self.scale, self.log_rate))
        return Reliability("R(t)", GammaQuantity("H(t)", self.shape, log_rate))

    def next_record(self, ahead: int = 1) -> NextRecord:
        """The predictive law of a future record. It has no mean; use a median or an interval."""
        records, ahead, name = _future(self.sample, ahead)
        log_scale = float(np.log(self.scale))
        log_last = records.log_times[..., -1] - log_scale
        return NextRecord(name, self.k, ahead, self.c, log_last, log_scale)


@dataclass(frozen=True, repr=False)
class JointPosterior:
    """The posterior of c and k together, by quadrature over c. See :doc:`/book/own-data`.

    Examples
    --------
    >>> import burrlib as bl
    >>> post = bl.posterior(bl.datasets.progressive_fluid(), c=bl.Gamma(1, 1))
    >>> round(post.c.estimate(), 4), round(post.k.estimate(), 4)
    (1.5019, 0.2454)
    """

    sample: Sample
    scale: float
    _marginal: Marginal

    def __repr__(self) -> str:
        return summary("JointPosterior", median_c=self.c.median(), median_k=self.k.median())

    @property
    def c(self) -> Quantity:
        """The posterior of c."""
        return Shape("c", self._marginal)

    @property
    def k(self) -> Quantity:
        """The posterior of k."""
        return MixedK("k", self._marginal)

    def hazard(self, t: ArrayLike) -> Quantity:
        """The posterior of the hazard at time t."""
        log_t = _log_units(t, self.scale, self._marginal.proper)
        return MixedHazard("h(t)", self._marginal, log_t, log_scale=np.log(self.scale))

    def reliability(self, t: ArrayLike) -> Quantity:
        """The posterior of the reliability at time t."""
        return MixedReliability(
            "R(t)", self._marginal, _log_units(t, self.scale, self._marginal.proper)
        )

    def next_record(self, ahead: int = 1) -> Quantity:
        """The predictive law of a future record. It has no mean; use a median or an interval."""
        _, ahead, name = _future(self.sample, ahead)
        return MixedRecord(name, self._marginal, ahead=ahead, log_scale=np.log(self.scale))


def _log_units(t: ArrayLike, scale: float, batch: ArrayLike) -> Floats:
    return np.log(check.paired("t", check.positive("t", t), batch)) - np.log(scale)


def _future(sample: Sample, ahead: int) -> tuple[Records, int, str]:
    if not isinstance(sample, Records):
        kind = type(sample).__name__
        raise ValueError(f"next_record needs a sample of Records, and this one is a {kind}")
    ahead = check.count("ahead", ahead)
    return sample, ahead, f"record {sample.failures + ahead}"


@overload
def posterior(sample: Sample, c: Gamma, prior: Gamma = ..., scale: float = 1) -> JointPosterior: ...
@overload
def posterior(sample: Sample, c: Floats, prior: Gamma = ..., scale: float = 1) -> Posterior: ...
def posterior(
    sample: Sample, c: Floats | Gamma, prior: Gamma = JEFFREYS, scale: float = 1
) -> Posterior | JointPosterior:
    """Update a gamma prior for k with the data. See :doc:`/book/model-exposure`.

    Parameters
    ----------
    sample
        Any design, or a batch.
    c
        The known shape, or a :class:`Gamma` prior for it, which gives a :class:`JointPosterior`.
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
    if scale is None:
        raise ValueError("scale is None, but a posterior needs it known; try mle(...).scale")
    scale = check.real("scale", scale)
    if isinstance(c, Gamma):
        units = timed(sample, "a prior for c")
        units = units if scale == 1 else units.rescaled(float(check.positive("scale", scale)))
        return JointPosterior(sample, scale, Marginal((units,), (prior,), c).require_proper())
    m, exposure = statistics(sample, c, scale)
    if m + prior.shape == 0:
        raise NoEstimate("with no failure, the posterior needs a prior whose shape is above 0")
    log_rate = as_floats(np.log(prior.rate + exposure))
    return Posterior(sample, check.positive("c", c), scale, m + prior.shape, log_rate)
