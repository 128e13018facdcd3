"""The MLE of R when the common scale is unknown, over Burr XII and both its limits.

Hold the odds k1/k2 of R. The two samples are then one, in which each stress counts that many times
in the exposure. So the one-sample fit does the rest, and a search in the odds is left.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import optimize, special

from .._numerics import checks as check
from .._numerics import quiet
from .._numerics.solvers import walk_to_root
from ..designs.likelihood import Likelihood
from ..designs.named import Records
from ..designs.needs import known_c, likelihood_of
from ..designs.samples import Sample
from ..fitting.cuts import drop_for
from ..fitting.family import Family
from ..results import Interval, NoEstimate, summary

_REACH = 6.5
"""The searches run in s = asinh(ln odds). Out here the odds are 1e144, and R is 0 or 1."""


class _Pooled:
    """The two samples as one, for each s."""

    def __init__(self, stress: Sample, strength: Sample, c: float | None) -> None:
        one, two = likelihood_of(stress), likelihood_of(strength)
        if max(one.log_times.ndim, two.log_times.ndim) > 1:
            raise ValueError("scale=None takes no batch; pass one pair, as stress[0], strength[0]")
        self.log_times, row = np.unique(
            np.append(one.log_times, two.log_times), return_inverse=True
        )
        rows, size = np.split(row, [one.weights.size]), self.log_times.size
        weights = one.weights, two.weights
        self.deaths = np.bincount(row, np.append(one.deaths, two.deaths)).astype(float)
        self.weights = np.array(
            [np.bincount(i, n, size) for i, n in zip(rows, weights, strict=True)]
        )
        self.c, self.failures = c, np.array([one.m, two.m])

    def best_law(self, s: float, law: str = "best") -> Any:
        """The best law of one kind for the strength, with both samples' log-likelihood."""
        weights = np.exp(np.sinh(s)) * self.weights[0] + self.weights[1]
        best = getattr(Family(Likelihood(self.log_times, self.deaths, weights), self.c), law)
        return best._replace(log_likelihood=best.log_likelihood + self.failures[0] * np.sinh(s))

    def log_likelihood(self, s: float, law: str = "best") -> float:
        return float(np.nan_to_num(self.best_law(s, law).log_likelihood, nan=-1e100))

    def peaks(self) -> list[float]:
        """The best s for each law. Either limit has one peak, and Burr XII is scanned near them."""
        weibull = _argmax(lambda s: self.log_likelihood(s, "weibull"), -_REACH, _REACH)
        # The Pareto threshold is the first failure. A known c blurs it, over a width of 1/c.
        threshold = self.log_times[self.deaths > 0][0] - (1 / self.c if self.c else 0)
        with quiet():
            k1, k2 = self.failures / (self.weights @ np.maximum(self.log_times - threshold, 0))
        low, high = np.sort([weibull, np.arcsinh(np.log(k1 / k2))])
        if not max(-low, high) < _REACH - 1e-3:
            raise NoEstimate(
                "the likelihood still rises where R is within 1e-144 of 0 or 1: the samples lie "
                "very far apart, or one has too little spread to bound c"
            )
        grid = np.arange(low - 1.2, high + 1.2, 0.2).clip(-_REACH, _REACH)
        best = grid[np.argmax([self.log_likelihood(s, "burr") for s in grid])]
        return [low, high, _argmax(self.log_likelihood, best - 0.2, best + 0.2)]


def _argmax(log_likelihood: Callable[..., float], low: float, high: float) -> float:
    return optimize.fminbound(lambda s: -log_likelihood(s), low, high, xtol=1e-8)


@dataclass(frozen=True, repr=False)
class CommonScaleFit:
    """The MLE ``R`` from ``mle(stress, strength, scale=None)``.

    Attributes
    ----------
    law
        "Burr XII", or the limit that fits better: "Weibull" or "Pareto".
    c, k1, k2, scale
        Each sample's cumulative hazard is its k times ln(1 + (x/scale)^c). For Weibull it is
        k (x/scale)^c, with k2 = 1. For Pareto it is k ln(x/scale), and c is inf.
    """

    R: float
    law: str
    c: float
    k1: float
    k2: float
    scale: float
    log_likelihood: float
    _pooled: _Pooled = field(compare=False)
    _peaks: list[float] = field(compare=False)
    _bartlett: float = field(compare=False)

    def __repr__(self) -> str:
        numbers = summary("", R=self.R, c=self.c, k1=self.k1, k2=self.k2, scale=self.scale)
        return f"CommonScaleFit({self.law}, {numbers[1:]}"

    def interval(self, level: float = 0.95, kind: str | None = None) -> Interval:
        """The profile-likelihood interval for R, over all three laws, whichever of them won.

        By default the chi-squared cut is deepened for few failures, so that the interval covers
        as often as it says: by the factor 1 + 4/m, for the harmonic mean m of the two numbers of
        failures. A run of records counts as 8 at most. Without records, a known c makes it
        1 + 2/m. ``kind="profile"`` gives the textbook's plain cut.
        """
        check.choice("kind", kind, (None, "profile"))
        cut = self.log_likelihood - float(drop_for(level)) * (1 if kind else self._bartlett)

        def excess(s: float) -> float:
            return self._pooled.log_likelihood(s) - cut

        inside = [s for s in self._peaks if excess(s) >= 0]
        ways = (min(inside), -0.25), (max(inside), 0.25)
        ends = [walk_to_root(excess, start, step, _REACH) for start, step in ways]
        return Interval(*special.expit(np.sinh(ends)).tolist())


def _bartlett_factor(samples: tuple[Sample, Sample], c_known: bool) -> float:
    """How far the likelihood ratio exceeds chi-squared at the worst k and R, by simulation."""
    records = [isinstance(sample, Records) for sample in samples]
    # Late records tell nothing more about the scale or c.
    counts = np.minimum([sample.failures for sample in samples], np.where(records, 8, np.inf))
    return 1 + (2 if c_known and not any(records) else 4) * float(np.mean(1 / counts))


def fit_common_scale(stress: Sample, strength: Sample, c: float | None) -> CommonScaleFit:
    """Maximise over k1, k2, the scale and, if it is None, c."""
    pooled = _Pooled(stress, strength, None if c is None else check.real("c", known_c(c)))
    peaks = pooled.peaks()
    s = max(peaks, key=pooled.log_likelihood)
    law, log_likelihood, shape, k2, log_scale = pooled.best_law(s)
    k1, scale = np.exp([np.log(k2) + np.sinh(s), log_scale]).tolist()
    estimate = float(special.expit(np.sinh(s)))
    factor = _bartlett_factor((stress, strength), c is not None)
    return CommonScaleFit(
        estimate, law, shape, k1, k2, scale, log_likelihood, pooled, peaks, factor
    )
