import warnings

import numpy as np
import pytest

import burrlib as bl
from burrlib.designs.default_scale import DEFAULT_SCALE, warn_if_scale_rejected

ss, G = bl.stress_strength, bl.Gamma
HOURS = bl.Complete([0.7, 350, 520, 700, 860, 1000, 1200, 1450, 1800, 2400])
TEN = bl.Complete(np.linspace(500, 800, 10))
LOADS, LIMITS = bl.Complete(np.linspace(200, 300, 30)), bl.Complete(np.linspace(500, 700, 30))
FANS = bl.datasets.generator_fans()

REJECTED = {
    "one early life": lambda **s: bl.mle(HOURS, **s),
    "ten lives": lambda **s: bl.posterior(TEN, c=2, **s),
    "a prior for c": lambda **s: bl.posterior(FANS, G(1, 1), G(1, 1), **s),
    "stress and strength": lambda **s: ss.posterior(LOADS, LIMITS, 2, **s),
    "a profile": lambda **s: bl.profile_likelihood(FANS, "c", [1, 2], **s),
    "the exact interval for c": lambda **s: bl.exact_c_interval(HOURS, **s),
    "inspections": lambda **s: bl.mle(bl.datasets.cracks(), c=2, **s),
    "inspections, c free": lambda **s: bl.profile_likelihood(bl.datasets.cracks(), "c", 1, **s),
    "late entry": lambda **s: bl.mle(bl.Censored(TEN.times, [1] * 10, entry=[9] * 10), 2, **s),
    "counts": lambda **s: bl.mle(bl.Censored([100, 200, 300], [1, 1, 1], [20, 50, 30]), 2, **s),
    "records": lambda **s: bl.umvue(bl.Records(TEN.times), 2, **s),
    "a scale below 1": lambda **s: bl.mle(bl.Complete(bl.BurrXII(3, 1, 1e-3).rvs(300, 1)), **s),
    "a long sample": lambda **s: bl.mle(bl.Complete(bl.BurrXII(2, 1, 1.5).rvs(10**5, 1)), **s),
}


def alarms(call, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(*arguments, **options)
    return caught


@pytest.mark.parametrize("name", REJECTED)
def test_it_warns_once_at_the_users_line_unless_a_scale_is_given(name):
    (warning,) = alarms(REJECTED[name])
    assert (warning.category, warning.filename) == (bl.ScaleWarning, __file__)
    assert all(way in str(warning.message) for way in ("bl.fit", "scale=None", "scale=1"))
    assert not alarms(REJECTED[name], scale=1)


def test_a_batch_a_summary_and_later_steps_are_silent():
    batch = bl.Complete.simulate(bl.BurrXII(2, 1, 500), 30, size=3, rng=1)
    assert alarms(bl.mle, batch[0], c=2)
    assert not alarms(bl.mle, batch, c=2)
    assert not alarms(bl.mle, batch[0], c=[1, 2])
    assert not alarms(bl.mle, bl.Summary(30, 400), c=2)
    fit = bl.mle(HOURS, scale=1)
    assert not alarms(fit.interval, "c")


def test_late_outliers_are_no_evidence_for_huber():
    sample = bl.Complete(np.append(bl.BurrXII(3, 5).rvs(45, 1), [1e4] * 5))
    assert alarms(bl.mle, sample, c=3)
    assert not alarms(bl.huber, sample, c=3)


def designs(law, rng):
    lives, others = law.rvs((2, rng.choice([3, 10, 200])), rng)
    yield bl.Complete(lives)
    yield bl.Complete(np.maximum(lives.round(1), 0.1))
    yield bl.Censored(np.minimum(lives, others), lives < others)
    yield bl.Progressive.simulate(law, "3, 0*4, 9", rng=rng)
    yield bl.Records.simulate(law, 6, rng=rng)


def test_true_samples_seldom_warn():
    """At the promised 1 in 1,000, these 3,000 calls would give about three warnings."""
    rng, count = np.random.default_rng(1), 0
    for c, k in np.exp(rng.uniform(-0.7, 2, (300, 2))):
        for sample in designs(bl.BurrXII(c, k), rng):
            count += len(alarms(bl.e_bayes, sample, c))
            count += len(alarms(warn_if_scale_rejected, sample, None, DEFAULT_SCALE))
    assert count <= 3


@pytest.mark.parametrize(
    "call",
    [
        lambda: bl.mle(bl.Censored([500, 500], [1, 0], [40, 60]), c=2),
        lambda: bl.mle(bl.Censored([500, 1000], [1, 0], [10, 3]), c=2),
        lambda: bl.posterior(bl.Complete([500] * 10), c=bl.Gamma(1, 1)),
        lambda: bl.stress_strength.mle(bl.Complete([250] * 30), bl.Complete([600] * 30), c=2),
        lambda: bl.stress_strength.mle(
            bl.Complete([200, 250, 300]), bl.Complete([500, 600, 700]), c=2
        ),
    ],
)
def test_failures_at_one_time_and_two_small_samples_are_evidence_too(call):
    with pytest.warns(bl.ScaleWarning):
        call()
