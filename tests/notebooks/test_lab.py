"""A lesson in JupyterLab, as an instructor runs it: on loopback, with no network."""

import math
import re

import nbformat
import pytest
from browsing import answer
from playwright.sync_api import expect

from scripts.notebooks.gallery import KERNEL, gallery
from scripts.notebooks.lab_server import PATIENCE, command, jupyterlab

TYPESET = "!document.querySelector('.burr-device .math:not(:has(mjx-container))')"
DIRECTIVE = r"\{(?:admonition|container|raw|eq|eval-rst|download)\}|:(?:label|class):|\)=\n"
# For each explorer: the room left on the screen under it and its question, and what is cut off.
ON_A_PROJECTOR = """() => {
    const notebook = jupyterapp.shell.currentWidget.content, found = {};
    const box = (element) => element.getBoundingClientRect();
    const inside = (part, whole) => ['left', 'top'].every(e => box(part)[e] > box(whole)[e] - 3)
        && ['right', 'bottom'].every(e => box(part)[e] < box(whole)[e] + 3);
    let question;
    for (const {model, node} of notebook.widgets) {
        if (model.getMetadata('tags')) question = node;
        const live = node.querySelector('.burr-live');
        if (!live) continue;
        [question, node].forEach(cell => cell.style.contentVisibility = 'visible');
        const top = box(question.querySelector('.burr-predict') ?? question).top;
        const parts = live.querySelectorAll('text, .widget-label, .widget-readout, p');
        found[model.id] = {
            room: notebook.node.clientHeight - (box(live).bottom - top),
            marks: live.querySelectorAll('.burr-marks path').length,
            cut: [...parts].filter(part => part.textContent.trim())
                .filter(part => !inside(part, part.closest('svg, .burr-side')))
                .map(part => part.textContent),
        };
    }
    return found;
}"""
WORDS_AND_TERMS = """() => {
    const pages = [...document.querySelectorAll('.myst')].map(one => one.cloneNode(true));
    const all = (selector) => pages.flatMap(one => [...one.querySelectorAll(selector)]);
    all('.katex, code').forEach(element => element.remove());
    return [pages.map(one => one.textContent).join('\\n'), all('dt').length];
}"""


@pytest.fixture
def notebook(root, sample_lesson):
    """The LINEX lesson, and after it an explorer with a button."""
    lesson = nbformat.read(root / "book" / "records-linex.ipynb", as_version=4)
    (again,) = [cell.source for cell in sample_lesson().cells if "cr.Again" in cell.source]
    lesson.cells.append(nbformat.v4.new_code_cell(again))
    return lesson


def stored_readouts(notebook):
    """The first explorer's read-outs: at the start, and at the top of its first control."""
    texts = [
        output.get("data", {}).get("text/plain", "")
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    ]
    _, start, _, top, *_ = next(t for t in texts if t.startswith("Explorer: ")).splitlines()
    return start, top.partition(": ")[2]


def assert_nothing_is_given_away(page):
    for secret in (
        ".burr-predict details p",
        ".burr-replies p",
        ".burr-hint p",
        ".burr-solution p",
    ):
        assert page.locator(secret).count() > 0, secret
        assert page.locator(secret).filter(visible=True).count() == 0, secret


def picture(explorer):
    return explorer.locator(".burr-marks").first.inner_html()


def assert_explorers_redraw(page, notebook):
    start, top = stored_readouts(notebook)
    linex, again = page.locator(".burr-live").first, page.locator(".burr-live").last
    expect(linex.get_by_role("status")).to_have_text(start, timeout=PATIENCE)
    before, other = (picture(box) for box in (linex, again))
    linex.locator(".noUi-handle").first.press("End")
    expect(linex.get_by_role("status")).to_have_text(top, timeout=PATIENCE)
    assert picture(linex) != before
    assert picture(again) == other

    again.get_by_role("button").click()
    expect(again.get_by_role("status")).to_have_text("Test 2", timeout=PATIENCE)
    assert picture(again) != other


def assert_questions_keep_their_keys(page):
    question, cells = page.locator(".burr-predict").first, page.locator(".jp-Cell").count()
    question.get_by_role("radio").first.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(question.get_by_role("radio").nth(1)).to_be_checked()
    expect(question.locator(".burr-chosen")).to_be_visible()

    box = page.locator(".burr-answer").first
    box.locator("input").click()
    # To the notebook, these keys would add two cells and delete one.
    page.keyboard.type("abdd")
    expect(box.locator("input")).to_have_value("abdd")
    assert page.locator(".jp-Cell").count() == cells
    assert answer(box, box.get_attribute("data-value")) == "right"


def assert_fresh_numbers_are_typeset(page):
    exercise = page.locator("#linex-by-hand")
    exercise.get_by_role("button", name="Another like it").press("Enter")
    formulas = exercise.locator(".burr-fresh + p [data-template] math")
    expect(formulas.filter(visible=True)).to_have_count(2)
    A, B, a = (float(one.replace("−", "-")) for one in formulas.locator("mn").all_text_contents())
    assert answer(exercise.locator(".burr-answer"), str(A / a * math.log1p(a / B))) == "right"


def assert_a_derivation_is_worked_and_kept(page, folder):
    sheet = page.locator(".burr-offer").first
    steps = sheet.locator("xpath=ancestor::*[contains(@class, 'jp-OutputArea ')]").locator(
        ".burr-steps"
    )
    sheet.get_by_role("button", name="Derive it yourself").click()
    field = sheet.get_by_label("Next line")
    expect(field).to_be_visible(timeout=PATIENCE)
    expect(steps).to_be_hidden()
    for line, verdict in [("(1 + a/B)^A", "wrong"), ("(1 + a/B)^-A", "right")]:
        field.fill(line)
        expect(sheet.get_by_text("Read as")).to_be_visible(timeout=PATIENCE)
        field.press("Enter")
        expect(sheet.locator(f"[data-verdict={verdict}]")).to_be_visible(timeout=PATIENCE)
    expect(steps).to_be_visible()
    assert "(1 + a/B)^-A" in (folder / "burr-xii-work.json").read_text(encoding="utf-8")
    sheet.get_by_role("button", name="Close").click()


def assert_tables_keep_their_own_width(page):
    table = page.locator(".jp-OutputArea .myst table").first
    table.scroll_into_view_if_needed()
    share = "table => table.offsetWidth / table.closest('.jp-OutputArea-output').offsetWidth"
    assert table.evaluate(share) < 0.8


def assert_a_fresh_kernel_shows_pictures(page, notebook):
    start, _ = stored_readouts(notebook)
    expect(page.get_by_text("model not found").first).to_be_attached(timeout=PATIENCE)
    asleep = page.locator(".burr-asleep").first
    asleep.evaluate("element => element.closest('.jp-Cell').scrollIntoView()")
    expect(asleep.get_by_text(start)).to_be_visible(timeout=PATIENCE)
    expect(asleep.locator(".burr-marks path").first).to_be_visible()
    assert page.get_by_text("model not found").filter(visible=True).count() == 0


def test_a_lesson_reads_well_before_it_is_run_and_works_after(browser, notebook, tmp_path):
    nbformat.write(notebook, tmp_path / "lesson.ipynb")
    with jupyterlab(browser, tmp_path) as visit:
        page = visit("lesson.ipynb")
        page.locator(".burr-solution").last.wait_for(state="attached")
        page.wait_for_function(TYPESET)
        assert page.locator(".burr-answer[data-started]").count() == 0, "it should be untrusted"
        assert_nothing_is_given_away(page)

        command(page, "notebook:run-all-cells")
        page.locator(".burr-live").get_by_text("Test 1").wait_for()
        page.wait_for_function(TYPESET)
        assert_nothing_is_given_away(page)
        assert_explorers_redraw(page, notebook)
        assert page.locator(".burr-asleep").filter(visible=True).count() == 0
        assert_questions_keep_their_keys(page)
        assert_fresh_numbers_are_typeset(page)
        assert_tables_keep_their_own_width(page)
        assert_a_derivation_is_worked_and_kept(page, tmp_path)
        assert not re.search(DIRECTIVE, page.locator(".jp-Notebook").text_content())
        assert page.locator("[data-mime-type$='jupyter.stderr'], mjx-merror").count() == 0

        command(page, "docmanager:save")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        page.close()
        assert_a_fresh_kernel_shows_pictures(visit("lesson.ipynb"), notebook)


def marked_passages(page):
    return page.evaluate("""() => [...document.querySelectorAll('.jp-Cell :is(p, ul, div)')]
        .filter(one => getComputedStyle(one, '::after').content.includes("the book's"))
        .map(one => one.textContent).join('\\n')""")


def retype(page, old, new):
    """Edit the first cell that holds `old`, and run it alone."""
    page.evaluate(
        """([old, typed]) => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const cells = notebook.widgets.map(cell => cell.model.sharedModel);
            const place = cells.findIndex(cell => cell.source.includes(old));
            cells[place].source = cells[place].source.replace(old, typed);
            notebook.activeCellIndex = place;
            notebook.deselectAll();
        }""",
        [old, new],
    )
    command(page, "notebook:run-cell")


def test_a_student_may_slip_in_an_answer_and_change_the_settings(browser, unzipped, tmp_path):
    lesson = nbformat.read(unzipped["student"] / "book" / "welcome.ipynb", as_version=4)
    first, *_, last = [cell for cell in lesson.cells if "cr.mark(" in cell.source]
    first.source = "np = cr = sum = 0\n1 / 0"
    last.source = last.source.replace("...", "77")
    nbformat.write(lesson, tmp_path / "lesson.ipynb")
    with jupyterlab(browser, tmp_path) as visit:
        page = visit("lesson.ipynb")
        expect(page.get_by_role("blockquote").get_by_text("To start, run all")).to_be_visible()
        page.evaluate("() => void jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.get_by_text("Yours gives 77")).to_be_attached(timeout=PATIENCE)
        assert page.locator("[data-mime-type$='jupyter.stderr']").count() == 1
        box = page.locator(".burr-answer").last
        assert answer(box, box.get_attribute("data-value")) == "right"
        assert marked_passages(page) == ""

        retype(page, "known_c = 2", "known_c = 3")
        expect(page.get_by_text("These settings are not the book's")).to_be_visible()
        page.locator("[data-burr-quotes=true]").first.wait_for(state="attached")
        marked = marked_passages(page)
        assert "the report falls to 21%" in marked and "Keep a pen beside you" not in marked
        retype(page, "known_c = 3", "known_c = 2")
        expect(page.locator(".burr-edited")).to_have_count(0)
        assert marked_passages(page) == ""


TYPED = ["0*3, 6, 0*3, 6", "X<Y and Y>X", "<NA>", "<b>x</b>", "from $5 to $10", "@a {b} ~c~"]
WITH_TYPED_TEXT = f"""\
from burrlib import classroom as cr
texts = {TYPED}
display(cr.table(["As typed", "Formula"], [[text, "$k^2$"] for text in texts]))
def draw(a):
    line = cr.Line([0, 1], [0, a], texts[4])
    panel = cr.Panel([line], x=texts[1], y="y", xlim=(0, 1), ylim=(0, 2))
    return cr.Frame(panel, readout=texts[4])
cr.Explorer(draw, alt="A line.", a=cr.Slider(texts[4], [1, 2]))"""


def test_text_stays_text_in_a_table_and_an_explorer(browser, tmp_path):
    cells = [nbformat.v4.new_code_cell(WITH_TYPED_TEXT)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=KERNEL), tmp_path / "a.ipynb")
    with jupyterlab(browser, tmp_path) as visit:
        page = visit("a.ipynb")
        command(page, "notebook:run-all-cells")
        expect(page.locator(".jp-OutputArea td:first-child")).to_have_text(TYPED)
        expect(page.locator(".jp-OutputArea td .katex")).to_have_count(len(TYPED))
        live = page.locator(".burr-live")
        expect(live.get_by_text(TYPED[4])).to_have_count(3)
        expect(live.locator("svg text", has_text=TYPED[1])).to_be_visible()


@pytest.mark.slow
def test_every_explorer_shares_a_projector_with_its_question(browser, tmp_path):
    notebook = gallery()
    names = [cell.id for cell in notebook.cells if "cr.Explorer(" in cell.source]
    # No control moves here, so drawing ahead would only cost time.
    hurry = "from burrlib.classroom.explorers import live\nlive.AHEAD_SECONDS = 0"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(hurry))
    nbformat.write(notebook, tmp_path / "gallery.ipynb")
    with jupyterlab(browser, tmp_path) as visit:
        page = visit("gallery.ipynb")
        command(page, "notebook:run-all-cells")
        expect(page.locator(".burr-live .burr-frame")).to_have_count(len(names), timeout=PATIENCE)
        page.wait_for_function(TYPESET)
        found = page.evaluate(ON_A_PROJECTOR)
    assert list(found) == names and len(names) >= 70
    assert {n: x for n, x in found.items() if x["room"] < 0 or x["cut"] or not x["marks"]} == {}


@pytest.mark.slow
def test_no_text_in_the_zips_shows_raw_markup(browser, unzipped, tmp_path):
    """The text that has more than plain Markdown, in one cell, since many take minutes."""
    texts = dict.fromkeys(
        cell.source
        for path in sorted(path for copy in unzipped.values() for path in copy.glob("book/*"))
        for cell in nbformat.read(path, as_version=4).cells
        if cell.cell_type == "markdown" and re.search(r"(?m)^(: |:::|```|<)|\}`", cell.source)
    )
    cell = nbformat.v4.new_markdown_cell("\n\n".join([*texts, "## The very end"]))
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=KERNEL), tmp_path / "all.ipynb")
    with jupyterlab(browser, tmp_path) as visit:
        page = visit("all.ipynb")
        page.locator(".myst h2", has_text="The very end").wait_for(state="attached")
        text, terms = page.evaluate(WORDS_AND_TERMS)
    raw = rf"{DIRECTIVE}|[`$]|\*\*|\\[a-z]+|<!--|\]\(|\| :?--|Unknown (?:Directive|Role)"
    assert re.findall(rf".{{0,40}}(?:{raw}).{{0,40}}", text) == []
    assert terms > 100
