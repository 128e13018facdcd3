"""What `fit` selects, what its report says, and which rounded times it refuses."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import burrlib as bl
from burrlib import datasets

pytestmark = pytest.mark.filterwarnings("error")
FIVE = bl.Complete([620, 700, 810, 1100, 1900])
YEARS = bl.Complete(np.repeat([1, 2, 3, 4, 5], [12, 9, 5, 3, 1]))
LATER = [400, 1000, 1300, 1650, 1900, 3600, 5800, 6400, 7900]
HEAPED = bl.Complete([100] * 5 + LATER)


def report(sample):
    return " ".join(repr(bl.fit(sample)).split())


def test_a_small_lead_does_not_select_pareto():
    """Both candidates are held against SciPy's fits."""
    fit = bl.fit(FIVE)
    weibull = stats.weibull_min(*stats.weibull_min.fit(FIVE.times, floc=0))
    pareto = stats.pareto(*stats.pareto.fit(FIVE.times, floc=0))
    assert (fit.law, list(fit.candidates)) == ("Weibull", ["Weibull", "Pareto"])
    assert fit.reliability(600) == approx(weibull.sf(600), rel=1e-4) and fit.reliability(600) < 0.9
    for name, peer in ("Weibull", weibull), ("Pareto", pareto):
        own = fit.candidates[name]
        assert own.log_likelihood == approx(peer.logpdf(FIVE.times).sum())
        assert (own.law, own.quantile(0.9)) == (name, approx(peer.ppf(0.9), rel=1e-4))
    assert "Pareto has a higher likelihood" in report(FIVE)
    assert "Pareto has a far heavier tail" in report(FIVE)


def test_mle_still_maximises():
    with pytest.raises(bl.NoMaximum) as refusal:
        bl.mle(FIVE, scale=None)
    assert refusal.value.limits[0].law == "Pareto"


def test_clear_evidence_selects_pareto():
    sample = bl.Complete(bl.Pareto(2, 50).ppf(np.arange(60) / 60))
    assert bl.fit(sample).law == "Pareto"
    assert "higher likelihood" not in report(sample)


@given(st.integers(0, 2**32), st.integers(3, 25), st.sampled_from([0.1, 1.5, 20]))
def test_the_selected_law_is_the_highest_once_pareto_has_paid_three(seed, n, k):
    fit = bl.fit(bl.Complete.simulate(bl.BurrXII(2, k), n, rng=seed))
    scores = {n: one.log_likelihood - 3 * (n == "Pareto") for n, one in fit.candidates.items()}
    assert fit.law == max(scores, key=scores.get)


def test_few_units_fail_before_the_reported_one_percent_life():
    law = bl.BurrXII(2, 1.5)
    fits = bl.fit(bl.Complete.simulate(law, 5, size=1000, rng=1))
    assert np.mean(fits.law == "Pareto") < 0.1
    assert law.cdf(fits.quantile(0.01)).mean() < 0.08  # The highest law gives 0.13.


def test_an_interval_is_cut_from_the_overall_maximum_whichever_law_is_asked():
    fits = bl.fit(FIVE).candidates.values()
    assert len({fit.interval("quantile", p=0.1, kind="profile") for fit in fits}) == 1


def test_the_report_says_when_the_mean_is_infinite():
    assert "mean life is infinite" in report(datasets.generator_fans())
    assert "infinite" not in report(datasets.cracks())


@pytest.mark.parametrize("stop", [np.inf, 405])
def test_the_report_says_when_two_clusters_contradict_the_law(stop):
    lives = np.random.default_rng(1).normal([[7], [400]], [[0.5], [20]], (2, 50)).ravel()
    assert "does not fit" in report(bl.Censored(np.minimum(lives, stop), lives <= stop))


@pytest.mark.parametrize("k", [0.1, 1.5, 20])
@pytest.mark.parametrize("survivors", [0, 200])
def test_the_report_seldom_doubts_the_true_family(k, survivors):
    batch = bl.Progressive.simulate(bl.BurrXII(2, k), [0] * 39 + [survivors], size=40, rng=1)
    assert sum("does not fit" in report(batch[i]) for i in range(40)) <= 1


def advice(sample):
    """Each call that the refusal names, as the sample that it gives."""
    with pytest.raises(bl.NoEstimate, match="look rounded") as refusal:
        bl.fit(sample)
    calls = re.findall(r"bl\.\w+\(.*?\)", str(refusal.value))
    return {call: eval(call, {"bl": bl, "sample": sample}) for call in calls}


@pytest.mark.parametrize("unit", [1, 365.25, 1 / 12])
def test_years_of_failure_are_refused_and_the_advice_gives_their_windows(unit):
    """The reference, 0.658, is from a direct search on the windows' likelihood."""
    windows, _, exact = advice(bl.Complete(unit * YEARS.times)).values()
    assert bl.fit(windows).reliability(0.9 * unit) == approx(0.658, abs=5e-4)
    assert bl.fit(exact).law == "Pareto"


@pytest.mark.parametrize("later", [LATER, np.add(LATER, np.pi)])
def test_a_heap_at_the_first_time_is_refused_whatever_the_other_digits(later):
    found = advice(bl.Complete([100] * 5 + list(later)))["bl.found_at(sample, [100])"]
    by_hand = bl.Inspected([0] * 5 + list(later), [100] * 5 + list(later))
    assert bl.fit(found).log_likelihood == approx(bl.fit(by_hand).log_likelihood)
    assert bl.fit(found).quantile(0.05) == approx(2.731, rel=0.01)


def test_months_of_a_warranty_are_refused_though_few_units_failed():
    shares = -np.diff(bl.Weibull(0.8, 3000).sf(np.arange(7)))
    counts = np.append(np.round(20_000 * shares), 19_860)
    assert advice(bl.Censored([1, 2, 3, 4, 5, 6, 6], [1] * 6 + [0], counts))


@pytest.mark.parametrize("n", [8, 30, 200, 5000])
@pytest.mark.parametrize("law", [bl.BurrXII(2, 1.5, 100), bl.BurrXII(1, 5, 900), bl.Pareto(2, 150)])
def test_whole_days_fit_and_their_windows_agree(law, n):
    for seed in range(5):
        sample = bl.Complete(np.ceil(law.rvs(n, rng=seed)))
        exact, windows = bl.fit(sample), bl.fit(bl.rounded(sample, 1, "up"))
        if exact.law == windows.law:
            unnoticed = max(0.25 / np.sqrt(n), 0.01)  # Half a standard error, or one in 100.
            assert exact.reliability(windows.quantile(0.5)) == approx(0.5, abs=unnoticed)


def test_the_books_data_fit_and_are_not_doubted():
    samples = [datasets.insulating_fluid(voltage) for voltage in (26, 30, 34, 38)]
    samples += [datasets.generator_fans(), datasets.endosulfan(), datasets.aids_cohort()]
    samples += [datasets.progressive_fluid(), datasets.salinity(), bl.Complete(datasets.nile())]
    assert not any("does not fit" in report(sample) for sample in samples)


@pytest.mark.parametrize(
    ("direction", "low", "high"),
    [("up", [0, 2.5], [1, 3]), ("nearest", [0, 2.5], [2, 4]), ("down", [1, 3], [3, 5])],
)
def test_rounding_keeps_survivors_counts_and_entry(direction, low, high):
    sample = bl.Censored([1, 3, 4], [1, 1, 0], counts=[2, 1, 5], entry=[0, 2.5, 1])
    by_hand = bl.Inspected([*low, 4], [*high, np.inf], [2, 1, 5], entry=[0, 2.5, 1])
    stated = bl.rounded(sample, 2, direction)
    assert stated.log_likelihood(2, 0.7, 3) == approx(by_hand.log_likelihood(2, 0.7, 3))


def test_inspections_keep_withdrawals_and_the_failures_that_were_seen():
    stated = bl.found_at(bl.Progressive([2, 3, 7], [1, 0, 2]), [2, 5, 7])
    by_hand = bl.Inspected([0, 3, 5, 2, 7], [2, 3, 7, np.inf, np.inf], [1, 1, 1, 1, 2])
    assert stated.log_likelihood(2, 0.7, 3) == approx(by_hand.log_likelihood(2, 0.7, 3))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bl.rounded(YEARS, 1), "direction is None; choose"),
        (lambda: bl.rounded(YEARS, -1, "up"), "step is -1"),
        (lambda: bl.rounded(bl.Records([1, 2]), 1, "up"), "Inspected"),
        (lambda: bl.found_at(HEAPED, [99]), "no failure is recorded"),
    ],
)
def test_bad_statements_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
