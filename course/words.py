"""The table of answers in words, in which the instructor writes marks that a later run reads."""

import csv
import hashlib
import io
import math
from pathlib import Path
from typing import Any

from burrlib.files.cells import decode

from .marking import Marked
from .roster import Student
from .tables import as_text, write_table

NO_WORDS = "(none found in the notebook's text cells)"
NOTHING = "(nothing was handed in)"
Row = dict[str, Any]


class Words:
    """The rows of the last run, and of this one. Nothing that the instructor wrote is dropped."""

    def __init__(self, path: Path) -> None:
        self.path, self.rows = path, _read(path) if path.exists() else []
        self.changed: list[str] = []

    def enter(self, student: Student, marked: Marked) -> float | None:
        """Bring one answer's row up to date, and return its mark if it has one."""
        homework = marked.homework
        question = f"{homework.name}.{len(homework.checks) + 1}"
        answer = marked.words or (NO_WORDS if marked.handed_in else NOTHING)
        # A spreadsheet may turn the ID 007 into 7, and cut or respace an answer. A key survives.
        who, what = f"k{_digest(student.id, question)}", _digest(answer)
        row = self._row(who, student, question)
        mark = _mark(row.get("mark", ""), homework.marks_for_words, f"{self.path}, {student.id}")
        if row.get("key", f"{who}-{what}") != f"{who}-{what}" and mark is not None:
            if mark or row.get("answer") != NOTHING:
                row["earlier mark"] = mark
                self.changed.append(f"{student.id}, {homework.name}")
            mark = None
        mark = 0 if mark is None and not marked.handed_in else mark
        ours: Row = {"id": student.id, "name": student.name, "question": question, "answer": answer}
        ours |= {"code": marked.code, "mark": "" if mark is None else mark}
        ours |= {"rubric": homework.rubric, "key": f"{who}-{what}"}
        theirs = {name: value for name, value in row.items() if name not in ours}
        row.clear()
        row.update(ours | theirs)
        return mark

    def _row(self, who: str, student: Student, question: str) -> Row:
        def is_theirs(row: Row) -> bool:
            if key := row.get("key"):
                return key.startswith(who)
            ids = map(as_text, (student.id, *student.earlier_ids))
            return row.get("question") == question and row.get("id") in ids

        if not (found := [row for row in self.rows if is_theirs(row)]):
            self.rows.append({})
            return self.rows[-1]
        if len(found) > 1:
            raise ValueError(f"{self.path} has two rows for {student.id}, {question}; merge them")
        return found[0]

    def write(self) -> None:
        write_table(self.path, sorted(self.rows, key=lambda row: row["question"]))


def _digest(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode(errors="replace")).hexdigest()[:12]


def _read(path: Path) -> list[Row]:
    text = decode(path.read_bytes()).lstrip("\ufeff")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator, restval="")
        reader.fieldnames = [_ours(name.strip()) for name in reader.fieldnames or ()]
        rows = [row for row in reader if any(str(cell).strip() for cell in row.values())]
    except csv.Error as error:
        raise ValueError(f"{path} cannot be read ({error}); save it as CSV") from None
    if not {"id", "question", "mark"} <= set(reader.fieldnames or ()) or any(
        None in r for r in rows
    ):
        raise ValueError(
            f"{path} should have the columns id, question and mark, and a name for each other "
            "one; save it as CSV with its header, or choose another --out"
        )
    return rows


def _ours(column: str) -> str:
    return column.lower() if column.lower() in ("id", "question", "mark", "key") else column


def _mark(text: str, most: int, where: str) -> float | None:
    if not text.strip():
        return None
    try:
        mark = float(text.replace(",", "."))
    except ValueError:
        mark = math.nan
    if not 0 <= mark <= most:
        raise ValueError(f"{where}: the mark {text[:20]!r} is not a number from 0 to {most}")
    return int(mark) if mark.is_integer() else mark
