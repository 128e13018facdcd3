"""The unbiased estimates of least variance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats, as_floats, quiet
from .._numerics import checks as check
from ..designs.needs import REQUIRED, stated_scale, statistics
from ..designs.samples import Sample
from ..distribution import BurrXII
from ..results import summary, value_or_missing

_ONE_FAILURE = "no estimate of k from one failure is unbiased; it takes two or more"


@dataclass(frozen=True, repr=False)
class Unbiased:
    """The UMVUEs that :func:`umvue` finds. See :doc:`/book/progressive-unbiased`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.umvue(bl.Summary(failures=8, exposure=14), c=3)
    Unbiased(c=3, k=0.5, scale=1)
    """

    failures: int
    exposure: Floats
    c: Floats
    scale: Floats

    def __repr__(self) -> str:
        if self.failures == 1:
            return summary("Unbiased", c=self.c, failures=1, exposure=self.exposure)
        return summary("Unbiased", c=self.c, k=self.k, scale=self.scale)

    @property
    def k(self) -> Floats:
        """(m - 1)/T. It needs two failures."""
        return value_or_missing(
            (self.failures - 1) / self.exposure, self.failures > 1, lambda: _ONE_FAILURE
        )

    @quiet()
    def reliability(self, t: ArrayLike) -> Floats:
        """(1 - w/T)^(m - 1), with w = ln(1 + (t/scale)^c); it is 0 once w reaches T."""
        times = check.paired("t", check.non_negative("t", t), self.exposure)
        share = -BurrXII(self.c, 1, self.scale).logsf(times) / self.exposure
        return as_floats(np.where(share >= 1, 0.0, np.exp((self.failures - 1) * np.log1p(-share))))


def umvue(sample: Sample, c: Floats, scale: Floats = REQUIRED) -> Unbiased:
    """The UMVUEs of k and the reliability, for a known c. See :doc:`/book/progressive-unbiased`.

    Parameters
    ----------
    sample
        Any design that fixes the number of failures in advance, or a batch.
    c, scale
        The known shape and scale.

    Examples
    --------
    >>> import burrlib as bl
    >>> best = bl.umvue(bl.Summary(failures=8, exposure=14), c=3)
    >>> best.k, round(best.reliability(1), 4)
    (0.5, 0.7009)
    """
    scale = stated_scale(scale, sample)
    m, exposure = statistics(sample, c, scale)
    instead = "mle, or Progressive if the test was planned to stop at a set failure"
    check.fixed_failures("an unbiased estimate", instead, sample)
    return Unbiased(m, exposure, check.positive("c", c), check.positive("scale", scale))
