"""What a lesson's comments and notation put on its slides, with no build and no browser."""

import pytest
from bs4 import BeautifulSoup

from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import inline_html
from scripts.slides import deck, letters, parts

DISPLAY = f'<div class="burr-equation">{inline_html("$y = 2$")}</div>'


def slides(body, notation=None):
    listed = cr.notation(notation).html if notation else ""
    page = f"<section><h1>Title</h1><p>A story. <strong>Why?</strong></p>{listed}{body}</section>"
    return deck.slides(list(parts.read(BeautifulSoup(page, "html.parser").section)))[1:-1]


def text(html):
    return BeautifulSoup("".join(html), "html.parser").text


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\hat k_1 = \frac{A}{a} \ln(1 + e^{x})", "k_ A a x"),
        (r"\int_0^\infty f\,dk + \frac{d}{dx} w + \frac{d g}{d\theta}", r"f k x w g \theta"),
        (r"\frac{d^{2}}{d x^{2}} w + |dk/dR|", "x w k R"),
        (r"\frac{d}{k} - a\,d", "d k a d"),
        (r"E[V] \text{ if } P(\Gamma(m) > \lambda_{\text{best}})", r"V m \lambda_"),
        (r"\begin{aligned} u &= 1 \\[6pt] \operatorname{Var} z \end{aligned}", "u z"),
    ],
)
def test_a_letter_is_told_from_a_word_an_operator_and_a_differential(latex, expected):
    assert " ".join(letters.used(inline_html(f"${latex}$"))) == expected


def test_prose_is_in_the_notes_unless_the_lesson_asks_for_it():
    (slide,) = slides("<p>Said.</p><!-- slide --><p>Both.</p><!-- slide: *Shown* -->")
    assert (text(slide.beats), text(slide.notes)) == ("Both.Shown", "Said.Both.")


def test_words_head_a_display_and_another_display_is_left_out():
    (slide,) = slides(
        f"<!-- slide: Look. --><!-- definition -->{DISPLAY}<!-- no slide -->{DISPLAY}"
    )
    assert text(slide.beats) == r"Look.\(y = 2\)"


def test_the_summary_answers_the_opening_question():
    (slide,) = slides("<section><h2>Summary</h2><!-- slide: Because. --></section>")
    assert (slide.kind, text(slide.beats)) == ("conclusion", "Why?Because.")


def test_a_letter_is_defined_once_and_after_those_that_its_meaning_needs():
    notation = {"y(x)": "twice $x_i$", "x": "an age", "z": "never used"}
    first, second = slides(f"{DISPLAY}<p>And again.</p>{DISPLAY}", notation)
    assert text(first.footnote) == r"\(x\) an age\(y(x)\) twice \(x_i\)" and not second.footnote


def test_a_letter_that_the_lesson_never_defines_is_named():
    made = BeautifulSoup("".join(one.html() for one in slides(DISPLAY)), "html.parser")
    assert list(letters.undefined(made)) == ["slide 1: y"]
