"""The information and the best scheme, against mpmath's alternating sums and against simulation."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import burrlib as bl

LAW = bl.BurrXII(2, 1.5)
schemes = st.lists(st.integers(0, 5), min_size=1, max_size=6)
shapes = st.floats(0.05, 20)


def by_alternating_sum(c, k, removals, digits):
    """Each failure's density is a signed mixture of exponentials, which mpmath has digits for."""
    at_risk = [sum(removals[i:]) + len(removals) - i for i in range(len(removals))]
    with mp.workdps(digits):
        weights, signed = [mp.mpf(0)] * len(at_risk), []
        for i, new in enumerate(at_risk):
            signed = [one * new / (new - old) for one, old in zip(signed, at_risk, strict=False)]
            signed.append(1 - mp.fsum(signed))
            weights[: i + 1] = [a + b for a, b in zip(weights, signed, strict=False)]
        first = second = 0
        for weight, rate in zip(weights, (mp.mpf(k) * n for n in at_risk), strict=True):
            # With u = exp(-w) these are beta integrals, differentiated in the power of 1/u - 1.
            gaps = [mp.digamma(1) - mp.digamma(rate + power) for power in (1, 2)]
            first += weight * rate / (rate + 1) * gaps[0]
            square = gaps[1] ** 2 + mp.psi(1, 1) + mp.psi(1, rate + 2)
            second += weight * rate / (rate + 2) * square
        m = len(removals)
        mixed = (m + first) / c / k
        return np.array([[(m + 2 * first + second) / c**2, mixed], [mixed, m / k**2]], dtype=float)


def variance(law, removals, p):
    """The delta method, with the slopes of ln x(p) by mpmath's differences."""

    def log_life(c, k):
        return mp.log(mp.expm1(-mp.log1p(-p) / k)) / c

    slopes = np.array([mp.diff(log_life, (law.c, law.k), d) for d in [(1, 0), (0, 1)]], float)
    return slopes @ np.linalg.solve(bl.information(law, removals), slopes)


def every_scheme(n, m):
    return [one for one in product(range(n - m + 1), repeat=m) if sum(one) == n - m]


@pytest.mark.parametrize(
    ("c", "k", "removals"),
    [
        (2, 1.5, [0, 0, 0, 0, 10]),
        (2, 1.5, [1] * 100),
        (0.7, 0.2, [100] + [0] * 99),
        (3, 40, [0] * 99 + [100]),
        (1, 1e-6, [2, 0, 1]),
        (5, 1e9, [0, 3]),
        (2, 1, [0]),
        (2, 3, [4, 0, 10**11]),
    ],
)
def test_the_information_matches_mpmath(c, k, removals):
    expected = by_alternating_sum(c, k, removals, 40 + len(removals))
    assert bl.information(bl.BurrXII(c, k), removals) == pytest.approx(expected, rel=1e-10, abs=0)


def test_the_information_is_the_simulated_variance_of_the_score():
    batch, step = bl.Progressive.simulate(LAW, "3, 0, 2, 0, 5", 100_000, rng=1), 1e-5
    scores = np.array(
        [
            batch.log_likelihood(2 + dc, 1.5 + dk) - batch.log_likelihood(2 - dc, 1.5 - dk)
            for dc, dk in step * np.eye(2)
        ]
    ) / (2 * step)
    products = scores[:, None] * scores
    gap = products.mean(axis=-1) - bl.information(LAW, batch.removals)
    assert np.all(abs(gap) < 4 * products.std(axis=-1) / np.sqrt(batch.size))


@given(shapes, shapes, st.integers(1, 30))
def test_a_complete_sample_adds_up_its_units(c, k, n):
    law = bl.BurrXII(c, k)
    one = bl.information(law, [0])
    assert bl.information(law, [0] * n) == pytest.approx(n * one, abs=1e-9 * one.max())


@given(shapes, shapes, schemes)
def test_censoring_loses_information_and_leaves_some(c, k, removals):
    law = bl.BurrXII(c, k, scale=7)
    kept = bl.information(law, removals)
    lost = bl.information(law, [0] * (len(removals) + sum(removals))) - kept
    assert np.linalg.eigvalsh(kept).min() > 0
    assert np.linalg.eigvalsh(lost).min() > -1e-9 * kept.max()


def test_an_array_of_laws_gives_a_matrix_each():
    found = bl.information(bl.BurrXII([1, 2, 3], [0.1, 1.5, 9]), "2, 0, 1")
    each = [by_alternating_sum(c, k, [2, 0, 1], 30) for c, k in [(1, 0.1), (2, 1.5), (3, 9)]]
    assert found == pytest.approx(np.array(each), rel=1e-10)


@pytest.mark.parametrize(("p", "best"), [(0.1, (0, 0, 6, 0)), (0.9, (6, 0, 0, 0))])
def test_the_best_of_84_schemes_by_mpmath(p, best, monkeypatch):
    plan = bl.best_scheme(LAW, 10, 4, p)
    monkeypatch.setattr(bl, "information", lambda _, one: by_alternating_sum(2, 1.5, one, 20))
    variances = {one: variance(LAW, one, p) for one in every_scheme(10, 4)}
    assert plan.removals == best == min(variances, key=variances.get)
    assert plan.variance == pytest.approx(variances[best], rel=1e-9)


@given(shapes, shapes, st.integers(1, 3), st.integers(0, 3), st.floats(0.01, 0.99), st.data())
def test_a_capped_search_agrees_with_a_plain_loop(c, k, m, spare, p, data):
    law = bl.BurrXII(c, k, scale=3)
    lasts = {one: bl.duration_quantile(law, one) for one in every_scheme(m + spare, m)}
    cap = data.draw(st.sampled_from(sorted(lasts.values())))
    plan = bl.best_scheme(law, m + spare, m, p, max_duration=cap)
    least = min(variance(law, one, p) for one, time in lasts.items() if time <= cap)
    assert plan.variance == pytest.approx(least, rel=1e-7)
    assert plan.duration == lasts[plan.removals] <= cap


def test_a_search_of_many_blocks_beats_its_neighbours_and_ignores_c():
    plan = bl.best_scheme(LAW, 20, 6, 0.3)
    assert plan.variance == pytest.approx(variance(LAW, plan.removals, 0.3))
    moves = [plan.removals + a - b for a, b in product(np.eye(6, dtype=int), repeat=2)]
    assert min(variance(LAW, one, 0.3) for one in moves if min(one) >= 0) > plan.variance - 1e-12
    other = bl.best_scheme(bl.BurrXII(6, 1.5), 20, 6, 0.3)
    assert (other.removals, 9 * other.variance) == (plan.removals, pytest.approx(plan.variance))


def test_the_variance_is_that_of_a_large_simulated_test():
    plan = bl.best_scheme(LAW, 301, 300)
    batch = bl.Progressive.simulate(LAW, plan.removals, 4000, rng=2)
    squares = np.log(bl.mle(batch, scale=1).quantile(0.1) / LAW.ppf(0.1)) ** 2
    assert abs(squares.mean() - plan.variance) < 4 * squares.std() / np.sqrt(4000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bl.best_scheme(LAW, 200, 100), "n is 200 and m is 100.*limit.*information"),
        (lambda: bl.best_scheme(LAW, 20_000, 10_000), "more than 1e300 schemes"),
        (lambda: bl.best_scheme(LAW, 4, 10), "m is 10, but only n = 4"),
        (lambda: bl.best_scheme(LAW, 10, 0), "m is 0"),
        (lambda: bl.best_scheme(LAW, 10.5, 4), "n is 10.5"),
        (lambda: bl.best_scheme(LAW, 10, 4, p=10), "p is 10.*p=0.1"),
        (lambda: bl.best_scheme(LAW, 10, 4, max_duration=-1), "max_duration is -1"),
        (lambda: bl.best_scheme(LAW, 10, 4, max_duration=0.1), "quickest scheme.*0.5828"),
        (lambda: bl.best_scheme(bl.BurrXII([1, 2], 1), 10, 4), "dist.c has shape"),
        (lambda: bl.best_scheme(bl.BurrXII(1e-200, 1), 10, 4), "range of a float"),
        (lambda: bl.information(bl.Weibull(2), [0]), "dist must be a BurrXII"),
        (lambda: bl.information(LAW, [1, -1]), r"removals\[1\] is -1"),
        (lambda: bl.information(LAW, [10**6, 0]), "limit for an exact answer"),
    ],
)
def test_a_plan_that_cannot_be_made_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
