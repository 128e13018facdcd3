"""A progressive test as a choice among the order statistics of all its n lives.

Had every unit been watched, each failure of the test would be the j-th of n, for a random j that
does not depend on the times. So its law is a mixture: a sum of positive terms, which loses no
digits.
"""

import numpy as np
from numpy.typing import NDArray

from .._numerics import Array, Floats, log_failure_chance

MAX_DEPARTURES = 20_000
"""The most units that may fail, or be withdrawn before the last failure."""


def rank_chances(at_risk: NDArray[np.int64]) -> tuple[Array, Array]:
    """For the ranks 1, 2, ...: the chance that the test sees that failure, and that it ends there.

    ``at_risk`` has a row for each failure, and may have a column for each scheme of one size.
    """
    m, n = len(at_risk), int(at_risk[0].max())
    highest = n + 1 - int(at_risk[-1].min())
    if highest > MAX_DEPARTURES:
        raise ValueError(
            f"removals has {highest:,} units that fail or leave early, and the limit for an exact "
            f"answer is {MAX_DEPARTURES:,}; simulate the test with Progressive.simulate instead"
        )
    seen, last = np.zeros((2, highest, *at_risk.shape[1:]))
    waiting_for = np.zeros((m + 1, *at_risk.shape[1:]))
    waiting_for[0] = 1
    for dead in range(highest):
        # The test has missed at most those that left early, so only these stages are possible.
        low, high = max(dead + m - highest, 0), min(dead + 1, m)
        # The next life to end is any of those left, and the test sees it if it is still on test.
        moved = waiting_for[low:high] * (at_risk[low:high] / (n - dead))
        waiting_for[low:high] -= moved
        waiting_for[low + 1 : high + 1] += moved
        seen[dead], last[dead] = moved.sum(axis=0), moved[-1] * (high == m)
    return seen, last


def log_rank_density(log_H: Array, j: Floats, n: float) -> Array:
    """The log-density of ln H, up to a constant, for the j-th of n standard exponentials H."""
    return log_H + (j - 1) * log_failure_chance(log_H) - (n - j + 1) * np.exp(log_H)


def rank_moments(highest: int, n: float) -> tuple[Array, Array]:
    """The means and standard deviations of the first few of n standard exponentials."""
    gaps = 1 / (float(n) - np.arange(highest))
    return np.cumsum(gaps), np.sqrt(np.cumsum(gaps**2))
