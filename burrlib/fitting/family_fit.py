"""The fit for real data: whichever of Burr XII, Weibull and Pareto is the most likely."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Floats, as_floats, quiet
from .._numerics import checks as check
from ..designs.needs import likelihood_of
from ..designs.samples import Sample
from ..distribution import BurrXII, Law
from ..limit_laws import Pareto, Weibull
from ..results import Interval, NoEstimate, describe
from . import intervals
from .family import LAWS, Candidate, Family

_NEARLY = intervals.drop_for(0.95)


def _aic(found: Candidate) -> Floats:
    return as_floats(2 * np.where(found.law == "Burr XII", 3, 2) - 2 * found.log_likelihood)


@dataclass(frozen=True, repr=False)
class FamilyFit:
    """What :func:`fit` returns. Its methods are the same whichever law won.

    Printing it gives a short report. See :doc:`/book/own-data`.
    """

    sample: Sample
    _best: Candidate
    _candidates: tuple[Candidate, ...]

    def __repr__(self) -> str:
        if np.ndim(self.law):
            wins = ", ".join(f"{np.sum(self.law == law)} {law}" for law in LAWS)
            return f"FamilyFit({wins}, {np.sum(self.law == '')} missing)"
        lines = [
            f"{self.distribution} has the highest likelihood.",
            f"{'':9}{'log-likelihood':>15}{'AIC':>10}",
        ]
        for found in self._candidates:
            figures = f" {found.log_likelihood:>14.3f} {_aic(found):>9.2f}"
            lines.append(f"{found.law:9}" + (f"{'no peak':>15}" if np.isnan(found.c) else figures))
        if self.rivals:
            lines.append(f"Nearly as good: {' and '.join(self.rivals)}.")
        return "\n".join(lines)

    @property
    def law(self) -> Any:
        """Which of "Burr XII", "Weibull" and "Pareto" won. In a batch, "" marks a missing fit."""
        return self._best.law

    @property
    def log_likelihood(self) -> Floats:
        """The maximum, less the design's constant."""
        return self._best.log_likelihood

    @property
    def aic(self) -> Floats:
        """Akaike's criterion, for three parameters in Burr XII and two in a limit."""
        return _aic(self._best)

    @property
    def rivals(self) -> tuple[str, ...]:
        """The other laws within 1.92 of the maximum, which a 95% interval allows for."""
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
        best, won = self._best, self.law == law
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
    ) -> Interval:
        """The profile-likelihood interval for the "reliability" at t, or the "quantile" at p.

        It ranges over Burr XII and both limits. Many ages or shares give a pointwise band.

        Examples
        --------
        >>> import burrlib as bl
        >>> bl.fit(bl.datasets.endosulfan()).interval("quantile", p=0.05)
        Interval(low=0.152851, high=0.468405)
        """
        check.choice("parameter", parameter, ("reliability", "quantile"))
        method = intervals.whole_family(self.sample.likelihood, None, level)
        return intervals.interval(method, self.log_likelihood, parameter, t, p)


@quiet
def fit(sample: Sample) -> FamilyFit:
    """Find the most likely law among Burr XII and its two limits. See :doc:`/book/own-data`.

    Nothing is taken as known, so the times may be in any unit.

    Parameters
    ----------
    sample
        Any design, or a batch.

    Raises
    ------
    NoEstimate
        If the data favour no law at all: with no failure, say, or all failures at one age.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.fit(bl.datasets.generator_fans())
    BurrXII(c=2.32668, k=0.0645143, scale=1410.51) has the highest likelihood.
              log-likelihood       AIC
    Burr XII        -134.264    274.53
    Weibull         -135.153    274.31
    Pareto          -135.444    274.89
    Nearly as good: Weibull and Pareto.
    """
    family = Family(likelihood_of(sample))
    best = family.best
    fitted = (np.exp(best.log_scale) > 0) & (np.exp(best.log_scale) < np.inf)
    if family.batch:
        best = Candidate(
            np.where(fitted, best.law, ""), *np.where(fitted, np.array(best[1:]), np.nan)
        )
    elif not fitted:
        raise NoEstimate(f"the best scale, exp({describe(best.log_scale)}), is beyond a float")
    return FamilyFit(sample, best, family.candidates)
