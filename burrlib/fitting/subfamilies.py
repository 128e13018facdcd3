"""Families with k and one other parameter: Burr XII at a known scale, and the Pareto laws.

In each, the cumulative hazard is a multiple of k. So k is profiled out, and one search is left.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._numerics import Array, Floats
from .._numerics.solvers import distance_to_drop, find_root, global_maximum, newton
from ..designs.likelihood import Likelihood, LikelihoodOfK
from ..results import value_or_missing

EARLIEST_FAILURES = (
    "the likelihood rises as k falls to 0 or the scale grows: the data may be just the earliest "
    "failures of a population that lives far longer"
)


def best_log_k(of_k: LikelihoodOfK) -> Array:
    """The best ln k, which is ln(m/T) where there is no window."""
    if of_k.counts.size == 0:
        return np.log(of_k.deaths) - of_k.log_exposure
    failures = of_k.deaths + of_k.counts.clip(0).sum()
    start = np.log(failures) - np.logaddexp(of_k.log_exposure, of_k.log_gains.max(axis=-1))
    high = np.fmin(np.log(failures) - of_k.log_exposure + 40, start + 1e3)
    return newton(of_k.derivatives, start, start - 40, high)


def attained_log_k(of_k: LikelihoodOfK) -> Floats:
    """The best ln k, or no estimate if the likelihood has no maximum in k."""
    log_k = best_log_k(of_k)
    falls = of_k.counts.size == 0 or of_k(log_k) > of_k(log_k - 20) + 1e-6
    return value_or_missing(log_k, falls, lambda: EARLIEST_FAILURES)


def log_k_at_cut(of_k: LikelihoodOfK, cut: Floats, side: Floats) -> Array:
    """The ln k, above or below the best one, at which the log-likelihood has fallen to the cut."""
    best = best_log_k(of_k)
    maximum, unit = of_k(best), side / np.sqrt(abs(of_k.derivatives(best)[1]) + 1e-6)

    def fall(distance: Array) -> tuple[Array, Array]:
        log_k = best + unit * distance
        return maximum - of_k(log_k), -unit * of_k.derivatives(log_k)[0]

    return best + unit * distance_to_drop(fall, maximum - cut + 0 * unit)


@dataclass(frozen=True)
class Subfamily(ABC):
    """A family whose other parameter is called s. ``log_k`` holds k fixed."""

    likelihood: Likelihood
    log_k: float | None = field(default=None, kw_only=True)

    @abstractmethod
    def of_k(self, s: Floats) -> LikelihoodOfK:
        """The likelihood of k at this s."""

    @abstractmethod
    def parameters(self, s: Floats) -> tuple[Floats | None, Floats]:
        """c, which is None for a Pareto law, and ln of the scale."""

    @abstractmethod
    def grid(self) -> Array:
        """Values of s that span all that can matter."""

    def profile(self, s: Floats) -> Array:
        """The log-likelihood at this s and its best k."""
        of_k = self.of_k(s)
        return of_k(best_log_k(of_k) if self.log_k is None else self.log_k)

    @cached_property
    def scan(self) -> Array:
        """The profile on the grid."""
        return self.profile(self.grid())

    @cached_property
    def maximum(self) -> tuple[Floats, Floats]:
        """The best s for one sample, and the log-likelihood there."""
        place, log_likelihood = global_maximum(
            lambda s, _: self.profile(s), self.grid(), self.scan[:, None]
        )
        return float(place[0]), float(log_likelihood[0])

    def range_above(self, cut: float) -> tuple[float, float]:
        """The least and the greatest s on which the profile reaches the cut, within the grid."""
        place = np.searchsorted(self.grid(), self.maximum[0])
        s = np.insert(self.grid(), place, self.maximum[0])
        inside = np.flatnonzero(np.insert(self.scan > cut, place, True))[[0, -1]]
        outside = [max(inside[0] - 1, 0), min(inside[1] + 1, s.size - 1)]
        low, high = np.sort([s[inside], s[outside]], axis=0)
        roots = find_root(lambda x: np.maximum(self.profile(x) - cut, -1e6), low, high)
        ends = np.where(np.isnan(roots), s[inside], roots)
        return ends[0], ends[1]


@dataclass(frozen=True)
class KnownScale(Subfamily):
    """Burr XII at a known scale; s is ln c."""

    log_scale: Floats

    def of_k(self, s: Floats) -> LikelihoodOfK:
        return self.likelihood.burr(np.exp(s), self.log_scale)

    def parameters(self, s: Floats) -> tuple[Floats, Floats]:
        return np.exp(s), self.log_scale

    def grid(self) -> Array:
        first, last, _ = self.likelihood.landmarks
        reach = np.max(abs(np.array([first, last]) - self.log_scale), initial=1e-3)
        return np.arange(-12, 18, 0.5) - np.log(reach)


class Paretos(Subfamily):
    """The Pareto laws; s is ln of the threshold, and k is the index."""

    def of_k(self, s: Floats) -> LikelihoodOfK:
        return self.likelihood.pareto(s)

    def parameters(self, s: Floats) -> tuple[None, Floats]:
        return None, s

    def grid(self) -> Array:
        first, last, _ = self.likelihood.landmarks
        below = first - (last - first) * np.exp(np.arange(12, -24, -0.75))
        # Thresholds up to the first entry all fit alike, and the fit reports the latest of them.
        return np.union1d(below, [first, max(self.likelihood.log_start, below[0])])

    @cached_property
    def maximum(self) -> tuple[Floats, Floats]:
        if self.likelihood.windows.counts.size:
            return super().maximum
        # A later threshold only shortens the exposure, and none may pass the first failure.
        first = self.likelihood.landmarks[0]
        return first, self.profile(first)
