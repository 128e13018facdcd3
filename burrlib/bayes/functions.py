"""The posterior of any function of the law, from its values at the nodes of a grid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array, Floats, quiet
from .._numerics import checks as check
from .._numerics.levels import Levels
from ..distribution import BurrXII, log_life
from ..results import value_or_missing
from .conjugate import Conjugate
from .convergence import Box, Flags, flat, on_grid
from .grid import Nodes
from .mixture import UNSETTLED, Mixture, log_factors


@dataclass(frozen=True, repr=False)
class Function(Mixture):
    """A target that is certain at each node, where ``given`` returns its logarithm.

    Its distribution is interpolated between the nodes. It is resolved once leaving out every
    other node of an axis no longer moves it, and its error is then far less than that move.
    """

    has_known_support: bool = True

    @quiet()
    def _moments(self, nodes: Nodes, t: float, in_logs: bool) -> Array:
        logs = self._given(nodes)
        return logs if in_logs else np.exp(logs)

    def _scanned_factors(self, t: float, in_logs: bool) -> list[Array]:
        self._weights(self.grid.core)
        scan = self.grid.scan
        logs = self._given(scan)
        with quiet():
            factors = log_factors(logs if in_logs else np.exp(logs), t, in_logs)
        # As k falls its density is only a power, which cannot make up for an overflow.
        infinite = (t > 0) & (logs == np.inf) & (scan.ticks[2] < 0)
        return [np.where(infinite, np.inf, np.where(f < np.inf, f, np.nan)) for f in factors]

    def _why_not(self, lost: Array) -> str:
        if lost < self.grid.accuracy.most_lost:
            return UNSETTLED
        return (
            f"{self.name} is negative, NaN or beyond the range of a float for laws that hold "
            f"{lost:.2g} of the posterior; it must be a positive number for every law"
        )

    def _weights(self, box: Box) -> Array:
        """The weights without the nodes at which the target is NaN, which must not matter."""
        weights, unknown = np.exp(self.grid.nodes(box).log_weights), np.isnan(self._given_on(box))
        lost = flat(weights * unknown).sum(axis=-1)
        usable = lost < self.grid.accuracy.most_lost
        kept = value_or_missing(1.0, usable, lambda: self._why_not(lost))
        return np.where(unknown, 0, weights) * on_grid(kept)

    def _levels(self, box: Box, axis: int = 0, first: int | None = None) -> Levels:
        """For the whole box, or for every other node of an axis, from the ``first``."""
        logs = self._given_on(box)
        if (box, axis, first) not in self._built:
            weights = self._weights(box)
            if first is not None:
                half: Any = (..., slice(first, None, 2), *[slice(None)] * (2 - axis))
                logs, weights = logs[half] if logs.shape[axis - 3] > 1 else logs, weights[half]
            self._built[box, axis, first] = Levels(np.where(np.isnan(logs), 0, logs), weights)
        return self._built[box, axis, first]

    def _first_box(self) -> Box:
        step = (0.075, 0.25, 0.5)[self.grid.dimensions - 1]
        return tuple(axis._replace(step=min(axis.step, step)) for axis in self.grid.core)

    def _distribution(self, box: Box, v: Array) -> tuple[Array, Array]:
        below, log_density = self._levels(box).distribution(v)
        outside = (v < self.low) | (v >= self.high)
        return np.where(outside, v >= self.high, below), np.where(outside, -np.inf, log_density)

    def _faults_at(self, v: Array, box: Box) -> Flags:
        whole = self._levels(box)
        below, density = whole.below(v)
        # Where the density is low, a small error in probability moves a quantile far.
        tolerance = 4 * self.grid.accuracy.tolerance * np.clip(density, 1e-3, 1)
        faults = np.zeros((3, 3, *below.shape), dtype=bool)
        for axis in (axis for axis in range(3) if box[axis].low < box[axis].high):
            halves = np.array([self._levels(box, axis, first).below(v)[0] for first in (0, 1)])
            faults[axis, 2] = (abs(halves - below) > tolerance).any(axis=0)
        return faults & (v > self.low) & (v < self.high)

    @quiet()
    def _quantiles_at_nodes(self, box: Box, p: Array) -> Array:
        return np.exp(self._given_on(box))

    def _support(self) -> tuple[Floats, Floats]:
        if self.has_known_support:
            return self.low, self.high
        logs = np.append(self._given(self.grid.scan), self._given_on(self._first_box()))
        return np.exp(np.fmin.reduce(logs)), np.exp(np.fmax.reduce(logs))


def log_c(known: Conjugate, _: Array) -> Array:
    return np.log(known.c)


def log_scale(known: Conjugate, _: Array) -> Floats:
    return known.log_scale


def log_quantile(known: Conjugate, log_H: Array) -> Array:
    return log_life(log_H, known.c, known.log_k, known.log_scale)


def log_of(function: Callable[[BurrXII], ArrayLike], known: Conjugate, _: Array) -> Array:
    """A user's function. It is NaN for a law whose k no float can hold."""
    with quiet():
        parameters = np.array(
            np.broadcast_arrays(known.c, np.exp(known.log_k), np.exp(known.log_scale))
        )
    usable = abs(known.log_k) < 700
    laws, values = parameters[:, usable], np.full(usable.shape, np.nan)
    some = slice(laws.shape[1] // 2, None, 1 + laws.shape[1] // 7)
    rule = "the law's parameters are arrays, and it must return a value for each law"
    try:
        # These laws are far more extreme than the function's author had in mind.
        with quiet():
            results = [function(BurrXII(*part)) for part in (laws, laws[:, some])]
    except ValueError as error:
        raise ValueError(f"function failed ({str(error).strip()}); {rule}") from error
    together, apart = (check.numbers("the function's result", result) for result in results)
    if together.shape != laws.shape[1:] or apart.shape != together[some].shape:
        raise ValueError(
            f"function returned shape {together.shape} for {laws.shape[1]} laws; {rule}"
        )
    if not np.allclose(together[some], apart, rtol=1e-6, equal_nan=True):
        raise ValueError(f"function gave one law two values; {rule}, from that law alone")
    values[usable] = together
    with quiet():
        return np.log(values)
