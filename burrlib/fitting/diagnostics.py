"""Two checks on a fit, each by the number of failures that it expects among the units at risk."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .._numerics import Array, quiet
from ..designs.likelihood import Likelihood
from ..designs.rounding import as_windows, common_step
from ..designs.samples import Sample, TimedSample
from ..results import NoEstimate
from .candidates import Candidate

_PLAIN_GAP = 1.5
"""In units of √m. At most about 2 in 1,000 samples from the family have a larger gap."""
_MATERIAL_SHARE, _MATERIAL_COUNT, _SIGNIFICANT_FALL = 0.05, 2.0, 2.0
"""Rounding matters if it moves this share of the failures, and so many, and ln L by so much."""
_HEAP = 3
"""So many failures at one time may all have been found at an inspection."""

Select: TypeAlias = Callable[[Sample], tuple[Candidate, tuple[Candidate, ...]]]
"""From a sample to the selected law, and each law that was in question."""


class Misfit(NamedTuple):
    """The age at which a law is furthest from the data, and the failures up to then."""

    age: float
    expected: float
    seen: float


def expected_failures(likelihood: Likelihood, law: Candidate) -> Array:
    """By each time: the cumulative hazard, summed over the units while they were at risk."""
    gains = np.diff(law.cumulative_hazard(likelihood.log_times), prepend=0)
    return np.cumsum(likelihood.at_risk * gains)


def misfit(likelihood: Likelihood, law: Candidate) -> Misfit | None:
    """A Kolmogorov–Smirnov test on the counts of failures, for data with no windows.

    The count jumps at a time, and the law may pass anywhere through the jump.
    """
    if likelihood.windows.counts.size:
        return None
    expected, after = expected_failures(likelihood, law), np.cumsum(likelihood.deaths)
    seen = np.clip(expected, after - likelihood.deaths, after)
    worst = np.argmax(abs(expected - seen))
    if not abs(expected - seen)[worst] > _PLAIN_GAP * np.sqrt(likelihood.m):
        return None
    with quiet():
        return Misfit(np.exp(likelihood.log_times[worst]), expected[worst], seen[worst])


def refuse_if_rounding_matters(sample: TimedSample, law: Candidate, select: Select) -> None:
    """Tied failures show that times were rounded. Refit them as windows, and compare."""
    likelihood = sample.likelihood
    log_times, deaths = likelihood.log_death_times
    if deaths.max() < 2:
        return
    times, at_risk = np.exp(log_times), likelihood.at_risk[likelihood.deaths > 0]

    def matters(widths: Array) -> bool:
        """Whether the fit changes if each failure came up to so much earlier than recorded."""
        with quiet():
            ends = np.log(np.maximum([times - widths, times + widths], 0))
        within_reach = at_risk * np.diff(law.cumulative_hazard(ends), axis=0)
        if within_reach.max() < _MATERIAL_SHARE * likelihood.m:
            return False
        low = sample.times - np.interp(sample.log_times, log_times, widths)
        return _differs(likelihood, law, as_windows(sample, low, sample.times), select)

    step, tie = common_step(times), f"{times[deaths.argmax()]:.10g}"
    by_step = matters(np.full(times.size, step))
    if not (by_step or matters(np.diff(times, prepend=0) * (deaths >= _HEAP))):
        return
    ways = f'bl.rounded(sample, {step:.10g}, "up") if they were rounded up (or "nearest", "down"); '
    raise NoEstimate(
        f"the times look rounded, and that changes the fit: {deaths.max():.0f} failures share the "
        f"time {tie}. State what they mean, and fit the Inspected sample that you get: "
        f"{by_step * ways}bl.found_at(sample, [{tie}]), with every age of inspection, if a failure "
        "recorded there happened earlier; or bl.rounded(sample, 0) if they are exact"
    )


def _differs(exact: Likelihood, law: Candidate, windows: Sample, select: Select) -> bool:
    try:
        selected, candidates = select(windows)
    except NoEstimate:
        return True
    # The same kind of law, since any small change can tip a close selection.
    other = next((one for one in candidates if one.law == law.law and one.k > 0), selected)
    moved = abs(expected_failures(exact, law) - expected_failures(exact, other)).max()
    fall = other.log_likelihood_for(windows.likelihood) - law.log_likelihood_for(windows.likelihood)
    return bool(
        moved > max(_MATERIAL_SHARE * exact.m, _MATERIAL_COUNT) and fall > _SIGNIFICANT_FALL
    )
