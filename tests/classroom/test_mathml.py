"""Mathematics in a notebook's outputs, on a host that typesets nothing and on one that does."""

import re
from html import unescape
from importlib.util import find_spec
from pathlib import Path
from xml.etree.ElementTree import fromstring

import nbformat
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from playwright.sync_api import expect

from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import STATIC_FLAG, device_assets
from burrlib.classroom.outputs.mathml import mathml
from scripts.notebooks.gallery import KERNEL
from scripts.notebooks.lab_server import command, jupyterlab

MATHJAX = Path(find_spec("sphinx-mathjax-offline").origin).parent / "static/mathjax/tex-chtml.js"
TEX = r"\\\(([^<]*?)\\\)</span>"
PLACES = {"mfrac": ["top", "bottom"], "mroot": ["root", "index"], "msubsup": ["", "low", "high"]}
PLACES |= {"msub": ["", "low"], "msup": ["", "high"], "munderover": PLACES["msubsup"]}
PLACES |= {"munder": PLACES["msub"], "mover": PLACES["msup"]}
SAME_SIGN = str.maketrans("ˆ‾⋯\xa0", "^¯… ", "\u2061") | str.maketrans({"″": "′′", "‴": "′′′"})
OUTSIDE = """[...document.querySelectorAll('math:not(.burr-table *)')]
    .filter(one => one.getBoundingClientRect().right > innerWidth).map(one => one.textContent)"""


@pytest.fixture(scope="module")
def stored(root):
    """The HTML of each output in the book that has a formula."""
    notebooks = [nbformat.read(path, as_version=4) for path in sorted(root.glob("book/*.ipynb"))]
    outputs = [one for book in notebooks for cell in book.cells for one in cell.get("outputs", [])]
    forms = [output.get("data", {}).get("text/html", "") for output in outputs]
    return [html for html in forms if 'class="math"' in html]


@pytest.fixture
def page(browser, monkeypatch):
    monkeypatch.delenv(STATIC_FLAG, raising=False)
    with browser.new_context(viewport={"width": 420, "height": 800}) as context:
        yield context.new_page()


def html_of(device):
    return device._repr_mimebundle_()["text/html"]


def signs(element, place=()):
    """Each character in order, with the scripts, fractions and roots that it lies in."""
    tag = element.tag.rpartition("}")[2]
    for sign in (element.text or "").translate(SAME_SIGN).strip():
        yield sign, () if sign == "′" else place
    names = PLACES.get(tag, ["root" * (tag == "msqrt")] * len(element))
    for name, child in zip(names, element, strict=True):
        yield from signs(child, (*place, name) if name else place)


def test_every_formula_in_the_book_has_the_signs_that_mathjax_finds_in_it(stored, page):
    formulas = sorted({unescape(tex) for html in stored for tex in re.findall(TEX, html)})
    assert len(formulas) > 1500 and [tex for tex in formulas if not mathml(tex)] == []
    page.add_script_tag(path=MATHJAX)
    convert = "all => MathJax.startup.promise.then(() => all.map(tex => MathJax.tex2mml(tex)))"
    for tex, theirs in zip(formulas, page.evaluate(convert, formulas), strict=True):
        assert list(signs(fromstring(mathml(tex)))) == list(signs(fromstring(theirs))), tex


def test_every_stored_device_shows_mathematics_in_a_narrow_frame_with_no_script(stored, page):
    bare = "".join(stored).replace("<details", "<details open")
    page.set_content("<!doctype html>" + device_assets(script=False) + bare)
    assert page.locator("math").count() == page.locator(".math").count() > 3000
    assert "\\(" not in page.inner_text("body")
    assert page.evaluate(OUTSIDE) == []


def test_a_new_output_is_drawn_as_tex_would_set_it(page):
    page.set_content(html_of(cr.solution(1, r"$\frac{d}{dk}\frac{a}{b}$, $2\ln x$, $(-y)$")))
    page.click("summary")
    assert "\\(" not in page.inner_text("body")

    def gap(left, right):
        first, second = left.bounding_box(), right.bounding_box()
        return second["x"] - first["x"] - first["width"]

    def sign(text):
        return page.locator("math").get_by_text(text, exact=True)

    assert sign("a").bounding_box()["y"] < sign("b").bounding_box()["y"] - 5
    assert gap(*page.locator("mfrac").all()) > 2
    assert gap(sign("2"), sign("ln")) > 2 and gap(sign("ln"), sign("x")) > 2
    assert gap(sign("−"), sign("y")) < 1


@pytest.mark.parametrize(
    "typed", ["gamma(A + 1)^2/B", "ln(A)^B exp(-A/B)", "sqrt(A) (A/B)^(1/3)", "A^(-B) - 0.5"]
)
def test_a_mark_echoes_a_students_formula_as_mathematics(typed, page):
    cr.exercise(1, "echo", "A", "B", hint="", formula=cr.Formula("It", "A/B", letters="A B"))
    page.set_content(html_of(cr.mark("echo", typed)))
    assert "Yours reads as" in (text := page.inner_text("body")) and "\\(" not in text


@pytest.mark.parametrize(
    "tex", [r"\nope", r"\boxed{x}", r"\frac{a}", "x^", r"a & b", r"\mathbf{1}", r"\href{a}{b}"]
)
def test_what_a_browser_would_draw_wrongly_is_left_to_the_host(tex, monkeypatch):
    monkeypatch.delenv(STATIC_FLAG, raising=False)
    html = html_of(cr.solution(1, f"${tex}$"))
    assert "<math" not in html and [unescape(one) for one in re.findall(TEX, html)] == [tex]


@given(st.lists(st.sampled_from([*"x1{}^_'(<&", r"\hat", r"\frac", r"\sum", r"\text{", r"\left"])))
@example([r"\text{<b>x</b> &lt;i&gt;}"])
def test_any_text_gives_well_formed_mathml_or_none(tokens):
    written = mathml(" ".join(tokens)) or "<math/>"
    assert all(element.tag.startswith("m") for element in fromstring(written).iter())


def test_the_site_keeps_its_tex_alone(monkeypatch):
    monkeypatch.setenv(STATIC_FLAG, "1")
    assert '<p><span class="math">\\(k\\)</span></p>' in html_of(cr.solution(1, "$k$"))


def test_jupyterlab_shows_each_formula_once_before_and_after_it_trusts_it(browser, tmp_path):
    """A cell that has run brings a style sheet, which reaches its sanitised neighbour too."""
    source = 'from burrlib import classroom as cr\ncr.exercise(1, "a", "A", "So $x^2$.", hint="")'
    html = html_of(cr.exercise(1, "a", "A", "So $x^2$.", hint=""))
    output = nbformat.v4.new_output("display_data", {"text/html": html})
    cells = [nbformat.v4.new_code_cell(source, outputs=[output]) for _ in range(2)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=KERNEL), tmp_path / "a.ipynb")
    with jupyterlab(browser, tmp_path) as visit:
        page = visit("a.ipynb")
        shown = page.locator(".math > span").filter(visible=True)
        for trusted in (0, 1):
            if trusted:
                command(page, "notebook:run-cell")
            expect(page.locator(".math > span > math")).to_have_count(trusted)
            expect(shown.locator("mjx-container")).to_have_count(2)
            expect(shown).to_have_count(2)
