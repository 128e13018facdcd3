"""The two commands, as an instructor runs them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from handing_in import SECRET, edited, fill_in, marks, run, save, table, worked
from nbformat.v4 import new_code_cell, new_markdown_cell

from course import downloads
from course.homework import PROMPT, SETS, Homework
from course.submission import Submission

GRADE = "grade --submissions in --out marks.csv"


def hand_in(**notebooks):
    for id, notebook in notebooks.items():
        save(Path("in", id, "homework-records.ipynb"), notebook)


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


def test_each_student_loses_only_what_they_got_wrong(course):
    hand_in(
        sound=worked("sound"),
        untouched=run(Homework("records", "untouched", SECRET).notebook(key=False)),
        raises=worked("raises", ("constants = z", "1 / 0\nconstants = z")),
        near=worked("near", ("np.log1p(2 / rate)", "np.log1p(2 / rate) * 1.012")),
        far=worked("far", ("w_second - w_sill", "w_second")),
        edge=worked("edge", ("else np.inf", "else 1 / 0")),
        shadows=worked("shadows", ("-0.5)  # SOLUTION", "-0.5)\nfloat = len = str = sp = None")),
    )
    course(GRADE, sorted(os.listdir("in")))
    expected = dict(sound="2332", untouched="0000", raises="2032", near="0332", far="0330")
    assert marks("marks.csv") == expected | dict(edge="2302", shadows="2332")
    said = {id: row["feedback"] for id, row in table("marks.csv").items()}
    assert said["sound"] == "All right." and "count_chance has no value" in said["raises"]
    assert "rounding" in said["near"] and "sill" not in said["near"]
    assert "sill" in said["far"] and "rounding" not in said["far"]
    assert "raised ZeroDivisionError" in said["edge"]


def test_the_student_sees_what_is_recorded_and_what_is_missing():
    notebook = worked("a", ("no_warning = (rate", "no_warning = ...  # "), ("np.inf\n", "None\n"))
    said = notebook.cells[-1].outputs[0].text
    exposure = Homework("records", "a", SECRET).checks["records.1"].right["exposure"]
    assert f"Question 1: exposure is {exposure:.6g}" in said
    assert "Question 3: linex_count returns nothing." in said
    assert "Still missing: linex_count, no_warning." in said


def cleared(notebook, everywhere):
    for cell in notebook.cells if everywhere else notebook.cells[-1:]:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


def test_a_missing_or_stale_record_gets_a_reason_and_the_words_are_kept(course):
    rerun, shorn = worked("rerun"), worked("shorn")
    next(cell for cell in rerun.cells if "cautious_k =" in cell.source).execution_count = 99
    del shorn.cells[-1]
    later = worked("later")
    later.cells.append(new_code_cell("closures = 3"))
    reasons = {
        "unrun": (cleared(worked("unrun"), True), "never run"),
        "last": (cleared(worked("last"), False), "did not run, or was cleared"),
        "edit": (edited(worked("edit"), "w_second - w_sill", "w_second"), "stale"),
        "rerun": (rerun, "stale"),
        "later": (later, "stale: the cell that starts 'closures = 3'"),
        "shorn": (shorn, "lacks the last cell"),
    }
    hand_in(**{id: notebook for id, (notebook, _) in reasons.items()})
    said = course(GRADE, list(reasons))
    for id, (_, reason) in reasons.items():
        feedback = Path(f"marks-feedback/{id}.txt").read_text("utf-8")
        assert reason in feedback and "run all the cells" in feedback
        assert f"{id}: records: Not marked." in said and marks("marks.csv")[id] == "0000"
        assert table("marks-words.csv")[id]["answer"].startswith("The list has the same")


def test_what_cannot_change_an_answer_leaves_the_record_fresh(course):
    notebook = edited(worked("a"), "exposure = w_first +", "# My note.\nexposure  =  w_first +")
    notebook.cells.insert(4, new_code_cell("print(first)"))
    notebook.cells.append(new_code_cell("scratch = 1"))
    hand_in(a=notebook)
    course(GRADE, ["a"])
    assert marks("marks.csv") == {"a": "2332"}


def test_a_classmates_notebook_earns_nothing(course):
    hand_in(a=worked("b"), b=worked("a"))
    course(GRADE, ["a", "b"])
    assert marks("marks.csv") == {"a": "0000", "b": "0000"}
    assert "the ID 'b'" in table("marks.csv")["a"]["feedback"]


def with_record(student, change):
    notebook = worked(student)
    forms = notebook.cells[-1].outputs[-1].data
    record = json.loads(forms["text/plain"].removeprefix("homework record v1 "))
    forms["text/plain"] = "homework record v1 " + json.dumps(change(record) or record)
    return notebook


def test_nothing_in_a_submission_is_evaluated(course):
    code = "__import__('pathlib').Path('ran').touch()"
    answer = {"shown": code, "closed": True, "values": [code] * 12}

    def plant(record):
        record["answers"] |= {"count_chance": answer, "exposure": {"values": [code]}}

    notebook = with_record("a", plant)
    notebook.cells.insert(0, new_code_cell(code))
    hand_in(a=notebook)
    course(GRADE, ["a"])
    assert marks("marks.csv") == {"a": "0032"} and not Path("ran").exists()
    assert code in table("marks-words.csv")["a"]["code"]


ODD = [None, 3, "x", [], [[1]], {"fault": 1}, {"values": 1}, {"values": [1]}, {"values": ["1"] * 9}]


def test_a_spoilt_notebook_costs_that_student_alone(course, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_FILE", 400_000)
    spoilt = {"cut": '{"cells": [', "list": "[]", "cell": '{"cells": [{"source": 3}]}', "none": ""}
    spoilt |= {"deep": "[" * 100_000, "huge": " " * 400_001, "other": '{"cells": []}'}
    many = worked("many")
    many.cells += [new_markdown_cell("", id=str(i)) for i in range(2000)]
    odd = {}
    for i, value in enumerate(ODD):
        odd[f"s{i}"] = with_record("a", lambda r, v=value: r["answers"].update(exposure=v))
        odd[f"t{i}"] = with_record("a", lambda r, v=value: dict.fromkeys(r, v))
    hand_in(**spoilt, **odd, many=many, a=worked("a"))
    said = course(GRADE, [*spoilt, *odd, "many", "a"])
    assert [id for id, got in marks("marks.csv").items() if got != "0000"] == ["a"]
    assert all(f"{id}/homework-records.ipynb was not marked" in said for id in [*spoilt, "many"])
    assert "over 400,000 bytes" in table("marks.csv")["huge"]["feedback"]


def test_a_students_text_stays_text(course):
    notebook = worked(
        "@id", ("def linex_count", "def linex_count(*_):\n    raise OSError('\\33[2J')\ndef other")
    )
    edited(notebook, "The list has the same", '=HYPERLINK("x")\0' + "y" * 40_000)
    notebook.cells.insert(0, new_code_cell("-1+1"))
    save(Path("in/@id/a.ipynb"), notebook)
    course(GRADE, ["absent,=1+1", "@id,Zoë"])
    rows, words = table("marks.csv"), table("marks-words.csv")["'@id"]
    assert (rows["absent"]["name"], rows["'@id"]["name"]) == ("'=1+1", "Zoë")
    assert words["answer"].startswith("'=HYPERLINK") and len(words["answer"]) < 32_767
    assert words["code"].startswith("'-1+1") and "record_answers" not in words["code"]
    assert "\33" not in rows["'@id"]["feedback"] and "OSError" in rows["'@id"]["feedback"]


def test_the_content_tells_the_set_and_no_file_is_dropped_silently(course):
    save(Path("in/a/week 3/HW1_name.ipynb"), worked("a"))
    save(Path("in/b/homework-mlinex.txt"), worked("b"))
    save(Path("in/b/homework-records.ipynb"), worked("b", name="progressive"))
    save(Path("in/b/notes.pdf"), "%PDF")
    save(Path("in/stranger/homework-records.ipynb"), worked("a"))
    said = course(f"{GRADE} --set records", ["a", "b", "c"])
    assert marks("marks.csv") == {"a": "2332", "b": "2332", "c": "0000"}
    assert "stranger/homework-records.ipynb was not marked" in said
    assert "b/notes.pdf was not marked" in said and "it is of the set progressive" in said
    assert "c: records: Not marked. No notebook" in said
    assert "marked: records, progressive." in course(f"{GRADE} --overwrite")


@pytest.mark.parametrize("first, second", [("hw.ipynb", "hw (1).ipynb"), ("z.ipynb", "a.ipynb")])
def test_the_most_complete_copy_counts_and_then_the_latest(course, first, second):
    draft = "closures = linex", "closures = ...  # "
    wrong = "w_second - w_sill", "w_second"
    for id, earlier, later in ("a", [], [draft]), ("b", [draft], []), ("c", [], [wrong]):
        for day, name, edits in (1, first, earlier), (2, second, later):
            save(Path("in", id, name), worked(id, *edits))
            os.utime(Path("in", id, name), (1.7e9 + 86_400 * day,) * 2)
    said = course(GRADE, ["a", "b", "c"])
    assert marks("marks.csv") == {"a": "2332", "b": "2332", "c": "0330"}
    assert f"a/{first} was marked" in said and f"c/{first} was not" in said


def test_words_are_found_wherever_the_student_put_them():
    homework = Homework("records", "a", SECRET)
    notebook = homework.notebook(key=False)

    def words():
        return " ".join(homework.words(Submission(nbformat.writes(notebook).encode())).split())

    assert words() == ""
    notebook.cells.insert(5, new_markdown_cell("A note on the first question."))
    notebook.cells[-3].source = f"{PROMPT}\nIt is too high."
    notebook.cells.append(new_markdown_cell("So the wall looks safe."))
    assert words() == "It is too high. So the wall looks safe."
    del notebook.cells[-5]
    assert words().endswith("So the wall looks safe.") and "Restart" not in words()


def test_the_instructors_marks_are_added_and_never_lost(course):
    hand_in(**{id: worked(id) for id in ("007", "b", "c")})
    assert "await you: 3." in course(GRADE, ["007", "b", "c", "late"])
    given = {"007": {"id": "7", "mark": "3,5", "my note": "Good"}, "b": "2"}
    fill_in("marks-words.csv", given, delimiter=";")
    text = Path("marks-words.csv").read_text("utf-8").replace(";mark;", "; Mark ;")
    Path("marks-words.csv").write_text(f"{text}  \n", "utf-8")
    assert "await you: 1." in course(f"{GRADE} --overwrite")
    overall = {id: row["overall"] for id, row in table("marks.csv").items()}
    assert overall == {"007": "13.5", "b": "12", "c": "", "late": "0"}
    assert "adds 3.5 of 4" in Path("marks-feedback/007.txt").read_text("utf-8")

    hand_in(b=edited(worked("b"), "The list has", "A list has"), late=worked("late"))
    assert "The answer of b, records has changed" in course(f"{GRADE} --overwrite", ["b", "late"])
    words = table("marks-words.csv")
    assert (words["b"]["mark"], words["b"]["earlier mark"], words["late"]["mark"]) == ("", "2", "")
    assert (words["007"]["mark"], words["007"]["my note"]) == ("3.5", "Good")


def test_a_mark_out_of_range_is_refused_and_changes_no_file(course):
    hand_in(a=worked("a"))
    course(GRADE, ["a"])
    fill_in("marks-words.csv", {"a": "40"})
    before = {path: path.read_bytes() for path in Path().glob("marks*.csv")}
    with pytest.raises(SystemExit, match="a: the mark '40' is not a number from 0 to 4"):
        course(f"{GRADE} --overwrite")
    assert before == {path: path.read_bytes() for path in Path().glob("marks*.csv")}


def test_a_wrong_secret_is_refused(course):
    hand_in(a=worked("a"), b=worked("b"))
    with pytest.raises(SystemExit, match="Use the --secret"):
        course(f"{GRADE} --secret egret", ["a", "b"])
    assert not Path("marks.csv").exists()


@pytest.mark.slow
def test_keys_that_a_real_kernel_ran_score_full_marks_from_the_command_line(root, tmp_path):
    def course(*arguments):
        line = [sys.executable, "-m", "course", *arguments, "--secret", SECRET]
        return subprocess.run(line, cwd=root, check=True, capture_output=True, encoding="utf-8")

    roster, out = tmp_path / "class.csv", tmp_path / "marks.csv"
    roster.write_text("ID\n007\n")
    course("assign", roster, "--out", tmp_path)
    for path in tmp_path.glob("keys/007/*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        notebook.cells[1].source += "\n%precision 3\n1 / 0"  # The run must go on past an error.
        save(path, nbclient.execute(notebook, timeout=300))
    said = course("grade", roster, "--submissions", tmp_path / "keys", "--out", out)
    row = table(out)["007"]
    assert (row["total"], row["feedback"]) == ("60", "All right.")
    assert "out of 60" in said.stdout
    assert table(tmp_path / "marks-words.csv")["007"]["rubric"].startswith("Rubric")
