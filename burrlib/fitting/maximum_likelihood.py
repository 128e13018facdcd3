"""The ways to ask for a fit: among all three laws, within Burr XII, or of one limit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats
from .._numerics import checks as check
from .._numerics.blocks import blocks
from ..designs.needs import REQUIRED, known_c, likelihood_of, stated_scale
from ..designs.samples import Sample, TimedSample
from ..results import NoEstimate, value_or_missing
from .candidates import Candidate, Fixed
from .diagnostics import refuse_if_rounding_matters
from .family import Family, require_failure
from .held_fixed import best_law, best_pareto
from .result import Fit


class NoMaximum(NoEstimate):
    """The likelihood climbs to a limit of the family. See :doc:`/book/own-data-limits`.

    Attributes
    ----------
    limits
        The :class:`Fit` of each limit within reach, the higher first.

    Examples
    --------
    >>> import burrlib as bl
    >>> try:
    ...     bl.mle(bl.Complete([1, 2, 3, 4, 5]), scale=None)
    ... except bl.NoMaximum as error:
    ...     print(error.limits[0])
    Weibull(shape=2.29381, scale=3.39429, log_likelihood=-8.67109)
    """

    def __init__(self, message: str, limits: tuple[Fit, ...] = ()) -> None:
        super().__init__(message)
        self.limits = limits


def _fixed(c: Any, k: Any, scale: Any) -> Fixed:
    return Fixed(
        None if c is None else known_c(c),
        None if k is None else check.one_positive("k", k),
        None if scale is None else check.positive("scale", scale),
    )


def _family(sample: Sample, c: Floats | None) -> Family:
    likelihood = likelihood_of(sample)
    if c is not None and likelihood.log_times.ndim == 1:
        check.one_positive("c", c)
    return Family(likelihood, c, merge_windows=True)


def _in_blocks(
    search: Callable[[Fixed, Sample], Candidate], fixed: Fixed, sample: Any
) -> Candidate:
    """Search a large batch in parts, since a search holds far more numbers than the data."""
    size = getattr(sample, "size", None)
    if size is None or len(parts := blocks(size, 2 + sample.weights.size // 64)) == 1:
        return search(fixed, sample)
    found = []
    for part in parts:
        own = Fixed(*(one[..., part] if np.shape(one)[-1:] == (size,) else one for one in fixed))
        best = search(own, sample[part])
        if best.log_likelihood is None:
            best = best._replace(log_likelihood=best.log_likelihood_for(sample[part].likelihood))
        found.append(np.broadcast_arrays(*best))
    return Candidate(*(np.concatenate(field, axis=-1) for field in zip(*found, strict=True)))


def _select(fixed: Fixed, sample: Sample) -> tuple[Candidate, tuple[Candidate, ...]]:
    """The law to report, and each law that was in question."""
    if fixed.k is None and fixed.scale is None:
        family = _family(sample, fixed.c)
        return family.selected, family.existing[: 3 if fixed.c is None else 2]
    best = best_law(fixed, sample)
    return best, (best,)


def fit(
    sample: Sample, c: Floats | None = None, k: float | None = None, scale: Floats | None = None
) -> Fit:
    """Select a law from Burr XII and its two limits. See :doc:`/book/own-data-limits`.

    By default nothing is taken as known, so the times may be in any unit. The law with the highest
    likelihood is selected, but Pareto, under which no unit can fail early, only if it leads by 3
    in ln L.

    Print the result. The report names close rivals, and says if the mean is infinite. Where no
    failure lies in a window, it also says if the data plainly contradict the law.

    Parameters
    ----------
    sample
        Any design, or a batch.
    c, k, scale
        A number fixes that parameter, and rules out each limit in which it runs to 0 or inf.

    Raises
    ------
    NoEstimate
        If the data favour no law at all: with no failure, say, or all failures at one age. Also if
        tied times look rounded and that changes the fit: say what they mean, with
        :func:`rounded` or :func:`found_at`.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.fit(bl.datasets.generator_fans())
    BurrXII(c=2.32668, k=0.0645143, scale=1410.51)
              log-likelihood       AIC
    Burr XII        -134.264    274.53
    Weibull         -135.153    274.31
    Pareto          -135.444    274.89
    Nearly as good: Weibull and Pareto.
    Pareto has a far heavier tail: a 99.9% life of 7.62e+40, against 1.37e+23.
    The fitted mean life is infinite; use a quantile.
    >>> log_logistic = bl.fit(bl.datasets.generator_fans(), k=1)
    >>> round(log_logistic.c, 3), round(log_logistic.aic, 2)
    (1.136, 274.02)
    """
    fixed = _fixed(c, k, scale)
    if getattr(sample, "size", None):
        selected = _in_blocks(lambda *problem: _select(*problem)[0], fixed, sample)
        return Fit(sample, fixed, selected, (selected,))
    selected, candidates = _select(fixed, sample)
    if isinstance(sample, TimedSample) and np.ndim(selected.k) == 0 and fixed.estimated:
        refuse_if_rounding_matters(sample, selected, partial(_select, fixed))
    return Fit(sample, fixed, selected, candidates)


def mle(
    sample: Sample,
    c: Floats | None = None,
    scale: Floats | None = REQUIRED,
    *,
    k: float | None = None,
) -> Fit:
    """Fit Burr XII itself. See :doc:`/book/model-exposure` and :doc:`/book/own-data`.

    Parameters
    ----------
    sample
        Any design, or a batch. A :class:`Summary` needs both c and the scale to be known.
    c, scale, k
        A number fixes the parameter, and None estimates it. The scale must be given as one or
        the other: 1 for the papers' model.

    Raises
    ------
    NoEstimate
        If one sample has no maximum. Where the likelihood climbs to a Weibull or a Pareto law,
        it is a :class:`NoMaximum`, which carries that law. :func:`fit` selects among all three.

    Examples
    --------
    >>> import burrlib as bl
    >>> fit = bl.mle(bl.datasets.endosulfan(), scale=None)
    >>> round(fit.c, 2), round(fit.k, 3), round(fit.log_likelihood, 4)
    (1.54, 0.206, -519.8655)
    """
    c = None if c is None else known_c(c)
    fixed = _fixed(c, k, stated_scale(scale, sample, instead="scale=None"))
    if fixed.k is None and fixed.scale is None:
        best = _in_blocks(_inside_the_family, fixed, sample)
    elif fixed.estimated == ("k",):
        best = best_law(fixed, sample)
    else:
        best = _in_blocks(best_law, fixed, sample)
    if np.ndim(best.law):
        best = best.where(best.law == "Burr XII")._replace(law="Burr XII")
    elif best.law == "Pareto":
        limit = Fit(sample, fixed, best)
        message = (
            f"no failure is below the scale, {fixed.scale:g}, so the likelihood climbs with c to "
            f"the limit {limit}; pass scale=None to estimate the scale too, or call fit(sample)"
        )
        raise NoMaximum(message, (limit,))
    return Fit(sample, fixed, best)


def _inside_the_family(fixed: Fixed, sample: Sample) -> Candidate:
    family = _family(sample, fixed.c)
    best = family.best
    if not family.batch and best.law != "Burr XII":
        reached = [one for one in (family.weibull, family.pareto) if not np.isnan(one.c)]
        reached.sort(key=lambda one: -one.log_likelihood)
        limits = tuple(Fit(sample, fixed, one) for one in reached)
        message = f"the likelihood has no maximum: it climbs to the limit {limits[0]}"
        message += "".join(f", which beats the limit {other}" for other in limits[1:])
        raise NoMaximum(f"{message}; fit(sample) selects a law, limits included", limits)
    exists = (best.law == "Burr XII") & best.has_finite_scale
    value_or_missing(0.0, exists, lambda: "the best scale is beyond a float's range")
    return best.where(exists)._replace(law="Burr XII")


def weibull_limit(sample: Sample, c: ArrayLike | None = None) -> Fit:
    """Fit the Weibull law, the limit as k and the scale grow. See :doc:`/book/own-data-limits`.

    Its shape is c, which is estimated unless it is given.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.weibull_limit(bl.datasets.generator_fans()).log_likelihood, 4)
    -135.1527
    """
    fixed = _fixed(c, None, None)
    family = Family(likelihood_of(sample), fixed.c, merge_windows=True)
    family.require_attained(family.weibull, rivals=False)
    return Fit(sample, fixed, family.weibull)


def pareto_limit(sample: Sample, scale: ArrayLike | None = None) -> Fit:
    """Fit the Pareto law, the limit as c grows with ck held. See :doc:`/book/own-data-limits`.

    Its shape is ck. Its threshold is the scale if that is given, and else the best one, which is
    the first failure if every failure was seen.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.pareto_limit(bl.datasets.generator_fans()).log_likelihood, 4)
    -135.4444
    """
    fixed = _fixed(None, None, scale)
    return Fit(sample, fixed, best_pareto(require_failure(likelihood_of(sample)), fixed.scale))
