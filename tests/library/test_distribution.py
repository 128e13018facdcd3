import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl

shapes = st.floats(0.25, 20)  # Smaller shapes put the quantiles below past the largest float.
laws = st.builds(bl.BurrXII, shapes, shapes, st.floats(1e-3, 1e3))


def test_the_law_is_type_xii_with_c_inside():
    # By hand: 1 - 2^-3 and 1 - 5^-3.
    assert bl.BurrXII(2, 3).cdf([1, 2]) == pytest.approx([0.875, 0.992], rel=1e-14)


@pytest.mark.parametrize("method", ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"])
@pytest.mark.parametrize("c, k, scale", [(3, 0.5, 1), (0.4, 2, 30)])
def test_functions_match_scipy(method, c, k, scale):
    x = np.array([-1, 0.05, 0.9, 4, 70])
    expected = getattr(stats.burr12(c, k, scale=scale), method)(x)
    assert getattr(bl.BurrXII(c, k, scale), method)(x) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("c, expected", [(0.5, np.inf), (1, 3), (2, 0)])
def test_density_and_hazard_at_zero_are_their_limits(c, expected):
    assert bl.BurrXII(c, 3).pdf(0) == pytest.approx(expected)
    assert bl.BurrXII(c, 3).hazard(0) == pytest.approx(expected)


def test_far_tails_match_mpmath():
    law = bl.BurrXII(2, 3)
    with mp.workdps(60):
        assert law.isf(1e-20) == pytest.approx(float(mp.sqrt(mp.cbrt(10**20) - 1)), rel=1e-13)
        assert law.logcdf(1e-10) == pytest.approx(float(mp.log(1 - (1 + mp.mpf(1e-20)) ** -3)))
        late = float(mp.log(1 - (1 + mp.mpf(10) ** 10) ** -3))
        assert law.logcdf(1e5) == pytest.approx(late, rel=1e-12, abs=0)
    assert law.logcdf(1e-200) == pytest.approx(np.log(3) - 400 * np.log(10))
    assert bl.BurrXII(100, 0.01).logsf(1e4) == pytest.approx(-np.log(1e4))


def test_the_ends_of_the_support():
    law = bl.BurrXII(2, 3)
    assert list(law.ppf([0, 1])) == [0, np.inf]
    assert (law.pdf(np.inf), law.cdf(np.inf), law.hazard(np.inf), law.hazard(-1)) == (0, 1, 0, 0)


def test_integers_do_not_wrap_round():
    law, times = bl.BurrXII(4, 1), np.array([100_000, 200_000])
    assert law.logsf(times) == pytest.approx(-4 * np.log(times))
    assert bl.Complete(times).exposure(4) == pytest.approx(4 * np.log(times).sum())


@pytest.mark.parametrize("r", [-1.5, 0, 0.5, 1, 4])
def test_moments_match_mpmath(r):
    expected = mp.quad(lambda x: (5 * x) ** r * 6 * x * (1 + x**2) ** -4, [0, 1, mp.inf])
    assert bl.BurrXII(2, 3, scale=5).moment(r) == pytest.approx(float(expected), rel=1e-7)


@pytest.mark.parametrize("c, k, r", [(2, 0.25, 1), (2, 0.5, 1), (2, 3, -2), (2, 3, -2.5)])
def test_a_divergent_moment_is_infinite(c, k, r):
    assert bl.BurrXII(c, k).moment(r) == np.inf


@given(laws, st.floats(1e-9, 1 - 1e-9))
def test_quantiles_invert_the_distribution(law, p):
    assert law.cdf(law.ppf(p)) == pytest.approx(p, rel=1e-9)
    assert law.sf(law.isf(p)) == pytest.approx(p, rel=1e-9)


@given(laws, st.floats(1e-3, 1e3))
def test_density_is_hazard_times_reliability(law, x):
    assert law.pdf(x) == pytest.approx(law.hazard(x) * law.sf(x), rel=1e-9, abs=1e-300)


def test_draws_follow_scipys_law_and_repeat_with_a_seed():
    law = bl.BurrXII(3, 0.5, 2)
    assert stats.kstest(law.rvs(20_000, rng=1), stats.burr12(3, 0.5, scale=2).cdf).pvalue > 1e-3
    assert law.rvs(rng=4) == law.rvs(rng=np.random.default_rng(4))
    assert type(law.rvs()) is float and law.rvs((2, 3)).shape == (2, 3)


def test_any_collection_of_times_gives_the_same_values():
    law = bl.BurrXII(2, 3)
    for method in (law.pdf, law.hazard, law.cdf):
        assert list(method(x for x in (-1, 1, 2))) == list(method([-1, 1, 2]))


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: bl.BurrXII(0, 1), "c is 0"),
        (lambda: bl.BurrXII(1, -2), "k is -2"),
        (lambda: bl.BurrXII(1, 1, np.nan), "scale is nan"),
        (lambda: bl.BurrXII("2", 1), "not a number"),
        (lambda: bl.BurrXII(1, 1).ppf([0.5, 95]), r"p\[1\] is 95"),
        (lambda: bl.BurrXII(1, 1).cdf([1, np.nan]), r"x\[1\] is nan"),
        (lambda: bl.BurrXII(1, 1).rvs(2.5), "size is 2.5"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (bl.BurrXII(3, 2, 5), stats.burr12(3, 2, scale=5)),
        (bl.Weibull(0.7, 5), stats.weibull_min(0.7, scale=5)),
        (bl.Weibull(1, 5), stats.expon(scale=5)),
        (bl.Pareto(3, 5), stats.pareto(3, scale=5)),
    ],
)
def test_each_law_has_scipys_methods_and_values(law, peer):
    x, p = [-1, 1e-3, 4, 5, 9, 80], [0, 1e-6, 0.3, 1]
    for name in "sf", "cdf", "pdf", "logsf", "logcdf", "logpdf":
        assert getattr(law, name)(x) == pytest.approx(getattr(peer, name)(x))
    for name in "ppf", "isf":
        assert getattr(law, name)(p) == pytest.approx(getattr(peer, name)(p))
    for name in "mean", "var", "median":
        assert getattr(law, name)() == pytest.approx(getattr(peer, name)())
    assert law.pdf(np.inf) == 0
    assert stats.kstest(law.rvs(2000, random_state=1), peer.cdf).pvalue > 1e-3


def test_a_moment_that_does_not_exist_is_infinite():
    assert bl.BurrXII(2, 0.25).mean() == bl.BurrXII(2, 0.25).var() == np.inf
    assert bl.BurrXII(2, 0.75).var() == bl.Pareto(2).var() == bl.Pareto(1).mean() == np.inf


def test_random_state_is_another_name_for_rng():
    law = bl.BurrXII(2, 3)
    assert law.rvs(random_state=5) == law.rvs(rng=5)
    assert law.rvs(random_state=np.random.RandomState(1)) > 0
    with pytest.raises(ValueError, match="pass one"):
        law.rvs(rng=1, random_state=1)


@pytest.mark.parametrize(
    ("c", "k", "u"),
    [(2, 0.6, 20), (2, 0.5, 1e12), (0.05, 3, 7), (400, 0.002, 3), (3, 1e9, 1), (5, 2, 1e-9)],
)
def test_the_limited_mean_matches_mpmaths_hypergeometric_function(c, k, u):
    if k < 1e3:
        expected = u * mp.hyp2f1(k, 1 / mp.mpf(c), 1 + 1 / mp.mpf(c), -(mp.mpf(u) ** c))
    else:
        expected = k * mp.beta(k - 1 / mp.mpf(c), 1 + 1 / mp.mpf(c))  # All has failed by u.
    found = bl.BurrXII(c, k, 5000).limited_mean(5000 * u)
    assert found == pytest.approx(5000 * float(expected), rel=1e-10)


def test_the_limited_means_of_the_limits_by_hand():
    ages = np.array([0, 1, 2, 50, np.inf])
    assert bl.Weibull(1, 4).limited_mean(ages) == pytest.approx(4 * (1 - np.exp(-ages / 4)))
    assert bl.Pareto(1, 2).limited_mean(ages) == pytest.approx(
        [0, 1, 2, 2 + 2 * np.log(25), np.inf]
    )
    assert bl.Pareto([1, 2], 2).limited_mean(4) == pytest.approx([2 + 2 * np.log(2), 3])
    with pytest.raises(ValueError, match="u is -1"):
        bl.BurrXII(2, 1).limited_mean(-1)


@given(laws, st.floats(0.01, 0.99))
def test_the_limited_mean_grows_at_the_rate_of_the_reliability(law, p):
    u = law.ppf(p)
    slope = np.diff(law.limited_mean([u * (1 - 1e-5), u * (1 + 1e-5)]))[0] / (2e-5 * u)
    assert slope == pytest.approx(1 - p, rel=1e-5)
