"""E-Bayes, against its closed forms in mpmath and against its definition as a double integral."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import burrlib as bl

FLUID = bl.datasets.insulating_fluid(34)
POWERS = (0, 1, 2)
sizes = st.floats(-4, 4).map(lambda exponent: 10**exponent)


def closed_form(m, exposure, a, power, upper, digits=150):
    """The antiderivatives, with enough digits to outlast their cancellation."""
    with mp.workdps(digits):
        exposure, a, upper = map(mp.mpf, (exposure, a, upper))

        def over_rate(start, p):  # the integral of b^p/(start + b)
            if p == 0:
                return mp.log1p(upper / start)
            return upper**p / p - (start * over_rate(start, p - 1) if start else 0)

        if a == 0:
            return float(
                (m + 0.5) * (power + 1) * over_rate(exposure, power) / upper ** (power + 1)
            )
        by_parts = over_rate(exposure, power + 1) - over_rate(exposure + a, power + 1)
        at_upper = mp.log1p(a / (exposure + upper))
        return float((m + 0.5) * (at_upper + by_parts / upper ** (power + 1)) / a)


def estimate(m, exposure, a, power, upper):
    return bl.e_bayes(bl.Summary(m, exposure), 1, bl.Linex(a), power, upper)


def assert_exact(*case, digits=150):
    assert estimate(*case) == pytest.approx(closed_form(*case, digits), rel=1e-12, abs=0), case


@pytest.mark.parametrize("power", POWERS)
@pytest.mark.parametrize("loss", [bl.SquaredError(), bl.Linex(1), bl.Linex(-30)])
def test_is_the_average_of_the_bayes_estimates(loss, power):
    def weighted(b, s):
        bayes = bl.posterior(FLUID, 2, bl.Gamma(s, b), scale=1).k.estimate(loss)
        return bayes * (power + 1) * b**power / 5 ** (power + 1)

    expected, _ = integrate.dblquad(weighted, 0, 1, 0, 5)
    assert bl.e_bayes(FLUID, 2, loss, power, upper=5, scale=1) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("power", POWERS)
def test_keeps_its_digits_where_the_closed_forms_cancel(power):
    exposures, uppers = (0.01, 1, 73.8, 1e4, 5e6), (1e-4, 0.06, 1, 6.3, 1e3, 1e12)
    for exposure, upper, a in product(exposures, uppers, (0, 1e-9, -1e-9, -0.005, 1, 50, 1e8)):
        assert_exact(7, exposure, a, power, upper)


@pytest.mark.parametrize("power", POWERS)
def test_keeps_its_digits_up_to_and_on_the_linex_bound(power):
    for exposure, upper, gap in product((0.01, 3, 5e6), (1e-4, 1, 1e9), (1e-3, 1e-9, 3e-16, 0)):
        assert_exact(7, exposure, -exposure * (1 - gap), power, upper)


@pytest.mark.parametrize("a", [0, 1e-300, 1, 1e100])
@pytest.mark.parametrize(("exposure", "upper"), [(1e-200, 1e200), (1e200, 1e-200)])
def test_the_ends_of_the_range_of_floats(exposure, upper, a):
    assert_exact(3, exposure, a, 1, upper, digits=2000)


def test_no_estimate_past_the_bound():
    with pytest.raises(bl.NoEstimate, match=r"rate below 0\.5 .* a >= -2$"):
        estimate(3, 2, -2.5, 0, 1)
    with pytest.raises(bl.NoEstimate):
        estimate(3, 2, np.nextafter(-2, -3), 2, 1)


def test_a_batch_equals_its_replications_and_marks_the_missing():
    exposures = [1, 2, 2 + 1e-9, 50, 1e7]
    batch = estimate(3, exposures, -2, 1, 4)
    assert np.isnan(batch[0])
    singles = [estimate(3, exposure, -2, 1, 4) for exposure in exposures[1:]]
    assert all(type(single) is float for single in singles)
    np.testing.assert_allclose(batch[1:], singles, rtol=1e-12)


@pytest.mark.parametrize(
    "sample",
    [bl.datasets.progressive_fluid(), bl.datasets.fluid_records(), bl.Censored([1, 2], [0, 0])],
)
def test_every_design_enters_through_failures_and_exposure(sample):
    expected = (sample.failures + 0.5) * np.log1p(1 / sample.exposure(2))
    assert bl.e_bayes(sample, c=2, scale=1) == pytest.approx(expected, rel=1e-13)


@given(sizes, sizes, sizes)
def test_falls_with_the_power_and_lies_between_the_extreme_rates(exposure, a, upper):
    at_rate = [5.5 * np.log1p(a / (exposure + b)) / a for b in (0, upper)]
    chain = [at_rate[0], *(estimate(5, exposure, a, power, upper) for power in POWERS), at_rate[1]]
    assert np.all(np.diff(chain) < 0)


@given(sizes, sizes, sizes, sizes, st.sampled_from(POWERS))
def test_a_change_of_the_clocks_unit(exposure, a, upper, unit, power):
    rescaled = estimate(5, exposure * unit, a * unit, power, upper * unit)
    assert rescaled * unit == pytest.approx(estimate(5, exposure, a, power, upper), rel=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"loss": bl.Mlinex(1)}, r"loss is Mlinex\(q=1.0\), but e_bayes takes SquaredError"),
        ({"loss": bl.AbsoluteError()}, "takes any loss"),
        ({"loss": bl.Linex}, "the class Linex"),
        ({"power": 3}, "power is 3; choose one of 0, 1, 2"),
        ({"power": 0.5}, "power is 0.5"),
        ({"upper": 0}, "upper is 0"),
        ({"upper": np.inf}, "upper is inf"),
        ({"upper": [1, 2]}, "single number"),
        ({"c": None}, "needs a known c"),
        ({"sample": [1, 2]}, "sample must be a Sample"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        bl.e_bayes(**{"sample": FLUID, "c": 2, "scale": 1} | arguments)
