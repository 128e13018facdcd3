"""Bayes estimates against mpmath quadrature of their definitions."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import burrlib as bl

EXAMPLE = bl.Records([1.21488, 2.58462, 6.54906, 14.2356])
POST = bl.posterior(EXAMPLE, c=3, prior=bl.Gamma(1, 1.06), scale=1)
LOSSES = [
    bl.SquaredError(),
    bl.AbsoluteError(),
    bl.Linex(3),
    bl.Linex(-0.5),
    bl.LogError(),
    bl.Mlinex(0.5),
    bl.CompositeMlinex(0.5),
]


@pytest.fixture(autouse=True)
def thirty_digits():
    with mp.workdps(30):
        yield


def close(reference, rel=1e-9):
    return pytest.approx(float(reference), rel=rel, abs=0)


def log_line_integral(integrand):
    """Integrate a positive bump over the real line, wherever it lies and however small it is."""
    log = lambda u: mp.log(integrand(mp.mpf(u)))  # noqa: E731
    mode = max(np.arange(-16, 12, 0.25), key=log)
    mode = max(mode + np.arange(-0.25, 0.25, 0.02), key=log)
    height = integrand(mp.mpf(mode))
    cuts = [mode + gap for gap in (-45, -15, -6, -2, -0.6, -0.2, 0, 0.2, 0.6, 2, 5)]
    return height * mp.quad(lambda u: integrand(u) / height, cuts, method="gauss-legendre")


def gamma_average(function, shape, rate):
    def integrand(u):
        return function(mp.exp(u)) * mp.exp(shape * u - rate * mp.exp(u))

    return log_line_integral(integrand) * mp.mpf(rate) ** shape / mp.gamma(shape)


def targets(post, t):
    t = mp.mpf(t)
    return {
        "k": (post.k, lambda k: k),
        "hazard": (post.hazard(float(t)), lambda k: k * 3 * t**2 / (1 + t**3)),
        "reliability": (post.reliability(float(t)), lambda k: (1 + t**3) ** -k),
    }


@pytest.mark.parametrize("target", ["k", "hazard", "reliability"])
@pytest.mark.parametrize("m, exposure, t", [(2, 0.9, 1), (5, 9.0, 10), (400, 700.0, 0.8)])
@pytest.mark.parametrize("a", [1e-12, 1e-4, 2, 60, -0.5])
def test_linex(target, m, exposure, t, a):
    quantity, value = targets(bl.posterior(bl.Summary(m, exposure), c=3), t)[target]
    tilt = gamma_average(lambda k: mp.exp(-a * value(k)), m, exposure)
    assert quantity.estimate(bl.Linex(a)) == close(-mp.log(tilt) / a)


@pytest.mark.parametrize(
    "m, exposure, t, a",
    [
        (2, 0.1, 50, -60),
        (300, 30, 5, 60),
        (300, 30, 5, -60),
        (3, 900, 0.01, 60),
        (4, 5, 1, -2000),
        (4, 5, 1, -1e6),
    ],
)
def test_linex_of_a_reliability_near_zero_or_one(m, exposure, t, a):
    quantity, value = targets(bl.posterior(bl.Summary(m, exposure), c=3), t)["reliability"]
    change = gamma_average(lambda k: abs(mp.expm1(-a * value(k))), m, exposure)
    with mp.workdps(60):
        expected = -mp.log1p(-mp.sign(a) * change) / a
    if change > 0.5 and a > 0:
        expected = -mp.log(gamma_average(lambda k: mp.exp(-a * value(k)), m, exposure)) / a
    assert quantity.estimate(bl.Linex(a)) == close(expected)


def test_linex_up_to_its_bound():
    k = bl.posterior(bl.Summary(5, 9), c=3).k
    a = mp.mpf(-9 * (1 - 1e-4))
    assert k.estimate(bl.Linex(float(a))) == close(
        -mp.log(gamma_average(lambda k: mp.exp(-a * k), 5, 9)) / a
    )
    for past in (-9, -9.1):
        with pytest.raises(bl.NoEstimate, match="a > -9"):
            k.estimate(bl.Linex(past))


@pytest.mark.parametrize("target", ["k", "hazard", "reliability"])
@pytest.mark.parametrize("m, exposure", [(3, 4.0), (300, 500.0)])
@pytest.mark.parametrize("q", [1e-10, 0.02, -0.7, 1.5])
def test_mlinex_and_its_composite(target, m, exposure, q):
    quantity, value = targets(bl.posterior(bl.Summary(m, exposure), c=3), 1)[target]
    up, down = (gamma_average(lambda k, p=p: value(k) ** p, m, exposure) for p in (q, -q))
    q = mp.mpf(q)
    assert quantity.estimate(bl.Mlinex(float(q))) == close(down ** (-1 / q))
    assert quantity.estimate(bl.CompositeMlinex(float(q))) == close((up / down) ** (1 / (2 * q)))


@pytest.mark.parametrize("target", ["k", "hazard", "reliability"])
def test_mean_and_the_limits_at_zero(target):
    quantity, value = targets(POST, 10)[target]
    assert quantity.estimate(bl.SquaredError()) == close(gamma_average(value, 5, POST.rate))
    assert quantity.estimate(bl.Linex(0)) == quantity.estimate(bl.SquaredError())
    density = lambda k: mp.mpf(POST.rate) ** 5 * k**4 * mp.exp(-POST.rate * k) / 24  # noqa: E731
    geometric = mp.exp(mp.quad(lambda k: mp.log(value(k)) * density(k), [0, 1, 20]))
    for loss in (bl.LogError(), bl.Mlinex(0), bl.CompositeMlinex(0)):
        assert quantity.estimate(loss) == close(geometric)


@pytest.mark.parametrize(
    "quantity, loss",
    [
        (POST.k, bl.Mlinex(5)),
        (POST.k, bl.CompositeMlinex(-5)),
        (POST.hazard(1), bl.Linex(-7)),
        (POST.reliability(10), bl.Mlinex(2)),
        (POST.next_record(), bl.SquaredError()),
        (POST.next_record(), bl.Linex(-1e-6)),
        (POST.next_record(), bl.CompositeMlinex(0.1)),
        (bl.posterior(bl.Records([2]), c=3, scale=1).next_record(), bl.LogError()),
    ],
    ids=range(8),
)
def test_an_infinite_moment_gives_no_estimate(quantity, loss):
    with pytest.raises(bl.NoEstimate, match="infinite"):
        quantity.estimate(loss)


@pytest.mark.parametrize("times", [EXAMPLE.times, [0.01, 0.05]], ids=["late", "early"])
@pytest.mark.parametrize("ahead", [1, 3])
def test_estimates_of_a_future_record(times, ahead):
    post = bl.posterior(bl.Records(times), c=3, prior=bl.Gamma(1, 1.06), scale=1)
    shape, rate, start = post.shape, mp.mpf(post.rate), mp.log1p(mp.mpf(times[-1]) ** 3)

    def average(function_of_log):
        def integrand(u):
            z = mp.exp(u)
            clock = start + rate * z
            log_record = (clock + mp.log(-mp.expm1(-min(clock, 200)))) / 3
            return function_of_log(log_record) * z**ahead * (1 + z) ** (-ahead - shape)

        return mp.quad(integrand, range(-40, 32, 2), method="gauss-legendre") / mp.beta(
            ahead, shape
        )

    record = post.next_record(ahead)
    assert record.estimate(bl.LogError()) == close(mp.exp(average(lambda y: y)), 1e-8)
    assert record.estimate(bl.Mlinex(2)) == close(average(lambda y: mp.exp(-2 * y)) ** -0.5, 1e-8)
    tilt = average(lambda y: mp.exp(-0.1 * mp.exp(min(y, 10))))
    assert record.estimate(bl.Linex(0.1)) == close(-mp.log(tilt) / 0.1, 1e-8)


QUANTITIES = {
    "k": POST.k,
    "hazard": POST.hazard(2),
    "reliability": POST.reliability(1),
    "reliability, peak at 0": POST.reliability(100),
    "k, peak at 0": bl.posterior(bl.Summary(1, 2), c=3).k,
    "reliability, peak at 1": bl.posterior(bl.Summary(1, 2), c=3).reliability(1),
    "next record": POST.next_record(),
    "third record": POST.next_record(3),
    "scaled record": bl.posterior(EXAMPLE, c=3, scale=20).next_record(2),
}
every_quantity = pytest.mark.parametrize("quantity", QUANTITIES.values(), ids=QUANTITIES)


@every_quantity
def test_density_distribution_and_quantiles_agree(quantity):
    ends = quantity.ppf([0.1, 0.3, 0.6, 0.8])
    assert quantity.cdf(ends) == pytest.approx([0.1, 0.3, 0.6, 0.8], rel=1e-10)
    with mp.workdps(15):
        assert float(mp.quad(lambda v: quantity.pdf(float(v)), list(ends))) == close(0.7, 1e-8)
    assert list(quantity.cdf([-1, 0, np.inf])) == [0, 0, 1]
    assert list(quantity.pdf([-1, np.inf])) == [0, 0]


@every_quantity
def test_no_interval_is_shorter_than_the_hpd(quantity):
    low, high = quantity.interval(0.9, kind="hpd")
    below = np.linspace(0, 0.1, 2001)
    searched = np.min(quantity.ppf(np.minimum(below + 0.9, 1)) - quantity.ppf(below))
    assert quantity.cdf(high) - quantity.cdf(low) == pytest.approx(0.9, rel=1e-10)
    assert high - low <= searched * (1 + 1e-12)


def test_k_is_scipys_gamma():
    peer = stats.gamma(5, scale=1 / (1.06 + np.log1p(14.2356**3)))
    assert POST.k.interval(0.9) == pytest.approx(peer.interval(0.9), rel=1e-12)
    assert POST.k.estimate(bl.AbsoluteError()) == pytest.approx(peer.median(), rel=1e-12)


def test_one_step_prediction_is_equations_19_and_20_of_wang_and_shi():
    total = 1.06 + np.log1p(14.2356**3)
    expected = np.cbrt(np.expm1(total * np.array([0.95, 0.05]) ** (-1 / 5) - 1.06))
    assert POST.next_record().interval(0.9) == pytest.approx(expected, rel=1e-12)


@given(st.lists(st.floats(1e-3, 1e6), min_size=1, max_size=12, unique=True))
def test_wang_shi_rate_solves_their_equation(times):
    w = np.log1p(np.sort(times) ** 2)
    with mp.workdps(60):
        clocks = [mp.mpf(value) for value in [*w, w[-1]]]
        equation = lambda u: float(sum(1 / (1 + v / mp.exp(u)) for v in clocks) - 1)  # noqa: E731
        root = np.exp(optimize.brentq(equation, -30, 10, xtol=1e-13))
    prior = bl.empirical_prior(bl.Records(sorted(times)), c=2, method="wang-shi", scale=1)
    assert (prior.shape, prior.rate) == pytest.approx((1, root), rel=1e-10)


def test_the_other_empirical_priors():
    sample = bl.Summary(4, 10)
    assert bl.empirical_prior(sample, c=3, scale=1) == bl.Gamma(1, 2.5)
    assert bl.empirical_prior(sample, c=3, method="likelihood", scale=1) == bl.Gamma(5, 10)


@pytest.mark.parametrize("loss", LOSSES, ids=str)
def test_a_batch_equals_a_loop_and_marks_what_is_missing(loss):
    batch = bl.Records.simulate(bl.BurrXII(3, 4), 2, size=12, rng=1)

    def estimates(sample):
        post = bl.posterior(sample, 3, bl.empirical_prior(sample, 3, "wang-shi", scale=1), scale=1)
        for quantity in (post.k, post.hazard(1), post.reliability(1), post.next_record(2)):
            try:
                yield quantity.estimate(loss)
            except bl.NoEstimate:
                yield np.nan
        yield from post.k.interval(0.9, "hpd")

    looped = [list(estimates(one)) for one in batch]
    assert all(type(value) is float for value in looped[0])
    np.testing.assert_allclose(np.transpose(list(estimates(batch))), looped, rtol=1e-9)


@given(st.floats(1e-3, 1e3))
def test_a_change_of_unit_changes_only_the_unit(unit):
    other = bl.posterior(bl.Records(EXAMPLE.times * unit), 3, bl.Gamma(1, 1.06), scale=unit)
    assert other.reliability(2 * unit).estimate() == close(POST.reliability(2).estimate())
    assert other.hazard(2 * unit).estimate() == close(POST.hazard(2).estimate() / unit)
    for loss in (bl.AbsoluteError(), bl.LogError()):
        assert other.next_record().estimate(loss) == close(POST.next_record().estimate(loss) * unit)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: bl.posterior([1, 2], c=3, scale=1), "sample must be a Sample"),
        (lambda: bl.posterior(EXAMPLE, c=-1, scale=1), "c is -1"),
        (lambda: bl.posterior(EXAMPLE, c=3, prior=(1, 2), scale=1), "prior must be a Gamma"),
        (lambda: bl.posterior(bl.Censored([1], [0]), c=3, scale=1), "no failure"),
        (lambda: bl.posterior(bl.Complete([1]), c=3, scale=1).next_record(), "Records"),
        (lambda: bl.posterior(EXAMPLE, c=3, scale=None), "needs it known"),
        (lambda: bl.posterior(bl.Summary(2, [1, 2]), c=[1, np.nan]), "np.isnan"),
        (lambda: bl.umvue(EXAMPLE, c=bl.Gamma(1, 1), scale=1), "use posterior"),
        (lambda: POST.reliability(1).estimate(bl.Linex(1e9)), "at most"),
        (lambda: POST.next_record(0), "ahead is 0"),
        (lambda: POST.reliability(-1), "t is -1"),
        (lambda: POST.k.interval(95), "0.95"),
        (lambda: POST.k.interval(0.9, kind="HDI"), "'hpd'"),
        (lambda: POST.k.estimate(bl.SquaredError), "the class SquaredError"),
        (lambda: bl.Gamma(-1, 1), "shape is -1"),
        (lambda: bl.Summary(2.5, 1), "failures is 2.5"),
        (lambda: bl.empirical_prior(bl.Summary(4, 10), 3, "wang-shi"), "needs Records"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
