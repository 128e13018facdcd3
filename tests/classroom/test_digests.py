"""nbval ignores images, so a wrong curve must show in the text that goes with them."""

import subprocess
import sys

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from burrlib.classroom.figures import digest

X = np.linspace(0.1, 2, 30)
MARKS = {
    "line": lambda axes, y: axes.plot(X, y),
    "points": lambda axes, y: axes.scatter(X, y),
    "band": lambda axes, y: axes.fill_between(X, y),
    "bars": lambda axes, y: axes.bar(X, y),
    "stairs": lambda axes, y: axes.stairs(y),
    "rules": lambda axes, y: axes.vlines(X, 0, y),
    "image": lambda axes, y: axes.imshow(y.reshape(5, 6)),
    "mesh": lambda axes, y: axes.pcolormesh(y.reshape(5, 6)),
}
# Each changes what is drawn, and leaves every read-out and table as it was.
WRONG_CURVES = {
    "explorer": ("cr.Line(young, law.hazard(young)", "cr.Line(young, 1.02 * law.hazard(young)"),
    "figure": ("bl.BurrXII(2, level).sf(far)", "bl.BurrXII(2, 1.02 * level).sf(far)"),
}


def drawn(mark, y):
    figure, axes = plt.subplots()
    MARKS[mark](axes, y)
    plt.close(figure)
    return digest.of_figure(figure)


@pytest.mark.parametrize("mark", MARKS)
def test_a_digest_sees_a_wrong_mark_and_not_rounding(mark):
    y = np.exp(-X)
    assert drawn(mark, y * (1 + 1e-13)) == drawn(mark, y)
    assert drawn(mark, y * 1.01) != drawn(mark, y) != drawn(mark, y[::-1])


@pytest.mark.parametrize("kind", WRONG_CURVES)
def test_nbval_fails_on_a_wrong_curve(kind, root, tmp_path):
    right, wrong = WRONG_CURVES[kind]
    notebook = nbformat.read(root / "book" / "model.ipynb", as_version=4)
    (cell,) = [cell for cell in notebook.cells if right in cell.source]
    cell.source = cell.source.replace(right, wrong)
    nbformat.write(notebook, tmp_path / "model.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x"]
    run = subprocess.run([*command, "model.ipynb"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 1, run.stdout
    assert "Cell outputs differ" in run.stdout and wrong in run.stdout, run.stdout
