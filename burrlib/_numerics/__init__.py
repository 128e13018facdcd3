"""Floating-point building blocks that keep their accuracy at the extremes."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Array: TypeAlias = NDArray[np.float64]
Floats: TypeAlias = float | Array
"""A plain float for one sample, an array for a batch."""

NEGLIGIBLE = 40.0
"""A fall in a log-density after which a tail cannot change a double-precision sum."""


def quiet() -> np.errstate:
    """For lines on which ln 0, an overflow or a NaN is expected, and is dealt with."""
    return np.errstate(all="ignore")


def as_floats(values: ArrayLike) -> Floats:
    """Turn a zero-dimensional result into a Python float."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array


def column(values: ArrayLike) -> Array:
    """Add a last axis, so that one value for each replication meets a row of times or nodes."""
    return np.asarray(values, dtype=float)[..., np.newaxis]


def softplus(z: Floats) -> Array:
    """ln(1 + e^z). Equal to ``logaddexp(0, z)``, and faster on long arrays."""
    return np.maximum(z, 0.0) + np.log1p(np.exp(-np.abs(z)))


@quiet()
def inverse_softplus(w: Floats) -> Array:
    """ln(e^w - 1)."""
    return w + np.log(-np.expm1(-w))


@quiet()
def log_softplus(z: Floats) -> Array:
    """ln ln(1 + e^z), also where e^z underflows."""
    return np.where(z < -NEGLIGIBLE, z, np.log(softplus(z)))


@quiet()
def inverse_log_softplus(log_w: Floats) -> Array:
    """ln(e^w - 1) from ln w, also where w underflows."""
    return np.where(log_w < -NEGLIGIBLE, log_w, inverse_softplus(np.exp(log_w)))


@quiet()
def log_failure_chance(log_hazard: Array) -> Array:
    """ln(1 - exp(-H)) from ln H, accurate in both tails."""
    hazard = np.exp(log_hazard)
    early = log_hazard + np.log(special.exprel(-hazard))
    return np.where(hazard < 1, early, np.log1p(-np.exp(-hazard)))


@quiet()
def log_sum_exp(terms: Array) -> Array:
    """ln of the sum of exp(terms) over the last axis, at a fraction of SciPy's cost per call."""
    largest = terms.max(axis=-1)
    largest = np.where(np.isfinite(largest), largest, 0.0)
    return largest + np.log(np.exp(terms - column(largest)).sum(axis=-1))


@quiet()
def log1p_ratio(x: Floats) -> Array:
    """ln(1 + x)/x, which is 1 at x = 0."""
    return np.where(x == 0, 1.0, np.log1p(x) / x)


def exp_remainder(x: Floats) -> Array:
    """2 (e^x - 1 - x)/x^2, which is 1 at x = 0."""
    x = np.asarray(x)
    with quiet():
        series = 1 + x / 3 * (1 + x / 4 * (1 + x / 5 * (1 + x / 6 * (1 + x / 7))))
        direct = np.where(x == np.inf, np.inf, 2 * (special.exprel(x) - 1) / x)
    return np.where(np.abs(x) < 0.01, series, direct)


@quiet()
def tilted_mean(values: Array, log_weights: Array, t: float) -> Array:
    """(1/t) ln E exp(tV) for a discrete V along the last axis; the mean at t = 0.

    The weights need not sum to one.
    """
    log_weights = log_weights - column(log_sum_exp(log_weights))
    weights = np.exp(log_weights)
    if t == 0:
        return np.where(weights == 0, 0.0, weights * values).sum(axis=-1)
    # Log-sum-exp alone has an absolute error near 1e-16/t. Centring on it repairs that.
    rough = log_sum_exp(np.where(log_weights == -np.inf, -np.inf, log_weights + t * values)) / t
    lift = t * (values - column(rough))
    excess = np.where(lift < 1, weights * np.expm1(lift), np.exp(log_weights + lift) - weights)
    refined = rough + np.log1p(np.where(log_weights == -np.inf, 0.0, excess).sum(axis=-1)) / t
    return np.where(np.isfinite(refined), refined, rough)


@quiet()
def positive_mean(values: Array, log_weights: Array, t: float) -> Array:
    """``tilted_mean`` for weights that sum to 1, keeping its digits however small V > 0 is."""
    if t == 0:
        return np.vecdot(values, np.exp(log_weights))
    excess = np.vecdot(np.expm1(t * values), np.exp(log_weights))
    near = (excess > -0.5) & (excess < 1e100)
    far = 0.0 if near.all() else log_sum_exp(log_weights + t * values)
    return np.where(near, np.log1p(excess), far) / t


def log_gamma_slope(shape: float, q: float) -> float:
    """(ln Gamma(shape + q) - ln Gamma(shape))/q; the digamma function at q = 0."""
    if abs(q) > 0.01 * shape:
        return float(special.gammaln(shape + q) - special.gammaln(shape)) / q
    # The difference cancels, so average its derivative with three Gauss points.
    offset = 0.5 * np.sqrt(0.6)
    points = shape + q * np.array([0.5 - offset, 0.5, 0.5 + offset])
    return float(special.digamma(points) @ np.array([5, 8, 5])) / 18


def gamma_nodes(shape: float, tilt: float = 0.0) -> tuple[Array, Array]:
    """Nodes and log-weights of a trapezoid rule in ln G, for G ~ Gamma(shape, 1).

    ``tilt`` bounds the range of the logarithm of the function to be averaged.
    """
    drop = (NEGLIGIBLE + tilt) / shape
    reach = np.sqrt(2 * drop)
    step = min(0.2, 0.5 / np.sqrt(shape + tilt))
    # Past the range of a float, no function of G changes any more.
    left = min(drop + reach, 800 + NEGLIGIBLE / shape)
    u = np.arange(-left, np.log1p(drop + reach) + step, step)
    log_weights = shape * (u - np.expm1(u))
    return shape * np.exp(u), log_weights - log_sum_exp(log_weights)
