"""From a sample and its priors to the posterior, and what it can be asked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array, Floats, as_floats, column, quiet
from .._numerics import checks as check
from ..designs.likelihood import Likelihood
from ..designs.named import Progressive, Records
from ..designs.needs import REQUIRED, likelihood_of, stated_scale
from ..designs.rows import Rows
from ..designs.samples import Sample
from ..designs.thinning import thinned
from ..distribution import BurrXII
from ..priors import JEFFREYS, Gamma, LogUniform
from ..results import summary
from . import conjugate, functions
from .conjugate import Conjugate, GammaQuantity
from .counts import FailureCount, count_given_law
from .forecasts import FutureFailure, NextRecord, life
from .functions import Function
from .gamma_mixtures import GammaMixture, ReliabilityMixture, mixture_of_k
from .grid import Grid
from .guards import Pinned
from .mixture import Mixture
from .quantities import Quantity

_NO_DATA = Likelihood(np.empty(0), np.empty(0), np.empty(0))
_HIGHEST_RANK = 100_000


@dataclass(frozen=True, repr=False)
class Posterior:
    """What :func:`posterior` returns. See :doc:`/book/model-exposure`.

    For a known c and scale, k is Gamma(``shape``, ``rate``), and the targets have closed forms.
    Otherwise the posterior is a weighted set of such gammas, on a grid that is refined for each
    question. Its answers are the same on every run. They are good to seven digits with a prior
    for c, and to four with a prior for the scale or with inspection windows.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.posterior(bl.Summary(failures=8, exposure=14), c=3, prior=bl.Gamma(1, 2))
    Posterior(c=3, shape=9, rate=16)
    >>> fans, vague = bl.datasets.generator_fans(), bl.Gamma(1, 1)
    >>> post = bl.posterior(fans, c=vague, prior=vague, scale=bl.LogUniform(10, 1e7))
    >>> round(post.reliability(8000).estimate(), 5), round(post.quantile(0.1).median(), -1)
    (0.76338, 2910.0)
    """

    sample: Sample
    _law: Conjugate | Grid
    _scale: float | LogUniform

    def __repr__(self) -> str:
        if isinstance(self._law, Conjugate):
            return summary("Posterior", c=self._law.c, shape=self.shape, rate=self.rate)
        parameters = {"c": self.c, "k": self.k, "scale": self.scale}.items()
        medians = {f"median_{n}": v.median() for n, v in parameters if isinstance(v, Quantity)}
        return summary("Posterior", **medians)

    @cached_property
    def _grid(self) -> Grid:
        """A gamma posterior is a prior that meets no data. A missing one has an improper prior."""
        if isinstance(self._law, Grid):
            return self._law
        prior = Gamma(self.shape, np.nan_to_num(self.rate))
        return Grid((_NO_DATA,), (prior,), self._law.c, self._scale, has_k_axis=True)

    @property
    def _batch(self) -> Array:
        """An array in the shape of the batch."""
        law = self._law
        return np.zeros(law.shape if isinstance(law, Grid) else np.shape(self.log_rate + law.c))

    @property
    def _has_windows(self) -> bool:
        return isinstance(self._law, Grid) and self._law.has_k_axis

    @property
    def _tolerance(self) -> dict[str, Any]:
        """An integral at each node need not be much finer than the grid."""
        law = self._law
        return {"tolerance": law.accuracy.tolerance / 10} if isinstance(law, Grid) else {}

    @property
    def _gamma(self) -> GammaQuantity:
        if isinstance(self._law, Grid):
            raise AttributeError(
                "k has a gamma posterior, with a shape and a rate, only for a known c and scale "
                "and data with no windows; use the posterior's k"
            )
        return self._law.ks[0]

    @property
    def shape(self) -> float:
        """The prior's shape plus the failures, where k is gamma."""
        return self._gamma.shape

    @property
    def rate(self) -> Floats:
        """The prior's rate plus the exposure, where k is gamma."""
        return as_floats(np.exp(self.log_rate))

    @property
    def log_rate(self) -> Floats:
        """The logarithm of ``rate``."""
        return self._gamma.log_rate

    @property
    def c(self) -> Any:
        """The posterior of c, or the number if it was given."""
        c = self._law.c
        return Function("c", self._grid, functions.log_c) if isinstance(c, Gamma) else c

    @property
    def k(self) -> Quantity:
        """The posterior of k."""
        if isinstance(self._law, Grid) and not self._has_windows:
            return mixture_of_k("k", self._law)
        return self._of_law("k", conjugate.k_of, 0.0)

    @property
    def scale(self) -> Any:
        """The posterior of the scale, or the number if it was given."""
        prior = self._scale
        if isinstance(prior, LogUniform):
            return Function("scale", self._grid, functions.log_scale, 0.0, prior.low, prior.high)
        return prior

    def _mixed(
        self, name: str, given: Callable[..., Any], at: Floats, kind: type = Mixture, **bounds: Any
    ) -> Any:
        """The closed form ``given``, or its mixture over the grid."""
        law = self._law
        return (
            given(law, at) if isinstance(law, Conjugate) else kind(name, law, given, at, **bounds)
        )

    def _of_law(
        self, name: str, given: Callable[..., Any], at: Floats, kind: type = Mixture, **bounds: Any
    ) -> Quantity:
        """The same for a function of the law, which is certain at each point of an axis in k."""
        if self._has_windows:
            return Function(name, self._grid, partial(_log_at_points, given), at, **bounds)
        return self._mixed(name, given, at, kind, **bounds)

    @quiet()
    def _log_ages(self, t: ArrayLike) -> Array:
        ages = check.paired("t", check.numbers("t", t), self._batch)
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
        if isinstance(self._law, Grid):
            exists = self._law.from_blocks(lambda block: block.is_proper)
        else:
            exists = ~np.isnan(self.log_rate + self._batch)
        value = np.where(exists, np.where(logs < 0, first, last), np.nan)
        pinned = np.isinf(logs) & ~(value < 0)
        # Any ordinary argument can stand in at an edge.
        elsewhere = build(np.where(pinned, np.append(logs[np.isfinite(logs)], 0)[0], logs))
        return Pinned(elsewhere.name, elsewhere, pinned, value) if pinned.any() else elsewhere

    def hazard(self, t: ArrayLike) -> Quantity:
        """The posterior of the hazard at time t. At t = 0 it needs a known c."""
        c = np.nan if isinstance(self._law.c, Gamma) else self._law.c
        at_zero = np.select([c < 1, c == 1, c > 1], [np.inf, -1, 0], np.nan)
        build = partial(self._of_law, "h(t)", conjugate.hazard, kind=GammaMixture)
        return self._with_edges(build, self._log_ages(t), at_zero, 0.0)

    def reliability(self, t: ArrayLike) -> Quantity:
        """The posterior of the reliability at time t."""
        build = partial(
            self._of_law, "R(t)", conjugate.reliability, kind=ReliabilityMixture, high=1
        )
        return self._with_edges(build, self._log_ages(t), 1.0, 0.0)

    def quantile(self, p: ArrayLike) -> Quantity:
        """The posterior of the time by which a share p of the units has failed.

        Its mean is always infinite, because k may be near 0; use a median or an interval.
        """
        shares = check.paired("p", check.probabilities("p", p), self._batch)
        build = partial(self._mixed, "x(p)", partial(life, **self._tolerance))
        if self._has_windows:
            build = partial(Function, "x(p)", self._grid, functions.log_quantile)
        with quiet():
            return self._with_edges(build, np.log(-np.log1p(-shares)), 0.0, np.inf)

    def of(self, function: Callable[[BurrXII], ArrayLike]) -> Quantity:
        """The posterior of any positive, smooth function of the law, to four digits.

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
        logs = partial(functions.log_of, function)
        return Function("f(law)", self._grid.with_k_axis, logs, has_known_support=False)

    @quiet()
    def _forecast(self, name: str, kind: type, log_start: Floats, **event: int) -> Any:
        given = partial(kind, name, **event, **self._tolerance)
        return self._mixed(name, given, log_start, low=np.exp(log_start))

    def next_record(self, ahead: int = 1) -> Any:
        """The predictive law of a future record. It has no mean; use a median or an interval."""
        if not isinstance(self.sample, Records):
            kind = type(self.sample).__name__
            raise ValueError(f"next_record needs a sample of Records, not of {kind}")
        ahead = check.count("ahead", ahead)
        name = f"record {self.sample.failures + ahead}"
        return self._forecast(name, NextRecord, self.sample.log_times[..., -1], ahead=ahead)

    def withdrawn(self, stage: int, j: int = 1) -> Quantity:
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
        return self._forecast(name, FutureFailure, self.sample.log_times[..., stage - 1], j=j, n=n)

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
        return self._forecast(f"Y({j} of {n} new)", FutureFailure, -np.inf, j=j, n=n)

    def failures_within(self, duration: ArrayLike) -> FailureCount:
        """The predictive law of how many of the units still working fail within ``duration``.

        Each unit goes on from the age at which it was last seen working, whether it was censored
        or withdrawn there. For up to 100 such units the chances are as exact as the posterior. For
        more, the count under each law is taken as a shifted binomial with the same three moments,
        which is tested to 0.001 in probability. See :doc:`/book/planning-prediction`.

        Examples
        --------
        >>> import burrlib as bl
        >>> fans, vague = bl.datasets.generator_fans(), bl.Gamma(1, 1)
        >>> post = bl.posterior(fans, c=vague, prior=vague, scale=bl.LogUniform(10, 1e7))
        >>> count = post.failures_within(2000)
        >>> round(count.estimate(), 3), round(count.pmf(0), 4), count.interval(0.9)
        (3.493, 0.0516, Interval(low=0, high=8))
        """
        durations = check.paired("duration", check.positive("duration", duration), self._batch)
        log_ages, units = self.sample.survivors()
        if not units.size:
            raise ValueError(
                f"no unit of this {type(self.sample).__name__} sample is known to be still "
                "working; for new units, use future_failure(j, n)"
            )
        log_ages, durations = np.broadcast_arrays(log_ages, column(durations))
        cases = np.arange(log_ages[..., 0].size, dtype=float).reshape(log_ages.shape[:-1])
        each = log_ages.reshape(-1, units.size), units, durations[..., 0].ravel()
        name, grid = f"N(of {units.sum():.0f} working)", self._grid.with_k_axis
        return FailureCount(name, grid, partial(count_given_law, *each), cases, 0.0, units.sum())


def _log_at_points(given: Callable[..., Quantity], known: Conjugate, at: Array) -> Floats:
    return given(known, at).log_power_mean(0)


def _rank(j: int, n: int, units: str) -> int:
    if (j := check.count("j", j, limit=_HIGHEST_RANK)) > n:
        raise ValueError(f"j is {j}, but only {n} {units}; choose j from 1 to {n}")
    return j


def posterior(
    sample: Sample,
    c: Floats | Gamma,
    prior: Gamma = JEFFREYS,
    scale: float | LogUniform = REQUIRED,
) -> Posterior:
    """Update a gamma prior for k with the data. See :doc:`/book/model-exposure`.

    Parameters
    ----------
    sample
        Any design, or a batch.
    c
        The known shape, or a :class:`Gamma` prior for it. See :doc:`/book/own-data-details`.
    prior
        The prior for k.
    scale
        The known scale, 1 in the papers, or a :class:`LogUniform` prior for it. See
        :doc:`/book/own-data-extrapolation`.

    Examples
    --------
    >>> import burrlib as bl
    >>> records = bl.Records([1.97, 2.58, 2.71, 25.5])
    >>> post = bl.posterior(records, c=2, prior=bl.Gamma(1, 1), scale=1)
    >>> round(post.reliability(1).estimate(bl.SquaredError()), 4)
    0.642
    >>> post = bl.posterior(bl.datasets.progressive_fluid(), c=bl.Gamma(1, 1), scale=1)
    >>> round(post.c.estimate(), 4), round(post.k.estimate(), 4)
    (1.5019, 0.2454)
    """
    check.instance("prior", prior, Gamma, "Gamma(shape=1, rate=2)")
    if scale is None or isinstance(scale, Gamma):
        raise ValueError(
            f"scale is {scale}, but a posterior needs it known, or a range for it such as "
            "scale=LogUniform(10, 1e7)"
        )
    if isinstance(c, LogUniform):
        raise ValueError(f"c is {c}, but it must be a number or a prior such as Gamma(1, 1)")
    if not isinstance(scale, LogUniform):
        instead = "a prior such as scale=LogUniform(10, 1e7)"
        scale = check.one_positive("scale", stated_scale(scale, sample, instead=instead))
    has_windows = isinstance(sample, Rows) and sample.likelihood.windows.counts.size > 0
    if not (has_windows or isinstance(c, Gamma) or isinstance(scale, LogUniform)):
        return Posterior(sample, conjugate.update((sample,), c, (prior,), scale), scale)
    likelihood = likelihood_of(sample)
    if isinstance(scale, LogUniform):
        likelihood = thinned(likelihood)
    c = c if isinstance(c, Gamma) else check.positive("c", c)
    grid = Grid((likelihood,), (prior,), c, scale, has_k_axis=has_windows)
    return Posterior(sample, grid.require_proper(), scale)
