"""The note under a lesson's settings."""

import re

import numpy as np
import pytest
from scipy import stats

import burrlib as bl
from burrlib import datasets
from burrlib.classroom.checks import scale_check

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def suggestion(monkeypatch):
    """The scale that the note offers, or None if there is no note."""

    def check(*samples, **settings):
        notes = []
        monkeypatch.setattr(scale_check, "display", notes.append)
        scale_check.check_scale(*samples, **settings)
        return float(re.search(r"Try scale = (\S+) ", notes[0].plain)[1]) if notes else None

    return check


@pytest.mark.parametrize(
    ("samples", "c"),
    [
        ([bl.Records([350, 520, 700, 860])], 2.26),
        ([bl.Progressive([350, 520, 700, 860], [1, 0, 0, 2])], 2),
        ([datasets.generator_fans()], 2),
        ([bl.Complete.simulate(bl.BurrXII(3, 0.3, 0.004), 2000, rng=1)], 3),
        ([datasets.steel_records(38.5), datasets.steel_records(36)], None),
    ],
)
def test_a_rejected_scale_gets_a_value_that_passes(suggestion, samples, c):
    better = suggestion(*samples, c=c, scale=1)
    times = np.concatenate([sample.times for sample in samples])
    assert times.min() < better < 3 * times.max()
    assert suggestion(*samples, c=c, scale=better) is None


def test_the_note_follows_the_likelihood_ratio_that_scipy_finds(suggestion):
    lives = bl.BurrXII(2, 0.5, 10).rvs(80, rng=1)

    def top(**held):
        return stats.burr12.logpdf(lives, *stats.burr12.fit(lives, fc=2, floc=0, **held)).sum()

    falls = {scale: top(scale=10) - top(fscale=scale) for scale in (2, 4, 8, 12, 25, 40)}
    rejected = [fall > stats.chi2.ppf(0.99, 1) / 2 for fall in falls.values()]
    assert [bool(suggestion(bl.Complete(lives), c=2, scale=one)) for one in falls] == rejected
    assert 0 < sum(rejected) < len(rejected)


@pytest.mark.parametrize("c", [0.5, 2, 30])
def test_the_true_scale_is_seldom_rejected_when_c_is_unknown(suggestion, c):
    batch = bl.Complete.simulate(bl.BurrXII(c, 1.5, 7), 30, size=40, rng=1)
    assert sum(bool(suggestion(batch[i], c=None, scale=7)) for i in range(40)) <= 3


def test_data_with_no_failure_reject_nothing(suggestion):
    assert suggestion(bl.Censored([500, 900], [0, 0]), c=2, scale=1) is None
