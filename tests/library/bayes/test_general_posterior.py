"""The posterior for any design and an unknown scale.

The reference is a product of Gauss-Legendre rules on the textbook formulas. It shares no code with
the library's grid: it has fixed panels, and a probability is an integral with that upper limit.
"""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import special

import burrlib as bl

G, U = bl.Gamma, bl.LogUniform
FANS = bl.datasets.generator_fans()
POINTS, WEIGHTS = special.roots_sh_legendre(8)


def gauss(low, high, panels):
    points = (np.arange(panels)[:, None] + POINTS).ravel() / panels
    return low + (high - low) * points, (high - low) * np.tile(WEIGHTS, panels) / panels


class Reference:
    """``counts`` lives lie in (low, high]. The axes are the scale, c and the rows or k."""

    def __init__(self, rows, c, prior, scale, c_range=(0.01, 40), panels=(24, 24)):
        self.low, self.high, self.counts = (np.array(row, dtype=float) for row in rows)
        self.priors, self.c_range, self.panels = (c, prior, scale), c_range, panels
        self.top, self.whole = None, None
        self.whole = self.lay()
        self.total = self.mass()

    def lay(self, c_upto=None, scale_upto=None):
        c_prior, prior, scale = self.priors
        if isinstance(scale, U):
            u, du = gauss(*np.log([scale.low, scale_upto or scale.high]), self.panels[0])
        else:
            u, du = np.log([scale]), np.ones(1)
        if isinstance(c_prior, G):
            v, dv = gauss(*np.log([self.c_range[0], c_upto or self.c_range[1]]), self.panels[1])
            dv = dv * np.exp(c_prior.shape * v - c_prior.rate * np.exp(v))
        else:
            v, dv = np.log([c_prior]), np.ones(1)
        s, c = np.exp(u)[:, None, None], np.exp(v)[:, None]
        seen = self.low == self.high
        unseen = ~seen & (self.high < np.inf)
        x, n = self.low[seen], self.counts[seen]
        log_w = (np.log(c / x) - np.log1p((s / x) ** c)) @ n + np.log(np.outer(du, dv))
        rate = prior.rate + np.log1p((self.low / s) ** c) @ self.counts
        gains = np.log1p((self.high[unseen] / s) ** c) - np.log1p((self.low[unseen] / s) ** c)
        return s[..., 0], c[:, 0], log_w, prior.shape + n.sum(), rate, gains, self.counts[unseen]

    def mass(self, f=None, k_upto=lambda c, s: np.inf, **limits):
        s, c, log_w, shape, rate, gains, counts = self.lay(**limits) if limits else self.whole
        upper = k_upto(c, s) + 0 * rate
        if f is None and not counts.size:
            terms = log_w + special.gammaln(shape) - shape * np.log(rate)
            factor = special.gammainc(shape, rate * upper)
        else:
            ends = -14, 4
            if not counts.size:
                centre, reach = np.log(shape / rate), 9 / np.sqrt(shape) + 16 / shape
                ends = centre - reach, centre + min(reach, 4)
            log_k, dk = gauss(0, 1, 24 if counts.size else 8)
            span = np.clip(np.log(upper), *ends) - ends[0]
            k, factor = np.exp(ends[0] + span * log_k[:, None, None]), span * dk[:, None, None]
            terms = log_w + shape * np.log(k) - k * rate
            for gain, count in zip(np.moveaxis(gains, -1, 0), counts, strict=True):
                terms = terms + count * np.log(-np.expm1(-k * gain))
            factor = factor * (f(c, k, s) if f else 1)
        self.top = terms.max() if self.top is None else self.top
        return np.sum(np.exp(terms - self.top) * factor)

    def mean(self, f=None, **limits):
        return self.mass(f, **limits) / self.total


def censored_rows(sample):
    return sample.times, np.where(sample.failed, sample.times, np.inf), sample.weights


def rounded(times):
    values, counts = np.unique(np.round(times, -2) + 50, return_counts=True)
    return bl.Censored(values, np.ones(values.size), counts), (values, values, counts)


INF = np.inf
FOUR = [500, 600, 700, 800]
INSPECTED = [0, 1, 3, 6], [1, 3, 6, INF], [3, 9, 6, 2]
LOWER = [2.5, 1.1, 0.3, 0, 0], [2.5, 1.1, 0.3, 2.5, 1.1], [1, 1, 1, -1, -1]
LATE = [4, 6, 7, 9, 12, 2, 5], [4, 6, INF, 9, 12, INF, INF], [1, 1, 1, 1, 1, -1, -3]
ENTERED = bl.Censored([4, 6, 7, 9, 12], [1, 1, 0, 1, 1], entry=[0, 2, 5, 5, 5])
WEIBULL = rounded(1000 * np.random.default_rng(1).weibull(2, 5000))
VAGUE = G(1, 1), G(1, 1)

# The sample, its rows, the priors, an age, and the reference's range of c and its panels.
CASES = {
    "fans": (FANS, censored_rows(FANS), (*VAGUE, U(10, 1e7)), 8000, (0.02, 30), (20, 16)),
    "four": (bl.Complete(FOUR), (FOUR, FOUR, [1] * 4), (*VAGUE, U(10, 1e5)), 400),
    "ridge": (*WEIBULL, (G(1, 1), G(0, 0), U(10, 1e5)), 2500, (1.8, 2.5), (160, 14)),
    "inspected": (bl.Inspected(*INSPECTED), INSPECTED, (*VAGUE, U(0.5, 50)), 5, (0.1, 20), (8, 9)),
    "inspected, scale known": (bl.Inspected(*INSPECTED), INSPECTED, (*VAGUE, 3), 5, (0.1, 20)),
    "inspected, k alone": (bl.Inspected(*INSPECTED), INSPECTED, (2, G(0, 0), 3), 5),
    "lower records": (bl.LowerRecords([2.5, 1.1, 0.3]), LOWER, (*VAGUE, 1), 1, (0.001, 30)),
    "late entry": (ENTERED, LATE, (G(2, 1), G(2, 1), 8), 10),
    "late entry, c known": (ENTERED, LATE, (3, G(1, 1), U(1, 100)), 10),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    sample, rows, priors, age, *rule = CASES[request.param]
    return bl.posterior(sample, *priors), Reference(rows, *priors, *rule), age


def unit_cumulative(t, c, s):
    return np.log1p((t / s) ** c)


def unit_hazard(t, c, s):
    return c / t / (1 + (s / t) ** c)


def test_means(case):
    post, ref, t = case
    pairs = [
        (post.k, lambda c, k, s: k),
        (post.c, lambda c, k, s: c),
        (post.scale, lambda c, k, s: s),
        (post.reliability(t), lambda c, k, s: np.exp(-k * unit_cumulative(t, c, s))),
        (post.hazard(t), lambda c, k, s: k * unit_hazard(t, c, s)),
    ]
    for quantity, f in pairs:
        if isinstance(quantity, bl.Quantity):
            assert quantity.estimate() == approx(ref.mean(f), rel=1e-5), quantity.name


@pytest.mark.parametrize("p", [0.025, 0.5, 0.975])
def test_quantiles(case, p):
    post, ref, t = case

    def k_below(limit):
        return ref.mean(k_upto=limit)

    pairs = [
        (post.k, lambda v: k_below(lambda c, s: v)),
        (post.c, lambda v: ref.mean(c_upto=v)),
        (post.scale, lambda v: ref.mean(scale_upto=v)),
        (post.hazard(t), lambda v: k_below(lambda c, s: v / unit_hazard(t, c, s))),
        (
            post.reliability(t),
            lambda v: 1 - k_below(lambda c, s: -np.log(v) / unit_cumulative(t, c, s)),
        ),
        (
            post.quantile(0.1),
            lambda v: 1 - k_below(lambda c, s: -np.log(0.9) / unit_cumulative(v, c, s)),
        ),
    ]
    for quantity, cdf in pairs:
        if isinstance(quantity, bl.Quantity):
            v = quantity.ppf(p)
            assert cdf(v * (1 - 1e-4)) < p < cdf(v * (1 + 1e-4)), quantity.name


@pytest.fixture(scope="module")
def fans():
    return bl.posterior(FANS, *VAGUE, U(10, 1e7))


def test_every_loss(fans):
    _, rows, priors, t, *rule = CASES["fans"]
    ref, reliability = Reference(rows, *priors, *rule), fans.reliability(t)

    def mean(f):
        return ref.mean(lambda c, k, s: f(np.exp(-k * unit_cumulative(t, c, s))))

    assert reliability.estimate() == approx(0.763383, abs=1e-6)
    expected = {
        bl.Linex(5): -np.log(mean(lambda r: np.exp(-5 * r))) / 5,
        bl.Linex(-5): np.log(mean(lambda r: np.exp(5 * r))) / 5,
        bl.LogError(): np.exp(mean(np.log)),
        bl.Mlinex(1): 1 / mean(np.reciprocal),
        bl.CompositeMlinex(1): np.sqrt(mean(lambda r: r) / mean(np.reciprocal)),
    }
    for loss, value in expected.items():
        assert reliability.estimate(loss) == approx(value, rel=1e-5), loss


def test_hpd_holds_its_level_between_equal_densities(fans):
    for quantity in (fans.c, fans.reliability(8000), fans.quantile(0.1)):
        ends = list(quantity.interval(0.9, "hpd"))
        assert np.diff(quantity.cdf(ends))[0] == approx(0.9, abs=1e-4)
        assert quantity.pdf(ends[0]) == approx(quantity.pdf(ends[1]), rel=2e-3)


def test_an_hpd_interval_reaches_the_edge_where_the_density_peaks():
    scale = bl.posterior(bl.Complete(FOUR), 2, G(1, 1), U(2000, 1e5)).scale
    assert scale.interval(0.9, "hpd") == approx((2000, scale.ppf(0.9)))


def test_next_record():
    times = [40, 90, 210, 350, 900]
    rows = [*times, *times[:-1]], [*times, *[INF] * 4], [1] * 5 + [-1] * 4
    priors = G(3, 1), G(2, 1), U(10, 1000)
    record, ref = (
        bl.posterior(bl.Records(times), *priors).next_record(2),
        Reference(rows, *priors),
    )

    def beyond(y):
        def poisson(c, k, s):
            gain = k * (unit_cumulative(y, c, s) - unit_cumulative(900, c, s))
            return np.exp(-gain) * (1 + gain)

        return ref.mean(poisson)

    median = record.median()
    assert beyond(median * (1 - 1e-4)) > 0.5 > beyond(median * (1 + 1e-4))
    assert record.ppf(0) == approx(900)
    with pytest.raises(bl.NoEstimate, match="infinite"):
        record.estimate()


def test_a_change_of_unit_changes_only_the_unit(fans):
    other = bl.posterior(FANS.rescaled(1e9), *VAGUE, U(1e-8, 1e-2))
    assert other.scale.median() * 1e9 == approx(fans.scale.median(), rel=1e-6)
    assert other.hazard(8e-6).estimate() == approx(fans.hazard(8000).estimate() * 1e9, rel=1e-6)


def test_an_answer_does_not_depend_on_what_was_asked_before(fans):
    fresh = bl.posterior(FANS, *VAGUE, U(10, 1e7))
    assert fresh.k.interval() == fans.k.interval() == pickle.loads(pickle.dumps(fans)).k.interval()


@pytest.mark.parametrize("c", [G(1, 1), 2, [1, 2, 3]], ids=str)
def test_a_batch_equals_a_loop(c):
    batch = bl.Progressive.simulate(bl.BurrXII(2, 1.5, 10), "1*6", size=3, rng=1)

    def summaries(sample, c, t):
        post = bl.posterior(sample, c, G(1, 1), U(1, 100))
        reliability = post.reliability(t)
        found = [post.k.estimate(), post.scale.median(), *reliability.interval(0.9, "hpd")]
        found += [post.withdrawn(2).median(), post.failures_within(t).pmf(1)]
        return [*found, post.of(lambda law: law.sf(9) / law.sf(3)).estimate()]

    shapes, ages = c if isinstance(c, list) else [c] * 3, [4, 5, 6]
    looped = [summaries(*one) for one in zip(batch, shapes, ages, strict=True)]
    np.testing.assert_allclose(np.transpose(summaries(batch, c, ages)), looped, rtol=1e-9)


def test_a_long_sample_is_thinned_at_no_cost_in_accuracy():
    lives, ends = bl.BurrXII(2, 1.5, 10).rvs((2, 3000), rng=1)
    sample = bl.Censored(np.minimum(lives, 2 * ends), lives < 2 * ends)
    priors = G(1, 1), G(1, 1), U(5, 25)
    post = bl.posterior(sample, *priors)
    ref = Reference(censored_rows(sample), *priors, (1.6, 2.5), (10, 5))
    assert post.k.estimate() == approx(ref.mean(lambda c, k, s: k), rel=1e-5)
    assert ref.mean(scale_upto=post.scale.ppf(0.9)) == approx(0.9, abs=1e-4)


@pytest.mark.parametrize(
    "moment",
    [
        # k may be near 0, and c too.
        lambda fans: fans.quantile(0.1).estimate(),
        lambda fans: fans.quantile(0.1).estimate(bl.Mlinex(1)),
        lambda fans: fans.k.estimate(bl.Mlinex(13)),
        lambda fans: fans.c.estimate(bl.Mlinex(13)),
        # With a scale above the data, the exposure vanishes and k has its prior's rate of 1.
        lambda fans: fans.k.estimate(bl.Linex(-1.1)),
        lambda fans: fans.reliability(1e6).estimate(bl.Mlinex(1)),
        # Under Jeffreys, k grows like (scale/800)^c, and c's posterior falls like exp(-1.89 c).
        lambda _: bl.posterior(bl.Complete(FOUR), G(1, 1), scale=U(10, 6000)).k.estimate(),
    ],
)
def test_an_infinite_moment_is_refused(fans, moment):
    with pytest.raises(bl.NoEstimate, match="infinite"):
        moment(fans)


def test_the_same_mean_is_finite_when_the_scale_stops_sooner():
    priors = G(1, 1), G(0, 0), U(10, 3000)
    ref = Reference((FOUR, FOUR, [1] * 4), *priors, (0.01, 80), (60, 30))
    expected = ref.mean(lambda c, k, s: k)
    assert bl.posterior(bl.Complete(FOUR), *priors).k.estimate() == approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "sample, priors",
    [
        (FANS, (G(0, 0), G(0, 0), U(10, 1e7))),
        (bl.Censored([1, 2], [0, 0]), (G(1, 1), G(0, 0), U(1, 10))),
        (bl.Inspected([0, 0], [1, 2]), (2, G(1, 0), 1)),
        (bl.Rows([1, 2, 0], [1, 2, 3], [1, 1, -2]), (2, G(0, 1), 1)),
    ],
    ids=["flat in c", "no failure", "no survivor", "right truncation"],
)
def test_an_improper_posterior_is_refused(sample, priors):
    with pytest.raises(bl.NoEstimate, match="improper"):
        bl.posterior(sample, *priors)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: U(0, 1), "low is 0"),
        (lambda: U(5, 5), "above low"),
        (lambda: U(1, INF), "high is inf"),
        (lambda: bl.posterior(FANS, 2, scale=G(1, 1)), "LogUniform"),
        (lambda: bl.posterior(FANS, U(1, 2), scale=1), "Gamma"),
        (lambda: bl.posterior(FANS, -1, scale=U(1, 2)), "c is -1"),
        (lambda: bl.posterior(bl.Summary(3, 2), 2, scale=U(1, 2)), "needs the times"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
