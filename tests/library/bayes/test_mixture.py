"""The posterior with c unknown. References are adaptive quadrature of the textbook formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats

import burrlib as bl

G = bl.Gamma
FLUID = bl.datasets.progressive_fluid()
RECORDS = bl.Records([0.4, 0.9, 2.1, 3.5, 9.0])
SMALL = bl.Complete([0.1, 0.12, 0.15])


class Reference:
    """E f(c, shape, rate) by QUADPACK in ln c, where k given c is Gamma(shape, rate)."""

    def __init__(self, sample, c_prior, prior, span=(-25, 6)):
        self.sample, self.c_prior, self.prior = sample, c_prior, prior
        self.shape = sample.failures + prior.shape
        scan = np.linspace(*span, 1200)
        heights = np.array([self.log_density(u) for u in scan])
        self.top, mode = heights.max(), scan[heights.argmax()]
        self.span, self.points = span, mode + np.array([-4, -1, -0.2, 0, 0.2, 1])
        self.total = self.integral(lambda *_: 1)

    def rate(self, c):
        return self.prior.rate + np.logaddexp(0, c * self.sample.log_times) @ self.sample.weights

    def log_density(self, u):
        c, logs = np.exp(u), self.sample.log_times[self.sample.failed]
        likelihood = np.sum(u + special.log_expit(c * logs))
        prior = self.c_prior.shape * u - self.c_prior.rate * c
        return prior + likelihood - self.shape * np.log(self.rate(c))

    def integral(self, f, upto=None):
        def integrand(u):
            weight = np.exp(self.log_density(u) - self.top)
            return weight and weight * f(np.exp(u), self.shape, self.rate(np.exp(u)))

        ends = self.span[0], self.span[1] if upto is None else np.log(upto)
        return integrate.quad(
            integrand, *ends, points=self.points, epsabs=0, epsrel=1e-10, limit=500
        )[0]

    def mean(self, f, upto=None):
        return self.integral(f, upto) / self.total


CASES = {
    "progressive": (FLUID, G(1, 1), G(1, 1)),
    "records, flat priors": (RECORDS, G(0, 0), bl.JEFFREYS),
    "two records": (bl.Records([0.5, 3.0]), G(2, 1), G(2, 1)),
    "censored": (bl.Censored([0.3, 0.5, 0.8, 1.3, 2], [1, 0, 1, 1, 0]), G(2, 1), G(1, 2)),
    "a thousand": (bl.Complete.simulate(bl.BurrXII(3, 0.5), 1000, rng=1), G(1, 1), bl.JEFFREYS),
    "k and c entangled": (bl.Complete.simulate(bl.BurrXII(2, 1e4), 40, rng=1), G(1, 1), G(0, 0)),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    sample, c_prior, prior = CASES[request.param]
    span = (-25, 3 if request.param == "k and c entangled" else 6)
    return bl.posterior(sample, c_prior, prior, scale=1), Reference(sample, c_prior, prior, span)


def unit_hazard(t, c):
    return c / t * special.expit(c * np.log(t))


@pytest.mark.parametrize("target", ["k", "hazard"])
def test_every_loss_for_a_multiple_of_k(case, target):
    post, ref = case
    quantity = post.k if target == "k" else post.hazard(0.7)

    def mean(f):
        return ref.mean(lambda c, s, r: f(s, r / (1 if target == "k" else unit_hazard(0.7, c))))

    first, inverse = mean(lambda s, r: s / r), mean(lambda s, r: r / (s - 1))
    expected = {
        bl.SquaredError(): first,
        bl.Linex(2): -np.log(mean(lambda s, r: (1 + 2 / r) ** -s)) / 2,
        bl.LogError(): np.exp(mean(lambda s, r: special.digamma(s) - np.log(r))),
        bl.Mlinex(1): 1 / inverse,
        bl.CompositeMlinex(1): np.sqrt(first / inverse),
    }
    for loss, value in expected.items():
        assert quantity.estimate(loss) == approx(value, rel=1e-7), loss
    for p in (0.001, 0.5, 0.975):
        v = quantity.ppf(p)
        assert mean(lambda s, r, v=v: special.gammainc(s, v * r)) == approx(p, rel=1e-7)
    density = mean(lambda s, r: stats.gamma.pdf(v, s, scale=1 / r))
    assert quantity.pdf(v) == approx(density, rel=1e-7)


def test_c(case):
    post, ref = case
    assert post.c.estimate() == approx(ref.mean(lambda c, *_: c), rel=1e-7)
    linex = -np.log(ref.mean(lambda c, *_: np.exp(-c)))
    assert post.c.estimate(bl.Linex(1)) == approx(linex, rel=1e-7)
    for p in (0.001, 0.5, 0.975):
        v = post.c.ppf(p)
        assert ref.mean(lambda *_: 1, upto=v) == approx(p, rel=1e-7)
    density = np.exp(ref.log_density(np.log(v)) - ref.top) / ref.total / v
    assert post.c.pdf(v) == approx(density, rel=1e-7)


def test_reliability(case):
    post, ref = case
    t = float(np.median(post.sample.times))
    quantity, powers = post.reliability(t), np.arange(25)

    def moment(c, shape, rate, q):
        return (1 + q * np.logaddexp(0, c * np.log(t)) / rate) ** -shape

    assert quantity.estimate() == approx(ref.mean(lambda *at: moment(*at, 1)), rel=1e-7)
    series = ref.mean(lambda *at: moment(*at, powers) @ (1 / special.factorial(powers)))
    assert quantity.estimate(bl.Linex(-1)) == approx(np.log(series), rel=1e-7)
    h = -np.log(quantity.median())
    below = ref.mean(lambda c, s, r: special.gammaincc(s, h * r / np.logaddexp(0, c * np.log(t))))
    assert below == approx(0.5, rel=1e-7)


def test_hpd_holds_its_level_between_equal_densities(case):
    post, _ = case
    for quantity in (post.c, post.k, post.hazard(0.7)):
        ends = list(quantity.interval(0.9, "hpd"))
        assert np.diff(quantity.cdf(ends))[0] == approx(0.9, abs=1e-8)
        assert quantity.pdf(ends[0]) == approx(quantity.pdf(ends[1]), rel=1e-6)


def test_next_record():
    record = bl.posterior(RECORDS, G(2, 1), G(1, 1), scale=1).next_record()
    ref = Reference(RECORDS, G(2, 1), G(1, 1), span=(-5, 4))

    def survival(log_y):
        return ref.mean(lambda c, s, r: ((1 + np.logaddexp(0, c * log_y)) / r) ** -s)

    assert survival(np.log(record.ppf(0.9))) == approx(0.1, rel=1e-7)
    assert record.interval(0.9, "hpd") == approx((9, record.ppf(0.9)))

    # The known-c moments are tested on their own, so here they may stand inside the integral.
    def known(c, loss):
        return bl.posterior(RECORDS, c, G(1, 1), scale=1).next_record().estimate(loss)

    linex = -np.log(ref.mean(lambda c, *_: np.exp(-known(c, bl.Linex(1)))))
    assert record.estimate(bl.Linex(1)) == approx(linex, rel=1e-7)
    log_error = np.exp(ref.mean(lambda c, *_: np.log(known(c, bl.LogError()))))
    assert record.estimate(bl.LogError()) == approx(log_error, rel=1e-7)
    with pytest.raises(bl.NoEstimate, match="infinite"):
        record.estimate()


def test_infinite_mean_of_k_is_read_from_the_tail():
    k = bl.posterior(SMALL, c=G(1, 1), scale=1).k
    with pytest.raises(bl.NoEstimate, match="E k is infinite"):
        k.estimate()
    ref = Reference(SMALL, G(1, 1), bl.JEFFREYS, span=(-25, 5))
    for p in (0.5, 0.975):
        v = k.ppf(p)
        assert ref.mean(lambda c, s, r, v=v: special.gammainc(s, v * r)) == approx(p, rel=1e-7)


def test_a_barely_finite_mean_lies_far_beyond_the_posterior():
    # One time x < 1 under Jeffreys: far out, k's mean is x^-c, and c's posterior is its prior.
    def weight(c, power):
        log_over_exposure = np.log(special.exprel(np.log1p(0.5**c))) + c * np.log(2)
        log_density = 40 * np.log(c) - 0.7 * c - np.logaddexp(0, c * np.log(2))
        return np.exp(log_density + (1 + power) * log_over_exposure)

    tilted = integrate.quad(weight, 0, 4e4, args=(1,), points=[6000])[0]
    mean = tilted / integrate.quad(weight, 0, 400, args=(0,))[0]
    assert bl.posterior(bl.Complete([0.5]), G(40, 0.7), scale=1).k.estimate() == approx(
        mean, rel=1e-7
    )
    with pytest.raises(bl.NoEstimate, match="infinite"):
        bl.posterior(bl.Complete([0.5]), G(40, 0.69), scale=1).k.estimate()


def test_linex_needs_the_least_rate_over_all_c():
    post, ref = bl.posterior(FLUID, G(1, 1), G(1, 1), scale=1), Reference(FLUID, G(1, 1), G(1, 1))
    # The rate falls to 1 + 19 ln 2 = 14.17 as c falls to 0.
    expected = np.log(ref.mean(lambda c, s, r: (1 - 14 / r) ** -s)) / 14
    assert post.k.estimate(bl.Linex(-14)) == approx(expected, rel=1e-7)
    with pytest.raises(bl.NoEstimate, match="infinite"):
        post.k.estimate(bl.Linex(-14.2))


def test_linex_exactly_at_the_prior_rate():
    with_rate = Reference(SMALL, G(1, 3), G(1, 1), span=(-25, 4.5))
    without = Reference(SMALL, G(1, 3), G(1, 0), span=(-25, 4.5))
    expected = np.log(without.total / with_rate.total) + without.top - with_rate.top
    assert bl.posterior(SMALL, G(1, 3), G(1, 1), scale=1).k.estimate(bl.Linex(-1)) == approx(
        expected
    )
    for c_prior, a in [(G(1, 1), -1), (G(1, 3), -1.001)]:
        with pytest.raises(bl.NoEstimate, match="infinite"):
            bl.posterior(SMALL, c_prior, G(1, 1), scale=1).k.estimate(bl.Linex(a))


def test_a_polynomial_tail():
    sample = bl.Complete([2, 3, 5])
    post, ref = (
        bl.posterior(sample, G(1, 0), G(2.5, 1), scale=1),
        Reference(sample, G(1, 0), G(2.5, 1), (-25, 70)),
    )
    assert post.c.estimate() == approx(ref.mean(lambda c, *_: c), rel=1e-7)
    with pytest.raises(bl.NoEstimate, match="infinite"):
        post.c.estimate(bl.Mlinex(-1.5))


@pytest.mark.parametrize(
    "moment",
    [
        lambda post: post.c.estimate(bl.Mlinex(6)),
        lambda post: post.c.estimate(bl.Linex(-2.1)),
        lambda post: post.hazard(2).estimate(bl.Mlinex(6)),
        lambda post: post.k.estimate(bl.Mlinex(8)),
        lambda post: post.hazard(0.1).estimate(bl.Mlinex(1)),
        lambda post: post.reliability(100).estimate(bl.Mlinex(1)),
    ],
)
def test_infinite_moments(moment):
    with pytest.raises(bl.NoEstimate, match="infinite"):
        moment(bl.posterior(RECORDS, G(1, 1), G(3, 1), scale=1))


@pytest.mark.parametrize(
    "sample", [bl.Complete([2, 3]), bl.Complete([0.5] * 3), bl.Censored([1, 2], [0, 0])]
)
def test_improper(sample):
    with pytest.raises(bl.NoEstimate, match="improper"):
        bl.posterior(sample, c=bl.JEFFREYS, scale=1)


def test_a_summary_says_nothing_about_c():
    with pytest.raises(ValueError, match="needs the times"):
        bl.posterior(bl.Summary(3, 2), c=G(1, 1))


def test_a_batch_agrees_with_its_replications_and_marks_the_improper():
    batch = bl.Records.simulate(bl.BurrXII(2, 1), 6, size=140, rng=1)
    times = np.linspace(0.5, 2, 140)

    def summaries(sample, t):
        post = bl.posterior(sample, c=bl.JEFFREYS, scale=1)
        r = post.reliability(t)
        return [post.c.median(), r.estimate(bl.Linex(1)), r.cdf(0.5), *post.c.interval(0.9, "hpd")]

    together, proper = np.array(summaries(batch, times)), batch.times[:, 0] < 1
    assert (np.isnan(together) == ~proper).all()
    for i in np.flatnonzero(proper)[[0, -1]]:
        assert together[:, i] == approx(summaries(batch[i], times[i]), rel=1e-7)


@given(st.floats(-12, 12))
def test_a_change_of_unit(log_unit):
    unit = np.exp(log_unit)
    plain = bl.posterior(RECORDS, G(1, 1), scale=1)
    scaled = bl.posterior(bl.Records(RECORDS.times * unit), G(1, 1), scale=unit)
    assert scaled.hazard(2 * unit).estimate() * unit == approx(plain.hazard(2).estimate())
    assert scaled.reliability(2 * unit).estimate() == approx(plain.reliability(2).estimate())
    assert scaled.next_record().median() / unit == approx(plain.next_record().median())


def test_linex_for_a_record_so_large_that_its_spread_is_lost_to_rounding():
    post = bl.posterior(bl.Records([0.5, 3, 1e5, 1e16]), G(1, 1), scale=1)
    assert post.next_record().estimate(bl.Linex(1)) == approx(1e16, rel=1e-12)


def test_a_barely_proper_posterior_is_refused_and_not_cut_short():
    post = bl.posterior(bl.Complete([2, 3]), bl.JEFFREYS, G(0.001, 1), scale=1)
    with pytest.raises(bl.NoEstimate, match="too slowly"):
        post.k.estimate()
