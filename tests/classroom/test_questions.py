"""The Python side of predictions, exercises and solutions, and the markup that they share."""

import ast

import numpy as np
import pytest
import sympy as sp
import verdicts
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st

from burrlib import classroom as cr
from burrlib.classroom.outputs.breaks import display
from burrlib.classroom.outputs.markup import RECORD, STATIC_FLAG, asset
from burrlib.classroom.outputs.text import number

OPTIONS = {"up": ("Up.", "No."), "down": ("Down.", "Yes.")}


def exercise(name="rate", question="Find $k$.", **options):
    return cr.exercise(1, name, "A rate ★", question, hint="Divide.", **options)


def parsed(html):
    return BeautifulSoup(html, "html.parser")


@pytest.mark.parametrize(
    ("right", "options"), [("sideways", OPTIONS), ("up", {"up": OPTIONS["up"]})]
)
def test_a_prediction_needs_a_choice_and_a_right_option(right, options):
    with pytest.raises(ValueError, match=f"right is '{right}'"):
        cr.predict("way", "Which way?", right=right, **options)


@pytest.mark.parametrize("name", ["", "Rate", "1st", "two words", 'a"b'])
def test_a_name_must_be_fit_for_a_key(name):
    with pytest.raises(ValueError, match="lower-case"):
        exercise(name)
    with pytest.raises(ValueError, match="lower-case"):
        cr.predict(name, "Which way?", right="up", **OPTIONS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wrong": {1: "No."}}, "pass answer="),
        ({"answer": np.nan}, "finite"),
        ({"answer": 1.0, "wrong": {np.inf: "No."}}, "finite"),
        ({"answer": 1.0, "wrong": {1.001: "No."}}, "1.001 is too near"),
        ({"answer": 1.046, "wrong": {1.054: "No."}}, "1.054 is too near"),
        ({"answer": 100, "wrong": {100: "No."}}, "100 is too near"),
    ],
)
def test_an_answer_box_that_could_not_mark_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        exercise(**options)


@pytest.mark.parametrize(
    ("answer", "value", "whole"),
    [(np.int64(100), "100", "true"), (sp.Rational(1, 3), "0.3333333", "false")],
)
def test_only_a_whole_answer_must_be_met_exactly(answer, value, whole):
    box = parsed(exercise(answer=answer, wrong={101: "One more."}).html).select_one(".burr-answer")
    assert (box["data-value"], box["data-whole"]) == (value, whole)


@pytest.mark.parametrize("case", verdicts.CASES, ids=lambda case: str(case.answer))
def test_mark_gives_the_verdicts_of_the_table(case):
    case.exercise()
    for read in [str, ast.literal_eval] if case in verdicts.ROUNDED else [str]:
        marks = {text: cr.mark("x", read(text)) for text in case.expected}
        said = {
            text: verdicts.named(one.record["verdict"], one.plain) for text, one in marks.items()
        }
        assert said == case.expected


@given(st.floats(1e-12, 1e12), st.sampled_from([1, -1]), st.integers(2, 9))
def test_any_answer_is_right_when_rounded_and_printed_as_the_book_does(size, sign, digits):
    answer = float(f"{sign * size:.7g}")
    verdicts.Case(answer, {}).exercise()
    for text in (number(answer, digits), f"{answer:.{digits}g}"):
        assert cr.mark("x", text).record["verdict"] == "right", text


def test_a_text_is_a_formula_if_it_has_the_exercises_letters():
    exercise(answer=0.5, formula=cr.Formula("", "1/s", letters="s"))
    assert [cr.mark("rate", text).plain[:22] for text in ("1/s", "½")] == [
        "**Right.** Yours reads",
        "**Right.** The answer ",
    ]


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        (np.float32(12.1), "right"),
        (sp.Rational(121, 10), "right"),
        (np.array([12]), "right"),
        (10**400, "unread"),
    ],
    ids=["float32", "rational", "array", "huge"],
)
def test_mark_takes_a_number_of_any_type(given, kind):
    verdicts.Case(12.141, {}).exercise()
    assert cr.mark("x", given).record["verdict"] == kind


def test_a_control_labelled_by_a_formula_has_a_name_for_a_screen_reader():
    box = exercise(answer=1.0, label=r"$\hat k$")
    question = cr.predict("way", "Which?", right="up", half=(r"$\frac{a}{2}$", "No."), **OPTIONS)
    names = [one["aria-label"] for one in parsed(box.html + question.html).select("input")]
    assert names == ["hat k", "(a)/(2)", "Up.", "Down."]


def test_an_exercise_with_no_number_has_no_box():
    assert parsed(exercise().html).input is None


def test_text_and_mathematics_are_escaped():
    page = parsed(exercise(question="Is <b>this</b> so if $a<b$?").html)
    assert page.b is None and r"Is <b>this</b> so if \(a<b\)?" in page.text


def test_a_solution_shows_a_function_as_a_cell_with_its_result():
    def work():
        half = 1 / 2
        return cr.table(["Half"], [[half]])

    page = parsed(cr.solution(1, work).html)
    assert page.pre.text == 'half = 1 / 2\ncr.table(["Half"], [[half]])\n'
    assert page.td.text == "0.5000" and not page.details.has_attr("open")


def test_a_solution_refuses_a_bare_number():
    with pytest.raises(ValueError, match="put it in a cr.table"):
        cr.solution(1, 0.75)


def test_only_a_notebook_gets_the_assets_and_the_other_forms(monkeypatch):
    device = exercise(answer=0.75)
    monkeypatch.delenv(STATIC_FLAG, raising=False)
    forms = device._repr_mimebundle_()
    assert set(forms) == {"text/html", "text/markdown", RECORD}
    assert asset("devices.css") in forms["text/html"] and asset("devices.js") in forms["text/html"]
    monkeypatch.setenv(STATIC_FLAG, "1")
    (html,) = device._repr_mimebundle_().values()
    assert parsed(html).select(".burr-answer") and not parsed(html).select("style, script")


@pytest.mark.parametrize(
    ("latex", "rows"),
    [
        (r"\begin{aligned} a &= b \\[6pt] &= c \end{aligned}", [["a", "{}= b"], ["{}= c"]]),
        (r"\begin{gathered} a \\ b \end{gathered}", [["a"], ["b"]]),
        (r"\begin{cases} a & b \\ c \end{cases}", [[r"\begin{cases} a & b \\ c \end{cases}"]]),
        (r"a \not= b \int c", [[r"a \not= b", r"{}\int c"]]),
    ],
)
def test_a_display_is_cut_into_rows_and_pieces(latex, rows):
    found = [
        [piece.text.removeprefix(r"\(\displaystyle ").removesuffix(r" \)") for piece in pieces]
        for pieces in (row.select(".math") for row in parsed(display(latex)).select(".burr-row"))
    ]
    assert found == rows


def test_a_line_ends_between_terms_before_it_ends_inside_one():
    groups = parsed(display(r"y = a \int b + c \int d")).select(".burr-together")
    assert [len(group.select(".math")) for group in groups] == [4, 2, 2]
