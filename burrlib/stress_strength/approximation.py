"""Lindley's approximation to the Bayes estimate of R.

Each parameter is measured in units of the point of expansion, so that nothing overflows.
"""

from typing import Any

import numpy as np
from scipy import special

from .._numerics import Array, Floats, as_floats, log1p_ratio, quiet
from ..bayes import conjugate
from ..designs.needs import REQUIRED
from ..designs.samples import Sample
from ..losses import SQUARED_ERROR, Linex, Loss, SquaredError
from ..priors import JEFFREYS, Gamma
from ..results import NoEstimate, value_or_missing
from ._shared import check_priors, check_samples, in_units, known_scale
from .classical import Fit, c_derivatives, mle

Expansion = tuple[Floats, Floats, Array]
"""logit R at the point, the drift of k1 less that of k2, and the covariance of the parameters."""


def _at_mode(one: conjugate.GammaQuantity, two: conjugate.GammaQuantity) -> Expansion:
    e1, e2 = one.shape - 1, two.shape - 1
    if min(e1, e2) <= 0:
        raise NoEstimate(
            "Lindley's approximation needs posterior modes above 0, and so posterior shapes "
            f"above 1; they are {one.shape:g} and {two.shape:g}. Use posterior"
        )
    return np.log(e1 / e2) - one.log_rate + two.log_rate, 1 / e1 - 1 / e2, np.diag([1 / e1, 1 / e2])


def _at_mle(fit: Fit, c: Gamma, priors: tuple[Gamma, Gamma]) -> Expansion:
    sigma: Any = np.linalg.inv(fit.relative_information())
    third_order = np.zeros(sigma.shape[:-1])
    samples = in_units(fit.stress, fit.strength, fit.scale)
    for i, (sample, log_k) in enumerate(zip(samples, (fit.log_k1, fit.log_k2), strict=True)):
        exposure, failures = c_derivatives(sample, fit.c, log_k)
        third = 2 * sample.failures - failures[2] - exposure[2]
        third_order[..., i] = (
            sigma[..., i, i] * sample.failures - sigma[..., 2, 2] * exposure[1] / 2
        )
        third_order[..., 2] += sigma[..., 2, 2] * third / 2 - sigma[..., i, 2] * exposure[1]
    drift: Floats = 0.0
    for i, log_value in enumerate((fit.log_k1, fit.log_k2, np.log(fit.c))):
        prior = (*priors, c)[i]
        with quiet():
            prior_slope = prior.shape - 1 - np.exp(np.log(prior.rate) + log_value)
        drift = drift + (sigma[..., 0, i] - sigma[..., 1, i]) * (third_order[..., i] + prior_slope)
    return fit.log_k1 - fit.log_k2, drift, sigma


def lindley(
    stress: Sample,
    strength: Sample,
    c: float | Gamma,
    priors: tuple[Gamma, Gamma] = (JEFFREYS, JEFFREYS),
    loss: Loss = SQUARED_ERROR,
    *,
    raw: bool = False,
    scale: float = REQUIRED,
) -> Floats:
    """Approximate the Bayes estimate of R. See :doc:`/book/stress-lindley`.

    Parameters
    ----------
    stress, strength, c, priors, scale
        As for :func:`posterior`. The expansion is at the posterior mode for a known c, and at
        the MLE otherwise.
    loss
        Squared error or LINEX.
    raw
        Return a value outside (0, 1) as it is, in place of :class:`~burrlib.NoEstimate`.

    Examples
    --------
    >>> import burrlib as bl
    >>> x, y = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)
    >>> round(bl.stress_strength.lindley(x, y, c=2, scale=1), 6)
    0.258408
    """
    check_samples(stress, strength)
    priors, scale = check_priors(priors), known_scale(stress, strength, scale)
    if not isinstance(loss, SquaredError | Linex):
        raise ValueError(f"loss is {loss!r}; choose SquaredError() or Linex(a), or use posterior")
    if isinstance(c, Gamma):
        log_odds, drift, sigma = _at_mle(mle(stress, strength, None, scale), c, priors)
    else:
        known = conjugate.update((stress, strength), c, priors, scale)
        log_odds, drift, sigma = _at_mode(*known.ks)
    r, rest = special.expit(log_odds), special.expit(-log_odds)
    s11, s12, s22 = sigma[..., 0, 0], sigma[..., 0, 1], sigma[..., 1, 1]
    with quiet():
        shift = r * rest * (drift - r * s11 + (r - rest) * s12 + rest * s22)
    # E exp(-aR) is about exp(-ar) (1 - a change), and a = 0 gives squared error.
    a = loss.a if isinstance(loss, Linex) else 0.0
    change = shift - a * (r * rest) ** 2 * (s11 - 2 * s12 + s22) / 2
    with quiet():
        value = value_or_missing(
            r + change * log1p_ratio(-a * change),
            a * change < 1,
            lambda: (
                f"Lindley's approximation to E exp({-a:g} R) is "
                f"{np.exp(-a * r) * (1 - a * change):.6g}, which has no logarithm; use posterior"
            ),
        )
    if raw:
        return as_floats(value)
    return value_or_missing(
        value,
        (value > 0) & (value < 1),
        lambda: (
            f"Lindley's approximation is {value:.6g}, outside (0, 1); "
            "use posterior, or raw=True to get this value"
        ),
    )
