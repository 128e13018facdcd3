import os
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("agg")  # On a desktop, each figure would otherwise get a window.
pytest.register_assert_rewrite("browsing", "environments", "handing_in", "lessons", "live_site")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

BROWSERS = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def sample_lesson(root):
    """Makes a fresh notebook that has every device."""
    from myst_nb.core.read import read_myst_markdown_notebook

    text = (root / "tests" / "helpers" / "sample_lesson.md").read_text(encoding="utf-8")
    return lambda: read_myst_markdown_notebook(text)


@pytest.fixture(scope="session")
def small_site(tmp_path_factory, sample_lesson):
    from small_site import write

    return write(tmp_path_factory.mktemp("small"), sample_lesson())


@pytest.fixture(scope="session")
def unzipped(root, tmp_path_factory):
    """The folders of the two zips, the student's and the teacher's."""
    from scripts.zips.extension import write_zip

    folder = tmp_path_factory.mktemp("zips")
    for name, solutions in [("student", False), ("teacher", True)]:
        write_zip(root, folder / f"{name}.zip", solutions)
        shutil.unpack_archive(folder / f"{name}.zip", folder)
    return {name: folder / name for name in ("student", "teacher")}


@pytest.fixture(scope="session")
def repository(root, tmp_path_factory):
    """A git repository of the package as it now stands, committed or not."""
    from environments import succeeds

    folder = tmp_path_factory.mktemp("git")
    shutil.copytree(root / "burrlib", folder / "burrlib", ignore=shutil.ignore_patterns("__pyc*"))
    for name in ("pyproject.toml", "README.md", "requirements.txt"):
        shutil.copy(root / name, folder)
    settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Copy the package"]):
        succeeds("git", [*settings, *command], folder)
    return folder


@pytest.fixture(scope="session")
def site(root):
    """The whole book, as `make test-all` has just built it."""
    folder = Path(os.environ.get("BURR_SITE", root / "_build" / "html")).resolve()
    if not (folder / "index.html").exists():
        lacking(f"no site in {folder}: run `make book`, or set BURR_SITE")
    return folder


@pytest.fixture(scope="module")
def live(site, browser):
    from live_site import LiveSite

    if not any(site.glob("_static/python/*.pack")):
        lacking("the site has no Python: run `make test-all PYODIDE=folder`")
    with LiveSite(site, browser) as served:
        yield served


def lacking(advice):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else BROWSERS
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        lacking("no browser: install Chromium (apt install chromium), or set CHROMIUM to its path")
    expect.set_options(timeout=30_000)  # The default of 5 seconds is a race on a busy machine.
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=found, args=offline)
        yield chromium
        chromium.close()


@pytest.fixture
def course(tmp_path, monkeypatch, capsys):
    """Runs a homework command on class.csv, in an empty folder, and returns what it printed."""
    from handing_in import SECRET

    from course.__main__ import main

    monkeypatch.chdir(tmp_path)

    def command(line, ids=None):
        if ids is not None:
            (tmp_path / "class.csv").write_text("id,name\n" + "\n".join(ids), "utf-8")
        action, *rest = shlex.split(line)
        main([action, "class.csv", "--secret", SECRET, *rest])
        return capsys.readouterr().out

    return command
