"""Estimates straight from their definitions. Nothing here comes from the rest of burrlib."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray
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


@np.errstate(all="ignore")
def maximise(function: Callable[..., float], *grids: ArrayLike) -> tuple[Array, float]:
    """Find the highest point of a function of positive numbers, and its height.

    It tries every combination of the ``grids``, one for each argument, and climbs from the best
    few. The climb may leave the grids. A NaN counts as the lowest of all values.
    """

    def depth(logs: Array) -> float:
        return float(np.nan_to_num(-function(*np.exp(logs)), nan=1e300, posinf=1e300, neginf=1e300))

    def climb(logs: Array, step: float = 0.5, tolerance: float = 1e-2) -> Array:
        simplex = np.vstack([logs, logs - step * np.eye(logs.size)])
        options = dict(xatol=tolerance, fatol=tolerance / 10, initial_simplex=simplex)
        options["maxfev"] = (40 if tolerance > 1e-3 else 500) * logs.size
        return optimize.minimize(depth, logs, method="Nelder-Mead", options=options).x

    # One start for each value of the first argument, so that they do not all share a hill.
    firsts, *others = (np.log(np.ravel(grid)) for grid in grids)
    starts = [min(np.array(list(product([first], *others))), key=depth) for first in firsts]
    hills = sorted(map(climb, sorted(starts, key=depth)[:7]), key=depth)
    best = min((climb(climb(hill, 0.05, 1e-5), 0.01, 1e-9) for hill in hills[:2]), key=depth)
    return np.exp(best), -depth(best)


def rows_log_likelihood(
    rows: Sequence[Array],
    cumulative: Callable[[Array], Array],
    log_hazard: Callable[[Array], Array],
) -> float:
    """ln L of the ``rows`` (low, high, counts), from a law's cumulative hazard and log hazard."""
    low, high, counts = rows
    seen, unseen = low == high, (low < high) & (high < np.inf)
    with np.errstate(all="ignore"):
        reached = np.where(low > 0, cumulative(low), 0)
        failing = np.log(-np.expm1(reached[unseen] - cumulative(high[unseen])))
        return float(
            counts[seen] @ log_hazard(low[seen]) + counts[unseen] @ failing - counts @ reached
        )


@np.errstate(all="ignore")
def search_family(
    rows: Sequence[Array], through: tuple[float, float] | None = None
) -> tuple[float, Callable[[Array], Array]]:
    """The highest ln L over Burr XII and both its limits, and the reliability that reaches it.

    ``through`` is an age and a reliability, and admits only the laws that pass that point.
    """
    ends = np.concatenate(rows[:2])
    ends, first = ends[(ends > 0) & (ends < np.inf)], rows[1].min()
    age, last = through[0] if through else ends.max(), ends.max()
    shapes, early = (
        np.geomspace(0.1, 300, 9),
        min(first, age) * np.array([0.01, 0.3, 0.9, 1 - 1e-9]),
    )
    scales = np.append(early, np.geomspace(first, 10 * last, 6))
    # For each law: its clock, ln of the clock's speed, and where to start their parameters.
    laws: list[tuple[Callable[..., Array], Callable[..., Array], list[Array]]] = [
        (
            lambda x, c, scale: np.logaddexp(0, c * np.log(x / scale)),
            lambda x, c, scale: np.log(c / x) - np.logaddexp(0, c * np.log(scale / x)),
            [shapes, scales],
        ),
        (lambda x, c: (x / last) ** c, lambda x, c: np.log(c / x) + c * np.log(x / last), [shapes]),
        (
            lambda x, start: np.maximum(np.log(x / start), 0),
            lambda x, start: np.log((x >= start) / x),
            [early],
        ),
    ]

    def search(
        clock: Callable[..., Array], log_speed: Callable[..., Array], grids: list[Array]
    ) -> tuple[float, Callable[[Array], Array]]:
        def rate(*at: float) -> Array:
            """k, from the cumulative hazard at the age: that is held, or is the last parameter."""
            return (-np.log(through[1]) if through else at[-1]) / clock(age, *at[: len(grids)])

        def height(*at: float) -> float:
            k, shape = rate(*at), at[: len(grids)]
            return rows_log_likelihood(
                rows, lambda x: k * clock(x, *shape), lambda x: np.log(k) + log_speed(x, *shape)
            )

        at, top = maximise(height, *grids, *([] if through else [[0.003, 0.1, 1, 5]]))
        return top, lambda x: np.exp(-rate(*at) * clock(x, *at[: len(grids)]))

    return max((search(*law) for law in laws), key=lambda found: found[0])
