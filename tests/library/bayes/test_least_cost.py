"""A loss that has only its cost. The references are the built-in losses' formulas, and mpmath."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl
from burrlib import stress_strength as ss

FLUID = bl.datasets.insulating_fluid(34)
PAIR = bl.Complete([0.5, 1, 2, 0.7, 0.3]), bl.Complete([1.5, 1, 3, 2.7, 0.9, 4])
BUILT_IN = [
    bl.SquaredError(),
    bl.AbsoluteError(),
    bl.Linex(2),
    bl.Linex(-1),
    bl.LogError(),
    bl.Mlinex(2),
    bl.CompositeMlinex(1),
]


class Plain(bl.Loss):
    def __init__(self, function):
        self.function = function

    def cost(self, estimate, truth):
        return self.function(estimate, truth)


def gamma(shape, rate):
    return bl.posterior(bl.Summary(1, rate), c=2, prior=bl.Gamma(shape - 1, 0))


def fluid(c=2, scale=1):
    return bl.posterior(FLUID, c, bl.Gamma(1, 1), scale=scale)


def estimate_or_nan(quantity, loss):
    try:
        return quantity.estimate(loss)
    except bl.NoEstimate:
        return np.nan


TARGETS = {
    "k": (lambda: fluid().k, 1e-8),
    "k at two poles": (lambda: gamma(2, 1).k, 1e-8),
    "k just inside them": (lambda: gamma(2.2, 1.1).k, 1e-8),
    "k far past LINEX's pole": (lambda: gamma(8, 1e-3).hazard(1e3), 1e-8),
    "a batch": (lambda: gamma(5, np.array([0.9, 1.2, 50])).k, 1e-8),
    "reliability": (lambda: fluid().reliability([0, 1, 5]), 1e-8),
    "hazard": (lambda: fluid().hazard([0, 3]), 1e-8),
    "quantile": (lambda: fluid().quantile(0.1), 1e-8),
    "forecast": (lambda: fluid().future_failure(2, 5), 1e-8),
    "k, c unknown": (lambda: fluid(bl.Gamma(4, 2)).k, 1e-5),
    "c": (lambda: fluid(bl.Gamma(4, 2)).c, 1e-5),
    "forecast, scale unknown": (lambda: fluid(2, bl.LogUniform(0.5, 2)).quantile(0.5), 1e-5),
    "all unknown": (lambda: fluid(bl.Gamma(4, 2), bl.LogUniform(0.5, 20)).reliability(3), 1e-5),
    "a function": (lambda: fluid().of(lambda law: law.sf(10) / law.sf(5)), 1e-5),
    "count": (
        lambda: bl.posterior(bl.datasets.generator_fans(), 1.2, scale=3e4).failures_within(100),
        1e-4,
    ),
    "stress-strength": (lambda: ss.posterior(*PAIR, 2, scale=1).R, 1e-8),
    "draws": (lambda: ss.mcmc(*PAIR, 2, draws=667, rng=1, scale=1).R, 1e-8),
}


@pytest.mark.parametrize("target", TARGETS)
def test_the_search_finds_each_formula_and_refuses_where_it_does(target):
    make, tolerance = TARGETS[target]
    quantity = make()
    for loss in BUILT_IN:
        found, known = (estimate_or_nan(quantity, one) for one in (Plain(loss.cost), loss))
        assert found == pytest.approx(known, rel=tolerance, nan_ok=True), loss


@settings(max_examples=25)
@given(st.floats(1.01, 1e4), st.floats(-20, 20), st.floats(0.01, 0.99))
def test_pinball_loss_gives_scipys_quantile(shape, log_rate, p):
    found = gamma(shape, np.exp(log_rate)).k.estimate(
        Plain(lambda d, k: np.maximum(p * (k - d), (1 - p) * (d - k)))
    )
    assert found == pytest.approx(stats.gamma.ppf(p, shape) / np.exp(log_rate), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "cost, slope",
    [
        (lambda e: abs(e) ** 1.5, lambda e: mp.sign(e) * mp.sqrt(abs(e))),
        (lambda e: np.log(1 + e**2), lambda e: e / (1 + e**2)),
        (lambda e: np.log(np.cosh(9 * e)), lambda e: mp.tanh(9 * e)),
        (
            lambda e: np.where(abs(e) < 0.1, e**2 / 2, 0.1 * abs(e) - 0.005),
            lambda e: max(-0.1, min(e, 0.1)),
        ),
    ],
    ids=["a power", "not convex", "overflows", "Huber"],
)
def test_with_no_formula_the_mean_slope_changes_sign_at_the_estimate(cost, slope):
    found = gamma(8, 14).k.estimate(Plain(lambda d, k: cost(d - k)))

    def mean_slope(d):
        breaks = [0, d - 0.1, d, d + 0.1, 6]
        return mp.quad(lambda k: slope(d - k) * k**7 * mp.exp(-14 * k), breaks)

    assert mean_slope(found * (1 - 1e-8)) < 0 < mean_slope(found * (1 + 1e-8))


def test_a_jump_a_corner_and_a_second_minimum():
    k = gamma(8, 14).k
    # The density is the same at both ends of the best window, so ((d + w)/(d - w))^7 = exp(28w).
    assert k.estimate(Plain(lambda d, k: abs(d - k) > 0.01)) == pytest.approx(0.01 / np.tanh(0.02))
    assert k.estimate(Plain(lambda d, k: 5 * abs(d - 0.4) + (d - k) ** 2)) == pytest.approx(0.4)
    two = Plain(lambda d, k: np.minimum((d - k) ** 2 + 5, (d - 9 * k) ** 2 / 100))
    assert k.estimate(two) == pytest.approx(9 * 8 / 14)


@pytest.mark.parametrize(
    "cost, reason",
    [
        (lambda d, k: d - k, "ever smaller"),
        (lambda d, k: (d - k) ** 3, "ever smaller"),
        (lambda d, k: -((d - k) ** 2), "ever larger"),
        (lambda d, k: (d - k) ** 2 / d**3, "ever larger"),
        (lambda d, k: k**2, "too flat"),
        (lambda d, k: np.sqrt(d - k), "undefined"),
        (lambda d, k: np.exp(k**1.1) * (d - k) ** 2, "too fast as k tends to infinity"),
        (lambda d, k: np.exp(d / k) - d / k, "too fast as k tends to 0"),
        (lambda d, k: np.exp(3000 * (k - d)) + 3000 * d, "E exp.3000 k. is infinite"),
    ],
)
def test_it_refuses_although_the_posterior_is_too_narrow_for_a_sum_to_show_why(cost, reason):
    with pytest.raises(bl.NoEstimate, match=reason):
        gamma(1000, 2000).k.estimate(Plain(cost))


def test_a_large_batch_is_interpolated_up_to_the_edge_of_its_estimates():
    post = gamma(10, np.random.default_rng(1).gamma(10, 0.3, 20_000))
    for quantity, loss in ((post.reliability(1), bl.AbsoluteError()), (post.k, bl.Linex(1))):
        assert quantity.estimate(Plain(loss.cost)) == pytest.approx(
            quantity.estimate(loss), rel=1e-8
        )
    k = gamma(3, np.append(np.linspace(0.1, 0.9, 200), np.linspace(1.2, 10, 300))).k
    known = k.estimate(bl.Linex(-1))
    assert k.estimate(Plain(bl.Linex(-1).cost)) == pytest.approx(known, rel=1e-8, nan_ok=True)


def risk(loss, failures, prior=bl.JEFFREYS):
    return bl.exact_risk(lambda s: bl.posterior(s, 2, prior).k.estimate(loss), failures, 0.5, loss)


def test_exact_risk_passes_over_exposures_at_which_every_cost_overflows():
    """Under this loss the estimate is a constant over T, so mpmath needs only the moments."""
    quartic = Plain(lambda d, k: (d - k) ** 4)
    constant = mp.findroot(lambda x: (x - 10) ** 3 + 30 * (x - 10) - 20, 10)
    expected = mp.quad(lambda g: (constant / g - 1) ** 4 * g**9 * mp.exp(-g), [0, 10, mp.inf])
    assert risk(quartic, 10) == pytest.approx(float(expected / mp.gamma(10)) / 16, rel=1e-7)
    with pytest.raises(bl.NoEstimate):  # The risk is infinite, because of those exposures.
        risk(quartic, 4)


def test_exact_risk_does_not_pass_over_estimates_that_do_not_exist():
    linex = bl.Linex(-1)
    prior = bl.Gamma(2, 1.5)
    assert risk(Plain(linex.cost), 50, prior) == pytest.approx(risk(linex, 50, prior), rel=1e-8)
    with pytest.raises(bl.NoEstimate, match="no value for some exposures"):
        risk(Plain(linex.cost), 50)
