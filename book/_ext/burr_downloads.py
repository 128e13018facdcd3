"""Writes the two zips that the site offers: all the notebooks, and a copy without solutions."""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import nbformat
from sphinx.application import Sphinx

README = """\
# Burr XII, Step by Step

These are the book's notebooks, with the package `burrlib` that they use. You need Python 3.11 or
later, and a network for the second command only. In this folder, run:

    python3 -m venv .venv
    .venv/bin/python -m pip install -c requirements.txt ".[classroom]" jupyterlab jupyterlab-myst
    .venv/bin/python -m jupyterlab book/welcome.ipynb

On Windows, write `py` for `python3`, and `.venv\\Scripts\\python` for `.venv/bin/python`.
In a notebook, choose Run > Run All Cells to wake its sliders.
"""


def without_solutions(path: Path) -> str:
    """A notebook's text, less every cell tagged ``solution``."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    return nbformat.writes(notebook)


def write_zip(root: Path, target: Path, solutions: bool) -> None:
    """Pack the pages with all that they need, under a folder named like the zip."""
    patterns = ["pyproject.toml", "requirements.txt", "book/*.ipynb", "book/*.md"]
    patterns += ["burrlib/**/*.py", "burrlib/py.typed", "burrlib/data/*"]
    patterns += ["burrlib/classroom/assets/*"]
    with ZipFile(target, "w", ZIP_DEFLATED) as archive:
        archive.writestr(f"{target.stem}/README.md", README)
        for path in sorted(path for pattern in patterns for path in root.glob(pattern)):
            name = f"{target.stem}/{path.relative_to(root).as_posix()}"
            if path.suffix == ".ipynb" and not solutions:
                archive.writestr(name, without_solutions(path))
            else:
                archive.write(path, name)


def write_zips(app: Sphinx) -> None:
    """They must exist before the pages that link to them are read."""
    folder = Path(app.srcdir, "_build", "downloads")
    folder.mkdir(parents=True, exist_ok=True)
    write_zip(Path(app.srcdir), folder / "burr-xii-notebooks.zip", solutions=True)
    write_zip(Path(app.srcdir), folder / "burr-xii-student.zip", solutions=False)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_zips)
    return {"parallel_read_safe": True}
