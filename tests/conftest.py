import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("browsing")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

BROWSERS = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]


def pytest_collection_modifyitems(items):
    # The site's tests are the longest job, so one worker starts on them at once.
    items.sort(key=lambda item: item.path.name != "test_site.py")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def sample_lesson(root):
    """Makes a fresh notebook that has every device."""
    from myst_nb.core.read import read_myst_markdown_notebook

    text = (root / "tests" / "sample_lesson.md").read_text(encoding="utf-8")
    return lambda: read_myst_markdown_notebook(text)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else BROWSERS
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        advice = "no browser: install Chromium (apt install chromium), or set CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=found, args=offline)
        yield chromium
        chromium.close()
