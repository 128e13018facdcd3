"""Priors, chosen by hand or estimated from the data."""

from dataclasses import dataclass

import numpy as np

from ._numerics import Array, Floats, as_floats, column, log_softplus
from ._numerics import checks as check
from ._numerics.solvers import find_root
from .designs.named import Records
from .designs.needs import REQUIRED, stated_scale, statistics
from .designs.samples import Sample
from .results import NoEstimate, summary


@dataclass(frozen=True, repr=False)
class Gamma:
    """A prior with density proportional to v^(shape - 1) exp(-rate v).

    See :doc:`/book/model-exposure`.

    A zero makes it improper: ``JEFFREYS`` is ``Gamma(0, 0)``. The rate may be an array, with one
    value for each replication of a batch.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.Gamma(shape=1, rate=2)
    Gamma(shape=1, rate=2)
    """

    shape: float
    rate: Floats

    def __post_init__(self) -> None:
        shape = check.non_negative("shape", check.real("shape", self.shape))
        object.__setattr__(self, "shape", shape)
        object.__setattr__(
            self, "rate", as_floats(check.frozen(check.non_negative("rate", self.rate)))
        )

    def __repr__(self) -> str:
        return summary("Gamma", shape=self.shape, rate=self.rate)


JEFFREYS = Gamma(0, 0)
"""The improper prior 1/k."""


@dataclass(frozen=True)
class LogUniform:
    """A prior for the scale that gives each decade from ``low`` to ``high`` the same chance.

    See :doc:`/book/own-data-extrapolation`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.LogUniform(10, 1e7)
    LogUniform(low=10.0, high=10000000.0)
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        for name in ("low", "high"):
            object.__setattr__(self, name, check.one_positive(name, getattr(self, name)))
        if np.log(self.low) >= np.log(self.high):
            raise ValueError(
                f"high is {self.high:g}, but it must be above low, {self.low:g}; "
                "for a known scale, pass the number itself"
            )


def empirical_prior(
    sample: Sample, c: float, method: str = "marginal", scale: float = REQUIRED
) -> Gamma:
    """Estimate a prior for k from the data themselves. See :doc:`/book/records-empirical`.

    Parameters
    ----------
    sample
        The data; ``"wang-shi"`` needs :class:`Records`.
    c, scale
        The known shape and scale.
    method
        ``"marginal"`` maximises the marginal likelihood, and gives Gamma(1, T/m).
        ``"wang-shi"`` solves equation (15) of Wang and Shi for the rate of a Gamma(1, rate).
        ``"likelihood"`` takes the normalised likelihood, Gamma(m + 1, T), as the prior.

    Examples
    --------
    >>> import burrlib as bl
    >>> records = bl.Records([1.21488, 2.58462, 6.54906, 14.2356])
    >>> bl.empirical_prior(records, c=3, method="wang-shi", scale=1)
    Gamma(shape=1, rate=0.846519)
    """
    check.choice("method", method, ("marginal", "wang-shi", "likelihood"))
    scale = stated_scale(scale, sample)
    m, exposure = statistics(sample, c, scale)
    if method == "likelihood":
        return Gamma(m + 1, exposure)
    if method == "wang-shi":
        if not isinstance(sample, Records):
            raise ValueError(
                f"method 'wang-shi' needs Records, not {type(sample).__name__}; "
                "method='marginal' suits every design"
            )
        return Gamma(1, _wang_shi_rate(log_softplus(column(c) * sample.rescaled(scale).log_times)))
    if m == 0:
        raise NoEstimate("with no failure, the marginal likelihood rises with the rate for ever")
    return Gamma(1, exposure / m)


def _wang_shi_rate(log_exposures: Array) -> Floats:
    """Solve sum(rate/(rate + w)) = 1, over every record's w and the last one's a second time."""
    log_w = np.concatenate([log_exposures, log_exposures[..., -1:]], axis=-1)

    def excess(log_rate: Array) -> Array:
        shares = 1 / (1 + np.exp(log_w[..., 1:] - column(log_rate)))
        # The first share can be within rounding of 1, so take it from 1 exactly.
        return np.log(shares.sum(axis=-1)) + np.logaddexp(0, log_rate - log_w[..., 0])

    low = log_w[..., 0] - np.log(log_w.shape[-1])
    return as_floats(np.exp(find_root(excess, low, log_w[..., 1] + 1)))
