"""The fit for real data: it selects a law from Burr XII, Weibull and Pareto."""

import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats, as_floats, quiet
from .._numerics import checks as check
from ..designs.needs import likelihood_of
from ..designs.samples import Sample, TimedSample
from ..distribution import BurrXII, Law
from ..limit_laws import Pareto, Weibull
from ..results import Interval, holding
from . import intervals
from .cuts import Cut, drop_for
from .diagnostics import misfit, refuse_if_rounding_matters
from .family import CLEAR_EVIDENCE, LAWS, Candidate, Family

_NEARLY = drop_for(0.95)
_FAR_TAIL, _FAR_HEAVIER = 0.999, 2
"""A rival's tail is far heavier if its life at this share is so many times as long."""


def _aic(found: Candidate) -> Floats:
    return as_floats(2 * np.where(found.law == "Burr XII", 3, 2) - 2 * found.log_likelihood)


@dataclass(frozen=True, repr=False)
class FamilyFit:
    """What :func:`fit` returns. Its methods are the same whichever law was selected.

    Printing it gives a short report. See :doc:`/book/own-data`.
    """

    sample: Sample
    _selected: Candidate
    _candidates: tuple[Candidate, ...]

    def __repr__(self) -> str:
        if np.ndim(self.law):
            wins = ", ".join(f"{np.sum(self.law == law)} {law}" for law in LAWS)
            return f"FamilyFit({wins}, {np.sum(self.law == '')} missing)"
        lines = [f"{self.distribution}", f"{'':9}{'log-likelihood':>15}{'AIC':>10}"]
        for found in self._candidates:
            figures = f" {found.log_likelihood:>14.3f} {_aic(found):>9.2f}"
            lines.append(f"{found.law:9}" + (f"{'no peak':>15}" if np.isnan(found.c) else figures))
        return "\n".join([*lines, *(textwrap.fill(remark, 76) for remark in self._remarks())])

    @quiet
    def _remarks(self) -> Iterator[str]:
        if gap := misfit(self.sample.likelihood, self._selected):
            yield (
                f"This law does not fit: up to the age {gap.age:.4g} the data have {gap.seen:.0f} "
                f"failures, where its hazard would give {gap.expected:.0f}. Trust neither its "
                "estimates nor its intervals."
            )
        fits, own = self.candidates, self.log_likelihood
        highest = max(fits, key=lambda law: fits[law].log_likelihood)
        if highest != self.law:
            yield f"{highest} has a higher likelihood."
        if highest == "Pareto" and 0 < fits[highest].log_likelihood - own <= CLEAR_EVIDENCE:
            yield f"It rules out early failures, so it must lead by {CLEAR_EVIDENCE:g} to count."
        if others := [law for law in self.rivals if law != highest]:
            yield f"Nearly as good: {' and '.join(others)}."
        far = {law: float(fits[law].quantile(_FAR_TAIL)) for law in (self.law, *self.rivals)}
        heaviest = max(far, key=far.__getitem__)
        if far[heaviest] > _FAR_HEAVIER * far[self.law]:
            theirs, ours = (float(f"{far[law]:.3g}") for law in (heaviest, self.law))
            yield (
                f"{heaviest} has a far heavier tail: a {_FAR_TAIL:.1%} life of {theirs:g}, "
                f"against {ours:g}."
            )
        if self.distribution.mean() == np.inf:
            yield "The fitted mean life is infinite; use a quantile."

    @property
    def candidates(self) -> dict[str, "FamilyFit"]:
        """Each law's own fit, by its name. A law whose likelihood has no maximum is left out."""
        self._require_one("candidates")
        found = (one for one in self._candidates if not np.isnan(one.log_likelihood))
        return {one.law: replace(self, _selected=one) for one in found}

    @property
    def law(self) -> Any:
        """Which of "Burr XII", "Weibull" and "Pareto" it is; "" marks a missing fit in a batch."""
        return self._selected.law

    @property
    def log_likelihood(self) -> Floats:
        """This law's maximum, less the design's constant."""
        return self._selected.log_likelihood

    @property
    def aic(self) -> Floats:
        """Akaike's criterion, for three parameters in Burr XII and two in a limit."""
        return _aic(self._selected)

    @property
    def rivals(self) -> tuple[str, ...]:
        """The other laws whose log-likelihood is higher, or lower by less than 1.92."""
        self._require_one("rivals")
        cut = self.log_likelihood - _NEARLY
        near = (found.law for found in self._candidates if found.log_likelihood > cut)
        return tuple(law for law in near if law != self.law)

    @property
    def distribution(self) -> Law:
        """The fitted :class:`BurrXII`, :class:`Weibull` or :class:`Pareto` law."""
        self._require_one("distribution")
        return self._as_law(self.law)

    def _require_one(self, name: str) -> None:
        if np.ndim(self.law):
            raise ValueError(f"the laws of a batch differ in kind; use fit(sample[i]).{name}")

    def _as_law(self, law: str) -> Law:
        """The replications that this law won; the others hold placeholders."""
        best, won = self._selected, self.law == law
        k, scale = np.exp(np.where(won, np.array([best.log_k, best.log_scale]), 0.0))
        if law == "Pareto":
            return Pareto(k, scale)
        c = np.where(won, best.c, 1.0)
        return Weibull(c, scale) if law == "Weibull" else BurrXII(c, k, scale)

    def _ask(self, question: Callable[[Law], Floats]) -> Floats:
        answers = [question(self._as_law(law)) for law in LAWS]
        return as_floats(np.select([np.asarray(self.law == law) for law in LAWS], answers, np.nan))

    def reliability(self, t: ArrayLike) -> Floats:
        """The fitted P(X > t)."""
        return self._ask(lambda law: law.sf(check.paired("t", t, self.law)))

    def hazard(self, t: ArrayLike) -> Floats:
        """The fitted hazard at time t."""
        return self._ask(lambda law: law.hazard(check.paired("t", t, self.law)))

    def quantile(self, p: ArrayLike) -> Floats:
        """The fitted age by which a share p of the units has failed."""
        return self._ask(lambda law: law.ppf(check.paired("p", p, self.law)))

    def interval(
        self,
        parameter: str,
        level: float = 0.95,
        t: ArrayLike | None = None,
        p: ArrayLike | None = None,
        kind: str | None = None,
    ) -> Interval:
        """A confidence interval for the "reliability" at t, or the "quantile" at p.

        It is by profile likelihood, over Burr XII and both limits, and is cut from the overall
        maximum whichever law was selected. Many ages or shares give a pointwise band.

        The default ``kind``, ``"calibrated"``, has a cut that allows for few failures and for the
        Pareto limit, and always holds the estimate. ``"profile"`` has the textbook's large-sample
        cut, 1.92 at 95%. :doc:`/book/own-data-extrapolation` measures both.

        Examples
        --------
        >>> import burrlib as bl
        >>> bl.fit(bl.datasets.endosulfan()).interval("quantile", p=0.05)
        Interval(low=0.141285, high=0.486982)
        """
        check.choice("parameter", parameter, ("reliability", "quantile"))
        check.choice("kind", kind, (None, "calibrated", "profile"))
        cut = Cut(check.level(level), calibrated=kind != "profile")
        method = intervals.whole_family(self.sample.likelihood, None, cut)
        low, high = intervals.interval(method, self.log_likelihood, parameter, t, p)
        if kind == "profile":
            return Interval(low, high)
        # At a low level, a law that is not the highest may itself lie below the cut.
        own = self.quantile(cast(ArrayLike, p)) if t is None else self.reliability(t)
        return holding(own, low, high)


@quiet
def fit(sample: Sample) -> FamilyFit:
    """Select a law from Burr XII and its two limits. See :doc:`/book/own-data`.

    Nothing is taken as known, so the times may be in any unit. The law with the highest likelihood
    is selected, but Pareto, under which no unit can fail early, only if it leads by 3 in ln L.

    Print the result. The report names close rivals, and says if the mean is infinite. Where no
    failure lies in a window, it also says if the data plainly contradict the law.

    Parameters
    ----------
    sample
        Any design, or a batch.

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
    """
    family = Family(likelihood_of(sample))
    if isinstance(sample, TimedSample) and not family.batch:
        refuse_if_rounding_matters(sample, family.selected)
    return FamilyFit(sample, family.selected, family.existing)
