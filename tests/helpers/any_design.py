"""Random samples of every design, and a slow search on a likelihood that is written out here."""

import numpy as np
from scipy import optimize

import burrlib as bl

DESIGNS = (
    "counts",
    "entry",
    "threshold",
    "inspected",
    "mixed",
    "one look",
    "lower records",
    "failed by",
)


def draw(design, seed, n=None):
    """A sample, and its rows (low, high, count). A third of the samples come in clusters."""
    rng = np.random.default_rng(seed)
    law = bl.BurrXII(*np.exp(rng.uniform([-0.7, -1.5, -5], [2.5, 2, 5])))
    n = n or rng.choice([6, 15, 40])
    x, other = law.rvs((2, n), rng=rng)
    if rng.integers(3) == 0:
        x = x * np.exp(rng.normal(0, 2, 3))[rng.integers(3, size=n)]
    ones = np.ones(n)
    if design == "lower records":
        x = law.ppf(np.cumprod(rng.random(min(n, 8))))
        counts = np.repeat([1, -1], [x.size, x.size - 1])
        return bl.LowerRecords(x), (np.r_[x, 0 * x[:-1]], np.r_[x, x[:-1]], counts)
    if design == "failed by":
        limit = x.max() * np.exp(rng.exponential(0.5) * np.log(x).std())
        rows = np.r_[x, 0], np.r_[x, limit], np.r_[ones, -n]
        return bl.Rows(*rows), rows
    if design in ("counts", "entry", "threshold"):
        failed = (x < 2 * other) | (np.arange(n) < 3)
        x = np.where(failed, x, 2 * other)
        counts = rng.integers(1, np.where(failed, 4, 200)) if design == "counts" else ones
        entry = {"counts": 0 * x, "entry": x * rng.random(n), "threshold": x.min() * ones}[design]
        rows = np.r_[x, entry], np.r_[np.where(failed, x, np.inf), np.inf * ones]
        return bl.Censored(x, failed, counts, entry), (*rows, np.r_[counts, -counts])
    if design == "one look":
        low, high = np.where(x < other, 0, other), np.where(x < other, other, np.inf)
    else:
        looks = np.r_[0, np.sort(law.rvs(rng.integers(3, 9), rng=rng)), np.inf]
        after = np.searchsorted(looks, x)
        low, high = looks[after - 1], looks[after]
    entry = 0 * x
    if design == "mixed":
        seen = rng.random(n) < 0.4
        low, high = np.where(seen, x, low), np.where(seen, x, high)
        entry = low * rng.random(n) * (rng.random(n) < 0.3)
    rows = np.r_[low, entry], np.r_[high, np.inf * ones], np.r_[ones, -ones]
    return bl.Inspected(low, high, entry=entry), rows


@np.errstate(all="ignore")
def height(rows, c, k, log_scale):
    """The log-likelihood of Burr XII laws. A c of 1e9 is as good as a Pareto law."""
    low, high, counts = rows
    c, k, log_scale = (np.asarray(value)[..., None] for value in (c, k, log_scale))
    z_low, z_high = c * (np.log(low) - log_scale), c * (np.log(high) - log_scale)
    before, after = k * np.logaddexp(0, z_low), k * np.logaddexp(0, z_high)
    density = np.log(c * k / low) - np.logaddexp(0, -z_low)
    total = (np.where(low == high, density, np.log(-np.expm1(before - after))) - before) @ counts
    # Past this, the terms cancel to noise.
    return np.where(np.isfinite(total) & (before.max(axis=-1) < 1e5), total, -1e100)


def log_ages(rows):
    ages = np.concatenate(rows[:2])
    return np.unique(np.log(ages[(ages > 0) & (ages < np.inf)]))


def nelder_mead(function, starts):
    options = {"maxfev": 500, "fatol": 1e-10, "xatol": 1e-7}
    return -min(
        optimize.minimize(lambda x: -function(*x), start, method="Nelder-Mead", options=options).fun
        for start in starts
    )


def multistart(rows, starts=4):
    """The best Burr XII law that Nelder-Mead finds from random starts."""
    y, rng = log_ages(rows), np.random.default_rng(0)

    def by_logs(log_c, log_scale, log_ck):
        c = np.exp(np.clip(log_c, -10, 16))
        return height(rows, c, np.exp(np.clip(log_ck, -20, 25)) / c, log_scale)

    shapes = rng.normal(1 - np.log(y.std()), 1, starts)
    return nelder_mead(
        by_logs, np.transpose([shapes, rng.choice(y, starts), rng.normal(size=starts)])
    )


@np.errstate(all="ignore")
def best_through(rows, t, hazard):
    """The best law with this cumulative hazard at t: a dense grid, then Nelder-Mead."""
    y = log_ages(rows)
    away = np.ptp(y) * np.geomspace(1e-7, 300, 80)

    def by_logs(log_c, log_scale):
        c = np.exp(np.clip(log_c, -10, 21))
        return height(rows, c, hazard / np.logaddexp(0, c * (np.log(t) - log_scale)), log_scale)

    log_scales = np.r_[y[0] - away, y[0] + away, y - 1e-7, np.log(t) - away]
    grid = np.meshgrid(np.r_[np.arange(-6, 9, 0.2) - np.log(np.ptp(y)), 21], log_scales)
    heights = by_logs(*grid)
    picks = [
        *np.argsort(heights.ravel())[-2:],
        (heights[:, -1].argmax() + 1) * heights.shape[1] - 1,
    ]
    return nelder_mead(by_logs, np.reshape(grid, (2, -1)).T[picks])
