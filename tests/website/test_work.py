"""A reader comes back, in another tab or on another device. The site is opened from disk."""

import codecs
import json
import re

import pytest
from browsing import PHONE, READY, answer, assert_accessible
from playwright.sync_api import expect

ANSWERS = "burr-xii/answers/v1/"
EDIT = "burr-xii/edits/v1/lesson/settings"
# The theme has keys of its own, and does not survive their failure.
FORBIDDEN = """for (const name of ['getItem', 'setItem']) {
    const real = Storage.prototype[name];
    Storage.prototype[name] = function (key, value) {
        if (key.startsWith('burr')) throw new DOMException('', 'SecurityError');
        return real.call(this, key, value);
    };
}"""


@pytest.fixture
def device(browser, small_site):
    """Each call gives a new browser, as a function that opens a page of the book in a new tab."""
    contexts, problems = [], []

    def new(script="", **stored):
        contexts.append(context := browser.new_context(viewport={"width": PHONE, "height": 844}))
        context.add_init_script(script)
        context.on("weberror", lambda error: problems.append(str(error.error)))

        def tab(name="lesson"):
            page = context.new_page()
            page.goto((small_site / "book" / f"{name}.html").as_uri())
            page.wait_for_function(READY)
            return page

        if stored:
            tab("wide").evaluate("stored => { Object.assign(localStorage, stored) }", stored)
        return tab

    yield new
    for context in contexts:
        context.close()
    assert problems == []


def box(page, name="share"):
    return page.locator(f".burr-answer[data-name={name}]")


def stored(page):
    everything = page.evaluate("({...localStorage})")
    return {key: text for key, text in everything.items() if re.match("burr-xii/(?!place)", key)}


def saved(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save my work").click()
    return download.value.path().read_bytes()


def load(page, content):
    file = {"name": "<b>work.json", "mimeType": "application/json", "buffer": content}
    status = page.locator(".burr-work-tools").get_by_role("status")
    status.evaluate("e => e.replaceChildren()")
    page.get_by_label("Load my work").set_input_files(file)
    expect(status).to_contain_text("<b>work.json")
    return status.inner_text()


def edit(text):
    return json.dumps({"text": text, "original": "age = 1"})


def work_file(work, **changes):
    return json.dumps({"format": "burr-xii/work", "version": 1, "work": work} | changes).encode()


@pytest.mark.parametrize("later", ["", "4/3", "0.8", "no idea"])
def test_a_right_answer_survives_later_tries(device, later):
    tab = device()
    page = tab()
    answer(box(page), "0.75")
    assert answer(box(page), later) != "right"
    expect(box(page)).to_contain_text("right answer is still kept")
    again = box(tab())
    assert (again.locator("input").input_value(), again.get_attribute("data-verdict")) == (
        "0.75",
        "right",
    )


def test_what_was_typed_comes_back_with_its_verdict_only_if_it_was_checked(device):
    tab = device()
    page = tab()
    answer(box(page), "4/3")
    box(page, "small").locator("input").fill("-0.0123")
    page = tab()
    expect(box(page).get_by_role("status").locator("mjx-container")).to_be_visible()
    expect(box(page, "small").locator("input")).to_have_value("-0.0123")
    assert box(page, "small").get_attribute("data-verdict") is None


def test_a_prediction_keeps_the_first_guess(device):
    tab = device()
    page = tab()
    page.get_by_role("radio", name="It rises").click()
    page.get_by_role("radio", name="It falls").click()
    question = page.locator(".burr-predict")
    expect(question.get_by_role("status")).to_contain_text("It was “It rises.”")
    assert question.get_attribute("data-verdict") == "wrong"
    expect(tab().get_by_role("radio", name="It rises")).to_be_checked()


@pytest.mark.parametrize("is_told", [True, False])
def test_an_older_tab_overwrites_nothing(device, is_told):
    deaf = "addEventListener('storage', event => event.stopImmediatePropagation())"
    tab = device("" if is_told else deaf)
    older, newer = tab(), tab()
    answer(box(newer), "3/4")
    newer.get_by_role("radio", name="It stays").click()
    kept = stored(newer)
    older.wait_for_function(f"localStorage['{ANSWERS}tilt']")
    if is_told:
        expect(box(older)).to_have_attribute("data-verdict", "right")
        expect(older.get_by_role("radio", name="It stays")).to_be_checked()
    answer(box(older), "2")
    older.get_by_role("radio", name="It falls").click()
    assert stored(older) == kept == {f"{ANSWERS}share": "3/4", f"{ANSWERS}tilt": "stays"}


def test_the_sidebar_and_the_chapter_show_what_is_solved(device):
    tab = device()
    chapter, page = tab("chapter"), tab()
    expect(chapter.locator("article .burr-progress")).to_have_text("0 of 5 solved")
    assert page.locator(".burr-progress").count() == 0
    answer(box(page), "0.75")
    answer(box(page, "count"), "3")
    page.get_by_label("I have solved this").check()
    expect(page.locator(".bd-sidenav .burr-progress")).to_have_text(["2/5", "2/5"])
    expect(chapter.locator("article .burr-progress")).to_have_text("2 of 5 solved")
    expect(tab().get_by_label("I have solved this")).to_be_checked()


def test_the_welcome_page_leads_back_to_the_section(device):
    tab = device()
    assert tab("welcome").get_by_role("link", name="Continue").count() == 0
    page = tab()
    box(page, "count").scroll_into_view_if_needed()
    page.wait_for_function("localStorage['burr-xii/place/v1'].includes('#exercises')")
    for name in ("lesson", "my-work"):  # Neither a glance nor a page of reference moves it.
        tab(name)
    page = tab("welcome")
    page.get_by_role("link", name="Continue with “A sample lesson”, at “Exercises”").click()
    page.wait_for_function(READY)
    expect(page.get_by_role("heading", name="Exercises")).to_be_in_viewport()


def test_what_release_a302c83_stored_is_listed_whole(device):
    earlier = {"tilt": "rises", "share": "3/4", "small": "<b>5</b>", "count": "7"}
    earlier |= {"part/formula": "A/B"}
    keys = {ANSWERS + name: text for name, text in earlier.items()} | {EDIT: edit("age = '<i>'")}
    page = device(**keys)("my-work")
    listed = page.locator(".burr-work-list")
    expect(listed.locator("div > ul > li")).to_have_text(
        [
            "Guessed wrong: Predict. What happens to e^(-a) as a grows?",
            "Begun: Exercise 2. Small ★ <b>5</b>",
            "Not yet right: Exercise 3. Whole ★ 7",
            "Begun: Exercise 4. Part ★ A/B",
            "Skipped: Exercise 5. An argument ★",
        ]
    )
    expect(listed.locator("details li")).to_have_text(
        ["Solved: Exercise 1. A share ★ 3/4", "Edited: the settingsage = '<i>'"]
    )
    assert stored(page) == keys
    assert_accessible(page)
    listed.get_by_role("link", name="Exercise 3").click()
    page.wait_for_function(READY)
    expect(box(page, "count")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("button", "reach", "left"),
    [
        ("Forget all", "3 questions, and 1 edited cell, in the whole book", []),
        ("Forget this", "2 questions, and 1 edited cell, in “A sample", [f"{ANSWERS}elsewhere"]),
    ],
)
def test_forgetting_asks_first_and_names_its_reach(device, button, reach, left):
    keys = {ANSWERS + name: "stays" for name in ("tilt", "share", "elsewhere")} | {EDIT: edit("x")}
    tab = device(**keys, theirs="kept")
    lesson, page, asked = tab(), tab("my-work"), []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.get_by_role("button", name=button).click()
    assert reach in asked[0] and stored(page) == keys
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name=button).click()
    assert list(stored(page)) == left and page.evaluate("localStorage.theirs") == "kept"
    expect(box(lesson).locator("input")).to_have_value("")
    expect(lesson.get_by_text("Only a constant does")).to_be_hidden()


def test_a_browser_that_will_not_store_says_so_and_still_marks(device):
    tab = device(FORBIDDEN)
    page = tab()
    assert answer(box(page), "0.75") == "right"
    page.get_by_role("radio", name="It falls").click()
    page.get_by_label("I have solved this").check()
    expect(page.get_by_text("will not keep your answer")).to_have_count(3)
    expect(tab("my-work").get_by_role("alert")).to_contain_text("will not keep your work")


def test_damaged_storage_does_no_harm_and_still_saves(device):
    names = ["answers/v1/tilt", "answers/v1/share", "place/v1", "marks/v1/why/self"]
    tab = device(**{f"burr-xii/{name}": '{"]' * 999 for name in names}, **{EDIT: "{"})
    assert "merged" in load(device()("my-work"), saved(tab("my-work")))
    tab("welcome")
    page = tab()
    expect(page.get_by_text("Mind the sign")).to_be_hidden()
    assert answer(box(page), "0.75") == "right"


def test_loading_merges_and_a_second_load_adds_nothing(device):
    def answers(**texts):
        return {ANSWERS + name: text for name, text in texts.items()}

    phone = answers(tilt="falls", share="0.75", small="1", count="9") | {EDIT: edit("age = 2")}
    laptop = answers(tilt="rises", share="2", small="-0.0123", part="1") | {EDIT: edit("age = 3")}
    content, page = saved(device(**phone)("my-work")), device(**laptop)("my-work")
    assert "merged" in load(page, content)
    merged = laptop | answers(share="0.75", count="9")
    merged["burr-xii/edits/v1/lesson/other:1:settings"] = edit("age = 2")
    assert stored(page) == merged
    expect(page.locator(".burr-work-list .burr-progress")).to_have_text("2 of 5 solved")
    text = content.decode().replace("\n", "\r\n")
    for again in (content, codecs.BOM_UTF8 + text.encode(), text.encode("utf-16")):
        assert "nothing new" in load(page, again) and stored(page) == merged


def test_a_damaged_or_foreign_file_is_refused_and_changes_nothing(device):
    page, sound = device(**{f"{ANSWERS}share": "2"})("my-work"), {"answers/v1/share": "0.75"}
    for content, cause in [
        (work_file(sound)[:-9], "damaged or cut short"),
        (work_file(sound | {"answers/v1/count": 1250}), "damaged"),
        (work_file(sound | {"edits/v1/lesson/settings": "{"}), "damaged"),
        (work_file(sound | {"../theme": "dark"}), "damaged"),
        (work_file(None), "damaged"),
        (work_file(sound, version=2), "later edition"),
        (b'{"cells": []}', "not a file that this page saved"),
        (b"null", "not a file that"),
        (b"", "not a file that"),
        (b"\x89PNG\xff", "not a file that"),
        (b" " * 20_000_001, "over 20 MB"),
        (work_file(sound | {"drafts/v1/count": "9" * 12_000_000}), "storage is full"),
    ]:
        said = load(page, content)
        assert "nothing has changed" in said and cause in said, content[:80]
        assert stored(page) == {f"{ANSWERS}share": "2"}


def test_a_files_text_stays_text(device):
    markup = "<img src=x onerror=document.title=1>"
    mark = json.dumps({"text": markup, "verdict": "right", "time": 9e15})
    keys = ["marks/v1/share/code", "marks/v1/part/formula", "place/v1", f"edits/v1/lesson/{markup}"]
    tab = device()
    page = tab("my-work")
    assert "merged" in load(
        page, work_file(dict.fromkeys(keys, mark) | {"answers/v1/small": markup})
    )
    assert page.locator(".burr-work-list").text_content().count(markup) == 4
    for one in (page, tab("welcome"), tab()):
        assert one.locator("img[src=x]").count() == 0


def press(page, name):
    page.locator("#part").get_by_role("button", name=name).press("Enter")


def fraction(page):
    """The numbers of the exercise "part", as MathJax has set them."""
    numerals = page.locator("#part > p mjx-container mn")
    expect(numerals).to_have_count(2)
    return tuple(map(int, numerals.all_text_contents()))


def test_fresh_numbers_are_marked_and_kept_apart_from_the_books(device):
    tab = device()
    page = tab()
    assert fraction(page) == (3, 8) and answer(box(page, "part"), "37.5") == "right"
    press(page, "Another like it")
    top, bottom = fraction(page)
    part, status = box(page, "part"), box(page, "part").get_by_role("status")
    assert part.locator("input").input_value() == "" and part.get_attribute("data-verdict") is None
    expect(page.locator("#part .burr-hint")).to_contain_text(f"Divide {top}.")
    expect(page.get_by_text("The worked solution is for the book’s")).to_be_visible()
    page.keyboard.press("Tab")
    expect(part.locator("input")).to_be_focused()
    assert answer(part, "37.5") != "right" and answer(part, f"{top}/{bottom}") == "wrong"
    expect(status.locator("mn")).to_have_text([str(top), str(bottom)])

    page.reload()
    assert fraction(page) == (top, bottom) and part.get_attribute("data-verdict") == "wrong"
    for _ in range(2):
        assert answer(part, f"{100 * top}/{bottom}") == "right"
    assert_accessible(page)
    page.reload()
    expect(page.get_by_text("Solved with fresh numbers: 1")).to_be_visible()
    assert page.evaluate(f"localStorage['{ANSWERS}part']") == "37.5"
    assert page.evaluate("localStorage['burr-xii/drafts/v1/part']") is None

    press(page, "Back to the book’s numbers")
    for again in (page, tab()):
        assert fraction(again) == (3, 8)
        assert box(again, "part").get_attribute("data-verdict") == "right"
        expect(again.get_by_role("button", name="Show the answer")).to_be_hidden()


@pytest.mark.parametrize("script", ["", FORBIDDEN])
def test_a_fresh_answer_that_was_shown_is_not_counted(device, script):
    page = device(script)()
    for told in (True, False):
        press(page, "Another like it")
        top, bottom = fraction(page)
        status = box(page, "part").get_by_role("status")
        if told:
            press(page, "Show the answer")
            told_as = re.search(r"The answer is ([\d.]+)\.", status.locator("strong").inner_text())
            assert float(told_as[1]) == pytest.approx(100 * top / bottom, rel=1e-3)
            expect(status.locator("mn")).to_have_text(["100", str(top), str(bottom)])
        assert answer(box(page, "part"), f"{100 * top}/{bottom}") == "right"
        expect(page.get_by_text("Solved with fresh numbers: 1")).to_have_count(int(not told))
    assert page.evaluate("burrProgress.tally(burrContents).solved") == 0


@pytest.mark.parametrize("stored", ["{", '{"text": "1", "numbers": "0|0", "open": true}'])
def test_a_variant_that_the_book_no_longer_has_gives_way_to_the_books_numbers(device, stored):
    page = device(**{"burr-xii/drafts/v1/part/another": stored})()
    assert fraction(page) == (3, 8) and answer(box(page, "part"), "37.5") == "right"
