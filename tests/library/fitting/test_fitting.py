"""Maximum likelihood: published fits, hard cases, and properties of random samples."""

import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import burrlib as bl
from burrlib import datasets
from burrlib._numerics import blocks
from burrlib.fitting.shape import common_shape

pytestmark = pytest.mark.filterwarnings("error")
seeds = st.integers(0, 2**32)
FREEDOMS = [(None, 1), (None, None), (1.5, None)]


def random_sample(seed, unit=1.0):
    """Any design; a third of the censored samples come in clusters, which can give two peaks."""
    rng = np.random.default_rng(seed)
    law = bl.BurrXII(*np.exp(rng.uniform([-0.7, -1.5], [2.5, 2])), unit)
    n, design = rng.choice([3, 6, 15, 40]), rng.integers(5)
    if design == 0:
        return bl.Records.simulate(law, min(n, 10), rng=rng)
    if design == 1:
        return bl.Progressive.simulate(law, rng.integers(0, 6, n), rng=rng)
    times, ends = law.rvs((2, n), rng=rng)
    if design == 2:
        times = times * np.exp(rng.normal(0, 3, 3))[rng.integers(3, size=n)]
    ends[:2] = np.inf
    return bl.Censored(np.minimum(times, ends), times <= ends)


def fit_or_limit(sample, c, scale):
    try:
        return bl.mle(sample, c, scale)
    except bl.NoMaximum as error:
        return error.limits[0]


def multistart(sample, c, scale, starts=4):
    """The best that Nelder-Mead finds, on a likelihood written out here."""
    y, m, rng = sample.log_times, sample.failures, np.random.default_rng(0)

    def loss(point):
        shape = c or np.exp(np.clip(point[0], -10, 10))
        z = shape * (y - (np.log(scale) if scale else np.clip(point[1], -1e3, 1e3)))
        exposure = np.logaddexp(0, z) @ sample.weights
        if exposure < 1e-200:
            return 1e100
        return (np.logaddexp(0, -z) + y)[sample.failed].sum() - m * np.log(shape * m / exposure) + m

    points = zip(rng.normal(0.5 - np.log(y.std()), 1, starts), rng.choice(y, starts), strict=True)
    options = {"maxfev": 200}
    return -min(
        optimize.minimize(loss, x, method="Nelder-Mead", options=options).fun for x in points
    )


# Endosulfan is fitdistrplus's published fit; the others come from a direct search.
@pytest.mark.parametrize(
    ("sample", "scale", "parameters", "height"),
    [
        (datasets.endosulfan(), None, (1.540, 0.206, 1 / 1.497), -519.8655),
        (datasets.insulating_fluid(34), 1, (1.7379, 0.2936, 1), -71.4483),
        (datasets.insulating_fluid(34), None, (0.8474, 5.489, 76.93), -68.3582),
        (datasets.progressive_fluid(), 1, (1.5517, 0.2248, 1), -26.3644),
    ],
)
def test_reference_fits(sample, scale, parameters, height):
    fit = bl.mle(sample, scale=scale)
    assert (fit.c, fit.k, fit.scale) == pytest.approx(parameters, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(height, abs=5e-5)
    assert {type(value) for value in (fit.c, fit.k, fit.scale, fit.log_likelihood)} == {float}
    assert fit.distribution.sf(2) == pytest.approx(fit.reliability(2))
    assert fit.distribution.hazard(2) == pytest.approx(fit.hazard(2))


def test_the_fans_beat_both_limits():
    """The three heights come from a direct search."""
    fans = datasets.generator_fans()
    models = bl.mle(fans, scale=None), bl.weibull_limit(fans), bl.pareto_limit(fans)
    heights = [model.log_likelihood for model in models]
    assert heights == pytest.approx([-134.2638, -135.1527, -135.4444], abs=5e-5)


def test_the_free_fit_solves_mpmaths_score_equations():
    sample = datasets.insulating_fluid(34)
    fit = bl.mle(sample, scale=None)

    def height(c, k, scale):
        powers = [(mpmath.mpf(x) / scale) ** c for x in sample.times]
        return sum(mpmath.log(c * k * power / (1 + power) ** (k + 1)) for power in powers)

    def score(*point):
        return [mpmath.diff(height, point, order) for order in np.eye(3, dtype=int).tolist()]

    with mpmath.workdps(30):
        root = [float(value) for value in mpmath.findroot(score, (0.8474, 5.489, 76.93))]
    assert (fit.c, fit.k, fit.scale) == pytest.approx(root, rel=1e-8)


@pytest.mark.parametrize(
    ("sample", "height"),
    [(bl.Complete([1, 2, 3, 4, 5]), -8.67109), (datasets.insulating_fluid(30), -58.5785)],
)
def test_a_climb_to_weibull_hands_over_scipys_weibull_fit(sample, height):
    with pytest.raises(bl.NoEstimate, match=f"Weibull.*{height}.*Pareto") as caught:
        bl.mle(sample, scale=None)
    error = pickle.loads(pickle.dumps(caught.value))
    limit, (shape, _, scale) = error.limits[0], stats.weibull_min.fit(sample.times, floc=0)
    assert str(error) == str(caught.value)
    assert (limit.shape, limit.scale) == pytest.approx((shape, scale), rel=1e-4)
    expected = stats.weibull_min.sf([0, 3], limit.shape, scale=limit.scale)
    assert limit.reliability([0, 3]) == pytest.approx(expected)


def test_a_climb_to_pareto_hands_over_scipys_pareto_fit():
    times = [1, 1.1, 1.3, 2, 5, 30]
    with pytest.raises(bl.NoMaximum, match="Pareto.*Weibull") as caught:
        bl.mle(bl.Complete(times), scale=None)
    limit, law = caught.value.limits[0], stats.pareto(*stats.pareto.fit(times, floc=0))
    assert limit.log_likelihood == pytest.approx(law.logpdf(times).sum())
    assert limit.reliability([0.5, 1, 4]) == pytest.approx(law.sf([0.5, 1, 4]))


@pytest.mark.parametrize("times", [[0.003, 4.1, 6.5, 10, 78], [0.087, 82, 98, 1200, 3700]])
def test_the_higher_of_two_peaks_wins(times):
    """The reference is a dense scan of the scale, with the known-c fit at each."""
    sample, scales = bl.Complete(times), np.geomspace(1e-4, 1e4, 20001)
    heights = bl.mle(sample, c=1, scale=scales).log_likelihood
    assert (np.diff(np.sign(np.diff(heights))) < 0).sum() == 2
    assert bl.mle(sample, c=1, scale=None).scale == pytest.approx(scales[heights.argmax()], 1e-3)


def test_a_known_c_can_climb_only_to_weibull():
    with pytest.raises(bl.NoMaximum) as caught:
        bl.mle(bl.Complete([1, 2, 3, 4, 5]), c=1, scale=None)
    (exponential,) = caught.value.limits
    assert (exponential.shape, exponential.scale) == pytest.approx((1, 3))


@pytest.mark.parametrize("times", [[4.1, 5.2, 6.3, 5.9, 9.0], [1, 1, 2], [7.0]])
def test_no_failure_below_the_scale(times):
    sample = bl.Complete(times)
    with pytest.raises(
        bl.NoMaximum, match="no failure is below the scale, 1,.*scale=None"
    ) as caught:
        bl.mle(sample, scale=1)
    height = caught.value.limits[0].log_likelihood
    assert height == pytest.approx(bl.mle(sample, c=1e9, scale=1).log_likelihood)


@pytest.mark.parametrize("scale", [1, None])
@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (bl.Complete([0.5, 0.5, 0.5]), "without bound"),
        (bl.Complete([1]), "without bound"),
        (bl.Censored([3, 5, 8, 13], [0, 0, 0, 1]), "without bound|no failure is below"),
        (bl.Censored([3, 5], [0, 0]), "no unit failed"),
        (datasets.insulating_fluid(30), "limit"),
    ],
)
def test_samples_with_no_estimate(sample, reason, scale):
    with pytest.raises(bl.NoEstimate, match=reason):
        bl.mle(sample, scale=scale)


@pytest.mark.parametrize(("c", "scale"), FREEDOMS)
def test_a_summary_needs_c_and_the_scale(c, scale):
    with pytest.raises(ValueError, match="needs the times themselves"):
        bl.mle(bl.Summary(3, 2.0), c, scale)


@pytest.mark.parametrize(("c", "scale"), [(-1, None), (None, 0), ([1, 2], None), (None, "1")])
def test_bad_parameters_are_refused(c, scale):
    with pytest.raises(ValueError, match="^(c|scale) "):
        bl.mle(datasets.endosulfan(), c, scale)


def test_an_underflowing_exposure_leaves_the_weibull_shape():
    sample = bl.Complete(np.array([1, 2, 3, 4, 5]) * 1e-200)
    assert common_shape([sample]) == pytest.approx(bl.weibull_limit(sample).shape)
    with pytest.raises(bl.NoEstimate, match="k is beyond the range"):
        bl.mle(sample, scale=1)


@pytest.mark.parametrize("scale", [1, None])
def test_records_past_the_largest_float(scale):
    sample = bl.Records([0.5, 0.9, 2, 3]).with_log_times(np.array([-1, -0.5, 400, 2000]))
    assert (
        fit_or_limit(sample, None, scale).log_likelihood >= multistart(sample, None, scale) - 1e-8
    )


def test_a_common_shape_maximises_the_sum_of_two_profiles():
    pair = datasets.fluid_records(36), datasets.fluid_records(38)
    found = optimize.minimize_scalar(
        lambda c: -sum(bl.mle(one, c, scale=1).log_likelihood for one in pair),
        bounds=(0.1, 20),
        options={"xatol": 1e-9},
    )
    assert common_shape(pair) == pytest.approx(found.x, rel=1e-6)
    with pytest.raises(bl.NoEstimate, match="no failure lies below both"):
        common_shape([pair[0], bl.Records([0.5])])


@pytest.mark.parametrize(("c", "scale"), FREEDOMS)
@given(seeds, st.integers(-9, 9))
def test_no_optimiser_beats_the_fit_or_its_limit(c, scale, seed, power):
    unit = 10.0**power
    sample, scale = random_sample(seed, unit), scale and unit
    assert fit_or_limit(sample, c, scale).log_likelihood >= multistart(sample, c, scale) - 1e-8


@pytest.mark.parametrize("c", [None, 1.5])
@settings(max_examples=25)
@given(seeds, st.sampled_from([1e-100, 1e-6, 1e6, 1e100]))
def test_a_change_of_unit_changes_only_the_scale(c, seed, unit):
    base, moved = (fit_or_limit(random_sample(seed, u), c, None) for u in (1, unit))
    assert base.law == moved.law
    assert moved.scale / unit == pytest.approx(base.scale, rel=1e-6)
    for name in ("c", "k") if base.law == "Burr XII" else ("shape",):
        assert getattr(moved, name) == pytest.approx(getattr(base, name), rel=1e-6)


@pytest.mark.parametrize(("c", "scale"), FREEDOMS)
@pytest.mark.parametrize(
    ("design", "plan"), [(bl.Complete, 8), (bl.Records, 4), (bl.Progressive, "2, 0*5, 3")]
)
def test_a_batch_equals_a_loop(design, plan, c, scale):
    batch = design.simulate(bl.BurrXII(2, 0.4), plan, size=20, rng=1)
    fit = bl.mle(batch, c, scale)
    for index in range(20):
        try:
            one = bl.mle(batch[index], c, scale)
            expected = one.k, one.log_likelihood, one.reliability(2), one.hazard(2)
        except bl.NoEstimate:
            expected = [np.nan] * 4
        values = fit.k, fit.log_likelihood, fit.reliability(2), fit.hazard(2)
        assert [value[index] for value in values] == pytest.approx(expected, nan_ok=True)


def test_a_batch_with_missing_fits_has_no_distribution():
    batch = bl.Records.simulate(bl.BurrXII(2, 0.4), 4, size=20, rng=1)
    fit, missing = bl.mle(batch, scale=1), (batch.times[:, 0] >= 1).sum()
    with pytest.raises(bl.NoEstimate, match=f"^{missing} replications"):
        _ = fit.distribution
    assert bl.mle(batch[~np.isnan(fit.k)], scale=1).distribution.k.shape == (20 - missing,)


@pytest.mark.parametrize(("c", "scale"), FREEDOMS)
@pytest.mark.parametrize("size", [None, 3])
def test_blocks_change_nothing(monkeypatch, size, c, scale):
    sample = bl.Progressive.simulate(bl.BurrXII(2, 0.7), "1*60", size=size, rng=1)
    whole = bl.mle(sample, c, scale)
    monkeypatch.setattr(blocks, "_BLOCK", 25)
    assert bl.mle(sample, c, scale).k == pytest.approx(whole.k, nan_ok=True)
