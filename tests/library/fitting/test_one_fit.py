"""One kind of result for every fit, with any of the parameters fixed.

The reference is Nelder-Mead on the likelihood that ``any_design`` writes out.
"""

import pickle
from itertools import product

import numpy as np
import pytest
from any_design import draw, height, log_ages, nelder_mead
from pytest import approx
from scipy import optimize, stats

import burrlib as bl

FANS = bl.datasets.generator_fans()
HOURS = bl.datasets.insulating_fluid(30)
SUDDEN = bl.Complete([620, 700, 810, 1100, 1900])
NAMES = ("c", "k", "scale")
LIVES = bl.BurrXII(2, 1.5, 10).rvs(60, rng=1)
SAMPLES = {
    "censored": bl.Censored(np.minimum(LIVES, 14), LIVES < 14),
    "late entry": bl.Censored(LIVES, LIVES > 0, entry=LIVES / 3 * (np.arange(60) % 2)),
    "inspected": bl.Inspected(LIVES // 3 * 3, LIVES // 3 * 3 + 3),
}
CHOICES = [
    {name: value for name, value in zip(NAMES, values, strict=True) if value}
    for values in product((None, 2.5), (None, 0.8), (None, 8))
]


def rows_of(sample):
    if isinstance(sample, bl.Rows):
        return sample.low, sample.high, sample.counts
    entry = 0 * sample.times if sample.log_entry is None else np.exp(sample.log_entry)
    high = np.where(sample.failed, sample.times, np.inf)
    return (
        np.r_[sample.times, entry],
        np.r_[high, entry + np.inf],
        np.r_[sample.weights, -sample.weights],
    )


def parameters(fit):
    return np.array([getattr(fit, name) for name in NAMES])


def log_likelihood_in_logs(fit):
    """As a function of the logarithms of the estimated parameters."""
    rows, free = rows_of(fit.sample), np.isin(NAMES, fit.estimated)

    def law(logs):
        values = parameters(fit)
        values[free] = np.exp(logs)
        return values

    def value(logs):
        c, k, scale = law(logs)
        return float(height(rows, c, k, np.log(scale)))

    return value, law, np.log(parameters(fit)[free])


@pytest.mark.parametrize("fixed", CHOICES, ids=str)
@pytest.mark.parametrize("design", SAMPLES)
def test_the_maximum_and_its_standard_errors(design, fixed):
    fit = bl.fit(SAMPLES[design], **fixed)
    value, _, logs = log_likelihood_in_logs(fit)
    assert {name: getattr(fit, name) for name in fixed} == fixed
    assert fit.log_likelihood == approx(value(logs), abs=1e-9)
    assert fit.aic == approx(2 * (3 - len(fixed)) - 2 * value(logs))
    same = bl.mle(SAMPLES[design], **{"scale": None} | fixed)
    assert type(same) is type(fit) and parameters(same) == approx(parameters(fit))
    if logs.size:
        assert nelder_mead(lambda *x: value(x), [logs + 0.3]) < fit.log_likelihood + 1e-8
    steps = 1e-3 * np.eye(logs.size)
    information = [
        [
            value(logs + u - v) + value(logs - u + v) - value(logs + u + v) - value(logs - u - v)
            for u in steps
        ]
        for v in steps
    ]
    variances = np.linalg.inv(np.reshape(information, steps.shape) / 4e-6).diagonal()
    expected = dict(zip(fit.estimated, np.exp(logs) * np.sqrt(variances), strict=True))
    assert fit.standard_errors == approx(expected, rel=1e-3)


@pytest.mark.parametrize("fixed", CHOICES[:-1], ids=str)
@pytest.mark.parametrize("design", ["censored", "inspected"])
def test_each_end_is_scipys_extreme_over_the_confidence_region(design, fixed):
    fit = bl.fit(SAMPLES[design], **fixed)
    value, law, logs = log_likelihood_in_logs(fit)
    cut = fit.log_likelihood - stats.chi2.ppf(0.6, 1) / 2
    targets = [
        ("hazard", {"t": 6}, lambda one: one.pdf(6) / one.sf(6)),
        ("reliability", {"t": 12}, lambda one: one.sf(12)),
        ("quantile", {"p": 0.2}, lambda one: one.ppf(0.2)),
        *((name, {}, lambda one, name=name: getattr(one, name)) for name in fit.estimated),
    ]
    inside = {"type": "ineq", "fun": lambda x: value(x) - cut}
    for name, where, target in targets:
        ends = fit.interval(name, 0.6, kind="profile", **where)
        for side, end in zip((1, -1), ends, strict=True):
            found = optimize.minimize(
                lambda x, side=side, target=target: side * np.log(target(bl.BurrXII(*law(x)))),
                logs,
                method="SLSQP",
                constraints=inside,
                bounds=[(x - 3, x + 3) for x in logs],
                tol=1e-10,
            )
            assert end == approx(np.exp(side * found.fun), rel=1e-4), (name, side)


@pytest.mark.parametrize("t", [300, 8000, 30_000])
def test_the_hazard_interval_reaches_into_both_limits(t):
    """No law on a dense grid inside the region has a hazard outside it, and some come close."""
    fit, rows = bl.fit(FANS), rows_of(FANS)
    low, high = fit.interval("hazard", t=t, kind="profile")
    log_scale = np.r_[np.linspace(2, 12, 60), np.log(450) - np.geomspace(1e-4, 3, 40), 15, 20]
    c, log_scale = np.meshgrid(np.r_[np.geomspace(0.4, 30, 60), 1e3, 1e6], log_scale)
    exposure = (
        np.logaddexp(0, c[..., None] * (FANS.log_times - log_scale[..., None])) @ FANS.weights
    )
    with np.errstate(all="ignore"):
        k = np.geomspace(0.5, 1.8, 25)[:, None, None] * FANS.failures / exposure
        hazards = k * c / t / (1 + np.exp(c * (log_scale - np.log(t))))
    held = hazards[height(rows, c, k, log_scale) > fit.log_likelihood - 1.9207]
    assert low <= held.min() <= 1.1 * low and high / 1.1 <= held.max() <= high


def test_the_exact_interval_for_the_hazard_follows_that_for_k():
    fit = bl.fit(HOURS, c=2, scale=50)
    ends = np.array(fit.interval("k")) * fit.hazard(30) / fit.k
    assert fit.interval("hazard", t=30) == approx(ends)
    with pytest.raises(ValueError, match="t is 0"):
        fit.interval("hazard", t=0)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("design", ["counts", "entry", "inspected", "mixed"])
def test_no_optimiser_beats_a_fit_at_a_known_k(design, seed):
    sample, rows = draw(design, seed, n=40)
    y = log_ages(rows)
    starts = [
        (-np.log(y.std()) + shift, place)
        for shift in (0, 2)
        for place in np.quantile(y, [0.2, 0.8])
    ]
    found = nelder_mead(lambda log_c, log_scale: height(rows, np.exp(log_c), 1, log_scale), starts)
    try:
        assert bl.mle(sample, scale=None, k=1).log_likelihood >= found - 1e-7
    except bl.NoEstimate:  # Then a scale far below every entry does as well.
        assert nelder_mead(lambda x: height(rows, np.exp(x), 1, y[0] - 200), [[0]]) >= found - 1e-7


def test_a_limit_has_every_method_and_lacks_only_what_does_not_exist():
    weibull, pareto = bl.weibull_limit(HOURS), bl.pareto_limit(SUDDEN)
    shape, _, scale = stats.weibull_min.fit(HOURS.times, floc=0)
    assert (weibull.c, weibull.shape, weibull.scale) == approx((shape, shape, scale), rel=1e-4)
    assert weibull.quantile(0.1) == approx(stats.weibull_min.ppf(0.1, shape, scale=scale), rel=1e-4)
    assert weibull.aic == bl.fit(HOURS).aic == approx(4 - 2 * weibull.log_likelihood)
    assert pareto.hazard([600, 1000]) == approx([0, pareto.shape / 1000])
    assert weibull.interval("k").high == np.inf and pareto.interval("c").high == np.inf
    lacking = [(weibull, "k"), (pareto, "c"), (pareto, "k"), (pareto, "standard_errors")]
    for fit, name in [*lacking, (bl.fit(FANS), "shape")]:
        with pytest.raises(bl.NoEstimate, match="Weibull|Pareto|two shapes"):
            getattr(pickle.loads(pickle.dumps(fit)), name)
    with pytest.raises(bl.NoEstimate, match="quantile"):
        weibull.interval("scale")


def test_weibulls_standard_errors_by_the_textbook_information():
    fit = bl.weibull_limit(HOURS)
    u, n = np.log(HOURS.times / fit.scale), HOURS.failures
    power = np.exp(fit.c * u)
    cross = -fit.c / fit.scale * (power @ u)
    information = [[n / fit.c**2 + power @ u**2, cross], [cross, n * (fit.c / fit.scale) ** 2]]
    c, scale = np.sqrt(np.linalg.inv(information).diagonal())
    assert fit.standard_errors == approx({"c": c, "scale": scale})
    assert bl.mle(bl.Summary(16, 8), 2).standard_errors == {"k": 0.5}


def test_a_fixed_scale_below_every_failure_leaves_pareto():
    fit = bl.fit(SUDDEN, scale=500)
    index = 5 / np.log(SUDDEN.times / 500).sum()
    assert (fit.law, fit.scale, fit.shape) == ("Pareto", 500, approx(index))
    assert fit.interval("c").high == np.inf and fit.interval("k").low == 0
    assert 0 < fit.interval("reliability", t=450).low < 1 == fit.reliability(450)
    assert "Held fixed: scale." in str(fit)


@pytest.mark.parametrize("fixed", CHOICES[:-1], ids=str)
def test_a_batch_equals_a_loop_with_nan_for_what_a_law_lacks(fixed):
    batch = bl.Complete.simulate(bl.BurrXII(4, 0.3, 8), 5, size=8, rng=2)

    def summaries(fit):
        yield from (fit.log_likelihood, fit.aic, fit.scale, fit.hazard(20), fit.quantile(0.3))
        yield from fit.interval("quantile", p=0.3)
        for ask in (lambda: fit.c, lambda: fit.k, lambda: fit.standard_errors[fit.estimated[0]]):
            try:
                yield ask() + 0 * fit.aic
            except (bl.NoEstimate, KeyError):
                yield np.nan

    looped = [list(summaries(bl.fit(one, **fixed))) for one in batch]
    together = np.broadcast_arrays(*summaries(bl.fit(batch, **fixed)))
    np.testing.assert_allclose(np.transpose(together), looped, rtol=1e-5)


@pytest.mark.parametrize(
    "fit", [bl.fit(FANS), bl.fit(HOURS), bl.pareto_limit(SUDDEN)], ids=lambda f: f.law
)
def test_any_fitted_law_can_be_simulated_from(fit):
    law = fit.distribution
    lives = bl.Complete.simulate(law, 500, rng=1).times
    ends = bl.Progressive.simulate(law, "2, 0, 3", size=500, rng=1).times[:, -1]
    firsts = bl.Records.simulate(law, 2, size=500, rng=1).times[:, 0]
    for draws in (lives, firsts):
        assert stats.kstest(draws, lambda t: 1 - fit.reliability(t)).pvalue > 0.01
    assert np.mean(ends < bl.duration_quantile(law, "2, 0, 3")) == approx(0.5, abs=0.07)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bl.fit(FANS, k=0), "k is 0"),
        (lambda: bl.fit(FANS, k=[1, 2]), "single number"),
        (lambda: bl.fit(FANS, k=1).interval("k"), "k was fixed"),
        (lambda: bl.fit(FANS, 1, 1, 1e4).interval("quantile", p=0.1), "all fixed"),
        (lambda: bl.fit(HOURS, c=1, k=1).interval("scale", kind="exact"), "leave kind out"),
        (lambda: bl.fit(bl.Complete([3, 3]), k=1), "without bound"),
        (lambda: bl.fit(bl.Complete([3, 3]), k=1, scale=3), "no maximum"),
        (lambda: bl.fit(bl.Complete(np.repeat([1, 2, 3, 4], [12, 9, 5, 3])), k=1), "rounded"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("seed", range(3))
def test_merging_windows_for_the_search_leaves_the_fit_as_it_is(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    lives = bl.BurrXII(2, (0.05, 1.5, 30)[seed], 10).rvs(1500, rng=rng)
    low, high = lives * rng.uniform(-0.1, 1, 1500).clip(0), lives * rng.uniform(1, 1.4, 1500)
    quick = bl.fit(bl.Inspected(low, high)).candidates
    monkeypatch.setattr("burrlib.designs.thinning.MOST_ROWS", 10**9)
    slow = bl.fit(bl.Inspected(low, high)).candidates
    assert {law: fit.aic for law, fit in quick.items()} == approx(
        {law: fit.aic for law, fit in slow.items()}, abs=1e-6
    )
