"""How many of the units that still work will fail in the next period."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._numerics import Array, Floats, as_floats, column, quiet
from .._numerics import checks as check
from .._numerics.blocks import blocks
from .._numerics.growth import Cost
from ..designs.likelihood import log_gain
from ..designs.thinning import MOST_ROWS, gauss_rules
from ..results import Interval, NoEstimate
from .conjugate import Conjugate
from .convergence import Box
from .expected_cost import Atoms
from .least_cost import least_cost
from .mixture import Mixture

MOST_EXACT_UNITS = 100


@dataclass(frozen=True)
class CountGivenLaw:
    """At each point of a grid, the count is a sum of binomials: ``units`` at each age."""

    known: Conjugate
    log_ages: Array
    units: Array
    duration: float

    def _over_units(self, summary: Callable[[Array], Array]) -> Array:
        """Apply ``summary`` to the chances of failing, with a row for each point of the grid."""
        c, log_scale, log_k = np.broadcast_arrays(
            self.known.c, self.known.log_scale, self.known.log_k
        )
        c, log_scale = c[..., :1].reshape(-1, 1), log_scale[..., :1].reshape(-1, 1)
        log_ends = np.logaddexp(self.log_ages, np.log(self.duration))
        with quiet():
            widths = np.log1p(self.duration * np.exp(-self.log_ages))
        rows, parts = log_k.reshape(len(c), -1), []
        for part in blocks(len(c), 1 + rows.shape[1] * self.units.size // 8):
            z_now, z_end = (c[part] * (y - log_scale[part]) for y in (self.log_ages, log_ends))
            log_hazards = (
                column(rows[part]) + log_gain(z_now, z_end, c[part] * widths)[:, np.newaxis]
            )
            with quiet():
                parts.append(summary(-np.expm1(-np.exp(log_hazards.reshape(-1, self.units.size)))))
        joined = np.concatenate(parts, axis=-1)
        return joined.reshape(joined.shape[:-1] + log_k.shape)

    @quiet()
    def _tilted_mean(self, t: float, in_logs: bool) -> Array:
        """ln of the mean if ``in_logs``, and else (1/t) ln E exp(tN)."""
        if in_logs:
            return np.log(self._over_units(lambda p: p @ self.units))
        return (
            self._over_units(lambda p: np.logaddexp(np.log1p(-p), np.log(p) + t) @ self.units) / t
        )

    def _rough_mean(self, t: float, in_logs: bool) -> Array:
        return np.ones(())

    @cached_property
    def _exact_cdf(self) -> Array:
        def add_one_unit_at_a_time(p: Array) -> Array:
            chances = np.zeros((int(self.units.sum()) + 1, len(p)))
            chances[0] = 1
            for so_far, own in enumerate(np.repeat(p.T, self.units.astype(int), axis=0), start=1):
                moved = chances[:so_far] * own
                chances[:so_far] -= moved
                chances[1 : so_far + 1] += moved
            return chances.cumsum(axis=0).astype(np.float32)

        return self._over_units(add_one_unit_at_a_time)

    @cached_property
    def _shifted_binomial(self) -> Array:
        """The shift, the trials and the chance that give the same first three moments."""

        def match(p: Array) -> Array:
            variances = p * (1 - p)
            variance = variances @ self.units + 1e-300
            chance = np.clip((variances * p) @ self.units / variance, 1e-300, 1 - 1e-15)
            trials = variance / (chance * (1 - chance))
            return np.array([p @ self.units - trials * chance, trials, chance])

        return self._over_units(match)

    def _cdf(self, v: Array) -> Array:
        n, total = np.floor(v.item()), round(self.units.sum())
        if not 0 <= n < total:
            return np.heaviside(v, 1)
        if total <= MOST_EXACT_UNITS:
            below = np.clip(self._exact_cdf[int(n)].astype(float), 0, 1)
        else:
            shift, trials, chance = self._shifted_binomial
            first, second = np.maximum(n - shift + 1, 1e-300), trials - (n - shift)
            below = np.where(second > 1e-9, 1 - special.betainc(first, second, chance), 1.0)
        return below + 0 * v


def count_given_law(
    log_ages: Array, units: Array, durations: Array, known: Conjugate, case: Array
) -> CountGivenLaw:
    """For one of the cases that ``log_ages`` has rows for. Many ages are first thinned."""
    ages, duration = log_ages[int(case.item())], durations[int(case.item())]
    if ages.size > MOST_ROWS:
        ages, units = gauss_rules(ages, units)
    return CountGivenLaw(known, ages, units, duration)


@dataclass(frozen=True, repr=False)
class FailureCount(Mixture):
    """What :meth:`Posterior.failures_within` returns: the predictive law of a whole number N.

    It has the methods of a :class:`Quantity`, under any loss that is finite at N = 0.
    An interval has whole numbers for its ends, and holds N with at least its level.
    """

    def pmf(self, n: ArrayLike) -> Floats:
        """The chance of exactly n failures."""
        counts = check.numbers("n", n)
        chances = np.maximum(self._cdf(counts) - self._cdf(counts - 1), 0)
        return as_floats(chances * (counts == np.floor(counts)))

    def log_power_mean(self, q: float) -> Floats:
        if q != 1:
            raise NoEstimate(
                "a count may be 0, so a loss on ratios does not apply; "
                "use SquaredError(), AbsoluteError() or Linex(a)"
            )
        return super().log_power_mean(q)

    def minimiser(self, cost: Cost) -> Floats:
        """Among many possible counts, neighbours are merged. The estimate need not be whole."""
        low, high = self._ppf(2e-6), self._ppf(1 - 2e-6)
        shape = np.shape(low)
        ends = np.unique(np.round(np.linspace(np.nanmin(low) - 1, np.nanmax(high) + 2, 200)))
        below = self._cdf(ends.reshape(-1, *[1] * len(shape))).reshape(ends.size, -1).T
        with quiet():
            logs = np.log((ends[:-1] + 1 + ends[1:]) / 2) + 0 * below[:, 1:]
        rare = (below[:, 1:] < 1e-5) | (below[:, :-1] > 1 - 1e-5)
        return least_cost(cost, Atoms(logs, np.maximum(np.diff(below), 0), rare), self, shape)

    def _logpdf(self, v: Array) -> Array:
        raise ValueError("a count has no density; use pmf(n)")

    def _shortest(self, level: float) -> Interval:
        raise ValueError('a count has no "hpd" interval; leave kind out')

    def _distribution(self, box: Box, v: Array) -> tuple[Array, Array]:
        below = self._cdf_on(box, v)
        return np.minimum(below, 1), np.nan * below

    def _quantile(self, p: Array) -> Floats:
        if np.isnan(self._reachable(p)) or not self.grid.is_proper:
            return self._checked(np.where((p == 0) | (p == 1), p * self.high, np.nan), True)
        box, n = self.grid.core, 0

        def reaches(n: int) -> bool:
            return bool(self._distribution(box, n + 0 * p)[0] >= p)

        while True:
            # A finer grid moves the answer little, so look outwards from the last one.
            reach = 1
            while reaches(n - reach) or not reaches(n + reach):
                reach *= 4
            n += bisect_left(range(n - reach, n + reach), True, key=reaches) - reach
            finer, resolved = self._box_for(n + 0 * p, box)
            if finer == box:
                return self._checked(n + 0 * p, resolved)
            box = finer
