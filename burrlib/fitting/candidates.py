"""The best law of one kind, as the searches hand it on, and what a fit holds fixed."""

from typing import Any, NamedTuple

import numpy as np

from .._numerics import NEGLIGIBLE, Array, Floats, as_floats, quiet, softplus
from ..designs.likelihood import Likelihood

LAWS = ("Burr XII", "Weibull", "Pareto")


class Fixed(NamedTuple):
    """The parameters that were given. None marks one to estimate."""

    c: Any = None
    k: Any = None
    scale: Any = None

    @property
    def estimated(self) -> tuple[str, ...]:
        return tuple(name for name, value in zip(self._fields, self, strict=True) if value is None)


class Candidate(NamedTuple):
    """The best law of one kind; NaN where there is none. In a batch, the kinds may differ.

    Its cumulative hazard is k ln(1 + (x/scale)^c) for Burr XII, k (x/scale)^c with k = 1 for
    Weibull, and k ln(x/scale) for Pareto, whose c is inf. ``log_likelihood`` is None where a
    closed form gave the law without it.
    """

    law: Any
    log_likelihood: Any
    c: Floats
    k: Floats
    log_scale: Floats

    @property
    def has_finite_scale(self) -> Any:
        """Whether a float can hold the scale."""
        return abs(self.log_scale) < np.log(np.finfo(float).max)

    def where(self, keep: Any) -> "Candidate":
        """The same, with NaN wherever ``keep`` is false."""
        if np.all(keep):
            return self
        values: list[Any] = [
            one if one is None else as_floats(np.where(keep, one, np.nan)) for one in self[1:]
        ]
        return Candidate(self.law, *values)

    def cumulative_hazard(self, log_t: Array) -> Array:
        """For one law, from the logarithms of the ages."""
        if self.law == "Pareto":
            return self.k * np.maximum(log_t - self.log_scale, 0)
        z = self.c * (log_t - self.log_scale)
        with quiet():
            return np.exp(z) if self.law == "Weibull" else self.k * softplus(z)

    def log_likelihood_for(self, other: Likelihood) -> Array:
        """What one law scores on other data."""
        if self.law == "Pareto":
            return other.pareto(self.log_scale)(np.log(self.k))
        far = NEGLIGIBLE if self.law == "Weibull" else 0.0
        return other.burr(self.c, self.log_scale + far / self.c)(np.log(self.k) + far)
