"""A few hundred rows that stand in for a long sample while a search looks around."""

from dataclasses import replace

import numpy as np
from scipy import special

from .._numerics import Array, quiet
from .likelihood import Likelihood, Windows

MOST_ROWS = 500
"""A sample with more distinct times than this is thinned."""


def thinned(whole: Likelihood) -> Likelihood:
    """Replace each run of neighbouring times by the two that keep its first three moments.

    The error of such a rule goes like the fourth power of a run's width. So the runs narrow as the
    fourth root of the sample's size, and the error in the log-likelihood stays near 1e-4.
    """
    if whole.log_times.ndim > 1 or whole.weights.size <= MOST_ROWS:
        return whole
    leaving, entering = np.maximum(whole.weights, 0), np.maximum(-whole.weights, 0)
    both = np.minimum(whole.deaths, leaving)
    kinds = [(both, 1, 1), (whole.deaths - both, 1, 0), (leaving - both, 0, 1), (entering, 0, -1)]
    rows = []
    for counts, dies, weighs in kinds:
        if (used := counts > 0).any():
            nodes, shares = gauss_rules(whole.log_times[used], counts[used])
            rows.append([nodes, dies * shares, weighs * shares])
    log_times, deaths, weights = np.hstack(rows)
    return Likelihood.merged(log_times, deaths, weights, whole.windows)


def with_windows_merged(whole: Likelihood) -> Likelihood:
    """Replace windows that end close together, and are about as wide, by their mean.

    That keeps only the first moments, which is enough to start a search from.
    """
    low, high, counts = whole.windows
    if counts.size <= MOST_ROWS or counts.min() < 0:
        return whole
    order = np.argsort(high)
    high, counts, log_width = high[order], counts[order], np.log(high - low)[order]
    cells = np.floor(3 * _places(high, counts)) + 1j * np.floor(2 * np.minimum(log_width, 99))
    cell = np.unique(cells, return_inverse=True)[1]
    totals = np.bincount(cell, counts).astype(float)
    high, width = (np.bincount(cell, counts * x) / totals for x in (high, np.exp(log_width)))
    return replace(whole, windows=Windows(high - width, high, totals))


def _places(y: Array, counts: Array) -> Array:
    """A coordinate whose equal steps are short in rank at both ends, and span no wide gap."""
    rank = special.logit((np.cumsum(counts) - counts / 2) / counts.sum())
    return rank + 10 * (y - y[0]) / (y[-1] - y[0] or 1)


def gauss_rules(y: Array, counts: Array) -> tuple[Array, Array]:
    """The values and their counts that stand in for the increasing values y."""
    place = _places(y, counts) * max(counts.sum(), y.size) ** 0.25
    starts = np.flatnonzero(np.diff(np.floor(place / 1.5), prepend=np.nan))
    offset = y - np.repeat(y[starts], np.diff(starts, append=y.size))
    total, weighted, moments = np.add.reduceat(counts, starts), counts, []
    for _ in range(3):
        weighted = weighted * offset
        moments.append(np.add.reduceat(weighted, starts) / total)
    mean, square, cube = moments
    variance = np.maximum(square - mean**2, 0)
    spread = variance > 1e-9 * square
    with quiet():
        skew = np.where(spread, (cube - 3 * mean * variance - mean**3) / variance / 2, 0.0)
        reach = np.where(spread, np.sqrt(skew**2 + variance), 0.0)
        lower_share = np.where(spread, (1 + skew / reach) / 2, 0.5)
    nodes = y[starts] + np.maximum(mean + skew + np.array([-reach, reach]), 0)
    return nodes.ravel(), (total * np.array([lower_share, 1 - lower_share])).ravel()
