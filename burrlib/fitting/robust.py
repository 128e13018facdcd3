"""Estimates of k from the probability plot: least squares, and Huber's robust version of it."""

from dataclasses import dataclass

import numpy as np

from .._numerics import Array, Floats, column, log_softplus, quiet
from .._numerics import checks as check
from ..designs.named import Complete
from ..designs.needs import REQUIRED, known_c, stated_scale
from ..designs.samples import Sample
from ..results import summary, value_or_missing


@dataclass(frozen=True, repr=False, eq=False)
class LineFit:
    """A line of slope 1 through the probability plot. See :doc:`/book/e-bayes-outliers`.

    Attributes
    ----------
    k
        The estimate. The intercept is its logarithm.
    residuals, weights
        Each point's height above the line, and its weight in the fit, from 0 to 1. They follow
        ``sample.times``, shortest life first, and not the order in which the times were given.
        A batch has one row for each replication.

    Examples
    --------
    >>> import burrlib as bl
    >>> sample = bl.Complete([2.0, 0.001, 1.0])
    >>> sample.times[bl.huber(sample, c=1, scale=1).weights < 1].tolist()
    [0.001]
    """

    k: Floats
    residuals: Array
    weights: Array

    def __repr__(self) -> str:
        return summary("LineFit", k=self.k, smallest_weight=self.weights.min(axis=-1))


def least_squares(sample: Complete, c: Floats, scale: Floats = REQUIRED) -> LineFit:
    """Fit the probability plot by least squares. See :doc:`/book/e-bayes-outliers`.

    The plot sets ln(-ln(1 - (i - 0.5)/n)) against ln ln(1 + x^c), for the i-th shortest life x,
    measured in units of the known ``scale``.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.least_squares(bl.datasets.insulating_fluid(34), c=2, scale=1)
    LineFit(k=0.225004, smallest_weight=1)
    """
    log_ks = _log_k_by_point(sample, c, scale, "least_squares")
    log_k = log_ks.mean(axis=-1, keepdims=True)
    return _fit(log_k, log_ks - log_k, np.ones_like(log_ks))


def huber(
    sample: Complete, c: Floats, threshold: float = 1.345, scale: Floats = REQUIRED
) -> LineFit:
    """Fit the probability plot, with Huber's M-estimator. See :doc:`/book/e-bayes-outliers`.

    The residuals, clipped at the threshold, sum to zero. If a whole interval of ln k does that,
    the answer is its midpoint, where the median residual is zero.

    Parameters
    ----------
    sample
        A complete sample, or a batch.
    c, scale
        The known shape and scale.
    threshold
        The residual beyond which a point loses weight. It is in units of ln k, and is not scaled
        by the residuals' spread. A large one gives :func:`least_squares`.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.huber(bl.datasets.insulating_fluid(34), c=2, threshold=0.2, scale=1).k, 6)
    0.211001
    """
    threshold = check.one_positive("threshold", threshold)
    log_ks = _log_k_by_point(sample, c, scale, "huber")
    median = np.median(log_ks, axis=-1, keepdims=True)
    # A threshold beyond their range clips nothing, and would only cost digits.
    unit = np.minimum(threshold, 1 + np.ptp(log_ks, axis=-1, keepdims=True))
    # The root is within one unit of the median, so a point beyond two pulls like one at two.
    with quiet():
        shift = unit * _balance(np.clip((log_ks - median) / unit, -2, 2))
        residuals = log_ks - median - shift
        return _fit(median + shift, residuals, np.minimum(1, threshold / np.abs(residuals)))


def _log_k_by_point(sample: Sample, c: Floats, scale: Floats, purpose: str) -> Array:
    """The ln k that would put each point on the line."""
    check.instance("sample", sample, Sample, "Complete(times)")
    if not isinstance(sample, Complete):
        raise ValueError(
            f"{purpose} ranks every lifetime, so it needs a Complete sample, and sample is a "
            f"{type(sample).__name__}; mle, posterior and e_bayes suit every design"
        )
    log_scale = np.log(column(check.positive("scale", stated_scale(scale, sample))))
    powers = column(known_c(c)) * (sample.log_times - log_scale)
    positions = (np.arange(sample.failures) + 0.5) / sample.failures
    return np.log(-np.log1p(-positions)) - log_softplus(powers)


def _balance(z: Array) -> Array:
    """Solve sum(clip(z - t, -1, 1)) = 0 for t in each row, preferring t = 0.

    The sum is linear between the knots z - 1 and z + 1, so bisecting over those finds it exactly.
    """
    knots = np.sort(np.concatenate([z - 1, z + 1], axis=-1))

    def score(t: Floats) -> Array:
        return np.clip(z - t, -1, 1).sum(axis=-1, keepdims=True)

    low = np.zeros((*z.shape[:-1], 1), dtype=np.intp)
    high = low + knots.shape[-1] - 1
    for _ in range(knots.shape[-1].bit_length()):
        middle = (low + high) // 2
        too_low = score(np.take_along_axis(knots, middle, -1)) > 0
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    left, right = np.take_along_axis(knots, low, -1), np.take_along_axis(knots, high, -1)
    up, down = score(left), score(right)
    return np.where(score(0) == 0, 0.0, left + (right - left) * up / (up - down))


def _fit(log_k: Array, residuals: Array, weights: Array) -> LineFit:
    with quiet():
        k = np.exp(log_k[..., 0])
    reason = "k is beyond the range of a float at this c; use a unit nearer the times"
    estimate = value_or_missing(k, (k > 0) & (k < np.inf), lambda: reason)
    return LineFit(estimate, check.frozen(residuals), check.frozen(weights))
