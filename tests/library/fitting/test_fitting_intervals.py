"""Intervals and profiles, against SciPy's density and general optimisers."""

import numpy as np
import pytest
from scipy import optimize, stats

import burrlib as bl
from burrlib import datasets
from burrlib._numerics.solvers import global_maximum

pytestmark = pytest.mark.filterwarnings("error")
FLUID, FANS = datasets.insulating_fluid(34), datasets.generator_fans()


def constrained_maximum(fit, name, value, t=None):
    """Nelder-Mead over the estimated parameters, with one quantity held at ``value``."""
    sample, held = fit.sample, "k" if name == "reliability" else name
    free = [other for other in fit.estimated if other != held]

    @np.errstate(all="ignore")
    def loss(logs):
        given = {one: getattr(fit, one) for one in ("c", "k", "scale")}
        given |= dict(zip(free, np.exp(logs), strict=True)) | {name: value}
        c, k, scale = given["c"], given["k"], given["scale"]
        if name == "reliability":
            k = -np.log(value) / np.log1p((t / scale) ** c)
        x = sample.times / scale
        # The unguarded methods, for speed.
        log_sf, log_pdf = (
            stats.burr12._logsf(x, c, k),
            stats.burr12._logpdf(x, c, k) - np.log(scale),
        )
        height = (log_pdf - log_sf)[sample.failed].sum() + log_sf @ sample.weights
        return -height if np.isfinite(height) else 1e100

    if not free:
        return -loss([])
    start, options = np.log([getattr(fit, other) for other in free]), {"fatol": 1e-10}
    return -optimize.minimize(loss, start, method="Nelder-Mead", options=options).fun


@pytest.mark.parametrize(
    ("sample", "c", "scale", "t"),
    [
        (FLUID, None, 1, 10),
        (FLUID, None, 5, 0.01),
        (FLUID, 1.5, None, 10),
        (datasets.progressive_fluid(), None, 1, 100),
        (datasets.fluid_records(38), None, 1, 1),
        (datasets.endosulfan(), None, None, 50),
        (FANS, 2, 1000, 5000),
        (FANS, None, 1000, 5000),
    ],
)
@pytest.mark.parametrize("level", [0.5, 0.95])
def test_each_end_lies_on_the_cut(sample, c, scale, t, level):
    fit = bl.mle(sample, c, scale)
    cut = fit.log_likelihood - stats.chi2.ppf(level, 1) / 2
    for name in (*fit.estimated, "reliability"):
        time, estimate = (
            (t, fit.reliability(t)) if name == "reliability" else (None, getattr(fit, name))
        )
        low, high = fit.interval(name, level, t=time, kind="profile")
        assert low < estimate < high
        for end in low, high:
            assert type(end) is float
            assert constrained_maximum(fit, name, end, t) == pytest.approx(cut, abs=1e-6)


def test_an_end_is_unbounded_exactly_when_a_limit_is_above_the_cut():
    fit = bl.mle(FANS, scale=None)
    weibull, pareto = (
        stats.chi2.cdf(2 * (fit.log_likelihood - limit(FANS).log_likelihood), 1)
        for limit in (bl.weibull_limit, bl.pareto_limit)
    )
    for nudge in -1e-4, 1e-4:
        assert (fit.interval("k", weibull + nudge, kind="profile").high == np.inf) == (nudge > 0)
        assert (fit.interval("scale", weibull + nudge, kind="profile").high == np.inf) == (
            nudge > 0
        )
        assert (fit.interval("k", pareto + nudge, kind="profile").low == 0) == (nudge > 0)
        assert (fit.interval("c", pareto + nudge, kind="profile").high == np.inf) == (nudge > 0)
    assert fit.interval("reliability", t=FANS.times[0] / 2, kind="profile").high == 1


def test_an_end_that_lies_in_the_weibull_limit():
    """The fluid's low end for c is that of the Weibull shape, found here by SciPy."""
    fit = bl.mle(FLUID, scale=None)
    low = fit.interval("c", kind="profile").low
    law = stats.weibull_min(*stats.weibull_min.fit(FLUID.times, fc=low, floc=0))
    drop = fit.log_likelihood - law.logpdf(FLUID.times).sum()
    assert drop == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-6)


def test_an_end_that_lies_in_the_pareto_limit():
    """The Pareto laws with this R(t) have one free parameter, which SciPy's search fits here."""
    fit, t = bl.mle(FANS, scale=None), 1e7
    high = fit.interval("reliability", t=t, kind="profile").high

    def loss(threshold):
        law = stats.pareto(-np.log(high) / np.log(t / threshold), scale=threshold)
        return -np.where(FANS.failed, law.logpdf(FANS.times), law.logsf(FANS.times)).sum()

    best = -min(loss(threshold) for threshold in np.linspace(400, FANS.times[0], 11))
    assert fit.log_likelihood - best == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-5)


def test_an_interval_spans_a_region_in_two_pieces():
    """The reference is a dense scan of the scale, with the known-c fit at each."""
    sample, scales = bl.Complete([0.003, 4.1, 6.5, 10, 78]), np.geomspace(1e-4, 1e4, 20001)
    fit, level = bl.mle(sample, c=1, scale=None), stats.chi2.cdf(2 * 0.63, 1)
    inside = bl.mle(sample, c=1, scale=scales).log_likelihood > fit.log_likelihood - 0.63
    assert np.diff(inside).sum() == 4
    assert fit.interval("scale", level, kind="profile") == pytest.approx(
        scales[inside][[0, -1]], rel=1e-3
    )


def test_a_peak_between_grid_points_beats_a_plateau():
    def bump(x):
        return np.maximum(1 - 8 * (x - 1.4) ** 2, np.where(x > 3, 0.9, -50))

    grid = np.arange(7.0)
    assert global_maximum(lambda x, _: bump(x), grid, bump(grid)[:, None])[1] == pytest.approx(1)


def test_the_reliability_at_extreme_times():
    fit = bl.mle(FANS, scale=None)
    assert fit.interval("reliability", 1 - 1e-12, t=1e-300, kind="profile") == (1, 1)
    low, high = fit.interval("reliability", t=1e300, kind="profile")
    assert low == 0 < fit.reliability(1e300) < high


def test_a_known_c_gives_the_chi_squared_interval():
    fit = bl.mle(bl.Summary(8, 16), c=3, scale=2)
    ends = stats.chi2.ppf([0.05, 0.95], 16) / 32
    assert fit.interval("k", 0.9) == pytest.approx(ends)
    assert fit.interval("reliability", 0.9, t=4) == pytest.approx(9.0 ** -ends[::-1])


@pytest.mark.parametrize(("c", "scale"), [(2, 1), (None, 1), (2, None)])
@pytest.mark.parametrize(("name", "t"), [("k", None), ("reliability", 2)])
def test_a_batch_of_intervals_equals_a_loop(c, scale, name, t):
    batch = bl.Complete.simulate(bl.BurrXII(2, 0.3), 5, size=6, rng=1)
    ends = np.transpose(bl.mle(batch, c, scale).interval(name, t=t))
    for index, found in enumerate(ends):
        try:
            expected = bl.mle(batch[index], c, scale).interval(name, t=t)
        except bl.NoEstimate:
            expected = np.nan, np.nan
        assert found == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(("c", "scale"), [(1.5, 1), (None, 1), (1.5, None)])
def test_several_times_give_a_band(c, scale):
    fit = bl.mle(FLUID, c, scale)
    band = np.transpose(fit.interval("reliability", t=[1, 20]))
    assert band == pytest.approx(np.array([fit.interval("reliability", t=t) for t in (1, 20)]))


def test_profile_intervals_cover_in_large_samples():
    law = bl.BurrXII(2, 3)
    fit = bl.mle(bl.Complete.simulate(law, 100, size=2000, rng=1), scale=1)
    for name, t, truth in ("c", None, 2), ("k", None, 3), ("reliability", 0.5, law.sf(0.5)):
        low, high = fit.interval(name, 0.9, t=t, kind="profile")
        covered = np.mean((low < truth) & (truth < high))
        assert covered == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / 2000))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("c",), "c was fixed.*c=None"),
        (("scale",), "scale was fixed.*scale=None"),
        (("d",), "choose one of"),
        (("k", 95), "level is 95"),
        (("reliability",), "give a time"),
        (("k", 0.95, 3), "give a time"),
        (("reliability", 0.95, -1), "t is -1"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        bl.mle(FLUID, c=2, scale=1).interval(*arguments)


@pytest.mark.parametrize(("c", "scale"), [(1.5, 2), (None, 2), (1.5, None), (None, None)])
def test_profiles_match_an_optimiser(c, scale):
    fit = bl.mle(datasets.endosulfan(), c, scale)
    for name in fit.estimated:
        values = getattr(fit, name) * np.array([0.5, 1, 2])
        expected = [constrained_maximum(fit, name, value) for value in values]
        heights = bl.profile_likelihood(fit.sample, name, values, c, scale)
        assert heights == pytest.approx(expected, abs=1e-6)


def test_a_profile_with_no_maximum_runs_from_one_limit_to_the_other():
    sample = datasets.insulating_fluid(30)
    pareto, weibull = (
        limit(sample).log_likelihood for limit in (bl.pareto_limit, bl.weibull_limit)
    )
    for name, value, limit in ("k", 1e-9, pareto), ("k", 1e12, weibull), ("c", 1e12, pareto):
        height = bl.profile_likelihood(sample, name, value, scale=None)
        assert height == pytest.approx(limit, abs=1e-6)
    assert bl.profile_likelihood(sample, "scale", 1e12) == pytest.approx(weibull, abs=1e-6)
    assert bl.profile_likelihood(sample, "scale", 1) == pytest.approx(
        bl.profile_likelihood(sample, "c", 1e6, scale=1)
    )


def test_a_tiny_k_at_a_fixed_scale_is_the_pareto_limit_there():
    expected = bl.pareto_limit(FANS, scale=1).log_likelihood
    assert bl.profile_likelihood(FANS, "k", 1e-100, scale=1) == pytest.approx(expected)


def test_a_profile_takes_one_sample():
    with pytest.raises(ValueError, match="batch of 3"):
        bl.profile_likelihood(
            bl.Complete.simulate(bl.BurrXII(2, 3), 5, size=3, rng=1), "k", 1, scale=1
        )
