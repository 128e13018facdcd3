"""Writes the two zips that the site offers: all the notebooks, and a copy without solutions."""

from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import nbformat
from sphinx.application import Sphinx

from ..website.cache import once
from .pages import pages

# JupyterLab opens a Markdown file as its source, so this one has no markup.
README = """\
Burr XII, Step by Step

These are the book's notebooks, with the package burrlib that they use. You need Python 3.11 to
3.15, and a network for the first command only. In this folder, run:

    python3 scripts/install.py --notebooks
    .venv/bin/python -m jupyterlab book/welcome.ipynb

On Windows, this folder's own path must be under 90 characters, as it is in Downloads. Run:

    py scripts\\install.py --notebooks
    .venv\\Scripts\\python -m jupyterlab book\\welcome.ipynb

In a notebook, choose Run > Run All Cells to wake its sliders, answer boxes and checks.
"""


def _packed(root: Path) -> list[Path]:
    patterns = ["pyproject.toml", "requirements.txt", "scripts/install.py", "burrlib/**/*.py"]
    patterns += ["burrlib/py.typed", "burrlib/data/*", "burrlib/classroom/assets/*"]
    return sorted(path for pattern in patterns for path in root.glob(pattern))


def write_zip(root: Path, target: Path, solutions: bool) -> None:
    """Pack the pages with all that they need, under a folder named like the zip."""
    with ZipFile(target, "w", ZIP_DEFLATED) as archive:
        archive.writestr(f"{target.stem}/README.md", README)
        for name, notebook in pages(root / "book", solutions).items():
            archive.writestr(f"{target.stem}/book/{name}.ipynb", nbformat.writes(notebook))
        for path in _packed(root):
            archive.write(path, f"{target.stem}/{path.relative_to(root).as_posix()}")


def write_zips(app: Sphinx) -> None:
    """They must exist before the pages that link to them are read."""
    folder = Path(app.srcdir, "_build", "downloads")
    folder.mkdir(parents=True, exist_ok=True)
    root = Path(app.srcdir)
    for name, solutions in [("notebooks", True), ("student", False)]:
        target = folder / f"burr-xii-{name}.zip"
        once(
            target,
            [*_packed(root), *root.glob("book/*")],
            partial(write_zip, root, target, solutions),
        )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_zips)
    return {"parallel_read_safe": True}
