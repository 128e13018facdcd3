"""The posterior of the whole law, for any design, on a lattice that follows its ridge.

The three axes are the scale, c given the scale, and k given both. Each is centred on its own
conditional posterior and measured in its widths, so a thin curved ridge becomes a round hill.
A known parameter has an axis of one node.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import special

from .._numerics import Array, Floats, column, log_sum_exp, quiet
from .._numerics.blocks import in_blocks
from .._numerics.solvers import newton, peak
from ..designs.likelihood import Likelihood, Reduced
from ..priors import Gamma, LogUniform
from .marginal import SCAN
from .tails import WHOLE, Axis, Box, Nodes, Part, converged, thinned, tick_ranges

LOG_C_RANGE = -25.0, 18.0
"""Past these, rounding swamps the likelihood."""

_SURVEY = np.linspace(-1, 1, 33)

Conditional: TypeAlias = tuple[Array, Array, Callable[[Array], Array]]
"""A centre, a width, and the logarithm of the joint density as a function of ln k."""


def _spread(
    axis: Axis | None, centre: Array, width: Array, low: Floats, high: Floats
) -> tuple[Array, Array, Array]:
    """Nodes that thin out from each centre, their log-weights and ticks, along a new first axis.

    With no axis, they are a few that reach all the way to ``low`` and ``high``.
    """
    if axis is None:
        reach = np.where(column(_SURVEY) < 0, centre - low, high - centre) / width
        ticks = 4 * np.arcsinh(np.sinh(column(_SURVEY) * np.arcsinh(reach)) / 4)
    else:
        ticks = column(axis.ticks()) + 0 * centre
    nodes = centre + width * 4 * np.sinh(ticks / 4)
    inside = np.clip(nodes, low, high)
    log_weights = np.where(abs(nodes - inside) < 1e-3, np.log(width * np.cosh(ticks / 4)), -np.inf)
    return inside, log_weights, ticks


@dataclass(frozen=True, eq=False)
class Lattice:
    """One sample's likelihood and priors, from which nodes are laid as finely as a target needs."""

    likelihood: Likelihood
    c: float | Gamma
    prior: Gamma
    scale: float | LogUniform
    _laid: dict[Box | None, Nodes] = field(default_factory=dict, repr=False)
    _ridges: dict[Axis, tuple[Array, ...]] = field(default_factory=dict, repr=False)

    def _given(self, reduced: Reduced) -> Conditional:
        """ln k given c and the scale. With no window, k is gamma and the first guess is right."""
        log_density = reduced.with_prior(self.prior.shape, self.prior.rate)
        # The extra half keeps a centre in being where the posterior is improper.
        guide = log_density._replace(deaths=log_density.deaths + 0.5)
        shape, log_rate, counts = guide.deaths, guide.log_exposure, guide.counts
        centre = np.log(shape) - log_rate
        if counts.size:
            unseen = np.maximum(counts, 0)
            halfway = np.logaddexp(log_rate, log_sum_exp(reduced.log_gains + np.log(unseen / 2)))
            start = np.log(shape + unseen.sum()) - halfway
            centre = newton(guide.slopes, np.where(log_rate > -np.inf, start, np.nan))
        return centre, (2 + abs(guide.slopes(centre)[1])) ** -0.5, log_density.__call__

    def _over_k(
        self, use: Callable[..., Array], nodes: int, log_c: Array, log_scale: Array
    ) -> Array:
        """Apply ``use`` to the conditional at each c and scale, a few at a time."""

        def block(log_c: Array, log_scale: Array) -> Array:
            return use(*self._given(self.likelihood.burr(np.exp(log_c[:, 0]), log_scale[:, 0])))

        terms = self.likelihood.weights.size + nodes * (1 + self.likelihood.windows.counts.size)
        return in_blocks(block, 1 + terms // 4, log_c, log_scale)

    def _log_prior(self, log_c: Array) -> Floats:
        c = self.c
        return c.shape * log_c - c.rate * np.exp(log_c) if isinstance(c, Gamma) else 0.0

    def _height(self, log_c: Array, log_scale: Array) -> Array:
        """Laplace's approximation to the log-density without k. It only places the nodes."""
        height = self._over_k(lambda k, width, f: f(k) + np.log(width), 4, log_c, log_scale)
        return np.nan_to_num(height + self._log_prior(log_c), nan=-1e300, neginf=-1e300)

    def _crest(self, log_scale: Array) -> tuple[Array, Array, Array]:
        """At each scale: roughly where ln c peaks, its width, and ln of the mass there."""
        if not isinstance(self.c, Gamma):
            log_c = np.full_like(log_scale, np.log(self.c))
            return log_c, np.ones_like(log_c), self._height(log_c, log_scale)
        scan = SCAN[abs(SCAN) < LOG_C_RANGE[1]]
        centre, width, top = peak(lambda log_c: self._height(log_c, column(log_scale)), scan, 1)
        width = np.fmin(np.fmax(width, 1e-9), 1)
        return centre, width, top + np.log(width)

    def _scale_at(self, logit: Array) -> tuple[Array, Array]:
        """ln scale from the logit of its place in the prior's range, and its derivative."""
        assert isinstance(self.scale, LogUniform)
        low, high = np.log([self.scale.low, self.scale.high])
        place = special.expit(logit)
        return low + (high - low) * place, (high - low) * place * special.expit(-logit)

    @cached_property
    def _landmarks(self) -> tuple[Array, ...]:
        """The scale's mode and width as a logit; ln of the first failure, and c at that scale."""

        def height(logit: Array) -> Array:
            log_scale, stretch = self._scale_at(logit)
            return self._crest(log_scale)[2] + np.log(stretch)

        mode, width, _ = peak(height, SCAN[abs(SCAN) < 30], 1)
        ends = np.append(self.likelihood.log_death_times[0], self.likelihood.windows.log_high)
        first = ends.min(keepdims=True) if ends.size else self.likelihood.log_times[-1:]
        return mode, np.fmin(width, 2), first, np.exp(self._crest(first)[0])

    def _tick_at(self, logit: Array) -> tuple[Array, Array]:
        """The scale's tick, and its derivative.

        Ticks crowd at the mode, and at the first failure, where a large c makes a cliff.
        """
        mode, width, first, c = self._landmarks
        log_scale, stretch = self._scale_at(logit)
        broad, near, cliff = logit / 2, (logit - mode) / (3 * width), c * (log_scale - first)
        tick = 2 * np.arcsinh(broad) + 3 * np.arcsinh(near) + 1.5 * np.arcsinh(cliff)
        slope = 1 / np.hypot(1, broad) + 1 / (width * np.hypot(1, near))
        return tick, slope + 1.5 * c * stretch / np.hypot(1, cliff)

    def _ridge(self, axis: Axis) -> tuple[Array, ...]:
        """For each tick: ln scale, its log-weight, and the centre and width of ln c there."""
        ticks = axis.ticks()
        if isinstance(self.scale, LogUniform):

            def gap(logit: Array) -> tuple[Array, Array]:
                tick, slope = self._tick_at(logit)
                return ticks - tick, -slope

            logit = newton(gap, 0 * ticks, tolerance=1e-10)
            log_scale, stretch = self._scale_at(logit)
            log_weights = np.log(stretch / self._tick_at(logit)[1])
        else:
            log_scale, log_weights = np.log([self.scale]), np.zeros(1)
        centre, width, _ = self._crest(log_scale)
        # A mode may jump from one scale to the next, but a mean moves smoothly.
        for _ in range(2 if isinstance(self.c, Gamma) else 0):
            log_c, spacing, _ = _spread(Axis(-8, 8, 0.8), centre, width, *LOG_C_RANGE)
            shares = special.softmax(self._height(log_c, log_scale) + spacing, axis=0)
            centre = np.clip((shares * log_c).sum(axis=0), *np.add(LOG_C_RANGE, [5, -5]))
            variance = (shares * (log_c - centre) ** 2).sum(axis=0) + width**2 / 100
            width = (2 + 1 / variance) ** -0.5
        return log_scale, log_weights, centre, width

    @quiet
    def nodes(self, box: Box | None = None) -> Nodes:
        """The nodes in a box. With none, a coarse survey that reaches far into every tail."""
        if box in self._laid:
            return self._laid[box]
        free = isinstance(self.scale, LogUniform)
        ends = self._tick_at(np.array([-32.0, 32.0]))[0] if free else (0, 0)
        along, across, within = box or (Axis(ends[0], ends[1], 1.0), None, None)
        assert along is not None
        if along not in self._ridges:
            self._ridges[along] = self._ridge(along)
        log_scale, log_weights, centre, width = self._ridges[along]
        log_c, c_weights, c_ticks = centre[None], np.zeros(1), np.zeros((1, 1))
        if isinstance(self.c, Gamma):
            log_c, c_weights, c_ticks = _spread(across, centre, width, *LOG_C_RANGE)
        # Near 0 the density of k is a power, which falls slowly if nothing failed.
        failures = self.likelihood.m + self.likelihood.windows.counts.sum()
        reach = 40 + 25 / max(self.prior.shape + failures, 0.05)

        def lines(centre: Array, width: Array, log_density: Callable[[Array], Array]) -> Array:
            log_k, spacing, ticks = _spread(within, centre, width, centre - reach, centre + reach)
            return np.array([log_k, log_density(log_k) + spacing, ticks])

        count = (_SURVEY if within is None else within.ticks()).size
        log_k, k_weights, k_ticks = self._over_k(lines, count, log_c, log_scale)
        log_weights = log_weights + c_weights + self._log_prior(log_c) + k_weights
        ticks = along.ticks()[:, None, None], column(c_ticks.T), k_ticks.T
        laid = Nodes(column(log_c.T), log_k.T, log_scale[:, None, None], log_weights.T, ticks)
        if len(self._laid) > 5:
            del self._laid[next(key for key in self._laid if key)]
        return self._laid.setdefault(box, laid)

    @cached_property
    @quiet
    def core(self) -> Box:
        """A box that resolves the posterior itself; :class:`NoEstimate` if there is none."""
        improper = (
            "the posterior is improper, or too nearly so to compute; "
            "give the priors of c and k shapes and rates above 0"
        )
        survey = self.nodes()
        step = (0.0625, 0.25, 0.5)[isinstance(self.scale, LogUniform) + isinstance(self.c, Gamma)]
        ranges = tick_ranges(survey, np.zeros_like(survey.log_k), 21, improper)

        def log_mass(box: Box, part: Part) -> float:
            terms = thinned(self.nodes(box).log_weights, part).ravel()
            return float(log_sum_exp(terms)) + np.log(2) * (part != WHOLE)

        return converged(log_mass, tuple(Axis(low, high, step) for low, high in ranges), 2e-4)[1]
