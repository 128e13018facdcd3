"""The likelihood with a free scale, seen along its ridge in k.

Write z = a + c ln x. At a fixed k the log-likelihood is concave in (a, c), unless the design
conditions on something, and Newton's method finds its top. Every local maximum lies on the ridge
of these tops, and a scan in ln k finds them. The ridge ends in the Weibull and the Pareto law.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._numerics import Array, Floats, column, quiet
from .._numerics.solvers import newton
from ..designs.likelihood import Likelihood
from .derivatives import Point, evaluate
from ..designs.thinning import thinned

_TOLERANCE = 1e-10
"""A search stops when Newton's step would gain less log-likelihood than this."""
_MOST_STEPS = 300


class Curvature(NamedTuple):
    """The inverse information, in two independent directions: a alone, and c with a following it.

    A parameter that is held has a variance of 0.
    """

    a_variance: Floats
    c_variance: Floats
    a_per_c: Floats

    @classmethod
    def at(cls, point: Point, free_a: bool, free_c: bool) -> "Curvature":
        # Absolute values keep a step uphill where the surface is not concave.
        a_variance = 1 / (abs(point.aa) + 1e-200) if free_a else 0.0
        a_per_c = -point.ac * a_variance
        c_variance = 1 / (abs(point.cc + a_per_c * point.ac) + 1e-200) if free_c else 0.0
        return cls(a_variance, c_variance, a_per_c)


class Ridge:
    """The log-likelihood of a sample or a batch, maximised over a, and over c unless it is given.

    Every search runs on the ``thin`` likelihood, and :meth:`polish` finishes on the ``whole``.
    """

    @quiet
    def __init__(self, whole: Likelihood, c: Floats | None = None) -> None:
        self.whole, self.thin, self.free_c = whole, thinned(whole), c is None
        self.first, self.last, self.depth = (np.atleast_1d(end) for end in whole.landmarks)
        if c is not None:
            self.first, self.last, self.c = np.broadcast_arrays(self.first, self.last, c)
        self.least_c = 1e-5 / np.maximum(abs(self.last - self.first), 1e-3)

    @cached_property
    def grid(self) -> Array:
        """Values of ln k that enclose every maximum that could beat the limits.

        Below 1/n no point beats the Pareto limit; for a known c, the score of the scale gives the
        bound. Well above m the height is close to a quadratic in 1/k, so wide steps do. Both
        bounds are widened for designs other than right censoring and upper records.
        """
        terms, counts = self.whole, self.whole.windows.counts
        low = -np.log(np.maximum(terms.weights, 0).sum() + counts.clip(0).sum()) - 0.5
        if not self.free_c:
            span = np.nanmax(self.c * abs(self.last - self.first))
            low += np.log(min(1, terms.failures / (2 + 2 * span)))
        high = np.log(terms.failures / min(1, terms.at_risk[terms.at_risk > 0].min())) + 1
        if not terms.is_simple:
            low, high = low - 3 - min(-counts.clip(None, 0).sum(), 12), high + 3
        return np.append(np.arange(low, high, 0.5), high + np.array([0.25, 1.5, 4, 8, 13]))

    @cached_property
    @quiet
    def weibull(self) -> Point:
        """For each replication, the top at a k so large that the law is Weibull to rounding."""
        terms, c = self.thin, self._weibull_start()
        powers = np.exp(column(c) * np.minimum(terms.log_times - column(self.last), 0))
        log_hazard = np.log(terms.failures / (powers @ terms.weights))
        log_k = np.full(c.shape, self.grid[-1] + 25)
        a = log_hazard - log_k - c * (self.last - self.first)
        return self.climb(np.array([np.arange(c.size), self.first, a, c, log_k]))

    def _weibull_start(self) -> Array:
        """A few cheap steps on the Weibull score, 1/c = the failures' depth less the exposure's."""
        if not self.free_c:
            return self.c
        c = np.where(self.depth > 0, 1.5 / self.depth, np.nan)
        y = self.thin.log_times - column(self.last)
        for _ in range(3 if self.whole.is_simple else 0):
            z = column(c) * y
            powers = np.exp(z) * self.thin.weights
            total, pull = powers.sum(axis=-1), powers * z
            mean, square = pull.sum(axis=-1) / total, np.vecdot(pull, z) / total
            c = c * np.exp(np.minimum((1 - c * self.depth - mean) / (1 + square - mean**2), 1))
        return c

    @quiet
    def at(self, log_k: Array, rough: bool = False) -> Point:
        """The top at each k. In a batch, each replication's values of k follow one another."""
        end, first, last = self.weibull, column(self.first), column(self.last)
        c = shape = column(end.c)
        if self.free_c:
            exposure = np.maximum(self.thin.log_times - first, 0) @ self.thin.weights
            c = c + column(self.whole.failures / exposure) * np.exp(-log_k)
        # The scale is near the age at which the Weibull fit's cumulative hazard reaches k.
        log_hazard = column(end.a + end.log_k)
        bend = np.maximum(np.minimum((log_k - log_hazard) / shape, last - first), 0)
        laws = np.empty((5, *bend.shape))
        laws[0], laws[1], laws[3], laws[4] = column(end.replication), first, c, log_k
        laws[2] = log_hazard + (shape - c) * bend - log_k
        if self.whole.is_simple:
            # A small k is near the odds of failures before the scale to units that outlive it.
            terms = self.thin
            odds = np.cumsum(terms.deaths) / np.maximum(terms.at_risk - terms.weights, 1e-9)
            row = np.searchsorted(odds[:-1], np.exp(log_k))
            a = c * (first - terms.log_times[..., row])
            laws[2] = np.where((log_k < -1) & (np.exp(log_k) > odds[0]), a, laws[2])
        return self.climb(laws.reshape(5, -1), rough=rough)

    @quiet
    def follow(self, near: Point, log_k: Array, rough: bool = False) -> Point:
        """The top at each k, starting from a top nearby."""
        return self.climb(self._along_tangent(near, log_k), rough=rough)

    def _along_tangent(self, near: Point, log_k: Array) -> Array:
        shift, (a_variance, c_variance, a_per_c) = log_k - near.log_k, self.curvature(near)
        by_c = _within(-shift * (near.ck + a_per_c * near.ak) * c_variance, 2)
        by_a = _within(a_per_c * by_c - shift * near.ak * a_variance, 30)
        return np.array([*near[:2], near.a + by_a, near.c * np.exp(by_c), log_k])

    def curvature(self, point: Point) -> Curvature:
        return Curvature.at(point, True, self.free_c)

    def bend(self, top: Point) -> Array:
        """The second derivative of the ridge's height in ln k."""
        a_variance, c_variance, a_per_c = self.curvature(top)
        return top.ak**2 * a_variance + (top.ck + a_per_c * top.ak) ** 2 * c_variance - top.kk

    @cached_property
    @quiet
    def peaks(self) -> Point:
        """The local maxima of all replications. There may be none."""
        scan = self.at(self.grid, rough=True)
        slope = scan.score_k.reshape(-1, self.grid.size)
        replication, left = np.nonzero((slope[:, :-1] > 0) & (slope[:, 1:] <= 0))
        near = scan.take(replication * self.grid.size + left)
        if left.size == 0:
            return near

        def score(log_k: Array) -> tuple[Array, Array]:
            nonlocal near
            near = self.follow(near, log_k, rough=True)
            return near.score_k, self.bend(near)

        low, high = self.grid[left], self.grid[left + 1]
        share = near.score_k / (near.score_k - slope[replication, left + 1])
        log_k = newton(score, low + share * (high - low), low, high, tolerance=3e-3)
        return self.finish(self.follow(near, log_k), self.thin)

    @quiet
    def finish(self, tops: Point, terms: Likelihood) -> Point:
        """Take the last Newton steps in k, from tops that lie close to peaks."""
        for _ in range(4):
            bend = self.bend(tops)
            shift = _within(np.where(bend < 0, -tops.score_k / bend, 0.0), 0.25)
            laws = self._along_tangent(tops, tops.log_k + shift)
            if not np.any(abs(shift) > 3e-5):
                return Point._make([*laws, tops.height + tops.score_k * shift / 2, *tops[6:]])
            tops = self.climb(laws, terms=terms)
        return tops

    def polish(self, tops: Point) -> Point:
        """Carry tops over to the whole sample."""
        return tops if self.thin is self.whole else self.climb(np.array(tops[:5]), terms=self.whole)

    @quiet
    def climb(
        self, laws: Array, free_a: bool = True, terms: Likelihood | None = None, rough: bool = False
    ) -> Point:
        """Maximise at a fixed k by Newton's method. A step that loses height is retried shorter.

        A ``rough`` search stops as soon as the slope of the ridge is known to a few per cent.
        """
        terms = terms or self.thin
        points = evaluate(terms, laws)
        floor = self.least_c[laws[0].astype(np.intp)]
        length, tolerance = np.ones(floor.size), max(_TOLERANCE, 1e-16 * terms.failures)
        for _ in range(_MOST_STEPS):
            point = Point(*points)
            by_a, by_c, gain = self._step(point, free_a, floor)
            slope = point.score_k - point.ak * by_a - point.ck * by_c
            stride = abs(by_a) + abs(by_c)
            close = (gain <= tolerance) & (stride < 0.01)
            if rough:
                close |= (gain < 0.05 * abs(slope)) & (stride < 0.7)
            moving = np.flatnonzero((gain * length > tolerance) & (length > 1e-12) & ~close)
            if moving.size == 0:
                break
            laws = points[:5].copy()
            laws[2] += length * by_a
            laws[3] *= 1 + length * by_c
            trial, height = evaluate(terms, laws[:, moving]), point.height[moving]
            higher = Point(*trial).height > height - 1e-14 * (abs(height) + terms.failures)
            points[:, moving[higher]] = trial[:, higher]
            length[moving] = np.where(higher, np.minimum(3 * length[moving], 1), length[moving] / 4)
        # One more step, too short to need checking, doubles the digits for nothing.
        return point._replace(
            a=point.a + by_a * close,
            c=point.c * (1 + by_c * close),
            score_k=np.where(close, slope, point.score_k),
        )

    def _step(self, point: Point, free_a: bool, least_c: Array) -> tuple[Array, Array, Array]:
        """Newton's step in a and c, kept within bounds, and the height that it should gain."""
        a_variance, c_variance, a_per_c = Curvature.at(point, free_a, self.free_c)
        score_c = point.score_c + a_per_c * point.score_a
        floor = np.minimum(np.maximum(least_c / point.c - 1, -0.8), 0)
        by_c = np.minimum(np.maximum(score_c * c_variance, floor), 4)
        by_a = _within(point.score_a * a_variance, 4 + abs(point.a))
        return by_a + a_per_c * by_c, by_c, (point.score_a * by_a + score_c * by_c) / 2


def _within(step: Array, reach: Floats) -> Array:
    return np.minimum(np.maximum(step, -reach), reach)
