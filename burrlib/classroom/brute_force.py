"""A Bayes estimate straight from its definition. Nothing here comes from the rest of burrlib."""

from collections.abc import Callable

import numpy as np
from scipy import integrate, optimize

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

    start = np.log(target(grid[mass.argmax()]))
    for reach in 0.1 * 2.0 ** np.arange(10):
        low, high = np.exp([start - reach, start + reach])
        if slope(low) < 0 < slope(high):
            return float(optimize.brentq(slope, low, high, xtol=1e-300, rtol=1e-11))
    raise ValueError("the expected loss has no minimum within reach; it may be infinite")
