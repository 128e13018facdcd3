"""The pages of the two zips. tests/notebooks/test_lab.py opens them in JupyterLab."""

import json
import re
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pytest
from bs4 import BeautifulSoup

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import RECORD

both = pytest.mark.parametrize("copy", ["student", "teacher"])


@pytest.fixture(scope="module")
def notebooks(unzipped):
    return {
        copy: {path.name: nbformat.read(path, as_version=4) for path in folder.glob("book/*")}
        for copy, folder in unzipped.items()
    }


def prose(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def tags(cell):
    return set(cell.metadata.get("tags", []))


def exercise_in(cell):
    forms = [output.get("data", {}) for output in cell.get("outputs", [])]
    return next((one for one in forms if one.get(RECORD, {}).get("kind") == "exercise"), None)


def marked(cell, answer):
    """The last line of a cell, with an answer filled in."""
    line = re.sub(r"(\.\.\.|answer)\)$", f"{answer!r})", cell.source.splitlines()[-1])
    mark = eval(line, {"cr": cr})
    return mark.record["verdict"], mark.plain


def test_every_page_is_a_notebook_and_only_the_teacher_has_the_guide(root, notebooks):
    pages = {f"{path.stem}.ipynb" for path in [*root.glob("book/*.md"), *root.glob("book/*.ipynb")]}
    pages.remove("my-work.ipynb")  # It shows what the site has stored.
    assert set(notebooks["teacher"]) == pages
    guides = {"teaching.ipynb", "lesson-plans.ipynb", "homework.ipynb"}
    assert set(notebooks["student"]) == pages - guides
    assert "teaching guide" in prose(notebooks["teacher"]["welcome.ipynb"])
    assert not any("teaching guide" in prose(one).lower() for one in notebooks["student"].values())


@both
def test_every_link_reaches_a_page_and_a_heading(notebooks, copy):
    texts = {name: prose(notebook) for name, notebook in notebooks[copy].items()}
    links = {link for text in texts.values() for link in re.findall(r"\]\((?!http)(\S+?)\)", text)}
    assert sum("#" in link for link in links) > 40
    for link in links:
        page, _, section = link.partition("#")
        headings = [title.replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", texts[page])]
        assert unquote(section) in ["", *headings], link


def test_no_link_between_the_books_pages_is_lost(root, notebooks):
    for path in [*root.glob("book/*.ipynb"), *root.glob("book/*.md")]:
        source = path.read_text(encoding="utf-8")
        if path.stem == "my-work":
            continue
        links = re.findall(r"\]\((?!my-work)(?:#[\w-]+|[\w-]+\.(?:md|ipynb))\)", source)
        assert prose(notebooks["teacher"][f"{path.stem}.ipynb"]).count("](") >= len(links), path


@both
def test_nothing_is_left_that_only_sphinx_reads(notebooks, copy):
    sphinx = r"(?m)^(?:```|:::)+\{(?!admonition).*|\{[\w:]+\}`|:\w+:`|<!--|<button|^\(\S+\)=$"
    for name, notebook in notebooks[copy].items():
        nbformat.validate(notebook)
        assert re.findall(sphinx, prose(notebook)) == [], name


def test_the_api_page_is_written_out(notebooks):
    page = prose(notebooks["student"]["api.ipynb"])
    names = {*bl.__all__, *bl.stress_strength.__all__, "generator_fans"}
    assert names - set(re.findall(r"(?m)^### (\w+)$", page)) == {"datasets", "stress_strength"}
    assert "`BurrXII(c, k, scale=1.0)`" in page and "`Quantity.estimate(" in page
    assert "- `sample`: Any design, or a batch." in page and ">>> import burrlib as bl" in page


def test_each_exercise_has_its_hint_and_a_cell_that_checks_the_answer(notebooks):
    numbers = formulas = 0
    for notebook in notebooks["student"].values():
        for place, cell in enumerate(notebook.cells):
            assert "solution" not in tags(cell)
            if not (forms := exercise_in(cell)):
                continue
            record, html = forms[RECORD], forms["text/html"]
            own = []
            for after in notebook.cells[place + 1 :]:
                if not tags(after) & {"answer", "starter"}:
                    break
                own.append(after)
            checks = [one for one in own if f'cr.mark("{record["name"]}",' in one.source]
            assert own and 'class="burr-hint"' in html, record["name"]
            assert len(checks) == bool(record["values"]) + ("data-formula=" in html)
            exec(cell.source, {})
            if record["values"]:
                right, *slips = record["values"]
                rounded = right if isinstance(right, int) else float(f"{right:.3g}")
                assert [marked(checks[-1], one)[0] for one in (right, rounded)] == ["right"] * 2
                for slip, reply in zip(slips, record["prose"][1:], strict=False):
                    kind, words = marked(checks[-1], slip)
                    assert kind == "wrong" and words.endswith(reply), record["name"]
                numbers += 1
            if box := BeautifulSoup(html, "html.parser").select_one("[data-formula]"):
                right = json.loads(box["data-formula"])["right"]
                kinds = [marked(checks[0], one)[0] for one in (right, f"2 ({right})")]
                assert kinds == ["right", "wrong"], record["name"]
                formulas += 1
    assert numbers > 100 and formulas > 15


def test_no_cell_of_the_students_needs_a_name_from_a_solution(unzipped):
    ruff = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    run = subprocess.run([*ruff, unzipped["student"] / "book"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
