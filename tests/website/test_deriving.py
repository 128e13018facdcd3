"""Derive it yourself, on a phone: with Python in the page, and from disk with none."""

import json

import browsing
import pytest
from derivations import OFFERED
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

KEY = f"derivations/v1/{OFFERED['records-linex 1'].name}"
FIRST = "int_0^oo e^(-ak) B^A/Gamma(A) k^(A-1) e^(-Bk) dk"


def begin(page):
    box = page.locator(".burr-device:has(#result-1)")
    box.get_by_role("button", name="Derive it yourself").press("Enter")
    return box


def verdict(box, line):
    box.get_by_label("Next line").fill(line)
    box.get_by_label("Next line").press("Enter")
    expect(box.get_by_role("status")).not_to_contain_text("Checking", timeout=300_000)
    return box.locator(".burr-worksheet").get_attribute("data-verdict")


def test_the_site_offers_each_derivation_that_can_be_judged(site):
    pages = (path.read_text(encoding="utf-8") for path in site.glob("book/*.html"))
    assert sum(page.count("data-derives=") for page in pages) == len(OFFERED)


def test_a_reader_works_a_derivation_with_sympy_alone_and_comes_back_to_it(live):
    with live.reader() as reader:
        live.asked.clear()
        box = begin(page := reader.open("records-linex"))
        expect(box.get_by_label("Next line")).to_be_focused()
        expect(box.locator(".burr-result")).to_be_hidden()
        expect(page.locator(".cell:has(+ .cell #result-1) .burr-equation")).to_have_count(1)
        expect(page.locator(".cell:has(+ .cell #result-1) mjx-container").first).to_be_hidden()
        page.keyboard.type("B^A")
        expect(box.locator(".burr-preview mjx-msup")).to_be_visible(timeout=300_000)
        lines = ["E[e^(-ak)]", FIRST, "<b>B</b>", "9^9^9^9", "(B + a)^-A"]
        assert [verdict(box, one) for one in lines] == ["right", "right", *["unread"] * 2, "wrong"]
        expect(box.get_by_role("status")).to_contain_text("is missing")
        box.get_by_role("button", name="Hint").click()
        expect(box.locator(".burr-lines")).to_contain_text("collect the exponents")
        fetched = {one.split("/")[-1].split("-")[0] for one in live.asked if ".pack" in one}
        assert fetched == {"python", "sympy", "burrlib"}
        browsing.assert_typeset_and_in_reach(page)
        browsing.assert_accessible(page)

        box = begin(page := reader.open("records-linex"))
        expect(box.locator(".burr-own")).to_have_count(2)
        expect(box.get_by_label("Next line")).to_have_value("(B + a)^-A")
        assert verdict(box, "(1 + a/B)^-A") == "right"
        expect(box.locator(".burr-steps .burr-result")).to_be_visible()
        listed = reader.open("my-work").locator(".burr-work-list")
        expect(listed.locator(".burr-progress")).to_contain_text("1 of 4 derived")
        expect(listed).to_contain_text(FIRST)


def test_a_download_that_fails_loses_no_line_and_can_be_tried_again(live):
    with live.reader() as reader:
        live.faults["sympy-"] = lambda handler: handler.send_error(503)
        box = begin(reader.open("records-linex"))
        assert verdict(box, FIRST) is None
        expect(box.get_by_role("status")).to_contain_text("Python could not start")
        live.faults.clear()
        assert verdict(box, box.get_by_label("Next line").input_value()) == "right"


def test_with_no_python_the_steps_are_uncovered_one_at_a_time(site, browser):
    page = browsing.visit(browser, (site / "book" / "records-linex.html").as_uri())
    box = begin(page)
    expect(box.get_by_label("Next line")).to_be_hidden()
    for step in range(6):
        expect(box.locator(".burr-result").filter(visible=True)).to_have_count(0)
        page.keyboard.press("Enter")
        expect(box.locator(".burr-lines .burr-reason")).to_have_count(step // 2 + 1)
        expect(box.locator(".burr-lines .burr-line")).to_have_count((step + 1) // 2)
    expect(box.locator(".burr-lines .burr-result")).to_be_visible()
    assert page.problems == [] and not page.locator(".burr-progress").count()
    page.close()


def test_a_loaded_file_adds_its_lines_and_they_stay_text(live):
    def file(*entries, finished=False):
        work = {KEY: json.dumps({"entries": entries, "finished": finished})}
        text = json.dumps({"format": "burr-xii/work", "version": 1, "work": work})
        return {"name": "work.json", "mimeType": "application/json", "buffer": text.encode()}

    ours = {"text": "E[e^(-ak)]", "latex": r"= E\left[e^{-a k}\right]", "reached": 0}
    theirs = {"text": "<a href=x>x</a>", "latex": r"\href{x}{x}", "reached": 0}
    with live.reader() as reader:
        for one in (file(ours, finished=True), file(theirs, ours)):
            page = reader.open("my-work")
            page.get_by_label("Load my work").set_input_files(one)
            expect(page.locator(".burr-work-tools")).to_contain_text("Loaded")
        expect(page.locator(".burr-work-list")).to_contain_text("1 of 4 derived")
        lines = begin(reader.open("records-linex")).locator(".burr-own")
        expect(lines.first.locator("mjx-container")).to_be_visible()
        expect(lines.last.locator("code")).to_have_text(theirs["text"])
        assert lines.count() == 2 and lines.locator("a").count() == 0
