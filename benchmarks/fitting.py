"""Maximum likelihood against ``scipy.stats.burr12.fit``.

Both sides start from the raw times, so burrlib's time includes checking and sorting them. SciPy
runs with its defaults. SciPy's density scores both fits, and burrlib's may never be the lower.
SciPy's loop over the batch is timed on 250 of the 5,000 samples and scaled up.

The varied samples are complete, with n from 20 to 200, c from 0.5 to 8, k from 0.2 to 5 and a scale
from 0.001 to 1,000, each uniform in its logarithm. A maximum counts as missed when the other side
is higher by 0.001. Where no maximum exists, burrlib's entry is the limit that it names.

Growth is the ratio of the costs of ten times the work; memory is the peak that tracemalloc sees.
"""

import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import burrlib as bl
from burrlib._numerics import Array

from .timing import Row, best_time, speedup

LAW = bl.BurrXII(c=2, k=3)
PEER = "`burr12.fit`"


def draw(n: int) -> Array:
    return np.asarray(LAW.rvs(n, rng=1))


def scipy_fit(data: Any, **fixed: float) -> tuple[float, float, float]:
    with warnings.catch_warnings(action="ignore"):
        c, k, _, scale = stats.burr12.fit(data, floc=0, **fixed)
    return c, k, scale


def height(times: Array, c: Any, k: Any, scale: Any, removals: Any = 0) -> float:
    law = stats.burr12(c, k, scale=scale)
    with np.errstate(all="ignore"):
        return float(np.sum(law.logpdf(times) + removals * law.logsf(times)))


def require_no_lower(ours: float, theirs: float) -> None:
    if not ours >= theirs - 1e-10 * (1 + abs(theirs)):
        raise AssertionError(f"burrlib's log-likelihood, {ours}, is below SciPy's, {theirs}")


def one_sample(work: str, times: Array, goal: float, removals: Array | None = None) -> Row:
    def ours() -> bl.Fit:
        return bl.mle(bl.Complete(times) if removals is None else bl.Progressive(times, removals))

    def theirs() -> tuple[float, float, float]:
        if removals is None:
            return scipy_fit(times, fscale=1)
        return scipy_fit(
            stats.CensoredData(times, right=times.repeat(removals.astype(int))), fscale=1
        )

    fit, left = ours(), 0 if removals is None else removals
    require_no_lower(height(times, fit.c, fit.k, 1, left), height(times, *theirs(), left))
    return speedup(work, PEER, best_time(ours), best_time(theirs), goal)


def batch() -> Row:
    samples = bl.Complete.simulate(LAW, 20, size=5000, rng=1)
    fit, rows = bl.mle(samples), samples.times[:250]

    def theirs() -> list[tuple[float, float, float]]:
        return [scipy_fit(times, fscale=1) for times in rows]

    for times, c, k, peer in zip(rows, np.ravel(fit.c), np.ravel(fit.k), theirs(), strict=False):
        require_no_lower(height(times, c, k, 1), height(times, *peer))
    ours, loop = best_time(lambda: bl.mle(samples)), best_time(theirs) * 5000 / len(rows)
    return speedup("Fit 5,000 samples of 20", f"{PEER} in a loop", ours, loop, 400)


def fit_or_limit(times: Array) -> bl.Fit | bl.Limit:
    try:
        return bl.mle(bl.Complete(times), scale=None)
    except bl.NoMaximum as error:
        return error.limits[0]


def free_scale() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    settings = np.exp(rng.uniform(np.log([20, 0.5, 0.2, 1e-3]), np.log([200, 8, 5, 1e3]), (100, 4)))
    samples = [np.asarray(bl.BurrXII(*law).rvs(round(n), rng=rng)) for n, *law in settings]
    maxima = missed = 0
    for times in samples:
        ours, theirs = fit_or_limit(times), height(times, *scipy_fit(times))
        if isinstance(ours, bl.Limit):
            require_no_lower(float(ours.log_likelihood), theirs)
            continue
        top = height(times, ours.c, ours.k, ours.scale)
        require_no_lower(top, theirs)
        maxima, missed = maxima + 1, missed + (top > theirs + 1e-3)
    yield speedup(
        "Fit 100 varied samples, free scale",
        PEER,
        best_time(lambda: [fit_or_limit(times) for times in samples]),
        best_time(lambda: [scipy_fit(times) for times in samples]),
        2,
    )
    result = f"none; SciPy misses {missed} of {maxima}, and fits the {100 - maxima} that have none"
    yield Row("Maxima missed in those samples", PEER, result, "none", True)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(work: str, small: Callable[[], object], large: Callable[[], object]) -> Iterator[Row]:
    time = best_time(large, repeats=1, budget=2) / best_time(small, budget=2)
    megabytes = peak_megabytes(large)
    memory = megabytes / peak_megabytes(small)
    result = f"{time:.1f}× the time, {memory:.1f}× the memory"
    yield Row(work, "a tenth of the work", result, "under 15×", max(time, memory) < 15)
    yield Row(f"{work}: peak memory", "", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)


def run() -> Iterator[Row]:
    yield one_sample("Fit c and k, n = 20", draw(20), 10)
    yield one_sample("Fit c and k, n = 100,000", draw(100_000), 3)
    test = bl.Progressive.simulate(LAW, "0*2, 4, 0, 3, 7", rng=1)
    yield one_sample("Fit a progressive sample of six", test.times, 50, test.removals.astype(float))
    yield batch()
    yield from free_scale()

    def fit(times: Array, scale: float | None) -> bl.Fit:
        return bl.mle(bl.Complete(times), scale=scale)

    for work, scale in ("Fit a million values", 1), ("Fit a million values, free scale", None):
        yield from growth(work, *(partial(fit, draw(n), scale) for n in (100_000, 1_000_000)))
    batches = (bl.Complete.simulate(LAW, 20, size=size, rng=1) for size in (5000, 50_000))
    yield from growth("Fit 50,000 samples of 20", *(partial(bl.mle, each) for each in batches))
