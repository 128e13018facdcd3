"""Argument checks that every stress-strength method uses."""

from typing import Any

import numpy as np

from .._numerics import checks as check
from ..designs.samples import Sample, TimedSample, timed
from ..priors import Gamma
from ..results import NoEstimate


def check_samples(stress: Sample, strength: Sample, *, need_failures: bool = False) -> None:
    """Refuse anything but two samples, or batches of one size."""
    sizes = []
    for name, sample in (("stress", stress), ("strength", strength)):
        check.instance(name, sample, Sample, "Records(times)")
        if need_failures and sample.failures == 0:
            raise NoEstimate(f"{name} has no failure, so the likelihood rises as its k falls to 0")
        per_replication = sample.log_times[..., 0] if isinstance(sample, TimedSample) else None
        sizes.append(np.size(sample.exposure(1) if per_replication is None else per_replication))
    if sizes[0] != sizes[1] and min(sizes) > 1:
        raise ValueError(
            f"stress is a batch of {sizes[0]} and strength of {sizes[1]}; use the same size"
        )


def both_timed(stress: Sample, strength: Sample) -> tuple[TimedSample, TimedSample]:
    """Refuse a Summary, which cannot tell anything about c."""
    return timed(stress, "an unknown c"), timed(strength, "an unknown c")


def check_priors(priors: Any) -> tuple[Gamma, Gamma]:
    """Return the priors for k1 and k2."""
    if not isinstance(priors, tuple | list) or len(priors) != 2:
        raise ValueError(f"priors is {priors!r}; pass a pair, such as (Gamma(4, 2), Gamma(4, 2))")
    for position, prior in enumerate(priors):
        check.instance(f"priors[{position}]", prior, Gamma, "Gamma(shape=4, rate=2)")
    return priors[0], priors[1]
