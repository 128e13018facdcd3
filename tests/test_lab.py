"""A chapter in JupyterLab, as an instructor runs it: on loopback, with no network."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect


@pytest.fixture
def lab_address(browser, root, tmp_path):
    shutil.copy(root / "book" / "records.ipynb", tmp_path)
    settings = tmp_path / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    # Draw every cell, not only those in view, so that the test can find them.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    folders = {
        "JUPYTER_RUNTIME_DIR": "runtime",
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
        yield f"http://127.0.0.1:{port}/lab/tree/records.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(timeout=60)


def test_the_linex_slider_changes_the_picture(browser, lab_address):
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.set_default_timeout(120_000)
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
    page.goto(lab_address)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")

    linex, forecast = (page.locator(".burr-live").nth(index) for index in (0, 1))
    expect(linex.get_by_role("status")).to_contain_text("0.5003", timeout=120_000)
    before, other = (box.locator("img").get_attribute("src") for box in (linex, forecast))
    linex.locator(".noUi-handle").press("End")
    expect(linex.get_by_role("status")).to_contain_text("0.3728", timeout=120_000)
    assert linex.locator("img").get_attribute("src") != before
    assert forecast.locator("img").get_attribute("src") == other

    text = page.locator(".jp-Notebook").inner_text()
    assert "Spot the records" in text and "Where we differ" in text
    assert not re.search(r"\{(exercise|admonition|solution-\w+|eq)\}|:label:|\)=\n", text)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    page.close()
