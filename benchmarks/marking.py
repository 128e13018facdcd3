"""Mark one set for a class of 300, from a Canvas download to the upload.

The peer runs each notebook in a new kernel, as marking by execution must, and compares nothing.
It is timed on a few of the notebooks and scaled up.
"""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import nbclient
import nbformat

from course.homework import Homework

from .timing import Row, best_time, speedup

SET, STUDENTS, SECRET = "stress-strength", 300, "any"


def write_class(folder: Path, name: str) -> None:
    """Every key is run for real. One kernel serves them all, to save time."""
    ids = [str(1000 + place) for place in range(STUDENTS)]
    keys = [Homework(name, student, SECRET).notebook(key=True) for student in ids]
    together = nbformat.v4.new_notebook()
    for key in keys:
        together.cells += [*key.cells, nbformat.v4.new_code_cell("%reset -f")]
    nbclient.execute(together, timeout=300)
    with ZipFile(folder / "download.zip", "w", ZIP_DEFLATED) as archive:
        for student, key in zip(ids, keys, strict=True):
            archive.writestr(f"name_{student}_{student}0_homework.ipynb", nbformat.writes(key))
    rows = "".join(f"Name,{student},A\n" for student in ids)
    (folder / "class.csv").write_text(f"Student,ID,Section\nPoints Possible,,\n{rows}", "utf-8")


def race(folder: Path, name: str) -> Iterator[Row]:
    write_class(folder, name)
    grade = [sys.executable, "-m", "course", "grade", str(folder / "class.csv"), "--secret", SECRET]
    grade += ["--submissions", str(folder / "download.zip"), "--out", str(folder / "marks.csv")]
    ours = best_time(lambda: subprocess.run(grade, check=True, capture_output=True), repeats=1)
    with (folder / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        if [row["total"] for row in csv.DictReader(file)] != ["10"] * STUDENTS:
            raise AssertionError("a key did not get full marks")
    key = Homework(name, "1000", SECRET).notebook(key=True)
    theirs = STUDENTS * best_time(lambda: nbclient.execute(key), repeats=2)
    work = f"Mark `{name}` for {STUDENTS} students"
    yield Row(work, "the clock", f"{ours:.0f} s", "about a minute", ours < 75)
    yield speedup(work, "running each notebook", ours, theirs, 10)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from race(Path(folder), SET)
