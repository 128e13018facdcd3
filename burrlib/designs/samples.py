"""What all samples share: how they reduce to failures and exposure."""

from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._numerics import (
    Array,
    Floats,
    as_floats,
    column,
    quiet,
    softplus,
)
from .._numerics import checks as check
from .._numerics.blocks import blocks
from ..results import summary
from .likelihood import Likelihood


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
    reading: Any = None
    """For a sample from :func:`read`, the :class:`Reading` of its file."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a sample cannot be changed; make a new {type(self).__name__}")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._store(**state)

    def _store(self, **fields: Any) -> Self:
        for name, value in fields.items():
            self.__dict__[name] = check.frozen(value) if isinstance(value, np.ndarray) else value
        return self

    def _source(self) -> str:
        return "" if self.reading is None else f"\n{self.reading}".replace("\n", "\n  ")

    def exposure(self, c: ArrayLike, scale: ArrayLike = 1) -> Floats:
        """T: the total of ln(1 + (x/scale)^c) that the units lived through."""
        raise NotImplementedError

    def survivors(self) -> tuple[Array, Array]:
        """ln of the ages at which units were last seen working, and how many units at each."""
        return np.empty(0), np.empty(0)

    @cached_property
    def likelihood(self) -> Likelihood:
        """The terms of the log-likelihood, with equal rows merged."""
        raise ValueError(
            f"this method needs the times themselves, and a {type(self).__name__} holds only "
            "m and T; give c and the scale, or build the design on Rows"
        )

    def log_likelihood(self, c: Floats, k: Floats, scale: Floats = 1.0) -> Floats:
        """The log-likelihood, without the design's combinatorial constant."""
        return as_floats(self.likelihood.burr(c, np.log(scale))(np.log(k)))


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
            failures=check.count("failures", failures, limit=np.inf),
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
    _counts: Array | None = None

    def _hold(self, log_times: Array, times: Array | None = None, **design: Any) -> Self:
        n = log_times.shape[-1]
        design = {"failed": np.ones(n, dtype=bool), "weights": np.ones(n)} | design
        self._store(log_times=log_times, _times=times, **design)
        return self._store(failures=int(self.deaths.sum()))

    def with_log_times(self, log_times: Array) -> Self:
        """The same design with other times. They are trusted to be finite and in order."""
        fields = self.__dict__ | {"log_times": log_times, "_times": None}
        fields.pop("likelihood", None)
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
        return f"{type(self).__name__}({self._contents()}{batch})" + self._source()

    def _contents(self) -> str:
        return f"{self.weights.sum():.0f} units, {self.failures} failed"

    @property
    def size(self) -> int | None:
        """The number of replications in a batch; None for one sample."""
        return None if self.log_times.ndim == 1 else len(self.log_times)

    @property
    @quiet()
    def times(self) -> Array:
        """The times. One past the largest float is inf here, and exact in ``log_times``."""
        return check.frozen(np.exp(self.log_times)) if self._times is None else self._times

    @property
    def deaths(self) -> Array:
        """For each time, how many units failed then."""
        return np.where(self.failed, 1.0 if self._counts is None else self._counts, 0.0)

    @property
    def log_failure_times(self) -> Array:
        """ln x for the times with a failure."""
        return self.log_times if self.failed.all() else self.log_times[..., self.failed]

    @cached_property
    def likelihood(self) -> Likelihood:
        """The terms of the log-likelihood, with equal rows merged."""
        build = Likelihood.merged if self.log_times.ndim == 1 else Likelihood
        return build(self.log_times, self.deaths, self.weights)

    def survivors(self) -> tuple[Array, Array]:
        units = self.weights - self.deaths
        return self.log_times[..., units > 0], units[units > 0]

    def exposed(self) -> tuple[Array, Array]:
        """ln x for the times that enter the exposure, and their weights."""
        return self.log_times, self.weights

    def exposure(self, c: ArrayLike, scale: ArrayLike = 1) -> Floats:
        """T: the total of ln(1 + (x/scale)^c) that the units lived through."""
        log_times, weights = self.exposed()
        log_scale = np.log(column(check.positive("scale", scale)))
        power = column(check.positive("c", c))

        def total(log_x: Array) -> Array:
            return softplus(power * (log_x - log_scale)) @ weights

        if power.ndim == log_scale.ndim == 1 and log_times.ndim == 2:
            return np.concatenate([total(log_times[rows]) for rows in blocks(*log_times.shape)])
        return as_floats(total(log_times))

    def log_exposure(self, c: Floats) -> Array:
        """ln T at scale 1, also where T underflows."""
        return self.likelihood.log_exposure(c)
