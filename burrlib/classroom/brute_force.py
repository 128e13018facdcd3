"""A Bayes estimate straight from its definition. Nothing here comes from the rest of burrlib."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, optimize

Array = NDArray[np.float64]
_STEP = 1e-5


@np.errstate(all="ignore")
def minimise_loss(
    density: Callable[[float], float],
    loss: Callable[[float, float], float],
    target: Callable[[float], float] = lambda k: k,
    upper: float = 1e4,
) -> float:
    """Find the d that minimises the integral of ``loss(d, target(k)) * density(k)``.

    ``density`` is prior times likelihood on (0, ``upper``), and need not be normalised.
    ``target`` is positive and monotone in k.
    """
    grid = upper * np.geomspace(1e-16, 1 - 1e-12, 1500)
    mass = np.nan_to_num([k * density(k) for k in grid], posinf=0)
    peak = mass.max()
    first, last = grid[mass > 1e-60 * peak][[0, -1]]
    bulk = grid[mass > 1e-2 * peak]

    def slope(d: float) -> float:
        # The expected loss is flat at its minimum, so the zero of its slope is far sharper.
        above, below = d * (1 + _STEP), d * (1 - _STEP)

        def change(log_k: float) -> float:
            k = np.exp(log_k)
            return (loss(above, target(k)) - loss(below, target(k))) * k * density(k) / peak

        # A loss may have a corner where the truth equals the estimate.
        corners = [
            optimize.brentq(lambda k, v=v: target(k) - v, first, last)
            for v in (below, above)
            if (target(first) - v) * (target(last) - v) < 0
        ]
        breaks = np.log([bulk[0], bulk[-1], *corners])
        ends = np.log([first, last])
        return integrate.quad(change, *ends, points=breaks, epsabs=0, limit=60, full_output=1)[0]

    return _level_point(slope, target(grid[mass.argmax()]))


@np.errstate(all="ignore")
def minimise_linex(
    log_density: Callable[[Array], Array],
    a: float,
    target: Callable[[Array], Array] = lambda k: k,
) -> float:
    """:func:`minimise_loss` for LINEX, with squared error at ``a`` = 0.

    Near the bound on ``a``, the loss overflows where the density underflows. So this takes the
    logarithm of prior times likelihood, as a function of an array, and multiplies the two there.
    """
    ks = np.geomspace(1e-16, 1e8, 40_000)
    log_mass = np.log(ks) + log_density(ks)
    log_mass, values = log_mass - log_mass.max(), target(ks)

    def weighted_loss(d: float, shift: float) -> Array:
        """Divided by a², which moves no minimum and leaves a limit at 0."""
        error, power = d - values, a * (d - values)
        weight = np.exp(log_mass - shift)
        small = weight * error**2 * (1 / 2 + power / 6 + power**2 / 24 + power**3 / 120)
        large = (np.exp(log_mass - shift + power) - weight * (power + 1)) / np.square(a)
        return np.where(abs(power) < 1e-2, small, large)

    def slope(d: float) -> float:
        shift = max(0.0, np.max(log_mass + a * (d - values)))  # keeps the sign, and the size finite
        above, below = (weighted_loss(d * (1 + step), shift) for step in (_STEP, -_STEP))
        return np.sum(above - below)

    return _level_point(slope, np.average(values, weights=np.exp(log_mass)))


def _level_point(slope: Callable[[float], float], start: float) -> float:
    for reach in 0.1 * 2.0 ** np.arange(10):
        low, high = start * np.exp([-reach, reach])
        if slope(low) < 0 < slope(high):
            return float(optimize.brentq(slope, low, high, xtol=1e-300, rtol=1e-11))
    raise ValueError("the expected loss has no minimum within reach; it may be infinite")
