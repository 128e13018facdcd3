"""``fit``, with c, k and the scale all free, against ``scipy.stats.burr12.fit``.

Both sides start from the raw times. SciPy runs with its defaults and the location fixed at 0, and
its log-likelihood may never be the higher. Each size is the total over several samples of one law,
whose scale of 1 is where SciPy starts; in other units SciPy takes longer. A censored sample loses
about a quarter of its lives to independent censoring. SciPy's loop over the batch is timed on
100 of the 1,000 samples and scaled up.

The varied samples are complete, with n from 20 to 200, c from 0.5 to 8, k from 0.2 to 5 and a scale
from 0.001 to 1,000, each uniform in its logarithm. A maximum counts as missed when the other side
is higher by 0.001.

Each window reaches from 0.7 to 1 times its life, up to 1 to 1.4 times it, so no two are equal.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

import burrlib as bl
from burrlib._numerics import Array

from .fitting import LAW, PEER, require_no_lower, scipy_fit
from .timing import Row, best_time, speedup

Data = tuple[Array, Any]
"""Times, and which of them are failures; None for a complete sample."""


def ours(times: Array, failed: Any) -> bl.Fit:
    return bl.fit(bl.Complete(times) if failed is None else bl.Censored(times, failed))


def highest(times: Array, failed: Any) -> bl.Fit:
    return max(ours(times, failed).candidates.values(), key=lambda one: float(one.log_likelihood))


def theirs(times: Array, failed: Any) -> tuple[float, float, float]:
    return scipy_fit(times if failed is None else stats.CensoredData.right_censored(times, ~failed))


@np.errstate(all="ignore")
def shortfall(times: Array, failed: Any) -> float:
    """How far SciPy's fit, scored by SciPy's density, lies below ours."""
    c, k, scale = theirs(times, failed)
    law, top = stats.burr12(c, k, scale=scale), float(highest(times, failed).log_likelihood)
    height = np.where(True if failed is None else failed, law.logpdf(times), law.logsf(times)).sum()
    require_no_lower(top, height)
    return top - height


def race(work: str, samples: list[Data], goal: float) -> Row:
    own = best_time(lambda: [ours(*data) for data in samples], repeats=1, budget=1)
    peer = best_time(lambda: [theirs(*data) for data in samples], repeats=1, budget=1)
    return speedup(work, PEER, own, peer, goal)


def sizes() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    for n, count in (20, 20), (200, 20), (1000, 10), (10_000, 5), (1_000_000, 1):
        lives, ends = np.asarray(LAW.rvs((2, count, n), rng=rng))
        complete: list[Data] = [(times, None) for times in lives]
        censored = list(zip(np.minimum(lives, 2 * ends), lives < 2 * ends, strict=True))
        for kind, samples in ("complete", complete), ("censored", censored):
            for data in samples:
                shortfall(*data)
            yield race(f"Free scale, n = {n:,}, {kind}", samples, 4)


def other_unit() -> Iterator[Row]:
    for n in 20, 200:
        lives = np.asarray(bl.BurrXII(2, 1.5, 10).rvs((20, n), rng=1))
        for times in lives:
            shortfall(times, None)
        yield race(f"Free scale, n = {n}, with a scale of 10", [(one, None) for one in lives], 8)


def varied() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    settings = np.exp(rng.uniform(np.log([20, 0.5, 0.2, 1e-3]), np.log([200, 8, 5, 1e3]), (100, 4)))
    samples: list[Data] = [
        (np.asarray(bl.BurrXII(*law).rvs(round(n), rng=rng)), None) for n, *law in settings
    ]
    gaps = np.array([shortfall(*data) for data in samples])
    inside = gaps[[highest(*data).law == "Burr XII" for data in samples]]
    missed = np.sum(inside > 1e-3)
    yield race("Free scale, 100 varied samples", samples, 4)
    result = f"none; SciPy misses {missed} of the {len(inside)} that lie inside Burr XII"
    yield Row("Maxima missed in those samples", PEER, result, "none", True)


def batch() -> Row:
    samples = bl.Complete.simulate(LAW, 30, size=1000, rng=1)
    rows = samples.times[:100]
    for times, top in zip(rows, np.ravel(bl.fit(samples).log_likelihood), strict=False):
        require_no_lower(top, float(ours(times, None).log_likelihood))
        shortfall(times, None)
    loop = best_time(lambda: [scipy_fit(times) for times in rows], repeats=1) * 10
    work = "Free scale, 1,000 samples of 30"
    return speedup(work, f"{PEER} in a loop", best_time(lambda: bl.fit(samples)), loop, 40)


def band() -> Row:
    fans, ages = bl.datasets.generator_fans(), np.geomspace(300, 30_000, 20)
    both = best_time(lambda: bl.fit(fans).interval("reliability", t=ages))
    one_fit = best_time(lambda: theirs(fans.times, fans.failed))
    return speedup("The fans: a fit and a band at 20 ages", f"one {PEER}", both, one_fit, 0.5)


def windows(n: int) -> Row:
    lives = np.asarray(LAW.rvs(n, rng=1))
    rng = np.random.default_rng(2)
    low, high = lives * rng.uniform(0.7, 1, n), lives * rng.uniform(1, 1.4, n)
    data = stats.CensoredData.interval_censored(low, high)
    c, k, scale = scipy_fit(data)
    height = np.log(-np.diff(stats.burr12.sf([low, high], c, k, scale=scale), axis=0)).sum()
    require_no_lower(float(bl.fit(bl.Inspected(low, high)).log_likelihood), height)
    own = best_time(lambda: bl.fit(bl.Inspected(low, high)))
    peer = best_time(lambda: scipy_fit(data))
    return Row(
        f"Free scale, {n:,} distinct windows", PEER, f"{peer / own:.2g}×", "4×", peer / own >= 4
    )


def run() -> Iterator[Row]:
    yield from sizes()
    yield from other_unit()
    yield from varied()
    yield batch()
    yield band()
    yield from map(windows, (200, 10_000))
