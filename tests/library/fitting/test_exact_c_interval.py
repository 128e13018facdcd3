"""The exact interval for c, against the pivot written with spacings in mpmath, and by coverage."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl

FLUID = bl.datasets.progressive_fluid()
RUNS = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)


@mp.workdps(40)
def pivot(times, at_risk, c):
    w = [mp.mpf(0)] + [mp.log1p(mp.mpf(float(x)) ** c) for x in times]
    totals = np.cumsum([int(n) * (w[i + 1] - w[i]) for i, n in enumerate(at_risk)])
    return float(-2 * sum(mp.log(s / totals[-1]) for s in totals))


@given(
    st.lists(st.integers(0, 4), min_size=2, max_size=8),
    st.integers(0, 10**6),
    st.sampled_from([0.5, 0.9, 0.99]),
)
def test_the_pivot_meets_its_quantiles_at_the_ends(removals, seed, level):
    sample = bl.Progressive.simulate(bl.BurrXII(2, 30), removals, rng=seed)
    at_risk = [sum(removals[i:]) + len(removals) - i for i in range(len(removals))]
    found = [
        pivot(sample.times, at_risk, c) for c in bl.exact_c_interval(sample, level=level, scale=1)
    ]
    assert found == pytest.approx(stats.chi2.interval(level, 2 * len(removals) - 2), rel=1e-8)


def test_two_runs_add_their_pivots():
    ends = bl.stress_strength.mle(*RUNS, scale=1).c_interval()
    found = [sum(pivot(run.times, [1] * 4, c) for run in RUNS) for c in ends]
    assert found == pytest.approx(stats.chi2.interval(0.95, 12), rel=1e-10)


@pytest.mark.parametrize(
    ("sample", "at_risk"),
    [
        (bl.Complete([0.3, 0.8, 1.1, 2.5]), [4, 3, 2, 1]),
        (FLUID, [19, 18, 17, 13, 12, 8, 7, 6]),
        (RUNS[1], [1] * 4),
    ],
)
def test_a_fit_gives_it_for_each_design(sample, at_risk):
    found = [
        pivot(sample.times, at_risk, c) for c in bl.mle(sample, scale=1).interval("c", kind="exact")
    ]
    assert found == pytest.approx(stats.chi2.interval(0.95, 2 * len(at_risk) - 2), rel=1e-9)


def test_a_fit_passes_on_its_scale_and_level():
    in_seconds = bl.Progressive(60 * FLUID.times, FLUID.removals)
    ends = bl.mle(in_seconds, scale=60).interval("c", 0.8, kind="exact")
    assert ends == pytest.approx(tuple(bl.exact_c_interval(FLUID, level=0.8, scale=1)))


@pytest.mark.parametrize(
    ("design", "plan"), [(bl.Complete, 4), (bl.Progressive, [3, 0, 2]), (bl.Records, 3)]
)
def test_it_covers_also_where_there_is_no_mle(design, plan):
    batch = design.simulate(bl.BurrXII(2, 0.3), plan, size=10_000, rng=1)
    low, high = bl.exact_c_interval(batch, level=0.9, scale=1)
    assert np.isnan(low).any() and np.isinf(high).any()
    assert stats.binomtest(int(np.sum((low < 2) & (high > 2))), 10_000, 0.9).pvalue > 1e-3


def test_times_above_the_scale_may_leave_it_unbounded_or_empty():
    # As c grows the pivot tends to -2 ln(ln x1 / ln x2): 2.41 for the first, 0.010 for the second.
    assert bl.exact_c_interval(bl.Records([2, 10]), scale=1).high == np.inf
    with pytest.raises(bl.NoEstimate, match="empty"):
        bl.exact_c_interval(bl.Records([50, 51]), scale=1)


def test_a_profile_interval_for_k_can_be_asked_for():
    # The likelihood ratio for k is 2m (u - 1 - ln u), where u is k over its estimate.
    fit = bl.mle(bl.Summary(8, 16), c=3)
    u = np.array(fit.interval(kind="profile")) / fit.k
    assert 16 * (u - 1 - np.log(u)) == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2)
    assert fit.interval(kind="exact") == fit.interval()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bl.exact_c_interval(bl.Censored([0.5, 2, 3], [1, 1, 0]), scale=1), "fixes m"),
        (lambda: bl.exact_c_interval(bl.Summary(8, 16)), "times themselves"),
        (lambda: bl.exact_c_interval(bl.Records([0.5]), scale=1), "two failures"),
        (lambda: bl.exact_c_interval(FLUID, 0.9, scale=1), "level by its name"),
        (lambda: bl.mle(FLUID, scale=1).interval("k", kind="exact"), "known c"),
        (lambda: bl.mle(bl.datasets.endosulfan(), scale=None).interval("c", kind="exact"), "scale"),
        (
            lambda: bl.mle(bl.Censored([0.5, 2], [1, 0]), c=2, scale=1).interval(kind="exact"),
            "fixes m",
        ),
        (lambda: bl.mle(FLUID, scale=1).interval("c", kind="wald"), "choose one"),
    ],
)
def test_a_question_with_no_exact_answer_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
