"""One set as one student gets it: the notebook, its key, and the checks that mark it."""

import json
import re
import textwrap
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .checks import Check
from .draws import Draws
from .recorder import recording_cell
from .submission import Submission, dumped, parsed

SETS = ("records", "progressive", "mlinex", "e-bayes", "stress-strength", "own-data")
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
PROMPT = "*Write your answer here.*"
RULES = """\
These data are for the ID `{id}`, and differ from everyone else's. Leave their cell as it is.

Run the cells from the top, with Shift+Enter. Replace each `...` with your work, in as many cells \
as you like, and keep the names that a question asks for. SymPy's symbols take over single \
letters, so give your own numbers longer names. Keep four significant digits or more at each step. \
A question's numbers must both be right."""
HAND_IN = """\
## Hand it in

Restart the kernel and run all the cells. The last cell records your answers, and lists any that \
are missing. **Only what it records is marked.** Then save the notebook with its outputs, and hand \
it in. If you change any code, run all the cells again."""


@cache
def master(name: str) -> list[NotebookNode]:
    """The cells of a set's source, which holds its solutions and its marking."""
    return jupytext.read(Path(__file__).parent / "sets" / f"{name}.py", fmt="py:percent").cells


def file_name(name: str) -> str:
    """Most sets are named like a lesson, and a student may keep both in one folder."""
    return f"homework-{name}.ipynb"


def _role(cell: NotebookNode) -> str | None:
    return cell.metadata.get("role")


@cache
def _signs(name: str) -> tuple[str, ...]:
    """The title and the names of the answers."""
    checks = Homework(name, "", "any").checks.values()
    return master(name)[0].source.split("\n")[0], *(one for c in checks for one in c.asked)


def set_of(handed_in: Submission) -> str | None:
    """By its content. Two signs are needed, since a lesson may share a name with an answer."""
    lines, code = handed_in.text.splitlines(), "\n".join(handed_in.code)

    def signs_found(name: str) -> int:
        title, *answers = _signs(name)
        return 2 * (title in lines) + sum(f"{a} =" in code or f"def {a}(" in code for a in answers)

    best = max(SETS, key=signs_found)
    return best if signs_found(best) >= 2 else None


def cell_for_earlier_notebooks() -> str:
    """One cell for any set and any student. With no secret, it uses the key's own points."""
    return recording_cell(None, {name: Homework(name, "", "any").asked(False) for name in SETS})


class Homework:
    def __init__(self, name: str, student: str, secret: str) -> None:
        self.name, self.student, self._secret = name, student, secret

    def _run(self, cells: list[NotebookNode]) -> dict[str, Any]:
        """Our own cells run as a notebook would, but with this student's draws."""
        names: dict[str, Any] = {"print": lambda *_: None}
        for cell in cells:
            if _role(cell) == "data":
                names["draw"] = Draws(self._secret, self.name, self.student)
            if cell.cell_type == "code":
                exec(compile(cell.source, f"<{self.name}>", "exec"), names)
        return names

    @cached_property
    def data(self) -> str:
        """The data cell, with each value that the set lists in ``given`` written out."""
        cells = master(self.name)
        names = self._run(cells[: [*map(_role, cells)].index("data") + 1])
        return "\n".join(f"{name} = {_literal(names[name])}" for name in names["given"].split())

    @cached_property
    def checks(self) -> dict[str, Check]:
        """By the question's column in the marks."""
        checks = self._run(master(self.name))["checks"]
        return {f"{self.name}.{i}": check for i, check in enumerate(checks, 1)}

    @cached_property
    def own_checks(self) -> dict[str, Check]:
        """The same, at points that are drawn for this student."""
        draw = Draws(self._secret, self.name, self.student, "points")
        return {column: check.drawn(draw) for column, check in self.checks.items()}

    def asked(self, own: bool) -> dict[str, tuple]:
        checks = enumerate((self.own_checks if own else self.checks).values(), 1)
        return {name: (i, *how) for i, check in checks for name, how in check.asked.items()}

    @property
    def rubric(self) -> str:
        return next(cell.source for cell in master(self.name) if _role(cell) == "rubric")

    @property
    def marks_for_words(self) -> int:
        return self.rubric.count("\n- ")

    def notebook(self, key: bool) -> NotebookNode:
        cells = []
        for cell in master(self.name):
            role = _role(cell)
            if role == "data":
                rules = RULES.format(id=self.student.replace("`", "'"))
                cells += [new_markdown_cell(rules), new_code_cell(self.data)]
            elif role == "words":
                cells.append(new_markdown_cell(cell.source if key else PROMPT))
            elif role == "rubric" and key:
                answers = "".join(f"\n1. {check.key}." for check in self.checks.values())
                cells.append(new_markdown_cell(f"{cell.source}\n\n## Answers\n{answers}"))
            elif role is None and cell.cell_type == "markdown":
                cells.append(new_markdown_cell(cell.source))
            elif role is None:
                # With this tag, an error in one answer does not keep the rest from being recorded.
                source = cell.source if key else _without_solutions(cell.source)
                cells.append(new_code_cell(source, metadata={"tags": ["raises-exception"]}))
        recorder = recording_cell(self.student, {self.name: self.asked(own=True)})
        folded = {"jupyter": {"source_hidden": True}, "cellView": "form"}
        cells += [new_markdown_cell(HAND_IN), new_code_cell(recorder, metadata=folded)]
        for place, cell in enumerate(cells):
            cell.id = f"{self.name}-{place}"
        return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})

    def write(self, path: Path, key: bool) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(self.notebook(key), path)

    def has_data(self, handed_in: Submission) -> bool:
        return set(map(dumped, parsed(self.data).body)) <= handed_in.statements

    def words(self, handed_in: Submission) -> str:
        """The text below the last question. If that question's cell is gone, all the new text."""
        texts = (c for c in master(self.name) if c.cell_type == "markdown" and not _role(c))
        ours = [cell.source.strip() for cell in texts]
        text = handed_in.text.rpartition(ours[-1])[2].partition(self.rubric)[0]
        for printed in (*ours, RULES.format(id=self.student), PROMPT, HAND_IN):
            text = text.replace(printed, "")
        return text.strip()


def _without_solutions(source: str) -> str:
    """A marked block goes, or leaves ``...`` if it has a prompt; a marked line keeps its name."""
    source = re.sub(r"(?s) *# BEGIN SOLUTION NO PROMPT\n.*?# END SOLUTION\n", "", source)
    source = re.sub(r"(?s)# BEGIN SOLUTION\n.*?# END SOLUTION", "...", source)
    return re.sub(r"(?m)^(\w+ =).*# SOLUTION$", r"\1 ...", source)


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return f'"""\\\n{value}"""'
    text = json.dumps(value)
    if len(text) < 70:
        return text
    return "[\n" + textwrap.indent(textwrap.fill(text[1:-1] + ",", 76), "    ") + "\n]"
