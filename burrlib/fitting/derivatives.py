"""The log-likelihood with its first and second derivatives, at many laws at once.

A law is written as z = a + c(ln x - origin), with the cumulative hazard k ln(1 + e^z). A step in c
is relative, and a step in k is in ln k.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._numerics import Array, column, log_failure_chance, softplus
from .._numerics.blocks import add_up, blocks
from ..designs.likelihood import Likelihood, log_gain, window_slopes


class Point(NamedTuple):
    """Laws, each for one replication: their heights, scores, and observed information."""

    replication: Array
    origin: Array
    a: Array
    c: Array
    log_k: Array
    height: Array
    score_a: Array
    score_c: Array
    score_k: Array
    aa: Array
    ac: Array
    cc: Array
    ak: Array
    ck: Array
    kk: Array

    @property
    def log_scale(self) -> Array:
        return self.origin - self.a / self.c

    def take(self, index: np.ndarray | slice) -> "Point":
        return Point(*np.asarray(self)[:, index])


def evaluate(likelihood: Likelihood, laws: Array) -> Array:
    """Extend the first five fields of a :class:`Point`, given as rows, with the others."""
    width = likelihood.weights.size + likelihood.windows.counts.size
    points = np.empty((len(Point._fields), laws.shape[1]))
    points[:5] = laws
    for part in blocks(laws.shape[1], width):
        replication, *law = laws[:, part]
        points[5:, part] = _seen(likelihood[replication.astype(np.intp)], *law)
        if likelihood.windows.counts.size:
            points[5:, part] += _unseen(likelihood, *law)
    return points


def _seen(terms: Likelihood, origin: Array, a: Array, c: Array, log_k: Array) -> list[Array]:
    """What the deaths and the exposure contribute."""
    k = np.exp(log_k)

    def sums(part: slice) -> Sequence[Array]:
        y, deaths, weights = terms.log_times[..., part], terms.deaths[part], terms.weights[part]
        u = column(c) * (y - column(origin))
        z = u + column(a)
        rest = np.log1p(np.exp(-np.abs(z)))
        clock, log_p = np.maximum(z, 0) + rest, np.minimum(z, 0) - rest
        p, q = np.exp(log_p), np.exp(-clock)
        pu, qu = p * u, q * u
        bends = [bend @ deaths + k * (bend @ weights) for bend in (p * q, pu * q, pu * qu)]
        loads = [k * (load @ weights) for load in (clock, p, pu)]
        return [log_p @ deaths - y @ deaths, q @ deaths, qu @ deaths, *loads, *bends]

    hazards, pull_a, pull_c, load, load_a, load_c, aa, ac, cc = add_up(sums, terms.weights.size)
    m = terms.m
    height = m * (np.log(c) + log_k) + hazards - load
    scores = pull_a - load_a, m + pull_c - load_c, m - load
    return [height, *scores, aa, ac, m + cc, load_a, load_c, load]


def _unseen(terms: Likelihood, origin: Array, a: Array, c: Array, log_k: Array) -> list[Array]:
    """What the windows contribute, by the chain rule through ln dH."""
    low, high, counts = terms.windows
    u = column(c) * (np.array([low, high])[:, None] - column(origin))
    z = u + column(a)
    gain = log_gain(z[0], z[1], column(c) * (high - low))
    first, second = window_slopes(gain + column(log_k))
    u = np.where(u == -np.inf, 0.0, u)
    slope = np.exp(-softplus(-z) - gain)
    bend = slope * np.exp(-softplus(z))
    by_a, by_c, aa, ac, cc = (
        ends[1] - ends[0] for ends in (slope, slope * u, bend, bend * u, bend * u * u)
    )
    both = first - second
    parts = (
        log_failure_chance(gain + column(log_k)),
        first * by_a,
        first * by_c,
        first,
        both * by_a * by_a - first * aa,
        both * by_a * by_c - first * ac,
        both * by_c * by_c - first * cc,
        -second * by_a,
        -second * by_c,
        -second,
    )
    return [part @ counts for part in parts]
