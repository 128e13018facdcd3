"""Every expected sample is built from the numbers directly, without the reader."""

import csv
import io
import pickle
import re
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import stats
from workbooks import with_points, workbook

import burrlib as bl
from burrlib.files import cells

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::FutureWarning")

TIMES, FAILED = [450.5, 460, 1150, 11500.25], [1, 0, 1, 0]
CLEAN = bl.Censored(TIMES, FAILED)
BODY = "450.5,1\n460,0\n1150,1\n11500.25,0\n"


def read(content, *names, **options):
    data = content.encode() if isinstance(content, str) else content
    return bl.read(io.BytesIO(data) if isinstance(data, bytes) else data, *names, **options)


def refusal(content, **options):
    with pytest.raises(ValueError) as caught:
        read(content, **options)
    assert not re.search("delete|remove", str(caught.value))
    return str(caught.value)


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


def beside(name, *cells, text="hours,failed\n" + BODY):
    """A file with one more column."""
    lines = zip(text.split(), [name, *cells], strict=True)
    return "\n".join(f"{line},{cell}" for line, cell in lines)


def unmarked(name, *cells):
    """The same, with no status."""
    return beside(name, *cells, text=" ".join(["hours", *map(str, TIMES)]))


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
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "a note in Shift JIS": beside("notes", "破損。", "", "", "").encode("shift_jis"),
    "doubled line ends": ("hours,failed\n" + BODY).replace("\n", "\r\r\n"),
    "details above": "Rig,3\nExported,2024\n\nhours,failed\n" + BODY,
    "a repeated header": "hours,failed\n" + BODY.replace("1150,", "hours,failed\n1150,"),
    "a header of two lines": '"Time\n(h)",failed\n' + BODY,
    "a note of two lines": beside("notes", '"bent, then\ncracked"', '"a, ""b"", "', '",c"', ""),
    "ditto marks": beside("notes", "rig 1", '"', '"', '"'),
    "two ditto marks": beside("notes", "rig 1", '"', "rig 2", ' " '),
    "ditto rows": 'rig,by,hours,failed\nA,B,450.5,1\n",",460,0\n",C,1150,1\nD,",11500.25,0',
    "a status by ditto": 'hours,failed\n450.5,1\n1150,"\n460,0\n11500.25,〃',
    "inch marks": beside("notes", '5" fan', '6" fan', "", '5"'),
    "a name": beside("Tested by", "Ann", "Bob", "Ann", "Max"),
    "a serial number": beside("Pump", 2041234, 2041877, "0041", 2049001),
    "numbered patients": beside("patient", 17, 4, 230, 9),
    "numbered fans": beside("Fan number", 17, 4, 230, 9),
    "a run of numbers": beside("Pump", 101, 102, 103, 104),
    "an ID of letters": beside("unit", *"abcd"),
    "a side": beside("side", "Left", "Right", "Right", "Right"),
    "modes": beside("mode", "Wear", "Suspended", "Crack", ""),
    "dates": beside("failure_date", "2024-01-02", "", "2024-03-01", ""),
    "one unit": beside("unit", "h", "hrs", "Hours", "h"),
    "the same survivors twice": beside("in use", "no", "yes", "no", "yes"),
    "Fail/OK": with_status("result", "Fail", "OK"),
    "runouts": with_status("Outcome", "failure", "Run-out"),
    "runout yes/no": with_status("runout", "no", "yes"),
    "not failed": with_status("status", "Failed", "Not failed"),
    "Right": with_status("Event", "Exact", "Right"),
    "words and no header": with_status("status", "F", "S").partition("\n")[2],
    "above": "hours\n450.5\n>460\n1150\n≥ 11500.25",
    "a DataFrame": pd.DataFrame({"hours": TIMES, "failed": FAILED}, index=[7, 3, 9, 1]),
    "a DataFrame of other types": pd.DataFrame(
        {"id": [*"abcd"], "T": pd.array(TIMES, "Float32"), "censored": np.equal(FAILED, 0)}
    ).set_index("T"),
    "a Series of text": pd.Series(["450,5", "460+", 1150, "11500,25+"]),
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
    (with_status("kaputt", 1, 0), "status='kaputt'", {"status": "KAPUTT"}, CLEAN),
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


INF, ALL_FAILED = np.inf, bl.Complete(TIMES)
WINDOWS = bl.Inspected([0, 10, 20, 30], [10, 20, 30, INF], [4, 7, 5, 24])
EVENTS = "Lower,Upper,Event,Count\n10,10,Left,4\n10,20,Interval,7\n20,30,Interval,5\n30,30,Right,24"
BY_THEN = bl.Inspected([0, 400, 900], [100, 400, INF])
READ = {
    "events": (EVENTS, WINDOWS),
    "events as letters": (re.sub(r",([LIR])[a-z]+,", r",\1,", EVENTS), WINDOWS),
    "events in full": (re.sub(r"(ft|al|ht),", r"\1-censored,", EVENTS), WINDOWS),
    "events with no upper": (EVENTS.replace("10,10", "10,").replace("30,30", "30,"), WINDOWS),
    "events with no lower": (EVENTS.replace("10,10", ",10").replace("30,30", ",30"), WINDOWS),
    "events with open ends": (EVENTS.replace("10,10", "0,10").replace("30,30", "30,∞"), WINDOWS),
    "events in a DataFrame": (pd.read_csv(io.StringIO(EVENTS)), WINDOWS),
    "windows with flags": (
        "low,high,failed,n\n0,10,1,4\n10,20,1,7\n20,30,1,5\n30,30,0,24",
        WINDOWS,
    ),
    "one inspection each": (
        "Years,Event,Count\n1,Left,2\n1,Right,9\n3,Left,5\n3,Right,4",
        bl.Inspected([0, 1, 0, 3], [1, INF, 3, INF], [2, 9, 5, 4]),
    ),
    "below": ("hours\n<100\n400\n900+", BY_THEN),
    "below, with a status": ("hours,failed\n≤100,1\n400,1\n900,0", BY_THEN),
    "below, by a flag": ("hours,left_censored\n100,1\n400,0", bl.Inspected([0, 400], [100, 400])),
    "below, after entry": (
        "entry,t\n20,<100\n0,400",
        bl.Inspected([20, 400], [100, 400], None, [20, 0]),
    ),
    "a new unit": ("hours,failed\n0,0\n400,1", bl.Inspected([0, 400], [INF, 400])),
    "all failed": ("t,failed\n4,1\n5,1", bl.Censored([4, 5], [1, 1])),
    "all F": ("t,state\n4,F\n5,F", bl.Censored([4, 5], [1, 1])),
    "modes of failure alone": (unmarked("mode", "Wear", "Crack", "Wear", "Wear"), ALL_FAILED),
    "names alone": (unmarked("pump", "Ada", "Bea", "Cy", "Di"), ALL_FAILED),
    "dates alone": (unmarked("failed on", *["2/1/2024"] * 3, "9/1/2024"), ALL_FAILED),
    "double spacing": ("hours\n\n4\n\n5\n\n7\n", bl.Complete([4, 5, 7])),
    "a DataFrame's decimals": (pd.DataFrame({"t": [12.5, 1.901]}), bl.Complete([12.5, 1.901])),
    "value_counts": (
        pd.Series([5, 5, 9], name="hours").value_counts(),
        bl.Censored([5, 9], [1, 1], [2, 1]),
    ),
}


@pytest.mark.parametrize("name", READ)
def test_a_layout_needs_no_option(name):
    content, expected = READ[name]
    assert_same(read(content), expected)


def test_the_standard_layout_of_events_gives_the_share_that_lasted():
    assert bl.fit(read(EVENTS)).reliability(30) == pytest.approx(24 / 40, abs=5e-4)


COUNTED = bl.Censored(TIMES, FAILED, [3, 90, 1, 2])
LATE = bl.Censored([5, 7, 9], [1, 0, 1], entry=[0, 2, 4])
THREE = bl.Complete([4, 5, 7])
ADVISED = {
    # The file, what the refusal names, the advice in each refusal in turn, and the right sample.
    "runouts": (
        unmarked("remarks", "", "runout", "", "runout"),
        "'remarks'.*'runout'",
        ["status='remarks', failed=['']"],
        CLEAN,
    ),
    "runouts by ditto": (
        'cycles,remarks\n450.5,\n1150,weld\n460,did not fail\n11500.25,"',
        "'remarks'",
        ["status='remarks', failed=['', 'weld']"],
        CLEAN,
    ),
    "runouts among many remarks": (
        "cycles,Bemerkung\n99,runout\n98,\n" + "".join(f"{50 - i},see {i}\n" for i in range(11)),
        "'Bemerkung'",
        ["status='Bemerkung', working=['runout']"],
        bl.Censored([99, 98, *range(40, 51)], [0] + [1] * 12),
    ),
    "a mark that is no word": (
        unmarked("notes", "", "*", "", "*"),
        "'notes'",
        ["status='notes', failed=''"],
        CLEAN,
    ),
    "idle notes": (
        unmarked("notes", "", "rig 2", "", ""),
        "every unit",
        ["ignore='notes'"],
        ALL_FAILED,
    ),
    "runouts under no name": (
        "cycles\n450.5\n460,runout\n1150\n11500.25,runout",
        "'column 2'",
        ["status='column 2', failed=['']"],
        CLEAN,
    ),
    "no date": (
        unmarked("failure_date", "2024-01-02", "", "2024-03-01", "-"),
        "'failure_date'.*empty cell",
        ["status='failure_date', working=''"],
        CLEAN,
    ),
    "ticks": (with_status("failed", "x", ""), "'failed'", ["working=''"], CLEAN),
    "modes": (
        unmarked("mode", "Wear", "Suspended", "Crack", "Suspended"),
        "^(?!.*where=)'mode'",
        ["status='mode', failed=['Wear', 'Crack']"],
        CLEAN,
    ),
    "modes as the status": (
        unmarked("status", "Wear", "Suspended", "Crack", "Suspended"),
        "row 2 has 'Wear'",
        ["failed=['Wear', 'Crack']"],
        CLEAN,
    ),
    **{
        f"counts under {name}": (
            beside(name, 3, 90, 1, 2),
            f"^(?!.*where=)'{name}'",
            [f"count='{name}'"],
            COUNTED,
        )
        for name in ("units", "Number", "weight", "Anzahl")
    },
    "counts like row numbers": (
        beside("units", 1, 2, 3, 4),
        "'units'",
        ["count='units'"],
        bl.Censored(TIMES, FAILED, [1, 2, 3, 4]),
    ),
    "row numbers with points": (
        with_points(workbook(a=[["n", "hours"], [1, 4], [2, 5], [3, 7]])),
        "number rows",
        ["ignore='n'"],
        THREE,
    ),
    "row numbers out of order": (
        "n,t\n" + "".join(f"{n}.0,{10 + i}\n" for i, n in enumerate([4, 1, 7, 2, 6, 3])),
        "number rows",
        ["ignore='n'"],
        bl.Complete(range(10, 16)),
    ),
    "late entry": (
        "start,time,event\n0,5,1\n2,7,0\n4,9,1",
        "^(?!.*count=)'start'",
        ["entry='start'"],
        LATE,
    ),
    "entry taken for a window": (
        "left,right,event\n0,5,1\n2,7,0\n4,9,1",
        "row 3.*the row has two",
        ["entry='left', time='right'"],
        LATE,
    ),
    "events under another name": (
        EVENTS.replace("Event", "Art"),
        "'Art'",
        ["status='Art'"],
        WINDOWS,
    ),
    "Left that agrees by chance": (
        "low,high,Art\n10,10,Left\n30,,Right",
        "'Art'",
        ["status='Art'"],
        bl.Inspected([0, 30], [10, INF]),
    ),
    "left the study": (with_status("status", "Died", "Left"), "study", ["failed=['died']"], CLEAN),
    "Left with no Right": (
        "t,status\n100,Left\n400,Failed\n900,Suspended",
        "failed by then",
        ["failed=['failed', 'left']"],
        BY_THEN,
    ),
    "groups": (
        beside("treatment", *"aaab"),
        "'treatment'",
        ["where={'treatment': 'a'}"],
        bl.Censored(TIMES[:3], FAILED[:3]),
    ),
    "no header": (BODY, "no header", ["status=2"], CLEAN),
    "only 1": ("t,status\n4,1\n5,1", "none did", ["failed='1'"], bl.Censored([4, 5], [1, 1])),
    "only F": ("t,failed\n4,F\n5,F", "none did", ["working='f'"], bl.Censored([4, 5], [0, 0])),
    "thousands": ("km\n12.500\n18.250", "'12.500'", ["decimal=','"], bl.Complete([12500, 18250])),
    "decimals": ("km\n12.500\n18.250", "thousands", ["decimal='.'"], bl.Complete([12.5, 18.25])),
    "a space": ("hours\n4\n\n5\n7", "row 3 is empty.*fill in", ["skip=[3]"], THREE),
    "a total below a space": ("hours\n4\n5\n7\n\n16", "row 6.*sum", ["skip=[6]"], THREE),
    "a mean below a space": ("t\n4\n5\n7\n\n5.33", "row 6.*mean", ["skip=[6]"], THREE),
    "a median below a space": ("t\n4\n5\n7\n\n5", "row 5 is empty", ["skip=[5, 6]"], THREE),
    "a bare total": ("hours,failed\n" + BODY + "13560.75,2", "row 6.*sum", ["skip=[6]"], CLEAN),
    "a sum by chance": ("t\n1\n2\n4\n7", "row 5", ["skip=[]"], bl.Complete([1, 2, 4, 7])),
    "named summaries": (
        "id,hours\na,4\nMax,5\nSubtotal,9\nc,7\nTotal:,16\nSD,1.5",
        "row 4 has 'Subtotal'",
        ["skip=[4, 6, 7]"],
        THREE,
    ),
    "a total of counts": (EVENTS + "\nTotal,,,40", "row 6 has 'Total'", ["skip=[6]"], WINDOWS),
    "a bare total of counts": (EVENTS + "\n,,,40", "row 6.*sum", ["skip=[6]"], WINDOWS),
    "a total in a DataFrame": (
        pd.DataFrame({"hours": [4, 5, 7, 16]}, index=[*"abc", "Total"]),
        "row 3.*sum",
        ["skip=[3]"],
        THREE,
    ),
    "a footnote and a total": (
        "hours,failed\n" + BODY + "Total,2\nSource: the log",
        "row 6",
        ["skip=[6]", "skip=[6, 7]"],
        CLEAN,
    ),
    "numbers above a strange header": (
        "Rig,3\nNr,Zeit\na,4\nb,5\nc,7",
        "row 1",
        ["header=2"],
        THREE,
    ),
}


@pytest.mark.parametrize("name", ADVISED)
def test_the_advice_leads_to_the_right_sample(name):
    content, cause, steps, expected = ADVISED[name]
    assert re.search(cause, refusal(content))
    options = {}
    for advice in steps:
        assert advice in refusal(content, **options)
        options |= eval(f"dict({advice})")
    assert_same(read(content, **options), expected)


MIXED = "time,unit,failed\n450.5,h,1\n460,h,0\n1150,h,1\n479.2,d,0"
MENDED = [
    (MIXED, "'unit' mixes.*convert", ("479.2,d", "11500.25,h")),
    (MIXED.replace("unit", "Einheit"), "'Einheit' mixes", ("479.2,d", "11500.25,h")),
    (MIXED.replace(",h", ",Std").replace(",d", ",Tage"), "mixes", ("479.2,Tage", "11500.25,Std")),
    ("hours,failed\n" + BODY.replace("460", ""), "row 3.*bias.*last seen", ("\n,0", "\n460,0")),
    ("hours\n450.5\n\n1150\n11500.25+", "row 3.*as 1150\\+", ("\n\n", "\n460+\n")),
    (
        ",failed\n460,alive\n1150,failed\n11500.25,alive",
        "fill in",
        (",failed\n4", "450.5,failed\n4"),
    ),
    (beside("notes", '"big', 'small"', "", ""), "row 2, column 3.*close it", ("big", 'big"')),
    (beside("notes", "", "", "suspended", ""), "row 4.*correct", ("suspended", "")),
]


@pytest.mark.parametrize(("content", "message", "edit"), MENDED)
def test_a_fault_that_no_option_settles_is_mended_in_the_file(content, message, edit):
    assert re.search(message, refusal(content))
    assert_same(read(content.replace(*edit)), CLEAN)


@pytest.mark.parametrize(
    "content",
    [
        "hours,failed\n5,1\n,0",
        "id,hours\nFan 1,5\nFan 2,",
        "hours,status\n5,failed\nlost,suspended",
        *[
            f"hours\n5\n{cell}"
            for cell in ("unknown", "460*", "about 460", "38 more still running")
        ],
        pd.DataFrame({"hours": [5, None]}),
    ],
)
def test_no_option_is_offered_that_drops_a_unit_with_no_time(content):
    assert re.fullmatch(r"row \d has [^=]*", refusal(content))


def test_no_option_makes_left_an_exact_time_or_a_total_a_life():
    assert_same(read("t,Event\n100,Left\n400,Exact\n900,Right", failed=["Left", "Exact"]), BY_THEN)
    assert "row 4 has 'Total'" in refusal("id,hours\na,5\nb,6\nTotal,11", ignore="id")


def test_signs_and_accents_survive_decoding():
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        assert_same(read("hours\n≤100\n400\n≥900".encode(encoding)), BY_THEN)
    for encoding in ("utf-8", "cp1252"):
        assert read("t – °C\n5".encode(encoding)).reading.columns == {"time": "t – °C"}


def test_a_workbook_that_openpyxl_warns_of():
    source, file = zipfile.ZipFile(io.BytesIO(SAME["workbook"])), io.BytesIO()
    with zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(b"<cellStyles.*</cellStyles>", b"", source.read(name)))
    assert_same(read(file.getvalue()), CLEAN)


def test_a_status_of_only_1_can_mean_no_failure():
    assert read("t,status\n4,1\n5,1", failed=2).failures == 0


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
        *[(f"toxicity\n{bad}\n5\n6", {}, "row 2 has") for bad in ("n/a", "NaN", "inf", "~0.5")],
        *[(f"toxicity\n{bad}\n5\n6", {}, "row 2 has") for bad in ("#DIV/0!", "-", "about 5")],
        *[(f"hours\n5\n{bad}", {}, "row 3 has") for bad in ("0", "-4", "1e999", "2024-01-02")],
        ("450 h\n460\n470", {}, "row 1 has '450 h'"),
        ("hours,event\n5,Interval\n6,Right", {}, "row 2.*two times"),
        ("t,event\n5,Lft\n6,Right", {}, "row 2.*write Left.*then, if a survivor"),
        ("t,event\n5,0\n6,1\n7,2", {}, "row 4.*write Left"),
        ("hours,censored\n<5,1\n6,0", {}, "row 2.*a survivor's"),
        ("low,high,event\n5,,Failed\n6,6,Right", {}, "row 2.*its status is a failure"),
        ("low,high,n\n5,6,2\n,,3\n7,8,4", {}, "row 3.*not known"),
        ("t,failures,suspensions\n5,3,1\n9,2,8", {"count": "failures"}, "rows of their own"),
        ("t,failed,censored\n5,3,1\n9,2,8", {}, "rows of their own"),
        ("t,failed,notes\n500,1,\n9,1,in days", {}, "'notes' mixes units"),
        ("38 still running\nhours\n5\n6", {}, "row 1.*may be data"),
        ("t,failed,left cens\n5,1,1\n6,1,0\n7,0,0", {"status": "failed"}, "merge"),
        ("t,lot\n4,a\n5,\n6,b\n7,", {"where": {"lot": "a"}}, "row 3.*group is not known"),
        ("t,mode\n4,Wear\n5,\n6,Suspended", {"status": 2, "failed": "Wear"}, "row 3.*not known"),
        ("t,state\n5,F\n6,S", {"failed": "F", "working": "S"}, "not both"),
        ("Survivors,38\nhours,id\n5,a\n6,b", {}, "row 1, 'Survivors 38', may be data"),
        ("a,\nb,5\nc,6", {}, "row 1 has an empty cell"),
        (pd.DataFrame([[5, 1], [6, 0]]), {"time": 1}, "names 2 of the columns"),
        (pd.DataFrame({"t": [5]}), {"header": 1}, "has its own"),
        (pd.DataFrame(), {}, "no row of data"),
        (pd.DataFrame({"t": []}), {}, "no row of data"),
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
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", {}, "save it as CSV UTF-8 or .xlsx"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else type(value).__name__,
)
def test_a_fault_is_named(content, options, message):
    assert re.search(message, refusal(content, **options))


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
        "  empty rows were passed over, 1 in all",
        "  in 'censored', 0 = failed, 1 = still working",
    ]


@pytest.mark.parametrize(
    "name", ["aids_cohort", "cracks", "endosulfan", "generator_fans", "salinity"]
)
def test_a_shipped_file_reads_with_no_option(name):
    assert_same(bl.read(bl.datasets.path(name)), getattr(bl.datasets, name)())


def test_the_other_shipped_files_say_what_to_pass():
    fluid, nile = bl.datasets.path("insulating_fluid"), str(bl.datasets.path("nile"))
    with pytest.raises(ValueError, match="where={'voltage_kv': '26'}"):
        bl.read(fluid)
    assert_same(bl.read(fluid, where={"voltage_kv": 34}), bl.datasets.insulating_fluid(34))
    with pytest.raises(ValueError, match="pass time="):
        bl.read(nile)
    assert_same(bl.read(nile, "volume"), bl.Complete(bl.datasets.nile()))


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


@pytest.mark.parametrize("package", ["openpyxl", "charset_normalizer"])
def test_a_missing_extra_gives_the_command(monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ModuleNotFoundError, match=rf'{package}.*pip install "\.\[files\]"'):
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
