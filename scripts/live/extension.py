"""Gives each notebook's page what it needs to run in a browser. `make live` adds the Python."""

import ast
import json
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from burrlib.classroom.lesson import assigned
from burrlib.classroom.outputs.markup import RECORD


def number_cells(app: Sphinx, doctree: nodes.document) -> None:
    for cell in doctree.findall(nodes.container):
        if cell.get("nb_element") == "cell_code":
            cell["classes"].append(f"burr-cell-{cell['cell_index']}")


def code_cells(path: Path) -> list[dict[str, Any]]:
    """A reader's edit is kept under a cell's name, so that must outlive a rewrite of the page."""
    described, exercise = [], ""
    for index, cell in enumerate(json.loads(path.read_text(encoding="utf-8"))["cells"]):
        if cell["cell_type"] != "code":
            continue
        tags, name, role = cell["metadata"].get("tags", []), cell.get("id", str(index)), "lesson"
        records = [output.get("data", {}).get(RECORD, {}) for output in cell["outputs"]]
        if names := [record["name"] for record in records if record.get("kind") == "exercise"]:
            exercise, role = names[-1], "exercise"
        elif "solution" in tags:
            role = "exercise"
        elif "starter" in tags:
            name, role = f"exercise:{exercise}", "starter"
        elif "parameters" in tags:
            name, role = "settings", "settings"
        source = "".join(cell["source"])
        about = {"index": index, "name": name, "role": role, "source": source}
        settings = statements(source) if role == "settings" else []
        described.append(about | {"takesFile": "own-file" in tags, "settings": settings})
    return described


def statements(source: str) -> list[dict[str, Any]]:
    """Each setting's lines and names, so that an older edit can gain those that it lacks."""
    lines, nodes = source.splitlines(), ast.parse(source).body
    texts = ("\n".join(lines[node.lineno - 1 : node.end_lineno]) for node in nodes)
    return [{"names": list(assigned(text)), "text": text} for text in texts]


def add_cells(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """The page needs the code of every cell, also of those that it does not show."""
    if doctree and (path := Path(app.env.doc2path(page))).suffix == ".ipynb":
        about = json.dumps({"page": path.stem, "cells": code_cells(path)}).replace("<", r"\u003c")
        context["body"] += f'<script type="application/json" id="burr-cells">{about}</script>'
        app.add_js_file("python.js", loading_method="defer")


def leave_python_out(app: Sphinx, error: Exception | None) -> None:
    """A runtime from an earlier build would hold an earlier burrlib."""
    if app.builder.format == "html":
        folder = Path(app.outdir, "_static", "python")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        (folder / "manifest.json").write_text("null", encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", number_cells)
    app.connect("html-page-context", add_cells)
    app.connect("build-finished", leave_python_out)
    return {"parallel_read_safe": True}
