"""Contamination, against each mechanism's definition and against SciPy's Burr XII law."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl

FLUID = bl.datasets.insulating_fluid(34)


def copies(times, size):
    return bl.Complete(times).with_log_times(np.tile(np.log(times), (size, 1)))


@pytest.mark.parametrize(
    ("mechanism", "outlier"),
    [("late", 6), ("early", 2 / 3), ("strong", 124**0.5), ("weak", (5 ** (1 / 3) - 1) ** 0.5)],
)
def test_each_mechanism_by_its_definition(mechanism, outlier):
    clean = bl.Complete([2] * 5)
    dirty = bl.contaminate(clean, mechanism, share=0.4, factor=3, c=2, rng=1, scale=1)
    np.testing.assert_allclose(dirty.times, sorted([2, 2, 2, outlier, outlier]))
    assert clean.times.tolist() == [2] * 5


@pytest.mark.parametrize(("mechanism", "k"), [("strong", 0.5), ("weak", 8)])
def test_strong_and_weak_units_are_burr_with_another_k(mechanism, k):
    clean = bl.Complete.simulate(bl.BurrXII(3, 2), 5000, rng=1)
    dirty = bl.contaminate(clean, mechanism, share=1, factor=4, c=3, scale=1)
    assert stats.kstest(dirty.times, stats.burr12(3, k).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("n", "share", "counts"),
    [(20, 0, {0}), (20, 0.05, {1}), (30, 0.1, {3}), (100, 0.07, {7}), (30, 0.05, {1, 2})],
)
def test_the_count_is_exact_or_right_on_average(n, share, counts):
    dirty = bl.contaminate(copies([1.0] * n, 4000), "late", share, factor=10, rng=2)
    found = (dirty.times > 2).sum(axis=1)
    assert set(found) == counts
    assert found.mean() == pytest.approx(n * share, abs=4 * 0.5 / np.sqrt(4000))


def test_every_rank_is_as_likely_to_be_chosen_and_rows_stay_sorted():
    dirty = bl.contaminate(copies([1.0, 2, 3, 4], 4000), "early", 0.25, factor=100, rng=3)
    assert np.all(np.diff(dirty.log_times) > 0)
    _, counts = np.unique(dirty.times[:, 0].round(6), return_counts=True)
    assert counts.size == 4 and stats.chisquare(counts).pvalue > 0.001


def test_a_seed_repeats():
    one, same, other = (bl.contaminate(FLUID, "late", 0.5, 10, rng=s).times for s in (1, 1, 2))
    assert np.array_equal(one, same) and not np.array_equal(one, other)


@given(st.floats(-300, 300), st.floats(0, 100), st.sampled_from([0.5, 2, 30]))
def test_weak_undoes_strong_even_beyond_the_floats(log_time, log_factor, c):
    sample = bl.Complete([np.exp(log_time)])
    for mechanism in ("strong", "weak"):
        sample = bl.contaminate(sample, mechanism, 1, np.exp(log_factor), c, scale=1)
    assert sample.log_times[0] == pytest.approx(log_time, abs=1e-10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sample": bl.datasets.fluid_records()}, "must be a Complete.*got Records"),
        ({"mechanism": "big"}, "choose one of 'late', 'early', 'strong', 'weak'"),
        ({"share": 5}, "write 5% as 0.05"),
        ({"share": np.nan}, "share is nan"),
        ({"factor": 0.1}, "factor is 0.1"),
        ({"mechanism": "weak"}, "pass c"),
        ({"mechanism": "weak", "c": 0}, "c is 0"),
        ({"mechanism": "strong", "c": 2, "factor": 1e308}, "overflows"),
    ],
)
def test_bad_input(arguments, message):
    usual = {"sample": FLUID, "mechanism": "late", "share": 0.1, "factor": 10, "scale": 1}
    with pytest.raises(ValueError, match=message):
        bl.contaminate(**usual | arguments)
