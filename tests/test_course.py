"""The two commands, as an instructor runs them. The slow tests start Otter and its kernels."""

import csv
import json
import os
import shutil
import subprocess
import sys
from zipfile import ZipFile

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from course import autograder
from course.__main__ import main
from course.homework import PROMPT, SETS, Homework

SECRET = "heron"


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line, ids=None):
        if ids is not None:
            (tmp_path / "class.csv").write_text("id,name\n" + "\n".join(ids), "utf-8")
        action, *rest = line.split()
        main([action, "class.csv", "--secret", SECRET, *rest])

    return command


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def files(folder):
    return {p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()}


def test_students_and_keys_have_the_same_files_and_no_secret(course, tmp_path):
    course("assign --out out", ["007", "../up"])
    expected = {f"{id}/homework-{name}.ipynb" for id in ("007", "%2E.%2Fup") for name in SETS}
    assert files(tmp_path / "out/students") == files(tmp_path / "out/keys") == expected
    assert {path.name for path in tmp_path.iterdir()} == {"class.csv", "out"}
    assert not any(SECRET in path.read_text("utf-8") for path in tmp_path.rglob("*.ipynb"))


def test_assign_keeps_earlier_work_but_adds_a_late_student(course, tmp_path):
    course("assign --out out --set records", ["a"])
    copy = tmp_path / "out/students/a/homework-records.ipynb"
    first = copy.read_bytes()
    copy.write_text("my edit")
    with pytest.raises(SystemExit, match="--overwrite"):
        course("assign --out out --set records", ["b", "a"])
    assert not (tmp_path / "out/students/b").exists()
    course("assign --out out --set records", ["b"])
    assert copy.read_text() == "my edit"
    course("assign --out out --set records --overwrite", ["b", "a"])
    assert copy.read_bytes() == first


@pytest.mark.parametrize("earlier", ["marks.csv", "marks-words.csv", "marks-feedback"])
def test_grade_keeps_earlier_work(course, tmp_path, earlier):
    (tmp_path / earlier).write_text("mine")
    with pytest.raises(SystemExit, match=f"{earlier} exists"):
        course("grade --submissions . --out marks.csv", ["a"])


@pytest.mark.parametrize(
    "line, said",
    [
        ("grade --submissions . --out class.csv --overwrite", "name a new file"),
        ("grade --submissions absent --out marks.csv", "no folder"),
        ("assign --out out --secret=", "--secret is empty"),
    ],
)
def test_a_slip_is_refused(course, line, said):
    with pytest.raises(SystemExit, match=said):
        course(line, ["a"])


@pytest.mark.filterwarnings("ignore:nobody has a readable")
def test_unreadable_work_costs_its_marks_and_names_stay_text(course, tmp_path):
    spoilt = {"cut": '{"cells": [', "list": "[]", "cell": '{"cells": [{"source": 3}]}', "none": ""}
    for id, text in {**spoilt, "stray": ""}.items():
        (tmp_path / "in" / id).mkdir(parents=True)
        (tmp_path / "in" / id / "homework-records.ipynb").write_text(text)
    roster = [*spoilt, "absent,=1+1", "@id,Zoë"]
    with pytest.warns(UserWarning, match="not marked: .'stray'"):
        course("grade --submissions in --out marks.csv --set records", roster)
    marks = table("marks.csv")
    assert all("is corrupt" in marks[id]["feedback"] for id in spoilt)
    assert "is missing" in (tmp_path / "marks-feedback/absent.txt").read_text("utf-8")
    assert [row["total"] for row in marks.values()] == ["0"] * 6
    assert (marks["absent"]["name"], marks["'@id"]["name"]) == ("'=1+1", "Zoë")


def test_words_are_found_wherever_the_student_put_them():
    homework = Homework("records", "a", SECRET)
    notebook = homework.notebook(key=False)
    assert homework.words(notebook) == ""
    notebook.cells.insert(5, new_markdown_cell("A note on the first question."))
    notebook.cells[-1].source = f"{PROMPT}\nIt is too high."
    notebook.cells.append(new_markdown_cell("So the wall looks safe."))
    assert homework.words(notebook) == "It is too high.\n\nSo the wall looks safe."
    del notebook.cells[-3]
    assert homework.words(notebook).endswith("So the wall looks safe.")


def test_a_wrong_secret_is_suspected(course, monkeypatch):
    monkeypatch.setattr(autograder, "run", lambda *_: autograder.Outcome({}, []))
    course("assign --out out --set records", ["a", "b"])
    with pytest.warns(UserWarning, match="Is this the secret"):
        course("grade --submissions out/keys --out marks.csv --set records --secret egret")


def test_without_docker_no_marks_are_written(course, monkeypatch, tmp_path):
    def no_docker(*_, **__):
        raise OSError("docker is not there")

    monkeypatch.setattr("otter.grade.containers.build_image", no_docker)
    course("assign --out out --set records", ["a"])
    with pytest.raises(SystemExit, match="is Docker running"):
        course("grade --submissions out/keys --out marks.csv --set records --containers")
    assert not (tmp_path / "marks.csv").exists()


@pytest.mark.slow
def test_a_key_scores_full_marks_from_the_command_line(root, tmp_path):
    def course(*arguments):
        line = [sys.executable, "-m", "course", *arguments, "--secret", SECRET]
        return subprocess.run(line, cwd=root, check=True, capture_output=True, encoding="utf-8")

    roster, marks = tmp_path / "class.csv", tmp_path / "marks.csv"
    roster.write_text("ID\n007\n")
    course("assign", roster, "--out", tmp_path)
    said = course("grade", roster, "--submissions", tmp_path / "keys", "--out", marks)
    row = table(marks)["007"]
    assert (row["total"], row["feedback"]) == ("60", "All right.")
    assert sum(int(mark) for name, mark in row.items() if "." in name) == 60
    assert "runs the students' code" in said.stderr and "6/6" in said.stderr
    assert "out of 60" in said.stdout and "warning" not in said.stderr
    assert table(tmp_path / "marks-words.csv")["007"]["rubric"].startswith("Rubric")


def edit(path, change):
    notebook = nbformat.read(path, as_version=4)
    change(notebook)
    nbformat.write(notebook, path)


@pytest.mark.slow
def test_each_student_loses_only_what_they_got_wrong(course, tmp_path):
    course("assign --out out --set records", ["untouched", "copied", "raises", "dies", "odd"])
    folder = tmp_path / "out/keys"

    def raises(notebook):
        cell = next(cell for cell in notebook.cells if "count_chance =" in cell.source)
        cell.source = "1 / 0\n" + cell.source

    def odd(notebook):
        notebook.metadata.kernelspec.name = "my-own-kernel"
        notebook.cells += [new_code_cell("%cd .."), new_code_cell("input()")]

    shutil.copy(tmp_path / "out/students/untouched/homework-records.ipynb", folder / "untouched")
    shutil.copy(folder / "odd/homework-records.ipynb", folder / "copied")
    edit(folder / "raises/homework-records.ipynb", raises)
    dying = new_code_cell("import os; os._exit(1)")
    edit(folder / "dies/homework-records.ipynb", lambda notebook: notebook.cells.insert(0, dying))
    edit(folder / "odd/homework-records.ipynb", odd)
    (folder / "odd/homework-records.ipynb").rename(folder / "odd/Homework-Records (1).ipynb")
    shutil.copy(tmp_path / "out/students/odd/homework-records.ipynb", folder / "odd")
    course("grade --submissions out/keys --out marks.csv --set records --timeout 300")
    rows = table("marks.csv")
    marks = {id: "".join(row[f"records.{i}"] for i in "1234") for id, row in rows.items()}
    assert marks == {
        "untouched": "0000",
        "copied": "0330",
        "raises": "2032",
        "dies": "0000",
        "odd": "2332",
    }
    assert "not the one that was set for this ID" in rows["copied"]["feedback"]
    assert "and should be" in rows["copied"]["feedback"]
    assert "Code cell 4 raised ZeroDivisionError" in rows["raises"]["feedback"]
    assert "and homework-records.ipynb was not" in rows["odd"]["feedback"]
    assert "Kernel died" in rows["dies"]["feedback"]


@pytest.mark.slow
def test_a_notebook_that_never_ends_is_stopped_and_the_next_is_marked(course, tmp_path, capsys):
    course("assign --out out --set records", ["endless", "sound"])
    note = tmp_path / "pid"
    loop = f"import os, pathlib\npathlib.Path({str(note)!r}).write_text(str(os.getpid()))\n"
    loop += "sum(range(10**18))"  # It holds the interpreter's lock, so the kernel cannot quit.
    path = tmp_path / "out/keys/endless/homework-records.ipynb"
    edit(path, lambda notebook: notebook.cells.insert(0, new_code_cell(loop)))
    course("grade --submissions out/keys --out marks.csv --set records --timeout 60")
    assert "Not marked: endless, records" in capsys.readouterr().out
    rows = table("marks.csv")
    assert (rows["endless"]["total"], rows["sound"]["total"]) == ("0", "10")
    assert "still running after 60 seconds" in rows["endless"]["feedback"]
    pid = int(note.read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.slow
def test_the_zip_for_a_container_carries_burrlib_and_no_secret(course, tmp_path, monkeypatch):
    """Docker's two steps are replaced: the zip is unpacked, and run as the image would run it."""
    import dill

    home = tmp_path / "autograder"

    def build_image(path, *_):
        with ZipFile(path) as archive:
            assert not any(SECRET.encode() in archive.read(name) for name in archive.namelist())
            archive.extractall(home / "source")

    def grade_submission(submission_path, image, timeout, network):
        assert (timeout, network) == (120, False)
        for name in ("submission", "results"):
            (home / name).mkdir()
        shutil.copy(submission_path, home / "submission")
        start = f"from otter.run.run_autograder import main; main({json.dumps(str(home))})"
        outside = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        subprocess.run([sys.executable, "-c", start], check=True, capture_output=True, env=outside)
        results = dill.loads((home / "results/results.pkl").read_bytes())
        results.file = "homework.ipynb"
        return results

    monkeypatch.setattr("otter.grade.containers.build_image", build_image)
    monkeypatch.setattr("otter.grade.containers.grade_submission", grade_submission)
    course("assign --out out --set records", ["a"])
    where = new_code_cell("raise ImportError(bl.__file__)")
    edit(
        tmp_path / "out/keys/a/homework-records.ipynb",
        lambda notebook: notebook.cells.append(where),
    )
    course("grade --submissions out/keys --out marks.csv --set records --containers")
    row = table("marks.csv")["a"]
    assert row["total"] == "10"
    assert str(home / "submission" / "burrlib") in row["feedback"]
    assert "scipy==" in (home / "source/environment.yml").read_text()
