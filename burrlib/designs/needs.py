"""What an estimator needs from a sample, and the refusal when the sample lacks it."""

from typing import Any

import numpy as np

from .._numerics import Floats
from .._numerics import checks as check
from ..results import value_or_missing
from .likelihood import SMALLEST_EXPOSURE, Likelihood
from .samples import Sample, Summary, TimedSample


class _Required:
    def __repr__(self) -> str:
        return "required"


REQUIRED: Any = _Required()
"""Stands for a scale that was left out, which only a :class:`Summary` allows."""


def stated_scale(scale: Any, *samples: Sample, instead: str = "") -> Any:
    """Refuse to assume a scale for times: no test of a few of them could show it to be wrong."""
    if scale is not REQUIRED:
        return scale
    for sample in samples:
        check.instance("sample", sample, Sample, "Complete(times)")
    if all(isinstance(sample, Summary) for sample in samples):
        return 1.0
    raise ValueError(
        "scale is not given, and the answer depends on it. Pass scale=1 for the papers' model, or "
        "the scale that you know, in the unit of the times. For real data, bl.fit(sample) "
        f"estimates it{instead and ', and so does ' + instead}"
    )


def known_c(c: Any) -> Floats:
    """Check the shape that a known-c estimator was given."""
    if c is None:
        raise ValueError(
            "c is None, but this method needs a known c; mle(sample, scale=scale).c estimates it, "
            "and Bayesian methods also take a prior for it, such as c=Gamma(1, 1)"
        )
    if not isinstance(c, float | int) and hasattr(c, "rate"):
        raise ValueError(f"c is the prior {c}, but this method takes a number; use posterior")
    return check.positive("c", c)


def statistics(sample: Sample, c: Any, scale: Any) -> tuple[int, Floats]:
    """Check the arguments of a known-c estimator, and return m and T."""
    check.instance("sample", sample, Sample, "Complete(times)")
    _refuse_own(sample, "log_likelihood")
    exposure = sample.exposure(known_c(c), check.positive("scale", scale))
    reason = "the exposure is beyond the range of a float at this c; use a unit nearer the times"
    usable = (exposure >= SMALLEST_EXPOSURE) & (exposure < np.inf)
    return sample.failures, value_or_missing(exposure, usable, lambda: reason)


def likelihood_of(sample: Sample) -> Likelihood:
    """Return a sample's likelihood, unless a subclass has a formula that this would overlook."""
    check.instance("sample", sample, Sample, "Complete(times)")
    likelihood = sample.likelihood
    _refuse_own(sample, "log_likelihood", "exposure", "log_exposure", "exposed")
    return likelihood


def _refuse_own(sample: Sample, *methods: str) -> None:
    for name in methods:
        if not getattr(sample, name, timed).__module__.startswith("burrlib."):
            raise ValueError(
                f"{type(sample).__name__} has its own {name}, which the estimators do not call; "
                "state the design as Rows(low, high, counts)"
            )


def is_timed(sample: Sample) -> bool:
    """Whether every unit was watched from age 0 until it failed or left."""
    return isinstance(sample, TimedSample) and getattr(sample, "log_entry", None) is None


def timed(sample: Sample, purpose: str) -> TimedSample:
    """Refuse a sample that does not hold the times that ``purpose`` needs."""
    likelihood_of(sample)
    if not (isinstance(sample, TimedSample) and is_timed(sample)):
        raise ValueError(
            f"{purpose} needs Complete, Progressive, Records or Censored data with no late entry; "
            f"for this {type(sample).__name__} sample, pass scale=None to mle, or a known c"
        )
    return sample
