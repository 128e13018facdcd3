"""Loss functions. Each one prices an error, and knows which posterior summary minimises it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._numerics import Array, Floats, as_floats, exp_remainder, quiet
from ._numerics import checks as check
from ._numerics.growth import Cost


class Summaries(Protocol):
    """All that a loss may ask of the posterior of a quantity V."""

    def median(self) -> Floats: ...
    def ppf(self, p: ArrayLike) -> Floats: ...
    def exponential_mean(self, t: float) -> Floats: ...
    def log_power_mean(self, q: float) -> Floats: ...
    def minimiser(self, cost: Cost) -> Floats: ...


class Loss(ABC):
    """The cost of an estimate: call it as ``loss(estimate, truth)``. See :doc:`/book/losses`.

    A new loss needs only its ``cost``, and then works for every target and design. Its estimate is
    found numerically, unless it also overrides ``bayes_rule`` with a formula.

    Examples
    --------
    >>> import burrlib as bl
    >>> class Precautionary(bl.Loss):
    ...     def cost(self, estimate, truth):
    ...         return (estimate - truth) ** 2 / estimate
    >>> round(bl.posterior(bl.Summary(failures=8, exposure=16), c=3).k.estimate(Precautionary()), 6)
    0.53033
    """

    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Floats:
        return as_floats(
            self.cost(check.numbers("estimate", estimate), check.numbers("truth", truth))
        )

    @abstractmethod
    def cost(self, estimate: Array, truth: Array) -> Array:
        """The loss, on arrays."""

    def bayes_rule(self, quantity: Summaries) -> Floats:
        """The estimate with the least posterior expected loss."""
        return quantity.minimiser(self.cost)

    def _log_of_huge(self, estimate: Array, truth: float) -> Floats:
        """The logarithm of a cost that has overflowed; inf if the loss does not know it."""
        return np.inf


@dataclass(frozen=True)
class SquaredError(Loss):
    """(estimate - truth)^2; its Bayes rule is the mean. See :doc:`/book/losses`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.SquaredError()(5, 2)
    9.0
    """

    @quiet()
    def cost(self, estimate: Array, truth: Array) -> Array:
        return (estimate - truth) ** 2

    def bayes_rule(self, quantity: Summaries) -> Floats:
        return quantity.exponential_mean(0)


@dataclass(frozen=True)
class AbsoluteError(Loss):
    """The size of the error; its Bayes rule is the median. See :doc:`/book/losses`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.AbsoluteError()(2, 5)
    3.0
    """

    def cost(self, estimate: Array, truth: Array) -> Array:
        return np.abs(estimate - truth)

    def bayes_rule(self, quantity: Summaries) -> Floats:
        return quantity.median()


@dataclass(frozen=True)
class Linex(Loss):
    """exp(ae) - ae - 1, for the error e = estimate - truth. See :doc:`/book/losses`.

    With a > 0, too high costs more than too low. The Bayes rule is -(1/a) ln E exp(-aV).
    At a = 0 the loss vanishes, and the rule is its limit, the mean.

    Examples
    --------
    >>> import burrlib as bl
    >>> loss = bl.Linex(a=2)
    >>> round(loss(3, truth=2), 3), round(loss(1, truth=2), 3)
    (4.389, 1.135)
    """

    a: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "a", check.real("a", self.a))

    @quiet()
    def cost(self, estimate: Array, truth: Array) -> Array:
        return _linex(self.a * (estimate - truth))

    @quiet()
    def scaled(self, estimate: ArrayLike, truth: ArrayLike) -> Floats:
        """The loss times 2/a^2, which has the same Bayes rule and is squared error at a = 0."""
        error = check.numbers("estimate", estimate) - check.numbers("truth", truth)
        return as_floats(error**2 * exp_remainder(self.a * error))

    def bayes_rule(self, quantity: Summaries) -> Floats:
        return quantity.exponential_mean(-self.a)

    def _log_of_huge(self, estimate: Array, truth: float) -> Floats:
        return np.abs(self.a * (estimate - truth))


@dataclass(frozen=True)
class LogError(Loss):
    """(ln estimate - ln truth)^2, with the rule exp(E ln V). See :doc:`/book/progressive-bayes`.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.LogError()(4, 2), 4), round(bl.LogError()(1, 2), 4)
    (0.4805, 0.4805)
    """

    def cost(self, estimate: Array, truth: Array) -> Array:
        return _log_ratio(estimate, truth) ** 2

    @quiet()
    def bayes_rule(self, quantity: Summaries) -> Floats:
        return np.exp(quantity.log_power_mean(0))


@dataclass(frozen=True)
class _PowerLoss(Loss):
    q: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", check.real("q", self.q))

    @quiet()
    def _log_of_huge(self, estimate: Array, truth: float) -> Floats:
        return np.abs(self.q * (np.log(estimate) - np.log(truth)))


class Mlinex(_PowerLoss):
    """r^q - q ln r - 1, for the ratio r = estimate/truth. See :doc:`/book/mlinex`.

    Also called general entropy loss. The Bayes rule is (E V^-q)^(-1/q); at q = 0 it is the
    limit, the rule of :class:`LogError`.

    Examples
    --------
    >>> import burrlib as bl
    >>> post = bl.posterior(bl.Summary(failures=8, exposure=14), c=3)
    >>> round(post.k.estimate(bl.Mlinex(q=1)), 6)
    0.5
    """

    @quiet()
    def cost(self, estimate: Array, truth: Array) -> Array:
        return _linex(self.q * _log_ratio(estimate, truth))

    @quiet()
    def bayes_rule(self, quantity: Summaries) -> Floats:
        return np.exp(quantity.log_power_mean(-self.q))


class CompositeMlinex(_PowerLoss):
    """r^q + r^-q - 2, for the ratio r = estimate/truth. See :doc:`/book/mlinex`.

    The Bayes rule is (E V^q / E V^-q)^(1/(2q)); at q = 0 it is the rule of :class:`LogError`.

    Examples
    --------
    >>> import burrlib as bl
    >>> post = bl.posterior(bl.Summary(failures=8, exposure=14), c=3)
    >>> round(post.k.estimate(bl.CompositeMlinex(q=1)), 6)
    0.534522
    """

    @quiet()
    def cost(self, estimate: Array, truth: Array) -> Array:
        return 4 * np.sinh(self.q * _log_ratio(estimate, truth) / 2) ** 2

    @quiet()
    def bayes_rule(self, quantity: Summaries) -> Floats:
        return np.exp((quantity.log_power_mean(self.q) + quantity.log_power_mean(-self.q)) / 2)


SQUARED_ERROR = SquaredError()


@quiet()
def _linex(x: Array) -> Array:
    return np.where(np.isinf(x), np.inf, x * (x * exp_remainder(x)) / 2)


@quiet()
def _log_ratio(estimate: Array, truth: Array) -> Array:
    check.require("estimate", estimate, ~(estimate < 0), "not be negative under a loss on ratios")
    check.require("truth", truth, ~(truth <= 0), "be positive under a loss on ratios")
    return np.log(estimate) - np.log(truth)
