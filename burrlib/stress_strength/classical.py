"""The MLE of R with its intervals, and the UMVUE."""

from dataclasses import dataclass
from typing import overload

import numpy as np
from scipy import special

from .._numerics import (
    NEGLIGIBLE,
    Array,
    Floats,
    as_floats,
    column,
    inverse_log_softplus,
    quiet,
    softplus,
)
from .._numerics import checks as check
from .._numerics.blocks import in_blocks
from ..designs.named import Records
from ..designs.needs import REQUIRED, statistics
from ..designs.samples import Sample, TimedSample
from ..fitting.pivot import exact_c_interval
from ..fitting.shape import common_shape, log_best_k
from ..results import Interval, NoEstimate, holding, summary
from ._shared import check_samples, in_units, known_scale
from .common_scale import CommonScaleFit, fit_common_scale


def c_derivatives(sample: TimedSample, c: Floats, log_k: Floats) -> tuple[Array, Array]:
    """c^j (d/dc)^j, for j = 1, 2, 3, of kT and of the failures' sum of ln(1 + x^c)."""
    z = column(c) * sample.log_times
    log_p, q = -softplus(-z), special.expit(-z)
    terms = np.array([z, z**2 * q, z**3 * q * (2 * q - 1)])
    exposure = (terms * np.exp(column(log_k) + log_p)) @ sample.weights
    return exposure, (terms * np.exp(log_p)) @ sample.deaths


def _expected_terms(n: int, log_k: Floats) -> Array:
    """The means of c k T' and of c^2 (k T'' + sum of ln(1 + x^c)''), for n records.

    At record i, k ln(1 + x^c) is Gamma(i, 1), so both are one integral over its logarithm.
    """
    log_g = np.arange(-32, np.log(n + 9 * np.sqrt(n) + NEGLIGIBLE), step := 0.5 / np.sqrt(n + 6))
    g = np.exp(log_g)
    last = step * np.exp(n * log_g - g - special.gammaln(n))
    every = step * g * special.gammaincc(n, g)

    def integrate(log_k: Array) -> Array:
        s = np.exp(log_g - log_k)
        z = inverse_log_softplus(log_g - log_k)
        first = z * g * special.exprel(-s)
        second = first * (z * np.exp(-s))
        return np.array([first @ last, second @ last + (second * s) @ (every / g)])

    return in_blocks(integrate, g.size, log_k)


@dataclass(frozen=True, repr=False)
class Fit:
    """The MLE: ``R``, ``k1``, ``k2`` and ``c``. See :doc:`/book/stress-unknown`.

    Examples
    --------
    >>> import burrlib as bl
    >>> x, y = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)
    >>> fit = bl.stress_strength.mle(x, y, scale=1)
    >>> fit.interval(0.95)
    Interval(low=0.0481304, high=0.617563)
    >>> fit.interval(0.95, kind="expected")
    Interval(low=-0.0195373, high=0.464021)
    """

    stress: Sample
    strength: Sample
    c: Floats
    log_k1: Floats
    log_k2: Floats
    c_known: bool
    scale: float = 1.0

    def __repr__(self) -> str:
        return summary("Fit", R=self.R, k1=self.k1, k2=self.k2, c=self.c)

    @property
    def R(self) -> Floats:
        """The estimate of P(stress < strength)."""
        return as_floats(special.expit(self.log_k1 - self.log_k2))

    @property
    def k1(self) -> Floats:
        """The estimate of the stress's k."""
        return as_floats(np.exp(self.log_k1))

    @property
    def k2(self) -> Floats:
        """The estimate of the strength's k."""
        return as_floats(np.exp(self.log_k2))

    def relative_information(self, kind: str = "observed") -> Array:
        """:meth:`information` with each parameter in units of its estimate; it never overflows."""
        check.choice("kind", kind, ("observed", "expected"))
        if kind == "expected":
            check.fixed_failures("kind 'expected'", "kind='observed'", self.stress, self.strength)
        size = 2 if self.c_known else 3
        matrix = np.zeros((*np.shape(self.R), size, size))
        matrix[..., 0, 0], matrix[..., 1, 1] = self.stress.failures, self.strength.failures
        if self.c_known:
            return matrix
        samples = in_units(self.stress, self.strength, self.scale)
        for i, (sample, log_k) in enumerate(zip(samples, (self.log_k1, self.log_k2), strict=True)):
            if kind == "observed":
                exposure, failures = c_derivatives(sample, self.c, log_k)
                cross, own = exposure[0], exposure[1] + failures[1]
            elif isinstance(sample, Records):
                cross, own = _expected_terms(sample.failures, log_k)
            else:
                given = type(sample).__name__
                raise ValueError(f"kind 'expected' needs Records, not {given}; use kind='observed'")
            matrix[..., i, 2] = matrix[..., 2, i] = cross
            matrix[..., 2, 2] += sample.failures + own
        return matrix

    def information(self, kind: str = "observed") -> Array:
        """The ``"observed"`` or ``"expected"`` information of k1, k2 and, if it is unknown, c."""
        matrix = self.relative_information(kind)
        estimates = np.stack(np.broadcast_arrays(self.k1, self.k2, self.c), axis=-1)
        estimates = estimates[..., : matrix.shape[-1]]
        return matrix / estimates[..., None] / estimates[..., None, :]

    def _log_odds_variance(self, kind: str) -> Array:
        covariance = np.linalg.inv(self.relative_information(kind))
        return covariance[..., 0, 0] - 2 * covariance[..., 0, 1] + covariance[..., 1, 1]

    def standard_error(self, kind: str = "observed") -> Floats:
        """The delta-method standard error of R."""
        slope = self.R * special.expit(self.log_k2 - self.log_k1)
        return as_floats(slope * np.sqrt(self._log_odds_variance(kind)))

    def interval(self, level: float = 0.95, kind: str | None = None) -> Interval:
        """A confidence interval for R.

        By default the estimated odds are multiplied by quantiles of F, on twice each number of
        failures. That is exact for a known c and designs that fix those numbers, and close to it
        for censored samples. For an unknown c the quantiles are raised to a power that pays for
        its estimate: see :doc:`/book/stress-unknown`.

        Parameters
        ----------
        kind
            ``"exact"`` refuses where the default is not exact. ``"observed"`` and ``"expected"``
            are the paper's R ± z standard errors, from that information. They need large samples,
            and may pass 0 or 1.
        """
        level = check.level(level)
        check.choice("kind", kind, (None, "exact", "observed", "expected"))
        if kind in ("observed", "expected"):
            margin = special.ndtri((1 + level) / 2) * self.standard_error(kind)
            return Interval(as_floats(self.R - margin), as_floats(self.R + margin))
        if kind == "exact":
            if not self.c_known:
                raise ValueError("kind 'exact' needs a known c; pass c to mle, or leave out kind")
            check.fixed_failures("kind 'exact'", "the default kind", self.stress, self.strength)
        n, m, tail = self.stress.failures, self.strength.failures, (1 - level) / 2
        power: Floats = 1.0
        if not self.c_known:
            # The ratio of the standard errors with c unknown and known, times Bessel's correction
            # for the harmonic mean of n and m: the MLE of c makes the data look too tight.
            known = 1 / n + 1 / m
            with quiet():
                power = np.sqrt(self._log_odds_variance("observed") / (known * (1 - known / 2)))
        log_f = (
            np.log(special.fdtri(2 * n, 2 * m, tail)),
            -np.log(special.fdtri(2 * m, 2 * n, tail)),
        )
        low, high = (special.expit(self.log_k1 - self.log_k2 + power * end) for end in log_f)
        if self.c_known and self.stress.fixed_failures and self.strength.fixed_failures:
            return Interval(as_floats(low), as_floats(high))
        return holding(self.R, low, high)

    def c_interval(self, level: float = 0.95) -> Interval:
        """The exact interval for the common c: see :func:`~burrlib.exact_c_interval`."""
        return exact_c_interval(self.stress, self.strength, level=level, scale=self.scale)


@overload
def mle(stress: Sample, strength: Sample, c: float | None = ..., scale: float = ...) -> Fit: ...
@overload
def mle(
    stress: Sample, strength: Sample, c: float | None = ..., *, scale: None
) -> CommonScaleFit: ...
def mle(
    stress: Sample, strength: Sample, c: float | None = None, scale: float | None = REQUIRED
) -> Fit | CommonScaleFit:
    """Estimate R by maximum likelihood. See :doc:`/book/stress-unknown`.

    Parameters
    ----------
    stress, strength
        Samples of any design, or batches.
    c
        The common shape; None estimates it. That MLE exists if and only if some failure lies
        below both the scale and the largest time of its own sample.
    scale
        The common scale. None estimates it, for one pair of samples, and gives a
        :class:`CommonScaleFit`.

    Examples
    --------
    >>> import burrlib as bl
    >>> x, y = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)
    >>> bl.stress_strength.mle(x, y, scale=1)
    Fit(R=0.222242, k1=0.546759, k2=1.91344, c=2.25869)
    >>> loads, limits = bl.Complete([212, 240, 251, 275, 310]), bl.Complete([290, 345, 360, 402])
    >>> fit = bl.stress_strength.mle(loads, limits, scale=None)
    >>> fit.law, round(fit.R, 3), [round(end, 3) for end in fit.interval()]
    ('Weibull', 0.932, [0.55, 0.995])
    """
    check_samples(stress, strength, need_failures=True)
    if scale is None:
        return fit_common_scale(stress, strength, c)
    scale = known_scale(stress, strength, scale)
    if c is not None:
        log_k1, log_k2 = (np.log(np.divide(*statistics(s, c, scale))) for s in (stress, strength))
        return Fit(stress, strength, check.positive("c", c), log_k1, log_k2, True, scale)
    samples = in_units(stress, strength, scale)
    try:
        shape = common_shape(samples)
    except NoEstimate as error:
        raise NoEstimate(
            f"{error}. For records, one sample needs two or more of them, with the first below 1, "
            "in units of the scale. Pass scale=None to estimate a common scale, or give c"
        ) from None
    log_k1, log_k2 = (log_best_k(s, shape) for s in samples)
    return Fit(stress, strength, shape, log_k1, log_k2, False, scale)


@dataclass(frozen=True, repr=False)
class Umvue:
    """The unbiased estimate ``R`` with the least variance. See :func:`umvue`."""

    R: Floats

    def __repr__(self) -> str:
        return summary("Umvue", R=self.R)


def _binomial_mean(values: Array, chance: Floats) -> Array:
    """E values[J], for a binomial J."""
    j, n = np.arange(values.size), values.size - 1
    log_ways = -np.log(n + 1) - special.betaln(j + 1, n - j + 1)

    def mean(p: Array) -> Array:
        return np.exp(log_ways + special.xlogy(j, p) + special.xlog1py(n - j, -p)) @ values

    return in_blocks(mean, values.size, np.minimum(chance, 1))


def umvue(stress: Sample, strength: Sample, c: float, scale: float = REQUIRED) -> Umvue:
    """The UMVUE of R for a known c and scale. See :doc:`/book/stress-known`.

    Examples
    --------
    >>> import burrlib as bl
    >>> x, y = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)
    >>> bl.stress_strength.umvue(x, y, c=2, scale=1)
    Umvue(R=0.195114)
    """
    check_samples(stress, strength)
    check.fixed_failures("the UMVUE", "mle", stress, strength)
    scale = known_scale(stress, strength, scale)
    (n, t1), (m, t2) = statistics(stress, c, scale), statistics(strength, c, scale)
    check.work("the number of failures", n + m)
    # The hypergeometric series alternates and cancels. As a binomial mean its terms are positive.
    i, j = np.arange(n), np.arange(m)
    with quiet():
        below = _binomial_mean(np.where(j == 0, 1, (n - 1) / (n - 1 + j)), t1 / t2)
        above = _binomial_mean(np.where(i == 0, 0, i / (m - 1 + i)), t2 / t1)
    return Umvue(as_floats(np.where(t1 <= t2, below, np.where(t1 > t2, above, np.nan))))
