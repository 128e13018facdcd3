"""What every posterior can be asked about. A target is a function of the law."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array, Floats, quiet
from .._numerics import checks as check
from ..designs.likelihood import Likelihood
from ..designs.named import Progressive, Records
from ..distribution import BurrXII, log_cumulative, log_life, log_unit_hazard
from ..priors import Gamma
from .guards import Pinned
from .lattice import Lattice
from .numerical import Numerical, Support, Target
from .quantities import Quantity

_NO_DATA = Likelihood(np.empty(0), np.empty(0), np.empty(0))
_HIGHEST_RANK = 100_000

# Each gives the logarithm of a target, from the logarithms of its argument and of the parameters.


def _log_hazard(log_t: float, log_c: Array, log_k: Array, log_scale: Array) -> Array:
    return log_k + log_unit_hazard(log_t - log_scale, np.exp(log_c)) - log_scale


def _log_reliability(log_t: float, log_c: Array, log_k: Array, log_scale: Array) -> Array:
    return -np.exp(log_cumulative(log_t, np.exp(log_c), log_k, log_scale))


def _log_life(log_H: float, log_c: Array, log_k: Array, log_scale: Array) -> Array:
    return log_life(log_H, np.exp(log_c), log_k, log_scale)


def _log_of(function: Callable[[BurrXII], ArrayLike], _: float, *logs: Array) -> Array:
    """A user's function. It is NaN for a law whose k no float can hold."""
    parameters = np.exp(np.broadcast_arrays(*logs))
    usable = abs(logs[1]) < 700
    laws, values = parameters[:, usable], np.full(usable.shape, np.nan)
    some = slice(laws.shape[1] // 2, None, 1 + laws.shape[1] // 7)
    rule = "the law's parameters are arrays, and it must return a value for each law"
    try:
        results = [function(BurrXII(*part)) for part in (laws, laws[:, some])]
    except ValueError as error:
        raise ValueError(f"function failed ({str(error).strip()}); {rule}") from error
    together, apart = (check.numbers("the function's result", result) for result in results)
    if together.shape != laws.shape[1:] or apart.shape != together[some].shape:
        raise ValueError(
            f"function returned shape {together.shape} for {laws.shape[1]} laws; {rule}"
        )
    if not np.allclose(together[some], apart, rtol=1e-6, equal_nan=True):
        raise ValueError(f"function gave one law two values; {rule}, from that law alone")
    values[usable] = together
    return np.log(values)


def lattices_of_gamma(c: Floats, shape: float, rate: Floats, scale: float) -> np.ndarray:
    """A lattice for each replication of a gamma posterior: it is a prior that meets no data."""

    def one(c: float, rate: float) -> Lattice | None:
        return None if np.isnan(rate) else Lattice(_NO_DATA, c, Gamma(shape, rate), scale)

    return np.vectorize(one, otypes=[object])(c, rate)


class Targets(ABC):
    """The targets of a posterior. A subclass may put a formula in place of the lattice."""

    @abstractmethod
    def _exists(self) -> np.ndarray:
        """For each replication, whether it has a posterior."""

    @abstractmethod
    def _lattices(self) -> np.ndarray:
        """For each replication, its lattice."""

    @abstractmethod
    def _record(self, name: str, ahead: int, log_last: Floats) -> Quantity: ...

    @abstractmethod
    def _failure(self, name: str, j: int, n: int, log_start: Floats) -> Quantity: ...

    @quiet
    def _numerical(
        self, name: str, log_value: Callable[..., Array], at: Floats, support: Support = (0, np.inf)
    ) -> Numerical:
        def target(lattice: Lattice | None, at: float) -> Target | None:
            return Target(name, lattice, partial(log_value, at), support) if lattice else None

        return Numerical(name, np.vectorize(target, otypes=[object])(self._lattices(), at))

    def _hazard(self, log_t: Floats) -> Quantity:
        return self._numerical("h(t)", _log_hazard, log_t)

    def _reliability(self, log_t: Floats) -> Quantity:
        return self._numerical("R(t)", _log_reliability, log_t, (0, 1))

    def _quantile(self, log_H: Floats) -> Numerical:
        return self._numerical("x(p)", _log_life, log_H)

    def _log_ages(self, t: ArrayLike) -> Array:
        ages = check.paired("t", check.numbers("t", t), self._exists())
        check.require("t", ages, ages >= 0, "be an age, 0 or more")
        return np.log(ages)

    def _with_edges(
        self, build: Callable[[Floats], Quantity], logs: Array, first: Any, last: float
    ) -> Quantity:
        """Pin a target to ``first`` where ``logs`` is -inf, and to ``last`` where it is inf.

        A ``first`` below 0 leaves that edge to the target itself.
        """
        if np.isfinite(logs).all():
            return build(logs)
        value = np.where(self._exists(), np.where(logs < 0, first, last), np.nan)
        pinned = np.isinf(logs) & ~(value < 0)
        # Any ordinary argument can stand in at an edge.
        elsewhere = build(np.where(pinned, np.append(logs[np.isfinite(logs)], 0)[0], logs))
        return Pinned(elsewhere.name, elsewhere, pinned, value) if pinned.any() else elsewhere

    @quiet
    def hazard(self: Any, t: ArrayLike) -> Quantity:
        """The posterior of the hazard at time t. At t = 0 it needs a known c."""
        c = np.nan if isinstance(self.c, Quantity) else self.c
        at_zero = np.select([c < 1, c == 1, c > 1], [np.inf, -1, 0], np.nan)
        return self._with_edges(self._hazard, self._log_ages(t), at_zero, 0.0)

    @quiet
    def reliability(self, t: ArrayLike) -> Quantity:
        """The posterior of the reliability at time t."""
        return self._with_edges(self._reliability, self._log_ages(t), 1.0, 0.0)

    @quiet
    def quantile(self, p: ArrayLike) -> Quantity:
        """The posterior of the time by which a share p of the units has failed.

        Its mean is always infinite, because k may be near 0; use a median or an interval.
        """
        shares = check.paired("p", check.probabilities("p", p), self._exists())
        return self._with_edges(self._quantile, np.log(-np.log1p(-shares)), 0.0, np.inf)

    def of(self, function: Callable[[BurrXII], ArrayLike]) -> Quantity:
        """The posterior of any positive, smooth function of the law.

        ``function`` receives a :class:`BurrXII` whose parameters are arrays, and returns a value
        for each law. An expectation is refused unless its integrand has plainly died away.
        A pole among laws that the data all but rule out can go unseen.

        Examples
        --------
        >>> import burrlib as bl
        >>> post = bl.posterior(bl.Summary(failures=8, exposure=14), c=2)
        >>> round(post.of(lambda law: law.sf(10) / law.sf(5)).estimate(), 6)
        0.477054
        """
        if not callable(function):
            raise ValueError(f"function is {function!r}; pass one such as lambda law: law.sf(10)")
        return self._numerical("f(law)", partial(_log_of, function), 0.0, None)

    def next_record(self: Any, ahead: int = 1) -> Any:
        """The predictive law of a future record. It has no mean; use a median or an interval."""
        if not isinstance(self.sample, Records):
            kind = type(self.sample).__name__
            raise ValueError(f"next_record needs a sample of Records, not of {kind}")
        ahead = check.count("ahead", ahead)
        name = f"record {self.sample.failures + ahead}"
        return self._record(name, ahead, self.sample.log_times[..., -1])

    def withdrawn(self: Any, stage: int, j: int = 1) -> Quantity:
        """The predictive law of the j-th failure among the units withdrawn at failure ``stage``.

        Both count from 1, and the age counts from the start of the test. It has no mean; use a
        median or an interval. See :doc:`/book/planning-prediction`.

        Examples
        --------
        >>> import burrlib as bl
        >>> bl.posterior(bl.datasets.progressive_fluid(), c=1.5, scale=1).withdrawn(8).interval()
        Interval(low=7.46387, high=113.747)
        """
        if not isinstance(self.sample, Progressive):
            raise ValueError(
                f"withdrawn needs the removals of a Progressive sample, and this one is a "
                f"{type(self.sample).__name__}; for new units, use future_failure(j, n)"
            )
        stage, removals = check.count("stage", stage), self.sample.removals
        if stage > removals.size or not removals[stage - 1]:
            stages = ", ".join(map(str, np.flatnonzero(removals)[:20] + 1))
            problem = "it has no removals: no unit was withdrawn there"
            if stage > removals.size:
                problem = f"the test has only {removals.size} failures"
            advice = f"choose one of {stages}" if stages else "use future_failure(j, n)"
            raise ValueError(f"stage is {stage}, but {problem}; {advice}")
        n = int(removals[stage - 1])
        j = _rank(j, n, f"units were withdrawn at stage {stage}")
        name = f"Y({j} of {n} withdrawn at stage {stage})"
        return self._failure(name, j, n, self.sample.log_times[..., stage - 1])

    def future_failure(self, j: int, n: int) -> Quantity:
        """The predictive law of the j-th failure among n new units.

        It has no mean; use a median or an interval. See :doc:`/book/planning-prediction`.

        Examples
        --------
        >>> import burrlib as bl
        >>> post = bl.posterior(bl.datasets.progressive_fluid(), c=1.5, scale=1)
        >>> round(post.future_failure(3, 10).median(), 6)
        2.018327
        """
        n = check.count("n", n, limit=check.MAX_UNITS)
        j = _rank(j, n, "units are on test")
        return self._failure(f"Y({j} of {n} new)", j, n, -np.inf)


def _rank(j: int, n: int, units: str) -> int:
    if (j := check.count("j", j, limit=_HIGHEST_RANK)) > n:
        raise ValueError(f"j is {j}, but only {n} {units}; choose j from 1 to {n}")
    return j
