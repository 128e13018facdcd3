import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl

TIMES = [0.5, 1.0, 3.0]
LAW = bl.BurrXII(3, 0.5)
DESIGNS = {
    "complete": bl.Complete,
    "records": bl.Records,
    "progressive": lambda times: bl.Progressive(times, [1, 0, 2]),
    "censored": lambda times: bl.Censored(times, [1, 0, 1]),
}
every_design = pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)


@every_design
@pytest.mark.parametrize("bad", [0, -2, np.nan, np.inf, None, "1.5", pd.NA])
def test_a_bad_time_is_named_with_its_position(design, bad):
    with pytest.raises(ValueError, match=r"times\[1\] is") as raised:
        design([0.5, bad, 3.0])
    assert str(bad) in str(raised.value)


@every_design
@pytest.mark.parametrize(
    "times, message",
    [
        ([], "empty"),
        (np.ones((3, 2)), "one column"),
        (2.0, "single number"),
        ([1, 2, 10**400], "too large"),
        ({1, 2, 3}, "set"),
        ([[1, 2], [3]], "unequal"),
        ([True, True, True], "bool"),
        (np.array([1, 2, 3], dtype="timedelta64[s]"), "timedelta"),
        (np.ma.array(TIMES, mask=[0, 1, 0]), r"times\[1\]"),
    ],
)
def test_what_is_not_a_column_of_numbers_is_refused(design, times, message):
    with pytest.raises(ValueError, match=message):
        design(times)


@every_design
@pytest.mark.parametrize(
    "wrap", [tuple, iter, np.array, pd.DataFrame, lambda x: pd.Series(x, index=[2, 0, 1])]
)
def test_every_container_reads_as_the_list(design, wrap):
    assert design(wrap(TIMES)).exposure(2) == design(TIMES).exposure(2)


def test_a_text_column_is_blamed_on_its_unreadable_entry():
    with pytest.raises(ValueError, match=r"times\[2\] is '1,150'"):
        bl.Complete(pd.Series(["450", "460", "1,150"]))


@every_design
def test_a_sample_cannot_change(design):
    mine = np.array(TIMES)
    sample = design(mine)
    mine[0] = 99
    assert list(sample.times) == TIMES
    with pytest.raises(ValueError, match="read-only"):
        sample.times[0] = 99
    with pytest.raises(AttributeError):
        sample.failures = 1


@every_design
def test_a_sample_survives_copying(design):
    sample = design(TIMES)
    for twin in (pickle.loads(pickle.dumps(sample)), copy.deepcopy(sample)):
        assert twin.exposure(2) == sample.exposure(2)
        assert not twin.log_times.flags.writeable


def test_a_summary_takes_one_exposure_or_one_column():
    assert bl.mle(bl.Summary(3, pd.DataFrame([1, 2])), c=2).k.tolist() == [3, 1.5]
    for exposures, message in [([], "empty"), ([[1, 2], [3, 4]], "one column")]:
        with pytest.raises(ValueError, match=message):
            bl.Summary(3, exposures)


@pytest.mark.parametrize("rng", [1.0, "a", -1])
def test_a_bad_seed_is_named(rng):
    with pytest.raises(ValueError, match="rng is"):
        bl.Records.simulate(LAW, 3, rng=rng)


def test_times_meet_a_batch_singly_in_pairs_or_as_a_column():
    batch, t = bl.Records.simulate(LAW, 3, size=3, rng=1), np.array([1.0, 2.0])
    joint = bl.posterior(batch, bl.Gamma(2, 1), bl.Gamma(1, 1), scale=1)
    for result in (
        bl.mle(batch, 3, scale=1),
        bl.umvue(batch, 3, scale=1),
        bl.posterior(batch, 3, scale=1),
        joint,
    ):
        with pytest.raises(ValueError, match=r"t has 2 values.*t\[:, None\]"):
            result.reliability(t)
    every_pair = bl.mle(batch, 3, scale=1).reliability(t[:, None])
    assert every_pair[1, 2] == pytest.approx(bl.mle(batch[2], 3, scale=1).reliability(2))


def test_failures_and_exposure_by_hand():
    w = np.log([1.25, 2, 10])
    expected = {
        "complete": (3, w.sum()),
        "records": (3, w[2]),
        "progressive": (3, w @ [2, 1, 3]),
        "censored": (2, w.sum()),
    }
    for name, design in DESIGNS.items():
        assert (design(TIMES).failures, design(TIMES).exposure(2)) == pytest.approx(expected[name])


def test_log_likelihoods_match_scipys_densities():
    peer = stats.burr12(2, 0.7, scale=1.5)
    f, r = peer.logpdf(TIMES), peer.logsf(TIMES)
    expected = {
        "complete": f.sum(),
        "records": f.sum() - r[:2].sum(),
        "progressive": f.sum() + r @ [1, 0, 2],
        "censored": f[0] + r[1] + f[2],
    }
    for name, design in DESIGNS.items():
        assert design(TIMES).log_likelihood(2, 0.7, 1.5) == pytest.approx(expected[name])


@given(st.permutations([0.2, 0.7, 0.7, 4.0, 9.0]))
def test_a_complete_sample_ignores_order(times):
    assert list(bl.Complete(times).times) == [0.2, 0.7, 0.7, 4.0, 9.0]


@pytest.mark.parametrize("times", [[1, 3, 2], [1, 3, 3]])
def test_records_that_do_not_rise_point_to_from_series(times):
    with pytest.raises(ValueError, match=r"times\[2\].*Records.from_series"):
        bl.Records(times)


@given(st.lists(st.integers(1, 30), min_size=1))
def test_from_series_follows_the_definition(values):
    expected = [v for i, v in enumerate(values) if all(v > before for before in values[:i])]
    assert list(bl.Records.from_series(values).times) == expected


def test_the_first_records_of_a_run():
    assert bl.Records(TIMES).first(2).exposure(2) == pytest.approx(np.log(2))
    with pytest.raises(ValueError, match="only 3 records"):
        bl.Records(TIMES).first(4)


def test_progressive_times_are_never_sorted_for_the_user():
    with pytest.raises(ValueError, match=r"times\[1\] is 0.5.*removals"):
        bl.Progressive([1, 0.5, 3], [0, 0, 4])


@pytest.mark.parametrize(
    "typed", ["(0*2, 4)", "0,0,4", "0 0 4", "0; 0; 4", "[0, 0, 4]", " 0 * 2 ,4 ", [0, 0, 4.0]]
)
def test_schemes_read_as_papers_type_them(typed):
    assert list(bl.Progressive(TIMES, typed).removals) == [0, 0, 4]


@pytest.mark.parametrize(
    "removals, message",
    [
        ([0, -1, 4], r"removals\[1\] is -1"),
        ("0, 1.5, 4", r"removals\[1\] is 1.5"),
        ([0, np.inf, 4], r"removals\[1\] is inf"),
        ([0, 4], "length 2"),
        ("0,,4", "position 1"),
        ("0, x, 4", "'x' at position 1"),
        ("(0, 0, 4", "position 0"),
        ("0*0, 4", "position 0"),
        ("", "empty"),
        ("0*999999999999", "limit of 1,000,000"),
        ("0*" + "9" * 5000, "limit of 1,000,000"),
        ("0*600000, 0*600000", "limit of 1,000,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_scheme_is_explained(removals, message):
    with pytest.raises(ValueError, match=message):
        bl.Progressive(TIMES, removals)


@pytest.mark.parametrize(
    "failed, message",
    [([2, 1, 2], "coding of 1 and 2"), ([1, 0.5, 0], r"failed\[1\] is 0.5"), ([1, 0], "length 2")],
)
def test_bad_failure_flags_are_explained(failed, message):
    with pytest.raises(ValueError, match=message):
        bl.Censored(TIMES, failed)


def test_censoring_flags_stay_with_their_times():
    sample = bl.Censored([3, 1, 2], [True, False, True])
    assert (list(sample.times), list(sample.failed)) == ([1, 2, 3], [False, True, True])


@pytest.mark.parametrize(
    "design, plan", [(bl.Complete, 4), (bl.Records, 4), (bl.Progressive, "3, 0*2, 5")]
)
def test_simulated_exposure_is_chi_squared(design, plan):
    batch = design.simulate(LAW, plan, size=5000, rng=1)
    assert stats.kstest(2 * LAW.k * batch.exposure(3), stats.chi2(8).cdf).pvalue > 1e-3
    assert batch[7].exposure(3) == pytest.approx(batch.exposure(3)[7], rel=1e-14)
    assert design.simulate(LAW, plan, rng=1).size is None


def test_progressive_simulation_matches_a_test_run_unit_by_unit():
    rng, last_failures = np.random.default_rng(2), []
    for lives in stats.burr12(3, 0.5).rvs((2000, 8), random_state=rng):
        for removed in (3, 0, 2):
            failure, *rest = np.sort(lives)
            lives = rng.permutation(rest)[removed:]
        last_failures.append(failure)
    batch = bl.Progressive.simulate(LAW, [3, 0, 2], size=2000, rng=3)
    assert stats.ks_2samp(batch.times[:, -1], last_failures).pvalue > 1e-3


def test_each_replication_may_have_its_own_law():
    ks = np.array([0.1, 1, 10])
    batch = bl.Complete.simulate(bl.BurrXII(2, ks), 10_000, size=3, rng=1)
    assert bl.mle(batch, c=2, scale=1).k == pytest.approx(ks, rel=4 / 100)
    with pytest.raises(ValueError, match="size must be 3"):
        bl.Complete.simulate(bl.BurrXII(2, ks), 3)


def test_records_past_the_largest_float():
    run = bl.Records.simulate(bl.BurrXII(1, 0.05), 400, rng=1)
    assert run.times[-1] == np.inf
    # Out here ln(1 + x) is ln x to every digit.
    assert bl.mle(run, c=1, scale=1).k == pytest.approx(400 / run.log_times[-1], rel=1e-14)
    assert bl.mle(run, c=1, scale=1).k == pytest.approx(0.05, rel=4 / np.sqrt(400))
    gain = run.log_times[-1] * (2 ** (1 / 400) - 1)
    forecast = bl.posterior(run, c=1, scale=1).next_record()
    assert forecast.log_ppf(0.5) == pytest.approx(run.log_times[-1] + gain, rel=1e-12)
    assert bl.posterior(run, c=bl.Gamma(2, 1), scale=1).next_record().median() == np.inf


def test_an_exposure_that_underflows_is_refused():
    with pytest.raises(bl.NoEstimate, match="unit nearer"):
        bl.mle(bl.Complete([1e-200, 1e-199]), c=2, scale=1)


def test_datasets_have_their_published_sizes():
    data = bl.datasets
    assert [data.insulating_fluid(v).failures for v in (26, 30, 34, 38)] == [3, 11, 19, 8]
    assert (data.generator_fans().times.size, data.generator_fans().failures) == (70, 12)
    assert (data.endosulfan().failures, data.nile().size) == (104, 100)
    assert data.progressive_fluid().weights.sum() == 19
    assert set(data.progressive_fluid().times) < set(data.insulating_fluid(34).times)
    assert set(data.fluid_records(38).times) < set(data.insulating_fluid(38).times)
