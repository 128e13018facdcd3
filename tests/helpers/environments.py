"""New Python environments, outside the checkout, as a reader or a hosting service has them."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat

ROOT = Path(__file__).resolve().parents[2]
PIP = ["-m", "pip", "install", "--no-compile"]


def run(program, arguments, folder, **variables):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
    text = {"encoding": "utf-8", "errors": "replace"}
    return subprocess.run([program, *arguments], cwd=folder, env=env, capture_output=True, **text)


def succeeds(program, arguments, folder, **variables):
    result = run(program, arguments, folder, **variables)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-3000:]
    return result.stdout


def python_in(folder):
    return folder / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def create(folder, *packages):
    """uv lays out what is there beforehand, since it is quick. The step under test uses pip."""
    succeeds(sys.executable, ["-m", "venv", ".venv"], folder)
    if packages:
        install = ["-m", "uv", "pip", "install", "--python", python_in(folder), *packages]
        succeeds(sys.executable, install, folder)
    return python_in(folder)


def installed(python):
    frozen = succeeds(python, ["-m", "pip", "list", "--format=freeze"], python.parent)
    return dict(line.lower().split("==") for line in frozen.split())


def execute(python, notebook, folder):
    """The notebook, run by that Python's own nbclient and kernel."""
    nbformat.write(notebook, folder / "ran.ipynb")
    code = (
        "import nbclient, nbformat\n"
        "nbformat.write(nbclient.execute(nbformat.read('ran.ipynb', as_version=4)), 'ran.ipynb')"
    )
    path = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    succeeds(python, ["-c", code], folder, PATH=path)
    return nbformat.read(folder / "ran.ipynb", as_version=4)


def printed(notebook):
    """What each cell gave in plain text, warnings included."""
    return [
        "".join(one.get("text") or one.data.get("text/plain", "") for one in cell.outputs)
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]
