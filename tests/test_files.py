"""Every expected sample is built from the numbers directly, without the reader."""

import csv
import io
import pickle
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl
from burrlib.designs import cells

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TIMES, FAILED = [450.5, 460, 1150, 11500.25], [1, 0, 1, 0]
CLEAN = bl.Censored(TIMES, FAILED)
BODY = "450.5,1\n460,0\n1150,1\n11500.25,0\n"


def read(content, *names, **options):
    data = content if isinstance(content, bytes) else content.encode()
    return bl.read(io.BytesIO(data), *names, **options)


def assert_same(sample, expected):
    assert type(sample) is type(expected)
    ours, theirs = sample.likelihood, expected.likelihood
    for name in ("log_times", "deaths", "weights", "windows"):
        np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))


def with_status(name, failed, working):
    rows = (
        f"{time},{failed if flag else working}" for time, flag in zip(TIMES, FAILED, strict=True)
    )
    return "\n".join([f"hours,{name}", *rows])


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


SHEET = [["hours", "failed"], *zip(TIMES, FAILED, strict=True)]
SAME = {
    "semicolons": "hours;failed\n" + BODY.replace(",", ";"),
    "tabs": "hours\tfailed\n" + BODY.replace(",", "\t"),
    "decimal commas": "hours;failed\n450,5;1\n460;0\n1150;1\n11500,25;0",
    "quoted decimal commas": 'hours,failed\n"450,5",1\n460,0\n1150,1\n"11500,25",0',
    "thousands commas": 'hours,failed\n450.5,1\n460,0\n"1,150",1\n"11,500.25",0',
    "thousands points": "hours;failed\n450,5;1\n460;0\n1.150;1\n11.500,25;0",
    "thousands spaces": "hours;failed\n450,5;1\n460;0\n1\xa0150;1\n11\u202f500,25;0",
    "thousands apostrophes": "hours;failed\n450.5;1\n460;0\n1'150;1\n11’500.25;0",
    "exponents": "hours,failed\n4.505E+02,1.0\n46e1,0.0\n1.15e3,1.0\n1.150025e4,0.0",
    **{
        encoding: ("Durée (hours),failed\n" + BODY).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "old line ends": ("hours,failed\n" + BODY).replace("\n", "\r"),
    "title": "Fans; hours, and status\n\nhours,failed\n" + BODY,
    "padded title": "Fan data of 2024,\n,\nhours,failed\n" + BODY,
    "Excel's sep line": "sep=;\nhours;failed\n" + BODY.replace(",", ";"),
    "case and unit": " Time (h) , STATUS\n" + BODY,
    "long names": "TimeToFailure [h],is_failed\n" + BODY,
    "units row": "hours,failed\n(h),-\n" + BODY,
    "empty rows": "\nhours,failed\n\n" + BODY.replace("\n", "\n,\n  \n") + ",,\n,,\n",
    "trailing commas": "hours,failed\n" + BODY.replace("\n", ",,\n"),
    "labels": ",ID,hours,failed,notes\n0,7,450.5,1,a\n1,9,460,0,\n2,4,1150,1,a\n3,8,11500.25,0",
    "TRUE/FALSE": with_status("status", "TRUE", "FALSE"),
    "T/F": with_status("failed", "T", "F"),
    "yes/no": with_status("failed", "Yes", "no"),
    "F/S": with_status("state", "F", "S"),
    "F/C": with_status("status", "f", "c"),
    "words": with_status("status", "Failed", "suspended"),
    "censored 0/1": with_status("Censored", 0, 1),
    "censored T/F": with_status("is_censored", "F", "T"),
    "censored F/S": with_status("censored", "F", "S"),
    "alive": with_status("alive", "no", "yes"),
    "plus": "hours\n450.5\n460+\n1150\n11500.25 +",
    "plus and commas": "450,5\n460+\n1150\n11500,25+",
    "workbook": workbook(fans=SHEET),
    "workbook with a sheet of words": workbook(about=[["Fans, by hours"]], fans=SHEET),
    "untidy workbook": workbook(
        fans=[["Fans"], [], [None, "hours", "failed"], [None, 450.5, True], [None, "460", False]]
        + [[], [None, 1150, True], [None, 11500.25, False]]
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_a_dialect_gives_the_clean_sample(name):
    assert_same(read(SAME[name]), CLEAN)


@pytest.mark.parametrize("name", ["qty", "n", "Count", "frequency", "Number of units"])
def test_counts(name):
    sample = read(f"hours,failed,{name}\n10,1,1\n200,1,2\n840,0,20000")
    assert_same(sample, bl.Censored([10, 200, 840], [1, 1, 0], [1, 2, 20000]))
    assert_same(read(f"{name},hours\n4,10\n2,20"), bl.Censored([10, 20], [1, 1], [4, 2]))


def test_inspections_with_open_ends_and_entry():
    sample = read("entry age,Lower bound,upper (days),n\n0,,5,2\n1,5,9,3\n2,9,NA,4\n0,7,Inf,1")
    assert_same(
        sample, bl.Inspected([0, 5, 9, 7], [5, 9, np.inf, np.inf], [2, 3, 4, 1], [0, 1, 2, 0])
    )
    assert "rows whose high was taken as inf: 2" in sample.reading.notes


def test_three_decimals_in_a_comma_separated_file():
    expected = bl.Censored([1.901, 2.132], [1, 0])
    assert_same(read("time,failed\n1.901,1\n2.132,0"), expected)
    assert_same(read(workbook(a=[["time", "failed"], [1.901, 1], [2.132, 0]])), expected)


def test_one_column_with_decimal_commas():
    assert_same(read("hours\n450,5\n460,25"), bl.Complete([450.5, 460.25]))


PAIR, THOUSANDS = bl.Censored([450, 460], [1, 0]), bl.Censored([450, 1150], [1, 0])
AMBIGUOUS = [
    ("unit hours\n1 450\n2 520", "row 2.*two numbers", {"separator": " "}, bl.Complete([450, 520])),
    ("hours\n1 450\n2 520", "row 2.*two numbers", {"decimal": "."}, bl.Complete([1450, 2520])),
    ("time;failed\n450;1\n1.150;0", "row 3 has '1.150'.*decimal=','", {"decimal": ","}, THOUSANDS),
    ('time,failed\n450,1\n"1,150",0', "row 3 has '1,150'.*decimal=", {"decimal": "."}, THOUSANDS),
    (
        workbook(a=[["time", "failed"], [450.0, 1], ["1.150", 0]]),
        "row 3 has '1.150'.*decimal=",
        {"decimal": ","},
        THOUSANDS,
    ),
    (
        workbook(a=[["4,5"], [1.901]]),
        "row 2.*decimal=",
        {"decimal": ","},
        bl.Complete([4.5, 1.901]),
    ),
    ("time\n450\n1.150", "row 3 has '1.150'", {"decimal": ","}, bl.Complete([450, 1150])),
    ("Fans\n450,1\n460,0", "one number or two", {"decimal": ","}, bl.Complete([450.1, 460])),
    ("Fans\n450,1\n460,0", "separator=','", {"separator": ",", "status": 2}, PAIR),
    ("450,5\n460,2", "not clear.*decimal=", {"decimal": ","}, bl.Complete([450.5, 460.2])),
    ("450,5\n460,2", "time=", {"time": 1, "count": 2}, bl.Censored([450, 460], [1, 1], [5, 2])),
    ("time failed\n450  1\n460 0", "row 2.*separator=", {"separator": " "}, PAIR),
    (with_status("status", 2, 1), "row 2 has '2'.*R's coding.*failed=2", {"failed": 2}, CLEAN),
    (with_status("cens", 1, 0), "row 2.*sense.*failed=", {"failed": 1}, CLEAN),
    (with_status("status (1 = censored)", 0, 1), "sense.*failed=", {"failed": 0}, CLEAN),
    (with_status("failed (0 = yes)", 0, 1), "sense.*failed=", {"failed": False}, CLEAN),
    (with_status("status", "worn", "ok"), "row 2 has 'worn'", {"failed": ["Worn", "bent"]}, CLEAN),
    (with_status("kaputt", 1, 0), "status='kaputt' or ignore=", {"status": "KAPUTT"}, CLEAN),
    (with_status("sex", 1, 0), "ignore='sex'", {"ignore": "sex"}, bl.Complete(TIMES)),
    ("km,Age (days),failed\n7,450,1\n9,460,0", "pass time=", {"time": "age", "ignore": 1}, PAIR),
    ("time,time\n450,1\n460,0", "could each be", {"time": 1, "status": 2}, PAIR),
    ("n,time\n1,5\n2,7\n3,9", "count='n' or ignore='n'", {"ignore": "n"}, bl.Complete([5, 7, 9])),
    ("start,end\n1,5\n2,7", "low=", {"low": "start", "high": "end"}, bl.Inspected([1, 2], [5, 7])),
    (workbook(a=[["rig", 3]], b=SHEET), "'a', 'b'; pass sheet=", {"sheet": "b"}, CLEAN),
]


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"), AMBIGUOUS, ids=range(len(AMBIGUOUS))
)
def test_two_readings_are_refused_and_an_option_settles_it(content, message, options, expected):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert_same(read(content, **options), expected)


DOUBTFUL = [
    (BODY, "no header.*status=2", {"status": 2}, CLEAN),
    ("t,status\n4,1\n5,1", "all failed.*failed=", {"failed": 1}, bl.Censored([4, 5], [1, 1])),
    ("t\n1.901\n2.132", "taken as decimal", {"decimal": "."}, bl.Complete([1.901, 2.132])),
    ("t,failed,Anzahl\n450,1,3\n460,0,90", "'Anzahl' was not used", {"ignore": "anzahl"}, PAIR),
    ("t,start_time\n4,1\n5,3", "'start_time'.*entry=", {"ignore": 2}, bl.Complete([4, 5])),
    ("t,notes\n4,\n5,still running", "'notes'", {"ignore": "notes"}, bl.Complete([4, 5])),
    ("t,lot\n4,a\n5,a\n6,b", "where={'lot': 'a'}", {"ignore": ["lot"]}, bl.Complete([4, 5, 6])),
]


@pytest.mark.parametrize(("content", "message", "options", "expected"), DOUBTFUL)
def test_an_assumption_warns_until_an_option_confirms_it(content, message, options, expected):
    with pytest.warns(UserWarning, match=message) as caught:
        sample = read(content)
    assert caught[0].filename == __file__
    assert str(caught[0].message) in repr(sample)
    assert_same(sample, expected)
    assert_same(read(content, **options), expected)


def test_an_empty_row_of_a_single_column_may_be_a_lost_value():
    with pytest.warns(UserWarning, match="empty rows were skipped, 2 in all"):
        assert_same(read("hours\n\n4\n\n5\n\n"), bl.Complete([4, 5]))


def test_a_status_of_only_1_can_mean_no_failure():
    assert read("t,status\n4,1\n5,1", failed=2).failures == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Rig,3\nhours,failed\n450,1\n460,0", "row 1 was not read as data: 'Rig 3'"),
        ('hours,failed,note\n450,1,"a\n455,1,b"\n460,0,c', "row 2 spans lines"),
    ],
)
def test_no_row_with_a_number_is_passed_over_silently(content, message):
    with pytest.warns(UserWarning, match=message):
        assert_same(read(content), PAIR)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ('hours,failed\n"450,5",1', {"decimal": "."}, "row 2 has '450,5'.*not a number"),
        ("low;high\n902;1077.0\n1.077;1209.0", {}, "row 3 has '1.077'.*thousands"),
        ("low,high\n5,\n6,", {}, "row 2 has an empty cell under 'high'"),
        ("id,failed\n5,1\n6,0", {}, "pass time="),
        ("hours;failed\n1,5;1\n2,5;1\n3.5;0", {}, "row 4 has '3.5'.*not a number"),
        ("hours,failed\n450,1\n450,1,0", {}, "row 3 has '0'.*beyond the header"),
        ("Title\n\nhours,failed\n5,1\n\n,0", {}, "row 6 has an empty cell under 'hours'"),
        ("hours,failed\n5,1\n6", {}, "row 3 has an empty cell under 'failed'"),
        ("hours,failed\n5,1\n6,", {"failed": 1}, "row 3 has an empty cell"),
        *[(f"toxicity\n{bad}\n5\n6", {}, "row 2 has") for bad in ("n/a", "NaN", "inf", "<0.5")],
        *[(f"toxicity\n{bad}\n5\n6", {}, "row 2 has") for bad in ("#DIV/0!", "-", "about 5")],
        *[(f"hours\n5\n{bad}", {}, "row 3 has") for bad in ("0", "-4", "1e999", "2024-01-02")],
        ("450 h\n460\n470", {}, "row 1 has '450 h'"),
        ("hours\n1\n2\nhours\n3", {}, "row 4 has 'hours'"),
        ("id,hours\na,5\nb,6\nTotal,11", {}, "row 4 has 'Total'"),
        ("hours,qty\n5,2.5", {}, "row 2.*whole number"),
        ("hours,qty\n5,", {}, "row 2 has an empty cell under 'qty'"),
        ("hours,entry\n5,5\n5,6", {}, "row 3.*below its entry"),
        ("low,high\n5,4", {}, "row 2.*below its low"),
        ("low,high\n5,6\ninf,inf", {}, "row 3 has 'inf' under 'low'"),
        ("hours,failed\n5+,1\n6,0", {}, "row 2.*its status is a failure"),
        ("hours,state\n5,F\n6,S", {"failed": "X"}, "failed is 'X'"),
        ("hours\n5", {"failed": 1}, "no column is the status"),
        ("hours\n5", {"time": "age"}, "time is 'age'.*'hours'"),
        ("hours\n5", {"time": 1, "count": 1}, "two roles"),
        ("hours,lot\n5,a", {"where": {"lot": "b"}}, r"holds \['a'\]"),
        ("hours\n5", {"header": 7}, "header is 7"),
        ("hours\n5", {"sheet": "a"}, "no .xlsx workbook"),
        ("hours\n5", {"separator": "ab"}, "one character"),
        ("hours\n5", {"decimal": ";"}, "decimal is ';'"),
        ('hours\n"5\n6', {}, "quotation mark"),
        *[(empty, {}, "no row of data") for empty in ("", "hours,failed\n", ";;\n;;", workbook())],
        (workbook(a=SHEET), {"sheet": "b"}, "sheet is 'b'"),
        (workbook(a=SHEET)[:900], {}, "no sound .xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", {}, "save it as CSV or .xlsx"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else type(value).__name__,
)
def test_a_fault_is_named(content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


@pytest.mark.parametrize("spoilt", ["1150*", "1O", "4.5x0"])
def test_a_spoilt_first_value_is_no_header(spoilt):
    with pytest.raises(ValueError, match="row 1 has"):
        read(f"{spoilt}\n450\n520\n")


def test_a_header_of_numbers_can_be_named():
    assert_same(read("34,36\n5,1\n7,2", "34", header=1, ignore="36"), bl.Complete([5, 7]))


def test_the_sample_shows_its_reading():
    sample = read("Fans\nID,Time (h),censored,qty\na,5,0,1\n\nb,9,1,30")
    assert sample.reading.columns == {"time": "Time (h)", "status": "censored", "count": "qty"}
    assert repr(pickle.loads(pickle.dumps(sample))).splitlines() == [
        "Censored(31 units, 1 failed)",
        "  time: 'Time (h)'",
        "  status: 'censored'",
        "  count: 'qty'",
        "  unused: 'ID'",
        "  row 1 was not read as data: 'Fans'",
        "  empty rows were skipped, 1 in all; delete them or fill them in",
        "  in 'censored', 0 = failed, 1 = still working",
    ]


@pytest.mark.parametrize(
    "name", ["aids_cohort", "cracks", "endosulfan", "generator_fans", "salinity"]
)
def test_a_shipped_file_reads_with_no_option(name):
    assert_same(bl.read(bl.datasets.path(name)), getattr(bl.datasets, name)())


def test_the_other_shipped_files_say_what_to_pass():
    fluid, nile = bl.datasets.path("insulating_fluid"), str(bl.datasets.path("nile"))
    with pytest.warns(UserWarning, match="where={'voltage_kv': '26'}"):
        bl.read(fluid)
    assert_same(bl.read(fluid, where={"voltage_kv": 34}), bl.datasets.insulating_fluid(34))
    with pytest.raises(ValueError, match="pass time="):
        bl.read(nile)
    assert_same(bl.read(nile, "volume", ignore="year"), bl.Complete(bl.datasets.nile()))


def test_a_warning_about_the_scale_leaves_out_the_reading():
    fans = bl.read(bl.datasets.path("generator_fans"))
    with pytest.warns(bl.ScaleWarning, match=r"^[^\n]*these data plainly reject[^\n]*$"):
        bl.posterior(fans, c=2)


def test_an_open_text_file():
    assert_same(bl.read(io.StringIO("时间,状态\n" + BODY), "时间", "状态"), CLEAN)


def test_a_file_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(cells, "MAX_BYTES", 50_000)
    monkeypatch.setattr(cells, "MAX_CELLS", 1_000)
    long = io.BytesIO(b"1\n" * 100_000)
    with pytest.raises(ValueError, match="more than 50,000 bytes"):
        bl.read(long)
    assert long.tell() == 50_001
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 100_000)
    with pytest.raises(ValueError, match="50,000 bytes when unpacked"):
        read(packed.getvalue())
    for sparse in ("1\n" * 50 + "1," * 50, workbook(a=[[1]] * 50 + [{"BZ": 1}])):
        with pytest.raises(ValueError, match="1,000 cells"):
            read(sparse)


def test_a_missing_extra_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ModuleNotFoundError, match=r'openpyxl.*pip install "\.\[files\]"'):
        read(BODY)


CODINGS = [
    ("failed", "1", "0"),
    ("Status", "F", "S"),
    ("EVENT", "TRUE", "FALSE"),
    ("censored", "no", "yes"),
    ("state", "failed", "suspended"),
]
ROWS = st.tuples(st.integers(1, 10**9), st.booleans(), st.integers(4, 10**5), st.integers(0, 9))


@settings(max_examples=100, phases=[Phase.generate], report_multiple_bugs=False)
@given(st.lists(ROWS, min_size=1, max_size=6), st.data())
def test_a_sample_written_in_a_random_dialect_reads_back(rows, data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    places, decimal = pick(0, 1, 3, 4), pick(".", ",")
    marks = {
        ord("."): decimal,
        ord(","): pick("", " ", "\xa0", "'", "," if decimal == "." else "."),
    }

    def spell(number, places=places):
        return f"{number:,.{places}f}".translate(marks)

    ticks, failed, counts, tenths = np.array([*rows, (7000, not rows[0][1], 5, 0)]).T
    times, entry = ticks / 10**places, ticks * tenths // 10 / 10**places
    status, *codes = pick(*CODINGS)
    columns = {
        "count": ["qty", *(spell(n, 0) for n in counts)],
        "entry": ["Entry", *map(spell, entry)],
    }
    columns = {role: column for role, column in columns.items() if pick(True, False)}
    expected = bl.Censored(
        times, failed, counts if "count" in columns else None, entry if "entry" in columns else None
    )
    if pick("Inspected", "Censored") == "Inspected":
        high = np.where(failed, 2 * times, np.inf)
        expected = bl.Inspected(
            times,
            high,
            counts if "count" in columns else None,
            entry if "entry" in columns else None,
        )
        columns["low"] = ["low", *map(spell, times)]
        columns["high"] = ["High (h)", *(spell(t) if t < np.inf else pick("", "inf") for t in high)]
    else:
        columns["time"] = [pick("hours", "Time (h)", "AGE", "life [µs]"), *map(spell, times)]
        columns["status"] = [status, *(codes[1 - flag] for flag in failed)]
    table = [
        list(row) for row in zip(*data.draw(st.permutations(list(columns.values()))), strict=True)
    ]
    table.insert(pick(*range(len(table))), pick([], ["", ""]))
    table = pick([], [["Test 7: fans, all"], []]) + [row + pick([], [""]) for row in table]
    separator = pick(*",;\t|", "xlsx")
    if separator == "xlsx":
        content = workbook(data=table)
    else:
        file, quoting = io.StringIO(), pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
        ending = pick("\n", "\r\n", "\r")
        csv.writer(file, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(
            table
        )
        content = file.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))

    assert_same(read(content, decimal=decimal), expected)
    if separator == marks[ord(".")] == "," and marks[ord(",")] == ".":
        return  # In a comma-separated file, the point of 1.901 is decimal by rule.
    try:
        assert_same(read(content), expected)
    except ValueError as error:
        assert "may separate thousands" in str(error)
        assert places == 3 or marks[ord(",")] in (".", ",")


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ({}, bl.Complete),
        ({"right": [2, 9]}, bl.Censored),
        ({"right": [0, 9]}, bl.Inspected),
        ({"left": [0.5, 4]}, bl.Inspected),
        ({"interval": [[1, 2], [1, 2], [3, 3], [-np.inf, 1], [5, np.inf]]}, bl.Inspected),
        ({"left": [1], "right": [6, 6], "interval": [[0, 2], [2, 7]]}, bl.Inspected),
    ],
)
def test_scipy_data_keep_scipys_likelihood(given, kind):
    data = stats.CensoredData([0.7, 3, 3, 8], **given)
    sample = bl.from_scipy(data)
    assert type(sample) is kind
    for c, k, scale in [(2, 0.5, 3), (0.7, 4, 20)]:
        # This is the function that burr12.fit minimises.
        theirs = -stats.burr12._penalized_nnlf((c, k, 0, scale), data)
        assert sample.log_likelihood(c, k, scale) == pytest.approx(theirs, rel=1e-12)


def test_scipy_data_must_be_lifetimes():
    with pytest.raises(ValueError, match="must be a CensoredData"):
        bl.from_scipy([1, 2])
    with pytest.raises(ValueError, match="is -1"):
        bl.from_scipy(stats.CensoredData([2], left=[-1]))
