"""Searches for roots and peaks, each over a whole batch at once."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize
from scipy.optimize import elementwise

from . import Array, Floats, column, quiet

_MOST_STEPS = 1500
"""Enough unit steps in a logarithm to cross the whole range of a float."""


def find_root(function: Callable[[Array], Floats], low: ArrayLike, high: ArrayLike) -> Array:
    """Solve ``function(x) = 0`` elementwise between the bounds; NaN where the sign does not change.

    ``function`` always receives an array of the bounds' full shape, so it may close over a batch.
    """
    low, high = np.broadcast_arrays(np.asarray(low, dtype=float), np.asarray(high, dtype=float))
    trial = low.flatten()

    def on_unsolved(x: Array, index: NDArray[np.intp]) -> Array:
        trial[index] = x
        return np.ravel(function(trial.reshape(low.shape)))[index]

    with quiet():
        found = elementwise.find_root(
            on_unsolved,
            (low.ravel(), high.ravel()),
            args=(np.arange(trial.size),),
            tolerances={"xatol": 1e-14, "xrtol": 1e-14},
        )
    return np.where(found.success, found.x, np.nan).reshape(low.shape)


def newton(
    function: Callable[[Array], tuple[Array, Array]],
    start: Floats,
    low: Floats = -np.inf,
    high: Floats = np.inf,
    tolerance: Floats = 1e-7,
) -> Array:
    """Find where ``function``, which returns a value and a slope, falls through zero.

    It works elementwise, and a NaN start stays NaN. Steps are limited until the root is bracketed,
    and bisection takes over from one that stalls. Convergence is quadratic, so the error is near
    the square of ``tolerance``, the last step. It has far less overhead than ``find_root``.
    """
    x = np.asarray(start, dtype=float)
    with quiet():
        active, reach, size = ~np.isnan(x), 2.0, x + np.inf
    for _ in range(_MOST_STEPS):
        with quiet():  # A trial step may land far outside the range of a float.
            value, slope = function(x)
        rising = value > 0
        # Indexing by () turns one problem's arrays into scalars, whose arithmetic is far quicker.
        low, high = np.where(rising, x, low)[()], np.where(rising, high, x)[()]
        with quiet():
            last, size, width = size, np.fmin(abs(value / slope), reach), high - low
        unsolved = (size > tolerance) & (np.minimum(size, width) > 1e-14 * (1 + abs(x)))
        stalled = (size >= width) | (unsolved & (size > 0.7 * last) & (width < np.inf))
        size = np.where(stalled, width / 2, size)[()]
        x = x + np.copysign(size, rising - 0.5) * active
        active = active & unsolved
        if not active.any():
            return x
        reach *= 1.5
    raise ArithmeticError("the likelihood equation did not converge")


def distance_to_drop(fall: Callable[[Array], tuple[Array, Array]], drop: Array) -> Array:
    """How far from its maximum a function has fallen by ``drop``; inf if it never does.

    ``fall`` gives the fall at a distance, in standard errors, and its slope. In logarithms a
    parabola and a straight line are both straight, so Newton's method needs few steps for either.
    """

    def excess(log_distance: Array) -> tuple[Array, Array]:
        distance = np.where(np.isnan(log_distance), 0.0, np.exp(log_distance))
        fallen, slope = fall(distance)
        with quiet():
            value = np.where(fallen <= 0, np.inf, np.log(drop / fallen))
            # Where the fall is abrupt, a short step is no sign of a root. Go on.
            most = np.where(abs(value) > 1e-3, 5e4 * abs(value), np.inf)
            steepness = np.minimum(distance * abs(slope / fallen), most)
        return np.where(log_distance > 25, 0.0, value), -steepness - 1e-300

    log_distance = newton(
        excess, np.log(np.where(drop > 1e-9, 2 * drop, np.nan)) / 2, -20, 26, 1e-5
    )
    close = np.sqrt(2 * np.maximum(drop, 0))
    return np.where(drop > 1e-9, np.where(log_distance > 25, np.inf, np.exp(log_distance)), close)


def global_maximum(
    function: Callable[[Array, NDArray[np.intp]], Array],
    grid: Array,
    values: Array,
    tolerance: float = 1e-11,
) -> tuple[Array, Array]:
    """The place and the value of the maximum of several functions, each a column of ``values``.

    ``function(x, columns)`` evaluates some of them. Every peak on the grid that could be the
    highest is refined. On a plateau, the place is its far end.
    """
    values = np.maximum(np.where(np.isnan(values), -np.inf, values), -1e100)
    maximum, rises = values.max(axis=0), np.diff(values, axis=0)
    place = grid[::-1][np.argmax(values[::-1] >= maximum - 100 * tolerance, axis=0)]
    spacing = column(np.diff(grid))
    # A concave peak stays below the lines that lead up to it.
    gain = np.maximum(
        rises[:-1] / spacing[:-1] * spacing[1:], -rises[1:] / spacing[1:] * spacing[:-1]
    )
    promising = (gain > 10 * tolerance) & (values[1:-1] + 2 * gain > maximum)
    left, columns = np.nonzero((rises[:-1] >= 0) & (rises[1:] <= 0) & promising)
    if left.size:
        found = elementwise.find_minimum(
            lambda x, columns: -np.fmax(function(x, columns), -1e100),
            (grid[left], grid[left + 1], grid[left + 2]),
            args=(columns,),
            tolerances={"xatol": 1e-12, "xrtol": 0, "fatol": tolerance, "frtol": 1e-15},
        )
        for x, value, which in zip(found.x, -found.f_x, columns, strict=True):
            if value > maximum[which]:
                place[which], maximum[which] = x, value
    return place, np.where(maximum > -1e100, maximum, np.nan)


def walk_to_root(
    excess: Callable[[float], float], start: float, step: float, limit: float, growth: float = 1
) -> float:
    """Step away from ``start`` until a costly function falls below 0, and find where it does.

    Each step is ``growth`` times the last. The answer is infinite if abs(x) reaches ``limit``.
    """
    if np.isinf(start):
        return start
    excess, near = cache(excess), start
    while excess(far := min(max(near + step, -limit), limit)) > 0:
        if abs(far) == limit:
            return step * np.inf
        near, step = far, step * growth
    return optimize.brentq(excess, near, far, xtol=1e-10)


def peak(function: Callable[[Array], Array], nodes: Array, flatness: float) -> tuple[Array, ...]:
    """Zoom in on a maximum until the second difference is under ``flatness``.

    Return its place, its width and its value.
    ."""
    for _ in range(14):
        values = function(nodes)
        middle = np.clip(values.argmax(axis=-1), 1, values.shape[-1] - 2)
        around: NDArray[np.intp] = middle[..., None] + np.arange(-1, 2)
        x = nodes[around] if nodes.ndim == 1 else np.take_along_axis(nodes, around, -1)
        y = np.take_along_axis(values, around, -1)
        span, slopes = x[..., 2] - x[..., 0], np.diff(y) / np.diff(x)
        curvature = 2 * (slopes[..., 0] - slopes[..., 1]) / span
        if not (curvature * span**2 > 4 * flatness).any():
            break
        nodes = x[..., :1] + column(span) * np.linspace(0, 1, 11)
    with quiet():
        vertex = (x[..., 0] + x[..., 1]) / 2 + slopes[..., 0] / curvature
        return np.fmin(np.fmax(vertex, x[..., 0]), x[..., 2]), curvature**-0.5, y.max(axis=-1)
