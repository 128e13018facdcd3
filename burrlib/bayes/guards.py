"""What the formulas of a posterior need at the edges: of a float's range, and of the ages."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from .._numerics import (
    Array,
    Floats,
    as_floats,
    column,
    gamma_nodes,
    log1p_ratio,
    log_sum_exp,
    quiet,
    softplus,
)
from .._numerics.blocks import in_blocks
from ..results import Interval, value_or_missing
from .quantities import Quantity

_STEEPEST = 1e6


def above(a: float, bound: Floats) -> Any:
    """Whether a > bound. A bound from a logarithm is rounded, so very near it counts as on it."""
    return a > bound * (1 - 1e-14)


def in_range(formula: Array, shape: float, log_rate: Floats, a: float) -> Array:
    """Mend (A/a) ln(1 + a/B) wherever a/B is beyond the range of a float."""
    log_ratio = np.log(abs(a)) - log_rate
    if not np.any(abs(log_ratio) > 600):
        return formula
    with quiet():
        mended = np.where(log_ratio > 0, shape / a * log_ratio, shape * np.exp(-log_rate))
    return np.where(abs(log_ratio) > 600, mended, formula)


@quiet()
def log_gamma_quantiles(shape: float, z: Array) -> Array:
    """ln of the quantiles of Gamma(shape, 1) at the logits z, also where they underflow."""
    tail = special.expit(-abs(z))
    usual = np.where(z < 0, special.gammaincinv(shape, tail), special.gammainccinv(shape, tail))
    tiny = (special.log_expit(z) + special.gammaln(shape + 1)) / shape
    return np.where(usual < 1e-100, tiny, np.log(usual))


def reliability_linex(shape: float, log_rates: Floats, t: float) -> Floats:
    """(1/t) ln E exp(tR) by quadrature, where -ln R is gamma."""
    if abs(t) > _STEEPEST:
        raise ValueError(f"a is {-t:g}, but for a reliability |a| must be at most {_STEEPEST:g}")
    nodes, log_weights = gamma_nodes(shape, tilt=abs(t))

    def average(block: Array) -> Array:
        # E exp(tR) - 1 = t E[R] E*[exprel(tR)], where E* adds 1 to the rate. Every term is
        # positive, so this keeps its digits however small t or R is.
        log_rate = block[:, 0]
        mean = np.exp(-shape * softplus(-log_rate))
        tilted = np.exp(-nodes * column(special.expit(-log_rate)))
        with quiet():
            slope = mean * (special.exprel(t * tilted) @ np.exp(log_weights))
        result = slope * log1p_ratio(t * slope)
        far = ~((t * slope > -0.5) & (t * slope < np.inf))
        if far.any():
            with quiet():
                values = np.exp(-np.exp(np.log(nodes) - column(log_rate[far])))
            result[far] = log_sum_exp(log_weights + t * values) / t
        return result

    return as_floats(in_blocks(average, nodes.size, log_rates))


@dataclass(frozen=True, repr=False)
class Pinned(Quantity):
    """A quantity whose ``value`` is certain wherever it is ``pinned``, as R(0) = 1 is."""

    name: str
    elsewhere: Quantity
    pinned: np.ndarray
    value: Array

    def _either(self, certain: Array, usual: Callable[[], Floats], finite: bool = False) -> Any:
        exists = self.value < np.inf if finite else ~np.isnan(self.value)
        reason = f"{self.name} is infinite here, for some laws or all; move in from the edge"
        certain = np.asarray(value_or_missing(certain, exists, lambda: reason))
        return as_floats(certain if self.pinned.all() else np.where(self.pinned, certain, usual()))

    def exponential_mean(self, t: float) -> Floats:
        return self._either(self.value, lambda: self.elsewhere.exponential_mean(t), True)

    @quiet()
    def log_power_mean(self, q: float) -> Floats:
        return self._either(np.log(self.value), lambda: self.elsewhere.log_power_mean(q), True)

    def _logpdf(self, v: Array) -> Array:
        spike = np.where(v == self.value, np.inf, -np.inf)
        return self._either(spike, lambda: self.elsewhere._logpdf(v))

    def _cdf(self, v: Array) -> Array:
        return self._either(np.where(v >= self.value, 1.0, 0.0), lambda: self.elsewhere._cdf(v))

    def _ppf(self, p: Floats) -> Array:
        return self._either(self.value + 0 * p, lambda: self.elsewhere._ppf(p))

    @property
    def _logit_reach(self) -> float:
        return self.elsewhere._logit_reach

    @quiet()
    def _log_quantiles(self, z: Array) -> Array:
        certain = np.where(self.value < np.inf, np.log(self.value), np.nan) + 0 * z
        if self.pinned.all():
            return certain
        return np.where(self.pinned, certain, self.elsewhere._log_quantiles(z))

    def _shortest(self, level: float) -> Interval:
        ends = (np.nan, np.nan) if self.pinned.all() else self.elsewhere._shortest(level)
        return Interval(*(self._either(self.value, partial(as_floats, end)) for end in ends))
