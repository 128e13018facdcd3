"""Answers that are formulas, and answers that code found."""

import math
import re

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from burrlib import classroom as cr

LINEX = cr.Formula(
    "The estimate",
    "A/a ln(1 + a/B)",
    letters="a A B k",
    wrong={"A/B": "That is the mean."},
)
A, B, a = sp.symbols("A B a")


@pytest.mark.parametrize(
    "typed",
    [
        "(A/a)*log((B+a)/B)",
        "-A/a ln(B/(B + a))",
        "A(ln(a+B) − ln B)/a",
        "k = ln((1 + a/B)^A)/a",
        "0,5 · 2A/a × ln[1 + a/B]",
        "-sp.log((B/(B + a))**A)/a",
        "Γ(A + 1)/(a Gamma(A)) ln(1 + a e^(-ln(B)))",
        "Agamma(A)/(1gamma(A + 1)) A/a ln(1 + a/B) + digamma(A) - psi(A)",
        "A/a ln(1 + a/B) + k - k",
        "2 A/a ln(√(1 + a/B))",
        "√A√(A)/a math.log(1 + a/B)",
        "A!/(a (A - 1)!) ln(1 + a/B) 3!/6",
        "f(A, B) = A/a ln(1 + a/B), B >= 0",
        "A/a ln(1 + a/B) for a > 0",
        r"$\frac{A}{a} \ln\left(1 + \frac{a}{B}\right)$",
        r"\ln \sqrt[a]{(1 + a/B)^A}",
        r"A \operatorname{ln}(1 + a \mathrm{e}^{-\ln B})/a",
        "A/a Ln(Exp(LOG(1 + a/B)))",
        "A a⁻¹ ln(∛((1 + a/B)³))",
        A / a * sp.log(1 + a / B),
        0.1 * A / a * sp.log((1 + a / B) ** 10),
    ],
)
def test_any_equivalent_form_is_right(typed):
    assert LINEX.judge(typed).kind == "right"


@pytest.mark.parametrize(
    "typed", ["k1/Sp", "k_1/S_p", "k_{1}/S_{p}", "k₁/Sp", r"\frac{k_1}{S_p}", sp.sympify("k_1/Sp")]
)
def test_a_letter_may_have_an_index(typed):
    assert cr.Formula("", "k1/Sp", letters="k1 p Sp").judge(typed).kind == "right"


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("2A/(2B)", "That is the mean."),
        ("ln(1 + a/B)/a", "It has no $A$"),
        ("k A/a ln(1 + a/B)", "does not depend on $k$"),
        ("A/a ln(B/(B + a))", "wrong sign"),
        ("a/(A ln(1 + a/B))", "upside down"),
        ("A/(2a) ln(1 + a/B)", "a factor of 0.5000"),
        ("A/a ln(1 + a/B) - 1", "an added −1.000"),
        ("A/a ln(a + B)", "it gives"),
        ("A/a ln(1 + a/B) + 1/B", "The terms in $a$ are right"),
        ("A/a ln(-a/B)", "no real value"),
        ("1/0", "no real value"),
        ("A/a ln(1 + a/B) (1 + 1e-12)", "Not yet"),
    ],
)
def test_a_wrong_form_is_told_where_it_differs(typed, words):
    verdict = LINEX.judge(typed)
    assert verdict.kind == "wrong" and words in verdict.words


@pytest.mark.parametrize(
    ("right", "typed"),
    [
        ("exp(-x^c)", "exp(-k x^c)"),
        ("exp(-9000 - x)", "exp(-9001 - x)"),
        ("exp(9000 + x)", "2 exp(9000 + x)"),
        ("x", "x (1 + 1e-18)"),
    ],
)
def test_a_reply_shows_two_values_that_differ(right, typed):
    words = cr.Formula("", right, letters="x c k").judge(typed).words
    theirs, ours = re.search(r"it gives (.*), where the answer is (.*)\.$", words).groups()
    assert theirs != ours and not {theirs, ours} & {"0", "∞"}


def test_the_example_in_a_reply_is_true():
    words = LINEX.judge("A/a ln(a + B)").words
    at = {name: float(value) for name, value in re.findall(r"\$(\w) = ([\d.]+)\$", words)}
    theirs, ours = map(float, re.findall(r"(?:gives|answer is) ([\d.]*\d)", words))
    assert theirs == pytest.approx(at["A"] / at["a"] * np.log(at["a"] + at["B"]), rel=1e-3)
    assert ours == pytest.approx(at["A"] / at["a"] * np.log1p(at["a"] / at["B"]), rel=1e-3)


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "A/",
        "(A",
        "ln",
        "()",
        "A b",
        "A, B",
        "open('x')",
        "A.args",
        r"\frac{A}",
        "A < B",
        "!",
        r"\ln A_2",
    ],
)
def test_what_is_no_formula_is_not_marked(typed):
    assert LINEX.judge(typed).kind == "unread"


@given(st.lists(st.sampled_from([*"AaB2()+-*/^ .=<$\\", "ln", "sqrt", "e", "<i>"]), max_size=7))
def test_any_text_gets_a_verdict_and_stays_text(pieces):
    verdict = LINEX.judge("".join(pieces))
    assert verdict.kind in ("wrong", "unread") and "<i>" not in verdict.html


@settings(max_examples=10)
@given(st.integers(1, 9), st.integers(1, 9))
def test_rearranging_never_changes_the_verdict(p, q):
    right = A / a * sp.log(1 + a / B)
    disguised = sp.expand(right * (B + p) ** 2 + q * a) / (B + p) ** 2 - q * a / (B + p) ** 2
    assert LINEX.judge(str(disguised)).kind == "right"
    assert LINEX.judge(str(disguised + sp.Rational(p, 10**q))).kind == "wrong"


def test_an_author_is_refused_a_wrong_formula_that_is_right_or_a_right_one_with_no_value():
    with pytest.raises(ValueError, match="equals the right one"):
        cr.Formula("", "x/2", letters="x", wrong={"0.5 x": ""})
    with pytest.raises(ValueError, match="set when="):
        cr.Formula("", "ln(x - 1)", letters="x")


@pytest.mark.parametrize(
    ("answer", "kind", "words"),
    [
        (0.6267, "right", "Right"),
        (np.array([0.627]), "right", "Right"),
        (sp.Rational(4, 3) * sp.log(sp.Rational(8, 5)), "right", "Right"),
        (0.8, "wrong", "No caution."),
        (0.64, "wrong", "gives 0.6400"),
        ([0.627, 0.627], "unread", "one number"),
        (None, "unread", "return its result"),
        (..., "unread", "your own code"),
        ("A/B", "wrong", "the mean"),
        (A / a * sp.log(1 + a / B), "right", "Right"),
    ],
)
def test_mark_judges_a_number_or_a_formula(answer, kind, words):
    right = 4 / 3 * np.log(1.6)
    cr.exercise(1, "x", "", "", hint="", answer=right, wrong={0.8: "No caution."}, formula=LINEX)
    marked = cr.mark("x", answer)
    assert marked.record["verdict"] == kind and words in marked.plain


def test_a_count_must_be_exact_and_an_unknown_exercise_is_named():
    cr.exercise(1, "x", "", "", hint="", answer=1000)
    assert [cr.mark("x", n).record["verdict"] for n in (1000.0, 1001)] == ["right", "wrong"]
    assert "No exercise called `y` has been run" in cr.mark("y", 1).plain


def test_a_result_may_be_left_as_sympy_returns_it():
    k, m, T = sp.symbols("k m T", positive=True)
    formula = cr.Formula("", "(m - 1)/T**2", letters="m T", when="m > 2")
    mean = k**m / sp.gamma(m) * sp.integrate(T ** (m - 3) * sp.exp(-k * T), (T, 0, sp.oo))
    assert mean.has(sp.Piecewise)
    assert formula.judge(k**2 / (m - 2) / mean / T**2).kind == "right"
    assert formula.judge(k**2 / (m - 1) / mean / T**2).kind == "wrong"
    assert formula.judge(k / (m - 2) / mean / T**2).kind == "unread"
    assert formula.judge(sp.Piecewise(((m - 1) / T**2, T > 1), (0, True))).kind == "wrong"
    assert cr.Formula("", "exp(-T)", letters="T").judge(math.e**-T).kind == "right"


def test_a_true_form_may_have_no_value_at_one_point():
    formula = cr.Formula("", "x + 1", letters="x")
    assert [formula.judge(f"(x^2 + x - {n}x - {n})/(x - {n})").kind for n in (2, 3)] == [
        "right"
    ] * 2
