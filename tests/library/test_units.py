"""Natural units, counts and late entry in the estimators that take a known scale; and limits."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

import burrlib as bl

ss, G = bl.stress_strength, bl.Gamma
X, Y = np.array([0.3, 0.8, 1.1, 1.9, 2.5]), np.array([0.6, 0.9, 1.4, 2.2, 5.0])
PRIORS = G(2, 1), G(3, 2)

ANY_DESIGN = {
    "e_bayes": lambda x, y, **s: bl.e_bayes(x, 2, bl.Linex(1), 1, 3, **s),
    "marginal": lambda x, y, **s: bl.empirical_prior(x, 2, **s).rate,
    "ss.mle, c known": lambda x, y, **s: ss.mle(x, y, 2, **s).interval(),
    "ss.posterior, c known": lambda x, y, **s: ss.posterior(x, y, 2, **s).R.interval(),
    "ss.lindley, c known": lambda x, y, **s: ss.lindley(x, y, 2, PRIORS, **s),
    "ss.mcmc, c known": lambda x, y, **s: ss.mcmc(x, y, 2, draws=9, rng=1, **s).R.median(),
}
FROM_AGE_0 = {
    "ss.mle": lambda x, y, **s: ss.mle(x, y, **s).interval(),
    "ss.posterior": lambda x, y, **s: ss.posterior(x, y, G(2, 1), PRIORS, **s).R.median(),
    "ss.lindley": lambda x, y, **s: ss.lindley(x, y, G(2, 1), PRIORS, **s),
    "ss.mcmc": lambda x, y, **s: ss.mcmc(x, y, G(2, 1), draws=9, rng=1, burn_in=5, **s).R.median(),
    "ss.unequal_mle": lambda x, y, **s: ss.unequal_mle(x, y, **s).R,
}
PLANNED = {
    "huber": lambda x, y, **s: bl.huber(x, 2, 0.1, **s).k,
    "least_squares": lambda x, y, **s: bl.least_squares(x, 2, **s).k,
    "umvue": lambda x, y, **s: bl.umvue(x, 2, **s).k,
    "contaminate": lambda x, y, **s: np.diff(
        bl.contaminate(x, "weak", 0.4, 9, 2, 1, **s).log_times
    ),
    "ss.umvue": lambda x, y, **s: ss.umvue(x, y, 2, **s).R,
    "bootstrap": lambda x, y, **s: tuple(
        ss.unequal_mle(x, y, **s).interval(0.8, 50, 1, kind="bootstrap")
    ),
}
METHODS = ANY_DESIGN | FROM_AGE_0 | PLANNED


@pytest.mark.parametrize("name", METHODS)
def test_a_known_scale_is_a_change_of_unit(name):
    in_hours = METHODS[name](bl.Complete(700 * X), bl.Complete(700 * Y), scale=700)
    assert in_hours == approx(METHODS[name](bl.Complete(X), bl.Complete(Y), scale=1), rel=1e-7)


def test_a_known_scale_in_the_methods_for_records():
    def results(unit):
        x, y = bl.Records(unit * X), bl.Records(unit * Y)
        rate = bl.empirical_prior(x, 2, "wang-shi", unit).rate
        return rate, *ss.mle(x, y, scale=unit).interval(kind="expected")

    assert results(700) == approx(results(1))


NEEDS_A_SCALE = METHODS | {
    "mle": lambda x, y, **s: bl.mle(x, **s),
    "mle, c known": lambda x, y, **s: bl.mle(x, 2, **s),
    "posterior": lambda x, y, **s: bl.posterior(x, 2, **s),
    "posterior, a prior for c": lambda x, y, **s: bl.posterior(x, G(2, 1), **s),
    "profile": lambda x, y, **s: bl.profile_likelihood(x, "c", 2, **s),
    "exact interval for c": lambda x, y, **s: bl.exact_c_interval(x, y, **s),
    "a batch": lambda x, y, **s: bl.mle(bl.Records.simulate(bl.BurrXII(2, 1), 3, 2, 1), 2, **s),
    "windows": lambda x, y, **s: bl.mle(bl.Inspected(X / 2, X), 2, **s),
    "beside a Summary": lambda x, y, **s: ss.mle(bl.Summary(3, 2), y, 2, **s),
}


@pytest.mark.parametrize("name", NEEDS_A_SCALE)
def test_times_with_no_scale_are_refused_with_both_ways_out(name):
    pair = bl.Complete(X), bl.Complete(Y)
    with pytest.raises(ValueError, match=r"scale=1 for the papers' model.*bl\.fit"):
        NEEDS_A_SCALE[name](*pair)
    NEEDS_A_SCALE[name](*pair, scale=1)


@pytest.mark.parametrize("name", [*ANY_DESIGN, "umvue", "ss.umvue", "mle, c known", "posterior"])
def test_a_summary_needs_no_scale(name):
    pair = bl.Summary(5, 4), bl.Summary(6, 7)
    assert repr(NEEDS_A_SCALE[name](*pair)) == repr(NEEDS_A_SCALE[name](*pair, scale=1))


def test_three_lives_give_one_b10_in_hours_and_in_thousands_of_hours():
    """By hand: k = 3/T, and the 10% life is the scale times (0.9^(-1/k) - 1)^(1/2)."""
    hours = np.array([410, 980, 1500])
    life = 1000 * (0.9 ** (-np.log1p((hours / 1000) ** 2).sum() / 3) - 1) ** 0.5
    assert bl.mle(bl.Complete(hours), 2, scale=1000).quantile(0.1) == approx(life)
    assert bl.mle(bl.Complete(hours / 1000), 2, scale=1).quantile(0.1) == approx(0.270, abs=5e-4)


@pytest.mark.parametrize("name", ANY_DESIGN | FROM_AGE_0)
def test_counts_are_repeated_rows(name):
    failed, counts = np.array([1, 1, 0, 1, 0]), [2, 1, 3, 4, 2]
    counted = [bl.Censored(x, failed, counts) for x in (X, Y)]
    repeated = [bl.Censored(x.repeat(counts), failed.repeat(counts)) for x in (X, Y)]
    assert METHODS[name](*counted, scale=1) == approx(METHODS[name](*repeated, scale=1), rel=1e-7)


@pytest.mark.parametrize("name", ANY_DESIGN)
def test_late_entry_takes_away_the_unseen_exposure(name):
    late, y = bl.Censored(X, [1, 1, 0, 1, 1], entry=X / 2), bl.Complete(Y)
    by_hand = bl.Summary(4, np.log((1 + X**2) / (1 + X**2 / 4)).sum())
    rows = bl.Inspected(X, np.where(late.failed, X, np.inf), entry=X / 2)
    for sample in (late, rows):
        assert METHODS[name](sample, y, scale=1) == approx(METHODS[name](by_hand, y, scale=1))


def test_late_entry_with_a_prior_for_c_matches_scipys_quadrature():
    late, y = bl.Censored(X, [1] * 5, entry=X / 2), bl.Complete(Y)

    def density(c):
        rates = np.log((1 + X**c) / (1 + (X / 2) ** c)).sum(), np.log1p(Y**c).sum()
        hazards = np.prod(c / (1 + np.append(X, Y) ** -c))
        return c * np.exp(-c) * hazards * rates[0] ** -5 * rates[1] ** -Y.size

    total, mean = (
        integrate.quad(lambda c, r=r: c**r * density(c), 0, 40, epsabs=0)[0] for r in (0, 1)
    )
    assert ss.posterior(late, y, G(2, 1), scale=1).c.estimate() == approx(mean / total)


@pytest.mark.parametrize("name", sorted({*FROM_AGE_0, *PLANNED} - {"ss.posterior", "ss.mcmc"}))
def test_late_entry_is_refused_where_it_would_be_ignored(name):
    with pytest.raises(ValueError, match="Censored"):
        METHODS[name](bl.Censored(X, [1] * 5, entry=X / 2), bl.Complete(Y), scale=1)


@pytest.mark.parametrize("name", METHODS)
def test_windows_are_refused(name):
    for sample in (bl.Inspected(X / 2, X), bl.LowerRecords(X[::-1])):
        with pytest.raises(ValueError, match=type(sample).__name__):
            METHODS[name](sample, bl.Complete(Y), scale=1)


@pytest.mark.parametrize("c", [1e6, 1e300])
def test_reliability_near_the_pareto_limit_needs_little_memory(c):
    """Two Pareto laws of index 10 give 1 - (200/500)^10 / 2."""
    laws = bl.BurrXII(c, 10 / c, 200), bl.BurrXII(c, 10 / c, 500)
    tracemalloc.start()
    both_ways = ss.reliability(*laws), 1 - ss.reliability(*laws[::-1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert both_ways == approx([1 - 0.4**10 / 2] * 2, abs=1e-11)
    assert peak < 1e6


@pytest.mark.parametrize("c2, k2, scale2", [(300, 0.02, 3), (80, 1e30, 9), (900, 1, 1.5)])
def test_reliability_of_steep_laws_against_quadpack(c2, k2, scale2):
    stress, strength = bl.BurrXII(1000, 0.002), bl.BurrXII(c2, k2, scale2)
    points = stress.cdf(strength.ppf([1e-12, 1e-6, 1e-3, 0.1, 0.5, 0.9, 0.999, 1 - 1e-9]))
    expected = integrate.quad(lambda p: strength.sf(stress.ppf(p)), 0, 1, points=points)[0]
    assert ss.reliability(stress, strength) == approx(expected, abs=1e-8)


def test_reliability_of_the_limit_laws_against_their_closed_forms():
    assert ss.reliability(bl.Weibull(3, 200), bl.Weibull(3, 500)) == approx(1 / (1 + 0.4**3))
    assert ss.reliability(bl.Pareto(2, 200), bl.Pareto(3, 500)) == approx(1 - 0.6 * 0.4**2)
    # E exp(-X) for a Pareto X of index 2 is 2 E_3(1).
    assert ss.reliability(bl.Pareto(2), bl.Weibull(1)) == approx(2 * special.expn(3, 1))


LAW, PAIR = bl.BurrXII(2, 1), (bl.Complete(X), bl.Complete(Y))


@pytest.mark.parametrize(
    "call",
    [
        lambda: bl.BurrXII(10**400, 1),
        lambda: bl.Gamma(1, 10**400),
        lambda: bl.Linex(-(10**400)),
        lambda: bl.Summary(10**400, 1),
        lambda: LAW.rvs(10**12),
        lambda: LAW.rvs((10**6, 10**6)),
        lambda: bl.Complete.simulate(LAW, 10**12),
        lambda: bl.Records.simulate(LAW, 5, size=10**12),
        lambda: bl.Progressive.simulate(LAW, "0*9999, 1", size=10**8),
        lambda: ss.mcmc(*PAIR, G(1, 1), burn_in=10**12, scale=1),
        lambda: ss.mcmc(*PAIR, G(1, 1), thin=10**8, scale=1),
        lambda: ss.mcmc(*PAIR, 2, draws=10**6, chains=10**6, scale=1),
        lambda: ss.umvue(bl.Summary(10**12, 1), bl.Summary(3, 1), 1),
        lambda: ss.unequal_mle(*PAIR, scale=1).interval(resamples=4 * 10**8),
    ],
)
def test_an_absurd_size_gets_a_refusal_that_states_the_limit(call):
    with pytest.raises(ValueError, match=r"limit is \d"):
        call()
