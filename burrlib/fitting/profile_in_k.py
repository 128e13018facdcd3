"""The profile log-likelihood of k, with a free scale.

Write z = a + c ln x. At a fixed k the log-likelihood is concave in (a, c), unless the design
conditions on something, and Newton's method finds its maximum. Every local maximum of the whole
likelihood is then a peak of this profile, and a scan in ln k finds them. The profile ends in the
Weibull and the Pareto law.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._numerics import Array, Floats, column, quiet
from .._numerics.solvers import newton
from ..designs.likelihood import Likelihood
from ..designs.thinning import thinned, with_windows_merged
from .derivatives import Derivatives, evaluate

_TOLERANCE = 1e-9
"""A search stops when Newton's step would gain less log-likelihood than this, and
adds that gain."""
_MOST_STEPS = 300


class Covariance(NamedTuple):
    """The inverse information, in two independent directions: a alone, and c with a following it.

    A parameter that is held has a variance of 0.
    """

    a_variance: Floats
    c_variance: Floats
    a_per_c: Floats

    @classmethod
    def at(cls, point: Derivatives, free_a: bool, free_c: bool) -> "Covariance":
        # Absolute values keep a step uphill where the surface is not concave.
        a_variance = 1 / (abs(point.aa) + 1e-200) if free_a else 0.0
        a_per_c = -point.ac * a_variance
        c_variance = 1 / (abs(point.cc + a_per_c * point.ac) + 1e-200) if free_c else 0.0
        return cls(a_variance, c_variance, a_per_c)


class ProfileInK:
    """The log-likelihood of a sample or a batch, maximised over a, and over c unless it is given.

    Every search runs on a ``stand_in`` for a long sample, and :meth:`on_whole_sample` finishes it.
    """

    def __init__(
        self, whole: Likelihood, c: Floats | None = None, merge_windows: bool = False
    ) -> None:
        self.whole, self.free_c = whole, c is None
        self.stand_in = thinned(with_windows_merged(whole) if merge_windows else whole)
        self.first, self.last, self.depth = (np.atleast_1d(end) for end in whole.landmarks)
        if c is not None:
            self.first, self.last, self.c = np.broadcast_arrays(self.first, self.last, c)
        self.least_c = 1e-5 / np.maximum(abs(self.last - self.first), 1e-3)

    @cached_property
    def grid(self) -> Array:
        """Values of ln k that enclose every maximum that could beat the limits.

        Below 1/n no point beats the Pareto limit; for a known c, the score of the scale gives the
        bound. Well above m the profile is close to a quadratic in 1/k, so wide steps do. Both
        bounds are widened for designs other than right censoring and upper records.
        """
        likelihood, counts = self.whole, self.whole.windows.counts
        low = -np.log(np.maximum(likelihood.weights, 0).sum() + counts.clip(0).sum()) - 0.5
        if not self.free_c:
            span = np.nanmax(self.c * abs(self.last - self.first))
            low += np.log(min(1, likelihood.failures / (2 + 2 * span)))
        high = (
            np.log(likelihood.failures / min(1, likelihood.at_risk[likelihood.at_risk > 0].min()))
            + 1
        )
        if not likelihood.is_simple:
            low, high = low - 3 - min(-counts.clip(None, 0).sum(), 12), high + 3
        return np.append(np.arange(low, high, 0.5), high + np.array([0.25, 1.5, 4, 8, 13]))

    @cached_property
    def weibull(self) -> Derivatives:
        """For each replication, the maximum at a k so large that the law is Weibull to rounding."""
        likelihood, c = self.stand_in, self._weibull_start()
        powers = np.exp(column(c) * np.minimum(likelihood.log_times - column(self.last), 0))
        with quiet():
            log_hazard = np.log(likelihood.failures / (powers @ likelihood.weights))
        log_k = np.full(c.shape, self.grid[-1] + 25)
        a = log_hazard - log_k - c * (self.last - self.first)
        return self.maximise(np.array([np.arange(c.size), self.first, a, c, log_k]))

    def _weibull_start(self) -> Array:
        """A few cheap steps on the Weibull score, 1/c = the failures' depth less the exposure's."""
        if not self.free_c:
            return self.c
        with quiet():
            c = np.where(self.depth > 0, 1.5 / self.depth, np.nan)
        y = self.stand_in.log_times - column(self.last)
        for _ in range(3 if self.whole.is_simple else 0):
            z = column(c) * y
            powers = np.exp(z) * self.stand_in.weights
            total, weighted = powers.sum(axis=-1), powers * z
            mean, square = weighted.sum(axis=-1) / total, np.vecdot(weighted, z) / total
            c = c * np.exp(np.minimum((1 - c * self.depth - mean) / (1 + square - mean**2), 1))
        return c

    def at(self, log_k: Array, rough: bool = False) -> Derivatives:
        """The maximum at each k. In a batch, each replication's values of k follow one another."""
        end, first, last = self.weibull, column(self.first), column(self.last)
        c = shape = column(end.c)
        if self.free_c:
            exposure = np.maximum(self.stand_in.log_times - first, 0) @ self.stand_in.weights
            with quiet():
                c = c + column(self.whole.failures / exposure) * np.exp(-log_k)
        # The scale is near the age at which the Weibull fit's cumulative hazard reaches k.
        log_hazard = column(end.a + end.log_k)
        lead = np.maximum(np.minimum((log_k - log_hazard) / shape, last - first), 0)
        laws = np.empty((5, *lead.shape))
        laws[0], laws[1], laws[3], laws[4] = column(end.replication), first, c, log_k
        laws[2] = log_hazard + (shape - c) * lead - log_k
        if self.whole.is_simple:
            # A small k is near the odds of failures before the scale to units that outlive it.
            likelihood = self.stand_in
            odds = np.cumsum(likelihood.deaths) / np.maximum(
                likelihood.at_risk - likelihood.weights, 1e-9
            )
            row = np.searchsorted(odds[:-1], np.exp(log_k))
            a = c * (first - likelihood.log_times[..., row])
            laws[2] = np.where((log_k < -1) & (np.exp(log_k) > odds[0]), a, laws[2])
        return self.maximise(laws.reshape(5, -1), rough=rough)

    def from_nearby(self, near: Derivatives, log_k: Array, rough: bool = False) -> Derivatives:
        """The maximum at each k, starting from one nearby."""
        return self.maximise(self._along_tangent(near, log_k), rough=rough)

    def _along_tangent(self, near: Derivatives, log_k: Array) -> Array:
        shift, (a_variance, c_variance, a_per_c) = log_k - near.log_k, self.covariance(near)
        by_c = _within(-shift * (near.ck + a_per_c * near.ak) * c_variance, 2)
        by_a = _within(a_per_c * by_c - shift * near.ak * a_variance, 30)
        return np.array([*near[:2], near.a + by_a, near.c * np.exp(by_c), log_k])

    def covariance(self, point: Derivatives) -> Covariance:
        return Covariance.at(point, True, self.free_c)

    def second_derivative(self, maximum: Derivatives) -> Array:
        """The second derivative of the profile in ln k."""
        a_variance, c_variance, a_per_c = self.covariance(maximum)
        return (
            maximum.ak**2 * a_variance
            + (maximum.ck + a_per_c * maximum.ak) ** 2 * c_variance
            - maximum.kk
        )

    @cached_property
    def peaks(self) -> Derivatives:
        """The local maxima of all replications. There may be none."""
        scan = self.at(self.grid, rough=True)
        slope = scan.score_k.reshape(-1, self.grid.size)
        replication, left = np.nonzero((slope[:, :-1] > 0) & (slope[:, 1:] <= 0))
        near = scan.take(replication * self.grid.size + left)
        if left.size == 0:
            return near

        def score(log_k: Array) -> tuple[Array, Array]:
            nonlocal near
            near = self.from_nearby(near, log_k, rough=True)
            return near.score_k, self.second_derivative(near)

        low, high = self.grid[left], self.grid[left + 1]
        share = near.score_k / (near.score_k - slope[replication, left + 1])
        log_k = newton(score, low + share * (high - low), low, high, tolerance=0.02)
        return self.converge(self.from_nearby(near, log_k), self.stand_in)

    def converge(self, maxima: Derivatives, likelihood: Likelihood) -> Derivatives:
        """Take the last Newton steps in k, from maxima that lie close to peaks."""
        for _ in range(8):
            second_derivative = self.second_derivative(maxima)
            with quiet():
                shift = _within(
                    np.where(second_derivative < 0, -maxima.score_k / second_derivative, 0.0), 0.25
                )
            laws = self._along_tangent(maxima, maxima.log_k + shift)
            if not np.any(abs(shift) > 3e-5):
                return Derivatives._make(
                    [*laws, maxima.log_likelihood + maxima.score_k * shift / 2, *maxima[6:]]
                )
            maxima = self.maximise(laws, likelihood=likelihood)
        return maxima

    def on_whole_sample(self, maxima: Derivatives) -> Derivatives:
        """Carry maxima over to the whole sample."""
        return (
            maxima
            if self.stand_in is self.whole
            else self.maximise(np.array(maxima[:5]), likelihood=self.whole)
        )

    def maximise(
        self,
        laws: Array,
        free_a: bool = True,
        likelihood: Likelihood | None = None,
        rough: bool = False,
    ) -> Derivatives:
        """Maximise at a fixed k by Newton's method. A step that goes down is retried shorter.

        A ``rough`` search stops as soon as the slope of the profile is known to a few per cent.
        """
        likelihood = likelihood or self.stand_in
        points = evaluate(likelihood, laws)
        floor = self.least_c[laws[0].astype(np.intp)]
        length, tolerance = np.ones(floor.size), max(_TOLERANCE, 1e-16 * likelihood.failures)
        for _ in range(_MOST_STEPS):
            point = Derivatives(*points)
            by_a, by_c, gain = self._step(point, free_a, floor)
            with quiet():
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
            trial, log_likelihood = (
                evaluate(likelihood, laws[:, moving]),
                point.log_likelihood[moving],
            )
            with quiet():
                higher = Derivatives(*trial).log_likelihood > log_likelihood - 1e-14 * (
                    abs(log_likelihood) + likelihood.failures
                )
            points[:, moving[higher]] = trial[:, higher]
            length[moving] = np.where(higher, np.minimum(3 * length[moving], 1), length[moving] / 4)
        # One more step, too short to need checking, doubles the digits for nothing.
        return point._replace(
            a=point.a + by_a * close,
            c=point.c * (1 + by_c * close),
            log_likelihood=point.log_likelihood + np.where(close, gain, 0.0),
            score_k=np.where(close, slope, point.score_k),
        )

    def _step(self, point: Derivatives, free_a: bool, least_c: Array) -> tuple[Array, Array, Array]:
        """Newton's step in a and c, kept within bounds, and what it should gain."""
        a_variance, c_variance, a_per_c = Covariance.at(point, free_a, self.free_c)
        with quiet():
            score_c = point.score_c + a_per_c * point.score_a
        floor = np.minimum(np.maximum(least_c / point.c - 1, -0.8), 0)
        by_c = np.minimum(np.maximum(score_c * c_variance, floor), 4)
        by_a = _within(point.score_a * a_variance, 4 + abs(point.a))
        return by_a + a_per_c * by_c, by_c, (point.score_a * by_a + score_c * by_c) / 2


def _within(step: Array, reach: Floats) -> Array:
    return np.minimum(np.maximum(step, -reach), reach)
