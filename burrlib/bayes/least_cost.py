"""The estimate with the least expected cost, for a loss of which only the cost is known."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy.optimize import elementwise

from .._numerics import Array, Floats, column, quiet
from .._numerics.blocks import blocks
from .._numerics.growth import Cost, growth
from ..results import NoEstimate, OutOfReach, value_or_missing
from .convergence import Flags
from .expected_cost import LOG_RANGE, TOLERANCE, Atoms, Rows, costs

_SCAN = np.linspace(-1, 1, 49)
_NEAR_ONE = 0.123 + np.sinh(np.linspace(-3.75, 3.75, 16))
_STENCIL = np.arange(-2.0, 3)
_CAP = np.log(1e5)

_FOUND, _NO_QUANTILES, _AT_ZERO, _AT_INFINITY, _INFINITE, _OVERFLOW, _ROUGH = range(7)
_REASONS = {
    _NO_QUANTILES: "the posterior is infinite here, or its tails cannot be computed",
    _AT_ZERO: "the expected loss has no minimum: no estimate does better than ever smaller ones",
    _AT_INFINITY: "the expected loss has no minimum: no estimate does better than ever larger ones",
    _INFINITE: "the expected loss is infinite",
    _OVERFLOW: "the expected loss is undefined or infinite, or too nearly so to compute",
    _ROUGH: "the expected loss is too flat or too rough here for a minimum to be found",
}


class Moments(Protocol):
    @property
    def name(self) -> str: ...
    def exponential_mean(self, t: float) -> Floats: ...
    def log_power_mean(self, q: float) -> Floats: ...
    def ppf(self, p: float) -> Floats: ...


def least_cost(cost: Cost, law: Atoms, quantity: Moments, shape: tuple[int, ...]) -> Floats:
    """``law`` has a row for each problem of ``quantity``. Estimates are sought above 0."""
    top = np.ravel(quantity.ppf(1.0))
    finite, capped = _read_tails(cost, law, quantity, top)
    cap = np.where(capped, law.log_quantile(0.5) + _CAP, np.inf)
    law = replace(
        law, logs=np.minimum(law.logs, column(cap)), guessed=law.guessed & ~capped[:, None]
    )
    x, faults = np.full(finite.shape, np.nan), np.where(finite, _NO_QUANTILES, _INFINITE)
    wanted = np.flatnonzero(finite & ~np.isnan(law.logs).any(axis=-1))
    for part in blocks(wanted.size, law.logs.shape[1] // 4 + 1) if wanted.size else ():
        x[wanted[part]], faults[wanted[part]] = _search(cost, law, wanted[part])
    faults[capped & (faults == _FOUND) & ~_is_level(cost, x, cap)] = _INFINITE
    # A reliability or a count may be 0, or so near it that no cost can tell the difference.
    is_zero = (x == -np.inf) & (top < np.inf) & (law.log_quantile(1e-3) < np.log(1e-6))
    faults[is_zero] = _FOUND
    if not shape and faults[0] in (_OVERFLOW, _ROUGH):
        raise OutOfReach(_REASONS[faults[0]])
    return value_or_missing(
        np.exp(x).reshape(shape), faults.reshape(shape) == _FOUND, lambda: _REASONS[faults[0]]
    )


def _read_tails(cost: Cost, law: Atoms, quantity: Moments, top: Array) -> tuple[Flags, Flags]:
    """No sum can show that an integral is finite. The cost's growth says which moments must be.

    It returns where they are, and where V may be capped instead. The size of an error has no mean
    for a future age, but far above the estimate it no longer matters how far, as for a median.
    """
    medians = law.log_quantile(0.5)
    usual = medians[(medians > -200) & (medians < -1)]
    pole, power, rate = growth(cost, np.exp(np.median(usual)) if usual.size else 0.5)

    def is_finite(
        summary: Callable[[float], Floats], order: float, bounded: Flags, excused: Flags
    ) -> Flags:
        if order == 0 or bounded.all():
            return np.True_
        try:
            if np.isinf(order):
                end = "infinity" if order > 0 else "0"
                raise NoEstimate(f"the loss grows too fast as {quantity.name} tends to {end}")
            return bounded | ~np.isnan(np.ravel(summary(order)))
        except NoEstimate as error:
            if excused.all() or medians.size > 1:
                return bounded
            raise NoEstimate(f"the expected loss is not finite: {error}") from None

    level, bottom = _is_level(cost, medians, medians + _CAP), np.ravel(quantity.ppf(0.0))
    near_zero = is_finite(quantity.log_power_mean, -pole, bottom > 0, np.False_)
    summary = quantity.exponential_mean if rate else quantity.log_power_mean
    far_out = is_finite(summary, rate or power, top < 1e30, level)
    return near_zero & (far_out | level), ~far_out & level


@quiet()
def _is_level(cost: Cost, x: Array, cap: Array) -> Flags:
    """Whether the difference between two estimates' costs is the same for all V above the cap."""
    u = column(cap) + np.array([0.0, 2, 4])
    differences = costs(cost, x, u) - costs(cost, x - 1, u)
    return np.ptp(differences, axis=-1) < 1e-6 * abs(differences[:, 0])


@quiet()
def _search(cost: Cost, law: Atoms, rows: Rows) -> tuple[Array, Rows]:
    """ln of the estimates, and the reason where there is none."""

    def expect(x: Array) -> Array:
        """The value, its size and its error, for several estimates in each row."""
        value, size, error = law.expect(cost, x.ravel(), np.repeat(rows, x.shape[1]))
        return np.reshape([np.where(np.isfinite(value), value, np.inf), size, error], (3, *x.shape))

    # The scan is fine where the posterior lies and round 1, and goes on twenty decades past both.
    quartiles = np.array([law.log_quantile(p)[rows] for p in (0.25, 0.5, 0.75)])
    low, middle, high = np.clip(quartiles, 10 - LOG_RANGE, LOG_RANGE - 10)
    unit = np.where(high - low > 1e-12, np.minimum((high - low) / 2, 1), 1)
    outwards = np.sign(_SCAN) * column(middle)
    reach = np.minimum(46 + np.maximum(-outwards, 0), LOG_RANGE - outwards)
    scan = np.sinh(_SCAN * np.arcsinh(reach / column(unit)))
    scan = np.sort(np.hstack([scan, (_NEAR_ONE - column(middle)) / column(unit)]))
    values, sizes, errors = expect(column(middle) + column(unit) * scan)
    own, best = np.arange(len(rows)), values.argmin(axis=-1)
    least, size = values[own, best], sizes[own, best] + 1e-300
    tied = values <= column(least + 1e-14 * size + errors[own, best])

    def excess(units: Array, which: Rows) -> Array:
        value = law.expect(cost, middle[which] + unit[which] * units, rows[which]).value
        rise = np.where(np.isfinite(value), (value - least[which]) / size[which], np.inf)
        return np.arcsinh(np.minimum(rise, 1e300))

    around = [scan[own, np.clip(best, 1, scan.shape[1] - 2) + i] for i in (-1, 0, 1)]
    limits = {"xatol": 1e-11, "xrtol": 1e-14, "fatol": 1e-14, "frtol": 0}
    found = elementwise.find_minimum(excess, around, args=(own,), tolerances=limits).x
    x = middle + unit * np.where(np.isnan(found), around[1], found)

    # Comparing values finds only half the digits. A step of Newton's method finds the rest, and is
    # kept unless it does harm, as it does where the expected loss has a corner.
    value, size, error = expect(column(x))[..., 0]
    noise = np.fmax(error / size, TOLERANCE)
    step = unit * noise**0.2
    near = expect(column(x) + column(step) * _STENCIL)[0]
    slope, curvature = near @ [1, -8, 0, 8, -1], near @ [-1, 16, -30, 16, -1]
    better = x - step * np.clip(np.nan_to_num(slope / curvature), -1, 1)
    x = np.where(expect(column(better))[0, :, 0] <= value + noise * size, better, x)

    # A loss may also fall until it overflows or is undefined, which is no minimum either.
    is_lost = (near[:, 0] == np.inf) | (near[:, -1] == np.inf) | ~law.is_in_reach(cost, x, rows)
    faults = [
        (least == np.inf, _OVERFLOW),
        (noise > 1e-4, _ROUGH),
        (tied[:, 0] & (tied & (scan > -8)).any(axis=-1), _ROUGH),
        (tied[:, 0], _AT_ZERO),
        (tied[:, -1], _AT_INFINITY),
        (is_lost, _OVERFLOW),
    ]
    x = np.where(tied[:, 0] & (least < np.inf), -np.inf, x)
    return x, np.select([where for where, _ in faults], [why for _, why in faults], _FOUND)
