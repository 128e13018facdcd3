"""Maximum likelihood within Burr XII, with any of c and the scale known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats, as_floats, quiet
from .._numerics import checks as check
from ..designs.likelihood import Likelihood
from ..designs.needs import REQUIRED, is_timed, known_c, likelihood_of, stated_scale, statistics
from ..designs.rows import Rows
from ..designs.samples import Sample, TimedSample
from ..distribution import BurrXII
from ..results import Interval, NoEstimate, summary, value_or_missing
from . import intervals
from .cuts import Cut
from .family import NO_FAILURE, UNBOUNDED, Family, require_failure
from .limits import NoMaximum, as_limit, pareto_limit
from .pivot import exact_c_interval
from .shape import common_shape
from .sheets import KnownScale, attained_log_k

_USE_FIT = "fit(sample) selects a law, limits included"


@dataclass(frozen=True, repr=False)
class Fit:
    """A maximum-likelihood fit. See :doc:`/book/own-data`.

    Attributes
    ----------
    c, k, scale
        The parameters.
    estimated
        The names of those that were not given.

    Examples
    --------
    >>> import burrlib as bl
    >>> fit = bl.mle(bl.datasets.insulating_fluid(34), scale=1)
    >>> fit.estimated, round(fit.reliability(10), 3)
    (('c', 'k'), 0.307)
    """

    sample: Sample
    c: Floats
    k: Floats
    scale: Floats
    estimated: tuple[str, ...] = ("k",)

    def __repr__(self) -> str:
        return summary(
            "Fit", c=self.c, k=self.k, scale=self.scale, log_likelihood=self.log_likelihood
        )

    @property
    def log_likelihood(self) -> Floats:
        """The maximum, less the design's constant. For a :class:`Summary` it is m ln k - kT."""
        if isinstance(self.sample, TimedSample | Rows):
            return self.sample.log_likelihood(self.c, self.k, self.scale)
        return as_floats(self.sample.failures * (np.log(self.k) - 1))

    @property
    def distribution(self) -> BurrXII:
        """The fitted law."""
        if missing := np.isnan(self.k).sum():
            raise NoEstimate(f"{missing} replications have no fit; refit sample[~np.isnan(fit.k)]")
        return BurrXII(self.c, self.k, self.scale)

    def _unit_law(self) -> BurrXII:
        """The law with k = 1. Where a replication has no fit, its NaN comes back through k."""
        return BurrXII(np.nan_to_num(self.c, nan=1), 1, np.nan_to_num(self.scale, nan=1))

    @quiet
    def reliability(self, t: ArrayLike) -> Floats:
        """The fitted P(X > t)."""
        return as_floats(np.exp(self.k * self._unit_law().logsf(check.paired("t", t, self.k))))

    @quiet
    def hazard(self, t: ArrayLike) -> Floats:
        """The fitted hazard at time t."""
        return self.k * self._unit_law().hazard(check.paired("t", t, self.k))

    @quiet
    def quantile(self, p: ArrayLike) -> Floats:
        """The fitted age by which a share p of the units has failed."""
        hazard = -np.log1p(-check.paired("p", check.probabilities("p", p), self.k))
        return as_floats(np.exp(self._unit_law().log_time_at(hazard / self.k)))

    def interval(
        self,
        parameter: str = "k",
        level: float = 0.95,
        t: ArrayLike | None = None,
        p: ArrayLike | None = None,
        kind: str | None = None,
    ) -> Interval:
        """A confidence interval for "c", "k", "scale", "reliability" at t, or "quantile" at p.

        By default it is exact wherever an exact one exists, and otherwise calibrated. An unbounded
        end is 0 or inf. ``kind`` asks for one of these:

        ``"exact"``
            For a known scale and a design that fixes the number of failures. With c known it is
            the chi-squared interval, and for c it is :func:`exact_c_interval`.
        ``"calibrated"``
            By profile likelihood, with a cut that allows for few failures and for the Pareto
            limit. See :doc:`/book/own-data-extrapolation`.
        ``"profile"``
            By profile likelihood, with the textbook's large-sample cut of 1.92 at 95%.

        Examples
        --------
        >>> import burrlib as bl
        >>> bl.mle(bl.datasets.insulating_fluid(34), scale=None).interval("k").high
        inf
        """
        check.choice("parameter", parameter, ("c", "k", "scale", "reliability", "quantile"))
        if parameter not in (*self.estimated, "reliability", "quantile"):
            raise ValueError(
                f"{parameter} was fixed, so it has no interval; "
                f"pass {parameter}=None to mle to estimate it"
            )
        check.choice("kind", kind, (None, "exact", "calibrated", "profile"))
        has_pivot = self.estimated == ("k",) or (parameter, self.estimated) == ("c", ("c", "k"))
        if kind == "exact":
            if not has_pivot:
                raise ValueError(
                    'kind is "exact", which needs a known scale, and a known c unless the interval '
                    'is for "c" alone; leave kind out'
                )
            check.fixed_failures('kind "exact"', "the default kind", self.sample)
        exact = has_pivot and self.sample.fixed_failures and kind in (None, "exact")
        cut = Cut(check.level(level), calibrated=kind != "profile")
        if self.estimated == ("k",):
            method = intervals.only_k(self.sample, self.c, self.k, self.scale, cut, exact)
        elif exact and t is None and p is None:
            ends = exact_c_interval(self.sample, level=level, scale=self.scale)
            return Interval(*(as_floats(end + 0 * self.c) for end in ends))  # NaN with no fit
        elif "scale" in self.estimated:
            known = None if "c" in self.estimated else self.c
            method = intervals.whole_family(self.sample.likelihood, known, cut)
        else:
            method = intervals.known_scale(self.sample.likelihood, self.c, self.scale, cut)
        return intervals.interval(method, self.k, parameter, t, p)


def mle(sample: Sample, c: Floats | None = None, scale: Floats | None = REQUIRED) -> Fit:
    """Fit by maximum likelihood. See :doc:`/book/model-exposure` and :doc:`/book/own-data`.

    Parameters
    ----------
    sample
        Any design, or a batch. A :class:`Summary` needs both c and the scale to be known.
    c, scale
        A number fixes the parameter, and None estimates it. The scale must be given as one or
        the other: 1 for the papers' model.

    Raises
    ------
    NoEstimate
        If one sample has no maximum. Where the likelihood climbs to a Weibull or a Pareto law,
        it is a :class:`NoMaximum`, which carries that law. :func:`fit` selects among all three.

    Examples
    --------
    >>> import burrlib as bl
    >>> fit = bl.mle(bl.datasets.endosulfan(), scale=None)
    >>> round(fit.c, 2), round(fit.k, 3), round(fit.log_likelihood, 4)
    (1.54, 0.206, -519.8655)
    """
    c = None if c is None else known_c(c)
    if scale is None:
        return _free_scale(sample, c)
    unit = check.positive("scale", stated_scale(scale, sample, instead="scale=None"))
    if c is None:
        shape = _best_c(sample, unit)
        k = _best_k(sample.likelihood, shape, unit)
        return Fit(sample, as_floats(np.where(np.isnan(k), np.nan, shape)), k, unit, ("c", "k"))
    return Fit(sample, c, _only_k(sample, c, unit), unit)


def _only_k(sample: Sample, c: Floats, scale: Floats) -> Floats:
    if isinstance(sample, Rows) and likelihood_of(sample).windows.counts.size:
        return _best_k(require_failure(sample.likelihood), c, scale)
    m, exposure = statistics(sample, c, scale)
    if m == 0:
        raise NoEstimate(NO_FAILURE)
    return m / exposure


@quiet
def _best_k(likelihood: Likelihood, c: Floats, scale: Floats) -> Floats:
    if likelihood.windows.counts.size:
        k = np.exp(attained_log_k(likelihood.burr(c, np.log(scale))))
    else:
        k = likelihood.m * np.exp(-likelihood.log_exposure(c, np.log(scale)))
    reason = "k is beyond the range of a float; use a unit nearer the times, or pass scale=None"
    return value_or_missing(k, k < np.inf, lambda: reason)


def _best_c(sample: Sample, scale: Floats) -> Floats:
    likelihood = require_failure(likelihood_of(sample))
    if isinstance(sample, TimedSample) and is_timed(sample):
        return _timed_shape(sample, scale)
    return _any_shape(likelihood, check.one_positive("scale", scale))


def _timed_shape(sample: TimedSample, scale: Floats) -> Floats:
    units = sample if isinstance(scale, float) and scale == 1 else sample.rescaled(scale)
    try:
        return common_shape([units])
    except NoEstimate:
        if units.log_failure_times[0] == units.log_times[-1] <= 0:
            raise NoEstimate(f"{UNBOUNDED}; pass a known c") from None
        limit = pareto_limit(sample, scale)
        message = (
            f"no failure is below the scale, {scale:g}, so the likelihood climbs with c to the "
            f"limit {limit}; pass scale=None to estimate the scale too, or call fit(sample)"
        )
        raise NoMaximum(message, (limit,)) from None


@quiet
def _any_shape(likelihood: Likelihood, scale: float) -> float:
    sheet = KnownScale(likelihood, np.log(scale))
    log_c, height = sheet.top
    if not np.all(sheet.scan[[0, -1]] < height - 1e-6):
        raise NoEstimate(
            f"at the scale {scale:g} the likelihood has no maximum in c; "
            "pass scale=None to estimate the scale too, or call fit(sample)"
        )
    return float(np.exp(log_c))


@quiet
def _free_scale(sample: Sample, c: Floats | None) -> Fit:
    likelihood = likelihood_of(sample)
    if c is not None and likelihood.log_times.ndim == 1:
        c = check.one_positive("c", c)
    family = Family(likelihood, c)
    best = family.best
    if not family.batch and best.law != "Burr XII":
        reached = [one for one in (family.weibull, family.pareto) if not np.isnan(one.c)]
        limits = tuple(map(as_limit, sorted(reached, key=lambda one: -one.log_likelihood)))
        message = f"the likelihood has no maximum: it climbs to the limit {limits[0]}"
        message += "".join(f", which beats the limit {other}" for other in limits[1:])
        raise NoMaximum(f"{message}; {_USE_FIT}", limits)
    scale: Floats = np.exp(best.log_scale)
    exists = (best.law == "Burr XII") & (scale > 0) & (scale < np.inf)
    reason = "the best scale is beyond a float's range"
    shape, k, scale = (
        value_or_missing(one, exists, lambda: reason) for one in (best.c, np.exp(best.log_k), scale)
    )
    if c is None:
        return Fit(sample, shape, k, scale, ("c", "k", "scale"))
    return Fit(sample, c, k, scale, ("k", "scale"))
