"""Families with k and one other parameter: Burr XII at a known scale, and the Pareto laws.

In each, the cumulative hazard is k times a clock. So k is profiled out, and one search is left.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._numerics import Array, Floats, quiet
from .._numerics.solvers import distance_to_drop, find_root, highest, newton
from ..designs.likelihood import Likelihood, Reduced
from ..results import value_or_missing

EARLIEST_FAILURES = (
    "the likelihood rises as k falls to 0 or the scale grows: the data may be just the earliest "
    "failures of a population that lives far longer"
)


@quiet
def best_log_k(reduced: Reduced) -> Array:
    """The best ln k, which is ln(m/T) where there is no window."""
    if reduced.counts.size == 0:
        return np.log(reduced.deaths) - reduced.log_exposure
    failures = reduced.deaths + reduced.counts.clip(0).sum()
    start = np.log(failures) - np.logaddexp(reduced.log_exposure, reduced.log_gains.max(axis=-1))
    high = np.fmin(np.log(failures) - reduced.log_exposure + 40, start + 1e3)
    return newton(reduced.derivatives, start, start - 40, high)


def attained_log_k(reduced: Reduced) -> Floats:
    """The best ln k, or no estimate if the likelihood has no top in k."""
    log_k = best_log_k(reduced)
    falls = reduced.counts.size == 0 or reduced(log_k) > reduced(log_k - 20) + 1e-6
    return value_or_missing(log_k, falls, lambda: EARLIEST_FAILURES)


@quiet
def log_k_at_cut(reduced: Reduced, cut: Floats, side: Floats) -> Array:
    """The ln k, above or below the best one, at which the log-likelihood has fallen to the cut."""
    best = best_log_k(reduced)
    top, unit = reduced(best), side / np.sqrt(abs(reduced.derivatives(best)[1]) + 1e-6)

    def fall(distance: Array) -> tuple[Array, Array]:
        log_k = best + unit * distance
        return top - reduced(log_k), -unit * reduced.derivatives(log_k)[0]

    return best + unit * distance_to_drop(fall, top - cut + 0 * unit)


@dataclass(frozen=True)
class Sheet(ABC):
    """A family whose other parameter is called s."""

    likelihood: Likelihood

    @abstractmethod
    def reduced(self, s: Floats) -> Reduced:
        """The likelihood of k at this s."""

    @abstractmethod
    def clock(self, s: Floats) -> tuple[Floats | None, Floats]:
        """c, which is None for a Pareto law, and ln of the scale."""

    @abstractmethod
    def grid(self) -> Array:
        """Values of s that span all that can matter."""

    def profile(self, s: Floats) -> Array:
        """The log-likelihood at this s and its best k."""
        reduced = self.reduced(s)
        return reduced(best_log_k(reduced))

    @cached_property
    def scan(self) -> Array:
        """The profile on the grid."""
        return self.profile(self.grid())

    @cached_property
    def top(self) -> tuple[Floats, Floats]:
        """The best s for one sample, and the log-likelihood there."""
        place, height = highest(lambda s, _: self.profile(s), self.grid(), self.scan[:, None])
        return float(place[0]), float(height[0])

    def span(self, cut: float) -> tuple[float, float]:
        """The least and the greatest s on which the profile reaches the cut, within the grid."""
        place = np.searchsorted(self.grid(), self.top[0])
        s = np.insert(self.grid(), place, self.top[0])
        inside = np.flatnonzero(np.insert(self.scan > cut, place, True))[[0, -1]]
        outside = [max(inside[0] - 1, 0), min(inside[1] + 1, s.size - 1)]
        low, high = np.sort([s[inside], s[outside]], axis=0)
        roots = find_root(lambda x: np.maximum(self.profile(x) - cut, -1e6), low, high)
        ends = np.where(np.isnan(roots), s[inside], roots)
        return ends[0], ends[1]


@dataclass(frozen=True)
class KnownScale(Sheet):
    """Burr XII at a known scale; s is ln c."""

    log_scale: Floats

    def reduced(self, s: Floats) -> Reduced:
        return self.likelihood.burr(np.exp(s), self.log_scale)

    def clock(self, s: Floats) -> tuple[Floats, Floats]:
        return np.exp(s), self.log_scale

    def grid(self) -> Array:
        first, last, _ = self.likelihood.landmarks
        reach = np.max(abs(np.array([first, last]) - self.log_scale), initial=1e-3)
        return np.arange(-12, 18, 0.5) - np.log(reach)


class Paretos(Sheet):
    """The Pareto laws; s is ln of the threshold, and k is the index."""

    def reduced(self, s: Floats) -> Reduced:
        return self.likelihood.pareto(s)

    def clock(self, s: Floats) -> tuple[None, Floats]:
        return None, s

    def grid(self) -> Array:
        first, last, _ = self.likelihood.landmarks
        below = first - (last - first) * np.exp(np.arange(12, -24, -0.75))
        # Thresholds up to the first entry all fit alike, and the fit reports the latest of them.
        return np.union1d(below, [first, max(self.likelihood.log_start, below[0])])

    @cached_property
    def top(self) -> tuple[Floats, Floats]:
        if self.likelihood.windows.counts.size:
            return super().top
        # A later threshold only shortens the exposure, and none may pass the first failure.
        first = self.likelihood.landmarks[0]
        return first, self.profile(first)
