"""What a censoring scheme will tell us about c and k, and which scheme tells us most.

A failure at the exposure w gives the log hazard the gradient (1 + b, 1) in (ln c, ln k), where
b = exp(-w) ln(exp(w) - 1). The information is the expected sum of its outer products.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ._numerics import NEGLIGIBLE, Array, Floats, column, inverse_log_softplus, quiet
from ._numerics import checks as check
from ._numerics.blocks import in_blocks
from .designs.duration import duration_quantile
from .designs.ranks import MAX_DEPARTURES, log_rank_density, rank_chances, rank_moments
from .designs.schemes import scheme, units_at_risk
from .distribution import BurrXII
from .results import NoEstimate

MAX_SEARCH = 100_000_000
"""The largest search, as the number of schemes times the number of units."""


@dataclass(frozen=True, repr=False)
class Plan:
    """The scheme that :func:`best_scheme` chose.

    Attributes
    ----------
    removals
        How many survivors to withdraw at each failure.
    variance
        The large-sample variance of the logarithm of the quantile's MLE.
    duration
        The median time of the last failure.
    """

    removals: tuple[int, ...]
    variance: float
    duration: float

    def __repr__(self) -> str:
        numbers = f"variance={self.variance:.6g}, duration={self.duration:.6g}"
        return f"Plan(removals={self.removals}, {numbers})"


def information(dist: BurrXII, removals: str | ArrayLike) -> Array:
    """The expected Fisher information for (c, k), at a known scale. See :doc:`/book/planning`.

    Parameters
    ----------
    dist
        The law of one unit's life. With arrays of parameters, the matrix is on the last two axes.
    removals
        The scheme, as :func:`scheme` reads it; all zeros for a complete sample. At most 20,000
        units may fail or be withdrawn early; any number may leave at the end.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.information(bl.BurrXII(c=2, k=1.5), "0*4, 10").round(4)
    array([[ 3.3064, -1.7578],
           [-1.7578,  2.2222]])
    """
    check.instance("dist", dist, BurrXII, "BurrXII(c=3, k=0.5)")
    at_risk = units_at_risk(scheme(removals))
    seen, _ = rank_chances(at_risk)
    c, k, _ = np.broadcast_arrays(dist.c, dist.k, dist.scale)
    m, (first, second) = at_risk.size, _score_moments(k, len(seen), at_risk[0]) @ seen
    mixed = (m + first) / c / k
    matrix = np.array([[(m + 2 * first + second) / c**2, mixed], [mixed, m / k**2]])
    return np.moveaxis(matrix, (0, 1), (-2, -1))


def best_scheme(
    dist: BurrXII, n: int, m: int, p: float = 0.1, max_duration: float | None = None
) -> Plan:
    """The scheme that estimates a life quantile most precisely. See :doc:`/book/planning`.

    It minimises the large-sample variance of the logarithm of the quantile's MLE, when c and k
    are both estimated and the scale is known. With few failures the true error can be far larger,
    so simulate the plan too.

    Every scheme is tried, and there are C(n - 1, m - 1). If that number times n passes
    100 million, the search is refused: 10 failures among 27 units is within the limit.

    Parameters
    ----------
    dist
        A guess at the law of one unit's life.
    n, m
        The units on test, and the failures to wait for.
    p
        The share of units that have failed by the age to be estimated.
    max_duration
        Allow only the schemes whose median duration is no longer than this.

    Raises
    ------
    NoEstimate
        If no scheme is quick enough.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.best_scheme(bl.BurrXII(c=2, k=1.5), n=10, m=4, p=0.9)
    Plan(removals=(6, 0, 0, 0), variance=0.308988, duration=1.43739)
    """
    check.instance("dist", dist, BurrXII, "BurrXII(c=3, k=0.5)")
    for name, value in vars(dist).items():
        check.real(f"dist.{name}", value)
    n, m = _searchable(n, m)
    if not 0 < (p := check.real("p", p)) < 1:
        raise ValueError(f"p is {p:g}, but it must lie between 0 and 1; the 10% life is p=0.1")
    cap = np.inf if max_duration is None else check.one_positive("max_duration", max_duration)
    ranks = np.arange(1, n + 1)
    in_time, moments = (
        special.betainc(ranks, n + 1 - ranks, dist.cdf(cap)),
        _score_moments(dist.k, n, n),
    )
    least, best = np.inf, None
    for at_risk in _every_scheme(n, m):
        seen, last = rank_chances(at_risk)
        variances = _variance(dist, p, m, *moments[:, : len(seen)] @ seen)
        # The slack lets a scheme meet a cap that is its own median.
        variances[in_time[: len(last)] @ last < 0.5 - 1e-11] = np.inf
        if variances.min() < least:
            least, best = variances.min(), at_risk[:, variances.argmin()]
    if best is None:
        raise NoEstimate(_no_plan(dist, n, m, cap))
    removals = tuple((-np.diff(best, append=0) - 1).tolist())
    return Plan(removals, float(least), float(duration_quantile(dist, removals)))


@quiet()
def _variance(dist: BurrXII, p: float, m: int, first: Array, second: Array) -> Array:
    """The delta method, from the sums of E b and E b^2: the variance for a known c, and more."""
    w = -np.log1p(-p) / dist.k
    slope_c, slope_k = inverse_log_softplus(np.log(w)), 1 / special.exprel(-w)
    spread = second - first**2 / m
    # This is slope_c - slope_k, whose terms cancel when w is large.
    gap = np.where(w > 1, np.log1p(-np.exp(-w)) - w / np.expm1(w), slope_c - slope_k)
    return (slope_k**2 / m + (gap - slope_k * first / m) ** 2 / spread) / dist.c / dist.c


def _score_moments(k: Floats, highest: int, n: float) -> Array:
    """E b and E b^2 for each of the first ranks among n lives, by a trapezoid rule in ln H."""
    means, deviations = rank_moments(highest, n)
    # With a small k, b is near 0 except for the rare failure that comes as early as H = k.
    ticks = np.arange(min(np.log(np.min(k)), 0) - NEGLIGIBLE, NEGLIGIBLE, 0.25)

    def averages(log_k: Array, rank: Array, mean: Array, deviation: Array) -> Array:
        log_H = np.log(mean) + deviation / mean * ticks
        weights = special.softmax(log_rank_density(log_H, rank, n), axis=-1)
        log_w = np.minimum(log_H - log_k, 7)  # Past this, b underflows.
        b = np.exp(-np.exp(log_w)) * inverse_log_softplus(log_w)
        return np.array([np.vecdot(weights, b), np.vecdot(weights, b**2)])

    ranks = np.arange(1.0, highest + 1)
    return in_blocks(averages, ticks.size, column(np.log(k)), ranks, means, deviations)


def _every_scheme(n: int, m: int) -> Iterator[NDArray[np.int64]]:
    """The numbers at risk, a block of schemes at a time: n, then any m - 1 smaller numbers."""
    choices = combinations(range(n - 1, 0, -1), m - 1)
    while block := list(islice(choices, min(2048, 2**22 // n))):
        later = np.fromiter(chain.from_iterable(block), np.int64).reshape(len(block), m - 1)
        yield np.vstack([np.full(len(block), n), later.T])


def _searchable(n: int, m: int) -> tuple[int, int]:
    n, m = check.count("n", n, limit=MAX_DEPARTURES), check.count("m", m)
    if m > n:
        raise ValueError(f"m is {m}, but only n = {n} units can fail; lower m or raise n")
    if (schemes := special.comb(n - 1, m - 1)) * n > MAX_SEARCH:
        many = f"{schemes:.3g}" if schemes < 1e300 else "more than 1e300"
        raise ValueError(
            f"n is {n} and m is {m}, which make {many} schemes, and the limit for {n} units "
            f"is {MAX_SEARCH // n:,}; compare a few of your own with information(dist, removals)"
        )
    return n, m


def _no_plan(dist: BurrXII, n: int, m: int, cap: float) -> str:
    quickest = duration_quantile(dist, [0] * (m - 1) + [n - m])
    if quickest <= cap:
        return f"the variance is beyond the range of a float for {dist}; check its c and k"
    return (
        f"max_duration is {cap:g}, but the quickest scheme has a median duration of "
        f"{quickest:.6g}; allow longer, raise n or lower m"
    )
