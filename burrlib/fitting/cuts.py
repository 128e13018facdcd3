"""How far the profile log-likelihood falls at the ends of an interval.

In a large sample, twice the fall at the truth is chi-squared on one degree of freedom. With few
failures it is larger, and is close to chi-squared on more. So the calibrated cut adds degrees of
freedom, which vanish as the data grow. Their constants come from simulation, and
``benchmarks/coverage.py`` measures the result on other samples.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._numerics import Floats, column
from .._numerics import checks as check
from ..designs.likelihood import Likelihood
from .family import Family


def drop_for(level: float, freedom: Floats = 1.0) -> Floats:
    """Half the chi-squared quantile."""
    return special.gammaincinv(freedom / 2, check.level(level))


class Cut(NamedTuple):
    """The textbook's fall at a level, or the calibrated one, for each set of free parameters."""

    level: float
    calibrated: bool

    def _drop(self, more_freedom: Floats) -> Floats:
        return drop_for(self.level, 1 + self.calibrated * more_freedom)

    def for_k_alone(self, failures: float) -> Floats:
        return self._drop(1 / failures)

    def for_one(self, likelihood: Likelihood, log_scale: Floats) -> Floats:
        """For c alone, or the scale alone."""
        return self._drop(1 / likelihood.failures + _for_few_below(likelihood, log_scale))

    def for_two(self, likelihood: Likelihood, log_scale: Floats) -> Floats:
        """For any two of the three parameters."""
        few = 3.5 / max(likelihood.failures - 1, 0.5)
        return self._drop(few + _for_few_below(likelihood, log_scale))

    def at_free_scale(self, family: Family) -> Floats:
        likelihood, best = family.likelihood, family.best
        if family.c is not None:
            return self.for_two(likelihood, np.where(best.law == "Weibull", np.inf, best.log_scale))
        # Near the Pareto limit the scale is a threshold, which has two degrees at any size.
        nearness = np.exp((family.pareto.log_likelihood - best.log_likelihood) / 10)
        return self._drop(3.5 / likelihood.failures + 1.2 * nearness)


def _for_few_below(likelihood: Likelihood, log_scale: Floats) -> Floats:
    """Failures above the scale tell little but ck, so c or the scale rests on those below it."""
    (_, high, counts), limit = likelihood.windows, column(log_scale)
    below = (likelihood.log_times <= limit) @ likelihood.deaths + (high <= limit) @ counts.clip(0)
    return 1 / (1 + below)
