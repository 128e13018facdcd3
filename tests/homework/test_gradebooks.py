"""From a download to an upload. Neither Canvas nor Moodle was run.

The mocks follow their source: for Canvas, lib/content_zipper.rb and lib/gradebook_importer.rb; for
Moodle, mod/assign/classes/downloader.php and mod/assign/feedback/offline.
"""

import csv
import shutil
from pathlib import Path
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import nbformat
import pytest
from handing_in import fill_in, marks, save, worked

from course import downloads

GRADE = "grade --submissions download.zip --out marks.csv"
WRONG = "w_second - w_sill", "w_second"
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (71),Homework 1: records (72),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,5.00,14.00,(read only)
"Ng, Zoë",101,0042,zng,A,4.00,,80.00
"Roe, Al",102,0043,aroe,A,5.00,,100.00
"=Doe, Jo",103,0044,jdoe,B,,,
"""
MOODLE = """\
\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",\
"Last modified (submission)","Online text","Last modified (grade)","Feedback comments"
"Participant 7","Zoë Ng",z@example.org,Submitted,,100.00,Yes,"Monday, 4 May 2026, 9:00 AM",\
"=1+1","Tuesday, 5 May 2026, 2:15 PM","- see me"
"Participant 17","Al Roe",a@example.org,Submitted,,100.00,Yes,"Monday, 4 May 2026, 9:05 AM",,-,
"Participant 8","Jo Doe",j@example.org,"No submission",,100.00,Yes,-,,-,
"""


def download(files):
    with ZipFile("download.zip", "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(
                name, content if isinstance(content, str) else nbformat.writes(content)
            )


def uploaded():
    with open("marks-upload.csv", encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def canvas_imports():
    """As its importer reads a file: every column after Section holds marks."""
    header, points, *rows = uploaded()
    assert header[0] == "Student" and header[1] == "ID" and "Points Possible" in points[0]
    assert header[2:5] == ["SIS User ID", "SIS Login ID", "Section"]
    return {
        title: (points[place], {row[1]: row[place] for row in rows})
        for place, title in enumerate(header[5:], 5)
    }


def moodle_imports():
    """As its importer reads a file: by three titles, passing over an empty grade."""
    header, *rows = uploaded()
    who, grade, time = map(header.index, ["Identifier", "Grade", "Last modified (grade)"])
    named = {int(row[who].removeprefix("Participant ")): row for row in rows}
    return {n: (float(row[grade]), row[time]) for n, row in named.items() if row[grade]}


@pytest.mark.parametrize("unzipped", [False, True])
def test_canvas(course, unzipped):
    Path("class.csv").write_text(CANVAS, "utf-8")
    download(
        {
            "ngzoë_101_9002_HW 1-1.ipynb": worked("101"),
            "ngzoë_101_9001_HW 1.ipynb": worked("101", WRONG),
            "roeal_LATE_102_9003_x_101_1_assignsubmission_.ipynb": worked("102", WRONG),
            "goneguy_999_9004_x_103_5_.ipynb": worked("103"),
        }
    )
    grade = GRADE.replace(".zip", "") if unzipped else GRADE
    shutil.unpack_archive("download.zip", "download")
    said = course(grade)
    assert marks("marks.csv") == {"101": "2332", "102": "0330", "103": "0000"}
    assert (
        "goneguy_999_9004_x_103_5_.ipynb was not marked" in said and "9001_HW 1.ipynb was" in said
    )
    fill_in("marks-words.csv", {"101": "3"})
    course(f"{grade} --overwrite")
    column = {"101": "13", "102": "", "103": "0"}
    assert canvas_imports() == {"Homework 1: records (72)": ("14.00", column)}
    assert [row[0] for row in uploaded()[2:]] == ["Ng, Zoë", "Roe, Al", "'=Doe, Jo"]


def test_canvas_with_work_that_was_set_by_another_column_and_another_title(course):
    Path("class.csv").write_text(CANVAS.replace("Homework 1: records", "Week 3"), "utf-8")
    download({"ngzoë_101_1_a.ipynb": worked("0042"), "roeal_102_2_a.ipynb": worked("0043")})
    with pytest.raises(SystemExit, match="--id-column"):
        course(GRADE)
    grade = f"{GRADE} --id-column 'SIS User ID' --overwrite"
    course(grade)
    assert list(canvas_imports()) == ["Homework: records"]
    fill_in("marks-words.csv", {"0042": "4", "0043": "0"})
    assert "scaled from 14 to 5" in course(f"{grade} --assignment quiz")
    assert canvas_imports() == {"Quiz (71)": ("5.00", {"101": "5", "102": "3.57", "103": "0"})}
    with pytest.raises(SystemExit, match=r"'Quiz \(71\)', 'Week 3 \(72\)'"):
        course(f"{grade} --assignment exam")


@pytest.mark.parametrize("joint", ["/", "_/", "_"])
def test_moodle_with_folders_and_without(course, joint):
    Path("class.csv").write_text(MOODLE, "utf-8")
    download(
        {
            f"Zoë Ng_7_assignsubmission_file{joint}hw.ipynb": worked("Participant 7"),
            f"Al Roe_17_assignsubmission_file{joint}a_7_1_.ipynb": worked("Participant 17", WRONG),
            f"Zoë Ng_7_assignsubmission_onlinetext{joint}onlinetext.html": "<p>Done</p>",
        }
    )
    assert "onlinetext.html was not marked" in course(GRADE)
    assert list(marks("marks.csv").values()) == ["2332", "0330", "0000"]
    fill_in("marks-words.csv", {"Participant 7": "2"})
    assert "scaled from 14 to 100" in course(f"{GRADE} --overwrite")
    assert moodle_imports() == {7: (85.71, "Tuesday, 5 May 2026, 2:15 PM"), 8: (0, "-")}
    header, first, *_ = uploaded()
    assert header == next(csv.reader([MOODLE.splitlines()[0].lstrip("\ufeff")]))
    assert (first[8], first[10]) == ("'=1+1", "- see me")


def test_a_download_with_no_gradebook_or_with_two_sets_is_refused(course):
    files = {"Zoë Ng_7_assignsubmission_file/a.ipynb": worked("Participant 7")}
    download(files)
    with pytest.raises(SystemExit, match="grading worksheet as the roster"):
        course(GRADE, ["7"])
    Path("class.csv").write_text(MOODLE, "utf-8")
    stray = {"Al Roe_17_assignsubmission_file/a.ipynb": worked("b", name="progressive")}
    download(files | stray)
    with pytest.raises(SystemExit, match="1 for records, 1 for progressive; say with --set"):
        course(GRADE)


def test_a_zip_of_folders_is_never_unpacked(course, tmp_path):
    download({"all/a/hw.ipynb": worked("a"), "../out.ipynb": "{}", "__MACOSX/a/._hw.ipynb": "x"})
    said = course(GRADE, ["a"])
    assert marks("marks.csv") == {"a": "2332"} and "../out.ipynb was not marked" in said
    assert not list(tmp_path.parent.glob("out.ipynb")) and not list(tmp_path.rglob("*.ipynb"))


def test_a_zip_has_a_limit_and_one_huge_or_damaged_file_costs_only_its_owner(course, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_FILE", 100_000)
    monkeypatch.setattr(downloads, "MAX_UNPACKED", 200_000)
    download({"c/a.ipynb": worked("c"), "a/a.ipynb": worked("a"), "b/a.ipynb": " " * 10**6})
    data = bytearray(Path("download.zip").read_bytes())
    data[200:220] = bytes(20)
    Path("download.zip").write_bytes(data)
    said = course(GRADE, ["a", "b", "c"])
    assert marks("marks.csv") == {"a": "2332", "b": "0000", "c": "0000"}
    assert "over 100,000 bytes" in said and "c/a.ipynb was not marked: it cannot be read" in said
    download({f"b/{i}.ipynb": " " * 90_000 for i in range(3)})
    with pytest.raises(SystemExit, match="over 200,000 bytes"):
        course(f"{GRADE} --overwrite")


def test_a_compression_with_no_bound_is_not_unpacked(course):
    download({"a/hw.ipynb": worked("a")})
    with ZipFile("download.zip", "a", ZIP_BZIP2) as archive:
        archive.writestr("b/hw.ipynb", "{}")
    assert "its compression is unusual" in course(GRADE, ["a", "b"])


def test_a_link_in_a_folder_is_not_followed(course):
    save(Path("in/a/hw.ipynb"), worked("a"))
    Path("in/b").mkdir()
    try:
        Path("in/b/hw.ipynb").symlink_to("../a/hw.ipynb")
    except OSError:
        pytest.skip("this system makes no links")
    assert "a link is not followed" in course(GRADE.replace("download.zip", "in"), ["a", "b"])
