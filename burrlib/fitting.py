"""Maximum likelihood."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks as check
from ._numerics import Floats, plain, quiet
from .distribution import BurrXII
from .results import Interval, NoEstimate, summary
from .samples import Sample, TimedSample, statistics


@dataclass(frozen=True, repr=False)
class Fit:
    """A maximum-likelihood fit: ``c``, ``k`` and ``scale``. See :doc:`/book/own-data`."""

    sample: Sample
    c: Floats
    k: Floats
    scale: Floats

    def __repr__(self) -> str:
        return summary(
            "Fit", c=self.c, k=self.k, scale=self.scale, log_likelihood=self.log_likelihood
        )

    @property
    def log_likelihood(self) -> Floats:
        """The maximum, less the design's constant. For a :class:`Summary` it is m ln k - kT."""
        if isinstance(self.sample, TimedSample):
            return self.sample.log_likelihood(self.c, self.k, self.scale)
        return plain(self.sample.failures * (np.log(self.k) - 1))

    @quiet
    def reliability(self, t: ArrayLike) -> Floats:
        """The fitted P(X > t)."""
        return plain(np.exp(self.k * BurrXII(self.c, 1, self.scale).logsf(t)))

    @quiet
    def hazard(self, t: ArrayLike) -> Floats:
        """The fitted hazard at time t."""
        return self.k * BurrXII(self.c, 1, self.scale).hazard(t)

    def interval(self, parameter: str = "k", level: float = 0.95) -> Interval:
        """The exact chi-squared interval for k."""
        check.choice("parameter", parameter, ("k",))
        tail, m = (1 - check.level(level)) / 2, self.sample.failures
        low, high = special.gammaincinv(m, tail), special.gammainccinv(m, tail)
        return Interval(plain(self.k * low / m), plain(self.k * high / m))


def mle(sample: Sample, c: float | None = None, scale: float | None = 1) -> Fit:
    """Fit by maximum likelihood. See :doc:`/book/model`."""
    m, exposure = statistics(sample, c, scale)
    if m == 0:
        raise NoEstimate("no unit failed, so the likelihood rises as k falls to 0")
    return Fit(sample, check.positive("c", c), m / exposure, check.positive("scale", scale))
