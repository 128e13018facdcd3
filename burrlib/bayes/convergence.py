"""Whether an integral over a grid exists, where its mass lies, and how fine a grid it needs.

A grid has three axes: the scale, c and k. They come last in every array, after those of a batch.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._numerics import Array, Floats, log_sum_exp, quiet

Flags: TypeAlias = Any
"""A truth value for one problem, an array of them for a batch."""
AXES = (-3, -2, -1)


class Axis(NamedTuple):
    """Evenly spaced ticks that cover a range. A parameter that is known has the one tick 0."""

    low: float
    high: float
    step: float

    def ticks(self) -> Array:
        first, last = np.floor(self.low / self.step), np.ceil(self.high / self.step)
        return self.step * np.arange(first, last + 1)

    def covering(self, low: float, high: float) -> "Axis":
        return Axis(min(self.low, low), max(self.high, high), self.step)

    def improved(self, cut_on_left: bool, cut_on_right: bool, coarse: bool) -> "Axis":
        if cut_on_left or cut_on_right:
            return self.covering(self.low - 2 * cut_on_left, self.high + 2 * cut_on_right)
        return self._replace(step=self.step / 2) if coarse else self


Box: TypeAlias = tuple[Axis, ...]


class Accuracy(NamedTuple):
    """What is asked of a grid. The error of a result is far below the tolerance."""

    tolerance: float
    log_depth: float
    """The grid reaches to where the log-density has fallen by this much."""
    log_edge: float
    """The logarithm of the greatest share that the nodes at an end may hold."""
    thinnest_tail: float
    most_nodes: int
    is_strict: bool
    """Whether to look, among the negligible nodes too, for a peak that the grid has missed."""

    @property
    def most_lost(self) -> float:
        """The share of the posterior for which a target may have no value."""
        return self.tolerance / 1e3


FINE = Accuracy(1e-7, 34, -23, 1e-12, 2**15, True)
"""For c alone, where nodes cost little."""
USUAL = Accuracy(1e-4, 21, -14, 1e-6, 4_000_000, False)


def on_grid(values: Floats) -> Array:
    """Add the grid's three axes, so that one value for each problem meets all its nodes."""
    return np.asarray(values, dtype=float)[..., np.newaxis, np.newaxis, np.newaxis]


def flat(values: Array) -> Array:
    """Join the grid's three axes into one."""
    return values.reshape(*values.shape[:-3], -1)


class Tails(NamedTuple):
    """What a coarse scan, far into every tail, shows of an integral."""

    finite: Flags
    died_away: Flags
    """Whether the integrand is negligible at the ends of the scan."""
    log_terms: Array


def read_tails(log_weights: Array, log_factor: Floats) -> Tails:
    """Integrate the posterior times a factor, which is NaN wherever it is unknown.

    The scale is bounded, so an integral that diverges does so in c or in k.
    """
    log_weights, log_factor = np.broadcast_arrays(log_weights, log_factor)
    terms = log_weights + log_factor
    at_mode = np.take_along_axis(flat(log_factor), flat(log_weights).argmax(-1, keepdims=True), -1)
    unknown, floor = np.isnan(terms), on_grid(np.fmax(at_mode[..., 0], 0))
    weights_of_c, terms_of_c = (
        np.where(unknown.all(axis=-1), np.nan, log_sum_exp(np.where(unknown, -np.inf, one)))
        for one in (log_weights, terms)
    )
    k_rises, k_end = _ends(log_weights, terms, floor)
    c_rises, c_end = _ends(weights_of_c[..., np.newaxis, :], terms_of_c[..., np.newaxis, :], floor)
    largest = np.fmax.reduce(flat(terms), axis=-1)
    finite = ~(k_rises | c_rises) & (largest < np.inf)
    with quiet():
        return Tails(
            finite, np.fmax(k_end, c_end) < largest + USUAL.log_edge, terms - on_grid(largest)
        )


def _ends(log_weights: Array, terms: Array, floor: Array) -> tuple[Flags, Array]:
    """Look along the last axis, as far as each line is known: does any fail to fall, how high?"""
    rises, end_value = np.zeros(terms.shape[:-3], bool), np.full(terms.shape[:-3], -np.inf)
    # A factor that stays under a floor cannot make the integral diverge, however it rises.
    lines = np.array([log_weights, terms, np.maximum(terms, log_weights + floor)])
    for line in (lines, lines[..., ::-1]) if terms.shape[-1] > 1 else ():
        last = np.isnan(line[1:2, ..., :-1]).argmin(axis=-1, keepdims=True)
        outer, inner = (np.take_along_axis(line, last + i, axis=-1) for i in (0, 1))
        # A line that is cut short may still be on its way up to the centre.
        in_tail = (last[0] == 0) | (outer[0] < inner[0] - 3)
        rises = rises | ((outer[2] > inner[2] - 1e-4) & in_tail).any(axis=AXES)
        end_value = np.fmax(end_value, np.fmax.reduce(outer[1], axis=AXES))
    return rises, end_value


def tick_ranges(ticks: tuple[Array, ...], held: Flags) -> list[tuple[float, float]]:
    """For each axis, the least and the greatest tick of some nodes, with 0 always between them."""
    needed = (np.broadcast_to(one, held.shape)[held] for one in ticks)
    return [(float(one.min(initial=0)), float(one.max(initial=0))) for one in needed]


def faults_of_sum(log_terms: Array, accuracy: Accuracy) -> Flags:
    """For each axis: whether a sum is cut off on the left, cut off on the right, or too coarse.

    The error of the trapezoid rule is the integrand's Fourier transform at one cycle to a node.
    That cannot be seen from the nodes, but it is far below the transform at 0.45 cycles.
    """
    total = log_sum_exp(flat(log_terms))
    # A huge logarithm is noisy in its last digits, which then do not matter either.
    tolerance = np.maximum(accuracy.tolerance, 1e-11 * abs(total))
    log_shares = log_terms - on_grid(np.where(tolerance < 1, total, np.nan))
    shares, faults = np.exp(log_shares), np.zeros((3, 3, *total.shape), dtype=bool)
    for axis in (2, 1, 0):
        if (length := shares.shape[-1]) > 1:
            lines, phase = shares.reshape(*total.shape, -1, length), 0.9 * np.pi * np.arange(length)
            power = ((lines @ np.cos(phase)) ** 2 + (lines @ np.sin(phase)) ** 2).sum(axis=-1)
            cut = (lines[..., end].sum(axis=-1) > np.exp(accuracy.log_edge) for end in (0, -1))
            faults[axis] = *cut, power > tolerance**2
        shares = shares.sum(axis=-1)
    if accuracy.is_strict:
        line = flat(log_shares)
        faults[1] |= line[..., 0] > line[..., 1], line[..., -1] > line[..., -2], _has_spike(line)
    return faults


def _has_spike(log_shares: Array) -> Flags:
    """Whether a local maximum is so sharp that it may hide a much higher one between the nodes."""
    with quiet():
        steps = np.diff(log_shares)
    rise, fall = np.minimum(steps[..., :-1], 1e3), np.minimum(-steps[..., 1:], 1e3)
    sharp = (rise > 0) & (fall > 0) & (rise + fall > 4)
    return (sharp & (log_shares[..., 1:-1] + 10 * (rise + fall) > -30)).any(axis=-1)


def refined(box: Box, faults_of: Callable[[Box], Flags], accuracy: Accuracy) -> tuple[Box, Flags]:
    """Widen a box and halve its steps until no fault is left, and say where that succeeded."""
    while True:
        faults = faults_of(box)
        wanted = faults.reshape(3, 3, -1).any(axis=-1).tolist()
        better = tuple(axis.improved(*flags) for axis, flags in zip(box, wanted, strict=True))
        if better == box or math.prod(axis.ticks().size for axis in better) > accuracy.most_nodes:
            return box, ~faults.any(axis=(0, 1))
        box = better
