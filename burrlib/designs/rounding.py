"""Recorded failure times that stand for windows: rounded ones, and days of inspection."""

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array, column
from .._numerics import checks as check
from .named import Records
from .rows import Inspected
from .samples import Sample, TimedSample

_SHARE_BELOW = {"up": 1.0, "nearest": 0.5, "down": 0.0}
"""How much of a step the true time may lie below the recorded one."""


def rounded(sample: Sample, step: float, direction: str | None = None) -> Inspected:
    """State that the failure times were rounded. See :doc:`/book/own-data-inspections`.

    Each becomes a window of width ``step``. The times of survivors stay as they are.

    Parameters
    ----------
    sample
        One complete, censored or progressive sample.
    step
        What the times were rounded to. 0 states that they are exact, ties included.
    direction
        ``"up"``, as in "failed in its third year"; ``"down"``, as in "aged two"; or ``"nearest"``.

    Examples
    --------
    >>> import burrlib as bl
    >>> years = bl.Censored([1, 2, 3, 4, 5], failed=[1] * 5, counts=[12, 9, 5, 3, 1])
    >>> round(bl.fit(bl.rounded(years, 1, "up")).reliability(0.9), 3)
    0.658
    """
    times, step = _timed(sample).times, check.real("step", check.non_negative("step", step))
    if not step:
        return as_windows(sample, times, times)
    check.choice("direction", direction, tuple(_SHARE_BELOW))
    below = _SHARE_BELOW[str(direction)]
    return as_windows(sample, times - below * step, times + (1 - below) * step)


def found_at(sample: Sample, inspections: ArrayLike) -> Inspected:
    """State that some failures were only found later. See :doc:`/book/own-data-inspections`.

    A failure recorded at one of the ages of the ``inspections`` lies between that and the one
    before, or 0. Any other stays exact. A detection limit is a single inspection.

    Examples
    --------
    >>> import burrlib as bl
    >>> lives = bl.Complete([100] * 5 + [400, 1000, 1300, 1650, 1900, 3600, 5800, 6400, 7900])
    >>> round(bl.fit(bl.found_at(lives, [100])).quantile(0.05), 3)
    2.731
    """
    times = _timed(sample).times
    looks = np.unique(check.positive("inspections", check.vector("inspections", inspections)))
    place = np.searchsorted(looks * (1 + 1e-9), times).clip(max=looks.size - 1)
    found = np.isclose(times, looks[place], rtol=1e-9, atol=0)
    if not np.any(found & _timed(sample).failed):
        raise ValueError("no failure is recorded at any of the inspections; check their unit")
    return as_windows(sample, np.where(found, np.append(0, looks)[place], times), times)


def as_windows(sample: Sample, low: Array, high: Array) -> Inspected:
    """The failures at each of the sample's times lie in (low, high], and after their entry."""
    timed = _timed(sample)
    times, deaths, log_entry = timed.times, timed.deaths, getattr(sample, "log_entry", None)
    entry = np.zeros(times.size) if log_entry is None else np.minimum(np.exp(log_entry), times)
    failures = np.maximum(low, entry), high, deaths, entry
    survivors = times, np.full(times.size, np.inf), timed.weights - deaths, entry
    rows = np.hstack([failures, survivors])
    return Inspected(*rows[:, rows[2] > 0])


def common_step(times: Array) -> float:
    """The largest step of which these distinct, rising times are multiples; 0 if it is tiny."""
    steps = np.diff(times, prepend=0).min() / np.arange(1, 1001)
    multiples = times[:200] / column(steps)
    fits = np.all(abs(multiples - multiples.round()) < 1e-4, axis=1)
    return float(steps[fits.argmax()]) if fits.any() else 0.0


def _timed(sample: Sample) -> TimedSample:
    if not isinstance(sample, TimedSample) or isinstance(sample, Records) or sample.size:
        raise ValueError(
            "sample must be one Complete, Censored or Progressive sample, and no batch; "
            "state any other windows with Inspected(low, high, counts)"
        )
    return sample
