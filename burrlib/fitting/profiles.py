"""The profile likelihood of c, k or the scale."""

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array, Floats, as_floats
from .._numerics import checks as check
from .._numerics.solvers import global_maximum
from ..designs.likelihood import Likelihood
from ..designs.needs import REQUIRED, likelihood_of, stated_scale
from ..designs.samples import Sample
from .family import Family, require_failure
from .subfamilies import KnownScale


def profile_likelihood(
    sample: Sample,
    parameter: str,
    values: ArrayLike,
    c: float | None = None,
    scale: float | None = REQUIRED,
) -> Floats:
    """The highest log-likelihood at each value of one parameter. See :doc:`/book/own-data`.

    It needs no maximum to exist: where the other parameters run off to a limit, it is the limit's.

    Parameters
    ----------
    sample
        One sample, not a batch.
    parameter, values
        "c", "k" or "scale", and where to hold it.
    c, scale
        As in :func:`mle`: None frees one, and a number fixes it, unless it is ``parameter``.

    Examples
    --------
    >>> import burrlib as bl
    >>> fluid = bl.datasets.insulating_fluid(30)
    >>> bl.profile_likelihood(fluid, "k", [1, 100, 1e6], scale=None).round(4)
    array([-58.8539, -58.5847, -58.5785])
    """
    likelihood = require_failure(likelihood_of(sample))
    if likelihood.log_times.ndim > 1:
        size = len(likelihood.log_times)
        raise ValueError(f"sample is a batch of {size}; pass one replication, as sample[0]")
    check.choice("parameter", parameter, ("c", "k", "scale"))
    logs = np.log(check.positive("values", values))
    if np.size(logs) == 0:
        raise ValueError("values is empty; it needs at least one value")
    c = None if c is None else check.one_positive("c", c)
    scale = None if parameter == "scale" else stated_scale(scale, sample, instead="scale=None")
    log_scale = None if scale is None else np.log(check.one_positive("scale", scale))
    log_likelihoods = profile(likelihood, parameter, np.ravel(logs), c, log_scale)
    return as_floats(log_likelihoods.reshape(np.shape(logs)))


def profile(
    likelihood: Likelihood, parameter: str, logs: Array, c: Floats | None, log_scale: float | None
) -> Array:
    """The profile at the logarithms of a parameter's values."""
    if parameter == "scale":
        if c is not None:
            return KnownScale(likelihood, logs).profile(np.log(c))
        return np.array([_over_c(KnownScale(likelihood, one), None)[0] for one in logs])
    if log_scale is not None:
        subfamily = KnownScale(likelihood, log_scale)
        if parameter == "c":
            return subfamily.profile(logs)
        return _over_c(subfamily, logs) if c is None else subfamily.of_k(np.log(c))(logs)
    if parameter == "c":
        return np.asarray(Family(likelihood, np.exp(logs)).best.log_likelihood)
    in_k = Family(likelihood, c).in_k
    return in_k.on_whole_sample(in_k.at(logs)).log_likelihood


def _over_c(subfamily: KnownScale, log_k: Array | None) -> Array:
    """The greatest log-likelihood at a known scale: for each given k, or else at the best one."""
    first, last, depth = subfamily.likelihood.landmarks
    at_scale = first == subfamily.log_scale if log_k is not None else first <= subfamily.log_scale
    if subfamily.likelihood.m and not depth > 0 and at_scale:
        return np.full(1 if log_k is None else log_k.size, np.inf)
    if log_k is None:
        return np.array([subfamily.maximum[1]])
    # A tiny k needs a c near 1/k.
    grid = np.union1d(subfamily.grid(), np.arange(subfamily.grid()[-1], 10 - log_k.min()))
    values = subfamily.of_k(grid[:, None])(log_k)
    return global_maximum(lambda s, index: subfamily.of_k(s)(log_k[index]), grid, values)[1]
