"""The extremes of a target among the laws of one k whose log-likelihood reaches a cut."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._numerics import Array, Floats, inverse_log_softplus, log_softplus, quiet
from .._numerics.solvers import distance_to_drop, global_maximum
from ..distribution import log_cumulative, log_life, log_unit_hazard
from .derivatives import Derivatives, evaluate
from .profile_in_k import ProfileInK

Index = NDArray[np.intp]
PAST_FLOATS = 800.0
_DIRECTIONS = np.linspace(-np.pi / 6, 2 * np.pi, 14)


class Ends(NamedTuple):
    """The ends that are wanted, one for each element of the arrays, each as a logarithm.

    For the target "reliability" that is ln H(t). ``at`` holds ln t, or for a "quantile" ln H.
    ``side`` is -1 for a least value and 1 for a greatest.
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
        target, at, _ = self
        if target == "k":
            return log_k
        if c is None and target == "quantile":
            with quiet():
                return log_scale + np.exp(at - log_k)
        if c is None and target == "hazard":
            return np.where(at < log_scale, -np.inf, log_k - at)
        if c is None:
            with quiet():
                return log_k + np.log(np.maximum(at - log_scale, 0))
        if target == "c":
            return np.log(c)
        if target == "hazard":
            return log_k + log_unit_hazard(at - log_scale, c) - log_scale
        return (log_life if target == "quantile" else log_cumulative)(at, c, log_k, log_scale)


class Slices(NamedTuple):
    """At a fixed k, a law is a line z = a + c ln x, and those above the cut form a convex set."""

    in_k: ProfileInK
    cut: float

    def extremes(self, maxima: Derivatives, ends: Ends) -> Array:
        """Each end in its own slice, from the maximum of that slice."""
        if ends.target == "scale":
            ends = Ends("quantile", maxima.log_k + np.log(np.log(2)), ends.side)
        if ends.target in ("c", "hazard") and self.in_k.free_c:
            return self._round_the_boundary(maxima, ends)
        log_t, z = self._farthest_pivot(maxima, ends)
        if ends.target == "hazard":
            return ends.value(maxima.log_k, maxima.c, log_t - np.clip(z, -1e4, 1e4) / maxima.c)
        return log_t if ends.target == "quantile" else maxima.log_k + log_softplus(z)

    def _farthest_pivot(self, best: Derivatives, ends: Ends) -> tuple[Array, Array]:
        """Slide a point (ln t, z) away from the best line, turning the line about it."""
        if ends.target == "quantile":
            z = inverse_log_softplus(ends.at - best.log_k)
            log_t = best.origin + (z - best.a) / best.c
        else:
            log_t, z = ends.at, best.a + best.c * (ends.at - best.origin)
        # On a plateau the standard error says nothing.
        error = ends.side * np.sqrt(np.fmin(self._z_variance(best, log_t)[0], (10 + abs(z)) ** 2))
        by_t, by_z = (error / best.c, 0 * z) if ends.target == "quantile" else (0 * z, error)
        points, reached = np.array(best), np.zeros(z.size)

        def fall(distance: Array) -> tuple[Array, Array]:
            moved = abs(distance - reached) > 0
            pivot = (log_t + by_t * distance)[moved], (z + by_z * distance)[moved]
            points[:, moved] = self._through(Derivatives(*points[:, moved]), *pivot)
            reached[moved] = distance[moved]
            point = Derivatives(*points)
            slope = point.score_a * (point.c * by_t - by_z)
            return best.log_likelihood - point.log_likelihood, slope

        distance = distance_to_drop(fall, best.log_likelihood - self.cut)
        return (
            (log_t + by_t * distance, z)
            if ends.target == "quantile"
            else (log_t, z + by_z * distance)
        )

    @quiet()
    def _z_variance(self, point: Derivatives, log_t: Array) -> tuple[Array, Array]:
        """The variance of z at an age, and its covariance with c."""
        a_variance, c_variance, a_per_c = self.in_k.covariance(point)
        z_per_c = point.c * (log_t - point.origin) + a_per_c
        return a_variance + z_per_c**2 * c_variance, z_per_c * c_variance

    def _through(self, near: Derivatives, log_t: Array, z: Array) -> Derivatives:
        """The best line through each pivot, from the best guess that a line nearby gives."""
        variance, covariance = self._z_variance(near, log_t)
        with quiet():
            by_c = (z - near.a - near.c * (log_t - near.origin)) * covariance / variance
        c = near.c * np.maximum(1 + np.nan_to_num(by_c), 0.05)
        laws = np.array([near.replication, log_t, z, c, near.log_k])
        return self.in_k.maximise(laws, free_a=False)

    def _round_the_boundary(self, maxima: Derivatives, ends: Ends) -> Array:
        """No pivot fixes c or the hazard. So search the directions from the maximum to the cut."""

        def signed(angle: Array, index: Index) -> Array:
            best = maxima.take(index)
            a_variance, c_variance, a_per_c = self.in_k.covariance(best)
            by_c = np.sqrt(np.fmin(c_variance, 1)) * np.sin(angle)
            by_a = np.sqrt(np.fmin(a_variance, (10 + abs(best.a)) ** 2)) * np.cos(angle)
            by_a = by_a + a_per_c * by_c

            def moved(distance: Array) -> tuple[Array, Array]:
                return best.a + by_a * distance, best.c * np.maximum(1 + by_c * distance, 1e-300)

            def fall(distance: Array) -> tuple[Array, Array]:
                laws = np.array([*best[:2], *moved(distance), best.log_k])
                point = Derivatives(*evaluate(self.in_k.stand_in, laws))
                fallen = np.fmin(best.log_likelihood - point.log_likelihood, np.inf)
                return fallen, point.score_a * by_a + point.score_c * by_c * best.c / point.c

            a, c = moved(np.minimum(distance_to_drop(fall, best.log_likelihood - self.cut), 1e11))
            values = ends.take(index).value(best.log_k, c, best.origin - a / c)
            return ends.side[index] * np.clip(values, -PAST_FLOATS, PAST_FLOATS)

        index, angle = np.meshgrid(np.arange(ends.side.size), _DIRECTIONS)
        values = signed(angle.ravel(), index.ravel()).reshape(angle.shape)
        return ends.side * global_maximum(signed, _DIRECTIONS, values, tolerance=1e-7)[1]
