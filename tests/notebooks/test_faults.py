"""nbval fails a page when an estimator that the page calls is wrong by a tenth of a percent."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from faults import ESTIMATORS

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
PATH = os.pathsep.join(map(str, [ROOT / "tests" / "helpers", ROOT]))
# Every pair takes half an hour, so `make faults` asks for that; else one to a page.
PER_PAGE = None if os.environ.get("BURR_FAULTS") == "all" else 1
# These pages name a loss and never ask for its Bayes rule: it is a judge, or E-Bayes's option.
NAMED_ONLY = {
    "own-data-details": "bl.LogError",
    "progressive-bayes": "bl.Linex",
    "e-bayes-linex": "bl.SquaredError",
}


def called(path):
    cells = nbformat.read(path, as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    return [name for name in ESTIMATORS if f"{name}(" in code and name != NAMED_ONLY.get(path.stem)]


CALLS = {path.stem: called(path) for path in sorted(ROOT.glob("book/*.ipynb"))}


def test_only_the_toolkit_calls_no_estimator():
    assert {page for page, names in CALLS.items() if not names} == {"toolkit", "toolkit-sympy"}


@pytest.mark.parametrize(
    ("page", "estimator"),
    [(page, name) for page, names in CALLS.items() for name in names[:PER_PAGE]],
)
def test_a_fault_fails_the_page(page, estimator, tmp_path):
    shutil.copy(ROOT / "book" / f"{page}.ipynb", tmp_path)
    startup = tmp_path / "profile_default" / "startup"
    startup.mkdir(parents=True)
    (startup / "fault.py").write_text(f"__import__('faults').plant({estimator!r})")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x", f"{page}.ipynb"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": PATH, "IPYTHONDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1, run.stdout
    assert re.search(r"gives -?\d\S*, but |Cell outputs differ", run.stdout), run.stdout
