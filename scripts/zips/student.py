"""A lesson for a student: no solutions, no answers in its code, and cells to answer in."""

import ast
import json
import re
from collections.abc import Iterator
from typing import Any

from bs4 import BeautifulSoup
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from burrlib.classroom.outputs.markup import RECORD
from burrlib.classroom.questions.sealed import seal

_QUESTION = """\
# {title} Its text is encoded, to keep the answer out of view.
{imports}from burrlib.classroom.questions.sealed import show_question

{calls}"""
_FORMULA = """\
# Exercise {number}: put your formula, in quotes, in place of the dots.
from burrlib import classroom as cr

cr.mark("{name}", ...)"""
_NUMBER = """\
# Exercise {number}: work here, and put your number in place of the dots.
from burrlib import classroom as cr

cr.mark("{name}", ...)"""
_WORDS = """\
**Your answer to Exercise {number}.** Double-click here to write it. This one is an argument, \
which the computer cannot mark: check that each step has its reason."""
_MAY_FAIL = "raises-exception"
"""With this tag, an error in a cell does not stop Run All."""


def cells(lesson: list[NotebookNode]) -> Iterator[NotebookNode]:
    imports = _imports(lesson)
    for place, cell in enumerate(lesson):
        if cell.cell_type != "code":
            yield cell
        elif _tagged(cell, "solution"):
            continue
        elif _tagged(cell, "starter"):
            yield _starter(cell, imports)
        elif exercises := _outputs(cell, "exercise"):
            # Whatever the last answer did to `np` or `sp`, this one starts with them as they were.
            yield _sealed(cell, exercises, "An exercise.", "".join(imports.values()))
            started = any(_tagged(after, "starter") for after in lesson[place + 1 : place + 2])
            for exercise in exercises:
                yield from _answer_cells(exercise, started)
        elif predictions := _outputs(cell, "predict"):
            yield _sealed(cell, predictions, "A prediction.")
        else:
            cell.source = _without_claims(cell.source)
            claims = _outputs(cell, "claims")
            cell.outputs = [one for one in cell.outputs if one.get("data") not in claims]
            if not re.fullmatch(r"(#.*\n)*pass", cell.source):
                yield cell


def _imports(lesson: list[NotebookNode]) -> dict[str, str]:
    """The line that imports each name of the first cell."""
    first = next((cell.source for cell in lesson if cell.cell_type == "code"), "")
    lines = {}
    for node in ast.parse(first).body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            origin = f"from {node.module} " if isinstance(node, ast.ImportFrom) else ""
            for one in node.names:
                lines[one.asname or one.name] = f"{origin}import {ast.unparse(one)}\n"
    return lines


def _starter(cell: NotebookNode, imports: dict[str, str]) -> NotebookNode:
    used = {node.id for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.Name)}
    own = "".join(line for name, line in imports.items() if name in used)
    cell.source = f"{own}\n{cell.source}"
    cell.metadata.tags.append(_MAY_FAIL)
    return cell


def _sealed(
    cell: NotebookNode, questions: list[NotebookNode], title: str, imports: str = ""
) -> NotebookNode:
    calls = "\n".join(f'show_question("{seal(one, _formula(one))}")' for one in questions)
    cell.source = _QUESTION.format(title=title, imports=imports, calls=calls)
    cell.outputs = [new_output("display_data", one) for one in questions]
    return cell


def _formula(question: NotebookNode) -> dict[str, Any] | None:
    box = BeautifulSoup(question["text/html"], "html.parser").select_one("[data-formula]")
    return json.loads(str(box["data-formula"])) if box else None


def _answer_cells(exercise: NotebookNode, started: bool) -> Iterator[NotebookNode]:
    """A starter is already the cell for its exercise's number."""
    record, has_formula = exercise[RECORD], bool(_formula(exercise))
    for wanted, kind, new_cell, text in [
        (has_formula, "formula", new_code_cell, _FORMULA),
        (record["values"] and not started, "number", new_code_cell, _NUMBER),
        (not (has_formula or record["values"] or started), "words", new_markdown_cell, _WORDS),
    ]:
        if wanted:
            cell_id, tags = f"{record['name']}-{kind}", ["answer", _MAY_FAIL]
            yield new_cell(text.format(**record), id=cell_id, metadata={"tags": tags})


def _without_claims(source: str) -> str:
    """They show nothing, and some spell out what a prediction asks."""
    lines: list[str | None] = [*source.splitlines()]
    for node in ast.walk(ast.parse(source)):
        for block in (getattr(node, part, None) for part in ("body", "orelse")):
            if not isinstance(block, list):
                continue
            rest = [one for one in block if not ast.unparse(one).startswith("cr.claims(")]
            for claim in (one for one in block if one not in rest):
                lines[claim.lineno - 1 : claim.end_lineno] = [None] * (
                    claim.end_lineno - claim.lineno + 1
                )
                # A block cannot be empty, and a cell would show an expression that came last.
                if claim is block[-1] and (not rest or isinstance(rest[-1], ast.Expr)):
                    lines[claim.lineno - 1] = " " * claim.col_offset + "pass"
    return "\n".join(line for line in lines if line is not None).rstrip()


def _outputs(cell: NotebookNode, kind: str) -> list[NotebookNode]:
    forms = (output.get("data", {}) for output in cell.outputs)
    return [one for one in forms if one.get(RECORD, {}).get("kind") == kind]


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])
