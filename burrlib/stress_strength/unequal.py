"""R when the two laws share no parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .._numerics import (
    NEGLIGIBLE,
    Array,
    Floats,
    as_floats,
    column,
    inverse_log_softplus,
    log_failure_chance,
    log_softplus,
    quiet,
)
from .._numerics import checks as check
from .._numerics.blocks import in_blocks
from ..designs.named import Complete, Progressive, Records
from ..designs.needs import REQUIRED
from ..designs.samples import Sample, TimedSample
from ..distribution import BurrXII, Law, log_life
from ..fitting.shape import common_shape, log_best_k
from ..limit_laws import Pareto, Weibull
from ..results import Interval, NoEstimate, holding, summary, value_or_missing
from ._shared import check_samples, in_units, known_scale

_FIRST, _LAST = -36.0, 3.7
"""The range of ln h, for a cumulative hazard h, that holds all but 1e-15 of a law."""
_STRIDES = 1.2207440846057596 ** -np.arange(1.0, 4)
"""Their multiples, modulo 1, fill a cube evenly. The base is the root of x^4 = x + 1."""


def _integral(
    c1: Floats, log_k1: Floats, c2: Floats, log_k2: Floats, log_scales: Floats = 0
) -> Array:
    """Average over the law with the larger c, along which the other's hazard changes gently."""
    swap = np.asarray(c2 > c1)
    ratio = np.minimum(c1, c2) / np.maximum(c1, c2)
    shift = np.where(swap, -c1 * log_scales, c2 * log_scales)
    # It changes fastest where it bends or passes 1, within this width in ln h of the first law.
    log_k, log_other = np.where(swap, log_k2, log_k1), np.where(swap, log_k1, log_k2)
    rise = -np.maximum(log_other, 0) - shift
    centre = np.clip(log_k + log_softplus(rise / ratio), _FIRST, _LAST)
    width = 1 / np.clip(rise, 1, 1e12)
    span = _LAST - _FIRST - 2 * np.log(np.nan_to_num(width, nan=1).min())
    ticks = np.arange(0, span + 0.25, 0.25)

    def mean(*laws: Array) -> Array:
        swap, ratio, shift, log_k, log_other, centre, width = laws
        # Even steps in u are short steps in ln h near the centre, and even ones far from it.
        u = ticks + np.arcsinh(np.sinh(_FIRST - centre) / width)
        offset = np.arcsinh(width * np.sinh(u))
        log_h = centre + offset
        weights = np.exp(log_h - np.exp(log_h)) * np.cosh(u) / np.cosh(offset)
        z = inverse_log_softplus(log_h - log_k)
        with quiet():
            hazard = np.exp(log_other + log_softplus(ratio * z + shift))
        chances = np.where(swap, -np.expm1(-hazard), np.exp(-hazard))
        return np.minimum(np.vecdot(chances, weights) / weights.sum(axis=-1), 1)

    return in_blocks(mean, ticks.size, swap, ratio, shift, log_k, log_other, centre, width)


def _as_burr(name: str, law: Any) -> tuple[Floats, Floats, Floats]:
    """c, ln k and ln scale. A limit is matched, to rounding, by a law far out in the family."""
    if isinstance(law, Weibull):
        return law.shape, NEGLIGIBLE, np.log(law.scale) + NEGLIGIBLE / law.shape
    if isinstance(law, Pareto):
        return law.shape * np.exp(NEGLIGIBLE), -NEGLIGIBLE, np.log(law.scale)
    check.instance(name, law, BurrXII, "BurrXII(c=2, k=3), or a Weibull or a Pareto law")
    return law.c, np.log(law.k), np.log(law.scale)


def reliability(stress: Law, strength: Law) -> Floats:
    """P(stress < strength) for any two laws, or arrays of laws. See :doc:`/book/stress-tables`.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.stress_strength.reliability(bl.BurrXII(c=2, k=3), bl.BurrXII(c=2, k=1)), 6)
    0.75
    """
    (c1, log_k1, origin1), (c2, log_k2, origin2) = (
        _as_burr("stress", stress),
        _as_burr("strength", strength),
    )
    return as_floats(_integral(c1, log_k1, c2, log_k2, origin1 - origin2))


def _fit(sample: TimedSample) -> tuple[Floats, Floats]:
    """The MLE of c and of ln k."""
    c = common_shape([sample])
    return c, log_best_k(sample, c)


def _resample(like: TimedSample, c: Array, log_k: Array, rng: np.random.Generator) -> TimedSample:
    """One sample of the same design from each law."""
    unit = BurrXII(1, 1)
    if isinstance(like, Progressive):
        drawn: TimedSample = Progressive.simulate(unit, like.removals, len(c), rng)
    elif isinstance(like, Records | Complete):
        drawn = like.simulate(unit, like.failures, len(c), rng)
    else:
        raise ValueError(
            f"the bootstrap must rerun the design, and this {type(like).__name__} sample has none; "
            "leave out kind"
        )
    # Rescale the exposures in logs, because a fitted k can pass the largest float.
    return drawn.with_log_times(log_life(log_softplus(drawn.log_times), c, log_k))


def _posterior_laws(sample: TimedSample, c: float, chances: Array) -> tuple[Array, Array]:
    """Quantiles of c, and then of ln k given c, at the two rows of ``chances``.

    The grid is in ln c and ln kT, and is finest at the MLE, ``c``.
    """
    m, middle = sample.failures, 60
    steps = np.arange(-middle, middle + 1) / middle * np.arcsinh(12 * np.sqrt(m))
    offsets, log_widths = np.sinh(steps) / np.sqrt(m), np.log(np.cosh(steps))

    def sums(shapes: Array) -> Array:
        terms = sample.likelihood.burr(shapes[:, 0], 0.0)
        return np.array([terms.log_hazards, terms.log_exposure])

    shapes = c * np.exp(offsets)
    log_hazards, log_exposure = in_blocks(sums, sample.weights.size, shapes)
    log_k = np.log(m) + offsets - column(log_exposure)
    # Only a sample with a failure below the scale has a fit, so the likelihood is conditioned on
    # one. The matching prior is then 1/(c^2 k) where such a failure is sure (the Weibull limit),
    # and 1/(c k) where it is rare. Its fitted chance sets the power of c between the two.
    log_chance = log_failure_chance(log_k + np.log(sample.weights.sum() * np.log(2)))
    log_prior = -np.exp(log_chance[middle, middle]) * offsets
    log_mass = column(log_hazards + log_prior + log_widths) + log_widths - log_chance
    mass = special.softmax(log_mass + m * (log_k - np.exp(offsets))).cumsum(axis=1)
    row = np.searchsorted(mass[:-1, -1].cumsum(), chances[0])

    def given_c(row: Any, chance: Array) -> Array:
        below = mass[row[:, 0]]
        return log_k[row[:, 0], np.argmax(below >= chance * below[:, -1:], axis=1)]

    return shapes[row], in_blocks(given_c, steps.size, row, chances[1])


@dataclass(frozen=True, repr=False)
class BootstrapInterval:
    """An interval that unpacks as ``low, high``; ``missing`` resamples had no MLE."""

    low: Floats
    high: Floats
    missing: Floats

    def __iter__(self) -> Iterator[Floats]:
        return iter((self.low, self.high))

    def __repr__(self) -> str:
        return summary("BootstrapInterval", low=self.low, high=self.high, missing=self.missing)


@dataclass(frozen=True, repr=False)
class UnequalFit:
    """The MLE ``R``, from ``c1``, ``k1``, ``c2`` and ``k2``. See :func:`unequal_mle`."""

    stress: Sample
    strength: Sample
    R: Floats
    c1: Floats
    k1: Floats
    c2: Floats
    k2: Floats
    scale: float = 1.0

    def __repr__(self) -> str:
        return summary("UnequalFit", R=self.R, c1=self.c1, k1=self.k1, c2=self.c2, k2=self.k2)

    def interval(
        self,
        level: float = 0.95,
        resamples: int = 1000,
        rng: check.Seed = None,
        kind: str | None = None,
    ) -> Interval | BootstrapInterval:
        """A confidence interval for R, which unpacks as ``low, high``.

        The default is the equal-tailed credible interval under a probability-matching prior: one
        chosen so that the interval covers as often as it says. It serves censored samples too, and
        is the same at every call.

        Parameters
        ----------
        resamples
            How many values of R the ends are taken from. By default they are evenly spread over
            the posterior.
        rng, kind
            ``kind="bootstrap"`` gives the parametric-bootstrap percentile interval, from the
            resamples that have an MLE. ``rng`` seeds it.
        """
        tail, resamples = (1 - check.level(level)) / 2, check.count("resamples", resamples, 2)
        check.choice("kind", kind, (None, "bootstrap"))
        generator, samples = check.generator(rng), in_units(self.stress, self.strength, self.scale)
        if kind is None:
            return self._matching(samples, tail, resamples)
        return self._bootstrap(samples, tail, resamples, generator)

    def _matching(self, samples: Sequence[TimedSample], tail: float, points: int) -> Interval:
        check.work("resamples x 200 nodes", points, 200, limit=check.MAX_STEPS)
        chances = ((np.arange(points) + 0.5) * column(np.append(_STRIDES, 1 / points))) % 1
        estimates, *shapes = (np.ravel(v) for v in np.broadcast_arrays(self.R, self.c1, self.c2))
        ends = np.full((2, estimates.size), np.nan)
        for i in np.flatnonzero(~np.isnan(estimates)).tolist():
            one, two = (
                _posterior_laws(sample[i % sample.size] if sample.size else sample, c[i], own)
                for sample, c, own in zip(samples, shapes, np.split(chances, 2), strict=True)
            )
            ends[:, i] = np.quantile(_integral(*one, *two), [tail, 1 - tail], method="hazen")
        return holding(self.R, *ends.reshape(2, *np.shape(self.R)))

    def _bootstrap(
        self, samples: Sequence[TimedSample], tail: float, resamples: int, rng: np.random.Generator
    ) -> BootstrapInterval:
        def bootstrap(*fitted: Array) -> Array:
            c1, log_k1, c2, log_k2 = (np.repeat(value, resamples, axis=0) for value in fitted)
            stress = _resample(samples[0], c1, log_k1, rng)
            strength = _resample(samples[1], c2, log_k2, rng)
            estimates = _integral(*_fit(stress), *_fit(strength)).reshape(-1, resamples)
            missing = np.isnan(estimates).sum(axis=-1)
            usable = missing < resamples - 1
            ends = np.nanquantile(
                np.where(usable[:, None], estimates, 0), [tail, 1 - tail], axis=-1
            )
            no_fit = np.isnan(fitted[0] + fitted[2])[:, 0]
            return np.vstack([np.where(usable, ends, np.nan), np.where(no_fit, np.nan, missing)])

        work = resamples * max(self.stress.failures, self.strength.failures)
        check.work("resamples x failures", work)
        low, high, missing = in_blocks(bootstrap, work, *_fit(samples[0]), *_fit(samples[1]))
        reason = f"fewer than 2 of the {resamples} resamples have an MLE; raise resamples"
        low = value_or_missing(low, ~np.isnan(low), lambda: reason)
        return BootstrapInterval(low, as_floats(high), missing if missing.ndim else int(missing))


def unequal_mle(stress: Sample, strength: Sample, scale: float = REQUIRED) -> UnequalFit:
    """Estimate R with each sample's own c and k. See :doc:`/book/stress-tables`.

    The common ``scale`` is known. Each sample needs a failure below both it and its largest time.

    Examples
    --------
    >>> import burrlib as bl
    >>> x, y = bl.Records([0.3, 0.8, 1.1, 1.9]), bl.Records([0.6, 1.4, 2.2, 5.0])
    >>> fit = bl.stress_strength.unequal_mle(x, y, scale=1)
    >>> round(fit.R, 4), [round(end, 2) for end in fit.interval()]
    (0.7411, [0.11, 0.99])
    """
    check_samples(stress, strength, need_failures=True)
    scale = known_scale(stress, strength, scale)
    samples, fits = in_units(stress, strength, scale), []
    for name, sample in zip(("stress", "strength"), samples, strict=True):
        try:
            fits.append(_fit(sample))
        except NoEstimate as error:
            raise NoEstimate(f"for {name} alone, {error}") from None
    (c1, log_k1), (c2, log_k2) = fits
    estimate = as_floats(_integral(c1, log_k1, c2, log_k2))
    with quiet():
        k1, k2 = as_floats(np.exp(log_k1)), as_floats(np.exp(log_k2))
    return UnequalFit(stress, strength, estimate, c1, k1, c2, k2, scale)
