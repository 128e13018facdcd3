"""Copy the notebooks for Colab, each with a first cell that installs burrlib.

Usage: python scripts/colab.py REPOSITORY_URL FOLDER
"""

import sys
from pathlib import Path

import nbformat

BOOK = Path(__file__).resolve().parent.parent / "book"

if __name__ == "__main__":
    repository, folder = sys.argv[1], Path(sys.argv[2], "book")
    folder.mkdir(parents=True, exist_ok=True)
    install = f'%pip install -q "burrlib[classroom] @ git+{repository}"'
    for path in BOOK.glob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        notebook.cells.insert(0, nbformat.v4.new_code_cell(install))
        nbformat.write(notebook, folder / path.name)
