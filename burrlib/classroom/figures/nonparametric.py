"""The reliability as the data alone show it, with no law assumed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from ..._numerics import Array
from ...designs.named import Records
from ...designs.needs import likelihood_of
from ...designs.rows import LowerRecords
from ...designs.samples import Sample

_NO_STEP = 1e-6
"""A step of less than this share of one failure is what the search leaves of a zero."""


class Staircase(NamedTuple):
    """A curve that starts at 1, and falls to ``reliability`` somewhere in each (low, high].

    Where the two ends are equal, it falls at that very time. Elsewhere the data do not say where.
    """

    low: Array
    high: Array
    reliability: Array

    def __call__(self, t: ArrayLike) -> Array:
        """The height at each age, with every step taken at its right end."""
        passed = np.searchsorted(self.high, np.multiply(t, 1 + 1e-12), side="right")
        return np.append(1.0, self.reliability)[passed]


def rows_of(sample: Sample) -> tuple[Array, Array, Array]:
    """Any one sample as the ``low``, ``high`` and ``counts`` of ``Rows``, equal rows merged."""
    terms = likelihood_of(sample)
    log_times, deaths, windows = terms.log_times, terms.deaths, terms.windows
    if log_times.ndim > 1:
        raise ValueError(f"sample is a batch of {len(log_times)}; take one, as in sample[0]")
    # The weights count every row at its low end, so those that then failed are taken out.
    aged = windows.log_low > -np.inf
    starts = np.concatenate([log_times, windows.log_low[aged]])
    starts, place = np.unique(starts, return_inverse=True)
    alive = np.bincount(place, np.concatenate([terms.weights - deaths, -windows.counts[aged]]))
    low = np.concatenate([log_times, windows.log_low, starts])
    high = np.concatenate([log_times, windows.log_high, np.full(starts.size, np.inf)])
    counts = np.concatenate([deaths, windows.counts, alive])
    return np.exp(low[counts != 0]), np.exp(high[counts != 0]), counts[counts != 0]


def nonparametric(sample: Sample) -> Staircase:
    """The Kaplan–Meier curve, or Turnbull's where failures lie between inspections.

    Under late entry it is conditional on reaching the first age at entry, and it ends at 0 as soon
    as all the units at risk fail. Records have one unit at risk, so they get the usual plotting
    positions in its place: the i-th upper record has a cumulative hazard of i.

    Examples
    --------
    >>> import burrlib as bl
    >>> nonparametric(bl.Censored([2, 3, 5, 7], [1, 0, 1, 0])).reliability
    array([0.75 , 0.375])
    """
    low, high, counts = rows_of(sample)
    if isinstance(sample, Records | LowerRecords):
        times = np.sort(sample.times)
        chances = np.exp(-np.arange(1.0, times.size + 1))
        upper = isinstance(sample, Records)
        return Staircase(times, times, chances if upper else 1 - chances[::-1])
    failed = high < np.inf
    if np.any(counts[failed] < 0):
        raise ValueError(
            "sample holds only units that had failed by some age, and the share that fail later "
            "cannot be estimated without a law; plot fit.reliability alone"
        )
    # A failure that was seen lies in the shortest of all windows.
    low = np.where(low == high, np.nextafter(low, 0), low)
    starts, ends = _places(low, high[failed])
    order = np.argsort(low)
    survivors = np.append(np.cumsum(counts[order][::-1])[::-1], 0)[low[order].searchsorted(ends)]
    first, last = ends.searchsorted(low[failed], "right"), ends.searchsorted(high[failed], "right")
    hazards = _hazards(survivors, first, last, counts[failed])
    kept = np.flatnonzero(hazards)
    starts = np.where(starts == np.nextafter(ends, 0), ends, starts)
    return Staircase(starts[kept], ends[kept], np.exp(-np.cumsum(hazards))[kept])


def _places(lows: Array, highs: Array) -> tuple[Array, Array]:
    """Where the best curve can fall: from a low end to a high end, with no other end between."""
    lows, highs = np.unique(lows), np.unique(highs)
    before, first = np.unique(lows.searchsorted(highs) - 1, return_index=True)
    return lows[before], highs[first]


def _hazards(survivors: Array, first: np.ndarray, last: np.ndarray, counts: Array) -> Array:
    """What each place adds to the cumulative hazard, at the maximum of the likelihood.

    ``survivors`` are seen to pass each place, and ``counts`` units fail in places[first:last].
    """
    if np.any(survivors == 0):  # The curve ends there, which explains every later failure.
        end = int(np.argmin(survivors))
        early = last <= end
        return np.append(
            _hazards(survivors[:end], first[early], last[early], counts[early]), np.inf
        )
    size = survivors.size

    def over_windows(values: Array) -> Array:
        changes = np.bincount(first, values, size + 1) - np.bincount(last, values, size + 1)
        return np.cumsum(changes)[:-1]

    product_limit = np.log1p(over_windows(counts / (last - first)) / survivors)
    if np.all(last - first == 1):
        return product_limit

    # The log-likelihood is concave in the hazards. As squares they stay positive with no bound.
    def cost(roots: Array) -> tuple[float, Array]:
        totals = np.append(0, np.cumsum(roots**2 / survivors))
        gains = np.maximum(totals[last] - totals[first], 1e-300)
        pull = over_windows(counts * np.exp(-gains) / -np.expm1(-gains)) / survivors
        return float(roots @ roots - counts @ np.log(-np.expm1(-gains))), 2 * roots * (1 - pull)

    limits = {"ftol": 0, "gtol": 1e-9, "maxiter": 100_000, "maxfun": 100_000}
    start = np.sqrt(product_limit * survivors)
    shares = optimize.minimize(cost, start, jac=True, method="L-BFGS-B", options=limits).x ** 2
    return np.where(shares > _NO_STEP, shares / survivors, 0)
