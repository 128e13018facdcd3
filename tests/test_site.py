"""The built site in Chromium, opened from disk with the network blocked.

The site is built afresh. To test one that is already built, set BURR_SITE to its folder.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit
from zipfile import ZipFile

import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup

BOOK = Path(__file__).resolve().parent.parent / "book"
PAGES = sorted(path.stem for path in BOOK.iterdir() if path.suffix in (".ipynb", ".md"))
CHAPTERS = sorted(path.stem for path in BOOK.glob("*.ipynb"))
DRAWN = "[...document.querySelectorAll('.burr-explorer')].every(e => e.dataset.frame)"

# axe's time grows with the elements, most of which are MathJax's glyphs and Pygments' tokens.
EMPTY_FORMULAS = """[...document.querySelectorAll('mjx-math')]
    .map(e => [e, e.offsetWidth])
    .forEach(([e, width]) => { e.replaceChildren(); e.style.width = `${width}px` })"""
PLAIN_CODE = "document.querySelectorAll('article pre').forEach(e => e.textContent += '')"


def build(folder):
    command = [shutil.which("jupyter-book", path=Path(sys.executable).parent), "build", "."]
    run = subprocess.run(
        [*command, "-W", "-n", "--keep-going"], cwd=folder, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    return folder / "_build" / "html"


@pytest.fixture(scope="module")
def site(root, tmp_path_factory):
    if "BURR_SITE" in os.environ:
        return Path(os.environ["BURR_SITE"]).resolve()
    folder = tmp_path_factory.mktemp("site") / "source"
    shutil.copytree(root, folder, ignore=shutil.ignore_patterns(".*", "_build", "__pycache__"))
    return build(folder)


@pytest.fixture(scope="module")
def visit(browser, site):
    def open_page(address, **options):
        page = browser.new_page(viewport={"width": 390, "height": 844}, **options)
        page.problems = []
        page.route(re.compile("^http"), lambda route: route.abort())
        page.on("requestfailed", lambda request: page.problems.append(request.url))
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        page.on("console", lambda m: m.type == "error" and page.problems.append(m.text))
        page.goto(f"{site.as_uri()}/{address}")
        page.evaluate("window.MathJax?.startup?.promise")
        page.wait_for_function(DRAWN)
        return page

    return open_page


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
        assert [picture(other) for other in others] == untouched


def assert_accessible(page):
    page.evaluate(EMPTY_FORMULAS)
    ours = "article.bd-article"
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, context=ours, options=options).response["violations"]
    grave = [one for one in found if one["impact"] in ("serious", "critical")]
    assert [(one["id"], one["nodes"][0]["html"][:200]) for one in grave] == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_works_on_a_phone_with_no_network(visit, name):
    page = visit(f"book/{name}.html")
    assert page.locator("article .math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert_controls_work_by_keyboard(page)
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden .admonition-title').forEach(t => t.click())"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    # The theme makes blocks that scroll reachable by keyboard shortly after a resize.
    page.evaluate("window.dispatchEvent(new Event('resize'))")
    page.wait_for_timeout(500)
    page.evaluate(PLAIN_CODE)
    assert_accessible(page)
    assert page.problems == []
    page.close()


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("name", ["records", "api"])
def test_both_colour_schemes_are_legible_with_code_highlighted(visit, name, scheme):
    page = visit(f"book/{name}.html", color_scheme=scheme)
    assert page.evaluate("document.documentElement.dataset.theme") == scheme
    # axe passes over text that is exactly its background's colour, so look for a backdrop too.
    for output in page.locator(".text_html:has(.burr-explorer)").all():
        assert output.evaluate("e => getComputedStyle(e).backgroundColor") == "rgba(0, 0, 0, 0)"
    assert_accessible(page)
    page.close()


def test_without_javascript_an_explorer_is_its_default_figure(browser, site):
    page = browser.new_page(java_script_enabled=False)
    page.goto((site / "book" / "records.html").as_uri())
    explorer = page.locator(".burr-explorer").first
    assert explorer.locator("img").is_visible() and not explorer.locator("input").is_visible()
    page.close()


def test_search_works_offline(visit):
    page = visit("search.html?q=Huber")
    page.locator("#search-results a[href*='e-bayes.html']").first.wait_for()
    assert page.problems == []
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
    assert sum(len(soup.select(".exercise")) for soup in chapters) >= 50


def test_every_solution_is_folded_and_has_its_words(site, documents):
    for name in CHAPTERS:
        for solution in documents[site / "book" / f"{name}.html"].select("div.solution"):
            assert "dropdown" in solution["class"] and solution.select("section > p"), name


def test_both_zips_are_linked(site, documents):
    links = documents[site / "book" / "teaching.html"].select("article a[href$='.zip']")
    texts = {}
    for link in links:
        with ZipFile(site / "book" / link["href"]) as archive:
            name = Path(link["href"]).stem
            texts[name] = archive.read(f"{name}/book/records.ipynb").decode()
    assert "{solution-start}" in texts["burr-xii-notebooks"]
    assert "{solution-start}" not in texts["burr-xii-student"]
    assert "{exercise}" in texts["burr-xii-student"]


@pytest.mark.parametrize("address", ["", "https://github.com/owner/name"])
def test_launch_buttons_follow_the_repository_setting(root, tmp_path, address):
    for folder in ("_ext", "_static"):
        shutil.copytree(BOOK / folder, tmp_path / "book" / folder)
    shutil.copy(BOOK / "welcome.ipynb", tmp_path / "book")
    config = (root / "_config.yml").read_text(encoding="utf-8")
    config = re.sub(r"(?m)^  url: .*", f'  url: "{address}"', config).replace(": force", ': "off"')
    config += "    suppress_warnings: [myst, ref, download]\n"
    (tmp_path / "_config.yml").write_text(config, encoding="utf-8")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/welcome\n")
    page = (build(tmp_path) / "book" / "welcome.html").read_text(encoding="utf-8")
    expected = [
        "https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/book/welcome.ipynb",
        "https://colab.research.google.com/github/owner/name/blob/colab/book/welcome.ipynb",
    ]
    assert re.findall(r'href="(https://(?:mybinder|colab)[^"]*)', page) == (
        expected if address else []
    )
