"""Argument checks that every stress-strength method uses."""

from typing import Any

import numpy as np

from .._numerics import checks as check
from ..designs.needs import stated_scale, timed
from ..designs.rows import Rows
from ..designs.samples import Sample, TimedSample
from ..priors import Gamma
from ..results import NoEstimate


def check_samples(stress: Sample, strength: Sample, *, need_failures: bool = False) -> None:
    """Refuse anything but two samples, or batches of one size."""
    sizes = []
    for name, sample in (("stress", stress), ("strength", strength)):
        check.instance(name, sample, Sample, "Records(times)")
        if need_failures and sample.failures == 0:
            raise NoEstimate(f"{name} has no failure, so the likelihood rises as its k falls to 0")
        if isinstance(sample, Rows) and sample.likelihood.windows.counts.size:
            raise ValueError(
                f"{name} has {type(sample).__name__} lives that are known only to an interval; "
                "use reliability(bl.fit(stress).distribution, bl.fit(strength).distribution)"
            )
        one_each = (
            sample.log_times[..., 0] if isinstance(sample, TimedSample) else sample.exposure(1)
        )
        sizes.append(np.size(one_each))
    if sizes[0] != sizes[1] and min(sizes) > 1:
        raise ValueError(
            f"stress is a batch of {sizes[0]} and strength of {sizes[1]}; use the same size"
        )


def known_scale(stress: Sample, strength: Sample, scale: Any) -> float:
    """Check the common scale."""
    if scale is None:
        raise ValueError(
            "scale is None, but this method needs it known; "
            "mle(stress, strength, scale=None) estimates a common scale"
        )
    instead = "stress_strength.mle(stress, strength, scale=None)"
    return check.one_positive("scale", stated_scale(scale, stress, strength, instead=instead))


def in_units(stress: Sample, strength: Sample, scale: float) -> tuple[TimedSample, TimedSample]:
    """Both samples at scale 1. A Summary is refused, since it cannot tell anything about c."""
    one, two = timed(stress, "an unknown c"), timed(strength, "an unknown c")
    return (one, two) if scale == 1 else (one.rescaled(scale), two.rescaled(scale))


def check_priors(priors: Any) -> tuple[Gamma, Gamma]:
    """Return the priors for k1 and k2."""
    if not isinstance(priors, tuple | list) or len(priors) != 2:
        raise ValueError(f"priors is {priors!r}; pass a pair, such as (Gamma(4, 2), Gamma(4, 2))")
    for position, prior in enumerate(priors):
        check.instance(f"priors[{position}]", prior, Gamma, "Gamma(shape=4, rate=2)")
    return priors[0], priors[1]
