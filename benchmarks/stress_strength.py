"""Stress-strength reliability with c unknown, against emcee and against SciPy's optimiser.

The posterior mean is that of the fluid records under the paper's Prior 1. emcee runs as in
``posterior.py``, and a pilot run, which is not timed, sets the number of steps that gives a
standard error of 0.002.

The MLEs are of 3,000 pairs of 10 records at c = 1 and k = 2. SciPy's default method maximises the
likelihood in (ln k1, ln k2, ln c) from the truth. It is spared the pairs with no MLE, which burrlib
has to recognise. Both sides must give the same R.
"""

import time
from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

import burrlib as bl
from burrlib._numerics import Array

from .posterior import BURN_IN, run_emcee, standard_error
from .timing import Row, best_time, speedup

ss = bl.stress_strength


def _posterior_mean() -> Row:
    x, y = bl.datasets.fluid_records(36).times, bl.datasets.fluid_records(38).times
    logs = np.log(np.concatenate([x, y]))
    shapes, rates = np.array([x.size + 4, y.size + 4, logs.size + 3]), np.array([2, 2, 3])

    def log_density(point: Array) -> Array:
        values = np.exp(point)
        exposures = np.logaddexp(0, values[:, 2:] * logs)
        hazards = values[:, 2] * logs.sum() - exposures.sum(axis=1)
        survival = values[:, 0] * exposures[:, x.size - 1] + values[:, 1] * exposures[:, -1]
        return point @ shapes - values @ rates + hazards - survival

    def sample(steps: int) -> tuple[Array, float]:
        chain, seconds = run_emcee(log_density, np.log([1.2, 2.2, 1.3]), BURN_IN + steps)
        return special.expit(chain[..., 0] - chain[..., 1]), seconds

    def ours() -> float:
        priors = bl.Gamma(4, 2), bl.Gamma(4, 2)
        post = ss.posterior(bl.Records(x), bl.Records(y), bl.Gamma(3, 3), priors, scale=1)
        return float(post.R.estimate())

    steps = round(5000 * (standard_error(sample(5000)[0]) / 0.002) ** 2)
    draws, seconds = sample(steps)
    if abs(draws.mean() - ours()) > 5 * 0.002:
        raise AssertionError(f"emcee gives {draws.mean()}, and burrlib {ours()}")
    peer = "emcee, to a standard error of 0.002"
    return speedup("Posterior mean of R, c unknown", peer, best_time(ours), seconds, 100)


def _scipy_mle(log_x: Array, log_y: Array) -> float:
    logs = np.concatenate([log_x, log_y])
    counts, total = np.array([log_x.size, log_y.size, logs.size]), logs.sum()

    def cost(point: Array) -> float:
        k1, k2, c = np.exp(point)
        exposures = np.logaddexp(0, c * logs)
        survival = k1 * exposures[log_x.size - 1] + k2 * exposures[-1]
        return survival + exposures.sum() - c * total - point @ counts

    log_k1, log_k2, _ = optimize.minimize(cost, np.log([2, 2, 1])).x
    return special.expit(log_k1 - log_k2)


def _batched_mle() -> Row:
    x, y = (bl.Records.simulate(bl.BurrXII(c=1, k=2), 10, size=3000, rng=seed) for seed in (1, 2))
    ours = np.asarray(ss.mle(x, y, scale=1).R)
    exists = ~np.isnan(ours)
    began = time.perf_counter()
    theirs = list(map(_scipy_mle, x.log_times[exists], y.log_times[exists]))
    seconds = time.perf_counter() - began
    np.testing.assert_allclose(theirs, ours[exists], atol=1e-4)
    return speedup(
        "3,000 MLEs of R, c unknown",
        "`scipy.optimize.minimize`, in a loop",
        best_time(lambda: ss.mle(x, y, scale=1).R),
        seconds,
        100,
    )


def run() -> Iterator[Row]:
    yield _posterior_mean()
    yield _batched_mle()
