"""The Burr XII distribution."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._numerics import (
    NEGLIGIBLE,
    Array,
    Floats,
    as_floats,
    column,
    inverse_log_softplus,
    inverse_softplus,
    log_failure_chance,
    log_softplus,
    quiet,
    softplus,
)
from ._numerics import checks as check
from ._numerics.blocks import in_blocks
from .results import summary

# The tanh-sinh rule on (0, 1), whose nodes crowd at both ends.
_TICKS = np.arange(-3.2, 3.21, 0.02)
_PLACES = special.expit(np.pi * np.sinh(_TICKS))
_WEIGHTS = 0.02 * np.pi * np.cosh(_TICKS) * _PLACES * (1 - _PLACES)


class Law(ABC):
    """What follows from a cumulative hazard H: the methods of Burr XII and of its two limits."""

    scale: Floats

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, as_floats(check.frozen(check.positive(name, value))))

    def __repr__(self) -> str:
        return summary(type(self).__name__, **vars(self))

    @abstractmethod
    def _log_cumulative(self, log_units: Array) -> Array:
        """ln H, from ln(x/scale)."""

    @abstractmethod
    def _log_unit_rate(self, log_units: Array) -> Array:
        """ln of the hazard at scale 1."""

    @abstractmethod
    def log_time_at(self, cumulative_hazard: Floats) -> Array:
        """ln of the time at which the cumulative hazard reaches a value; it never overflows."""

    @abstractmethod
    def moment(self, r: float) -> Floats:
        """E X^r, which may be infinite."""

    @quiet()
    def _log_units(self, x: ArrayLike) -> Array:
        """ln(x/scale), with every x below zero sent to -inf."""
        array = check.numbers("x", x)
        check.require("x", array, ~np.isnan(array), "be a number")
        return np.log(np.maximum(array, 0)) - np.log(self.scale)

    def _log_hazard(self, x: ArrayLike) -> Array:
        x = check.numbers("x", x)
        inside = self._log_unit_rate(self._log_units(x)) - np.log(self.scale)
        return np.where(x < 0, -np.inf, inside)

    @quiet()
    def logsf(self, x: ArrayLike) -> Floats:
        """The logarithm of the reliability: minus the cumulative hazard."""
        return as_floats(-np.exp(self._log_cumulative(self._log_units(x))))

    def sf(self, x: ArrayLike) -> Floats:
        """The reliability, P(X > x)."""
        return as_floats(np.exp(self.logsf(x)))

    def cdf(self, x: ArrayLike) -> Floats:
        """The distribution function, P(X <= x)."""
        return as_floats(-np.expm1(self.logsf(x)))

    def logcdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the distribution function, accurate in both tails."""
        return as_floats(log_failure_chance(self._log_cumulative(self._log_units(x))))

    @quiet()
    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the density."""
        x = check.numbers("x", x)
        return as_floats(np.where(x == np.inf, -np.inf, self._log_hazard(x) + self.logsf(x)))

    def pdf(self, x: ArrayLike) -> Floats:
        """The density."""
        return as_floats(np.exp(self.logpdf(x)))

    @quiet()
    def hazard(self, x: ArrayLike) -> Floats:
        """The failure rate of a unit that has lasted to x."""
        return as_floats(np.exp(self._log_hazard(x)))

    @quiet()
    def ppf(self, p: ArrayLike) -> Floats:
        """The time by which a share p of the units has failed."""
        return as_floats(np.exp(self.log_time_at(-np.log1p(-check.probabilities("p", p)))))

    @quiet()
    def isf(self, p: ArrayLike) -> Floats:
        """The time that a share p of the units outlives."""
        return as_floats(np.exp(self.log_time_at(-np.log(check.probabilities("p", p)))))

    def median(self) -> Floats:
        """The time by which half of the units have failed."""
        return self.ppf(0.5)

    def mean(self) -> Floats:
        """The mean life, which may be infinite."""
        return self.moment(1)

    def limited_mean(self, u: ArrayLike) -> Floats:
        """E min(X, u): the mean life, counted only up to u. It is finite for every finite u.

        It is also called the restricted mean, and is the area under the reliability up to u.

        Examples
        --------
        >>> import burrlib as bl
        >>> round(bl.BurrXII(c=2, k=0.6, scale=5000).limited_mean(100_000), 4)
        14577.5812
        """
        limits = check.numbers("u", u)
        check.require("u", limits, limits >= 0, "be an age, 0 or more")

        def area(log_u: Array, *parameters: Array) -> Array:
            law = type(self)(*parameters)
            # In ln x, the reliability changes fastest at the scale and where H is near 1.
            turns = [np.log(law.scale), *(law.log_time_at(H) for H in (1e-3, 1.0, 50.0))]
            ends = np.sort(np.minimum(np.hstack([*turns, log_u]), log_u))
            ends = np.hstack([ends[:, :1] - NEGLIGIBLE, ends])
            lengths = column(np.diff(ends))
            y = (column(ends[:, :-1]) + lengths * _PLACES).reshape(len(ends), -1)
            weights = (lengths * _WEIGHTS).reshape(y.shape)
            with quiet():
                return np.vecdot(np.exp(y - np.exp(law._log_cumulative(y - turns[0]))), weights)

        inside = (limits > 0) & (limits < np.inf)
        logs = np.log(np.where(inside, limits, 1))
        areas = in_blocks(area, 5 * _PLACES.size, logs, *vars(self).values())
        return as_floats(np.where(inside, areas, np.where(limits == 0, 0.0, self.mean())))

    @quiet()
    def var(self) -> Floats:
        """The variance, which is infinite when the second moment is."""
        square = np.asarray(self.moment(2))
        return as_floats(np.where(square == np.inf, np.inf, square - np.square(self.mean())))

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        rng: check.Seed = None,
        *,
        random_state: check.Seed = None,
    ) -> Floats:
        """Draw lifetimes. A draw past the largest float is inf; ``simulate`` keeps logarithms.

        ``random_state`` is SciPy's name for ``rng``.
        """
        if rng is not None and random_state is not None:
            raise ValueError("rng and random_state are two names for one argument; pass one")
        if size is None:
            shape = np.broadcast(*vars(self).values()).shape
        else:
            shape = tuple(check.count("size", length, 0) for length in np.atleast_1d(size))
        check.work("size", *shape)
        draws = check.generator(random_state if rng is None else rng).standard_exponential(shape)
        with quiet():
            return as_floats(np.exp(self.log_time_at(draws)))


@quiet()
def log_unit_hazard(log_t: Floats, c: Floats) -> Array:
    """ln of c t^(c-1)/(1 + t^c), the hazard at k = 1 and scale 1."""
    power = np.where(log_t > 0, -log_t, np.where(c == 1, 0.0, (c - 1) * log_t))
    return np.log(c) + power - np.log1p(np.exp(-np.abs(c * log_t)))


def log_cumulative(log_t: Floats, c: Floats, log_k: Floats, log_scale: Floats = 0.0) -> Array:
    """ln of k ln(1 + (t/scale)^c), the cumulative hazard H."""
    return log_k + log_softplus(c * (log_t - log_scale))


def log_life(log_H: Floats, c: Floats, log_k: Floats, log_scale: Floats = 0.0) -> Array:
    """ln of scale (exp(H/k) - 1)^(1/c), the age at which the cumulative hazard reaches H."""
    return log_scale + inverse_log_softplus(log_H - log_k) / c


@dataclass(frozen=True, repr=False)
class BurrXII(Law):
    """The law F(x) = 1 - (1 + (x/scale)^c)^(-k), for x > 0. See :doc:`/book/model`.

    Parameters
    ----------
    c, k
        The two shapes. SciPy's ``burr12(c, d)`` has d = k.
    scale
        The age by which every time is divided. Any parameter may be an array, with one value for
        each replication.

    Examples
    --------
    >>> import burrlib as bl
    >>> dist = bl.BurrXII(c=2, k=3)
    >>> round(dist.cdf(1), 6), round(dist.mean(), 6)
    (0.875, 0.589049)
    """

    c: Floats
    k: Floats
    scale: Floats = 1.0

    def logsf(self, x: ArrayLike) -> Floats:
        """The logarithm of the reliability: -k ln(1 + (x/scale)^c)."""
        return as_floats(-self.k * softplus(self.c * self._log_units(x)))

    def _log_cumulative(self, log_units: Array) -> Array:
        return log_cumulative(log_units, self.c, np.log(self.k))

    def _log_unit_rate(self, log_units: Array) -> Array:
        return np.log(self.k) + log_unit_hazard(log_units, self.c)

    def log_time_at(self, cumulative_hazard: Floats) -> Array:
        """ln of the time at which the cumulative hazard reaches a value; it never overflows."""
        return np.log(self.scale) + inverse_softplus(cumulative_hazard / self.k) / self.c

    def moment(self, r: float) -> Floats:
        """E X^r, which is infinite unless -c < r < ck."""
        r = check.real("r", r)
        ratio = r / np.asarray(self.c)
        log_moment = r * np.log(self.scale) + special.betaln(self.k - ratio, 1 + ratio)
        finite = (ratio > -1) & (ratio < self.k)
        with quiet():
            return as_floats(np.where(finite, self.k * np.exp(log_moment), np.inf))
