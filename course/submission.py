"""A handed-in notebook, read as data: its cells' text, and the answers that its run recorded."""

import ast
import json
import re
import warnings
from functools import cached_property
from typing import Any, NamedTuple

import mpmath

from .recorder import MARKER, fingerprint

MAX_CELLS, MAX_CODE = 2000, 500_000
_NUMBER = re.compile(r"[-+]?(inf|nan|\d{1,400}(\.\d{0,400})?(e[-+]?\d{1,9})?)", re.ASCII)


class Answer(NamedTuple):
    """Why there is no answer, or else its ``values``: each a number, or why there is none."""

    fault: str = ""
    values: tuple[Any, ...] = ()
    shown: str = ""
    closed: bool = True


class Record(NamedTuple):
    """``student`` is None for a notebook that was set before answers were recorded."""

    set: str
    student: str | None
    time: str
    ran: frozenset[str]
    answers: dict[str, Answer]


class Cell(NamedTuple):
    """``run`` is its execution count: 0 for a cell that shows no sign of a run."""

    is_code: bool
    source: str
    run: int
    recorded: str

    @property
    def records(self) -> bool:
        return self.is_code and bool(self.recorded or "def record_answers(" in self.source)


class Submission:
    def __init__(self, data: bytes) -> None:
        """A flaw in anything but the cells' text and the record costs no marks."""
        try:
            self.cells = [_cell(cell) for cell in json.loads(data)["cells"]]
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise ValueError("it cannot be read as a notebook") from None
        if len(self.cells) > MAX_CELLS or sum(map(len, self.code)) > MAX_CODE:
            raise ValueError(f"it has over {MAX_CELLS:,} cells or {MAX_CODE:,} characters of code")

    @property
    def code(self) -> list[str]:
        """The student's own."""
        return [cell.source for cell in self.cells if cell.is_code and not cell.records]

    @property
    def text(self) -> str:
        return "\n\n".join(cell.source.strip() for cell in self.cells if not cell.is_code)

    def record(self) -> Record:
        """The latest record, if it still describes the code. The error says what to do."""
        again = "Restart the kernel, run all the cells, save, and hand it in again."
        places = [place for place, cell in enumerate(self.cells) if cell.recorded]
        if not places:
            raise ValueError(f"{self._why_no_record()} {again}")
        place = max(places, key=lambda place: self.cells[place].run)
        try:
            record = _record(self.cells[place].recorded)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise ValueError(f"Its record of the answers is damaged. {again}") from None
        if line := self._changed_since(record, place):
            raise ValueError(
                f"Its record of the answers is stale: the cell that starts {line!r} was changed or "
                f"run after it, or was not run at all. {again}"
            )
        return record

    def _why_no_record(self) -> str:
        recorders = [cell for cell in self.cells if cell.records]
        if not recorders:
            return "It lacks the last cell, which records the answers; ask for it, and add it."
        if not any(cell.run for cell in self.cells):
            return "It was never run, or its outputs were cleared, so no answer is recorded."
        return "Its last cell has no record of the answers: it did not run, or was cleared."

    def _changed_since(self, record: Record, place: int) -> str:
        """Only a cell that sets a name can change an answer; below the record, only its own."""
        for i, cell in enumerate(self.cells):
            if not cell.is_code or cell.records:
                continue
            not_run = bool(record.ran) and fingerprint(cell.source) not in record.ran
            if not_run or 0 < self.cells[place].run < cell.run:
                names = _names_set(cell.source)
                if names if i < place else names & set(record.answers):
                    return plain(cell.source.strip().splitlines()[0], 50)
        return ""

    @cached_property
    def statements(self) -> set[str]:
        """The assignments, however a formatter has laid them out."""
        found = (node for source in self.code for node in parsed(source).body)
        return {dumped(node) for node in found if isinstance(node, ast.Assign)}


def plain(text: str, longest: int = 300) -> str:
    """A student's text on one line, with nothing that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in text[:longest])


def parsed(source: str) -> ast.Module:
    """Parsing runs nothing. A line of IPython's own is passed over, and so is a broken cell."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(re.sub(r"(?m)^[%!].*", "", source))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return ast.Module([], [])


def dumped(node: ast.AST) -> str:
    try:
        return ast.dump(node)
    except (ValueError, RecursionError):
        return ""


def _names_set(source: str) -> set[str]:
    nodes = list(ast.walk(parsed(source)))
    stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    return stored | {node.name for node in nodes if isinstance(node, ast.FunctionDef)}


def _cell(cell: dict[str, Any]) -> Cell:
    count, outputs = cell.get("execution_count"), cell.get("outputs")
    texts = map(_output_text, outputs if isinstance(outputs, list) else [])
    recorded = next((text for text in texts if text.startswith(MARKER)), "")
    is_code = cell["cell_type"] == "code"
    return Cell(is_code, _text(cell["source"]), count if type(count) is int else 0, recorded)


def _output_text(output: Any) -> str:
    try:
        return _text(output["data"]["text/plain"])
    except (TypeError, KeyError):
        return ""


def _text(lines: str | list[str]) -> str:
    return "".join(lines).encode(errors="replace").decode()  # JSON allows half a character.


def _record(text: str) -> Record:
    data = json.loads(text.removeprefix(MARKER))
    answers = {name: _answer(entry) for name, entry in data["answers"].items()}
    student = None if data["student"] is None else plain(data["student"])
    return Record(plain(data["set"]), student, plain(data["time"]), frozenset(data["ran"]), answers)


def _answer(entry: dict[str, Any]) -> Answer:
    values = tuple(map(_value, entry.get("values", [])[:100]))
    fault, shown = (plain(entry.get(field, "")) for field in ("fault", "shown"))
    return Answer(fault, values, shown, entry.get("closed", True) is True)


def _value(value: Any) -> Any:
    if isinstance(value, dict):
        return plain(value["fault"])
    if not _NUMBER.fullmatch(value):
        return "is no number"
    with mpmath.workdps(40):
        return mpmath.mpf(value)
