"""Answers that are formulas, and answers that code found."""

import ast
import json
import re
from html import unescape
from pathlib import Path

import nbformat
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from burrlib import classroom as cr
from burrlib.classroom.markup import RECORD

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
        "A/a ln(1 + a/B) + k - k",
        "2 A/a ln(√(1 + a/B))",
        r"$\frac{A}{a} \ln\left(1 + \frac{a}{B}\right)$",
        A / a * sp.log(1 + a / B),
        0.1 * A / a * sp.log((1 + a / B) ** 10),
    ],
)
def test_any_equivalent_form_is_right(typed):
    assert LINEX.judge(typed).kind == "right"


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


def test_the_example_in_a_reply_is_true():
    words = LINEX.judge("A/a ln(a + B)").words
    at = {name: float(value) for name, value in re.findall(r"\$(\w) = ([\d.]+)\$", words)}
    theirs, ours = map(float, re.findall(r"(?:gives|answer is) ([\d.]*\d)", words))
    assert theirs == pytest.approx(at["A"] / at["a"] * np.log(at["a"] + at["B"]), rel=1e-3)
    assert ours == pytest.approx(at["A"] / at["a"] * np.log1p(at["a"] / at["B"]), rel=1e-3)


@pytest.mark.parametrize(
    "typed",
    ["", "A/", "(A", "ln", "()", "A b", "A, B", "open('x')", "A.args", r"\frac{A}", "A < B"],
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
    with pytest.raises(ValueError, match="'y' has been run"):
        cr.mark("y", 1)


def exercises():
    for path in sorted((Path(__file__).resolve().parent.parent / "book").glob("*.ipynb")):
        cells = nbformat.read(path, as_version=4).cells
        for cell, after in zip(cells, cells[1:], strict=False):
            for output in cell.get("outputs", []):
                record = output.get("data", {}).get(RECORD, {})
                if record.get("kind") == "exercise":
                    yield record["name"], (record, output.data["text/html"], after)


EXERCISES = dict(exercises())
# The numbers in each question. Its number box is computed in the notebook, without the formula.
S0, S1, S2 = np.log(2), 2 - 2 * np.log(2), 3 * np.log(2) - 1.5
ASKED_AT = {
    "toolkit-mean-life": dict(A=3, B=10),
    "toolkit-root": dict(y=1.5),
    "model-median": dict(c=3, k=0.5),
    "model-law": dict(m=5, k=0.5),
    "losses-own": dict(u=5.01789 / 7, w=5.01789**2 / 42),
    "empirical-shape": dict(s=3, m=4, T=10),
    "records-limit": dict(A=4, B=5, a=3),
    "prediction-two": dict(A=4, B=6, z=2),
    "progressive-average": dict(m=4, T=10),
    "mlinex-one": dict(m=4, T=5),
    "minimax-by-hand": dict(m=5),
    "minimax-reciprocal": dict(m=12, theta=2),
    "minimax-leaning": dict(m=8),
    "e-bayes-falling": dict(S0=S0 * 10.5 / 4, S1=S1 * 10.5 / 4),
    "e-bayes-next-power": dict(p=2, z=1, S=S2),
    "stress-three": dict(k1=2, k2=1),
    "inspections-one-look": dict(m=30, n=50, w=np.log(10)),
}
# These have no such number, so the reference is worked out here.
OTHERWISE = {
    "model-weibull": (dict(x=1.3, c=2), (1 + 1.3**2 / 1e8) ** -1e8),
    "stress-lindley-straight": (dict(m=4, T=8, s=9, b=2), 0.5 + 0.5**2 / 4 * (8 / 0.5 - 2 + 2)),
}


@pytest.mark.parametrize("name", [n for n, one in EXERCISES.items() if "data-formula" in one[1]])
def test_each_formula_in_the_book_gives_its_exercises_number(name):
    record, html, _ = EXERCISES[name]
    formula = cr.Formula(**json.loads(unescape(re.search('data-formula="([^"]*)"', html)[1])))
    point, expected = OTHERWISE.get(name) or (ASKED_AT[name], record["values"][0])
    value = formula.read(formula.right).subs({formula.symbols[n]: v for n, v in point.items()})
    assert float(value) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", EXERCISES)
def test_an_exercise_in_code_has_a_starter_that_ends_in_its_check(name):
    record, _, after = EXERCISES[name]
    if "starter" not in after.metadata.get("tags", []):
        assert not re.search(r"(?i)\bin\s(code|python)\b|\bbelow draws", record["question"])
        return
    assert ast.unparse(ast.parse(after.source).body[-1]) == f"cr.mark('{name}', answer)"
    assert record["values"] and after.outputs[-1].data[RECORD]["verdict"] == "unread"
