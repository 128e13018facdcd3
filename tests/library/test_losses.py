import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl

values = st.floats(0.01, 10)
strengths = st.sampled_from([1e-12, -1e-6, 1e-3, 0.3, -2.0, 20.0])


@given(strengths, values, values)
def test_losses_match_their_definitions_in_mpmath(p, d, v):
    with mp.workdps(80):
        e, r = mp.mpf(d) - v, mp.mpf(d) / v
        expected = {
            bl.Linex(p): mp.exp(p * e) - p * e - 1,
            bl.Mlinex(p): r**p - p * mp.log(r) - 1,
            bl.CompositeMlinex(p): r**p + r**-p - 2,
            bl.LogError(): mp.log(r) ** 2,
        }
    for loss, cost in expected.items():
        assert loss(d, v) == pytest.approx(float(cost), rel=1e-9, abs=1e-28 * p**2)


def test_scaled_linex_passes_through_squared_error():
    assert bl.Linex(0).scaled(5, 2) == 9
    assert bl.Linex(2).scaled(5, 2) == pytest.approx((np.exp(6) - 7) / 2)


def test_extreme_errors_cost_infinity_without_a_warning():
    assert bl.Linex(60)(100, 0) == np.inf
    assert bl.Linex(-1)(1e200, 0) == pytest.approx(1e200)
    for loss in (bl.LogError(), bl.Mlinex(1), bl.CompositeMlinex(1)):
        assert loss(0, 1) == np.inf


def test_a_loss_on_ratios_refuses_a_negative_estimate():
    with pytest.raises(ValueError, match=r"estimate\[1\] is -1"):
        bl.LogError()([1, -1], 1)


def test_a_new_loss_is_one_small_class():
    class RelativeError(bl.Loss):
        def cost(self, estimate, truth):
            return (estimate / truth - 1) ** 2

        def bayes_rule(self, quantity):
            return np.exp(2 * quantity.log_power_mean(-2) - quantity.log_power_mean(-1))

    # By hand, the rule for a Gamma(A, B) posterior is (A - 2)/B.
    assert bl.posterior(bl.Summary(8, 4), c=1).k.estimate(RelativeError()) == pytest.approx(1.5)


def test_simulated_risk_counts_what_is_missing():
    risk = bl.simulated_risk([1, np.nan, 4, 6], truth=[2, 2, 3, 2], loss=bl.AbsoluteError())
    assert (risk.value, risk.missing) == (2, 1)
    assert risk.standard_error == pytest.approx(stats.sem([1, 1, 4]))
    with pytest.raises(bl.NoEstimate, match="all 2 estimates are missing"):
        bl.simulated_risk([np.nan, np.nan], truth=1)
    with pytest.raises(ValueError, match="truth has shape"):
        bl.simulated_risk([1, 2, 3], truth=[1, 2])
