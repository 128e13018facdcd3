"""Whether an integral over a lattice exists, where its mass lies, and how fine a rule it needs."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .._numerics import Array, log_sum_exp, quiet
from ..results import NoEstimate

_MOST_NODES = 4_000_000

Part: TypeAlias = tuple[int, int] | None
"""Every other node of a lattice, as an axis and the first node on it."""
WHOLE = None


class Axis(NamedTuple):
    """Evenly spaced ticks that cover a range."""

    low: float
    high: float
    step: float

    def ticks(self) -> Array:
        first, last = np.floor(self.low / self.step), np.ceil(self.high / self.step)
        return self.step * np.arange(first, last + 1)


Box: TypeAlias = tuple[Axis, ...]


class Nodes(NamedTuple):
    """Laws, with the weights of a trapezoid rule up to a constant, and each axis's ticks."""

    log_c: Array
    log_k: Array
    log_scale: Array
    log_weights: Array
    ticks: tuple[Array, ...]


def thinned(array: Array, part: Part) -> Array:
    """The entries of an array that belong to a part of the lattice."""
    return array if part is None else array[(slice(None),) * part[0] + (slice(part[1], None, 2),)]


def _line_ends(log_weights: Array, terms: Array, floor: float) -> tuple[bool, float]:
    """Look along the last axis, as far out as each line is known: does any rise, and how high?"""
    rises, height = False, -np.inf
    # A factor that stays under a floor cannot make the integral diverge, however it rises.
    lines = np.array([log_weights, terms, np.maximum(terms, log_weights + floor)])
    for line in (lines, lines[..., ::-1]) if terms.shape[-1] > 1 else ():
        last = np.isnan(line[1:2, ..., :-1]).argmin(axis=-1, keepdims=True)
        outer, inner = (np.take_along_axis(line, last + i, axis=-1) for i in (0, 1))
        # A line that is cut short may still be on its way up to the centre.
        in_tail = (last[0] == 0) | (outer[0] < inner[0] - 3)
        rises |= bool(np.any((outer[2] > inner[2]) & in_tail))
        height = np.fmax.reduce(outer[1], axis=None, initial=height)
    return rises, height


@quiet
def tick_ranges(survey: Nodes, log_factor: Array, depth: float, infinite: str) -> Array:
    """The ticks past which the posterior times a factor is under exp(-depth) of its peak.

    The factor is given on the survey, and is NaN where a float cannot hold it. The scale is
    bounded, so an integral that diverges does so in c or in k.
    """
    terms = survey.log_weights + log_factor
    unknown, floor = np.isnan(terms), np.fmax(log_factor.flat[survey.log_weights.argmax()], 0)
    weights_of_c, terms_of_c = (
        np.where(unknown.all(axis=-1), np.nan, log_sum_exp(np.where(unknown, -np.inf, one)))
        for one in (survey.log_weights, terms)
    )
    k_rises, k_height = _line_ends(survey.log_weights, terms, floor)
    c_rises, c_height = _line_ends(weights_of_c, terms_of_c, floor)
    top = np.fmax.reduce(terms, axis=None)
    if k_rises or c_rises or not top < np.inf:
        raise NoEstimate(infinite)
    if top == -np.inf:
        raise NoEstimate("the integrand is 0 for every law, or too small for a float")
    if max(k_height, c_height) > top - 14:
        raise NoEstimate("the integral dies away too slowly to be trusted; use firmer priors")
    ranges = []
    for axis, ticks in enumerate(survey.ticks):
        held = np.moveaxis(terms > top - depth, axis, 0)
        near = held.copy()
        near[1:] |= held[:-1]
        near[:-1] |= held[1:]
        needed = np.moveaxis(np.broadcast_to(ticks, terms.shape), axis, 0)[near]
        ranges.append([needed.min(), needed.max()])
    return np.array(ranges)


def converged(result_on: Callable[[Box, Part], float], box: Box, shift: float) -> tuple[float, Box]:
    """Halve the steps until a result moves by under ``shift`` without every other node of an axis.

    The error of the whole lattice is then far smaller than that.
    """
    while np.prod([axis.ticks().size for axis in box]) < _MOST_NODES:
        result, finer = result_on(box, WHOLE), list(box)
        for i, axis in enumerate(box):
            halves = (result_on(box, (i, first)) for first in (0, 1) if axis.low < axis.high)
            if not all(half == result or abs(half - result) < shift for half in halves):
                finer[i] = axis._replace(step=axis.step / 2)
        if tuple(finer) == box:
            return result, box
        box = tuple(finer)
    raise NoEstimate(
        "the integral does not settle as its grid is refined, so it cannot be trusted; "
        "it needs a smooth target, a milder loss or firmer priors"
    )
