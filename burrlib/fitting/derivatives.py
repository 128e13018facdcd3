"""The log-likelihood with its first and second derivatives, at many laws at once.

A law is written as z = a + c(ln x - origin), with the cumulative hazard k ln(1 + e^z). A step in c
is relative, and a step in k is in ln k.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._numerics import Array, column, log_failure_chance, quiet, softplus
from .._numerics.blocks import add_up, blocks
from ..designs.likelihood import Likelihood, log_gain, window_derivatives


class Derivatives(NamedTuple):
    """Laws, each for one replication, with the log-likelihood and its score there.

    The last six fields are the observed information, which is minus the Hessian.
    """

    replication: Array
    origin: Array
    a: Array
    c: Array
    log_k: Array
    log_likelihood: Array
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

    def take(self, index: np.ndarray | slice) -> "Derivatives":
        return Derivatives(*np.asarray(self)[:, index])


def evaluate(likelihood: Likelihood, laws: Array) -> Array:
    """Extend the first five fields of :class:`Derivatives`, given as rows, with the others."""
    width = likelihood.weights.size + likelihood.windows.counts.size
    points = np.empty((len(Derivatives._fields), laws.shape[1]))
    points[:5] = laws
    for part in blocks(laws.shape[1], width):
        replication, *law = laws[:, part]
        points[5:, part] = _seen(likelihood[replication.astype(np.intp)], *law)
        if likelihood.windows.counts.size:
            points[5:, part] += _unseen(likelihood, *law)
    return points


def _seen(data: Likelihood, origin: Array, a: Array, c: Array, log_k: Array) -> list[Array]:
    """What the deaths and the exposure contribute."""

    @quiet()
    def sums(part: slice) -> Sequence[Array]:
        u = column(c) * (data.log_times[..., part] - column(origin))
        z = u + column(a)
        shared = np.log1p(np.exp(-np.abs(z)))
        # With w = ln(1 + e^z), the first derivative of w in z is p, and the second is pq.
        w, log_p = np.maximum(z, 0) + shared, np.minimum(z, 0) - shared
        p, q = np.exp(log_p), np.exp(-w)
        pu, qu = p * u, q * u
        terms = np.array([log_p, q, qu, p * q, pu * q, pu * qu, w, p, pu])
        return terms[:6] @ data.deaths[part], terms[3:] @ data.weights[part]

    over_deaths, over_units = add_up(sums, data.weights.size)
    with quiet():
        (odds, odds_a, odds_c), over_units, m = over_deaths[:3], np.exp(log_k) * over_units, data.m
    (aa, ac, cc), (H, H_a, H_c) = over_deaths[3:] + over_units[:3], over_units[3:]
    log_likelihood = m * (np.log(c) + log_k) + odds - data.log_product - H
    return [log_likelihood, odds_a - H_a, m + odds_c - H_c, m - H, aa, ac, m + cc, H_a, H_c, H]


def _unseen(data: Likelihood, origin: Array, a: Array, c: Array, log_k: Array) -> list[Array]:
    """What the windows contribute, by the chain rule through ln dH."""
    low, high, counts = data.windows
    u = column(c) * (np.array([low, high])[:, None] - column(origin))
    z = u + column(a)
    gain = log_gain(z[0], z[1], column(c) * (high - low))
    first, second = window_derivatives(gain + column(log_k))
    u = np.where(u == -np.inf, 0.0, u)
    p = np.exp(-softplus(-z) - gain)
    pq = p * np.exp(-softplus(z))
    with quiet():
        by_a, by_c, aa, ac, cc = (ends[1] - ends[0] for ends in (p, p * u, pq, pq * u, pq * u * u))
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
