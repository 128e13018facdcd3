"""The numerical posterior: a weighted set of the book's gamma posteriors.

Given c and the scale, each k is gamma. So a grid over those two, with a gamma posterior at every
node, is the whole posterior. The axis of c is centred on its mode at each scale, and measured in
its widths there, which undoes the strong correlation between the two.

A third axis splits each gamma into points, which are gammas of no width. It serves the targets
that have no formula under a gamma law, and inspection windows, with which k is not gamma.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._numerics import Array, Floats, column, log_sum_exp, quiet
from .._numerics.blocks import blocks, in_blocks
from .._numerics.solvers import newton, peak
from ..designs.likelihood import Likelihood, LikelihoodOfK
from ..priors import Gamma, LogUniform
from ..results import value_or_missing
from .conjugate import Conjugate, GammaQuantity
from .convergence import (
    FINE,
    USUAL,
    Accuracy,
    Axis,
    Box,
    Flags,
    Tails,
    faults_of_sum,
    flat,
    on_grid,
    read_tails,
    refined,
    tick_ranges,
)
from .scale_axis import ScaleAxis

LOG_C_RANGE = -25.0, 18.0
"""Past these, rounding can swamp the likelihood."""
_POINT_SHAPE = 1e12
_SCAN = np.linspace(-1, 1, 33)
_FIRST_LOOK = 1.5 * np.sinh(np.linspace(-3, 3, 21))
_KNOWN = Axis(0, 0, 1)
_BLOCK = 128
_KEPT_BLOCKS, _KEPT_BOXES = 512, 4


class Nodes(NamedTuple):
    """The gamma posteriors, their log-weights, which sum to 1, and each axis's ticks."""

    known: Conjugate
    log_weights: Array
    ticks: tuple[Array, ...]


@quiet()
def _spread(
    axis: Axis | None, centre: Array, width: Array, low: Floats, high: Floats
) -> tuple[Array, Array, Array]:
    """Nodes that thin out from each centre, their log-spacings and ticks, along a new last axis.

    With no axis, they are a few that reach all the way to ``low`` and ``high``.
    """
    centre, width, low, high = map(column, (centre, width, low, high))
    if axis is None:
        reach = np.where(_SCAN < 0, centre - low, high - centre) / width
        ticks = 4 * np.arcsinh(np.sinh(_SCAN * np.arcsinh(reach)) / 4)
    else:
        ticks = axis.ticks() + 0 * centre
    nodes = centre + width * 4 * np.sinh(ticks / 4)
    inside = np.clip(nodes, low, high)
    spacing = np.where(abs(nodes - inside) < 1e-3, np.log(width * np.cosh(ticks / 4)), -np.inf)
    return inside, spacing, ticks


def _conditional_of_k(
    likelihood_of_k: LikelihoodOfK, prior: Gamma
) -> tuple[Array, Array, LikelihoodOfK]:
    """The centre, the width and the log-density of ln k, given c and the scale."""
    log_density = likelihood_of_k.with_prior(prior.shape, prior.rate)
    # The extra half keeps a centre in being where the posterior is improper.
    guide = log_density._replace(deaths=log_density.deaths + 0.5)
    shape, log_rate, counts = guide.deaths, guide.log_exposure, guide.counts
    centre = np.log(shape) - log_rate
    if counts.size:
        unseen = np.maximum(counts, 0)
        with quiet():
            halfway = np.logaddexp(
                log_rate, log_sum_exp(likelihood_of_k.log_gains + np.log(unseen / 2))
            )
        start = np.log(shape + unseen.sum()) - halfway
        centre = newton(guide.derivatives, np.where(log_rate > -np.inf, start, np.nan))
    return centre, (2 + abs(guide.derivatives(centre)[1])) ** -0.5, log_density


@dataclass(frozen=True, eq=False)
class Grid:
    """Samples that share c and the scale, each with a prior for its own k; or batches of them.

    It lays nodes as finely as a target needs. A batch does so in its ``blocks``.
    """

    likelihoods: tuple[Likelihood, ...]
    priors: tuple[Gamma, ...]
    c: Floats | Gamma
    scale: float | LogUniform
    has_k_axis: bool = False
    _blocks: dict[int, "Grid"] = field(default_factory=dict, init=False)
    _laid: dict[Box, Nodes] = field(default_factory=dict, init=False)
    _rows: dict[Axis, tuple[Array, ...]] = field(default_factory=dict, init=False)

    @cached_property
    def with_k_axis(self) -> "Grid":
        """The same posterior of one sample, with each gamma split into points."""
        return self if self.has_k_axis else replace(self, has_k_axis=True)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch, which is empty for one sample."""
        values: list[Any] = [
            getattr(self.c, "rate", self.c),
            *(prior.rate for prior in self.priors),
        ]
        sizes = (one.log_times.shape[:-1] for one in self.likelihoods)
        return np.broadcast_shapes(*map(np.shape, values), *sizes)

    @cached_property
    def dimensions(self) -> int:
        return isinstance(self.scale, LogUniform) + isinstance(self.c, Gamma) + self.has_k_axis

    @cached_property
    def is_for_c_alone(self) -> bool:
        return self.dimensions == 1 and isinstance(self.c, Gamma)

    @cached_property
    def accuracy(self) -> Accuracy:
        asked = FINE if self.is_for_c_alone else USUAL
        rounding = 1e-14 * sum(one.failures for one in self.likelihoods)
        return asked._replace(tolerance=max(asked.tolerance, rounding))

    @property
    def block_size(self) -> int:
        """How many problems share one set of ticks."""
        return _BLOCK if self.is_for_c_alone else 1

    def blocks(self) -> Iterator[tuple[slice, "Grid"]]:
        """The flattened batch in pieces, to bound the memory and the cost of a hard replication."""
        for start in range(0, math.prod(self.shape), self.block_size):
            rows = slice(start, start + self.block_size)
            block = self._blocks.get(start) if self.shape else self
            block = block or self._take(rows if self.is_for_c_alone else start)
            if self.shape and len(self._blocks) < _KEPT_BLOCKS:
                self._blocks[start] = block
            yield rows, block

    def _take(self, rows: Any) -> "Grid":
        def take(values: Any) -> Any:
            if isinstance(values, Gamma):
                return Gamma(values.shape, take(values.rate))
            return np.broadcast_to(values, self.shape).flat[rows] if np.ndim(values) else values

        likelihoods = tuple(
            one[take(np.arange(len(one.log_times)))] if one.log_times.ndim > 1 else one
            for one in self.likelihoods
        )
        priors = tuple(map(take, self.priors))
        return replace(self, likelihoods=likelihoods, priors=priors, c=take(self.c))

    def from_blocks(self, value: Callable[["Grid"], Any]) -> Any:
        """Gather one value for each replication."""
        parts = [np.ravel(value(block)) for _, block in self.blocks()]
        return np.concatenate(parts).reshape(self.shape)

    # The density.

    @cached_property
    def shapes(self) -> list[float]:
        """The posterior shape of each k, which depends neither on c nor on the scale."""
        pairs = zip(self.likelihoods, self.priors, strict=True)
        return [one.m + prior.shape for one, prior in pairs]

    def _log_prior(self, log_c: Array) -> Floats:
        c = self.c
        return c.shape * log_c - c.rate * np.exp(log_c) if isinstance(c, Gamma) else 0.0

    def marginal(self, log_c: Array, log_scale: Floats) -> Array:
        """The log-density of ln c and ln scale, less a constant, and then ln of each k's rate.

        A batch lies along the last axis. With windows it is Laplace's approximation, which only
        places the nodes.
        """
        density, log_rates = self._log_prior(log_c), []
        for likelihood, prior in zip(self.likelihoods, self.priors, strict=True):
            likelihood_of_k = likelihood.burr(np.exp(log_c), log_scale)
            if likelihood_of_k.counts.size:
                centre, width, of_k = _conditional_of_k(likelihood_of_k, prior)
                density = density + of_k(centre) + np.log(width)
            else:
                of_k = likelihood_of_k.with_prior(prior.shape, prior.rate)
                with quiet():
                    density = density + of_k.log_hazards - of_k.deaths * of_k.log_exposure
            log_rates.append(of_k.log_exposure)
        return np.array([density, *log_rates])

    def _marginal_on(self, log_c: Array, log_scale: Array) -> Array:
        """``marginal`` on the axes of the scale and c, a few nodes at a time."""
        rows = max(one.weights.size + 4 * one.windows.counts.size for one in self.likelihoods)
        if not self.shape:
            return in_blocks(
                lambda c, scale: self.marginal(c[:, 0], scale[:, 0]),
                1 + rows // 4,
                log_c,
                log_scale,
            )
        log_c = np.moveaxis(log_c + np.zeros((*self.shape, 1, 1)), -3, -1)
        nodes = log_c.reshape(-1, *self.shape)
        parts = blocks(len(nodes), 1 + rows * self.shape[0] // 4)
        values = np.hstack([self.marginal(nodes[part], log_scale.item()) for part in parts])
        return np.moveaxis(values.reshape(-1, *log_c.shape), -1, -3)

    def conjugates(self, log_c: Array, log_scale: Array) -> tuple[Conjugate, Array]:
        """The gamma posteriors on the axes of the scale and c, and the log-density there."""
        density, *log_rates = column(self._marginal_on(log_c, log_scale))
        ks = (GammaQuantity("k", *law) for law in zip(self.shapes, log_rates, strict=True))
        return Conjugate(column(np.exp(log_c)), column(log_scale), tuple(ks)), density

    def _points(self, log_c: Array, log_scale: Array, axis: Axis | None) -> Array:
        """ln k on its axis, the log-weights and the ticks."""
        (likelihood,), (prior,) = self.likelihoods, self.priors
        # Near 0 the density of k is a power, which falls slowly if nothing failed.
        reach = 40 + 25 / max(self.shapes[0] + likelihood.windows.counts.sum(), 0.05)

        def lines(log_c: Array, log_scale: Array) -> Array:
            likelihood_of_k = likelihood.burr(np.exp(log_c[:, 0]), log_scale[:, 0])
            centre, width, log_density = _conditional_of_k(likelihood_of_k, prior)
            log_k, spacing, ticks = _spread(axis, centre, width, centre - reach, centre + reach)
            log_weights = log_density(log_k.T) + spacing.T + self._log_prior(log_c[:, 0])
            return np.array([log_k.T, log_weights, ticks.T])

        length = (_SCAN if axis is None else axis.ticks()).size
        terms = likelihood.weights.size + length * (1 + likelihood.windows.counts.size)
        return np.moveaxis(in_blocks(lines, 1 + terms // 4, log_c, log_scale), 1, -1)

    # Where the nodes go.

    def _log_density(self, log_c: Array, log_scale: Array) -> Array:
        density = self._marginal_on(log_c, column(log_scale))[0]
        return np.nan_to_num(density, nan=-1e300, neginf=-1e300)

    def _mode_of_c(self, log_scale: Array) -> tuple[Array, Array, Array]:
        """At each scale: roughly where ln c peaks, its width, and ln of the mass there."""
        if not isinstance(self.c, Gamma):
            log_c = np.full_like(log_scale, np.log(self.c))
            return log_c, np.ones_like(log_c), self._log_density(column(log_c), log_scale)[:, 0]
        # The search over a free scale needs the mass, and so a closer look at the mode.
        flatness = 1 if isinstance(self.scale, LogUniform) else 8
        centre, width, log_density = peak(
            lambda x: self._log_density(x, log_scale), _FIRST_LOOK, flatness
        )
        width = np.fmin(np.fmax(width, 1e-9), 1)
        return centre, width, log_density + np.log(width)

    @cached_property
    def _scale_axis(self) -> ScaleAxis:
        assert isinstance(self.scale, LogUniform)
        return ScaleAxis(self.scale, self.likelihoods[0], self._mode_of_c)

    def rows(self, axis: Axis = _KNOWN) -> tuple[Array, ...]:
        """For each tick: ln scale, its log-spacing, and the centre and the width of ln c there."""
        if not isinstance(self.scale, LogUniform):
            axis, log_scale = _KNOWN, np.log([self.scale])
            if axis not in self._rows:
                self._rows[axis] = log_scale, np.zeros(1), *self._mode_of_c(log_scale)[:2]
        if axis not in self._rows:
            log_scale, spacing = self._scale_axis.nodes(axis.ticks())
            centre, width, _ = self._mode_of_c(log_scale)
            # A mode may jump from one scale to the next, but a mean moves smoothly.
            for _ in range(2 if isinstance(self.c, Gamma) else 0):
                log_c, log_widths, _ = _spread(Axis(-8, 8, 0.8), centre, width, *LOG_C_RANGE)
                shares = special.softmax(self._log_density(log_c, log_scale) + log_widths, axis=-1)
                centre = np.clip(np.vecdot(shares, log_c), *np.add(LOG_C_RANGE, [5, -5]))
                variance = np.vecdot(shares, (log_c - column(centre)) ** 2) + width**2 / 100
                width = (2 + 1 / variance) ** -0.5
            self._rows[axis] = log_scale, spacing, centre, width
        return self._rows[axis]

    @cached_property
    def reaches_any_c(self) -> bool:
        """Whether the grid may follow a slow tail in c, past the scan. No terms cancel there."""
        return self.is_for_c_alone and all(one.is_simple for one in self.likelihoods)

    def _lay(self, of_scale: Axis, of_c: Axis | None, of_k: Axis | None) -> Nodes:
        log_scale, log_weights, centre, width = self.rows(of_scale)
        log_c, spacing, c_ticks = column(centre), np.zeros(1), np.zeros(1)
        if isinstance(self.c, Gamma):
            limits = (-600, 600) if of_c and self.reaches_any_c else LOG_C_RANGE
            log_c, spacing, c_ticks = _spread(of_c, centre, width, *limits)
        # A scan keeps the plain density in c, whose slope tells whether an integral exists.
        log_weights = column(column(log_weights) + (spacing if of_c else 0))
        if self.has_k_axis:
            log_k, density, k_ticks = self._points(log_c, column(log_scale), of_k)
            k = GammaQuantity("k", _POINT_SHAPE, np.log(_POINT_SHAPE) - log_k)
            known = Conjugate(column(np.exp(log_c)), column(column(log_scale)), (k,))
        else:
            (known, density), k_ticks = self.conjugates(log_c, column(log_scale)), np.zeros(1)
        ticks = column(column(of_scale.ticks())), column(c_ticks), k_ticks
        return Nodes(known, log_weights + density, ticks)

    @cached_property
    def scan(self) -> Nodes:
        """A coarse grid that reaches far into every tail. Its weights do not sum to 1."""
        low, high = self._scale_axis.ends() if isinstance(self.scale, LogUniform) else (0, 0)
        return self._lay(Axis(low, high, 1.0), None, None)

    @cached_property
    def _tails(self) -> Tails:
        return read_tails(self.scan.log_weights, 0.0)

    @cached_property
    def is_proper(self) -> Flags:
        """For each replication of a block, whether the posterior exists."""
        has_k = self.has_k_axis or min(self.shapes) > 0
        return self._tails.finite & (self._tails.died_away | self.reaches_any_c) & has_k

    def require_proper(self) -> "Grid":
        """Raise :class:`NoEstimate` for one sample whose posterior does not exist."""
        reason = (
            "the posterior is improper, or too nearly so to compute; "
            "give the priors of c and k shapes and rates above 0"
        )
        value_or_missing(np.zeros(self.shape), bool(self.shape) or self.is_proper, lambda: reason)
        return self

    def nodes(self, box: Box) -> Nodes:
        """The nodes in a box. A replication that has no posterior has NaN for its weights."""
        if box not in self._laid:
            laid = self._lay(*box)
            total = np.where(self.is_proper, log_sum_exp(flat(laid.log_weights)), np.nan)
            if len(self._laid) >= (1 if self.shape else _KEPT_BOXES):
                del self._laid[next(iter(self._laid))]
            self._laid[box] = laid._replace(log_weights=laid.log_weights - on_grid(total))
        self._laid[box] = self._laid.pop(box)  # The box that was used last is dropped last.
        return self._laid[box]

    @cached_property
    def core(self) -> Box:
        """A box that resolves the posterior itself, from which every refinement starts."""
        held = (self._tails.log_terms > -self.accuracy.log_depth) & (on_grid(self.is_proper) > 0)
        step, lengths = (0.3, 0.4, 0.5)[self.dimensions - 1], self.scan.log_weights.shape[-3:]
        box = tuple(
            Axis(low - 1.5 * (length > 1), high + 1.5 * (length > 1), step)
            for (low, high), length in zip(tick_ranges(self.scan.ticks, held), lengths, strict=True)
        )
        return refined(
            box,
            lambda box: faults_of_sum(self.nodes(box).log_weights, self.accuracy),
            self.accuracy,
        )[0]
