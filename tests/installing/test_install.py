"""Each way to install, tried outside the checkout."""

import re
import runpy
import shlex
import shutil
import sys
from zipfile import ZipFile

import nbformat
import pytest
from environments import PIP, ROOT, create, execute, installed, printed, python_in, run, succeeds

from scripts import install

README = (ROOT / "README.md").read_text(encoding="utf-8")
EXAMPLE, ITS_OUTPUT = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", README, re.S).groups()
WINDOWS_PATH_LIMIT = 260


def test_importing_burrlib_loads_nothing_for_display(tmp_path):
    loaded = succeeds(sys.executable, ["-c", "import sys, burrlib; print(*sys.modules)"], tmp_path)
    extras = {"sympy", "matplotlib", "ipywidgets", "IPython", "pandas", "openpyxl"}
    extras |= {"latex2mathml"}
    assert not extras & set(loaded.split())


def test_the_readme_example_prints_what_the_readme_says(tmp_path):
    assert succeeds(sys.executable, ["-c", EXAMPLE], tmp_path) == ITS_OUTPUT


@pytest.mark.parametrize("minor", [9, int(install.PYTHONS[-1][2:]) + 1])
def test_a_python_that_the_pins_do_not_suit_is_told_what_to_do(tmp_path, monkeypatch, minor):
    (tmp_path / "scripts").mkdir()
    script = shutil.copy(install.__file__, tmp_path / "scripts")
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as refusal:
        patch.setattr(sys, "version_info", (3, minor, 0))
        patch.setattr(sys, "argv", [script, "--notebooks"])
        runpy.run_path(script, run_name="__main__")
    message = refusal.value.code
    assert f"not 3.{minor}." in message and not (tmp_path / ".venv").exists()
    assert re.search(rf"{install.PYTHONS[-1]} scripts.install\.py --notebooks$", message)


def test_the_two_zips_differ_only_in_their_pages(unzipped):
    def rest(folder):
        files = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
        return {path: (folder / path).read_bytes() for path in files if path.parts[0] != "book"}

    assert rest(unzipped["student"]) == rest(unzipped["teacher"])


@pytest.mark.slow
def test_the_wheel_holds_every_file_and_brings_numpy_and_scipy_alone(repository, tmp_path):
    source = shutil.copytree(repository, tmp_path / "source", ignore=shutil.ignore_patterns(".*"))
    succeeds(sys.executable, ["-m", "pip", "wheel", "--no-deps", "./source"], tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    with ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = filter(lambda path: path.is_file(), source.glob("burrlib/**/*"))
    assert packed == {path.relative_to(source).as_posix() for path in files}

    python = create(tmp_path)
    succeeds(python, [*PIP, "-c", ROOT / "requirements.txt", wheel], tmp_path)
    assert set(installed(python)) - {"pip", "setuptools"} == {"burrlib", "numpy", "scipy"}
    assert succeeds(python, ["-c", EXAMPLE], tmp_path) == ITS_OUTPUT
    assert "[classroom]" in run(python, ["-c", "import burrlib.classroom"], tmp_path).stderr


@pytest.mark.slow
def test_a_zip_installs_by_its_readme_and_runs_a_lesson_of_each_copy(unzipped, tmp_path_factory):
    # The test's own folder has a name too long for Windows.
    folder = shutil.copytree(unzipped["student"], tmp_path_factory.mktemp("z"), dirs_exist_ok=True)
    readme = (folder / "README.md").read_text(encoding="utf-8")
    assert f"{install.PYTHONS[0]} to {install.PYTHONS[-1]}" in " ".join(readme.split())
    succeeds(sys.executable, shlex.split(re.search(r"python3 (.*)", readme)[1]), folder)
    succeeds(python_in(folder), ["-m", "jupyterlab", "--version"], folder)

    paths = [path.relative_to(folder).as_posix() for path in folder.rglob("*")]
    deepest = max(len(re.sub(r"lib/python[\d.]+/", "Lib/", path)) for path in paths)
    assert int(re.search(r"under (\d+) characters", readme)[1]) + deepest < WINDOWS_PATH_LIMIT

    for copy in unzipped.values():
        lesson = nbformat.read(copy / "book" / "records.ipynb", as_version=4)
        lesson.cells.append(nbformat.v4.new_code_cell("print(bl.__file__)"))
        used = printed(execute(python_in(folder), lesson, folder / "book"))[-1]
        assert used.startswith(str(folder.resolve() / ".venv"))
