"""A search over c and the scale that assumes no concavity.

A design that conditions on something (late entry, lower records) can have two maxima at one k, and
Newton's method sees only the nearer. In a small sample the other may hold the end of an interval.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .._numerics import Array, Floats, column
from .._numerics.blocks import blocks
from ..designs.likelihood import Likelihood, LikelihoodOfK

Score = Callable[[LikelihoodOfK, Array, Array, NDArray[np.intp]], Array]
"""From the likelihood of k, c, ln of the scale and some problems, to a row of values for each."""

_MOST_WINDOWS = 200
_SPACING = 0.3
_GRID = np.array(np.meshgrid(np.arange(-4, 14, _SPACING), np.arange(-12, 6, _SPACING)))
_STENCIL = np.reshape(np.meshgrid([0, -1, 1, -0.4, 0.4], [0, -1, 1, -0.4, 0.4]), (2, 1, -1))
_SEEDS = 2


def needs_grid_search(likelihood: Likelihood) -> bool:
    """Whether the design conditions on something, and is small enough for two maxima to compete."""
    counts = likelihood.windows.counts
    return bool(np.append(likelihood.weights, counts).min() < 0) and counts.size <= _MOST_WINDOWS


def grid_search(
    likelihood: Likelihood, score: Score, problems: int, known_c: Floats | None = None
) -> Array:
    """The greatest score for each problem: the best peaks on a grid, then a pattern search."""
    first, last, _ = likelihood.landmarks
    width = likelihood.weights.size + likelihood.windows.counts.size

    def scores(places: Array, which: NDArray[np.intp]) -> Array:
        # A place is ln c and arcsinh of z at the first failure, which straightens both limits.
        c = np.exp(np.clip(places[0], -9, 18)) / (last - first)
        c = c if known_c is None else np.full_like(c, known_c)
        log_scale = first - np.sinh(np.clip(places[1], -18, 10)) / c
        laws = (
            (c[:, part], log_scale[:, part]) for part in blocks(c.shape[1], width * len(c) // 8 + 1)
        )
        values = np.hstack([score(likelihood.burr(*law), *law, which) for law in laws])
        return np.where(np.isnan(values), -np.inf, values)

    table = scores(_GRID.reshape(2, 1, -1), np.arange(problems)).reshape(-1, *_GRID.shape[1:])
    by_c = table.max(axis=1)
    peaks = np.where(by_c == ndimage.maximum_filter1d(by_c, 3), by_c, -np.inf)
    owner, at_c = np.arange(problems).repeat(_SEEDS), np.argsort(peaks)[:, -_SEEDS:].ravel()
    places, best = _GRID[:, table.argmax(axis=1)[owner, at_c], at_c], peaks[owner, at_c]
    steps = np.where(np.isfinite(best), _SPACING, 0.0)
    for _ in range(40):
        if not (active := np.flatnonzero(steps > 1e-3)).size:
            break
        moves = _STENCIL * column(steps[active])
        nearby = scores(column(places[:, active]) + moves, owner[active])
        pick, values = nearby.argmax(axis=1), nearby.max(axis=1)
        places[:, active] += moves[:, np.arange(active.size), pick]
        far = (abs(_STENCIL[:, 0, pick]).max(axis=0) == 1) & (values > best[active] + 1e-6)
        steps[active], best[active] = steps[active] * np.where(far, 1.3, 0.4), values
    return best.reshape(problems, _SEEDS).max(axis=1)
