"""Confidence intervals for a fit: which method serves which question."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._numerics import Array, Floats, as_floats, column, quiet
from .._numerics import checks as check
from .._numerics.solvers import distance_to_drop, walk_to_root
from ..designs.likelihood import Likelihood, Reduced
from ..designs.rows import Rows
from ..designs.samples import Sample
from ..results import Interval
from .cuts import Cut
from .family import Family
from .profiles import profile
from .region import Ends, Index, Region, over_sheet
from .shape import shape_score
from .sheets import KnownScale, log_k_at_cut

_FARTHEST = 1e4
Method = Callable[[Ends, Index], Array]
"""From the wanted ends, and the replication that each belongs to, to their logarithms."""


@quiet
def interval(
    method: Method, fitted: Floats, target: str, t: ArrayLike | None, p: ArrayLike | None
) -> Interval:
    """Check a question, put it to a method, and undo the logarithms.

    ``fitted`` has the shape of the batch, and is NaN where a replication has no fit.
    """
    if (target == "reliability") == (t is None):
        raise ValueError(f't is {t!r}; give a time t for "reliability", and for nothing else')
    if (target == "quantile") == (p is None):
        raise ValueError(f'p is {p!r}; give a share p for "quantile", and for nothing else')
    at = np.zeros(())
    if t is not None:
        at = np.log(check.paired("t", check.non_negative("t", t), fitted))
    if p is not None:
        at = np.log(-np.log1p(-check.paired("p", check.probabilities("p", p), fitted)))
    replication = np.arange(np.size(fitted)).reshape(np.shape(fitted))
    at, replication, missing = np.broadcast_arrays(at, replication, np.isnan(fitted))
    # At age 0, and for the shares 0 and 1, the whole family has one answer.
    logs, wanted = np.where(missing, np.nan, [at, at]), np.isfinite(at) & ~missing
    if count := wanted.sum():
        ends = Ends(target, np.tile(at[wanted], 2), np.repeat([-1.0, 1.0], count))
        logs[:, wanted] = method(ends, np.tile(replication[wanted], 2)).reshape(2, -1)
    low, high = np.exp(-np.exp(logs[::-1])) if target == "reliability" else np.exp(logs)
    return Interval(as_floats(low), as_floats(high))


def _of(values: Floats, replication: Index) -> Floats:
    return np.ravel(values)[replication] if np.size(values) > 1 else values


def only_k(sample: Sample, c: Floats, k: Floats, scale: Floats, cut: Cut, exact: bool) -> Method:
    """By the chi-squared law of 2kT if ``exact``, and else by the likelihood ratio."""
    m, drop = sample.failures, cut.for_k_alone(sample.failures)

    def method(ends: Ends, replication: Index) -> Array:
        shape, log_k, log_scale = (_of(one, replication) for one in (c, np.log(k), np.log(scale)))
        if exact:
            tail = (1 - cut.level) / 2
            totals = special.gammainccinv(m, tail), special.gammaincinv(m, tail)
            return ends.value(
                log_k + np.log(np.where(ends.k_side > 0, *totals) / m), shape, log_scale
            )
        reduced = Reduced(m, np.zeros(()), np.log(m) - log_k, np.empty(0), np.empty(0))
        if isinstance(sample, Rows):
            reduced = sample.likelihood.burr(shape, log_scale)
        return ends.value(
            log_k_at_cut(reduced, reduced(log_k) - drop, ends.k_side), shape, log_scale
        )

    return method


def known_scale(likelihood: Likelihood, c: Floats, scale: Floats, rule: Cut) -> Method:
    """By profile likelihood, around the MLE ``c``, for a whole batch at once."""

    def method(ends: Ends, replication: Index) -> Array:
        def sheet_of(index: Index | slice) -> KnownScale:
            which = replication[index]
            return KnownScale(likelihood[which], _of(np.log(scale), which))

        log_c, sheet = np.log(_of(c, replication)), sheet_of(slice(None))
        cut = sheet.profile(log_c) - rule.for_two(sheet.likelihood, sheet.log_scale)
        if likelihood.is_simple or np.ndim(c):
            low, high = _concave_span(sheet, log_c, cut)
        else:
            low, high = sheet.span(float(cut))
        if ends.target != "c":
            return over_sheet(sheet_of, low, high, cut, ends)
        if not likelihood.is_simple:
            low = -np.inf if low == sheet.grid()[0] else low
            high = np.inf if high == sheet.grid()[-1] else high
        return np.where(ends.side < 0, low, high)

    return method


def _concave_span(sheet: KnownScale, log_c: Floats, cut: Array) -> tuple[Floats, Floats]:
    """The profile in c is concave, so it crosses the cut once on each side."""
    terms = sheet.likelihood
    units = replace(terms, log_times=terms.log_times - column(sheet.log_scale))
    top = sheet.profile(log_c)
    error = np.minimum((-shape_score(units, np.exp(log_c))[1]) ** -0.5, 1)

    def end(unit: Array) -> Array:
        def fall(distance: Array) -> tuple[Array, Array]:
            s = log_c + unit * distance
            return top - sheet.profile(s), unit * shape_score(units, np.exp(s))[0]

        return log_c + unit * distance_to_drop(fall, top - cut)

    return end(-error), end(error)


def whole_family(likelihood: Likelihood, c: Floats | None, cut: Cut) -> Method:
    """By profile likelihood over Burr XII and both limits, one replication at a time."""

    def method(ends: Ends, replication: Index) -> Array:
        logs = np.empty(replication.size)
        for which in np.unique(replication):
            family = Family(likelihood[which], None if c is None else _of(c, which))
            own, drop = np.flatnonzero(replication == which), float(cut.at_free_scale(family))
            if ends.target == "k":
                logs[own] = Region(family.ridge, drop).log_k_range()
            elif ends.target in ("c", "scale"):
                logs[own] = _parameter_range(family, ends.target, drop)
            else:
                logs[own] = Region(family.ridge, drop).extremes(ends.take(own))
        return logs

    return method


def _parameter_range(family: Family, parameter: str, drop: float) -> tuple[float, float]:
    """The region may come in pieces, each around a peak or a limit.

    Beyond the outermost of those the profile crosses the cut once, so each search starts there.
    """
    peaks, weibull, pareto = family.ridge.peaks, family.weibull, family.pareto
    cut = family.best.log_likelihood - drop
    if parameter == "c":
        places = np.log(np.array([*peaks.c, weibull.c, np.inf]))
    else:
        places = np.array([*peaks.log_scale, np.inf, pareto.log_scale])
    inside = places[np.array([*peaks.height, weibull.log_likelihood, pareto.log_likelihood]) > cut]

    def end(start: float, step: float) -> float:
        def excess(x: float) -> float:
            # A limit is approached but never reached, so the start counts as inside.
            if x == start:
                return drop
            height = profile(family.likelihood, parameter, np.array([x]), family.c, None)[0]
            return float(np.fmax(height - cut, -1e6))

        return walk_to_root(excess, start, step, _FARTHEST, growth=2)

    return end(inside.min(), -0.5), end(inside.max(), 0.5)
