"""Chebyshev panels, for integrals that are split until each part's series has died away."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from . import Array, Floats, quiet
from .blocks import in_blocks

NODES = (chebyshev.chebpts2(25) + 1) / 2
"""From 0 to 1, both included, so that no jump can hide between two panels."""
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, 24))
WEIGHTS = (1 / (1 - np.arange(0, 25, 2) ** 2)) @ _TO_SERIES[::2]
LAST_TERMS = _TO_SERIES[-3:].T
_SIGNS = np.array([0.5, *(-1.0) ** np.arange(1, 24), 0.5])


def panels(breaks: Array) -> Array:
    """One row of nodes between each two neighbours on the last axis."""
    starts, ends = breaks[..., :-1].reshape(-1, 1), breaks[..., 1:].reshape(-1, 1)
    return starts + (ends - starts) * NODES


def interpolate(values: Array, places: Array) -> Array:
    """Each row of ``values`` at its row of ``places``, or at one row that they all share."""
    gaps = places[..., np.newaxis] - NODES
    shares = _SIGNS / np.where(gaps == 0, 1e-100, gaps)
    if places.ndim == 1:
        return values @ shares.T / shares.sum(axis=-1)
    return np.vecdot(shares, values[:, np.newaxis]) / shares.sum(axis=-1)


def by_interpolation(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """A costly positive function at many points: from a few, wherever it is smooth to 1e-9."""
    points = np.asarray(x)
    if points.size < 200 or not 0 < np.ptp(points) < np.inf:
        return function(x)
    share, values = (points - points.min()) / np.ptp(points), np.empty(points.shape)
    with quiet():
        logs = np.log(np.atleast_2d(function(points.min() + np.ptp(points) * NODES)))
        if abs(logs @ LAST_TERMS).sum() < 1e-9:
            return np.exp(in_blocks(lambda part: interpolate(logs, part[:, 0])[0], 25, share))
    for half in (share < 0.5, share >= 0.5):
        values[half] = by_interpolation(function, points[half])
    return values
