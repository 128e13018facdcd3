"""How long a progressively censored test lasts."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._numerics import Array, Floats, as_floats, column, quiet
from .._numerics import checks as check
from .._numerics.solvers import find_root
from ..distribution import Law
from .ranks import rank_chances
from .schemes import scheme, units_at_risk


def duration_quantile(dist: Law, removals: str | ArrayLike, p: ArrayLike = 0.5) -> Floats:
    """The time by which a test has ended, with probability p. See :doc:`/book/progressive`.

    Had all n units been watched, the test's last failure would be the j-th of n, for a random j.
    So its law is a mixture of order statistics: a sum of positive terms, which loses no digits.

    Parameters
    ----------
    dist
        The law of one unit's life.
    removals
        The scheme, as :func:`scheme` reads it. At most 20,000 units may fail or be withdrawn
        early; any number may leave at the end.
    p
        One probability or many.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.duration_quantile(bl.BurrXII(c=3, k=0.5), "0*7, 12", [0.05, 0.5, 0.95]).round(3)
    array([0.858, 1.164, 1.603])
    """
    check.instance("dist", dist, Law, "BurrXII(c=3, k=0.5)")
    counts, levels = scheme(removals), check.probabilities("p", p)
    n = int(counts.sum()) + counts.size
    _, last = rank_chances(units_at_risk(counts))
    ranks, chances = np.flatnonzero(last) + 1.0, last[last > 0]

    def excess(log_hazard: Array) -> Array:
        # Work with the smaller of F and 1 - F, and with the smaller tail: the larger is rounded.
        hazard = column(np.exp(log_hazard))
        early, lower = hazard < 1, levels < 0.5
        shapes = np.where(early, ranks, n + 1 - ranks), np.where(early, n + 1 - ranks, ranks)
        x = np.where(early, -np.expm1(-hazard), np.exp(-hazard))
        below, above = special.betainc(*shapes, x), special.betaincc(*shapes, x)
        tail = np.where(early == lower[..., np.newaxis], below, above) @ chances
        with quiet():
            return tail / np.where(lower, levels, 1 - levels) - 1

    # The test ends between the first and the last of the n lives.
    with quiet():
        one_unit = -np.log1p(-levels)
        root = find_root(excess, np.log(one_unit / n) - 1, np.log(one_unit + np.log(n)) + 1)
    hazard = np.where((levels == 0) | (levels == 1), one_unit, np.exp(root))
    with quiet():
        return as_floats(np.exp(dist.log_time_at(hazard)))
