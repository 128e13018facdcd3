"""A typed loss. The references are formulas derived by hand, the built-in losses, and SciPy."""

import re

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import burrlib as bl
import burrlib.classroom as cr
from burrlib.classroom.outputs.markup import RECORD

LINEX, MLINEX = "exp(a(d - k)) - a(d - k) - 1", "(d/k)^q - q ln(d/k) - 1"
FLUID = bl.datasets.insulating_fluid(34)
VALUES = {"a": -1.5, "p": -2.5, "q": 0.7, "r": 3, "u": 0.3, "d0": 2}
BY_HAND = {
    "(d - k)^2": ("A/B", "True"),
    "(d - k)²/d": ("sqrt(A*(A + 1))/B", "True"),
    r"\frac{(d - k)^2}{dk}": ("sqrt(A*(A - 1))/B", "A > 1"),
    "(1 - d/k)^2": ("(A - 2)/B", "A > 2"),
    "(d - k)^2/k": ("(A - 1)/B", "A > 1"),
    "d/k - ln(d/k) - 1": ("(A - 1)/B", "A > 1"),
    "(1 - k/d)^2": ("(A + 1)/B", "True"),
    "k^p (d - k)^2": ("(A + p)/B", "A > -p"),
    "u(d - d0)^2 + (1 - u)(d - k)^2": ("u*d0 + (1 - u)*A/B", "u*d0 + (1 - u)*A/B > 0"),
    LINEX: ("A/a*log(1 + a/B)", "B > -a"),
    MLINEX: ("(gamma(A)/gamma(A - q))**(1/q)/B", "A > q"),
    "(d/k)^q + (k/d)^q - 2": ("(gamma(A + q)/gamma(A - q))**(1/(2*q))/B", "A > abs(q)"),
    "(ln d - ln k)^2": ("exp(digamma(A))/B", "True"),
    "k (ln d - ln k)^2": ("exp(digamma(A + 1))/B", "True"),
    f"k^p exp(-r k) ({LINEX})": ("(A + p)/a*log(1 + a/(B + r))", "(A > -p) & (B + r > -a)"),
    "(1/d - 1/k)^2": ("(A - 1)/B", "A > 2"),
    "(d - k + 1)^2": ("A/B - 1", "A > B"),
    "(d - k)^2/(1 + d)": ("sqrt((1 + A/B)**2 + A/B**2) - 1", "True"),
}


def at(expression, **values):
    return expression.subs({one: values[one.name] for one in expression.free_symbols})


def gamma(shape, rate):
    return bl.posterior(bl.Summary(1, rate), c=2, prior=bl.Gamma(shape - 1, 0)).k


@pytest.mark.parametrize("text", BY_HAND)
def test_the_estimate_and_its_condition_in_letters_in_numbers_and_as_a_loss(text):
    estimate, condition = (sp.sympify(sp.sympify(one)) for one in BY_HAND[text])
    general = cr.bayes_rule(text)
    own = {one.name: VALUES[one.name] for one in general.formula.free_symbols if one.name in VALUES}
    rule = cr.bayes_rule(text, **own)
    for A, B in ((8, 5), (2, 7), (1, 2), (3.5, 1.5), (4000, 900)):
        point = VALUES | {"A": A, "B": B}
        exists = bool(at(condition, **point))
        assert [bool(at(one.condition, **point)) for one in (general, rule)] == [exists] * 2
        if not exists:
            with pytest.raises(bl.NoEstimate):
                gamma(A, B).estimate(rule.loss)
            continue
        found = [float(at(one.estimate, **point)) for one in (general, rule)]
        found.append(gamma(A, B).estimate(rule.loss))
        assert found == pytest.approx([float(at(estimate, **point))] * 3, rel=1e-10)


@pytest.mark.parametrize("text", ["(ln d - ln k)^2 k", "cosh(d - k)/k", "(d - k)^2/(1 + k)"])
def test_the_expected_loss_is_scipys_integral(text):
    rule = cr.bayes_rule(text)
    expected = stats.gamma(5, scale=1 / 7).expect(lambda k: rule.loss(0.6, k), ub=30, points=[0.6])
    assert float(at(rule.expected_loss, A=5, B=7, d=0.6, k=sp.Symbol("k"))) == pytest.approx(
        expected
    )


@settings(max_examples=15, deadline=None)
@given(st.integers(-8, 8), st.integers(0, 3), st.sampled_from(["(d - k)^2/d", "cosh(d - k)"]))
def test_a_weight_shifts_the_posterior(twice_p, r, text):
    weighted = cr.bayes_rule(f"k^p exp(-r k) {text}", p=twice_p / 2, r=r).loss
    shifted = gamma(9 + twice_p / 2, 4 + r).estimate(cr.bayes_rule(text).loss)
    assert gamma(9, 4).estimate(weighted) == pytest.approx(shifted, rel=1e-10)


@pytest.mark.parametrize(
    "text, values, built_in",
    [
        ("(d - k)^2", {}, bl.SquaredError()),
        ("|d - k|", {}, bl.AbsoluteError()),
        (LINEX, {"a": 2}, bl.Linex(2)),
        (MLINEX, {"q": 2}, bl.Mlinex(2)),
        ("ln(d/k)^2", {}, bl.LogError()),
    ],
)
def test_the_loss_serves_any_posterior_and_target(text, values, built_in):
    loss = cr.bayes_rule(text, **values).loss
    known, unknown = (bl.posterior(FLUID, c, bl.Gamma(1, 1), scale=1) for c in (2, bl.Gamma(4, 2)))
    batch = bl.posterior(bl.Summary(2, np.array([1e-3, 1, 50])), c=2).k
    for quantity in (known.hazard(2), known.reliability([0, 3]), unknown.k, unknown.c, batch):
        expected = quantity.estimate(built_in)
        assert quantity.estimate(loss) == pytest.approx(expected, rel=1e-7, nan_ok=True)
    age = known.quantile(0.1)
    if built_in == bl.SquaredError():
        with pytest.raises(bl.NoEstimate, match="infinite"):
            age.estimate(loss)
    else:
        assert age.estimate(loss) == pytest.approx(age.estimate(built_in), rel=1e-7)


def test_a_mixture_has_no_estimate_where_only_the_expected_loss_is_infinite():
    k = bl.posterior(bl.Complete([2.0]), bl.Gamma(4, 2), bl.Gamma(0.5, 1), scale=1).k
    assert k.estimate(cr.bayes_rule("(d - k)^2/k").loss) > 0
    with pytest.raises(bl.NoEstimate, match=r"E k\^-2 is infinite"):
        k.estimate(cr.bayes_rule("(1/d - 1/k)^2").loss)


@pytest.mark.parametrize("prior, failures", [(bl.Gamma(2, 1), 10), (bl.JEFFREYS, 300)])
@pytest.mark.parametrize("a", [1, 1e-3])
def test_the_exact_risk_is_the_built_in_losss_also_where_it_is_infinite(a, prior, failures):
    def risk(loss):
        return bl.exact_risk(
            lambda s: bl.posterior(s, 2, prior).k.estimate(loss), failures, 0.01, loss
        )

    assert risk(cr.bayes_rule(LINEX, a=a).loss) == pytest.approx(risk(bl.Linex(a)), rel=1e-8, abs=0)


def test_moments_beyond_the_range_of_a_float_still_give_the_estimate():
    loss = cr.bayes_rule("(1 + k^4)(d - k)^2").loss
    assert gamma(5, np.array([1e-100, 1e100])).estimate(loss) == pytest.approx(
        [9e100, 5e-100], rel=1e-10, abs=0
    )


@pytest.mark.parametrize(
    "text, condition",
    [
        ("max(0.8(k - d), 0.2(d - k))", "True"),
        ("|d - k|^1.5 exp(2k)", "B > 2"),
        ("ln(cosh(d - k))", "True"),
        ("(d - k)^4", "True"),
        ("exp(1 - d/k) + d/k - 2", "A > 1"),
        ("(d - k)^2 (1 - exp(-k))/k^3", "A > 2"),
    ],
)
def test_with_no_closed_form_it_says_so_and_searches(text, condition):
    rule = cr.bayes_rule(text)
    assert (rule.estimate, str(rule.condition)) == (None, condition)
    assert "no closed form" in repr(rule)
    ks = np.linspace(1e-3, 5, 50_000)
    weights = stats.gamma.pdf(ks, 8, scale=1 / 14)
    best = optimize.minimize_scalar(lambda d: weights @ rule.loss(d, ks), bounds=(0.1, 2))
    assert gamma(8, 14).estimate(rule.loss) == pytest.approx(best.x, rel=2e-4)


@pytest.mark.parametrize(
    "text, reason",
    [
        ("d - k", "never changes sign"),
        ("d k", "never changes sign"),
        ("-(d - k)^2", "is a maximum"),
        ("(d + k)^2", "no root with d > 0"),
        ("(d - k)^3", "ever smaller"),
        ("(d - k)^2/d^3", "ever larger"),
        ("k^2", "does not depend on the estimate"),
        ("exp(k^2) (d - k)^2", "infinite under every gamma posterior"),
        ("exp(d/k - 1) - d/k", "infinite under every gamma posterior"),
        ("(d - k)^1.5", "not a real number at d = 0.25"),
    ],
)
def test_with_no_minimum_it_refuses_and_says_why(text, reason):
    with pytest.raises(bl.NoEstimate, match=reason):
        cr.bayes_rule(text)


@pytest.mark.parametrize(
    "loss, values, reason",
    [
        ("(d - theta)^2", {}, "cannot be read"),
        (sp.Symbol(r"\input{x}") * sp.sympify("(d - k)**2"), {}, "cannot be read"),
        (bl.Linex(1), {}, "must be a formula"),
        ("(d - 1)^2", {}, "does not depend on k"),
        ("(d - k)^2", {"p": 1}, "not a constant of the loss"),
        ("(d - k)^2/p", {"p": 0}, "not a real number"),
        ("k^p (d - k)^2", {"p": "2 + 2"}, "not a number"),
        ("k^p (d - k)^2", {"p": 1e300}, "above 1000"),
        ("((p^p)^p)^p (d - k)^2", {"p": 900}, "300 digits"),
    ],
)
def test_bad_input_is_refused(loss, values, reason):
    with pytest.raises(ValueError, match=reason):
        cr.bayes_rule(loss, **values)


def test_a_loss_with_a_free_constant_says_how_to_give_it_a_value():
    with pytest.raises(ValueError, match=r"bayes_rule\(\.\.\., p="):
        gamma(8, 14).estimate(cr.bayes_rule("k^p (d - k)^2").loss)


@pytest.mark.parametrize("text", [*BY_HAND, "|d - k|/k"])
def test_a_notebook_gets_every_formula_ready_to_show(text):
    forms = cr.bayes_rule(text)._repr_mimebundle_()
    assert forms["text/html"].count("<math") == forms["text/html"].count(r"\(")
    assert r"\burrresult" in forms["text/markdown"] and forms[RECORD]["kind"] == "output"


@pytest.mark.parametrize("text", ["(d - k)²/d", "(1 - d/k)^2", LINEX, MLINEX])
def test_the_lines_shown_pass_the_boards_own_check(text):
    """The board reads the printed LaTeX, and integrates each expectation numerically."""
    rule = cr.bayes_rule(text, **{n: v for n, v in VALUES.items() if re.search(rf"\b{n}\b", text)})
    lines = [line.split("   %")[0].split(" = ") for line in repr(rule.steps).splitlines()]
    loss, expected, slope, root = (line[1] for line in lines[:4])
    board = cr.Board(r"k \sim \text{Gamma}(9, 4)", "A = 9", "B = 4")
    board.derive(f"E[{loss}]\n= {expected} % expand")
    board.derive(f"\\frac{{\\partial}}{{\\partial d}} \\left({expected}\\right)\n= {slope} % slope")
    board.derive(f"{root}\n= {lines[-1 - (rule.condition != sp.true)][1]} % substitute")


@pytest.mark.parametrize("loss", ["(d - k)^2/dk", "(d - k)^2 / 2d", "(d - k)^2/kd"])
def test_a_denominator_that_has_two_readings_is_refused(loss):
    with pytest.raises(ValueError, match="two ways"):
        cr.bayes_rule(loss)
