"""What marking leaves behind: the marks, the answers in words, and each student's feedback."""

import csv
from pathlib import Path
from typing import Any, NamedTuple, Self

from .marking import UNTRIED, Marked
from .roster import Student


class Reports(NamedTuple):
    marks: Path
    words: Path
    feedback: Path

    @classmethod
    def beside(cls, marks: Path) -> Self:
        return cls(
            marks, *(marks.with_name(marks.stem + end) for end in ("-words.csv", "-feedback"))
        )

    def write(self, results: dict[Student, list[Marked]]) -> None:
        self.feedback.mkdir(parents=True, exist_ok=True)
        marks, words = [], []
        for student, sets in results.items():
            who = {"id": student.id, "name": student.name}
            got = {name: mark for one in sets for name, mark in one.marks.items()}
            marks.append(who | got | {"total": sum(got.values()), "feedback": _summary(sets)})
            for one in sets:
                question = f"{one.homework.name}.{len(one.marks) + 1}"
                rest = {
                    "answer": one.words or "(none found in the notebook's text cells)",
                    "mark": "",
                    "rubric": one.homework.rubric,
                }
                words.append(who | {"question": question} | rest)
            text = "\n\n".join(one.feedback for one in sets)
            closing = "The last question of a set is marked by your instructor."
            file = self.feedback / f"{student.folder}.txt"
            file.write_text(f"{student.id}\n\n{text}\n\n{closing}\n", "utf-8", errors="replace")
        _write_table(self.marks, marks)
        _write_table(self.words, sorted(words, key=lambda row: row["question"]))


def _summary(sets: list[Marked]) -> str:
    """One line, so that the table stays readable."""
    parts = []
    for one in sets:
        said = [f"{name}: {why}" for name, why in one.faults.items() if why != UNTRIED]
        parts += [f"{one.homework.name}: {note}" for note in one.notes] + said
    return " ".join(" | ".join(parts).split()) or "All right."


def _write_table(path: Path, rows: list[dict[str, Any]]) -> None:
    # Without a byte-order mark Excel garbles accents; with one, some programs miss the first name.
    plain = all(str(cell).isascii() for row in rows for cell in row.values())
    encoding = "utf-8" if plain else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(rows[0])
        writer.writerows([*map(_as_text, row.values())] for row in rows)


def _as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if str(cell).lstrip().startswith(("=", "+", "-", "@")) else cell
