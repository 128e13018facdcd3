"""Designs with counts, late entry and inspections: what they accept, and what they refuse."""

import pickle

import numpy as np
import pytest
from scipy import stats

import burrlib as bl
from burrlib import datasets

INF = np.inf


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: bl.Censored([5, 2], [1, 1], entry=[1, 3]), r"times\[1\] is 2.*entry"),
        (lambda: bl.Censored([5, 2], [1, 1], entry=[-1, 0]), r"entry\[0\] is -1"),
        (lambda: bl.Censored([5, 2], [1, 1], counts=[1, 2.5]), r"counts\[1\] is 2.5"),
        (lambda: bl.Censored([5, 2], [1, 1], counts=[-1, 2]), r"counts\[0\] is -1"),
        (lambda: bl.Censored([5, 2], [1, 1], counts=[1, INF]), r"counts\[1\] is inf"),
        (lambda: bl.Censored([5, 2], [1, 1], counts=[0, 0]), "no unit"),
        (lambda: bl.Censored([5, 2], [1, 1], counts=[3]), "counts has length 1"),
        (lambda: bl.Inspected([0, 4], [2, 3]), r"high\[1\] is 3"),
        (lambda: bl.Inspected([0, 4], [0, 5]), r"high\[0\] is 0"),
        (lambda: bl.Inspected([0, 4], [2, np.nan]), r"high\[1\] is nan.*write inf"),
        (lambda: bl.Inspected([0, 4], [2, 5], entry=[1, 1]), r"low\[0\] is 0.*entry"),
        (lambda: bl.LowerRecords([3, 1, 1]), r"times\[2\] is 1.*fall strictly"),
        (lambda: bl.Rows([1, 2], [1, 2], [1, -1]), "only an interval"),
        (lambda: bl.Rows([1, 2], [1, INF], [1, -1]), "more lives"),
        (lambda: bl.Rows([1, 2, 3, 0], [1, 2, 3, 5], [1, 1, 1, -4]), "more lives"),
        (lambda: bl.Rows([1, 9, 0], [1, 9, 8], [1, 1, -2]), "more lives"),
        (lambda: bl.Records.from_series([0, 3.1]), r"values\[0\] is 0"),
        (lambda: bl.umvue(bl.Complete([1, 2]), 2, scale=None), "needs it known"),
    ],
)
def test_bad_rows_are_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_late_entry_divides_by_scipys_survival_and_a_loss_may_lie_on_its_threshold():
    times, entry, law = np.array([2, 3, 7.0]), np.array([2, 2, 0.0]), stats.burr12(2, 3, scale=4)
    sample = pickle.loads(pickle.dumps(bl.Censored(times, [1, 0, 1], [1, 5, 2], entry)))
    each = np.where([1, 0, 1], law.logpdf(times), law.logsf(times)) - law.logsf(entry)
    assert sample.log_likelihood(2, 3, 4) == pytest.approx(each @ [1, 5, 2])
    exposure = (law.logsf(entry) - law.logsf(times)) @ [1, 5, 2] / 3
    assert (sample.failures, sample.exposure(2, 4)) == (3, pytest.approx(exposure))
    assert sample.rescaled(4).exposure(2) == pytest.approx(exposure)


def test_one_entry_serves_every_row():
    one, each = (bl.Censored([1, 2], [1, 1], entry=entry) for entry in (0.5, [0.5, 0.5]))
    assert one.exposure(1) == each.exposure(1) == pytest.approx(np.log(2 * 3 / 1.5**2))


def test_a_zero_that_is_no_record_does_no_harm():
    assert bl.Records.from_series([3.1, 0, -1, 4.2]).times.tolist() == [3.1, 4.2]


def test_a_narrow_window_is_the_density_times_its_width():
    times = np.array([0.5, 2.0, 1e3])
    high = times * (1 + 2.0**-30)
    expected = (stats.burr12.logpdf(times, 2, 3) + np.log(high - times)).sum()
    assert bl.Inspected(times, high).log_likelihood(2, 3) == pytest.approx(expected, abs=1e-5)


def test_cost_follows_the_distinct_rows():
    years = np.tile([1, 2, 3], 50_000)
    terms = bl.Inspected(years - 1, years).likelihood
    assert terms.windows.counts.tolist() == [50_000] * 3
    assert bl.Complete(years).likelihood.deaths.tolist() == [50_000] * 3


@pytest.mark.parametrize("method", [bl.umvue, bl.e_bayes, bl.empirical_prior])
def test_a_method_that_needs_m_and_t_says_so(method):
    with pytest.raises(ValueError, match="do not reduce|number of failures"):
        method(datasets.cracks(), c=2, scale=1000)


@pytest.mark.parametrize(
    "estimate",
    [
        bl.fit,
        lambda sample: bl.mle(sample, scale=1),
        lambda sample: bl.mle(sample, c=2, scale=1),
        lambda sample: bl.posterior(sample, c=2, scale=1),
        lambda sample: bl.posterior(sample, c=bl.Gamma(1, 1), scale=1),
    ],
)
def test_a_subclass_with_its_own_likelihood_is_not_taken_for_its_parent(estimate):
    class Mine(bl.Complete):
        def log_likelihood(self, c, k, scale=1.0):
            return 0.0

    with pytest.raises(ValueError, match="Mine has its own log_likelihood.*Rows"):
        estimate(Mine([0.3, 0.7, 1.1, 2.5]))
