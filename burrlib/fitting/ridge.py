"""The likelihood with a free scale, seen along its ridge in k.

Write z = c ln(x/scale) = cy + a. At a fixed k the log-likelihood is concave in (c, a), so it has
one summit. Every local maximum lies on the ridge of these summits, and a scan in ln k finds them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._numerics import Array, column, quiet, softplus
from .._numerics.blocks import add_up, blocks
from .._numerics.solvers import newton
from ..designs.samples import TimedSample
from .limits import Limit, pareto_limit, weibull_limit
from .shape import logistic_terms


class Summit(NamedTuple):
    """The best point for each k, and the first two derivatives of its height in ln k."""

    height: Array
    c: Array
    log_k: Array
    log_scale: Array
    slope: Array
    bend: Array


class Ridge:
    """The log-likelihood of one sample, maximised over the scale, and over c unless it is given."""

    @quiet
    def __init__(self, sample: TimedSample, c: float | None = None) -> None:
        self.c, self.m, self.weights = c, sample.failures, sample.weights
        self.failed = sample.failed.astype(float)
        self.origin = sample.log_failure_times[0]
        self.y = sample.log_times - self.origin
        self.jacobian = -sample.log_failure_times.sum()
        self.weibull = weibull_limit(sample, c)
        self.pareto = pareto_limit(sample) if c is None else None
        # At a summit, k is near the odds of failures before the scale to units that outlive it.
        at_risk = np.cumsum(self.weights[::-1])[::-1][sample.failed]
        self._log_odds = np.log((np.arange(self.m) + 0.5) / (at_risk - 0.5))
        self._failures = self.y[sample.failed]

    @property
    def limits(self) -> tuple[Limit, ...]:
        """The limits at the ends of the ridge, the higher first."""
        ends = [self.weibull] if self.pareto is None else [self.weibull, self.pareto]
        return tuple(sorted(ends, key=lambda limit: -float(limit.log_likelihood)))

    def grid(self) -> Array:
        """Values of ln k that enclose every maximum that could beat the limits.

        Below 1/n no point beats the Pareto limit; for a known c, the score of the scale gives the
        bound. Well above m the height is close to a quadratic in 1/k, so wide steps do.
        """
        least = 1 if self.c is None else min(1, self.m / (2 + 2 * self.c * self.y[-1]))
        top = np.log(self.m) + 1
        core = np.arange(np.log(least / self.weights.sum()) - 0.5, top, 0.5)
        return np.concatenate([core, top + np.array([0.25, 1.5, 4, 8, 13])])

    def peaks(self) -> Summit:
        """The local maxima, the highest first. There may be none."""
        scan = self.at(self.grid())
        left = np.flatnonzero((scan.slope[:-1] > 0) & (scan.slope[1:] <= 0))
        near = Summit(*(field[left] for field in scan))
        if left.size == 0:
            return near

        def score(log_k: Array) -> tuple[Array, Array]:
            nonlocal near
            near = self._climb(log_k, near.c, near.c * (self.origin - near.log_scale))
            return near.slope, near.bend

        low, high = scan.log_k[left], scan.log_k[left + 1]
        share = near.slope / (near.slope - scan.slope[left + 1])
        score(newton(score, low + share * (high - low), low, high, tolerance=1e-5))
        return Summit(*(field[np.argsort(-near.height)] for field in near))

    @quiet
    def at(self, log_k: Array) -> Summit:
        """The summit for each k."""
        c = self._guess_c(log_k)
        a = -c * np.interp(log_k, self._log_odds, self._failures)
        a += np.clip(log_k, self._log_odds[0], self._log_odds[-1]) - log_k
        parts = blocks(log_k.size, self.y.size)
        return Summit(*np.hstack([self._climb(log_k[rows], c[rows], a[rows]) for rows in parts]))

    @quiet
    def pivot(self, log_k: Array, log_t: float, z: Array, free_c: bool) -> Array:
        """The greatest height for each k, among the laws in which c ln(t/scale) is z."""
        y = self.y + (self.origin - log_t)
        parts = blocks(log_k.size, y.size)
        return np.concatenate([self._turn(log_k[rows], y, z[rows], free_c) for rows in parts])

    def _guess_c(self, log_k: Array) -> Array:
        if self.pareto is None:
            return np.full(log_k.shape, self.c)
        return self.weibull.shape + self.pareto.shape * np.exp(-log_k)

    def _height(self, log_k: Array, c: Array, y: Array, a: Array) -> tuple[Array, Array]:
        """The log-likelihood, and kT."""

        def sums(part: slice) -> Sequence[Array]:
            z = column(c) * y[part] + column(a)
            return softplus(-z) @ self.failed[part], softplus(z) @ self.weights[part]

        early, exposure = add_up(sums, y.size)
        total = np.exp(log_k) * exposure
        return self.m * (np.log(c) + log_k) - early - total + self.jacobian, total

    def _turn(self, log_k: Array, y: Array, a: Array, free_c: bool) -> Array:
        """Maximise over c alone."""
        k, c = np.exp(log_k), self._guess_c(log_k)

        def score(log_c: Array) -> tuple[Array, Array]:
            u = column(np.exp(log_c)) * y
            _, p, q = logistic_terms(u + column(a))
            bend = u * p * u * q
            first = self.m + u * q @ self.failed - k * (u * p @ self.weights)
            second = -self.m - bend @ self.failed - k * (bend @ self.weights)
            return first, second + np.minimum(first, 0) / 2

        if free_c:
            c = np.exp(newton(score, np.log(c), tolerance=1e-5 / (1 + abs(a))))
        return self._height(log_k, c, y, a)[0]

    @quiet
    def _climb(self, log_k: Array, c: Array, a: Array) -> Summit:
        """Maximise from a start: a search in c, around a search in a. Both are bracketed."""
        m, y, k, drift = self.m, self.y, np.exp(log_k), np.zeros_like(c)

        def balance(a: Array) -> tuple[Array, Array]:
            def sums(part: slice) -> Sequence[Array]:
                _, p, q = logistic_terms(column(c) * y[part] + column(a))
                failed, weights, pq = self.failed[part], self.weights[part], p * q
                return q @ failed, p @ weights, pq @ failed, pq @ weights

            early, late, early_slope, late_slope = add_up(sums, y.size)
            return np.log(early / late) - log_k, -early_slope / early - late_slope / late

        def moments(part: slice) -> Sequence[Array]:
            z = column(c) * y[part] + column(a)
            _, p, q = logistic_terms(z)
            failed, load = self.failed[part], column(k) * self.weights[part] * p
            up = failed * q
            curvature = up * p + load * q
            sums = [term.sum(axis=-1) for term in (up, load, curvature)]
            return sums + [np.vecdot(term, z) for term in (up, load, curvature, curvature * z)]

        def derivatives() -> tuple[Array, Array, Array]:
            """The score and information in ln c, and what refitting saves of the bend in ln k."""
            nonlocal drift
            up, load, stiffness, up_z, load_z, curvature_z, curvature_zz = add_up(moments, y.size)
            # With z measured from this centre, c and a have no cross derivative.
            centre = curvature_z / (stiffness + 1e-300)
            drift, load_z = (a - centre) / c, load_z - centre * load
            information = m + curvature_zz - centre * curvature_z
            saved = load**2 / stiffness + (load_z**2 / information if self.c is None else 0)
            return m + up_z - centre * up - load_z, information, saved

        def move(log_c: Array, tolerance: float) -> None:
            nonlocal c, a
            c, a = np.exp(log_c), a + drift * (np.exp(log_c) - c)
            a = newton(balance, a, tolerance=tolerance)

        def score(log_c: Array) -> tuple[Array, Array]:
            move(log_c, 1e-3)
            first, information, _ = derivatives()
            return first, np.minimum(first, 0) / 2 - information

        move(newton(score, np.log(c), tolerance=1e-5) if self.c is None else np.log(c), 1e-7)
        height, total = self._height(log_k, c, y, a)
        return Summit(height, c, log_k, self.origin - a / c, m - total, derivatives()[2] - total)
