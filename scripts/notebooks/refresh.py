"""Rerun notebooks and store their outputs: all of them, or those named."""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from burrlib.classroom.lab import ADDED, WIDGET
from burrlib.classroom.lesson import SETTINGS

BOOK = Path(__file__).resolve().parents[2] / "book"


def refresh(path: Path) -> None:
    """Run one notebook. An unchanged one is written back byte for byte."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=300,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        outputs[:] = [output for output in outputs if ADDED not in output.get("metadata", {})]
        for output in outputs:
            # A stored widget has no kernel behind it; without it, viewers show the image.
            output.get("data", {}).pop(WIDGET, None)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def settings() -> dict[str, str]:
    """Each lesson's settings cell, by which a running notebook knows a reader's edit."""
    return {
        path.stem: cell.source
        for path in sorted(BOOK.glob("*.ipynb"))
        for cell in nbformat.read(path, as_version=4).cells
        if "parameters" in cell.metadata.get("tags", [])
    }


if __name__ == "__main__":
    SETTINGS.write_text(json.dumps(settings(), indent=1) + "\n", encoding="utf-8", newline="\n")
    paths = [Path(name) for name in sys.argv[1:]] or sorted(BOOK.glob("*.ipynb"))
    with ProcessPoolExecutor(2) as pool:
        runs = {path: pool.submit(refresh, path) for path in paths}
        for path, run in runs.items():
            print(path.name, run.exception() or "", flush=True)
    sys.exit(any(run.exception() for run in runs.values()))
