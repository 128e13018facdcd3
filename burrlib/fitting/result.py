"""What every maximum-likelihood fit returns."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats, as_floats, quiet
from .._numerics import checks as check
from ..designs.rows import Rows
from ..designs.samples import Sample, TimedSample
from ..distribution import BurrXII, Law
from ..limit_laws import Pareto, Weibull
from ..results import Interval, NoEstimate, holding, summary, value_or_missing
from . import intervals
from .candidates import LAWS, Candidate, Fixed
from .cuts import drop_for
from .diagnostics import misfit
from .report import report, tally
from .standard_errors import relative_errors

_NEARLY = drop_for(0.95)
_AT_THE_LIMIT = {
    "Burr XII": "Burr XII has two shapes; use c and k",
    "Weibull": "the fit is the Weibull limit, where k is infinite; use shape and scale",
    "Pareto": "the fit is the Pareto limit, where c is infinite and k is 0; use shape and scale",
}


def _unit_law(kind: str, c: Floats, scale: Floats) -> Law:
    """The law of this kind whose k is 1."""
    if kind == "Pareto":
        return Pareto(1, scale)
    return Weibull(c, scale) if kind == "Weibull" else BurrXII(c, 1, scale)


@dataclass(frozen=True, repr=False)
class Fit:
    """A law fitted to a sample. Its methods are the same for Burr XII and for either limit.

    A parameter that the law lacks raises :class:`NoEstimate`, or is NaN in a batch. Printing the
    result of :func:`fit` gives a short report. See :doc:`/book/own-data`.

    Examples
    --------
    >>> import burrlib as bl
    >>> fit = bl.mle(bl.datasets.insulating_fluid(34), scale=1)
    >>> fit.estimated, round(fit.reliability(10), 3), round(fit.standard_errors["c"], 2)
    (('c', 'k'), 0.307, 0.6)
    """

    sample: Sample
    _fixed: Fixed
    _best: Candidate
    _candidates: tuple[Candidate, ...] = ()
    """The laws among which :func:`fit` selected."""

    def __repr__(self) -> str:
        if self._candidates and np.ndim(self.law):
            return tally(self.law)
        if self._candidates:
            gap = misfit(self.sample.likelihood, self._best) if self._has_times else None
            return report(self, [one.law for one in self._candidates], gap)
        law = self._best.law
        names = ("c", "k", "scale") if law == "Burr XII" else ("shape", "scale")
        fields = {name: getattr(self, name) for name in (*names, "log_likelihood")}
        return summary("Fit" if law == "Burr XII" else law, **fields)

    @property
    def _has_times(self) -> bool:
        return isinstance(self.sample, TimedSample | Rows)

    @property
    def law(self) -> Any:
        """Which of "Burr XII", "Weibull" and "Pareto" it is; "" marks a missing fit in a batch."""
        law, k = self._best.law, self._best.k
        return np.where(np.isnan(k), "", law) if np.ndim(k) else law

    @property
    def estimated(self) -> tuple[str, ...]:
        """The names of the parameters that were not given."""
        return self._fixed.estimated

    def _parameter(self, value: Floats, lacking: tuple[str, ...]) -> Floats:
        law = self._best.law
        if isinstance(law, str) and law not in lacking:
            return value
        exists = np.broadcast_to(np.isin(law, lacking, invert=True), np.shape(self._best.k))
        return value_or_missing(value, exists, lambda: _AT_THE_LIMIT[law])

    @property
    def c(self) -> Floats:
        """The first shape, which is also the shape of the Weibull limit."""
        given = self._fixed.c
        return self._parameter(self._best.c, ("Pareto",)) if given is None else given

    @property
    def k(self) -> Floats:
        """The second shape. Neither limit has one."""
        return self._parameter(self._best.k, ("Weibull", "Pareto"))

    @property
    @quiet()
    def scale(self) -> Floats:
        """The law's own scale, which is Weibull's characteristic life, or Pareto's threshold."""
        given = self._fixed.scale
        return as_floats(np.exp(self._best.log_scale)) if given is None else given

    @property
    def shape(self) -> Floats:
        """The one shape of a limit, which is c for Weibull, and ck for Pareto."""
        law, _, c, k, _ = self._best
        return self._parameter(as_floats(np.where(law == "Pareto", k, c)), ("Burr XII",))

    @cached_property
    def log_likelihood(self) -> Floats:
        """The maximum, less the design's constant. For a :class:`Summary` it is m ln k - kT."""
        if self._best.log_likelihood is not None:
            return self._best.log_likelihood
        if self._has_times:
            return self.sample.log_likelihood(self._best.c, self.k, self.scale)
        return as_floats(self.sample.failures * (np.log(self.k) - 1))

    @property
    def aic(self) -> Floats:
        """Akaike's criterion. A limit has one parameter fewer than Burr XII."""
        parameters = len(self.estimated) - (np.asarray(self._best.law) != "Burr XII")
        return as_floats(2 * parameters - 2 * self.log_likelihood)

    @property
    def standard_errors(self) -> dict[str, Floats]:
        """The large-sample standard error of each estimated parameter, by its name.

        They come from the observed information. An estimate plus or minus two of them covers far
        too seldom unless the failures are many, so use :meth:`interval` for an interval.
        """
        if np.ndim(self.law) == 0 and self.law == "Pareto":
            raise NoEstimate(
                "the fit is the Pareto limit, where the log-likelihood is not quadratic and "
                "standard errors mean nothing; use interval"
            )
        if not self._has_times:
            return {"k": self.k / self.sample.failures**0.5}
        errors = relative_errors(self.sample.likelihood, self._best, self.estimated)
        if np.ndim(self.law) == 0 and self.law == "Weibull":
            del errors["k"]
        return {name: getattr(self, name) * error for name, error in errors.items()}

    @property
    def candidates(self) -> dict[str, "Fit"]:
        """The fit of each law that :func:`fit` had in question, if its likelihood has a maximum."""
        self._require_one("candidates")
        found = (one for one in self._candidates or (self._best,) if not np.isnan(one.k))
        return {one.law: replace(self, _best=one) for one in found}

    @property
    def rivals(self) -> tuple[str, ...]:
        """The other candidates whose log-likelihood is higher, or lower by less than 1.92."""
        self._require_one("rivals")
        cut, others = self.log_likelihood - _NEARLY, self.candidates.items()
        return tuple(law for law, one in others if law != self.law and one.log_likelihood > cut)

    def _require_one(self, name: str) -> None:
        if np.ndim(self.law):
            raise ValueError(f"the laws of a batch may differ in kind; use fit(sample[i]).{name}")

    @property
    def distribution(self) -> Law:
        """The fitted :class:`BurrXII`, :class:`Weibull` or :class:`Pareto` law."""
        law = self._best.law
        if np.ndim(law):
            self._require_one("distribution")
        if missing := np.isnan(self._best.k).sum():
            raise NoEstimate(f"{missing} replications have no fit; refit sample[~np.isnan(fit.k)]")
        if law == "Burr XII":
            return BurrXII(self.c, self.k, self.scale)
        return (Weibull if law == "Weibull" else Pareto)(self.shape, self.scale)

    def _at_unit_k(self, question: Callable[[Law], Floats]) -> Floats:
        """Ask the law whose k is 1. Where a replication has no fit, k brings its NaN back."""
        law, answer = self._best.law, cast(Floats, np.nan)
        c = np.nan_to_num(self._best.c, nan=1, posinf=1)
        scale = np.where(np.isnan(self.scale), 1, self.scale)
        for kind in LAWS if np.ndim(law) else [law]:
            answer = np.where(law == kind, question(_unit_law(kind, c, scale)), answer)
        return as_floats(answer)

    def reliability(self, t: ArrayLike) -> Floats:
        """The fitted P(X > t)."""
        return as_floats(np.exp(-self._cumulative_hazard(t)))

    def _cumulative_hazard(self, t: ArrayLike) -> Floats:
        k = self._best.k
        return -k * self._at_unit_k(lambda law: law.logsf(check.paired("t", t, k)))

    @quiet()
    def log_cumulative_hazard(self, t: ArrayLike) -> Floats:
        """ln(-ln P(X > t)), the height on a Weibull probability plot."""
        return as_floats(np.log(self._cumulative_hazard(t)))

    def hazard(self, t: ArrayLike) -> Floats:
        """The fitted hazard at time t."""
        k = self._best.k
        return k * self._at_unit_k(lambda law: law.hazard(check.paired("t", t, k)))

    @quiet()
    def quantile(self, p: ArrayLike) -> Floats:
        """The fitted age by which a share p of the units has failed."""
        k = self._best.k
        H = -np.log1p(-check.paired("p", check.probabilities("p", p), k))
        return as_floats(np.exp(self._at_unit_k(lambda law: law.log_time_at(H / k))))

    def interval(
        self,
        parameter: str = "k",
        level: float = 0.95,
        t: ArrayLike | None = None,
        p: ArrayLike | None = None,
        kind: str | None = None,
    ) -> Interval:
        """A confidence interval for a parameter, or for a function of the law.

        ``parameter`` is "c", "k" or "scale"; "reliability" or "hazard", at the time t; or
        "quantile", at the share p.

        It allows for every law that the fixed parameters leave open, both limits included,
        whichever law this fit is. An unbounded end is 0 or inf. Many ages or shares give a
        pointwise band. By default it is exact wherever an exact one exists, and otherwise
        calibrated. ``kind`` asks for one of these:

        ``"exact"``
            For a known scale and a design that fixes the number of failures. With c known it is
            the chi-squared interval, and for c it is :func:`exact_c_interval`.
        ``"calibrated"``
            By profile likelihood, with a cut that allows for few failures and for the Pareto
            limit. It always holds the estimate. See :doc:`/book/own-data-extrapolation`.
        ``"profile"``
            By profile likelihood, with the textbook's large-sample cut of 1.92 at 95%.

        Examples
        --------
        >>> import burrlib as bl
        >>> bl.fit(bl.datasets.endosulfan()).interval("quantile", p=0.05)
        Interval(low=0.141285, high=0.486982)
        >>> bl.mle(bl.datasets.insulating_fluid(34), scale=None).interval("k").high
        inf
        """
        question = intervals.Question(parameter, level, t, p, kind)
        ends = intervals.interval(self.sample, self._fixed, self._best, question)
        if (
            kind == "profile"
            or parameter in Fixed._fields
            or question.is_exact(self.sample, self._fixed)
        ):
            return ends
        # At a low level, a law that is not the highest may itself lie below the cut.
        return holding(getattr(self, parameter)(p if t is None else t), *ends)
