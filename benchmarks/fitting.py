"""Maximum likelihood at a known scale, against ``scipy.stats.burr12.fit``.

Both sides start from the raw times, so burrlib's time includes checking and sorting them. SciPy
runs with its defaults. SciPy's density scores both fits, and burrlib's may never be the lower.
SciPy's loop over the batch is timed on 250 of the 5,000 samples and scaled up.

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
        return bl.mle(
            bl.Complete(times) if removals is None else bl.Progressive(times, removals), scale=1
        )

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
    fit, rows = bl.mle(samples, scale=1), samples.times[:250]

    def theirs() -> list[tuple[float, float, float]]:
        return [scipy_fit(times, fscale=1) for times in rows]

    for times, c, k, peer in zip(rows, np.ravel(fit.c), np.ravel(fit.k), theirs(), strict=False):
        require_no_lower(height(times, c, k, 1), height(times, *peer))
    ours, loop = best_time(lambda: bl.mle(samples, scale=1)), best_time(theirs) * 5000 / len(rows)
    return speedup("Fit 5,000 samples of 20", f"{PEER} in a loop", ours, loop, 400)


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


def from_times(fit: Callable[[bl.Sample], object], times: Array) -> object:
    return fit(bl.Complete(times))


def run() -> Iterator[Row]:
    yield one_sample("Fit c and k, n = 20", draw(20), 10)
    yield one_sample("Fit c and k, n = 100,000", draw(100_000), 3)
    test = bl.Progressive.simulate(LAW, "0*2, 4, 0, 3, 7", rng=1)
    yield one_sample("Fit a progressive sample of six", test.times, 50, test.removals.astype(float))
    yield batch()

    fits: dict[str, Any] = {
        "Fit a million values": partial(bl.mle, scale=1),
        "The same, free scale": bl.fit,
    }
    for work, fit in fits.items():
        yield from growth(work, *(partial(from_times, fit, draw(n)) for n in (100_000, 1_000_000)))
    batches = (bl.Complete.simulate(LAW, 20, size=size, rng=1) for size in (5000, 50_000))
    yield from growth(
        "Fit 50,000 samples of 20", *(partial(bl.mle, each, scale=1) for each in batches)
    )
