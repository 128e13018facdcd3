"""The distribution of a smooth function that is known only at the nodes of a trapezoid rule.

Adding up the nodes below a level is wrong by about one node's weight wherever a line of nodes
crosses it. So each crossing is found by interpolation, and the weight is integrated up to it.
A node's weight is shared among the axes by how fast the function changes along each, so that no
line is relied on where it runs along the level.
"""

import numpy as np
from numpy.polynomial import polynomial
from scipy import special

from . import Array, Floats, column
from .solvers import newton

_STENCIL = np.arange(-3, 5)
_TO_POWERS = np.linalg.inv(np.vander(_STENCIL, increasing=True))
_DEGREES = column(np.arange(1, _STENCIL.size + 1))
# What turns the sum of the weights up to a node into their integral up to it.
_END_CORRECTION = (_STENCIL > 0) - np.cumsum((_TO_POWERS / _DEGREES).sum(axis=0))


class Levels:
    """A positive V, from its ``logs`` and their ``weights``, which die away at every face."""

    def __init__(self, logs: Array, weights: Array) -> None:
        self.logs, self.weights = logs, weights / weights.sum()
        self.is_chance = -0.01 < logs.max() <= 0
        self.typical = np.clip(logs.flat[weights.argmax()], -700, 700)
        line = np.squeeze(self._to_line(logs))
        self.shape, self.line, self.flat_weights = line.shape, line.ravel(), self.weights.ravel()
        speeds = [np.gradient(line, axis=axis).ravel() ** 2 for axis in range(line.ndim)]
        claims = [speed**2 + 1e-200 for speed in speeds]
        unit = self.flat_weights / sum(claims)
        self.shares, self.matters = [unit * claim for claim in claims], self.flat_weights > 1e-15
        self._solved: dict[float, float] = {}

    def _to_line(self, logs: Floats) -> Array:
        """A scale on which V changes gently: -ln H for a chance exp(-H), and else nearly ln V."""
        logs = np.clip(logs, -1e300, 1e300)
        return -np.log(np.maximum(-logs, 1e-300)) if self.is_chance else self.damped(logs)

    def damped(self, logs: Floats) -> Array:
        """ln(V/typical), until that is so large that only its leading digits can be known."""
        return 10 * np.arcsinh((logs - self.typical) / 10)

    def _stencils(self, below: np.ndarray, axis: int) -> np.ndarray:
        """The flat indices of the nodes round each place where a line crosses the level."""
        stride, length = int(np.prod(self.shape[axis + 1 :])), self.shape[axis]
        start = np.flatnonzero((below[:-stride] != below[stride:]) & self.matters[:-stride])
        place = start // stride % length
        start, place = start[place < length - 1], place[place < length - 1]
        return start + stride * (np.clip(place + _STENCIL[:, None], 0, length - 1) - place)

    def _on_line(self, level: float) -> tuple[float, float]:
        """The probability of a value up to ``level``, and the density there."""
        below = self.line <= level
        stencils = [self._stencils(below, axis) for axis in range(len(self.shape))]
        gaps = self.line[np.hstack(stencils)] - level
        weights = np.hstack([one[at] for one, at in zip(self.shares, stencils, strict=True)])
        before, after = gaps[_STENCIL == 0][0], gaps[_STENCIL == 1][0]
        curve, height = _TO_POWERS @ gaps, _TO_POWERS @ weights
        tangent, x = curve[1:] * _DEGREES[:-1], before / (before - after)
        for _ in range(3):
            slope = polynomial.polyval(x, tangent, tensor=False)
            x = np.fmin(np.fmax(x - polynomial.polyval(x, curve, tensor=False) / slope, 0), 1)
        partial = x * polynomial.polyval(x, height / _DEGREES, tensor=False)
        correction = (partial + _END_CORRECTION @ weights) @ np.sign(after - before)
        slope = np.maximum(abs(slope), abs(after - before) / 10)
        density = np.sum(polynomial.polyval(x, height, tensor=False) / slope)
        return np.clip(self.flat_weights @ below + correction, 0, 1), max(density, 0.0)

    def at(self, v: float) -> tuple[float, float]:
        """The distribution function of V, and its log-density."""
        log_v = np.log(v)
        below, density = self._on_line(float(self._to_line(log_v)))
        stretch = abs(log_v) if self.is_chance else np.hypot(1, (log_v - self.typical) / 10)
        return below, np.log(density / stretch / v) if density > 0 and stretch * v > 0 else -np.inf

    def log_quantile(self, p: float, start: float | None = None) -> float:
        """ln of a quantile of V, from a guess at that logarithm if there is one."""

        def gap(level: Array) -> tuple[Array, Array]:
            below, density = self._on_line(float(level))
            slope = np.divide(density, below * (1 - below))
            return special.logit(p) - special.logit(below), -np.where(slope < np.inf, slope, np.nan)

        if p not in self._solved:
            if start is None:
                logs, weights = (a.flat[:: 1 + a.size // 5000] for a in (self.logs, self.weights))
                start = np.quantile(logs, p, weights=weights + 1e-300, method="inverted_cdf")
            low, high = self.line.min(), self.line.max()
            x = np.clip(newton(gap, self._to_line(start), low - 1, high + 1, 1e-6), low, high)
            log_v = -np.exp(-x) if self.is_chance else self.typical + 10 * np.sinh(x / 10)
            self._solved[p] = float(log_v)
        return self._solved[p]
