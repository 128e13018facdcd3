"""The class list, as a registry exports it."""

import codecs
import io
import re
import unicodedata
import warnings
from pathlib import Path
from typing import NamedTuple

from burrlib.designs.cells import TOP_ROWS, load

_WHO = "(student|candidate|user|sis user|matric|matriculation|registration|reg|enrol+ment|roll)"
_IDS = (
    "id",
    f"{_WHO} ?(id|no|nr|num|number)|id ?(no|number)|sid|uid|orgdefinedid|matrikelnummer|matricule",
    "user ?name|login( id)?|net ?id",
)
"""Names for the column of IDs, as words in lower case. The first pattern that matches counts."""
_NAMES = "((student|full|first|given|middle|last|family|sur|fore) ?)?names?|student"
_UNSAFE = r'[<>:"/\\|?*%]|^\.|\.$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).'
_MAX_BYTES = 200


class Student(NamedTuple):
    id: str
    name: str

    @property
    def folder(self) -> str:
        """The ID, with %XX for each character that a path would act on, on any system."""
        return re.sub(_UNSAFE, lambda found: f"%{ord(found[0]):02X}", self.id, flags=re.I)


def read_roster(
    path: Path, id_column: str | None = None, encoding: str | None = None
) -> list[Student]:
    rows, top, column = _table(_source(path, encoding), id_column)
    header = rows[top]
    names = [i for i, title in enumerate(header) if re.fullmatch(_NAMES, _words(title))]
    width = max(i for i, title in enumerate(header) if title) + 1
    students, seen = [], dict[str, int]()
    for number, row in rows.items():
        if number <= top or not any(row) or row == header:  # Each page may repeat the header.
            continue
        if any(row[width:]):
            raise ValueError(
                f"row {number} has more cells than the header; quote a name that holds a separator"
            )
        student = Student(row[column], " ".join(row[i] for i in names if row[i] and i != column))
        if fault := _fault(student):
            raise ValueError(f"row {number} has {fault}")
        # Windows and macOS take folders that differ in case for one.
        if (first := seen.setdefault(student.id.casefold(), number)) != number:
            raise ValueError(f"rows {first} and {number} both have the ID {student.id!r}; mend one")
        students.append(student)
    if not students:
        raise ValueError(f"{path} has a header and no students; add a row for each")
    return students


def _fault(student: Student) -> str:
    if not student.id.strip("`-=_*"):  # A rule or a fence, in a table that was pasted.
        return "an empty ID; fill it in, or delete the row"
    if not student.id.isprintable() or len(student.folder.encode()) > _MAX_BYTES:
        return f"the ID {student.id[:40]!r}, which is too long or has a hidden character; retype it"
    if re.fullmatch(r"(?i)\d[.,]\d+e\+\d+", student.id):
        return f"the ID {student.id}, which a spreadsheet has rounded; export the IDs as text"
    if re.match(r"(?i)(grand )?(totals?|sum|count|printed|exported|generated|page)\b", student.id):
        return f"the ID {student.id!r}, which looks like a summary or a footer; delete the row"
    return ""


def _source(path: Path, encoding: str | None) -> bytes | str:
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = encoding or "utf-32"
    if data.startswith(b"PK\3\4") or (encoding is None and 0 in data):
        return data  # A workbook, or UTF-16.
    try:
        return data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise ValueError(f"{path} cannot be read as {encoding}: {error}") from None
    warnings.warn(
        f"{path} is not UTF-8, and was read as Windows-1252. If names look wrong, pass --encoding.",
        stacklevel=1,
    )
    return data


def _table(source: bytes | str, id_column: str | None) -> tuple[dict[int, list[str]], int, int]:
    """The rows by number, the header's number, and the place of the IDs.

    The separator is the one that splits a name for the IDs off some row.
    """
    patterns = (re.escape(_words(id_column)),) if id_column else _IDS
    found, unread = [], []
    for separator in ",;\t|: ":
        file = io.StringIO(source) if isinstance(source, str) else io.BytesIO(source)
        try:
            cells = load(file, None, separator, None).cells
        except ValueError as error:
            unread.append(str(error).replace("pass sheet=", "save the class list alone, as CSV"))
            continue
        rows = {i: [_clean(cell) for cell in row] for i, *row in cells.itertuples()}
        if header := _header(rows, patterns):
            found.append((sum(map(bool, rows[header[0]])), rows, *header))
        if found and separator == "|":
            break  # A colon or a space may stand in a column's name, so those are last resorts.
    if not found:
        wanted = (
            f"called {id_column!r}" if id_column else "of IDs, such as 'id' or 'Student number'"
        )
        advice = f"the roster has no column {wanted}; add a header, or name one with --id-column"
        raise ValueError(unread[0] if unread else advice)
    _, rows, top, columns = max(found, key=lambda reading: reading[0])
    if len(columns) > 1:
        listed = " and ".join(repr(rows[top][i]) for i in columns)
        raise ValueError(f"{listed} could each be the IDs; choose with --id-column")
    return rows, top, columns[0]


def _header(rows: dict[int, list[str]], patterns: tuple[str, ...]) -> tuple[int, list[int]] | None:
    for number, row in list(rows.items())[:TOP_ROWS]:
        for pattern in patterns:
            if columns := [i for i, cell in enumerate(row) if re.fullmatch(pattern, _words(cell))]:
                return number, columns
    return None


def _clean(cell: str) -> str:
    """Some exports wrap a cell as ="007", so that a spreadsheet keeps its zeros."""
    text = " ".join(unicodedata.normalize("NFC", cell).split())
    return re.sub(r'^="([\w-]*)"$', r"\1", text)


def _words(title: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", title.casefold()))
