"""The student's zip, unpacked outside the checkout and installed in a new environment."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

PIP = "-m pip install"


def run(python, arguments, folder):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run([python, *arguments], cwd=folder, env=env, capture_output=True, text=True)


def succeeds(python, arguments, folder):
    result = run(python, arguments, folder)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]
    return result.stdout


def test_importing_burrlib_loads_nothing_for_display(tmp_path):
    loaded = succeeds(sys.executable, ["-c", "import sys, burrlib; print(*sys.modules)"], tmp_path)
    extras = {"sympy", "matplotlib", "ipywidgets", "IPython", "pandas", "openpyxl"}
    assert not extras & set(loaded.split())


def test_the_readme_example_prints_what_the_readme_says(root, tmp_path):
    readme = (root / "README.md").read_text(encoding="utf-8")
    code, printed = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", readme, re.S).groups()
    assert succeeds(sys.executable, ["-c", code], tmp_path) == printed


@pytest.mark.slow
def test_the_student_copy_installs_and_runs_a_chapter(unzipped, tmp_path):
    folder = shutil.copytree(unzipped["student"], tmp_path / "student")
    succeeds(sys.executable, ["-m", "venv", ".venv"], folder)
    python = folder / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python"

    # The library alone brings NumPy and SciPy, carries its data, and explains its extra.
    succeeds(python, [*PIP.split(), "--no-compile", "-c", "requirements.txt", "."], folder)
    frozen = succeeds(python, ["-m", "pip", "list", "--format=freeze"], tmp_path)
    installed = {line.partition("==")[0] for line in frozen.split()}
    assert installed - {"pip", "setuptools"} == {"burrlib", "numpy", "scipy"}
    count = "import burrlib; print(burrlib.datasets.endosulfan().failures)"
    assert succeeds(python, ["-c", count], tmp_path).strip() == "104"
    assert "[classroom]" in run(python, ["-c", "import burrlib.classroom"], tmp_path).stderr

    command = re.search(f"{PIP} .*", (folder / "README.md").read_text(encoding="utf-8"))[0]
    succeeds(python, [*shlex.split(command), "--no-compile"], folder)
    execute = (
        "import nbclient, nbformat\n"
        "notebook = nbformat.read('records.ipynb', as_version=4)\n"
        "notebook.cells.append(nbformat.v4.new_code_cell('print(bl.__file__)'))\n"
        "print(nbclient.execute(notebook).cells[-1].outputs[0].text)"
    )
    assert str(folder.resolve() / ".venv") in succeeds(python, ["-c", execute], folder / "book")
