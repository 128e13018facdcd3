"""What estimators hand back: intervals, readable summaries, or the news that no estimate exists."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._numerics import Floats, as_floats


class NoEstimate(ValueError):
    """The estimate does not exist for these data; the message gives the condition that failed.

    In a batch, the replications with no estimate are NaN instead.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.posterior(bl.Summary(failures=3, exposure=2), c=1).k.estimate(bl.Linex(-5))
    Traceback (most recent call last):
    burrlib.results.NoEstimate: E exp(5 k) is infinite: LINEX needs a > -2
    """


class OutOfReach(NoEstimate):
    """The estimate may well exist, but a search in floating point cannot find it."""


def value_or_missing(values: ArrayLike, exists: ArrayLike, reason: Callable[[], str]) -> Floats:
    """Apply the rule for missing estimates: one sample raises, and a batch holds NaN."""
    values = np.where(np.asarray(exists), values, np.nan)
    if values.ndim == 0 and not exists:
        raise NoEstimate(reason())
    return as_floats(values)


def describe(values: ArrayLike) -> str:
    """Write one number, or sum up a batch with its count of missing values."""
    array = np.asarray(values, dtype=float)
    if array.ndim == 0:
        return f"{array:.6g}"
    present = np.sort(array[~np.isnan(array)])
    middle = f"median {present[present.size // 2]:.4g}, " if present.size else ""
    return f"<{array.size} values, {middle}{array.size - present.size} missing>"


def summary(title: str, **fields: ArrayLike) -> str:
    """Write a result on one line, as ``Title(name=value, ...)``."""
    return f"{title}({', '.join(f'{name}={describe(value)}' for name, value in fields.items())})"


class Interval(NamedTuple):
    """The two ends of an interval. It unpacks as ``low, high``.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.mle(bl.Summary(failures=8, exposure=16), c=3).interval("k", 0.9)
    Interval(low=0.248801, high=0.821757)
    """

    low: Floats
    high: Floats

    def __repr__(self) -> str:
        return summary("Interval", low=self.low, high=self.high)


def holding(estimate: Floats, low: Floats, high: Floats) -> Interval:
    """Extend an approximate interval to its estimate, which it can miss at a low level."""
    return Interval(as_floats(np.minimum(low, estimate)), as_floats(np.maximum(high, estimate)))
