"""The teaching guide and the lesson plans, against the lessons themselves."""

import re

import pytest
from lessons import BOOK, CORE, LESSONS, ORDER, prose

LINK = r"\]\(([\w-]+)\.ipynb\)"


def sections(page, level):
    """Each with its heading."""
    return re.split(rf"(?m)^{'#' * level} ", (BOOK / page).read_text(encoding="utf-8"))[1:]


def cited(name):
    earlier = ORDER[: ORDER.index(name)]
    return {other for other in re.findall(LINK, prose(name)) if other in earlier} & set(LESSONS)


@pytest.mark.parametrize("name, meetings", [("Three", 3), ("Six", 6), ("Fourteen", 14)])
def test_a_course_takes_each_lesson_after_those_that_it_cites(name, meetings):
    (course,) = [text for text in sections("teaching.md", 3) if text.startswith(name)]
    rows = [re.findall(LINK, row) for row in re.findall(r"(?m)^\| \d.*", course)]
    assert len(rows) == meetings
    taken = [lesson for taught, *read in rows for lesson in (*read, taught)]
    assert any(map(cited, taken))
    for place, lesson in enumerate(taken):
        assert cited(lesson) <= set(taken[:place]), lesson


def test_a_core_lesson_cites_no_earlier_lesson_that_is_optional():
    core = set(CORE)
    assert {name: cited(name) - core for name in core if cited(name) - core} == {}


def test_each_lesson_has_a_plan_that_times_its_own_sections():
    plans = {re.search(LINK, text)[1]: text for text in sections("lesson-plans.md", 2)}
    assert list(plans) == [name for name in ORDER[1:] if name in LESSONS]
    for name, plan in plans.items():
        total, line = re.search(r"In (\d+) minutes\n: (.*)", plan).groups()
        minutes = dict(re.findall(r"(.+?) \((\d+)\)(?: · |$)", line))
        headings = re.findall(r"(?m)^## (.*)", prose(name))
        assert [*minutes, "Exercises"] == ["Opening", *headings], name
        assert sum(map(int, minutes.values())) == int(total) <= 90, name
