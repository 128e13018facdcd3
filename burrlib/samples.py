"""Designs: each kind of data, and how it reduces to failures and exposure."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks as check
from ._numerics import Array, Floats, column, log_softplus, log_sum_exp, plain, quiet, softplus
from .distribution import BurrXII, log_unit_hazard
from .results import settle, summary
from .schemes import scheme, units_at_risk

_SMALLEST_EXPOSURE = 1e-290
_BLOCK = 2**13


class Sample:
    """What every design has: m ``failures`` and an ``exposure(c)``, T.

    For a known c the likelihood is k^m exp(-kT); see :doc:`/book/model`. Samples are immutable.
    One that comes from ``simulate(..., size=N)`` is a batch: estimators return N values for it,
    and ``batch[i]`` is one replication.
    """

    failures: int
    fixed_failures: ClassVar[bool] = True
    """Whether the design sets m in advance, which makes 2kT chi-squared."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a sample cannot be changed; make a new {type(self).__name__}")

    def _store(self, **fields: Any) -> Self:
        for name, value in fields.items():
            self.__dict__[name] = check.frozen(value) if isinstance(value, np.ndarray) else value
        return self

    def exposure(self, c: ArrayLike, scale: ArrayLike = 1) -> Floats:
        """T: the total of ln(1 + (x/scale)^c) that the units lived through."""
        raise NotImplementedError


class Summary(Sample):
    """The sufficient statistics alone, for a known c. An array of exposures is a batch.

    See :doc:`/book/model`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.mle(bl.Summary(failures=8, exposure=16), c=3).k
    0.5
    """

    _exposure: Floats

    def __init__(self, failures: int, exposure: ArrayLike) -> None:
        self._store(
            failures=check.count("failures", failures),
            _exposure=check.positive("exposure", exposure),
        )

    def __repr__(self) -> str:
        return summary("Summary", failures=self.failures, exposure=self._exposure)

    def exposure(self, c: ArrayLike | None = None, scale: ArrayLike = 1) -> Floats:
        """T as it was given: c and the scale are already part of it."""
        return self._exposure


class TimedSample(Sample):
    """A sample that keeps its times, in increasing order along the last axis.

    Attributes
    ----------
    log_times
        ln x, which stays finite where x itself overflows.
    failed
        For each time, whether a unit failed then.
    weights
        For each time, how many units ended their exposure then.
    """

    log_times: Array
    failed: NDArray[np.bool_]
    weights: Array
    _times: Array | None

    def _hold(self, log_times: Array, times: Array | None = None, **design: Any) -> Self:
        n = log_times.shape[-1]
        design = {"failed": np.ones(n, dtype=bool), "weights": np.ones(n)} | design
        failures = int(design["failed"].sum())
        return self._store(log_times=log_times, _times=times, failures=failures, **design)

    def with_log_times(self, log_times: Array) -> Self:
        """The same design with other times. They are trusted to be finite and in order."""
        fields = self.__dict__ | {"log_times": log_times, "_times": None}
        return object.__new__(type(self))._store(**fields)

    def rescaled(self, unit: ArrayLike) -> Self:
        """The same sample with every time divided by ``unit``."""
        return self.with_log_times(self.log_times - np.log(column(check.positive("unit", unit))))

    def __getitem__(self, replications: Any) -> Self:
        if self.size is None:
            raise TypeError("only a batch can be indexed; the values of one sample are in .times")
        return self.with_log_times(self.log_times[replications])

    def __repr__(self) -> str:
        batch = "" if self.size is None else f", batch of {self.size}"
        return f"{type(self).__name__}({self._contents()}{batch})"

    def _contents(self) -> str:
        return f"{self.weights.sum():.0f} units, {self.failures} failed"

    @property
    def size(self) -> int | None:
        """The number of replications in a batch; None for one sample."""
        return None if self.log_times.ndim == 1 else len(self.log_times)

    @property
    @quiet
    def times(self) -> Array:
        """The times. One past the largest float is inf here, and exact in ``log_times``."""
        return check.frozen(np.exp(self.log_times)) if self._times is None else self._times

    @property
    def log_failure_times(self) -> Array:
        """ln x for the failures alone."""
        return self.log_times if self.failed.all() else self.log_times[..., self.failed]

    def exposed(self) -> tuple[Array, Array]:
        """ln x for the times that enter the exposure, and their weights."""
        return self.log_times, self.weights

    @quiet
    def exposure(self, c: ArrayLike, scale: ArrayLike = 1) -> Floats:
        """T: the total of ln(1 + (x/scale)^c) that the units lived through."""
        log_times, weights = self.exposed()
        log_scale = np.log(column(check.positive("scale", scale)))
        power = column(check.positive("c", c))

        def total(log_x: Array) -> Array:
            return softplus(power * (log_x - log_scale)) @ weights

        if power.ndim == log_scale.ndim == 1 and log_times.ndim == 2 and log_times.size > _BLOCK:
            return np.concatenate([total(block) for block in _blocks(log_times)])
        return plain(total(log_times))

    @quiet
    def log_exposure(self, c: Floats) -> Array:
        """ln T at scale 1, also where T underflows."""
        log_times, weights = self.exposed()
        powers = column(c) * log_times
        direct = softplus(powers) @ weights
        if not np.any(direct < _SMALLEST_EXPOSURE):
            return np.log(direct)
        return log_sum_exp(log_softplus(powers) + np.log(weights))

    @quiet
    def log_likelihood(self, c: Floats, k: Floats, scale: Floats = 1.0) -> Floats:
        """The log-likelihood, without the design's combinatorial constant."""
        units = self.with_log_times(self.log_times - np.log(column(scale)))
        hazards = log_unit_hazard(units.log_failure_times, column(c)).sum(axis=-1)
        hazards = hazards + self.failures * (np.log(k) - np.log(scale))
        return plain(hazards - np.exp(np.log(k) + units.log_exposure(c)))


class Complete(TimedSample):
    """Lifetimes that were all observed, in any order. See :doc:`/book/model`.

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
    def simulate(
        cls, dist: BurrXII, n: int, size: int | None = None, rng: check.Seed = None
    ) -> Self:
        """Draw a sample of n lifetimes, or a batch of ``size`` such samples."""
        at_risk = np.arange(check.count("n", n), 0, -1)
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
        dist: BurrXII,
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
        return cls(np.unique(np.maximum.accumulate(_lifetimes(values, "values"))))

    @classmethod
    def simulate(
        cls, dist: BurrXII, n: int, size: int | None = None, rng: check.Seed = None
    ) -> Self:
        """Draw the first n records of a series, or a batch of ``size`` such runs."""
        at_risk = np.ones(check.count("n", n), dtype=np.int64)
        return object.__new__(cls)._hold_records(_draw_log_times(dist, at_risk, size, rng))


class Censored(TimedSample):
    """Lifetimes under any right censoring, in any order. See :doc:`/book/own-data`.

    Parameters
    ----------
    times
        When each unit failed, or was last seen working.
    failed
        True or 1 for a failure; false or 0 for a censored unit.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.Censored([3, 5, 8, 13], failed=[1, 0, 1, 0])
    Censored(4 units, 2 failed)
    """

    fixed_failures = False

    def __init__(self, times: ArrayLike, failed: ArrayLike) -> None:
        values, flags = _lifetimes(times), check.vector("failed", failed, booleans=True)
        if flags.size != values.size:
            raise ValueError(
                f"failed has length {flags.size} and times has length {values.size}; "
                "give one flag for each time"
            )
        rule = "be 1 (or true) for a failure and 0 (or false) for a censored unit"
        if np.isin(flags, (1, 2)).all():
            rule += "; this looks like R's coding of 1 and 2, so pass failed == 2"
        check.require("failed", flags, (flags == 0) | (flags == 1), rule)
        order = np.lexsort((-flags, values))
        self._hold(np.log(values[order]), values[order], failed=flags[order] == 1)


def statistics(sample: Sample, c: Any, scale: Any = 1) -> tuple[int, Floats]:
    """Check the arguments of a known-c estimator, and return m and T."""
    check.instance("sample", sample, Sample, "Complete(times)")
    if c is None:
        raise ValueError("c is None, but this method needs a known c; mle(sample).c estimates it")
    exposure = sample.exposure(check.positive("c", c), check.positive("scale", scale))
    reason = "the exposure is beyond the range of a float at this c; use a unit nearer the times"
    usable = (exposure >= _SMALLEST_EXPOSURE) & (exposure < np.inf)
    return sample.failures, settle(exposure, usable, lambda: reason)


def timed(sample: Sample, purpose: str) -> TimedSample:
    """Refuse a sample that does not hold the times that ``purpose`` needs."""
    check.instance("sample", sample, Sample, "Complete(times)")
    if not isinstance(sample, TimedSample):
        raise ValueError(f"{purpose} needs the times themselves, and a Summary holds only m and T")
    return sample


def _lifetimes(times: ArrayLike, name: str = "times") -> Array:
    return np.asarray(check.positive(name, check.vector(name, times)))


def _draw_log_times(
    dist: BurrXII, at_risk: NDArray[np.int64], size: int | None, rng: check.Seed
) -> Array:
    """Between failures, the cumulative hazard gains an exponential over the number at risk."""
    check.instance("dist", dist, BurrXII, "BurrXII(c=3, k=0.5)")
    batch = () if size is None else (check.count("size", size),)
    laws = np.broadcast(dist.c, dist.k, dist.scale).shape
    if laws not in ((), batch):
        raise ValueError(f"dist has parameters of shape {laws}, so size must be {laws[0]}")
    draws = np.random.default_rng(rng).standard_exponential(batch + at_risk.shape)
    for block in [draws] if laws else _blocks(draws):
        block[:] = dist.log_time_at(np.cumsum(block / at_risk, axis=-1).T).T
    return draws


def _blocks(batch: Array) -> list[Array]:
    """Views of a few replications each: temporaries that fit the cache are twice as fast."""
    rows = max(1, _BLOCK // batch.shape[-1])
    starts = range(0, len(batch), rows)
    return [batch] if batch.ndim == 1 else [batch[start : start + rows] for start in starts]
