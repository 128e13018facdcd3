"""The four designs: how each kind of data is checked, weighted and simulated."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._numerics import Array, quiet
from .._numerics import checks as check
from .._numerics.blocks import blocks
from ..distribution import Law
from .likelihood import Likelihood
from .samples import TimedSample
from .schemes import scheme, units_at_risk

_LONGEST_SAMPLE, _LARGEST_BATCH, _MOST_TIMES = 5_000_000, 2_000_000, 20_000_000
"""What a simulation may draw, so that an estimator still has room for it in 2 GB."""


class Complete(TimedSample):
    """Lifetimes that were all observed, in any order. See :doc:`/book/model-exposure`.

    Examples
    --------
    >>> import burrlib as bl
    >>> sample = bl.Complete([2.0, 0.5, 1.0])
    >>> sample.failures, round(sample.exposure(c=2), 4)
    (3, 2.5257)
    """

    def __init__(self, times: ArrayLike) -> None:
        ordered = np.sort(_lifetimes(times))
        self._hold(np.log(ordered), ordered)

    @classmethod
    def simulate(cls, dist: Law, n: int, size: int | None = None, rng: check.Seed = None) -> Self:
        """Draw a sample of n lifetimes, or a batch of ``size`` such samples."""
        at_risk = np.arange(check.count("n", n, limit=_LONGEST_SAMPLE), 0, -1)
        return object.__new__(cls)._hold(_draw_log_times(dist, at_risk, size, rng))


class Progressive(TimedSample):
    """A progressively Type-II censored test. See :doc:`/book/progressive`.

    Parameters
    ----------
    times
        The failure times, in the order in which they happened.
    removals
        How many survivors left at each failure, as :func:`~burrlib.scheme` reads them.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.Progressive([0.4, 0.9, 1.3], "0*2, 4")
    Progressive(7 units, 3 failed)
    """

    def __init__(self, times: ArrayLike, removals: str | ArrayLike) -> None:
        values, counts = _lifetimes(times), scheme(removals)
        if counts.size != values.size:
            raise ValueError(
                f"removals has length {counts.size} and times has length {values.size}; "
                "give one removal for each failure, with 0 where no unit left"
            )
        rule = "be in increasing order; sort them together with their removals"
        check.require("times", values, np.diff(values, prepend=0) >= 0, rule)
        self._hold(np.log(values), values, weights=counts + 1.0)

    @property
    def removals(self) -> NDArray[np.int64]:
        """How many survivors left at each failure."""
        return check.frozen(self.weights.astype(np.int64) - 1)

    @classmethod
    def simulate(
        cls,
        dist: Law,
        removals: str | ArrayLike,
        size: int | None = None,
        rng: check.Seed = None,
    ) -> Self:
        """Run one test under the scheme, or a batch of ``size`` tests."""
        counts = scheme(removals)
        log_times = _draw_log_times(dist, units_at_risk(counts), size, rng)
        return object.__new__(cls)._hold(log_times, weights=counts + 1.0)


class Records(TimedSample):
    """Upper records: the values of a series that beat all before them. See :doc:`/book/records`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.Records.from_series([3, 1, 4, 1, 5, 9, 2]).times
    array([3., 4., 5., 9.])
    """

    def __init__(self, times: ArrayLike) -> None:
        values = _lifetimes(times)
        rule = "rise strictly; Records.from_series picks the records out of a whole series"
        check.require("times", values, np.diff(values, prepend=0) > 0, rule)
        self._hold_records(np.log(values), values)

    def _hold_records(self, log_times: Array, times: Array | None = None) -> Self:
        weights = np.zeros(log_times.shape[-1])
        weights[-1] = 1
        return self._hold(log_times, times, weights=weights)

    def _contents(self) -> str:
        return f"n={self.failures}"

    def exposed(self) -> tuple[Array, Array]:
        """ln x for the last record, the only one that enters the exposure, and its weight."""
        return self.log_times[..., -1:], self.weights[-1:]

    def first(self, n: int) -> Self:
        """The run as it stood after its first n records."""
        n = check.count("n", n)
        if n > self.failures:
            raise ValueError(f"n is {n}, but there are only {self.failures} records")
        return object.__new__(type(self))._hold_records(self.log_times[..., :n])

    @classmethod
    def from_series(cls, values: ArrayLike) -> Self:
        """Pick the records of a series in time order. The first value counts; a tie does not."""
        series = check.vector("values", values)
        highest = np.maximum.accumulate(series)
        rule = "be finite, and positive where it is a record"
        check.require("values", series, np.isfinite(series) & (highest > 0), rule)
        return cls(np.unique(highest))

    @classmethod
    def simulate(cls, dist: Law, n: int, size: int | None = None, rng: check.Seed = None) -> Self:
        """Draw the first n records of a series, or a batch of ``size`` such runs."""
        at_risk = np.ones(check.count("n", n, limit=_LONGEST_SAMPLE), dtype=np.int64)
        return object.__new__(cls)._hold_records(_draw_log_times(dist, at_risk, size, rng))


class Censored(TimedSample):
    """Lifetimes under any right censoring, in any order. See :doc:`/book/own-data`.

    Parameters
    ----------
    times
        When each unit failed, or was last seen working.
    failed
        True or 1 for a failure; false or 0 for a censored unit.
    counts
        The units in each row; one if not given.
    entry
        The age at which each row came under observation, or one age for all; 0 if not given.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.Censored([3, 5, 8, 13], failed=[1, 0, 1, 0])
    Censored(4 units, 2 failed)
    """

    fixed_failures = False
    log_entry: Array | None = None

    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> None:
        values = _lifetimes(times)
        flags = check.one_each("failed", failed, values, booleans=True)
        units, ages = check.unit_counts(counts, values), check.entry_ages(entry, values, "times")
        rule = "be 1 (or true) for a failure and 0 (or false) for a censored unit"
        if np.isin(flags, (1, 2)).all():
            rule += "; this looks like R's coding of 1 and 2, so pass failed - 1"
        check.require("failed", flags, (flags == 0) | (flags == 1), rule)
        order = np.lexsort((-flags, values))
        order = order[units[order] > 0]
        values, units, ages = values[order], units[order], ages[order]
        self._hold(np.log(values), values, failed=flags[order] == 1, weights=units, _counts=units)
        if ages.any():
            with quiet():
                self._store(log_entry=np.log(ages))

    def rescaled(self, unit: ArrayLike) -> Self:
        """The same sample with every time, and every age at entry, divided by ``unit``."""
        if self.log_entry is None:
            return super().rescaled(unit)
        unit = check.one_positive("unit", unit)
        return super().rescaled(unit)._store(log_entry=self.log_entry - np.log(unit))

    def exposed(self) -> tuple[Array, Array]:
        """ln x and the weights. An age at entry has a negative weight: that time went unseen."""
        if self.log_entry is None:
            return super().exposed()
        return self.likelihood.log_times, self.likelihood.weights

    @cached_property
    def likelihood(self) -> Likelihood:
        """The terms of the log-likelihood, with equal rows merged."""
        if self.log_entry is None:
            return super().likelihood
        late = self.log_entry > -np.inf
        entries = self.log_entry[late], np.zeros(late.sum()), -self.weights[late]
        return Likelihood.merged(*np.hstack([(self.log_times, self.deaths, self.weights), entries]))


def _lifetimes(times: ArrayLike) -> Array:
    return np.asarray(check.positive("times", check.vector("times", times)))


def _draw_log_times(
    dist: Law, at_risk: NDArray[np.int64], size: int | None, rng: check.Seed
) -> Array:
    """Between failures, the cumulative hazard gains an exponential over the number at risk."""
    check.instance("dist", dist, Law, "BurrXII(c=3, k=0.5)")
    batch = () if size is None else (check.count("size", size, limit=_LARGEST_BATCH),)
    laws = np.broadcast(*vars(dist).values()).shape
    if laws not in ((), batch):
        raise ValueError(f"dist has parameters of shape {laws}, so size must be {laws[0]}")
    check.work("size x n", *batch, at_risk.size, limit=_MOST_TIMES)
    draws = check.generator(rng).standard_exponential(batch + at_risk.shape)
    for rows in blocks(*draws.shape) if batch and not laws else [slice(None)]:
        draws[rows] = dist.log_time_at(np.cumsum(draws[rows] / at_risk, axis=-1).T).T
    return draws
