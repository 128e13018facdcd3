"""The marks, in the file that Canvas or Moodle takes back. A mark that is None stays blank."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from .roster import Roster, Student
from .tables import as_text

Marks = Mapping[Student, Mapping[str, float | None]]
"""By student and by set, with the words."""


class Upload(NamedTuple):
    rows: list[list[str]]
    remarks: list[str]


def upload(roster: Roster, marks: Marks, out_of: Mapping[str, int], column: str | None) -> Upload:
    if roster.system == "Canvas":
        return _canvas(roster, marks, out_of, column)
    if column:
        raise ValueError("--assignment names a column of a Canvas gradebook; leave it out")
    return _moodle(roster, marks, sum(out_of.values()))


def _canvas(roster: Roster, marks: Marks, out_of: Mapping[str, int], column: str | None) -> Upload:
    """Only the students' own columns go back with ours, so no other mark can be overwritten."""
    if column and len(out_of) > 1:
        raise ValueError("--assignment is for one set at a time; name it with --set")
    own = roster.header.index("Section") + 1
    header, remarks = roster.header[:own], list[str]()
    points = ["Points Possible", *[""] * (own - 1)]
    rows = {one: [*map(as_text, roster.rows[one][:own])] for one in marks}
    for name, ours in out_of.items():
        place = _assignment(roster, name, column)
        title = f"Homework: {name}" if place is None else roster.header[place]
        stated = "" if place is None else roster.points_possible[place]
        write = _scaled(ours, stated, title, remarks)
        remarks.append(f"The marks for {name} are under {title!r}.")
        header, points = [*header, title], [*points, stated or str(ours)]
        for student, row in rows.items():
            row.append(write(marks[student][name]))
    return Upload([header, points, *rows.values()], remarks)


def _assignment(roster: Roster, name: str, column: str | None) -> int | None:
    """The column that was named, or else the only one whose title has the set's name."""
    titles = {
        place: found[1].casefold()
        for place, title in enumerate(roster.header)
        if (found := re.fullmatch(r"(.*) \(\d+\)", title))
    }
    if column:
        wanted = column.casefold()
        places = [i for i in titles if wanted in (titles[i], roster.header[i].casefold())]
        if len(places) != 1:
            listed = ", ".join(repr(roster.header[place]) for place in titles)
            raise ValueError(f"--assignment must name one of the gradebook's: {listed}")
        return places[0]
    pattern = rf"\b(homework|hw)[^a-z].*\b{name.replace('-', '.')}\b"
    places = [place for place, title in titles.items() if re.search(pattern, title)]
    return places[0] if len(places) == 1 else None


def _moodle(roster: Roster, marks: Marks, ours: int) -> Upload:
    """The worksheet itself, since Moodle holds each row's time against that of its own grade."""
    titles = [title.casefold() for title in roster.header]
    if "maximum grade" not in titles:
        raise ValueError("the worksheet has no 'Maximum grade'; grade the assignment in points")
    rows, remarks = [roster.header], list[str]()
    for student, sets in marks.items():
        # The comments are the instructor's own, and Moodle takes them back as they stand.
        cells = zip(titles, roster.rows[student], strict=True)
        row = [cell if title == "feedback comments" else as_text(cell) for title, cell in cells]
        write = _scaled(ours, row[titles.index("maximum grade")], "the assignment", remarks)
        known = [mark for mark in sets.values() if mark is not None]
        row[titles.index("grade")] = write(sum(known) if len(known) == len(sets) else None)
        rows.append(row)
    return Upload(rows, list(dict.fromkeys(remarks)))


def _scaled(ours: int, stated: str, what: str, remarks: list[str]) -> Callable[[float | None], str]:
    """Writes a mark out of the gradebook's own maximum."""
    if not re.fullmatch(r"(\d+([.,]\d{1,2})?)?", stated):
        raise ValueError(f"the maximum of {what} is {stated!r}, and should be a number under 1,000")
    theirs = float(stated.replace(",", ".") or 0) or ours
    if theirs != ours:
        remarks.append(f"The marks are scaled from {ours} to {theirs:g}, the maximum of {what}.")
    return lambda mark: "" if mark is None else f"{round(mark * theirs / ours, 2):g}"
