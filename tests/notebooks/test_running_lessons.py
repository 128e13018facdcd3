"""A lesson in a kernel: what a student's typing can reach, and the marks of other settings."""

import ast
import json
import re

import nbformat
import pytest
from lessons import LESSONS, is_settings, run, shown
from nbformat.v4 import new_code_cell

from burrlib.classroom.lesson import SETTINGS, assigned
from burrlib.classroom.outputs.markup import ASSETS, RECORD
from scripts.notebooks.refresh import settings

# Rebinds every name that the notebook has, and some of Python's own, and then fails.
WRECK = """\
m, T, w = 4, 10, 3
globals().update({name: 0 for name in [*globals(), "dict", "sum", "display"] if name[0] != "_"})
1 / 0"""


def code(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def is_theirs(cell):
    return bool({"answer", "starter"} & set(cell.metadata.get("tags", [])))


def questions(cells):
    return [one for one in shown(cells, RECORD) if one["kind"] in ("exercise", "predict")]


def errors(cell):
    return [output.ename for output in cell.outputs if output.output_type == "error"]


@pytest.fixture(scope="module")
def copies(unzipped):
    folder = unzipped["student"] / "book"
    return {name: nbformat.read(folder / f"{name}.ipynb", as_version=4) for name in LESSONS}


def test_the_code_of_the_student_copy_holds_no_answer(copies):
    for name, notebook in copies.items():
        source = "\n".join(cell.source for cell in code(notebook))
        assert not re.search(r"cr\.(exercise|predict|solution|claims|Formula)\b", source), name
        assert not any(record["kind"] == "claims" for record in shown(notebook.cells, RECORD))
        assert questions(notebook.cells) == questions(LESSONS[name].cells)


def test_the_student_copy_loses_no_statement_of_a_lesson_but_its_claims(copies):
    def statements(cell):
        nodes = [node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.stmt)]
        texts = [ast.unparse(node) for node in nodes if not hasattr(node, "body")]
        return [text for text in texts if not text.startswith(("cr.claims(", "pass"))]

    for name, notebook in copies.items():
        theirs = {cell.id: statements(cell) for cell in code(notebook)}
        for cell in code(LESSONS[name]):
            if not (
                re.search(r"cr\.(exercise|predict|solution)\(", cell.source) or is_theirs(cell)
            ):
                assert theirs.get(cell.id, []) == statements(cell), cell.id


def test_nothing_that_a_student_types_reaches_another_question(copies):
    """Every question of the book, with no lesson run, and a wreck before each."""
    cells = []
    for notebook in copies.values():
        for cell in code(notebook):
            if questions([cell]):
                cells.append(new_code_cell(WRECK, metadata={"tags": ["raises-exception"]}))
            if questions([cell]) or is_theirs(cell):
                cells.append(new_code_cell(cell.source, metadata=cell.metadata))
    run(cells)
    assert questions(cells) == [one for book in LESSONS.values() for one in questions(book.cells)]
    assert {tuple(errors(c)) for c in cells if c.source == WRECK} == {("ZeroDivisionError",)}
    for cell in filter(is_theirs, cells):
        assert "Put your own code" in shown([cell], "text/plain")[-1], cell.source


def test_a_lesson_runs_to_its_end_twice_over_whatever_the_answers_do(copies):
    cells = [
        new_code_cell(WRECK if is_theirs(cell) else cell.source, metadata=cell.metadata)
        for cell in 2 * code(copies["progressive-unbiased"])
    ]
    run(cells)
    assert questions(cells) == 2 * questions(LESSONS["progressive-unbiased"].cells)
    assert sum(map(bool, map(errors, cells))) == sum(map(is_theirs, cells)) >= 8


def test_an_answer_cell_that_is_run_first_says_how_to_start(copies):
    cells = [
        new_code_cell(f"%reset -f\n{cell.source}")
        for cell in code(copies["stress-evidence"])
        if is_theirs(cell)
    ]
    run(cells)
    assert ["Run All Cells" in text for text in shown(cells, "text/plain")] == [True] * len(cells)
    assert len(cells) >= 2


def test_every_notebook_says_how_to_start_where_the_site_and_the_pdf_do_not(root):
    notes = set()
    for path in root.glob("book/*.ipynb"):
        note = nbformat.read(path, as_version=4).cells[1]
        assert note.metadata.get("tags") == ["remove-cell"], path.name
        notes.add(note.source)
    (text,) = notes
    assert "Run All Cells" in text


def test_every_lesson_knows_the_books_settings_and_leaves_them_alone():
    book = json.loads(SETTINGS.read_text(encoding="utf-8"))
    assert book == settings(), "run `make notebooks`"
    for name, notebook in LESSONS.items():
        first, *rest = code(notebook)
        assert f'cr.start_lesson("{name}")' in first.source
        names = assigned(book[name])
        assert [cell for cell in rest if names & assigned(cell.source)] == [
            *filter(is_settings, rest)
        ], name


def test_other_settings_get_a_note_and_mark_each_caption():
    start = code(LESSONS["records-linex"])[0].source
    book = settings()["records-linex"]
    # What is run, whether a note comes under it, and whether the next caption is marked.
    steps = [
        (start, False, False),
        (book, False, False),
        (f"# A comment changes nothing.\n{book}\n\n", False, False),
        (book.replace("25.5", "30"), True, True),
        ("%config InlineBackend.figure_format = 'png'", False, True),
        (book, False, False),
        (f"{book}\ntimes[0] = 1", True, True),
        (start, False, False),
        (book, False, False),
        ("def own():\n    age = 3", False, False),
        ("import asyncio\nawait asyncio.sleep(0)", False, False),
        ("age = 20", True, True),
        (book, False, False),
        ("age = 20\ncr.mark('x', age)", False, True),
        ("cr.start_lesson('one of my own')", False, False),
        (book.replace("25.5", "30"), False, False),
    ]
    figure = "plt.figure(figsize=(1, 1))\ncr.show('Nothing.', 'It is 2.')"
    cells = [new_code_cell(source) for step, *_ in steps for source in (step, figure)]
    run(cells)
    found = [
        (
            step.source,
            any('class="burr-edited"' in html for html in shown([step], "text/html")),
            "the book's data" in shown([after], "text/markdown")[0],
        )
        for step, after in zip(cells[::2], cells[1::2], strict=True)
    ]
    assert found == steps


def test_a_notebook_and_the_site_take_the_same_words_for_numbers(root):
    notebook, site = (
        re.findall(r"const (?:LABEL|NUMBER) = .*", path.read_text(encoding="utf-8"))
        for path in (ASSETS / "quotes.js", root / "scripts/live/browser" / "page" / "prose.js")
    )
    assert notebook == site and len(site) == 2
