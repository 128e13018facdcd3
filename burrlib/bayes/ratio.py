"""The law of Z = H/G, where H is the j-th of n standard exponentials and G is Gamma(A, 1).

Its closed form is an alternating sum, which loses its digits as j grows. But the law holds neither
c nor the exposure, so one table serves every node of a grid and every replication of a batch.
"""

from functools import lru_cache

import numpy as np
from scipy import interpolate, special

from .._numerics import Array, Floats, column, log_sum_exp, quiet, softplus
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


class OrderRatio:
    """Functions of t = ln Z, to about nine digits in both tails.

    Attributes
    ----------
    log_density, log_odds
        The logarithm of the density of t, and the logit of its distribution function.
    quantile
        The inverse of ``log_odds``.
    """

    @quiet
    def __init__(self, shape: float, j: int, n: int) -> None:
        mean, deviation = (each[-1] for each in rank_moments(j, n))
        self.shape, self.j, self.n, self.mean_H = shape, j, n, mean
        self.centre = np.log(mean / (shape + 1))
        self.width = np.hypot(deviation / mean, (shape + 1) ** -0.5)
        half = self.width * np.sinh(np.arange(0, np.arcsinh(_REACH / self.width), 0.0125))
        t = self.centre + np.concatenate([-half[:0:-1], half])
        heights = self._convolved(t)
        heights -= heights[half.size - 1]
        curve = _Curve(t, heights, j, -shape)
        # Each point keeps its smaller tail, because the larger one is rounded.
        below, above = self._tail(curve, t[: half.size], -1), self._tail(curve, t[-half.size :], 1)
        total = np.logaddexp(below[-1], above[0])
        tails = np.concatenate([below[:-1], above]) - total
        odds = np.where(t < self.centre, 1, -1) * (tails - np.log1p(-np.exp(tails)))
        self.log_density = _Curve(t, heights - total, j, -shape)
        self.log_odds = _Curve(t, odds, j, shape)
        self.quantile = _Curve(odds, t, 1 / j, 1 / shape)

    def _convolved(self, t: Array) -> Array:
        """The log-density up to a constant: an integral over ln H, round its one peak."""
        A, j, n = self.shape, self.j, self.n
        log_rate = np.logaddexp(np.log(n - j + 1.0), -t)

        # The slope and the curvature in ln H. The pull, G + (n - j + 1) H, is what drags it down.
        def slopes(log_pull: Array) -> tuple[Array, Array]:
            H, pull = np.exp(log_pull - log_rate), np.exp(log_pull)
            share = 1 / special.exprel(H)
            return A + 1 + (j - 1) * share - pull, pull + (j - 1) * share * (H + share - 1)

        peak = find_root(lambda x: slopes(x)[0], 0 * t - 1, 0 * t + np.log(A + j) + 1)
        width = slopes(peak)[1] ** -0.5
        log_H = column(peak - log_rate) + column(width) * 4 * np.sinh(_TICKS / 4)
        u = log_H - column(t) - np.log(A)  # ln(G/A), so that a large A does not swamp the rest
        terms = log_rank_density(log_H, j, n) + A * (u - np.expm1(u))
        return log_sum_exp(terms + np.log(np.cosh(_TICKS / 4))) + np.log(width)

    def _tail(self, log_density: _Curve, t: Array, side: int) -> Array:
        """ln of the area beyond each t, on nodes that cover every rate of decay."""
        log_distance = _OUTWARDS - np.exp(-_OUTWARDS) - np.log(self.shape + self.j)
        log_weights = log_distance + softplus(-_OUTWARDS) + np.log(_STRIDE)
        return log_sum_exp(log_density(column(t) + side * np.exp(log_distance)) + log_weights)


order_ratio = lru_cache(maxsize=32)(OrderRatio)
