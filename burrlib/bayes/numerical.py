"""The posterior of any function of the law, from its values on a lattice."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from scipy import optimize, special

from .._numerics import Array, Floats, as_floats, log_sum_exp, positive_mean, quiet, tilted_mean
from .._numerics.levels import Levels
from ..results import Interval, NoEstimate
from .lattice import Lattice
from .quantities import Quantity, log_factors
from .tails import WHOLE, Axis, Box, Part, converged, thinned, tick_ranges

_MEAN_SHIFT, _LEVEL_SHIFT = 2e-4, 4e-4
_THINNEST_TAIL = 1e-6

Support: TypeAlias = tuple[float, float] | None
"""The least and the greatest value of a target, if they are known."""


@dataclass(frozen=True)
class Target:
    """One function of the law, under the posterior from one sample.

    ``log_value`` gives ln V from ln c, ln k and ln scale.
    """

    name: str
    lattice: Lattice
    log_value: Callable[[Array, Array, Array], Array]
    support: Support
    _tables: dict[tuple[Box, Part], Levels] = field(default_factory=dict, init=False)

    def _logs(self, box: Box | None) -> Array:
        nodes = self.lattice.nodes(box)
        logs = self.log_value(nodes.log_c, nodes.log_k, nodes.log_scale)
        return np.broadcast_to(logs, nodes.log_k.shape)

    def _log_weights(self, box: Box, known: np.ndarray) -> Array:
        """The log-weights without the nodes at which V is unknown, which must not matter."""
        log_weights = self.lattice.nodes(box).log_weights
        log_weights = log_weights - log_sum_exp(log_weights.ravel())
        lost = np.exp(log_weights[~known]).sum()
        if lost > 1e-7:
            raise NoEstimate(
                f"{self.name} is negative, NaN or beyond the range of a float for laws that hold "
                f"{lost:.2g} of the posterior; it must be a positive number for every law"
            )
        return np.where(known, log_weights, -np.inf)

    def _box_for(self, moment: str, t: float, in_logs: bool) -> Box:
        """Read from the tails whether a moment exists, and widen the core to hold its integrand."""
        box, survey, logs = self.lattice.core, self.lattice.nodes(), self._logs(None)
        self._log_weights(box, ~np.isnan(self._logs(box)))
        infinite = f"{moment} is infinite, or too nearly so to compute; try AbsoluteError()"
        # As k falls its density is only a power, which cannot make up for an overflow.
        if t > 0 and np.any((logs == np.inf) & (survey.ticks[2] < 0)):
            raise NoEstimate(infinite)
        for factor in log_factors(logs if in_logs else np.exp(logs), t, in_logs):
            ranges = tick_ranges(survey, np.where(factor < np.inf, factor, np.nan), 16, infinite)
            box = tuple(
                Axis(min(axis.low, low), max(axis.high, high), axis.step)
                for axis, (low, high) in zip(box, ranges, strict=True)
            )
        return box

    def _expect(self, moment: str, t: float, *, in_logs: bool) -> float:
        """(1/t) ln E exp(t ln V), or else the logarithm of (1/t) ln E exp(tV)."""

        @lru_cache(maxsize=1)
        def terms(box: Box) -> tuple[Array, Array]:
            values = self._logs(box) if in_logs else np.exp(self._logs(box))
            known = (t * values if t else abs(values)) < np.inf
            return np.where(known, values, 0), self._log_weights(box, known)

        def mean(box: Box, part: Part) -> float:
            values, log_weights = (thinned(array, part).ravel() for array in terms(box))
            if in_logs:
                return float(tilted_mean(values, log_weights, t))
            return float(np.log(positive_mean(values, log_weights - log_sum_exp(log_weights), t)))

        return converged(mean, self._box_for(moment, t, in_logs), _MEAN_SHIFT)[0]

    def log_power_mean(self, q: float) -> float:
        moment = f"E {self.name}^{q:g}".removesuffix("^1") if q else f"E ln {self.name}"
        return self._expect(moment, q, in_logs=True)

    def exponential_mean(self, t: float) -> float:
        if t == 0:
            return np.exp(self.log_power_mean(1))
        return np.exp(self._expect(f"E exp({t:g} {self.name})", t, in_logs=False))

    def _table(self, box: Box, part: Part = WHOLE) -> Levels:
        if (box, part) not in self._tables:
            if part is None:
                logs = self._logs(box)
                arrays = np.nan_to_num(logs), np.exp(self._log_weights(box, ~np.isnan(logs)))
            else:
                whole = self._table(box)
                arrays = thinned(whole.logs, part), thinned(whole.weights, part)
            self._tables[box, part] = Levels(*arrays)
        return self._tables[box, part]

    def _at(self, v: float) -> tuple[float, float]:
        """The distribution function and the log-density."""
        low, high = self.support or (0, np.inf)
        if not low <= v < high:
            return float(v >= high), -np.inf

        def below(box: Box, part: Part) -> float:
            return self._table(box, part).at(v)[0]

        return self._table(converged(below, self.lattice.core, _LEVEL_SHIFT)[1]).at(v)

    def cdf(self, v: float) -> float:
        return self._at(v)[0]

    def logpdf(self, v: float) -> float:
        return self._at(v)[1]

    def _table_for(self, p: float, box: Box) -> Levels:
        """A table that resolves a quantile."""
        if min(p, 1 - p) < _THINNEST_TAIL:
            raise NoEstimate(f"the grid does not reach a tail as thin as {min(p, 1 - p):.2g}")

        def quantile(box: Box, part: Part) -> float:
            whole = self._table(box)
            return float(
                whole.damped(self._table(box, part).log_quantile(p, whole.log_quantile(p)))
            )

        return self._table(converged(quantile, box, _LEVEL_SHIFT)[1])

    def ppf(self, p: float) -> float:
        if 0 < p < 1:
            table = self._table_for(p, self.lattice.core)
            return np.clip(np.exp(table.log_quantile(p)), *self.support or (0, np.inf))
        logs = np.append(self._logs(None), self._logs(self.lattice.core))
        return (self.support or np.exp([np.nanmin(logs), np.nanmax(logs)]))[int(p)]

    def excluded_below(self, level: float) -> float:
        """The probability below the shortest interval."""
        # A density needs a finer lattice than a probability does.
        finer = (axis._replace(step=min(axis.step, 0.25)) for axis in self.lattice.core)
        table = self._table_for((1 - level) / 2, tuple(finer))

        def ends(below: float) -> Array:
            return np.exp([table.log_quantile(below), table.log_quantile(below + level)])

        def density_gap(below: float) -> float:
            low, high = (table.at(v)[1] for v in ends(below))
            return np.arctan(low - high)

        # The density may have several peaks, or one at an edge, so scan before solving.
        reach = max(np.log((1 - level) / _THINNEST_TAIL) - 1, 1)
        scan = (1 - level) * special.expit(np.linspace(-reach, reach, 21))
        widths = np.fmin([np.ptp(ends(below)) for below in scan], np.inf)
        best = int(widths.argmin())
        if widths[best] == np.inf:
            raise NoEstimate(f"{self.name} is too often infinite to have a shortest interval")
        low, high = scan[max(best - 1, 0)], scan[min(best + 1, scan.size - 1)]
        if density_gap(low) < 0 < density_gap(high):
            return optimize.brentq(density_gap, low, high, xtol=1e-9)
        return {0: 0.0, scan.size - 1: 1 - level}.get(best, scan[best])


@dataclass(frozen=True, repr=False)
class Numerical(Quantity):
    """An array of targets, one for each age or replication, which are worked out in turn."""

    name: str
    targets: np.ndarray
    """None stands for a replication that has no posterior."""
    formula: Callable[[Floats], Array] | None = None
    """The quantile function of all the targets at once, where it is known."""

    @quiet
    def _each(self, method: Callable[[Target, float], float], argument: Floats) -> Any:
        # A copy holds a target's tables, so that they last no longer than they are of use.
        copies = lru_cache(maxsize=1)(lambda i: replace(self.targets.flat[i]))
        pairs = np.broadcast(np.arange(self.targets.size).reshape(self.targets.shape), argument)
        results = np.full(pairs.shape, np.nan)
        for place, (i, value) in enumerate(pairs):
            try:
                if self.targets.flat[i] and not np.isnan(value):
                    results.flat[place] = method(copies(i), float(value))
            except NoEstimate:
                if not pairs.shape:
                    raise
        return as_floats(results)

    def exponential_mean(self, t: float) -> Floats:
        return self._each(Target.exponential_mean, t)

    def log_power_mean(self, q: float) -> Floats:
        return self._each(Target.log_power_mean, q)

    def _logpdf(self, v: Array) -> Array:
        return self._each(Target.logpdf, v)

    def _cdf(self, v: Array) -> Array:
        return self._each(Target.cdf, v)

    def _ppf(self, p: Floats) -> Array:
        return self.formula(p) if self.formula else self._each(Target.ppf, p)

    def _shortest(self, level: float) -> Interval:
        below = self._each(Target.excluded_below, level)
        return Interval(self._ppf(below), self._ppf(np.where(below == 1 - level, 1, below + level)))
