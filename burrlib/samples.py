"""What all samples share: how they reduce to failures and exposure."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks as check
from ._blocks import blocks
from ._numerics import Array, Floats, column, log_softplus, log_sum_exp, plain, quiet, softplus
from .distribution import log_unit_hazard
from .results import settle, summary

_SMALLEST_EXPOSURE = 1e-290


class Sample:
    """What every design has: m ``failures`` and an ``exposure(c)``, T.

    For a known c the likelihood is k^m exp(-kT); see :doc:`/book/model-exposure`.
    Samples are immutable.
    One that comes from ``simulate(..., size=N)`` is a batch: estimators return N values for it,
    and ``batch[i]`` is one replication.
    """

    failures: int
    fixed_failures: ClassVar[bool] = True
    """Whether the design sets m in advance, which makes 2kT chi-squared."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a sample cannot be changed; make a new {type(self).__name__}")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._store(**state)

    def _store(self, **fields: Any) -> Self:
        for name, value in fields.items():
            self.__dict__[name] = check.frozen(value) if isinstance(value, np.ndarray) else value
        return self

    def exposure(self, c: ArrayLike, scale: ArrayLike = 1) -> Floats:
        """T: the total of ln(1 + (x/scale)^c) that the units lived through."""
        raise NotImplementedError


class Summary(Sample):
    """The sufficient statistics alone, for a known c. An array of exposures is a batch.

    See :doc:`/book/model-exposure`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.mle(bl.Summary(failures=8, exposure=16), c=3).k
    0.5
    """

    _exposure: Floats

    def __init__(self, failures: int, exposure: ArrayLike) -> None:
        if not isinstance(exposure, float | int):
            exposure = check.numbers("exposure", exposure)
            exposure = check.vector("exposure", exposure) if exposure.ndim else exposure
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

        if power.ndim == log_scale.ndim == 1 and log_times.ndim == 2:
            return np.concatenate([total(log_times[rows]) for rows in blocks(*log_times.shape)])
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


def statistics(sample: Sample, c: Any, scale: Any = 1) -> tuple[int, Floats]:
    """Check the arguments of a known-c estimator, and return m and T."""
    check.instance("sample", sample, Sample, "Complete(times)")
    if c is None:
        raise ValueError(
            "c is None, but this method needs a known c; mle(sample).c estimates it, "
            "and Bayesian methods also take a prior for it, such as c=Gamma(1, 1)"
        )
    if not isinstance(c, float | int) and hasattr(c, "rate"):
        raise ValueError(f"c is the prior {c}, but this method takes a number; use posterior")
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
