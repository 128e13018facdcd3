"""Runs a lesson with lines added to its settings cell."""

import ast
import copy
import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from burrlib.classroom.outputs.markup import RECORD

BOOK = Path(__file__).resolve().parents[2] / "book"
NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in sorted(BOOK.glob("*.ipynb"))}
LESSONS = {
    name: one for name, one in NOTEBOOKS.items() if one.metadata.get("burr") == {"kind": "lesson"}
}
ORDER = re.findall(r"book/([\w-]+)", (BOOK.parent / "_toc.yml").read_text(encoding="utf-8"))
CORE = [name for name in ORDER if name in LESSONS and "**Core" in LESSONS[name].cells[2].source]


def prose(name):
    return "\n".join(cell.source for cell in NOTEBOOKS[name].cells if cell.cell_type == "markdown")


def is_settings(cell):
    return "parameters" in cell.metadata.get("tags", [])


def assigned(source):
    names = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)]
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def with_settings(name, settings):
    cells = copy.deepcopy([cell for cell in LESSONS[name].cells if cell.cell_type == "code"])
    (cell,) = filter(is_settings, cells)
    assert assigned(settings) <= assigned(cell.source)
    cell.source += f"\n{settings}"
    return cells


def before_the_exercises(cells):
    kinds = [[record["kind"] for record in shown([cell], RECORD)] for cell in cells]
    return cells[: next(i for i, found in enumerate(kinds) if "exercise" in found)]


def run(cells):
    notebook = nbformat.v4.new_notebook()
    notebook.cells = cells
    NotebookClient(notebook, timeout=300, kernel_name="python3", coalesce_streams=True).execute()


def shown(cells, mime):
    forms = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    return [form[mime] for form in forms if mime in form]
