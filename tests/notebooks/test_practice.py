"""The book's exercises with fresh numbers, as the notebooks store them."""

import json
import re

import pytest
from bs4 import BeautifulSoup
from lessons import CORE, LESSONS, shown

from burrlib.classroom.board.notation import Notation
from burrlib.classroom.questions.verdict import judge_number

PLACE = r"90909(\d\d)"


def parsed(html):
    return BeautifulSoup(html, "html.parser")


def offered(lesson):
    outputs = (html for html in shown(lesson.cells, "text/html") if "data-variants='" in html)
    return [parsed(html).select_one("[data-variants]") for html in outputs]


OFFERED = {name: offered(lesson) for name, lesson in LESSONS.items()}
EXERCISES = {one["id"]: one for some in OFFERED.values() for one in some}
TABLES = {name: json.loads(one["data-variants"]) for name, one in EXERCISES.items()}
every_exercise = pytest.mark.parametrize("name", EXERCISES)


def test_every_core_lesson_offers_another_like_it():
    assert [name for name in CORE if name != "welcome" and not OFFERED[name]] == []


@every_exercise
def test_there_are_a_hundred_questions_and_none_is_the_books(name):
    table = TABLES[name]
    numbers = [table["book"], *(row[0] for row in table["rows"])]
    assert len({tuple(one.split("|")[: table["given"]]) for one in numbers}) == len(numbers) > 100
    # A number that the reader cannot see would make two variants look alike.
    question = "".join(one["data-template"] for one in EXERCISES[name].select("p [data-template]"))
    seen = {int(place) for place in re.findall(PLACE, question)}
    assert len({tuple(one.split("|")[n] for n in seen) for one in numbers}) == len(numbers)


@every_exercise
def test_each_answer_and_slip_gets_its_own_verdict_when_typed_to_three_digits(name):
    for _, answer, *wrong in TABLES[name]["rows"]:
        slips = {value: f"Reply {place}." for place, value in enumerate(wrong)}
        form = "d" if isinstance(answer, int) else ".3g"
        assert judge_number(f"{answer:{form}}", answer, slips).kind == "right"
        for value, reply in slips.items():
            assert judge_number(f"{value:{form}}", answer, slips).words.endswith(reply)


def worked(template, numbers):
    """The value of the last display of the working, by the board's reader and not by burrlib."""
    texts, lines = numbers.split("|"), []
    for display in parsed(template).select(".burr-display"):
        latex = " ".join(re.findall(r"(?s)\\\((.*?)\\\)", display.text)).replace("{}", "")
        latex = re.sub(PLACE, lambda place: f"({texts[int(place[1])]})", latex)
        lines += latex.replace("×", r"\times").split(r",\quad")
    *definitions, last = lines
    return float(Notation(*definitions).read(last.partition("=")[2]))


@pytest.mark.parametrize("name", [name for name in TABLES if "-display" in TABLES[name]["working"]])
def test_the_working_that_a_reader_is_shown_gives_the_stored_answer(name):
    table = TABLES[name]
    # These give the reader a quantile to four digits.
    room = 5e-4 if name in {"risk-interval", "progressive-by-hand", "progressive-median"} else 1e-6
    for numbers, answer, *_ in table["rows"][::20]:
        assert worked(table["working"], numbers) == pytest.approx(answer, rel=room), numbers


@every_exercise
def test_no_text_keeps_one_of_the_books_numbers_under_a_fresh_question(name):
    exercise = parsed(str(EXERCISES[name]))
    for slot in exercise.select("[data-template]"):
        assert ("<math" in slot["data-template"]) == ('class="math"' in slot["data-template"])
        slot.decompose()
    for other in exercise.select(".burr-title, .burr-formula, math"):
        other.decompose()
    # Labels, and the 0, 1 and 2 of algebra, are not the question's numbers.
    words = re.sub(r"Results? \d( and \d)?|\d+%", "", exercise.text)
    numerals = set(re.findall(r"\d+(?:\.\d+)?", words)) - {"0", "1", "2"}
    assert not numerals & set(re.findall(r"\d+(?:\.\d+)?", TABLES[name]["book"]))
