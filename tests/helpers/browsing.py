"""Builds a book, and opens its pages as a student would: from disk, on a phone, with no network."""

import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import TimeoutError as TimedOut

ROOT = Path(__file__).resolve().parents[2]
PHONE = 390
READY = """!document.querySelector(
    'article.bd-article:not([data-fitted]), .burr-explorer:not([data-frame])')"""
UNFOLD = """() => {
    document.querySelectorAll('article details').forEach(d => d.open = true);
    document.querySelectorAll('.toggle-hidden .admonition-title').forEach(t => t.click());
    window.dispatchEvent(new Event('resize'));
}"""
# Code must wrap. A formula or a table must fit, or lie in a box that the keyboard can scroll.
OUT_OF_REACH = """() => {
    const article = document.querySelector('article.bd-article');
    const lost = (element) => {
        if (element.matches('pre')) return element.scrollWidth > element.clientWidth + 1;
        const own = element.getBoundingClientRect();
        for (let box = element.parentElement; article.contains(box); box = box.parentElement) {
            const overflow = getComputedStyle(box).overflowX;
            if (overflow == 'visible' && box != article) continue;
            const edges = box.getBoundingClientRect();
            if (own.left < edges.left - 1) return true;
            if (own.right > edges.right + 1) return overflow != 'auto' || box.tabIndex < 0;
        }
        return false;
    };
    return [...article.querySelectorAll('pre, mjx-math, table')]
        .filter(e => e.getClientRects().length && lost(e))
        .map(e => e.parentElement.textContent.slice(0, 80));
}"""
# axe's time grows with the elements, most of which are MathJax's glyphs.
EMPTY_FORMULAS = """[...document.querySelectorAll('mjx-math')]
    .map(e => [e, e.offsetWidth])
    .forEach(([e, width]) => { e.replaceChildren(); e.style.width = `${width}px` })"""


def build(folder, builder="html"):
    command = [shutil.which("jupyter-book", path=Path(sys.executable).parent), "build", "."]
    command += ["-W", "-n", "--keep-going", "--builder", builder]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    return folder / "_build" / builder


def small_book(folder, first, *others):
    """The book's settings and extensions around other pages, which the caller writes."""
    for part in ("scripts", "book/_static"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("node_modules"))
    shutil.copy(ROOT / "_config.yml", folder)
    chapters = "".join(f"\n  - file: book/{name}" for name in others)
    contents = f"format: jb-book\nroot: book/{first}\n" + (chapters and f"chapters:{chapters}\n")
    (folder / "_toc.yml").write_text(contents, encoding="utf-8")
    return folder / "book"


def visit(browser, address, script="", **options):
    """``page.problems`` gathers each error, and each request for anything but a file."""
    page = browser.new_page(**{"viewport": {"width": PHONE, "height": 844}} | options)
    page.problems = []
    page.add_init_script(script)
    page.route(re.compile("^http"), lambda route: route.abort())
    page.on("requestfailed", lambda request: page.problems.append(request.url))
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on("console", lambda m: m.type == "error" and page.problems.append(m.text))
    page.goto(address)
    page.wait_for_function(READY)
    return page


def unfold(page):
    page.evaluate(UNFOLD)
    # The theme makes blocks that scroll reachable by keyboard shortly after a resize.
    page.wait_for_timeout(500)


def assert_typeset_and_in_reach(page):
    with suppress(TimedOut):  # On a busy machine, the page may still be fitting itself.
        page.wait_for_function(f"!({OUT_OF_REACH})().length", polling=500, timeout=15_000)
    assert page.locator("article .math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    assert page.evaluate(OUT_OF_REACH) == []


def assert_accessible(page):
    page.evaluate(EMPTY_FORMULAS)
    ours = "article.bd-article"
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, context=ours, options=options).response["violations"]
    grave = [one for one in found if one["impact"] in ("serious", "critical")]
    assert [(one["id"], one["nodes"][0]["html"][:200]) for one in grave] == []


def answer(box, text):
    """Type in an answer box and press Enter; return the verdict."""
    box.locator("input").fill(text)
    box.locator("input").press("Enter")
    return box.get_attribute("data-verdict")
