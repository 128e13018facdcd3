"""Finds and marks what one student handed in for one set."""

import json
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode, from_dict

from . import autograder
from .homework import Homework, code_of, file_name

OTHER_DATA = "Its data cell is not the one that was set for this ID."
UNTRIED = "Not marked."
_MAX_BYTES = 50_000_000


class Marked(NamedTuple):
    """``faults`` says why each lost question was lost, and ``notes`` bear on the whole notebook."""

    homework: Homework
    handed_in: bool
    faults: dict[str, str]
    notes: list[str]
    words: str

    @property
    def marks(self) -> dict[str, int]:
        checks = self.homework.checks
        return {name: 0 if name in self.faults else check.marks for name, check in checks.items()}

    @property
    def feedback(self) -> str:
        checks, marks = self.homework.checks, self.marks
        out_of = sum(check.marks for check in checks.values())
        lines = [f"{self.homework.name}: {sum(marks.values())} of {out_of}", *self.notes]
        for number, (name, check) in enumerate(checks.items(), 1):
            said = self.faults.get(name, "Right.")
            lines.append(f"  Question {number}, {marks[name]} of {check.marks}. {said}")
        return "\n".join(lines)


def mark(homework: Homework, folder: Path, seconds: int, container: bool) -> Marked:
    untried = dict.fromkeys(homework.checks, UNTRIED)
    try:
        path, *others = _candidates(homework, folder)
        notebook = _read(path)
    except (ValueError, OSError) as reason:
        return Marked(homework, False, untried, [str(reason)], "")
    notes = [f"{path.name} was marked, and {other.name} was not." for other in others]
    if not homework.has_data(notebook):
        notes.append(OTHER_DATA)
    outcome = autograder.run(code_of(notebook), homework.checks, seconds, container)
    faults = {name: fault for name in untried if (fault := outcome.faults.get(name, UNTRIED))}
    return Marked(homework, True, faults, notes + outcome.troubles, homework.words(notebook))


def _candidates(homework: Homework, folder: Path) -> list[Path]:
    """The likeliest first. A browser adds "(1)" to a name, and leaves the blank copy beside it."""
    blank, name = homework.notebook(key=False), file_name(homework.name)

    def merit(path: Path) -> tuple[bool, ...]:
        try:
            found = _read(path)
        except (ValueError, OSError):
            return ()
        return homework.has_data(found), code_of(found) != code_of(blank), path.name == name

    files = [file for file in sorted(folder.glob("*.ipynb")) if file.name[0] != "."]
    if not (files := [file for file in files if homework.name in file.stem.lower()]):
        raise ValueError(f"{name} is missing.")
    return sorted(files, key=merit, reverse=True)


def _read(path: Path) -> NotebookNode:
    """The type and the text of each cell. A flaw in anything else should cost no marks."""
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path.name} is over {_MAX_BYTES:,} bytes; clear its outputs.")
    try:
        cells = [
            {"cell_type": cell["cell_type"], "source": _text(cell["source"])}
            for cell in json.loads(path.read_bytes())["cells"]
        ]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ValueError(f"{path.name} is corrupt: it cannot be read as a notebook.") from None
    return from_dict({"cells": cells})


def _text(lines: str | list[str]) -> str:
    return "".join(lines).encode(errors="replace").decode()  # JSON allows half a character.
