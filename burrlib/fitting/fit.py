"""Maximum likelihood."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._numerics import Array, Floats, as_floats, log_softplus, quiet
from .._numerics import checks as check
from ..designs.samples import Sample, TimedSample, statistics, timed
from ..distribution import BurrXII
from ..results import Interval, NoEstimate, summary, value_or_missing
from .limits import NO_FAILURE, UNBOUNDED, NoMaximum, pareto_limit, with_failures
from .profiles import free_scale_interval, k_shift, unit_scale_interval
from .ridge import Ridge
from .shape import common_shape, log_best_k

_ROUNDING = 1e-12
"""The gain in log-likelihood, for each failure, that a peak needs to count as beating a limit."""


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
    >>> fit = bl.mle(bl.datasets.insulating_fluid(34))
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
        if isinstance(self.sample, TimedSample):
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
    def interval(
        self, parameter: str = "k", level: float = 0.95, t: ArrayLike | None = None
    ) -> Interval:
        """A confidence interval for "c", "k", "scale", or the "reliability" at time ``t``.

        It is the exact chi-squared one if only k was estimated and the design fixes the number
        of failures. Otherwise it is by profile likelihood, and an unbounded end is 0 or inf.

        Examples
        --------
        >>> import burrlib as bl
        >>> bl.mle(bl.datasets.insulating_fluid(34), scale=None).interval("k").high
        inf
        """
        check.choice("parameter", parameter, ("c", "k", "scale", "reliability"))
        if parameter not in (*self.estimated, "reliability"):
            raise ValueError(
                f"{parameter} was fixed, so it has no interval; "
                f"pass {parameter}=None to mle to estimate it"
            )
        if (parameter == "reliability") == (t is None):
            raise ValueError(f't is {t!r}; give a time t for "reliability", and for nothing else')
        times = 1.0 if t is None else check.positive("t", t)
        if np.ndim(self.k) and np.shape(times) not in ((), np.shape(self.k)):
            raise ValueError(f"t has shape {np.shape(times)}; pass one time, or {np.size(self.k)}")
        low, high = np.exp(self._log_ends(parameter, check.level(level), times))
        if parameter == "reliability":
            low, high = np.exp(-high), np.exp(-low)
        return Interval(as_floats(low), as_floats(high))

    def _log_ends(self, parameter: str, level: float, t: Floats) -> tuple[Array, Array]:
        """The logarithms of the ends; for the reliability, those of the cumulative hazard."""
        m, drop = self.sample.failures, special.erfinv(level) ** 2
        log_t = np.log(t) - np.log(self.scale)
        if self.estimated == ("k",):
            centre = np.log(self.k) + (0 if parameter == "k" else log_softplus(self.c * log_t))
            if not self.sample.fixed_failures:
                return centre + k_shift(m, drop, -1), centre + k_shift(m, drop, 1)
            tail = (1 - level) / 2
            low, high = special.gammaincinv(m, tail), special.gammainccinv(m, tail)
            return centre + np.log(low / m), centre + np.log(high / m)
        sample = timed(self.sample, "a profile likelihood")
        if "scale" not in self.estimated:
            return unit_scale_interval(sample.rescaled(self.scale), self.c, parameter, drop, log_t)
        c, k, times = np.broadcast_arrays(self.c, self.k, t)
        ends = np.full((*k.shape, 2), np.nan)
        for index in map(tuple, np.argwhere(~np.isnan(k))):
            one = sample if sample.size is None else sample[index]
            known = None if "c" in self.estimated else c[index]
            ends[index] = free_scale_interval(one, known, parameter, drop, times[index])
        return ends[..., 0], ends[..., 1]


def mle(sample: Sample, c: Floats | None = None, scale: Floats | None = 1) -> Fit:
    """Fit by maximum likelihood. See :doc:`/book/model-exposure` and :doc:`/book/own-data`.

    Parameters
    ----------
    sample
        Any design, or a batch. A :class:`Summary` needs both c and the scale to be known.
    c, scale
        A number fixes the parameter, and None estimates it.

    Raises
    ------
    NoEstimate
        If one sample has no maximum. Where the likelihood climbs to a Weibull or a Pareto law,
        it is a :class:`NoMaximum`, which carries that law.

    Examples
    --------
    >>> import burrlib as bl
    >>> fit = bl.mle(bl.datasets.endosulfan(), scale=None)
    >>> round(fit.c, 2), round(fit.k, 3), round(fit.log_likelihood, 4)
    (1.54, 0.206, -519.8655)
    """
    if scale is None:
        return _fit_scale(with_failures(sample, "estimating the scale"), c)
    if c is None:
        return _fit_shape(with_failures(sample, "estimating c"), check.positive("scale", scale))
    m, exposure = statistics(sample, c, scale)
    if m == 0:
        raise NoEstimate(NO_FAILURE)
    return Fit(sample, check.positive("c", c), m / exposure, check.positive("scale", scale))


@quiet
def _fit_shape(sample: TimedSample, scale: Floats) -> Fit:
    units = sample.rescaled(scale)
    try:
        c = common_shape([units])
    except NoEstimate:
        if units.log_failure_times[0] == units.log_times[-1] <= 0:
            raise NoEstimate(f"{UNBOUNDED}; pass a known c") from None
        limit = pareto_limit(sample, scale)
        message = (
            f"no failure is below the scale, {scale:g}, so the likelihood climbs with c to the "
            f"limit {limit}; pass scale=None to estimate the scale too"
        )
        raise NoMaximum(message, (limit,)) from None
    best = np.exp(log_best_k(units, c))
    reason = "k is beyond the range of a float; use a unit nearer the times, or pass scale=None"
    k = value_or_missing(best, best < np.inf, lambda: reason)
    return Fit(sample, as_floats(np.where(np.isnan(k), np.nan, c)), k, scale, ("c", "k"))


def _fit_scale(sample: TimedSample, c: Floats | None) -> Fit:
    estimated = ("c", "k", "scale") if c is None else ("k", "scale")
    if sample.size is None:
        known = None if c is None else check.one_positive("c", c)
        return Fit(sample, *_highest_peak(sample, known), estimated)
    c = None if c is None else check.positive("c", c)
    fits = np.full((3, sample.size), np.nan)
    for index, known in enumerate(np.broadcast_to(np.asarray(c), sample.size)):
        with suppress(NoEstimate):
            fits[:, index] = _highest_peak(sample[index], known)
    return Fit(sample, fits[0] if c is None else c, fits[1], fits[2], estimated)


@quiet
def _highest_peak(sample: TimedSample, c: float | None) -> tuple[float, float, float]:
    ridge = Ridge(sample, c)
    peaks, limits = ridge.peaks(), ridge.limits
    if not np.any(peaks.height > limits[0].log_likelihood + _ROUNDING * sample.failures):
        message = f"the likelihood has no maximum: it climbs to the limit {limits[0]}"
        message += "".join(f", which beats the limit {other}" for other in limits[1:])
        raise NoMaximum(f"{message}; the first of this error's .limits is the model to use", limits)
    scale = float(np.exp(peaks.log_scale[0]))
    if not 0 < scale < np.inf:
        raise NoEstimate(
            f"the best scale, exp({peaks.log_scale[0]:.6g}), is beyond a float's range"
        )
    return float(peaks.c[0]) if c is None else c, float(np.exp(peaks.log_k[0])), scale
