"""SymPy is in view, results have numbers, and the words are the field's own."""

import ast
import re
import symtable

import pytest
from lessons import CORE, LESSONS, NOTEBOOKS, prose, shown

from burrlib.classroom.lesson import assigned
from burrlib.classroom.outputs.markup import RECORD
from scripts.notebooks.gallery import names_read
from scripts.slides.parts import LONGEST_CODE

PAPERS = ("records", "progressive", "mlinex", "e-bayes", "stress")
every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)
every_lesson = pytest.mark.parametrize("name", LESSONS)
# Each has a standard term, which docs/lessons.md gives.
PRIVATE_WORDS = re.compile(
    r"(?i)(?<![a-z])(?:lean(?:s|ed|ing)?|tilt(?:s|ed|ing)?|votes?|roads?|bends|shortcut"
    r"|convenient prior|straight function|flat risk|borrow the letter|the board"
    r"|box(?:es)? (?:above|below)|(?:first|second|third|last|that|'s) box)(?![a-z])"
)


def tags(cell):
    return set(cell.metadata.get("tags", []))


def code(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]


def in_view(cell):
    return not tags(cell) & {"hide-input", "remove-input", "hide-cell"}


def names_in(node):
    return {one.id for one in ast.walk(node) if isinstance(one, ast.Name)}


@every_notebook
def test_every_cell_in_view_is_short_and_ends_in_its_result(name):
    cells = [
        one for one in code(name) if in_view(one) and not tags(one) & {"parameters", "starter"}
    ]
    assert [cell.id for cell in cells if not cell.outputs] == []
    if name in LESSONS:
        assert [cell.id for cell in cells if len(cell.source.splitlines()) > LONGEST_CODE] == []


@every_notebook
def test_every_name_in_view_was_defined_in_view(name):
    unseen, faults = set(), []
    for cell in code(name)[1:]:  # The first has the imports.
        if not in_view(cell):
            unseen |= assigned(cell.source)
            continue
        unseen -= assigned(cell.source)
        used = set(names_read(symtable.symtable(cell.source, cell.id, "exec")))
        faults += [f"{cell.id}: {one}" for one in sorted(used & unseen)]
    assert faults == []


@every_notebook
def test_the_boxed_results_are_numbered_in_order(name):
    boxes = [one["result"] for one in shown(code(name), RECORD) if one["kind"] == "steps"]
    assert [box["number"] for box in boxes] == list(range(1, len(boxes) + 1))
    assert all(box["title"] for box in boxes)


@every_notebook
def test_a_box_that_credits_sympy_equals_a_result_that_the_reader_saw(name):
    seen, faults = set(), []
    for cell in code(name):
        tree = ast.parse(cell.source)
        seen -= assigned(cell.source)
        if in_view(cell) and shown([cell], "text/latex"):
            seen |= names_in(tree.body[-1])
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            given = {word.arg: ast.unparse(word.value) for word in call.keywords}
            if {"result", "sympy"} <= given.keys() and given["sympy"] not in seen:
                faults.append(f"{cell.id}: {given['sympy']}")
    assert faults == []


@every_notebook
def test_no_private_word_stands_for_a_standard_term(name):
    said = [prose(name).partition("\n")[2], *shown(code(name), "text/plain")]
    records = shown(code(name), RECORD)
    said += [text for one in records for text in one.get("prose", [])]
    said += [re.sub(r"cr\.mark\(.*", "", cell.source) for cell in code(name) if in_view(cell)]
    claims = {name for one in records for name in one.get("claims", {})}
    lines = re.sub(r"\]\([^)]*\)", "]", "\n".join(said)).splitlines()
    lines = [line for line in lines if line.partition(": ")[0] not in claims]
    assert [word for line in lines for word in PRIVATE_WORDS.findall(line)] == []


@every_lesson
def test_a_lesson_says_what_it_teaches_and_whether_it_is_core(name):
    signpost = LESSONS[name].cells[2].source
    assert re.match(r"> \*\*(Core|Optional) lesson\.\*\* ", signpost)
    for paper in (one for one in PAPERS if name.startswith(one)):
        assert f"]({paper}-paper.ipynb" in signpost


@every_lesson
def test_a_lesson_lists_its_letters_and_links_its_terms(name):
    assert sum(cell.source.count("cr.notation(") for cell in code(name)) == 1
    assert len(set(re.findall(r"glossary\.md#term-[\w-]+", prose(name)))) >= 3


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_chapter_closes_with_refereeing_and_further_reading(paper):
    name = f"{paper}-paper"
    assert {"In the paper's notation", "Be the referee", "Further reading"} <= set(
        re.findall(r"(?m)^## (.*)", prose(name))
    )
    assert any("starter" in tags(cell) and "sp." in cell.source for cell in code(name))


def test_the_welcome_page_lists_the_core_lessons_in_their_order():
    path = re.search(r"(?s)## The core path\n(.*?)\n## ", prose("welcome"))[1]
    listed = re.findall(r"\]\(([\w-]+)\.ipynb\)", path)
    assert ["welcome", *listed] == CORE
