"""The nonparametric estimate, against SciPy, hand counts and Turnbull's own iteration; its plot."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import burrlib as bl
from burrlib import classroom as cr

INF = np.inf
FANS = bl.datasets.generator_fans()
DESIGNS = [
    FANS,
    bl.Complete([1, 2, 2, 5]),
    bl.Progressive([0.4, 0.9, 1.6], [3, 0, 2]),
    bl.Records([0.5, 1.2, 3]),
    bl.LowerRecords([2.5, 1.1, 0.7]),
    bl.Censored([4, 6, 7, 9], [1, 1, 0, 1], counts=[2, 1, 5, 1], entry=[0, 2, 4, 4]),
    bl.Inspected([0, 1, 2, 6, 3], [2, 3, 2, INF, 5], counts=[3, 2, 1, 4, 2], entry=[0, 1, 1, 0, 2]),
]


@pytest.fixture
def axes():
    figure, axes = plt.subplots()
    yield axes
    plt.close(figure)


def self_consistent(low, high, counts, entry, ages):
    """Turnbull (1976): share out each unit, and the unseen ones behind it, until settled."""
    inside = np.where((low == high)[:, None], ages == high[:, None], low[:, None] < ages)
    inside, visible = inside & (ages <= high[:, None]), ages > entry[:, None]
    mass = np.full(ages.size, 1 / ages.size)
    for _ in range(5000):
        mass *= (counts / (inside @ mass)) @ inside + (counts / (visible @ mass)) @ ~visible
        mass /= mass.sum()
    return 1 - np.cumsum(mass)


@pytest.mark.parametrize("sample", DESIGNS, ids=repr)
def test_the_rows_of_a_sample_have_its_likelihood(sample):
    low, high, counts = cr.rows_of(sample)
    law = stats.burr12(1.5, 0.7, scale=2)
    factors = np.where(low == high, law.pdf(low), law.sf(low) - law.sf(high))
    assert counts @ np.log(factors) == pytest.approx(sample.log_likelihood(1.5, 0.7, 2))


@pytest.mark.parametrize("seed", range(5))
def test_right_censoring_with_ties_and_counts_against_scipy(seed):
    rng = np.random.default_rng(seed)
    times, failed, counts = rng.integers(1, 12, 30), rng.random(30) < 0.6, rng.integers(1, 9, 30)
    units = stats.CensoredData.right_censored(times.repeat(counts), ~failed.repeat(counts))
    ages = np.arange(0, 13, 0.5)
    ours = cr.nonparametric(bl.Censored(times, failed, counts))
    assert ours(ages) == pytest.approx(stats.ecdf(units).sf.evaluate(ages))
    assert np.array_equal(ours.low, ours.high)


def test_late_entry_against_a_count_by_hand():
    # At risk: 2 at age 4, since the unit that enters then is not yet; 3 at age 6; 1 at age 9.
    curve = cr.nonparametric(bl.Censored([4, 6, 7, 9], [1, 1, 0, 1], entry=[0, 2, 4, 5]))
    assert curve.reliability == pytest.approx([1 / 2, 1 / 2 * 2 / 3, 0])


@pytest.mark.parametrize("seed", range(6))
def test_overlapping_windows_against_turnbulls_iteration(seed):
    rng = np.random.default_rng(seed)
    low = rng.integers(0, 8, 40).astype(float)
    high = low + rng.choice([0, 1, 2, 4, INF], 40) + (low == 0)
    counts = rng.integers(1, 5, 40)
    entry = np.floor(low * rng.random(40)) * (rng.random(40) < 0.4 * (seed % 2))
    ages = np.arange(0.5, 13, 0.5)
    curve = cr.nonparametric(bl.Inspected(low, high, counts, entry))
    expected = self_consistent(low, high, counts, entry, ages)
    ends = np.searchsorted(ages, curve.high - 1e-9)
    assert curve.reliability == pytest.approx(expected[ends], abs=1e-4)


def test_records_stand_at_whole_numbers_of_cumulative_hazard():
    assert -np.log(cr.nonparametric(DESIGNS[3]).reliability) == pytest.approx([1, 2, 3])
    assert -np.log(1 - cr.nonparametric(DESIGNS[4]).reliability) == pytest.approx([3, 2, 1])


@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (bl.Complete.simulate(bl.BurrXII(2, 1), 5, size=3, rng=1), "batch of 3"),
        (bl.Summary(3, 2.0), "needs the times"),
        (bl.Rows([1, 2, 0], [1, 2, 5], [1, 1, -2]), "without a law"),
    ],
)
def test_what_has_no_curve_is_refused(sample, reason):
    with pytest.raises(ValueError, match=reason):
        cr.nonparametric(sample)


@pytest.mark.parametrize("sample", DESIGNS, ids=repr)
def test_every_design_has_its_points_in_view(sample, axes):
    cr.probability_plot(sample)
    ages, heights = axes.lines[0].get_data()
    assert ages.size > 1 and np.all(np.diff(heights) > 0) and not axes.get_title()
    for values, (least, most) in ((ages, axes.get_xlim()), (heights, axes.get_ylim())):
        assert least < values.min() and values.max() < most


def test_a_complete_sample_has_hazens_positions(axes):
    cr.probability_plot(bl.Complete([1, 2, 3, 5]))
    assert axes.lines[0].get_ydata() == pytest.approx(-np.log(1 - (np.arange(4) + 0.5) / 4))


@pytest.mark.parametrize(
    ("sample", "note"),
    [
        (bl.Censored([3, 4], [0, 0]), "No unit failed"),
        (bl.Censored([1, 4, 5], [1, 1, 1], entry=[0, 2, 2]), "later failures have no point"),
    ],
)
def test_the_plot_says_when_failures_are_not_drawn(sample, note, axes):
    cr.probability_plot(sample)
    assert note in axes.get_title()


@pytest.mark.parametrize(
    "sample", [FANS, bl.datasets.salinity(), bl.Complete([5, 6, 7, 8])], ids=repr
)
def test_the_curve_and_the_band_are_the_fits_whichever_law_wins(sample, axes):
    fit = bl.fit(sample)
    cr.probability_plot(sample, fit, level=0.9, until=2e4)
    ages, heights = axes.lines[1].get_data()
    assert np.exp(-heights) == pytest.approx(fit.reliability(ages), abs=1e-9)
    assert fit.law in axes.lines[1].get_label() and ages[-1] == pytest.approx(2e4)
    corners = axes.collections[0].get_paths()[0].vertices
    age = np.unique(corners[:, 0])[2]
    drawn = np.exp(-corners[corners[:, 0] == age, 1])
    assert sorted(drawn) == pytest.approx(fit.interval("reliability", 0.9, t=age), rel=1e-5)


def test_maximise_passes_a_lower_peak_and_a_hole():
    def two_peaks(x, y):
        return np.log(x - 0.5) - x / 20 + 3 * np.exp(-((x - 2) ** 2)) - np.log(y / 7) ** 2

    (x, y), height = cr.maximise(two_peaks, np.geomspace(0.1, 100, 20), [1])
    dense = np.linspace(0.6, 100, 1_000_000)
    assert (x, y) == pytest.approx((dense[two_peaks(dense, 7).argmax()], 7), rel=1e-4)
    assert height == pytest.approx(two_peaks(dense, 7).max())


@pytest.mark.parametrize(
    ("sample", "top", "through"),
    [
        (bl.datasets.cracks(), -309.497507, (1000, 0.66184)),  # R's flexsurv finds this maximum
        (bl.Complete([500, 600, 700, 800]), -24.256989, (400, 0.74721)),  # Pareto
        (
            bl.Complete([0.7, 350, 520, 700, 860, 1000, 1200, 1450, 1800, 2400]),
            -79.352715,
            (100, 0.98284),
        ),
    ],
)
def test_the_search_of_the_family_against_a_slow_independent_one(sample, top, through):
    height, reliability = cr.search_family(cr.rows_of(sample), through)
    assert cr.search_family(cr.rows_of(sample))[0] == pytest.approx(top, abs=1e-6)
    assert top - height == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-3)
    assert reliability(through[0]) == pytest.approx(through[1])
