"""Forecasts of failures, against mpmath's alternating sum, SciPy's quadrature and simulation."""

import pickle

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import burrlib as bl

FLUID = bl.datasets.progressive_fluid()
KNOWN = bl.posterior(FLUID, c=1.5, scale=1)
VAGUE = bl.Gamma(1, 1)


def signed_terms(j, n):
    """The j-th of n exponentials outlasts z with the chance sum(weight exp(-rate z))."""
    front = j * mp.binomial(n, j)
    rates = range(n - j + 1, n + 1)
    return [(front * (-1) ** i * mp.binomial(j - 1, i) / r, r) for i, r in enumerate(rates)]


def below(post, j, n, y, start=0):
    c, A, B = map(mp.mpf, (post.c, post.shape, post.rate))
    gain = mp.log1p(mp.mpf(y) ** c) - mp.log1p(mp.mpf(start) ** c)
    return 1 - mp.fsum(weight * (1 + r * gain / B) ** -A for weight, r in signed_terms(j, n))


def average(post, j, n, start, function):
    """E function(ln Y) by mpmath's quadrature over ln of the gain."""
    c, A, B, terms = mp.mpf(post.c), mp.mpf(post.shape), post.rate, signed_terms(j, n)

    def integrand(u):
        z = mp.exp(u)
        w = mp.log1p(mp.mpf(start) ** c) + B * z
        density = A * z * mp.fsum(one * r * (1 + r * z) ** (-A - 1) for one, r in terms)
        return density * function((w + mp.log(-mp.expm1(-min(w, 200)))) / c)

    return mp.quad(integrand, [-60, -20, *range(-10, 3), 10, 60], method="gauss-legendre")


@pytest.mark.parametrize(
    ("failures", "j", "n"),
    [(8, 1, 5), (1, 2, 3), (8, 100, 200), (10**4, 200, 200), (50, 3, 10**12), (10**12, 2, 2)],
)
@mp.workdps(220)
def test_the_law_matches_mpmath_in_both_tails(failures, j, n):
    post = bl.posterior(bl.Summary(failures, failures / 3), c=200)
    forecast = post.future_failure(j, n)
    for p in (1e-40, 1e-6, 0.3, 0.5, 0.99, 1 - 2**-13):
        y = forecast.ppf(p)
        exact = below(post, j, n, y)
        assert float(exact / (1 - exact)) == pytest.approx(p / (1 - p), rel=1e-7, abs=0)
        assert forecast.cdf(y) == pytest.approx(float(exact), rel=1e-7, abs=0)
        slope = (below(post, j, n, mp.mpf(y) * (1 + mp.mpf(1e-30))) - exact) / y / 1e-30
        assert forecast.pdf(y) == pytest.approx(float(slope), rel=1e-7, abs=0)


@mp.workdps(30)
def test_the_withdrawn_start_from_their_stage_by_mpmath():
    for stage, j, n in [(3, 1, 3), (5, 3, 3), (8, 1, 5), (8, 4, 5)]:
        ends = KNOWN.withdrawn(stage, j).interval()
        found = [below(KNOWN, j, n, y, FLUID.times[stage - 1]) for y in ends]
        assert np.array(found, float) == pytest.approx([0.025, 0.975], rel=1e-9)


@pytest.mark.parametrize(("c", "start"), [(1.5, 0), (1.5, 7.35), (0.4, 0), (12, 7.35)])
@mp.workdps(22)
def test_each_loss_matches_mpmath(c, start):
    post = bl.posterior(FLUID, c, scale=1)
    forecast = post.withdrawn(8, 2) if start else post.future_failure(2, 5)

    def mean(function):
        return average(post, 2, 5, start, function)

    exact = [
        -mp.log(mean(lambda v: mp.exp(-0.7 * mp.exp(min(v, 20))))) / 0.7,
        mp.exp(mean(lambda v: v)),
        mean(lambda v: mp.exp(-0.1 * v)) ** -10,
    ]
    found = [forecast.estimate(loss) for loss in (bl.Linex(0.7), bl.LogError(), bl.Mlinex(0.1))]
    assert found == pytest.approx(np.array(exact, float), rel=1e-7)


@pytest.mark.parametrize("q", [0.5, 1.9, 1.9999])
def test_a_power_near_its_bound_matches_the_moment_of_the_law(q):
    # The first of n lives is Burr XII with nk, whose moments have a formula.
    post = bl.posterior(bl.Summary(4, 3), c=2)
    mean = stats.gamma(4, scale=1 / 3).expect(lambda k: bl.BurrXII(2, 6 * k).moment(-q))
    assert post.future_failure(1, 6).estimate(bl.Mlinex(q)) == pytest.approx(mean ** (-1 / q))


@pytest.mark.parametrize(("c", "a"), [(0.01, 1), (2, 1e-9), (2, 1e9), (300, 5)])
def test_linex_at_a_cliff_matches_an_integral_by_parts(c, a):
    # E exp(-aY) is the chance that Y comes before an exponential with the rate a.
    forecast = bl.posterior(bl.Summary(3, 2), c).future_failure(2, 4)
    v = np.exp(np.linspace(-45, 5, 400_001))
    mean = np.trapezoid(forecast.cdf(v / a) * v * np.exp(-v), np.log(v))
    assert forecast.estimate(bl.Linex(a)) == pytest.approx(-np.log(mean) / a, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("post", "finite"),
    [
        (KNOWN, [True, True, True, False]),
        (bl.posterior(bl.Progressive([0.5], [3]), c=1.5, scale=1), [False, True, True, False]),
        (bl.posterior(FLUID, c=VAGUE, scale=1), [True, True, False, False]),
    ],
)
def test_the_tails_decide_which_estimates_exist(post, finite):
    old, new = post.withdrawn(post.sample.failures, 2), post.future_failure(2, 5)
    asked = [(new, bl.LogError()), (old, bl.Mlinex(9)), (new, bl.Mlinex(2.9)), (new, bl.Mlinex(3))]
    never = bl.SquaredError(), bl.Linex(-1e-3), bl.Mlinex(-1e-3), bl.CompositeMlinex(1)
    asked += [(forecast, loss) for forecast in (old, new) for loss in never]
    for (forecast, loss), exists in zip(asked, finite + [False] * 8, strict=True):
        if exists:
            assert 0 < forecast.estimate(loss) < np.inf
        else:
            with pytest.raises(bl.NoEstimate, match="infinite"):
                forecast.estimate(loss)


def test_an_unknown_c_matches_scipy_over_c():
    def weight(c):
        hazards = np.prod(bl.BurrXII(c, 1).hazard(FLUID.times))
        return np.exp(-c) * hazards * (FLUID.exposure(c) / 30) ** -8

    def mixed(function):
        def terms(c):
            return weight(c) * np.array([1, *function(bl.posterior(FLUID, c, scale=1))])

        total, *sums = integrate.quad_vec(terms, 1e-3, 25, epsrel=1e-8)[0]
        return np.array(sums) / total

    def summaries(post):
        old, new = post.withdrawn(5, 2), post.future_failure(3, 10)
        means = [np.exp(-one.estimate(bl.Linex(1))) for one in (old, new)]
        means += [np.log(new.estimate(bl.LogError())), 1 / old.estimate(bl.Mlinex(1))]
        return [old.cdf(20), old.pdf(20), new.cdf(0.3), new.pdf(0.3), *means]

    assert summaries(bl.posterior(FLUID, c=VAGUE, scale=1)) == pytest.approx(
        mixed(summaries), rel=1e-6
    )


def test_an_unknown_scale_matches_the_mean_of_a_binomial_tail():
    post = bl.posterior(FLUID, c=VAGUE, prior=VAGUE, scale=bl.LogUniform(0.1, 100))
    new = post.of(lambda law: stats.binom.sf(2, 10, law.cdf(2)))
    old = post.of(lambda law: stats.binom.sf(1, 5, -np.expm1(law.logsf(20) - law.logsf(7.35))))
    assert post.future_failure(3, 10).cdf(2) == pytest.approx(new.estimate(), abs=2e-4)
    assert post.withdrawn(8, 2).cdf(20) == pytest.approx(old.estimate(), abs=2e-4)


@pytest.mark.parametrize(
    ("sample", "c"),
    [
        (bl.Inspected([0, 0.5, 1, 2], [0.5, 1, 2, np.inf], [2, 5, 3, 4]), VAGUE),
        (bl.Inspected([0], [1]), 2),
        (bl.LowerRecords([2, 0.9, 0.4]), 2),
        (bl.Rows([0.5, 0.8, 1.1, 0], [0.5, 0.8, 1.1, 1.5], [1, 1, 1, -3]), 2),
    ],
)
def test_windows_match_the_mean_of_a_binomial_tail(sample, c):
    post = bl.posterior(sample, c, VAGUE, scale=1)
    for j, n in [(1, 1), (30, 100)]:
        y = post.future_failure(j, n).ppf(0.8)
        chance = post.of(lambda law: stats.binom.sf(j - 1, n, law.cdf(y)))  # noqa: B023
        assert chance.estimate() == pytest.approx(0.8, abs=2e-4)


def test_the_intervals_cover_in_tests_run_unit_by_unit():
    lives = np.sort(bl.BurrXII(2, 0.7).rvs((20_000, 7), rng=1))
    fresh = np.sort(bl.BurrXII(2, 0.7).rvs((20_000, 10), rng=2))
    batch = bl.Progressive([1, 2, 3], [0, 0, 4]).with_log_times(np.log(lives[:, :3]))
    post = bl.posterior(batch, c=2, scale=1)
    cases = [(post.withdrawn(3, 2), lives[:, 4]), (post.future_failure(3, 10), fresh[:, 2])]
    for forecast, seen in cases:
        assert stats.kstest(forecast.cdf(seen), "uniform").pvalue > 1e-3


@given(st.integers(1, 3), st.floats(0.2, 8), st.floats(0.001, 0.999))
def test_the_ranks_share_out_one_new_life(n, c, p):
    post = bl.posterior(FLUID, c, scale=1)
    y = post.future_failure(1, 1).ppf(p)
    assert post.reliability(y).estimate() == pytest.approx(1 - p)
    chances = [post.future_failure(j, n).cdf(y) for j in range(1, n + 1)]
    assert np.mean(chances) == pytest.approx(p) and chances == sorted(chances, reverse=True)


@pytest.mark.parametrize("c", [1.5, VAGUE])
def test_the_unit_of_time_changes_nothing(c):
    seconds = bl.posterior(bl.Progressive(60 * FLUID.times, FLUID.removals), c, scale=60)
    minutes = bl.posterior(FLUID, c, scale=1)
    for ask in (lambda post: post.withdrawn(5, 2), lambda post: post.future_failure(2, 5)):
        one, other = ask(seconds), pickle.loads(pickle.dumps(ask(minutes)))
        assert one.interval(kind="hpd") == pytest.approx(60 * np.array(other.interval(kind="hpd")))
        assert one.estimate(bl.Linex(1 / 60)) == pytest.approx(60 * other.estimate(bl.Linex(1)))
        assert one.estimate(bl.LogError()) == pytest.approx(60 * other.estimate(bl.LogError()))
        assert 60 * one.pdf(600) == pytest.approx(other.pdf(10))


@pytest.mark.parametrize("c", [1.5, VAGUE])
def test_a_batch_is_its_samples_one_by_one(c):
    batch = bl.Progressive.simulate(bl.BurrXII(2, 0.5), "0, 3, 0*3, 2", 130, rng=3)
    together = bl.posterior(batch, c, scale=1).withdrawn(2, 2)
    alone = [bl.posterior(batch[i], c, scale=1).withdrawn(2, 2) for i in (0, 129)]
    for loss in (bl.Linex(0.7), bl.AbsoluteError()):
        each = [one.estimate(loss) for one in alone]
        assert together.estimate(loss)[[0, 129]] == pytest.approx(each)
    assert np.isnan(together.estimate()).all()


def test_only_the_shapes_past_the_bound_lose_their_estimate():
    found = bl.posterior(FLUID, c=[0.4, 2], scale=1).future_failure(2, 5).estimate(bl.Mlinex(1))
    assert np.isnan(found).tolist() == [True, False]


def test_the_edges_of_the_support():
    first, start = KNOWN.withdrawn(8), 7.35
    assert first.ppf([0, 1]) == pytest.approx([start, np.inf])
    assert first.cdf([-1, 0, start, np.inf]).tolist() == [0, 0, 0, 1]
    # At once, the density is five times the mean hazard.
    edge = 5 * KNOWN.hazard(start).estimate()
    assert first.pdf([-1, 7, start, np.inf]) == pytest.approx([0, 0, edge, 0])
    assert KNOWN.future_failure(2, 3).cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: KNOWN.withdrawn(1), "stage is 1, but it has no removals.*one of 3, 5, 8"),
        (lambda: KNOWN.withdrawn(9), "stage is 9, but the test has only 8 failures"),
        (lambda: KNOWN.withdrawn(0), "stage is 0.*1 or more"),
        (lambda: KNOWN.withdrawn(3, 4), "j is 4, but only 3 units were withdrawn.*1 to 3"),
        (lambda: KNOWN.withdrawn(3, 1.5), "j is 1.5"),
        (lambda: KNOWN.future_failure(11, 10), "j is 11, but only 10"),
        (lambda: KNOWN.future_failure(1, 0), "n is 0"),
        (lambda: KNOWN.future_failure(10**6, 10**7), "j is 1000000, and the limit"),
        (
            lambda: bl.posterior(bl.Complete([0.5, 1]), 2, scale=1).withdrawn(1),
            "Complete.*future_failure",
        ),
        (
            lambda: bl.posterior(bl.Progressive([1], [0]), 2, scale=1).withdrawn(1),
            "use future_failure",
        ),
    ],
)
def test_a_failure_that_cannot_happen_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
