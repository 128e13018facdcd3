"""Every explorer under its question, in one notebook, for the projector's test and benchmark.

It leaves out the derivations and checks, which take most of a lesson's time.
"""

import ast
import re
import symtable
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

BOOK = Path(__file__).resolve().parents[2] / "book"
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
_FOLDED = {"jupyter": {"source_hidden": True}}


def gallery() -> NotebookNode:
    """A cell's id names its page. The tag ``question`` is on an explorer's first cell."""
    cells = []
    for path in sorted(BOOK.glob("*.ipynb")):
        lesson = nbformat.read(path, as_version=4)
        places = {cell.id: place for place, cell in enumerate(lesson.cells)}
        for cell_id, code in _explorer_code(lesson).items():
            own = [*_question(lesson.cells[: places[cell_id]])]
            name = f"{path.stem}_{cell_id}"
            own.append(new_code_cell(f"# {path.stem}\n{code}", id=name, metadata=_FOLDED))
            own[0].metadata["tags"] = ["question"]
            cells += own
    return new_notebook(cells=cells, metadata=KERNEL)


def _question(before: list[NotebookNode]) -> Iterator[NotebookNode]:
    """A prediction with any text after it, or else the last paragraph."""
    prose = before[-1].source if before[-1].cell_type == "markdown" else ""
    last = before[-2 if prose else -1]
    if "cr.predict(" in last.source:
        html = last.outputs[-1].data["text/html"]
        code = f"# A prediction.\ndisplay({{'text/html': {html!r}}}, raw=True)"
        yield new_code_cell(code, metadata=_FOLDED)
    else:
        prose = prose.split("\n\n")[-1]
    if prose:
        yield new_markdown_cell(prose)


def _explorer_code(lesson: NotebookNode) -> dict[str, str]:
    """By its cell's id, the code that makes each explorer once the earlier ones have run."""
    statements = [
        (cell.id, ast.unparse(statement))
        for cell in lesson.cells
        if cell.cell_type == "code" and "starter" not in cell.metadata.get("tags", [])
        for statement in ast.parse(cell.source).body
    ]
    needed: set[str] = set()
    kept: dict[str, list[str]] = {}
    lines: list[str] = []
    for cell_id, code in reversed(statements):
        names = symtable.symtable(code, "cell", "exec")
        bound = {name.get_name() for name in names.get_symbols() if name.is_local()}
        if "cr.Explorer(" in code:
            lines = kept[cell_id] = []
        elif not needed & (bound | set(_mutated(code))):
            continue
        lines.insert(0, code)
        if re.match(r"def |[\w, ()]+ = ", code):
            needed -= bound
        needed |= {*names_read(names), *_mutated(code)}
    return {cell_id: "\n".join(lines) for cell_id, lines in reversed(kept.items())}


def names_read(scope: symtable.SymbolTable) -> Iterator[str]:
    yield from (s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced())
    for inner in scope.get_children():
        yield from names_read(inner)


def _mutated(code: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Subscript(ast.Name(name), ctx=ast.Store()) | ast.Attribute(
                ast.Name(name), "append" | "extend" | "update"
            ):
                yield name
            case ast.AugAssign(ast.Name(name)):
                yield name
