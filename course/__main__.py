"""Set homework with each student's own data, and mark it."""

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

try:
    from tqdm import tqdm

    from .downloads import by_student, files_in
    from .homework import SETS, Homework, file_name
    from .marking import OTHER_DATA, HandedIn, Marked, mark, sort_out
    from .reports import Reports, Results
    from .roster import Roster, Student, read_roster
    from .words import Words
except ModuleNotFoundError as absent:
    sys.exit(f"error: {absent.name} is not installed; run: pip install -r requirements.txt")


def assign(roster: Roster, options: argparse.Namespace) -> None:
    def path(student: Student, name: str, key: bool) -> Path:
        return options.out / ("keys" if key else "students") / student.folder / file_name(name)

    work = [(student, name) for student in roster.students for name in options.sets or SETS]
    _keep_earlier((path(*one, key) for one in work for key in (False, True)), options)
    for student, name in tqdm(work, "Setting", unit=" notebooks"):
        homework = Homework(name, student.id, options.secret)
        for key in (True, False):
            homework.write(path(student, name, key), key)
    print(
        f"Hand each student their folder in {options.out / 'students'}. Keep the keys and secret."
    )


def grade(roster: Roster, options: argparse.Namespace) -> None:
    reports = Reports.beside(options.out)
    if options.out.is_dir() or options.roster.resolve() in map(Path.resolve, reports):
        raise ValueError(f"--out is {options.out}; name a new file, such as marks.csv")
    _keep_earlier(reports, options)
    options.out.parent.mkdir(parents=True, exist_ok=True)
    for table in filter(Path.exists, (reports.marks, reports.words, reports.upload)):
        table.open("a").close()  # If a spreadsheet has it locked, say so before the work.
    words = Words(reports.words)
    results, remarks = _mark_all(roster, options)
    _refuse_other_data(results)
    print(*remarks, *reports.write(results, words, roster, options.assignment), sep="\n")


def _mark_all(roster: Roster, options: argparse.Namespace) -> tuple[Results, list[str]]:
    """The marks, and a line for each file and each student that got none."""
    with files_in(options.submissions) as files:
        owned, strays = by_student(files, roster.students)
        work = {student: sort_out(own) for student, own in owned.items()}
    remarks = [f"{file.name} was not marked: it is of nobody on the roster." for file in strays]
    found = Counter(name for handed_in in work.values() for name in handed_in.copies)
    if not any(owned.values()):
        raise ValueError(
            f"no file in {options.submissions} is of anyone on the roster. Give each ID a folder, "
            f"such as {roster.students[0].folder}; or, for a download from Canvas or Moodle, use "
            "its gradebook or grading worksheet as the roster"
        )
    sets = options.sets or [name for name in SETS if name in found]
    if not sets or (roster.system and not options.sets and len(sets) > 1):
        counts = ", ".join(f"{count} for {name}" for name, count in found.items()) or "none"
        raise ValueError(f"the notebooks handed in are {counts}; say with --set which to mark")
    remarks += [f"Nobody handed in {name}." for name in sets if name not in found]
    results = {}
    for student, handed_in in tqdm(work.items(), "Marking", unit=" students"):
        results[student] = [mark(student, name, options.secret, handed_in) for name in sets]
        remarks += [f"{student.id}: {line}" for line in _remarks(handed_in, results[student])]
    return results, [*remarks, f"The sets that were marked: {', '.join(sets)}."]


def _remarks(handed_in: HandedIn, marked: list[Marked]) -> Iterator[str]:
    yield from handed_in.passed_over
    for name in sorted(handed_in.copies.keys() - {one.homework.name for one in marked}):
        for copy in handed_in.copies[name]:
            yield f"{copy.file.name} was not marked: it is of the set {name}."
    for one in marked:
        notes = [note for note in one.notes if note not in handed_in.passed_over]
        for note in notes + [f"Not marked. {one.unmarked}"] * bool(one.unmarked):
            yield f"{one.homework.name}: {note}"


def _refuse_other_data(results: Results) -> None:
    """A whole class's zeros are more likely the instructor's slip than the students'."""
    ids = {student.id for student in results}
    for marked in zip(*results.values(), strict=True):
        read = [one for one in marked if one.code and one.recorded_for not in ids]
        if len(read) > 1 and all(OTHER_DATA in one.notes for one in read):
            raise ValueError(
                f"no notebook of {read[0].homework.name} has its ID's data, so no marks were "
                "written. Use the --secret, and the --id-column, that set the work"
            )


def _keep_earlier(paths: Iterable[Path], options: argparse.Namespace) -> None:
    if not options.overwrite and (found := next(filter(os.path.lexists, paths), None)):
        raise ValueError(f"{found} exists; choose another --out, or pass --overwrite")


def _at_least_one(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m course", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="{assign,grade}")
    setting = commands.add_parser("assign", help="write each student's notebooks, and their keys")
    marking = commands.add_parser(
        "grade", help="mark what was handed in", description="No code in it is run."
    )
    for command, action, out in (setting, assign, "a folder"), (marking, grade, "a CSV file"):
        command.set_defaults(action=action)
        add = command.add_argument
        add(
            "roster",
            type=Path,
            help="the class list: a CSV or .xlsx file with a column of IDs, or a gradebook",
        )
        add("--secret", required=True, help="with an ID, it fixes the data; mark with the same one")
        add("--out", required=True, type=Path, help=out)
        add(
            "--set",
            dest="sets",
            nargs="+",
            action="extend",
            choices=SETS,
            help="default: all, or all that were handed in",
        )
        add(
            "--overwrite",
            action="store_true",
            help="replace an earlier run's files; your marks stay",
        )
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
    add("--submissions", required=True, type=Path, help="a download, or a folder for each ID")
    add("--assignment", metavar="TITLE", help="the column of a Canvas gradebook for the marks")
    return parser


def main(arguments: list[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    options.sets = [name for name in SETS if name in (options.sets or ())]
    try:
        if not options.secret.strip():
            raise ValueError("--secret is empty; choose a word that students will not guess")
        roster = read_roster(options.roster, options.id_column, options.encoding, options.skip)
        students = roster.students
        print(f"IDs in the roster: {len(students)}, from {students[0].id} to {students[-1].id}.")
        for student in students:
            if student.folder != student.id:
                print(f"The folder of the ID {student.id!r} is {student.folder}.")
        options.action(roster, options)
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
