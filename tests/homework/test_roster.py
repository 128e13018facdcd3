"""A class list is read as a registry exports it, or refused with the row and the way out."""

import re
import unicodedata
from pathlib import PurePosixPath, PureWindowsPath
from urllib.parse import unquote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from workbooks import with_points, workbook

from course.roster import Student, read_roster

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLASS = [Student("007", "Zoë One"), Student("a12", "Two")]
PLAIN = "id,name\n007,Zoë One\na12,Two\n"
SAME = {
    "plain": PLAIN,
    "semicolons": "Name;Student No.\r\nZoë One;007\r\nTwo;a12\r\n",
    "tabs": "STUDENT_ID\tFULL NAME\n007\tZoë One\na12\tTwo",
    "bars": "ID | Name\n007 | Zoë One\na12 | Two\n",
    "colons": "id:name\n007:Zoë One\na12:Two\n",
    "spaces": 'id name\n007 "Zoë One"\na12 Two\n',
    "a title and gaps": "Class list, spring\n\n" + PLAIN.replace("\na12", "\n,\n\na12"),
    "a separator line": "sep=;\n" + PLAIN.replace(",", ";"),
    "two names": "First name,Surname,ID number,Username\nZoë,One,007,z\n,Two,a12,t\n",
    "id before other ids": "Student,ID,SIS User ID\nZoë One,007,x\nTwo,a12,y\n",
    "a point": PLAIN.replace("007", "007.0"),
    "kept zeros": 'id,name\n="007",Zoë One\n="a12",Two\n',
    "commas in another column": "id;name;group\n007;Zoë One;a,b,c,d\na12;Two;e\n",
    "a repeated header": PLAIN.replace("a12", "id,name\na12"),
    "ditto marks": 'id,name,group\n007,Zoë One,"\na12,Two,"\n',
    "rows of ditto marks": 'group,tutor,id,name\n",",007,Zoë One\n",",a12,Two\n',
    "a name on two lines": PLAIN.replace("Zoë One", '"Zoë\nOne"'),
    "a pasted table": "```\n| ID | Name |\n|---|:--|\n| 007 | Zoë One |\n| a12 | Two |\n```\n",
    "hard spaces": PLAIN.replace(" ", "\xa0"),
    "decomposed accents": unicodedata.normalize("NFD", PLAIN),
}


@pytest.fixture
def read(tmp_path):
    def read(text, written_as="utf-8", **options):
        (tmp_path / "class.csv").write_bytes(text.encode(written_as))
        return read_roster(tmp_path / "class.csv", **options).students

    return read


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_each_dialect_gives_the_same_class(read, text):
    assert read(text) == CLASS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_usual_encoding_is_recognised(read, encoding):
    assert read(PLAIN, encoding) == CLASS


def test_another_encoding_is_named(read):
    with pytest.raises(ValueError, match="row 2.*garbled.*--encoding"):
        read("id,name\n1,Один\n", "cp1251")
    assert read("id,name\n1,Один\n", "cp1251", encoding="cp1251") == [Student("1", "Один")]
    with pytest.raises(ValueError, match="cannot be read as ascii"):
        read(PLAIN, encoding="ascii")


def test_a_workbook(tmp_path):
    path, header = tmp_path / "class.xlsx", ("Student ID", "Name")
    rows = [header, ("007", "Zoë One"), (2041234, "Two")]
    path.write_bytes(with_points(workbook(rooms=[["Room", 12]], all=rows)))
    expected = [CLASS[0], Student("2041234", "Two")]
    assert read_roster(path).students == read_roster(path, encoding="cp1251").students == expected
    path.write_bytes(workbook(a=[header, ("a1", "One")], b=[header, ("b1", "Two")]))
    with pytest.raises(ValueError, match="'a', 'b'; put the whole class in one"):
        read_roster(path)


def test_a_ditto_mark_repeats_the_cell_above(read):
    twins = read('id,first name,surname\n1,Ann,Lee\n2,Bo,"\n3,Cy,"\n')
    assert [student.name for student in twins] == ["Ann Lee", "Bo Lee", "Cy Lee"]


@pytest.mark.parametrize("row", ["Total,2", "Printed 24/12/2026", ",Points possible", "a12,Two"])
def test_a_row_that_is_no_student_can_be_skipped(read, row):
    with pytest.raises(ValueError, match="add --skip 4$"):
        read(PLAIN + row)
    assert read(PLAIN + row, skip=[4]) == CLASS


def test_a_login_is_no_footer(read):
    assert [one.id for one in read("id,name\npage,Jo Page\nsum.l,\n")] == ["page", "sum.l"]


def test_one_column_and_a_named_column(read):
    assert read("Student ID\nNA\n1.50\n") == [Student("NA", ""), Student("1.50", "")]
    assert read(PLAIN.replace("id", "Kennung"), id_column="kennung") == CLASS


@pytest.mark.parametrize(
    "text, said",
    [
        (PLAIN + "007,Three\n", "rows 2 and 4 both have the ID '007'"),
        (PLAIN + " A12 ,Three\n", "rows 3 and 4"),
        (PLAIN + " ,Three\n", "row 4 has an empty ID"),
        ('id,name\n1,"One\n2,Two"\n3,Three\n', "row 2, column 2, encloses"),
        ('id\n"a1\na2"\n', "row 2.*hidden character"),
        ('id,name\n1,One\n",Two\n', "rows 2 and 3 both"),
        ("id\n007,One\n", "row 2 has more cells"),
        (PLAIN + "2.02612E+11,Three\n", "a spreadsheet has rounded"),
        (PLAIN + "Printed 24/12/2026\n", "a footer"),
        (PLAIN + "Total,2\n", "looks like a summary"),
        (PLAIN + "a\u200b12,Three\n", "hidden character"),
        (PLAIN + "x" * 300 + ",Three\n", "too long"),
        (PLAIN + '"b1,Three\n', "quotation mark"),
        ("name,id\nOne, Zoë,007\n", "row 2 has more cells"),
        ("007\na12\n", "--id-column"),
        ("name,group\nOne,a\n", "--id-column"),
        ("Student ID,Candidate number\n1,2\n", "could each be the IDs"),
        ("id,name\n", "no students"),
        ("", "no column"),
    ],
    ids=lambda text: ascii(text[-20:]),
)
def test_a_doubtful_roster_is_refused(read, text, said):
    with pytest.raises(ValueError, match=said) as caught:
        read(text)
    assert "delete" not in str(caught.value)


@given(st.from_regex(r"(\.\.?|[/\\:%*]|con|NUL|com1|a|ë){1,5}", fullmatch=True))
def test_an_id_is_never_a_path(id):
    folder = Student(id, "").folder
    assert unquote(folder) == id, "so no two IDs share a folder"
    assert PurePosixPath(folder).parts == PureWindowsPath(folder).parts == (folder,)
    assert not re.fullmatch(r"(?i)\..*|.*\.|(con|nul|com1)(\..*)?", folder)
