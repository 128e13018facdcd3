"""The files that were handed in, and whose each is: from folders, from Canvas or from Moodle.

A zip is read in memory and never unpacked, so no path in it can lead anywhere.
"""

import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .roster import Student
from .submission import plain

MAX_FILE, MAX_UNPACKED, MAX_FILES = 50_000_000, 2_000_000_000, 100_000
_MOODLE = re.compile(r"_(\d+)_assignsubmission_")
_CANVAS = re.compile(r"_(\d+)_(?:(\d{1,18})_|(?:text|link)\.html$)")
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError


class File(NamedTuple):
    parts: tuple[str, ...]
    size: int
    saved: float
    content: Callable[[], bytes]

    @property
    def name(self) -> str:
        return plain("/".join(self.parts))

    @property
    def upload(self) -> int:
        """Canvas numbers files in the order of their upload."""
        return int(found[2] or 0) if (found := _CANVAS.search(self.parts[-1])) else 0

    def read(self) -> bytes:
        if self.size > MAX_FILE:
            raise ValueError(f"it is over {MAX_FILE:,} bytes; remove what makes such large outputs")
        try:
            return self.content()
        except _DAMAGE as error:
            raise ValueError(f"it cannot be read ({plain(str(error))})") from None


@contextmanager
def files_in(source: Path) -> Iterator[list[File]]:
    """Every file but those that a system or Jupyter hides beside the real ones."""
    if source.is_dir():
        yield _visible(list(_in_folder(source)))
        return
    try:
        archive = zipfile.ZipFile(source)
    except _DAMAGE:
        raise ValueError(
            f"--submissions is {source}, which is no folder and no sound zip"
        ) from None
    with archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        # A file over its own limit is never read, and costs only its owner.
        total = sum(member.file_size for member in members if member.file_size <= MAX_FILE)
        if total > MAX_UNPACKED or len(members) > MAX_FILES:
            raise ValueError(
                f"{source} unpacks to over {MAX_UNPACKED:,} bytes or {MAX_FILES:,} files, which is "
                "the limit; download fewer assignments or students at a time"
            )
        yield _visible([_member(archive, member) for member in members])


def _in_folder(folder: Path) -> Iterator[File]:
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if path.is_symlink() or not (path.is_file() or path.is_dir()):
            yield File(parts, 0, 0, _refuse_link)
        elif path.is_file():
            yield File(parts, path.stat().st_size, path.stat().st_mtime, path.read_bytes)


def _refuse_link() -> bytes:
    raise OSError("a link is not followed")


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> File:
    try:
        saved = datetime(*member.date_time).timestamp()
    except ValueError:
        saved = 0
    parts = tuple(re.split(r"[/\\]", member.filename))
    return File(parts, member.file_size, saved, partial(_unpacked, archive, member))


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # The other methods put no bound on what a few bytes unpack to.
        raise OSError("its compression is unusual; unpack the zip, and pass the folder")
    with archive.open(member) as file:
        return file.read(MAX_FILE)  # The size that a zip states may be false.


def _visible(files: list[File]) -> list[File]:
    hidden = re.compile(r"\._.*|\.DS_Store|\.ipynb_checkpoints|__MACOSX|Thumbs\.db|desktop\.ini")
    return [file for file in files if not any(map(hidden.fullmatch, file.parts))]


def by_student(
    files: list[File], students: list[Student]
) -> tuple[dict[Student, list[File]], list[File]]:
    """Each student's files, and those of nobody on the roster.

    The outermost name decides, since a student chooses the names inside it.
    """
    folders = {_folded(name): one for one in students for name in (one.folder, *one.earlier_ids)}
    accounts = {student.account or student.id: student for student in students}

    def owner(file: File) -> Student | None:
        for depth, part in enumerate(file.parts, 1):
            if depth < len(file.parts) and _folded(part) in folders:
                return folders[_folded(part)]
            # In a Canvas name the ID comes first, and the student chose the rest.
            found = _MOODLE.search(part)
            if found and not _CANVAS.search(part[: found.start() + 1]):
                return accounts.get(f"Participant {found[1]}")
            if depth == len(file.parts) and (found := _CANVAS.search(part)):
                return accounts.get(found[1])
        return None

    owned: dict[Student, list[File]] = {student: [] for student in students}
    strays: list[File] = []
    for file in files:
        (owned[student] if (student := owner(file)) else strays).append(file)
    return owned, strays


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
