"""The posterior mean of k with c unknown, against emcee.

Both sides start from the 20 times and use Gamma(1, 1) priors. emcee runs 32 walkers for 3,000
steps in (ln c, ln k), from around the truth, on a log-density that takes all walkers at once:
its fastest form. The two means must agree within five of emcee's standard errors.
"""

import time
from collections.abc import Callable, Iterator

import emcee
import numpy as np

import burrlib as bl
from burrlib._numerics import Array

from .timing import Row, best_time, speedup

WALKERS, BURN_IN = 32, 200


def run_emcee(
    log_density: Callable[[Array], Array], start: Array, steps: int
) -> tuple[Array, float]:
    """The seeded chain after its burn-in, as (steps, walkers, parameters), and its seconds."""
    walkers = start + 0.1 * np.random.default_rng(1).standard_normal((WALKERS, start.size))
    sampler = emcee.EnsembleSampler(WALKERS, start.size, log_density, vectorize=True)
    state = emcee.State(walkers, random_state=np.random.RandomState(1).get_state())
    began = time.perf_counter()
    sampler.run_mcmc(state, steps)
    return sampler.get_chain(discard=BURN_IN), time.perf_counter() - began


def standard_error(values: Array) -> float:
    """The Monte Carlo error of a mean over (steps, walkers), from the autocorrelation time."""
    correlation_time = emcee.autocorr.integrated_time(values, tol=0)[0]
    return float(values.std() * np.sqrt(correlation_time / values.size))


def run() -> Iterator[Row]:
    times = np.asarray(bl.BurrXII(c=3, k=0.5).rvs(20, rng=1))
    log_times, n = np.log(times), times.size

    def log_density(logs: Array) -> Array:
        c, k = np.exp(logs).T
        exposure = np.logaddexp(0, c[:, None] * log_times).sum(axis=1)
        return (n + 1) * logs.sum(axis=1) + c * (log_times.sum() - 1) - (k + 1) * exposure - k

    def ours() -> float:
        post = bl.posterior(bl.Complete(times), c=bl.Gamma(1, 1), prior=bl.Gamma(1, 1), scale=1)
        return float(post.k.estimate())

    runs = [run_emcee(log_density, np.log([3, 0.5]), 3000) for _ in range(3)]
    k = np.exp(runs[0][0][..., 1])
    if abs(k.mean() - ours()) > 5 * standard_error(k):
        raise AssertionError(f"emcee gives {k.mean()}, and burrlib {ours()}")
    yield speedup(
        "Posterior mean of k, c unknown",
        "emcee, 32 walkers for 3,000 steps",
        best_time(ours),
        min(seconds for _, seconds in runs),
        1000,
    )
