"""Stress-strength. "The paper" is Kızılaslan and Nadar (2017); other references are named."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats

import burrlib as bl

ss, G = bl.stress_strength, bl.Gamma
X, Y = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)
PRIORS = G(4, 2), G(4, 2)


def records(c, k1, k2, n, size=None):
    return [bl.Records.simulate(bl.BurrXII(c, k), n, size, rng) for rng, k in enumerate((k1, k2))]


def share(n, m, ratio):
    return ss.posterior(bl.Summary(n, ratio), bl.Summary(m, 1), c=1).R


def log_likelihood(samples):
    def at(k1, k2, c):
        total = 0
        for sample, k in zip(samples, (k1, k2), strict=True):
            for x, failed, weight in zip(sample.times, sample.failed, sample.weights, strict=True):
                power = mp.mpf(x) ** c
                total += int(failed) * mp.log(c * k * power / (1 + power))
                total -= k * float(weight) * mp.log1p(power)
        return total

    return at


def partial(function, point, *axes):
    return float(mp.diff(function, point, tuple(axes.count(i) for i in range(3))))


def test_the_papers_tables_6_and_8():
    fit = ss.mle(X, Y, scale=1)
    assert (fit.k1, fit.k2, fit.c, fit.R) == approx((0.5468, 1.9134, 2.2587, 0.2222), abs=5e-5)
    x, y = bl.datasets.steel_records(38.5), bl.datasets.steel_records(36)
    fit = ss.mle(x.rescaled(140), y.rescaled(585), scale=1)
    assert (fit.k1, fit.k2, fit.c, fit.R) == approx((4.3281, 7.2135, 2.0278, 0.375), abs=5e-5)


@pytest.mark.parametrize("stress", [[0.5], [1.5, 4], [1, 4]])
def test_no_mle(stress):
    with pytest.raises(bl.NoEstimate, match="two or more of them, with the first below 1"):
        ss.mle(bl.Records(stress), bl.Records([2, 3]), scale=1)


MIXED = bl.Censored([0.3, 0.6, 1.1, 2, 3], [1, 1, 0, 1, 0]), bl.datasets.progressive_fluid()


@pytest.mark.parametrize("samples", [(X, Y), MIXED])
def test_observed_information_and_lindley_against_mpmath_derivatives(samples):
    fit, ell, axes = ss.mle(*samples, scale=1), log_likelihood(samples), range(3)
    point = fit.k1, fit.k2, fit.c
    information = np.array([[-partial(ell, point, i, j) for j in axes] for i in axes])
    assert fit.information("observed") == approx(information, rel=1e-9, abs=1e-12)
    sigma = np.linalg.inv(information)
    third = [[[partial(ell, point, i, j, k) for k in axes] for j in axes] for i in axes]
    rho = (np.array([4, 4, 3]) - 1) / point - [2, 2, 3]

    def expand(u):
        first = np.array([partial(u, point, i) for i in axes])
        second = np.array([[partial(u, point, i, j) for j in axes] for i in axes])
        skew = np.einsum("ijk,ij,kl,l", third, sigma, sigma, first)
        return float(u(*point)) + (np.sum(second * sigma) + skew) / 2 + first @ sigma @ rho

    value = ss.lindley(*samples, G(3, 3), PRIORS, raw=True, scale=1)
    assert value == approx(expand(lambda k1, k2, c: k1 / (k1 + k2)))
    linex = np.log(expand(lambda k1, k2, c: mp.exp(k1 / (k1 + k2))))
    assert ss.lindley(*samples, G(3, 3), PRIORS, bl.Linex(-1), raw=True, scale=1) == approx(linex)
    gradient = np.array([fit.k2, -fit.k1, 0]) / (fit.k1 + fit.k2) ** 2
    margin = stats.norm.ppf(0.975) * np.sqrt(gradient @ sigma @ gradient)
    assert fit.interval(kind="observed") == approx((fit.R - margin, fit.R + margin))
    n, m = (sample.failures for sample in samples)
    mean, slopes = stats.hmean([n, m]), np.array([1 / fit.k1, -1 / fit.k2, 0])
    power = np.sqrt(slopes @ sigma @ slopes / (1 / n + 1 / m) * mean / (mean - 1))
    odds = fit.k1 / fit.k2 * stats.f.ppf([0.025, 0.975], 2 * n, 2 * m) ** power
    assert fit.interval() == approx(odds / (1 + odds))


@pytest.mark.parametrize("samples", [(X, Y), records(2, 9, 0.3, 30)])
def test_expected_information_against_the_papers_integrals(samples):
    fit = ss.mle(*samples, scale=1)

    def mean(f, i, k):
        def integrand(s):
            return (
                f(s + np.log(-np.expm1(-s)))
                * k**i
                * s ** (i - 1)
                * np.exp(-k * s)
                / special.gamma(i)
            )

        return integrate.quad(integrand, 0, 40 * i / k, points=[i / k, 1], limit=200)[0]

    def a(z):
        return z * special.expit(z)

    def b(z):
        return a(z) * -a(-z)

    n, ks = samples[0].failures, (fit.k1, fit.k2)
    own = sum(n + k * mean(b, n, k) + sum(mean(b, i + 1, k) for i in range(n)) for k in ks)
    expected = [mean(a, n, fit.k1) / fit.c, mean(a, n, fit.k2) / fit.c, own / fit.c**2]
    assert fit.information("expected")[2] == approx(expected, rel=1e-7)


def test_known_c_intervals_against_the_papers_formulas():
    fit = ss.mle(bl.Summary(3, 4.0), bl.Summary(7, 2.0), c=2)
    odds = (1 - fit.R) / fit.R
    assert approx(3 * 2 / (3 * 2 + 7 * 4)) == fit.R
    assert fit.interval(0.9, "exact") == approx(1 / (1 + odds * stats.f.ppf([0.95, 0.05], 14, 6)))
    assert fit.interval(0.9) == fit.interval(0.9, "exact")
    margin = stats.norm.ppf(0.975) * fit.R * (1 - fit.R) * np.sqrt(1 / 3 + 1 / 7)
    assert margin > fit.R
    for kind in ("observed", "expected"):
        assert fit.interval(0.95, kind) == approx((fit.R - margin, fit.R + margin))


@pytest.mark.parametrize("n, m", [(1, 1), (1, 5), (2, 2), (4, 9), (1000, 700)])
@pytest.mark.parametrize("ratio", [1e-9, 0.3, 0.999, 1.4, 1e9])
def test_umvue_against_mpmath(n, m, ratio):
    with mp.workdps(400):
        x = mp.mpf(ratio)
        value = float(mp.hyp2f1(1, 1 - m, n, x) if x < 1 else 1 - mp.hyp2f1(1, 1 - n, m, 1 / x))
    assert approx(value, rel=1e-9, abs=0) == ss.umvue(bl.Summary(n, ratio), bl.Summary(m, 1), c=1).R


def test_the_mean_where_scipys_hyp2f1_fails():
    assert share(65, 65, 0.09).estimate() == approx(0.91645, abs=5e-6)


@pytest.mark.parametrize("n, m", [(1, 1), (2, 2), (2, 1000), (1000, 3), (65, 65), (1000, 1000)])
@pytest.mark.parametrize("ratio", [1e-30, 1e-3, 0.7, 1e4, 1e30])
def test_known_c_moments_against_quadpack(n, m, ratio):
    def log_mean(log_f):
        def height(z):
            log_r = special.log_expit(z - np.log(ratio))
            return n * special.log_expit(z) + m * special.log_expit(-z) + log_f(log_r)

        scan = np.linspace(-110, 110, 4401)
        top, mode = height(scan).max(), scan[height(scan).argmax()]
        points = [*(mode + np.array([-20, -3, -0.3, 0.3, 3, 20])), np.log(ratio), -200]
        area = integrate.quad(
            lambda z: np.exp(height(z) - top), -4000, 200, points=points, epsabs=0, limit=300
        )[0]
        return np.log(area) + top - special.betaln(n, m)

    quantity = share(n, m, ratio)
    for q in (1, 5, -0.5, 0.01 - min(n, 3)):
        expected = np.exp(log_mean(lambda log_r, q=q: q * log_r) / q)
        assert quantity.estimate(bl.Mlinex(-q)) == approx(expected, rel=1e-7, abs=0)
    mean = np.exp(log_mean(lambda log_r: log_r))
    assert quantity.estimate() == approx(mean, rel=1e-7, abs=0)
    assert quantity.estimate(bl.Linex(1e-12)) == approx(mean, rel=1e-7, abs=0)
    log_error = np.exp(-np.exp(log_mean(lambda log_r: np.log(-log_r))))
    assert quantity.estimate(bl.LogError()) == approx(log_error, rel=1e-7, abs=0)
    for a in (-300, 1, 300):
        expected = -log_mean(lambda log_r, a=a: -a * np.exp(log_r)) / a
        assert quantity.estimate(bl.Linex(a)) == approx(expected, rel=1e-7, abs=1e-10)
    with pytest.raises(bl.NoEstimate, match="infinite"):
        quantity.estimate(bl.Mlinex(n))


@given(st.integers(1, 500), st.integers(1, 500), st.floats(-8, 8), st.floats(0.01, 0.99))
def test_swapping_the_samples_gives_one_less_r(n, m, log_ratio, p):
    one, other = share(n, m, np.exp(log_ratio)), share(m, n, np.exp(-log_ratio))
    assert one.estimate(bl.Linex(3)) == approx(1 - other.estimate(bl.Linex(-3)), abs=1e-10)
    assert one.cdf(one.ppf(p)) == approx(p)
    assert one.pdf(p) == approx(other.pdf(1 - p))


@pytest.mark.parametrize(
    "samples, priors",
    [
        ((X, Y), PRIORS),
        (MIXED, (bl.JEFFREYS, G(1, 1))),
        ((bl.Records([2, 3]), bl.Records([5, 80])), PRIORS),
        (records(2, 3, 1, 1000), (bl.JEFFREYS,) * 2),
        (records(2, 2, 1e5, 12), (bl.JEFFREYS,) * 2),
    ],
)
def test_unknown_c_against_a_dense_grid_in_c_and_logit_r(samples, priors):
    c = np.exp(np.linspace(-9, 3, 1500))
    log_weights, shapes, rates = 3 * np.log(c) - 3 * c, [], []
    for sample, prior in zip(samples, priors, strict=True):
        z = c[:, None] * sample.log_times
        shapes.append(sample.failures + prior.shape)
        rates.append(prior.rate + np.logaddexp(0, z) @ sample.weights)
        log_weights += (np.log(c)[:, None] + special.log_expit(z)) @ sample.failed
        log_weights -= shapes[-1] * np.log(rates[-1])
    weights, ratio = special.softmax(log_weights), rates[0] / rates[1]
    z = np.log(shapes[0] / shapes[1]) + np.linspace(-25, 25, 301) / np.sqrt(min(shapes))
    inner = special.softmax(shapes[0] * z - sum(shapes) * np.logaddexp(0, z))
    r = special.expit(z - np.log(ratio)[:, None])

    quantity = ss.posterior(*samples, G(3, 3), priors, scale=1).R
    expected = {
        bl.SquaredError(): weights @ r @ inner,
        bl.Linex(5): -np.log1p(weights @ np.expm1(-5 * r) @ inner) / 5,
        bl.LogError(): np.exp(weights @ np.log(r) @ inner),
        bl.Mlinex(0.2): (weights @ r**-0.2 @ inner) ** -5,
    }
    for loss, value in expected.items():
        assert quantity.estimate(loss) == approx(value, rel=1e-7, abs=0), loss

    def cdf(v):
        return weights @ stats.beta.cdf(v * ratio / (v * ratio + 1 - v), *shapes)

    assert [cdf(v) for v in quantity.interval()] == approx([0.025, 0.975], rel=1e-7)
    low, high = quantity.interval(0.95, "hpd")
    assert cdf(high) - cdf(low) == approx(0.95, abs=1e-8)
    assert low == 0 or quantity.pdf(low) == approx(quantity.pdf(high), rel=1e-6)


def test_an_infinite_moment_of_r_from_the_tail_in_c_is_also_refused_by_mcmc():
    arguments = bl.Records([0.9, 2, 3]), bl.Records([0.09, 0.1]), G(1, 1)
    for result in (
        ss.posterior(*arguments, scale=1),
        ss.mcmc(*arguments, draws=10, rng=1, scale=1),
    ):
        assert result.R.estimate(bl.Mlinex(0.4)) > 0
        with pytest.raises(bl.NoEstimate, match="infinite"):
            result.R.estimate(bl.Mlinex(1))


@pytest.mark.parametrize("a", [-1, 2])
def test_known_c_lindley_against_the_papers_3_12_and_3_13(a):
    e1, e2 = 4 + 4 - 1, 4 + 1 - 1
    k1, k2 = e1 / (2 + X.exposure(2)), e2 / (3 + Y.exposure(2))
    r, arguments = k1 / (k1 + k2), (X, Y, 2, (G(4, 2), G(1, 3)))
    assert ss.lindley(*arguments, scale=1) == approx(r * (1 + (1 - r) ** 2 / e1 - r * (1 - r) / e2))
    terms = r * (1 - r) ** 2 * (a * r - 2) / e1 + r**2 * (1 - r) * (a - a * r + 2) / e2
    assert ss.lindley(*arguments, bl.Linex(a), scale=1) == approx(r - np.log(1 + a * terms / 2) / a)


def test_lindley_is_never_clipped():
    x, y = records(1, 2, 2, 5, size=500)
    raw, kept = (ss.lindley(x, y, G(3, 3), PRIORS, raw=raw, scale=1) for raw in (True, False))
    assert np.array_equal(np.isnan(kept), ~((raw > 0) & (raw < 1)))
    worst = np.nanargmax(raw)
    with pytest.raises(bl.NoEstimate, match=f"{raw[worst]:.6g}, outside"):
        ss.lindley(x[worst], y[worst], G(3, 3), PRIORS, scale=1)
    with pytest.raises(bl.NoEstimate, match="no logarithm"):
        ss.lindley(x[worst], y[worst], G(3, 3), PRIORS, bl.Linex(2), raw=True, scale=1)


@pytest.mark.parametrize(
    "samples, c, step",
    [
        ((X, Y), 2, "collapsed"),
        ((X, Y), G(3, 3), "collapsed"),
        ((X, Y), G(3, 3), "paper"),
        (records(300, 3, 1, 400), G(1, 0.001), "collapsed"),
    ],
)
def test_mcmc_against_the_exact_posterior(samples, c, step):
    exact = ss.posterior(*samples, c, PRIORS, scale=1)
    run = ss.mcmc(*samples, c, PRIORS, draws=600, chains=40, rng=1, step=step, scale=1)
    assert run.r_hat < 1.02
    for name in ("R", "k1", "k2", "c") if isinstance(c, G) else ("R", "k1", "k2"):
        means = run.trace[name].mean(axis=1)
        assert means.mean() == approx(getattr(exact, name).estimate(), abs=4 * stats.sem(means))
    low, high = exact.R.interval(0.95, "hpd")
    assert run.R.interval(0.95, "hpd") == approx((low, high), abs=0.05 * (high - low))
    assert run.R.pdf(exact.R.median()) == approx(exact.R.pdf(exact.R.median()), rel=0.1)


def test_summaries_of_draws_follow_their_definitions():
    run = ss.mcmc(X, Y, G(3, 3), draws=50, chains=2, rng=1, burn_in=7, thin=3, scale=1)
    every = ss.mcmc(X, Y, G(3, 3), draws=157, chains=2, rng=1, burn_in=0, scale=1)
    r, ordered = run.trace["R"], np.sort(run.trace["R"].ravel())
    assert np.array_equal(r, every.trace["R"][:, 9::3])
    assert run.R.ppf([0, 0.3, 1]) == approx(np.quantile(r, [0, 0.3, 1]))
    assert run.R.cdf(0.3) == np.mean(r <= 0.3)
    assert run.R.estimate(bl.Linex(2)) == approx(-np.log(np.exp(-2 * r).mean()) / 2)
    spans = zip(ordered, ordered[90:], strict=False)
    assert run.R.interval(0.9, "hpd") == min(spans, key=lambda ends: ends[1] - ends[0])
    within, between = r.var(axis=1, ddof=1).mean(), 50 * r.mean(axis=1).var(ddof=1)
    assert run.r_hat == approx(np.sqrt((49 * within + between) / 50 / within))


def empirical(x, y):
    priors = [bl.empirical_prior(sample, 2, "likelihood", scale=1) for sample in (x, y)]
    return ss.posterior(x, y, 2, priors, scale=1).R


@pytest.mark.parametrize(
    "method",
    [
        lambda x, y: ss.mle(x, y, scale=1).interval(kind="expected").low,
        lambda x, y: ss.mle(x, y, c=2, scale=1).interval(kind="exact").low,
        lambda x, y: ss.umvue(x, y, c=2, scale=1).R,
        lambda x, y: ss.lindley(x, y, G(3, 3), PRIORS, bl.Linex(1), scale=1),
        lambda x, y: ss.mle(x, y, scale=1).interval().high,
        lambda x, y: ss.unequal_mle(x, y, scale=1).R,
        lambda x, y: ss.unequal_mle(x, y, scale=1).interval(resamples=100).low,
        lambda x, y: empirical(x, y).estimate(bl.Linex(1)),
        lambda x, y: empirical(x, y).interval(kind="hpd").high,
        lambda x, y: ss.posterior(x, y, bl.JEFFREYS, scale=1).R.estimate(bl.Linex(1)),
        lambda x, y: ss.posterior(x, y, bl.JEFFREYS, scale=1).R.interval(kind="hpd").high,
    ],
)
def test_a_batch_agrees_with_its_replications(method):
    x, y = records(2, 1, 0.7, 6, size=150)
    together = method(x, y)
    for i in range(0, 150, 7):
        if np.isnan(together[i]):
            with pytest.raises(bl.NoEstimate):
                method(x[i], y[i])
        else:
            alone = method(x[i], y[i])
            assert type(alone) is float
            assert alone == approx(together[i], rel=1e-7)


@pytest.mark.parametrize("c", [2, bl.JEFFREYS])
def test_batched_mcmc(c):
    x, y = records(2, 1, 0.7, 6, size=150)
    run, exact = ss.mcmc(x, y, c, draws=400, rng=1, scale=1), ss.posterior(x, y, c, scale=1).R
    assert run.R.estimate() == approx(exact.estimate(), abs=0.04, nan_ok=True)
    for values in (run.r_hat, run.acceptance, run.R.interval(kind="hpd").low, run.R.cdf(0.5)):
        assert np.array_equal(np.isnan(values), np.isnan(exact.estimate()))


@given(*[st.floats(-3, 3)] * 5)
def test_unequal_shapes_against_quadpack(log_c1, log_k1, log_c2, log_k2, log_scale):
    c1, k1, c2, k2, scale = np.exp([log_c1, log_k1, log_c2, log_k2, log_scale])

    def integrand(u):
        z1, z2 = c1 * (u - log_scale), c2 * u
        density = c2 * k2 * np.exp(z2 - (k2 + 1) * np.logaddexp(0, z2))
        return -np.expm1(-k1 * np.logaddexp(0, z1)) * density

    reach = 2.0 ** np.arange(-5, 15)
    points = np.concatenate(
        [centre + sign * reach for centre in (0, log_scale) for sign in (-1, 1)]
    )
    expected = integrate.quad(integrand, -2e4, 2e4, points=points, epsabs=1e-11, limit=500)[0]
    assert ss.reliability(bl.BurrXII(c1, k1, scale), bl.BurrXII(c2, k2)) == approx(
        expected, abs=1e-9
    )


def test_bootstrap_against_a_plain_simulation():
    x = bl.Records([0.3, 0.8, 1.1, 1.9, 2.5])
    y = bl.Progressive([0.5, 0.7, 1.2, 1.5, 2.6, 3], "2, 0*4, 3")
    fit, size = ss.unequal_mle(x, y, scale=1), 20_000
    assert (fit.c1, fit.k2) == approx((bl.mle(x, scale=1).c, bl.mle(y, scale=1).k))
    again = ss.unequal_mle(
        bl.Records.simulate(bl.BurrXII(fit.c1, fit.k1), 5, size, rng=2),
        bl.Progressive.simulate(bl.BurrXII(fit.c2, fit.k2), y.removals, size, rng=3),
        scale=1,
    ).R
    interval = fit.interval(0.8, resamples=size, rng=1, kind="bootstrap")
    assert tuple(interval) == approx(np.nanquantile(again, [0.1, 0.9]), abs=0.015)
    # A sample has an MLE if its first failure lies below 1.
    exists = (1 - 2**-fit.k1) * (1 - 2 ** (-11 * fit.k2))
    assert interval.missing / size == approx(1 - exists, abs=4 * 0.5 / np.sqrt(size))


def covered(interval, truth):
    low, high = interval
    return np.mean(((low <= truth) & (truth <= high))[~np.isnan(low)])


def censored(law, m, size, rng):
    return bl.Progressive.simulate(law, f"0*{m - 1}, {9 * m}", size, rng)


@pytest.mark.parametrize("c", [2, None])
@pytest.mark.parametrize(
    "design, counts, k, truth",
    [
        (bl.Complete.simulate, (5, 5), 1.5, 0.99),
        (bl.Records.simulate, (3, 4), 0.3, 0.9),
        (censored, (5, 20), 20, 0.99),
    ],
)
def test_the_default_interval_covers_where_the_papers_does_not(c, design, counts, k, truth):
    rng, laws = np.random.default_rng(1), [bl.BurrXII(2, k * truth / (1 - truth)), bl.BurrXII(2, k)]
    pair = (design(law, m, 4000, rng) for law, m in zip(laws, counts, strict=True))
    fit = ss.mle(*pair, c, scale=1)
    assert covered(fit.interval(kind="observed"), truth) < 0.92
    assert 0.93 < covered(fit.interval(), truth) < 0.99
    assert covered(fit.interval(0.8), truth) == approx(0.8, abs=0.06)


def test_the_default_interval_covers_when_both_tests_stop_at_one_time():
    rng, laws = np.random.default_rng(1), [bl.BurrXII(2, 9), bl.BurrXII(2, 1)]
    stop, ends = laws[1].ppf(0.1), []
    for _ in range(1000):
        lives = [law.rvs(50, rng) for law in laws]
        if lives[1].min() < stop:
            pair = (bl.Censored(np.minimum(one, stop), one < stop) for one in lives)
            ends.append(ss.mle(*pair, c=2, scale=1).interval())
    assert 0.93 < covered(np.transpose(ends), 0.9) < 0.98


@pytest.mark.parametrize(
    "design, laws",
    [
        (censored, (bl.BurrXII(2, 300), bl.BurrXII(4, 1.5))),
        (bl.Records.simulate, (bl.BurrXII(2, 10), bl.BurrXII(4, 0.3))),
    ],
)
def test_the_default_interval_for_unequal_shapes_covers(design, laws):
    rng, size = np.random.default_rng(1), 400 if design is censored else 2000
    fit = ss.unequal_mle(*(design(law, 5, size, rng) for law in laws), scale=1)
    # About 400 have an MLE, so this is three standard errors.
    assert covered(fit.interval(0.9, 200), ss.reliability(*laws)) == approx(0.9, abs=0.045)


def test_unequal_shapes_in_the_weibull_limit_against_the_pivots_of_records():
    """c times the sum of ln(last/earlier) is Gamma(m - 1), and kT is an independent Gamma(m)."""
    runs, rng = ([0.3, 0.8, 1.1, 1.9], [0.6, 1.4, 2.2, 2.6, 5.0]), np.random.default_rng(1)
    laws = []
    for run in map(np.array, runs):
        c = rng.gamma(run.size - 1, size=10_000) / np.log(run[-1] / run).sum()
        laws.append(bl.Weibull(c, run[-1] / rng.gamma(run.size, size=c.size) ** (1 / c)))
    # A scale far above the records puts them in that limit.
    fit = ss.unequal_mle(*map(bl.Records, runs), scale=1e12)
    expected = np.quantile(ss.reliability(*laws), [0.05, 0.95])
    assert fit.interval(0.9) == approx(expected, abs=0.015)


@pytest.mark.parametrize("level", [0.01, 0.5, 0.95, 1 - 1e-9])
@pytest.mark.parametrize(
    "pair",
    [
        MIXED,
        (bl.Records([1e-9, 1e-8]), bl.Complete(np.geomspace(0.5, 1e6, 30))),
        (bl.Censored([0.1, 0.2], [1, 0]), bl.Censored([0.5, 0.7], [1, 0], counts=[1, 10**6])),
    ],
)
def test_an_approximate_interval_is_a_range_of_chances_around_its_estimate(pair, level):
    fits = [ss.mle(*pair, scale=1), ss.unequal_mle(*pair, scale=1)]
    if not pair[0].fixed_failures:
        fits.append(ss.mle(*pair, c=2, scale=1))
    for fit in fits:
        low, high = fit.interval(level)
        assert 0 <= low <= fit.R <= high <= 1
        assert fit.interval(level) == (low, high)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: ss.mle([1, 2], Y, scale=1), "stress must be a Sample"),
        (lambda: ss.mle(X, bl.Summary(3, 2), scale=1), "needs the times"),
        (lambda: ss.mle(X, bl.Censored([1], [0]), c=1, scale=1), "strength has no failure"),
        (lambda: ss.mle(X, Y, scale=1).interval(kind="exact"), "needs a known c"),
        (lambda: ss.mle(X, MIXED[1], scale=1).interval(kind="expected"), "needs Records"),
        (lambda: ss.mle(*MIXED, c=1, scale=1).interval(kind="exact"), "Censored"),
        (lambda: ss.umvue(*MIXED, c=1, scale=1), "Censored"),
        (lambda: ss.umvue(bl.Summary(3, [1, 2]), bl.Summary(3, [1, 2, 3]), 1), "same size"),
        (lambda: ss.posterior(X, Y, None, scale=1), "needs a known c"),
        (lambda: ss.posterior(X, Y, 2, G(1, 1), scale=1), "pass a pair"),
        (lambda: ss.posterior(X, X, bl.JEFFREYS, scale=1), "improper"),
        (lambda: ss.lindley(X, Y, 2, loss=bl.LogError(), scale=1), "SquaredError"),
        (lambda: ss.lindley(X, bl.Records([1]), 2, scale=1), "posterior modes"),
        (lambda: ss.mcmc(X, Y, 2, draws=0, scale=1), "draws is 0"),
        (lambda: ss.unequal_mle(X, Y, scale=1), "for stress alone"),
        (lambda: ss.unequal_mle(*MIXED, scale=1).interval(kind="bootstrap"), "Censored"),
        (lambda: ss.unequal_mle(*MIXED, scale=1).interval(kind="exact"), "kind is 'exact'"),
        (lambda: ss.mle(X, Y), "scale is not given"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_hpd_is_the_shortest_where_the_density_has_a_pole_at_an_edge():
    quantity = ss.posterior(*records(2, 10, 1, 3, size=24), G(1, 1), scale=1).R
    below = np.linspace(0, 0.1, 41)[:, None]
    scanned = np.min(quantity.ppf(below + 0.9) - quantity.ppf(below), axis=0)
    low, high = quantity.interval(0.9, "hpd")
    assert quantity.cdf(high) - quantity.cdf(low) == approx(0.9, abs=1e-8)
    assert (high - low <= scanned + 1e-10).all()
    assert 0 < np.sum(high == 1) < 24
