"""exact_risk against closed forms, and against mpmath where there is none."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import burrlib as bl

K, W = 0.5243, np.log(2)
R = np.exp(-K * W)


def mle(sample):
    return bl.mle(sample, c=3, scale=1).k


def mle_r(sample):
    return bl.mle(sample, c=3, scale=1).reliability(1)


def umvue_r(sample):
    return bl.umvue(sample, c=3, scale=1).reliability(1)


def bayes(loss, prior=bl.JEFFREYS):
    return lambda sample: bl.posterior(sample, 3, prior, scale=1).k.estimate(loss)


def plain_linex(a):
    return lambda d, v: np.expm1(a * (d - v)) - a * (d - v)


def plain_composite(q):
    return lambda d, v: (d / v) ** q + (d / v) ** -q - 2


def by_mpmath(cost, m, breaks=()):
    def integrand(t):
        return cost(t) * mp.exp(m * mp.log(K) + (m - 1) * mp.log(t) - K * t - mp.loggamma(m))

    bulk = m / K * np.exp(np.array([-9, -6, -3, -1, 0, 1, 3, 6]) / np.sqrt(m))
    with mp.workdps(20):
        return float(mp.quad(integrand, sorted([0, *bulk, *breaks, mp.inf])))


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@given(st.integers(3, 5000), st.floats(-20, 20))
def test_mean_squared_errors_match_their_closed_forms(m, log_k):
    k = np.exp(log_k)
    risks = bl.exact_risk(lambda s: [mle(s), bl.umvue(s, 3, scale=1).k], m, k)
    assert risks == close([k**2 * (m + 2) / ((m - 1) * (m - 2)), k**2 / (m - 2)])


@pytest.mark.parametrize("m", [1, 2, 10, 400])
def test_log_error_of_its_own_rule_is_the_trigamma_function(m):
    loss = bl.LogError()
    assert bl.exact_risk(bayes(loss), m, K, loss) == close(special.polygamma(1, m))


@given(st.integers(1, 500), st.floats(0.2, 3))
def test_absolute_error_is_right_across_its_corner(m, share):
    # For d = a/T, E|d - k| splits at kT = a into incomplete gamma functions.
    m, a = m + 1, share * m
    expected = a / (m - 1) * (2 * special.gammainc(m - 1, a) - 1) + 1 - 2 * special.gammainc(m, a)
    risk = bl.exact_risk(lambda s: a / s.exposure(), m, 1, bl.AbsoluteError())
    assert risk == close(expected, 1e-8)


@pytest.mark.parametrize("m", [1, 2, 3, 10, 300])
@pytest.mark.parametrize("t", [1, 9])
def test_the_kink_of_the_umvue_of_reliability(m, t):
    w = np.log1p(t**3)
    truth = np.exp(-K * w)
    expected = by_mpmath(lambda x: ((1 - w / x) ** (m - 1) * (x > w) - truth) ** 2, m, [w])
    risk = bl.exact_risk(lambda s: bl.umvue(s, 3, scale=1).reliability(t), m, K, truth=truth)
    assert risk == close(expected, 1e-8)


@pytest.mark.parametrize("loss", [bl.CompositeMlinex, plain_composite])
@pytest.mark.parametrize("m, q", [(5, 1), (1, 0.999), (5, 4.9), (5, 4.9999), (300, 299.9)])
def test_composite_risk_is_finite_just_short_of_the_border(loss, m, q):
    expected = 2 * (mp.sqrt(mp.gamma(m + q) * mp.gamma(m - q)) / mp.gamma(m) - 1)
    risk = bl.exact_risk(bayes(bl.CompositeMlinex(q)), m, K, loss(q))
    assert risk == close(float(expected), 1e-7)


@pytest.mark.parametrize(
    "m, loss",
    [(1, bl.SquaredError()), (2, bl.SquaredError()), (1, bl.AbsoluteError())]
    + [(m, kind(m)) for m in (1, 5, 300) for kind in (bl.CompositeMlinex, plain_composite)]
    + [(m, kind(a)) for m in (3, 2000) for a in (1e-9, 2) for kind in (bl.Linex, plain_linex)],
)
def test_infinite_risks_of_the_mle(m, loss):
    assert bl.exact_risk(mle, m, K, loss) == np.inf


@pytest.mark.parametrize("m", [2, 300])
def test_the_linex_rule_under_jeffreys_is_just_infinite(m):
    # Its loss grows as T^-m, exactly as fast as the density falls.
    assert bl.exact_risk(bayes(bl.Linex(0.01)), m, K, bl.Linex(0.01)) == np.inf


@pytest.mark.parametrize("m", [1, 2, 10, 30, 300, 2000])
@pytest.mark.parametrize("loss", [bl.LogError(), bl.Mlinex(1), bl.CompositeMlinex(0.5)])
def test_an_estimate_that_can_be_zero_has_infinite_risk_on_ratios(m, loss):
    assert bl.exact_risk(umvue_r, m, K, loss, truth=R) == np.inf


@pytest.mark.parametrize("m", [3, 5, 30, 300])
def test_an_estimate_that_only_underflows_does_not(m):
    # ln of the MLE of R is -w m/T, so its log error is w^2 times the squared error of m/T.
    expected = (W * K) ** 2 * (m + 2) / ((m - 1) * (m - 2))
    assert bl.exact_risk(mle_r, m, K, bl.LogError(), truth=R) == close(expected, 1e-9)
    assert bl.exact_risk(mle_r, m, K, bl.CompositeMlinex(1), truth=R) == np.inf


@pytest.mark.parametrize("m, k, t", [(3, 0.5243, 10), (3, 5, 100), (5, 5, 100)])
def test_ratio_losses_of_a_tiny_reliability(m, k, t):
    def risk(loss):
        return bl.exact_risk(
            lambda s: bl.mle(s, 3, scale=1).reliability(t), m, k, loss, (1 + t**3) ** -k
        )

    # With G = kT, the log ratio is H (1 - m/G), and E exp(-x/G) is a Bessel function.
    h = k * np.log1p(t**3)
    tilt = mp.exp(h) * 2 * (m * h) ** (m / 2) * mp.besselk(m, 2 * mp.sqrt(m * h)) / mp.gamma(m)
    assert risk(bl.LogError()) == close(h**2 * (m + 2) / ((m - 1) * (m - 2)), 1e-9)
    assert risk(bl.Mlinex(1)) == close(tilt + h / (m - 1) - 1, 1e-9)


def test_a_bounded_estimate_has_finite_risk_though_its_loss_overflows():
    rule = bayes(bl.SquaredError(), bl.Gamma(1, 2))
    expected = by_mpmath(lambda t: mp.expm1(x := 5 * (301 / (2 + t) - K)) - x, 300)
    assert bl.exact_risk(rule, 300, K, bl.Linex(5)) == close(expected)
    with pytest.raises(ValueError, match="loss overflows"):
        bl.exact_risk(rule, 300, K, plain_linex(5))


@pytest.mark.parametrize("kind", [bl.Linex, plain_linex])
@pytest.mark.parametrize("a", [-3, 1, 4.99, 5, 6])
def test_the_right_tail(kind, a):
    # T/m estimates 1/k, and E exp(aT/m) is the gamma law's generating function.
    expected = np.exp(-a) * (1 - a / 5) ** -5 - 1 if a < 5 else np.inf
    assert bl.exact_risk(lambda s: s.exposure() / 5, 5, 1, kind(a)) == close(expected, 1e-8)


def test_a_plain_function_may_be_signed_or_a_step():
    assert bl.exact_risk(mle, 5, K, lambda d, v: v - d) == close(-K / 4)
    assert bl.exact_risk(mle, 1, K, lambda d, v: v - d) == -np.inf
    assert bl.exact_risk(mle, 5, K, lambda d, v: d > 2 * v) == close(special.gammainc(5, 2.5), 1e-8)


def test_a_constant_estimator():
    assert bl.exact_risk(lambda s: 3, 4, 1) == close(4)
    assert bl.exact_risk(lambda s: 1, 4, 1) == 0
    assert type(bl.exact_risk(mle, 4, 1)) is float


def test_several_estimators_keep_their_own_verdicts():
    both = bl.exact_risk(lambda s: [umvue_r(s), mle_r(s)], 10, K, bl.LogError(), truth=R)
    assert both == close([np.inf, (W * K) ** 2 / 6])
    both = bl.exact_risk(lambda s: [mle(s), 1 / (1 + s.exposure())], 2, K)
    assert both == close([np.inf, by_mpmath(lambda t: (1 / (1 + t) - K) ** 2, 2)])


@pytest.mark.parametrize("a", [-1, -1e-9])
def test_an_estimate_that_is_sometimes_missing_has_no_risk(a):
    with pytest.raises(bl.NoEstimate, match="no value for some exposures"):
        bl.exact_risk(bayes(bl.Linex(a)), 50, K)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"estimator": 0.5}, "estimator must be a function"),
        ({"estimator": lambda s: [1, 2]}, "one estimate for each"),
        ({"estimator": lambda s: bl.mle(s, c=3, scale=1)}, "not a number"),
        ({"estimator": lambda s: np.random.default_rng(0).random(s.exposure().size)}, "too rough"),
        ({"failures": 0}, "failures is 0"),
        ({"k": -1}, "k is -1"),
        ({"k": [1, 2]}, "single number"),
        ({"truth": np.nan}, "truth is nan"),
        ({"loss": bl.SquaredError}, "the class SquaredError"),
        ({"loss": lambda d, v: np.sqrt(d - v)}, "loss is NaN"),
        ({"loss": lambda d, v: np.mean(d - v)}, "one loss for each"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        bl.exact_risk(**{"estimator": mle, "failures": 5, "k": 1} | change)
