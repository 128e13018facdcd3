"""The fit over the closed family, for every design."""

import pickle

import numpy as np
import pytest
from any_design import DESIGNS, best_through, draw, height, multistart
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import burrlib as bl
from burrlib import datasets
from burrlib.designs import thinning
from burrlib.fitting.derivatives import Derivatives, evaluate

pytestmark = pytest.mark.filterwarnings("error")
seeds = st.integers(0, 2**32)
DROP = stats.chi2.ppf(0.95, 1) / 2
YEARS = np.repeat([1, 2, 3, 4, 5, 6, 7, 9, 12], [5, 4, 3, 2, 2, 1, 1, 1, 1])
HOURS = bl.Complete([0.7, 350, 520, 700, 860, 1000, 1200, 1450, 1800, 2400])
LATE = bl.Censored(
    [4, 6, 7, 9, 12, 15, 22, 30], [1, 1, 0, 1, 1, 0, 1, 1], entry=[0, 2, 5, 5, 8, 10, 10, 20]
)


def highest(sample):
    return max(bl.fit(sample).candidates.values(), key=lambda fit: fit.log_likelihood)


def fit_if_any(sample):
    try:
        return highest(sample)
    except bl.NoEstimate:
        return assume(False)


def four_failed(times, survivors):
    failed = np.arange(len(times)) < len(times) - 1
    return bl.Censored(times, failed, counts=np.where(failed, 1, survivors))


# From a slow independent search; flexsurv and SciPy agree on the cracks.
@pytest.mark.parametrize(
    ("sample", "law", "top", "t", "ends"),
    [
        (HOURS, "Weibull", -79.352715, 100, (0.68447, 0.98284)),
        (bl.Complete([500, 600, 700, 800]), "Pareto", -24.256989, 400, (0.74721, 1)),
        (four_failed([12, 30, 41, 55, 60], 900), "Pareto", -41.185066, 600, (0.015923, 0.99666)),
        (four_failed([10, 200, 700, 840], 20000), "Pareto", -48.032606, 840, (0.999611, 0.999963)),
        (bl.Inspected(YEARS - 1, YEARS), "Weibull", -43.122297, 1, (0.55936, 0.89454)),
        (LATE, "Pareto", -16.827943, 10, (0.035406, 0.57324)),
        (datasets.cracks(), "Burr XII", -309.497507, 1000, (0.66184, 0.78297)),
    ],
)
def test_reference_fits_and_intervals(sample, law, top, t, ends):
    fit = pickle.loads(pickle.dumps(highest(sample)))
    assert (fit.law, fit.log_likelihood) == (law, pytest.approx(top, abs=1e-6))
    assert fit.aic == pytest.approx(2 * (3 if law == "Burr XII" else 2) - 2 * top)
    assert fit.interval("reliability", t=t, kind="profile") == pytest.approx(ends, abs=6e-6)
    assert type(fit.reliability(t)) is float
    assert fit.reliability(fit.quantile(1e-4)) == pytest.approx(1 - 1e-4, abs=1e-12)
    assert fit.hazard(t) == pytest.approx(fit.distribution.pdf(t) / fit.reliability(t))


@pytest.mark.parametrize(
    ("sample", "top", "parameters"),
    [
        (datasets.cracks(), -309.497507, (1.63049, 2.15181, 3067.95)),
        (datasets.salinity(), -139.099714, (2.64707, 35.8571)),
        (datasets.aids_cohort(), -68.913990, (3.2612, 0.1614, 0.9729)),
    ],
)
def test_reference_parameters(sample, top, parameters):
    """flexsurv's for the cracks, and a direct search for the others."""
    fit = bl.fit(sample)
    assert fit.log_likelihood == pytest.approx(top, abs=1e-6)
    assert tuple(vars(fit.distribution).values()) == pytest.approx(parameters, rel=1e-4)


def test_a_quantile_interval_is_surpyvals():
    for fit in bl.fit(datasets.endosulfan()), bl.mle(datasets.endosulfan(), scale=None):
        assert fit.interval("quantile", p=0.05, kind="profile") == pytest.approx(
            (0.152851, 0.468405), abs=1e-6
        )


@pytest.mark.parametrize("design", DESIGNS)
@settings(max_examples=8)
@given(seeds)
def test_no_optimiser_beats_the_fit_and_its_law_earns_its_height(design, seed):
    sample, rows = draw(design, seed)
    fit = fit_if_any(sample)
    assert fit.log_likelihood >= multistart(rows, starts=3) - 1e-6
    (low, high, counts), law = rows, fit.distribution
    with np.errstate(all="ignore"):
        unseen = law.logsf(low) + np.log(-np.expm1(law.logsf(high) - law.logsf(low)))
    assert np.where(low == high, law.logpdf(low), unseen) @ counts == pytest.approx(
        fit.log_likelihood, abs=1e-6
    )


# The last five have a plateau, or two tops at one k.
@pytest.mark.parametrize(
    ("design", "seed"),
    [(design, 1) for design in DESIGNS]
    + [
        ("threshold", 0),
        ("threshold", 6),
        ("entry", 44),
        ("lower records", 3),
        ("lower records", 5),
    ],
)
def test_the_best_law_through_each_end_lies_on_the_cut(design, seed):
    sample, rows = draw(design, seed)
    fit = highest(sample)
    t = fit.quantile(0.9)
    pivots = [
        (t, -np.log(r)) for r in fit.interval("reliability", t=t, kind="profile") if 1e-200 < r < 1
    ]
    pivots += [
        (x, -np.log(0.8))
        for x in fit.interval("quantile", p=0.2, kind="profile")
        if 1e-200 < x < 1e200
    ]
    heights = [best_through(rows, *pivot) for pivot in pivots]
    assert heights
    assert heights == pytest.approx([fit.log_likelihood - DROP] * len(heights), abs=2e-3)


@pytest.mark.parametrize("design", DESIGNS)
@settings(max_examples=10)
@given(seeds)
def test_the_one_likelihood_and_its_derivatives(design, seed):
    """Against the likelihood in ``any_design``, and its central differences."""
    sample, rows = draw(design, seed)
    origin = np.log(np.median(rows[1][rows[1] < np.inf])) if sample.failures else 0.0

    def at(step):
        c = 1.3 * (1 + step[1])
        return height(rows, c, 0.7 * np.exp(step[2]), origin - (0.4 + step[0]) / c)

    point = Derivatives(
        *evaluate(sample.likelihood, np.array([[0, origin, 0.4, 1.3, np.log(0.7)]]).T)
    )
    assert sample.log_likelihood(1.3, 0.7, np.exp(origin - 0.4 / 1.3)) == pytest.approx(at([0] * 3))
    steps = 1e-3 * np.eye(3)
    scores = [(at(step) - at(-step)) / 2e-3 for step in steps]
    pairs = steps[[(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)], :]
    bends = [(at(u - v) + at(v - u) - at(u + v) - at(-u - v)) / 4e-6 for u, v in pairs]
    expected = np.array([at([0] * 3), *scores, *bends])
    assert np.ravel(point[5:]) == pytest.approx(
        expected, rel=1e-4, abs=1e-5 * abs(point.log_likelihood[0])
    )


@pytest.mark.parametrize("design", ["counts", "entry", "mixed"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_thinning_changes_neither_the_fit_nor_an_interval(monkeypatch, design, seed):
    sample, _ = draw(design, seed, n=1500 if design != "mixed" else 900)
    assert sample.likelihood.weights.size > thinning.MOST_ROWS
    quick = bl.fit(sample)
    ends = np.log(quick.interval("quantile", p=0.1))
    monkeypatch.setattr(thinning, "MOST_ROWS", np.inf)
    slow = bl.fit(sample)
    assert quick.log_likelihood == pytest.approx(slow.log_likelihood, abs=1e-7)
    assert ends == pytest.approx(np.log(slow.interval("quantile", p=0.1)), abs=1e-3 * np.ptp(ends))


@settings(max_examples=15)
@given(seeds, st.sampled_from([None, 1.5]), st.sampled_from([None, 2.0]))
def test_counts_rows_and_repeats_are_one_sample(seed, c, scale):
    """Rows take the general route at a known scale, and times take the fast one."""
    rng = np.random.default_rng(seed)
    times, counts = bl.BurrXII(2, 0.7, 2).rvs(12, rng=rng), rng.integers(1, 6, 12)
    failed = np.arange(12) % 3 > 0
    samples = (
        bl.Censored(times.repeat(counts), failed.repeat(counts)),
        bl.Censored(times, failed, counts),
        bl.Inspected(times, np.where(failed, times, np.inf), counts),
    )
    try:
        first = bl.mle(samples[0], c, scale)
    except bl.NoEstimate:
        return assume(False)
    for sample in samples[1:]:
        fit = bl.mle(sample, c, scale)
        assert sample.likelihood.weights.size == 12
        assert (fit.c, fit.k, fit.scale) == pytest.approx((first.c, first.k, first.scale), rel=1e-4)
        assert fit.interval("quantile", p=0.4) == pytest.approx(first.interval("quantile", p=0.4))


def test_lower_records_at_scale_one():
    """The reference is a direct search."""
    fit = bl.mle(bl.LowerRecords([2.5, 1.1, 0.7, 0.3, 0.12]), scale=1)
    assert (fit.c, fit.k) == pytest.approx((2.020378, 0.537521), abs=1e-6)


@pytest.mark.parametrize("c", [None, 1.6])
@pytest.mark.parametrize("sample", [datasets.cracks(), datasets.aids_cohort()])
def test_a_known_scale_in_any_design(sample, c):
    """Against Brent's search on the public likelihood."""
    scale = 3000 if isinstance(sample, bl.Inspected) else 1.0
    fit = bl.mle(sample, c, scale)

    def best(function):
        bounds, options = (0.05, 20), {"xatol": 1e-9}
        return -optimize.minimize_scalar(lambda x: -function(x), bounds=bounds, options=options).fun

    def over_c(k_at):
        if c:
            return sample.log_likelihood(c, k_at(c), scale)
        return best(lambda shape: sample.log_likelihood(shape, k_at(shape), scale))

    heights = [over_c(lambda _, k=k: k) for k in fit.interval("k", kind="profile")]
    for r in fit.interval("reliability", t=2 * scale, kind="profile"):
        heights.append(over_c(lambda shape, r=r: -np.log(r) / np.log1p(2**shape)))
    for shape in [] if c else fit.interval("c", kind="profile"):
        heights.append(best(lambda k, shape=shape: sample.log_likelihood(shape, k, scale)))
    assert over_c(lambda _: fit.k) == pytest.approx(fit.log_likelihood, abs=1e-8)
    assert heights == pytest.approx([fit.log_likelihood - DROP] * len(heights), abs=1e-5)


@pytest.mark.parametrize(
    "fit",
    [
        bl.fit(datasets.generator_fans()),
        bl.mle(datasets.progressive_fluid(), scale=1),
        bl.mle(datasets.progressive_fluid(), c=1.5, scale=1),
        bl.mle(datasets.cracks(), c=1.5, scale=None),
    ],
)
def test_a_band_is_its_pointwise_intervals_and_the_quantiles_invert_it(fit):
    ages = np.append(0, fit.quantile([0.1, 0.15, 0.2]))
    low, high = fit.interval("reliability", t=ages)
    assert (low[0], high[0]) == (1, 1)
    assert fit.interval("reliability", t=ages[2]) == pytest.approx((low[2], high[2]))
    assert fit.interval("quantile", p=1 - low).low == pytest.approx(ages, rel=1e-5)
    assert fit.interval("quantile", p=1 - high).high == pytest.approx(ages, rel=1e-5)
    assert fit.interval("quantile", p=1) == (np.inf, np.inf)


def test_a_batch_equals_a_loop_whichever_law_wins():
    batch = bl.Complete.simulate(bl.BurrXII(4, 0.5, 50), 8, size=12, rng=1)
    batch = batch.with_log_times(np.vstack([batch.log_times, np.ones(8)]))
    fit = bl.fit(batch)
    assert set(fit.law) == {"Burr XII", "Weibull", "Pareto", ""}

    def answers(fit):
        direct = fit.aic, fit.reliability(60), fit.hazard(60), fit.quantile(0.1)
        return np.array([*direct, *fit.interval("reliability", t=60)])

    found = answers(fit).T
    assert found[:-1] == pytest.approx(np.array([answers(bl.fit(batch[i])) for i in range(12)]))
    assert np.isnan(found[-1]).all()
    assert "1 missing" in repr(fit)
    with pytest.raises(ValueError, match=r"fit\(sample\[i\]\)"):
        _ = fit.distribution


def test_the_report_names_a_rival_only_when_there_is_one():
    near, clear = bl.fit(bl.Complete([500, 600, 700, 800])), bl.fit(HOURS)
    assert (near.rivals, clear.rivals) == (("Pareto",), ())
    assert "Nearly as good: Weibull and Pareto" in repr(bl.fit(datasets.generator_fans()))
    assert "Nearly" not in repr(clear)


def test_what_came_before_every_entry_is_left_open():
    """Any earlier threshold fits as well, so R(3) may be anything below the fitted value."""
    fit = bl.fit(bl.Inspected([2, 3, 5, 9], [3, 5, 9, np.inf], [40, 18, 9, 15], entry=[2] * 4))
    assert (fit.law, fit.distribution.scale) == ("Pareto", pytest.approx(2))
    assert fit.interval("reliability", t=3).low == 0


def right_truncated(times, limit):
    return bl.Rows([*times, 0], [*times, limit], [1] * len(times) + [-len(times)])


@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (bl.Censored([3, 5], [0, 0]), "no unit failed"),
        (bl.Complete([7]), "without bound"),
        (bl.Censored([3, 5, 8, 13], [0, 0, 0, 1]), "without bound"),
        (bl.LowerRecords([2]), "without bound"),
        (bl.Censored([1, 2, 9], [1, 0, 1], entry=[0, 0, 9]), "without bound"),
        (bl.Censored([1, 2], [1, 1], entry=[1, 2]), "no unit was seen to survive"),
        (bl.Inspected([0, 0], [1, 2]), "no unit was seen to survive"),
        (bl.Inspected([0, 5], [5, np.inf], [3, 7]), "one and the same age"),
        (bl.Inspected([0, 5], [2, np.inf], [3, 7]), "c falls to 0"),
        (right_truncated([2, 5, 8, 9, 9.5, 9.9], 10), "earliest failures"),
        # SciPy's burr12(4.7344, 0.001, scale=44.836) scores -68.688; no Weibull law passes -69.232.
        (
            right_truncated([27, 46, 47, 51, 56, 57, 59, 72, 73, 99, 102, 105, 111, 111, 112], 120),
            "earliest failures",
        ),
        (
            right_truncated([25, 32, 43, 48, 49, 60, 62, 66, 73, 81, 86, 88, 103, 114], 120),
            "earliest failures",
        ),
    ],
)
def test_samples_with_no_estimate(sample, reason):
    with pytest.raises(bl.NoEstimate, match=reason):
        bl.fit(sample)


def test_a_tiny_level_gives_the_estimate():
    fit = bl.fit(datasets.generator_fans())
    ends = fit.interval("reliability", 1e-7, t=8000, kind="profile")
    assert ends == pytest.approx([fit.reliability(8000)] * 2, abs=1e-5)


def test_the_errors_of_mle_point_to_fit():
    for scale in 1, None:
        with pytest.raises(bl.NoMaximum, match=r"fit\(sample\)"):
            bl.mle(bl.Complete([500, 600, 700, 800]), scale=scale)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameter": "mean"}, "choose one of"),
        ({"parameter": "quantile"}, "give a share"),
        ({"parameter": "quantile", "p": 10}, "p is 10"),
        ({"parameter": "reliability", "t": 1, "p": 0.1}, "give a share"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        bl.fit(HOURS).interval(**arguments)
