"""A reader edits, runs, stops and resets the code on a page."""

import json
import math
import re
from http.server import SimpleHTTPRequestHandler

import browsing
import numpy as np
import openpyxl
import pytest
from live_site import PATIENCE
from playwright.sync_api import expect
from scipy import stats

pytestmark = pytest.mark.slow

EDITS = "burr-xii/edits/v1/"


@pytest.fixture
def reader(live):
    with live.reader() as one:
        yield one


def packs_asked(live):
    return [request for request in live.asked if request.endswith(".pack")]


def test_python_comes_at_the_first_click_and_only_once(live, reader):
    live.asked.clear()
    page = reader.open("welcome")
    assert not any(re.search(r"\.pack|/editor-|/worker-", request) for request in live.asked)
    page.evaluate("""() => { window.said = []; const bar = document.querySelector('.burr-bar');
        new MutationObserver(() => said.push(bar.innerText))
            .observe(bar, { subtree: true, childList: true }) }""")
    assert reader.run(reader.cell("log_likelihood =")) == "Done."
    said = "\n".join(page.evaluate("said"))
    assert re.search(r"(?s)Downloading Python: [\d.]+ of [\d.]+ MB.*Loading.*Running: cell", said)
    fetched = packs_asked(live)
    reader.open("toolkit")
    assert reader.run(page.locator(".tag_parameters")) == "Done."
    assert packs_asked(live) == fetched != []


def test_new_data_give_a_new_estimate_and_a_redrawn_explorer(reader):
    page = reader.open("welcome")
    settings, explorer = reader.cell("known_c = 2"), page.locator(".burr-explorer")
    readout, picture = explorer.get_by_role("status"), explorer.locator(".burr-layout.shown")
    book = readout.inner_text(), picture.inner_html()

    reader.type(settings, "\ntimes = [1, 2, 3]", replace=False)
    expect(reader.cell("def reporting")).to_contain_text("from before your edit")
    expect(reader.cell("# Draw three tests")).not_to_contain_text("from before your edit")
    assert reader.run(settings) == "Done."
    assert page.locator(".burr-stale").count() == 0
    # By hand: the posterior is Gamma(3, T), so the mean of R(1) is (T/(T + ln 2))^3.
    exposure = math.log(2 * 5 * 10)
    expect(readout).to_contain_text(f"We report {(exposure / (exposure + math.log(2))) ** 3:.0%}.")
    drawn = picture.inner_html()
    assert drawn != book[1]

    explorer.get_by_role("slider").press("End")
    cost = stats.gamma(3, scale=1 / exposure).expect(lambda k: np.exp(-30 * 2.0**-k))
    expect(readout).to_contain_text(f"We report {-math.log(cost) / 30:.0%}.")
    assert picture.inner_html() != drawn

    reader.press(settings, "Reset")
    expect(settings).to_contain_text("0.09, 0.39")
    assert readout.inner_text() == book[0]
    assert page.evaluate("Object.keys(localStorage).filter(k => k.includes('edits'))") == []


def test_prose_that_quotes_the_books_numbers_is_marked_after_an_edit(reader):
    page = reader.open("own-data")
    settings = reader.cell("file = ")
    quoting, general = (
        page.locator("section > p", has_text=words)
        for words in ("77% of the fans", "Before we choose a distribution")
    )
    reader.type(settings, "\nage = 100", replace=False)
    expect(quoting).to_contain_text("do not follow your edit")
    expect(general).not_to_contain_text("your edit")
    assert page.locator("#exercises .burr-quotes").count() == 0
    browsing.assert_accessible(page)
    reader.press(page, "Reset all")
    expect(page.locator(".burr-quotes, .burr-stale")).to_have_count(0)
    reader.press(reader.bar, "Undo")
    assert "age = 100" in page.evaluate(f"localStorage['{EDITS}own-data/settings']")


def test_a_reader_types_a_scheme_of_another_size(reader):
    page = reader.open("progressive")
    builder = page.locator(".burr-explorer:has(.burr-scheme)")
    field, readout = builder.get_by_role("textbox"), builder.get_by_role("status")
    reader.type(reader.cell("known_c, age"), "\nage = 3", replace=False)  # and does not run it
    field.fill("0*3, 6, 0*3, 6")
    reader.press(builder, "Draw")
    expect(readout).to_contain_text("scheme 0, 0, 0, 6, 0, 0, 0, 6, test 1", timeout=PATIENCE)
    builder.get_by_role("slider").first.fill("9")
    builder.get_by_role("button", name="Run another test").click()
    expect(readout).to_contain_text("scheme 9, 0, 0, 3, 0, 0, 0, 0, test 2", timeout=PATIENCE)
    for text in ("1, -2", "<b>1</b>", "0*40"):
        field.fill(text)
        reader.press(builder, "Draw")
        expect(builder.get_by_role("alert")).to_contain_text("cannot be used")
        assert builder.locator("b").count() == 0
    field.fill("5")
    field.press("Enter")
    expect(readout).to_contain_text("scheme 5, test 2", timeout=PATIENCE)


def test_reset_all_takes_back_a_typed_scheme(reader):
    page = reader.open("progressive")
    builder = page.locator(".burr-explorer:has(.burr-scheme)")
    field, readout = builder.get_by_role("textbox"), builder.get_by_role("status")
    book = readout.inner_text()
    field.fill("0*5, 9")
    reader.press(builder, "Draw")
    expect(readout).to_contain_text("scheme 0, 0, 0, 0, 0, 9", timeout=PATIENCE)
    reader.press(page, "Reset all")
    expect(readout).to_have_text(book)
    expect(field).to_have_value("")


def test_stop_ends_a_cell_that_hangs_and_the_next_run_works(live, reader):
    page = reader.open("welcome")
    cell = reader.cell("log_likelihood =")
    assert reader.run(cell) == "Done."
    fetched = packs_asked(live)
    reader.type(cell, "while True: print('again')")
    page.keyboard.press("Shift+Enter")
    expect(reader.bar).to_contain_text("Running")
    assert browsing.answer(page.locator(".burr-answer").nth(2), "3") == "right"  # It is not frozen.
    assert "stopped" in reader.press(reader.bar, "Stop")
    assert reader.run(cell, "len(times)") == "Done."
    expect(cell.locator(".burr-output")).to_have_text("8")
    assert packs_asked(live) == fetched


def test_an_error_is_shown_at_its_cell_and_ends_the_run(reader):
    page = reader.open("welcome")
    settings, later = reader.cell("known_c = 2"), reader.cell("log_likelihood =")
    reader.type(settings, "times = [1, 2]\nprint('<b>first</b>')\nage = 1 / 0")
    assert "has an error" in reader.run(later)
    error = "Line 3: age = 1 / 0\nZeroDivisionError: division by zero"
    assert settings.locator(".traceback").inner_text().strip() == error
    expect(settings.locator(".stream")).to_have_text("<b>first</b>")

    # Times that cannot be used are named right under the settings.
    others = "\nunit, scale, known_c = 'h', 1, 2"
    assert "has an error" in reader.run(settings, f"times, age = [-1], 1{others}")
    expect(settings.locator("xpath=following-sibling::*[1]")).to_contain_text("ValueError: times")

    # A mistake that surfaces in folded code opens that code.
    assert "has an error" in reader.run(settings, f"times, age = [1], -1{others}")
    expect(reader.cell("def reporting").locator(".traceback")).to_contain_text("t is -1")
    expect(reader.cell("def reporting").get_by_role("textbox")).to_be_visible()
    reader.press(settings, "Reset")
    assert page.locator(".traceback").count() == 0 and page.locator(".burr-explorer").count() == 1

    # The steps on the board are still held against the reader's SymPy.
    reader.type(later, "\nbest = 2 * best", replace=False)
    assert "no longer holds" in reader.press(page, "Run all")
    expect(page.locator(".traceback")).to_contain_text("FalseStep")
    reader.press(later, "Reset")
    expect(page.locator(".burr-steps")).to_have_count(1)


def test_a_formula_is_marked_in_any_form_and_a_starter_by_its_check(reader):
    page = reader.open("e-bayes")
    box = page.locator(".burr-formula[data-name=e-bayes-next-power]")
    for typed, verdict, words in [
        ("(1 - zS_p)(1 + 1/(p+1))", "right", "Right."),
        ("1 - Sp z", "wrong", "holds the factor"),
        ("(p+2)/(p+1) - Sp", "wrong", "It has no"),
        ("<img src=x>", "unread", "cannot be read"),
    ]:
        box.get_by_role("textbox").fill(typed)
        reader.press(box, "Check formula")
        assert box.get_attribute("data-verdict") == verdict and box.locator("img").count() == 0
        expect(box.get_by_role("status")).to_contain_text(words)
    reader.open("e-bayes")
    expect(box.get_by_role("textbox")).to_have_value("(1 - zS_p)(1 + 1/(p+1))")
    assert box.get_attribute("data-verdict") == "right"

    starter = reader.cell('cr.mark("e-bayes-cancel"')
    reader.run(starter)
    expect(starter).to_contain_text("Put your own code")
    for value, words in [("1.5 - 3e6 + 3e12 * np.log(1 + 1e-6)", "as written"), ("1e-6", "Right.")]:
        reader.run(starter, f'cr.mark("e-bayes-cancel", {value})')
        expect(starter.locator(".burr-output")).to_contain_text(words)
    assert page.locator(".burr-stale, .burr-quotes").count() == 0
    reader.press(page, "Reset all")
    expect(starter.get_by_role("textbox")).to_contain_text("1e-6")
    reader.press(starter, "Reset")
    solved = reader.open("my-work").locator("[data-standing=right]")
    expect(solved.locator("pre")).to_have_text('cr.mark("e-bayes-cancel", 1e-6)')


def test_a_formula_comes_back_as_it_was_left(reader):
    box = reader.open("e-bayes").locator(".burr-formula[data-name=e-bayes-next-power]")
    field = box.get_by_role("textbox")
    field.fill("1 - z")
    for verdict in (None, "wrong"):
        reader.open("e-bayes")
        assert (field.input_value(), box.get_attribute("data-verdict")) == ("1 - z", verdict)
        if not verdict:
            reader.press(box, "Check formula")


def test_a_new_random_draw_dates_the_outputs_that_used_the_last(reader):
    reader.open("welcome")
    drawing, using = reader.cell("# Imports"), reader.cell("# Draw three tests")
    for cell in (drawing, using):
        cell.locator("summary").click()
    reader.type(drawing, "\ndrawn = __import__('random').random()", replace=False)
    assert reader.run(using, "drawn") == "Done."
    expect(using).not_to_contain_text("before your edit")
    reader.run(drawing)
    expect(using).to_contain_text("before your edit")

    reader.type(
        drawing, "\nimport numpy as np\ndrawn = np.random.default_rng(1).random(3)", replace=False
    )
    for cell in (using, drawing):
        assert reader.run(cell) == "Done."
    expect(using).not_to_contain_text("before your edit")


@pytest.mark.parametrize("is_told", [True, False])
def test_a_key_in_an_older_tab_destroys_no_edit(reader, is_told):
    if not is_told:
        reader.context.add_init_script(
            "addEventListener('storage', event => event.stopImmediatePropagation())"
        )
    older = reader.open("welcome")
    cell = reader.cell("known_c = 2")
    reader.type(cell, "age = 2")
    reader.page = reader.context.new_page()
    reader.open("welcome")
    reader.type(reader.cell("known_c = 2"), "my_solution = 3")
    older.wait_for_function(f"localStorage['{EDITS}welcome/settings'].includes('my_solution')")
    if is_told:
        expect(cell.get_by_role("textbox")).to_have_text("my_solution = 3")
    for key in ("ControlOrMeta+z", "ControlOrMeta+End", "0"):
        cell.get_by_role("textbox").press(key)
    if not is_told:
        expect(cell.locator(".burr-other-edit pre")).to_have_text("my_solution = 3")
        cell.get_by_role("button", name="Swap the two").click()
        expect(cell.locator(".burr-other-edit pre")).to_contain_text("known_c = 2")
    reader.open("welcome")
    shown = reader.cell("known_c = 2").get_by_role("textbox")
    expect(shown).to_have_text("my_solution = 3" + "0" * is_told)


def test_an_edit_outlives_an_editor_that_does_not_load(live, reader):
    reader.open("own-data")
    reader.type(reader.cell("file = "), "\nage = 123", replace=False)
    live.faults["/editor-"] = live.faults["/worker-"] = answering(503, b"")
    page, cell = reader.open("own-data"), reader.cell("file = ")
    expect(cell.locator("pre")).to_contain_text("age = 123")
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": b"hours\n1\n2\n"}
    page.locator(".burr-file input").set_input_files(file)
    expect(cell.locator("pre")).to_contain_text("mine.csv")
    stored = json.loads(page.evaluate(f"localStorage['{EDITS}own-data/settings']"))["text"]
    assert "age = 123" in stored and "mine.csv" in stored
    live.faults.clear()
    cell.get_by_role("button", name="Edit").click()
    expect(cell.get_by_role("textbox")).to_contain_text("age = 123")


def test_python_is_told_of_a_touch_screen_so_that_it_can_spare_an_ipad(live):
    with live.reader(has_touch=True) as reader:
        page = reader.open("welcome")
        cell = reader.cell("log_likelihood =")
        reader.run(cell, "import js\njs.navigator.maxTouchPoints")
        points = page.evaluate("navigator.maxTouchPoints")
        assert points and cell.locator(".burr-output").inner_text().strip() == str(points)


def test_the_lesson_runs_on_a_file_that_never_leaves_the_browser(live, reader, tmp_path):
    page = reader.open("own-data")
    picker, steps = page.locator(".burr-file"), reader.cell("steps = cr.nonparametric")
    expect(picker).to_contain_text("never leaves your browser")
    lives = stats.weibull_min(2, scale=9000).ppf(np.linspace(0.03, 0.97, 20)).round()
    text = tmp_path / 'pumps "2024" $&.csv'
    text.write_text("hours;failed\n" + "".join(f"{life:.0f};1\n" for life in lives))
    workbook = openpyxl.Workbook()
    for row in [("hours", "failed"), *((life / 2, 1) for life in lives)]:
        workbook.active.append(row)
    workbook.save(tmp_path / "pumps.xlsx")

    live.asked.clear()
    for path, times in [(text, lives), (tmp_path / "pumps.xlsx", lives / 2)]:
        picker.locator("input").set_input_files(path)
        # With no censoring, the Kaplan-Meier curve is the share that lasted.
        expect(steps).to_contain_text(f"R(8000) = {np.mean(times > 8000):.4g}.", timeout=PATIENCE)
        assert reader.wait() == "Done."
    assert all(re.fullmatch(r"GET /_static/[\w./-]+", request) for request in live.asked)
    assert str(int(lives[3])) not in page.evaluate("JSON.stringify(localStorage)")
    reader.open("own-data")
    expect(picker).to_contain_text("Choose it again")
    assert "Choose your file again" in reader.run(steps)
    reader.press(page, "Reset all")
    expect(picker.get_by_role("status")).to_be_empty()


def test_edits_survive_a_reload_and_are_not_run_unasked(live, reader):
    reader.open("welcome")
    reader.type(reader.cell("known_c = 2"), "times = [7, 8]")
    live.asked.clear()
    page = reader.open("welcome")
    expect(reader.cell("known_c = 2").get_by_role("textbox")).to_have_text("times = [7, 8]")
    expect(reader.cell("def reporting")).to_contain_text("from before your edit")
    stored = json.loads(page.evaluate(f"localStorage['{EDITS}welcome/settings']"))
    assert stored["text"] == "times = [7, 8]" and "known_c = 2" in stored["original"]
    assert packs_asked(live) == []


def test_edits_outlive_a_rewrite_of_the_page(reader):
    page = reader.open("welcome")
    cells = page.evaluate("JSON.parse(document.getElementById('burr-cells').text).cells")
    (moved,) = [cell["source"] for cell in cells if "log_likelihood =" in cell["source"]]
    earlier = {
        "settings": json.dumps({"text": "age = 5", "original": "age = 4"}),
        "old-name": json.dumps({"text": "p = 1", "original": moved}),
        "dropped": json.dumps({"text": "mine = '<i>'", "original": "theirs = 0"}),
        "damaged": "{",
    }
    for name, edit in earlier.items():
        page.evaluate("([key, edit]) => localStorage[key] = edit", [f"{EDITS}welcome/{name}", edit])
    for _ in range(2):
        reader.open("welcome")
        expect(reader.cell("known_c = 2").get_by_role("textbox")).to_contain_text("age = 5")
        expect(reader.cell("known_c = 2")).to_contain_text("has changed since your edit")
        expect(reader.cell("log_likelihood =").get_by_role("textbox")).to_have_text("p = 1")
        expect(page.locator(".burr-python-note pre")).to_have_text("mine = '<i>'")


@pytest.mark.parametrize(("own", "rejected"), [("", True), ("\nscale = 600", False)])
def test_an_edit_of_older_settings_gains_the_new_ones_and_runs(reader, own, rejected):
    """The original is the cell of release a302c83."""
    original = (
        "times = [1.97, 2.58, 2.71, 25.5]  # the records at 36 kV, in minutes\n"
        "age = 10  # the age that we ask about\nknown_c = 2.26\nprior = bl.Gamma(shape=1, rate=1)"
    )
    text = original.replace("1.97, 2.58, 2.71, 25.5", "350, 520, 700, 860") + own
    edit = json.dumps({"text": text, "original": original})
    page = reader.open("records")
    page.evaluate("([key, edit]) => localStorage[key] = edit", [f"{EDITS}records/settings", edit])
    for _ in range(2):
        page = reader.open("records")
        cell = reader.cell("known_c = 2.26")
        expect(cell).to_contain_text("check them: unit" + ", scale." * rejected)
        lines = cell.locator(".cm-line").all_inner_texts()
        assert lines[0] == 'unit = "minutes"' and "\n".join(lines[1 + rejected :]) == text
    assert reader.run(cell) == "Done."
    note = cell.locator("xpath=following-sibling::*[1]").get_by_text("Try scale = 600")
    expect(note).to_have_count(int(rejected))


def test_the_keyboard_can_enter_and_leave_an_editor(reader):
    page = reader.open("welcome")
    cell = reader.cell("known_c = 2")
    cell.get_by_role("button", name="Edit").press("Enter")
    expect(cell.get_by_role("textbox")).to_be_focused()
    page.keyboard.type("1/2")
    page.keyboard.press("ArrowRight")
    expect(cell.get_by_role("textbox")).to_contain_text("1/2times")
    page.keyboard.press("Tab")
    expect(cell.get_by_role("button", name="Run", exact=True)).to_be_focused()


def test_a_tap_opens_the_editor_where_it_lands_and_storage_may_be_forbidden(live):
    with live.reader(has_touch=True, is_mobile=True) as reader:
        reader.context.add_init_script(
            "Storage.prototype.setItem = key => { if (key.startsWith('burr')) throw Error() }"
        )
        page = reader.open("welcome")
        cell = reader.cell("known_c = 2")
        cell.locator("pre span", has_text=re.compile("^age$")).tap()
        expect(cell.get_by_role("textbox")).to_be_focused()
        page.keyboard.insert_text("§")
        expect(cell.locator(".cm-line", has_text="§")).to_contain_text(re.compile("^[age§]+ = 1"))
        expect(cell).to_contain_text("will not keep your edit")


def answering(status, body, length=None):
    def fault(handler):
        handler.send_response(status)
        handler.send_header("Content-Length", length or len(body))
        handler.send_header("Cache-Control", "max-age=600")  # as a host may, even for a failure
        SimpleHTTPRequestHandler.end_headers(handler)
        handler.wfile.write(body)

    return fault


@pytest.mark.parametrize(
    ("part", "fault"),
    [
        ("/scipy-", answering(200, b"\x1f\x8b", length=10**6)),
        ("/python-", answering(200, b"<p>Sign in to this network.</p>")),
        ("/numpy-", answering(503, b"")),
        ("/worker-", answering(404, b"")),
    ],
    ids=["cut off", "not a pack", "unavailable", "no script"],
)
def test_a_failed_download_gets_one_note_and_the_next_try_works(live, reader, part, fault):
    reader.context.unroute_all()  # A route would switch the browser's cache off.
    page = reader.open("welcome")
    live.faults[part] = fault
    cell = reader.cell("log_likelihood =")
    assert re.search("could not start.*Check your connection", reader.run(cell, "6 * 7"))
    live.faults.clear()
    if part == "/scipy-":
        cell.get_by_role("textbox").press("Shift+Enter")
        assert reader.wait() == "Done."
    else:
        assert reader.press(reader.bar, "Try again") == "Done."
    expect(page.get_by_role("button", name="Run all")).to_be_visible()
    expect(cell.locator(".burr-output")).to_have_text("42")


def test_a_site_without_python_says_so_once(live, reader):
    live.faults["manifest.json"] = answering(200, b"null")  # as `make book` writes it
    page = reader.open("model")
    expect(page.locator(".burr-python-note")).to_contain_text("built without Python")
    assert page.locator(".burr-button, .burr-formula:visible").count() == 0
    assert browsing.answer(page.locator(".burr-answer").first, "1.44") == "right"
