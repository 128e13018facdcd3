"""Root finders that solve a whole batch of equations at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import elementwise

from . import Array, Floats, quiet

_MOST_STEPS = 1500
"""Enough unit steps in a logarithm to cross the whole range of a float."""


@quiet
def find_root(function: Callable[[Array], Floats], low: ArrayLike, high: ArrayLike) -> Array:
    """Solve ``function(x) = 0`` elementwise between the bounds; NaN where the sign does not change.

    ``function`` always receives an array of the bounds' full shape, so it may close over a batch.
    """
    low, high = np.broadcast_arrays(np.asarray(low, dtype=float), np.asarray(high, dtype=float))
    trial = low.flatten()

    def on_unsolved(x: Array, index: NDArray[np.intp]) -> Array:
        trial[index] = x
        return np.ravel(function(trial.reshape(low.shape)))[index]

    found = elementwise.find_root(
        on_unsolved,
        (low.ravel(), high.ravel()),
        args=(np.arange(trial.size),),
        tolerances={"xatol": 1e-14, "xrtol": 1e-14},
    )
    return np.where(found.success, found.x, np.nan).reshape(low.shape)


@quiet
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
    active, reach, size = ~np.isnan(x), 2.0, x + np.inf
    for _ in range(_MOST_STEPS):
        value, slope = function(x)
        rising = value > 0
        low, high = np.where(rising, x, low), np.where(rising, high, x)
        last, size, width = size, np.fmin(abs(value / slope), reach), high - low
        unsolved = (size > tolerance) & (np.minimum(size, width) > 1e-14 * (1 + abs(x)))
        stalled = (size >= width) | (unsolved & (size > 0.7 * last) & (width < np.inf))
        size = np.where(stalled, width / 2, size)
        x = x + np.copysign(size, rising - 0.5) * active
        active = active & unsolved
        if not active.any():
            return x
        reach *= 1.5
    raise ArithmeticError("the likelihood equation did not converge")
