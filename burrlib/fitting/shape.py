"""The MLE of c at scale 1, with k profiled out.

T(c)/c is log-convex for every design, because each of its terms is. So the profile
-m ln(T/c) - sum ln(1 + x^-c) is concave in c, and a root of its slope is the global maximum.
"""

from collections.abc import Sequence

import numpy as np

from .._numerics import NEGLIGIBLE, Array, Floats, column, quiet, softplus
from .._numerics.blocks import add_up, blocks
from .._numerics.solvers import newton
from ..designs.likelihood import Likelihood
from ..designs.samples import TimedSample
from ..results import value_or_missing


def shape_score(likelihood: Likelihood, c: Array) -> tuple[Array, Array]:
    """c and c^2 times the first and second derivatives of the profile."""
    # Far to the left every term is proportional to e^z, so a common lift only averts underflow.
    shape = column(c)
    lift = np.maximum(-NEGLIGIBLE - shape * likelihood.log_times[..., -1:], 0)

    def sums(part: slice) -> Sequence[Array]:
        z = shape * likelihood.log_times[..., part]
        w, failed, lifted = likelihood.weights[part], likelihood.deaths[part], z + lift
        exposure = softplus(lifted)
        zp, zq = z * np.exp(lifted - exposure), z * np.exp(-exposure)
        curvature = zp * zq
        return exposure @ w, zp @ w, curvature @ w, zq @ failed, curvature @ failed

    total, exposure_first, curvature, odds_first, odds_second = add_up(
        sums, likelihood.weights.size
    )
    m, exposure_first = likelihood.m, exposure_first / total
    return m * (1 - exposure_first) + odds_first, m * (
        exposure_first**2 - 1 - curvature / total
    ) - odds_second


def common_shape(samples: Sequence[TimedSample]) -> Floats:
    """The MLE of a c that the samples share, each with its own k, at scale 1.

    It exists if and only if some failure lies below both 1 and the largest time of its sample.
    """
    size = max(sample.size or 0 for sample in samples)
    parts = blocks(size, max(sample.weights.size for sample in samples))
    if len(parts) > 1:
        pieces = ([one if one.size is None else one[part] for one in samples] for part in parts)
        return np.concatenate([common_shape(piece) for piece in pieces])
    count, depth = np.zeros(()), np.zeros(())
    for sample in samples:
        gaps = np.maximum(np.minimum(sample.log_times[..., -1:], 0) - sample.log_failure_times, 0)
        count, depth = count + (gaps > 0).sum(axis=-1), depth + gaps.sum(axis=-1)

    def score(log_c: Array) -> tuple[Array, Array]:
        c = np.exp(log_c)
        first, second = shape_score(samples[0].likelihood, c)
        for sample in samples[1:]:
            more = shape_score(sample.likelihood, c)
            first, second = first + more[0], second + more[1]
        return first, second + np.minimum(first, 0) / 2

    with quiet():
        c = np.exp(newton(score, np.log(1.4 * count / depth), tolerance=1e-5))
    reason = (
        "c has no MLE: no failure lies below both 1 and the largest time of its sample, "
        "so the likelihood rises with c for ever"
    )
    return value_or_missing(c, count > 0, lambda: reason)


def log_best_k(sample: TimedSample, c: Floats) -> Array:
    """ln(m/T), the logarithm of the best k for this c at scale 1."""
    return np.log(sample.failures) - sample.log_exposure(c)
