"""Set homework with each student's own data, and mark it."""

import argparse
import os
import sys
import warnings
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

try:
    from tqdm import tqdm

    from .homework import SETS, Homework, file_name
    from .marking import OTHER_DATA, UNTRIED, Marked, mark
    from .reports import Reports
    from .roster import Student, read_roster
except ModuleNotFoundError as absent:
    sys.exit(f"error: {absent.name} is not installed; run: pip install -r requirements.txt")

RUNS_CODE = (
    "Marking runs the students' code, with your rights: it can read and change your files. "
    "--containers runs each notebook in Otter's Docker container, with no network."
)


def assign(students: list[Student], options: argparse.Namespace) -> None:
    def path(student: Student, name: str, key: bool) -> Path:
        return options.out / ("keys" if key else "students") / student.folder / file_name(name)

    work = [(student, name) for student in students for name in options.sets]
    _keep_earlier((path(*one, key) for one in work for key in (False, True)), options)
    for student, name in tqdm(work, "Setting", unit=" notebooks"):
        homework = Homework(name, student.id, options.secret)
        for key in (True, False):
            homework.write(path(student, name, key), key)
    print(
        f"Hand each student their folder in {options.out / 'students'}. Keep the keys and secret."
    )


def grade(students: list[Student], options: argparse.Namespace) -> None:
    if options.out.is_dir() or options.out.resolve() == options.roster.resolve():
        raise ValueError(f"--out is {options.out}; name a new file, such as marks.csv")
    reports = Reports.beside(options.out)
    _keep_earlier(reports, options)
    _match_folders(students, options.submissions)
    options.out.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(options.out.parent, os.W_OK):
        raise ValueError(f"{options.out.parent} cannot be written to; choose another --out")
    for table in filter(Path.exists, (reports.marks, reports.words)):
        table.open("a").close()  # If a spreadsheet has it locked, say so now and not in an hour.
    if not options.containers:
        print(RUNS_CODE, file=sys.stderr)

    def mark_one(job: tuple[Student, str]) -> Marked:
        student, name = job
        homework = Homework(name, student.id, options.secret)
        folder = options.submissions / student.folder
        return mark(homework, folder, options.timeout, options.containers)

    work = [(student, name) for student in students for name in options.sets]
    results: dict[Student, list[Marked]] = {student: [] for student in students}
    # Every image has the same tag, so two containers at once could swap their tests.
    pool = ThreadPoolExecutor(1 if options.containers else options.jobs)
    try:
        done = tqdm(pool.map(mark_one, work), "Marking", len(work), unit=" notebooks")
        for marked, (student, _) in zip(done, work, strict=True):
            results[student].append(marked)
    finally:
        pool.shutdown(cancel_futures=True)
    reports.write(results)
    _doubt([marked for sets in results.values() for marked in sets])
    for student, sets in results.items():
        for one in sets:
            if UNTRIED in one.faults.values() and one.notes:
                print(f"Not marked: {student.id}, {one.homework.name}. {one.notes[-1]!r}")
    out_of = sum(c.marks for one in results[students[0]] for c in one.homework.checks.values())
    print(f"{reports.marks} has the marks, out of {out_of}; {reports.feedback} has the feedback.")
    print(f"The totals leave out the answers in words, which await you in {reports.words}.")


def _keep_earlier(paths: Iterable[Path], options: argparse.Namespace) -> None:
    if not options.overwrite and (found := next(filter(os.path.lexists, paths), None)):
        raise ValueError(f"{found} exists; choose another --out, or pass --overwrite")


def _match_folders(students: list[Student], submissions: Path) -> None:
    if not submissions.is_dir():
        raise ValueError(f"--submissions is {submissions}, which is no folder")
    expected = [submissions / student.folder for student in students]
    if not (present := [folder for folder in expected if folder.is_dir()]):
        warnings.warn(
            f"no ID has a folder, such as {expected[0]}; check --submissions.", stacklevel=1
        )
    others = [path for path in sorted(submissions.iterdir()) if path.name[0] != "."]
    if strays := [p.name for p in others if not (p.is_dir() and any(map(p.samefile, present)))]:
        warnings.warn(f"these are no student's folder, and are not marked: {strays}", stacklevel=1)


def _doubt(everything: list[Marked]) -> None:
    """A whole class's zeros are more likely the instructor's slip than the students'."""
    for name in dict.fromkeys(marked.homework.name for marked in everything):
        handed_in = [one for one in everything if one.homework.name == name and one.handed_in]
        if not handed_in:
            warnings.warn(
                f"nobody has a readable {file_name(name)}; --set chooses sets.", stacklevel=1
            )
            continue
        if all(OTHER_DATA in one.notes for one in handed_in):
            doubt = f"no {file_name(name)} has its ID's data. Is this the secret that set them?"
            warnings.warn(doubt, stacklevel=1)


def _at_least_one(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m course", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="{assign,grade}")
    setting = commands.add_parser("assign", help="write each student's notebooks, and their keys")
    marking = commands.add_parser("grade", help="mark what was handed in", description=RUNS_CODE)
    for command, action, out in (setting, assign, "a folder"), (marking, grade, "a CSV file"):
        command.set_defaults(action=action)
        add = command.add_argument
        add("roster", type=Path, help="the class list: a CSV or .xlsx file with a column of IDs")
        add("--secret", required=True, help="with an ID, it fixes the data; mark with the same one")
        add("--out", required=True, type=Path, help=out)
        add("--set", dest="sets", nargs="+", action="extend", choices=SETS, help="default: all")
        add("--overwrite", action="store_true", help="replace the files of an earlier run")
        add("--id-column", metavar="NAME", help="the column of IDs, if its name does not show it")
        add("--encoding", help="the roster's, if not Unicode or Windows-1252; such as cp1251")
        add(
            "--skip",
            type=_at_least_one,
            action="append",
            default=[],
            metavar="ROW",
            help="a row of the roster that is no student, such as a total; repeat it for more",
        )
    add = marking.add_argument
    add("--submissions", required=True, type=Path, metavar="DIR", help="holds a folder for each ID")
    add("--timeout", type=_at_least_one, default=120, help="seconds a notebook; default: 120")
    add("--jobs", type=_at_least_one, default=2, help="notebooks at a time; default: 2")
    add("--containers", action="store_true", help="run each notebook in Docker, one at a time")
    return parser


def main(arguments: list[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    options.sets = [name for name in SETS if name in (options.sets or SETS)]
    try:
        if not options.secret.strip():
            raise ValueError("--secret is empty; choose a word that students will not guess")
        students = read_roster(options.roster, options.id_column, options.encoding, options.skip)
        print(f"IDs in the roster: {len(students)}, from {students[0].id} to {students[-1].id}.")
        for student in students:
            if student.folder != student.id:
                print(f"The folder of the ID {student.id!r} is {student.folder}.")
        options.action(students, options)
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    main()
