"""The estimate with the least expected cost, for a loss of which only the cost is known."""

from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy.optimize import elementwise

from .._numerics import Array, Floats, column, quiet
from .._numerics.blocks import blocks
from .._numerics.growth import Cost, growth
from ..results import NoEstimate, value_or_missing
from .expected_cost import LOG_RANGE, TOLERANCE, Atoms, Rows, costs

_SCAN = np.linspace(-1, 1, 49)
_STENCIL = np.arange(-2.0, 3)
_CAP = np.log(1e5)
_REASONS = (
    "",
    "the posterior's quantiles cannot be computed far enough into its tails",
    "the expected loss is infinite or undefined for every estimate",
    "the expected loss has no minimum: it is never lower than as the estimate tends to 0",
    "the expected loss has no minimum: it is never lower than as the estimate grows",
    "the expected loss is infinite, or too nearly so to compute",
    "the loss is too rough, or loses too many digits to rounding, for its minimum to be found",
)


class Moments(Protocol):
    name: str

    def exponential_mean(self, t: float) -> Floats: ...
    def log_power_mean(self, q: float) -> Floats: ...
    def ppf(self, p: float) -> Floats: ...


def least_cost(cost: Cost, law: Atoms, quantity: Moments, shape: tuple[int, ...]) -> Floats:
    """``law`` has a row for each problem of ``quantity``. Estimates are sought above 0."""
    bottom, top = (np.broadcast_to(quantity.ppf(p), shape).ravel() for p in (0.0, 1.0))
    finite, capped = _read_tails(cost, law, quantity, bottom, top)
    cap = np.where(capped, law.log_quantile(0.5) + _CAP, np.inf)
    law = replace(law, logs=np.minimum(law.logs, column(cap)))
    # A reliability or a count may be 0, or so near it that no cost can tell the difference.
    may_vanish = (top < np.inf) & (law.log_quantile(1e-3) < np.log(1e-6))
    x, faults = np.full(finite.shape, np.nan), np.where(finite, 1, 5)
    wanted = np.flatnonzero(finite & ~np.isnan(law.logs).any(axis=-1))
    for part in blocks(wanted.size, law.weights.size // 4) if wanted.size else ():
        x[wanted[part]], faults[wanted[part]] = _search(cost, law, wanted[part])
    x, faults = np.where(may_vanish & (faults == 3), [[-np.inf], [0]], [x, faults])
    faults = np.where(capped & (faults == 0) & ~_is_level(cost, x, cap), 5, faults)
    return value_or_missing(
        np.exp(x).reshape(shape), faults.reshape(shape) == 0, lambda: _REASONS[int(faults[0])]
    )


def _read_tails(
    cost: Cost, law: Atoms, quantity: Moments, bottom: Array, top: Array
) -> tuple[Array, Array]:
    """No sum can show that an integral is finite. The cost's growth says which moments must be.

    It returns where they are, and where V may be capped instead. The size of an error has no mean
    for a future age, but far above the estimate it no longer matters how far, as for a median.
    """
    medians = law.log_quantile(0.5)
    typical = np.sort(np.append(medians[abs(medians) < 200], np.nan))
    pole, power, rate = growth(cost, np.exp(np.nan_to_num(typical[(typical.size - 1) // 2])))

    def is_finite(exists: Array, moment: str, order: float, excused: Array) -> Array:
        if order == 0 or exists.all():
            return exists | True
        try:
            if abs(order) == np.inf:
                raise NoEstimate(f"the loss grows too fast as {quantity.name} tends to {moment}")
            summary = quantity.exponential_mean if rate == order else quantity.log_power_mean
            return exists | ~np.isnan(np.ravel(summary(order)))
        except NoEstimate as error:
            if excused.all() or exists.size > 1:
                return exists
            raise NoEstimate(f"the expected loss is infinite, since {error}") from None

    level = _is_level(cost, medians, medians + _CAP)
    near_zero = is_finite(bottom > 0, "0", -pole, np.zeros_like(level))
    far_out = is_finite(top < 1e30, "infinity", rate or power, level)
    return near_zero & (far_out | level), ~far_out & level


@quiet()
def _is_level(cost: Cost, x: Array, cap: Array) -> Array:
    """Whether the difference between two estimates' costs is the same for all V above the cap."""
    u = column(cap) + np.array([0.0, 2, 4])
    differences = costs(cost, x, u) - costs(cost, x - 1, u)
    return np.ptp(differences, axis=-1) < 1e-6 * abs(differences[:, 0])


@quiet()
def _search(cost: Cost, law: Atoms, rows: Rows) -> tuple[Array, Array]:
    """ln of the estimates, and the number of the reason where there is none."""

    def expect(x: Array) -> Array:
        """The value, its size and its error, for several estimates in each row."""
        value, size, error = law.expect(cost, x.ravel(), np.repeat(rows, x.shape[1]))
        return np.reshape([np.where(np.isfinite(value), value, np.inf), size, error], (3, *x.shape))

    # The scan is fine where the posterior lies, and coarse over some forty decades round it.
    low, middle, high = (
        np.clip(law.log_quantile(p)[rows], 10 - LOG_RANGE, LOG_RANGE - 10)
        for p in (0.25, 0.5, 0.75)
    )
    unit = np.where(high - low > 1e-12, np.minimum((high - low) / 2, 1), 1)
    reach = np.minimum(50 + np.maximum(-np.sign(_SCAN) * column(middle), 0), 2 * LOG_RANGE)
    reach = np.minimum(reach, LOG_RANGE - np.sign(_SCAN) * column(middle))
    scan = column(middle) + column(unit) * np.sinh(_SCAN * np.arcsinh(reach / column(unit)))
    values, sizes, errors = expect(scan)
    own, best = np.arange(len(rows)), values.argmin(axis=-1)
    least, size = values[own, best], sizes[own, best] + 1e-300
    tied = values <= column(least + 1e-14 * size + errors[own, best])
    faults = np.select([least == np.inf, tied[:, 0], tied[:, -1]], [2, 3, 4], 0)

    def excess(steps: Array, which: Rows) -> Array:
        value = law.expect(cost, middle[which] + unit[which] * steps, rows[which]).value
        rise = np.where(np.isfinite(value), (value - least[which]) / size[which], np.inf)
        return np.arcsinh(np.minimum(rise, 1e300))

    around = [(scan[own, np.clip(best, 1, _SCAN.size - 2) + i] - middle) / unit for i in (-1, 0, 1)]
    limits = {"xatol": 1e-11, "xrtol": 1e-14, "fatol": 1e-14, "frtol": 0}
    found = elementwise.find_minimum(excess, around, args=(own,), tolerances=limits).x
    x = middle + unit * np.where(np.isnan(found), around[1], found)

    # Comparing values finds only half the digits. A step of Newton's method finds the rest, and is
    # kept unless it does harm, as it does where the expected loss has a corner.
    least, size, error = expect(column(x))[..., 0]
    noise = np.fmax(error / size, TOLERANCE)
    step = unit * noise**0.2
    near = expect(column(x) + column(step) * _STENCIL)[0]
    slope, bend = near @ [1, -8, 0, 8, -1], near @ [-1, 16, -30, 16, -1]
    better = x - step * np.clip(np.nan_to_num(slope / bend), -1, 1)
    x = np.where(expect(column(better))[0, :, 0] <= least + noise * size, better, x)
    # A loss may fall until it overflows or is undefined, which is no minimum either.
    later = [near[:, 0] == np.inf, near[:, -1] == np.inf, ~law.is_in_reach(cost, x, rows)]
    return x, np.select([faults > 0, *later, noise > 1e-4], [faults, 3, 4, 5, 6], 0)
