"""The decks, in a folder of their own, opened from disk on a projector with no network."""

import re
import shutil

import browsing
import pytest
from bs4 import BeautifulSoup
from lessons import LESSONS
from playwright.sync_api import expect

from scripts.slides import letters

pytestmark = pytest.mark.slow
every_lesson = pytest.mark.parametrize("name", LESSONS)

PROJECTOR = {"width": 1280, "height": 720}
SMALLEST_TYPE, SMALLEST_IN_A_CHART = 20, 18
# Walks through every line of every slide, and every explorer's wordiest frame.
FAULTS = """async ([smallest, smallestInAChart]) => {
    const faults = new Set(), box = (element) => element.getBoundingClientRect();
    const outside = (part, whole) => box(part).width > 0 && (
        ['left', 'top'].some(edge => box(part)[edge] < box(whole)[edge] - 2) ||
        ['right', 'bottom'].some(edge => box(part)[edge] > box(whole)[edge] + 2));
    const painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    for (const [place, slide] of Reveal.getSlides().entries()) {
        const body = slide.querySelector('.burr-body');
        const all = (selector) => [...body.querySelectorAll(selector)];
        const fault = (words) => faults.add(`slide ${place + 1}: ${words}`);
        Reveal.slide(place);
        await document.fonts.ready;
        all('details').forEach(hint => hint.open = true);
        for (const explorer of all('.burr-explorer')) {
            const {frames} = JSON.parse(explorer.querySelector('script').text);
            const texts = frames.map(frame => frame[1]).sort((a, b) => b.length - a.length);
            explorer.querySelector('.burr-readout').textContent = texts[0];
            await painted();
        }
        if (all('.burr-explorer, details').length) await painted();
        do {
            if (body.scrollHeight > body.clientHeight + 1) fault('too tall');
            if (body.scrollWidth > body.clientWidth + 1) fault('too wide');
            if (parseFloat(body.style.fontSize) < smallest) fault('small type');
            if (!all('.burr-beat').some(beat => beat.offsetHeight)) fault('empty');
        } while (Reveal.nextFragment());
        if (outside(slide, document.body) || outside(body, slide)) fault('off the screen');
        if (all('img').some(image => !image.naturalWidth || image.height < 400)) fault('figure');
        if (all('.math:not(:has(mjx-container)), mjx-merror').length) fault('raw formula');
        for (const text of all('.burr-layout text')) {
            if (getComputedStyle(text).opacity == 0) continue;
            if (outside(text, text.closest('.burr-layout > div'))) fault(`cut: ${text.innerHTML}`);
            const size = parseFloat(text.getAttribute('font-size')) * text.currentCSSZoom;
            if (size < smallestInAChart) fault('small type in a chart');
        }
        if (all('.burr-picture').some(picture => box(picture).height < 500)) fault('small chart');
    }
    return [...faults];
}"""


@pytest.fixture(scope="module")
def folder(site, tmp_path_factory):
    return shutil.copytree(site / "slides", tmp_path_factory.mktemp("stick") / "slides")


@pytest.fixture
def show(browser, folder):
    pages = []

    def show(name):
        page = browsing.visit(browser, (folder / f"{name}.html").as_uri(), viewport=PROJECTOR)
        page.locator("body[data-ready]").wait_for()
        pages.append(page)
        return page

    yield show
    for page in pages:
        assert page.problems == []
        page.close()


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def go_to(page, kind):
    page.evaluate(
        "kind => Reveal.slide(Reveal.getSlides().findIndex(one => one.dataset.kind == kind))", kind
    )
    return page.locator("section.present")


@every_lesson
def test_every_line_of_every_slide_fits_in_large_type(show, name):
    assert show(name).evaluate(FAULTS, [SMALLEST_TYPE, SMALLEST_IN_A_CHART]) == []


@every_lesson
def test_a_deck_defines_each_letter_before_it_uses_it_and_answers_its_question(folder, name):
    deck = read(folder / f"{name}.html")
    assert list(letters.undefined(deck)) == []
    question, answer, *_ = deck.select("[data-kind=conclusion] .burr-beat")
    assert question.text.endswith("?") and answer.text


@every_lesson
def test_a_table_on_a_slide_has_words_that_say_what_it_holds(folder, name):
    slides = read(folder / f"{name}.html").select("[data-kind=table] .burr-beat")
    assert [one.text[:60] for one in slides if one.contents[0].name != "p"] == []


def test_a_deck_that_uses_a_letter_too_early_is_caught(folder):
    deck = read(folder / "records-linex.html")
    (entry,) = [one for one in deck.select(".burr-letter") if one.b.text == r"\(g\)"]
    deck.select("section")[-1].append(entry)
    (fault,) = letters.undefined(deck)
    assert fault.endswith(": g")


def test_space_moves_on_after_an_answer_and_after_a_drop_down(show):
    page = show("records-linex")
    for control, key in [("[type=text]", "Enter"), ("select", "ArrowDown")]:
        place = page.evaluate(
            "css => Reveal.getSlides().findIndex(one => one.querySelector(css))", control
        )
        page.evaluate("place => Reveal.slide(place)", place)
        page.locator(f"section.present {control}").press(key)
        page.keyboard.press("Space")
        assert page.evaluate("Reveal.getIndices().h") == place + 1


def test_the_walk_finds_a_line_that_cannot_fit(show):
    page = show("records-linex")
    slide = go_to(page, "steps")
    slide.locator(".fragment").last.evaluate("line => line.append('word '.repeat(900))")
    (fault,) = page.evaluate(FAULTS, [SMALLEST_TYPE, SMALLEST_IN_A_CHART])
    assert fault.endswith("too tall")


@every_lesson
def test_a_deck_holds_its_whole_lesson_and_the_site_links_it(site, folder, name):
    page, deck = read(site / "book" / f"{name}.html"), read(folder / f"{name}.html")
    assert read(folder / "index.html").select(f'a[href="{name}.html"]')

    def texts(soup, selector):
        return [one.text for one in soup.select(selector)]

    assert set(texts(page, "article section > p")) <= set(texts(deck, ".notes > p"))
    lines = texts(page, ".burr-device > .burr-steps > li")
    assert texts(deck, "[data-kind=steps] .burr-beat") == lines
    for same in ("figcaption", ".burr-controls", "[data-option]"):
        assert texts(deck, f".burr-body {same}") == texts(page, f"article {same}")

    order = " ".join(slide["data-kind"] for slide in deck.select("section"))
    assert re.findall("vote|answer", order) == ["vote", "answer"] * len(
        page.select(".burr-predict")
    )
    assert not re.search("vote (point |letters )*answer (point |letters )*explorer", order)
    assert page.select(f'a[href="../slides/{name}.html"]')


def test_a_clicker_goes_from_question_to_vote_to_explorer_to_answer(show):
    page = show("records-linex")
    slide = go_to(page, "vote")
    expect(slide.locator(".burr-option:visible")).to_have_count(0)
    page.keyboard.press("PageDown")
    expect(slide.locator(".burr-option:visible > b")).to_have_text(["A", "B", "C"])
    page.keyboard.press("PageDown")

    slider, readout = slide.get_by_role("slider"), slide.get_by_role("status")
    start = readout.inner_text()
    slider.press("ArrowRight")
    expect(readout).not_to_have_text(start)
    moved = readout.inner_text()
    page.keyboard.press("PageDown")
    expect(slide.locator(".burr-option:visible")).to_have_text([re.compile("^CThe answer")])
    page.keyboard.press("PageUp")
    expect(readout).to_have_text(moved)

    slider.click(position={"x": 5, "y": 14})
    expect(readout).not_to_have_text(moved)
    page.keyboard.press("ArrowRight")
    expect(slide).to_have_attribute("data-kind", "answer")


def test_a_derivation_appears_a_line_at_a_time_and_a_box_marks(show):
    page = show("records-linex")
    slide = go_to(page, "steps")
    for shown in (1, 2, 3):
        expect(slide.locator(".burr-line:visible")).to_have_count(shown)
        page.keyboard.press("Space")
    box = go_to(page, "exercise").locator(".burr-answer")
    assert browsing.answer(box, box.get_attribute("data-value")) == "right"


def test_the_speaker_reads_the_prose_with_its_mathematics(show):
    page = show("records-linex")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes .value")
    expect(notes).to_contain_text("safety officer")
    expect(notes.locator("math").first).to_be_visible()
    assert "\\(" not in notes.inner_text()
