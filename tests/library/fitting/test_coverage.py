"""The default intervals cover what they say. `benchmarks/coverage.py` has the whole grid."""

import numpy as np
import pytest
from any_design import best_through, draw
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import burrlib as bl
from benchmarks import coverage
from burrlib import datasets

pytestmark = pytest.mark.filterwarnings("error")


# The hardest cells: few failures, and a low life near the Pareto limit.
@pytest.mark.parametrize(
    ("method", "design", "m", "k"),
    [
        ("fit", "complete", 5, 1.5),
        ("fit", "90% censored", 10, 20),
        ("fit", "complete", 20, 0.3),
        ("fit", "records", 10, 20),
        ("mle, c known", "records", 10, 0.1),
        ("mle, scale known", "90% censored", 5, 1.5),
    ],
)
def test_the_default_covers_where_the_textbook_does_not(monkeypatch, method, design, m, k):
    monkeypatch.setattr(coverage, "SAMPLES", 500)
    monkeypatch.setattr(coverage, "WITH_INTERVALS", 3)
    law, (c, scale) = bl.BurrXII(2, k), coverage.METHODS[method]
    batch = coverage.draw(design, m, law, np.random.default_rng(1))
    with np.errstate(all="ignore"):
        (*default, textbook), _ = (
            coverage.known_scale(batch, law, scale) if scale else coverage.free_scale(batch, law, c)
        )
    for level, covered in zip(coverage.LEVELS, default, strict=True):
        assert covered.min() > level - 3 * np.sqrt(level * (1 - level) / 500)
    assert textbook.min() < 0.91


def test_k_alone_is_covered_when_the_test_stops_at_an_age():
    law, held = bl.BurrXII(2, 1.5), []
    for lives in law.rvs((600, 10), rng=1):
        sample = bl.Censored(np.minimum(lives, law.median()), lives <= law.median())
        if sample.failures:
            low, high = bl.mle(sample, c=2, scale=1).interval("k")
            held.append(low < law.k < high)
    assert 0.93 < np.mean(held) < 0.99


@pytest.mark.parametrize("design", ["counts", "entry", "inspected"])
def test_the_default_ends_lie_on_the_cut_that_the_lesson_states(design):
    """The heights are from the slow search in `any_design`."""
    sample, rows = draw(design, 1)
    fit = bl.fit(sample)
    heights = {law: one.log_likelihood for law, one in fit.candidates.items()}
    top = max(heights.values())
    freedom = 1 + 3.5 / sample.failures + 1.2 * np.exp((heights["Pareto"] - top) / 10)
    ends = [best_through(rows, x, -np.log(0.8)) for x in fit.interval("quantile", p=0.2)]
    assert ends == approx([top - stats.chi2.ppf(0.95, freedom) / 2] * 2, abs=2e-3)


def test_the_default_tends_to_the_textbook_interval():
    fit = bl.fit(bl.Complete.simulate(bl.BurrXII(2, 1.5), 2000, rng=1))
    default, textbook = (fit.interval("quantile", p=0.1, kind=k) for k in (None, "profile"))
    assert np.ptp(default) == approx(np.ptp(textbook), rel=0.01)


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.integers(2, 12), st.sampled_from([0.05, 0.5, 0.95, 0.999]))
def test_a_default_interval_stays_in_range_and_holds_its_estimate(seed, n, level):
    fit = bl.fit(bl.Complete.simulate(bl.BurrXII(2, 1.5, 10), n, rng=seed))
    ages, shares = np.array([0.1, 5, 300]), np.array([0.001, 0.5, 0.99])
    low, high = fit.interval("reliability", level, t=ages)
    assert np.all(np.diff([0 * low, low, fit.reliability(ages), high, 1 + 0 * high], axis=0) >= 0)
    low, high = fit.interval("quantile", level, p=shares)
    assert np.all((low >= 0) & (low <= fit.quantile(shares)) & (fit.quantile(shares) <= high))


def test_the_default_for_c_is_the_exact_interval_where_the_design_has_one():
    planned = datasets.progressive_fluid()
    assert bl.mle(planned, scale=2).interval("c") == bl.exact_c_interval(planned, scale=2)
    fit = bl.mle(datasets.generator_fans(), scale=1000)
    assert fit.interval("c") == fit.interval("c", kind="calibrated")
