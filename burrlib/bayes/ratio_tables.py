"""The law of Z = H/G, for a cumulative hazard H and an independent G that is Gamma(A, 1).

A future event comes when its unit's cumulative hazard has gained some H, and k is G/B. The law of
Z holds neither c nor the exposure, so one table serves every node and every replication. For an
order statistic its closed form is an alternating sum, which loses its digits as the rank grows.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import interpolate, special

from .._numerics import Array, Floats, column, log_sum_exp, softplus
from .._numerics.solvers import find_root
from ..designs.ranks import log_rank_density, rank_moments

_REACH = 1e8
_TICKS = np.arange(-14, 14.1, 0.2)
_STRIDE = 0.15
_OUTWARDS = np.arange(-3.6, 48, _STRIDE)


class _Curve:
    """A spline that goes on as a straight line, with a given slope, past either end."""

    def __init__(self, x: Array, y: Array, left: float, right: float) -> None:
        spline = interpolate.make_interp_spline(x, y, k=5)
        self.pieces, self.ends = interpolate.PPoly.from_spline(spline), (x[0], x[-1])
        self.slopes = left, right

    def __call__(self, x: Floats) -> Array:
        inside = np.clip(x, *self.ends)
        return self.pieces(inside) + (x - inside) * np.where(x < inside, *self.slopes)


class RatioTable:
    """Functions of t = ln Z, to about nine digits in both tails.

    It is built from the log-density of t up to a constant, its centre and width, and the rates at
    which it falls on the left and on the right.

    Attributes
    ----------
    log_density, log_odds
        The logarithm of the density of t, and the logit of its distribution function.
    quantile
        The inverse of ``log_odds``.
    """

    def __init__(
        self,
        log_density: Callable[[Array], Array],
        centre: float,
        width: float,
        rates: tuple[float, float],
        left_reach: float = _REACH,
    ) -> None:
        left, right = (
            width * np.sinh(np.arange(0, np.arcsinh(reach / width), 0.0125))
            for reach in (left_reach, _REACH)
        )
        t, middle = centre + np.concatenate([-left[:0:-1], right]), left.size - 1
        logs = log_density(t)
        logs -= logs[middle]
        curve = _Curve(t, logs, rates[0], -rates[1])

        def log_area_beyond(t: Array, side: int) -> Array:
            """On nodes that cover every rate of decay."""
            log_distance = _OUTWARDS - np.exp(-_OUTWARDS) - np.log(sum(rates))
            log_weights = log_distance + softplus(-_OUTWARDS) + np.log(_STRIDE)
            return log_sum_exp(curve(column(t) + side * np.exp(log_distance)) + log_weights)

        # Each point keeps its smaller tail, because the larger one is rounded.
        below, above = log_area_beyond(t[: middle + 1], -1), log_area_beyond(t[middle:], 1)
        total = np.logaddexp(below[-1], above[0])
        tails = np.concatenate([below[:-1], above]) - total
        odds = np.where(t < centre, 1, -1) * (tails - np.log1p(-np.exp(tails)))
        self.log_density = _Curve(t, logs - total, rates[0], -rates[1])
        self.log_odds = _Curve(t, odds, *rates)
        self.quantile = _Curve(odds, t, 1 / rates[0], 1 / rates[1])


@lru_cache(maxsize=32)
def order_ratio(shape: float, j: int, n: int) -> RatioTable:
    """For H the j-th of n standard exponentials."""
    mean, deviation = (each[-1] for each in rank_moments(j, n))
    width = np.hypot(deviation / mean, (shape + 1) ** -0.5)
    return RatioTable(
        partial(_convolved, shape, j, n), np.log(mean / (shape + 1)), width, (j, shape)
    )


def _convolved(A: float, j: int, n: int, t: Array) -> Array:
    """The log-density up to a constant: an integral over ln H, round its one peak."""
    log_rate = np.logaddexp(np.log(n - j + 1.0), -t)

    def derivatives(log_total: Array) -> tuple[Array, Array]:
        """The first, and minus the second, in ln H; from ln of the total G + (n - j + 1) H."""
        H, total = np.exp(log_total - log_rate), np.exp(log_total)
        share = 1 / special.exprel(H)
        return A + 1 + (j - 1) * share - total, total + (j - 1) * share * (H + share - 1)

    mode = find_root(lambda x: derivatives(x)[0], 0 * t - 1, 0 * t + np.log(A + j) + 1)
    width = derivatives(mode)[1] ** -0.5
    log_H = column(mode - log_rate) + column(width) * 4 * np.sinh(_TICKS / 4)
    u = log_H - column(t) - np.log(A)  # ln(G/A), so that a large A does not swamp the rest
    terms = log_rank_density(log_H, j, n) + A * (u - np.expm1(u))
    return log_sum_exp(terms + np.log(np.cosh(_TICKS / 4))) + np.log(width)


@lru_cache(maxsize=32)
def gamma_ratio(shape: float, j: float) -> RatioTable:
    """For H the sum of j standard exponentials, which makes Z beta prime."""

    def log_density(t: Array) -> Array:
        return -j * softplus(-t) - shape * softplus(t)

    width = np.hypot(j**-0.5, (shape + 1) ** -0.5)
    return RatioTable(log_density, np.log(j / (shape + 1)), width, (j, shape))


@lru_cache(maxsize=32)
def inverse_gamma(shape: float) -> RatioTable:
    """For H = 1. The left tail falls doubly exponentially, so it needs only a short reach."""

    def log_density(t: Array) -> Array:
        u = -t - np.log(shape)
        return shape * (u - np.expm1(u))

    reach = np.log1p(_REACH / shape + np.sqrt(2 * _REACH / shape))
    rates = shape * np.expm1(reach), shape
    return RatioTable(log_density, -np.log(shape), (shape + 1) ** -0.5, rates, reach)
