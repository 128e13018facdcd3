"""Least squares and Huber, against SciPy's optimiser and against bisection in mpmath."""

from functools import partial

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import burrlib as bl

FLUID = bl.datasets.insulating_fluid(34)
WILD = [1e-6, 0.3, 0.9, 1.4, 2.2, 5.0, 1e30]
lifetimes = st.lists(st.floats(-6, 30).map(lambda exponent: 10**exponent), min_size=1, max_size=12)
thresholds = st.floats(-6, 2).map(lambda exponent: 10**exponent)


@mp.workdps(60)
def votes(times, c):
    n = mp.mpf(len(times))
    return [
        mp.log(-mp.log(1 - (i + 0.5) / n) / mp.log1p(mp.mpf(x) ** c))
        for i, x in enumerate(sorted(times))
    ]


@mp.workdps(60)
def ends_of_root(times, c, threshold):
    """The least and the greatest ln k that solve Huber's equation."""
    each, cap, ends = votes(times, c), mp.mpf(threshold), []
    for margin in (cap * 1e-45, -cap * 1e-45):
        low, high = min(each), max(each)
        for _ in range(70):
            middle = (low + high) / 2
            pull = mp.fsum(max(-cap, min(cap, vote - middle)) for vote in each)
            low, high = (middle, high) if pull > margin else (low, middle)
        ends.append(float(low))
    return ends


@pytest.mark.parametrize("threshold", [None, 0.05, 0.2, 1.345])
@pytest.mark.parametrize("times", [FLUID.times, WILD])
def test_against_scipys_optimiser(times, threshold):
    each, sample = np.array(votes(times, 2), dtype=float), bl.Complete(times)
    loss = {"loss": "huber", "f_scale": threshold} if threshold else {}
    found = optimize.least_squares(
        lambda log_k: each - log_k, 0.0, ftol=1e-15, xtol=1e-15, gtol=1e-15, max_nfev=2000, **loss
    )
    fit = (
        bl.huber(sample, 2, threshold, scale=1)
        if threshold
        else bl.least_squares(sample, 2, scale=1)
    )
    assert type(fit.k) is float
    assert fit.k == pytest.approx(np.exp(found.x[0]), rel=1e-6)
    np.testing.assert_allclose(fit.residuals, found.fun, atol=1e-6)


@given(lifetimes, st.sampled_from([0.5, 2, 30]), thresholds)
def test_huber_is_the_middle_of_the_roots(times, c, threshold):
    fit = bl.huber(bl.Complete(times), c, threshold, scale=1)
    assert np.log(fit.k) == pytest.approx(np.mean(ends_of_root(times, c, threshold)), abs=1e-11)


@given(lifetimes, thresholds)
def test_the_weighted_mean_of_the_votes_is_the_estimate(times, threshold):
    fit = bl.huber(bl.Complete(times), 2, threshold, scale=1)
    mean = np.average(np.array(votes(times, 2), dtype=float), weights=fit.weights)
    assert mean == pytest.approx(np.log(fit.k), abs=1e-10)
    np.testing.assert_array_equal(fit.weights < 1, np.abs(fit.residuals) > threshold)


def test_an_interval_of_roots_gives_its_midpoint():
    times = [1e-6, 1e-5, 1e20, 1e30]
    low, high = ends_of_root(times, 1, 0.5)
    assert high - low > 10
    assert np.log(bl.huber(bl.Complete(times), 1, 0.5, scale=1).k) == pytest.approx(
        (low + high) / 2
    )


@pytest.mark.parametrize("times", [WILD, WILD[1:], [3.0], [2.0, 2.0, 2.0]])
def test_extreme_thresholds_give_the_median_and_the_mean(times):
    each, sample = np.array(votes(times, 2), dtype=float), bl.Complete(times)
    for tiny in (1e-15, 1e-300, 5e-324):
        assert bl.huber(sample, 2, tiny, scale=1).k == pytest.approx(
            np.exp(np.median(each)), rel=1e-12
        )
    for huge in (1e3, 1e17, 1e308):
        assert bl.huber(sample, 2, huge, scale=1).k == pytest.approx(np.exp(each.mean()), rel=1e-12)


def test_a_clipped_point_may_move_without_moving_the_estimate():
    near, far = (bl.Complete([first, *FLUID.times[1:]]) for first in (1e-3, 1e-200))
    assert bl.huber(far, 2, scale=1).k == pytest.approx(bl.huber(near, 2, scale=1).k, rel=1e-13)
    assert bl.least_squares(far, 2, scale=1).k > 1e6 * bl.least_squares(near, 2, scale=1).k


def test_weights_follow_the_sorted_times():
    sample = bl.Complete([2.0, 1e-6, 0.5, 1.0, 4.0])
    assert (bl.huber(sample, 1, scale=1).weights < 1).tolist() == [True, False, False, False, False]
    assert bl.least_squares(sample, 1, scale=1).weights.tolist() == [1] * 5


@pytest.mark.parametrize("method", [bl.least_squares, partial(bl.huber, threshold=0.1)])
def test_a_batch_equals_its_replications(method):
    batch = bl.Complete.simulate(bl.BurrXII(2, 1), 6, size=40, rng=1)
    shapes = np.linspace(0.5, 3, 40)
    fit, singles = (
        method(batch, shapes, scale=1),
        [method(batch[i], shapes[i], scale=1) for i in range(40)],
    )
    np.testing.assert_allclose(fit.k, [one.k for one in singles], rtol=1e-12)
    np.testing.assert_allclose(fit.weights, [one.weights for one in singles], rtol=1e-12)
    assert "40 values" in repr(fit)


@pytest.mark.parametrize("method", [bl.least_squares, bl.huber])
class TestRefusals:
    @pytest.mark.parametrize(
        "sample",
        [
            bl.datasets.progressive_fluid(),
            bl.datasets.fluid_records(),
            bl.datasets.generator_fans(),
            bl.Summary(3, 2),
        ],
    )
    def test_other_designs(self, method, sample):
        with pytest.raises(ValueError, match=f"needs a Complete .* a {type(sample).__name__}; mle"):
            method(sample, 2)

    @pytest.mark.parametrize(
        ("sample", "c", "message"),
        [([1, 2], 2, "must be a Sample"), (FLUID, None, "a known c"), (FLUID, -1, "c is -1")],
    )
    def test_bad_input(self, method, sample, c, message):
        with pytest.raises(ValueError, match=message):
            method(sample, c, scale=1)

    def test_an_estimate_beyond_the_floats(self, method):
        tiny = bl.Complete([1e-200, 2e-200])
        with pytest.raises(bl.NoEstimate, match="beyond the range of a float"):
            method(tiny, 5, scale=1)
        assert np.isnan(method(tiny, [1, 5], scale=1).k).tolist() == [False, True]


@pytest.mark.parametrize("threshold", [0, -1, np.nan, np.inf, "1", [1, 2]])
def test_bad_threshold(threshold):
    with pytest.raises(ValueError, match=r"^threshold (is|has)"):
        bl.huber(FLUID, 2, threshold, scale=1)
