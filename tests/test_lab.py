"""A lesson in JupyterLab, as an instructor runs it: on loopback, with no network."""

import json
import os
import re
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from browsing import answer
from playwright.sync_api import expect

PATIENCE = 120_000
TYPESET = "!document.querySelector('.burr-device .math:not(:has(mjx-container))')"


@pytest.fixture
def notebook(root, sample_lesson):
    """The LINEX lesson, and after it an explorer with a button."""
    lesson = nbformat.read(root / "book" / "records-linex.ipynb", as_version=4)
    (again,) = [cell.source for cell in sample_lesson().cells if "cr.Again" in cell.source]
    lesson.cells.append(nbformat.v4.new_code_cell(again))
    return lesson


@pytest.fixture
def lab_address(browser, notebook, tmp_path):
    nbformat.write(notebook, tmp_path / "lesson.ipynb")
    settings = tmp_path / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    # Draw every cell, not only those in view, so that the test can find them.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    folders = {
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
    }
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with open(tmp_path / "server.log", "w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=tmp_path,
            env=os.environ | {name: str(tmp_path / folder) for name, folder in folders.items()},
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(600):
            if notes := [p for p in tmp_path.glob("runtime/jpserver-*.json") if p.stat().st_size]:
                break
            time.sleep(0.2)
        assert notes, (tmp_path / "server.log").read_text()
        port = json.loads(notes[0].read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/lesson.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(timeout=60)


def stored_readouts(notebook):
    """The first explorer's read-outs: at the start, and at the top of its first control."""
    texts = [
        output.get("data", {}).get("text/plain", "")
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    ]
    _, start, _, top, *_ = next(t for t in texts if t.startswith("Explorer: ")).splitlines()
    return start, top.partition(": ")[2]


def assert_nothing_is_given_away(page):
    for secret in (
        ".burr-predict details p",
        ".burr-replies p",
        ".burr-hint p",
        ".burr-solution p",
    ):
        assert page.locator(secret).count() > 0, secret
        assert page.locator(secret).filter(visible=True).count() == 0, secret


def assert_explorers_redraw(page, notebook):
    start, top = stored_readouts(notebook)
    linex, again = page.locator(".burr-live").first, page.locator(".burr-live").last
    expect(linex.get_by_role("status")).to_have_text(start, timeout=PATIENCE)
    before, other = (box.locator("img").get_attribute("src") for box in (linex, again))
    linex.locator(".noUi-handle").first.press("End")
    expect(linex.get_by_role("status")).to_have_text(top, timeout=PATIENCE)
    assert linex.locator("img").get_attribute("src") != before
    assert again.locator("img").get_attribute("src") == other

    again.get_by_role("button").click()
    expect(again.get_by_role("status")).to_have_text("Test 2", timeout=PATIENCE)
    assert again.locator("img").get_attribute("src") != other


def assert_questions_keep_their_keys(page):
    question, cells = page.locator(".burr-predict").first, page.locator(".jp-Cell").count()
    question.get_by_role("radio").first.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(question.get_by_role("radio").nth(1)).to_be_checked()
    expect(question.locator(".burr-chosen")).to_be_visible()

    box = page.locator(".burr-answer").first
    box.locator("input").click()
    # To the notebook, these keys would add two cells and delete one.
    page.keyboard.type("abdd")
    expect(box.locator("input")).to_have_value("abdd")
    assert page.locator(".jp-Cell").count() == cells
    assert answer(box, box.get_attribute("data-value")) == "right"


def test_a_lesson_reads_well_before_it_is_run_and_works_after(browser, lab_address, notebook):
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.set_default_timeout(PATIENCE)
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
    page.goto(lab_address)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
    )
    page.locator(".burr-solution").last.wait_for()
    page.wait_for_function(TYPESET)
    assert page.locator(".burr-answer[data-started]").count() == 0, "it should be untrusted"
    assert_nothing_is_given_away(page)

    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    page.locator(".burr-live").get_by_text("Test 1").wait_for()
    page.wait_for_function(TYPESET)
    assert_nothing_is_given_away(page)
    assert_explorers_redraw(page, notebook)
    assert_questions_keep_their_keys(page)

    text = page.locator(".jp-Notebook").inner_text()
    assert not re.search(r"\{(admonition|container|raw|eq)\}|:label:|\)=\n", text)
    assert page.locator("[data-mime-type$='jupyter.stderr'], mjx-merror").count() == 0
    page.close()
