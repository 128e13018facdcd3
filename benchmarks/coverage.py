"""How often the intervals of fit and mle hold the true life, and how wide they are.

With a free scale an interval takes a twentieth of a second. It holds the truth whenever the profile
there is above the cut, and a batch gives that far sooner. So the coverage is counted in that way,
and the first few samples of each cell get their real intervals, which must agree.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

import burrlib as bl
from burrlib._numerics import Array, column, inverse_log_softplus
from burrlib._numerics.solvers import global_maximum
from burrlib.fitting.cuts import Cut
from burrlib.fitting.family import Family

from .timing import Row

DESIGNS, FAILURES = ("complete", "90% censored", "records"), (5, 10, 20, 50)
KS, SHARES = (0.1, 0.3, 1.5, 20), np.array([0.01, 0.1, 0.5, 0.9])
LEVELS = (0.95, 0.8, 0.9, 0.99)
SAMPLES, WITH_INTERVALS, SEED = 2000, 15, 2024
METHODS = {"fit": (None, None), "mle, c known": (2.0, None), "mle, scale known": (None, 1.0)}


def draw(design: str, m: int, law: bl.BurrXII, rng: np.random.Generator) -> bl.TimedSample:
    if design == "records":
        return bl.Records.simulate(law, m, SAMPLES, rng)
    survivors = 0 if design == "complete" else 9 * m
    return bl.Progressive.simulate(law, [0] * (m - 1) + [survivors], SAMPLES, rng)


@np.errstate(all="ignore")
def fall_at(family: Family, log_t: float, hazard: float) -> Array:
    """How far below the maximum the best law with this cumulative hazard at the age t lies."""
    in_k, likelihood, every = family.in_k, family.likelihood, np.arange(family.in_k.first.size)
    grid = np.append(in_k.grid[0] - np.array([4, 2, 1]), in_k.grid)
    maxima = in_k.at(grid, rough=True).c.reshape(-1, grid.size)

    def burr(log_k: Array, which: np.ndarray) -> Array:
        c = maxima[which, np.searchsorted(grid, log_k).clip(max=grid.size - 1)]
        z = inverse_log_softplus(np.log(hazard) - log_k)
        return in_k.maximise(
            np.array([which, log_t + 0 * z, z, c, log_k]), free_a=False
        ).log_likelihood

    def pareto(log_lead: Array, which: np.ndarray) -> Array:
        threshold = np.minimum(in_k.first[which], log_t) - np.exp(log_lead)
        return likelihood[which].pareto(threshold)(np.log(hazard / (log_t - threshold)))

    searches = [(burr, grid)] + [(pareto, np.arange(-20.0, 7))] * (family.c is None)
    log_likelihoods = [
        global_maximum(f, at, np.array([f(np.full(every.size, x), every) for x in at]), 1e-3)[1]
        for f, at in searches
    ]
    return family.best.log_likelihood - np.fmax.reduce(log_likelihoods)


def free_scale(batch: bl.TimedSample, law: bl.BurrXII, c: float | None) -> tuple[Array, Array]:
    """The coverage of each life, at each level and then by the textbook; and some intervals."""
    if c is not None:
        batch = batch[~np.isnan(bl.mle(batch, c, None).k)]
    family, hazards = Family(batch.likelihood, c), -np.log1p(-SHARES)
    falls = np.array([fall_at(family, float(law.log_time_at(h)), h) for h in hazards])
    cuts = [*(Cut(level, True) for level in LEVELS), Cut(LEVELS[0], False)]
    drops = [cut.at_free_scale(family) for cut in cuts]
    few = batch[:WITH_INTERVALS]
    fit = bl.fit(few) if c is None else bl.mle(few, c, None)
    ends = np.array(fit.interval("quantile", p=SHARES[:, None]))
    held = (ends[0] <= column(law.ppf(SHARES))) & (column(law.ppf(SHARES)) <= ends[1])
    if np.any((falls < drops[0] - 0.01)[:, :WITH_INTERVALS] & ~held):
        raise AssertionError("an interval misses a life whose profile is above the cut")
    return np.array([(falls < drop).mean(axis=1) for drop in drops]), ends


def known_scale(batch: bl.TimedSample, law: bl.BurrXII, scale: float) -> tuple[Array, Array]:
    """The same from the intervals themselves, for at most 500 samples that have a fit."""
    fit = bl.mle(batch[~np.isnan(bl.mle(batch, scale=scale).k)][:500], scale=scale)
    asked = [*((level, None) for level in LEVELS), (LEVELS[0], "profile")]
    ends = np.array([fit.interval("quantile", one, p=SHARES[:, None], kind=k) for one, k in asked])
    truth = column(law.ppf(SHARES))
    return ((ends[:, 0] <= truth) & (truth <= ends[:, 1])).mean(axis=-1), ends[0]


@np.errstate(all="ignore")
def rows_for(method: str, rng: np.random.Generator) -> Iterator[Row]:
    (c, scale), cells = METHODS[method], {}
    for design, m, k in product(DESIGNS, FAILURES, KS):
        law = bl.BurrXII(2, k)
        batch = draw(design, m, law, rng)
        covered, ends = known_scale(batch, law, scale) if scale else free_scale(batch, law, c)
        cells[design, m, k] = covered
        ratios = np.quantile(ends[1] / ends[0], 0.5, axis=1, method="lower")
        yield Row(
            f"{method}: B1, B10, B50, B90; {m} failures, {design}, k = {k}",
            f"textbook: {percent(covered[-1])}",
            f"{percent(covered[0])}; high ÷ low: {', '.join(f'{one:.2g}' for one in ratios)}",
            "93% each",
            bool(covered[0].min() >= 0.93),
        )
    least = np.min(list(cells.values()), axis=(0, 2))
    mean = np.mean([one for cell, one in cells.items() if cell[0] != "records"], axis=(0, 2))
    for i, level in enumerate(LEVELS):
        yield Row(
            f"{method}, at {level:.0%}: the least, and the mean without records",
            f"textbook: {percent([least[-1], mean[-1]])}" if i == 0 else "",
            percent([least[i], mean[i]]),
            "93%, and under 98%" if i == 0 else "",
            i > 0 or bool(least[0] >= 0.93 and mean[0] < 0.98),
        )


def percent(shares: Array | list[float]) -> str:
    return ", ".join(f"{share:.1%}" for share in shares)


def run() -> Iterator[Row]:
    for method in METHODS:
        yield from rows_for(method, np.random.default_rng(SEED))
