"""The extremes of a reliability, a quantile or k, over the laws whose likelihood reaches a cut.

The region is taken in slices: of fixed k along the ridge, and of fixed s in a sheet. Each slice
gives its own extreme, and one search across the slices gives the end of the interval.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._numerics import Array, Floats, inverse_log_softplus, log_softplus, quiet
from .._numerics.solvers import distance_to_drop, highest, newton
from ..designs.likelihood import Reduced
from ..distribution import log_cumulative, log_life
from .derivatives import Point
from .ridge import Ridge
from .sheets import Paretos, Sheet, best_log_k, log_k_at_cut
from .survey import needs_survey, survey

Index = NDArray[np.intp]
_ANGLES = np.pi / 2 * np.array([-1, -0.998, -0.8, -0.55, -0.28, 0, 0.28, 0.55, 0.8, 0.998, 1])
_PAST_FLOATS = 800.0


class Ends(NamedTuple):
    """The ends that are wanted, one for each element of the arrays.

    ``target`` is "reliability", which stands as ln H(t) and has ln t in ``at``; "quantile", which
    stands as ln t and has ln H in ``at``; or "k". ``side`` is -1 for a least value and 1 for a
    greatest.
    """

    target: str
    at: Array
    side: Array

    def take(self, index: Index) -> "Ends":
        return Ends(self.target, self.at[index], self.side[index])

    @property
    def k_side(self) -> Array:
        """Every target is monotone in k. This says which way k moves towards each end."""
        return -self.side if self.target == "quantile" else self.side

    def value(self, log_k: Array, c: Floats | None, log_scale: Floats) -> Array:
        """The target for Burr XII laws; for Pareto laws if c is None."""
        if self.target == "k":
            return log_k
        if self.target == "quantile":
            if c is None:
                return log_scale + np.exp(self.at - log_k)
            return log_life(self.at, c, log_k, log_scale)
        if c is None:
            return np.where(self.at <= log_scale, -np.inf, log_k + np.log(self.at - log_scale))
        return log_cumulative(self.at, c, log_k, log_scale)


def _across(
    in_slice: Callable[[Array, Index], Array], low: Floats, high: Floats, angles: Array, ends: Ends
) -> Array:
    """The extremes over the slices from low to high.

    A slice shrinks like a square root towards the region's edge, which is smooth in an angle.
    """
    low, high, _ = np.broadcast_arrays(low, high, ends.side)

    def signed(angle: Array, index: Index) -> Array:
        place = high[index] - (high - low)[index] * (1 - np.sin(angle)) / 2
        return ends.side[index] * np.clip(in_slice(place, index), -_PAST_FLOATS, _PAST_FLOATS)

    index, angle = np.meshgrid(np.arange(ends.side.size), angles)
    values = signed(angle.ravel(), index.ravel()).reshape(angle.shape)
    return ends.side * highest(signed, angles, values, tolerance=1e-7)[1]


@quiet
def over_sheet(
    sheet_of: Callable[[Index], Sheet], low: Floats, high: Floats, cut: Floats, ends: Ends
) -> Array:
    """The extremes for s from low to high. In a batch, each end has its own sheet and cut."""
    cuts = np.broadcast_to(cut, ends.side.shape)

    def in_slice(s: Array, index: Index) -> Array:
        sheet, wanted = sheet_of(index), ends.take(index)
        log_k = log_k_at_cut(sheet.reduced(s), cuts[index], wanted.k_side)
        return wanted.value(log_k, *sheet.clock(s))

    return _across(in_slice, low, high, _ANGLES, ends)


class Region:
    """The laws of the closed family within ``drop`` of one sample's greatest log-likelihood."""

    @quiet
    def __init__(self, ridge: Ridge, drop: float) -> None:
        self.ridge, self.paretos = ridge, Paretos(ridge.thin)
        # With c known there is no Pareto limit, and the ridge falls as fast as ln k.
        tail = ridge.grid[0] - np.array([1, 2.5, 4.5, 7] + ([] if ridge.free_c else [9 + drop]))
        tops = Point(
            *np.hstack([ridge.at(np.append(tail, ridge.grid)), ridge.peaks, ridge.weibull])
        )
        self.tops = tops.take(np.argsort(tops.log_k))
        pareto = self.paretos.top[1] if ridge.free_c else -np.inf
        self.cut = float(np.fmax(np.nanmax(tops.height), pareto)) - max(drop, 1e-9)
        self.has_pareto, self.has_weibull = pareto > self.cut, ridge.weibull.height[0] > self.cut
        self.pieces = self._pieces()

    def _on_ridge(self, log_k: Array) -> Point:
        known = self.tops.log_k
        nearest = np.searchsorted((known[1:] + known[:-1]) / 2, log_k)
        return self.ridge.follow(self.tops.take(nearest), log_k)

    def _pieces(self) -> Array:
        """The ranges of ln k in which the ridge is above the cut, one in each row."""
        log_k, inside = self.tops.log_k, self.tops.height > self.cut
        left = np.flatnonzero(inside[1:] != inside[:-1])
        sign, low, high = np.where(inside[left], 1, -1), log_k[left], log_k[left + 1]

        def excess(x: Array) -> tuple[Array, Array]:
            top = self._on_ridge(x)
            return sign * (top.height - self.cut), sign * top.score_k

        edges = newton(excess, (low + high) / 2, low, high) if left.size else low
        first, last = log_k[:1][inside[:1]], log_k[-1:][inside[-1:]]
        return np.concatenate([first, edges, last]).reshape(-1, 2)

    def log_k_range(self) -> tuple[float, float]:
        """The least and the greatest ln k."""
        endless = self.has_pareto or self.tops.height[0] > self.cut
        low = -np.inf if endless else self.pieces[0, 0]
        return low, np.inf if self.has_weibull else self.pieces[-1, 1]

    @quiet
    def extremes(self, ends: Ends) -> Array:
        """The ends for a reliability or a quantile."""

        def in_slice(log_k: Array, index: Index) -> Array:
            distinct, which = np.unique(log_k, return_inverse=True)
            return self._at_fixed_k(self._on_ridge(distinct).take(which), ends.take(index))

        found = []
        for low, high in self.pieces:
            inner = self.tops.log_k[(self.tops.log_k > low) & (self.tops.log_k < high)]
            more = np.arcsin(1 - 2 * (high - inner[::2]) / (high - low))
            found.append(_across(in_slice, low, high, np.union1d(_ANGLES, more), ends))
        if self.has_pareto:
            low, high = self.paretos.span(self.cut)
            found.append(over_sheet(lambda _: self.paretos, low, high, self.cut, ends))
        if self.ridge.free_c and needs_survey(self.ridge.thin):
            found.append(self._surveyed(ends))
        return ends.side * np.fmax.reduce(ends.side * np.array(found))

    def _surveyed(self, ends: Ends) -> Array:
        def signed(reduced: Reduced, c: Array, log_scale: Array, index: Index) -> Array:
            wanted = ends.take(index[:, None])
            inside = reduced(best_log_k(reduced)) > self.cut
            cut = np.where(inside, self.cut, np.nan)
            log_k = np.where(
                wanted.k_side > 0, *(log_k_at_cut(reduced, cut, side) for side in (1, -1))
            )
            return np.where(inside, wanted.side * wanted.value(log_k, c, log_scale), np.nan)

        return ends.side * survey(self.ridge.thin, signed, ends.side.size)

    def _at_fixed_k(self, top: Point, ends: Ends) -> Array:
        """Slide a pivot (ln t, z) away from the top, turning the line z = a + c ln x about it."""
        if ends.target == "quantile":
            z = inverse_log_softplus(ends.at - top.log_k)
            log_t = top.origin + (z - top.a) / top.c
        else:
            log_t, z = ends.at, top.a + top.c * (ends.at - top.origin)
        # On a plateau the standard error says nothing.
        error = ends.side * np.sqrt(np.fmin(self._z_variance(top, log_t)[0], (10 + abs(z)) ** 2))
        by_t, by_z = (error / top.c, 0 * z) if ends.target == "quantile" else (0 * z, error)
        points, reached = np.array(top), np.zeros(z.size)

        def fall(distance: Array) -> tuple[Array, Array]:
            moved = abs(distance - reached) > 0
            pivot = (log_t + by_t * distance)[moved], (z + by_z * distance)[moved]
            points[:, moved] = self._through(Point(*points[:, moved]), *pivot)
            reached[moved] = distance[moved]
            point = Point(*points)
            return top.height - point.height, point.score_a * (point.c * by_t - by_z)

        distance = distance_to_drop(fall, top.height - self.cut)
        if ends.target == "quantile":
            return log_t + by_t * distance
        return top.log_k + log_softplus(z + by_z * distance)

    def _z_variance(self, point: Point, log_t: Array) -> tuple[Array, Array]:
        """The variance of z at an age, and its covariance with c."""
        a_variance, c_variance, a_per_c = self.ridge.curvature(point)
        lever = point.c * (log_t - point.origin) + a_per_c
        return a_variance + lever**2 * c_variance, lever * c_variance

    def _through(self, near: Point, log_t: Array, z: Array) -> Point:
        """The best line through each pivot, from the best guess that a line nearby gives."""
        variance, covariance = self._z_variance(near, log_t)
        by_c = (z - near.a - near.c * (log_t - near.origin)) * covariance / variance
        c = near.c * np.maximum(1 + np.nan_to_num(by_c), 0.05)
        return self.ridge.climb(np.array([near.replication, log_t, z, c, near.log_k]), free_a=False)
