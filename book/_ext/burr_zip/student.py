"""A lesson for a student: no solutions, and under each exercise a cell to answer in."""

from collections.abc import Iterator

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from burrlib.classroom.markup import RECORD

_FORMULA = """\
# Exercise {number}: put your formula, in quotes, in place of the dots.
cr.mark("{name}", ...)"""
_NUMBER = """\
# Exercise {number}: work here, and put your number in place of the dots.
cr.mark("{name}", ...)"""
_WORDS = """\
**Your answer to Exercise {number}.** Double-click here to write it. This one is an argument, \
which the computer cannot mark: check that each step has its reason."""


def cells(lesson: list[NotebookNode]) -> Iterator[NotebookNode]:
    for place, cell in enumerate(lesson):
        if not _tagged(cell, "solution"):
            yield cell
        started = any(_tagged(after, "starter") for after in lesson[place + 1 : place + 2])
        for output in cell.get("outputs", []):
            if output.get("data", {}).get(RECORD, {}).get("kind") == "exercise":
                yield from _answer_cells(output.data, started)


def _answer_cells(exercise: NotebookNode, started: bool) -> Iterator[NotebookNode]:
    """A starter is already the cell for its exercise's number."""
    record, has_formula = exercise[RECORD], 'class="burr-formula"' in exercise["text/html"]
    for wanted, kind, new_cell, text in [
        (has_formula, "formula", new_code_cell, _FORMULA),
        (record["values"] and not started, "number", new_code_cell, _NUMBER),
        (not (has_formula or record["values"] or started), "words", new_markdown_cell, _WORDS),
    ]:
        if wanted:
            cell_id = f"{record['name']}-{kind}"
            yield new_cell(text.format(**record), id=cell_id, metadata={"tags": ["answer"]})


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])
