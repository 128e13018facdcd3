"""A test's duration, against the alternating sum in mpmath, closed forms and simulation."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl

LAW = bl.BurrXII(c=3, k=0.5)


def tails(removals, time):
    """P(duration <= time) and its complement, by the textbook sum with enough digits."""
    counts = [int(count) + 1 for count in bl.scheme(removals)]
    rates = [sum(counts[i:]) for i in range(len(counts))]
    with mp.workdps(60 + len(rates)):
        survival = (1 + mp.mpf(time) ** 3) ** -0.5
        above = mp.fsum(
            mp.mpf(np.prod([r for r in rates if r != rate] + [1], dtype=object))
            / np.prod([r - rate for r in rates if r != rate] + [1], dtype=object)
            * survival**rate
            for rate in rates
        )
        return float(1 - above), float(above)


@pytest.mark.parametrize(
    "removals", ["0", "0*7, 12", "12, 0*7", "1*300", "500, 0*299", "0*299, 500", "3, 1000000000000"]
)
def test_both_tails_keep_their_digits(removals):
    levels = [1e-12, 0.05, 0.5, 0.95, 1 - 1e-12]
    for p, time in zip(levels, bl.duration_quantile(LAW, removals, levels), strict=True):
        assert tails(removals, time) == pytest.approx((p, 1 - p), rel=1e-9, abs=0)


@given(st.lists(st.integers(0, 30), min_size=1, max_size=12), st.floats(0.001, 0.999))
def test_any_scheme_matches_the_sum(removals, p):
    assert tails(removals, bl.duration_quantile(LAW, removals, p))[0] == pytest.approx(p, rel=1e-9)


@given(st.lists(st.integers(0, 30), min_size=2, max_size=12))
def test_the_latest_withdrawals_are_quickest_and_the_earliest_slowest(removals):
    spare, zeros = sum(removals), [0] * (len(removals) - 1)
    late, given_scheme, early = (
        bl.duration_quantile(LAW, plan) for plan in ([*zeros, spare], removals, [spare, *zeros])
    )
    assert late <= given_scheme * (1 + 1e-12) <= early * (1 + 2e-12)


def test_type_ii_censoring_is_a_beta_order_statistic():
    law = bl.BurrXII(2, 3, scale=50)
    expected = law.ppf(stats.beta.ppf(0.9, 400, 601))
    assert bl.duration_quantile(law, "0*399, 600", 0.9) == pytest.approx(expected, rel=1e-11)


def test_simulated_tests_end_by_the_quantile_as_often_as_they_should():
    ends = bl.Progressive.simulate(LAW, "0*2, 4, 0, 3, 0*2, 5", size=40_000, rng=1).times[:, -1]
    ended = ends < bl.duration_quantile(LAW, "0*2, 4, 0, 3, 0*2, 5", 0.8)
    assert abs(ended.mean() - 0.8) < 4 * stats.sem(ended)


def test_shapes_and_ends():
    assert type(bl.duration_quantile(LAW, [1, 2])) is float
    assert list(bl.duration_quantile(LAW, [1, 2], [0, 1])) == [0, np.inf]
    both = bl.duration_quantile(bl.BurrXII(3, [0.5, 2]), [1, 2])
    assert both[0] == bl.duration_quantile(LAW, [1, 2]) > both[1]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ((LAW, [1, 2], 95), "p is 95"),
        ((LAW, "1, -2"), r"removals\[1\] is -2"),
        ((LAW, "1000000, 0"), "limit for an exact answer is 20,000"),
        ((3, [1, 2]), "dist must be a Law"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        bl.duration_quantile(*arguments)


def test_a_count_of_units_may_pass_32_bits():
    # So many stay at risk that the second failure's reading is Gamma(2, nk), from SciPy.
    reading = stats.gamma.median(2) / (1e12 * 0.5)
    median = bl.duration_quantile(bl.BurrXII(3, 0.5), [3, 10**12], 0.5)
    assert median == pytest.approx(reading ** (1 / 3), rel=1e-6)
