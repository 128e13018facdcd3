"""What the posterior of any one quantity offers: estimates, intervals and its distribution."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._numerics import Array, Floats, as_floats, quiet
from .._numerics import checks as check
from .._numerics.growth import Cost
from .._numerics.solvers import find_root
from ..losses import SQUARED_ERROR, Loss
from ..results import Interval, describe
from .expected_cost import LOGITS, Curve, from_quantiles
from .least_cost import least_cost


class Quantity(ABC):
    """The posterior of one positive quantity V, such as k or a reliability.

    See :doc:`/book/losses`. A subclass supplies the distribution, and the two summaries from
    which the losses build their rules.

    Examples
    --------
    >>> import burrlib as bl
    >>> k = bl.posterior(bl.Summary(failures=8, exposure=16), c=3).k
    >>> round(k.estimate(bl.Linex(2)), 4)
    0.4711
    >>> k.interval(0.9, kind="hpd")
    Interval(low=0.216711, high=0.773198)
    """

    name: str

    @abstractmethod
    def exponential_mean(self, t: float) -> Floats:
        """(1/t) ln E exp(tV), which is the mean at t = 0."""

    @abstractmethod
    def log_power_mean(self, q: float) -> Floats:
        """(1/q) ln E V^q, which is E ln V at q = 0."""

    @abstractmethod
    def _logpdf(self, v: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, v: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, p: Floats) -> Array: ...

    def _tilted_mean(self, t: float, in_logs: bool) -> Floats:
        """Either summary: (1/t) ln E exp(tX), where X is ln V if ``in_logs``, and else V."""
        return self.log_power_mean(t) if in_logs else self.exponential_mean(t)

    def _rough_mean(self, t: float, in_logs: bool) -> Floats:
        """A cheap stand-in for ``_tilted_mean`` that grows as it does, and is NaN where it is."""
        return self._tilted_mean(t, in_logs)

    @property
    def _logit_reach(self) -> float:
        """How far into its tails the distribution is known, as a logit."""
        return np.inf

    def _log_quantiles(self, z: Array) -> Array:
        """ln of the quantiles at the logits z, which run along the first axis."""
        return from_quantiles(self._ppf, z, min(self._logit_reach, 23))

    def __repr__(self) -> str:
        low, high = self.interval(0.95)
        return (
            f"Posterior of {self.name}: median {describe(self.median())}, "
            f"95% between {describe(low)} and {describe(high)}"
        )

    def estimate(self, loss: Loss = SQUARED_ERROR) -> Floats:
        """The Bayes estimate under ``loss``; :class:`NoEstimate` if there is none."""
        check.instance("loss", loss, Loss, "SquaredError() or Linex(1)")
        return as_floats(loss.bayes_rule(self))

    def minimiser(self, cost: Cost) -> Floats:
        """The estimate d that minimises E cost(d, V), found numerically.

        It raises :class:`NoEstimate` if that expectation is infinite, or has no minimum.
        """
        shape = np.shape(self.median())
        check.work("the batch times the nodes of each integral", LOGITS.size, *shape)
        logs = self._log_quantiles(LOGITS.reshape(-1, *[1] * len(shape)))
        return least_cost(cost, Curve.through(logs, self._logit_reach), self, shape)

    def median(self) -> Floats:
        """The posterior median."""
        return as_floats(self._ppf(0.5))

    def pdf(self, v: ArrayLike) -> Floats:
        """The posterior density."""
        return as_floats(np.exp(self._logpdf(check.numbers("v", v))))

    def cdf(self, v: ArrayLike) -> Floats:
        """The posterior probability that V <= v."""
        return as_floats(self._cdf(check.numbers("v", v)))

    def ppf(self, p: ArrayLike) -> Floats:
        """The posterior quantile."""
        return as_floats(self._ppf(check.probabilities("p", p)))

    def interval(self, level: float = 0.95, kind: str = "equal-tail") -> Interval:
        """A credible interval: ``"equal-tail"``, or ``"hpd"`` for the shortest one."""
        level = check.level(level)
        check.choice("kind", kind, ("equal-tail", "hpd"))
        if kind == "hpd":
            return self._shortest(level)
        return Interval(
            as_floats(self._ppf((1 - level) / 2)), as_floats(self._ppf((1 + level) / 2))
        )

    def _shortest(self, level: float) -> Interval:
        """Share the excluded mass between the tails until both ends have the same density."""

        def ends(log_odds: Floats) -> tuple[Array, Array]:
            below, above = special.expit(log_odds), special.expit(-log_odds)
            return self._ppf((1 - level) * below), self._ppf(1 - (1 - level) * above)

        def density_gap(log_odds: Array) -> Array:
            low, high = ends(log_odds)
            return np.arcsinh(np.clip(self._logpdf(low) - self._logpdf(high), -1e3, 1e3))

        # A density that peaks at an edge of its support has no such balance, so try the edges too.
        leftmost, rightmost = ends(-np.inf), ends(np.inf)
        reach = np.full(np.shape(leftmost[0]), 30.0)
        balanced = ends(find_root(density_gap, -reach, reach))
        low, high = np.stack([leftmost, balanced, rightmost], axis=1)
        with quiet():
            best = np.argmin(np.where(np.isnan(high - low), np.inf, high - low), axis=0)
        return Interval(as_floats(np.choose(best, low)), as_floats(np.choose(best, high)))
