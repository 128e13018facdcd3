"""The extremes of a target over the laws whose log-likelihood reaches a cut.

The region is taken in slices: of fixed k in Burr XII, and of fixed s in a subfamily. Each slice
gives its own extreme, and one search across the slices gives the end of the interval.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._numerics import Array, Floats
from .._numerics.solvers import global_maximum, newton
from ..designs.likelihood import LikelihoodOfK
from .derivatives import Derivatives
from .grid_search import grid_search, needs_grid_search
from .profile_in_k import ProfileInK
from .slices import PAST_FLOATS, Ends, Index, Slices
from .subfamilies import Paretos, Subfamily, best_log_k, log_k_at_cut

_ANGLES = np.pi / 2 * np.array([-1, -0.998, -0.8, -0.55, -0.28, 0, 0.28, 0.55, 0.8, 0.998, 1])


def _across(
    in_slice: Callable[[Array, Index], Array], low: Floats, high: Floats, angles: Array, ends: Ends
) -> Array:
    """The extremes over the slices from low to high.

    A slice shrinks like a square root towards the region's edge, which is smooth in an angle.
    """
    low, high, _ = np.broadcast_arrays(low, high, ends.side)

    def signed(angle: Array, index: Index) -> Array:
        place = high[index] - (high - low)[index] * (1 - np.sin(angle)) / 2
        return ends.side[index] * np.clip(in_slice(place, index), -PAST_FLOATS, PAST_FLOATS)

    index, angle = np.meshgrid(np.arange(ends.side.size), angles)
    values = signed(angle.ravel(), index.ravel()).reshape(angle.shape)
    return ends.side * global_maximum(signed, angles, values, tolerance=1e-7)[1]


def over_subfamily(
    subfamily_of: Callable[[Index], Subfamily], low: Floats, high: Floats, cut: Floats, ends: Ends
) -> Array:
    """The extremes for s from low to high. In a batch, each end has its own subfamily and cut."""
    cuts = np.broadcast_to(cut, ends.side.shape)

    def in_slice(s: Array, index: Index) -> Array:
        subfamily, wanted = subfamily_of(index), ends.take(index)
        log_k: Any = subfamily.log_k
        if log_k is None:
            log_k = log_k_at_cut(subfamily.of_k(s), cuts[index], wanted.k_side)
        return wanted.value(log_k, *subfamily.parameters(s))

    return _across(in_slice, low, high, _ANGLES, ends)


class ConfidenceRegion:
    """The laws of the closed family within ``drop`` of one sample's greatest log-likelihood."""

    def __init__(self, in_k: ProfileInK, drop: float) -> None:
        self.in_k, self.paretos = in_k, Paretos(in_k.stand_in)
        # With c known there is no Pareto limit, and the profile falls as fast as ln k.
        tail = in_k.grid[0] - np.array([1, 2.5, 4.5, 7] + ([] if in_k.free_c else [9 + drop]))
        maxima = Derivatives(
            *np.hstack([in_k.at(np.append(tail, in_k.grid)), in_k.peaks, in_k.weibull])
        )
        self.maxima = maxima.take(np.argsort(maxima.log_k))
        pareto = self.paretos.maximum[1] if in_k.free_c else -np.inf
        self.cut = float(np.fmax(np.nanmax(maxima.log_likelihood), pareto)) - max(drop, 1e-9)
        self.has_pareto, self.has_weibull = (
            pareto > self.cut,
            in_k.weibull.log_likelihood[0] > self.cut,
        )
        self.pieces = self._pieces()

    def _maximum_at(self, log_k: Array) -> Derivatives:
        known = self.maxima.log_k
        nearest = np.searchsorted((known[1:] + known[:-1]) / 2, log_k)
        return self.in_k.from_nearby(self.maxima.take(nearest), log_k)

    def _pieces(self) -> Array:
        """The ranges of ln k in which the profile is above the cut, one in each row."""
        log_k, inside = self.maxima.log_k, self.maxima.log_likelihood > self.cut
        left = np.flatnonzero(inside[1:] != inside[:-1])
        sign, low, high = np.where(inside[left], 1, -1), log_k[left], log_k[left + 1]

        def excess(x: Array) -> tuple[Array, Array]:
            maximum = self._maximum_at(x)
            return sign * (maximum.log_likelihood - self.cut), sign * maximum.score_k

        edges = newton(excess, (low + high) / 2, low, high) if left.size else low
        first, last = log_k[:1][inside[:1]], log_k[-1:][inside[-1:]]
        return np.concatenate([first, edges, last]).reshape(-1, 2)

    def log_k_range(self) -> tuple[float, float]:
        """The least and the greatest ln k."""
        endless = self.has_pareto or self.maxima.log_likelihood[0] > self.cut
        low = -np.inf if endless else self.pieces[0, 0]
        return low, np.inf if self.has_weibull else self.pieces[-1, 1]

    def extremes(self, ends: Ends) -> Array:
        """The ends for a reliability, a hazard or a quantile."""

        def in_slice(log_k: Array, index: Index) -> Array:
            distinct, which = np.unique(log_k, return_inverse=True)
            maxima = self._maximum_at(distinct).take(which)
            return Slices(self.in_k, self.cut).extremes(maxima, ends.take(index))

        found = []
        for low, high in self.pieces:
            inner = self.maxima.log_k[(self.maxima.log_k > low) & (self.maxima.log_k < high)]
            more = np.arcsin(1 - 2 * (high - inner[::2]) / (high - low))
            found.append(_across(in_slice, low, high, np.union1d(_ANGLES, more), ends))
        if self.has_pareto:
            low, high = self.paretos.range_above(self.cut)
            if ends.target == "hazard":  # It jumps from 0 at the threshold.
                high = np.where(ends.side > 0, np.clip(ends.at, low, high), high)
            found.append(over_subfamily(lambda _: self.paretos, low, high, self.cut, ends))
        if self.in_k.free_c and needs_grid_search(self.in_k.stand_in):
            found.append(self._by_grid_search(ends))
        return ends.side * np.fmax.reduce(ends.side * np.array(found))

    def _by_grid_search(self, ends: Ends) -> Array:
        def signed(of_k: LikelihoodOfK, c: Array, log_scale: Array, index: Index) -> Array:
            wanted = ends.take(index[:, None])
            inside = of_k(best_log_k(of_k)) > self.cut
            cut = np.where(inside, self.cut, np.nan)
            log_k = np.where(
                wanted.k_side > 0, *(log_k_at_cut(of_k, cut, side) for side in (1, -1))
            )
            return np.where(inside, wanted.side * wanted.value(log_k, c, log_scale), np.nan)

        return ends.side * grid_search(self.in_k.stand_in, signed, ends.side.size)
