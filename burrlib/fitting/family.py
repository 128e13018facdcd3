"""The global maximum over the closed family: Burr XII, Weibull and Pareto."""

from functools import cached_property

import numpy as np

from .._numerics import Array, Floats, quiet
from ..designs.likelihood import Likelihood, LikelihoodOfK
from ..results import NoEstimate
from .candidates import LAWS, Candidate
from .grid_search import grid_search
from .profile_in_k import ProfileInK
from .subfamilies import EARLIEST_FAILURES, Paretos, attained_log_k, best_log_k

NO_FAILURE = "no unit failed, so the likelihood rises as k falls to 0"
UNBOUNDED = "every failure is at the largest time, so the likelihood grows without bound with c"
_ONE_AGE = "all units may have failed at one and the same age, so nothing bounds c"
CLEAR_EVIDENCE = 3.0
"""The lead in log-likelihood that Pareto needs. Its threshold can sit on the first failure, which
wins it most small samples by accident, and it then says that nothing can fail any earlier."""
_ROUNDING = 1e-12
"""The gain in log-likelihood, for each failure, that a peak needs to count as beating a limit."""


def require_failure(likelihood: Likelihood) -> Likelihood:
    """Refuse data that no parameter can be estimated from."""
    if likelihood.failures == 0:
        raise NoEstimate(NO_FAILURE)
    if not likelihood.weights.any():
        raise NoEstimate("no unit was seen to survive for any time, so nothing bounds k")
    return likelihood


class Family:
    """The best law of each kind for a sample or a batch, with c free or given."""

    def __init__(
        self, likelihood: Likelihood, c: Floats | None = None, merge_windows: bool = False
    ) -> None:
        """``merge_windows`` speeds up a fit's search, but is too rough for an interval."""
        self.likelihood, self.c = require_failure(likelihood), c
        self.batch = likelihood.log_times.ndim > 1 or (c is not None and np.ndim(c) > 0)
        if c is None and not self.batch and not likelihood.landmarks[2] > 0:
            raise NoEstimate(UNBOUNDED if likelihood.m else _ONE_AGE)
        self.in_k = ProfileInK(likelihood, c, merge_windows)

    def _candidate(self, law: str, *fields: Floats) -> Candidate:
        values = np.empty((4, self.in_k.first.size))
        values[0], values[1], values[2], values[3] = fields
        values[:, np.isnan(values[0] + self.in_k.weibull.log_likelihood)] = np.nan
        return Candidate(law, *(values if self.batch else values[:, 0].tolist()))

    @cached_property
    def weibull(self) -> Candidate:
        end = self.in_k.on_whole_sample(self.in_k.weibull)
        log_scale = end.log_scale - end.log_k / end.c
        return self._candidate("Weibull", end.log_likelihood, end.c, 1.0, log_scale)

    @cached_property
    def pareto(self) -> Candidate:
        """It is out of reach when c is given."""
        if self.c is not None:
            return self._candidate("Pareto", *[np.nan] * 4)
        subfamily = Paretos(self.likelihood)
        log_threshold, log_likelihood = subfamily.maximum
        index = np.exp(best_log_k(subfamily.of_k(log_threshold)))
        return self._candidate("Pareto", log_likelihood, np.inf, index, log_threshold)

    @cached_property
    def burr(self) -> Candidate:
        """The highest peak that is not just a limit seen from inside the family."""
        peaks = self.in_k.peaks
        if self.in_k.stand_in is not self.likelihood:
            peaks = self.in_k.converge(self.in_k.on_whole_sample(peaks), self.likelihood)
        peaks = peaks.take(np.argsort(peaks.log_likelihood))
        owner = peaks.replication.astype(np.intp)
        margin = _ROUNDING * (self.likelihood.failures + 100) if self.likelihood.is_simple else 1e-7
        own = ~np.isnan(peaks.log_likelihood)
        if not self.likelihood.is_simple and self.c is None:
            # Seen only far past its scale, or with a tiny c, a law is Pareto up to rounding.
            own &= (peaks.a < 12) & (peaks.c > 100 * self.in_k.least_c[owner])
        for limit in self.weibull, self.pareto:
            own &= ~(
                abs(peaks.log_likelihood - np.atleast_1d(limit.log_likelihood)[owner]) <= margin
            )
        fields = np.full((4, self.in_k.first.size), np.nan)
        # The peaks rise, so each replication is left with its highest.
        fields[:, owner[own]] = np.array(
            [peaks.log_likelihood, peaks.c, np.exp(peaks.log_k), peaks.log_scale]
        )[:, own]
        return self._candidate("Burr XII", *fields)

    @property
    def candidates(self) -> tuple[Candidate, Candidate, Candidate]:
        return self.burr, self.weibull, self.pareto

    @cached_property
    def best(self) -> Candidate:
        """The highest of the three."""
        best = self._highest(self.candidates, handicap=0)
        self.require_attained(best)
        return best

    @cached_property
    def existing(self) -> tuple[Candidate, ...]:
        """The candidates, with NaN for each that is no maximum or that a float cannot hold."""
        return tuple(self._if_it_exists(candidate) for candidate in self.candidates)

    @cached_property
    def selected(self) -> Candidate:
        """The law to report: the highest, unless that is Pareto with no clear lead."""
        selected = self._highest(self.existing, CLEAR_EVIDENCE)
        usable = selected.log_likelihood >= self.best.log_likelihood - CLEAR_EVIDENCE
        if self.batch:
            return selected.where(usable)
        if not usable:
            raise NoEstimate(f"the best scale, exp({self.best.log_scale:g}), is beyond a float")
        return selected

    def _highest(self, candidates: tuple[Candidate, ...], handicap: float) -> Candidate:
        scores = np.fmax([candidate.log_likelihood for candidate in candidates], -np.inf)
        scores[LAWS.index("Pareto")] -= handicap
        winner = scores.argmax(axis=0)
        if not self.batch:
            return candidates[winner]
        _, *numbers = zip(*candidates, strict=True)
        return Candidate(np.take(LAWS, winner), *(np.choose(winner, one) for one in numbers))

    def _if_it_exists(self, candidate: Candidate) -> Candidate:
        exists = candidate.has_finite_scale
        if (
            not self.likelihood.is_simple
            and not self.batch
            and exists
            and candidate.law != self.best.law
        ):
            try:
                self.require_attained(candidate, rivals=False)
            except NoEstimate:
                exists = False
        return candidate.where(exists)

    def require_attained(self, best: Candidate, rivals: bool = True) -> None:
        """Inspections and conditioning allow two more ways for the likelihood to rise for ever.

        Without ``rivals``, only the laws of this kind are in question.
        """
        if self.batch or self.likelihood.is_simple:
            return
        # A Pareto law with a remote threshold is as flat as a Burr law with a tiny c.
        with quiet():
            steepness = 1 / (self.in_k.first[0] - best.log_scale) if best.c == np.inf else best.c
        if self.c is None and steepness < 100 * self.in_k.least_c[0]:
            raise NoEstimate(
                "the likelihood rises as c falls to 0: failures are no more common at later ages"
            )
        # Under right truncation k cancels as it falls to 0, so the likelihood stays level there.
        if self.likelihood.m + self.likelihood.windows.counts.sum() > 0:
            return
        # A grid search comes near a Pareto law, and does not reach it.
        if best.law == "Pareto":
            attained_log_k(self.likelihood.pareto(best.log_scale))
        if rivals:
            remote = grid_search(self.in_k.stand_in, _at_vanishing_k, 1, self.c)[0]
        elif best.law == "Weibull":
            remote = _at_vanishing_k(self.likelihood.burr(best.c, self.in_k.last[0] + 40 / best.c))
        else:
            return
        if remote > best.log_likelihood - 1e-5:
            raise NoEstimate(EARLIEST_FAILURES)


def _at_vanishing_k(of_k: LikelihoodOfK, *_: object) -> Array:
    return of_k(-40 - np.logaddexp(of_k.log_exposure, of_k.log_gains.max(axis=-1)))
