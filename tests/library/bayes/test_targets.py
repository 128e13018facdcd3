"""Any function of the law as a target, under every kind of posterior, and targets at the edges."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import burrlib as bl

G = bl.Gamma
FLUID = bl.datasets.progressive_fluid()
KNOWN = bl.posterior(FLUID, 2, G(1, 1), 1)
JOINT = bl.posterior(FLUID, G(1, 1), G(1, 1), 1)
GENERAL = bl.posterior(FLUID, G(1, 1), G(1, 1), bl.LogUniform(0.1, 100))
K = stats.gamma(KNOWN.shape, scale=1 / KNOWN.rate)
LOSSES = [
    bl.SquaredError(),
    bl.AbsoluteError(),
    bl.Linex(2),
    bl.Linex(-0.3),
    bl.LogError(),
    bl.Mlinex(0.5),
    bl.CompositeMlinex(0.2),
]
every_posterior = pytest.mark.parametrize(
    "post", [KNOWN, JOINT, GENERAL], ids=["c known", "prior for c", "prior for the scale"]
)


@every_posterior
@pytest.mark.parametrize("loss", LOSSES, ids=str)
def test_a_function_agrees_with_the_built_in_target(post, loss):
    # With the scale known the built-in targets have no axis in k, so each route tests the other.
    pairs = [
        (post.k, lambda law: law.k),
        (post.reliability(0.5), lambda law: law.sf(0.5)),
        (post.hazard(2), lambda law: law.hazard(2)),
    ]
    for built_in, function in pairs:
        assert post.of(function).estimate(loss) == approx(built_in.estimate(loss), rel=1e-4)


@pytest.mark.parametrize("loss", LOSSES, ids=str)
def test_a_ratio_that_is_0_over_0_far_out(loss):
    # For c = 2, R(10)/R(5) = (101/26)^-k, which is the reliability at the root of 75/26.
    ratio = KNOWN.of(lambda law: law.sf(10) / law.sf(5))
    assert ratio.estimate(loss) == approx(KNOWN.reliability((75 / 26) ** 0.5).estimate(loss))


@pytest.mark.parametrize("kind", ["equal-tail", "hpd"])
def test_a_function_that_is_constant_in_k(kind):
    c = JOINT.of(lambda law: law.c)
    assert c.interval(0.9, kind) == approx(JOINT.c.interval(0.9, kind), rel=1e-4)
    assert c.pdf([1, 2]) == approx(JOINT.c.pdf([1, 2]), rel=1e-4)
    assert c.cdf([-1, 0, 1, np.inf]) == approx(JOINT.c.cdf([-1, 0, 1, np.inf]), abs=1e-5)


def test_a_constant():
    c = KNOWN.of(lambda law: law.c)
    assert [c.estimate(), c.median(), *c.interval()] == approx([2] * 4)


@pytest.mark.parametrize("p", [0.025, 0.5, 0.975])
def test_a_function_that_is_not_monotone_in_k(p):
    def bump(k):
        return k * np.exp(-4 * k)

    def scipy_cdf(v):
        left, right = (optimize.brentq(lambda k: bump(k) - v, 0.25, end) for end in (0, 9))
        return K.cdf(left) + K.sf(right)

    expected = optimize.brentq(lambda v: scipy_cdf(v) - p, 0.01, bump(0.25))
    assert KNOWN.of(lambda law: bump(law.k)).ppf(p) == approx(expected, rel=1e-4)


def test_a_kink_and_a_step():
    kink, step = (lambda law: np.maximum(law.k, 0.25)), (lambda law: 1.0 + (law.k > 0.25))
    expected = 0.25 * K.cdf(0.25) + K.expect(lb=0.25)
    assert KNOWN.of(kink).estimate() == approx(expected, rel=1e-4)
    assert KNOWN.of(step).estimate() == approx(1 + K.sf(0.25), rel=2e-4)


@every_posterior
@pytest.mark.parametrize(
    "function, message",
    [
        (lambda law: np.log(law.k), "negative"),
        (lambda law: np.where(law.k > 0.2, np.nan, 1), "NaN"),
        (lambda law: law.k.mean(), "a value for each law"),
        (lambda law: [law.k, law.c], "a value for each law"),
        (lambda law: law.k / law.k.sum(), "from that law alone"),
        (lambda law: law.k > 1, "bool"),
        (lambda law: None, "not a number"),
        (lambda law: law.sf([1, 2]), "a value for each law"),
        (3, "lambda law"),
    ],
)
def test_a_bad_function_is_refused(post, function, message):
    for use in (bl.Quantity.estimate, bl.Quantity.median):
        with pytest.raises(ValueError, match=message):
            use(post.of(function))


@every_posterior
@pytest.mark.parametrize(
    "function, loss",
    [
        (lambda law: law.ppf(0.1), bl.SquaredError()),
        (lambda law: law.moment(1), bl.SquaredError()),
        (lambda law: law.k**-9, bl.SquaredError()),
        (lambda law: np.exp(60 * law.k), bl.SquaredError()),
        (lambda law: law.k**2, bl.Linex(-0.1)),
        (lambda law: law.sf(1e12), bl.Mlinex(1)),
        (lambda law: 0 * law.k, bl.LogError()),
    ],
)
def test_an_infinite_expectation_is_refused(post, function, loss):
    with pytest.raises(bl.NoEstimate, match="infinite|too slowly"):
        post.of(function).estimate(loss)


def test_a_pole_does_not_settle():
    with pytest.raises(bl.NoEstimate, match="does not settle"):
        JOINT.of(lambda law: 1 / abs(law.k - 0.25)).estimate()


def test_the_life_quantile_against_scipy():
    def life(k):
        return stats.burr12.ppf(0.1, 2, k)

    quantile = KNOWN.quantile(0.1)
    assert quantile.interval(0.9) == approx(life(K.ppf([0.95, 0.05])))
    assert quantile.cdf(life(0.3)) == approx(K.sf(0.3))
    expected = {
        bl.Linex(1): -np.log(K.expect(lambda k: np.exp(-life(k)), lb=0.001)),
        bl.Mlinex(1): 1 / K.expect(lambda k: 1 / life(k), lb=0.001),
        bl.LogError(): np.exp(K.expect(lambda k: np.log(life(k)), lb=0.001)),
    }
    for loss, value in expected.items():
        assert quantile.estimate(loss) == approx(value), loss


@every_posterior
def test_the_life_quantile_mirrors_the_reliability_and_has_no_mean(post):
    quantile = post.quantile(0.1)
    assert post.reliability(quantile.ppf(0.3)).cdf(0.9) == approx(0.3, abs=2e-5)
    with pytest.raises(bl.NoEstimate, match="infinite"):
        quantile.estimate()


def test_the_mean_life_quantile_is_infinite_however_many_failed():
    with pytest.raises(bl.NoEstimate, match="infinite"):
        bl.posterior(bl.Summary(10**6, 10**6), 2).quantile(0.1).estimate()


@pytest.mark.parametrize("c", [2, bl.JEFFREYS])
def test_a_batch_equals_a_loop_and_marks_the_improper(c):
    batch = bl.Complete.simulate(bl.BurrXII(2, 0.3), 4, size=5, rng=1)
    shares = np.linspace(0.1, 0.5, 5)

    def summaries(sample, p):
        try:
            post = bl.posterior(sample, c, scale=1)
        except bl.NoEstimate:
            return [np.nan] * 3
        ratio = post.of(lambda law: law.sf(2) / law.sf(1))
        return [post.quantile(p).median(), ratio.estimate(), post.reliability(0).estimate()]

    looped = np.array([summaries(one, p) for one, p in zip(batch, shares, strict=True)])
    assert np.isnan(looped).any() == (c != 2) and not np.isnan(looped).all()
    np.testing.assert_allclose(np.transpose(summaries(batch, shares)), looped, rtol=1e-9)


@every_posterior
def test_a_target_is_certain_at_its_edges(post):
    edges = [(post.reliability, 0, 1), (post.reliability, np.inf, 0), (post.hazard, np.inf, 0)]
    for target, at, value in [*edges, (post.quantile, 0, 0)]:
        certain = target(at)
        assert [certain.estimate(loss) for loss in LOSSES] == [value] * len(LOSSES)
        assert certain.interval() == certain.interval(kind="hpd") == (value, value)
        assert list(certain.cdf([value - 0.1, value])) == [0, 1]
    assert post.quantile(1).median() == np.inf
    with pytest.raises(bl.NoEstimate, match="infinite"):
        post.quantile(1).estimate(bl.Linex(1))


@every_posterior
def test_a_band_from_age_0(post):
    band, inside = post.reliability([0, 2, np.inf]), post.reliability(2)
    assert band.estimate() == approx([1, inside.estimate(), 0])
    for ends, end in zip(band.interval(), inside.interval(), strict=True):
        assert ends == approx([1, end, 0])


def test_the_hazard_at_age_0_depends_on_c():
    def post(c, scale=4):
        return bl.posterior(FLUID, c, G(1, 1), scale)

    assert post(2).hazard(0).estimate() == post(2, bl.LogUniform(1, 9)).hazard(0).estimate() == 0
    assert post(1).hazard(0).estimate() == approx(post(1).k.estimate() / 4)
    assert post(0.5).hazard(0).median() == np.inf
    assert post([1, 2]).hazard(0).estimate() == approx([post(1).k.estimate() / 4, 0])
    for unknown in (post(0.5), JOINT, GENERAL):
        with pytest.raises(bl.NoEstimate, match="infinite"):
            unknown.hazard(0).estimate()
    assert list(np.isnan(JOINT.hazard([0, 1]).median())) == [True, False]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: KNOWN.quantile(10), "p is 10"),
        (lambda: GENERAL.hazard([1, np.nan]), r"t\[1\] is nan"),
        (lambda: GENERAL.k.ppf(1e-9), "as thin as 1e-09"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
