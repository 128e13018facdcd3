"""One set as one student gets it: the notebook, its key, and the checks that mark it."""

import ast
import json
import textwrap
import threading
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from otter.assign.solutions import replace_solutions

from .checks import Check
from .draws import Draws

SETS = ("records", "progressive", "mlinex", "e-bayes", "stress-strength", "own-data")
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
PROMPT = "*Write your answer here.*"
RULES = """\
These data are for the ID `{id}`, and differ from everyone else's. Leave their cell as it is.

Replace each `...` with your work, in as many cells as you like, and keep the names that a \
question asks for. SymPy's symbols take over single letters, so give your own numbers longer \
names. A number needs four significant digits, and a question's numbers must both be right.

Before you hand in `{file}`, restart the kernel and run all the cells: \
that is how it is marked, and it should take well under a minute."""
_SYMPY = threading.Lock()  # Its working precision is global, and notebooks are marked in threads.


@cache
def master(name: str) -> list[NotebookNode]:
    """The cells of a set's source, which holds its solutions and its marking."""
    return jupytext.read(Path(__file__).parent / "sets" / f"{name}.py", fmt="py:percent").cells


def file_name(name: str) -> str:
    """Most sets are named like a lesson, and a student may keep both in one folder."""
    return f"homework-{name}.ipynb"


def code_of(notebook: NotebookNode) -> list[str]:
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def _role(cell: NotebookNode) -> str | None:
    return cell.metadata.get("role")


class Homework:
    def __init__(self, name: str, student: str, secret: str) -> None:
        self.name, self.student, self._secret = name, student, secret

    def _run(self, cells: list[NotebookNode]) -> dict[str, Any]:
        """Cells run as a notebook would, but with this student's draws."""
        names: dict[str, Any] = {"print": lambda *_: None}
        for cell in cells:
            if _role(cell) == "data":
                names["draw"] = Draws(self._secret, self.name, self.student)
            if cell.cell_type == "code":
                with _SYMPY:
                    exec(compile(cell.source, f"<{self.name}>", "exec"), names)
        return names

    @cached_property
    def data(self) -> str:
        """The data cell, with each value that the set lists in ``given`` written out."""
        cells = master(self.name)
        names = self._run(cells[: [*map(_role, cells)].index("data") + 1])
        return "\n".join(f"{name} = {_literal(names[name])}" for name in names["given"].split())

    @cached_property
    def solved(self) -> dict[str, Any]:
        """The names that the key leaves."""
        return self._run(master(self.name))

    @property
    def checks(self) -> dict[str, Check]:
        """By the question's column in the marks."""
        return {f"{self.name}.{i}": check for i, check in enumerate(self.solved["checks"], 1)}

    @property
    def rubric(self) -> str:
        return next(cell.source for cell in master(self.name) if _role(cell) == "rubric")

    def notebook(self, key: bool) -> NotebookNode:
        cells = []
        for cell in master(self.name):
            role = _role(cell)
            if role == "data":
                rules = RULES.format(id=self.student.replace("`", "'"), file=file_name(self.name))
                cells += [new_markdown_cell(rules), new_code_cell(self.data)]
            elif role == "words":
                cells.append(new_markdown_cell(cell.source if key else PROMPT))
            elif role == "rubric" and key:
                answers = "".join(f"\n1. {check.key}." for check in self.checks.values())
                cells.append(new_markdown_cell(f"{cell.source}\n\n## Answers\n{answers}"))
            elif role is None and cell.cell_type == "markdown":
                cells.append(new_markdown_cell(cell.source))
            elif role is None:
                lines = cell.source.splitlines()
                kept = lines if key else replace_solutions(lines, "python")
                cells.append(new_code_cell("\n".join(kept)))
        for place, cell in enumerate(cells):
            cell.id = f"{self.name}-{place}"
        return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})

    def write(self, path: Path, key: bool) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(self.notebook(key), path)

    def has_data(self, handed_in: NotebookNode) -> bool:
        """Whether a notebook still sets these data, however a formatter has laid them out."""
        return _statements(self.data) <= set().union(*map(_statements, code_of(handed_in)))

    def words(self, handed_in: NotebookNode) -> str:
        """The text below the last question. If that question's cell is gone, all the new text."""
        ours = [c.source.strip() for c in self.notebook(key=False).cells if c.cell_type != "code"]
        theirs = "\n\n".join(c.source.strip() for c in handed_in.cells if c.cell_type != "code")
        text = theirs.rpartition(ours[-2])[2].partition(self.rubric)[0]
        for printed in ours:
            text = text.replace(printed, "")
        return text.strip()


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return f'"""\\\n{value}"""'
    text = json.dumps(value)
    if len(text) < 70:
        return text
    return "[\n" + textwrap.indent(textwrap.fill(text[1:-1] + ",", 76), "    ") + "\n]"


def _statements(source: str) -> set[str]:
    try:
        return {ast.dump(statement) for statement in ast.parse(source).body}
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return set()
