"""The teaching devices in Chromium and in LaTeX, on a small book of their own."""

import random
import re

import pytest
import verdicts
from browsing import (
    OUT_OF_REACH,
    READY,
    answer,
    assert_accessible,
    assert_typeset_and_in_reach,
    build,
    unfold,
    visit,
)
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from small_site import TYPED

from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import STATIC_FLAG
from burrlib.classroom.questions.numerals import readings


@pytest.fixture
def site(small_site):
    return small_site


@pytest.fixture
def open_page(browser, site):
    pages = []

    def opened(name="lesson", **options):
        pages.append(visit(browser, (site / "book" / f"{name}.html").as_uri(), **options))
        return pages[-1]

    yield opened
    for page in pages:
        page.close()
        assert page.problems == []


@pytest.fixture
def page(open_page):
    return open_page()


def box(page, name="share"):
    return page.locator(f".burr-answer[data-name={name}]")


def reload(page):
    page.reload()
    page.wait_for_function(READY)


def test_an_explanation_is_hidden_until_the_reader_commits(page):
    question = page.locator(".burr-predict")
    expect(question.get_by_text("Mind the sign")).to_be_hidden()
    question.get_by_role("radio", name="It rises").click()
    expect(question.get_by_role("status")).to_contain_text("Not quite")
    expect(question.locator(".burr-chosen")).to_be_visible()
    expect(question.locator(".burr-chosen")).to_contain_text("Mind the sign")


def test_show_me_explains_and_commits_to_nothing(page):
    page.get_by_text("Show me").click()
    expect(page.get_by_text("Mind the sign")).to_be_visible()
    assert page.locator(".burr-predict :checked").count() == 0


def test_the_keyboard_alone_is_enough(page):
    question, press = page.locator(".burr-predict"), page.keyboard.press
    question.get_by_role("radio").first.focus()
    press("ArrowDown")
    expect(question.get_by_text("Mind the sign")).to_be_hidden()
    press("Tab")
    expect(question.get_by_role("button", name="Commit")).to_be_focused()
    press("Enter")
    expect(question.get_by_role("status")).to_contain_text("Right")
    expect(question.get_by_role("radio", name="It falls")).to_be_focused()

    # "Show me", the folded source and the explorer's button lie between. No formula does.
    for _ in range(4):
        press("Tab")
    page.keyboard.type("3/4")
    press("Tab")
    press("Space")
    expect(box(page).get_by_role("status")).to_contain_text("Right")
    for folded in ("Add first.", "Put the numbers in."):
        expect(page.get_by_text(folded)).to_be_hidden()
        press("Tab")
        press("Enter")
        expect(page.get_by_text(folded)).to_be_visible()


def test_a_box_gives_the_verdicts_of_the_table(browser):
    with browser.new_page() as page:
        for case in verdicts.CASES:
            page.set_content(case.exercise()._repr_mimebundle_()["text/html"])
            one, status = box(page, "x"), page.get_by_role("status")
            said = {t: verdicts.named(answer(one, t), status.text_content()) for t in case.expected}
            assert said == case.expected, case.answer


def test_a_box_reads_any_jumble_as_python_does(page):
    draw, pieces = random.Random(0), [*"1205.,/ -e%^=½²×", "10", "10^", "000", " min", "a", "⁻"]
    texts = ["".join(draw.choices(pieces, k=draw.randint(1, 6))) for _ in range(20_000)]
    read = [(text, [one.value for one in readings(text)]) for text in texts]
    assert sum(bool(values) for _, values in read) > 3000
    differing = """read => read.filter(([text, values]) => {
        const key = {whole: true, slips: [], units: []};
        const verdict = answer => burrJudge(text, {answer, ...key}).verdict;
        return values.length ? values.some(one => verdict(one) != 'right') : verdict(1) != 'unread';
    })"""
    assert page.evaluate(differing, read) == []


def test_folded_code_says_what_it_hides(page):
    expect(page.locator("details.hide .collapsed").first).to_have_text(
        "Show source: Draw the <line>"
    )


def test_a_usual_slip_is_explained_each_time_that_it_is_made(page):
    status = box(page).get_by_role("status")
    expect(page.get_by_text("upside down")).to_be_hidden()
    for slip in ("1.33", "4/3"):
        assert answer(box(page), slip) == "wrong"
        expect(status.get_by_text("upside down")).to_be_visible()
        expect(status.locator("mjx-container")).to_be_visible()
        answer(box(page), "2")
        expect(status).to_contain_text("open the hint")
        expect(page.get_by_text("upside down")).to_be_hidden()


def test_markup_in_a_box_stays_text_even_after_a_reload(page):
    typed = "<img src=x onerror=document.title=1>"
    answer(box(page), typed)
    expect(box(page).get_by_role("status")).to_contain_text("Type one number")
    reload(page)
    expect(box(page).locator("input")).to_have_value(typed)
    assert box(page).locator("img").count() == 0


def test_the_again_button_goes_round_its_frames(page):
    explorer = page.locator(".burr-explorer")
    for key, test in (("Enter", 2), ("Space", 3), ("Enter", 1)):
        explorer.get_by_role("button", name="Run another test").press(key)
        expect(explorer.get_by_role("status")).to_have_text(f"Test {test}")


def test_a_figure_has_its_caption_and_a_claim_takes_no_room(page, sample_lesson):
    expect(page.locator("figure img")).to_have_attribute(
        "alt", "A line that falls from one to zero"
    )
    expect(page.locator("figure figcaption")).to_have_text("Notice that it falls.")
    cells = [cell for cell in sample_lesson().cells if cell.cell_type == "code"]
    assert page.locator("article .cell").count() == len(cells) - 1
    assert "To start" not in page.content()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_marked_and_unfolded_devices_are_typeset_and_accessible(open_page, scheme):
    page = open_page(color_scheme=scheme)
    page.get_by_role("radio", name="It rises").click()
    answer(box(page), "4/3")
    unfold(page)
    assert page.locator(".burr-steps mjx-container").count() > 0
    assert_typeset_and_in_reach(page)
    look = page.locator("figure img").evaluate("e => getComputedStyle(e).filter")
    assert ("invert" in look) == (scheme == "dark")
    assert_accessible(page)


def test_a_wide_formula_wraps_or_else_shrinks_or_else_scrolls(open_page):
    page = open_page("wide")
    assert_typeset_and_in_reach(page)
    wraps, shrinks, scrolls = page.locator(".burr-equation").all()
    assert wraps.get_attribute("id") == "equation-long-sum"
    expect(wraps.locator(".eqno")).to_contain_text("(1)")
    changed = ".math[style*=font-size]"
    assert [one.locator(changed).count() for one in (wraps, shrinks, scrolls)] == [0, 1, 1]
    assert [one.locator(".burr-scrolls").count() for one in (wraps, shrinks, scrolls)] == [0, 0, 1]

    page.set_viewport_size({"width": 800, "height": 844})
    expect(shrinks.locator(changed)).to_have_count(0)


def test_the_check_for_reach_sees_what_is_cut_off(open_page):
    page = open_page("wide")
    cut = "pre { white-space: pre !important } span.math { overflow: hidden !important }"
    page.add_style_tag(content=cut)
    assert len(page.evaluate(OUT_OF_REACH)) == 3


def test_the_check_for_typesetting_sees_an_unknown_command(open_page):
    page = open_page("wide")
    page.evaluate(r"""document.querySelector('article p').append(
        MathJax.tex2chtml('a \\allowbreak b'))""")
    with pytest.raises(AssertionError, match="merror"):
        assert_typeset_and_in_reach(page)


def test_the_site_shows_a_tables_text_as_typed(site):
    page = BeautifulSoup((site / "book" / "wide.html").read_text(encoding="utf-8"), "html.parser")
    assert [cell.text for cell in page.select("article td")] == TYPED


def test_punctuation_stays_with_its_formula_and_nowhere_else(site, monkeypatch):
    page = BeautifulSoup((site / "book" / "wide.html").read_text(encoding="utf-8"), "html.parser")
    assert r"One is this. \(t\). Two is too. Read Why?" in [one.text for one in page("p")]
    assert [one.text for one in page.select(".burr-unbroken")] == [r"\(t\)."]
    monkeypatch.setenv(STATIC_FLAG, "1")
    html = cr.solution(1, "So $A$ is $B$, or $C$.")._repr_mimebundle_()["text/html"]
    joined = BeautifulSoup(html, "html.parser").select(".burr-unbroken")
    assert [one.text for one in joined] == [r"\(B\),", r"\(C\)."]


def test_on_paper_the_answers_follow_their_lesson(site):
    latex = (build(site.parents[1], "latex") / "burr-xii.tex").read_text(encoding="utf-8")
    order = [
        "begin{burrfigure}",
        "includegraphics",
        "burrcaption",
        "Notice that",
        "end{burrfigure}",
    ]
    order += ["It stays.", "How much is", "Answers to the predictions", "Mind the sign"]
    order += ["Hints", "Add first.", "Solutions", "begin{burrsteps}", "chapter{Wide things}"]
    places = [latex.index(text) for text in order]
    assert places == sorted(places)
    assert not re.search("claimed slope|To start|Save it, or|<style|Drawn:|Caption:", latex)


def test_a_plain_build_says_that_it_has_no_python(site):
    assert [path.read_text() for path in (site / "_static" / "python").iterdir()] == ["null"]
