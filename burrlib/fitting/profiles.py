"""Profile likelihoods, and the intervals that they give.

An interval spans every value that a parameter takes where the log-likelihood is within ``drop``
of its maximum. All work is in logarithms, and the reliability at t stands as ln(-ln R(t)).
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special
from scipy.optimize import elementwise

from .._numerics import (
    Array,
    Floats,
    as_floats,
    exp_remainder,
    inverse_log_softplus,
    log_softplus,
    quiet,
)
from .._numerics import checks as check
from .._numerics.solvers import newton
from ..designs.samples import Sample, TimedSample
from ..results import NoEstimate
from .limits import pareto_limit, with_failures
from .ridge import Ridge, Summit
from .shape import common_shape, log_best_k, shape_profile, shape_score

_CLOSE = {"xatol": 1e-5, "fatol": 1e-11}


@quiet
def profile_likelihood(
    sample: Sample,
    parameter: str,
    values: ArrayLike,
    c: float | None = None,
    scale: float | None = 1,
) -> Floats:
    """The highest log-likelihood at each value of one parameter. See :doc:`/book/own-data`.

    It needs no maximum to exist: where the other parameters run off to a limit, it is the limit's.

    Parameters
    ----------
    sample
        One sample, not a batch.
    parameter, values
        "c", "k" or "scale", and where to hold it.
    c, scale
        As in :func:`mle`: None frees one, and a number fixes it, unless it is ``parameter``.

    Examples
    --------
    >>> import burrlib as bl
    >>> fluid = bl.datasets.insulating_fluid(30)
    >>> bl.profile_likelihood(fluid, "k", [1, 100, 1e6], scale=None).round(4)
    array([-58.8539, -58.5847, -58.5785])
    """
    sample = with_failures(sample, "a profile likelihood")
    if sample.size is not None:
        raise ValueError(f"sample is a batch of {sample.size}; pass one replication, as sample[0]")
    check.choice("parameter", parameter, ("c", "k", "scale"))
    logs = np.log(check.positive("values", values))
    if np.size(logs) == 0:
        raise ValueError("values is empty; it needs at least one value")
    c = None if c is None else check.one_positive("c", c)
    if scale is not None and parameter != "scale":
        units = sample.rescaled(check.one_positive("scale", scale))
        jacobian = sample.failures * np.log(scale)
        if parameter == "c":
            return as_floats(shape_profile(units, np.exp(logs)) - jacobian)
        return as_floats(_k_profile_at_unit_scale(units, logs, c) - jacobian)
    if parameter == "k":
        return _k_profile(Ridge(sample, c), logs)
    profile = (
        partial(_c_profile, sample) if parameter == "c" else partial(_scale_profile, sample, c)
    )
    return as_floats(np.vectorize(profile, otypes=[float])(logs))


def _k_profile_at_unit_scale(sample: TimedSample, log_k: Floats, c: float | None) -> Array:
    if c is not None:
        return np.asarray(sample.log_likelihood(c, np.exp(log_k)))
    if not (sample.log_failure_times.any() or sample.log_times[-1] > 0):
        return np.full(np.shape(log_k), np.inf)
    flat = np.ravel(log_k)
    return Ridge(sample, 1.0).pivot(flat, 0.0, 0 * flat, free_c=True).reshape(np.shape(log_k))


def _k_profile(ridge: Ridge, log_k: Floats) -> Floats:
    return as_floats(ridge.at(np.ravel(log_k)).height.reshape(np.shape(log_k)))


def _c_profile(sample: TimedSample, log_c: float) -> float:
    ridge = Ridge(sample, np.exp(log_c))
    return float(np.append(ridge.peaks().height, ridge.weibull.log_likelihood).max())


def _scale_profile(sample: TimedSample, c: float | None, log_scale: float) -> float:
    units = sample.with_log_times(sample.log_times - log_scale)
    try:
        height = shape_profile(units, common_shape([units]) if c is None else c)
    except NoEstimate:
        if units.log_times[-1] <= 0:
            return np.inf
        height = np.asarray(pareto_limit(units, 1).log_likelihood)
    return float(height - sample.failures * log_scale)


def _grid_above(ridge: Ridge, peaks: Summit, cut: float) -> Array:
    """Values of ln k around the part of the ridge above the cut. The far ones match the limits."""
    core, tail = ridge.grid(), np.array([1, 2, 4, 7, 11, 16])
    grid = np.unique(np.concatenate([core[0] - tail, core, core[-1] + tail, peaks.log_k]))
    above = np.flatnonzero((ridge.at(grid).height > cut) | (grid == peaks.log_k[0]))
    return grid[max(above[0] - 2, 0) : above[-1] + 3]


def _hazard_profile(ridge: Ridge, grid: Array, log_t: float, log_hazard: float) -> float:
    if log_hazard > 20:  # The reliability is 0 long before this, so the search may stop here.
        return -np.inf

    def height(log_k: Array) -> Array:
        z = inverse_log_softplus(log_hazard - log_k.ravel())
        return ridge.pivot(log_k.ravel(), log_t, z, free_c=ridge.c is None).reshape(log_k.shape)

    return float(_highest(height, grid, height(grid)))


def _highest(function: Callable[[Array], Array], grid: Array, values: Array) -> Array:
    """The maximum of ``function``, whose ``values`` along the grid fill the first axis.

    Every peak on the grid is refined, since the one that looks the highest may not be.
    """
    shape, table = values.shape[1:], values.reshape(grid.size, -1)
    rises, top = np.diff(table, axis=0), table.max(axis=0)
    peaks = (rises[:-1] >= 0) & (rises[1:] <= 0) & (rises[:-1] - rises[1:] > 1e-9)
    trial = np.full(top.size, grid[0])

    def on_unsolved(x: Array, index: NDArray[np.intp]) -> Array:
        trial[index] = x
        return -np.ravel(function(trial.reshape(shape)))[index]

    while (index := np.flatnonzero(peaks.any(axis=0))).size:
        left = peaks.argmax(axis=0)[index]
        peaks[left, index] = False
        bracket = grid[left], grid[left + 1], grid[left + 2]
        found = elementwise.find_minimum(on_unsolved, bracket, args=(index,), tolerances=_CLOSE)
        top[index] = np.fmax(top[index], -found.f_x)
    return top.reshape(shape)


def k_shift(failures: int, drop: Floats, side: Floats) -> Array:
    """How far ln k moves from its best value, to one side, before the likelihood falls by ``drop``.

    The shift v solves m (e^v - 1 - v) = drop, whose square root is nearly linear in v.
    """
    target = side * np.sqrt(2 * np.maximum(drop, 0) / failures)

    def gap(v: Array) -> tuple[Array, Array]:
        root = np.sqrt(exp_remainder(v))
        return target - v * root, -special.exprel(v) / root

    return newton(gap, target)


@quiet
def unit_scale_interval(
    sample: TimedSample, c: Floats, parameter: str, drop: float, log_t: Floats
) -> tuple[Array, Array]:
    """The ends at scale 1, around the MLE ``c``, for a whole batch at once.

    The profile in c is concave, and each c admits one range of k. So the region has a single
    closed edge, and the ends are the extremes met on a walk round it.
    """
    log_c, cut = np.log(c), shape_profile(sample, c) - drop
    guess = np.minimum(np.sqrt(-2 * drop / shape_score(sample, np.asarray(c))[1]), 2)

    def excess(side: int, distance: Array) -> tuple[Array, Array]:
        shape = np.exp(log_c + side * distance)
        return shape_profile(sample, shape) - cut, shape_score(sample, shape)[0]

    low, high = (log_c + side * newton(partial(excess, side), guess, 0.0) for side in (-1, 1))
    if parameter == "c":
        return low, high

    def on_edge(side: int, angle: Array) -> Array:
        shape = np.exp((low + high) / 2 + (high - low) / 2 * np.sin(angle))
        spare = shape_profile(sample, shape) - cut
        log_k = log_best_k(sample, shape) + k_shift(sample.failures, spare, np.sign(np.cos(angle)))
        return side * (log_k if parameter == "k" else log_k + log_softplus(shape * log_t))

    def end(side: int) -> Array:
        angles = np.pi * (np.arange(-1, 10) / 8 - side / 2)
        walk = np.array([on_edge(side, angle) for angle in angles])
        return side * _highest(partial(on_edge, side), angles, walk)

    return end(-1), end(1)


@quiet
def free_scale_interval(
    sample: TimedSample, c: float | None, parameter: str, drop: float, t: float
) -> tuple[float, float]:
    """The ends for one sample with a free scale.

    The region may come in pieces, each around a peak or a limit. Beyond the outermost of those
    the profile crosses the cut once, so each search starts there.
    """
    ridge, log_t = Ridge(sample, c), np.log(t)
    peaks, weibull, pareto = ridge.peaks(), ridge.weibull, ridge.pareto
    cut = peaks.height[0] - drop
    profile: Callable[[float], Floats]
    at_limits: tuple[Floats, Floats]
    if parameter == "c":
        places, at_limits = np.log(peaks.c), (np.log(weibull.shape), np.inf)
        profile = partial(_c_profile, sample)
    elif parameter == "k":
        places, at_limits = peaks.log_k, (np.inf, -np.inf)
        profile = partial(_k_profile, ridge)
    elif parameter == "scale":
        places, at_limits = peaks.log_scale, (np.inf, ridge.origin)
        profile = partial(_scale_profile, sample, c)
    else:
        places = peaks.log_k + log_softplus(peaks.c * (log_t - peaks.log_scale))
        at_limits = weibull.log_cumulative_hazard(t), (pareto or weibull).log_cumulative_hazard(t)
        profile = partial(_hazard_profile, ridge, _grid_above(ridge, peaks, cut), log_t)
    inside = [places[0], *places[peaks.height > cut]]
    for limit, place in zip((weibull, pareto), at_limits, strict=True):
        if limit is not None and limit.log_likelihood > cut:
            inside.append(place)

    def end(start: float, step: float) -> float:
        @cache
        def excess(x: float) -> Floats:
            # A limit is approached but never reached, so the start counts as inside.
            return drop if x == start else max(float(profile(x) - cut), -1e6)

        if np.isinf(start):
            return start
        near, far = start, start + step
        while excess(far) > 0:
            near, far = far, start + 2 * (far - start)
        return optimize.brentq(excess, near, far, xtol=1e-10)

    return end(min(inside), -0.5), end(max(inside), 0.5)
