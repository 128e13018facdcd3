"""The distribution of a smooth function that is known only at the nodes of a trapezoid rule.

Adding up the nodes below a level is wrong by about one node's weight wherever a line of nodes
crosses it. So each crossing is found by interpolation, and the weight is integrated up to it.
A node's weight is shared among the axes by how fast the function changes along each, so that no
line is relied on where it runs along the level.
"""

import math

import numpy as np
from numpy.polynomial import polynomial

from . import Array, Floats, column, quiet

_STENCIL = np.arange(-3, 5)
_TO_POWERS = np.linalg.inv(np.vander(_STENCIL, increasing=True))
_DEGREES = column(np.arange(1, _STENCIL.size + 1))
# What turns the sum of the weights up to a node into their integral up to it.
_END_CORRECTION = (_STENCIL > 0) - np.cumsum((_TO_POWERS / _DEGREES).sum(axis=0))


class Levels:
    """A positive V, from its ``logs`` and their ``weights``, which die away at every face.

    The last three axes are the grid's. Any before them hold separate problems.
    """

    def __init__(self, logs: Array, weights: Array) -> None:
        constant_in = tuple(axis for axis in (-3, -2, -1) if logs.shape[axis] == 1)
        logs, weights = np.broadcast_arrays(logs, weights.sum(axis=constant_in, keepdims=True))
        self.problems = np.arange(math.prod(logs.shape[:-3])).reshape(logs.shape[:-3])
        self.lengths = [length for length in logs.shape[-3:] if length > 1]
        logs, weights = (array.reshape(self.problems.size, -1) for array in (logs, weights))
        self.weights = weights / weights.sum(axis=-1, keepdims=True)
        self.is_chance = -0.01 < logs.max() <= 0
        self.typical = np.clip(logs[self.problems.ravel(), weights.argmax(axis=-1)], -700, 700)
        self.values = self._gentle(logs, column(self.typical))
        grid = self.values.reshape(-1, *self.lengths)
        claims = [np.square(np.gradient(grid, axis=i) ** 2) + 1e-200 for i in range(1, grid.ndim)]
        unit = self.weights.ravel() / np.ravel(sum(claims))
        self.shares, self.matters = [unit * one.ravel() for one in claims], self.weights > 1e-15

    def _gentle(self, logs: Floats, typical: Array) -> Array:
        """A scale on which V changes gently: -ln H for a chance exp(-H), and else nearly ln V.

        Far from its typical value, only the leading digits of ln V can be known.
        """
        logs = np.clip(logs, -1e300, 1e300)
        if self.is_chance:
            return -np.log(np.maximum(-logs, 1e-300))
        return 10 * np.arcsinh((logs - typical) / 10)

    def _crossings(self, below: np.ndarray, rows: np.ndarray, axis: int) -> np.ndarray:
        """For each place where a line crosses its level: which level, then the nodes round it."""
        stride, length = math.prod(self.lengths[axis + 1 :]), self.lengths[axis]
        crosses = (below[:, :-stride] != below[:, stride:]) & self.matters[rows, :-stride]
        level, start = np.divmod(np.flatnonzero(crosses), crosses.shape[1])
        place = start // stride % length
        nodes = start + stride * (np.clip(place + _STENCIL[:, None], 0, length - 1) - place)
        return np.vstack([level, nodes + rows[level] * below.shape[1]])[:, place < length - 1]

    def below(self, v: Array) -> tuple[Array, Array]:
        """The distribution function, and the density on the gentle scale."""
        problems, v = np.broadcast_arrays(self.problems, v)
        rows = problems.ravel()
        with quiet():
            levels = self._gentle(np.log(np.maximum(v.ravel(), 0)), self.typical[rows])
        below = self.values[rows] <= column(levels)
        crossings = [self._crossings(below, rows, axis) for axis in range(len(self.lengths))]
        level, *nodes = np.hstack(crossings)
        gaps = self.values.ravel()[np.array(nodes)] - levels[level]
        weights = np.hstack([one[at[1:]] for one, at in zip(self.shares, crossings, strict=True)])
        before, after = gaps[_STENCIL == 0][0], gaps[_STENCIL == 1][0]
        curve, weight_curve = _TO_POWERS @ gaps, _TO_POWERS @ weights
        tangent, x = curve[1:] * _DEGREES[:-1], before / (before - after)
        for _ in range(3):
            slope = polynomial.polyval(x, tangent, tensor=False)
            x = np.fmin(np.fmax(x - polynomial.polyval(x, curve, tensor=False) / slope, 0), 1)
        partial = x * polynomial.polyval(x, weight_curve / _DEGREES, tensor=False)
        corrections = (partial + _END_CORRECTION @ weights) * np.sign(after - before)
        slope = np.maximum(abs(slope), abs(after - before) / 10)
        densities = polynomial.polyval(x, weight_curve, tensor=False) / slope
        total = np.vecdot(self.weights[rows], below) + np.bincount(level, corrections, rows.size)
        density = np.maximum(np.bincount(level, densities, rows.size), 0)
        chance = np.where(np.isnan(levels), np.nan, np.clip(total, 0, 1))
        return chance.reshape(v.shape), density.reshape(v.shape)

    @quiet()
    def distribution(self, v: Array) -> tuple[Array, Array]:
        """The distribution function of V, and its log-density."""
        (below, density), log_v = self.below(v), np.log(v)
        from_typical = (log_v - self.typical[self.problems]) / 10
        stretch = v * (abs(log_v) if self.is_chance else np.hypot(1, from_typical))
        return below, np.where((density > 0) & (stretch > 0), np.log(density / stretch), -np.inf)
