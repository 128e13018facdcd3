"""Every notebook, and the library's own tests, under the Python that the site carries."""

import io
from importlib.metadata import distribution
from zipfile import ZipFile

import browsing
import nbformat
import pytest
import whole_numbers
from lessons import LESSONS, before_the_exercises, is_settings, run, with_settings

pytestmark = pytest.mark.slow

BOOK = browsing.ROOT / "book"
BROKEN_IMAGES = """Promise.all([...document.querySelectorAll('article img')]
    .map(image => image.decode().then(() => image.naturalWidth, () => 0)))
    .then(widths => widths.filter(width => !width).length)"""


def stored_text(cell):
    """The devices' style and script, which only a notebook has, are outputs with no text."""
    texts = (one.get("text") or one.data.get("text/plain") for one in cell.outputs)
    return [text for text in texts if text]


@pytest.mark.parametrize("name", sorted(path.stem for path in BOOK.glob("*.ipynb")))
def test_a_page_gives_the_same_text_in_the_browser_as_natively(live, name):
    cells = nbformat.read(BOOK / f"{name}.ipynb", as_version=4).cells
    cells = [c for c in cells if "outputs" in c and "starter" not in c.metadata.get("tags", [])]
    with live.reader() as reader:
        page = reader.open(name)
        shown = [page.locator(part).count() for part in ("figure img", "table", "mjx-math")]
        said = reader.press(page, "Run all")
        ran = page.evaluate("answers.map(answer => answer.plain)")
        assert ran == [stored_text(cell) for cell in cells] and said == "Done."

        # The new outputs have taken the place of the stored ones, and look like them.
        assert [page.locator(one).count() for one in ("figure img", "table", "mjx-math")] == shown
        assert page.locator("figure img:not([src^='data:'])").count() == 0
        assert page.evaluate(BROKEN_IMAGES) == 0
        assert page.locator(".burr-stale, .burr-quotes").count() == 0
        browsing.unfold(page)
        browsing.assert_typeset_and_in_reach(page)
        if name in LESSONS:
            assert_whole_numbers_do_not_overflow(reader, name)


def assert_whole_numbers_do_not_overflow(reader, name):
    added = whole_numbers.settings(name)
    native = before_the_exercises(with_settings(name, added))
    run(native)
    # Only a notebook says that the settings have changed; the page has marks of its own.
    next(filter(is_settings, native)).outputs.clear()
    reader.page.evaluate("answers.length = 0")
    said = reader.run(reader.page.locator(".tag_parameters"), f"\n{added}", replace=False)
    ran = reader.page.evaluate("answers.flatMap(answer => answer.plain ? [answer.plain] : [])")
    assert added and said == "Done."
    assert ran == [stored_text(cell) for cell in native[-len(ran) :]]


# Hypothesis has a compiled part, so the property tests stay behind.
WITHOUT_HYPOTHESIS = """
import sys
from unittest.mock import MagicMock
import pytest
sys.modules["hypothesis"] = MagicMock(given=lambda *_, **__: pytest.mark.skip)
sys.modules["hypothesis"].settings = lambda *_, **__: lambda test: test
"""
RUN_TESTS = """
import os, sys, unittest.mock, zipfile
import numpy as np
assert np.intp(0).itemsize == 4
zipfile.ZipFile("tests.zip").extractall("suite")
os.chdir("suite")
sys.path.insert(0, os.getcwd())
sys.modules["pygments.lexers.diff"] = unittest.mock.Mock()  # The site leaves it out.
import pytest
options = "-q --tb=short --capture=sys -p no:faulthandler -W error::RuntimeWarning".split()
assert pytest.main([*options, *{arguments}]) == 0
"""
SUITES = {
    "examples": ["--doctest-modules", "--ignore-glob=/*/live.py", "--pyargs", "burrlib"],
    "designs": ["samples", "rows", "duration", "files", "units", "datasets", "distribution"],
    "fits": ["fitting", "fitting_intervals", "exact_c_interval", "robust", "unbiased", "outliers"],
    "posteriors": ["known_c_posterior", "targets", "losses", "hyperpriors", "exact_risk"],
    "family": ["family_fit", "one_fit", "selection", "scale_check"],
    "mixtures": ["mixture", "general_posterior"],
    "planning": ["planning", "future_failures", "failure_counts"],
    "two samples": ["stress_strength", "common_scale"],
}


def suite(root):
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for package in ("pytest", "pluggy", "iniconfig"):
            for file in distribution(package).files:
                if file.suffix == ".py":
                    archive.write(file.locate(), file.as_posix())
        for path in (root / "tests").glob("*/**/*.py"):
            archive.write(path, path.name)
        archive.writestr("conftest.py", WITHOUT_HYPOTHESIS)
    return {"name": "tests.zip", "mimeType": "application/zip", "buffer": buffer.getvalue()}


@pytest.mark.parametrize("part", SUITES)
def test_the_library_passes_its_own_tests_with_32_bit_integers(live, root, part):
    arguments = SUITES[part] if part == "examples" else [f"test_{n}.py" for n in SUITES[part]]
    with live.reader() as reader:
        page = reader.open("own-data")
        settings = reader.cell("file = ")
        reader.type(settings, RUN_TESTS.format(arguments=arguments) + "raise SystemExit")
        page.locator(".burr-file input").set_input_files(suite(root))
        settings.locator(".traceback").wait_for(timeout=900_000)
        report = settings.locator(".burr-output").inner_text()
        assert " passed" in report and "AssertionError" not in report, report
