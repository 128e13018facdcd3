"""The UMVUEs: their values, their unbiasedness, and the designs that they refuse."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl


def test_table_1_of_the_progressive_paper():
    # The table follows from the printed beta = T/m = 1.8469.
    best = bl.umvue(bl.Summary(8, 8 * 1.8469), c=3)
    assert [best.k, *best.reliability([1, 2])] == pytest.approx([0.4738, 0.7144, 0.3240], abs=6e-5)


@settings(max_examples=15)
@given(st.integers(1, 200), st.floats(0.05, 3), st.floats(0.1, 20))
def test_reliability_is_unbiased(m, k, t):
    mean = stats.gamma(m, scale=1 / k).expect(
        lambda total: bl.umvue(bl.Summary(m, total), c=1).reliability(t),
        lb=np.log1p(t),
        ub=stats.gamma.isf(1e-13, m, scale=1 / k),
    )
    assert mean == pytest.approx((1 + t) ** -k, rel=1e-6)


@pytest.mark.parametrize(
    "design, plan", [(bl.Complete, 5), (bl.Records, 5), (bl.Progressive, "3, 0*3, 7")]
)
def test_each_design_is_unbiased_in_a_batch(design, plan):
    law = bl.BurrXII(2, 0.7, scale=30)
    batch = design.simulate(law, plan, size=40_000, rng=1)
    best = bl.umvue(batch, c=2, scale=30)
    for estimates, truth in [(best.k, 0.7), (best.reliability(90), law.sf(90))]:
        assert abs(estimates.mean() - truth) < 4 * stats.sem(estimates)
    one = bl.umvue(batch[7], c=2, scale=30)
    assert type(one.k) is type(one.reliability(90)) is float
    assert (one.k, one.reliability(90)) == pytest.approx((best.k[7], best.reliability(90)[7]))


def test_reliability_runs_from_one_to_exactly_zero():
    best = bl.umvue(bl.Records([1, 3]), c=2, scale=1)
    assert list(best.reliability([0, 3, 1e300])) == [1, 0, 0]


def test_one_failure_gives_a_reliability_but_no_k():
    best = bl.umvue(bl.Complete([2]), c=3, scale=1)
    assert list(best.reliability([1, 2, 3])) == [1, 0, 0]
    assert "failures=1" in repr(best)
    with pytest.raises(bl.NoEstimate, match="two or more"):
        _ = best.k
    assert np.isnan(bl.umvue(bl.Summary(1, [1, 2]), c=3).k).all()


def test_bad_input():
    with pytest.raises(ValueError, match="number of failures may be random"):
        bl.umvue(bl.Censored([1, 2, 3], [1, 1, 0]), c=2, scale=1)
    with pytest.raises(ValueError, match="needs a known c"):
        bl.umvue(bl.Complete([1, 2]), c=None, scale=1)
    with pytest.raises(ValueError, match=r"t\[1\] is -1"):
        bl.umvue(bl.Complete([1, 2]), c=2, scale=1).reliability([1, -1])
