"""Table 3 of the progressive-censoring paper: six mean squared errors under each of three schemes.

The baseline is the loop that a careful student would write. Each of its 5,000 replications draws
the failure times from their exponential spacings with NumPy, forms T, and computes the estimates
with plain floats. Every constant, the gamma median and the digamma included, is worked out before
the loop. burrlib uses its public estimators throughout.

``exact_risk`` is timed both ways: given all six estimators in one call for each scheme, and given
them one at a time. The batched simulation draws every failure time, as the baseline does, from
the same random numbers, so the two must agree to rounding. The last row instead draws T from its
gamma law, a shortcut that the baseline does not take. The exact risks must lie within four standard
errors of both simulations.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

import burrlib as bl
from burrlib._numerics import Array, Floats

from .timing import Row, best_time, speedup

C, K, RATE, REPLICATIONS = 3, 0.5243, 2, 5000
LAW, PRIOR = bl.BurrXII(C, K), bl.Gamma(1, RATE)
LOSSES = bl.AbsoluteError(), bl.LogError()
SCHEMES = [
    bl.scheme("0, 2, 1, 0, 1, 1, 2, 0, 0, 3"),
    bl.scheme("0, 1, 0*4, 2, 0*3, 2, 0*2, 3, 0*2, 1, 0*2, 1"),
    bl.scheme("1, 0, 2, 0*2, 1, 0, 2, 0*3, 1, 0*3, 1, 0*2, 1, 0*10, 1"),
]


def _loop(removals: Array) -> Array:
    rng, m, weights = np.random.default_rng(1), len(removals), removals + 1.0
    rates = K * np.cumsum(weights[::-1])[::-1]
    median, geometric = float(special.gammaincinv(m + 1, 0.5)), math.exp(special.digamma(m + 1))
    rows = []
    for _ in range(REPLICATIONS):
        times = (np.exp(np.cumsum(rng.exponential(size=m) / rates)) - 1) ** (1 / C)
        total = float(np.sum(weights * np.log(1 + times**C)))
        given, fitted = RATE + total, total / m + total
        bayes = [median / given, geometric / given, median / fitted, geometric / fitted]
        rows.append([m / total, (m - 1) / total, *bayes])
    return np.mean((np.array(rows) - K) ** 2, axis=0)


def _all_six(sample: bl.Summary) -> list[Floats]:
    beliefs = [
        bl.posterior(sample, C, prior, scale=1).k
        for prior in (PRIOR, bl.empirical_prior(sample, C, scale=1))
    ]
    bayes = [belief.estimate(loss) for belief in beliefs for loss in LOSSES]
    return [bl.mle(sample, C, scale=1).k, bl.umvue(sample, C, scale=1).k, *bayes]


_EACH: list[Callable[[bl.Summary], Floats]] = [
    lambda s: bl.mle(s, C, scale=1).k,
    lambda s: bl.umvue(s, C, scale=1).k,
    lambda s: bl.posterior(s, C, PRIOR, scale=1).k.estimate(LOSSES[0]),
    lambda s: bl.posterior(s, C, PRIOR, scale=1).k.estimate(LOSSES[1]),
    lambda s: bl.posterior(s, C, bl.empirical_prior(s, C, scale=1), scale=1).k.estimate(LOSSES[0]),
    lambda s: bl.posterior(s, C, bl.empirical_prior(s, C, scale=1), scale=1).k.estimate(LOSSES[1]),
]


def _risks(m: int, exposures: Floats) -> list[tuple[float, float]]:
    risks = [bl.simulated_risk(estimates, K) for estimates in _all_six(bl.Summary(m, exposures))]
    return [(risk.value, risk.standard_error) for risk in risks]


def run() -> Iterator[Row]:
    def baseline() -> Array:
        return np.array([_loop(removals.astype(float)) for removals in SCHEMES])

    def together() -> Array:
        return np.array([bl.exact_risk(_all_six, len(removals), K) for removals in SCHEMES])

    def singly() -> Array:
        return np.array([[bl.exact_risk(one, len(plan), K) for one in _EACH] for plan in SCHEMES])

    def batched() -> Array:
        tests = (bl.Progressive.simulate(LAW, plan, REPLICATIONS, rng=1) for plan in SCHEMES)
        return np.array([_risks(batch.failures, batch.exposure(C)) for batch in tests])

    def from_gamma() -> Array:
        rng = np.random.default_rng(1)
        return np.array([_risks(m, rng.gamma(m, 1 / K, REPLICATIONS)) for m in map(len, SCHEMES)])

    np.testing.assert_allclose(batched()[..., 0], baseline(), rtol=1e-9)
    np.testing.assert_allclose(singly(), together(), rtol=1e-9)
    for simulated in (batched(), from_gamma()):
        np.testing.assert_array_less(abs(simulated[..., 0] - together()), 4 * simulated[..., 1])

    theirs = best_time(baseline, repeats=5)
    for way, ours, goal in [
        ("`exact_risk`, six estimators a call", together, 300),
        ("`exact_risk`, one estimator a call", singly, 300),
        ("batched simulation of every failure time", batched, 50),
        ("batched simulation of T alone", from_gamma, 50),
    ]:
        yield speedup(
            f"Progressive Table 3 by {way}", "a Python loop", best_time(ours), theirs, goal
        )
