"""The E-Bayes paper's whole study, batched, against a Python loop over the same replications.

The study has 18 settings of n, c and the share of outliers, with 1,000 replications each. The
outliers are late by a factor of 100. Each replication gets 11 estimates: the MLE, two Bayes, six
E-Bayes, least squares and Huber. Drawing the samples is not timed on either side.

One loop makes the same burrlib calls, a sample at a time. Much of its cost is the overhead of each
call, so a second loop shows what batching gains without it. That one checks no input, and uses the
closed forms, which cancel at large exposures, and the paper's reweighting for Huber. Both loops
must give the batch's estimates.
"""

import math
import time
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

import burrlib as bl
from burrlib._numerics import Array, Floats

from .timing import Row, best_time, speedup

REPLICATIONS = 1000
PRIOR = bl.Gamma(0.8, 0.7)
LOSSES = (bl.SquaredError(), bl.Linex(1))


def _with_burrlib(sample: bl.Complete, c: float) -> list[Floats]:
    totals = bl.Summary(sample.failures, sample.exposure(c))
    belief = bl.posterior(totals, c, PRIOR, scale=1).k
    return [
        bl.mle(totals, c, scale=1).k,
        *(belief.estimate(loss) for loss in LOSSES),
        *(bl.e_bayes(totals, c, loss, power, scale=1) for loss in LOSSES for power in range(3)),
        bl.least_squares(sample, c, scale=1).k,
        bl.huber(sample, c, scale=1).k,
    ]


@cache
def _heights(n: int) -> Array:
    return np.log(-np.log1p(-(np.arange(n) + 0.5) / n))


def _mean_logs(z: float) -> list[float]:
    """E ln(z + b) under each hyperprior, less a constant."""
    top, ell = math.log(z + 1), math.log1p(1 / z)
    return [top + z * ell, top - z * z * ell + z, top + z**3 * ell - z * z + z / 2]


def _by_hand(sample: bl.Complete, c: float) -> list[Floats]:
    n, clock = sample.failures, np.log1p(np.exp(c * sample.log_times))
    total = float(clock.sum())
    ell = math.log1p(1 / total)
    squared = [ell, 2 * (1 - total * ell), 3 * (0.5 - total + total**2 * ell)]
    linex = [high - low for high, low in zip(_mean_logs(total + 1), _mean_logs(total), strict=True)]
    votes = _heights(n) - np.log(clock)
    mean = log_k = votes.sum() / n
    step = math.inf
    while abs(step) > 1e-9:
        weights = 1.345 / np.maximum(np.abs(votes - log_k), 1.345)
        step = float(weights @ votes / weights.sum() - log_k)
        log_k += step
    return [
        n / total,
        (n + 0.8) / (total + 0.7),
        (n + 0.8) * math.log1p(1 / (total + 0.7)),
        *((n + 0.5) * value for value in squared + linex),
        math.exp(mean),
        math.exp(log_k),
    ]


def run() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    study = []
    for n, c, share in product((20, 30, 40), (0.5, 1, 1.5), (0.05, 0.1)):
        clean = bl.Complete.simulate(bl.BurrXII(c, k=1), n, size=REPLICATIONS, rng=rng)
        study.append((bl.contaminate(clean, "late", share, factor=100, rng=rng), c))
    singles = [(batch[i], c) for batch, c in study for i in range(REPLICATIONS)]

    def batched() -> Array:
        return np.hstack([np.array(_with_burrlib(batch, c)) for batch, c in study]).T

    for peer, estimates, goal in (
        ("the same calls, in a Python loop", _with_burrlib, 20),
        ("bare formulas, in a Python loop", _by_hand, 20),
    ):
        began = time.perf_counter()
        theirs = [estimates(sample, c) for sample, c in singles]
        seconds = time.perf_counter() - began
        np.testing.assert_allclose(np.array(theirs), batched(), rtol=1e-6)
        yield speedup("The E-Bayes study, 18,000 samples", peer, best_time(batched), seconds, goal)
