"""What nbval cannot see for itself: that it compares every cell, and that it can fail."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import burrlib as bl

BOOK = Path(__file__).resolve().parent.parent / "book"
NOTEBOOKS = {path.stem: nbformat.read(path, as_version=4) for path in sorted(BOOK.glob("*.ipynb"))}
LESSON_TAGS = {"parameters", "remove-input", "solution"}
WHOLE_CHAPTERS = [name for name, notebook in NOTEBOOKS.items() if "burr" not in notebook.metadata]
every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)

# For each paper's chapter, and the last, an estimator that it teaches.
ESTIMATORS = {
    "records-linex": "Linex.bayes_rule",
    "progressive": "Progressive.exposure",
    "progressive-interval": "Progressive.exposure",
    "progressive-unbiased": "Unbiased.reliability",
    "progressive-bayes": "LogError.bayes_rule",
    "progressive-paper": "LogError.bayes_rule",
    "mlinex": "CompositeMlinex.bayes_rule",
    "mlinex-minimax": "CompositeMlinex.bayes_rule",
    "mlinex-admissible": "CompositeMlinex.bayes_rule",
    "mlinex-paper": "CompositeMlinex.bayes_rule",
    "e-bayes": "e_bayes",
    "e-bayes-linex": "e_bayes",
    "e-bayes-outliers": "huber",
    "e-bayes-robust": "huber",
    "stress-known": "stress_strength.lindley",
    "own-data": "FamilyFit.reliability",
}


def cells(name, kind):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == kind]


def outputs(name):
    return [output for cell in cells(name, "code") for output in cell.outputs]


def prose(name):
    return "\n".join(cell.source for cell in cells(name, "markdown"))


@every_notebook
def test_every_cell_was_run_in_order_and_none_is_exempt(name):
    code = cells(name, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        tags = set(cell.metadata.get("tags", []))
        assert tags <= {"hide-input", "hide-output", "hide-cell", *LESSON_TAGS}
        assert not re.search("NBVAL|PYTEST_VALIDATE", cell.source)


@every_notebook
def test_stored_outputs_hold_no_warning_and_no_dead_widget(name):
    for output in outputs(name):
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert not any("widget" in mime for mime in output.get("data", {}))


@every_notebook
def test_every_figure_says_what_it_shows(name):
    for output in outputs(name):
        if "image/png" in output.get("data", {}):
            assert len(output.metadata["image/png"]["alt"].split()) >= 8


@pytest.mark.parametrize("name", WHOLE_CHAPTERS)
def test_every_exercise_has_a_solution_that_the_student_copy_drops(name):
    exercises = re.findall(r"\{exercise\}.*\n:label: (\S+)", prose(name))
    assert re.findall(r"\{solution-start\} (\S+)", prose(name)) == exercises
    assert len(exercises) >= {"which-estimator": 3}.get(name, 6)
    tagged = ["solution" in cell.metadata.get("tags", []) for cell in NOTEBOOKS[name].cells]
    assert tagged == sorted(tagged)
    for cell, is_tagged in zip(NOTEBOOKS[name].cells, tagged, strict=True):
        assert is_tagged or "{solution" not in cell.source


def test_the_index_of_differences_reaches_every_list_of_them():
    index = (BOOK / "differences.md").read_text(encoding="utf-8")
    labels = [
        label for name in NOTEBOOKS for label in re.findall(r"\((\S+-differences)\)=", prose(name))
    ]
    assert len(labels) >= 5
    assert [label for label in labels if f"(#{label})" not in index] == []


def test_the_api_page_lists_every_public_name():
    page = (BOOK / "api.md").read_text(encoding="utf-8")
    assert [name for name in bl.__all__ if not re.search(rf":: (burrlib\.)?{name}\n", page)] == []


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_fault_of_a_tenth_of_a_percent_fails_the_chapter(name, root, tmp_path):
    shutil.copytree(root / "burrlib", tmp_path / "burrlib")
    shutil.copy(BOOK / f"{name}.ipynb", tmp_path)
    with open(tmp_path / "burrlib" / "__init__.py", "a", encoding="utf-8") as package:
        package.write(f"\n_sound = {ESTIMATORS[name]}\n")
        package.write(f"{ESTIMATORS[name]} = lambda *a, **k: 1.001 * _sound(*a, **k)\n")
        # Huber's estimate comes inside a fit, so there the fault goes into its k.
        package.write("LineFit.__rmul__ = lambda f, x: LineFit(x * f.k, f.residuals, f.weights)\n")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x", f"{name}.ipynb"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1, run.stdout
    assert re.search("burrlib gives|Cell outputs differ", run.stdout), run.stdout
