"""The Weibull and Pareto laws, which lie at the edges of the Burr XII family."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array, Floats, as_floats, column, log_sum_exp, quiet
from .._numerics import checks as check
from .._numerics.solvers import newton
from ..designs.samples import Sample, TimedSample, timed
from ..results import NoEstimate, summary, value_or_missing

NO_FAILURE = "no unit failed, so the likelihood rises as k falls to 0"
UNBOUNDED = "every failure is at the largest time, so the likelihood grows without bound with c"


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


def with_failures(sample: Sample, purpose: str) -> TimedSample:
    """Refuse a sample that lacks its times, or has no failure."""
    sample = timed(sample, purpose)
    if sample.failures == 0:
        raise NoEstimate(NO_FAILURE)
    return sample


@quiet
def weibull_limit(sample: Sample, c: ArrayLike | None = None) -> Limit:
    """Fit the Weibull law, the limit as k and the scale grow. See :doc:`/book/own-data`.

    Its shape is c, which is estimated unless it is given.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.weibull_limit(bl.datasets.generator_fans()).log_likelihood, 4)
    -135.1527
    """
    sample = with_failures(sample, "the Weibull limit")
    m, (log_times, weights) = sample.failures, sample.exposed()
    top = log_times[..., -1]
    y, depth = log_times - column(top), (column(top) - sample.log_failure_times).mean(axis=-1)

    def score(log_c: Array) -> tuple[Array, Array]:
        z = column(np.exp(log_c)) * y
        powers = np.exp(z)
        total = powers @ weights
        mean, square = powers * z @ weights / total, powers * z**2 @ weights / total
        return 1 - np.exp(log_c) * depth - mean, mean**2 - square - 1

    if c is None:
        shape = np.exp(
            newton(score, value_or_missing(np.log(1.7 / depth), depth > 0, lambda: UNBOUNDED))
        )
    else:
        shape = np.asarray(check.positive("c", c))
    log_mean = log_sum_exp(column(shape) * y + np.log(weights / m))
    height = m * (np.log(shape) - shape * depth - log_mean - 1 - top + depth)
    return Limit(
        "Weibull",
        as_floats(shape),
        as_floats(top + log_mean / shape),
        as_floats(height),
    )


@quiet
def pareto_limit(sample: Sample, scale: ArrayLike | None = None) -> Limit:
    """Fit the Pareto law, the limit as c grows with ck held. See :doc:`/book/own-data`.

    Its shape is ck. Its threshold is the scale if that is given, and else the first failure.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.pareto_limit(bl.datasets.generator_fans()).log_likelihood, 4)
    -135.4444
    """
    sample = with_failures(sample, "the Pareto limit")
    m, failures = sample.failures, sample.log_failure_times
    first = failures[..., 0]
    wanted = first if scale is None else np.log(check.positive("scale", scale))
    reason = "a failure lies below the scale, where the Pareto law has no density"
    threshold = value_or_missing(wanted, wanted <= first, lambda: reason)
    exposure = np.maximum(sample.log_times - column(threshold), 0) @ sample.weights
    shape = value_or_missing(m / exposure, exposure > 0, lambda: UNBOUNDED)
    height = m * (np.log(shape) - 1) - failures.sum(axis=-1)
    if scale is not None:
        # Exactly at a fixed scale, the Burr density tends to half of the Pareto density.
        height -= np.log(2) * (failures == column(threshold)).sum(axis=-1)
    return Limit("Pareto", shape, threshold, as_floats(height))
