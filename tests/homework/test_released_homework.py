"""Homework that was set with release a302c83 gets the same marks.

released_homework.json holds that release's solved notebooks for the ID ada, a slip in each, and the
marks that its own `grade` gave with the slip.
"""

import csv
import json
import re
import shutil
from pathlib import Path

import nbclient
import nbformat
import pytest
from environments import ROOT, succeeds
from handing_in import edited, marks, save, table, worked
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from course.homework import SETS, cell_for_earlier_notebooks

RELEASED = json.loads((Path(__file__).parent / "released_homework.json").read_text("utf-8"))
CHANGELOG = (ROOT / "CHANGELOG.md").read_text("utf-8")
CELL = re.search(r"(?s)```python\n(# Run this cell last.*?)\n```", CHANGELOG)[1]


def test_the_changelog_has_the_cell_that_marking_expects():
    assert cell_for_earlier_notebooks() == CELL


def solved(name):
    kinds = {"code": new_code_cell, "markdown": new_markdown_cell}
    cells = [kinds[kind](source) for kind, source in RELEASED[name]["cells"]]
    return new_notebook(cells=[*cells, new_code_cell(CELL)])


@pytest.mark.slow
def test_the_cell_runs_on_that_burrlib_and_earns_the_same_marks(course, tmp_path):
    succeeds("git", ["archive", "-o", tmp_path / "old.zip", "a302c83", "burrlib"], ROOT)
    shutil.unpack_archive("old.zip", "old")
    notebooks = {f"right/ada/{name}.ipynb": solved(name) for name in SETS}
    for name in SETS:
        notebooks[f"slip/ada/{name}.ipynb"] = edited(solved(name), *RELEASED[name]["slip"])
    one_run = new_notebook()
    for notebook in notebooks.values():
        one_run.cells += [*notebook.cells, new_code_cell("%reset -f")]
    one_run.cells.append(new_code_cell("import burrlib; print(burrlib.ScaleWarning)"))
    nbclient.execute(one_run, cwd="old", timeout=300, allow_errors=True)
    assert "ScaleWarning" in one_run.cells[-1].outputs[0].text
    for path, notebook in notebooks.items():
        save(Path(path), nbformat.writes(notebook))

    course("grade --submissions right --out right.csv", ["ada"])
    assert table("right.csv")["ada"]["total"] == "60"
    assert table("right-words.csv")["ada"]["answer"].startswith("The posterior mean would be")
    course("grade --submissions slip --out slip.csv")
    for name in SETS:
        assert marks("slip.csv", name)["ada"] == RELEASED[name]["marks with the slip"]


def test_an_id_that_was_read_with_a_point_keeps_its_data_and_its_mark_for_the_words(course):
    save(Path("in/2041234.0/hw.ipynb"), worked("2041234.0"))
    with open("marks-words.csv", "w", newline="") as file:
        header = ["id", "name", "question", "answer", "mark", "rubric"]
        csv.writer(file).writerows([header, ["2041234.0", "", "records.5", "Text", "3", "Rubric"]])
    course("grade --submissions in --out marks.csv --overwrite", ["2041234"])
    assert table("marks.csv")["2041234"]["overall"] == "13"
