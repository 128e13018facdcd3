"""Confidence intervals for a fit: which method serves which question."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._numerics import Array, Floats, as_floats, column, quiet
from .._numerics import checks as check
from .._numerics.solvers import distance_to_drop, walk_to_root
from ..designs.likelihood import Likelihood, LikelihoodOfK
from ..designs.rows import Rows
from ..designs.samples import Sample
from ..results import Interval, value_or_missing
from .candidates import Candidate, Fixed
from .cuts import Cut
from .family import Family
from .pivot import exact_c_interval
from .profiles import profile
from .region import ConfidenceRegion, over_subfamily
from .shape import shape_score
from .slices import Ends, Index, Slices
from .subfamilies import KnownScale, log_k_at_cut

_FARTHEST = 1e4


class Question(NamedTuple):
    """The arguments of :meth:`Fit.interval`."""

    target: str
    level: float
    t: ArrayLike | None
    p: ArrayLike | None
    kind: str | None

    def require_sensible(self, sample: Sample, fixed: Fixed) -> None:
        target, _, t, p, kind = self
        check.choice("parameter", target, (*fixed._fields, "reliability", "hazard", "quantile"))
        if not fixed.estimated:
            raise ValueError("c, k and the scale were all fixed, so nothing has an interval")
        if target in fixed._fields and target not in fixed.estimated:
            raise ValueError(
                f"{target} was fixed, so it has no interval; pass {target}=None to estimate it"
            )
        check.choice("kind", kind, (None, "exact", "calibrated", "profile"))
        if kind == "exact" and not self._has_pivot(fixed):
            raise ValueError(
                'kind is "exact", which needs a free k, a known scale, and a known c unless the '
                'interval is for "c" alone; leave kind out'
            )
        if kind == "exact":
            check.fixed_failures('kind "exact"', "the default kind", sample)
        if (target in ("reliability", "hazard")) == (t is None):
            raise ValueError(
                f't is {t!r}; give a time t for "reliability" or "hazard", and for nothing else'
            )
        if (target == "quantile") == (p is None):
            raise ValueError(f'p is {p!r}; give a share p for "quantile", and for nothing else')

    def _has_pivot(self, fixed: Fixed) -> bool:
        return fixed.estimated == ("k",) or (self.target, fixed.estimated) == ("c", ("c", "k"))

    def is_exact(self, sample: Sample, fixed: Fixed) -> bool:
        return self._has_pivot(fixed) and sample.fixed_failures and self.kind in (None, "exact")

    @quiet()
    def log_argument(self, batch: Floats) -> Array:
        """ln t; or for a quantile, ln of the cumulative hazard there."""
        if self.p is not None:
            return np.log(-np.log1p(-check.paired("p", check.probabilities("p", self.p), batch)))
        # At age 0 the hazard is 0 or inf, as c is above or below 1.
        age = check.positive if self.target == "hazard" else check.non_negative
        return np.log(1.0 if self.t is None else check.paired("t", age("t", self.t), batch))


def interval(sample: Sample, fixed: Fixed, best: Candidate, question: Question) -> Interval:
    """Check a question, put it to the method that serves it, and undo the logarithms."""
    question.require_sensible(sample, fixed)
    target, missing, exact = question.target, np.isnan(best.k), question.is_exact(sample, fixed)
    cut = Cut(check.level(question.level), calibrated=question.kind != "profile")
    if target == "scale":
        reason = (
            "the fit is the Weibull limit, where the scale of Burr XII is infinite; "
            'the Weibull scale is the "quantile" at p=1 - exp(-1)'
        )
        missing |= np.isnan(
            value_or_missing(0.0, np.asarray(best.law) != "Weibull", lambda: reason)
        )
    if exact and target == "c":
        ends = exact_c_interval(sample, level=cut.level, scale=fixed.scale)
        return Interval(*(as_floats(np.where(missing, np.nan, end)) for end in ends))
    replication = np.arange(np.size(missing)).reshape(np.shape(missing))
    at, replication, missing = np.broadcast_arrays(
        question.log_argument(best.k), replication, missing
    )
    # At age 0, and for the shares 0 and 1, the whole family has one answer.
    logs, wanted = np.where(missing, np.nan, [at, at]), np.isfinite(at) & ~missing
    if count := wanted.sum():
        both = Ends(target, np.tile(at[wanted], 2), np.repeat([-1.0, 1.0], count))
        found = _ends(sample, fixed, best, cut, exact, both, np.tile(replication[wanted], 2))
        logs[:, wanted] = found.reshape(2, -1)
    with quiet():
        low, high = np.exp(-np.exp(logs[::-1])) if target == "reliability" else np.exp(logs)
    return Interval(as_floats(low), as_floats(high))


def _of(values: Any, replication: Index | int) -> Any:
    return np.ravel(values)[replication] if np.size(values) > 1 else values


def _ends(
    sample: Sample,
    fixed: Fixed,
    best: Candidate,
    cut: Cut,
    exact: bool,
    ends: Ends,
    replication: Index,
) -> Array:
    """The logarithms of the wanted ends, each of which belongs to a replication."""
    c, log_scale = _of(best.c, replication), _of(best.log_scale, replication)
    if fixed.estimated == ("k",):
        return _only_k(sample, c, np.log(_of(best.k, replication)), log_scale, cut, exact, ends)
    likelihood, logs = sample.likelihood, np.empty(replication.size)
    together = (fixed.estimated == ("c", "k")) & likelihood.is_simple & np.isfinite(c + ends.side)
    if (index := np.flatnonzero(together)).size:
        own = likelihood[replication[index]], _of(c, index), _of(log_scale, index)
        logs[index] = _concave_in_c(*own, cut, ends.take(index))
    method = _free_scale if fixed.scale is None else _known_scale
    for which in np.unique(replication[~together]):
        index = np.flatnonzero(replication == which)
        held = Fixed(*(_of(value, which) for value in fixed))
        logs[index] = method(likelihood[which], held, cut, ends.take(index))
    return logs


def _only_k(
    sample: Sample, c: Floats, log_k: Floats, log_scale: Floats, cut: Cut, exact: bool, ends: Ends
) -> Array:
    """By the chi-squared law of 2kT if ``exact``, and else by the likelihood ratio."""
    m, tail = sample.failures, (1 - cut.level) / 2
    if exact:
        totals = np.where(
            ends.k_side > 0, special.gammainccinv(m, tail), special.gammaincinv(m, tail)
        )
        return ends.value(log_k + np.log(totals / m), c, log_scale)
    of_k = LikelihoodOfK(m, np.zeros(()), np.log(m) - log_k, np.empty(0), np.empty(0))
    if isinstance(sample, Rows):
        of_k = sample.likelihood.burr(c, log_scale)
    return ends.value(
        log_k_at_cut(of_k, of_k(log_k) - cut.for_k_alone(m), ends.k_side), c, log_scale
    )


def _concave_in_c(
    likelihood: Likelihood, c: Floats, log_scale: Floats, rule: Cut, ends: Ends
) -> Array:
    """At a known scale the profile crosses the cut once on each side, so a batch goes at once."""
    laws, log_c = KnownScale(likelihood, log_scale), np.log(c)
    units = replace(likelihood, log_times=likelihood.log_times - column(log_scale))
    maximum, drop = laws.profile(log_c), rule.for_two(likelihood, log_scale)
    error = np.minimum((-shape_score(units, np.exp(log_c))[1]) ** -0.5, 1)

    def end(unit: Array) -> Array:
        def fall(distance: Array) -> tuple[Array, Array]:
            s = log_c + unit * distance
            return maximum - laws.profile(s), unit * shape_score(units, np.exp(s))[0]

        return log_c + unit * distance_to_drop(fall, drop + 0 * maximum)

    low, high = end(-error), end(error)
    if ends.target == "c":
        return np.where(ends.side < 0, low, high)

    def laws_of(index: Index) -> KnownScale:
        return KnownScale(likelihood[index], _of(log_scale, index))

    return over_subfamily(laws_of, low, high, maximum - drop, ends)


def _known_scale(likelihood: Likelihood, fixed: Fixed, rule: Cut, ends: Ends) -> Array:
    """For one sample whose profile in c may have any shape, or for a known k."""
    log_scale, log_k = np.log(fixed.scale), None if fixed.k is None else np.log(fixed.k)
    laws = KnownScale(likelihood, log_scale, log_k=log_k)
    cut = laws.maximum[1] - float(
        (rule.for_one if fixed.k else rule.for_two)(likelihood, log_scale)
    )
    low, high = laws.range_above(float(cut))
    from_0, to_inf = low == laws.grid()[0], high == laws.grid()[-1]
    if ends.target == "c":
        return np.where(ends.side < 0, -np.inf if from_0 else low, np.inf if to_inf else high)
    logs = over_subfamily(lambda _: laws, low, high, cut, ends)
    # If some unit outlived the scale, ck stays bounded as c grows.
    k_falls_to_0 = ends.target == "k" and to_inf and likelihood.landmarks[1] > log_scale
    return np.where(k_falls_to_0 & (ends.side < 0), -np.inf, logs)


def _free_scale(likelihood: Likelihood, fixed: Fixed, rule: Cut, ends: Ends) -> Array:
    """For one sample: over Burr XII and both limits, or else at the known k."""
    family = Family(likelihood, fixed.c)
    if fixed.k is not None:
        best = family.in_k.at(np.log([fixed.k]))
        drop = (rule.for_one if fixed.c else rule.for_two)(likelihood, best.log_scale)
        slices = Slices(family.in_k, (best.log_likelihood - drop).item())
        return slices.extremes(best.take(np.zeros(ends.side.size, np.intp)), ends)
    drop = float(rule.at_free_scale(family))
    if ends.target in ("c", "scale"):
        return np.where(ends.side < 0, *_parameter_range(family, ends.target, drop))
    region = ConfidenceRegion(family.in_k, drop)
    return (
        np.where(ends.side < 0, *region.log_k_range())
        if ends.target == "k"
        else region.extremes(ends)
    )


def _parameter_range(family: Family, parameter: str, drop: float) -> tuple[float, float]:
    """The region may come in pieces, each around a peak or a limit.

    Beyond the outermost of those the profile crosses the cut once, so each search starts there.
    """
    peaks, weibull, pareto = family.in_k.peaks, family.weibull, family.pareto
    cut = family.best.log_likelihood - drop
    if parameter == "c":
        places = np.log(np.array([*peaks.c, weibull.c, np.inf]))
    else:
        places = np.array([*peaks.log_scale, np.inf, pareto.log_scale])
    maxima = np.array([*peaks.log_likelihood, weibull.log_likelihood, pareto.log_likelihood])
    inside = places[maxima > cut]

    def end(start: float, step: float) -> float:
        def excess(x: float) -> float:
            # A limit is approached but never reached, so the start counts as inside.
            if x == start:
                return drop
            value = profile(family.likelihood, parameter, np.array([x]), family.c, None)[0]
            return float(np.fmax(value - cut, -1e6))

        return walk_to_root(excess, start, step, _FARTHEST, growth=2)

    return end(inside.min(), -0.5), end(inside.max(), 0.5)
