"""What marking leaves behind: the marks, the words, each student's feedback, and an upload."""

from pathlib import Path
from typing import NamedTuple, Self

from . import gradebooks
from .marking import Marked
from .roster import Roster, Student
from .tables import write_rows, write_table
from .words import Words

Results = dict[Student, list[Marked]]


class Reports(NamedTuple):
    marks: Path
    words: Path
    feedback: Path
    upload: Path

    @classmethod
    def beside(cls, marks: Path) -> Self:
        ends = "-words.csv", "-feedback", "-upload.csv"
        return cls(marks, *(marks.with_name(marks.stem + end) for end in ends))

    def write(
        self, results: Results, words: Words, roster: Roster, column: str | None
    ) -> list[str]:
        """Write all the files, or refuse before any is touched. Returns what to tell the user."""
        for_words = {s: [words.enter(s, one) for one in sets] for s, sets in results.items()}
        overall = {
            student: {
                one.homework.name: None if mark is None else sum(one.marks.values()) + mark
                for one, mark in zip(sets, for_words[student], strict=True)
            }
            for student, sets in results.items()
        }
        first = next(iter(results.values()))
        out_of = {one.homework.name: one.out_of + one.homework.marks_for_words for one in first}
        upload = roster.system and gradebooks.upload(roster, overall, out_of, column)

        words.write()
        self.feedback.mkdir(parents=True, exist_ok=True)
        rows = []
        for student, sets in results.items():
            got = {name: mark for one in sets for name, mark in one.marks.items()}
            known = [mark for mark in for_words[student] if mark is not None]
            total, done = sum(got.values()), len(known) == len(sets)
            sums = {"words": sum(known), "overall": total + sum(known)}
            sums_so_far = sums if done else dict.fromkeys(sums, "")
            who = {"id": student.id, "name": student.name}
            rows.append(who | got | {"total": total} | sums_so_far | {"feedback": _summary(sets)})
            text = "\n\n".join(map(_feedback, sets, for_words[student]))
            file = self.feedback / f"{student.folder}.txt"
            file.write_text(f"{student.id}\n\n{text}\n", "utf-8", errors="replace")
        write_table(self.marks, rows)

        said = [f"The answer of {who} has changed, so mark it again." for who in words.changed]
        said.append(
            f"{self.marks} has the marks, out of {sum(one.out_of for one in first)} without the "
            f"words and {sum(out_of.values())} with them; {self.feedback} has the feedback."
        )
        if awaited := sum(mark is None for marks in for_words.values() for mark in marks):
            said.append(
                f"Answers in words that await you: {awaited}. Fill in the column 'mark' of "
                f"{self.words}, and run this again with --overwrite."
            )
        if upload:
            write_rows(self.upload, upload.rows)
            blank = " It is blank for each student who awaits you." if awaited else ""
            said += [f"{self.upload} is for {roster.system} to import.{blank}", *upload.remarks]
        return said


def _feedback(marked: Marked, for_words: float | None) -> str:
    most, number = marked.homework.marks_for_words, len(marked.marks) + 1
    if for_words is None:
        return f"{marked.feedback}\n  Question {number}, in words, is marked by your instructor."
    return f"{marked.feedback}\n  Question {number}, in words, adds {for_words:g} of {most}."


def _summary(sets: list[Marked]) -> str:
    """One line, so that the table stays readable."""
    parts = []
    for one in sets:
        parts += [f"{one.homework.name}: {note}" for note in (*one.notes, one.unmarked) if note]
        parts += [f"{name}: {why}" for name, why in one.faults.items()]
    return " ".join(" | ".join(parts).split()) or "All right."
