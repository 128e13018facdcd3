"""The Python behind a page, run natively. It has a process to itself, as it has a worker."""

import json
import subprocess
import sys

import nbformat
import pytest

SERVE = "import sys, burr_kernel\nfor line in sys.stdin: print(burr_kernel.call(line), flush=True)"


@pytest.fixture(scope="module")
def run(root):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", SERVE], cwd=root / "scripts/live/browser", **pipes
    ) as kernel:

        def call(depth, source):
            print(json.dumps(["run", depth, str(depth), source]), file=kernel.stdin, flush=True)
            return json.loads(kernel.stdout.readline())

        yield call


def test_a_cell_that_runs_again_meets_the_names_that_it_first_met(run):
    run(0, "import numpy as np\nrng = np.random.default_rng(1)\nx, rows, a = 1, [], np.ones(2)")
    cell = "rows.append(x)\na *= 2\nrows, a.sum(), rng.random(), 'later' in dir()"
    first = run(1, cell)
    run(2, "x = later = 5\nrng.random(9)\nrows += [7]\na[0] = 0")
    assert run(1, cell) == first and first["plain"][0].startswith("([1], np.float64(4.0), 0.5118")


def test_a_value_whose_type_has_no_module_does_no_harm(run):
    assert run(0, "import sympy as sp\nf = sp.Function('f')(1)\nf")["plain"] == ["f(1)"]


@pytest.mark.parametrize("name", ["welcome", "records-empirical"])
def test_a_lessons_cells_give_their_stored_text_when_run_again_from_the_last(run, root, name):
    cells = nbformat.read(root / "book" / f"{name}.ipynb", as_version=4).cells
    cells = list(enumerate(cell for cell in cells if cell.cell_type == "code"))
    for depth, cell in cells + cells[::-1]:
        stored = [one.get("text") or one.data["text/plain"] for one in cell.outputs]
        # The site has the devices' style already, so the output that carries it is left out.
        assert run(depth, cell.source)["plain"] == list(filter(None, stored))


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("def f():\n    return {}[1]\nf()", "Line 3: f()\nLine 2 of f: return {}[1]\nKeyError: 1"),
        ("x = (1", "Line 1: x = (1\nSyntaxError: '(' was never closed"),
        ("if 1:\nx = 1", "Line 2: x = 1\nIndentationError: "),
        ("import burrlib\nburrlib.BurrXII(-1, 1)", "Line 2: burrlib.BurrXII(-1, 1)\nValueError: c"),
    ],
)
def test_an_error_names_the_readers_own_lines(run, source, said):
    result = run(0, source)
    assert result["failed"] and result["plain"][0].startswith(said)


def test_outputs_keep_their_order_and_stay_text(run):
    source = "import warnings\nprint('<a>')\ndisplay('<b>')\nwarnings.warn('<' + 'c>')\n'<d>'"
    for _ in range(2):  # Python would show a warning only once.
        html = run(0, source)["html"]
        assert [part[0] for part in html.split("&lt;") if part[1:5] == "&gt;"] == list("abcd")


def test_a_readers_own_figure_is_shown_once(run):
    for ending in ("", "\nplt.show()"):
        html = run(0, f"import matplotlib.pyplot as plt\nplt.plot([1, 2]);{ending}")["html"]
        assert html.count('src="data:image/png;base64,iVBOR') == 1 and "stderr" not in html
    assert run(1, "pass")["html"] == ""


@pytest.mark.parametrize("shown", ["print(i)", "display(i)", "print(i); display(i)"])
def test_a_flood_of_output_is_cut_with_a_word(run, shown):
    html = run(0, f"for i in range(9000): {shown}")["html"]
    assert len(html) < 50_000 and ("The rest is cut" in html or "Only the first" in html)
