"""Copy every page as a notebook for Colab, which installs nothing and reads no MyST.

Usage: python -m scripts.zips.colab REPOSITORY_URL FOLDER
"""

import re
import sys
import textwrap
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
from nbformat import NotebookNode

from burrlib.classroom.outputs.markup import with_assets

from .pages import pages

BOOK = Path(__file__).resolve().parents[2] / "book"
_ADMONITION = r"(?ms)^```\{admonition\} ([^\n]*)\n(?::[^\n]*\n)*(.*?)^```$"
_TERM = r"(?m)^(.+)\n: "
_LINK_TO_A_PAGE = r"\]\(([\w-]+\.ipynb)(?:#[^)\s]*)?\)"


def copies(repository: str) -> dict[str, NotebookNode]:
    address = f"https://colab.research.google.com/github{urlsplit(repository).path}/blob/colab/book"
    install = f'%pip install -q "burrlib[classroom] @ git+{repository}"'
    notebooks = pages(BOOK, solutions=True)
    for notebook in notebooks.values():
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = _plain_markdown(cell.source, address)
            else:
                _adapt_code(cell)
        if any(cell.cell_type == "code" for cell in notebook.cells):
            notebook.cells.insert(0, nbformat.v4.new_code_cell(install, id="install"))
    return notebooks


def _plain_markdown(text: str, address: str) -> str:
    def quoted(box: re.Match[str]) -> str:
        return textwrap.indent(f"**{box[1]}**\n\n{box[2].strip()}", "> ", lambda _: True)

    text = re.sub(_TERM, r"**\1**: ", re.sub(_ADMONITION, quoted, text))
    return re.sub(_LINK_TO_A_PAGE, rf"]({address}/\1)", text)


def _adapt_code(cell: NotebookNode) -> None:
    # There, each output is a page of its own.
    for forms in (output.get("data", {}) for output in cell.outputs):
        if 'class="burr-device"' in forms.get("text/html", ""):
            forms["text/html"] = with_assets(forms["text/html"])
    # Colab folds only a form. Unfolded, a question's code would give away its answer.
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        cell.metadata.cellView = "form"
        cell.source = "# @title " + cell.source.removeprefix("# ")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[2], "book")
    folder.mkdir(parents=True, exist_ok=True)
    for name, copy in copies(sys.argv[1]).items():
        nbformat.write(copy, folder / f"{name}.ipynb")
