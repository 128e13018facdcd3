"""Fits of the two limits of the family, and the error that hands them over."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats, as_floats, column, quiet
from .._numerics import checks as check
from ..designs.needs import likelihood_of
from ..designs.samples import Sample
from ..results import NoEstimate, summary, value_or_missing
from .family import UNBOUNDED, Candidate, Family, require_failure
from .sheets import Paretos, attained_log_k


@dataclass(frozen=True, repr=False)
class Limit:
    """A fitted limit of the family. See :doc:`/book/own-data`.

    Attributes
    ----------
    law
        "Weibull", with reliability exp(-(t/scale)^shape), or "Pareto", with (t/scale)^-shape
        from t = scale on.
    shape, scale
        The fitted parameters.
    log_likelihood
        The value that the Burr XII log-likelihood approaches.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.weibull_limit(bl.Complete([1, 2, 3, 4, 5])).reliability(3), 4)
    0.4708
    """

    law: str
    shape: Floats
    log_scale: Floats
    log_likelihood: Floats

    def __repr__(self) -> str:
        return summary(
            self.law, shape=self.shape, scale=self.scale, log_likelihood=self.log_likelihood
        )

    @property
    @quiet
    def scale(self) -> Floats:
        """The Weibull law's characteristic life, or the Pareto law's threshold."""
        return as_floats(np.exp(self.log_scale))

    @quiet
    def log_cumulative_hazard(self, t: ArrayLike) -> Floats:
        """ln(-ln P(X > t)), the height on a Weibull probability plot."""
        power = self.shape * (np.log(check.non_negative("t", t)) - self.log_scale)
        return as_floats(power if self.law == "Weibull" else np.log(np.maximum(power, 0)))

    @quiet
    def reliability(self, t: ArrayLike) -> Floats:
        """The fitted P(X > t)."""
        return as_floats(np.exp(-np.exp(self.log_cumulative_hazard(t))))


class NoMaximum(NoEstimate):
    """The likelihood climbs to a limit of the family. See :doc:`/book/own-data`.

    Attributes
    ----------
    limits
        Each :class:`Limit` within reach, the higher first.

    Examples
    --------
    >>> import burrlib as bl
    >>> try:
    ...     bl.mle(bl.Complete([1, 2, 3, 4, 5]), scale=None)
    ... except bl.NoMaximum as error:
    ...     print(error.limits[0])
    Weibull(shape=2.29381, scale=3.39429, log_likelihood=-8.67109)
    """

    def __init__(self, message: str, limits: tuple[Limit, ...] = ()) -> None:
        super().__init__(message)
        self.limits = limits


def as_limit(found: Candidate) -> Limit:
    """Give a Weibull or Pareto candidate its usual parameters."""
    shape = found.c if found.law == "Weibull" else as_floats(np.exp(found.log_k))
    return Limit(found.law, shape, found.log_scale, found.log_likelihood)


def weibull_limit(sample: Sample, c: ArrayLike | None = None) -> Limit:
    """Fit the Weibull law, the limit as k and the scale grow. See :doc:`/book/own-data`.

    Its shape is c, which is estimated unless it is given.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.weibull_limit(bl.datasets.generator_fans()).log_likelihood, 4)
    -135.1527
    """
    family = Family(likelihood_of(sample), None if c is None else check.positive("c", c))
    family.require_attained(family.weibull, rivals=False)
    return as_limit(family.weibull)


@quiet
def pareto_limit(sample: Sample, scale: ArrayLike | None = None) -> Limit:
    """Fit the Pareto law, the limit as c grows with ck held. See :doc:`/book/own-data`.

    Its shape is ck. Its threshold is the scale if that is given, and else the best one, which is
    the first failure if every failure was seen.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.pareto_limit(bl.datasets.generator_fans()).log_likelihood, 4)
    -135.4444
    """
    likelihood = require_failure(likelihood_of(sample))
    sheet, (first, last, _) = Paretos(likelihood), likelihood.landmarks
    wanted = first if scale is None else np.log(check.positive("scale", scale))
    reason = "a failure lies below the scale, where the Pareto law has no density"
    threshold = value_or_missing(wanted, wanted <= first, lambda: reason)
    threshold = value_or_missing(threshold, threshold < last, lambda: UNBOUNDED)
    if scale is None:
        threshold = sheet.top[0] + 0 * threshold
    height = sheet.profile(threshold)
    if scale is not None:
        # Exactly at a fixed scale, the Burr density tends to half of the Pareto density.
        height -= np.log(2) * (likelihood.log_times == column(threshold)) @ likelihood.deaths
    shape = np.exp(attained_log_k(sheet.reduced(threshold)))
    return Limit("Pareto", as_floats(shape), as_floats(threshold), as_floats(height))
