"""Marks what one student handed in. None of it is ever run."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .downloads import File
from .homework import Homework, set_of
from .roster import Student
from .submission import Record, Submission

OTHER_DATA = "Its data cell is not the one that was set for this ID."
_SAME_DOWNLOAD = 600
"""Seconds. A download stamps all its files with about the same time."""


@dataclass(frozen=True)
class Marked:
    """``faults`` says why each lost question was lost, and ``notes`` bear on the whole notebook.

    ``unmarked`` is why no question could be marked at all.
    """

    homework: Homework
    handed_in: bool
    unmarked: str = ""
    faults: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    words: str = ""
    code: str = ""
    recorded_for: str | None = None

    @property
    def marks(self) -> dict[str, int]:
        return {
            name: 0 if self.unmarked or name in self.faults else check.marks
            for name, check in self.homework.checks.items()
        }

    @property
    def out_of(self) -> int:
        return sum(check.marks for check in self.homework.checks.values())

    @property
    def feedback(self) -> str:
        marks = self.marks
        lines = [f"{self.homework.name}: {sum(marks.values())} of {self.out_of}", *self.notes]
        if self.unmarked:
            return "\n".join([*lines, self.unmarked])
        for number, (name, check) in enumerate(self.homework.checks.items(), 1):
            said = self.faults.get(name, "Right.")
            lines.append(f"  Question {number}, {marks[name]} of {check.marks}. {said}")
        return "\n".join(lines)


class Copy(NamedTuple):
    file: File
    notebook: Submission


class HandedIn(NamedTuple):
    """One student's notebooks by their set, and why each other file was passed over."""

    copies: dict[str, list[Copy]]
    passed_over: list[str]


def sort_out(files: list[File]) -> HandedIn:
    copies, passed_over = defaultdict(list), []
    for file in files:
        try:
            notebook = Submission(file.read())
            if not (name := set_of(notebook)):
                raise ValueError("it is none of the homework sets")
        except ValueError as reason:
            passed_over.append(f"{file.name} was not marked: {reason}.")
        else:
            copies[name].append(Copy(file, notebook))
    return HandedIn(dict(copies), passed_over)


def mark(student: Student, name: str, secret: str, handed_in: HandedIn) -> Marked:
    copies = handed_in.copies.get(name, [])
    choices = [Homework(name, one, secret) for one in (student.id, *student.earlier_ids)]
    homework = next((h for h in choices if any(h.has_data(c.notebook) for c in copies)), choices[0])
    if not copies:
        reason = "No notebook of this set was found."
        if handed_in.passed_over:
            reason += " Hand in the .ipynb file itself, saved after all its cells have run."
        return Marked(homework, bool(handed_in.passed_over), reason, notes=handed_in.passed_over)
    file, notebook = chosen = _choose(homework, copies)
    notes = [
        f"{file.name} was marked, as the most complete copy and then the latest, and "
        f"{other.file.name} was not."
        for other in copies
        if other is not chosen
    ]
    notes += [] if homework.has_data(notebook) else [OTHER_DATA]
    words = homework.words(notebook)
    code = "\n\n".join(cell for cell in notebook.code if cell.strip() not in ("", homework.data))
    read = Marked(homework, True, notes=notes, words=words, code=code)
    try:
        record = notebook.record()
    except ValueError as reason:
        return replace(read, unmarked=str(reason))
    if not _is_for(homework, record):
        other = (
            f"Its answers were recorded for the set {record.set!r} and the ID {record.student!r}. "
            "Work in the notebook that you were given, and hand that in."
        )
        return replace(read, unmarked=other, recorded_for=record.student)
    checks = homework.checks if record.student is None else homework.own_checks
    faults = {name: fault for name, one in checks.items() if (fault := one.fault(record.answers))}
    return replace(read, faults=faults)


def _is_for(homework: Homework, record: Record) -> bool:
    return record.set == homework.name and record.student in (None, homework.student)


def _choose(homework: Homework, copies: list[Copy]) -> Copy:
    """The most complete, and then the latest. Whether an answer is right plays no part."""

    def standing(copy: Copy) -> tuple[tuple[int, ...], tuple[int, str, float]]:
        try:
            record = copy.notebook.record()
        except ValueError:
            answered, time = 0, ""
        else:
            usable = (one for one in record.answers.values() if _is_for(homework, record))
            answered = sum(not all(isinstance(x, str) for x in one.values) for one in usable)
            time = record.time
        complete = answered + bool(homework.words(copy.notebook))
        own = homework.has_data(copy.notebook)
        return (complete, own), (copy.file.upload, time, copy.file.saved)

    ranked = [(*standing(copy), copy) for copy in copies]
    most = max(complete for complete, _, _ in ranked)
    ranked = [row for row in ranked if row[0] == most]
    newest = max(copy.file.saved for _, _, copy in ranked)
    recent = [row for row in ranked if row[2].file.saved > newest - _SAME_DOWNLOAD]
    return max(recent, key=lambda row: row[1])[2]
