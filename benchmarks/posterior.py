"""Numerical posteriors: against emcee, against SciPy's fit of a long sample, and as a batch.

For emcee, both sides start from the 20 times and use Gamma(1, 1) priors. It runs 32 walkers for
3,000 steps in (ln c, ln k), from around the truth, on a log-density that takes all walkers at once:
its fastest form. The two means must agree within five of emcee's standard errors.
"""

import time
from collections.abc import Callable, Iterator

import emcee
import numpy as np
from scipy import stats

import burrlib as bl
from burrlib._numerics import Array

from .fitting import PEER, scipy_fit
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


def long_sample() -> Row:
    """The posterior, and then the mean and an interval of a reliability."""
    lives, ends = np.asarray(bl.BurrXII(2, 1.5, 10).rvs((2, 100_000), rng=1))
    times, failed, vague = np.minimum(lives, 2 * ends), lives < 2 * ends, bl.Gamma(1, 1)
    data = stats.CensoredData.right_censored(times, ~failed)

    def ours() -> bl.Interval:
        post = bl.posterior(bl.Censored(times, failed), vague, vague, bl.LogUniform(0.1, 1000))
        post.reliability(5).estimate()
        return post.reliability(5).interval()

    low, high = ours()
    if not low < bl.BurrXII(*scipy_fit(data)).sf(5) < high:
        raise AssertionError("SciPy's fit lies outside the credible interval")
    work = "A prior for the scale, 100,000 censored rows"
    return speedup(work, PEER, best_time(ours), best_time(lambda: scipy_fit(data)), 0.5)


def batch() -> Row:
    """The loop is timed on 100 of the samples, and scaled up."""
    samples = bl.Complete.simulate(bl.BurrXII(2, 1.5), 20, size=2000, rng=1)

    def ends(sample: bl.Sample) -> bl.Interval:
        return bl.posterior(sample, bl.Gamma(1, 1), scale=1).k.interval()

    def loop() -> list[bl.Interval]:
        return [ends(samples[i]) for i in range(100)]

    np.testing.assert_allclose(np.array(ends(samples)).T[:100], np.array(loop()), rtol=1e-7)
    work = "An interval for k, c unknown, 2,000 samples"
    return speedup(work, "a loop", best_time(lambda: ends(samples)), 20 * best_time(loop), 5)


def run() -> Iterator[Row]:
    yield long_sample()
    yield batch()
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
