"""Samples in which a life may be known only to lie in an interval."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array, Floats, as_floats, quiet
from .._numerics import checks as check
from .likelihood import Likelihood
from .samples import Sample


class Rows(Sample):
    """Any design: ``counts`` lives lie in (``low``, ``high``].

    See :doc:`/book/own-data-inspections`.

    Parameters
    ----------
    low, high
        Equal for a life that was seen to end. ``low`` may be 0, and ``high`` may be inf.
    counts
        The units in each row; one if not given. A negative count conditions on its row: the
        study would have missed that many of the units, had their lives not lain there.

    Examples
    --------
    Three lives, from a study that saw only the units that outlived the age of 1:

    >>> import burrlib as bl
    >>> bl.Rows(low=[2, 3, 5, 1], high=[2, 3, 5, float("inf")], counts=[1, 1, 1, -3])
    Rows(3 units, 3 failed)
    """

    low: Array
    high: Array
    counts: Array
    fixed_failures = False

    def __init__(self, low: ArrayLike, high: ArrayLike, counts: ArrayLike | None = None) -> None:
        low, high = _spans(low, high)
        units = check.unit_counts(counts, low, signed=True)
        rule = "not be negative where low equals high: only an interval can be conditioned on"
        check.require("counts", units, (units >= 0) | (low < high), rule)
        failures = int(units[(units > 0) & (high < np.inf)].sum())
        self._store(low=low, high=high, counts=units, failures=failures)
        ended = np.bincount(np.unique(high, return_inverse=True)[1], units).cumsum()
        if np.any(self.likelihood.at_risk < 0) or np.any(ended < 0):
            raise ValueError(
                "counts conditions on more lives, above or below some age, than the sample holds; "
                "each negative row must contain the lives that it is a condition for"
            )

    def __repr__(self) -> str:
        units = self.counts[self.counts > 0].sum()
        return f"{type(self).__name__}({units:.0f} units, {self.failures} failed)" + self._source()

    @cached_property
    @quiet()
    def likelihood(self) -> Likelihood:
        """The terms of the log-likelihood, with equal rows merged."""
        return Likelihood.of_rows(np.log(self.low), np.log(self.high), self.counts)

    @quiet()
    def survivors(self) -> tuple[Array, Array]:
        working = (self.high == np.inf) & (self.counts > 0)
        ages, which = np.unique(self.low[working], return_inverse=True)
        return np.log(ages), np.bincount(which, self.counts[working]).astype(float)

    def exposure(self, c: ArrayLike, scale: ArrayLike = 1) -> Floats:
        """T, if every life was seen to end or is censored on the right."""
        if self.likelihood.windows.counts.size:
            raise ValueError(
                f"this method needs the failures m and the exposure T, and these "
                f"{type(self).__name__} data do not reduce to them; use fit, mle or posterior"
            )
        log_scale = np.log(check.positive("scale", scale))
        log_total = self.likelihood.log_exposure(check.positive("c", c), log_scale)
        return as_floats(np.exp(log_total))


class Inspected(Rows):
    """Lives known to lie between two inspections. See :doc:`/book/own-data-inspections`.

    Parameters
    ----------
    low, high
        A life lies in (low, high]. Give 0 for a unit that had failed by the first inspection, inf
        for one that still worked at the last, and equal values for a failure that was seen.
    counts
        The units in each row; one if not given.
    entry
        The age at which each row came under observation; 0 if not given.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.Inspected([0, 100, 200], [100, 200, float("inf")], counts=[2, 5, 13])
    Inspected(20 units, 7 failed)
    """

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> None:
        low, high = _spans(low, high)
        units, ages = check.unit_counts(counts, low), check.entry_ages(entry, low, "low")
        late = ages > 0
        super().__init__(
            np.append(low, ages[late]),
            np.append(high, np.full(late.sum(), np.inf)),
            np.append(units, -units[late]),
        )


class LowerRecords(Rows):
    """The values of a series that fell below all before them.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.LowerRecords([2.5, 1.1, 0.7, 0.3, 0.12])
    LowerRecords(5 units, 5 failed)
    """

    times: Array

    def __init__(self, times: ArrayLike) -> None:
        values = np.asarray(check.positive("times", check.vector("times", times)))
        rule = "fall strictly; for a whole series, take np.unique(np.minimum.accumulate(x))[::-1]"
        check.require("times", values, np.diff(values, prepend=np.inf) < 0, rule)
        # Each record is a life that is known to lie below the record before it.
        beaten = values[:-1]
        counts = np.repeat([1, -1], [values.size, beaten.size])
        super().__init__(np.append(values, 0 * beaten), np.append(values, beaten), counts)
        self._store(times=values)


def _spans(low: ArrayLike, high: ArrayLike) -> tuple[Array, Array]:
    starts = np.asarray(check.non_negative("low", check.vector("low", low)))
    ends = check.one_each("high", high, starts)
    rule = "be above 0 and no less than its low; write inf for a unit that was still working"
    check.require("high", ends, (ends > 0) & (ends >= starts), rule)
    return starts, ends
