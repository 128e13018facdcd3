"""A second build of the site, against the first. It works on a copy of the book."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from .timing import Row, speedup

ROOT = Path(__file__).resolve().parent.parent


def seconds_to_build(folder: Path) -> float:
    command = [str(Path(sys.executable).with_name("jupyter-book")), "build", ".", "-W", "-n"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def run() -> Iterator[Row]:
    with TemporaryDirectory() as parent:
        left_out = shutil.ignore_patterns(".*", "_build", "node_modules")
        folder = Path(shutil.copytree(ROOT, Path(parent, "book"), ignore=left_out))
        first, peer = seconds_to_build(folder), "the first build"
        yield speedup("A build with nothing changed", peer, seconds_to_build(folder), first, 10)
        lesson = nbformat.read(path := folder / "book" / "records-linex.ipynb", as_version=4)
        lesson.cells[0].source += " One more sentence."
        nbformat.write(lesson, path)
        yield speedup("A build with one lesson changed", peer, seconds_to_build(folder), first, 5)
