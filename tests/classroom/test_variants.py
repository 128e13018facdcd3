"""An exercise with fresh numbers: its table, and its output in a notebook with no MathJax."""

import json
import math

import pytest
from browsing import answer
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import RECORD, STATIC_FLAG
from burrlib.classroom.questions import sealed

RANGES = {"A": range(1, 20), "B": range(1, 20)}


def mean(A=3, B=4):
    return A / B, {A * B: "The rate is @B.", B / A: "That is $@B/@A$."}


def exercise(solve=mean, question=r"Find the mean of $\text{Gamma}(@A, @B)$.", **choices):
    variants = cr.Variants(solve, **(choices or RANGES))
    return cr.exercise(1, "mean", "A mean ★", question, hint="Divide by @B.", variants=variants)


def rows(device):
    holder = BeautifulSoup(device.html, "html.parser").select_one("[data-variants]")
    return json.loads(holder["data-variants"])["rows"]


def test_paper_the_proofreader_and_mark_have_the_books_numbers():
    fresh = exercise()
    plain = cr.exercise(
        1,
        "mean",
        "A mean ★",
        r"Find the mean of $\text{Gamma}(3, 4)$.",
        hint="Divide by 4.",
        answer=0.75,
        wrong={12: "The rate is 4.", 4 / 3: "That is $4/3$."},
    )
    assert (fresh.markdown, fresh.record) == (plain.markdown, plain.record)
    assert exercise().html == fresh.html and "<button" not in fresh.html.replace("<button", "", 1)
    assert cr.mark("mean", 12).plain.endswith("The rate is 4.")


def test_a_variant_is_dropped_if_its_values_coincide_or_the_books_solution_answers_it():
    pairs = [tuple(map(int, row[0].split("|"))) for row in rows(exercise())]
    assert len(set(pairs)) == len(pairs) == 200
    assert [(A, B) for A, B in pairs if 1 in (A, B) or A == B or 4 * A == 3 * B] == []


def test_numbers_with_no_estimate_are_passed_over():
    def linex(A=4, B=5, a=3):
        return bl.posterior(bl.Summary(A, B), c=1).k.estimate(bl.Linex(a)), {}

    table = rows(exercise(linex, "@A @B @a", **RANGES, a=[-8, 2]))
    for numbers, stored in table:
        A, B, a = map(int, numbers.split("|"))
        assert stored == pytest.approx(A / a * math.log1p(a / B), rel=1e-6)
    assert any(row[0].endswith("-8") for row in table)


def test_an_exact_half_is_stored_alike_whichever_way_its_last_bit_falls():
    def stored(error):
        return rows(exercise(lambda A=3, B=4: ((A / 8) ** 3 * B * (1 + error), {})))

    assert stored(-1e-15) == stored(1e-15)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: exercise(A=range(9)[1:]), "100 are needed"),
        (lambda: exercise(C=range(9)), "one or more of A, B"),
        (lambda: exercise(A=[]), "give some values"),
        (lambda: exercise(lambda A, B=4: None), "as its default"),
        (lambda: exercise(lambda A=3, B=4: None), "the book's own numbers"),
        (lambda: exercise(lambda A=3, B=4: (A / B, {-1: f"Not {A}, {B}."})), "write @name"),
        (lambda: exercise(question="Find @C."), "@C is none of"),
        (
            lambda: cr.exercise(
                1, "x", "", "", hint="", answer=1, variants=cr.Variants(mean, **RANGES)
            ),
            "leave out answer=",
        ),
    ],
)
def test_an_authors_mistake_is_refused_with_the_way_out(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_the_students_copy_asks_every_variant_once_in_mathml(browser, monkeypatch):
    monkeypatch.delenv(STATIC_FLAG, raising=False)
    outputs = []
    monkeypatch.setattr(sealed, "display", lambda forms, raw: outputs.append(forms))

    def worded(A=3, B=4, words="<b>it's</b>"):
        return mean(A, B)

    question = r"@words $\text{Gamma}(@A, @B)$"
    device = exercise(worded, question)
    forms = {"text/html": device._repr_mimebundle_()["text/html"], RECORD: device.record}
    forms["text/html"] = forms["text/html"][forms["text/html"].index('<div class="burr-device"') :]
    sealed.show_question(sealed.seal(forms, None))
    with browser.new_page() as page:
        page.set_content(outputs[0]["text/html"])
        box, more = page.locator(".burr-answer"), page.get_by_role("button", name="Another like it")
        box.locator("input").fill("0.7")
        more.click()
        asked = page.locator(".burr-fresh + p")
        expect(asked.locator("math")).to_be_visible()
        expect(asked).to_contain_text("<b>it's</b>")
        A, B = map(int, asked.locator("mn").all_text_contents())
        assert answer(box, f"{B}/{A}") == "wrong"
        assert box.get_by_role("status").locator("mn").all_text_contents() == [str(B), str(A)]
        assert answer(box, f"{A}/{B}") == "right"
        expect(page.get_by_text("Solved with fresh numbers: 1")).to_be_visible()

        others = more.evaluate("""button => Array.from({length: 199}, () => {
            button.click();
            return document.querySelector('.burr-fresh + p').textContent;
        })""")
        assert len(set(others)) == 199 and not any(f"({A}, {B})" in one for one in others)
        page.get_by_role("button", name="Back to the book").click()
        expect(box.locator("input")).to_have_value("0.7")
        assert answer(box, "0.75") == "right"
