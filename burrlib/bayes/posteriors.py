"""From a sample and its priors to the posterior, by the quickest route that the data allow."""

from dataclasses import dataclass
from functools import partial
from typing import overload

import numpy as np

from .._numerics import Array, Floats
from .._numerics import checks as check
from ..designs.needs import REQUIRED, is_timed, likelihood_of, stated_scale, timed
from ..designs.rows import Rows
from ..designs.samples import Sample
from ..priors import JEFFREYS, Gamma, LogUniform
from ..results import summary
from . import conjugate
from .conjugate import Posterior
from .failures import FailureLattice
from .forecast import log_age
from .lattice import Lattice
from .marginal import Marginal
from .mixed_targets import MixedFailure, MixedHazard, MixedK, MixedRecord, MixedReliability, Shape
from .numerical import Numerical, Target
from .quantities import Quantity
from .records import RecordLattice
from .targets import Targets


@dataclass(frozen=True, repr=False)
class JointPosterior(Targets):
    """The posterior of c and k together, by quadrature over c. See :doc:`/book/own-data-details`.

    Examples
    --------
    >>> import burrlib as bl
    >>> post = bl.posterior(bl.datasets.progressive_fluid(), c=bl.Gamma(1, 1), scale=1)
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

    def _hazard(self, log_t: Floats) -> Quantity:
        log_scale = np.log(self.scale)
        return MixedHazard("h(t)", self._marginal, log_t - log_scale, log_scale=log_scale)

    def _reliability(self, log_t: Floats) -> Quantity:
        return MixedReliability("R(t)", self._marginal, log_t - np.log(self.scale))

    def _record(self, name: str, ahead: int, log_last: Floats) -> Quantity:
        return MixedRecord(name, self._marginal, ahead=ahead, log_scale=np.log(self.scale))

    def _failure(self, name: str, j: int, n: int, log_start: Floats) -> Quantity:
        log_scale = np.log(self.scale)
        return MixedFailure(name, self._marginal, log_start - log_scale, j, log_scale, n)

    def _exists(self) -> np.ndarray:
        return self._marginal.proper

    def _lattices(self) -> np.ndarray:
        (prior,), c, likelihood = (
            self._marginal.priors,
            self._marginal.c_prior,
            self.sample.likelihood,
        )

        def one(row: int, proper: bool, c_rate: float, rate: float) -> Lattice | None:
            priors = Gamma(c.shape, c_rate), Gamma(prior.shape, rate)
            return Lattice(likelihood[row], *priors, self.scale) if proper else None

        rows = np.arange(len(likelihood.log_times)) if likelihood.log_times.ndim > 1 else 0
        return np.vectorize(one, otypes=[object])(rows, self._exists(), c.rate, prior.rate)


@dataclass(frozen=True, repr=False)
class GeneralPosterior(Targets):
    """The posterior for any design, with a prior for the scale or without one.

    Its estimates and intervals are good to about one part in 10,000, and the same on every run.
    See :doc:`/book/own-data-extrapolation`.

    Examples
    --------
    >>> import burrlib as bl
    >>> fans, vague = bl.datasets.generator_fans(), bl.Gamma(1, 1)
    >>> post = bl.posterior(fans, c=vague, prior=vague, scale=bl.LogUniform(10, 1e7))
    >>> round(post.reliability(8000).estimate(), 5), round(post.quantile(0.1).median(), -1)
    (0.76338, 2910.0)
    """

    sample: Sample
    _lattice: Lattice

    def __repr__(self) -> str:
        parameters = {"c": self.c, "k": self.k, "scale": self.scale}.items()
        medians = {f"median_{n}": v.median() for n, v in parameters if isinstance(v, Quantity)}
        return f"GeneralPosterior({', '.join(f'{n}={v:.4g}' for n, v in medians.items())})"

    @property
    def c(self) -> Quantity | float:
        """The posterior of c, or the number if it was given."""
        c = self._lattice.c
        return self._numerical("c", _parameter, 0) if isinstance(c, Gamma) else c

    @property
    def k(self) -> Quantity:
        """The posterior of k."""
        return self._numerical("k", _parameter, 1)

    @property
    def scale(self) -> Quantity | float:
        """The posterior of the scale, or the number if it was given."""
        scale = self._lattice.scale
        if isinstance(scale, LogUniform):
            return self._numerical("scale", _parameter, 2, (scale.low, scale.high))
        return scale

    def _record(self, name: str, ahead: int, log_last: Floats) -> Quantity:
        own = self._lattice
        lattice = RecordLattice(own.likelihood, own.c, own.prior, own.scale, ahead=ahead)
        return _forecast(name, lattice, log_last)

    def _failure(self, name: str, j: int, n: int, log_start: Floats) -> Quantity:
        own = self._lattice
        lattice = FailureLattice(own.likelihood, own.c, own.prior, own.scale, j=j, n=n)
        return _forecast(name, lattice, log_start)

    def _exists(self) -> np.ndarray:
        return np.array(True)

    def _lattices(self) -> np.ndarray:
        return np.array(self._lattice)


def _parameter(which: int, *logs: Array) -> Array:
    return logs[which]


def _forecast(name: str, lattice: Lattice, log_start: Floats) -> Quantity:
    """A future age, on a lattice whose last axis is the gain on the clock."""
    support = float(np.exp(log_start)), np.inf
    return Numerical(name, np.array(Target(name, lattice, partial(_log_age, log_start), support)))


def _log_age(log_start: Floats, log_c: Array, log_gain: Array, log_scale: Array) -> Array:
    return log_scale + log_age(log_gain, np.exp(log_c), log_start - log_scale)


def _general(
    sample: Sample, c: Floats | Gamma, prior: Gamma, scale: float | LogUniform
) -> GeneralPosterior:
    likelihood = likelihood_of(sample)
    of_c = c.rate if isinstance(c, Gamma) else check.positive("c", c)
    if likelihood.log_times.ndim > 1 or np.ndim(prior.rate) or np.ndim(of_c):
        raise ValueError(
            "this posterior takes one sample, one c and one rate for each prior, and not a batch; "
            "loop over the replications, as in [posterior(one, ...) for one in batch]"
        )
    lattice = Lattice(likelihood, c if isinstance(c, Gamma) else float(of_c), prior, scale)
    _ = lattice.core  # An improper posterior is refused now, and not at its first use.
    return GeneralPosterior(sample, lattice)


@overload
def posterior(
    sample: Sample, c: Floats | Gamma, prior: Gamma = ..., *, scale: LogUniform
) -> GeneralPosterior: ...
@overload
def posterior(
    sample: Sample, c: Gamma, prior: Gamma = ..., scale: float = ...
) -> JointPosterior: ...
@overload
def posterior(sample: Sample, c: Floats, prior: Gamma = ..., scale: float = ...) -> Posterior: ...
def posterior(
    sample: Sample,
    c: Floats | Gamma,
    prior: Gamma = JEFFREYS,
    scale: float | LogUniform = REQUIRED,
) -> Posterior | JointPosterior | GeneralPosterior:
    """Update a gamma prior for k with the data. See :doc:`/book/model-exposure`.

    A prior for the scale gives a :class:`GeneralPosterior`. So do inspections, lower records,
    and late entry with a prior for c. A ``GeneralPosterior`` is for one sample,
    not a batch.

    Parameters
    ----------
    sample
        Any design, or a batch.
    c
        The known shape, or a :class:`Gamma` prior for it, which gives a :class:`JointPosterior`.
    prior
        The prior for k.
    scale
        The known scale, 1 in the papers, or a :class:`LogUniform` prior for it.

    Examples
    --------
    >>> import burrlib as bl
    >>> records = bl.Records([1.97, 2.58, 2.71, 25.5])
    >>> post = bl.posterior(records, c=2, prior=bl.Gamma(1, 1), scale=1)
    >>> round(post.reliability(1).estimate(bl.SquaredError()), 4)
    0.642
    """
    check.instance("prior", prior, Gamma, "Gamma(shape=1, rate=2)")
    if scale is None or isinstance(scale, Gamma):
        raise ValueError(
            f"scale is {scale}, but a posterior needs it known, or a range for it such as "
            "scale=LogUniform(10, 1e7)"
        )
    if isinstance(c, LogUniform):
        raise ValueError(f"c is {c}, but it must be a number or a prior such as Gamma(1, 1)")
    if isinstance(scale, LogUniform):
        return _general(sample, c, prior, scale)
    instead = "a prior such as scale=LogUniform(10, 1e7)"
    scale = check.one_positive("scale", stated_scale(scale, sample, instead=instead))
    has_windows = isinstance(sample, Rows) and sample.likelihood.windows.counts.size > 0
    if has_windows or isinstance(c, Gamma) and not is_timed(sample):
        return _general(sample, c, prior, scale)
    if isinstance(c, Gamma):
        units = timed(sample, "a prior for c")
        units = units if scale == 1 else units.rescaled(scale)
        return JointPosterior(sample, scale, Marginal((units,), (prior,), c).require_proper())
    return conjugate.posterior(sample, c, prior, scale)
