"""Every page as a notebook, with nothing in it that only Sphinx can read.

JupyterLab opens a Markdown file as its source, and resolves a label only on its own page.
"""

import re
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from . import api, student

GUIDES = ("teaching", "lesson-plans", "homework")
WORK = "my-work"
"""It lists what a browser has kept, so it is for the site alone."""
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_SITE_ONLY = r"(?s)<!--.*?-->\n?|<div class=.burr-continue.></div>\n*|<a href=[^>]*>|</a>"
_NAMES_A_GUIDE = rf"(?m)^.*\]\((?:{'|'.join(GUIDES)})\.md.*\n*"
_LABEL = r"(?m)^\(([\w-]+)\)=\n"
_LINK = r"\[((?:[^][]|\[[^][]*\])*)\]\((#[\w-]+|[^()\s]+\.[a-z]+(?:#[\w-]+)?)\)"


def pages(book: Path, solutions: bool) -> dict[str, NotebookNode]:
    """By name. Without ``solutions``, there are cells to answer in and no teacher's guides."""
    paths = sorted([*book.glob("*.ipynb"), *book.glob("*.md")])
    notebooks = {path.stem: _read(path) for path in paths if path.stem != WORK}
    if not solutions:
        notebooks = {name: page for name, page in notebooks.items() if name not in GUIDES}
        for notebook in notebooks.values():
            notebook.cells = list(student.cells(notebook.cells))
    places = {name: f"{name}.ipynb" for name in notebooks}
    for name, notebook in notebooks.items():
        places |= _labelled(name, "\n\n".join(cell.source for cell in _prose(notebook)))
    for notebook in notebooks.values():
        for cell in _prose(notebook):
            if not solutions:
                cell.source = re.sub(_NAMES_A_GUIDE, "", cell.source)
            cell.source = _for_jupyterlab(cell.source, places)
    return notebooks


def _read(path: Path) -> NotebookNode:
    if path.suffix == ".ipynb":
        return nbformat.read(path, as_version=4)
    sections = re.split(r"\n(?=## )", api.expand(path.read_text(encoding="utf-8")))
    cells = [new_markdown_cell(text, id=f"section-{n}") for n, text in enumerate(sections)]
    return new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})


def _prose(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "markdown"]


def _labelled(name: str, text: str) -> dict[str, str]:
    """The address of the section that each label opens, or else lies in."""
    headings = list(re.finditer(r"(?m)^(?:\([\w-]+\)=\n+)*#+ (.*)", text))
    places = {}
    for label in re.finditer(_LABEL, text):
        *_, title = "", *(one[1] for one in headings if one.start() <= label.start())
        places[f"#{label[1]}"] = f"{name}.ipynb#{quote(title.replace(' ', '-'))}"
    return places


def _for_jupyterlab(text: str, places: dict[str, str]) -> str:
    def relink(link: re.Match[str]) -> str:
        words, target = link.groups()
        if "://" in target:
            return link[0]
        place = places.get(re.sub(r"\.(md|ipynb)(#.*)?$", "", target))
        return f"[{words}]({place})" if place else words

    text = re.sub(_LABEL, "", re.sub(_SITE_ONLY, "", text))
    text = re.sub(r"\{download\}`([^`<]*?) *(?:<[^`]*>)?`", r"\1", text)
    return re.sub(_LINK, relink, text).strip()
