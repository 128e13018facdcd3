"""How many of the units still working fail in the next period.

The references are SciPy's Poisson-binomial law under a Gauss rule, and simulated futures.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import burrlib as bl

FLUID = bl.datasets.progressive_fluid()
VAGUE = bl.Gamma(1, 1)
KNOWN = bl.posterior(FLUID, c=1.5, scale=1)


def by_scipy(post, ages, duration):
    """The chances for a known c and a scale of 1."""
    k = stats.gamma(post.shape, scale=1 / post.rate)
    low, high = k.interval(1 - 1e-9)
    points, weights = np.polynomial.legendre.leggauss(80)
    ks = low + (high - low) * (points + 1) / 2
    chances = 1 - np.exp(
        np.diff(stats.burr12.logsf([ages, ages + duration], post.c, ks[:, None, None]), axis=1)
    )
    each = [stats.poisson_binom.pmf(np.arange(ages.size + 1), p[0]) for p in chances]
    return (weights * k.pdf(ks) * (high - low) / 2) @ each


def test_withdrawn_units_against_scipy():
    expected = by_scipy(KNOWN, np.repeat(FLUID.times, FLUID.removals.tolist()), 5)
    count, counts = KNOWN.failures_within(5), np.arange(12)
    assert count.pmf(counts) == approx(expected, abs=1e-6)
    assert count.estimate() == approx(expected @ counts, rel=1e-6)
    assert count.estimate(bl.Linex(-0.5)) == approx(2 * np.log(expected @ np.exp(counts / 2)))
    ends = np.searchsorted(expected.cumsum(), [0.05, 0.5, 0.95])
    assert [count.interval(0.9).low, count.median(), count.interval(0.9).high] == list(ends)


@pytest.mark.parametrize("duration", [0.01, 0.3, 3, 100])
@pytest.mark.parametrize("units", [101, 600])
def test_many_units_of_many_ages_against_scipy(units, duration):
    law = bl.BurrXII(3, 1)
    ages = np.geomspace(0.02, 20, units)
    sample = bl.Censored([*law.rvs(150, rng=1), *ages], np.arange(150 + units) < 150)
    post = bl.posterior(sample, 3, scale=1)
    expected, count = by_scipy(post, ages, duration).cumsum(), post.failures_within(duration)
    some = np.unique(np.searchsorted(expected, np.linspace(0.01, 0.99, 15)))
    assert count.cdf(some) == approx(expected[some], abs=1e-3)


def test_the_fans_with_nothing_known():
    """The figures are from a product of Gauss rules in c, k and the scale."""
    post = bl.posterior(bl.datasets.generator_fans(), VAGUE, VAGUE, bl.LogUniform(10, 1e7))
    count = post.failures_within(2000)
    assert count.estimate() == approx(3.49338, abs=1e-5)
    assert count.pmf([0, 1, 2, 3]) == approx([0.0516, 0.1309, 0.1839, 0.1890], abs=5e-5)


def test_the_interval_holds_the_count_as_often_as_it_says():
    rng = np.random.default_rng(1)
    laws = bl.BurrXII(2, rng.gamma(3, 1 / 4, 150))
    tests = bl.Progressive.simulate(laws, "0*4, 40", size=150, rng=rng)
    last = tests.times[:, -1]
    seen = rng.binomial(40, 1 - laws.sf(last + 0.5) / laws.sf(last))
    low, high = bl.posterior(tests, 2, bl.Gamma(3, 4), scale=1).failures_within(0.5).interval(0.8)
    assert stats.binomtest(np.sum((low <= seen) & (seen <= high)), 150, 0.8, "less").pvalue > 0.01
    assert np.mean((low < seen) & (seen < high)) < 0.85


def test_inspected_units_go_on_from_their_last_inspection():
    sample = bl.Inspected(
        [0, 1, 3, 6, 2], [1, 3, 6, np.inf, np.inf], [3, 9, 6, 2, 4], [0, 0, 1, 1, 0]
    )
    post = bl.posterior(sample, VAGUE, VAGUE, scale=3)
    none = post.of(
        lambda law: np.exp(2 * (law.logsf(7) - law.logsf(6)) + 4 * (law.logsf(3) - law.logsf(2)))
    )
    assert post.failures_within(1).pmf(0) == approx(none.estimate(), abs=1e-5)


@given(st.floats(0.01, 100), st.integers(1, 10**6))
def test_units_of_one_age_fail_in_order(duration, units):
    post = bl.posterior(bl.Progressive([0.4, 0.7, 1], [0, 0, units]), 2, scale=1)
    count = post.failures_within(duration)
    j = int(min(count.median(), 10**5 - 1, units - 1)) + 1
    assert post.withdrawn(3, j).cdf(1 + duration) == approx(1 - count.cdf(j - 1), abs=1e-4)


def test_the_edges_and_several_periods():
    count = KNOWN.failures_within(5)
    assert count.pmf([-1, 0.5, 12, np.inf]).tolist() == [0, 0, 0, 0]
    assert count.ppf([0, 1]).tolist() == [0, 11]
    both = KNOWN.failures_within([1, 5]).estimate()
    assert both == approx([KNOWN.failures_within(1).estimate(), count.estimate()])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: KNOWN.failures_within(0), "duration is 0"),
        (lambda: KNOWN.failures_within(1).estimate(bl.LogError()), "may be 0"),
        (lambda: KNOWN.failures_within(1).pdf(1), "use pmf"),
        (lambda: KNOWN.failures_within(1).interval(kind="hpd"), "leave kind out"),
        (lambda: bl.posterior(bl.Summary(3, 2), 2).failures_within(1), "future_failure"),
        (lambda: bl.posterior(bl.Records([1, 2]), 2, scale=1).failures_within(1), "still working"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
