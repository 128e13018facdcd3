"""The global maximum over the closed family: Burr XII, Weibull and Pareto."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._numerics import Array, Floats, as_floats, quiet
from ..designs.likelihood import Likelihood, Reduced
from ..results import NoEstimate
from .ridge import Ridge
from .sheets import EARLIEST_FAILURES, Paretos, attained_log_k, best_log_k
from .survey import survey

LAWS = ("Burr XII", "Weibull", "Pareto")
NO_FAILURE = "no unit failed, so the likelihood rises as k falls to 0"
UNBOUNDED = "every failure is at the largest time, so the likelihood grows without bound with c"
_ONE_AGE = "all units may have failed at one and the same age, so nothing bounds c"
_ROUNDING = 1e-12
"""The gain in log-likelihood, for each failure, that a peak needs to count as beating a limit."""


class Candidate(NamedTuple):
    """The best law of one kind; NaN where there is none.

    Its cumulative hazard is k ln(1 + (x/scale)^c) for Burr XII, k (x/scale)^c with k = 1 for
    Weibull, and k ln(x/scale) for Pareto, whose c is inf.
    """

    law: Any
    log_likelihood: Floats
    c: Floats
    log_k: Floats
    log_scale: Floats


def require_failure(likelihood: Likelihood) -> Likelihood:
    """Refuse data that no parameter can be estimated from."""
    if likelihood.failures == 0:
        raise NoEstimate(NO_FAILURE)
    if not likelihood.weights.any():
        raise NoEstimate("no unit was seen to survive for any time, so nothing bounds k")
    return likelihood


class Family:
    """The best law of each kind for a sample or a batch, with c free or given."""

    def __init__(self, likelihood: Likelihood, c: Floats | None = None) -> None:
        self.likelihood, self.c = require_failure(likelihood), c
        self.batch = likelihood.log_times.ndim > 1 or (c is not None and np.ndim(c) > 0)
        if c is None and not self.batch and not likelihood.landmarks[2] > 0:
            raise NoEstimate(UNBOUNDED if likelihood.m else _ONE_AGE)
        self.ridge = Ridge(likelihood, c)

    def _candidate(self, law: str, *fields: Floats) -> Candidate:
        values = np.empty((4, self.ridge.first.size))
        values[0], values[1], values[2], values[3] = fields
        values[:, np.isnan(values[0] + self.ridge.weibull.height)] = np.nan
        return Candidate(law, *(values if self.batch else values[:, 0].tolist()))

    @cached_property
    @quiet
    def weibull(self) -> Candidate:
        end = self.ridge.polish(self.ridge.weibull)
        log_scale = end.log_scale - end.log_k / end.c
        return self._candidate("Weibull", end.height, end.c, 0.0, log_scale)

    @cached_property
    @quiet
    def pareto(self) -> Candidate:
        """It is out of reach when c is given."""
        if self.c is not None:
            return self._candidate("Pareto", *[np.nan] * 4)
        sheet = Paretos(self.likelihood)
        log_threshold, height = sheet.top
        log_k = best_log_k(sheet.reduced(log_threshold))
        return self._candidate("Pareto", height, np.inf, log_k, log_threshold)

    @cached_property
    @quiet
    def burr(self) -> Candidate:
        """The highest peak that is not just a limit seen from inside the family."""
        peaks = self.ridge.peaks
        if self.ridge.thin is not self.likelihood:
            peaks = self.ridge.finish(self.ridge.polish(peaks), self.likelihood)
        peaks = peaks.take(np.argsort(peaks.height))
        owner = peaks.replication.astype(np.intp)
        margin = _ROUNDING * (self.likelihood.failures + 100) if self.likelihood.is_simple else 1e-7
        own = ~np.isnan(peaks.height)
        if not self.likelihood.is_simple and self.c is None:
            # Seen only far past its scale, or with a tiny c, a law is Pareto up to rounding.
            own &= (peaks.a < 12) & (peaks.c > 100 * self.ridge.least_c[owner])
        for limit in self.weibull, self.pareto:
            own &= ~(abs(peaks.height - np.atleast_1d(limit.log_likelihood)[owner]) <= margin)
        fields = np.full((4, self.ridge.first.size), np.nan)
        # The peaks rise, so each replication is left with its highest.
        fields[:, owner[own]] = np.array([peaks.height, peaks.c, peaks.log_k, peaks.log_scale])[
            :, own
        ]
        return self._candidate("Burr XII", *fields)

    @property
    def candidates(self) -> tuple[Candidate, Candidate, Candidate]:
        return self.burr, self.weibull, self.pareto

    @cached_property
    @quiet
    def best(self) -> Candidate:
        """The highest of the three. In a batch, ``law`` is "" where there is no estimate."""
        table: Array = np.array([candidate[1:] for candidate in self.candidates])
        winner = np.argmax(np.nan_to_num(table[:, 0], nan=-np.inf), axis=0)
        fields = [as_floats(np.choose(winner, field)) for field in table.swapaxes(0, 1)]
        law = np.where(np.isnan(fields[0]), "", np.take(LAWS, winner))
        best = Candidate(law if self.batch else str(law), *fields)
        self.require_attained(best)
        return best

    def require_attained(self, best: Candidate, rivals: bool = True) -> None:
        """Inspections and conditioning allow two more ways for the likelihood to rise for ever.

        Without ``rivals``, only the Weibull laws are in question.
        """
        if self.batch or self.likelihood.is_simple:
            return
        # A Pareto law with a remote threshold is as flat as a Burr law with a tiny c.
        steepness = 1 / (self.ridge.first[0] - best.log_scale) if best.c == np.inf else best.c
        if self.c is None and steepness < 100 * self.ridge.least_c[0]:
            raise NoEstimate(
                "the likelihood rises as c falls to 0: failures are no more common at later ages"
            )
        # Under right truncation k cancels as it falls to 0, so the likelihood stays level there.
        if self.likelihood.m + self.likelihood.windows.counts.sum() > 0:
            return
        if rivals:
            remote = survey(self.ridge.thin, _at_vanishing_k, 1, self.c)[0]
            # A survey comes near a Pareto law, and does not reach it.
            if best.law == "Pareto":
                attained_log_k(self.likelihood.pareto(best.log_scale))
        else:
            remote = _at_vanishing_k(self.likelihood.burr(best.c, self.ridge.last[0] + 40 / best.c))
        if remote > best.log_likelihood - 1e-5:
            raise NoEstimate(EARLIEST_FAILURES)


def _at_vanishing_k(reduced: Reduced, *_: object) -> Array:
    return reduced(-40 - np.logaddexp(reduced.log_exposure, reduced.log_gains.max(axis=-1)))
