"""A reader changes a lesson's settings cell and runs all the cells again."""

import ast
import copy
import tomllib
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from burrlib.classroom.markup import RECORD

pytestmark = pytest.mark.slow

HERE = Path(__file__).resolve().parent
OTHER = tomllib.loads((HERE / "other_settings.toml").read_text(encoding="utf-8"))
LESSONS = {
    path.stem: notebook
    for path in sorted((HERE.parent / "book").glob("*.ipynb"))
    if (notebook := nbformat.read(path, as_version=4)).metadata.get("burr") == {"kind": "lesson"}
}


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


def run(cells):
    notebook = nbformat.v4.new_notebook()
    notebook.cells = cells
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()


def shown(cells, mime):
    forms = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    return [form[mime] for form in forms if mime in form]


def checks(cells):
    return [text for text in shown(cells, "text/markdown") if text.startswith("| Quantity |")]


def exercises(cells):
    return [one for one in shown(cells, RECORD) if one["kind"] in ("exercise", "solution")]


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_on_other_settings(name):
    stored = LESSONS[name].cells
    passes = [with_settings(name, settings) for settings in OTHER[name]]
    run([cell for cells in passes for cell in cells])  # in one kernel, as a reader would
    for settings, cells in zip(OTHER[name], passes, strict=True):
        warned = [o.text for cell in cells for o in cell.outputs if o.get("name") == "stderr"]
        assert warned == [], settings
        assert shown(cells, "text/plain") != shown(stored, "text/plain")
        assert len(checks(cells)) == len(checks(stored)), settings
        assert exercises(cells) == exercises(stored), settings


def test_data_that_earn_no_estimate_get_that_as_a_result():
    cells = with_settings("model-exposure", "stop = 0.1")
    run(cells)
    assert all("has no estimate" in table for table in checks(cells)) and checks(cells)


def test_the_checks_stay_in_force_on_other_settings():
    fault = """
sound = bl.SquaredError.bayes_rule
bl.SquaredError.bayes_rule = lambda *given: 1.001 * sound(*given)
"""
    cells = with_settings("records", OTHER["records"][0])
    cells[0].source += fault
    with pytest.raises(CellExecutionError, match="but burrlib gives"):
        run(cells)
