"""The maximum of the likelihood when the scale or k is held fixed."""

import numpy as np

from .._numerics import Floats, as_floats, column, quiet
from .._numerics import checks as check
from ..designs.likelihood import Likelihood
from ..designs.needs import is_timed, likelihood_of, statistics
from ..designs.rows import Rows
from ..designs.samples import Sample, TimedSample
from ..results import NoEstimate, value_or_missing
from .candidates import Candidate, Fixed
from .derivatives import Derivatives, evaluate
from .family import NO_FAILURE, UNBOUNDED, Family, require_failure
from .profile_in_k import ProfileInK
from .shape import common_shape
from .subfamilies import KnownScale, Paretos, attained_log_k


def best_law(fixed: Fixed, sample: Sample) -> Candidate:
    """It is Pareto where the likelihood climbs with c for ever, and otherwise Burr XII."""
    c, k, scale = fixed
    if k is not None:
        return _at_known_k(likelihood_of(sample), fixed)
    if c is not None:
        return Candidate("Burr XII", None, c, _only_k(sample, c, scale), np.log(scale))
    likelihood = require_failure(likelihood_of(sample))
    c = _best_c(sample, scale)
    at_limit = np.isinf(c)
    if np.ndim(c) == 0 and at_limit:
        return best_pareto(likelihood, scale)
    k = _best_k(likelihood, np.where(at_limit, np.nan, c), scale)
    burr = Candidate("Burr XII", None, c, k, np.log(scale)).where(~np.isnan(k))
    if not at_limit.any():
        return burr
    pareto = best_pareto(likelihood, scale)
    burr = burr._replace(log_likelihood=burr.log_likelihood_for(likelihood))
    return Candidate(*(np.where(at_limit, *fields) for fields in zip(pareto, burr, strict=True)))


def _only_k(sample: Sample, c: Floats, scale: Floats) -> Floats:
    if isinstance(sample, Rows) and likelihood_of(sample).windows.counts.size:
        return _best_k(require_failure(sample.likelihood), c, scale)
    m, exposure = statistics(sample, c, scale)
    if m == 0:
        raise NoEstimate(NO_FAILURE)
    return m / exposure


@quiet()
def _best_k(likelihood: Likelihood, c: Floats, scale: Floats) -> Floats:
    if likelihood.windows.counts.size:
        k = np.exp(attained_log_k(likelihood.burr(c, np.log(scale))))
    else:
        k = likelihood.m * np.exp(-likelihood.log_exposure(c, np.log(scale)))
    reason = "k is beyond the range of a float; use a unit nearer the times, or pass scale=None"
    return value_or_missing(k, k < np.inf, lambda: reason)


def _best_c(sample: Sample, scale: Floats) -> Floats:
    """The best c at a known scale, which is inf at the Pareto limit."""
    if not (isinstance(sample, TimedSample) and is_timed(sample)):
        return _search_for_c(sample.likelihood, check.one_positive("scale", scale))
    units = sample if isinstance(scale, float) and scale == 1 else sample.rescaled(scale)
    first, last = units.log_failure_times[..., 0], units.log_times[..., -1]
    at_limit = (first >= 0) & (last > 0)
    if units.size is None and (at_limit or first == last):
        return value_or_missing(np.inf, at_limit, lambda: f"{UNBOUNDED}; pass a known c")
    return as_floats(np.where(at_limit, np.inf, common_shape([units])))


def _search_for_c(likelihood: Likelihood, scale: float) -> float:
    laws, (first, last, _) = KnownScale(likelihood, np.log(scale)), likelihood.landmarks
    log_c, maximum = laws.maximum
    below_at_0, below_at_inf = laws.scan[[0, -1]] < maximum - 1e-6
    if below_at_0 and below_at_inf:
        return float(np.exp(log_c))
    if below_at_0 and np.log(scale) < min(first, last):
        return np.inf
    raise NoEstimate(
        f"at the scale {scale:g} the likelihood has no maximum in c; "
        "pass scale=None to estimate the scale too, or call fit(sample)"
    )


def best_pareto(likelihood: Likelihood, scale: Floats | None) -> Candidate:
    """The Pareto law whose threshold is the scale, or else the best of all."""
    laws, (first, last, _) = Paretos(likelihood), likelihood.landmarks
    wanted = first if scale is None else np.log(scale)
    reason = "a failure lies below the scale, where the Pareto law has no density"
    threshold = value_or_missing(wanted, wanted <= first, lambda: reason)
    threshold = value_or_missing(threshold, threshold < last, lambda: UNBOUNDED)
    if scale is None:
        threshold = laws.maximum[0] + 0 * threshold
    maximum = laws.profile(threshold)
    if scale is not None:
        # Exactly at a fixed scale, the Burr density tends to half of the Pareto density.
        maximum -= np.log(2) * (likelihood.log_times == column(threshold)) @ likelihood.deaths
    index = np.exp(attained_log_k(laws.of_k(threshold)))
    return Candidate("Pareto", *map(as_floats, (maximum, np.inf + 0 * index, index, threshold)))


def _at_known_k(likelihood: Likelihood, fixed: Fixed) -> Candidate:
    c, k, scale = fixed
    if not fixed.estimated:
        maximum = as_floats(likelihood.burr(c, np.log(scale))(np.log(k)))
        return Candidate("Burr XII", maximum, c, k + 0 * maximum, np.log(scale))
    if scale is None:
        in_k = Family(likelihood, c).in_k
        found = in_k.on_whole_sample(in_k.at(np.log([k])))
    else:
        in_k = ProfileInK(require_failure(likelihood))
        origin = np.log(check.one_positive("scale", scale)) + 0 * in_k.first
        start = 1 / np.maximum(abs(in_k.first - origin) + abs(in_k.last - origin), 1e-9)
        laws = np.array([np.arange(origin.size), origin, 0 * origin, start, np.log(k) + 0 * origin])
        found = in_k.maximise(laws, free_a=False, likelihood=likelihood)
    fields = np.array([found.log_likelihood, found.c, k + 0 * found.c, found.log_scale])
    exists = _is_attained(likelihood, found, fixed) & (abs(found.log_scale) < 709)
    if likelihood.log_times.ndim == 1 and np.ndim(c) == 0:
        fields, exists = fields[:, 0], exists[0]
    reason = f"with k at {k:g} the likelihood has no maximum; leave k out, and call fit(sample)"
    return Candidate("Burr XII", *(value_or_missing(one, exists, lambda: reason) for one in fields))


def _is_attained(likelihood: Likelihood, found: Derivatives, fixed: Fixed) -> np.ndarray:
    """Whether the log-likelihood is lower a long way off, on each side of each free parameter."""
    moves = [(0, 0.05), (0, 20)] * (fixed.c is None) + [(-10, 1), (10, 1)] * (fixed.scale is None)
    laws = (
        np.array([*found[:2], found.a + shift, found.c * factor, found.log_k])
        for shift, factor in moves
    )
    others = [Derivatives(*evaluate(likelihood, law)).log_likelihood for law in laws]
    return np.fmax.reduce(others) < found.log_likelihood - 1e-7
