"""The exact interval for c at a known scale.

Let S_i be the exposure gathered by the i-th failure. At the true c the shares S_i/S_m are ordered
uniforms, whatever k is. So Q = -2 sum ln(S_i/S_m) is chi-squared on 2m - 2, and it rises with c.
"""

import numpy as np
from scipy import special

from .._numerics import Array, Floats, as_floats, column, log_softplus, quiet
from .._numerics import checks as check
from .._numerics.solvers import find_root
from ..designs.needs import REQUIRED, stated_scale, timed
from ..designs.samples import Sample, TimedSample
from ..results import Interval, NoEstimate, value_or_missing

_LOG_C_RANGE = -60.0, 60.0
"""Past these, Q is at its limits for any times that floats can tell apart."""


def _pivot(sample: TimedSample, c: Array) -> Array:
    log_w = log_softplus(column(c) * sample.log_times)
    staying = np.cumsum(sample.weights[::-1])[::-1] - sample.weights
    with quiet():
        ended = np.logaddexp.accumulate(np.log(sample.weights) + log_w, axis=-1)
        log_s = np.logaddexp(ended, np.log(staying) + log_w)
    return -2 * (log_s - log_s[..., -1:]).sum(axis=-1)


def exact_c_interval(*samples: Sample, level: float = 0.95, scale: Floats = REQUIRED) -> Interval:
    """The exact interval for a c that the samples share. See :doc:`/book/stress-shape`.

    Each sample has its own k. No MLE is needed. If every time is above the scale, the upper end
    may be inf. The condition for that is derived in :doc:`/book/planning-prediction`.

    Parameters
    ----------
    samples
        Complete, progressive or record samples, or batches of one size.
    level, scale
        The confidence level, and the known scale.

    Raises
    ------
    NoEstimate
        If the interval is empty: the failures lie too close together for any c.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.exact_c_interval(bl.datasets.progressive_fluid(), scale=1)
    Interval(low=0.589273, high=3.37883)
    """
    for sample in samples:
        check.instance("each sample", sample, Sample, "Records(times); pass level by its name")
    tail, unit = (
        (1 - check.level(level)) / 2,
        check.positive("scale", stated_scale(scale, *samples)),
    )
    purpose = "the exact interval for c"
    check.fixed_failures(purpose, 'mle(sample, scale=scale).interval("c")', *samples)
    units = [timed(sample, purpose).rescaled(unit) for sample in samples]
    if len(sizes := {one.size for one in units if one.size}) > 1:
        raise ValueError(f"samples are batches of {sorted(sizes)}; use one size")
    if not (spacings := sum(one.failures - 1 for one in units)):
        raise NoEstimate(f"{purpose} needs a sample with two failures or more")

    def solve(quantile: float) -> Array:
        def excess(log_c: Array) -> Array:
            return np.arcsinh(sum(_pivot(one, np.exp(log_c)) for one in units) - quantile)

        low, high = (np.full(tuple(sizes), end) for end in _LOG_C_RANGE)
        return np.where(excess(high) < 0, np.inf, np.exp(find_root(excess, low, high)))

    low = solve(2 * special.gammaincinv(spacings, tail))
    high = solve(2 * special.gammainccinv(spacings, tail))
    reason = (
        f"{purpose} is empty: at this scale, the failures lie too close together for any c; "
        "check the scale, or estimate it with fit(sample)"
    )
    return Interval(
        *(as_floats(value_or_missing(end, low < np.inf, lambda: reason)) for end in (low, high))
    )
