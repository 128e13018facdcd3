"""The class list, as a registry, Canvas or Moodle exports it."""

import re
import unicodedata
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from burrlib.files.cells import TOP_ROWS, Grid, Wanted, load

_WHO = "(student|candidate|user|sis user|matric|matriculation|registration|reg|enrol+ment|roll)"
_IDS = (
    "id",
    f"{_WHO} ?(id|no|nr|num|number)|id ?(no|number)|sid|uid|orgdefinedid|matrikelnummer|matricule",
    "user ?name|login( id)?|net ?id",
    "identifier",
)
"""Names for the column of IDs, as words in lower case. The first pattern that matches counts."""
_NAMES = "((student|full|first|given|middle|last|family|sur|fore) ?)?names?|student"
_UNSAFE = r'[<>:"/\\|?*%]|^\.|\.$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).'
_FOOTER = r"(?i)(grand )?(totals?|sum|count|printed|exported|generated|page)([ :]|$)"
_CANVAS_NOTE = re.compile("(Points Possible)?")
"""The first cell of Canvas's rows for the maximum marks and for the policy of posting."""
_MAX_BYTES = 200


class Student(NamedTuple):
    id: str
    name: str
    account: str = ""
    """How Canvas or Moodle names the student in a download."""

    @property
    def earlier_ids(self) -> tuple[str, ...]:
        """Release a302c83 read a workbook's 2041234 as 2041234.0, and drew the data for that."""
        return (f"{self.id}.0",) if self.id.isdecimal() else ()

    @property
    def folder(self) -> str:
        """The ID, with %XX for each character that a path would act on, on any system."""
        return re.sub(_UNSAFE, lambda found: f"%{ord(found[0]):02X}", self.id, flags=re.I)


class Roster(NamedTuple):
    """Each student's row. ``system`` is "Canvas" or "Moodle" for a gradebook, and else empty."""

    system: str
    header: list[str]
    rows: dict[Student, list[str]]
    points_possible: list[str]

    @property
    def students(self) -> list[Student]:
        return list(self.rows)


def read_roster(
    path: Path,
    id_column: str | None = None,
    encoding: str | None = None,
    skip: Collection[int] = (),
) -> Roster:
    """The students, in order. ``skip`` lists rows that are none, numbered as in a spreadsheet."""
    rows, top, column = _table(path, id_column, encoding)
    header = rows[top]
    names = [i for i, title in enumerate(header) if re.fullmatch(_NAMES, _words(title))]
    width = max(i for i, title in enumerate(header) if title) + 1
    system, account = _system(header)
    students, seen, points = {}, dict[str, int](), [""] * width
    for number, row in rows.items():
        # Each page may repeat the header, and a table that was pasted has rules and fences.
        if number <= top or number in skip or row == header or not "".join(row).strip("`-=_*:+| "):
            continue
        if system == "Canvas" and not row[account] and _CANVAS_NOTE.fullmatch(row[0]):
            points = row if row[0] else points
            continue
        if any(row[width:]):
            raise ValueError(
                f"row {number} has more cells than the header; quote a name that holds a separator"
            )
        name = " ".join(word for i in names if i != column for word in row[i].split())
        student = Student(row[column], name, row[account] if system else "")
        if fault := _fault(student, f"add --skip {number}"):
            raise ValueError(f"row {number} has {fault}")
        # Windows and macOS take folders that differ in case for one.
        if (first := seen.setdefault(student.id.casefold(), number)) != number:
            raise ValueError(
                f"rows {first} and {number} both have the ID {student.id!r}; correct one, or if "
                f"they are the same student, add --skip {number}"
            )
        students[student] = row[:width]
    if not students:
        raise ValueError(f"{path} has a header and no students; add a row for each")
    return Roster(system, header[:width], students, points)


def _system(header: list[str]) -> tuple[str, int]:
    """Whose gradebook this is, and the column by which its downloads name a student."""
    if header[0] in ("Student", "LastName") and "ID" in header[1:3] and "Section" in header:
        return "Canvas", header.index("ID")
    if {"Identifier", "Grade", "Last modified (grade)"} <= set(header):
        return "Moodle", header.index("Identifier")
    return "", 0


def _fault(student: Student, skip: str) -> str:
    if not student.id.strip("-?") or student.id.casefold() in ("n/a", "#n/a"):
        return f"an empty ID; fill it in, or if the row is no student, {skip}"
    if not student.id.isprintable() or len(student.folder.encode()) > _MAX_BYTES:
        return f"the ID {student.id[:40]!r}, which is too long or has a hidden character; retype it"
    if re.fullmatch(r"(?i)\d[.,]\d+e\+\d+", student.id):
        return f"the ID {student.id}, which a spreadsheet has rounded; export the IDs as text"
    if re.search("[\x80-\xff]{4}", student.id + student.name):
        return f"{student.name or student.id!r}, which looks garbled; name the file's --encoding"
    # Beside a name, one such word is a student's login.
    named = student.id.isalpha() and re.fullmatch(r"\D+", student.name)
    if re.match(_FOOTER, student.id) and not named:
        return f"the ID {student.id!r}, which looks like a summary or a footer; if it is, {skip}"
    return ""


def _table(
    path: Path, id_column: str | None, encoding: str | None
) -> tuple[dict[int, list[str]], int, int]:
    """The rows by number, the header's number, and the place of the IDs."""
    patterns = (re.escape(_words(id_column)),) if id_column else _IDS

    def names_ids(cell: str) -> bool:
        return any(re.fullmatch(pattern, _words(cell)) for pattern in patterns)

    # A colon or a space may stand in a column's name, so those are last resorts.
    for separator in (None, ",", ":", " "):
        cells = _load(path, encoding, separator, names_ids).cells
        rows = {i: [_clean(cell) for cell in row] for i, *row in cells.itertuples()}
        if (header := _header(rows, patterns)) and (separator or cells.shape[1] > 1):
            top, columns = header
            if len(columns) > 1:
                listed = " and ".join(repr(rows[top][i]) for i in columns)
                raise ValueError(f"{listed} could each be the IDs; choose with --id-column")
            return rows, top, columns[0]
    wanted = f"called {id_column!r}" if id_column else "of IDs, such as 'id' or 'Student number'"
    raise ValueError(
        f"the roster has no column {wanted}; add a header, or name one with --id-column"
    )


def _load(path: Path, encoding: str | None, separator: str | None, wanted: Wanted) -> Grid:
    try:
        as_text = encoding and not zipfile.is_zipfile(path)
        with path.open(encoding=encoding) if as_text else path.open("rb") as file:
            return load(file, separator=separator, wanted=wanted)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"{path} cannot be read as {encoding}: {error}") from None
    except ValueError as error:
        said = str(error).replace("pass sheet=", "put the whole class in one, and save it as CSV")
        raise ValueError(said) from None


def _header(rows: dict[int, list[str]], patterns: tuple[str, ...]) -> tuple[int, list[int]] | None:
    for number, row in list(rows.items())[:TOP_ROWS]:
        for pattern in patterns:
            if columns := [i for i, cell in enumerate(row) if re.fullmatch(pattern, _words(cell))]:
                return number, columns
    return None


def _clean(cell: str) -> str:
    """Some exports wrap a cell as ="007", so that a spreadsheet keeps its zeros. Others add .0."""
    text = re.sub(r"[^\S\n]+", " ", unicodedata.normalize("NFC", cell))
    return re.sub(r'^="([\w-]*)"$|^(\d{3,})\.0$', r"\1\2", text)


def _words(title: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", title.casefold()))
