"""Stress-strength with the scale estimated, against multi-start search by SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import burrlib as bl

ss = bl.stress_strength


def searched(pair, c=None, log_odds=None):
    """The greatest log-likelihood of (times, failed, entry) twice over, in all three laws."""
    logs = np.log(np.concatenate([times for times, _, _ in pair]))
    first = min(np.log(times[failed].min()) for times, failed, _ in pair)

    def height(hazard, log_rate):
        m = np.array([failed.sum() for _, failed, _ in pair])
        total = np.array([np.sum(hazard(np.log(x)) - hazard(np.log(e))) for x, _, e in pair])
        odds = np.exp([log_odds or 0, 0])
        k = m / total if log_odds is None else odds * m.sum() / (odds @ total)
        value = m @ np.log(k) - k @ total + sum(log_rate(np.log(x[f])).sum() for x, f, _ in pair)
        return value if np.isfinite(value) else -1e300

    def burr(point):
        shape, origin = c or np.exp(min(point[0], 12)), point[1]
        return -height(
            lambda y: np.logaddexp(0, shape * (y - origin)),
            lambda y: np.log(shape) - y - np.logaddexp(0, -shape * (y - origin)),
        )

    with np.errstate(all="ignore"):
        # A scale far above the data is the Weibull limit, which these searches reach unaided.
        origins = np.quantile(logs, [0, 0.2, 0.6, 1])
        starts = [(np.log(b / logs.std()), a) for a in origins for b in ((1,) if c else (1, 6))]
        tight = {"xatol": 1e-6, "fatol": 1e-9}
        tops = [
            -optimize.minimize(burr, s, method="Nelder-Mead", options=tight).fun for s in starts
        ]
        return max(*tops, -np.inf if c else height(lambda y: np.maximum(y - first, 0), np.negative))


def draw(law, n, rng, censored=False, late=False):
    lives, ends = law.rvs(n, rng), law.ppf(0.8) if censored else np.inf
    entry = law.ppf(rng.uniform(0, 0.5, n)) * late * (np.arange(n) % 2)
    return (
        np.minimum(lives, ends)[lives > entry],
        (lives < ends)[lives > entry],
        entry[lives > entry],
    )


def fitted(pair, c=None):
    return ss.mle(*(bl.Censored(x, failed, entry=e) for x, failed, e in pair), c, scale=None)


@pytest.mark.parametrize(
    "laws, options, c, winner",
    [
        ((bl.BurrXII(4, 1.5, 300), bl.BurrXII(4, 0.4, 300)), {}, None, "Burr XII"),
        ((bl.BurrXII(4, 1.5, 300), bl.BurrXII(4, 0.4, 300)), {"late": True}, 4, "Burr XII"),
        ((bl.Weibull(9, 250), bl.Weibull(9, 600)), {"censored": True}, None, None),
        ((bl.Pareto(1, 50), bl.Pareto(3, 50)), {}, None, "Pareto"),
    ],
)
def test_the_maximum_and_the_ends_of_the_interval(laws, options, c, winner):
    rng = np.random.default_rng(1)
    pair = [draw(law, 25, rng, **options) for law in laws]
    fit = fitted(pair, c)
    assert winner in (None, fit.law)
    assert fit.log_likelihood == approx(searched(pair, c), abs=1e-6)
    assert fit.log_likelihood == approx(searched(pair, c, special.logit(fit.R)), abs=1e-6)
    deeper = 1 + (2 if c else 4) / stats.hmean([failed.sum() for _, failed, _ in pair])
    for kind, factor in ("profile", 1), (None, deeper):
        for end in fit.interval(0.9, kind):
            drop = fit.log_likelihood - searched(pair, c, special.logit(end))
            assert 2 * drop == approx(factor * stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_long_runs_of_records_keep_the_cut_of_eight():
    runs = [bl.Records.simulate(bl.BurrXII(2, k), 30, rng=k) for k in (9, 3)]
    fit = ss.mle(*runs, c=2, scale=None)
    # To the search, each record is a life that entered at the record before.
    pair = [(run.times, run.failed, np.append(0, run.times[:-1])) for run in runs]
    drop = fit.log_likelihood - searched(pair, 2, special.logit(fit.interval().low))
    assert 2 * drop == approx((1 + 4 / 8) * stats.chi2.ppf(0.95, 1), abs=1e-4)


def test_the_default_interval_covers_when_the_pareto_limit_wins_by_accident():
    rng, laws = np.random.default_rng(1), [bl.BurrXII(2, 2.7, 50), bl.BurrXII(2, 0.3, 50)]
    fits = [
        ss.mle(*(bl.Complete.simulate(law, 5, rng=rng) for law in laws), scale=None)
        for _ in range(50)
    ]
    low, high = np.transpose([fit.interval() for fit in fits])
    estimates = np.array([fit.R for fit in fits])
    assert np.all((low >= 0) & (low <= estimates) & (estimates <= high) & (high <= 1))
    covers = ((low < 0.9) & (high > 0.9))[[fit.law == "Pareto" for fit in fits]]
    assert covers.size >= 10 and stats.binom.cdf(covers.sum(), covers.size, 0.95) > 0.01


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_strengths_far_above_the_stresses_in_any_unit(unit):
    x, y = unit * np.linspace(200, 300, 30), unit * np.linspace(500, 700, 30)
    fit = ss.mle(bl.Complete(x), bl.Complete(y), scale=None)
    assert fit.law == "Weibull" and 0.99 < fit.interval().low < fit.R
    laws = [stats.weibull_min(fit.c, scale=fit.scale / k ** (1 / fit.c)) for k in (fit.k1, fit.k2)]
    assert fit.log_likelihood == approx(laws[0].logpdf(x).sum() + laws[1].logpdf(y).sum())


def test_counts_are_repeated_rows_and_a_swap_gives_one_less_r():
    x, y, counts = np.array([3, 5, 6, 9]), bl.Records([4, 8, 11, 20]), [2, 5, 1, 3]
    counted = ss.mle(bl.Censored(x, [1] * 4, counts), y, scale=None)
    assert approx(1 - ss.mle(y, bl.Complete(x.repeat(counts)), scale=None).R) == counted.R


X = bl.Complete([3, 5, 6, 9])


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: ss.mle(X, bl.Summary(3, 2), 2, scale=None), "needs the times"),
        (lambda: ss.mle(X, X.rescaled([1, 2]), scale=None), "no batch"),
        (lambda: ss.mle(X, bl.datasets.cracks(), scale=None), "strength has Inspected"),
        (lambda: ss.mle(X, X, bl.Gamma(1, 1), scale=None), "takes a number"),
        (lambda: ss.mle(bl.Complete([2]), X, scale=None), "still rises"),
        (lambda: ss.mle(X, X, scale=None).interval(kind="exact"), "kind is 'exact'"),
        (lambda: ss.mle(X, X, scale=0), "scale is 0"),
        (lambda: ss.posterior(X, X, 2, scale=None), r"mle\(stress, strength, scale=None\)"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
