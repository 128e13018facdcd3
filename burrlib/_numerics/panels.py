"""Chebyshev panels, for integrals that are split until each part's series has died away."""

import numpy as np
from numpy.polynomial import chebyshev

from . import Array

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
