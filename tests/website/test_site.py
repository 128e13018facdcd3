"""The built site in Chromium, opened from disk with the network blocked."""

import json
import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit
from zipfile import ZipFile

import browsing
import nbformat
import pytest
from browsing import answer, assert_accessible, build
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from burrlib.classroom.outputs.markup import RECORD

pytestmark = pytest.mark.slow

BOOK = browsing.ROOT / "book"
PAGES = sorted(path.stem for path in BOOK.iterdir() if path.suffix in (".ipynb", ".md"))
CHAPTERS = sorted(path.stem for path in BOOK.glob("*.ipynb"))
LESSON = "records-linex"
ASKED = ".burr-answer, .burr-predict"

# Pygments' tokens would slow axe down, so only the test of colours keeps them.
PLAIN_CODE = "document.querySelectorAll('article pre').forEach(e => e.textContent += '')"


@pytest.fixture(scope="module")
def visit(browser, site):
    return lambda address, **options: browsing.visit(
        browser, f"{site.as_uri()}/{address}", **options
    )


def picture(explorer):
    return explorer.locator(".burr-layout.shown").inner_html()


def assert_controls_work_by_keyboard(page):
    explorers = page.locator(".burr-explorer").all()
    for explorer in explorers:
        others = [other for other in explorers if other is not explorer]
        untouched = [picture(other) for other in others]
        assert explorer.locator(".shown .role-mark path").count() > 0
        assert explorer.get_by_role("status").inner_text()
        for control in explorer.locator("input, select").all():
            start, pictures = control.input_value(), {picture(explorer)}
            for key in (
                "Home",
                "ArrowDown" if control.locator("option").count() else "PageUp",
                "End",
            ):
                control.press(key)
                pictures.add(picture(explorer))
            assert len(pictures) > 1, control.evaluate("e => e.labels[0].innerText")
            control.evaluate(
                "(e, v) => { e.value = v; e.dispatchEvent(new Event('input')) }", start
            )
        for again in explorer.get_by_role("button").all():
            before = picture(explorer)
            again.press("Enter")
            assert picture(explorer) != before, again.inner_text()
        assert [picture(other) for other in others] == untouched


def assert_boxes_know_their_answers(page):
    for box in page.locator(".burr-answer").all():
        name, whole = box.get_attribute("data-name"), box.get_attribute("data-whole") == "true"

        def typed(value, whole=whole):
            return value if whole and float(value).is_integer() else f"{float(value):.3g}"

        assert answer(box, typed(box.get_attribute("data-value"))) == "right", name
        for slip in box.locator("[data-wrong]").evaluate_all("es => es.map(e => e.dataset.wrong)"):
            assert answer(box, typed(slip)) == "wrong", (name, slip)
            reply = box.get_by_role("status").locator("[data-wrong]")
            expect(reply).to_have_attribute("data-wrong", slip)


def assert_a_solution_opens_when_its_title_is_clicked(page):
    for solution in page.locator(".burr-solution").all()[:1]:
        title, address = solution.locator("summary").first, page.url
        folded = solution.bounding_box()["height"]
        assert re.match(r"Solution (to Exercise )?\d", title.inner_text())
        title.click()
        expect(solution.locator("summary + *").first).to_be_visible()
        assert solution.bounding_box()["height"] > folded and page.url == address


@pytest.mark.parametrize("name", PAGES)
def test_a_page_works_on_a_phone_with_no_network(visit, name):
    page = visit(f"book/{name}.html")
    notes = page.locator(".burr-python-note")
    expect(notes).to_contain_text(["opened from disk"] * (name in CHAPTERS))
    assert page.locator("section .burr-python-note").count() == 0  # It follows the lesson.
    assert page.locator(".burr-button, .burr-formula:visible").count() == 0
    assert_controls_work_by_keyboard(page)
    assert_boxes_know_their_answers(page)
    assert_a_solution_opens_when_its_title_is_clicked(page)
    browsing.unfold(page)
    browsing.assert_typeset_and_in_reach(page)
    page.evaluate(PLAIN_CODE)
    assert_accessible(page)
    assert page.problems == []
    page.close()


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("name", [LESSON, "api"])
def test_both_colour_schemes_are_legible_with_code_highlighted(visit, name, scheme):
    page = visit(f"book/{name}.html", color_scheme=scheme)
    assert page.evaluate("document.documentElement.dataset.theme") == scheme
    # axe passes over text that is exactly its background's colour, so look for a backdrop too.
    for output in page.locator(".text_html:has(.burr-explorer, .burr-device), figure img").all():
        assert output.evaluate("e => getComputedStyle(e).backgroundColor") == "rgba(0, 0, 0, 0)"
    assert_accessible(page)
    page.close()


def test_without_javascript_an_explorer_is_its_default_figure(browser, site):
    page = browser.new_page(java_script_enabled=False)
    page.goto((site / "book" / f"{LESSON}.html").as_uri())
    explorer = page.locator(".burr-explorer").first
    assert explorer.locator("img").is_visible() and explorer.locator(".burr-controls").is_hidden()
    page.close()


def test_a_tap_in_the_phones_contents_closes_them_and_shows_the_section(visit):
    page = visit(f"book/{LESSON}.html")
    page.locator(".secondary-toggle:visible").click()
    page.locator("dialog[open]").get_by_role("link", name="Exercises").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#exercises > h2")).to_be_in_viewport()
    page.close()


@pytest.mark.parametrize(("width", "height"), [(1280, 800), (390, 660)])
def test_a_read_out_is_on_screen_with_any_control_that_the_keyboard_moves(visit, width, height):
    page = visit("book/progressive.html", viewport={"width": width, "height": height})
    for explorer in page.locator(".burr-explorer").all():
        for slider in explorer.get_by_role("slider").all():
            slider.evaluate("e => e.scrollIntoView({block: 'end', behavior: 'instant'})")
            expect(explorer.get_by_role("status")).to_be_in_viewport()
            slider.press("End")
            own, readout = slider.bounding_box(), explorer.get_by_role("status").bounding_box()
            assert 0 < own["y"] < readout["y"] - own["height"]
            assert readout["y"] + readout["height"] <= height + 1
    page.close()


@pytest.fixture(scope="module")
def documents(site):
    paths = [*site.glob("*.html"), *site.glob("book/*.html")]
    return {path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in paths}


def test_no_internal_link_is_broken(documents):
    anchors = {
        path: {tag["id"] for tag in soup(id=True)} | {""} for path, soup in documents.items()
    }
    broken = []
    for path, soup in documents.items():
        for tag in soup.select("a[href], [src], link[href]"):
            link = urlsplit(tag.get("href") or tag["src"])
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            if not link.scheme and not (
                target.exists() and unquote(link.fragment) in anchors.get(target, {""})
            ):
                broken.append((path.name, link.geturl()))
    assert broken == []


def test_pages_are_light_and_every_figure_has_alt_text(documents):
    for path, soup in documents.items():
        assert path.stat().st_size < 1_000_000, path.name
        assert all(len(image["alt"].split()) >= 8 for image in soup.select("article img"))


def test_the_book_has_its_explorers_and_exercises(site, documents):
    chapters = [documents[site / "book" / f"{name}.html"] for name in CHAPTERS]
    assert sum(len(soup.select(".burr-explorer")) for soup in chapters) >= 12
    assert sum(len(soup.select(".burr-exercise")) for soup in chapters) >= 50


def test_the_site_numbers_things_as_the_notebooks_do(site, documents):
    title = ".burr-exercise > .burr-title"
    for name in CHAPTERS:
        cells = nbformat.read(BOOK / f"{name}.ipynb", as_version=4).cells
        forms = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
        stored = BeautifulSoup("".join(form.get("text/html", "") for form in forms), "html.parser")
        built = documents[site / "book" / f"{name}.html"]
        assert [one.text for one in built.select(title)] == [t.text for t in stored.select(title)]
        assert not built.select(".eqno, .caption-number"), name


def test_no_two_questions_share_a_place_in_the_browsers_storage(documents):
    names = Counter(tag["data-name"] for soup in documents.values() for tag in soup.select(ASKED))
    assert names and [name for name, count in names.items() if count > 1] == []


def test_every_fold_of_code_says_what_it_hides(documents):
    prompts = [one.text for soup in documents.values() for one in soup.select(".hide .collapsed")]
    assert prompts and [text for text in prompts if not re.match(r"Show \w+: \w", text)] == []


def test_every_solution_is_there_and_folded(site, documents):
    for name in CHAPTERS:
        soup = documents[site / "book" / f"{name}.html"]
        assert not soup.select(".burr-solution[open]"), name
        assert len(soup.select(".burr-solution")) == len(soup.select(".burr-exercise")), name


def test_both_zips_are_linked_and_the_students_has_no_solutions(site, documents):
    links = documents[site / "book" / "teaching.html"].select("article a[href$='.zip']")
    zips = {Path(link["href"]).stem: site / "book" / link["href"] for link in links}

    def count(name):
        with ZipFile(zips[name]) as archive:
            assert f"{name}/burrlib/classroom/assets/devices.js" in archive.namelist()
            notebooks = [json.loads(archive.read(f"{name}/book/{c}.ipynb")) for c in CHAPTERS]
        cells = [cell for notebook in notebooks for cell in notebook["cells"]]
        source = "".join("".join(cell["source"]) for cell in cells)
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        records = [output.get("data", {}).get(RECORD, {}) for output in outputs]
        return (
            sum(record.get("kind") == "exercise" for record in records),
            source.count("cr.solution("),
            sum("solution" in cell["metadata"].get("tags", []) for cell in cells),
        )

    exercises, solutions, tagged = count("burr-xii-notebooks")
    assert tagged >= solutions == exercises > 0
    assert count("burr-xii-student") == (exercises, 0, 0)


@pytest.mark.parametrize("address", ["", "https://github.com/owner/name"])
def test_launch_buttons_follow_the_repository_setting(root, tmp_path, sample_lesson, address):
    nbformat.write(sample_lesson(), browsing.small_book(tmp_path, "welcome") / "welcome.ipynb")
    config = (root / "_config.yml").read_text(encoding="utf-8")
    config = re.sub(r"(?m)^  url: .*", f'  url: "{address}"', config).replace(": force", ': "off"')
    (tmp_path / "_config.yml").write_text(config, encoding="utf-8")
    page = (build(tmp_path) / "book" / "welcome.html").read_text(encoding="utf-8")
    expected = [
        "https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/book/welcome.ipynb",
        "https://colab.research.google.com/github/owner/name/blob/colab/book/welcome.ipynb",
    ]
    assert re.findall(r'href="(https://(?:mybinder|colab)[^"]*)', page) == (
        expected if address else []
    )
